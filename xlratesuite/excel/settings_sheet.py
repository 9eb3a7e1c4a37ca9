"""A template's Settings sheet: the few that most users touch, then the rest, folded under their headings."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from xlratesuite.excel.sheet_writer import INPUT, INPUT_TAB, PROSE, TABLE_TOP, SheetWriter
from xlratesuite.excel.template import Template
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.results import DATE, MONEY, TEXT, describe, serial
from xlratesuite.workbook import page
from xlratesuite.workbook.book import SETTINGS_NAME
from xlratesuite.workbook.book_settings import AMOUNTS_IN, STUDIES
from xlratesuite.workbook.page import Area, Style
from xlratesuite.workbook.xlsx import Canvas

_SHEET, _MIRROR = "Settings", "Formula options"


def write_settings(canvas: Canvas, template: Template) -> dict[str, Rows]:
    """Gives the options of the live formulas, by their defined names."""
    hint = "Change the yellow cells. A blank value is the default."
    out = SheetWriter(canvas, _SHEET, (34, 26, 24, 16, 80), _SHEET, hint)
    out.sheet.set_tab_color(INPUT_TAB)
    out.sheet.freeze_panes(TABLE_TOP + 1, 0)
    out.sheet.outline_settings(True, False)
    out.line([None, "Setting", "Value", "Default", "What it does"], [page.HEADER] * 5)
    options = {one.name: one for group in template.settings for one in group.options}
    values = {name: value for group in template.settings for name, value in group.values.items()}
    values |= {STUDIES.name: ", ".join(template.studies) or None, AMOUNTS_IN.name: template.amounts_in}
    main = [(options[name], words) for name, words in template.main.items()]
    main += [(AMOUNTS_IN, "Show amounts in"), (STUDIES, "What Run all runs")]
    rows = {option.name: _setting(out, option, values.get(option.name), words) for option, words in main}
    out.heading("More settings")
    out.line(["Click a + in the left margin to open a group."], [replace(page.NOTE, wrap=False)])
    for group in template.settings:
        if rest := [option for option in group.options if option.name not in rows]:
            out.sheet.set_row(out.row, options={"collapsed": True})
            out.line([group.title], [Style(bold=True, colour=page.NAVY)])
            out.folded = True
            rows |= {option.name: _setting(out, option, values.get(option.name), None) for option in rest}
            out.folded = False
    canvas.name(SETTINGS_NAME, Area(_SHEET, TABLE_TOP + 1, 1, out.row - TABLE_TOP - 1, 2))
    named: dict[str, Rows] = {}
    for group in template.settings:
        if group.name:
            named.setdefault(group.name, []).extend([one.name, values.get(one.name)] for one in group.options)
    if named:
        _mirror(canvas, named, rows)
    return named


def _setting(out: SheetWriter, option: Option[Any], value: Any, words: str | None) -> int:
    """Write its line, and give its row."""
    if option.choices:
        out.drop_down((out.row, out.row), 2, option.choices)
    # A list such as 1,1 must stay text where the comma is the decimal mark.
    listed = isinstance(option.default, tuple) or "," in describe(option.default)
    number_format = DATE if isinstance(value, datetime.date) else "@" if listed else TEXT
    if isinstance(value, float | int) and abs(value) >= 10_000:
        number_format = MONEY
    styles = (
        replace(PROSE, bold=True),
        Style(colour=page.GREY) if words else Style(),
        replace(INPUT, number_format=number_format, wrap=True),
        replace(page.NOTE, indent=1),
        page.NOTE,
    )
    out.line([words, option.name, value, describe(option.default) or None, option.help], styles)
    return out.row - 1


def _mirror(canvas: Canvas, named: Mapping[str, Rows], rows: Mapping[str, int]) -> None:
    """A formula's options must be one block, so a hidden sheet gathers them from their rows of Settings."""
    sheet = canvas.add_sheet(_MIRROR, (28, 20))
    sheet.hide()
    top = 0
    for name, pairs in named.items():
        canvas.name(name, Area(_MIRROR, top, 0, len(pairs), 2))
        for row, (key, value) in enumerate(pairs, top):
            cell = Area(_SHEET, rows[key], 2).reference
            # XlsxWriter would save empty text as no value at all. A space reads as a blank too.
            saved = serial(value) if isinstance(value, datetime.date) else " " if value is None else value
            sheet.write_string(row, 0, key)
            sheet.write_formula(row, 1, f'=IF({cell}="","",{cell})', None, saved)
        top += len(pairs) + 1
