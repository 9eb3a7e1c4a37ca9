"""A template's sheet, written from the top down."""

import math
from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.tables.cells.results import Value
from xlratesuite.workbook import page
from xlratesuite.workbook.layout import line_count
from xlratesuite.workbook.page import Area, Style
from xlratesuite.workbook.xlsx import Canvas, write_value

INPUT = Style(colour="#0000FF", fill="#FFFBE6")
PROSE = Style(wrap=True)
TABLE_TOP = 3  # below the title, the hint and a blank row
_DEFAULT_WIDTH = 8.43
INPUT_TAB, OPTIONAL_TAB = "#F2C94C", "#FBEFC8"


class SheetWriter:
    def __init__(self, canvas: Canvas, name: str, widths: Sequence[float], title: str, hint: str) -> None:
        self.canvas, self.widths, self.row = canvas, widths, 0
        self.folded = False  # whether the lines now written are hidden under the one above them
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
        if lines > 1 or self.folded:
            folding = {"level": 1, "hidden": True} if self.folded else {}
            self.sheet.set_row(self.row, lines * page.ROW_POINTS, options=folding)
        self.row += 1

    def link(self, sheet: str, values: Sequence[Value], styles: Sequence[Style]) -> None:
        """A line that starts with a link to a sheet."""
        self.line([sheet, *values], [page.LINK, *styles])
        place = f"internal:{Area(sheet, 0, 0).reference}"
        self.sheet.write_url(self.row - 1, 0, place, self.canvas.format(page.LINK), sheet)

    def heading(self, text: str) -> None:
        self.row += 1
        self.line([text], [page.HEADING])

    def drop_down(self, rows: tuple[int, int], column: int, words: Sequence[str]) -> None:
        # A suggestion only: the readers take other spellings, and name what they refuse.
        rule = {"validate": "list", "source": list(words), "show_error": False}
        self.sheet.data_validation(rows[0], column, rows[1], column, rule)
