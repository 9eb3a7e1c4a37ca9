"""Swaption and cap quotes, and a basket's weights, from cells."""

import re
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.market.quotes import CapQuotes, SwaptionQuotes, Weights
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.headers import says, stated_in
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, number, shown
from xlratesuite.tables.cells.units import SCALES, Numbers, plausible_units, stated_unit, unit_choice
from xlratesuite.tables.cells.values import parse_number
from xlratesuite.tables.grids.layout import EXPIRIES, QuoteGrid, find_grid, find_swaption_grid, refuse_repeats
from xlratesuite.tables.published import without_flags

VOLS_HELP = "At-the-money swaption quotes with their labels: expiries down, tenors across."

VOL_TYPE: Option[Any] = Option(
    "vol_type",
    choice(
        "normal",
        "black",
        "shifted",
        "price",
        bachelier="normal",
        lognormal="black",
        shifted_black="shifted",
        shifted_lognormal="shifted",
    ),
    None,
    "Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else"
    " normal.",
)
VOL_UNIT: Option[str | None] = Option(
    "vol_unit", unit_choice, None, "Unit of the quotes. If blank, as the header or their size says."
)
SHIFT: Option[float | None] = Option(
    "shift", number(0, 0.1, "a decimal: 2% is 0.02"), None, "The shift of shifted volatilities, as a decimal."
)
VOL_OPTIONS: tuple[Option[Any], ...] = (VOL_TYPE, VOL_UNIT, SHIFT, EXPIRIES)

_WORDS = {
    "shifted": "shifted|sln|displaced",
    "black": "black|log_?normale?s?",
    "normal": "normale?s?|bachelier",
    "price": "prices?|prix|premiums?|primes?",
}
_NAMES = {
    "normal": "normal volatilities",
    "black": "Black volatilities",
    "shifted": "shifted Black volatilities",
    "price": "prices",
}
# What a grid's median and any one quote may be, in decimals.
_TYPICAL = {"normal": (4e-4, 0.05), "black": (0.03, 3.0), "shifted": (0.03, 3.0), "price": (1e-4, 0.4)}
_POSSIBLE = {"normal": (2e-5, 0.1), "black": (0.005, 20.0), "shifted": (0.005, 20.0), "price": (0.0, 2.0)}
_SPIKE = 6.0  # times the neighbouring quotes


def read_swaption_quotes(cells: Cells, options: Options) -> Read[SwaptionQuotes]:
    plain = without_flags(settled(cells))
    grid, expiries, tenors, layout = find_swaption_grid(plain.value, options)
    values, kind, shift, how = _values(grid, options)
    quotes = SwaptionQuotes(expiries, tenors, values, kind, shift, _sources(grid))
    return Read(quotes, f"{how}; {values.size} swaptions, {layout}", (*plain.warnings, *grid.warnings))


def _is_strike(cell: Cell) -> bool:
    return parse_number(cell) is not None or says(
        cell, "atm|atmf|vols?|volatility|volatilite|monnaie|price|prix"
    )


def read_cap_quotes(cells: Cells, options: Options) -> Read[CapQuotes]:
    plain = without_flags(settled(cells))
    grid = find_grid(plain.value, _is_strike, "the strikes, such as 2%, or ATM")
    cells = grid.numbers.cells
    heads = Numbers.at(cells, grid.across, also_blank=[cells.rows[r][c] for r, c in grid.across])
    bare = np.unique(heads.values[heads.bare])
    units = plausible_units(bare) if bare.size else ("decimal",)
    if len(units) > 1:
        raise heads.error(
            int(heads.bare.argmax()),
            "the strikes' unit is not clear. Write each as text with its sign, as in '0.5%.",
        )
    maturities = grid.years(0)
    strikes = heads.scaled(units[0])
    fixed = np.unique(strikes[np.isfinite(strikes)])
    offsets = [re.match(r"\+|atmf? ?[-+] ?\d", shown(cells.rows[r][c]).lower()) for r, c in grid.across]
    if any(offsets) or (fixed.size > 3 and np.allclose(fixed, -fixed[::-1])):
        raise heads.error(
            next((i for i, offset in enumerate(offsets) if offset), 0),
            "is a distance from the money. Give the strikes themselves, such as 2%, or keep only ATM.",
        )
    refuse_repeats(grid, maturities, strikes)
    values, kind, shift, how = _values(grid, options)
    quotes = CapQuotes(maturities, strikes, values, kind, shift, _sources(grid))
    return Read(
        quotes,
        f"{how}; {values.size} caps" + (f", strikes in {units[0]}" if bare.size else ""),
        (*plain.warnings, *grid.warnings),
    )


def read_weights(cells: Cells, options: Options) -> Read[Weights]:
    grid, expiries, tenors, layout = find_swaption_grid(settled(cells), options)
    problems = Problems()
    for index in np.flatnonzero(grid.numbers.values < 0):
        problems.add(grid.numbers.error(index, "is a negative weight. Give 0 or more."))
    problems.raise_any()
    weights = tuple(zip(expiries.tolist(), tenors.tolist(), grid.numbers.values.tolist(), strict=True))
    return Read(weights, f"{len(weights)} weights, {layout}", grid.warnings)


def _sources(grid: QuoteGrid) -> tuple[str, ...]:
    return tuple(grid.numbers.cells.where(*place) for place in grid.numbers.places)


def _values(grid: QuoteGrid, options: Options) -> tuple[Floats, Any, float, str]:
    """The quotes in decimals, their kind and shift, and all that in words."""
    stated = stated_in(grid.words, _WORDS)
    kind = options[VOL_TYPE] or stated or "normal"
    shift = options[SHIFT]
    if kind == "shifted" and shift is None:
        raise grid.numbers.cells.table_error(
            f"shifted volatilities need their shift. Set {options.key(SHIFT)}, as in 0.02 for 2%."
        )
    if kind != "shifted" and shift:
        raise options.error(
            SHIFT, f"applies only to shifted volatilities. Clear it, or set {options.key(VOL_TYPE)}=shifted."
        )
    _refuse_other_conventions(grid, kind, options)
    unit, source = _unit(grid, kind, options)
    values = grid.numbers.scaled(unit)
    _check(grid, values, kind, unit, options)
    default = "" if options[VOL_TYPE] or stated else " (the default)"
    shifted = f" with a shift of {shift:.2%}" if kind == "shifted" else ""
    return values, kind, shift or 0.0, f"{_NAMES[kind]}{default}{shifted}, in {unit} ({source})"


def _refuse_other_conventions(grid: QuoteGrid, kind: str, options: Options) -> None:
    for words in grid.words:
        if kind == "price" and not options[VOL_TYPE] and says(words, "straddles?|forward|fwd"):
            raise grid.numbers.cells.table_error(
                f"is headed '{words}', and prices must be those of one option, paid today. Give volatilities,"
                f" or set {options.key(VOL_TYPE)}=price if they are."
            )
        if not options[VOL_UNIT] and says(words, "(bps?|pbs?)_(per_|a_|par_)?(day|jour)|daily_bps?"):
            raise grid.numbers.cells.table_error(
                f"is headed '{words}', and volatilities must be yearly. Multiply daily ones by the square"
                f" root of 252, and set {options.key(VOL_UNIT)}=bp."
            )


def _unit_by_size(median: float, kind: str) -> str | None:
    """The unit in which the median quote is typical of its kind: a normal volatility of 85 is in bp."""
    low, high = _TYPICAL[kind]
    # Normal volatilities in percent look like Black ones in decimals, so that reading must be asked for.
    units = {"normal": ("decimal", "bp"), "price": ("decimal",)}.get(kind, ("decimal", "percent"))
    return next((unit for unit in units if low <= median / SCALES[unit] <= high), None)


def _unit(grid: QuoteGrid, kind: str, options: Options) -> tuple[str, str]:
    numbers = grid.numbers
    if given := options[VOL_UNIT]:
        return given, "as set"
    if not numbers.bare.any():
        return "percent", "from the signs"
    if stated := stated_unit(grid.words):
        return stated, "from the header"
    median = float(np.median(numbers.values[numbers.bare]))
    unit = _unit_by_size(median, kind)
    if unit is None:
        raise numbers.error(
            int(np.argmin(np.abs(numbers.values - median))),
            f"quotes near {median:.4g} have no evident unit as {_NAMES[kind]}. Check {options.key(VOL_TYPE)} "
            f"(normal, black, shifted or price), or set {options.key(VOL_UNIT)} to decimal, percent or bp.",
        )
    return unit, "from the size"


def _check(grid: QuoteGrid, values: Floats, kind: str, unit: str, options: Options) -> None:
    numbers = grid.numbers
    problems = Problems()

    def size(value: float) -> str:
        return f"{value * 1e4:,.4g} bp" if kind == "normal" and value < 1 else f"{value * 100:,.4g}%"

    median = float(np.median(values))
    low, high = _POSSIBLE[kind]
    if median > 0 and not _TYPICAL[kind][0] / 2 <= median <= _TYPICAL[kind][1] * 1.5:
        raise numbers.error(
            int(np.argmin(np.abs(values - median))),
            f"read in {unit}, the quotes are near {size(median)}, which is not plausible for {_NAMES[kind]}."
            f" Set {options.key(VOL_TYPE)} (normal, black, shifted or price) and {options.key(VOL_UNIT)}"
            " (decimal, percent or bp).",
        )
    places = np.array(numbers.places)
    # No quote can be far from those beside it unless it is that far from the grid's lowest or highest.
    apart = (values > _SPIKE * values.min()) | (_SPIKE * values < values.max())
    for i in np.flatnonzero(apart | ~((low < values) & (values <= high))).tolist():
        value = values[i]
        beside = values[np.abs(places - places[i]).sum(axis=1) == 1]
        ratios = value / beside[beside > 0]
        if not low < value <= high:
            problems.add(
                numbers.error(
                    i, f"{size(value)} is not plausible among {_NAMES[kind]}. Mend the quote, or clear it."
                )
            )
        elif kind != "price" and ratios.size > 1 and (ratios.min() > _SPIKE or ratios.max() < 1 / _SPIKE):
            problems.add(
                numbers.error(
                    i,
                    f"{size(value)} is far from the {size(float(np.median(beside)))} beside it. Check its"
                    " decimal mark and unit, or clear it.",
                )
            )
    problems.raise_any()
