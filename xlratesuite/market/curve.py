"""A discount curve: log-linear discount factors from (0, 1), so forwards are flat between pillars."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, frozen
from xlratesuite.errors import InputError
from xlratesuite.market.tenor import SAME_TIME, tenor_label

Compounding = Literal["continuous", "annual", "semiannual", "quarterly", "simple"]
_PERIODS = {"annual": 1, "semiannual": 2, "quarterly": 4}


def continuous_rates(times: ArrayLike, rates: ArrayLike, compounding: Compounding) -> Floats:
    """Zero rates in the given compounding, as continuous ones; not finite where a rate has no meaning."""
    rates = np.asarray(rates, dtype=float)
    if compounding == "continuous":
        return rates
    period = np.asarray(times, dtype=float) if compounding == "simple" else 1 / _PERIODS[compounding]
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.log1p(rates * period) / period


@dataclass(frozen=True, eq=False)
class Curve:
    """Continuous zero rates at increasing pillar times.

    Past the last pillar the last forward rate goes on. A caller who must not extrapolate calls `require`.
    """

    times: Floats
    rates: Floats

    def __post_init__(self) -> None:
        times, rates = frozen(self.times), frozen(self.rates)
        if times.ndim != 1 or times.shape != rates.shape or not times.size:
            raise InputError("A curve needs at least one tenor, and one rate for each tenor.")
        if not (np.isfinite(times).all() and (np.diff(times, prepend=0.0) > 0).all()):
            raise InputError("A curve's tenors must be positive, distinct and in increasing order.")
        if not np.isfinite(rates).all():
            bad = tenor_label(times[~np.isfinite(rates)][0])
            raise InputError(f"The curve has no positive discount factor at {bad}. Check that quote.")
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "rates", rates)

    @classmethod
    def from_zero_rates(
        cls, times: ArrayLike, rates: ArrayLike, compounding: Compounding = "continuous"
    ) -> "Curve":
        return cls(frozen(times), continuous_rates(times, rates, compounding))

    @classmethod
    def flat(cls, rate: float, end: float = 100.0) -> "Curve":
        return cls(np.array([end]), np.array([rate]))

    @property
    def end(self) -> float:
        return float(self.times[-1])

    def covers(self, time: ArrayLike) -> np.ndarray:
        return np.asarray(time) <= self.end + SAME_TIME

    def require(self, time: float, what: str) -> None:
        """Refuse to extrapolate for `what`, which ends at `time`."""
        if not self.covers(time):
            raise InputError(
                f"{what} ends at {tenor_label(time)}, past the curve's last tenor, {tenor_label(self.end)}. "
                "Add a longer tenor to the curve, or shorten it."
            )

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        return np.append(0.0, self.times), np.append(0.0, -self.times * self.rates)

    def log_discount(self, time: ArrayLike) -> Floats:
        times, logs = self._knots
        asked = np.asarray(time, dtype=float)
        beyond = np.maximum(asked - times[-1], 0.0)
        return np.interp(asked, times, logs) + beyond * (logs[-1] - logs[-2]) / (times[-1] - times[-2])

    def discount(self, time: ArrayLike) -> Floats:
        return np.exp(self.log_discount(time))

    def zero_rate(self, time: ArrayLike) -> Floats:
        """The continuous zero rate; at time 0, its limit."""
        times = np.maximum(frozen(time), self.times[0])
        return -self.log_discount(times) / times

    def forward_rate(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """The simple forward rate from `start` to `end`."""
        return np.expm1(self.log_discount(start) - self.log_discount(end)) / (frozen(end) - frozen(start))


class Move(Protocol):
    """A change in continuous zero rates. Make it a dataclass, so that a moved curve has a fingerprint."""

    def __call__(self, times: Floats, rates: Floats) -> Floats:
        """What to add at `times`, of any shape. `rates` are those before the move, which a floor needs."""


@dataclass(frozen=True, eq=False)
class LinearMove:
    """Shifts that are linear between increasing tenors and flat outside them."""

    tenors: Floats
    shifts: Floats

    @classmethod
    def parallel(cls, shift: float) -> "LinearMove":
        return cls(np.ones(1), np.array([shift]))

    def __call__(self, times: Floats, rates: Floats) -> Floats:
        return np.interp(times, self.tenors, self.shifts)


@dataclass(frozen=True, eq=False)
class Shifted(Curve):
    """Any curve, shifted ones included, after a move.

    The move is exact at every time. `rates` are the moved ones at the pillars, but between pillars the curve
    is no longer log-linear: ask it for discount factors, and do not rebuild it from `times` and `rates`.
    """

    times: Floats = field(init=False)
    rates: Floats = field(init=False)
    curve: Curve
    move: Move

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", self.curve.times)
        object.__setattr__(self, "rates", frozen(self.zero_rate(self.times)))

    def log_discount(self, time: ArrayLike) -> Floats:
        times = np.maximum(np.asarray(time, dtype=float), 0.0)
        return self.curve.log_discount(times) - times * self.move(times, self.curve.zero_rate(times))

    def zero_rate(self, time: ArrayLike) -> Floats:
        times = np.maximum(np.asarray(time, dtype=float), 0.0)
        rates = self.curve.zero_rate(times)
        return rates + self.move(times, rates)
