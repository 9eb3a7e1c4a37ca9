"""A table's deposits, FRAs, futures and swaps as instruments, and the curve that reprices them."""

import datetime
from dataclasses import replace
from typing import cast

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
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY, shown
from xlratesuite.tables.cells.units import Numbers
from xlratesuite.tables.market.curve_options import CURVE_TYPE, VALUATION_DATE
from xlratesuite.tables.market.curve_quotes import Quotes
from xlratesuite.tables.market.strip import Mark

_SPOT = 6.5 / 365  # a start this near is the spot date, which a quote in tenors does without
_PRICES = (70.0, 105.0)
_LEAP_SLACK = 0.1  # years by which a 30-year swap's dates may run past a 30Y tenor


def with_futures_as_rates(quotes: Quotes) -> Numbers:
    """A future's price becomes its rate, as a decimal to which no unit applies."""
    numbers, problems = quotes.numbers, Problems()
    values, bare = numbers.values.copy(), numbers.bare.copy()
    for i in (i for i, mark in enumerate(quotes.marks) if mark.kind == "future"):
        price = values[i] * (1 if bare[i] else 100)
        if not _PRICES[0] < price < _PRICES[1]:
            problems.add(numbers.error(i, f"{price:g} is no future's price. Give one such as 97.85."))
        values[i], bare[i] = round(1 - price / 100, 14), False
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
    if mark.starts:
        return Quote(kind, rate, None, pillar)
    if isinstance(mark.start, datetime.date) and today is None and kind in ("fra", "future"):
        raise InputError(f"starts on a date, so today's is needed. Set {VALUATION_DATE.name}.")
    if kind == "fra" and mark.start is None:
        raise InputError(
            "is a FRA, and has no start. Write its tenor as in 6x12, or add a column headed start."
        )
    if kind in ("fra", "future") or _starts_later(mark, today):
        start = cast(When, mark.start)
        if mark.lasts and not isinstance(pillar, datetime.date):
            pillar = date_of(pillar, start) if isinstance(start, datetime.date) else start + pillar
        return Quote(kind, rate, pillar, start)
    if dated and isinstance(pillar, datetime.date):
        return Quote(kind, rate, pillar, mark.start)
    return Quote(kind, rate, 1 / 365 if dated and mark.spot_next else pillar, from_today=mark.from_today)


def _kinds(quotes: Quotes, options: Options, index: Index | None, in_market: bool) -> Read[list[Kind]]:
    """A row that names no instrument is a swap, or a deposit up to the index's tenor."""
    strip, kinds, warnings = quotes.layout.strip, list[Kind](), tuple[Message, ...]()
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
    layout = quotes.layout
    header = labels_above(layout.cells, min(layout.pillars), layout.pillar_column)[:1]
    if any(mark.starts for mark in quotes.marks) and says("".join(header), "maturity|echeance|end|fin"):
        text = (
            f"a future's date under '{shown(header[0])}' was taken as the start of its period. If it is the"
            " end, add a column headed start."
        )
        warnings += (note(Code.GUESSED, text, layout.cells.where()),)
    return Read(kinds, "", warnings[:3])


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
    cells, today, plain = quotes.layout.cells, options[VALUATION_DATE], options.scoped("")
    fixed, floating = (
        scope[option] if scope.declares(option) else option.default
        for scope, option in (
            (options if options.given(FIXED_FREQUENCY) else plain, FIXED_FREQUENCY),
            (plain, FLOAT_FREQUENCY),
        )
    )
    kinds, instruments, problems = _kinds(quotes, options, index, in_market), list[Instrument](), Problems()
    for i, (r, kind, mark) in enumerate(zip(quotes.rows, kinds.value, quotes.marks, strict=True)):
        with problems.gather(), located(cells.where(r, quotes.layout.pillar_column)):
            rate = float((zero_rates if kind == "zero" else rates)[i])
            quote = _quote(kind, rate, quotes.layout.pillars[r], mark, bool(index and today), today)
            instruments.append(
                in_dates(quote, today, index)
                if index and today
                else in_tenors(quote, today, index, fixed, floating)
            )
    problems.raise_any()
    swaps = [
        one.end for one, kind in zip(instruments, kinds.value, strict=True) if kind == "swap" or not index
    ]
    if discounting and not discounting.covers(max(swaps, default=0.0) - _LEAP_SLACK * in_market):
        raise cells.table_error(
            f"{index.name + ' ' if index else ''}goes past the discount curve's last tenor,"
            f" {tenor_label(discounting.end)}. Lengthen that curve, or shorten this one."
        )
    curve = bootstrap(instruments, discounting, [cells.where(*place) for place in quotes.numbers.places])
    if index:
        how = f"quotes in {'dates, with its conventions' if today else 'tenors'}, bootstrapped"
    else:
        how = f"par rates with {fixed} fixed coupon{'s' * (fixed > 1)} a year, bootstrapped"
    return Read(curve, how, kinds.warnings)
