"""A curve from cells: zero rates, discount factors, or deposits and par swaps."""

import datetime
import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.limits import MAX_PILLARS, MAX_YEARS
from xlratesuite.market.bootstrap import bootstrap
from xlratesuite.market.curve import Curve, continuous_rates
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.tables.cells import Cells, Read, column_letters
from xlratesuite.tables.curve_layout import CurveLayout, find_curve
from xlratesuite.tables.headers import says
from xlratesuite.tables.notation import settled
from xlratesuite.tables.options import Option, Options, prefixed
from xlratesuite.tables.parsers import DATE_ORDER, FIXED_FREQUENCY, FLOAT_FREQUENCY, choice, day, text
from xlratesuite.tables.units import Numbers, plausible_units, rate_unit, stated_unit, unit_choice
from xlratesuite.tables.values import normalise, parse_date

CURVE_HELP = "Tenors, and beside them zero rates, par rates or discount factors."
CURVE_HEADER = ("tenor", "zero_rate", "discount")
CHOSEN = "chosen from"

CURVE_TYPE: Option[str | None] = Option(
    "curve_type",
    choice("zero", "par", "discount", spot="zero", swap="par", df="discount"),
    None,
    "Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.",
)
UNIT: Option[str | None] = Option(
    "unit", unit_choice, None, "Unit of the rates. If blank, as the header or their size says."
)
COMPOUNDING: Option[Any] = Option(
    "compounding",
    choice("continuous", "annual", "semiannual", "quarterly", "simple", semi_annual="semiannual"),
    None,
    "Compounding of zero rates. If blank, as the header says, else continuous.",
)
COLUMN: Option[str | None] = Option(
    "column", text, None, "Header or letter of the column to read, where there are several."
)
VALUATION_DATE: Option[datetime.date | None] = Option(
    "valuation_date", day, None, "Today's date, from which dates are counted."
)
CURVE_OPTIONS: tuple[Option[Any], ...] = (CURVE_TYPE, UNIT, COMPOUNDING, COLUMN, VALUATION_DATE, DATE_ORDER)

_KINDS = {
    "zero": "zero|zeros|zc|spot",
    "par": "par(?!_an)|market_rate|swaps?_rates?|taux_(de_)?swaps?",
    "discount": "df|dfs|discount(?!_(rate|curve))s?|facteurs?|actualisation(?<!taux_d_actualisation)",
}
_COMPOUNDINGS = {
    "semiannual": "semi_?annual(ly)?|semestriel(le)?",
    "quarterly": "quarterly",
    "continuous": "continuous(ly)?|continue?s?",
    "annual": "annual(ly)?|actuariels?|annuel(le)?s?",
    "simple": "simple",
}
_DEPOSIT, _SWAP = "deposits?|depo|depots?|cash|mm|money_market|libor|euribor", "swaps?|irs|ois"
_FORWARD = "forwards?|fwds?|fras?|futures?"
_RATE_RANGE = (-0.1, 1.0)


@dataclass(frozen=True, eq=False)
class _Quotes:
    """One column's quotes, by increasing time."""

    layout: CurveLayout
    times: Floats
    numbers: Numbers
    labels: list[str]


def second_curve_options(prefix: str) -> tuple[Option[Any], ...]:
    """For a second curve, read with `options.scoped(prefix)`. It shares the first one's dates."""
    shared = [replace(one, help=f"If blank, as {one.name} is.") for one in (UNIT, COMPOUNDING)]
    return prefixed(prefix, (CURVE_TYPE, *shared, COLUMN))


def read_curve(cells: Cells, options: Options, discount_curve: Curve | None = None) -> Read[Curve]:
    """`discount_curve` matters only to par rates, which then give the forwarding curve."""
    options = options.inheriting(UNIT, VALUATION_DATE, DATE_ORDER)
    layout = find_curve(settled(cells, options[DATE_ORDER]))
    column, chosen = _choose_column(layout, options)
    quotes, warnings = _quotes(layout, column, options)
    kind = _kind(quotes, options)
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


def _stated(labels: list[str], words: dict[str, str]) -> str | None:
    return next((name for label in labels for name, pattern in words.items() if says(label, pattern)), None)


def _name(layout: CurveLayout, column: int) -> str:
    own = [label for label in layout.columns[column] if label not in layout.titles] or layout.columns[column]
    return min(own, key=len) if own else _letter(layout, column)


def _letter(layout: CurveLayout, column: int) -> str:
    cells = layout.cells
    return str(cells.top + column + 1) if cells.flipped else column_letters(cells.left + column)


def _choose_column(layout: CurveLayout, options: Options) -> tuple[int, str]:
    columns, asked, today = layout.columns, options[COLUMN], options[VALUATION_DATE]
    dated = len(columns) > 1 and all(labels and parse_date(labels[0]) for labels in columns.values())
    if asked:
        wanted = normalise(asked)
        found = [c for c, labels in columns.items() if wanted in map(normalise, labels)]
        found = found or [c for c in columns if wanted == _letter(layout, c).lower()]
        found = found or [
            c for c, labels in columns.items() if wanted and any(says(one, wanted) for one in labels)
        ]
    elif dated:
        found = [c for c, labels in columns.items() if parse_date(labels[0]) == today]
    else:
        found = list(columns)
        if len(found) > 1:
            kinds = {c: _stated(labels[:1], _KINDS) for c, labels in columns.items()}
            # Discount factors come first, since they need neither a unit nor a compounding.
            order = [options[CURVE_TYPE]] if options[CURVE_TYPE] else ["discount", "zero", "par"]
            groups = [[c for c in columns if kinds[c] == kind] for kind in order]
            found = next(
                filter(None, (*groups, [c for c in columns if says(_name(layout, c), "mid")])), found
            )
    names = [_name(layout, c) for c in columns]
    if len(found) != 1:
        listing = ", ".join(names if len(names) <= 12 else [*names[:10], "...", names[-1]])
        if asked:
            raise options.error(
                COLUMN,
                f"'{asked}' names {len(found) or 'none'} of the columns of {layout.cells.where()}. Give one"
                f" of: {listing}.",
            )
        key = options.key(VALUATION_DATE if dated else COLUMN)
        raise layout.cells.table_error(
            f"holds {len(names)} {'dates' if dated else 'columns of numbers'}. Set {key} to one of:"
            f" {listing}."
        )
    if len(columns) == 1 or names == list(CURVE_HEADER[1:]):
        return found[0], ""
    return found[0], f"; column {_name(layout, found[0])}" + (
        "" if asked or dated else f", {CHOSEN} {len(names)}"
    )


def _quotes(layout: CurveLayout, column: int, options: Options) -> tuple[_Quotes, tuple[str, ...]]:
    cells, today, problems = layout.cells, options[VALUATION_DATE], Problems()
    if len(layout.pillars) > MAX_PILLARS:
        raise cells.table_error(
            f"has {len(layout.pillars):,} tenors, past the limit of {MAX_PILLARS:,}. Keep fewer."
        )
    times: dict[int, float] = {}
    for r, pillar in layout.pillars.items():
        if isinstance(pillar, datetime.date):
            if today is None:
                raise cells.error(
                    r,
                    layout.pillar_column,
                    f"is a date, so today's is needed. Set {options.key(VALUATION_DATE)}, as in 2024-03-19.",
                )
            pillar = (pillar - today).days / 365
        if not 0 <= pillar <= MAX_YEARS:
            cause = (
                f"is before {options.key(VALUATION_DATE)}" if pillar < 0 else f"is past {MAX_YEARS:g} years"
            )
            problems.add(
                cells.error(
                    r, layout.pillar_column, f"{cause}. Give a tenor such as 6M or 10Y, or remove the row."
                )
            )
        times[r] = pillar
    rows = sorted(times, key=times.__getitem__)
    with problems.gather():
        every = Numbers.at(cells, [(r, column) for r in rows])
        rows = [
            r for r, value in zip(rows, every.values, strict=True) if value == value and times[r] > SAME_TIME
        ]
    for before, r in itertools.pairwise(rows):
        if times[r] - times[before] < SAME_TIME:
            problems.add(
                cells.error(
                    r,
                    layout.pillar_column,
                    f"the tenor {tenor_label(times[r])} is a duplicate of"
                    f" {cells.address(before, layout.pillar_column)}. Keep one of them.",
                )
            )
    problems.raise_any()
    if not rows:
        raise cells.table_error(
            "has no quote at a tenor after today. Give tenors such as 6M and 10Y, then rates."
        )
    numbers = Numbers.at(cells, [(r, column) for r in rows])
    return (
        _Quotes(layout, np.array([times[r] for r in rows]), numbers, layout.columns[column] + layout.titles),
        every.skipped(),
    )


def _instruments(quotes: _Quotes) -> list[str | None]:
    """What each quote's own row calls it."""
    layout, words = quotes.layout, {"forward": _FORWARD, "swap": _SWAP, "deposit": _DEPOSIT}
    rows = (layout.cells.rows[r] for r, _ in quotes.numbers.places)
    return [
        _stated([cell for cell in row if isinstance(cell, str) and len(cell) < 20], words) for row in rows
    ]


def _kind(quotes: _Quotes, options: Options) -> str:
    if given := options[CURVE_TYPE]:
        return given
    cells, key, values = quotes.layout.cells, options.key(CURVE_TYPE), quotes.numbers.values
    if stated := _stated(quotes.labels, _KINDS):
        return stated
    if forward := next(
        (
            label
            for label in quotes.labels
            if says(label, _FORWARD) and not says(label, "forward_?(ing|curve)")
        ),
        None,
    ):
        raise cells.table_error(
            f"is headed '{forward}', and forward rates are not read. Give the spot curve, or set {key}=zero"
            " if it is one."
        )
    if any(_instruments(quotes)):
        return "par"
    falls = values.size > 1 and values[-1] < values[0] and (np.diff(values) < 0.01).all() and values[-1] > 0
    near_one = abs(values[0] - 1) < 0.005 + 0.12 * quotes.times[0] and 0.5 < values.max() < 1.1
    if falls and near_one and quotes.numbers.bare.all() and not (options[UNIT] or stated_unit(quotes.labels)):
        raise quotes.numbers.error(
            0,
            f"{values[0]:g} and the values after it may be discount factors or rates in percent. Set"
            f" {key}=discount or {key}=zero.",
        )
    return "zero"


def _from_discounts(quotes: _Quotes) -> Curve:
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


def _unused_zero_rates(quotes: _Quotes, curve: Curve, options: Options) -> tuple[str, ...]:
    """Zero rates that were edited beside stale discount factors must not be passed over in silence."""
    layout, problems = quotes.layout, Problems()
    for column, labels in layout.columns.items():
        if _stated(labels[:1], _KINDS) == "zero":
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


def _check_rates(quotes: _Quotes, rates: Floats, unit: str, options: Options) -> tuple[str, ...]:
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


def _from_zero(quotes: _Quotes, rates: Floats, options: Options) -> tuple[Curve, str]:
    compounding: Any = options.inheriting(COMPOUNDING)[COMPOUNDING] or _stated(quotes.labels, _COMPOUNDINGS)
    with located(quotes.layout.cells.where()):
        curve = Curve.from_zero_rates(quotes.times, rates, compounding or "continuous")
    return (
        curve,
        f"zero rates, {compounding or 'continuous'} compounding{'' if compounding else ' (the default)'}",
    )


def _from_par(
    quotes: _Quotes, rates: Floats, options: Options, discount_curve: Curve | None
) -> tuple[Curve, str]:
    names, cells, plain = _instruments(quotes), quotes.layout.cells, options.scoped("")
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
