"""G2++ calibration."""

import math
from typing import Any

from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.g2pp.results import VARIANT_HEADER, calibration_rows, grid_rows, variant_rows
from xlratesuite.jobs.g2pp.setup import (
    CALIBRATION_OPTIONS,
    DISCOUNT_HELP,
    PRICER,
    WEIGHTS_HELP,
    make_setup,
    read_swap_market,
    read_target,
)
from xlratesuite.models.g2pp.calibration import compare
from xlratesuite.models.g2pp.sensitivity import Setup, sensitivity_study
from xlratesuite.tables.cells import Cells, Read, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.cells.results import reading_rows, status_of
from xlratesuite.tables.market.curve_options import CURVE_HELP
from xlratesuite.tables.market.params import PARAMS_HELP, read_params
from xlratesuite.tables.market.vols import VOLS_HELP, read_weights

MEASURE = Option(
    "measure",
    choice(
        "relative_error", "price_error", "vol_error", "model_price", "market_price", "model_vol", "market_vol"
    ),
    "relative_error",
    "What the grid shows. Errors are model less market; volatilities are normal, in decimals.",
)

_ARGUMENTS = {
    "curve": CURVE_HELP,
    "vols": VOLS_HELP,
    "discount_curve": DISCOUNT_HELP,
    "weights": WEIGHTS_HELP,
}
# With no mean reversion and no interest, Hull-White's sigma is the normal volatility.
_FLAT = ([["1Y", 0.0], ["10Y", 0.0]], [["expiry", "1Y", "2Y", "3Y"], ["1Y", 50, 50, 50], ["2Y", 50, 50, 50]])


def _setup(
    curve: Cells, vols: Cells, options: Options, discount_curve: Cells | None, weights: Cells | None
) -> tuple[Setup, list[Read[Any]]]:
    market, quotes = read_swap_market(curve, discount_curve, options), read_target(vols, options)
    weighting = read_weights(weights, options) if weights and weights.has_body else None
    setup = make_setup(market.value, quotes.value, weighting.value if weighting else None, options)
    return setup, [market, quotes, *filter(None, [weighting])]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=CALIBRATION_OPTIONS,
    example=Example((*_FLAT, "model=hull_white; fix_a=0.0001"), 0.005, at="sigma", tolerance=1e-3),
)
def G2PP_CALIBRATE(
    curve: Cells, vols: Cells, options: Options, discount_curve: Cells | None, weights: Cells | None
) -> Rows:
    """The G2++ parameters that best fit a swaption grid, and whether they can be trusted.

    The result is a valid `params` argument. With `target=caps`, `vols` is a cap grid: maturities down,
    strikes across.
    """
    setup, reads = _setup(curve, vols, options, discount_curve, weights)
    calibration = setup.calibrate()
    noted = [warning for read in reads for warning in read.warnings]
    warnings, status = [*calibration.findings.values(), *noted], status_of(calibration.findings, noted)
    return [*calibration_rows(calibration, status), *reading_rows(warnings, curve=reads[0], vols=reads[1])]


@worksheet_function(
    arguments={"params": PARAMS_HELP, **_ARGUMENTS},
    options=(MEASURE, *CALIBRATION_OPTIONS),
    example=Example(
        ([0.1, 0.1, 0.01, 0.0, 0.0], *_FLAT, "measure=market_price"),
        0.005 / math.sqrt(2 * math.pi),
        at=(1, 1),
    ),
)
def G2PP_ERRORS(
    params: Cells, curve: Cells, vols: Cells, options: Options, discount_curve: Cells | None
) -> Rows:
    """Model against market for each quote of the basket, laid out as the grid is."""
    basket = _setup(curve, vols, options, discount_curve, None)[0].basket()
    fit = compare(read_params(params).value, basket, options[PRICER])
    values = {
        "relative_error": fit.relative_errors,
        "price_error": fit.price_errors,
        "vol_error": fit.vol_errors,
        "model_price": fit.model_prices,
        "market_price": basket.prices,
        "model_vol": fit.model_vols,
        "market_vol": basket.normal_vols,
    }
    return grid_rows(basket, values[options[MEASURE]])


@worksheet_function(
    arguments=_ARGUMENTS,
    options=CALIBRATION_OPTIONS,
    example=Example((*_FLAT, "model=hull_white; fix_a=0.0001; starts=1"), 0.005, at=(1, 4), tolerance=1e-3),
)
def G2PP_SENSITIVITY(
    curve: Cells, vols: Cells, options: Options, discount_curve: Cells | None, weights: Cells | None
) -> Rows:
    """The calibration with one choice changed at a time, and each fit's error in and out of its basket."""
    setup = _setup(curve, vols, options, discount_curve, weights)[0]
    return [list(VARIANT_HEADER), *variant_rows(sensitivity_study(setup))]
