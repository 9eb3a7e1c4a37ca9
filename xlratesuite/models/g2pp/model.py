"""G2++: r = x + y + phi(t), dx = -a x dt + sigma dW1, dy = -b y dt + eta dW2, dW1 dW2 = rho dt.

phi is never formed: it enters through today's discount factors, which the model therefore returns exactly.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve

PARAMETER_NAMES = ("a", "b", "sigma", "eta", "rho")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class G2Params:
    """Mean reversions, volatilities and the correlation. With `eta` at 0 the model is Hull-White."""

    a: float
    b: float
    sigma: float
    eta: float
    rho: float

    def __post_init__(self) -> None:
        for name, value in zip(PARAMETER_NAMES, astuple(self), strict=True):
            check_parameter(name, value)

    @classmethod
    def hull_white(cls, a: float, sigma: float) -> "G2Params":
        return cls(a=a, b=a, sigma=sigma, eta=0.0, rho=0.0)

    def as_array(self) -> Floats:
        """The parameters in the order of PARAMETER_NAMES, for compiled kernels."""
        return np.array(astuple(self), dtype=float)

    def loadings(self, tau: ArrayLike) -> tuple[Floats, Floats]:
        """How much the log price of a bond with `tau` years to run falls for a unit of x, and of y."""
        return decay_integral(self.a, tau), decay_integral(self.b, tau)

    def factor_covariance(self, time: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Var x, Cov(x, y) and Var y, `time` after the factors were known."""
        return (
            self.sigma**2 * decay_integral(2 * self.a, time),
            self.rho * self.sigma * self.eta * decay_integral(self.a + self.b, time),
            self.eta**2 * decay_integral(2 * self.b, time),
        )

    def integral_variance(self, time: ArrayLike) -> Floats:
        """The variance of the integral of x + y over a span of `time`."""
        return (
            self.sigma**2 * loading_product_integral(self.a, self.a, time)
            + self.eta**2 * loading_product_integral(self.b, self.b, time)
            + 2 * self.rho * self.sigma * self.eta * loading_product_integral(self.a, self.b, time)
        )

    def bond_deviation(self, wait: ArrayLike, tau: ArrayLike) -> Floats:
        """The standard deviation, `wait` ahead, of the log price of a bond that then has `tau` to run.

        An option on that bond, hence a caplet, is a Black option on its forward price with this deviation.
        """
        xx, xy, yy = self.factor_covariance(wait)
        on_x, on_y = self.loadings(tau)
        return np.sqrt(np.maximum(on_x**2 * xx + 2 * on_x * on_y * xy + on_y**2 * yy, 0.0))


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
        return level + 0.5 * (variance(tau) - variance(maturity) + variance(time)), *self.params.loadings(tau)

    def bond(self, time: ArrayLike, maturity: ArrayLike, x: ArrayLike = 0.0, y: ArrayLike = 0.0) -> Floats:
        """The price at `time` of 1 paid at `maturity`, given the factors. The arguments broadcast."""
        level, on_x, on_y = self.bond_terms(time, maturity)
        return np.exp(level - on_x * np.asarray(x) - on_y * np.asarray(y))
