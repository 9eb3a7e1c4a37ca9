"""The function reference, from the declarations: the ribbon's Help, and docs/functions.md.

`python -m xlratesuite.excel.reference` writes the page.
"""

import re
from pathlib import Path
from typing import Any

from xlratesuite.excel.addin import ribbon
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.excel.option_groups import homes, identity
from xlratesuite.jobs.report import Column, Report, Sheet, Table
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.results import describe

PAGE = Path(__file__).resolve().parents[2] / "docs" / "functions.md"
_NAMED = 3  # a group of up to this many options is linked by their names
CONVENTIONS = (
    "Results are in decimals and years, and one function's result is a valid argument of the next. An "
    'argument in brackets may be left out. Options are text, such as "key=value; key=value", or a range '
    "of keys and values in two columns. A failed formula shows #VALUE!, and Explain error gives the "
    "reason. A table spills; in Excel 2016 and 2019, select its cells and enter it with Ctrl+Shift+Enter."
    " Formulas need Excel for Windows."
)


def _topics() -> dict[str, list[WorksheetFunction]]:
    topics: dict[str, list[WorksheetFunction]] = {}
    for function in sorted(functions().values(), key=lambda function: function.topic):
        topics.setdefault(function.topic, []).append(function)
    return topics


def _meaning(option: Option[Any]) -> str:
    return option.help + (f" One of: {', '.join(option.choices)}." if option.choices else "")


def help_report() -> Report:
    def table(title: str, labels: tuple[str, ...], rows: list[Any], note: str = "") -> Table:
        return Table(title, [Column(label) for label in labels], rows, note)

    buttons = [
        (f"{ribbon.NEW_LABEL}: {button.label}" if button.action == "new" else button.label, button.help)
        for button in ribbon.buttons()
    ]
    listed = [(function.name, function.summary) for function in functions().values()]
    overview = (
        table("Buttons", ("Button", "What it does"), buttons),
        table("Functions", ("Function", "What it gives"), listed, CONVENTIONS),
    )
    details = [
        table(
            function.signature,
            ("Name", "Kind", "Default", "Meaning"),
            [(argument.name, "argument", None, argument.help) for argument in function.arguments]
            + [
                (option.name, "option", describe(option.default) or None, _meaning(option))
                for option in function.options
            ],
            " ".join([function.summary, *function.details.split()]),
        )
        for function in functions().values()
    ]
    trouble = "If a button or a formula does not work, press Self-test, or run: python -m xlratesuite doctor"
    return Report(
        [
            Sheet("Help", "xlratesuite", tables=overview, note=trouble),
            Sheet("Functions", "Arguments and options", tables=details),
        ]
    )


def _markdown_table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = (header, ("---",) * len(header), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _option_table(options: list[Option[Any]]) -> str:
    rows: list[tuple[str, ...]] = [
        (f"`{option.name}`", describe(option.default), _meaning(option)) for option in options
    ]
    return _markdown_table(("option", "default", "meaning"), rows) if rows else ""


def _groups() -> dict[str, list[Option[Any]]]:
    groups: dict[str, dict[object, Option[Any]]] = {}
    for home in homes().values():
        groups.setdefault(home.title, {})[identity(home.option)] = home.option
    return {title: list(groups[title].values()) for title in sorted(groups)}


def _shared(function: WorksheetFunction) -> str:
    """A link to each group whose options it takes, with their names unless it takes them all."""
    taken: dict[tuple[str, str], list[str]] = {}
    for option in function.options:
        if home := homes().get(identity(option)):
            taken.setdefault((home.title, home.prefix), []).append(option.name)
    groups = _groups()
    links = []
    for (title, prefix), names in sorted(taken.items()):
        anchor = re.sub(r"[^a-z0-9 ]", "", title.lower()).replace(" ", "-")
        if len(names) < len(groups[title]) or len(names) <= _NAMED:
            links.append(", ".join(f"[`{name}`](#{anchor})" for name in names))
        else:
            links.append(f"[{title}](#{anchor})" + (f", each after `{prefix}`" if prefix else ""))
    return f"Shared options: {'; '.join(links)}." if links else ""


def _entry(function: WorksheetFunction) -> list[str]:
    arguments = [
        (f"`{argument.name}`", argument.help) for argument in function.arguments if argument.name != "options"
    ]
    return [
        f"### {function.name}",
        f"`={function.signature}`",
        function.summary,
        function.details,
        _markdown_table(("argument", "meaning"), list(arguments)) if arguments else "",
        _option_table([option for option in function.options if identity(option) not in homes()]),
        _shared(function),
    ]


def markdown() -> str:
    index: list[tuple[str, ...]] = [
        (f"[{name}](#{name.lower()})", function.summary) for name, function in functions().items()
    ]
    parts = [
        "# Worksheet functions",
        "<!-- Written by `python -m xlratesuite.excel.reference`. Edit the declarations, not this page. -->",
        CONVENTIONS,
        "Each is also `xlratesuite call NAME ARG...` in the shell, and has a twin in [Python](python.md). "
        "Options that several functions take are under [Shared options](#shared-options).",
        _markdown_table(("function", "what it gives"), index),
    ]
    for topic, members in _topics().items():
        parts += [f"## {topic}", *(part for function in members for part in _entry(function))]
    parts.append("## Shared options")
    for title, options in _groups().items():
        parts += [f"### {title}", _option_table(options)]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(markdown(), encoding="utf-8", newline="\n")
