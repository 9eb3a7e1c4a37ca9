"""Black and Bachelier prices."""

import math
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.market.quotes import VolType
from xlratesuite.pricing.black import implied_volatility, option_price
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, number, single, years

SIDE = Option(
    "direction",
    choice("payer", "receiver", call="payer", cap="payer", put="receiver", floor="receiver"),
    "payer",
    "A payer swaption, caplet or call; or a receiver swaption, floorlet or put.",
)
ANNUITY = Option(
    "annuity",
    number(1e-12),
    1.0,
    "Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor.",
)
SHIFT = Option("shift", number(0, 0.1, "a decimal: 2% is 0.02"), 0.0, "Added to the forward and the strike.")

_ARGUMENTS = {
    "forward": "The forward rate, as a decimal.",
    "strike": "The strike, as a decimal.",
    "expiry": "When the option ends, such as 5Y.",
    "vol": "The volatility, as a decimal.",
    "price": "The option's price for a notional of 1.",
}
_rate = number(-0.5, 0.6, "a decimal: 3% is 0.03")
_BLACK, _BACHELIER = 0.03 * math.erf(0.1 / math.sqrt(2)), 0.01 / math.sqrt(2 * math.pi)


def _terms(forward: Cells, strike: Cells, kind: VolType, options: Options) -> dict[str, Any]:
    rates = {cells.name: single(cells, _rate) for cells in (forward, strike)}
    for name, value in rates.items():
        if kind != "normal" and value + options[SHIFT] <= 0:
            raise InputError(
                f"{name}: is {value:.3%}, where Black's formula has no meaning. Set shift above {-value:g},"
                " or use Bachelier's."
            )
    return {
        **rates,
        "sign": 1.0 if options[SIDE] == "payer" else -1.0,
        "vol_type": kind,
        "shift": options.defaulting(SHIFT)[SHIFT],
    }


def _price(terms: dict[str, Any], expiry: Cells, vol: float, options: Options) -> float:
    return options[ANNUITY] * float(option_price(deviation=vol * math.sqrt(single(expiry, years())), **terms))


def _implied(terms: dict[str, Any], expiry: Cells, price: Cells, options: Options) -> float:
    premium = single(price, number(0)) / options[ANNUITY]
    vol = float(implied_volatility(premium, expiry=single(expiry, years(1 / 365)), **terms))
    if math.isnan(vol):
        floor = options[ANNUITY] * float(option_price(deviation=0.0, **terms))
        raise price.table_error(
            f"no volatility gives this price; with none the option is worth {floor:.6g}. Check the price,"
            " direction and annuity."
        )
    return vol


@worksheet_function(
    arguments=_ARGUMENTS, options=(SIDE, ANNUITY, SHIFT), example=Example((0.03, 0.03, "1Y", 0.2), _BLACK)
)
def BLACK_PRICE(forward: Cells, strike: Cells, expiry: Cells, vol: Cells, options: Options) -> float:
    """The Black or shifted Black price of an option on a forward rate."""
    return _price(
        _terms(forward, strike, "shifted", options),
        expiry,
        single(vol, number(0, 5, "a decimal: 20% is 0.2")),
        options,
    )


@worksheet_function(
    arguments=_ARGUMENTS, options=(SIDE, ANNUITY), example=Example((0.03, 0.03, "1Y", 0.01), _BACHELIER)
)
def BACHELIER_PRICE(forward: Cells, strike: Cells, expiry: Cells, vol: Cells, options: Options) -> float:
    """The Bachelier (normal) price of an option on a forward rate."""
    return _price(
        _terms(forward, strike, "normal", options),
        expiry,
        single(vol, number(0, 0.1, "a decimal: 80 bp is 0.008")),
        options,
    )


@worksheet_function(
    arguments=_ARGUMENTS, options=(SIDE, ANNUITY, SHIFT), example=Example((_BLACK, 0.03, 0.03, "1Y"), 0.2)
)
def BLACK_VOL(price: Cells, forward: Cells, strike: Cells, expiry: Cells, options: Options) -> float:
    """The Black or shifted Black volatility that a price implies."""
    return _implied(_terms(forward, strike, "shifted", options), expiry, price, options)


@worksheet_function(
    arguments=_ARGUMENTS, options=(SIDE, ANNUITY), example=Example((_BACHELIER, 0.03, 0.03, "1Y"), 0.01)
)
def BACHELIER_VOL(price: Cells, forward: Cells, strike: Cells, expiry: Cells, options: Options) -> float:
    """The normal volatility that a price implies."""
    return _implied(_terms(forward, strike, "normal", options), expiry, price, options)
