"""Writes the shipped workbooks: `python -m xlratesuite.excel.template_writer [NAME]...`."""

import datetime
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlratesuite.excel import page
from xlratesuite.excel.book import (
    BOOK_FORMAT,
    FORMAT_NAME,
    SAMPLE_DIGITS,
    SAMPLES_NAME,
    SETTINGS_NAME,
    TEMPLATE_NAME,
)
from xlratesuite.excel.declare import functions
from xlratesuite.excel.layout import line_count
from xlratesuite.excel.page import Area, Style
from xlratesuite.excel.template import InputSheet, LiveFormula, Template, templates
from xlratesuite.excel.xlsx import Canvas, new_workbook, write_value
from xlratesuite.jobs.record import cells_fingerprint
from xlratesuite.jobs.study import studies
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.results import DATE, PRECISE, TEXT, Value, describe, plain_rows, render

INPUT = Style(colour="#0000FF", fill="#FFFBE6")
PROSE = Style(wrap=True)
TABLE_TOP = 3  # below the title, the hint and a blank row
_SPARE_ROWS = 12
_DEFAULT_WIDTH = 8.43
_INPUT_TAB = "#F2C94C"


class _Writer:
    """One sheet that is written from the top down."""

    def __init__(self, canvas: Canvas, name: str, widths: Sequence[float], title: str, hint: str) -> None:
        self.canvas, self.widths, self.row = canvas, widths, 0
        self.sheet = canvas.add_sheet(name, widths)
        self.sheet.set_row(0, 26)
        self.line([title], [page.TITLE])
        # Not merged, since Excel refuses to paste over merged cells.
        self.line([hint], [replace(page.NOTE, wrap=False)])
        self.row += 1
        # A filled cell past the hint's end keeps all of it inside a printed page.
        beyond = math.ceil((0.9 * len(hint) - sum(widths)) / _DEFAULT_WIDTH)
        if beyond > 0:
            self.put(0, len(widths) + beyond - 1, None, page.PAPER)

    def put(self, row: int, column: int, value: Value, style: Style) -> None:
        write_value(self.sheet, row, column, value, self.canvas.format(style, boxed=style.fill == INPUT.fill))

    def line(self, values: Sequence[Value], styles: Sequence[Style]) -> None:
        lines = 1
        for column, (value, style) in enumerate(zip(values, styles, strict=True)):
            self.put(self.row, column, value, style)
            if style.wrap and isinstance(value, str):
                lines = max(lines, line_count(value, self.widths[column] - 1))
        if lines > 1:
            self.sheet.set_row(self.row, lines * page.ROW_POINTS)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.line([text], [page.HEADING])

    def drop_down(self, rows: tuple[int, int], column: int, words: Sequence[str]) -> None:
        # A suggestion only: the readers take other spellings, and name what they refuse.
        rule = {"validate": "list", "source": list(words), "show_error": False}
        self.sheet.data_validation(rows[0], column, rows[1], column, rule)


def write_template(template: Template, path: Path) -> None:
    with new_workbook(path) as canvas:
        workbook = canvas.workbook
        workbook.set_properties({"title": template.title, "created": datetime.datetime(2026, 1, 1)})
        # Without the add-in, a recalculation on opening would turn the saved values into #NAME?.
        workbook.calc_on_load = False
        workbook.set_calc_mode("auto", calc_id=191029)
        _start(canvas, template)
        named = {sheet.input.name: _input(canvas, sheet) for sheet in template.sheets}
        named |= _settings(canvas, template)
        if template.formulas:
            _formulas(canvas, template.formulas, named)


def _start(canvas: Canvas, template: Template) -> None:
    out = _Writer(canvas, "Start", (26, 110), template.title, template.purpose)
    pair = (Style(bold=True, wrap=True), PROSE)
    out.line(
        ["The sample is synthetic: it is no market's data and nobody's book."], [Style(colour=page.AMBER)]
    )
    out.heading("1. Paste your data over the yellow cells")
    out.line(["Sheet", "What goes there"], [page.HEADER] * 2)
    for sheet in template.sheets:
        out.line([sheet.name, sheet.input.help], pair)
    out.line(["Settings", "Choices and conventions. A blank value is the default shown beside it."], pair)
    out.line(
        [None, "Clear the sample first, so that none of it stays below yours. Tables may be of any size."],
        (PROSE, page.NOTE),
    )
    out.heading("2. Press a button on the xlratesuite tab")
    out.line(["Button", "What it does"], [page.HEADER] * 2)
    out.line(["Check inputs", "Lists every problem at once, and shows how each table was read."], pair)
    for study in studies().values():
        if study.template == template.name:
            out.line([study.label, study.help], pair)
    out.heading("3. Read the results")
    out.line(
        [
            "Result sheets",
            "Each button adds its own, with a record of the run. Your sheets are never changed.",
        ],
        pair,
    )
    if template.formulas:
        out.line(["Formulas", "Live formulas that follow the inputs, with no button to press."], pair)
    out.line(
        [
            "Without Excel",
            f"xlratesuite run {template.name}.xlsx writes the same sheets to a results workbook.",
        ],
        pair,
    )
    out.row += 1
    for label, name, value in (
        ("Template", TEMPLATE_NAME, template.name),
        ("Format", FORMAT_NAME, BOOK_FORMAT),
    ):
        canvas.name(name, Area("Start", out.row, 1))
        out.line([label, value], [page.NOTE] * 2)
    samples = (cells_fingerprint(Cells.of(sheet.name, sheet.sample())) for sheet in template.sheets)
    dates = (
        str(value)
        for group in template.settings
        for value in group.values.values()
        if isinstance(value, datetime.date)
    )
    canvas.name(SAMPLES_NAME, Area("Start", out.row, 1))
    out.sheet.set_row(out.row, options={"hidden": True})
    out.line(["Samples", " ".join([*(sample[:SAMPLE_DIGITS] for sample in samples), *dates])], [Style()] * 2)


def _input(canvas: Canvas, sheet: InputSheet) -> Rows:
    header, *body = rows = plain_rows(sheet.sample())
    formats = [sheet.formats[min(c, len(sheet.formats) - 1)] for c in range(len(header))]
    widths = [
        max(12, *(len(render(row[c], formats[c])) * 1.1 + 3 for row in rows[:200]))
        for c in range(len(header))
    ]
    out = _Writer(canvas, sheet.name, widths, sheet.name, sheet.hint)
    out.sheet.set_tab_color(_INPUT_TAB)
    out.sheet.freeze_panes(TABLE_TOP + 1, 0)
    styles = [
        replace(INPUT, number_format=f, align="left" if f in (TEXT, DATE) else "right") for f in formats
    ]
    styles[1:] = [replace(style, indent=int(style.align == "left")) for style in styles[1:]]
    out.line(header, [replace(page.HEADER, align=style.align, indent=style.indent) for style in styles])
    for row in [*body, *[(None,) * len(header)] * _SPARE_ROWS]:
        out.line(
            row,
            [
                replace(s, number_format=DATE) if isinstance(v, datetime.date) else s
                for v, s in zip(row, styles, strict=True)
            ],
        )
    height, width = max(sheet.room[0], len(rows) + _SPARE_ROWS), max(sheet.room[1], len(header))
    for label, words in sheet.choices.items():
        out.drop_down((TABLE_TOP + 1, TABLE_TOP + height - 1), header.index(label), words)
    canvas.name(sheet.input.name, Area(sheet.name, TABLE_TOP, 0, height, width))
    return [list(row) for row in rows]


def _settings(canvas: Canvas, template: Template) -> dict[str, Rows]:
    hint = "Change the yellow cells. A blank value is the default."
    out = _Writer(canvas, "Settings", (3, 28, 20, 18, 105), "Settings", hint)
    out.sheet.set_tab_color(_INPUT_TAB)
    out.sheet.freeze_panes(TABLE_TOP + 1, 0)
    out.line([None, "Setting", "Value", "Default", "What it does"], [page.HEADER] * 5)
    named: dict[str, Rows] = {}
    tops: dict[str, int] = {}
    for group in template.settings:
        out.heading(group.title)
        if group.name:
            top = tops.setdefault(group.name, out.row)
            named.setdefault(group.name, []).extend(
                [None, None] for _ in range(top + len(named[group.name]), out.row)
            )
        for option in group.options:
            if option.choices:
                out.drop_down((out.row, out.row), 2, option.choices)
            value = group.values.get(option.name)
            # A list such as 1,1 must stay text where the comma is the decimal mark.
            listed = isinstance(option.default, tuple) or "," in describe(option.default)
            number_format = DATE if isinstance(value, datetime.date) else "@" if listed else TEXT
            styles = (
                PROSE,
                Style(),
                replace(INPUT, number_format=number_format, wrap=True),
                replace(page.NOTE, indent=1),
                page.NOTE,
            )
            out.line([None, option.name, value, describe(option.default) or None, option.help], styles)
            if group.name:
                named[group.name].append([option.name, value])
    for name, rows in named.items():
        canvas.name(name, Area("Settings", tops[name], 1, len(rows), 2))
    canvas.name(SETTINGS_NAME, Area("Settings", TABLE_TOP + 1, 1, out.row - TABLE_TOP - 1, 2))
    return named


def _formulas(canvas: Canvas, formulas: Sequence[LiveFormula], named: Mapping[str, Rows]) -> None:
    """Side by side, so that each is free to spill further down."""
    results = [_evaluate(formula, named) for formula in formulas]
    widths: list[float] = []
    for formula, rows in zip(formulas, results, strict=True):
        columns = [
            max(
                13,
                *(
                    len(render(row[c], _live_format(formula, rows, r, c))) * 1.05 + 3
                    for r, row in enumerate(rows)
                ),
            )
            for c in range(len(rows[0]))
        ]
        columns = [min(width, 110) for width in columns]
        columns[-1] += max(
            0, max(len(formula.title) * 1.2, len(_formula_text(formula, named))) - sum(columns)
        )
        widths += [*columns, 4]
    out = _Writer(
        canvas,
        "Formulas",
        widths,
        "Live formulas",
        "They follow the inputs and the settings. If they show #NAME?, the add-in is not loaded: install it,"
        " then press Repair formulas.",
    )
    left = 0
    for formula, rows in zip(formulas, results, strict=True):
        _live(out, formula, rows, Area("Formulas", TABLE_TOP + 2, left, len(rows), len(rows[0])), named)
        left += len(rows[0]) + 1


def _evaluate(formula: LiveFormula, named: Mapping[str, Rows]) -> Rows:
    arguments: list[Any] = [named.get(one, one) if isinstance(one, str) else one for one in formula.arguments]
    result = functions()[formula.function](*arguments)
    return result if isinstance(result, list) else [[result]]


def _formula_text(formula: LiveFormula, named: Mapping[str, Rows]) -> str:
    texts = (
        f'"{one}"' if isinstance(one, str) and one not in named else describe(one)
        for one in formula.arguments
    )
    return f"={formula.function}({','.join(texts)})"


def _live_format(formula: LiveFormula, rows: Rows, r: int, c: int) -> str:
    if isinstance(rows[r][c], datetime.date):
        return DATE
    fallback = PRECISE if isinstance(rows[r][c], float) else TEXT
    return formula.formats.get(rows[r][0]) or formula.formats.get(rows[0][c], fallback)


def _live(out: _Writer, formula: LiveFormula, rows: Rows, area: Area, named: Mapping[str, Rows]) -> None:
    def style(r: int, c: int) -> Style:
        align = "left" if c == 0 or area.width == 2 else "right"
        return Style(_live_format(formula, rows, r, c), align, fill=page.PALE)  # type: ignore[arg-type]

    text = _formula_text(formula, named)
    out.put(area.top - 2, area.left, formula.title, page.HEADING)
    out.put(area.top - 1, area.left, text, Style(colour=page.GREY))
    corners = (area.top, area.left, area.bottom, area.right)
    out.sheet.write_dynamic_array_formula(*corners, text, out.canvas.format(style(0, 0)), rows[0][0])
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if r or c:
                out.put(area.top + r, area.left + c, value, style(r, c))


if __name__ == "__main__":
    for chosen in sys.argv[1:] or templates():
        write_template(templates()[chosen], templates()[chosen].path)
