"""Where a book's rows came from: the cells that messages name, and what was left out on the way."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xlratesuite.arrays import Bools, Ints
from xlratesuite.messages import Place
from xlratesuite.tables.cells import Cells

# The columns in which a term of `Trades` may have been given. A message names the first that a row fills.
ORIGINS = {
    "notional": ("notional", "balance", "principal"),
    "balance": ("balance", "notional", "principal"),
    "start": ("start", "expiry"),
    "maturity": ("maturity", "expiry", "term", "core_life", "date"),
    "rate": ("rate", "strike"),
    "cap": ("cap", "rate", "strike"),
    "floor": ("floor", "rate", "strike"),
    "direction": ("direction", "position"),
    "fixing": ("fixing", "index", "start"),
    "second_fixing": ("second_fixing", "second_index"),
    "frequency": ("fixed_frequency", "float_frequency", "frequency"),
    "float_frequency": ("float_frequency", "frequency"),
    "type": ("type", "indexed"),
    "product": ("type",),
    "callable_from": ("callable_from", "type"),
    "break_time": ("break",),
    "schedule": ("amortisation",),
    "flows": ("principal",),
}


class Omission(NamedTuple):
    reason: str
    rows: Ints  # as the sheet or the file numbers them
    amount: float | None  # of their balances, where those are numbers


@dataclass(frozen=True, eq=False)
class TableSource:
    """One extract. `address` has its name and position but none of its rows, which may be millions.

    `rows` are the places in it of the rows that were read; a trade's `source_row` is a place among those.
    `given` tells which of them fill each column, and `dated` which do so with a date. `multiple` is 1,000 if
    its amounts are headed in thousands.
    """

    address: Cells
    places: Mapping[str, int]
    rows: Ints
    given: Mapping[str, Bools]
    dated: Mapping[str, Bools]
    left_out: tuple[Omission, ...]
    unused: tuple[str, ...]
    multiple: float = 1.0

    def where(self, row: int, term: str) -> Place:
        names = [name for name in ORIGINS.get(term, (term,)) if name in self.places]
        name = next((name for name in names if self.given[name][row]), names[0] if names else "")
        return self.address.where(int(self.rows[row]), self.places.get(name, 0))

    def header(self, term: str) -> str:
        return term

    @property
    def omitted(self) -> int:
        return sum(one.rows.size for one in self.left_out)

    def row_number(self, row: int) -> int:
        return self.address.top + int(self.rows[row]) + 1
