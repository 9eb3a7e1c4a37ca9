"""Curve shapes that are linear in their coefficients, to fill maturities and to reduce a curve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.cache import remember
from xlratesuite.market.nelson_siegel import loadings
from xlratesuite.market.svensson import FEWEST_TENORS, fit_svensson, humps_for

Interpolation = Literal["nss", "polynomial", "linear"]
_DECAYS_APART = 1.5


def linear_weights(known: Floats, wanted: ArrayLike) -> Floats:
    """`values @ weights` goes from the known tenors to the wanted ones: linear between, flat outside."""
    return np.array([np.interp(np.asarray(wanted, dtype=float), known, unit) for unit in np.eye(known.size)])


@dataclass(frozen=True, eq=False)
class Shapes:
    """Shapes that are orthonormal over the `quoted` tenors, the first of them flat.

    Orthogonality keeps the coefficients as small and as steady as the curve itself. No shape is extrapolated:
    each stays level outside the quoted tenors.
    """

    quoted: Floats
    raw: Callable[[Floats], Floats]
    description: str

    def at(self, tenors: ArrayLike) -> Floats:
        """Shapes x tenors."""
        triangle = np.linalg.qr(self.raw(self.quoted), mode="r")
        triangle *= np.sign(np.diag(triangle))[:, None]
        inside = np.clip(np.asarray(tenors, dtype=float), self.quoted[0], self.quoted[-1])
        return np.linalg.solve(triangle.T, self.raw(inside).T)

    def through_quotes(self, tenors: ArrayLike) -> Floats:
        """Weights, quoted x tenors: the fit plus its misses joined by lines, which keeps the quotes."""
        on_quotes, lines = self.at(self.quoted), linear_weights(self.quoted, tenors)
        return lines + on_quotes.T @ (self.at(tenors) - on_quotes @ lines)


def curve_shapes(quoted: Floats, moves: Floats, interpolation: Interpolation, degree: int = 3) -> Shapes:
    """Svensson decays are fixed at those that best fit all `moves` (dates x quoted tenors).

    Too few tenors for the form asked for give the next simpler one, which the description names.
    """
    if interpolation == "polynomial":
        degree = min(degree, quoted.size - 1)
        return Shapes(
            quoted,
            lambda tenors: np.polynomial.legendre.legvander(2 * tenors / quoted[-1] - 1, degree),
            f"a polynomial of degree {degree}",
        )
    if interpolation == "linear" or quoted.size < FEWEST_TENORS[1]:
        return Shapes(
            quoted,
            lambda tenors: np.column_stack((np.ones(tenors.size), linear_weights(quoted, tenors)[1:].T)),
            "straight lines",
        )
    decays = remember(
        ("decays", quoted, moves),
        lambda: fit_svensson(quoted, moves, humps_for(quoted.size), _DECAYS_APART).decays,
    )
    form = "Svensson with decays" if len(decays) == 2 else "Nelson-Siegel with decay"
    years = " and ".join(f"{decay:.2f}" for decay in decays)
    return Shapes(quoted, lambda tenors: loadings(tenors, decays), f"{form} {years} years")
