"""The reduced basic approach to CVA capital (Basel MAR50.14 to 50.16), which recognises no hedge."""

import math
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.risk.capital import standards


@dataclass(frozen=True)
class Standing:
    """A counterparty's place in the table of risk weights."""

    sector: str
    grade: str

    @property
    def risk_weight(self) -> float:
        return standards.RISK_WEIGHTS[self.sector][standards.GRADES.index(self.grade)]


@dataclass(frozen=True, eq=False)
class BaCva:
    """A counterparty with no risk weight has NaN for its SCVA, and then so has the capital."""

    discounted_life: Floats  # M x DF, by netting set
    scva: Floats  # by counterparty

    @property
    def k_reduced(self) -> float:
        rho = standards.CVA_CORRELATION
        return math.sqrt((rho * self.scva.sum()) ** 2 + (1 - rho**2) * (self.scva**2).sum())

    @property
    def capital(self) -> float:
        return standards.CVA_SCALAR * self.k_reduced

    @property
    def rwa(self) -> float:
        return standards.RWA_MULTIPLE * self.capital


def effective_maturities(sets: Ints, notionals: Floats, maturities: Floats) -> Floats:
    """M of each netting set: its trades' maturities weighted by notional, with a floor and no cap."""
    total = np.bincount(sets, notionals)
    mean = np.divide(
        np.bincount(sets, notionals * maturities), total, out=np.zeros(total.size), where=total > 0
    )
    return np.maximum(mean, standards.LEAST_CVA_MATURITY)


def ba_cva(ead: Floats, maturity: Floats, owners: Ints, risk_weights: Floats) -> BaCva:
    """The first three go by netting set; `owners` are places among the counterparties' `risk_weights`."""
    life = -np.expm1(-standards.DISCOUNT_RATE * maturity) / standards.DISCOUNT_RATE
    return BaCva(life, risk_weights / standards.ALPHA * np.bincount(owners, ead * life, risk_weights.size))
