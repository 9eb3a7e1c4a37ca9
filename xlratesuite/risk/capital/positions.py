"""Derivatives as SA-CCR sees them: positions, each with an adjusted notional and a supervisory delta."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.column_record import ColumnRecord
from xlratesuite.instruments.labels import Labels
from xlratesuite.risk.capital import standards
from xlratesuite.risk.capital.standards import RATES, AssetClass

SHORTEST = standards.LEAST_DAYS / standards.BUSINESS_DAYS_A_YEAR  # years
_SAME_RATE = 1e-12


@dataclass(frozen=True, eq=False)
class Positions(ColumnRecord):
    """A row a position, in the order of the trades. Times are years; amounts are in the reporting currency.

    `start` and `end` are NaN outside rates; `forward`, `strike` and `expiry` are NaN on a linear position.
    """

    owner: Ints  # the trade's row
    part: Labels[str]  # which of its trade's positions; blank for the only one
    asset_class: Labels[AssetClass]
    underlying: Labels[str]  # a currency, a pair or a share
    notional: Floats  # unsigned
    sign: Floats  # 1 for a payer, a long or a bought option, else -1; turned on an inverted pair
    maturity: Floats  # M
    start: Floats  # S
    end: Floats  # E
    bucket: Ints  # by E: 0, 1 or 2; 0 outside rates
    call: Floats  # 1 for a call, -1 for a put, 0 if linear
    forward: Floats  # F
    strike: Floats  # K
    expiry: Floats  # T; 0 on a caplet that has fixed

    def __len__(self) -> int:
        return self.owner.size

    @classmethod
    def of(cls, owner: Ints, **given: Any) -> "Positions":
        """Each column is an array, `Labels`, or one value for all."""
        blank: dict[str, Any] = dict.fromkeys(("start", "end", "forward", "strike", "expiry"), np.nan)
        given = {"part": "", "bucket": 0, "call": 0.0, **blank, **given}
        for name, value in given.items():
            if isinstance(value, str | AssetClass):
                given[name] = Labels.same(value, owner.size)
            elif not isinstance(value, Labels):
                given[name] = np.broadcast_to(value, owner.shape)
        return cls(owner, **given)

    @property
    def duration(self) -> Floats:
        """The supervisory duration of CRE52.34; NaN outside rates."""
        rate = standards.DISCOUNT_RATE
        return np.maximum((np.exp(-rate * self.start) - np.exp(-rate * self.end)) / rate, SHORTEST)

    @property
    def adjusted(self) -> Floats:
        """d, the adjusted notional."""
        return self.notional * np.nan_to_num(self.duration, nan=1.0)

    def lack_shift(self, shift: float) -> Bools:
        """The rate options whose forward or strike has no logarithm."""
        lowest = np.minimum(self.forward, self.strike) + shift
        return (self.asset_class == RATES) & (self.expiry > 0) & (lowest <= _SAME_RATE)

    def deltas(self, shift: float = 0.0) -> Floats:
        """CRE52.40. A caplet that has fixed takes the limit: 1 in the money, a half at it, 0 out of it."""
        from scipy.special import ndtr

        added, gap = shift * (self.asset_class == RATES), self.forward - self.strike
        deviation = self.asset_class.map(lambda one: one.volatility) * np.sqrt(self.expiry)
        with np.errstate(divide="ignore", invalid="ignore"):
            z = np.log((self.forward + added) / (self.strike + added)) / deviation + deviation / 2
        z = np.where(self.expiry > 0, z, np.where(np.abs(gap) < _SAME_RATE, 0.0, np.copysign(np.inf, gap)))
        option = np.where(self.call < 0, -ndtr(-z), ndtr(z))
        return self.sign * np.where(self.call == 0, 1.0, option) + 0.0
