"""The search for the best parameters: many cheap descents, then the best few again with the chosen pricer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.models.g2pp.basket import Basket
from xlratesuite.models.g2pp.descent import Objective, descend, from_search, settle, to_search
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, check_parameter
from xlratesuite.models.g2pp.pricing import Pricer
from xlratesuite.parallel import blocks, stream, thread_map

DEFAULT_BOUNDS = {
    "a": (1e-4, 10.0),
    "b": (1e-4, 10.0),
    "sigma": (1e-4, 0.1),
    "eta": (1e-4, 0.1),
    "rho": (-1.0, 1.0),
}
_SWAPPED = [1, 0, 3, 2, 4]  # the same model with its two factors exchanged
_POLISHED = 4  # distinct minima that get the chosen pricer
_NEAR = 1.10  # ... if their cheap loss is within this factor of the best
_SAME_LOSS = 1e-12  # of two fits this close the earlier stands, whichever rounding favours
# How far from a minimum rounding can leave a descent: as a rule, and along a valley or with L-BFGS-B.
_UNSETTLED, _ADRIFT = 1e-6, 1e-2
AGREEMENT = 1e-3  # two starts agree if their losses are this close


@dataclass(frozen=True)
class FitSettings:
    """`bounds` replace the defaults by name; a parameter is fixed by equal bounds."""

    model: Literal["g2pp", "hull_white"] = "g2pp"
    pricer: Pricer = "exact"
    error: Literal["relative", "absolute"] = "relative"
    distance: Literal["squared", "absolute"] = "squared"
    optimiser: Literal["lm", "lbfgsb"] = "lm"
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    starts: int = 48
    seed: int = 1

    def __post_init__(self) -> None:
        for name, (low, high) in self.bounds.items():
            if name not in DEFAULT_BOUNDS:
                raise InputError(f"{name} is not a parameter. Bound one of: {', '.join(PARAMETER_NAMES)}.")
            check_parameter(name, low)
            check_parameter(name, high)
            if low > high:
                raise InputError(
                    f"The bounds of {name} run from {low:g} down to {high:g}. Widen or exchange them."
                )
        lows, highs = self.box()
        if self.model == "g2pp" and lows[1] > highs[0]:
            raise InputError(
                f"a is the faster factor, but b is at least {lows[1]:g} and a is less. Exchange the two."
            )

    def box(self) -> tuple[Floats, Floats]:
        """The lowest and the highest parameters."""
        bounds = DEFAULT_BOUNDS | dict(self.bounds)
        if self.model == "hull_white":
            bounds |= {"b": (1.0, 1.0), "eta": (0.0, 0.0), "rho": (0.0, 0.0)}
        low, high = np.array([bounds[name] for name in PARAMETER_NAMES], dtype=float).T.copy()
        return low, high

    @property
    def free(self) -> Bools:
        return np.less(*self.box())


@dataclass(frozen=True, eq=False)
class SearchResult:
    theta: Floats
    starts_agreed: int
    restart_holds: bool


class Search:
    """One basket under one set of settings. Points are in the coordinates of `descent`."""

    def __init__(self, basket: Basket, settings: FitSettings) -> None:
        self.settings = settings
        self.level = float(np.median(basket.normal_vols))
        self.low_theta, self.high_theta = settings.box()
        self.box = to_search(np.array(settings.box()))
        self.low, self.high = self.box
        # Absolute errors are measured in mean prices, so that one set of tolerances serves both kinds.
        scales = 1 / (
            basket.prices if settings.error == "relative" else np.full(len(basket), basket.prices.mean())
        )
        weights, exact = basket.weights / basket.weights.mean(), settings.pricer == "exact"
        self.objective = Objective(basket.options, np.array(basket.prices), scales, weights, exact)
        self.quick = replace(self.objective, exact=False)
        self.smooth = settings.distance == "squared"
        # Differences below this are rounding, on a market that the model fits perfectly.
        self.noise = len(basket) * (1e-14 if self.smooth else 1e-6)

    def run(self) -> SearchResult:
        starts = self._starts()
        losses = np.concatenate(thread_map(lambda part: self._explore(starts[part]), blocks(len(starts), 64)))
        if not np.isfinite(losses).any():
            raise InputError(
                "No start ended within the bounds with a at least b. Widen the bounds, or exchange a and b."
            )
        leaders = self._leaders(starts, losses)
        polished = thread_map(lambda index: self._polish(starts[index]), leaders)
        lowest = min(loss for _, loss in polished)
        best = next(place for place, (_, loss) in enumerate(polished) if loss <= lowest * (1 + _SAME_LOSS))
        point, loss = polished[best]
        if not np.isfinite(loss):
            raise InputError(
                "The model has no finite price within these bounds. Lower those of sigma and eta."
            )
        agreed = np.abs(losses - losses[leaders[best]]) <= AGREEMENT * losses[leaders[best]] + self.noise
        point, holds = self._restarted(point, loss)
        return SearchResult(self._theta(point), int(agreed.sum()), holds)

    def _restarted(self, point: Floats, loss: float) -> tuple[Floats, bool]:
        """The restart check: begin again from the parameters as a report would print them.

        Gives the better point, settled, and whether the two losses agree.
        """
        printed = to_search(np.clip(from_search(point).round(4), self.low_theta, self.high_theta))
        allowed, settled = AGREEMENT * loss + self.noise, self._settled(point)
        # A point that has settled is a minimum to the last digit: the check need only come near it.
        if settled is not None and -1e-9 * loss < self._polish(printed, AGREEMENT)[1] - loss < allowed / 10:
            return settled, True
        again, again_loss = self._polish(printed)
        if again_loss * (1 + _SAME_LOSS) < loss:
            point, settled = again, self._settled(again)
        return point if settled is None else settled, bool(abs(again_loss - loss) <= allowed)

    def _settled(self, point: Floats) -> Floats | None:
        adrift = self.settings.optimiser == "lbfgsb" or self.in_valley(from_search(point))
        return (
            settle(point, self.objective, self.box, _ADRIFT if adrift else _UNSETTLED)
            if self.smooth
            else None
        )

    def in_valley(self, theta: Floats) -> bool:
        """Two factors, each several times as volatile as the rates that they add up to, nearly cancel."""
        a, b, sigma, eta, rho = theta
        return bool(rho < -0.98 and min(sigma, eta) > 3 * self.level and a < 3 * b + 0.05)

    def _starts(self) -> Floats:
        """A Latin hypercube over the parameters that markets give, at this market's volatility."""
        count, rng = self.settings.starts, stream(self.settings.seed)
        u = (np.array([rng.permutation(count) for _ in range(5)]) + rng.random((5, count))) / count
        a = 0.02 * 400 ** u[0]
        b = a * 0.8 * 0.01 ** u[1]
        sigma = self.level * (1 + a) * 0.3 * 12 ** u[2]
        eta = self.level * (1 + b) * 0.6 * 5 ** u[3]
        thetas = np.column_stack((a, b, sigma, eta, -1 + 1.8 * u[4] ** 2))
        return to_search(np.clip(thetas, self.low_theta, self.high_theta))

    def _explore(self, points: Floats) -> Floats:
        """Descend in place with the cheap pricer."""
        losses = self._minimise(points, self.quick, (1e-2, 1e-4), 1e-7, 300)
        return np.where([self._order(point) for point in points], losses, np.inf)

    def _polish(self, start: Floats, tolerance: float = 1e-10) -> tuple[Floats, float]:
        points = start[None].copy()
        self._minimise(points, self.quick, (1e-4, 1e-6), 1e-12, 5000)
        (loss,) = self._minimise(points, self.objective, (1e-4, 1e-6), tolerance, 400)
        if self._order(points[0]):
            return points[0], loss
        return start, self._minimise(start[None].copy(), self.objective, (1e-6,), 0.0, 0)[0]

    def _minimise(
        self, points: Floats, objective: Objective, softness: tuple[float, ...], tolerance: float, steps: int
    ) -> Floats:
        """An absolute distance is reached through ever less rounded ones."""
        for one in softness if self.settings.distance == "absolute" else (0.0,):
            rounded = replace(objective, softness=one)
            if self.settings.optimiser == "lm" or not steps:
                losses = descend(points, rounded, self.box, tolerance, steps)
            else:
                losses = np.array([self._lbfgsb(point, rounded, tolerance, steps) for point in points])
        return losses

    def _lbfgsb(self, point: Floats, objective: Objective, tolerance: float, steps: int) -> float:
        from scipy.optimize import Bounds, minimize

        def log_loss(trial: Floats) -> tuple[float, Floats]:
            losses, slopes = objective.at(trial[None])
            loss = losses[0] + self.noise
            return (np.log(loss), 2 * slopes[0, 5] / loss) if np.isfinite(loss) else (700.0, np.zeros(5))

        limits = {"ftol": tolerance * 1e-2, "gtol": 1e-9, "maxiter": steps, "maxcor": 20}
        point[:] = minimize(
            log_loss, point, jac=True, method="L-BFGS-B", bounds=Bounds(self.low, self.high), options=limits
        ).x
        return float(objective.at(point[None])[0][0])

    def _order(self, point: Floats) -> bool:
        """Make a the faster factor, in place; False where the bounds forbid that."""
        if self.settings.model == "g2pp" and point[0] < point[1]:
            swapped = point[_SWAPPED]
            if (swapped < self.low).any() or (swapped > self.high).any():
                return False
            point[:] = swapped
        return True

    def _leaders(self, points: Floats, losses: Floats) -> list[int]:
        """The best start of each of the few best minima; the two pricers may rank those differently."""
        leaders: list[int] = []
        for index in np.argsort(losses, kind="stable").tolist():
            if len(leaders) == _POLISHED or losses[index] > _NEAR * losses.min() + self.noise:
                break
            if all(np.abs(points[index, :2] - points[other, :2]).max() > 0.25 for other in leaders):
                leaders.append(index)
        return leaders

    def _theta(self, point: Floats) -> Floats:
        """The parameters at a point, with a bound given back to the last digit."""
        theta = np.where(point <= self.low + 1e-12, self.low_theta, from_search(point))
        return np.where(point >= self.high - 1e-12, self.high_theta, theta)

    def leeway(self, theta: Floats, share: float) -> Floats:
        """How far each coordinate can move, the others adapting, before the squared loss grows by `share`.

        It is 0 for a parameter that is fixed or on a bound. A fit is taken as no better than quotes of three
        digits, or a perfect one would seem to pin down every parameter.
        """
        (loss,), (curvature,) = self.objective.at(to_search(theta)[None])
        inside = (self.low_theta < theta) & (theta < self.high_theta)
        block = curvature[:5][np.ix_(inside, inside)]
        inverse = np.linalg.inv(block + (1e-14 * np.trace(block) + 1e-300) * np.eye(len(block)))
        leeway = np.zeros(5)
        leeway[inside] = np.sqrt(
            share * max(loss, 1e-6 * self.objective.prices.size) * np.abs(np.diag(inverse))
        )
        return leeway
