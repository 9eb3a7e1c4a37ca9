"""Future curves and share prices: risk-neutral under G2++, or real-world from principal components."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.equities import RATE_TENOR, Equity, correlation_given_rates
from xlratesuite.models.factor_paths import MONTH, FactorLaw, FactorPaths, lower_root
from xlratesuite.models.g2pp.model import G2Model, G2Params, decay_integral, loading_integral
from xlratesuite.models.g2pp.simulation import NORMALS_PER_STEP, paths_from_normals
from xlratesuite.models.pca_rates import PcaRates
from xlratesuite.risk.exposure.kernels import affine, bond_terms

_EDGES = np.concatenate(([0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 12.0], np.arange(16.0, 260.0, 8.0)))


@dataclass(frozen=True, eq=False)
class Simulation:
    """With `real_world`, that model moves the rates, and `params` only price the options on them."""

    curve: Curve
    params: G2Params
    paths: int
    seed: int
    equities: tuple[Equity, ...] = ()
    real_world: PcaRates | None = None

    def __post_init__(self) -> None:
        if self.paths < 4:
            raise InputError(f"{self.paths} paths are too few. Give at least 4.")
        if self.real_world:
            for tenor in self.real_world.tenors:
                self.real_world.transform.check(
                    float(self.curve.zero_rate(tenor)), f"Today's {tenor_label(tenor)} rate"
                )

    def start(self) -> "Scenarios":
        """The paths, for use by one thread."""
        return _RealWorld(self, self.real_world) if self.real_world else _RiskNeutral(self)


def _turned(root: Floats, motion: Floats) -> tuple[Floats, Floats]:
    """The same law, with the first normal alone driving the long rate, whose loadings are `motion`.

    Runs of two models on one seed then see like moves in rates, and their difference has little noise.
    """
    turn, corner = np.linalg.qr(np.column_stack((motion, np.eye(motion.size))))
    turn = turn * np.where(np.diagonal(corner) < 0, -1.0, 1.0)
    return root @ turn, motion @ turn


def _with_equities(
    rates: FactorLaw, month: Floats, instant: Floats, equities: tuple[Equity, ...]
) -> FactorLaw:
    """Add a Brownian motion for each share. `month` and `instant` load the rate's own one on the normals."""
    count = len(equities)
    links, own = (
        np.array([one.rate_correlation for one in equities]),
        lower_root(correlation_given_rates(equities)),
    )

    def grown(top: Floats, left: Floats, corner: Floats) -> Floats:
        return np.block([[top, np.zeros((len(top), count))], [left, corner]])

    return FactorLaw(
        grown(rates.transition, np.zeros((count, rates.speeds.size)), np.eye(count)),
        grown(rates.root, np.outer(links, month), own * math.sqrt(MONTH)),
        np.append(rates.speeds, np.zeros(count)),
        grown(rates.shocks, np.outer(links, instant), own),
        rates.coupled,
        rates.scales,
    )


class Scenarios(ABC):
    """A bond's price is today's discount factor at `maturity - age(time)`, times a function of the time to
    run that is smooth between the `edges`."""

    edges: Floats

    def __init__(self, simulation: Simulation, rates: FactorLaw, month: Floats, instant: Floats) -> None:
        self.curve, self.params, self.paths = simulation.curve, simulation.params, simulation.paths
        self.equities = {one.name: one for one in simulation.equities}
        self._places = {name: rates.speeds.size + k for k, name in enumerate(self.equities)}
        law = _with_equities(rates, month, instant, simulation.equities)
        self._factors = FactorPaths(law, simulation.paths, simulation.seed)

    @abstractmethod
    def age(self, time: float) -> float: ...

    @abstractmethod
    def log_bonds(self, times: Floats | float, maturities: Floats) -> Floats:
        """The log price at each time of 1 paid at its maturity: bonds x paths."""

    @abstractmethod
    def deflator(self, time: float) -> Floats:
        """What brings a value at `time` back to today, on each path."""

    @abstractmethod
    def spot(self, name: str, time: float) -> Floats:
        """A share's price on each path."""

    @abstractmethod
    def option_vol(self, name: str, wait: float, time: float = 0.0) -> float:
        """The Black volatility of an option on a share at `time`, `wait` before its expiry."""

    def _rate_factors(self, times: Floats | float, bonds: int, count: int) -> tuple[Floats, Ints, Floats]:
        """The distinct times, each bond's place among them, and the first `count` factors at each."""
        if isinstance(times, np.ndarray):
            distinct, slots = np.unique(times, return_inverse=True)
            return distinct, slots, self._factors.at(distinct, slice(count))
        return np.array([times]), np.zeros(bonds, dtype=np.int64), self._factors.on(times)[None, :count]


class _RiskNeutral(Scenarios):
    """The factors are x, y and the integral of their sum."""

    edges = _EDGES

    def __init__(self, simulation: Simulation) -> None:
        params = simulation.params
        model, self._theta = G2Model(replace(params, scales=()), simulation.curve), params.as_array()
        self._pieces = np.array(params.pieces)
        self._integral_variance = cache(params.integral_variance)
        # One month of the exact scheme, driven by each unit normal in turn, then by none.
        step = paths_from_normals(model, [MONTH], np.eye(NORMALS_PER_STEP, NORMALS_PER_STEP + 1)[None])
        noise = np.vstack((step.x, step.y, np.log(step.deflator[0, -1] / step.deflator), step.w1, step.w2))[
            :, :-1
        ]
        speeds, vols = np.array([params.a, params.b, 0.0]), np.array([params.sigma, params.eta])
        transition = np.diag(np.exp(-speeds * MONTH))
        transition[2, :2] = params.loadings(MONTH)
        motions = np.array([[1.0, 0.0], [params.rho, math.sqrt(1 - params.rho**2)]])
        mix = vols * params.loadings(RATE_TENOR)
        size = np.linalg.norm(mix @ motions)
        mix = mix / size if size > 1e-12 else np.array([1.0, 0.0])
        self._links = vols * (motions @ (mix @ motions))  # the covariance of dx and dy with the rate's motion
        root, month = _turned(noise[:3], mix @ noise[3:])
        shocks, instant = _turned(np.vstack((vols[:, None] * motions, np.zeros(2))), mix @ motions)
        scales = (lambda time: np.full(3, params.scale_at(time))) if params.scales else None
        super().__init__(simulation, FactorLaw(transition, root, speeds, shocks, 2, scales), month, instant)

    def age(self, time: float) -> float:
        return 0.0

    def log_bonds(self, times: Floats | float, maturities: Floats) -> Floats:
        distinct, slots, factors = self._rate_factors(times, maturities.size, 2)
        level, loadings = bond_terms(self._theta, self._pieces, distinct[slots], np.array(maturities))
        level += self.curve.log_discount(maturities) - self.curve.log_discount(distinct)[slots]
        return affine(level, loadings, slots, factors)

    def deflator(self, time: float) -> Floats:
        level = self.curve.log_discount(time) - self._integral_variance(time) / 2
        return np.exp(level - self._factors.on(time)[2])

    def spot(self, name: str, time: float) -> Floats:
        share = self.equities[name]
        logs = share.pricing_vol * self._factors.on(time)[self._places[name]]
        return (
            share.spot
            * np.exp(logs - (share.dividend_yield + share.pricing_vol**2 / 2) * time)
            / self.deflator(time)
        )

    def option_vol(self, name: str, wait: float, time: float = 0.0) -> float:
        share, params = self.equities[name], self.params
        with_rates = self._links @ [
            params.scaled(partial(loading_integral, speed), wait, time, power=1)
            for speed in (params.a, params.b)
        ]
        extra = (
            self._integral_variance(wait, time) + 2 * share.rate_correlation * share.pricing_vol * with_rates
        )
        return math.sqrt(max(share.pricing_vol**2 + extra / wait, 0.0))


class _RealWorld(Scenarios):
    """Today's curve, moved at the model's tenors. Between them the move in forward rates is flat."""

    def __init__(self, simulation: Simulation, model: PcaRates) -> None:
        self._model, speeds, count = model, model.speeds, len(model.factors)
        self._today = simulation.curve.zero_rate(model.tenors)
        self._start = model.scores(self._today)
        shocks = lower_root(model.shock_covariance)
        instant = model.axes[np.abs(model.tenors - RATE_TENOR).argmin()] @ shocks
        instant /= np.linalg.norm(instant) or 1.0
        links = shocks @ instant * [decay_integral(speed, MONTH) for speed in speeds]
        root = lower_root(np.block([[model.covariance(MONTH), links[:, None]], [links, MONTH]]))
        law = FactorLaw(np.diag(np.exp(-speeds * MONTH)), root[:count], speeds, shocks, count)
        super().__init__(simulation, law, root[count], instant)

    @cached_property
    def edges(self) -> Floats:  # type: ignore[override]
        return np.union1d(self._model.tenors, np.arange(0.0, 260.0, 4.0))

    def age(self, time: float) -> float:
        return time

    def log_bonds(self, times: Floats | float, maturities: Floats) -> Floats:
        model, tenors, waits = self._model, self._model.tenors, maturities - times
        distinct, slots, factors = self._rate_factors(times, maturities.size, len(model.factors))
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

    def spot(self, name: str, time: float) -> Floats:
        share = self.equities[name]
        growth = -self.curve.log_discount(time) if share.drift is None else share.drift * time
        return share.spot * np.exp(
            growth - share.dividend_yield * time + share.vol * self._factors.on(time)[self._places[name]]
        )

    def option_vol(self, name: str, wait: float, time: float = 0.0) -> float:
        return self.equities[name].pricing_vol
