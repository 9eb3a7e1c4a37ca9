"""Excel's own formulas that tell when an input sheet has changed, with no button, macro or add-in.

Each input sheet has four checksums. A result sheet compares them with the values that they had when it was
painted. They are quick, not exact: Check inputs compares every cell.
"""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlratesuite.limits import MAX_ROWS
from xlratesuite.workbook.page import Area

PREFIX = "xlratesuite_watch."
CHANGED = "Inputs or settings have changed since this run. Run it again, or press Check inputs to see which."
PARTS = 4
# they are summed again at each edit of the sheet
_WEIGHTED_CELLS = 300_000
_TEXT_CELLS = 30_000
_SMALL = 1000  # rates are summed apart, or a change in one would be lost beside the amounts
_TOLERANCE = "1E-13"  # a formula holds 15 digits


def name_of(sheet: str) -> str:
    return f"{PREFIX}s{zlib.crc32(sheet.encode()):08x}"


def _first_rows(area: Area, cells: int) -> str:
    return replace(area, height=max(1, min(area.height, cells // area.width))).reference


def _weights(cells: str) -> str:
    """A formula that gives each cell a weight.

    The weights differ by position, so that swapping two cells changes the sum. They are exact in binary, so
    that all spreadsheet programs get the same sum.
    """
    return f"(1+MOD(ROW({cells})*37,101)/128)*(1+MOD(COLUMN({cells})*11,29)/32)"


def checksums(used: Area) -> list[str]:
    """Four formulas for a sheet's used area: a count, and sums of numbers, small numbers and text."""
    whole = used.reference
    head = _first_rows(used, _WEIGHTED_CELLS)
    text = _first_rows(used, _TEXT_CELLS)
    sheet = whole.rpartition("!")[0]
    # SUMIF passes over error cells, where SUMPRODUCT fails, and is quick enough for every row.
    plain = f'SUMIF({whole},">0")-2*SUMIF({whole},"<0")'
    small = f'SUMIFS({whole},{whole},"<{_SMALL}",{whole},">-{_SMALL}")'
    letters = (
        f'LEN({text})+3*UNICODE({text}&" ")+5*UNICODE(MID({text}&"  ",2,1))'
        f'+7*UNICODE(RIGHT("  "&{text},2))+11*UNICODE(RIGHT(" "&{text}))'
        f'+13*UNICODE(MID({text}&" ",1+INT(LEN({text})*0.6),1))'
    )
    words = f"ISTEXT({text})*({letters})+ISLOGICAL({text})*({text}=TRUE)"
    return [
        f"=COUNTA({sheet}!$1:${MAX_ROWS})",
        f"={plain}+IFERROR(SUMPRODUCT({head},{_weights(head)}),0)",
        f"={small}+IFERROR(SUMPRODUCT({head},({head}<{_SMALL})*({head}>-{_SMALL})*{_weights(head)}),0)",
        f"=IFERROR(SUMPRODUCT(({words})*{_weights(text)}),0)",
    ]


def alert(baselines: Mapping[str, Sequence[float]]) -> str:
    """A formula that gives CHANGED if a checksum has left its baseline or is an error, else empty text."""
    moved = []
    for name, numbers in baselines.items():
        before = "{" + ",".join(f"{number:.15G}" for number in numbers) + "}"
        moved.append(f"SUMPRODUCT(--(ABS({name}-{before})>{_TOLERANCE}*ABS({before})))")
    return f'=IF(IFERROR({"+".join(moved)},1)>0,"{CHANGED}","")'
