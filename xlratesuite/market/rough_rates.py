"""A market's exchange rates in words, and the rough levels by which one that is upside down is noticed."""

import contextlib

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.market.market import Market
from xlratesuite.messages import Code, Message, red

AS_OF = "the end of 2025"
# Units for one euro, to two digits, of each currency that has supervisory shocks, and of a few more.
_LEVELS = """
EUR 1  ARS 1700  AUD 1.8  BGN 2.0  BRL 6.4  CAD 1.6  CHF 0.93  CNY 8.2  CZK 24  DKK 7.5  GBP 0.87  HKD 9.1
HUF 390  IDR 20000  INR 110  ISK 150  JPY 180  KRW 1700  MXN 21  NOK 12  NZD 2.0  PLN 4.2  RON 5.1  RUB 93
SAR 4.4  SEK 11  SGD 1.5  TRY 50  USD 1.2  ZAR 19
"""
PER_EURO = dict(zip(_LEVELS.split()[::2], map(float, _LEVELS.split()[1::2]), strict=True))
_FAR = 3.0


def _looks_inverted(currency: str, into: str, rate: float) -> bool:
    """Whether `rate`, one unit's worth in `into`, is over three times off, and its inverse is not."""
    if currency not in PER_EURO or into not in PER_EURO:
        return False
    usual = PER_EURO[into] / PER_EURO[currency]
    return not 1 / _FAR <= rate / usual <= _FAR and 1 / _FAR <= 1 / rate / usual <= _FAR


def _rates(market: Market) -> dict[str, float]:
    rates = {}
    for name in market.currencies[1:]:
        with contextlib.suppress(InputError):  # a trade that needs the rate says so
            rates[name] = market.fx(name)
    return rates


def rates_in_words(market: Market) -> str:
    return ", ".join(
        f"1 {name} = {np.format_float_positional(rate, 6, fractional=False, trim='-')} {market.currency}"
        for name, rate in _rates(market).items()
    )


def inverted_rates(market: Market) -> list[Message]:
    """A warning for each exchange rate that looks upside down."""
    into = market.currency
    return [
        red(
            Code.DOUBTFUL,
            f"1 {name} = {rate:.6g} {into} looks upside down beside its level at {AS_OF}. fx_rate is the"
            f" worth of one {name} in {into}, perhaps {1 / rate:.6g}; a spot {into}{name} is its inverse.",
        )
        for name, rate in _rates(market).items()
        if _looks_inverted(name, into, rate)
    ]
