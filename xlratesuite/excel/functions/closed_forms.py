"""Caps, and European, American and barrier options."""

import math

from xlratesuite.errors import located
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import Barrier, BarrierKind, BarrierWatch, CapFloor, Term
from xlratesuite.instruments.trade import Trade
from xlratesuite.market.index import INDICES
from xlratesuite.pricing.american import STEPS, american_price
from xlratesuite.pricing.barrier import barrier_price
from xlratesuite.pricing.european import european_price
from xlratesuite.risk.debt.book import Policy, build_book
from xlratesuite.risk.debt.volatilities import Volatilities
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY, choice, number, single, years
from xlratesuite.tables.market.curve import read_floating_rate
from xlratesuite.tables.market.curve_options import CURVE_HELP, ONE_CURVE_OPTIONS
from xlratesuite.tables.market.debt_market import VOL_TYPE, VOLATILITY, checked_volatility, make_implied
from xlratesuite.tables.market.vols import SHIFT
from xlratesuite.tables.trades.words import barrier_type, barrier_watch

_rate = number(-0.25, 0.6, "a decimal: 3% is 0.03")
_vol, _level = number(1e-6, 5, "a decimal: 20% is 0.2"), number(1e-12)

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
_ARGUMENTS = {
    "spot": "Today's price of the asset.",
    "strike": "The strike, in the same unit.",
    "barrier": "The barrier, in the same unit.",
    "barrier_type": "up_out, up_in, down_out or down_in.",
    "expiry": "When the option ends, such as 6M.",
    "vol": "The Black-Scholes volatility, as a decimal.",
    "rate": "The continuous interest rate, as a decimal.",
}


def _terms(rate: Cells, options: Options) -> tuple[float, float, float]:
    """The rate, the carry and the sign."""
    interest = single(rate, _rate)
    return interest, interest - options[DIVIDEND], 1.0 if options[CALL_OR_PUT] == "call" else -1.0


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(CALL_OR_PUT, DIVIDEND),
    example=Example((100, 100, "1Y", 0.2, 0.0), 100 * math.erf(0.1 / math.sqrt(2))),
)
def EUROPEAN_PRICE(
    spot: Cells, strike: Cells, expiry: Cells, vol: Cells, rate: Cells, options: Options
) -> float:
    """The Black-Scholes price of a European call or put."""
    levels = single(spot, _level), single(strike, _level)
    return float(european_price(*levels, single(expiry, years()), single(vol, _vol), *_terms(rate, options)))


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(CALL_OR_PUT, DIVIDEND),
    # QuantLib's QdFpAmericanEngine, at high precision.
    example=Example((100, 100, "1Y", 0.2, 0.05, "type=put"), 6.09037, tolerance=1e-4),
)
def AMERICAN_PRICE(
    spot: Cells, strike: Cells, expiry: Cells, vol: Cells, rate: Cells, options: Options
) -> float:
    """The Black-Scholes price of an American call or put."""
    levels = single(spot, _level), single(strike, _level)
    life = single(expiry, years(0, 50)), single(vol, number(1e-4, 3, "a decimal: 20% is 0.2"))
    interest, _, sign = _terms(rate, options)
    return float(american_price(*levels, *life, interest, options[DIVIDEND], sign, 10 * STEPS))


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(CALL_OR_PUT, DIVIDEND),
    # With no carry, a call that dies at its strike is worth the spot less the strike.
    example=Example((100, 90, 90, "down_out", "1Y", 0.2, 0.0), 10.0),
)
def BARRIER_PRICE(
    spot: Cells,
    strike: Cells,
    barrier: Cells,
    barrier_type: Cells,
    expiry: Cells,
    vol: Cells,
    rate: Cells,
    options: Options,
) -> float:
    """The price of a call or put with a barrier that is watched all the time, and no rebate.

    A spot at or past the barrier has hit it.
    """
    levels = single(spot, _level), single(strike, _level), single(barrier, _level)
    life = single(expiry, years(1e-6)), single(vol, _vol)
    return float(
        barrier_price(single(barrier_type, BARRIER_TYPE.parse), *levels, *life, *_terms(rate, options))
    )


@worksheet_function(
    arguments={
        "curve": CURVE_HELP,
        "maturity": "When the last caplet is paid, such as 5Y.",
        "strike": "The strike, as a decimal.",
        "vol": "The flat volatility, as a decimal; normal unless vol_type says otherwise.",
    },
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
def CAP_PRICE(curve: Cells, maturity: Cells, strike: Cells, vol: Cells, options: Options) -> float:
    """The Black or Bachelier price of a cap or a floor, plain or with a barrier, for a notional of 1."""
    volatility = single(vol, number(0))
    with located(vol.where()):
        flat = Volatilities.flat(checked_volatility(volatility, options[VOL_TYPE]))
    floating, implied = (
        read_floating_rate(curve, options).value,
        make_implied(flat, options.defaulting(VOLATILITY)),
    )
    market, index = floating.market, INDICES.get(floating.name)
    start, level = options[START], options[BARRIER]
    if level is None and (idle := next(filter(options.given, (BARRIER_TYPE, BARRIER_WATCH)), None)):
        raise options.error(idle, "there is no barrier. Set barrier, or clear this.")
    end, rate = single(maturity, years()), single(strike, _rate)
    with located(maturity.where()):
        term = Term(1 / floating.frequency if start is None else start, end)
    cap, floor = (rate, None) if options[CAP_OR_FLOOR] == "cap" else (None, rate)
    barrier = None if level is None else Barrier(level, options[BARRIER_TYPE], options[BARRIER_WATCH])
    product = CapFloor(term, 1.0, cap, floor, floating.frequency, index=index, barrier=barrier)
    book = build_book(
        trades_of([Trade(options[CAP_OR_FLOOR], market.currency, product)]), market, implied, Policy()
    )
    return book.accounts[0].stream.gain_today()
