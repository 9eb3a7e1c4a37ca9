"""Real-world curves, from the principal components of a history of rates."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.equities import RATE_TENOR
from xlratesuite.models.factor_paths import MONTH, FactorLaw, FactorPaths, affine, lower_root
from xlratesuite.models.g2pp.model import G2Params, decay_integral
from xlratesuite.models.pca_rates import PcaRates
from xlratesuite.scenarios.rate_paths import RateLaw, RatePaths


def history_law(model: PcaRates) -> RateLaw:
    speeds, count = model.speeds, len(model.factors)
    shocks = lower_root(model.shock_covariance)
    instant = model.axes[np.abs(model.tenors - RATE_TENOR).argmin()] @ shocks
    instant /= np.linalg.norm(instant) or 1.0
    links = shocks @ instant * [decay_integral(speed, MONTH) for speed in speeds]
    root = lower_root(np.block([[model.covariance(MONTH), links[:, None]], [links, MONTH]]))
    law = FactorLaw(np.diag(np.exp(-speeds * MONTH)), root[:count], speeds, shocks, (slice(count),))
    return RateLaw(law, root[count], instant)


class HistoryPaths(RatePaths):
    """Today's curve, moved at the model's tenors. Between them the move in forward rates is flat."""

    def __init__(self, model: PcaRates, params: G2Params, curve: Curve, factors: FactorPaths) -> None:
        self.curve, self.params, self.paths = curve, params, factors.paths
        self.edges = np.union1d(model.tenors, np.arange(0.0, 260.0, 4.0))
        self._model, self._factors = model, factors
        self._today = curve.zero_rate(model.tenors)
        self._start = model.scores(self._today)
        self._accounts = [np.zeros(self.paths)]  # the log of the account, month by month

    def age(self, time: float) -> float:
        return time

    def log_bonds(self, times: Floats | float, maturities: Floats) -> Floats:
        model, tenors, waits = self._model, self._model.tenors, maturities - times
        distinct, slots, factors = self._factors.distinct(times, maturities.size, slice(len(model.factors)))
        moves = factors + model.drift(self._start, distinct)[:, :, None]
        after = np.searchsorted(tenors, waits).clip(max=tenors.size - 1)
        before = np.maximum(after - 1, 0)
        between = (waits > tenors[0]) & (waits < tenors[-1])
        share = (waits - tenors[before]) / np.where(between, tenors[after] - tenors[before], 1.0)
        logs = self.curve.log_discount(waits)[:, None] + np.zeros(self.paths)
        for pillar, weight in (
            (before, np.where(between, (1 - share) * tenors[before], 0.0)),
            (after, np.where(between, share * tenors[after], waits)),
        ):
            rates = model.transform.undo(
                affine(model.transform.apply(self._today)[pillar], model.axes[pillar], slots, moves)
            )
            logs -= weight[:, None] * (rates - self._today[pillar, None])
        return logs

    def deflator(self, time: float) -> Floats:
        return np.full(self.paths, self.curve.discount(time))

    def log_accounts(self, times: Floats) -> Floats:
        """The model has no overnight rate: the account is rolled from month to month."""
        months = np.floor((times + SAME_TIME) / MONTH).astype(np.int64)
        for month in range(len(self._accounts), int(months.max()) + 1):
            rolled = self.log_bonds((month - 1) * MONTH, np.array([month * MONTH]))[0]
            self._accounts.append(self._accounts[-1] - rolled)
        starts: Floats = months.astype(np.float64) * MONTH
        return np.array([self._accounts[k] for k in months]) - self.log_bonds(
            starts, np.maximum(times, starts)
        )
