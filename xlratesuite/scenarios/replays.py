"""Years that happened, as moves of the curves: what no model fitted to the years before them foresaw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.market.history import History
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.shocks.histories import Histories, curve_name, split_name
from xlratesuite.scenarios.moves import CurveMoves

YEARS = {
    "1994": "The bond crash, as the Federal Reserve doubled its rate",
    "2008": "The banking crisis",
    "2020": "The pandemic",
    "2022": "The return of inflation, which the long-run floor does not cover",
}
# The first and last dates of the quotes that may stand for a period's start; then those for its end.
Period = tuple[tuple[np.datetime64, np.datetime64], tuple[np.datetime64, np.datetime64]]


@dataclass(frozen=True, eq=False)
class Replays:
    """`moves` has a path for each period that the leading nominal history spans; with none, it is None.

    `stand_ins` name the curves that lack a period: such a currency takes the leading one's move, and
    inflation stays still.
    """

    moves: CurveMoves | None
    lacking: tuple[str, ...]
    stand_ins: tuple[Message, ...]


def _last_quotes(history: History, first: np.datetime64, last: np.datetime64) -> Floats:
    """Each series' last quote between two dates; NaN where it has none."""
    quotes = np.full(len(history.names), np.nan)
    for row in history.values[(history.dates >= first) & (history.dates <= last)]:
        quotes = np.where(np.isfinite(row), row, quotes)
    return quotes


def _move(history: History, period: Period, tenors: Floats) -> Floats | None:
    change = _last_quotes(history, *period[1]) - _last_quotes(history, *period[0])
    quoted = np.isfinite(change)
    return np.interp(tenors, history.tenors[quoted], change[quoted]) if quoted.any() else None


def past_moves(histories: Histories, periods: Mapping[str, Period], tenor: float) -> Replays:
    """Each curve's change over each named period. `tenor` is that of a lone series that names none."""
    curves = {name: histories.by_tenor(name, tenor) for name in histories.curves}
    tenors = np.unique(np.concatenate([curve.tenors for curve in curves.values()]))
    paths, stand_ins = dict[str, dict[str, Floats]](), dict[str, list[str]]()
    for label, period in periods.items():
        path: dict[str, Floats] = {}
        for name, curve in curves.items():
            move = _move(curve, period, tenors)
            if move is None:
                if name == "nominal":
                    break
                move = path.get(curve_name(split_name(name)[1]), np.zeros(tenors.size))
                stand_ins.setdefault(name, []).append(label)
            path[name] = move
        else:
            paths[label] = path
    arrays = {name: np.array([path[name] for path in paths.values()]) for name in curves}
    return Replays(
        CurveMoves.of_curves(tenors, arrays, histories.currency, names=tuple(paths)) if paths else None,
        tuple(label for label in periods if label not in paths),
        tuple(_stand_in(name, labels) for name, labels in stand_ins.items()),
    )


def _stand_in(name: str, labels: Sequence[str]) -> Message:
    instead = "takes the leading currency's move" if split_name(name)[0] else "does not move"
    return note(
        Code.WEAK_HISTORY, f"The {name} history lacks {listing(labels)}: there, that curve {instead}."
    )


def replays(histories: Histories, tenor: float) -> Replays:
    """For each of YEARS, the change from the last quotes of the December before to those of its own."""

    def december(year: int) -> tuple[np.datetime64, np.datetime64]:
        return np.datetime64(f"{year}-12-01"), np.datetime64(f"{year}-12-31")

    periods = {year: (december(int(year) - 1), december(int(year))) for year in YEARS}
    return past_moves(histories, periods, tenor)
