"""`xlratesuite addin` and `xlratesuite doctor`."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from xlratesuite.cli import console
from xlratesuite.excel.addin import install as installer
from xlratesuite.excel.addin import warm_up
from xlratesuite.excel.addin.build import FILE_NAME
from xlratesuite.excel.addin.build import build as build_addin
from xlratesuite.excel.addin.doctor import examine
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.live.log import log_path

app = typer.Typer(no_args_is_help=True, help="Build, install or remove the Excel add-in.")


@app.command()
def build(
    output: Annotated[Path, typer.Option("--output", "-o", help="The file, or its folder.")] = Path(
        FILE_NAME
    ),
) -> None:
    """Write xlratesuite.xlam without installing it."""
    path = output / FILE_NAME if output.is_dir() else output
    if path.suffix.lower() != ".xlam":
        path = path.with_name(f"{path.name}.xlam")
    build_addin(path)
    print(f"Wrote {path}")


@app.command()
def install(
    folder: Annotated[
        Path | None, typer.Option(help="A team's shared folder, in place of Excel's start-up folder.")
    ] = None,
) -> None:
    """Build the add-in, put it where Excel loads it, and record this Python."""
    machine = Machine.this()
    *done, next_step = installer.install(machine, folder)
    print(
        *done, "Compiling the numerical code; the first time this takes a few minutes.", sep="\n", flush=True
    )
    with console.progress() as progress:
        failures = warm_up.warm_up(progress)
    if failures:
        print(*(f"Problem: {failure}" for failure in failures), "Run 'xlratesuite doctor'.", sep="\n")
        raise typer.Exit(1)
    installer.note_warmed(machine, warm_up.releases())
    print(next_step)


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
            for part in textwrap.wrap(line, 100, break_long_words=False, break_on_hyphens=False)
        ]
        print(f"{finding.level:<9}" + f"\n{indent}".join(wrapped))
    problems = sum(finding.level == "problem" for finding in findings)
    print(f"\nProblems: {problems or 'none'}. The add-in's log is {log_path()}")
    if problems:
        raise typer.Exit(1)
