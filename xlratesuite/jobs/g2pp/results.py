"""G2++ results as rows of cells, the same for a formula and for a study."""

from collections.abc import Callable, Sequence

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.basket import Basket
from xlratesuite.models.g2pp.calibration import Calibration
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, scale_label
from xlratesuite.models.g2pp.sensitivity import Variant
from xlratesuite.tables.cells import Rows

VARIANT_HEADER = (
    "choice",
    "variant",
    *PARAMETER_NAMES,
    "quotes",
    "error_in",
    "error_out",
    "error_all",
    "status",
)


def calibration_rows(calibration: Calibration, status: str) -> Rows:
    fit, settings = calibration.fit, calibration.settings
    swaptions = isinstance(fit.basket.quotes, SwaptionQuotes)
    return [
        *map(list, zip(PARAMETER_NAMES, calibration.params.constants, strict=True)),
        ["objective", calibration.objective],
        ["mean_abs_rel_error", fit.mean_abs_rel_error],
        ["swaptions", len(fit.basket) if swaptions else 0],
        ["status", status],
        ["caps", 0 if swaptions else len(fit.basket)],
        ["max_abs_rel_error", np.abs(fit.relative_errors).max()],
        ["mean_abs_price_error", np.abs(fit.price_errors).mean()],
        ["mean_abs_vol_error_bp", np.abs(fit.vol_errors).mean() * 1e4],
        ["max_abs_vol_error_bp", np.abs(fit.vol_errors).max() * 1e4],
        ["starts", settings.starts],
        ["starts_agreed", calibration.starts_agreed],
        ["restart_check", "passed" if calibration.restart_holds else "failed"],
        ["on_bound", ", ".join(calibration.on_bound) or "none"],
        ["identification", "weak" if calibration.valley or calibration.weak else "good"],
        ["model", settings.model],
        ["pricer", settings.pricer],
        *_scale_rows(calibration),
    ]


def _scale_rows(calibration: Calibration) -> Rows:
    if not (scaling := calibration.scaling):
        return []
    return [
        *([scale_label(expiry), scale] for expiry, scale in calibration.params.scales),
        ["coterminal_swaptions", ", ".join(scaling.labels)],
        ["mean_abs_rel_error_scaled", calibration.error_with_scales],
    ]


def grid_rows(basket: Basket, values: Floats) -> Rows:
    """A value for each member, laid out as the quotes were: under a header, blank where there is none."""
    quotes, members = basket.quotes, list(basket.members)
    if isinstance(quotes, SwaptionQuotes):
        label: Callable[[float], str]
        corner, down, across, label = "expiry", quotes.expiries, quotes.tenors, tenor_label
    else:
        corner, down, across, label = (
            "maturity",
            quotes.maturities,
            np.nan_to_num(quotes.strikes, nan=np.inf),
            _strike,
        )
    downs, row = np.unique(down[members], return_inverse=True)
    acrosses, column = np.unique(across[members], return_inverse=True)
    grid = np.full((downs.size, acrosses.size), np.nan)
    grid[row, column] = values
    return [
        [corner, *map(label, acrosses)],
        *([tenor_label(one), *line] for one, line in zip(downs, grid, strict=True)),
    ]


def _strike(strike: float) -> str:
    return "ATM" if strike == np.inf else f"{strike * 100:g}%"


def variant_rows(variants: Sequence[Variant]) -> Rows:
    """Rows under VARIANT_HEADER."""
    return [
        [
            one.choice,
            one.name,
            *fit.params.constants,
            len(fit.fit.basket),
            one.error_in,
            one.error_out,
            one.error_all,
            fit.status,
        ]
        if (fit := one.calibration)
        else [one.choice, one.name, *[None] * 9, f"not fitted: {one.refusal}"]
        for one in variants
    ]
