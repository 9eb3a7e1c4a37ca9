"""The unit of each series of a history, and the rates whose size is not plausible in it."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.cells.units import (
    SCALES,
    UNIT_ALIASES,
    Numbers,
    plausible_units,
    rate_unit,
    stated_unit,
)
from xlratesuite.tables.cells.values import ticker_years
from xlratesuite.tables.market.history_series import HistoryLayout

HISTORY_UNIT: Option[str | None] = Option(
    "unit",
    choice("decimal", "percent", "bp", "price", **UNIT_ALIASES),
    None,
    "Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.",
)
_SURELY_PRICES = 5_000  # 50%, if it were in basis points


def series_units(layout: HistoryLayout, numbers: list[Numbers], options: Options) -> tuple[list[str], str]:
    series = layout.series
    if given := options[HISTORY_UNIT]:
        return [given] * len(series), "as set"
    stated = [stated_unit(one.labels) for one in series]
    if len(set(stated) - {None}) > 1:
        return [
            rate_unit(found, one.labels, options, HISTORY_UNIT)[0]
            for one, found in zip(series, numbers, strict=True)
        ], "from the headers"
    if any(stated) and not all(stated):
        own, rest = (
            [n for n, unit in zip(numbers, stated, strict=True) if bool(unit) == b] for b in (True, False)
        )
        labels = [label for one in series for label in one.labels]
        unit, source = rate_unit(Numbers.joined(own), labels, options, HISTORY_UNIT, _typical_move(own))
        other = _unit_of_the_rest(layout, rest, next(filter(None, stated)), options)
        return [unit if one else other for one in stated], source
    every = Numbers.joined(numbers)
    if not np.isfinite(every.values).any():
        return ["decimal"] * len(series), ""
    labels = [label for one in series for label in one.labels] + layout.titles
    if not stated_unit(labels) and not any(one.tenor or ticker_years(one.name) for one in series):
        medians = [np.median(found.values[found.bare]) for found in numbers if found.bare.any()]
        if max(medians, default=0) > _SURELY_PRICES and np.nanmin(every.values) > 0:
            return ["price"] * len(series), "from the size"
        if max(medians, default=0) > 25 or any(says(label, "prices?|prix|cours|close") for label in labels):
            raise layout.cells.table_error(
                f"may hold prices or rates. Set {options.key(HISTORY_UNIT)} to price, percent or bp."
            )
    unit, source = rate_unit(every, labels, options, HISTORY_UNIT, _typical_move(numbers))
    return [unit] * len(series), source


def _typical_move(numbers: list[Numbers]) -> float | None:
    moves = np.concatenate([np.abs(np.diff(found.values[found.bare])) for found in numbers])
    return float(np.median(moves[moves > 0])) if moves.any() else None


def _unit_of_the_rest(layout: HistoryLayout, rest: list[Numbers], stated: str, options: Options) -> str:
    """The unit in one series' header holds for those that have none only if their size agrees."""
    every, move = Numbers.joined(rest), _typical_move(rest)
    if not every.bare.any():
        return stated
    if stated_unit(layout.titles):
        return rate_unit(every, layout.titles, options, HISTORY_UNIT, move)[0]
    if stated not in plausible_units(every.values[every.bare], move):
        raise every.error(
            int(every.bare.argmax()),
            f"does not look to be in {stated}, as another column's header has it. Put the unit in each"
            f" header, or set {options.key(HISTORY_UNIT)} for all.",
        )
    return stated


def check_sizes(found: Numbers, rates: Floats, unit: str, options: Options) -> None:
    sizes, problems = np.abs(np.nan_to_num(rates)), Problems()
    typical = float(np.median(sizes[np.isfinite(rates)])) if sizes.any() else 0.0
    if typical > 1.5:
        index = int(np.argmax(sizes >= typical))
        raise found.error(
            index,
            f"read in {unit}, this series is near {typical:.0%}. Set {options.key(HISTORY_UNIT)} to percent"
            " or bp, or to price; or leave this column out.",
        )
    for index in np.flatnonzero(sizes > max(1.0, 10 * typical)).tolist():
        problems.add(
            found.error(
                index,
                f"read in {unit}, this rate is {rates[index]:.0%}, and its series is near"
                f" {typical * SCALES[unit]:.3g}. Mend it, or clear it for no quote.",
            )
        )
    problems.raise_any()


def check_spikes(found: Numbers, rates: Floats, unit: str, options: Options) -> tuple[str, ...]:
    """A rate ten times off two neighbours that agree is a slip, or a 0 that stands for no quote."""
    quoted = np.flatnonzero(np.isfinite(rates))
    before, here, after = rates[quoted[:-2]], rates[quoted[1:-1]], rates[quoted[2:]]
    gaps = np.abs(here - before)
    off = (np.abs(here) > 7 * np.abs(before)) | (7 * np.abs(here) < np.abs(before))
    slips = Problems()
    for i in np.flatnonzero(off & (gaps > 0.015) & (np.abs(after - before) < 0.1 * gaps)).tolist():
        mend = "" if options[HISTORY_UNIT] else f", or set {options.key(HISTORY_UNIT)}={unit} if it is right"
        slips.add(
            found.error(
                quoted[i + 1],
                f"read in {unit}, this rate is {here[i]:.3%}, far from the {before[i]:.3%} beside it."
                f" Mend it, or clear it for no quote{mend}.",
            )
        )
    if not options[HISTORY_UNIT]:
        slips.raise_any()
    return tuple(slips.found)[:5]
