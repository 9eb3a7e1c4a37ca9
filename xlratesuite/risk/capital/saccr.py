"""SA-CCR (Basel CRE52): from positions to add-ons, and on to each netting set's exposure at default."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.labels import Labels
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.risk.capital import standards
from xlratesuite.risk.capital.positions import SHORTEST, Positions
from xlratesuite.risk.capital.standards import AssetClass

_ROUNDING = 1e-12  # of a sum's terms: what is left below this, once they offset, is nothing


@dataclass(frozen=True)
class Margin:
    """A netting set's collateral, in the reporting currency. What we hold is positive; periods are years.

    A side with an infinite threshold never posts. A `balance` of None is what today's value calls for.
    """

    threshold: float = math.inf
    own_threshold: float = math.inf
    minimum_transfer: float = 0.0
    independent_amount: float = 0.0
    balance: float | None = None
    remargin_period: float = 0.0
    close_out_period: float = 0.0

    def held(self, value: float) -> float:
        """C."""
        called = max(value - self.threshold, 0.0) - max(-value - self.own_threshold, 0.0)
        return (called if self.balance is None else self.balance) + self.independent_amount

    def period_of_risk(self, trades: int) -> int:
        """MPOR, in business days."""
        least = standards.LARGE_SET_DAYS if trades > standards.LARGE_SET else standards.LEAST_DAYS
        close_out, remargin = (
            -(-5 * round(period * DAYS_A_YEAR + 1e-6) // 7)
            for period in (self.close_out_period, self.remargin_period)
        )
        return max(close_out, least) + max(remargin, 1) - 1


@dataclass(frozen=True, eq=False)
class HedgingSets:
    """A row for each currency, pair or share of each netting set, in the order of the netting sets."""

    netting_set: Ints
    asset_class: Labels[AssetClass]
    underlying: Labels[str]
    buckets: Floats  # rows x 3: the sums of D. Outside rates, all is in the first
    effective: Floats  # unsigned, but on a share
    addon: Floats  # likewise

    def by_class(self, count: int) -> Floats:
        """The add-ons of `count` netting sets, a row for each of rates, FX and equity."""
        rho = self.asset_class.map(lambda one: one.correlation or 0.0)
        rates, fx, common, specific = (
            np.bincount(self.netting_set, terms, count)
            for terms in (
                self.addon * self.asset_class.isin(*standards.RATE_CLASSES),
                self.addon * (self.asset_class == standards.FX),
                self.addon * rho,
                self.addon**2 * (1 - rho**2) * (rho > 0),
            )
        )
        return np.array([rates, fx, np.sqrt(common**2 + specific)])


@dataclass(frozen=True, eq=False)
class Exposures:
    """One way to work out every netting set, with its steps by position and by hedging set."""

    maturity_factor: Floats  # MF, by position
    effective: Floats  # D, by position
    hedging_sets: HedgingSets
    addons: Floats  # rates, FX and equity x netting sets
    multiplier: Floats
    rc: Floats

    @property
    def addon(self) -> Floats:
        return np.asarray(self.addons.sum(axis=0))

    @property
    def pfe(self) -> Floats:
        return self.multiplier * self.addon

    @property
    def ead(self) -> Floats:
        return standards.ALPHA * (self.rc + self.pfe)


@dataclass(frozen=True, eq=False)
class Saccr:
    """Arrays go by netting set. Those that only a margined set has are NaN on the others."""

    value: Floats  # V
    collateral: Floats  # C
    uncalled: (
        Floats  # the most that can be owed with no call: threshold + minimum transfer - independent amount
    )
    period_of_risk: Floats  # business days
    margined_ead: Floats
    unmargined_ead: Floats
    as_margined: Bools  # it is margined, and that gives no more than the unmargined EAD
    shown: Exposures  # each set in the way that counts


def _net(groups: Ints, terms: Floats, count: int) -> Floats:
    total, gross = np.bincount(groups, terms, count), np.bincount(groups, np.abs(terms), count)
    return np.where(np.abs(total) > _ROUNDING * gross, total, 0.0)


def _hedging_sets(positions: Positions, sets: Ints, effective: Floats) -> HedgingSets:
    order = positions.asset_class.map(standards.HEDGING_ORDER.index, np.int64)
    keys = (sets * len(standards.HEDGING_ORDER) + order) * len(positions.underlying.values)
    _, firsts, slots = np.unique(keys + positions.underlying.codes, return_index=True, return_inverse=True)
    buckets = _net(3 * slots + positions.bucket, effective, 3 * firsts.size).reshape(-1, 3)
    classes = positions.asset_class.take(firsts)
    combined = np.sqrt(np.einsum("hi,ij,hj->h", buckets, np.array(standards.BUCKET_CORRELATIONS), buckets))
    combined = np.where(classes.map(lambda one: one.correlation is None, bool), combined, buckets[:, 0])
    addon = combined * classes.map(lambda one: one.factor)
    return HedgingSets(sets[firsts], classes, positions.underlying.take(firsts), buckets, combined, addon)


def saccr(
    positions: Positions, deltas: Floats, sets: Ints, values: Floats, margins: Sequence[Margin]
) -> Saccr:
    """`sets` gives each trade's netting set, as a place among the `margins`; `values` go by trade too."""
    count, places = len(margins), sets[positions.owner]
    value, sizes = _net(sets, values, count), np.bincount(sets, minlength=count).tolist()
    held = np.array([one.held(worth) for one, worth in zip(margins, value.tolist(), strict=True)])
    excess = _net(np.tile(np.arange(count), 2), np.append(value, -held), count)
    uncalled = np.array([one.threshold + one.minimum_transfer - one.independent_amount for one in margins])
    days = np.array([one.period_of_risk(size) for one, size in zip(margins, sizes, strict=True)])
    margined, scaled = np.isfinite(uncalled), deltas * positions.adjusted

    def exposures(as_margined: Bools) -> Exposures:
        factor = np.where(
            as_margined[places],
            standards.MARGINED_SCALE * np.sqrt(days / standards.BUSINESS_DAYS_A_YEAR)[places],
            np.sqrt(positions.maturity.clip(SHORTEST, 1.0)),
        )
        hedging = _hedging_sets(positions, places, scaled * factor)
        addons, floor = hedging.by_class(count), standards.MULTIPLIER_FLOOR
        scale = 2 * (1 - floor) * addons.sum(axis=0)
        # With no add-on, the multiplier is at its limit.
        power = np.divide(
            excess.clip(max=0.0), scale, out=np.where(excess < 0, -np.inf, 0.0), where=scale > 0
        )
        rc = np.maximum(excess.clip(0.0), np.where(as_margined, uncalled, 0.0))
        return Exposures(factor, scaled * factor, hedging, addons, floor + (1 - floor) * np.exp(power), rc)

    with_margin, without = exposures(margined).ead, exposures(np.zeros(count, dtype=bool)).ead
    kept = margined & (with_margin <= without * (1 + _ROUNDING))
    only = [np.where(margined, column, np.nan) for column in (uncalled, days, with_margin)]
    return Saccr(value, held, only[0], only[1], only[2], without, kept, exposures(kept))
