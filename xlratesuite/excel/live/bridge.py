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
@xw.ret("raw")
def button(action, subject):  # type: ignore[no-untyped-def]
    from xlratesuite.excel.live.actions import press

    try:
        book = xw.Book.caller()
        return [[press(book.app, book, action, subject, polled=True)]]
    finally:
        # A reference held here would keep Excel's process alive after it quits.
        xw._xlwindows.BOOK_CALLER = None  # type: ignore[attr-defined]
