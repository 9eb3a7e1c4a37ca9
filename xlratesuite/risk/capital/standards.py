"""The supervisory figures of SA-CCR and BA-CVA. Each is dated, and names its paragraph."""

import datetime
from dataclasses import dataclass

SOURCE = "Basel Framework, CRE52 and MAR50"
IN_FORCE = datetime.date(2023, 1, 1)  # of the versions of those chapters

ALPHA = 1.4  # CRE52.1, MAR50.15
MULTIPLIER_FLOOR = 0.05  # CRE52.23
DISCOUNT_RATE = 0.05  # continuous; CRE52.34, MAR50.15

BUSINESS_DAYS_A_YEAR = 250  # CRE52.49
LEAST_DAYS = 10  # business days: the floor of a duration, a maturity and a close-out; CRE52.34, 52.48, 52.50
LARGE_SET, LARGE_SET_DAYS = 5000, 20  # above so many trades, the floor of the close-out; CRE52.51
MARGINED_SCALE = 1.5  # CRE52.52

BUCKET_EDGES = (1.0, 5.0)  # years to the end; both edges belong to the middle bucket. CRE52.57
BUCKET_CORRELATIONS = ((1.0, 0.7, 0.3), (0.7, 1.0, 0.7), (0.3, 0.7, 1.0))  # half of CRE52.57's 1.4 and 0.6


@dataclass(frozen=True)
class AssetClass:
    """A row of CRE52.72. Only shares have a `correlation`, which is with their one common factor."""

    name: str
    factor: float
    volatility: float
    correlation: float | None = None


RATES = AssetClass("rates", 0.005, 0.5)
# Each pair of indices is a hedging set of its own, at half the factor of rates: CRE52.
BASIS = AssetClass("rates, basis", RATES.factor / 2, RATES.volatility)
FX = AssetClass("FX", 0.04, 0.15)
SHARE = AssetClass("equity", 0.32, 1.2, 0.5)
SHARE_INDEX = AssetClass("equity index", 0.2, 0.75, 0.8)
ASSET_CLASSES = (RATES, FX, SHARE, SHARE_INDEX)
RATE_CLASSES = (RATES, BASIS)
HEDGING_ORDER = (*RATE_CLASSES, FX, SHARE, SHARE_INDEX)

CVA_CORRELATION = 0.5  # MAR50.14
CVA_SCALAR = 0.65  # MAR50.14
LEAST_CVA_MATURITY = 1.0  # years; our reading of MAR50.15, which refers to CRE32
RWA_MULTIPLE = 12.5  # risk-weighted assets for a unit of capital; MAR50.1

GRADES = ("investment", "other")  # the second is high yield, or not rated
# MAR50.16: a weight for each of GRADES.
RISK_WEIGHTS = {
    "sovereign": (0.005, 0.02),
    "local_government": (0.01, 0.04),
    "financial": (0.05, 0.12),
    "materials": (0.03, 0.07),
    "consumer": (0.03, 0.085),
    "technology": (0.02, 0.055),
    "health_and_utilities": (0.015, 0.05),
    "other": (0.05, 0.12),
}
