"""Risk-neutral curves under G2++. A currency's factors are x, y and the integral of their sum."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve
from xlratesuite.models.currencies import CurrencyModel
from xlratesuite.models.equities import RATE_TENOR
from xlratesuite.models.factor_paths import MONTH, FactorLaw, FactorPaths, affine, lower_root
from xlratesuite.models.g2pp.model import G2Model, G2Params
from xlratesuite.models.g2pp.simulation import NORMALS_PER_STEP, paths_from_normals
from xlratesuite.parallel import kernel
from xlratesuite.scenarios.rate_paths import RateLaw, RatePaths

FOREIGN_FACTORS = 4  # the three of its rates, then the noise in the log of its exchange rate
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@kernel
def _convexity(theta: Floats, x: float, y: float, time: float) -> float:
    """What `time` years of noise take from the log price of a bond whose volatilities are x and y."""
    a, b, sigma, eta, rho = theta[0], theta[1], theta[2], theta[3], theta[4]
    span_a, span_b = -math.expm1(-a * time) / a, -math.expm1(-b * time) / b
    both = -math.expm1(-(a + b) * time) / (a + b)
    # The covariance of x with the integral of y, at unit volatility, divided by the larger speed.
    cross = (span_a - both) / b if b > a else span_a * span_b - (span_b - both) / a
    variance = (
        x * x * span_a * (1 - a * span_a / 2) + 2 * rho * x * y * both + y * y * span_b * (1 - b * span_b / 2)
    )
    with_x = sigma * span_a**2 / 2 + rho * eta * cross
    with_y = eta * span_b**2 / 2 + rho * sigma * (span_a * span_b - cross)
    return variance / 2 + x * with_x + y * with_y


@kernel
def bond_terms(theta: Floats, pieces: Floats, times: Floats, maturities: Floats) -> tuple[Floats, Floats]:
    """The log of G2++ bond prices over their forward prices: its level, and its loadings on x and y.

    `G2Model.bond_terms` in another form, which is quick enough to call thousands of times.
    """
    a, b = theta[0], theta[1]
    level, loadings = np.zeros(times.size), np.empty((times.size, 2))
    for i, time in enumerate(times):
        on_x, on_y = -math.expm1(a * (time - maturities[i])) / a, -math.expm1(b * (time - maturities[i])) / b
        loadings[i, 0], loadings[i, 1], before = -on_x, -on_y, 0.0
        for k in range(len(pieces)):
            if pieces[k, 0] < time:
                convexity = _convexity(theta, theta[2] * on_x, theta[3] * on_y, time - pieces[k, 0])
                level[i] -= (pieces[k, 2] ** 2 - before) * convexity
                before = pieces[k, 2] ** 2
    return level, loadings


def _motions(params: G2Params) -> Floats:
    """The Brownian motions of x and y, on two independent ones."""
    return np.array([[1.0, 0.0], [params.rho, math.sqrt(1 - params.rho**2)]])


def long_rate_mix(params: G2Params) -> Floats:
    """The long rate's Brownian motion, on those of x and y."""
    mix = np.array([params.sigma, params.eta]) * params.loadings(RATE_TENOR)
    size = np.linalg.norm(mix @ _motions(params))
    return mix / size if size > 1e-12 else np.array([1.0, 0.0])


def _turn(motion: Floats) -> Floats:
    """The rotation after which the first normal alone drives the long rate, whose loadings are `motion`.

    Runs of two models on one seed then see like moves in rates, and their difference has little noise.
    """
    turn, corner = np.linalg.qr(np.column_stack((motion, np.eye(motion.size))))
    return turn * np.where(np.diagonal(corner) < 0, -1.0, 1.0)


def _transition(params: G2Params, count: int) -> tuple[Floats, Floats]:
    """Of a currency's `count` factors over a month, and their speeds."""
    speeds = np.append((params.a, params.b), np.zeros(count - 2))
    transition = np.diag(np.exp(-speeds * MONTH))
    transition[2, :2] = params.loadings(MONTH)
    return transition, speeds


def g2pp_law(model: CurrencyModel, curve: Curve) -> RateLaw:
    """The factors of every currency. `curve` is the reporting currency's."""
    params = model.params[model.home]
    # One month of the exact scheme, driven by each unit normal in turn, then by none.
    normals = np.eye(NORMALS_PER_STEP, NORMALS_PER_STEP + 1)[None]
    step = paths_from_normals(G2Model(replace(params, scales=()), curve), [MONTH], normals)
    noise = np.vstack((step.x, step.y, np.log(step.deflator[0, -1] / step.deflator), step.w1, step.w2))[
        :, :-1
    ]
    mix, motions = long_rate_mix(params), _motions(params)
    month, instant = mix @ noise[3:], mix @ motions
    turns = _turn(month), _turn(instant)
    shocks = np.vstack((np.array([[params.sigma], [params.eta]]) * motions, np.zeros(2))) @ turns[1]
    transition, speeds = _transition(params, 3)
    law = FactorLaw(transition, noise[:3] @ turns[0], speeds, shocks, (slice(2),))
    return RateLaw(with_foreign(law, model, turns), month @ turns[0], instant @ turns[1])


def _loadings(model: CurrencyModel, left: Floats) -> tuple[Floats, Floats]:
    """How a shock to each driver shows `left` years later: rows x `left` x drivers.

    First in the reporting currency's x, y and their two integrals, at unit volatility; then in the foreign
    currencies' factors.
    """
    units = []
    for currency, params in model.params.items():
        x, y = np.eye(len(model.drivers))[model.factors(currency)]
        decays = np.exp(-params.a * left), np.exp(-params.b * left), *params.loadings(left)
        units.append([np.outer(decay, driver) for decay, driver in zip(decays, (x, y, x, y), strict=True)])
    foreign = []
    for (currency, params), (x, y, x_sum, y_sum) in list(zip(model.params.items(), units, strict=True))[1:]:
        rate = np.outer(np.ones(left.size), model.fx_loadings(currency, model.home))
        foreign += [params.sigma * x, params.eta * y, params.sigma * x_sum + params.eta * y_sum, rate]
    return np.array(units[0]), np.array(foreign)


def _foreign_root(
    model: CurrencyModel, rows: tuple[Floats, Floats], weights: Floats, turn: Floats | None, known: int
) -> Floats:
    """The foreign factors' noise on the `known` normals of the reporting currency, then on new ones."""
    shared = 0 if turn is None else len(turn)
    loadings = np.concatenate((rows[0][:shared], rows[1]))
    covariance = np.einsum(
        "ind,n,jnd->ij", loadings, weights, np.einsum("jne,de->jnd", loadings, model.matrix)
    )
    root = lower_root(covariance)[shared:]
    return np.hstack(
        (np.zeros((len(root), known)) if turn is None else root[:, :shared] @ turn, root[:, shared:])
    )


def with_foreign(home: FactorLaw, model: CurrencyModel, turns: tuple[Floats, Floats] | None) -> FactorLaw:
    """The law with the foreign currencies' factors added, and with every currency's scales.

    `turns` are those of a G2++ at home. With None the home factors are another model's, and independent.
    """
    own, *foreign = model.params.values()
    law, count = home, home.speeds.size
    if foreign:
        month, instant = turns or (None, None)
        over_month = _loadings(model, MONTH * (_NODES + 1) / 2)
        root = _foreign_root(model, over_month, _WEIGHTS * MONTH / 2, month, home.root.shape[1])
        shocks = _foreign_root(
            model, _loadings(model, np.zeros(1)), np.ones(1), instant, home.shocks.shape[1]
        )
        for k, params in enumerate(foreign):
            first, rows = law.speeds.size, slice(k * FOREIGN_FACTORS, (k + 1) * FOREIGN_FACTORS)
            transition, speeds = _transition(params, FOREIGN_FACTORS)
            law = law.extended(transition, root[rows], speeds, shocks[rows])
            law = replace(law, coupled=(*law.coupled, slice(first, first + 2)))

    def scales(time: float) -> Floats:
        others = ([one.scale_at(time)] * 3 + [1.0] for one in foreign)
        return np.concatenate(([own.scale_at(time) if turns else 1.0] * count, *others))

    return replace(law, scales=scales) if any(one.scales for one in model.params.values()) else law


class G2ppPaths(RatePaths):
    """One currency, whose three factors stand from `first` on."""

    edges = np.concatenate(([0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 12.0], np.arange(16.0, 260.0, 8.0)))

    def __init__(
        self, model: CurrencyModel, currency: str, curve: Curve, factors: FactorPaths, first: int
    ) -> None:
        self.curve, self.params, self.paths = curve, model.params[currency], factors.paths
        self._model, self._currency, self._factors, self._first = model, currency, factors, first
        self._theta, self._pieces = self.params.as_array(), np.array(self.params.pieces)
        self._drifts = bool(model.quanto(currency, 1.0).any()) or bool(first and self.params.scales)
        self._own = slice(first, first + 2)
        self._deflator, self._state = lru_cache(4)(self._new_deflator), lru_cache(8)(self._new_state)

    def age(self, time: float) -> float:
        return 0.0

    def factors(self, time: float) -> Floats:
        """x and y on each path."""
        return self._factors.on(time)[self._own] + self._means(np.array([time]))[:2]

    def _means(self, times: Floats) -> Floats:
        return self._model.quanto(self._currency, times) if self._drifts else np.zeros((3, times.size))

    def log_bonds(self, times: Floats | float, maturities: Floats) -> Floats:
        return self._logs(times, maturities, self.curve.log_discount(maturities))

    def log_moves(self, time: float, maturities: Floats) -> Floats:
        return self._logs(time, maturities, 0.0)

    def _logs(self, times: Floats | float, maturities: Floats, today: Floats | float) -> Floats:
        if isinstance(times, np.ndarray):
            distinct, slots, factors = self._factors.distinct(times, maturities.size, self._own)
            past, means = self.curve.log_discount(times), self._means(distinct)[:2, slots].T
        else:
            (factors, past, means), slots = self._state(times), np.zeros(maturities.size, dtype=np.int64)
        level, loadings = bond_terms(self._theta, self._pieces, times + 0 * maturities, np.array(maturities))
        level += today - past
        if self._drifts:
            level += (loadings * means).sum(axis=1)
        return affine(level, loadings, slots, factors)

    def _new_state(self, time: float) -> tuple[Floats, Floats, Floats]:
        """What any bond at one time needs: x and y less their means, today's discount, and the means."""
        factors = np.ascontiguousarray(self._factors.on(time)[None, self._own])
        return factors, self.curve.log_discount(time), self._means(np.array([time]))[:2].T

    def _mean_log_account(self, time: Floats | float) -> Floats:
        mean = self.params.integral_variance(time) / 2 - self.curve.log_discount(time)
        return mean + self._model.quanto(self._currency, time)[2] if self._drifts else mean

    def deflator(self, time: float) -> Floats:
        return self._deflator(time)

    def _new_deflator(self, time: float) -> Floats:
        return np.exp(-self._mean_log_account(time) - self._factors.on(time)[self._first + 2])

    def log_accounts(self, times: Floats) -> Floats:
        own = slice(self._first + 2, self._first + 3)
        distinct, slots, factors = self._factors.distinct(times, times.size, own)
        return (self._mean_log_account(distinct)[:, None] + factors[:, 0])[slots]
