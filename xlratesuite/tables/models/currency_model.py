"""The options that join currencies: the volatilities of exchange rates, and correlations."""

import re
from collections.abc import Iterator, Mapping

from xlratesuite.errors import InputError, listing, located
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.models.currencies import CurrencyModel, route
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.options import Option, Options, Parser
from xlratesuite.tables.cells.parsers import number, parted_by_bars, refusal, shown

_vol = number(0, 1, "a decimal: 8% is 0.08")
_correlation = number(-1, 1)
_VOLS = "a decimal such as 0.08, or one for each pair, as in EURUSD: 8% | EURGBP: 6%"
_PAIRS = "two names and their correlation, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5"
_DRIVER = re.compile(r"([A-Z]{3})[ /_-]*([A-Z]{3}|[XY])")


def _entries(cell: Cell, parse: Parser[float], expected: str) -> Iterator[tuple[list[str], float]]:
    """The drivers and the value of each part, such as `EURUSD, EUR y: 0.3`."""
    for part in filter(None, map(str.strip, shown(cell).split("|"))):
        names, colon, value = part.rpartition(":")
        matches = [_DRIVER.fullmatch(name.strip().upper()) for name in names.split(",")]
        halves = [match.groups() for match in matches if match and match[1] != match[2]]
        if not colon or len(halves) < len(matches):
            raise refusal(part, expected)
        drivers = [_driver(first, second, expected) for first, second in halves]
        with located(names.strip()):
            size = parse(value.strip() or None)
        yield drivers, size


def _driver(first: str, second: str, expected: str) -> str:
    """A pair such as EURUSD, or a currency's factor such as EUR y."""
    for code in (first, second):
        if len(code) == 3 and code not in CURRENCIES:
            raise InputError(f"{code} is not a currency. Give {expected}.")
    return first + second if len(second) == 3 else f"{first} {second.lower()}"


def _fx_vols(cell: Cell) -> dict[str, float]:
    """By pair; under a blank name, the one that serves them all."""
    if not re.search("[A-Za-z]{3}", shown(cell)):
        return {"": _vol(cell)}
    vols: dict[str, float] = {}
    for (pair, *rest), vol in _entries(cell, _vol, _VOLS):
        if rest or " " in pair:
            raise refusal(cell, _VOLS)
        if others := route(vols, pair[:3], pair[3:]):
            mend = (
                "Keep one" if len(others) == 1 else "Leave it out, and give their correlation in correlations"
            )
            raise InputError(f"the volatility of {pair} follows from {' and '.join(others)}. {mend}.")
        vols[pair] = vol
    return vols


def _correlations(cell: Cell) -> list[tuple[list[str], float]]:
    entries = list(_entries(cell, _correlation, _PAIRS))
    seen = set()
    for names, _ in entries:
        key = frozenset(frozenset((name[:3], name[3:])) for name in names)
        if len(names) != 2 or len(key) != 2:
            raise refusal(", ".join(names), _PAIRS)
        if names[0][:4] == names[1][:4] and " " in names[0]:
            raise InputError(
                f"the correlation of {names[0]} and {names[1]} is that currency's rho. Give it there."
            )
        if key in seen:
            raise InputError(f"{names[0]}, {names[1]} is given twice. Keep one.")
        seen.add(key)
    return entries


def _as_typed(check: Parser[object]) -> Parser[str]:
    """The option keeps its text, so that a record shows it as it can be typed again."""

    def parse(cell: Cell) -> str:
        check(cell)
        return shown(cell)

    return parted_by_bars(parse)


FX_VOL: Option[str | None] = Option(
    "fx_vol",
    _as_typed(_fx_vols),
    None,
    "The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%.",
)
CORRELATIONS: Option[str | None] = Option(
    "correlations",
    _as_typed(_correlations),
    None,
    "Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0.",
)


def fx_vols(options: Options, currencies: list[str]) -> dict[str, float]:
    """The volatility of each pair that `fx_vol` covers. The first currency is the reporting one."""
    vols = _fx_vols(options[FX_VOL]) if options[FX_VOL] else {}
    return {currencies[0] + other: vols[""] for other in currencies[1:]} if "" in vols else vols


def currency_model(params: Mapping[str, G2Params], options: Options) -> CurrencyModel:
    """The first of `params` is the reporting currency's."""
    if len(params) == 1:
        return CurrencyModel(params)
    vols = fx_vols(options, list(params))
    correlations = {}
    for names, value in _correlations(options[CORRELATIONS]):
        drivers = []
        sign = 1.0
        for name in names:
            # A correlation holds for the pair as it is written, which may be the inverse of fx_vol's.
            powers = None if " " in name else route(vols, name[:3], name[3:])
            if powers and len(powers) > 1:
                message = f"{name} is a cross of {listing(list(powers))}. Give the correlations of those."
                raise options.error(CORRELATIONS, message)
            ((driver, power),) = (powers or {name: 1.0}).items()
            drivers.append(driver)
            sign *= power
        correlations[drivers[0], drivers[1]] = sign * value
    with located(options.where(CORRELATIONS)):
        return CurrencyModel(params, vols, correlations)
