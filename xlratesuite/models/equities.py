"""Shares: each is a mix of the principal factors of some reference indices, plus a risk of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems
from xlratesuite.market.history import Dates, History
from xlratesuite.stats.pca import Pca, pca

RATE_TENOR = 10.0  # of the zero rate whose moves the shares are correlated with
MIN_RETURNS = 60


@dataclass(frozen=True)
class Equity:
    """`vol` is the total volatility; `loadings` are the correlations with independent market factors.

    `implied_vol`, where given, replaces `vol` in prices and risk-neutral paths. `drift` is the real-world
    growth of the log price before dividends; left out, it is today's forward rates. Only capital
    minds whether it `is_index`.
    """

    name: str
    spot: float
    vol: float
    dividend_yield: float = 0.0
    implied_vol: float | None = None
    drift: float | None = None
    rate_correlation: float = 0.0
    loadings: tuple[float, ...] = ()
    is_index: bool = False

    def __post_init__(self) -> None:
        if not (self.spot > 0 and self.vol > 0 and self.pricing_vol > 0):
            raise InputError(f"{self.name} needs a spot and a volatility above 0.")
        if sum(loading**2 for loading in self.loadings) > 1 + 1e-6:
            raise InputError(f"the squares of the loadings of {self.name} add up to more than 1. Lower them.")

    @property
    def pricing_vol(self) -> float:
        return self.vol if self.implied_vol is None else self.implied_vol


def correlation_given_rates(equities: Sequence[Equity]) -> Floats:
    """The shares' correlation matrix, less the part that comes through the rate."""
    loadings = np.zeros((len(equities), max((len(one.loadings) for one in equities), default=0)))
    for row, one in zip(loadings, equities, strict=True):
        row[: len(one.loadings)] = one.loadings
    matrix, on_rate = loadings @ loadings.T, np.array([one.rate_correlation for one in equities])
    np.fill_diagonal(matrix, 1.0)
    matrix -= np.outer(on_rate, on_rate)
    if equities and np.linalg.eigvalsh(matrix)[0] < -1e-6:
        raise InputError(
            "The shares cannot all be so correlated with rates and so little with one another. "
            "Lower rate_correlation, or raise loading_1."
        )
    return matrix


@dataclass(frozen=True, eq=False)
class StockFit:
    """`alphas` are the stock's coordinates on the indices, and `betas` on their principal factors."""

    name: str
    spot: float
    returns: int
    alphas: Floats
    betas: Floats
    specific_vol: float
    specific_link: float  # the correlation with the rate, once the indices are taken out of both


@dataclass(frozen=True, eq=False)
class EquityFit:
    indices: tuple[str, ...]
    returns: int
    components: Pca
    factor_vols: Floats
    rate_correlations: Floats  # of the factors; 0 with no history of rates
    stocks: tuple[StockFit, ...]

    def equity(self, stock: StockFit) -> Equity:
        """Its last loading is on the part of the rate's moves that the indices do not explain."""
        systematic = stock.betas * self.factor_vols
        vol = float(np.sqrt(systematic @ systematic + stock.specific_vol**2))
        loadings = np.append(systematic, stock.specific_vol * stock.specific_link) / vol
        rest = np.sqrt(max(1 - float(self.rate_correlations @ self.rate_correlations), 0.0))
        link = float(loadings @ np.append(self.rate_correlations, rest))
        return Equity(stock.name, stock.spot, vol, rate_correlation=link, loadings=tuple(loadings.tolist()))


def _changes(dates: Dates, levels: Floats, what: str) -> tuple[Floats, float]:
    """Changes between the dates on which every column has a value, and how many there are in a year."""
    full = np.isfinite(levels).all(axis=1)
    least = MIN_RETURNS + levels.shape[1]
    if full.sum() <= least:
        raise InputError(
            f"{what} on {full.sum()} dates. Give more than {least}, or leave a short series out."
        )
    years = (dates[full][-1] - dates[full][0]).astype(np.int64) / 365.25
    return np.diff(levels[full], axis=0), (full.sum() - 1) / years


def _logs(history: History) -> Floats:
    for row, column in np.argwhere(history.values <= 0)[:1]:
        raise InputError(
            f"{history.names[column]} is not above 0 on {history.dates[row]}. Give prices, not returns."
        )
    return np.log(history.values)


def _on(dates: Dates, history: History, values: Floats) -> Floats:
    """A history's values on other dates; NaN where it has none."""
    _, own, others = np.intersect1d(dates, history.dates, return_indices=True)
    placed = np.full((dates.size, *values.shape[1:]), np.nan)
    placed[own] = values[others]
    return placed


def _beside(indices: History, others: Floats, what: str) -> tuple[Floats, Floats, float]:
    """The indices' centred log returns and the other series' changes, over the same spans."""
    levels, count = np.column_stack((np.log(indices.values), others)), len(indices.names)
    changes, a_year = _changes(indices.dates, levels, f"{what} is quoted together with all the indices")
    if not changes[:, count:].any(axis=0).all():
        raise InputError(f"{what} never moves. Check it, or leave it out.")
    changes -= changes.mean(axis=0)
    return changes[:, :count], changes[:, count:], a_year


def _fit_stock(
    name: str, logs: Floats, indices: History, rate: Floats | None
) -> tuple[int, Floats, float, float]:
    market, own, a_year = _beside(indices, logs, name)
    alphas = np.linalg.lstsq(market, own[:, 0], rcond=None)[0].astype(float)
    specific, link = float(np.sqrt(a_year * (own[:, 0] - market @ alphas).var(ddof=1))), 0.0
    if rate is not None and specific > 1e-10:
        market, both, _ = _beside(indices, np.column_stack((logs, rate)), f"{name}, with the rate,")
        rests = both - market @ np.linalg.lstsq(market, both, rcond=None)[0]
        link = float(np.corrcoef(rests[:, 0], rests[:, 1])[0, 1])
    return len(own), alphas, specific, link


def fit_equities(indices: History, stocks: History, rates: History | None = None) -> EquityFit:
    """Regress each stock's log returns on those of the indices, on the dates that they share."""
    returns, a_year = _changes(indices.dates, _logs(indices), "All the indices are quoted together")
    components, rate, links = pca(returns), None, np.zeros(len(indices.names))
    if components.shares[-1] < 1e-10:
        raise InputError("An index is constant, or is a copy or a mix of the others. Leave it out.")
    if rates:
        curve = rates.by_tenor()
        nearest = int(np.abs(curve.tenors - RATE_TENOR).argmin())
        rate = _on(indices.dates, curve, curve.values[:, nearest])
        market, moves, _ = _beside(indices, rate, f"The {curve.names[nearest]} rate")
        links = np.corrcoef(moves.T, (market @ components.axes).T)[0, 1:]
        # On a part of the dates the factors are not quite independent, and the squares may add up past 1.
        links /= max(float(np.linalg.norm(links)), 1.0)
    fits, problems = [], Problems()
    for name, prices, logs in zip(
        stocks.names, stocks.values.T, _on(indices.dates, stocks, _logs(stocks)).T, strict=True
    ):
        with problems.gather():
            count, alphas, *specific = _fit_stock(name, logs, indices, rate)
            spot = float(prices[np.isfinite(prices)][-1])
            fits.append(StockFit(name, spot, count, alphas, alphas @ components.axes, *specific))
    problems.raise_any()
    vols = np.sqrt(a_year * components.variances)
    return EquityFit(indices.names, len(returns), components, vols, links, tuple(fits))
