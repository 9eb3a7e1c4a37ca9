"""Black and Bachelier prices."""

import math
from typing import Any

from xlratesuite.errors import error_at
from xlratesuite.jobs.answers import NumberAnswer
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.study import Inputs, ValueInput
from xlratesuite.market.quotes import VolType
from xlratesuite.pricing.closed_forms.black import implied_volatility, option_price
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice, number, years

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

_rate = number(-0.5, 0.6, "a decimal: 3% is 0.03")
_VOL_HELP = "The volatility, as a decimal."
_EXPIRY_HELP = "When the option ends, such as 5Y."

FORWARD = ValueInput("forward", "The forward rate, as a decimal.", _rate)
STRIKE = ValueInput("strike", "The strike, as a decimal.", _rate)
EXPIRY = ValueInput("expiry", _EXPIRY_HELP, years())
LATER_EXPIRY = ValueInput("expiry", _EXPIRY_HELP, years(1 / 365))  # an expired option implies no volatility
LOGNORMAL_VOL = ValueInput("vol", _VOL_HELP, number(0, 5, "a decimal: 20% is 0.2"))
NORMAL_VOL = ValueInput("vol", _VOL_HELP, number(0, 0.1, "a decimal: 80 bp is 0.008"))
PRICE = ValueInput("price", "The option's price for a notional of 1.", number(0))

_BLACK = 0.03 * math.erf(0.1 / math.sqrt(2))
_BACHELIER = 0.01 / math.sqrt(2 * math.pi)


def _terms(inputs: Inputs, vol_type: VolType) -> dict[str, Any]:
    """The keywords that `option_price` and `implied_volatility` share."""
    shift = inputs.options.defaulting(SHIFT)[SHIFT]
    rates = {wanted.name: inputs.value(wanted) for wanted in (FORWARD, STRIKE)}
    for name, rate in rates.items():
        if vol_type != "normal" and rate + shift <= 0:
            raise error_at(
                name,
                f"is {rate:.3%}, where Black's formula has no meaning. Set shift above {-rate:g},"
                " or use Bachelier's.",
            )
    sign = 1.0 if inputs.options[SIDE] == "payer" else -1.0
    return {**rates, "sign": sign, "vol_type": vol_type, "shift": shift}


def _price(inputs: Inputs, vol_type: VolType, vol: ValueInput[float]) -> NumberAnswer:
    terms = _terms(inputs, vol_type)
    deviation = inputs.value(vol) * math.sqrt(inputs.value(EXPIRY))
    return NumberAnswer(inputs.options[ANNUITY] * float(option_price(deviation=deviation, **terms)))


def _implied(inputs: Inputs, vol_type: VolType) -> NumberAnswer:
    terms = _terms(inputs, vol_type)
    annuity = inputs.options[ANNUITY]
    premium = inputs.value(PRICE) / annuity
    vol = float(implied_volatility(premium, expiry=inputs.value(LATER_EXPIRY), **terms))
    if math.isnan(vol):
        intrinsic = annuity * float(option_price(deviation=0.0, **terms))
        raise error_at(
            inputs.where(PRICE),
            f"no volatility gives this price; with none the option is worth {intrinsic:.6g}. Check the price,"
            " direction and annuity.",
        )
    return NumberAnswer(vol)


@worksheet_function(
    inputs=(FORWARD, STRIKE, EXPIRY, LOGNORMAL_VOL),
    options=(SIDE, ANNUITY, SHIFT),
    example=Example((0.03, 0.03, "1Y", 0.2), _BLACK),
)
def BLACK_PRICE(inputs: Inputs) -> NumberAnswer:
    """The Black or shifted Black price of an option on a forward rate."""
    return _price(inputs, "shifted", LOGNORMAL_VOL)


@worksheet_function(
    inputs=(FORWARD, STRIKE, EXPIRY, NORMAL_VOL),
    options=(SIDE, ANNUITY),
    example=Example((0.03, 0.03, "1Y", 0.01), _BACHELIER),
)
def BACHELIER_PRICE(inputs: Inputs) -> NumberAnswer:
    """The Bachelier (normal) price of an option on a forward rate."""
    return _price(inputs, "normal", NORMAL_VOL)


@worksheet_function(
    inputs=(PRICE, FORWARD, STRIKE, LATER_EXPIRY),
    options=(SIDE, ANNUITY, SHIFT),
    example=Example((_BLACK, 0.03, 0.03, "1Y"), 0.2),
)
def BLACK_VOL(inputs: Inputs) -> NumberAnswer:
    """The Black or shifted Black volatility that a price implies."""
    return _implied(inputs, "shifted")


@worksheet_function(
    inputs=(PRICE, FORWARD, STRIKE, LATER_EXPIRY),
    options=(SIDE, ANNUITY),
    example=Example((_BACHELIER, 0.03, 0.03, "1Y"), 0.01),
)
def BACHELIER_VOL(inputs: Inputs) -> NumberAnswer:
    """The normal volatility that a price implies."""
    return _implied(inputs, "normal")
