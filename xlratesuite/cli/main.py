"""The `xlratesuite` command."""

import atexit
import csv
import gc
import json
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from xlratesuite import __version__
from xlratesuite.cli import addin, console
from xlratesuite.errors import InputError
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.excel.template import templates
from xlratesuite.named_files import admit, guarding
from xlratesuite.tables.cells.files import is_file_range, read_range
from xlratesuite.tables.cells.progress import watching
from xlratesuite.tables.cells.results import Value, describe
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.book_check import check_book
from xlratesuite.workbook.recorded import stale_warnings
from xlratesuite.workbook.saved import SavedBook, check_results_path, run_saved
from xlratesuite.workbook.verify import verify as verify_results

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

BookPath = Annotated[Path, typer.Argument(metavar="BOOK", help="A workbook made from a template.")]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a setting; may be repeated.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Value trades on this Dask scheduler.")
]


def _version(asked: bool) -> None:
    if asked:
        print(f"xlratesuite {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Interest-rate risk for Excel: run workbooks and formulas from the shell, and install the add-in."""


@app.command()
def new(
    template: Annotated[str, typer.Argument(help="The template's name.")],
    file: Annotated[Path | None, typer.Argument(help="Where to put it; TEMPLATE.xlsx by default.")] = None,
) -> None:
    """Copy a template workbook."""
    chosen = templates().get(template.removesuffix(".xlsx"))
    if chosen is None:
        raise InputError(f"There is no template {template}. Choose one of: {', '.join(templates())}.")
    path = file or Path(chosen.path.name)
    if admit(path).is_dir():
        path /= chosen.path.name
    elif path.suffix.lower() != ".xlsx":
        path = path.with_name(f"{path.name}.xlsx")
    chosen.copy_to(path)
    print(f"Wrote {path}")


def _results_beside(book: Path) -> Path:
    return book.with_name(f"{book.stem}_results.xlsx")


@app.command()
def run(
    book: BookPath,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results workbook; BOOK_results.xlsx by default."),
    ] = None,
    overrides: Overrides = None,
    study: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run only this study; may be repeated.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the headline figures as JSON.")] = False,
) -> None:
    """Run a workbook's studies without Excel, into a separate results workbook."""
    inputs = read_book(SavedBook(book), overrides or (), scheduler)
    path = output or _results_beside(book)
    check_results_path(path, book)
    chosen = list(map(inputs.study, dict.fromkeys(study))) if study else inputs.planned()
    saved: list[Path] = []
    with console.progress() as progress:
        reports = run_saved(inputs, chosen, path, progress, saved.append)
    skipped = [] if study else [one for one in inputs.studies if one not in chosen]
    if as_json:
        figures = {
            one.name: {
                "figures": {figure.label: figure.value for figure in report.headline},
                "warnings": report.warnings,
            }
            for one, report in zip(chosen, reports, strict=True)
        }
        print(
            json.dumps(
                {
                    "results": str(path),
                    "saved": saved,
                    "studies": figures,
                    "skipped": [one.name for one in skipped],
                },
                indent=2,
                default=str,
            )
        )
        return
    for report in reports:
        console.print_headline(report)
    for one in skipped:
        lacking = ", ".join(inputs.lacking(one))
        why = f"there is nothing in {lacking}" if lacking else f"it runs when asked, with --study {one.name}"
        print(f"Skipped {one.name}: {why}.")
    for file in saved:
        print(f"Saved {file}")
    print(f"Wrote {path}")


@app.command()
def check(book: BookPath, overrides: Overrides = None) -> None:
    """List every problem in a workbook's inputs, and show how each table was read."""
    with guarding(book.absolute().parent, lambda server: False, "`run` will open it; a button asks first."):
        saved = SavedBook(book)
        inputs = read_book(saved, overrides or ())
        stale = stale_warnings(inputs, saved)
        with suppress(InputError):  # there may be no results beside it
            stale += stale_warnings(inputs, SavedBook(_results_beside(book)))
        report, problems = check_book(inputs, stale)
    readings, findings, *_ = report.sheets[0].tables
    for name, _, how in readings.rows:
        print(f"{name}: {how}")
    for kind, text in findings.rows:
        if kind == "warning":
            print(f"Warning: {text}")
    problems.raise_any()
    print("No problems found.")


@app.command()
def verify(
    book: BookPath,
    results: Annotated[
        Path, typer.Argument(help="The results workbook, or BOOK if its buttons were pressed.")
    ],
    scheduler: Scheduler = None,
) -> None:
    """Run a workbook again and say whether its results are reproduced; exit status 1 if not."""
    with console.progress() as progress:
        verdicts = verify_results(
            read_book(SavedBook(book), scheduler=scheduler), SavedBook(results), progress
        )
    for verdict in verdicts:
        print(*verdict.lines, sep="\n")
    if any(verdict.differences for verdict in verdicts):
        raise typer.Exit(1)


def _function(name: str) -> WorksheetFunction:
    if name.upper() not in functions():
        raise InputError(f"There is no function {name}. Choose one of: {', '.join(functions())}.")
    return functions()[name.upper()]


def csv_field(value: Value) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if re.match(r"[\t\r]|\s*[=+\-@]", value) else value
    return "" if value is None else str(value)


# Unknown options pass through, so that a negative number is an argument.
@app.command(context_settings={"ignore_unknown_options": True})
def call(
    function: Annotated[str, typer.Argument(help="The worksheet function.")],
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ARG...",
            help='A literal, "" to leave one out, or f.csv, f.xlsx, f.xlsx!Sheet, f.xlsx!Sheet!B2:H20.',
        ),
    ] = None,
) -> None:
    """Evaluate one worksheet function and print the result as CSV."""
    chosen, texts = _function(function), arguments or []
    names = [one.name for one in chosen.arguments] + ["argument"] * len(texts)
    with console.progress() as progress, watching(progress):
        named = zip(texts, names, strict=False)
        result = chosen(*(read_range(text, name) if is_file_range(text) else text for text, name in named))
    rows = result if chosen.returns_table else [[result]]
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(csv_field, row) for row in rows)


@app.command("functions")
def list_functions(
    function: Annotated[str | None, typer.Argument(help="Show this one's arguments and options.")] = None,
) -> None:
    """List the worksheet functions."""
    for one in [_function(function)] if function else functions().values():
        print(f"{one.signature}\n    {one.summary}")
        if function:
            print(
                "\nArguments:",
                *(f"  {argument.name}: {argument.help}" for argument in one.arguments),
                sep="\n",
            )
            print("\nOptions:" if one.options else "")
            for option in one.options:
                choices = f" ({', '.join(option.choices)})" if option.choices else ""
                print(f"  {option.name}={describe(option.default)}{choices}: {option.help}")


app.add_typer(addin.app, name="addin")
app.command()(addin.doctor)


def main() -> None:
    """Bad input ends in one message on standard error and exit status 2."""
    console.use_utf8()
    # The libraries leave a million lasting objects: looking through them for garbage takes a run a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
    try:
        app(prog_name="xlratesuite")
    except InputError as error:
        print(f"xlratesuite: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{str(error.filename)[:200]}: " if error.filename else ""
        print(f"xlratesuite: {place}{error.strerror or error}. Check the path.", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print(
            "xlratesuite: out of memory. Take fewer paths or rows, or close other programs.", file=sys.stderr
        )
        sys.exit(2)
