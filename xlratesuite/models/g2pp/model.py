"""G2++: r = x + y + phi(t), dx = -a x dt + sigma dW1, dy = -b y dt + eta dW2, dW1 dW2 = rho dt.

phi is never formed: it enters through today's discount factors, which the model therefore returns exactly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME, tenor_label

PARAMETER_NAMES = ("a", "b", "sigma", "eta", "rho")
HIGHEST_SCALE = 20.0
TOO_VOLATILE = "sigma and eta are too large to price with. Give them as decimals: 1% is 0.01."
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class G2Params:
    """Mean reversions, volatilities and the correlation. With `eta` at 0 the model is Hull-White.

    `scales` are pairs (expiry, k), by increasing expiry: up to that expiry, sigma and eta are multiplied by
    k. The last k goes on for ever. Expiries are whole months, the step of the exposure's paths.
    """

    a: float
    b: float
    sigma: float
    eta: float
    rho: float
    scales: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        for name, value in zip(PARAMETER_NAMES, self.constants, strict=True):
            check_parameter(name, value)
        for _, scale in self.scales:
            check_parameter("scale", scale)

    @classmethod
    def hull_white(cls, a: float, sigma: float) -> "G2Params":
        return cls(a=a, b=a, sigma=sigma, eta=0.0, rho=0.0)

    @property
    def constants(self) -> tuple[float, float, float, float, float]:
        """The parameters in the order of PARAMETER_NAMES."""
        return self.a, self.b, self.sigma, self.eta, self.rho

    def as_array(self) -> Floats:
        """The constants, for compiled kernels."""
        return np.array(self.constants, dtype=float)

    @property
    def pieces(self) -> list[tuple[float, float, float]]:
        """(from, to, k) for each span of time with one scale, from today to infinity."""
        edges = [0.0, *(expiry for expiry, _ in self.scales[:-1]), math.inf]
        return list(zip(edges[:-1], edges[1:], [scale for _, scale in self.scales] or [1.0], strict=True))

    def scale_at(self, time: float) -> float:
        """The scale just after `time`."""
        return next(scale for _, end, scale in self.pieces if time < end - SAME_TIME)

    def seen_from(self, time: float) -> "G2Params":
        """The same model for someone whose today is `time`."""
        if not self.scales:
            return self
        left = tuple((expiry - time, scale) for expiry, scale in self.scales if expiry > time)
        return replace(self, scales=left or ((1.0, self.scales[-1][1]),))

    def scaled(
        self, moment: Callable[[Floats], Floats], span: ArrayLike, start: ArrayLike = 0.0, power: int = 2
    ) -> Floats:
        """A moment of the noise that falls in the `span` after `start`, summed over the scales' pieces.

        `moment(span)` is its value with no scales: the integral of some f(u), u being the time left to the
        span's end. This is the integral of k^power f: power 2 for a covariance of two of this model's
        terms, 1 for a covariance with anything else.
        """
        span, start = np.asarray(span, dtype=float), np.asarray(start, dtype=float)
        if not self.scales:
            return moment(span)
        edges, scales = np.array(self.pieces)[:, ::2].T
        left = np.clip(span[..., None] + start[..., None] - np.append(edges, np.inf), 0.0, span[..., None])
        return np.sum(-np.diff(moment(left)) * scales**power, axis=-1)

    def loadings(self, tau: ArrayLike) -> tuple[Floats, Floats]:
        """How much the log price of a bond with `tau` years to run falls for a unit of x, and of y."""
        return decay_integral(self.a, tau), decay_integral(self.b, tau)

    def factor_covariance(self, span: ArrayLike, start: ArrayLike = 0.0) -> tuple[Floats, Floats, Floats]:
        """Var x, Cov(x, y) and Var y, `span` after `start`, when the factors were known."""
        xx, xy, yy = (
            self.scaled(partial(decay_integral, speed), span, start)
            for speed in (2 * self.a, self.a + self.b, 2 * self.b)
        )
        return self.sigma**2 * xx, self.rho * self.sigma * self.eta * xy, self.eta**2 * yy

    def integral_variance(self, span: ArrayLike, start: ArrayLike = 0.0) -> Floats:
        """The variance of the integral of x + y over the `span` after `start`."""

        def unscaled(time: Floats) -> Floats:
            return (
                self.sigma**2 * loading_product_integral(self.a, self.a, time)
                + self.eta**2 * loading_product_integral(self.b, self.b, time)
                + 2 * self.rho * self.sigma * self.eta * loading_product_integral(self.a, self.b, time)
            )

        return self.scaled(unscaled, span, start)

    def forward_means(self, time: float, maturity: float) -> tuple[float, float]:
        """The means of x and y at `time`, under the measure of the bond that pays at `maturity`."""

        def drift(own: float, other: float) -> float:
            """The covariance of one unit factor with the integral of another, up to `maturity`."""

            def unscaled(span: Floats) -> Floats:
                so_far = loading_integral(other, span) - own * loading_product_integral(own, other, span)
                return so_far + decay_integral(own + other, span) * decay_integral(other, maturity - time)

            return float(self.scaled(unscaled, time))

        a, b, sigma, eta, rho = self.constants
        return (
            -sigma * (sigma * drift(a, a) + rho * eta * drift(a, b)),
            -eta * (eta * drift(b, b) + rho * sigma * drift(b, a)),
        )

    def bond_deviation(self, wait: ArrayLike, tau: ArrayLike, start: ArrayLike = 0.0) -> Floats:
        """The standard deviation, `wait` after `start`, of the log price of a bond that then has `tau` left.

        An option on that bond, hence a caplet, is a Black option on its forward price with this deviation.
        """
        xx, xy, yy = self.factor_covariance(wait, start)
        on_x, on_y = self.loadings(tau)
        return np.sqrt(np.maximum(on_x**2 * xx + 2 * on_x * on_y * xy + on_y**2 * yy, 0.0))


def scale_label(expiry: float) -> str:
    """The name of a scale's row, in results and in `params`."""
    return f"scale {tenor_label(expiry)}"


def check_parameter(name: str, value: float) -> None:
    """Refuse a value that the model has no meaning for."""
    if name == "rho":
        valid, rule = -1 <= value <= 1, "between -1 and 1"
    elif name in ("a", "b"):
        valid, rule = 0 < value < math.inf, "above 0"
    else:
        valid, rule = 0 <= value < math.inf, "0 or more"
    if not valid:
        raise InputError(f"{name} is {value:g}. Give a decimal that is {rule}.")


def decay_integral(speed: float, time: ArrayLike) -> Floats:
    """B(time) = (1 - exp(-speed time)) / speed."""
    return -np.expm1(-speed * np.asarray(time, dtype=float)) / speed


def loading_integral(speed: float, time: ArrayLike) -> Floats:
    """The integral of B from 0 to `time`; by quadrature where the closed form would cancel."""
    time = np.asarray(time, dtype=float)
    short = decay_integral(speed, time[..., None] * (_NODES + 1) / 2) @ _WEIGHTS * time / 2
    return np.where(speed * time < 1, short, (time - decay_integral(speed, time)) / speed)


def loading_product_integral(a: float, b: float, time: ArrayLike) -> Floats:
    """The integral of B_a B_b from 0 to `time`, in a form that keeps its digits as a or b goes to 0."""
    time = np.asarray(time, dtype=float)
    nodes = time[..., None] * (_NODES + 1) / 2
    short = (decay_integral(a, nodes) * decay_integral(b, nodes)) @ _WEIGHTS * time / 2
    product = decay_integral(a, time) * decay_integral(b, time)
    long = (loading_integral(a, time) + loading_integral(b, time) - product) / (a + b)
    return np.where((a + b) * time < 1, short, long)


@dataclass(frozen=True, eq=False)
class G2Model:
    """The parameters, fitted to today's discount curve."""

    params: G2Params
    curve: Curve

    def bond_terms(self, time: ArrayLike, maturity: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """(level, on_x, on_y) such that P(time, maturity) = exp(level - on_x x - on_y y)."""
        tau = np.asarray(maturity, dtype=float) - np.asarray(time, dtype=float)
        variance = self.params.integral_variance
        level = self.curve.log_discount(maturity) - self.curve.log_discount(time)
        convexity = 0.5 * (variance(tau, time) - variance(maturity) + variance(time))
        return level + convexity, *self.params.loadings(tau)

    def bond(self, time: ArrayLike, maturity: ArrayLike, x: ArrayLike = 0.0, y: ArrayLike = 0.0) -> Floats:
        """The price at `time` of 1 paid at `maturity`, given the factors. The arguments broadcast."""
        level, on_x, on_y = self.bond_terms(time, maturity)
        return np.exp(level - on_x * np.asarray(x) - on_y * np.asarray(y))
