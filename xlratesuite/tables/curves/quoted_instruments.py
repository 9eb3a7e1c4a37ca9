"""A table's deposits, FRAs, futures and swaps as instruments, and the curve that reprices them."""

import datetime
from dataclasses import replace
from typing import cast

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.market.bootstrap import bootstrap
from xlratesuite.market.curve import Curve
from xlratesuite.market.curve_instruments import Instrument, Kind, Quote, in_dates, in_tenors
from xlratesuite.market.dates import When, date_of, time_of
from xlratesuite.market.index import Index
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Read
from xlratesuite.tables.cells.headers import labels_above, says
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY
from xlratesuite.tables.cells.units import Numbers
from xlratesuite.tables.curves.options import CURVE_TYPE, VALUATION_DATE
from xlratesuite.tables.curves.quotes import Quotes
from xlratesuite.tables.curves.strip import Mark

_SPOT = 6.5 / 365  # a start this near is the spot date, which a quote in tenors does without
_PRICES = (70.0, 105.0)
_LEAP_SLACK = 0.1  # years by which a 30-year swap's dates may run past a 30Y tenor


def with_futures_as_rates(quotes: Quotes) -> Numbers:
    """A future's price becomes its rate, as a decimal to which no unit applies."""
    numbers = quotes.numbers
    problems = Problems()
    values = numbers.values.copy()
    bare = numbers.bare.copy()
    for i in (i for i, mark in enumerate(quotes.marks) if mark.kind == "future"):
        price = values[i] * (1 if bare[i] else 100)
        if not _PRICES[0] < price < _PRICES[1]:
            problems.add(numbers.error(i, f"{price:g} is no future's price. Give one such as 97.85."))
        values[i] = round(1 - price / 100, 14)
        bare[i] = False
    problems.raise_any()
    return replace(numbers, values=values, bare=bare)


def _starts_later(mark: Mark, today: datetime.date | None) -> bool:
    """Or earlier: at any time but today and spot."""
    if mark.start is None or (today is None and isinstance(mark.start, datetime.date)):
        return False
    return abs(time_of(mark.start, today)) > _SPOT


def refuse_later_starts(quotes: Quotes, options: Options) -> None:
    """A rate over a later period is a forward rate, unless it stands beside the instrument that gave it."""
    for i, mark in enumerate(quotes.marks):
        if _starts_later(mark, options[VALUATION_DATE]) and (mark.lasts or mark.kind is None):
            raise quotes.numbers.error(
                i,
                "this row does not start today, so it holds no zero rate. Add a column that names each"
                f" instrument, or check {options.key(VALUATION_DATE)}.",
            )


def _quote(
    kind: Kind, rate: float, pillar: When, mark: Mark, dated: bool, today: datetime.date | None
) -> Quote:
    """`dated` says that the instruments are laid out on real dates."""
    if mark.starts:
        return Quote(kind, rate, None, pillar)
    if kind in ("fra", "future") or _starts_later(mark, today):
        return _forward_quote(kind, rate, pillar, mark, today)
    if dated and isinstance(pillar, datetime.date):
        return Quote(kind, rate, pillar, mark.start)
    return Quote(kind, rate, 1 / 365 if dated and mark.spot_next else pillar, from_today=mark.from_today)


def _forward_quote(kind: Kind, rate: float, pillar: When, mark: Mark, today: datetime.date | None) -> Quote:
    """A quote that starts after spot. Its pillar is its end, or else its length."""
    start = mark.start
    if kind == "fra" and start is None:
        raise InputError(
            "is a FRA, and has no start. Write its tenor as in 6x12, or add a column headed start."
        )
    if isinstance(start, datetime.date) and today is None:
        raise InputError(f"starts on a date, so today's is needed. Set {VALUATION_DATE.name}.")
    end = pillar
    if start is not None and mark.lasts and not isinstance(pillar, datetime.date):
        end = date_of(pillar, start) if isinstance(start, datetime.date) else start + pillar
    return Quote(kind, rate, end, start)


def _kinds(quotes: Quotes, options: Options, index: Index | None, in_market: bool) -> Read[list[Kind]]:
    """A row that names no instrument is a swap, or a deposit up to the index's tenor."""
    strip = quotes.layout.strip
    kinds: list[Kind] = []
    warnings: tuple[Message, ...] = ()
    has_column = bool(strip and strip.has_column)
    for i, (mark, time) in enumerate(zip(quotes.marks, quotes.times, strict=True)):
        if mark.kind and (has_column or not in_market or mark.kind == "fra"):
            kinds.append(cast(Kind, mark.kind))
        elif _starts_later(mark, options[VALUATION_DATE]):
            raise quotes.numbers.error(i, "this row does not start today. Name its instrument in a column.")
        elif in_market and has_column and options[CURVE_TYPE] != "par":
            kinds.append("zero")
            text = "has no kind, and was read as a zero rate among instruments. Fill in its kind."
            warnings += (note(Code.GUESSED, text, quotes.numbers.where(i)),)
        else:
            kinds.append("deposit" if index and time <= index.months / 12 + SAME_TIME else "swap")
    warnings += _doubt_about_futures(quotes)
    return Read(kinds, "", warnings[:3])


def _doubt_about_futures(quotes: Quotes) -> tuple[Message, ...]:
    """A future's one date is its start, although a header such as `maturity` may mean its end."""
    layout = quotes.layout
    header = "".join(labels_above(layout.cells, min(layout.pillars), layout.pillar_column)[:1])
    if not any(mark.starts for mark in quotes.marks) or not says(header, "maturity|echeance|end|fin"):
        return ()
    text = (
        f"a future's date under '{header}' was taken as the start of its period. If it is the end, add a"
        " column headed start."
    )
    return (note(Code.GUESSED, text, layout.cells.where()),)


def _frequencies(options: Options) -> tuple[int, int]:
    """Of the swaps' fixed and floating legs. A second curve shares the first one's, unless it has its own."""
    shared = options.scoped("").defaulting(FIXED_FREQUENCY, FLOAT_FREQUENCY)
    fixed = options[FIXED_FREQUENCY] if options.given(FIXED_FREQUENCY) else shared[FIXED_FREQUENCY]
    return fixed, shared[FLOAT_FREQUENCY]


def _instruments(
    quotes: Quotes, kinds: list[Kind], rates: Floats, options: Options, index: Index | None
) -> list[Instrument]:
    """With an index and a valuation date, the instruments run on real dates; else on tenors."""
    layout = quotes.layout
    today = options[VALUATION_DATE]
    fixed, floating = _frequencies(options)
    instruments = []
    problems = Problems()
    for r, kind, mark, rate in zip(quotes.rows, kinds, quotes.marks, rates.tolist(), strict=True):
        with problems.gather(), located(layout.cells.where(r, layout.pillar_column)):
            quote = _quote(kind, rate, layout.pillars[r], mark, bool(index and today), today)
            if index and today:
                instruments.append(in_dates(quote, today, index))
            else:
                instruments.append(in_tenors(quote, today, index, fixed, floating))
    problems.raise_any()
    return instruments


def _how(options: Options, index: Index | None) -> str:
    if index and options[VALUATION_DATE]:
        return "quotes in dates, with its conventions, bootstrapped"
    if index:
        return "quotes in tenors, bootstrapped"
    fixed, _ = _frequencies(options)
    coupons = "coupons" if fixed > 1 else "coupon"
    return f"par rates with {fixed} fixed {coupons} a year, bootstrapped"


def built(
    quotes: Quotes,
    rates: Floats,
    zero_rates: Floats,
    options: Options,
    discounting: Curve | None,
    index: Index | None,
    in_market: bool,
) -> Read[Curve]:
    """`zero_rates` are `rates` as continuous ones, for the rows whose kind is zero."""
    cells = quotes.layout.cells
    kinds = _kinds(quotes, options, index, in_market)
    rates = np.where(np.array(kinds.value) == "zero", zero_rates, rates)
    instruments = _instruments(quotes, kinds.value, rates, options, index)
    pairs = zip(instruments, kinds.value, strict=True)
    last_end = max((instrument.end for instrument, kind in pairs if kind == "swap" or not index), default=0.0)
    slack = _LEAP_SLACK if in_market else 0.0
    if discounting and not discounting.covers(last_end - slack):
        raise cells.table_error(
            f"{index.name + ' ' if index else ''}goes past the discount curve's last tenor,"
            f" {tenor_label(discounting.end)}. Lengthen that curve, or shorten this one."
        )
    curve = bootstrap(instruments, discounting, [cells.where(*place) for place in quotes.numbers.places])
    return Read(curve, _how(options, index), kinds.warnings)
