"""`xlratesuite addin` and `xlratesuite doctor`."""

import textwrap
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from xlratesuite import __version__
from xlratesuite.cli import console
from xlratesuite.errors import InputError
from xlratesuite.excel.addin import install as installer
from xlratesuite.excel.addin import launch, warm_up
from xlratesuite.excel.addin.build import FILE_NAME
from xlratesuite.excel.addin.build import build as build_addin
from xlratesuite.excel.addin.doctor import examine
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.addin.settings import load_record
from xlratesuite.excel.live import servers
from xlratesuite.excel.live.log import log_path
from xlratesuite.named_files import admit, server_of

app = typer.Typer(no_args_is_help=True, help="Build, bundle, install or remove the Excel add-in.")
_BUNDLE = f"xlratesuite-{__version__}-windows.zip"


def _file(output: Path, usual: str) -> Path:
    """The usual name in a folder, and the usual ending on any other."""
    path, ending = output / usual if admit(output).is_dir() else output, Path(usual).suffix
    return path if path.suffix.lower() == ending else path.with_name(path.name + ending)


@app.command()
def build(
    output: Annotated[Path, typer.Option("--output", "-o", help="The file, or its folder.")] = Path(
        FILE_NAME
    ),
) -> None:
    """Write xlratesuite.xlam without installing it."""
    path = _file(output, FILE_NAME)
    build_addin(path)
    print(f"Wrote {path}")


@app.command()
def install(
    folder: Annotated[
        Path | None, typer.Option(help="A team's shared folder, in place of Excel's start-up folder.")
    ] = None,
    checked: Annotated[
        bool, typer.Option("--checked", help="Change nothing unless every known figure comes out first.")
    ] = False,
) -> None:
    """Build the add-in, put it where Excel loads it, and record this Python."""
    machine = Machine.this()
    installer.plan(machine, folder)
    earlier = load_record(machine)
    # Another Python's add-in is working, and must not give way to one that is not.
    if first := checked or bool(earlier and earlier.python != str(machine.python)):
        _warm_up("Nothing was changed.")
    *done, next_step = installer.install(machine, folder)
    print(*done, sep="\n")
    if not first:
        _warm_up(f"Run: {launch.command('doctor')}")
    with suppress(InputError):  # only the doctor reads it
        installer.note_warmed(machine, warm_up.releases())
    print(next_step)


def _warm_up(advice: str) -> None:
    print("Compiling the numerical code; the first time this takes a minute or two.", flush=True)
    with console.progress() as progress:
        failures = warm_up.warm_up(progress)
    if failures:
        print(*(f"Problem: {failure}" for failure in failures), advice, sep="\n")
        raise typer.Exit(1)


@app.command()
def bundle(
    output: Annotated[Path, typer.Option("--output", "-o", help="The zip, or its folder.")] = Path(_BUNDLE),
    python: Annotated[
        Path | None,
        typer.Option(metavar="ZIP", help="python.org's 64-bit embeddable package, for a PC with no Python."),
    ] = None,
) -> None:
    """Write one zip that installs the add-in on a Windows PC with no network and no administrator."""
    from xlratesuite.excel.addin.bundle.pack import pack

    path = _file(output, _BUNDLE)
    with console.progress() as progress:
        version = pack(path, python, progress)
    needs = f"holds Python {version}" if python else f"needs 64-bit Python {version} on the PC"
    print(f"Wrote {path} ({path.stat().st_size / 1e6:.0f} MB). It {needs}. Extract it, and run install.cmd.")


@app.command()
def allow(server: Annotated[str, typer.Argument(help="Its name, as in a network path.")]) -> None:
    """Let workbooks' formulas and buttons open files on a server that you trust."""
    name = server_of(server) or server
    servers.allow(name)
    print(f"Workbooks may name files on {name}. The list is {servers.path()}")


@app.command()
def remove() -> None:
    """Undo install for this user."""
    print(*installer.remove(Machine.this()), sep="\n")


def doctor(
    book: Annotated[
        Path | None, typer.Argument(metavar="[BOOK]", help="Also check this workbook's formulas.")
    ] = None,
) -> None:
    """Look for the common reasons why the add-in does not work; exit status 1 if one is found."""
    findings = examine(Machine.this(), book)
    indent = " " * 9
    for finding in findings:
        lines = [f"{finding.topic}: {finding.found}", *([f"-> {finding.mend}"] if finding.mend else [])]
        wrapped = [
            part
            for line in lines
            # A command stays on one line, so that it can be pasted.
            for part in (
                [line]
                if " -m " in line
                else textwrap.wrap(line, 100, break_long_words=False, break_on_hyphens=False)
            )
        ]
        print(f"{finding.level:<9}" + f"\n{indent}".join(wrapped))
    problems = sum(finding.level == "problem" for finding in findings)
    print(f"\nProblems: {problems or 'none'}. The add-in's log is {log_path()}")
    if problems:
        raise typer.Exit(1)
