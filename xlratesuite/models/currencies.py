"""Several currencies: a G2++ for each, and lognormal exchange rates between them.

With S the price of a foreign unit in the reporting currency, and under that currency's measure,

    dS / S = (r_d - r_f) dt + v dW_S        dx_f = (-a x_f - corr(x_f, S) sigma v) dt + sigma dW

and likewise y_f. A driver is one Brownian motion, named `EUR x`, `EUR y` or after a pair, `EURUSD`.
"""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.models.g2pp.model import G2Params, decay_integral, loading_integral, loading_product_integral

Correlations = Mapping[tuple[str, str], float]


def route(pairs: Iterable[str], first: str, second: str) -> dict[str, float] | None:
    """The powers, 1 or -1, of the pairs whose product is the price of `first` in `second`, if any is."""
    pairs, found = list(pairs), {first: dict[str, float]()}
    waiting = [first]
    for currency in waiting:
        for pair in pairs:
            for near, far, power in ((pair[:3], pair[3:], 1.0), (pair[3:], pair[:3], -1.0)):
                if near == currency and far not in found:
                    found[far] = {**found[near], pair: power}
                    waiting.append(far)
    return found.get(second)


@dataclass(frozen=True, eq=False)
class CurrencyModel:
    """The first of `params` is the reporting currency's.

    `vols` holds v for pairs such as EURUSD, of which every other rate is a product. Drivers that
    `correlations` does not name together are independent, but for each currency's own rho.
    """

    params: Mapping[str, G2Params]
    vols: Mapping[str, float] = field(default_factory=dict)
    correlations: Correlations = field(default_factory=dict)

    def __post_init__(self) -> None:
        for currency in self.params:
            if route(self.vols, currency, self.home) is None:
                raise InputError(f"{self.home}{currency} has no volatility. Give it in fx_vol.")
        values, vectors = np.linalg.eigh(self.matrix)
        if values[0] < -1e-10:
            at_odds = [
                name for name, size in zip(self.drivers, vectors[:, 0], strict=True) if abs(size) > 1e-6
            ]
            rhos = [
                f"{name} has rho {one.rho:.3g}" for name, one in self.params.items() if f"{name} x" in at_odds
            ]
            raise InputError(
                f"the correlations of {', '.join(at_odds)} cannot all hold: their matrix is not positive "
                "semi-definite. Bring them closer to 0"
                + (
                    f", or give x and y correlations that suit each other ({', '.join(rhos)})."
                    if rhos
                    else "."
                )
            )

    @property
    def home(self) -> str:
        return next(iter(self.params))

    @cached_property
    def drivers(self) -> list[str]:
        """Each currency's x and y, the pairs, then any that only `correlations` names."""
        own = [f"{currency} {factor}" for currency in self.params for factor in "xy"]
        return list(dict.fromkeys([*own, *self.vols, *itertools.chain(*self.correlations)]))

    @cached_property
    def matrix(self) -> Floats:
        """The drivers' correlations."""
        matrix = np.eye(len(self.drivers))
        own = {(f"{name} x", f"{name} y"): one.rho for name, one in self.params.items()}
        for names, value in {**self.correlations, **own}.items():
            i, j = map(self.drivers.index, names)
            matrix[i, j] = matrix[j, i] = value
        return matrix

    def factors(self, currency: str) -> slice:
        """Where a currency's x and y are among the drivers."""
        first = self.drivers.index(f"{currency} x")
        return slice(first, first + 2)

    def fx_loadings(self, first: str, second: str) -> Floats:
        """The volatility that each driver gives the log price of `first` in `second`."""
        loadings = np.zeros(len(self.drivers))
        for pair, power in (route(self.vols, first, second) or {}).items():
            loadings[self.drivers.index(pair)] = power * self.vols[pair]
        return loadings

    def quanto(self, currency: str, times: ArrayLike) -> Floats:
        """The means of x, of y and of the integral of their sum, a row each; 0 in the reporting currency."""
        params = self.params[currency]
        links = (self.matrix @ self.fx_loadings(currency, self.home))[self.factors(currency)]
        drifts = -links * (params.sigma, params.eta)
        x, y, x_integral, y_integral = (
            drift * params.scaled(partial(moment, speed), times, power=1)
            for moment in (decay_integral, loading_integral)
            for drift, speed in zip(drifts, (params.a, params.b), strict=True)
        )
        return np.array([x, y, x_integral + y_integral])

    def fx_variance(self, first: str, second: str, waits: Floats, time: float = 0.0) -> Floats:
        """The variance of the log forward price of `first` in `second`, from `time` to each wait's end.

        It is the integral of l'Rl, where R is `matrix`, and l holds `fx_loadings` and the volatilities of
        the two currencies' bonds that mature then.
        """
        spot = self.fx_loadings(first, second)
        with_spot, variance = self.matrix @ spot, spot @ self.matrix @ spot * waits
        one, other = self.params[first], self.params[second]
        variance = variance + one.integral_variance(waits, time) + other.integral_variance(waits, time)
        for currency, params, sign in ((first, one, -2.0), (second, other, 2.0)):
            links = with_spot[self.factors(currency)] * (params.sigma, params.eta)
            for link, speed in zip(links, (params.a, params.b), strict=True):
                if link:
                    variance += sign * link * params.scaled(partial(loading_integral, speed), waits, time, 1)
        across = self.matrix[self.factors(first), self.factors(second)]
        across = across * np.outer((one.sigma, one.eta), (other.sigma, other.eta))
        edges = np.array([*sorted({start for start, _, _ in one.pieces + other.pieces}), np.inf])
        scales = np.array([one.scale_at(edge) * other.scale_at(edge) for edge in edges[:-1]])
        left = np.clip(time + waits[:, None] - edges, 0.0, waits[:, None])
        for i, j in np.argwhere(across):
            moments = loading_product_integral((one.a, one.b)[i], (other.a, other.b)[j], left)
            variance += 2 * across[i, j] * (np.diff(moments) * scales).sum(axis=1)
        return np.maximum(variance, 0.0)
