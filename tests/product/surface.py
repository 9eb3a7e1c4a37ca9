"""All that users' workbooks and programs may rely on, one line a name.

`python -m tests.product.surface` adds what is new to the list in tests/stored, and removes nothing.
"""

import inspect
from pathlib import Path

import typer

from xlratesuite import api
from xlratesuite.cli.main import app
from xlratesuite.excel.declare import functions
from xlratesuite.excel.template import templates
from xlratesuite.jobs.study import studies
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

LIST = Path(__file__).parents[1] / "stored" / "surface.txt"
QUICK = {
    "g2pp_calibration": ["max_maturity=10", "starts=6", "paths=200"],
    "rate_shocks_var": [
        "paths=1000; pool_rows=4096; arma=0,0; garch=0,0; dist=normal; copula=gaussian; window_years=2",
        (
            "compare_paths=500; compare_windows=1; compare_tenors=10; backtest_step=260; backtest_paths=500;"
            " npv_paths=100"
        ),
    ],
    "counterparty_exposure": ["paths=200"],
    "debt_cost_var": ["paths=512"],
    "alm_committee": [
        "paths=1000; pool_rows=4096; arma=0,0; garch=0,0; dist=normal; copula=gaussian; window_years=2"
    ],
}


def of_functions():
    for name, function in functions().items():
        yield from (
            f"formula {name} argument {place} {one.name}" for place, one in enumerate(function.arguments, 1)
        )
        yield f"formula {name} options {' '.join(sorted(option.name for option in function.options))}"
        result = function(*function.example.arguments)
        if function.returns_table:
            labels = [row[0] for row in result] if isinstance(function.example.at, str) else result[0]
            yield from (f"formula {name} label {label}" for label in labels)


def of_python():
    for name in api.__all__:
        taken = inspect.signature(getattr(api, name)).parameters if name.islower() else {}
        yield f"python api.{name}"
        yield from (
            f"python api.{name} argument {place} {one.name}"
            for place, one in enumerate(taken.values(), 1)
            if one.kind is not one.KEYWORD_ONLY
        )


def of_options():
    for owner in (*functions().values(), *studies().values()):
        yield from (
            f"option {one.name} choices {' '.join(one.choices)}" for one in owner.options if one.choices
        )


def of_commands(command=None, path="xlratesuite"):
    command = command or typer.main.get_command(app)
    flags = sorted(flag for one in command.params for flag in one.opts)
    yield f"command {path} flags {' '.join(flags)}".rstrip()
    for name, inner in getattr(command, "commands", {}).items():
        yield from of_commands(inner, f"{path} {name}")


def of_study(study, report=None):
    yield f"study {study.name} inputs {' '.join(sorted(one.name for one in study.all_inputs))}"
    yield f"study {study.name} options {' '.join(sorted(one.name for one in study.options))}"
    for sheet in report.sheets if report else ():
        yield from (f"study {study.name} figure {sheet.name}: {figure.label}" for figure in sheet.figures)
        yield from (f"study {study.name} table {sheet.name}: {table.title}" for table in sheet.tables)


def on_template(study):
    """The study's names, from a run on today's template."""
    book = read_book(SavedBook(templates()[study.template].path), QUICK[study.template])
    return of_study(study, book.run(study.name) if book.wanted(study) else None)


def names(lines):
    """A line that lists words promises each of them."""
    for line in lines:
        kind = next(
            (
                word
                for word in (" options ", " choices ", " flags ", " inputs ")
                if word in line and ": " not in line
            ),
            None,
        )
        head, _, words = line.partition(kind) if kind else (line, "", "")
        yield from (f"{head}{kind}{word}" for word in words.split()) if kind else (line,)


def promised():
    return LIST.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    old = promised() if LIST.exists() else []
    now = {
        *of_functions(),
        *of_python(),
        *of_options(),
        *of_commands(),
        *(line for study in studies().values() for line in on_template(study)),
    }
    known = set(names(old))
    added = {line for line in now if not known.issuperset(names([line]))}
    LIST.write_text("\n".join(sorted({*old, *added})) + "\n", encoding="utf-8")
