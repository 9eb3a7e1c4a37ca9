"""A curve from cells: zero rates, discount factors, or deposits and par swaps."""

from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.market.bootstrap import bootstrap
from xlratesuite.market.curve import Curve, continuous_rates
from xlratesuite.market.tenor import tenor_label
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.headers import stated_in
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import DATE_ORDER, FIXED_FREQUENCY, FLOAT_FREQUENCY
from xlratesuite.tables.cells.units import Numbers, plausible_units, rate_unit
from xlratesuite.tables.cells.values import is_number
from xlratesuite.tables.market.curve_kind import curve_kind, instruments, may_be_par
from xlratesuite.tables.market.curve_layout import CurveLayout, find_curve, with_own_pillars
from xlratesuite.tables.market.curve_options import (
    CHOSEN,
    COLUMN,
    COMPOUNDING,
    CURVE_HEADER,
    UNIT,
    VALUATION_DATE,
)
from xlratesuite.tables.market.curve_quotes import KINDS, Quotes, choose_column, read_quotes

_COMPOUNDINGS = {
    "semiannual": "semi_?annual(ly)?|semestriel(le)?",
    "quarterly": "quarterly",
    "continuous": "continuous(ly)?|continue?s?",
    "annual": "annual(ly)?|actuariels?|annuel(le)?s?",
    "simple": "simple",
}
_RATE_RANGE = (-0.1, 1.0)


def read_curve(cells: Cells, options: Options, discount_curve: Curve | None = None) -> Read[Curve]:
    """`discount_curve` matters only to par rates, which then give the forwarding curve."""
    options = options.inheriting(UNIT, VALUATION_DATE, DATE_ORDER)
    layout = find_curve(settled(cells, options[DATE_ORDER]))
    column, chosen = choose_column(layout, options)
    layout = with_own_pillars(layout, column)
    quotes, warnings = read_quotes(layout, column, options)
    kind = curve_kind(quotes, options)
    warnings += _passed_over(layout, column, options) if CHOSEN in chosen or not chosen else ()
    warnings += may_be_par(quotes, options) if kind == "zero" else ()
    if kind == "discount":
        curve, how = _from_discounts(quotes), "discount factors"
        warnings += _unused_zero_rates(quotes, curve, options) if not options[COLUMN] else ()
    else:
        unit, source = rate_unit(quotes.numbers, quotes.labels, options, UNIT)
        rates = quotes.numbers.scaled(unit)
        warnings += _check_rates(quotes, rates, unit, options)
        curve, how = (
            _from_par(quotes, rates, options, discount_curve)
            if kind == "par"
            else _from_zero(quotes, rates, options)
        )
        how = f"{how}, in {unit} ({source})"
    span = f"{curve.times.size} tenors from {tenor_label(curve.times[0])} to {tenor_label(curve.end)}"
    return Read(curve, f"{how}; {span}{chosen}", (*layout.warnings, *warnings))


def _passed_over(layout: CurveLayout, column: int, options: Options) -> tuple[str, ...]:
    """A tenor that has a number only in a column that the user did not rule out."""
    for r in layout.pillars:
        row = layout.cells.rows[r]
        if row[column] is None and any(is_number(row[c]) for c in layout.columns):
            return layout.cells.error(
                r, column, f"is blank, so that tenor was left out. Fill it in, or set {options.key(COLUMN)}."
            ).problems
    return ()


def _from_discounts(quotes: Quotes) -> Curve:
    values, problems = quotes.numbers.values, Problems()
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


def _unused_zero_rates(quotes: Quotes, curve: Curve, options: Options) -> tuple[str, ...]:
    """Zero rates that were edited beside stale discount factors must not be passed over in silence."""
    layout, problems = quotes.layout, Problems()
    for column, labels in layout.columns.items():
        if stated_in(labels[:1], KINDS) == "zero":
            with problems.gather():
                zero = Numbers.at(layout.cells, [(r, column) for r, _ in quotes.numbers.places])
                own = labels[0] == CURVE_HEADER[1]
                gaps = [
                    np.abs(continuous_rates(curve.times, zero.scaled(unit), one) - curve.rates)
                    - (0 if own else 0.015 * np.abs(curve.rates))
                    for unit in ("decimal", "percent", "bp")
                    for one in ("continuous", "annual", "semiannual")
                ]
                if all((gap > 1e-4 + 1e-4 / curve.times).any() for gap in gaps):
                    return (
                        (
                            f"{layout.cells.where()}: the column {labels[0]} disagrees with the discount"
                            f" factors, which were used. Set {options.key(COLUMN)} to choose."
                        ),
                    )
    return ()


def _check_rates(quotes: Quotes, rates: Floats, unit: str, options: Options) -> tuple[str, ...]:
    problems, warnings, key = Problems(), list[str](), options.key(UNIT)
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
        elif rates.size > 2 and _is_spike(rate, beside, float(np.median(rates))):
            message = f"{reading}, far from the {beside[0]:.3%} beside it. Check its decimal mark and unit"
            if options[UNIT]:
                warnings += quotes.numbers.error(i, f"{message}.").problems
            else:
                problems.add(quotes.numbers.error(i, f"{message}, or set {key}={unit} if it is right."))
    problems.raise_any()
    bare = quotes.numbers.values[quotes.numbers.bare]
    if options[UNIT] and bare.any() and unit not in (plausible := plausible_units(bare)):
        where = quotes.layout.cells.where()
        warnings.append(
            f"{where}: was read in {unit} as set, though it looks to be in {plausible[0]}. Check {key}."
        )
    return tuple(warnings)


def _is_spike(rate: float, beside: Floats, median: float) -> bool:
    """Whether a rate looks ten or a hundred times too large or too small among its neighbours."""
    gaps, size = np.abs(rate - beside), abs(rate)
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


def _from_par(
    quotes: Quotes, rates: Floats, options: Options, discount_curve: Curve | None
) -> tuple[Curve, str]:
    names, cells, plain = instruments(quotes), quotes.layout.cells, options.scoped("")
    if "forward" in names:
        raise quotes.numbers.error(
            names.index("forward"),
            "is a FRA or a future, and only deposits and swaps are read. Remove that row.",
        )
    if options[COMPOUNDING]:
        raise options.error(
            COMPOUNDING,
            f"is for zero rates, and this curve holds par rates. Clear it, and set {FIXED_FREQUENCY.name}.",
        )
    coupons = (options if options.given(FIXED_FREQUENCY) else plain)[FIXED_FREQUENCY]
    if discount_curve is not None and not discount_curve.covers(quotes.times[-1]):
        raise InputError(
            f"{cells.where()}: goes past the discount curve's last tenor, {tenor_label(discount_curve.end)}."
            " Lengthen that curve, or shorten this one."
        )
    curve = bootstrap(
        quotes.times.tolist(),
        rates.tolist(),
        [name == "deposit" for name in names],
        fixed_frequency=coupons,
        float_frequency=plain[FLOAT_FREQUENCY],
        discount_curve=discount_curve,
        sources=[cells.where(*place) for place in quotes.numbers.places],
    )
    return curve, f"par rates with {coupons} fixed coupon{'s' * (coupons > 1)} a year, bootstrapped"
