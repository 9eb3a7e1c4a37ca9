"""The search for the best parameters: many cheap descents, then the best few again with the chosen pricer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.models.g2pp.basket import Basket
from xlratesuite.models.g2pp.descent import Target, descend, evaluate, from_search, to_search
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
class Found:
    theta: Floats
    starts_agreed: int
    restart_holds: bool


class Search:
    """One basket under one set of settings. Points are in the coordinates of `descent`."""

    def __init__(self, basket: Basket, settings: FitSettings) -> None:
        self.settings, self.options = settings, basket.options
        self.level = float(np.median(basket.normal_vols))
        self.low_theta, self.high_theta = settings.box()
        self.low, self.high = to_search(self.low_theta), to_search(self.high_theta)
        # Absolute errors are measured in mean prices, so that one set of tolerances serves both kinds.
        scales = 1 / (
            basket.prices if settings.error == "relative" else np.full(len(basket), basket.prices.mean())
        )
        self.target = Target(np.array(basket.prices), scales, basket.weights / basket.weights.mean(), 0.0)
        self.exact = settings.pricer == "exact"
        # Differences below this are rounding, on a market that the model fits perfectly.
        self.noise = len(basket) * (1e-14 if settings.distance == "squared" else 1e-6)

    def run(self) -> Found:
        starts = self._starts()
        pieces = thread_map(
            lambda part: [self._explore(point) for point in starts[part]], blocks(len(starts), 12)
        )
        losses = np.array([loss for piece in pieces for loss in piece])
        if not np.isfinite(losses).any():
            raise InputError(
                "No start ended within the bounds with a at least b. Widen the bounds, or exchange a and b."
            )
        leaders = self._leaders(starts, losses)
        polished = thread_map(lambda index: self._polish(starts[index]), leaders)
        best = min(range(len(leaders)), key=lambda place: polished[place][1])
        point, loss = polished[best]
        if not np.isfinite(loss):
            raise InputError(
                "The model has no finite price within these bounds. Lower those of sigma and eta."
            )
        # The restart check: begin again from the parameters as a report would print them.
        again, again_loss = self._polish(
            to_search(np.clip(from_search(point).round(4), self.low_theta, self.high_theta))
        )
        holds = abs(again_loss - loss) <= AGREEMENT * loss + self.noise
        agreed = np.abs(losses - losses[leaders[best]]) <= AGREEMENT * losses[leaders[best]] + self.noise
        return Found(self._theta(again if again_loss < loss else point), int(agreed.sum()), bool(holds))

    def _starts(self) -> Floats:
        """A Latin hypercube over the parameters that markets give, at this market's volatility."""
        count, rng = self.settings.starts, stream(self.settings.seed)
        u = (np.array([rng.permutation(count) for _ in range(5)]) + rng.random((5, count))) / count
        a = 0.02 * 400 ** u[0]
        b = a * 0.8 * 0.01 ** u[1]
        sigma = self.level * (1 + a) * 0.3 * 12 ** u[2]
        eta = self.level * (1 + b) * 0.6 * 5 ** u[3]
        thetas = np.column_stack((a, b, sigma, eta, -1 + 1.8 * u[4] ** 2))
        return np.array([to_search(theta) for theta in np.clip(thetas, self.low_theta, self.high_theta)])

    def _explore(self, point: Floats) -> float:
        """Descend in place with the cheap pricer."""
        loss = self._minimise(point, False, (1e-2, 1e-4), 1e-7, 300)
        return loss if self._order(point) else np.inf

    def _polish(self, start: Floats) -> tuple[Floats, float]:
        point = start.copy()
        self._minimise(point, False, (1e-4, 1e-6), 1e-12, 5000)
        loss = self._minimise(point, self.exact, (1e-4, 1e-6), 1e-10, 400)
        if self._order(point):
            return point, loss
        return start, self._minimise(start.copy(), self.exact, (1e-6,), 0.0, 0)

    def _minimise(
        self, point: Floats, exact: bool, softness: tuple[float, ...], tolerance: float, steps: int
    ) -> float:
        """An absolute distance is reached through ever less rounded ones."""
        for one in softness if self.settings.distance == "absolute" else (0.0,):
            target = self.target._replace(softness=one)
            if self.settings.optimiser == "lm" or not steps:
                loss = descend(point, self.options, exact, target, self.low, self.high, tolerance, steps)
            else:
                loss = self._lbfgsb(point, exact, target, tolerance, steps)
        return loss

    def _lbfgsb(self, point: Floats, exact: bool, target: Target, tolerance: float, steps: int) -> float:
        from scipy.optimize import Bounds, minimize

        def log_loss(trial: Floats) -> tuple[float, Floats]:
            gradient = np.empty(5)
            loss = (
                evaluate(np.array(trial), self.options, exact, target, gradient, np.empty((5, 5)))
                + self.noise
            )
            return (np.log(loss), 2 * gradient / loss) if np.isfinite(loss) else (700.0, np.zeros(5))

        limits = {"ftol": tolerance * 1e-2, "gtol": 1e-9, "maxiter": steps, "maxcor": 20}
        point[:] = minimize(
            log_loss, point, jac=True, method="L-BFGS-B", bounds=Bounds(self.low, self.high), options=limits
        ).x
        return evaluate(point, self.options, exact, target, np.empty(5), np.empty((5, 5)))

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
        curvature = np.empty((5, 5))
        loss = evaluate(to_search(theta), self.options, self.exact, self.target, np.empty(5), curvature)
        inside = (self.low_theta < theta) & (theta < self.high_theta)
        block = curvature[np.ix_(inside, inside)]
        inverse = np.linalg.inv(block + (1e-14 * np.trace(block) + 1e-300) * np.eye(len(block)))
        leeway = np.zeros(5)
        leeway[inside] = np.sqrt(share * max(loss, 1e-6 * self.target.prices.size) * np.abs(np.diag(inverse)))
        return leeway
