"""G2++ prices and scenarios."""

import math

import numpy as np

from xlratesuite.errors import located
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.excel.functions.closed_forms import CAP_OR_FLOOR
from xlratesuite.jobs.g2pp import inputs as given
from xlratesuite.jobs.g2pp.setup import (
    CURRENCY,
    DISCOUNT_OPTIONS,
    PRICER,
    SWAP_OPTIONS,
)
from xlratesuite.jobs.study import Inputs
from xlratesuite.limits import MAX_COLUMNS, MAX_RESULT_CELLS, MAX_ROWS
from xlratesuite.market.market import currency_of
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.model import G2Model, G2Params
from xlratesuite.models.g2pp.pricing import bermudan_price, cap_price, swaption_price
from xlratesuite.models.g2pp.simulation import simulate
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    PATHS,
    SEED,
    choice,
    frequency,
    number,
    single,
    years,
)
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HELP, NAME, ONE_CURVE_OPTIONS
from xlratesuite.tables.market.market_layout import curve_name
from xlratesuite.tables.market.params import PARAMS_HELP

DIRECTION = Option(
    "direction",
    choice("payer", "receiver", pay="payer", receive="receiver"),
    "payer",
    "The right to pay, or to receive, the fixed rate.",
)
EXERCISE_FREQUENCY = Option("exercise_frequency", frequency, 1, "Exercise dates a year.")
HORIZON = Option("horizon", years(1 / 365), 10.0, "The last date of the scenarios.")
STEP = Option("step", years(1 / 365), 1.0, "Time between two dates, such as 3M.")
OUTPUT = Option("output", choice("zero_rate", "deflator", "x", "y"), "zero_rate", "What each path shows.")
RATE_TENOR = Option("tenor", years(1 / 365), 1.0, "Tenor of the continuous zero rate that is shown.")
FEW_PATHS = PATHS.with_default(1000)

_STRIKE_HELP = "The strike, as a decimal. If left out, at the money."
_ARGUMENTS = {
    "params": PARAMS_HELP,
    "curve": CURVE_HELP,
    "strike": _STRIKE_HELP,
    "discount_curve": given.DISCOUNT_CURVE.help,
}
_FLAT = [["1Y", 0.03], ["30Y", 0.03]]
_FITTED = [0.773511777, 0.082013014, 0.022284644, 0.010382461, -0.701985206]
_STILL = [0.5, 0.05, 0.0, 0.0, 0.0]
_strike = number(-0.1, 0.4, "a decimal: 3% is 0.03")
_factor = number(-1, 1, "a decimal: 1% is 0.01")


def _model_and_market(
    params: Cells, curve: Cells, discount_curve: Cells | None, options: Options
) -> tuple[G2Params, SwapCurves]:
    market = Inputs.of(options, curve=curve, discount_curve=discount_curve)[given.CURVE]
    return given.load_params(params, market.currency), market


def _model(params: Cells, curve: Cells, options: Options) -> G2Model:
    own = read_curve(curve, given.naming_currency(options)).value
    return G2Model(
        given.load_params(params, options[CURRENCY] or currency_of(curve_name(options[NAME] or "") or "")),
        own,
    )


@worksheet_function(
    arguments={
        **_ARGUMENTS,
        "expiry": "When the option ends, such as 5Y.",
        "tenor": "The swap's length, such as 10Y.",
    },
    options=(DIRECTION, PRICER, *SWAP_OPTIONS, *DISCOUNT_OPTIONS),
    # QuantLib 1.44's G2SwaptionEngine.
    example=Example((_FITTED, _FLAT, "5Y", "5Y", 0.03), 0.023261435),
)
def G2PP_SWAPTION(
    params: Cells,
    curve: Cells,
    expiry: Cells,
    tenor: Cells,
    strike: Cells | None,
    options: Options,
    discount_curve: Cells | None,
) -> float:
    """The price of a European swaption under G2++, for a notional of 1."""
    model, market = _model_and_market(params, curve, discount_curve, options)
    terms = (
        single(expiry, years()),
        single(tenor, years(1 / 365)),
        single(strike, _strike) if strike else None,
    )
    with located("expiry and tenor"):
        return swaption_price(
            model, market, *terms, payer=options[DIRECTION] == "payer", pricer=options[PRICER]
        )


@worksheet_function(
    arguments={
        **_ARGUMENTS,
        "first_exercise": "The first exercise date, counted from today, such as 1Y.",
        "maturity": "When the swap ends, counted from today, such as 10Y.",
        "strike": "The swap's fixed rate, as a decimal.",
    },
    options=(DIRECTION, EXERCISE_FREQUENCY, *SWAP_OPTIONS, *DISCOUNT_OPTIONS),
    # QuantLib 1.44's FdG2SwaptionEngine (200, 100, 100), which is about 0.1% high.
    example=Example((_FITTED, _FLAT, "1Y", "10Y", 0.03), 0.035902, tolerance=1.5e-3),
)
def G2PP_BERMUDAN(
    params: Cells,
    curve: Cells,
    first_exercise: Cells,
    maturity: Cells,
    strike: Cells,
    options: Options,
    discount_curve: Cells | None,
) -> float:
    """The price of a Bermudan swaption under G2++, for a notional of 1.

    It may be exercised at `first_exercise` and yearly after, into the swap that ends at `maturity`.
    """
    model, market = _model_and_market(params, curve, discount_curve, options)
    terms = single(first_exercise, years()), single(maturity, years()), single(strike, _strike)
    with located("first_exercise and maturity"):
        return bermudan_price(
            model, market, *terms, payer=options[DIRECTION] == "payer", frequency=options[EXERCISE_FREQUENCY]
        )


@worksheet_function(
    arguments={**_ARGUMENTS, "maturity": "When the last period ends, such as 5Y."},
    options=(CAP_OR_FLOOR, *SWAP_OPTIONS, *DISCOUNT_OPTIONS),
    example=Example((_STILL, _FLAT, "1Y", 0.02), (math.expm1(0.015) - 0.01) * math.exp(-0.03)),
)
def G2PP_CAP(
    params: Cells,
    curve: Cells,
    maturity: Cells,
    strike: Cells | None,
    options: Options,
    discount_curve: Cells | None,
) -> float:
    """The G2++ price of a cap or floor that starts today, less its first period, for a notional of 1."""
    model, market = _model_and_market(params, curve, discount_curve, options)
    terms = single(maturity, years(1 / 365)), single(strike, _strike) if strike else None
    with located(maturity.name):
        return cap_price(model, market, *terms, floor=options[CAP_OR_FLOOR] == "floor")


@worksheet_function(
    arguments={
        **_ARGUMENTS,
        "maturity": "When the bond pays 1, counted from today.",
        "time": "When it is priced. If left out, today.",
        "x": "The first factor at that time. If left out, 0.",
        "y": "The second factor at that time. If left out, 0.",
    },
    options=(*ONE_CURVE_OPTIONS, CURRENCY, FIXED_FREQUENCY),
    example=Example(([0.5, 0.05, 0.01, 0.01, -0.7], _FLAT, "10Y"), math.exp(-0.3)),
)
def G2PP_BOND(
    params: Cells,
    curve: Cells,
    maturity: Cells,
    time: Cells | None,
    x: Cells | None,
    y: Cells | None,
    options: Options,
) -> float:
    """The price of a zero-coupon bond under G2++, today or at a later time given the two factors."""
    model = _model(params, curve, options)
    end = single(maturity, years())
    with located(maturity.name):
        model.curve.require(end, "The bond")
    factors = [single(one, _factor) if one else 0.0 for one in (x, y)]
    return float(model.bond(single(time, years(0, end)) if time else 0.0, end, *factors))


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(
        OUTPUT,
        RATE_TENOR,
        HORIZON,
        STEP,
        FEW_PATHS,
        SEED,
        *ONE_CURVE_OPTIONS,
        CURRENCY,
        FIXED_FREQUENCY,
    ),
    example=Example((_STILL, _FLAT, "output=deflator; paths=10"), math.exp(-0.3), at=(1, 10)),
)
def G2PP_SIMULATE(params: Cells, curve: Cells, options: Options) -> Rows:
    """Risk-neutral G2++ scenarios with no discretisation bias: a row a path, a column a date.

    Paths come in antithetic pairs.
    """
    model = _model(params, curve, options)
    output, tenor, step = options[OUTPUT], options[RATE_TENOR], options[STEP]
    with located(options.where(HORIZON)):
        model.curve.require(options[HORIZON] + tenor * (output == "zero_rate"), "The simulation")
    times = np.minimum(step * np.arange(1, math.ceil(options[HORIZON] / step - 1e-6) + 1), options[HORIZON])
    if times.size >= MAX_COLUMNS:
        raise options.error(
            STEP, f"makes {times.size:,} dates, and a sheet has {MAX_COLUMNS:,} columns. Take a longer step."
        )
    if options[FEW_PATHS] >= MAX_ROWS:
        raise options.error(
            FEW_PATHS, f"would not fit under a header in {MAX_ROWS:,} rows. Take fewer paths."
        )
    if (times.size + 1) * (options[FEW_PATHS] + 1) > MAX_RESULT_CELLS:
        raise options.error(
            FEW_PATHS, f"would fill over {MAX_RESULT_CELLS:,} cells. Take fewer paths, or a longer step."
        )
    paths = simulate(model, times, options[FEW_PATHS], options[SEED])
    if output == "zero_rate":
        values = -np.log(model.bond(times[:, None], times[:, None] + tenor, paths.x, paths.y)) / tenor
    else:
        values = getattr(paths, output)
    return [["path", *map(tenor_label, times)], *([i, *row] for i, row in enumerate(values.T.tolist(), 1))]
