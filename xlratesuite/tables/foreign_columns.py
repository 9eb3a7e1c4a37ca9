"""The columns beside rates that hold something else: volumes, counts, statuses and index levels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.headers import parted_by_case, says
from xlratesuite.tables.cells.units import stated_unit
from xlratesuite.tables.cells.values import has_own_unit, normalise, parse_number

FOREIGN_WORDS = (
    "volumes?|turnover|numbers?|nombre|nb|no_of|counts?|status|statut|open_interest|"
    "footnotes?|revision_indicator|flags?|comments?|"
    "(thousand|million|billion|millier|milliard)s?|index_(level|value|points?)|niveau_(d_|de_l_)?indice|"
    "^ind(ex|ice)(_[0-9_a-z]*100)?$|compounded(_[a-z]+)*_index"
)
_STATISTICS = r"(per)?centiles?|quartiles?|quantiles?|pctl|trim(med|ming)?|weighted|median"
_COUNTED = "numbers?|nombre|counts?|shares?|flags?|status|(thousand|million|billion|millier|milliard)s?"
_RANKS = r"\w*centile\d*s?|quartiles?|quantiles?|pctl"
# Rates that are only weighted or ranked by volume.
_OF_RATES = re.compile("volume_weighted|weighted_by_volume|percentile_of_volume|pondere_par_(les?_)?volumes?")
_RATES = "rates?|taux|yields?|rendements?|spreads?|[a-z]*ibor|eonia|estr|sofr|sonia|saron|ois|swaps?"
_PRICES = "prices?|prix|cours|close"
_LARGEST_RATE = 25.0  # of a series that says nothing of itself, in percent
_LARGEST_COUNT = 5_000  # larger whole numbers with no name may be an equity index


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
        return self.has_tenor or self.has_unit or self.says(_RATES) or self.is_statistic_of_rates

    @property
    def is_statistic_of_rates(self) -> bool:
        """`Rate at trim volume` is a rate, and so is `25th percentile`. `Trimmed volume` is a volume."""
        labels = [parted_by_case(label) for label in self.labels]
        is_ranked = any(says(label, _RANKS) for label in labels)
        is_of_rates = any(says(label, _STATISTICS) and says(label, _RATES) for label in labels)
        is_counted = any(says(label, _COUNTED) for label in labels)
        return (is_ranked or is_of_rates) and not is_counted and (self.has_unit or self.size <= _LARGEST_RATE)

    @property
    def is_named_foreign(self) -> bool:
        return (self.says(FOREIGN_WORDS) and not self.is_statistic_of_rates) or self.is_index_level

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
    """The places of the foreign ones. There are none unless the rest are rates.

    A column is foreign by its name, such as `volume`; or because it holds whole numbers beside decimals.
    """
    named = [column for column in columns if column.is_named_foreign]
    rest = [column for column in columns if column not in named and column.values.size]
    counts = _counts_beside_decimals(rest)
    if not _are_rates([column for column in rest if column not in counts], counts):
        return []
    return [i for i, column in enumerate(columns) if column in named or column in counts]


def _counts_beside_decimals(columns: list[NumberColumn]) -> list[NumberColumn]:
    """`12, 15, 9` is a count beside `2.1, 2.3, 2.2`. Where all are whole, they may be basis points."""
    if all(column.is_whole for column in columns):
        return []
    return [column for column in columns if column.is_count]


def _are_rates(columns: list[NumberColumn], counts: list[NumberColumn]) -> bool:
    """They are if one says so. Else they are unless they, or the whole numbers beside them, may be prices."""
    if any(column.is_rate for column in columns):
        return True
    may_be_prices = any(column.size > _LARGEST_RATE or column.says(_PRICES) for column in columns)
    return bool(columns) and not may_be_prices and not any(column.size > _LARGEST_COUNT for column in counts)
