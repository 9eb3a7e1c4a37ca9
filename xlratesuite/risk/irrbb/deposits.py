"""The core of deposits with no maturity, under each of the four methods.

basel: the caps of Basel's standardised framework. internal: the bank's own figures, under the cap on their
mean in paragraph 111 of EBA/GL/2022/14. eu_standard and eu_simplified: Articles 8 and 25 of Commission
Delegated Regulation (EU) 2024/857.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.accounts import Deposit
from xlratesuite.instruments.trades import Trades

DepositMethod = Literal["internal", "basel", "eu_standard", "eu_simplified"]
DEPOSIT_METHODS: tuple[DepositMethod, ...] = get_args(DepositMethod)
MEAN_LIFE_CAP = 5.0  # years, of a currency's deposits, core and non-core together
_ROUNDING = 1 + 1e-12  # a mean that equals its cap is within it

# How short rates move: in the base case, and in each of the six scenarios.
STILL, RISE, FALL = range(3)
SHORT_RATES = (RISE, FALL, FALL, RISE, RISE, FALL)

# The caps on a category's core share, and on its mean life in years. A financial deposit has no core.
CAPS = {"retail_transactional": (0.9, 5.0), "retail_other": (0.7, 4.5), "wholesale": (0.5, 4.0)}
# The prescribed share as short rates stay, rise and fall; then the years over which the core runs off.
SIMPLIFIED = {
    "retail_transactional": (0.6923, 0.4846, 0.9, 5.0),
    "retail_other": (0.5385, 0.3769, 0.7, 4.5),
    "wholesale": (0.3846, 0.2692, 0.5, 4.0),
}


@dataclass(frozen=True)
class DepositRule:
    """`cap` bounds the mean life under `internal`. `factors` multiply the share under `eu_standard`."""

    method: DepositMethod = "basel"
    cap: float | None = None
    factors: tuple[float, float, float] = (1.0, 0.8, 1.2)

    @property
    def follows_scenario(self) -> bool:
        return self.method in ("eu_standard", "eu_simplified")

    def applied(self, trades: Trades, short_rates: int = STILL) -> Trades:
        """One currency's trades, with the cores that count."""
        if not trades.is_a(Deposit).any():
            return trades
        if self.method == "internal":
            return _within_mean_life(trades, self.cap)
        if self.method == "eu_simplified":
            return _prescribed(trades, short_rates)
        factor = self.factors[short_rates] if self.method == "eu_standard" else 1.0
        return _within_category_caps(trades, factor)


def _mean(values: Floats, weights: Floats) -> float:
    return float(weights @ values / (weights.sum() or 1.0))


def _scaled_to(cap: float, values: Floats, weights: Floats) -> Floats:
    """The values, all scaled down alike if their weighted mean passes the cap."""
    mean = _mean(values, weights)
    return cap * (values / mean) if mean > cap * _ROUNDING else values


def under_mean_life_cap(trades: Trades) -> Bools:
    """The deposits that the bank owes, but for a financial customer's that has no core.

    Reserves at the central bank, entered as a deposit that is an asset, would otherwise shorten the mean.
    """
    owed = trades.is_a(Deposit) & (trades.balance < 0)
    overnight_financial = (trades.category == "financial") & (trades.core_share == 0)
    return owed & ~overnight_financial


def mean_life(trades: Trades) -> float:
    """Of the deposits that the cap concerns, weighted by balance. What is not core counts for 0."""
    rows = under_mean_life_cap(trades)
    return _mean((trades.core_share * trades.core_life)[rows], np.abs(trades.balance[rows]))


def _within_mean_life(trades: Trades, cap: float | None) -> Trades:
    mean = mean_life(trades)
    if not cap or mean <= cap * _ROUNDING:
        return trades
    lives = np.where(under_mean_life_cap(trades), trades.core_life * cap / mean, trades.core_life)
    return trades.with_columns(core_life=lives)


def _prescribed(trades: Trades, short_rates: int) -> Trades:
    no_core = (0.0, 0.0, 0.0, np.nan)
    by_category = np.array([SIMPLIFIED.get(name, no_core) for name in trades.category.values])
    table = by_category[trades.category.codes]
    run_off_years = table[:, 3]
    lives = np.where(np.isnan(run_off_years), trades.core_life, run_off_years / 2)
    return trades.with_columns(core_share=table[:, short_rates], core_life=lives)


def _within_category_caps(trades: Trades, factor: float) -> Trades:
    """The caps bind each category's averages, so it does not matter how a category is cut into rows.

    For the same reason, a factor above 1 may take one row's share above 100%. The category's share never
    passes its cap. Deposits that are assets are averaged apart from those that the bank owes.
    """
    shares = factor * trades.core_share
    lives = trades.core_life.copy()
    deposits = trades.is_a(Deposit)
    owed = np.signbit(trades.balance)
    for category in trades.category.values:
        in_category = deposits & (trades.category == category)
        if category not in CAPS:
            shares[in_category] = 0.0
            continue
        share_cap, life_cap = CAPS[category]
        for rows in (in_category & owed, in_category & ~owed):
            sizes = np.abs(trades.balance[rows])
            shares[rows] = _scaled_to(share_cap, shares[rows], sizes)
            lives[rows] = _scaled_to(life_cap, lives[rows], sizes * shares[rows])
    return trades.with_columns(core_share=shares, core_life=lives)
