"""Where a book's rows came from: the cells that messages name, and what was left out on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xlratesuite.arrays import Bools, Ints
from xlratesuite.messages import Place
from xlratesuite.tables.cells import Cells


class Omission(NamedTuple):
    reason: str
    rows: Ints  # as the sheet or the file numbers them
    amount: float | None  # of their balances, where those are numbers


@dataclass(frozen=True, eq=False)
class TableSource:
    """One extract. `address` has its name and position but none of its rows, which may be millions.

    `rows` are the places in it of the rows that were read; a trade's `source_row` is a place among those.
    `given` tells which of them fill each column, and `dated` which do so with a date. `multiple` is 1,000 if
    its amounts are headed in thousands. `fills` hold each value that the mapping fills in, with the rows that
    took it. The `overdue` rows are at or past their maturity.
    """

    address: Cells
    origins: Mapping[str, tuple[str, ...]]  # the headers under which each term may have stood
    places: Mapping[str, int]
    rows: Ints
    given: Mapping[str, Bools]
    dated: Mapping[str, Bools]
    left_out: tuple[Omission, ...]
    unused: tuple[str, ...]
    multiple: float = 1.0
    fills: Mapping[str, tuple[str, Bools]] = field(default_factory=dict)
    overdue: Bools | None = None
    offsets: bool = (
        False  # whether a negative amount turned a row that was filled as a liability into an asset
    )

    def where(self, row: int, term: str) -> Place:
        names = [name for name in self.origins.get(term, (term,)) if name in self.places]
        name = next((name for name in names if self.given[name][row]), names[0] if names else "")
        return self.address.where(int(self.rows[row]), self.places.get(name, 0))

    def header(self, term: str) -> str:
        return term

    @property
    def omitted(self) -> int:
        return sum(one.rows.size for one in self.left_out)

    def row_number(self, row: int) -> int:
        return self.address.top + int(self.rows[row]) + 1
