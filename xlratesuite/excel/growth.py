"""How far an input reaches on its sheet, when a paste has spilled past the cells that its name covers."""

from collections.abc import Sequence

from xlratesuite.excel.page import Area
from xlratesuite.tables.cells import Cells

_GAP_COLUMNS = 2  # a table goes on across one blank column


def grown(sheet: Cells, area: Area, areas: Sequence[Area], sideways: bool) -> Cells:
    """The named cells, and whatever a paste spilled over their edges, short of another input."""
    # `stacked` inputs share a column with this one, and bound it above and below; the others, at its sides.
    others = [other for other in areas if other.sheet == area.sheet and other is not area]
    stacked = [other for other in others if other.left <= area.right and other.right >= area.left]
    beside = [other for other in others if other not in stacked]
    bottom = min([other.top for other in stacked if other.top > area.top], default=sheet.height)
    top, left, right = area.top, area.left, area.right + 1
    if not sideways:
        return sheet.part(slice(top, bottom), slice(left, right))

    def filled(rows: slice, columns: slice) -> bool:
        return any(cell is not None for row in sheet.rows[rows] for cell in row[columns])

    ceiling = max([other.bottom + 1 for other in stacked if other.top < area.top], default=0)
    while top > ceiling and filled(slice(top - 1, top), slice(left, right)):
        top -= 1
    floor = max([other.right + 1 for other in beside if other.left < area.left], default=0)
    while left > floor and filled(slice(top, bottom), slice(left - 1, left)):
        left -= 1
    wall = min([other.left for other in beside if other.left > area.left], default=sheet.width)
    while right < wall and filled(slice(top, bottom), slice(right, min(right + _GAP_COLUMNS, wall))):
        right += 1
    return sheet.part(slice(top, bottom), slice(left, right))
