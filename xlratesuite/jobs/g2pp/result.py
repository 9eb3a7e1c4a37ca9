"""The result of a G2++ calibration. The formulas' answers and the study's sheets are both views of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.basket import Basket
from xlratesuite.models.g2pp.calibration import Calibration
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, G2Model, scale_label
from xlratesuite.models.g2pp.sensitivity import CalibrationSetup, Variant
from xlratesuite.models.g2pp.simulation import MartingaleTest, martingale_test, simulate
from xlratesuite.tables.cells import Rows

_CHECK_YEARS = 30.0
_CHECK_DATES = 30


@dataclass(frozen=True, eq=False)
class DeflatorCheck:
    """Whether simulated deflators return today's discount factors at `times`."""

    times: Floats
    paths: int
    test: MartingaleTest


@dataclass(frozen=True, eq=False)
class CalibrationResult:
    """What only the study shows, such as the challenger, is computed when it is asked for."""

    setup: CalibrationSetup
    calibration: Calibration

    @classmethod
    def of(cls, setup: CalibrationSetup) -> "CalibrationResult":
        return cls(setup, setup.calibrate())

    @property
    def model_name(self) -> str:
        return "G2++" if self.calibration.settings.model == "g2pp" else "Hull-White"

    @property
    def constants(self) -> dict[str, float]:
        return dict(zip(PARAMETER_NAMES, self.calibration.params.constants, strict=True))

    @property
    def scales(self) -> dict[str, float]:
        """By label, such as `scale 1Y`. There are none unless the option coterminal is set."""
        return {scale_label(expiry): scale for expiry, scale in self.calibration.params.scales}

    @property
    def quote_count(self) -> int:
        return len(self.calibration.fit.basket)

    @property
    def fits_swaptions(self) -> bool:
        return isinstance(self.calibration.fit.basket.quotes, SwaptionQuotes)

    @property
    def mean_vol_error_bp(self) -> float:
        return np.abs(self.calibration.fit.vol_errors).mean() * 1e4

    @property
    def max_vol_error_bp(self) -> float:
        return np.abs(self.calibration.fit.vol_errors).max() * 1e4

    @property
    def restart_check(self) -> str:
        return "passed" if self.calibration.restart_holds else "failed"

    @cached_property
    def hull_white_error(self) -> float | None:
        """The one-factor challenger's mean price error on the same quotes. None if it cannot be fitted."""
        challenger = replace(self.setup, settings=replace(self.setup.settings, model="hull_white"))
        try:
            return challenger.calibrate().fit.mean_abs_rel_error
        except InputError:
            return None

    def check_deflator(self, paths: int, seed: int) -> DeflatorCheck:
        model = G2Model(self.calibration.params, self.setup.market.discounting)
        end = min(model.curve.end, _CHECK_YEARS)
        times = np.linspace(0, end, min(_CHECK_DATES, max(4, math.ceil(end))) + 1)[1:]
        return DeflatorCheck(times, paths, martingale_test(model, simulate(model, times, paths, seed)))


@dataclass(frozen=True, eq=False)
class BasketGrid:
    """A value for each quote of a basket, laid out as the quotes were. It is NaN where there is no quote.

    `times` run down the side, and `side` says what they are: expiry or maturity.
    """

    side: str
    times: Floats
    column_labels: Sequence[str]
    values: Floats

    @classmethod
    def of(cls, basket: Basket, values: Floats) -> "BasketGrid":
        quotes = basket.quotes
        members = list(basket.members)
        if isinstance(quotes, SwaptionQuotes):
            side = "expiry"
            times, rows = np.unique(quotes.expiries[members], return_inverse=True)
            tenors, columns = np.unique(quotes.tenors[members], return_inverse=True)
            labels = [tenor_label(tenor) for tenor in tenors]
        else:
            side = "maturity"
            times, rows = np.unique(quotes.maturities[members], return_inverse=True)
            at_the_money_last = np.nan_to_num(quotes.strikes, nan=np.inf)
            strikes, columns = np.unique(at_the_money_last[members], return_inverse=True)
            labels = ["ATM" if strike == np.inf else f"{strike * 100:g}%" for strike in strikes]
        grid = np.full((times.size, len(labels)), np.nan)
        grid[rows, columns] = values
        return cls(side, times, labels, grid)

    @property
    def rows(self) -> Rows:
        return [[tenor_label(time), *line] for time, line in zip(self.times, self.values, strict=True)]


def variant_status(variant: Variant) -> str:
    return variant.calibration.status if variant.calibration else f"not fitted: {variant.refusal}"


def variant_figures(variant: Variant) -> list[float]:
    """The five parameters, the count of quotes, and the errors in the basket, outside it and overall."""
    calibration = variant.calibration
    if calibration is None:
        return [math.nan] * (len(PARAMETER_NAMES) + 4)
    errors = variant.error_in, variant.error_out, variant.error_all
    return [*calibration.params.constants, len(calibration.fit.basket), *errors]
