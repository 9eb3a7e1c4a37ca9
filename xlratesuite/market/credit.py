"""A name's chance of default over time, from CDS spreads or from cumulative default probabilities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import period_times, tenor_label

_PREMIUM_BASIS = 365 / 360
_HIGHEST_HAZARD = 20.0


class QuoteError(InputError):
    """Quotes that no hazard rate fits. `places` are their positions, one for each problem."""

    def __init__(self, faults: dict[int, str]) -> None:
        super().__init__(*faults.values())
        self.places = tuple(faults)


@dataclass(frozen=True, eq=False)
class CreditCurve:
    """`hazards[k]` is the default rate up to `times[k]`; the last one goes on for ever.

    `hazard_doubles_at` is the rise in what the name owes us that doubles its hazard rate; negative, the fall.
    """

    times: Floats
    hazards: Floats
    lgd: float
    hazard_doubles_at: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.lgd <= 1:
            raise InputError(f"The loss given default is {self.lgd:g}. Give a share above 0 and up to 1.")

    def survival(self, time: ArrayLike) -> Floats:
        starts = np.append(0.0, self.times[:-1])
        spans = np.append(np.diff(starts), np.inf)
        return np.exp(
            -(np.clip(np.asarray(time)[..., None] - starts, 0.0, spans) * self.hazards).sum(axis=-1)
        )

    def defaults(self, times: Floats) -> Floats:
        """The chance of a default between each time and the next."""
        return -np.diff(self.survival(times))

    def par_spread(self, maturity: float, curve: Curve) -> float:
        """Of a CDS with quarterly ACT/360 premiums, accrued to a default that falls in mid-period."""
        times = period_times(0.0, maturity, 4)
        lost = self.defaults(times) * curve.discount((times[1:] + times[:-1]) / 2)
        kept = self.survival(times[1:]) * curve.discount(times[1:])
        return float(self.lgd * lost.sum() / (_PREMIUM_BASIS * np.diff(times) @ (kept + lost / 2)))


def from_spreads(tenors: Sequence[float], spreads: Sequence[float], lgd: float, curve: Curve) -> CreditCurve:
    """Bootstrap the hazard rates that give each CDS its spread. Tenors increase."""
    from scipy.optimize import brentq

    times: list[float] = []
    hazards: list[float] = []

    def gap(hazard: float, tenor: float, spread: float) -> float:
        trial = CreditCurve(np.array([*times, tenor]), np.array([*hazards, hazard]), lgd)
        return trial.par_spread(tenor, curve) - spread

    faults = {}
    for place, quote in enumerate(zip(tenors, spreads, strict=True)):
        named = f"the {tenor_label(quote[0])} spread of {quote[1] * 1e4:,.1f} bp"
        if (excess := gap(0.0, *quote)) > 0:
            faults[place] = (
                f"{named} implies a negative hazard rate: it must be at least "
                f"{(quote[1] + excess) * 1e4:,.1f} bp. Correct it, or the shorter spreads."
            )
        elif gap(_HIGHEST_HAZARD, *quote) < 0:
            faults[place] = f"{named} is more than a certain default would cost. Check its unit and the LGD."
        else:
            hazards.append(brentq(gap, 0.0, _HIGHEST_HAZARD, args=quote, xtol=1e-15))
            times.append(quote[0])
    if faults:
        raise QuoteError(faults)
    return CreditCurve(np.array(times), np.array(hazards), lgd)


def from_probabilities(tenors: Sequence[float], probabilities: Sequence[float], lgd: float) -> CreditCurve:
    """From the chance of a default by each tenor. Tenors increase."""
    faults, highest = {}, 0.0
    for place, (tenor, probability) in enumerate(zip(tenors, probabilities, strict=True)):
        named = f"the {tenor_label(tenor)} default probability of {probability:.3%}"
        if probability >= 1:
            faults[place] = f"{named} leaves no survivor. Give less than 100%."
        elif probability < highest:
            faults[place] = (
                f"{named} implies a negative hazard rate: it must be at least {highest:.3%}. "
                "Give cumulative probabilities."
            )
        else:
            highest = probability
    if faults:
        raise QuoteError(faults)
    integrals = [0.0, *(-math.log1p(-probability) for probability in probabilities)]
    return CreditCurve(np.array(tenors, dtype=float), np.diff(integrals) / np.diff([0.0, *tenors]), lgd)
