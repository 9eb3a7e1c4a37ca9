"""Putting new results on a sheet that holds earlier ones, and perhaps the user's own cells."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from xlratesuite.errors import InputError, listing
from xlratesuite.excel.live import native, paint
from xlratesuite.excel.live.formulas import rows_from_excel
from xlratesuite.excel.live.open_book import area_of, range_of
from xlratesuite.tables.cells import cell_address
from xlratesuite.workbook import watch
from xlratesuite.workbook.layout import LEFT
from xlratesuite.workbook.page import Area, Page

_SHOWN_CELLS = 5
Undo = list[Callable[[], object]]  # to be called from the last to the first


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


def with_spare_rows(area: Area, spare: Sequence[Shift]) -> list[tuple[Area, Area]]:
    """An area of the new page in pieces, each with its place while the `spare` rows have yet to be deleted.

    `spare` is from the top down, in the new page's rows.
    """
    cuts = [area.top, *(gap.row for gap in spare if area.top < gap.row <= area.bottom), area.bottom + 1]
    pieces = [
        replace(area, top=top, height=stop - top) for top, stop in itertools.pairwise(cuts) if stop > top
    ]
    return [
        (piece, replace(piece, top=piece.top - sum(gap.count for gap in spare if gap.row <= piece.top)))
        for piece in pieces
    ]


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
    """`old` is all that the earlier run painted, and `tables` are its named tables.

    Each change adds its reverse to an `Undo`. Rows are deleted last of all, since the user's references to
    them cannot be brought back; until then they are spare.
    """

    def __init__(self, sheet: Any, old: Area, tables: Mapping[str, Area], new: Page) -> None:
        self.sheet, self.old, self.tables, self.new = sheet, old, tables, new
        self.moves = shifts(tables, {block.name: block.area for block in new.blocks if block.name})
        self.width = max(old.right, paint.extent(new).right) + 1
        self.inserts = [shift for shift in self.moves if shift.count > 0]
        self.spare = [
            Shift(shift.row + sum(above.count for above in self.moves[i + 1 :]), shift.count)
            for i, shift in enumerate(self.moves)
            if shift.count < 0
        ][::-1]
        self.filled_rows = {row for area in tables.values() for row in range(area.top, area.bottom + 1)}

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
                if self._is_ours(r, c):
                    self.filled_rows.add(r)
                if c == LEFT and watch.PREFIX in str(entry):  # our alert for changed inputs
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

    def _bands(self) -> Iterator[Area]:
        """The runs of rows that hold earlier results. Copying the rows between would copy their charts."""
        for _, run in itertools.groupby(enumerate(sorted(self.filled_rows)), lambda pair: pair[1] - pair[0]):
            rows = [row for _, row in run]
            yield Area(self.new.name, rows[0], 0, len(rows), self.width)

    def _merges(self) -> list[Area]:
        """Text runs on from a title or a note, or from a table's last column."""
        in_tables = {row for area in self.tables.values() for row in range(area.top, area.bottom + 1)}
        columns = [Area(self.new.name, row, LEFT) for row in sorted(self.filled_rows - in_tables)]
        columns += [replace(area, left=area.right, width=1) for area in self.tables.values()]
        return [merge for column in columns for merge in self._merges_in(column)]

    def _merges_in(self, column: Area) -> list[Area]:
        cells = range_of(self.sheet, column)
        if cells.merge_cells is False:  # neither True nor False where only some are
            return []
        if column.height == 1:
            return [area_of(cells.merge_area)]
        half = column.height // 2
        lower = replace(column, top=column.top + half, height=column.height - half)
        return self._merges_in(replace(column, height=half)) + self._merges_in(lower)

    def _merge(self, areas: Sequence[Area]) -> None:
        with suppress(Exception):  # the figures are whole without it
            for area in areas:
                range_of(self.sheet, area).merge()

    def back_up(self, backup: Any, undo: Undo) -> None:
        native.remove_filter(self.sheet)  # Excel would neither copy nor change the rows that it hides
        merges = self._merges()
        range_of(self.sheet, self.old).unmerge()
        undo.append(functools.partial(self._merge, merges))
        for band in self._bands():
            range_of(self.sheet, band).copy(range_of(backup, band))

    def _restore(self, backup: Any, bands: Sequence[Area]) -> None:
        for band in bands:
            range_of(backup, band).copy(range_of(self.sheet, band))

    def _rows(self, row: int, count: int) -> Any:
        return range_of(self.sheet, Area(self.new.name, row, 0, abs(count), self.width))

    def make_room(self, backup: Any, undo: Undo) -> None:
        """Move the earlier tables down where others grow, then empty them."""
        bands = list(self._bands())
        self._restore(backup, bands[:1])  # changes nothing, and shows that there is a way back
        undo.append(lambda: self._restore(backup, bands))
        for shift in self.inserts:
            self._insert(shift.row, shift.count)
            undo.append(functools.partial(self._delete, shift.row, shift.count))
            self._rows(shift.row, shift.count).clear()
        for area in (replace(self.old, left=LEFT, width=1), *self.tables.values()):
            top, bottom = (moved_row(row, self.inserts) or 0 for row in (area.top, area.bottom))
            self._clear(replace(area, top=top, height=bottom - top + 1))

    def _delete(self, row: int, count: int) -> None:
        self._rows(row, count).delete("up")

    def copy_from(self, draft: Any, undo: Undo) -> None:
        """Block by block, so that the user's cells between them stay."""
        for area in painted(self.new):
            for piece, place in with_spare_rows(area, self.spare):
                range_of(draft, piece).copy(range_of(self.sheet, place))
                undo.append(functools.partial(self._clear, place))

    def _clear(self, area: Area) -> None:
        range_of(self.sheet, area).clear()

    def placed(self, area: Area) -> Area:
        """Where an area of the new page lies, with any spare rows inside it."""
        places = [place for _, place in with_spare_rows(area, self.spare)]
        return replace(places[0], height=places[-1].bottom - places[0].top + 1)

    def close_up(self, undo: Undo) -> None:
        """Delete the spare rows. Excel moves the defined names along."""
        for gap in self.spare:
            self._delete(gap.row, gap.count)
            undo.append(functools.partial(self._insert, gap.row, gap.count))

    def _insert(self, row: int, count: int) -> None:
        self._rows(row, count).insert("down")
