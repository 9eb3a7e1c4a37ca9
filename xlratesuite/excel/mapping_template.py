"""A template's Mapping sheet, and the hidden lists behind its drop-downs."""

from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.excel.sheet_writer import INPUT, OPTIONAL_TAB, TABLE_TOP, SheetWriter
from xlratesuite.market.index import INDICES
from xlratesuite.tables.trades.mapping import NAMES, SETTINGS, SKIP, UNUSED
from xlratesuite.tables.trades.mapping_sheet import HEADER, MAPPING_NAME, SOURCES
from xlratesuite.tables.trades.terms import TERMS
from xlratesuite.workbook import page
from xlratesuite.workbook.page import Area, Style
from xlratesuite.workbook.xlsx import Canvas

SHEET = "Mapping"
HELP = (
    "How your own extracts are read, and further sheets or files of trades. Check inputs proposes its rows."
)
_HINT = "Paste your extract and press Check inputs. Then choose under Read as, or accept what is proposed."
_LISTS_SHEET, _LIST = "Mapping lists", "xlratesuite_list_"
_ROOM, _YELLOW_ROWS = 1000, 40
_GUIDE = (
    ("column", "your header", "our column, or unused"),
    ("type, direction...", "your word in that column", "our word, or skip to leave its rows out"),
    ("word", "[your header] your word", "skip, for a column that is not ours"),
    ("fill", "our column", "its value where it is missing or blank"),
    ("setting", "rate_unit, decimal_mark, date_order", "its value for this extract"),
    ("setting", "multiply_by, id_prefix", "1000 for thousands; a word before each id"),
    ("file", "its path, from this workbook's folder", "nothing: it joins the book"),
    ("sheet", "a sheet that you added and pasted into", "nothing: it joins the book"),
)
_NOTES = (
    "Extract: blank for the template's own sheet; else a name of your choice, on each of its rows.",
    "A proposal counts only once Accept says yes. Read as always comes first.",
)


def _lists() -> dict[str, Sequence[str]]:
    """What Read as offers, by the row's kind, or for a fill or a setting by its item."""
    words = {name: getattr(term.read, "choices", ()) for name, term in TERMS.items()}
    words = {name: choices for name, choices in words.items() if choices} | {"index": tuple(INDICES)}
    return {
        "kinds": (
            "column",
            "type",
            "rate_type",
            "direction",
            "amortisation",
            "frequency",
            "index",
            "word",
            "fill",
            "setting",
            *SOURCES,
        ),
        "column": (UNUSED, *NAMES),
        "word": (SKIP,),
        **{name: (*choices, SKIP) for name, choices in words.items()},
        **{name: parse.choices for name, parse in SETTINGS.items() if hasattr(parse, "choices")},
    }


def write_mapping(canvas: Canvas, rows: Sequence[Sequence[str | None]]) -> None:
    out = SheetWriter(canvas, SHEET, (14, 14, 30, 22, 22, 9, 3, 17, 36, 40), f"{SHEET} (optional)", _HINT)
    out.sheet.set_tab_color(OPTIONAL_TAB)
    out.sheet.freeze_panes(TABLE_TOP + 1, 0)
    out.line(HEADER, [page.HEADER] * len(HEADER))
    # As text, so that Excel does not make a number of the code 01, or a date of 1/2.
    typed = replace(INPUT, number_format="@")
    for cells in [*rows, *[()] * _YELLOW_ROWS]:
        out.line(
            [*cells, *[None] * (len(HEADER) - len(cells))], [*[typed] * 4, Style(colour=page.GREY), typed]
        )
    left = len(HEADER) + 1
    for row, line in enumerate([HEADER[1:4], *_GUIDE], TABLE_TOP):
        for column, text in enumerate(line, left):
            out.put(row, column, text, page.HEADER if row == TABLE_TOP else replace(page.NOTE, wrap=False))
    for row, text in enumerate(_NOTES, TABLE_TOP + len(_GUIDE) + 2):
        out.put(row, left, text, replace(page.NOTE, wrap=False))
    first, last = TABLE_TOP + 1, TABLE_TOP + _ROOM - 1
    kind, item = f"$B{first + 1}", f"$C{first + 1}"
    chosen = f'=INDIRECT("{_LIST}"&IF(OR({kind}="fill",{kind}="setting"),{item},{kind}))'
    for column, source in (1, f"={_LIST}kinds"), (3, chosen):
        rule = {"validate": "list", "source": source, "show_error": False}
        out.sheet.data_validation(first, column, last, column, rule)
    out.drop_down((first, last), len(HEADER) - 1, ("yes", "no"))
    canvas.name(MAPPING_NAME, Area(SHEET, TABLE_TOP, 0, _ROOM, len(HEADER)))


def write_mapping_lists(canvas: Canvas) -> None:
    sheet = canvas.add_sheet(_LISTS_SHEET, ())
    sheet.hide()
    for column, (name, words) in enumerate(_lists().items()):
        for row, word in enumerate(words):
            sheet.write_string(row, column, word)
        canvas.name(_LIST + name, Area(_LISTS_SHEET, 0, column, len(words), 1))
