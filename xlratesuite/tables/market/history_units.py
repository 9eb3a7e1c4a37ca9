"""The unit of each series of a history, and the rates whose size is not plausible in it."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.messages import Code, Message, note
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
_FAR = 0.015  # no rate falls this far to exactly zero, or comes back from a spike, between two quotes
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


def _lone_slips(rates: Floats) -> list[tuple[int, int]]:
    """The rates that are ten times off two neighbours that agree, each with the neighbour before it."""
    before, here, after = rates[:-2], rates[1:-1], rates[2:]
    gaps = np.abs(here - before)
    off = (np.abs(here) > 7 * np.abs(before)) | (7 * np.abs(here) < np.abs(before))
    return [
        (i + 1, i)
        for i in np.flatnonzero(off & (gaps > _FAR) & (np.abs(after - before) < 0.1 * gaps)).tolist()
    ]


def _filled_zeros(rates: Floats, has_tenor: bool) -> list[tuple[int, int]]:
    """The zeros next to a far quote, each with that quote. A series with no tenor may be one of returns."""
    moves = np.abs(np.diff(rates))
    far = _FAR if has_tenor or not moves.size else max(_FAR, 10 * float(np.median(moves)))
    edges = np.flatnonzero((moves > far) & ((rates[:-1] == 0) | (rates[1:] == 0)))
    return [(i, i + 1) if rates[i] == 0 else (i + 1, i) for i in edges.tolist()]


def check_spikes(
    found: Numbers, rates: Floats, unit: str, options: Options, has_tenor: bool
) -> tuple[Message, ...]:
    """A slip of the decimal mark, or zeros that stand for no quote. With `unit` set, only warnings."""
    quoted = np.flatnonzero(np.isfinite(rates))
    rates, slips = rates[quoted], Problems()
    suspects = dict(_filled_zeros(rates, has_tenor)) | dict(_lone_slips(rates) if has_tenor else ())
    for i, beside in sorted(suspects.items()):
        mend = "" if options[HISTORY_UNIT] else f", or set {options.key(HISTORY_UNIT)}={unit} if it is right"
        slips.add(
            found.error(
                quoted[i],
                f"read in {unit}, this rate is {rates[i]:.3%}, far from the {rates[beside]:.3%} beside it."
                f" Mend it, or clear it{'' if rates[i] else ' and any zeros next to it'} for no quote{mend}.",
            )
        )
    if not options[HISTORY_UNIT]:
        slips.raise_any()
    return tuple(note(Code.DOUBTFUL, slip.text, slip.place) for slip in slips.found[:5])
