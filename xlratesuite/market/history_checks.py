"""What a reviewer should look at in a history: blanks, stale runs and suspect ticks. Nothing is changed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.market.history import Dates, History
from xlratesuite.messages import Code, Message, amber

STALE_QUOTES = 6  # the same quote on this many dates in a row
SUSPECT_SIZE = 8.0  # in usual daily moves of the time
_FROZEN_CHANGES = 10  # the latest ones
_NEIGHBOURS = 30  # the changes on each side that set the usual move
_REVERSED = 0.7


@dataclass(frozen=True)
class SuspectQuote:
    """`size` is the suspect move, or the stale quote. A `spike` is undone the next day; a `jump` is not."""

    series: str
    kind: Literal["stale run", "spike", "jump"]
    first: np.datetime64
    last: np.datetime64
    dates: int
    size: float


def findings(history: History) -> list[SuspectQuote]:
    found = []
    for name, column in zip(history.names, history.values.T, strict=True):
        quoted = np.isfinite(column)
        found += _stale_runs(name, history.dates[quoted], column[quoted])
        found += _suspect_ticks(name, history.dates[quoted], column[quoted])
    return found


def frozen_warning(history: History) -> tuple[Message, ...]:
    """Of the series whose last quote has been carried forward, which a model reads as calm."""
    frozen = []
    for name, column in zip(history.names, history.values.T, strict=True):
        quoted = np.isfinite(column)
        moved = np.flatnonzero(np.abs(np.diff(column[quoted])) > 1e-12) + 1
        if moved.size and moved[-1] + _FROZEN_CHANGES < quoted.sum():
            frozen.append(f"{name} since {history.dates[quoted][moved[-1]]}")
    lead = "The latest quotes do not move, which may understate the risk"
    return (amber(Code.WEAK_HISTORY, f"{lead}: {listing(frozen, 4)}. Check those quotes."),) if frozen else ()


def _stale_runs(name: str, dates: Dates, quotes: Floats) -> list[SuspectQuote]:
    edges = np.concatenate(([0], np.flatnonzero(np.diff(quotes)) + 1, [quotes.size]))
    return [
        SuspectQuote(
            name, "stale run", dates[edges[run]], dates[edges[run + 1] - 1], int(length), quotes[edges[run]]
        )
        for run, length in enumerate(np.diff(edges))
        if length >= STALE_QUOTES
    ]


def _suspect_ticks(name: str, dates: Dates, quotes: Floats) -> list[SuspectQuote]:
    changes = np.diff(quotes)
    if changes.size <= 2 * _NEIGHBOURS or not changes.any():
        return []
    # A move over several days is scaled to one. The upper quartile ignores the suspects themselves.
    sizes = np.abs(changes) / np.sqrt(np.maximum(np.busday_count(dates[:-1], dates[1:]), 1))
    around = np.lib.stride_tricks.sliding_window_view(
        np.pad(sizes, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1
    )
    usual = np.maximum(np.quantile(around, 0.75, axis=1), np.quantile(sizes[sizes > 0], 0.25))
    found: list[SuspectQuote] = []
    for at in np.flatnonzero(sizes > SUSPECT_SIZE * usual):
        if found and found[-1].kind == "spike" and found[-1].last == dates[at]:
            continue
        undone = at + 1 < changes.size and -changes[at + 1] / changes[at] > _REVERSED
        found.append(
            SuspectQuote(name, "spike" if undone else "jump", dates[at + 1], dates[at + 1], 1, changes[at])
        )
    return found
