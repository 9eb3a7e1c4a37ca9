"""The columns beside rates that hold something else: volumes, counts, statuses and index levels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.units import stated_unit
from xlratesuite.tables.cells.values import has_own_unit, normalise, parse_number

FOREIGN_WORDS = (
    "volumes?|turnover|numbers?|nombre|nb|no_of|counts?|status|statut|open_interest|"
    "footnotes?|revision_indicator|flags?|comments?|"
    "(thousand|million|billion|millier|milliard)s?|index_(level|value|points?)|niveau_(d_|de_l_)?indice|"
    "^ind(ex|ice)(_[0-9_a-z]*100)?$|compounded(_[a-z]+)*_index"
)
# Rates that are only weighted or ranked by volume.
_OF_RATES = re.compile("volume_weighted|weighted_by_volume|percentile_of_volume|pondere_par_(les?_)?volumes?")
_RATES = "rates?|taux|yields?|rendements?|spreads?|[a-z]*ibor|eonia|estr|sofr|sonia|saron|ois|swaps?"
_PRICES = "prices?|prix|cours|close"
_LARGEST_RATE = 25.0  # of a series that says nothing of itself, in percent


@dataclass(frozen=True, eq=False)
class NumberColumn:
    """`values` are its numbers alone. `has_unit` is from a label or a cell's own sign."""

    labels: Sequence[str]
    values: Floats
    has_tenor: bool
    has_unit: bool

    @classmethod
    def of(cls, labels: Sequence[str], cells: Sequence[Cell], has_tenor: bool = False) -> "NumberColumn":
        values = np.array(
            [cell if type(cell) is float else parse_number(cell) for cell in cells], dtype=float
        )
        has_unit = bool(stated_unit(labels)) or any(has_own_unit(cell) for cell in cells if type(cell) is str)
        return cls(labels, values[np.isfinite(values)], has_tenor, has_unit)

    def says(self, words: str) -> bool:
        return any(says(_OF_RATES.sub("", normalise(label[:500])), words) for label in self.labels)

    @property
    def is_whole(self) -> bool:
        return bool(self.values.size and not (self.values % 1).any())

    @property
    def size(self) -> float:
        return float(np.median(np.abs(self.values))) if self.values.size else 0.0

    @property
    def is_rate(self) -> bool:
        """By what it says of itself."""
        return self.has_tenor or self.has_unit or self.says(_RATES)

    @property
    def is_count(self) -> bool:
        """A few round rates under a currency's code are still rates."""
        coded = any(label.upper() in CURRENCIES for label in self.labels)
        return self.is_whole and self.values.size > 1 and not (self.is_rate or coded)

    @property
    def is_index_level(self) -> bool:
        """A ticker may end in Index too, but a rate neither stands at 100 nor climbs every day."""
        steps = np.diff(self.values)
        steady = steps.size > 1 and self.size > 0.9 and bool((steps > 0).all() or (steps < 0).all())
        named = self.says("index|indice") and not (self.has_tenor or self.has_unit)
        return named and (self.size > _LARGEST_RATE or (steady and np.abs(steps).max() < 0.001 * self.size))

    @property
    def changes(self) -> bool:
        return bool(self.values.size and np.ptp(self.values))


def foreign_columns(columns: Sequence[NumberColumn]) -> list[int]:
    """The places of the foreign ones. There are none unless the rest are rates."""
    named = [i for i, one in enumerate(columns) if one.says(FOREIGN_WORDS) or one.is_index_level]
    rest = [one for i, one in enumerate(columns) if i not in named]
    decimals = any(one.values.size and not one.is_whole for one in rest)
    found = [i for i, one in enumerate(columns) if i in named or (decimals and one.is_count)]
    kept = [one for i, one in enumerate(columns) if i not in found and one.values.size]
    if any(one.is_rate for one in kept):
        return found
    unnamed = [columns[i] for i in found if i not in named]
    prices = any(one.size > _LARGEST_RATE or one.says(_PRICES) for one in kept)
    return [] if not kept or prices or any(one.size > 5_000 for one in unnamed) else found
