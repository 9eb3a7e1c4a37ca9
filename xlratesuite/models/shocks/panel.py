"""Histories made ready to model: one calendar, no blank, and a note of all that was left out or filled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.market.curve_shapes import linear_weights
from xlratesuite.market.history import Dates, History, quote_patterns
from xlratesuite.market.history_checks import SUSPECT_SIZE
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.long_run import DAILY_STEP_DAYS, LONGEST_STEP_DAYS
from xlratesuite.stats.garch.fit import MIN_OBSERVATIONS, require_fittable

Blanks = Literal["leave_out", "fill"]

COVERAGE = 0.9
_RECENT_DATES = 10
_LONE_SHARE = 0.1  # of a series' variance, which no single day should carry


@dataclass(frozen=True, eq=False)
class Panel:
    """Each curve on the same dates. Where a change was left out, earlier levels move to close the break."""

    curves: Mapping[str, History]
    notes: tuple[Message, ...]

    @property
    def dates(self) -> Dates:
        return next(iter(self.curves.values())).dates


def years_before(dates: Dates | np.datetime64, years: float) -> Dates:
    return np.asarray(dates) - np.timedelta64(round(365.25 * years), "D")


def align(
    histories: Mapping[str, History],
    years: float | None = None,
    coverage: float = COVERAGE,
    blanks: Blanks = "leave_out",
) -> Panel:
    """The last `years` that the histories have in common.

    A series quoted on less than `coverage` of those dates, or no longer quoted, is left out, and so is each
    date on which a remaining series is blank. With `fill`, a blank takes the day's change at the neighbouring
    tenors.
    """
    notes: list[Message] = []
    curves = _common_calendar(histories, years, notes)
    for kind, curve in curves.items():
        curves[kind] = (
            _filled(kind, curve, notes) if blanks == "fill" else _covered(kind, curve, coverage, notes)
        )
    complete = np.logical_and.reduce([np.isfinite(curve.values).all(axis=1) for curve in curves.values()])
    if not complete.all():
        notes.append(
            note(
                Code.NOT_READ,
                f"{np.count_nonzero(~complete):,} dates on which a series is blank are left out.",
            )
        )
    curves = {kind: curve.on(complete) for kind, curve in curves.items()}
    _require_fittable(curves)
    daily = _daily_steps(next(iter(curves.values())).dates, list(curves), notes)
    curves = {kind: spliced(curve, daily) for kind, curve in curves.items()}
    _require_fittable(curves)
    for kind, curve in curves.items():
        notes += telling_flaws(curve, f"{kind} ")
    return Panel(curves, tuple(notes))


def _span(dates: Dates) -> str:
    return f"{dates[0]} to {dates[-1]}" if dates.size else "no quote"


def _common_calendar(
    histories: Mapping[str, History], years: float | None, notes: list[Message]
) -> dict[str, History]:
    quoted = {
        kind: history.on(np.isfinite(history.values).sum(axis=1) > 0) for kind, history in histories.items()
    }
    common = reduce(np.intersect1d, (history.dates for history in quoted.values()))
    if not common.size:
        spans = " and ".join(f"the {kind} history ({_span(one.dates)})" for kind, one in quoted.items())
        raise InputError(f"There is no date in common to {spans}. Give histories of the same period.")
    start = None if years is None else years_before(common[-1], years)
    if start is not None:
        if start < common[0] - np.timedelta64(31, "D"):
            notes.append(
                note(
                    Code.WEAK_HISTORY,
                    f"The window of {years:g} years is longer than the history: {_span(common)} is used.",
                )
            )
        common = common[common >= start]
    plural = "s" if len(quoted) > 2 else ""
    for kind, history in quoted.items():
        wanted = history.dates.size if start is None else np.count_nonzero(history.dates >= start)
        if wanted > common.size:
            notes.append(
                note(
                    Code.NOT_READ,
                    f"{wanted - common.size:,} dates of the {kind} history are not in the other{plural}, "
                    "and are left out: "
                    f"{'they' if plural else 'the two'} share {_span(common)}.",
                )
            )
    return {kind: history.on(np.isin(history.dates, common)) for kind, history in quoted.items()}


def _covered(kind: str, curve: History, coverage: float, notes: list[Message]) -> History:
    quoted = np.isfinite(curve.values)
    shares, current = quoted.mean(axis=0), quoted[-_RECENT_DATES:].sum(axis=0) > 0
    kept = (shares >= coverage) & current
    reasons = ", ".join(
        f"{curve.names[one]} (quoted on {int(100 * shares[one])}% of dates"
        + ("" if current[one] or not shares[one] else f", last on {curve.dates[quoted[:, one]][-1]}")
        + ")"
        for one in np.flatnonzero(~kept)
    )
    if not kept.any():
        raise InputError(
            f"The {kind} history has too many blanks from {_span(curve.dates)}: {reasons}. "
            "Choose a window in which it is quoted, or lower min_coverage."
        )
    if reasons:
        notes.append(note(Code.NOT_READ, f"Left out of the {kind} history for their blanks: {reasons}."))
    return curve.select(np.flatnonzero(kept).tolist())


def _filled(kind: str, curve: History, notes: list[Message]) -> History:
    blank = ~np.isfinite(curve.values)
    if not blank.any() or len(curve.names) == 1:
        return curve
    changes, last = np.diff(curve.values, axis=0), curve.values[-1]
    for rows, columns in quote_patterns(changes):
        if not columns.any():
            raise InputError(
                f"No series of the {kind} history is quoted both on {curve.dates[1:][rows][0]} "
                "and on the date "
                "before, so there is nothing to fill from. Set blanks to leave_out."
            )
        changes[rows] = changes[np.ix_(rows, columns)] @ linear_weights(curve.tenors[columns], curve.tenors)
    counts = ", ".join(f"{name} ({n:,})" for name, n in zip(curve.names, blank.sum(axis=0), strict=True) if n)
    notes.append(
        note(
            Code.ASSUMED,
            f"Blanks of the {kind} history take the day's change at the neighbouring tenors: {counts}.",
        )
    )
    last = np.interp(curve.tenors, curve.tenors[~blank[-1]], last[~blank[-1]])
    return History(curve.dates, curve.names, _levels(changes, last), curve.tenors)


def _levels(changes: Floats, last: Floats) -> Floats:
    return np.vstack((last - np.cumsum(changes[::-1], axis=0)[::-1], last))


def _daily_steps(dates: Dates, kinds: Sequence[str], notes: list[Message]) -> Bools:
    steps = np.diff(dates).astype(int)
    if np.median(steps) > DAILY_STEP_DAYS:
        raise InputError(
            f"The dates of the {' and '.join(kinds)} history are about {np.median(steps):.0f} days apart, "
            "and the horizon is counted in business days. Give daily quotes."
        )
    return short_steps(dates, notes)


def short_steps(dates: Dates, notes: list[Message]) -> Bools:
    """Which steps between dates are of the usual length; a note tells of the others."""
    steps = np.diff(dates).astype(int)
    longest = max(LONGEST_STEP_DAYS, int(2 * np.median(steps))) if steps.size else LONGEST_STEP_DAYS
    if (steps > longest).any():
        worst = int(steps.argmax())
        notes.append(
            note(
                Code.NOT_READ,
                f"Changes over holes of more than {longest} days are left out: "
                f"{np.count_nonzero(steps > longest)} "
                f"of them, the longest from {_span(dates[worst : worst + 2])}.",
            )
        )
    return steps <= longest


def spliced(history: History, steps: Bools) -> History:
    """The history with only the chosen steps, ending at the same levels."""
    if steps.all():
        return history
    levels = _levels(np.diff(history.values, axis=0)[steps], history.values[-1])
    return History(history.dates[np.append(True, steps)], history.names, levels, history.tenors)


def daily_history(history: History, notes: list[Message]) -> History:
    """The dates on which every series is quoted, less the changes over holes; notes tell what went."""
    complete = np.isnan(history.values).sum(axis=1) == 0
    if not complete.all():
        notes.append(
            note(
                Code.NOT_READ,
                f"{np.count_nonzero(~complete):,} dates on which a series is blank are left out.",
            )
        )
    history = history.on(complete)
    if history.dates.size < 2:
        return history
    history = spliced(history, short_steps(history.dates, notes))
    notes += telling_flaws(history)
    return history


def telling_flaws(history: History, kind: str = "") -> list[Message]:
    """The suspect ticks and stale runs that would decide a fit on their own. `history` has no blank."""
    ticks, stale = [], []
    for name, changes in zip(history.names, np.diff(history.values, axis=0).T, strict=True):
        squares = changes**2
        worst = int(squares.argmax())
        usual = np.sort(squares)[:-2].sum() / squares.size  # a spike is two moves
        if squares[worst] > max(_LONE_SHARE * squares.sum(), SUSPECT_SIZE**2 * usual) and usual:
            ticks.append(f"{kind}{name} on {history.dates[worst + 1]}")
        if changes.any() and not changes[-_RECENT_DATES:].any():
            stale.append(f"{kind}{name} since {history.dates[np.flatnonzero(changes)[-1] + 1]}")
    return [
        note(Code.WEAK_HISTORY, f"{lead}: {', '.join(found)}. Check those quotes.")
        for lead, found in (
            (f"One day's move makes over {_LONE_SHARE:.0%} of the variance", ticks),
            ("The latest quotes do not move, which may understate the risk", stale),
        )
        if found
    ]


def _require_fittable(curves: Mapping[str, History]) -> None:
    problems = Problems()
    for kind, curve in curves.items():
        if curve.dates.size <= MIN_OBSERVATIONS:
            problems.add(
                InputError(
                    f"The {kind} history ({', '.join(curve.names)}) is too short: {curve.dates.size} usable "
                    f"dates, where a fit needs over {MIN_OBSERVATIONS}. "
                    "Give a longer history or a wider window."
                )
            )
            continue
        for name, column in zip(curve.names, curve.values.T, strict=True):
            with problems.gather(), located(f"{kind} {name}"):
                require_fittable(np.diff(column))
    problems.raise_any()
