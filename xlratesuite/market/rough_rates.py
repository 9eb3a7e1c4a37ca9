"""Rough exchange rates, which serve only to notice one that was given upside down."""

AS_OF = "the end of 2025"
# Units for one euro, to two digits, of each currency that has supervisory shocks, and of a few more.
_LEVELS = """
EUR 1  ARS 1700  AUD 1.8  BGN 2.0  BRL 6.4  CAD 1.6  CHF 0.93  CNY 8.2  CZK 24  DKK 7.5  GBP 0.87  HKD 9.1
HUF 390  IDR 20000  INR 110  ISK 150  JPY 180  KRW 1700  MXN 21  NOK 12  NZD 2.0  PLN 4.2  RON 5.1  RUB 93
SAR 4.4  SEK 11  SGD 1.5  TRY 50  USD 1.2  ZAR 19
"""
PER_EURO = dict(zip(_LEVELS.split()[::2], map(float, _LEVELS.split()[1::2]), strict=True))
_FAR = 3.0


def looks_inverted(currency: str, into: str, rate: float) -> bool:
    """Whether `rate`, one unit's worth in `into`, is over three times off, and its inverse is not."""
    if currency not in PER_EURO or into not in PER_EURO:
        return False
    usual = PER_EURO[into] / PER_EURO[currency]
    return not 1 / _FAR <= rate / usual <= _FAR and 1 / _FAR <= 1 / rate / usual <= _FAR
