"""G2++ prices and scenarios."""

import math
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import located
from xlratesuite.jobs.answers import NumberAnswer, TableAnswer
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.g2pp import inputs as given
from xlratesuite.jobs.g2pp.options import (
    CURRENCY,
    DISCOUNT_OPTIONS,
    PRICER,
    SWAP_OPTIONS,
)
from xlratesuite.jobs.general_formulas.closed_forms import CAP_OR_FLOOR
from xlratesuite.jobs.study import Input, Inputs, ValueInput
from xlratesuite.limits import MAX_COLUMNS, MAX_RESULT_CELLS, MAX_ROWS
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import currency_of
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.model import G2Model, G2Params
from xlratesuite.models.g2pp.pricing import bermudan_price, cap_price, swaption_price
from xlratesuite.models.g2pp.simulation import simulate
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    PATHS,
    SEED,
    choice,
    frequency,
    number,
    years,
)
from xlratesuite.tables.curves.curve import read_curve
from xlratesuite.tables.curves.market_layout import curve_name
from xlratesuite.tables.curves.options import CURVE_HELP, NAME, ONE_CURVE_OPTIONS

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

_FLAT = [["1Y", 0.03], ["30Y", 0.03]]
_FITTED = [0.773511777, 0.082013014, 0.022284644, 0.010382461, -0.701985206]
_STILL = [0.5, 0.05, 0.0, 0.0, 0.0]
_strike = number(-0.1, 0.4, "a decimal: 3% is 0.03")
_factor = number(-1, 1, "a decimal: 1% is 0.01")

ONE_CURVE: Input[Curve] = Input(
    "curve", CURVE_HELP, lambda cells, inputs: read_curve(cells, given.naming_currency(inputs.options))
)
STRIKE = ValueInput("strike", "The strike, as a decimal. If left out, at the money.", _strike)
EXPIRY = ValueInput("expiry", "When the option ends, such as 5Y.", years())
SWAP_TENOR = ValueInput("tenor", "The swap's length, such as 10Y.", years(1 / 365))
FIRST_EXERCISE = ValueInput(
    "first_exercise", "The first exercise date, counted from today, such as 1Y.", years()
)
SWAP_END = ValueInput("maturity", "When the swap ends, counted from today, such as 10Y.", years())
FIXED_RATE = ValueInput("strike", "The swap's fixed rate, as a decimal.", _strike)
CAP_END = ValueInput("maturity", "When the last period ends, such as 5Y.", years(1 / 365))
BOND_END = ValueInput("maturity", "When the bond pays 1, counted from today.", years())
PRICING_TIME = ValueInput("time", "When it is priced. If left out, today.", years())
FIRST_FACTOR = ValueInput("x", "The first factor at that time. If left out, 0.", _factor)
SECOND_FACTOR = ValueInput("y", "The second factor at that time. If left out, 0.", _factor)


def _params_and_market(inputs: Inputs) -> tuple[G2Params, SwapCurves]:
    market = inputs[given.CURVE]
    return given.load_params(inputs, market.currency), market


def _model(inputs: Inputs) -> G2Model:
    options = inputs.options
    curve = inputs[ONE_CURVE]
    currency = options[CURRENCY] or currency_of(curve_name(options[NAME] or "") or "")
    return G2Model(given.load_params(inputs, currency), curve)


@worksheet_function(
    inputs=(given.PARAMS, given.CURVE, EXPIRY, SWAP_TENOR, argument(STRIKE, optional=True)),
    options=(DIRECTION, PRICER, *SWAP_OPTIONS, *DISCOUNT_OPTIONS),
    after_options=(given.DISCOUNT_CURVE,),
    # QuantLib 1.44's G2SwaptionEngine.
    example=Example((_FITTED, _FLAT, "5Y", "5Y", 0.03), 0.023261435),
)
def G2PP_SWAPTION(inputs: Inputs) -> NumberAnswer:
    """The price of a European swaption under G2++, for a notional of 1."""
    params, market = _params_and_market(inputs)
    expiry = inputs.value(EXPIRY)
    tenor = inputs.value(SWAP_TENOR)
    strike = inputs.optional_value(STRIKE)
    payer = inputs.options[DIRECTION] == "payer"
    with located("expiry and tenor"):
        price = swaption_price(
            params, market, expiry, tenor, strike, payer=payer, pricer=inputs.options[PRICER]
        )
    return NumberAnswer(price)


@worksheet_function(
    inputs=(given.PARAMS, given.CURVE, FIRST_EXERCISE, SWAP_END, FIXED_RATE),
    options=(DIRECTION, EXERCISE_FREQUENCY, *SWAP_OPTIONS, *DISCOUNT_OPTIONS),
    after_options=(given.DISCOUNT_CURVE,),
    # QuantLib 1.44's FdG2SwaptionEngine (200, 100, 100), which is about 0.1% high.
    example=Example((_FITTED, _FLAT, "1Y", "10Y", 0.03), 0.035902, tolerance=1.5e-3),
)
def G2PP_BERMUDAN(inputs: Inputs) -> NumberAnswer:
    """The price of a Bermudan swaption under G2++, for a notional of 1.

    It may be exercised at `first_exercise` and yearly after, into the swap that ends at `maturity`.
    """
    params, market = _params_and_market(inputs)
    first_exercise, maturity, strike = map(inputs.value, (FIRST_EXERCISE, SWAP_END, FIXED_RATE))
    payer = inputs.options[DIRECTION] == "payer"
    dates_a_year = inputs.options[EXERCISE_FREQUENCY]
    with located("first_exercise and maturity"):
        price = bermudan_price(
            params, market, first_exercise, maturity, strike, payer=payer, frequency=dates_a_year
        )
    return NumberAnswer(price)


@worksheet_function(
    inputs=(given.PARAMS, given.CURVE, CAP_END, argument(STRIKE, optional=True)),
    options=(CAP_OR_FLOOR, *SWAP_OPTIONS, *DISCOUNT_OPTIONS),
    after_options=(given.DISCOUNT_CURVE,),
    example=Example((_STILL, _FLAT, "1Y", 0.02), (math.expm1(0.015) - 0.01) * math.exp(-0.03)),
)
def G2PP_CAP(inputs: Inputs) -> NumberAnswer:
    """The G2++ price of a cap or floor that starts today, less its first period, for a notional of 1."""
    params, market = _params_and_market(inputs)
    maturity = inputs.value(CAP_END)
    strike = inputs.optional_value(STRIKE)
    with located(CAP_END.name):
        price = cap_price(params, market, maturity, strike, floor=inputs.options[CAP_OR_FLOOR] == "floor")
    return NumberAnswer(price)


@worksheet_function(
    inputs=(
        given.PARAMS,
        ONE_CURVE,
        BOND_END,
        argument(PRICING_TIME, optional=True),
        argument(FIRST_FACTOR, optional=True),
        argument(SECOND_FACTOR, optional=True),
    ),
    options=(*ONE_CURVE_OPTIONS, CURRENCY, FIXED_FREQUENCY),
    example=Example(([0.5, 0.05, 0.01, 0.01, -0.7], _FLAT, "10Y"), math.exp(-0.3)),
)
def G2PP_BOND(inputs: Inputs) -> NumberAnswer:
    """The price of a zero-coupon bond under G2++, today or at a later time given the two factors."""
    model = _model(inputs)
    maturity = inputs.value(BOND_END)
    with located(BOND_END.name):
        model.curve.require(maturity, "The bond")
    x = inputs.optional_value(FIRST_FACTOR) or 0.0
    y = inputs.optional_value(SECOND_FACTOR) or 0.0
    time = inputs.optional_value(replace(PRICING_TIME, parse=years(0, maturity))) or 0.0
    return NumberAnswer(float(model.bond(time, maturity, x, y)))


def _scenario_times(options: Options) -> Floats:
    """The dates of the scenarios, once it is sure that they and their paths fit on a sheet."""
    step = options[STEP]
    horizon = options[HORIZON]
    paths = options[FEW_PATHS]
    times = np.minimum(step * np.arange(1, math.ceil(horizon / step - 1e-6) + 1), horizon)
    if times.size >= MAX_COLUMNS:
        raise options.error(
            STEP, f"makes {times.size:,} dates, and a sheet has {MAX_COLUMNS:,} columns. Take a longer step."
        )
    if paths >= MAX_ROWS:
        raise options.error(
            FEW_PATHS, f"would not fit under a header in {MAX_ROWS:,} rows. Take fewer paths."
        )
    if (times.size + 1) * (paths + 1) > MAX_RESULT_CELLS:
        raise options.error(
            FEW_PATHS, f"would fill over {MAX_RESULT_CELLS:,} cells. Take fewer paths, or a longer step."
        )
    return times


@worksheet_function(
    inputs=(given.PARAMS, ONE_CURVE),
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
def G2PP_SIMULATE(inputs: Inputs) -> TableAnswer:
    """Risk-neutral G2++ scenarios with no discretisation bias: a row a path, a column a date.

    Paths come in antithetic pairs.
    """
    options = inputs.options
    model = _model(inputs)
    shows_rates = options[OUTPUT] == "zero_rate"
    tenor = options[RATE_TENOR] if shows_rates else 0.0
    with located(options.where(HORIZON)):
        model.curve.require(options[HORIZON] + tenor, "The simulation")
    times = _scenario_times(options)
    paths = simulate(model, times, options[FEW_PATHS], options[SEED])
    if shows_rates:
        values = -np.log(model.bond(times[:, None], times[:, None] + tenor, paths.x, paths.y)) / tenor
    else:
        values = getattr(paths, options[OUTPUT])
    rows = [[path, *row] for path, row in enumerate(values.T.tolist(), 1)]
    return TableAnswer(("path", *map(tenor_label, times)), rows)
