"""Caps, and European, American and barrier options."""

import math
from dataclasses import replace

from xlratesuite.errors import located
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import Barrier, BarrierKind, BarrierWatch, CapFloor, Term
from xlratesuite.instruments.trade import Trade
from xlratesuite.jobs.answers import NumberAnswer
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.study import Input, Inputs, ValueInput
from xlratesuite.market.index import INDICES
from xlratesuite.pricing.closed_forms.american import STEPS, american_price
from xlratesuite.pricing.closed_forms.barrier import barrier_price
from xlratesuite.pricing.closed_forms.european import european_price
from xlratesuite.risk.debt.book import Policy, build_book
from xlratesuite.risk.debt.volatilities import Volatilities
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY, choice, number, years
from xlratesuite.tables.curves.curve import read_floating_rate
from xlratesuite.tables.curves.options import CURVE_HELP, ONE_CURVE_OPTIONS
from xlratesuite.tables.grids.vols import SHIFT
from xlratesuite.tables.models.debt_market import VOL_TYPE, VOLATILITY, checked_volatility, make_implied
from xlratesuite.tables.trades.words import barrier_type, barrier_watch

_rate = number(-0.25, 0.6, "a decimal: 3% is 0.03")
_level = number(1e-12)

CALL_OR_PUT = Option("type", choice("call", "put"), "call", "A call or a put.")
DIVIDEND = Option("dividend_yield", _rate, 0.0, "Continuous dividend yield. For a future, give the rate.")
CAP_OR_FLOOR = Option("type", choice("cap", "floor"), "cap", "A cap or a floor.")
START: Option[float | None] = Option(
    "start", years(), None, "When the first caplet fixes. If blank, after one period, as caps are quoted."
)
BARRIER: Option[float | None] = Option("barrier", _rate, None, "A barrier on the index, for each caplet.")
BARRIER_TYPE: Option[BarrierKind] = Option(
    "barrier_type", barrier_type, "up_out", "Which way the barrier acts."
)
BARRIER_WATCH: Option[BarrierWatch] = Option(
    "barrier_watch", barrier_watch, "fixing", "Test the fixing alone, or the forward rate each month too."
)

SPOT = ValueInput("spot", "Today's price of the asset.", _level)
STRIKE = ValueInput("strike", "The strike, in the same unit.", _level)
BARRIER_LEVEL = ValueInput("barrier", "The barrier, in the same unit.", _level)
BARRIER_KIND = ValueInput("barrier_type", "up_out, up_in, down_out or down_in.", barrier_type)
EXPIRY = ValueInput("expiry", "When the option ends, such as 6M.", years())
VOL = ValueInput(
    "vol", "The Black-Scholes volatility, as a decimal.", number(1e-6, 5, "a decimal: 20% is 0.2")
)
RATE = ValueInput("rate", "The continuous interest rate, as a decimal.", _rate)
AMERICAN_EXPIRY = replace(EXPIRY, parse=years(0, 50))
AMERICAN_VOL = replace(VOL, parse=number(1e-4, 3, "a decimal: 20% is 0.2"))
BARRIER_EXPIRY = replace(EXPIRY, parse=years(1e-6))

CAP_CURVE = Input("curve", CURVE_HELP, lambda cells, inputs: read_floating_rate(cells, inputs.options))
CAP_MATURITY = ValueInput("maturity", "When the last caplet is paid, such as 5Y.", years())
CAP_STRIKE = ValueInput("strike", "The strike, as a decimal.", _rate)
CAP_VOL = ValueInput(
    "vol", "The flat volatility, as a decimal; normal unless vol_type says otherwise.", number(0)
)


def _sign(options: Options) -> float:
    return 1.0 if options[CALL_OR_PUT] == "call" else -1.0


def _carry(inputs: Inputs) -> float:
    return inputs.value(RATE) - inputs.options[DIVIDEND]


@worksheet_function(
    inputs=(SPOT, STRIKE, EXPIRY, VOL, RATE),
    options=(CALL_OR_PUT, DIVIDEND),
    example=Example((100, 100, "1Y", 0.2, 0.0), 100 * math.erf(0.1 / math.sqrt(2))),
)
def EUROPEAN_PRICE(inputs: Inputs) -> NumberAnswer:
    """The Black-Scholes price of a European call or put."""
    spot, strike, expiry, vol, rate = map(inputs.value, (SPOT, STRIKE, EXPIRY, VOL, RATE))
    price = european_price(spot, strike, expiry, vol, rate, _carry(inputs), _sign(inputs.options))
    return NumberAnswer(float(price))


@worksheet_function(
    inputs=(SPOT, STRIKE, AMERICAN_EXPIRY, AMERICAN_VOL, RATE),
    options=(CALL_OR_PUT, DIVIDEND),
    # QuantLib's QdFpAmericanEngine, at high precision.
    example=Example((100, 100, "1Y", 0.2, 0.05, "type=put"), 6.09037, tolerance=1e-4),
)
def AMERICAN_PRICE(inputs: Inputs) -> NumberAnswer:
    """The Black-Scholes price of an American call or put."""
    options = inputs.options
    spot, strike, expiry, vol, rate = map(inputs.value, (SPOT, STRIKE, AMERICAN_EXPIRY, AMERICAN_VOL, RATE))
    price = american_price(spot, strike, expiry, vol, rate, options[DIVIDEND], _sign(options), 10 * STEPS)
    return NumberAnswer(float(price))


@worksheet_function(
    inputs=(SPOT, STRIKE, BARRIER_LEVEL, BARRIER_KIND, BARRIER_EXPIRY, VOL, RATE),
    options=(CALL_OR_PUT, DIVIDEND),
    # With no carry, a call that dies at its strike is worth the spot less the strike.
    example=Example((100, 90, 90, "down_out", "1Y", 0.2, 0.0), 10.0),
)
def BARRIER_PRICE(inputs: Inputs) -> NumberAnswer:
    """The price of a call or put with a barrier that is watched all the time, and no rebate.

    A spot at or past the barrier has hit it.
    """
    spot, strike, barrier = map(inputs.value, (SPOT, STRIKE, BARRIER_LEVEL))
    expiry, vol, rate = map(inputs.value, (BARRIER_EXPIRY, VOL, RATE))
    kind = inputs.value(BARRIER_KIND)
    price = barrier_price(
        kind, spot, strike, barrier, expiry, vol, rate, _carry(inputs), _sign(inputs.options)
    )
    return NumberAnswer(float(price))


def _barrier(options: Options) -> Barrier | None:
    level = options[BARRIER]
    if level is not None:
        return Barrier(level, options[BARRIER_TYPE], options[BARRIER_WATCH])
    for option in (BARRIER_TYPE, BARRIER_WATCH):
        if options.given(option):
            raise options.error(option, "there is no barrier. Set barrier, or clear this.")
    return None


def _cap_or_floor(inputs: Inputs) -> CapFloor:
    floating = inputs[CAP_CURVE]
    barrier = _barrier(inputs.options)
    maturity = inputs.value(CAP_MATURITY)
    strike = inputs.value(CAP_STRIKE)
    start = inputs.options[START]
    with located(inputs.where(CAP_MATURITY)):
        term = Term(1 / floating.frequency if start is None else start, maturity)
    is_cap = inputs.options[CAP_OR_FLOOR] == "cap"
    cap = strike if is_cap else None
    floor = None if is_cap else strike
    return CapFloor(
        term, 1.0, cap, floor, floating.frequency, index=INDICES.get(floating.name), barrier=barrier
    )


@worksheet_function(
    inputs=(CAP_CURVE, CAP_MATURITY, CAP_STRIKE, CAP_VOL),
    options=(
        CAP_OR_FLOOR,
        VOL_TYPE,
        SHIFT,
        START,
        FLOAT_FREQUENCY,
        BARRIER,
        BARRIER_TYPE,
        BARRIER_WATCH,
        FIXED_FREQUENCY,
        *ONE_CURVE_OPTIONS,
    ),
    example=Example(
        ([["1Y", 0.0], ["10Y", 0.0]], "2Y", 0.0, 0.01, "float_frequency=1"), 0.01 / math.sqrt(2 * math.pi)
    ),
)
def CAP_PRICE(inputs: Inputs) -> NumberAnswer:
    """The Black or Bachelier price of a cap or a floor, plain or with a barrier, for a notional of 1."""
    options = inputs.options
    volatility = inputs.value(CAP_VOL)
    with located(inputs.where(CAP_VOL)):
        flat = Volatilities.flat(checked_volatility(volatility, options[VOL_TYPE]))
    market = inputs[CAP_CURVE].market
    implied = make_implied(flat, options.defaulting(VOLATILITY))
    trade = Trade(options[CAP_OR_FLOOR], market.currency, _cap_or_floor(inputs))
    book = build_book(trades_of([trade]), market, implied, Policy())
    return NumberAnswer(book.accounts[0].stream.gain_today())
