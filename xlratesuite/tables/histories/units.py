"""The unit of each series of a history, and the rates whose size is not plausible in it."""

import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems
from xlratesuite.messages import Code, Message, fault, in_order, note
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
from xlratesuite.tables.finder import first_answer
from xlratesuite.tables.histories.series import HistoryLayout

HISTORY_UNIT: Option[str | None] = Option(
    "unit",
    choice("decimal", "percent", "bp", "price", **UNIT_ALIASES),
    None,
    "Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.",
)
_FAR = 0.015  # no rate falls this far to exactly zero, or comes back from a spike, between two quotes
_SURELY_PRICES = 5_000  # 50%, if it were in basis points


class SeriesUnits(NamedTuple):
    """The unit of each series, and in words where they were found."""

    units: list[str]
    source: str


@dataclass(frozen=True, eq=False)
class _UnitClues:
    layout: HistoryLayout
    numbers: list[Numbers]  # of each series
    options: Options

    @functools.cached_property
    def stated(self) -> list[str | None]:
        """The unit in each series' own labels."""
        return [stated_unit(series.labels) for series in self.layout.series]

    @property
    def labels(self) -> list[str]:
        return [label for series in self.layout.series for label in series.labels]

    @functools.cached_property
    def all_numbers(self) -> Numbers:
        return Numbers.joined(self.numbers)

    def for_all(self, unit: str, source: str) -> SeriesUnits:
        return SeriesUnits([unit] * len(self.numbers), source)


def _as_the_option_says(clues: _UnitClues) -> SeriesUnits | None:
    """The user has set unit=percent, for example."""
    unit = clues.options[HISTORY_UNIT]
    return clues.for_all(unit, "as set") if unit else None


def _headers_state_several_units(clues: _UnitClues) -> SeriesUnits | None:
    """Under `2Y (%), 5Y (bp)`, each series is judged alone."""
    if len(set(clues.stated) - {None}) < 2:
        return None
    pairs = zip(clues.layout.series, clues.numbers, strict=True)
    units = [rate_unit(numbers, series.labels, clues.options, HISTORY_UNIT)[0] for series, numbers in pairs]
    return SeriesUnits(units, "from the headers")


def _some_headers_state_a_unit(clues: _UnitClues) -> SeriesUnits | None:
    """Under `2Y (%), 5Y`, the second series is in percent too, if its size agrees."""
    if all(clues.stated) or not any(clues.stated):
        return None
    headed = list(itertools.compress(clues.numbers, clues.stated))
    rest = [numbers for numbers, stated in zip(clues.numbers, clues.stated, strict=True) if not stated]
    unit, source = rate_unit(
        Numbers.joined(headed), clues.labels, clues.options, HISTORY_UNIT, _typical_move(headed)
    )
    other_unit = _unit_of_the_rest(clues.layout, rest, next(filter(None, clues.stated)), clues.options)
    return SeriesUnits([unit if stated else other_unit for stated in clues.stated], source)


def _there_is_no_quote(clues: _UnitClues) -> SeriesUnits | None:
    """Any unit will do for empty columns, which are refused later."""
    return None if np.isfinite(clues.all_numbers.values).any() else clues.for_all("decimal", "")


def _too_large_for_rates(clues: _UnitClues) -> SeriesUnits | None:
    """With no unit and no tenor, 7,000 is a price. 70, or any value under `close`, may be one: so we ask."""
    labels = clues.labels + clues.layout.titles
    if stated_unit(labels) or any(
        series.tenor or ticker_years(series.name) for series in clues.layout.series
    ):
        return None
    medians = [np.median(numbers.values[numbers.bare]) for numbers in clues.numbers if numbers.bare.any()]
    largest = max(medians, default=0)
    if largest > _SURELY_PRICES and np.nanmin(clues.all_numbers.values) > 0:
        return clues.for_all("price", "from the size")
    if largest > 25 or any(says(label, "prices?|prix|cours|close") for label in labels):
        raise clues.layout.cells.table_error(
            f"may hold prices or rates. Set {clues.options.key(HISTORY_UNIT)} to price, percent or bp."
        )
    return None


_UNIT_RULES = (
    _as_the_option_says,
    _headers_state_several_units,
    _some_headers_state_a_unit,
    _there_is_no_quote,
    _too_large_for_rates,
)


def series_units(layout: HistoryLayout, numbers: list[Numbers], options: Options) -> SeriesUnits:
    """If no rule applies, the series are rates in one unit, which is found as a curve's is."""
    clues = _UnitClues(layout, numbers, options)
    if units := first_answer(_UNIT_RULES, clues):
        return units
    labels = clues.labels + layout.titles
    return clues.for_all(*rate_unit(clues.all_numbers, labels, options, HISTORY_UNIT, _typical_move(numbers)))


def _typical_move(numbers: list[Numbers]) -> float | None:
    moves = np.concatenate([np.abs(np.diff(series.values[series.bare])) for series in numbers])
    return float(np.median(moves[moves > 0])) if moves.any() else None


def _unit_of_the_rest(layout: HistoryLayout, rest: list[Numbers], stated: str, options: Options) -> str:
    """The unit in one series' header holds for those that have none only if their size agrees."""
    numbers = Numbers.joined(rest)
    move = _typical_move(rest)
    if not numbers.bare.any():
        return stated
    if stated_unit(layout.titles):
        return rate_unit(numbers, layout.titles, options, HISTORY_UNIT, move)[0]
    if stated not in plausible_units(numbers.values[numbers.bare], move):
        raise numbers.error(
            int(numbers.bare.argmax()),
            f"does not look to be in {stated}, as another column's header has it. Put the unit in each"
            f" header, or set {options.key(HISTORY_UNIT)} for all.",
        )
    return stated


def check_sizes(numbers: Numbers, rates: Floats, unit: str, options: Options) -> None:
    sizes = np.abs(np.nan_to_num(rates))
    problems = Problems()
    typical = float(np.median(sizes[np.isfinite(rates)])) if sizes.any() else 0.0
    if typical > 1.5:
        index = int(np.argmax(sizes >= typical))
        raise numbers.error(
            index,
            f"read in {unit}, this series is near {typical:.0%}. Set {options.key(HISTORY_UNIT)} to percent"
            " or bp, or to price; or leave this column out.",
        )
    for index in np.flatnonzero(sizes > max(1.0, 10 * typical)).tolist():
        problems.add(
            numbers.error(
                index,
                f"read in {unit}, this rate is {rates[index]:.0%}, and its series is near"
                f" {typical * SCALES[unit]:.3g}. Mend it, or clear it for no quote.",
            )
        )
    problems.raise_any()


def _lone_slips(rates: Floats) -> list[tuple[int, int]]:
    """The rates over seven times off two neighbours that agree, each with the neighbour before it."""
    before = rates[:-2]
    here = rates[1:-1]
    after = rates[2:]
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
    numbers: Numbers, rates: Floats, unit: str, options: Options, has_tenor: bool
) -> tuple[Message, ...]:
    """A slip of the decimal mark, or zeros that stand for no quote. With `unit` set, only warnings."""
    quoted = np.flatnonzero(np.isfinite(rates))
    rates = rates[quoted]
    suspects = dict(_filled_zeros(rates, has_tenor)) | dict(_lone_slips(rates) if has_tenor else ())
    key = options.key(HISTORY_UNIT)
    mend = "" if options[HISTORY_UNIT] else f", or set {key}={unit} if it is right"
    slips = []
    for i, beside in sorted(suspects.items()):
        text = (
            f"read in {unit}, this rate is {rates[i]:.3%}, far from the {rates[beside]:.3%} beside it."
            f" Mend it, or clear it{'' if rates[i] else ' and any zeros next to it'} for no quote{mend}."
        )
        if options[HISTORY_UNIT]:
            slips.append(note(Code.DOUBTFUL, text, numbers.where(quoted[i])))
        else:
            slips.append(fault(Code.INVALID, text, numbers.where(quoted[i])))
    if slips and not options[HISTORY_UNIT]:
        raise InputError(*slips)
    return in_order(slips)[:5]
