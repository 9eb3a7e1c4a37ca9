"""The core of deposits with no maturity, under each of the four methods.

basel: the caps of Basel's standardised framework. internal: the bank's own figures, under the cap on their
mean in paragraph 111 of EBA/GL/2022/14. eu_standard and eu_simplified: Articles 8 and 25 of Commission
Delegated Regulation (EU) 2024/857.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from xlratesuite.instruments.accounts import Deposit
from xlratesuite.instruments.trades import Trades

DepositMethod = Literal["internal", "basel", "eu_standard", "eu_simplified"]
DEPOSIT_METHODS: tuple[DepositMethod, ...] = get_args(DepositMethod)
MEAN_LIFE_CAP = 5.0  # years, of a currency's deposits, core and non-core together

# How short rates move: in the base case, and in each of the six scenarios.
STILL, RISE, FALL = range(3)
SHORT_RATES = (RISE, FALL, FALL, RISE, RISE, FALL)

# The caps on the core's share and on its mean life in years. A financial customer's deposit has no core.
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
        share, life = trades.core_share, trades.core_life
        if self.method == "internal":
            mean = mean_life(trades)
            over = self.cap is not None and mean > self.cap * (1 + 1e-12)
            return trades.with_columns(core_life=life * self.cap / mean) if self.cap and over else trades
        names, codes = trades.category.values, trades.category.codes
        if self.method == "eu_simplified":
            table = np.array([SIMPLIFIED.get(name, (0.0, 0.0, 0.0, np.nan)) for name in names])[codes]
            share, life = table[:, short_rates], np.where(np.isnan(table[:, 3]), life, table[:, 3] / 2)
        else:
            most, longest = np.array([CAPS.get(name, (0.0, np.inf)) for name in names])[codes].T
            factor = self.factors[short_rates] if self.method == "eu_standard" else 1.0
            share, life = np.minimum(factor * share, most), np.minimum(life, longest)
        return trades.with_columns(core_share=share, core_life=life)


def mean_life(trades: Trades) -> float:
    """Of the deposits, weighted by balance. What is not core counts for 0."""
    rows = trades.is_a(Deposit)
    sizes = np.abs(trades.balance[rows])
    return float(sizes @ (trades.core_share * trades.core_life)[rows] / (sizes.sum() or 1.0))
