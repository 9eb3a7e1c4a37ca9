"""The two functions that the add-in's VBA calls, through xlwings' COM server."""

import xlwings as xw

from xlratesuite.excel.live import formulas


# No annotations here: xlwings would take them for converters.
@xw.func
@xw.arg("name", "raw")
@xw.arg("places", "raw")
@xw.arg("*values", "raw")
@xw.ret("raw")
def formula(name, places, *values):  # type: ignore[no-untyped-def]
    return formulas.answer(name, places, values)


@xw.func
@xw.arg("action", "raw")
@xw.arg("subject", "raw")
@xw.arg("cell", "range")
@xw.ret("raw")
def button(action, subject, cell=None):  # type: ignore[no-untyped-def]
    """`cell` is any cell of the workbook to act on. The add-in of an earlier release gives none.

    `xw.Book.caller()` would hold on to the workbook, which keeps Excel's process alive after it quits.
    """
    from xlratesuite.excel.live.actions import OUT_OF_DATE, press

    if cell is None:
        return [[OUT_OF_DATE]]
    book = cell.sheet.book
    return [[press(book.app, book, action, subject, polled=True)]]
