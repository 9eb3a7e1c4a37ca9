"""G2++ calibration."""

import math
from dataclasses import replace

from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.g2pp import inputs as given
from xlratesuite.jobs.g2pp.results import VARIANT_HEADER, calibration_rows, grid_rows, variant_rows
from xlratesuite.jobs.g2pp.setup import CALIBRATION_OPTIONS, PRICER
from xlratesuite.jobs.study import Inputs
from xlratesuite.models.g2pp.calibration import compare
from xlratesuite.models.g2pp.sensitivity import sensitivity_study
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.cells.results import noted, reading_rows, status_of
from xlratesuite.tables.market.params import PARAMS_HELP

MEASURE = Option(
    "measure",
    choice(
        "relative_error", "price_error", "vol_error", "model_price", "market_price", "model_vol", "market_vol"
    ),
    "relative_error",
    "What the grid shows. Errors are model less market; volatilities are normal, in decimals.",
)

_ARGUMENTS = {
    one.name: one.help
    for one in (given.CURVE, given.VOLS, given.DISCOUNT_CURVE, given.WEIGHTS, given.CAP_VOLS)
}
# With no mean reversion and no interest, Hull-White's sigma is the normal volatility.
_FLAT = ([["1Y", 0.0], ["10Y", 0.0]], [["expiry", "1Y", "2Y", "3Y"], ["1Y", 50, 50, 50], ["2Y", 50, 50, 50]])


@worksheet_function(
    arguments=_ARGUMENTS,
    options=CALIBRATION_OPTIONS,
    example=Example((*_FLAT, "model=hull_white; fix_a=0.0001"), 0.005, at="sigma", tolerance=1e-3),
)
def G2PP_CALIBRATE(
    curve: Cells,
    vols: Cells,
    options: Options,
    discount_curve: Cells | None,
    weights: Cells | None,
    cap_vols: Cells | None,
) -> Rows:
    """The G2++ parameters that best fit a swaption grid, and whether they can be trusted.

    The result is a valid `params` argument. With `coterminal`, it has rows `scale 1Y` and so on, which
    belong to the parameters. With `target=caps`, `cap_vols` is fitted, or without it `vols` is a cap grid.
    """
    inputs = Inputs.of(
        options, curve=curve, vols=vols, discount_curve=discount_curve, weights=weights, cap_vols=cap_vols
    )
    calibration = given.load(inputs).calibrate()
    reads = {name: inputs.readings[name] for name in ("curve", "vols", "cap_vols") if name in inputs.readings}
    if apart := inputs.readings.get("discount_curve"):
        reads["curve"] = replace(reads["curve"], how=f"{reads['curve'].how}; discounted on {apart.how}")
    return [
        *calibration_rows(calibration, status_of(calibration.findings, inputs.warnings)),
        *reading_rows([*calibration.findings.values(), *inputs.warnings], **reads),
    ]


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
    params: Cells,
    curve: Cells,
    vols: Cells,
    options: Options,
    discount_curve: Cells | None,
    weights: Cells | None,
    cap_vols: Cells | None,
) -> Rows:
    """Model against market for each quote of the basket, laid out as the grid is."""
    inputs = Inputs.of(
        options, curve=curve, vols=vols, discount_curve=discount_curve, weights=weights, cap_vols=cap_vols
    )
    setup = given.load(inputs)
    basket = setup.basket()
    fit = compare(given.load_params(params, setup.market.currency), basket, options[PRICER])
    values = {
        "relative_error": fit.relative_errors,
        "price_error": fit.price_errors,
        "vol_error": fit.vol_errors,
        "model_price": fit.model_prices,
        "market_price": basket.prices,
        "model_vol": fit.model_vols,
        "market_vol": basket.normal_vols,
    }
    return noted(grid_rows(basket, values[options[MEASURE]]), inputs.warnings)


@worksheet_function(
    arguments=_ARGUMENTS,
    options=CALIBRATION_OPTIONS,
    example=Example((*_FLAT, "model=hull_white; fix_a=0.0001; starts=1"), 0.005, at=(1, 4), tolerance=1e-3),
)
def G2PP_SENSITIVITY(
    curve: Cells,
    vols: Cells,
    options: Options,
    discount_curve: Cells | None,
    weights: Cells | None,
    cap_vols: Cells | None,
) -> Rows:
    """The calibration with one choice changed at a time, and each fit's error in and out of its basket."""
    inputs = Inputs.of(
        options, curve=curve, vols=vols, discount_curve=discount_curve, weights=weights, cap_vols=cap_vols
    )
    variants = sensitivity_study(given.load(inputs))
    return noted([list(VARIANT_HEADER), *variant_rows(variants)], inputs.warnings)
