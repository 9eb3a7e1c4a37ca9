"""Writes the shipped workbooks: `python -m xlratesuite.excel.template_writer [NAME]...`."""

import datetime
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlratesuite.excel import mapping_template
from xlratesuite.excel.declare import functions
from xlratesuite.excel.settings_sheet import write_settings
from xlratesuite.excel.sheet_writer import INPUT, INPUT_TAB, OPTIONAL_TAB, PROSE, TABLE_TOP, SheetWriter
from xlratesuite.excel.template import InputSheet, LiveFormula, Template, templates
from xlratesuite.jobs.record import cells_fingerprint
from xlratesuite.jobs.study import Study, studies
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.results import DATE, PRECISE, TEXT, describe, plain_rows, render
from xlratesuite.tables.trades.mapping_sheet import takes_trades
from xlratesuite.workbook import page
from xlratesuite.workbook.book import (
    BOOK_FORMAT,
    EXTRACT_PREFIX,
    FORMAT_NAME,
    SAMPLE_DIGITS,
    SAMPLES_NAME,
    TEMPLATE_NAME,
)
from xlratesuite.workbook.page import Area, Style
from xlratesuite.workbook.xlsx import Canvas, new_workbook

_SPARE_ROWS = 12


def write_template(template: Template, path: Path) -> None:
    with new_workbook(path) as canvas:
        workbook = canvas.workbook
        workbook.set_properties({"title": template.title, "created": datetime.datetime(2026, 1, 1)})
        # Without the add-in, a recalculation on opening would turn the saved values into #NAME?.
        workbook.calc_on_load = False
        workbook.set_calc_mode("auto", calc_id=191029)
        _start(canvas, template)
        named = {}
        for sheet in template.sheets:
            named[sheet.input.name] = _input(canvas, sheet, _is_optional(template, sheet), sheet.input.name)
            for extract in _joining(template, sheet):
                _input(canvas, extract, False, f"{EXTRACT_PREFIX}{template.extracts.index(extract) + 1}")
        if _is_mapped(template):
            mapping_template.write_mapping(canvas, template.mapping)
        named |= write_settings(canvas, template)
        if template.formulas:
            _formulas(canvas, template.formulas, named)
        if _is_mapped(template):
            mapping_template.write_mapping_lists(canvas)


def _joining(template: Template, sheet: InputSheet) -> list[InputSheet]:
    return [extract for extract in template.extracts if extract.input.name == sheet.input.name]


def _is_mapped(template: Template) -> bool:
    return any(takes_trades(sheet.input.name) for sheet in template.sheets)


def _own_studies(template: Template) -> list[Study]:
    return [study for study in studies().values() if study.template == template.name]


def _in_a_plain_run(template: Template, study: Study) -> bool:
    return not template.studies or study.name in template.studies


def _is_optional(template: Template, sheet: InputSheet) -> bool:
    plain = (study for study in _own_studies(template) if _in_a_plain_run(template, study))
    return sheet.input.name not in {one.name for study in plain for one in study.needs}


def _start(canvas: Canvas, template: Template) -> None:
    out = SheetWriter(canvas, "Start", (26, 84, 40), template.title, template.purpose)
    pair = (Style(bold=True, wrap=True), PROSE)
    out.line(
        ["The sample is synthetic: it is no market's data and nobody's book."], [Style(colour=page.AMBER)]
    )
    out.heading("1. Paste your data over the yellow cells")
    out.line(["Sheet", "What goes there", None], [page.HEADER] * 3)
    for sheet in sorted(template.sheets, key=lambda sheet: _is_optional(template, sheet)):
        optional = "Optional" if _is_optional(template, sheet) else None
        out.link(sheet.name, [sheet.input.help, optional], (PROSE, page.NOTE))
        for extract in _joining(template, sheet):
            out.link(extract.name, [extract.hint, None], (PROSE, page.NOTE))
    if _is_mapped(template):
        out.link(mapping_template.SHEET, [mapping_template.HELP, "Optional"], (PROSE, page.NOTE))
    out.link("Settings", ["Choices and conventions. A blank value is the default shown beside it."], [PROSE])
    out.line(
        [None, "Clear the sample first, so that none of it stays below yours. Tables may be of any size."],
        (PROSE, page.NOTE),
    )
    out.heading("2. Press a button on the xlratesuite tab")
    out.line(["Button", "What it answers", "The sheets that it needs"], [page.HEADER] * 3)
    out.line(["Check inputs", "Lists every problem at once, and shows how each table was read."], pair)
    mine, names = _own_studies(template), {sheet.input.name: sheet.name for sheet in template.sheets}
    plain = ", ".join(study.label for study in mine if _in_a_plain_run(template, study))
    out.line(["Run all", f"Runs each study that Settings lists and whose sheets are filled: {plain}."], pair)
    for study in sorted(mine, key=lambda study: not _in_a_plain_run(template, study)):
        needs = ", ".join(dict.fromkeys(names[one.name] for one in study.needs))
        out.line([study.label, study.help, needs or None], (*pair, PROSE))
    out.heading("3. Read the results")
    out.line(["Summary", "One page: the figures that matter, the warnings, and links to the detail."], pair)
    out.line(["Record", "What was run, on which inputs, for an auditor to replay."], pair)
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
    # A further extract is read with its whole sheet, title and hint included.
    tables = [_sample(sheet) for sheet in template.sheets]
    tables += ([[sheet.name], [sheet.hint], *_sample(sheet)] for sheet in template.extracts)
    samples = (cells_fingerprint(Cells.of("sample", rows)) for rows in tables)
    dates = (
        str(value)
        for group in template.settings
        for value in group.values.values()
        if isinstance(value, datetime.date)
    )
    canvas.name(SAMPLES_NAME, Area("Start", out.row, 1))
    out.sheet.set_row(out.row, options={"hidden": True})
    out.line(["Samples", " ".join([*(sample[:SAMPLE_DIGITS] for sample in samples), *dates])], [Style()] * 2)


def _sample(sheet: InputSheet) -> Rows:
    """On a sheet of trades, dates are written as text, so that no cell has a date format.

    An extract has its columns in another order, and Excel makes a date of any number pasted into such a cell.
    """
    rows = sheet.sample()
    if not takes_trades(sheet.input.name):
        return rows
    return [[cell.isoformat() if isinstance(cell, datetime.date) else cell for cell in row] for row in rows]


def _input(canvas: Canvas, sheet: InputSheet, optional: bool, name: str) -> Rows:
    header, *body = rows = plain_rows(_sample(sheet))
    formats = [sheet.formats[min(c, len(sheet.formats) - 1)] for c in range(len(header))]
    if takes_trades(sheet.input.name):
        formats = [TEXT if number_format == DATE else number_format for number_format in formats]
    widths = [
        max(12, *(len(render(row[c], formats[c])) * 1.1 + 3 for row in rows[:200]))
        for c in range(len(header))
    ]
    title = f"{sheet.name} (optional)" if optional else sheet.name
    out = SheetWriter(canvas, sheet.name, widths, title, sheet.hint)
    out.sheet.set_tab_color(OPTIONAL_TAB if optional else INPUT_TAB)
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
    canvas.name(name, Area(sheet.name, TABLE_TOP, 0, height, width))
    return [list(row) for row in rows]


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
    out = SheetWriter(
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


def _live(out: SheetWriter, formula: LiveFormula, rows: Rows, area: Area, named: Mapping[str, Rows]) -> None:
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
