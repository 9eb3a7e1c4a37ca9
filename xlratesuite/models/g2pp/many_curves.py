"""One swaption, European or Bermudan, priced on many curves: a set of shocks, or real-world paths.

A Bermudan's price hangs on a curve almost only through the values of its swaps, and smoothly. Past a few
dozen curves it is therefore rolled back on some of them, spread as far apart as can be, and interpolated in
those values. The interpolation starts from a rough price, which carries most of the convexity.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.models.g2pp.bermudan import Lattice
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.swaptions import exact_prices, swaption_prices
from xlratesuite.parallel import blocks
from xlratesuite.pricing.exercise import Bermudan, Curves

ROLLED_BACK = 64  # curves
_LINE, _BLUR = np.linspace(-4.0, 4.0, 21), 0.2  # in deviations of a swap
_WATCHED = 12  # exercise dates whose swaps describe a curve
_COARSE = 0.7  # the fineness of the grids that are interpolated between
_AT_ONCE, _GRIDS_AT_ONCE = 4096, 16  # curves
_STILL = 1e-13  # of the flows' size: curves no further apart are one


def price(params: G2Params, option: Bermudan) -> float:
    """On the curve that its flows are valued on."""
    if option.exercises.size > 1:
        return float(Lattice(params, option).prices[0])
    wait = float(option.exercises[0])
    return float(exact_prices(params, wait, (option.times - wait).clip(0.0), option.flows.T)[0])


def prices_on(params: G2Params, option: Bermudan, curves: Curves, rolled_back: int = ROLLED_BACK) -> Floats:
    """The price on each curve."""
    if option.exercises.size == 1:
        wait = float(option.exercises[0])
        taus, parts = (option.times - wait).clip(0.0), blocks(curves.count, 4 * _AT_ONCE)
        return np.concatenate(
            [swaption_prices(params, wait, taus, option.flows.T * curves.ratios(part)) for part in parts]
        )
    if curves.count <= rolled_back:
        return _rolled_back(params, option, curves.ratios(slice(None)), 1.0)
    return _interpolated(params, option, curves, rolled_back)


def _rolled_back(params: G2Params, option: Bermudan, ratios: Floats, fineness: float) -> Floats:
    parts = blocks(ratios.shape[1], _GRIDS_AT_ONCE)
    return np.concatenate([Lattice(params, option, ratios[:, part].T, fineness).prices for part in parts])


def _describer(params: G2Params, option: Bermudan) -> Callable[[Floats], Floats]:
    """From ratios to a row a curve: the size of its flows, a rough price, then the swaps' values.

    All but the first are per unit of that size, since a price is proportional to its flows. The rough price
    takes the swaps as normal, on one line of nodes.
    """
    # The nearest dates are watched most closely.
    places = (option.exercises.size - 1) * np.linspace(0, 1, _WATCHED) ** 1.6
    watched = np.unique(
        np.maximum(np.floor(places + 0.501), np.arange(_WATCHED)).clip(0, places[-1]).astype(int)
    )
    flows, dates = option.flows[watched], option.exercises[watched]
    gross = np.abs(flows).mean(axis=0)
    on_x, on_y = (flows * load for load in params.loadings((option.times - dates[:, None]).clip(0.0)))

    def variances(x: Floats, y: Floats, spans: Floats, starts: Floats | float = 0.0) -> Floats:
        xx, xy, yy = (moment[:, None] for moment in params.factor_covariance(spans, starts))
        return np.abs(x * x * xx + 2 * x * y * xy + y * y * yy) + 1e-300

    own = on_x[1:].sum(axis=1, keepdims=True), on_y[1:].sum(axis=1, keepdims=True)
    news = np.append(1.0, variances(*own, np.diff(dates), dates[:-1]) / variances(*own, dates[1:]))
    steps = []
    for share in news.clip(0.05, 1.0):
        weights = np.exp(-((_LINE - np.sqrt(1 - share) * _LINE[:, None]) ** 2) / (2 * share))
        steps.append(weights / weights.sum(axis=1, keepdims=True))

    def describe(ratios: Floats) -> Floats:
        size = gross @ ratios
        ratios = ratios / size
        swaps, deviations = flows @ ratios, np.sqrt(variances(on_x @ ratios, on_y @ ratios, dates))
        holding = np.zeros((_LINE.size, size.size))
        for swap, deviation, step in zip(swaps[::-1], deviations[::-1], steps[::-1], strict=True):
            gain = _LINE[:, None] * deviation + swap - holding
            # A rounded maximum, so that the price does not ripple as the boundary crosses the nodes.
            blur = _BLUR * deviation
            gain += np.abs(gain) + np.maximum(blur - np.abs(gain), 0.0) ** 2 / (2 * blur)
            holding = step @ (holding + gain / 2)
        return np.column_stack((size, holding[0], swaps.T))

    return describe


def _spread_out(points: Floats, centre: Floats, count: int) -> Ints:
    """Points that are each the furthest from the centre and from those before. Outliers count for less."""
    candidates = np.unique(
        [*range(min(len(points), _AT_ONCE)), *points.argmin(axis=0), *points.argmax(axis=0)]
    )
    moves = points[candidates] - centre
    lengths = np.linalg.norm(moves, axis=1, keepdims=True) + 1e-300
    typical = lengths.mean()
    moves *= typical * np.arcsinh(lengths / typical) / lengths
    gaps, chosen = (moves**2).sum(axis=1), []
    for _ in range(count):
        chosen.append(gaps.argmax())
        gaps = np.minimum(gaps, ((moves - moves[chosen[-1]]) ** 2).sum(axis=1))
    return candidates[chosen]


def _interpolated(params: G2Params, option: Bermudan, curves: Curves, count: int) -> Floats:
    describe, same = _describer(params, option), np.ones((option.times.size, 1))
    own, rows = (
        describe(same),
        np.vstack([describe(curves.ratios(part)) for part in blocks(curves.count, _AT_ONCE // 4)]),
    )
    width = 2 * np.sqrt(((rows - own)[:, 2:] ** 2).sum(axis=1).mean())
    if width < _STILL:
        return price(params, option) * rows[:, 0] / own[0, 0]
    chosen = _spread_out(rows[:, 2:], own[0, 2:], count - 1)
    known = np.vstack((own, rows[chosen]))
    prices = _rolled_back(params, option, np.hstack((same, curves.ratios(chosen))), _COARSE) / known[:, 0]
    nodes = (known - own)[:, 1:] / width

    def likeness(some: Floats) -> Floats:
        """Kriging's covariance with the known curves: a linear trend, and a bump around each."""
        points = (some - own)[:, 1:] / width
        products = points @ nodes.T
        squares = (points**2).sum(axis=1)[:, None] + ((nodes**2).sum(axis=1) + 1) - 2 * products
        return 100 * (1 + products) + 1 / np.sqrt(squares)

    weights = np.linalg.solve(likeness(known) + 1e-6 * np.eye(count), prices - prices[0])
    # The price on its own curve is the full one, and the coarse grids give only the changes from it.
    level = price(params, option) / own[0, 0] - likeness(own) @ weights
    changes = np.concatenate([likeness(rows[part]) @ weights for part in blocks(curves.count, _AT_ONCE // 8)])
    return np.maximum(level + changes, rows[:, 2:].max(axis=1).clip(0.0)) * rows[:, 0]


@dataclass(frozen=True)
class G2Options:
    """A balance sheet's `OptionModel`. With no `params`, every rate has the case's normal volatility.

    The stochastic NPV shows the time value of caps and floors apart, so it sets `caps_on_forwards`.
    """

    params: G2Params | None
    caps_on_forwards: bool = False

    @property
    def values_caps(self) -> bool:
        return self.params is not None and not self.caps_on_forwards

    def caplet_deviations(self, starts: Floats, ends: Floats, overnight: Bools | bool) -> Floats:
        assert self.params
        deviations = self.params.bond_deviation(starts, ends - starts)
        if not np.any(overnight):
            return deviations
        # A compounded rate stays at risk to the end of its period.
        compounded = np.sqrt(deviations**2 + self.params.integral_variance(ends - starts, starts))
        return np.where(overnight, compounded, deviations)

    def prices(self, option: Bermudan, curves: Curves, normal_vol: float, stress: float) -> Floats:
        if self.params is None and not normal_vol:
            return option.best_swaps(curves)
        params = self.params or G2Params.hull_white(1e-8, normal_vol)
        return prices_on(
            replace(params, sigma=stress * params.sigma, eta=stress * params.eta), option, curves
        )
