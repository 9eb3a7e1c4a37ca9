"""Maximum likelihood for one form of model. The series is standardised first, so its unit plays no part."""

import math
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.parallel import kernel
from xlratesuite.stats.garch import likelihood
from xlratesuite.stats.garch.model import NEAR_INTEGRATED, Fit, Law, Spec

MIN_OBSERVATIONS = 100
NU_RANGE = (2.05, 500.0)

_MAX_PARTIAL = 0.9999
_MAX_SKEW = 0.99
_OMEGA_RANGE = (1e-9, 1e3)  # relative to the sample's variance
_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)
_DIGITS = 10  # kept of the standardised series, which wipes out the rounding of a change of unit
_ON_BOUND = 1e-6
_SETTLED = 1e-4  # a restart that gains less log-likelihood than this confirms the optimum
_RESTARTS = 6
_LOG_OMEGA_SHIFTS = (-4.0, 4.0, 8.0)
_NO_LIKELIHOOD = 1e6
_SLSQP_OPTIONS = {"ftol": 1e-12, "maxiter": 200}
_START_GRID = [(alpha, total) for alpha in (0.03, 0.08, 0.2) for total in (0.7, 0.93, 0.985, 0.998)]


@kernel
def _from_partials(partials: Floats) -> tuple[Floats, Floats]:
    """The stationary AR coefficients that have these partial autocorrelations, and their Jacobian."""
    size = partials.size
    coefficients = partials.copy()
    jacobian = np.zeros((size, size))
    for k in range(size):
        earlier = coefficients.copy()
        earlier_jacobian = jacobian.copy()
        jacobian[k, k] = 1.0
        for lag in range(k):
            mirror = k - 1 - lag
            coefficients[lag] -= partials[k] * earlier[mirror]
            for column in range(k):
                jacobian[lag, column] -= partials[k] * earlier_jacobian[mirror, column]
            jacobian[lag, k] = -earlier[mirror]
    return coefficients, jacobian


def _to_partials(coefficients: Floats) -> Floats:
    partials = coefficients.copy()
    for k in range(partials.size - 1, 0, -1):
        partials[:k] = (partials[:k] + partials[k] * partials[:k][::-1]) / (1 - partials[k] ** 2)
    return partials


def _lowest_point(
    evaluate: Callable[[Floats], tuple[float, Floats]], start: Floats, low: Floats, high: Floats, sums: Floats
) -> Floats:
    """A local minimum within finite bounds, where `sums @ point` is at most 1.

    `evaluate` gives the value and the gradient at a point. scipy asks for the two in turn, so the last answer
    is kept. scipy would keep it under `jac=True`, but its way of comparing two points is much slower.
    """
    from scipy.optimize import Bounds, minimize

    last: dict[bytes, tuple[float, Floats]] = {}

    def answer(point: Floats) -> tuple[float, Floats]:
        key = point.tobytes()
        if key not in last:
            last.clear()
            last[key] = evaluate(point)
        return last[key]

    normal = -sums[None]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = minimize(
            lambda point: answer(point)[0],
            start,
            jac=lambda point: answer(point)[1],
            method="SLSQP",
            bounds=Bounds(low, high),
            constraints={"type": "ineq", "fun": lambda point: 1 - sums @ point, "jac": lambda point: normal},
            options=_SLSQP_OPTIONS,
        )
    return np.asarray(result.x)


class GarchObjective:
    """Minus the mean log-likelihood of the standardised series, as a function of a point.

    A point holds the mean, the partial autocorrelations of the AR and MA parts (any of which give a
    stationary, invertible model), log omega, alpha, beta, 1 / nu and the skew. Equal bounds pin what the form
    leaves out.
    """

    def __init__(self, series: Floats, spec: Spec) -> None:
        self.spec, self.scale = spec, float(series.std())
        self.centre = float(series.mean()) if spec.constant else 0.0
        self.data = np.round((series - self.centre) / self.scale, _DIGITS)
        edges = np.cumsum([1, *spec.arma, 1, *spec.garch]).tolist()
        self.ar, self.ma, _, self.alpha, self.beta = map(slice, edges[:-1], edges[1:])
        self.omega, self.persistence = edges[2], slice(edges[3], edges[5])
        self.low, self.high = self._bounds(edges[-1] + 2)
        surprises = np.diff(self.data) if spec.level else self.data
        weights = _BACKCAST_WEIGHTS[: surprises.size]
        self.backcast = float(weights @ surprises[: weights.size] ** 2 / weights.sum())
        self.variance = float(np.mean(surprises**2))
        self.lags = (*spec.arma, *spec.garch)
        self.form = (spec.dist == "normal", bool(spec.constant), spec.level, spec.presample == "mean")
        # A single lag is its own partial autocorrelation.
        self._several_lags = [part for part in (self.ar, self.ma) if part.stop - part.start > 1]
        self._evaluations: dict[bytes, tuple[float, Floats]] = {}
        self._searches: dict[bytes, tuple[float, Floats]] = {}

    def _bounds(self, size: int) -> tuple[Floats, Floats]:
        spec, bounds = self.spec, np.zeros((size, 2))
        if spec.constant:
            bounds[0] = -10, 10
        bounds[1 : self.omega] = -_MAX_PARTIAL, _MAX_PARTIAL
        bounds[self.omega] = np.log(_OMEGA_RANGE)
        bounds[self.persistence] = 0, 1
        if spec.dist != "normal":
            bounds[-2] = 1 / spec.nu if spec.nu else (1 / NU_RANGE[1], 1 / NU_RANGE[0])
        if spec.dist == "skewt":
            bounds[-1] = -_MAX_SKEW, _MAX_SKEW
        return bounds[:, 0], bounds[:, 1]

    def _filter(self, point: Floats, ar: Floats, ma: Floats) -> tuple[Floats, Floats, float]:
        centred = self.data - point[0]
        residuals = likelihood.arma_residuals(centred, centred[0] if self.spec.level else 0.0, ar, ma)
        before = self.backcast if self.spec.presample == "backcast" else float(np.mean(residuals**2))
        omega, alpha, beta = math.exp(point[self.omega]), point[self.alpha], point[self.beta]
        return residuals, likelihood.garch_variances(residuals, before, omega, alpha, beta), before

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        spec, natural, jacobians = self.spec, point.copy(), []
        for part in self._several_lags:
            natural[part], jacobian = _from_partials(point[part])
            jacobians.append((part, jacobian))
        if spec.arma[1]:
            natural[self.ma] *= -1
        natural[self.omega] = omega = math.exp(point[self.omega])
        nu = digamma_step = 0.0
        if spec.dist != "normal":
            natural[-2] = nu = 1 / point[-2]
            digamma_step = digamma((nu + 1) / 2) - digamma(nu / 2)
        before = (
            self.backcast
            if spec.presample == "backcast"
            else self._filter(point, natural[self.ar], natural[self.ma])[2]
        )
        total, slopes = likelihood.loglik_and_slopes(
            self.data, natural, self.lags, self.form, before, digamma_step
        )
        if not math.isfinite(total):
            return _NO_LIKELIHOOD, np.zeros(point.size)
        slopes[self.omega] *= omega
        slopes[-2] *= -(nu**2)
        if spec.arma[1]:
            slopes[self.ma] *= -1
        for part, jacobian in jacobians:
            slopes[part] = slopes[part] @ jacobian
        return -total / self.data.size, slopes / -self.data.size

    def _evaluate_once(self, point: Floats) -> tuple[float, Floats]:
        """A search starts where the last one ended, so values and gradients are kept."""
        key = point.tobytes()
        if key not in self._evaluations:
            self._evaluations[key] = self(point)
        return self._evaluations[key]

    def value(self, point: Floats) -> float:
        return self._evaluate_once(point)[0]

    def feasible(self, point: Floats) -> Floats:
        point = np.clip(point, self.low, self.high)
        point[self.persistence] /= max(1.0, point[self.persistence].sum())
        return point

    def grid_points(self, mean_from: Fit | None) -> list[Floats]:
        """Spread starts for the variance, each with the mean model of an earlier fit."""
        base = self.point_of(mean_from) if mean_from else np.zeros(self.low.size)
        base[-2:] = 1 / 7, 0.0
        if self.spec.level and not mean_from:
            base[self.ar][:1] = 0.99
        squares, variances = self.spec.garch
        points = []
        for alpha, total in _START_GRID if squares else [(0.0, 0.0)]:
            point = base.copy()
            point[self.alpha] = (alpha if variances else total) / max(squares, 1)
            point[self.beta] = (total - alpha) / max(variances, 1)
            point[self.omega] = math.log(self.variance * (1 - total))
            points.append(self.feasible(point))
        return points

    def on_last_lag(self, point: Floats) -> Floats:
        """A start as persistent as `point`, with beta on its last lag, where a second optimum often lies."""
        moved, total = point.copy(), point[self.persistence].sum()
        alpha = min(2 * point[self.alpha].sum(), total / 2)
        moved[self.alpha], moved[self.beta] = alpha / self.spec.garch[0], 0.0
        moved[self.beta.stop - 1] = total - alpha
        return self.feasible(moved)

    def point_of(self, fit: Fit) -> Floats:
        """The nearest point to a fit of another form: lags that it lacks are zero."""
        point = np.zeros(self.low.size)
        lags = (_to_partials(fit.ar), _to_partials(-fit.ma), fit.alpha, fit.beta)
        for place, values in zip((self.ar, self.ma, self.alpha, self.beta), lags, strict=True):
            point[place][: values.size] = values[: place.stop - place.start]
        point[0], point[self.omega] = (fit.mu - self.centre) / self.scale, math.log(fit.omega / self.scale**2)
        point[-2:] = 1 / (fit.law.nu or 12), fit.law.skew
        return self.feasible(point)

    def descend(self, start: Floats) -> tuple[float, Floats]:
        """The lowest value that one search from `start` finds, and where. No search is made twice."""
        key = start.tobytes()
        if key not in self._searches:
            self._searches[key] = self._search(start)
        return self._searches[key]

    def _search(self, start: Floats) -> tuple[float, Floats]:
        free = self.low < self.high
        sums = np.zeros(start.size)
        sums[self.persistence] = 1
        # The search starts from a unit curvature; these steps are near the true one's inverse root.
        steps = np.where(sums > 0, 0.2, 1.0)
        steps[self.omega] = 5.0 if sums.any() else 1.4
        steps, sums, point = steps[free], (sums * steps)[free], start.copy()

        def value(scaled: Floats) -> tuple[float, Floats]:
            point[free] = scaled * steps
            total, slopes = self._evaluate_once(point)
            return total, slopes[free] * steps

        low, high = self.low[free] / steps, self.high[free] / steps
        point[free] = _lowest_point(value, start[free] / steps, low, high, sums) * steps
        return min(((self.value(one), one) for one in (start, self.feasible(point))), key=lambda end: end[0])

    def on_bound(self, point: Floats) -> Bools:
        """Which of the free entries of the point are at an end of their range."""
        return (np.minimum(point - self.low, self.high - point) < _ON_BOUND) & (self.low < self.high)

    def bounds_reached(self, point: Floats) -> list[str]:
        at_end = self.on_bound(point)
        lags = [
            f"{name}{lag + 1}"
            for name, count in zip(("alpha", "beta"), self.spec.garch, strict=True)
            for lag in range(count)
        ]
        names = ["mu", *["an ARMA root"] * sum(self.spec.arma), "omega", *lags, "nu", "skew"]
        reached = [name for name, ended in zip(names, at_end, strict=True) if ended]
        if point[self.omega] < self.low[self.omega] + math.log(100):
            reached.append("omega")
        if point[self.persistence].sum() > 1 - _ON_BOUND:
            reached.append("alpha + beta")
        return list(dict.fromkeys(reached))

    def fit_at(self, point: Floats, series: Floats, faults: Sequence[str]) -> Fit:
        ar, ma = _from_partials(point[self.ar])[0], -_from_partials(point[self.ma])[0]
        residuals, variances, _ = self._filter(point, ar, ma)
        return Fit(
            spec=self.spec,
            mu=self.centre + self.scale * float(point[0]),
            ar=ar,
            ma=ma,
            omega=math.exp(point[self.omega]) * self.scale**2,
            alpha=point[self.alpha],
            beta=point[self.beta],
            law=Law() if self.spec.dist == "normal" else Law(float(1 / point[-2]), float(point[-1])),
            loglik=-series.size * (self.value(point) + math.log(self.scale)),
            series=series,
            residuals=residuals * self.scale,
            variances=variances * self.scale**2,
            faults=tuple(faults),
            root_on_bound=bool(self.on_bound(point)[1 : self.omega].any()),
        )


def require_fittable(series: Floats) -> None:
    if series.size < MIN_OBSERVATIONS:
        raise InputError(
            f"is too short: it has {series.size} changes, and a fit needs {MIN_OBSERVATIONS}. "
            "Give a longer history or widen the window."
        )
    if not np.isfinite(series).all():
        raise InputError("has a value that is not a number. Check the data.")
    if series.std() <= 1e-9 * np.abs(series).max():
        raise InputError("is constant, or moves by the same step every day. Check the data, or leave it out.")


def fit_garch(series: ArrayLike, spec: Spec, near: Sequence[Fit] = (), fresh_starts: int = 2) -> Fit:
    """The best of searches from each fit in `near` and from the `fresh_starts` best points of a grid.

    The search is then restarted from its end until that gains nothing; if it never settles, the fit says so.
    """
    series = np.asarray(series, dtype=float)
    require_fittable(series)
    objective = GarchObjective(series, spec)
    starts = [objective.point_of(fit) for fit in near]
    if fresh_starts:
        grid = objective.grid_points(near[0] if near else None)
        starts += sorted(grid, key=objective.value)[:fresh_starts]
    if spec.garch[1] > 1 and all(fit.spec.garch != spec.garch for fit in near):
        starts.append(objective.on_last_lag(starts[0]))
    value, point = min(map(objective.descend, starts), key=lambda end: end[0])
    if fresh_starts and point[objective.persistence].sum() >= NEAR_INTEGRATED:
        # With no long-run variance to hold it, omega can have optima that lie orders of magnitude apart.
        shifted = (point + shift * (np.arange(point.size) == objective.omega) for shift in _LOG_OMEGA_SHIFTS)
        ends = (objective.descend(objective.feasible(start)) for start in shifted)
        value, point = min((value, point), *ends, key=lambda end: end[0])
    faults = []
    for _ in range(_RESTARTS):
        previous, (value, point) = value, objective.descend(point)
        if (previous - value) * series.size < _SETTLED:
            break
    else:
        faults.append("stalled before the likelihood stopped rising")
    if not near and spec.garch[0] and any(np.array_equal(point, start) for start in starts):
        faults.append("stalled at its starting values")
    if reached := objective.bounds_reached(point):
        faults.append(f"on a bound: {', '.join(reached)}")
    return objective.fit_at(point, series, faults)
