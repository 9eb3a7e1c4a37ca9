"""From a curve or a market table, the one curve or the pair that a model or a closed form runs on."""

from dataclasses import dataclass

from xlratesuite.errors import listing, located
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import UNNAMED, Market, currency_of
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY, text
from xlratesuite.tables.curves.market import read_market
from xlratesuite.tables.curves.market_layout import curve_name, find_market
from xlratesuite.tables.curves.options import NAME

# Stands for the option of this name, which each job that has one declares in its own words.
_CURRENCY: Option[str | None] = Option("currency", text, None, "")


def _asked(market: Market, cells: Cells, options: Options) -> str:
    """The curve or the currency that `name` gives, else `currency`, else the market's only currency."""
    names = listing(list(market.curves), 30)
    key = options.key(NAME)
    currency = options[_CURRENCY] if options.declares(_CURRENCY) else None
    if options.declares(NAME) and (asked := options[NAME]):
        name = curve_name(asked)
        if name is None or name not in (*market.curves, *market.currencies):
            raise options.error(NAME, f"{cells.where()} has no curve '{asked}'. Give one of: {names}.")
        if currency and currency_of(name) != currency:
            raise options.error(
                _CURRENCY, f"is {currency}, but {key} is a {currency_of(name)} curve. Clear one."
            )
        return name
    if currency:
        if currency not in market.currencies:
            known = listing(market.currencies)
            raise options.error(_CURRENCY, f"{cells.where()} has no {currency} curve. Give one of: {known}.")
        return currency
    if len(market.currencies) > 1:
        mend = f"Set {key} to one of: {names}" if options.declares(NAME) else "Give one currency's rows"
        raise cells.table_error(f"has curves in {listing(market.currencies)}, and one is needed. {mend}.")
    return market.currency


def curve_currency(cells: Cells, options: Options) -> str | None:
    """That of the curve that `read_curve` takes. A plain curve has none."""
    if not find_market(cells):
        return None
    market = read_market(cells, options).value
    return None if UNNAMED in market.curves else currency_of(_asked(market, cells, options))


def read_curve(
    cells: Cells, options: Options, discount_curve: Curve | None = None, series: str | None = None
) -> Read[Curve]:
    """Of a market table, the curve that `name` gives, else the discounting one.

    `discount_curve` matters only to par rates, which then give the projection curve.
    """
    read = read_market(cells, options, discounting=discount_curve, series=series)
    market = read.value
    if UNNAMED in market.curves:
        return Read(market.discounting(), read.how, read.warnings, was_picked=read.was_picked)
    asked = _asked(market, cells, options)
    with located(cells.where()):
        name = asked if asked in market.curves else market.discounting_name(asked)
    guessed = len(market.curves) > 1 and not options.given(NAME)
    choice = f", chosen from {len(market.curves)} as the one that discounts," if guessed else ""
    how = f"{name}{choice} in {read.how}"
    return Read(market.curves[name], how, read.warnings, was_picked=guessed or read.was_picked)


def _quoted_on(market: Market, cells: Cells, options: Options) -> str:
    """The curve that swaps and caps are on: as named, else the currency's one term index's."""
    asked = _asked(market, cells, options)
    if asked in INDICES or (asked in market.curves and options.given(NAME)):
        return asked
    terms = [name for name in market.names(asked) if name in INDICES and not INDICES[name].overnight]
    if len(terms) > 1 and options.given(FLOAT_FREQUENCY):
        terms = [name for name in terms if INDICES[name].frequency == options[FLOAT_FREQUENCY]] or terms
    if len(terms) > 1:
        raise cells.table_error(
            f"has the curves {listing(terms)}, and the floating leg may be on either. Set"
            f" {options.key(NAME)} to one of them."
        )
    return terms[0] if terms else market.discounting_name(asked)


@dataclass(frozen=True)
class FloatingRate:
    """The curve that a floating leg is on, where no trade says: its name in `market`, and its frequency."""

    market: Market
    name: str
    frequency: int


def read_floating_rate(
    cells: Cells, options: Options, discount_curve: Curve | None = None
) -> Read[FloatingRate]:
    """The market reports in that curve's currency. A term index's frequency beats the option."""
    read = read_market(cells, options, discounting=discount_curve)
    market = read.value
    frequency = options[FLOAT_FREQUENCY]
    warnings = read.warnings
    if UNNAMED in market.curves:
        return Read(FloatingRate(market, UNNAMED, frequency), read.how, warnings)
    name = _quoted_on(market, cells, options)
    if name in INDICES and not INDICES[name].overnight:
        if options.given(FLOAT_FREQUENCY) and INDICES[name].frequency != frequency:
            message = f"is not used: {name} pays {INDICES[name].frequency} times a year."
            warnings += (note(Code.NOT_USED, message, options.where(FLOAT_FREQUENCY)),)
        frequency = INDICES[name].frequency
    floating = FloatingRate(market.reporting_in(currency_of(name)), name, frequency)
    return Read(floating, f"forwards on {name} in {read.how}", warnings)


def read_swap_curves(cells: Cells, options: Options, discount_curve: Curve | None = None) -> Read[SwapCurves]:
    """Forwards on the index's curve; discounting on its currency's, if not given apart."""
    read = read_floating_rate(cells, options, discount_curve)
    market = read.value.market
    name = read.value.name
    if discount_curve is None and market.discounting_name() != name:
        discount_curve = market.discounting()
    frequencies = options[FIXED_FREQUENCY], read.value.frequency
    swaps = SwapCurves(market.curves[name], discount_curve, *frequencies, market.currency)
    return Read(swaps, read.how, read.warnings)
