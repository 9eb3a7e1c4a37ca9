"""Calibration to a basket, and whether its result can be trusted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.messages import Code, Message, amber, red
from xlratesuite.models.g2pp.basket import Basket
from xlratesuite.models.g2pp.coterminal import CoterminalScaling
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, G2Params
from xlratesuite.models.g2pp.pricing import Pricer, quote_prices
from xlratesuite.models.g2pp.search import FitSettings, Search

# A parameter is weakly identified if it can double (rho: move by 0.7) for 1% of the objective.
_LOSS_SHARE, _WIDE_LEEWAY = 0.01, 0.7
POOR_FIT = 0.15  # mean absolute relative error


@dataclass(frozen=True, eq=False)
class BasketFit:
    """Model against market on a basket. Errors are model less market."""

    basket: Basket
    model_prices: Floats

    @property
    def price_errors(self) -> Floats:
        return self.model_prices - self.basket.prices

    @property
    def relative_errors(self) -> Floats:
        return self.price_errors / self.basket.prices

    @cached_property
    def model_vols(self) -> Floats:
        """Normal volatilities; 0 for a price with no time value."""
        return np.nan_to_num(self.basket.implied_vols(self.model_prices))

    @property
    def vol_errors(self) -> Floats:
        return self.model_vols - self.basket.normal_vols

    @property
    def mean_abs_rel_error(self) -> float:
        return float(np.abs(self.relative_errors).mean())


def compare(params: G2Params, basket: Basket, pricer: Pricer = "exact") -> BasketFit:
    return BasketFit(basket, quote_prices(params, basket.options, pricer))


@dataclass(frozen=True, eq=False)
class Calibration:
    """With a `scaling`, `params` carry its scales; all else describes the fit of the five constants."""

    params: G2Params
    settings: FitSettings
    fit: BasketFit  # by the pricer that was fitted with
    starts_agreed: int
    restart_holds: bool
    on_bound: tuple[str, ...]
    weak: tuple[str, ...]
    valley: bool
    scaling: CoterminalScaling | None = None

    @property
    def objective(self) -> float:
        errors = self.fit.relative_errors if self.settings.error == "relative" else self.fit.price_errors
        return float(
            self.fit.basket.weights @ np.abs(errors) ** (2 if self.settings.distance == "squared" else 1)
        )

    @property
    def error_with_scales(self) -> float:
        """The mean absolute relative error on the fitted basket."""
        return compare(self.params, self.fit.basket, self.settings.pricer).mean_abs_rel_error

    @property
    def findings(self) -> dict[str, Message]:
        """Each reason for care: a few words for the status, and a message that explains them.

        A red one puts the prices in doubt, and an amber one only the single parameters.
        """
        found = {}
        if self.fit.basket.looks_black:
            found["quotes look like Black ones"] = red(
                Code.DOUBTFUL,
                "The quotes were read as normal volatilities in bp, but they behave like Black ones in"
                " percent. If they are, set vol_type=black.",
            )
        if self.fit.basket.looks_normal():
            found["quotes look like normal ones"] = red(
                Code.DOUBTFUL,
                "As Black volatilities the quotes move rates by more than markets do. If they are normal ones"
                " in bp, set vol_type=normal.",
            )
        if self.valley:
            found["weakly identified"] = amber(
                Code.POOR_FIT,
                "The fit lies in a valley: a is near b, rho is near -1, and sigma and eta can grow together"
                " at almost no cost. Its prices are sound inside the basket; its parameters one by one mean"
                " little. Add longer swaptions, or fix a parameter.",
            )
        elif self.weak:
            found["weakly identified"] = amber(
                Code.POOR_FIT,
                f"The quotes hardly pin down {', '.join(self.weak)}: a large change costs under "
                f"{_LOSS_SHARE:.0%} of the objective. Widen the basket, or fix a parameter.",
            )
        if self.on_bound:
            names = ", ".join(self.on_bound)
            found[f"{names} on a bound"] = amber(
                Code.POOR_FIT, f"The best fit has {names} on a bound, so the bound shapes the result."
            )
        if self.starts_agreed < min(2, self.settings.starts):
            found["one start only"] = amber(
                Code.POOR_FIT, "Only one start reached the best fit. Raise starts, to see if it stands."
            )
        if not self.restart_holds:
            found["restart check failed"] = amber(
                Code.POOR_FIT,
                "Started again from the rounded result, the search ended elsewhere. Raise starts, or use"
                " optimiser=lm.",
            )
        if self.fit.mean_abs_rel_error > POOR_FIT:
            found["poor fit"] = red(
                Code.POOR_FIT,
                f"Prices are off by {self.fit.mean_abs_rel_error:.0%} on average. Check the quotes, their"
                " type and unit, and the bounds.",
            )
        return found | (self.scaling.findings if self.scaling else {})

    @property
    def status(self) -> str:
        return "; ".join(self.findings) or "ok"


def require_enough(basket: Basket, settings: FitSettings) -> None:
    needed = int(settings.free.sum())
    if len(basket) < needed:
        quotes = "quote" if len(basket) == 1 else "quotes"
        raise InputError(
            f"The basket has {len(basket)} {quotes}, fewer than the {needed}"
            " parameters to fit. Add quotes, widen the basket (min_maturity, max_maturity), or fix some"
            " parameters."
        )


def calibrate(basket: Basket, settings: FitSettings = FitSettings()) -> Calibration:  # noqa: B008
    """The best parameters within the bounds, with a >= b."""
    require_enough(basket, settings)
    search = Search(basket, settings)
    found = search.run()
    a, b, sigma, eta, rho = found.theta.tolist()
    one_factor = settings.model == "hull_white"
    params = G2Params.hull_white(a, sigma) if one_factor else G2Params(a, b, sigma, eta, rho)
    low, high = settings.box()
    names = np.array(PARAMETER_NAMES)
    return Calibration(
        params=params,
        settings=settings,
        fit=compare(params, basket, settings.pricer),
        starts_agreed=found.starts_agreed,
        restart_holds=found.restart_holds,
        on_bound=tuple(names[settings.free & ((found.theta == low) | (found.theta == high))].tolist()),
        weak=tuple(names[search.leeway(found.theta, _LOSS_SHARE) > _WIDE_LEEWAY].tolist()),
        valley=search.in_valley(found.theta),
    )
