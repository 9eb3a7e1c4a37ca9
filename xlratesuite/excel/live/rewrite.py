"""Putting new results on a sheet that holds earlier ones, and perhaps the user's own cells."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlratesuite.errors import InputError, listing
from xlratesuite.excel.layout import LEFT
from xlratesuite.excel.live import native, paint
from xlratesuite.excel.live.formulas import rows_from_excel
from xlratesuite.excel.live.open_book import area_of, range_of
from xlratesuite.excel.page import Area, Page
from xlratesuite.tables.cells import cell_address

_SHOWN_CELLS = 5


@dataclass(frozen=True)
class Shift:
    """Rows to insert before `row`, or to delete from it on if `count` is negative."""

    row: int
    count: int


def shifts(old: Mapping[str, Area], new: Mapping[str, Area]) -> list[Shift]:
    """What brings each table to its new row, so that Excel moves the references to its cells along with it.

    They are in the old sheet's rows, from the bottom up.
    """
    found, moved = [], 0
    before = after = Area("", 0, 0)
    for name in sorted(old.keys() & new.keys(), key=lambda name: old[name].top):
        if old[name].top <= before.bottom or new[name].top <= after.bottom:
            continue
        count = new[name].top - old[name].top - moved
        found.append(
            Shift(before.top + (before.height if count > 0 else min(before.height, after.height)), count)
        )
        before, after, moved = old[name], new[name], moved + count
    found.append(Shift(before.bottom + 1, max(0, after.height - before.height)))
    return [shift for shift in reversed(found) if shift.count]


def moved_row(row: int, moves: Sequence[Shift]) -> int | None:
    """None for a row that is deleted."""
    if any(shift.row <= row < shift.row - shift.count for shift in moves):
        return None
    return row + sum(shift.count for shift in moves if shift.row <= row)


def _holds(area: Area, row: int, column: int) -> bool:
    return area.top <= row <= area.bottom and area.left <= column <= area.right


def painted(one: Page) -> list[Area]:
    """Each block, widened over the text that runs on past it."""
    merged = [span.area for span in one.spans if span.merged]
    areas = []
    for area in (block.area for block in one.blocks):
        right = max([area.right, *(line.right for line in merged if area.top <= line.top <= area.bottom)])
        areas.append(replace(area, width=right - area.left + 1))
    return areas


class Rewrite:
    """`old` is all that the earlier run painted, and `tables` are its named tables."""

    def __init__(self, sheet: Any, old: Area, tables: Mapping[str, Area], new: Page) -> None:
        self.sheet, self.old, self.tables, self.new = sheet, old, tables, new
        self.moves = shifts(tables, {block.name: block.area for block in new.blocks if block.name})
        self.width = max(old.right, paint.extent(new).right) + 1

    def _is_ours(self, row: int, column: int) -> bool:
        """Titles and notes are in the first column; all else is in a table."""
        if column == LEFT and row <= self.old.bottom:
            return True
        return any(_holds(area, row, column) for area in self.tables.values())

    def _users_cells(self) -> Iterator[tuple[int, int]]:
        """What the user added within the page's columns: any formula, and any value outside our own cells."""
        bottom = area_of(self.sheet.used_range).bottom
        cells = range_of(self.sheet, Area(self.new.name, 0, 0, bottom + 1, self.width))
        for r, row in enumerate(rows_from_excel(cells.formula)):
            for c, entry in enumerate(row):
                if entry in ("", None):
                    continue
                if not self._is_ours(r, c) or (str(entry).startswith("=") and cells[r, c].value != entry):
                    yield r, c

    def check(self) -> None:
        """Raise if the run would overwrite anything of the user's."""
        for table in self.sheet.tables:
            if table.range.column <= self.width:
                raise InputError(
                    f"Sheet {self.new.name}: the Excel table {table.name} stands among the results. "
                    "Choose Table Design, Convert to Range, and run again."
                )
        areas, lost = painted(self.new), []
        for row, column in self._users_cells():
            now = moved_row(row, self.moves)
            if now is None or self._is_ours(row, column) or any(_holds(area, now, column) for area in areas):
                lost.append(cell_address(row, column))
        if lost:
            raise InputError(
                f"Sheet {self.new.name}: the results would overwrite your own entries in "
                f"{listing(lost, _SHOWN_CELLS)}. Move them to a sheet of yours, and run again."
            )

    def make_room(self) -> None:
        """Move the earlier tables, then empty them."""
        native.remove_filter(self.sheet)  # Excel would leave the rows that it hides as they are
        range_of(self.sheet, self.old).unmerge()
        for shift in self.moves:
            rows = Area(self.new.name, shift.row, 0, abs(shift.count), self.width)
            if shift.count > 0:
                range_of(self.sheet, rows).insert("down")
                range_of(self.sheet, rows).clear()
            else:
                range_of(self.sheet, rows).delete("up")
        lines = self._moved(replace(self.old, left=LEFT, width=1))
        for area in filter(None, (lines, *map(self._moved, self.tables.values()))):
            range_of(self.sheet, area).clear()

    def _moved(self, area: Area) -> Area | None:
        rows = [
            now for row in range(area.top, area.bottom + 1) if (now := moved_row(row, self.moves)) is not None
        ]
        return replace(area, top=rows[0], height=rows[-1] - rows[0] + 1) if rows else None

    def copy_from(self, draft: Any) -> None:
        """Block by block, so that the user's cells between them stay."""
        for area in painted(self.new):
            range_of(draft, area).copy(range_of(self.sheet, area))
