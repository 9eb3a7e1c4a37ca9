"""One curve from cells: zero rates, discount factors, or quoted instruments."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.market.curve import Curve, continuous_rates
from xlratesuite.market.index import Index
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.headers import stated_in
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY
from xlratesuite.tables.cells.units import Numbers, plausible_units, rate_unit
from xlratesuite.tables.cells.values import is_number
from xlratesuite.tables.curves.column import KINDS, choose_column
from xlratesuite.tables.curves.kind import curve_kind, may_be_par
from xlratesuite.tables.curves.layout import CurveLayout, find_curve, with_own_pillars
from xlratesuite.tables.curves.lookalikes import refuse_lookalikes
from xlratesuite.tables.curves.options import (
    COLUMN,
    COMPOUNDING,
    CURVE_HEADER,
    UNIT,
    VALUATION_DATE,
)
from xlratesuite.tables.curves.quoted_instruments import built, refuse_later_starts, with_futures_as_rates
from xlratesuite.tables.curves.quotes import Quotes, read_quotes

_COMPOUNDINGS = {
    "semiannual": "semi_?annual(ly)?|semestriel(le)?",
    "quarterly": "quarterly",
    "continuous": "continuous(ly)?|continue?s?",
    "annual": "annual(ly)?|actuariels?|annuel(le)?s?",
    "simple": "simple",
}
_RATE_RANGE = (-0.1, 1.0)


@dataclass(frozen=True, eq=False)
class Quoted:
    """A curve's quotes before their unit is known. `kind` is zero, par or discount."""

    quotes: Quotes
    kind: str
    chosen: str  # which column was read, in words
    warnings: tuple[Message, ...]
    in_market: bool
    unit: tuple[str, str] | None = None  # and its source, where more than these quotes has settled it
    was_picked: bool = False  # whether the column is our choice among several


def find_quotes(cells: Cells, options: Options, in_market: bool = False) -> Quoted:
    """`cells` are settled. `in_market` says that they are one curve's rows of a market table."""
    return quotes_in(find_curve(cells, options[VALUATION_DATE]), options, in_market)


def quotes_in(layout: CurveLayout, options: Options, in_market: bool = False) -> Quoted:
    choice = choose_column(layout, options)
    column = choice.column
    layout = with_own_pillars(layout, column)
    refuse_lookalikes(layout, column, options)
    quotes, warnings = read_quotes(layout, column, options)
    kind = curve_kind(quotes, options, in_market)
    if not choice.was_named:
        warnings += _passed_over(layout, column, options)
    blanks = [r for r in layout.pillars if in_market and layout.cells.rows[r][column] is None]
    warnings += tuple(
        note(Code.NOT_READ, "is blank, so that tenor was left out.", layout.cells.where(r, column))
        for r in blanks[:3]
    )
    if kind == "zero":
        warnings += may_be_par(quotes, options)
    if kind == "par":
        quotes = replace(quotes, numbers=with_futures_as_rates(quotes))
    else:
        refuse_later_starts(quotes, options)
    return Quoted(
        quotes, kind, choice.how, (*layout.warnings, *warnings), in_market, was_picked=choice.was_picked
    )


def curve_of(
    quoted: Quoted,
    options: Options,
    discounting: Curve | None = None,
    index: Index | None = None,
) -> Read[Curve]:
    """`discounting` and `index` matter only to quoted instruments."""
    quotes = quoted.quotes
    warnings = quoted.warnings
    if quoted.kind == "discount":
        curve = _from_discounts(quotes)
        how = "discount factors"
        if not options[COLUMN]:
            warnings += _unused_zero_rates(quotes, curve, options)
    else:
        unit, source = quoted.unit or rate_unit(quotes.numbers, quotes.labels, options, UNIT)
        if unit == "bp" and not options[UNIT]:
            _refuse_prices(quotes)
        rates = quotes.numbers.scaled(unit)
        warnings += _check_rates(quotes, rates, unit, options)
        if quoted.kind == "zero":
            curve, how = _from_zero(quotes, rates, options)
        else:
            zeros = _continuous(quoted, rates, options)
            read = built(quotes, rates, zeros, options, discounting, index, quoted.in_market)
            curve = read.value
            how = read.how
            warnings += read.warnings
        how = f"{how}, in {unit} ({source})"
    span = f"{curve.times.size} tenors from {tenor_label(curve.times[0])} to {tenor_label(curve.end)}"
    return Read(curve, f"{how}; {span}{quoted.chosen}", warnings, was_picked=quoted.was_picked)


def _refuse_prices(quotes: Quotes) -> None:
    """Futures' prices among rates in percent would pass for a curve in basis points."""
    values = quotes.numbers.values
    for i in np.flatnonzero(
        (values[:-1] > 85) & (values[:-1] < 101) & (7 * np.abs(values[1:]) < values[:-1])
    ):
        raise quotes.numbers.error(
            i, f"{values[i]:g} may be a future's price. Name each instrument in a column, or set unit=bp."
        )


def _passed_over(layout: CurveLayout, column: int, options: Options) -> tuple[Message, ...]:
    """A tenor that has a number only in a column that the user did not rule out."""
    for r in layout.pillars:
        row = layout.cells.rows[r]
        if row[column] is None and any(is_number(row[c]) for c in layout.columns):
            text = f"is blank, so that tenor was left out. Fill it in, or set {options.key(COLUMN)}."
            return (note(Code.NOT_READ, text, layout.cells.where(r, column)),)
    return ()


def _from_discounts(quotes: Quotes) -> Curve:
    values = quotes.numbers.values
    problems = Problems()
    with np.errstate(all="ignore"):
        rates = -np.log(values) / quotes.times
    for i in np.flatnonzero(~((rates >= _RATE_RANGE[0]) & (rates <= _RATE_RANGE[1]))):
        problems.add(
            quotes.numbers.error(
                i,
                f"{values[i]:g} is no discount factor for {tenor_label(quotes.times[i])}. Give one such as"
                " 0.97, or set curve_type=zero for rates.",
            )
        )
    problems.raise_any()
    return Curve(quotes.times, rates)


def _unused_zero_rates(quotes: Quotes, curve: Curve, options: Options) -> tuple[Message, ...]:
    """Zero rates that were edited beside stale discount factors must not be passed over in silence."""
    layout = quotes.layout
    for column, labels in layout.columns.items():
        if stated_in(labels[:1], KINDS) == "zero" and _disagrees(quotes, column, curve):
            text = (
                f"the column {labels[0]} disagrees with the discount factors, which were used. Set"
                f" {options.key(COLUMN)} to choose."
            )
            return (note(Code.DOUBTFUL, text, layout.cells.where()),)
    return ()


def _disagrees(quotes: Quotes, column: int, curve: Curve) -> bool:
    """Whether a column of zero rates is off the curve in every unit and compounding that it could have."""
    # Another system's rates may have another day count. Those under our own header do not.
    is_our_result = quotes.layout.columns[column][0] == CURVE_HEADER[1]
    day_count_slack = 0 if is_our_result else 0.015 * np.abs(curve.rates)
    try:
        zero_rates = Numbers.at(quotes.layout.cells, [(r, column) for r in quotes.rows])
        readings = [
            continuous_rates(curve.times, zero_rates.scaled(unit), compounding)
            for unit in ("decimal", "percent", "bp")
            for compounding in ("continuous", "annual", "semiannual")
        ]
    except InputError:
        return False  # the column is not read, so its faults do not matter
    gaps = (np.abs(rates - curve.rates) - day_count_slack for rates in readings)
    return all((gap > 1e-4 + 1e-4 / curve.times).any() for gap in gaps)


def _check_rates(quotes: Quotes, rates: Floats, unit: str, options: Options) -> tuple[Message, ...]:
    problems = Problems()
    warnings: list[Message] = []
    key = options.key(UNIT)
    median = float(np.median(rates))
    for i, rate in enumerate(rates):
        reading = f"read in {unit}, this rate is {rate:.3%}"
        beside = np.delete(rates[max(i - 1, 0) : i + 2], min(i, 1))
        if not _RATE_RANGE[0] <= rate <= _RATE_RANGE[1]:
            problems.add(
                quotes.numbers.error(
                    i,
                    f"{reading}, which is not plausible. Mend the cell, or set {key} to decimal, percent"
                    " or bp.",
                )
            )
        elif rates.size > 2 and _is_spike(rate, beside, median):
            message = f"{reading}, far from the {beside[0]:.3%} beside it. Check its decimal mark and unit"
            if options[UNIT]:
                warnings.append(note(Code.DOUBTFUL, f"{message}.", quotes.numbers.where(i)))
            else:
                problems.add(quotes.numbers.error(i, f"{message}, or set {key}={unit} if it is right."))
    problems.raise_any()
    bare = quotes.numbers.values[quotes.numbers.bare]
    if options[UNIT] and bare.any() and unit not in (plausible := plausible_units(bare)):
        where = quotes.layout.cells.where()
        warnings.append(
            note(
                Code.DOUBTFUL,
                f"was read in {unit} as set, though it looks to be in {plausible[0]}. Check {key}.",
                where,
            )
        )
    return tuple(warnings)


def _is_spike(rate: float, beside: Floats, median: float) -> bool:
    """Whether a rate looks ten or a hundred times too large or too small among its neighbours."""
    gaps = np.abs(rate - beside)
    size = abs(rate)
    if gaps.min() < 0.015 or abs(rate - median) <= np.abs(beside - median).max():
        return False
    if beside.size == 1:  # real curves do climb from near zero, so a small end must be just 100 times off
        return bool(size > 7 * abs(beside[0]) and gaps[0] > 0.05) or abs(100 * rate / beside[0] - 1) < 0.2
    return bool((size > 7 * np.abs(beside)).all() or (7 * size < np.abs(beside)).all())


def _from_zero(quotes: Quotes, rates: Floats, options: Options) -> tuple[Curve, str]:
    compounding: Any = options.inheriting(COMPOUNDING)[COMPOUNDING] or stated_in(quotes.labels, _COMPOUNDINGS)
    with located(quotes.layout.cells.where()):
        curve = Curve.from_zero_rates(quotes.times, rates, compounding or "continuous")
    return (
        curve,
        f"zero rates, {compounding or 'continuous'} compounding{'' if compounding else ' (the default)'}",
    )


def _continuous(quoted: Quoted, rates: Floats, options: Options) -> Floats:
    """The rates as continuous ones, for the zero rates that stand among instruments."""
    if options[COMPOUNDING] and not (
        quoted.in_market or any(mark.kind == "zero" for mark in quoted.quotes.marks)
    ):
        raise options.error(
            COMPOUNDING,
            f"is for zero rates, and this curve holds par rates. Clear it, and set {FIXED_FREQUENCY.name}.",
        )
    compounding: Any = options.inheriting(COMPOUNDING)[COMPOUNDING] or "continuous"
    return continuous_rates(quoted.quotes.times, rates, compounding)
