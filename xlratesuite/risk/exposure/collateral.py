"""The terms of a credit support annex, and the margin calls that they lead to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError

DAY = 1 / 365


@dataclass(frozen=True)
class Collateral:
    """Amounts that we hold are positive. A side with an infinite threshold never posts. Periods are years.

    `balance` is the variation margin held today; left out, it is what today's value calls for. The amounts,
    and the cash that is posted, are in `currency`; blank, that is the reporting one.
    """

    threshold: float = 0.0
    own_threshold: float = 0.0
    minimum_transfer: float = 0.0
    independent_amount: float = 0.0
    remargin_period: float = DAY
    close_out_period: float = 14 * DAY
    balance: float | None = None
    currency: str = ""

    def __post_init__(self) -> None:
        for name in ("threshold", "own_threshold", "minimum_transfer", "remargin_period", "close_out_period"):
            if not getattr(self, name) >= 0:
                raise InputError(f"{name} is {getattr(self, name):g}. Give 0 or more.")

    @property
    def lag(self) -> float:
        """The margin period of risk: from the last call that was met to the close-out (Basel's F + N - 1)."""
        return self.close_out_period + max(self.remargin_period - DAY, 0.0)


class Accounts:
    """The collateral accounts of some netting sets, a row each, along all paths. Calls come in time order."""

    def __init__(self, terms: Sequence[Collateral]) -> None:
        def column(name: str) -> Floats:
            values = (getattr(one, name) for one in terms)
            return np.array([math.nan if value is None else value for value in values])[:, None]

        self._theirs, self._ours = column("threshold"), column("own_threshold")
        self._minimum, self._independent = column("minimum_transfer"), column("independent_amount")
        self._opening = column("balance")
        self._balance = self._opening

    def required(self, values: Floats) -> Floats:
        """The variation margin that these values call for."""
        return np.maximum(values - self._theirs, 0.0) - np.maximum(-values - self._ours, 0.0)

    def call(self, values: Floats, today: bool = False) -> Floats:
        """All the collateral held after a call on these values. Today's known balance is taken as it is."""
        required = self.required(values)
        if today:
            self._balance = np.where(np.isnan(self._opening), required, self._opening)
        else:
            small = np.abs(required - self._balance) < self._minimum * (1 - 1e-9)
            self._balance = np.where(small, self._balance, required)
        return self._balance + self._independent
