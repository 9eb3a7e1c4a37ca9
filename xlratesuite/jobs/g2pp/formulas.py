"""G2++ calibration."""

import math
from typing import Any

import numpy as np

from xlratesuite.jobs.answers import LabelledAnswer, TableAnswer, readings_of
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.g2pp import inputs as given
from xlratesuite.jobs.g2pp.options import CALIBRATION_OPTIONS, PRICER
from xlratesuite.jobs.g2pp.result import BasketGrid, CalibrationResult, variant_figures, variant_status
from xlratesuite.jobs.study import Inputs
from xlratesuite.models.g2pp.calibration import compare
from xlratesuite.models.g2pp.model import PARAMETER_NAMES
from xlratesuite.models.g2pp.sensitivity import sensitivity_study
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice

MEASURE = Option(
    "measure",
    choice(
        "relative_error", "price_error", "vol_error", "model_price", "market_price", "model_vol", "market_vol"
    ),
    "relative_error",
    "What the grid shows. Errors are model less market; volatilities are normal, in decimals.",
)

_OPTIONAL_TABLES = (given.DISCOUNT_CURVE, given.WEIGHTS, given.CAP_VOLS)
# With no mean reversion and no interest, Hull-White's sigma is the normal volatility.
_FLAT = ([["1Y", 0.0], ["10Y", 0.0]], [["expiry", "1Y", "2Y", "3Y"], ["1Y", 50, 50, 50], ["2Y", 50, 50, 50]])


def _calibration_values(result: CalibrationResult) -> dict[str, Any]:
    calibration = result.calibration
    fit = calibration.fit
    values = {
        **result.constants,
        "objective": calibration.objective,
        "mean_abs_rel_error": fit.mean_abs_rel_error,
        "swaptions": result.quote_count if result.fits_swaptions else 0,
        "caps": 0 if result.fits_swaptions else result.quote_count,
        "max_abs_rel_error": np.abs(fit.relative_errors).max(),
        "mean_abs_price_error": np.abs(fit.price_errors).mean(),
        "mean_abs_vol_error_bp": result.mean_vol_error_bp,
        "max_abs_vol_error_bp": result.max_vol_error_bp,
        "starts": calibration.settings.starts,
        "starts_agreed": calibration.starts_agreed,
        "restart_check": result.restart_check,
        "on_bound": ", ".join(calibration.on_bound) or "none",
        "identification": "weak" if calibration.valley or calibration.weak else "good",
        "model": calibration.settings.model,
        "pricer": calibration.settings.pricer,
    }
    if calibration.scaling:
        values |= result.scales
        values["coterminal_swaptions"] = ", ".join(calibration.scaling.labels)
        values["mean_abs_rel_error_scaled"] = calibration.error_with_scales
    return values


def _market_readings(inputs: Inputs) -> dict[str, str]:
    """A discount curve has no row of its own: it is told with the curve."""
    how = readings_of(inputs.readings)
    if given.DISCOUNT_CURVE.name in how:
        how[given.CURVE.name] += f"; discounted on {how[given.DISCOUNT_CURVE.name]}"
    shown = given.CURVE.name, given.VOLS.name, given.CAP_VOLS.name
    return {name: how[name] for name in shown if name in how}


@worksheet_function(
    inputs=(given.CURVE, given.VOLS),
    options=CALIBRATION_OPTIONS,
    after_options=_OPTIONAL_TABLES,
    example=Example((*_FLAT, "model=hull_white; fix_a=0.0001"), 0.005, at="sigma", tolerance=1e-3),
)
def G2PP_CALIBRATE(inputs: Inputs) -> LabelledAnswer:
    """The G2++ parameters that best fit a swaption grid, and whether they can be trusted.

    The result is a valid `params` argument. With `coterminal`, it has rows `scale 1Y` and so on, which
    belong to the parameters. With `target=caps`, `cap_vols` is fitted, or without it `vols` is a cap grid.
    """
    result = CalibrationResult.of(given.load(inputs))
    findings = result.calibration.findings
    return LabelledAnswer(
        list(_calibration_values(result).items()),
        status_after="swaptions",
        findings=list(findings),
        explanations=list(findings.values()),
        warnings=inputs.warnings,
        readings=_market_readings(inputs),
    )


@worksheet_function(
    inputs=(given.PARAMS, given.CURVE, given.VOLS),
    options=(MEASURE, *CALIBRATION_OPTIONS),
    after_options=_OPTIONAL_TABLES,
    example=Example(
        ([0.1, 0.1, 0.01, 0.0, 0.0], *_FLAT, "measure=market_price"),
        0.005 / math.sqrt(2 * math.pi),
        at=(1, 1),
    ),
)
def G2PP_ERRORS(inputs: Inputs) -> TableAnswer:
    """Model against market for each quote of the basket, laid out as the grid is."""
    setup = given.load(inputs)
    market_warnings = inputs.warnings
    basket = setup.basket()
    fit = compare(given.load_params(inputs, setup.market.currency), basket, inputs.options[PRICER])
    values = {
        "relative_error": fit.relative_errors,
        "price_error": fit.price_errors,
        "vol_error": fit.vol_errors,
        "model_price": fit.model_prices,
        "market_price": basket.prices,
        "model_vol": fit.model_vols,
        "market_vol": basket.normal_vols,
    }
    grid = BasketGrid.of(basket, values[inputs.options[MEASURE]])
    return TableAnswer((grid.side, *grid.column_labels), grid.rows, warnings=market_warnings)


@worksheet_function(
    inputs=(given.CURVE, given.VOLS),
    options=CALIBRATION_OPTIONS,
    after_options=_OPTIONAL_TABLES,
    example=Example((*_FLAT, "model=hull_white; fix_a=0.0001; starts=1"), 0.005, at=(1, 4), tolerance=1e-3),
)
def G2PP_SENSITIVITY(inputs: Inputs) -> TableAnswer:
    """The calibration with one choice changed at a time, and each fit's error in and out of its basket."""
    header = ("choice", "variant", *PARAMETER_NAMES, "quotes", "error_in", "error_out", "error_all", "status")
    rows = [
        [variant.choice, variant.name, *variant_figures(variant), variant_status(variant)]
        for variant in sensitivity_study(given.load(inputs))
    ]
    return TableAnswer(header, rows, warnings=inputs.warnings)
