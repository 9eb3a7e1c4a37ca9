"""A value at risk, be it of gaps or of positions: its result, and the figures, tables and rows that show it.

The gap VaR, the NPV VaR and the committee's pack all build their pages from these parts.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

from xlratesuite.arrays import Floats
from xlratesuite.jobs.distribution import distribution, histogram
from xlratesuite.jobs.report import Amber, Chart, Column, Figure, Table
from xlratesuite.jobs.shocks.sheets import charted_tenors
from xlratesuite.scenarios.floor import NOT_COVERED
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.replays import YEARS as REPLAYED_YEARS
from xlratesuite.scenarios.replays import Replays
from xlratesuite.stats.quantiles import loss_quantile, quantile_interval, tail_mean
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, NUMBER, PERCENT, YEARS, money

# From a set of shocks to a book's loss on each of its paths.
LossFunction = Callable[[CurveMoves], Floats]

_LISTED_SCENARIOS = 20
_DISTRIBUTION = "Distribution of the loss"
_ABOVE_THE_VAR = Amber("above the VaR")


@dataclass(frozen=True, eq=False)
class LossTail:
    """The loss on each path, and the figures of its tail at one level. A loss is positive.

    The model's true VaR lies between `var_low` and `var_high` with 95% confidence.
    """

    losses: Floats
    level: float
    var: float
    expected_shortfall: float
    var_low: float
    var_high: float

    @classmethod
    def of(cls, losses: Floats, level: float) -> "LossTail":
        low, high = quantile_interval(losses, level)
        var = float(loss_quantile(losses, level))
        return cls(losses, level, var, float(tail_mean(losses, level)), float(low), float(high))

    @property
    def paths(self) -> int:
        return self.losses.size

    def is_passed_by(self, loss: float) -> bool:
        """A gain never passes the VaR, even where the VaR is itself a gain."""
        return loss > max(self.var, 0.0)


@dataclass(frozen=True)
class ReplayedYear:
    """What today's book loses under the move of a past year, and that move of the 2Y and 10Y rates."""

    year: str
    loss: float
    move_2y: float
    move_10y: float


@dataclass(frozen=True, eq=False)
class VarResult:
    """A book's VaR under a set of shocks, with the published model's and the replays of past years.

    Each of those two values the book again, so it is computed only when a view first asks for it.
    """

    tail: LossTail
    shocks: CurveMoves
    currency: str | None
    losses_under: LossFunction
    past: Replays | None = None  # None where there is no history, as with a table or a file of shocks

    @functools.cached_property
    def published_var(self) -> float | None:
        """The VaR with the daily dependence and no floor. It is None if the shocks are just that."""
        if self.shocks.published is None:
            return None
        return float(loss_quantile(self.losses_under(self.shocks.published), self.tail.level))

    @functools.cached_property
    def replays(self) -> dict[str, ReplayedYear]:
        """By year, for the years that the history holds."""
        if self.past is None or self.past.moves is None:
            return {}
        moves = self.past.moves.led_by(self.currency)
        losses = self.losses_under(moves).tolist()
        rate_moves = moves.of(self.currency).at("nominal", [2.0, 10.0]).tolist()
        return {
            year: ReplayedYear(year, loss, move_2y, move_10y)
            for year, loss, (move_2y, move_10y) in zip(moves.names, losses, rate_moves, strict=True)
        }

    @property
    def worst_replay(self) -> ReplayedYear | None:
        return max(self.replays.values(), key=lambda replay: replay.loss, default=None)

    @property
    def scenario_losses(self) -> dict[str, float]:
        """The loss on each path, where the paths are a few scenarios that each have their own name."""
        names = self.shocks.names
        if len(set(names)) != self.tail.paths or self.tail.paths > _LISTED_SCENARIOS:
            return {}
        return dict(zip(names, self.tail.losses.tolist(), strict=True))


# The parts of a formula's answer, by label


def tail_values(tail: LossTail) -> dict[str, float]:
    return {
        "var": tail.var,
        "expected_shortfall": tail.expected_shortfall,
        "var_low": tail.var_low,
        "var_high": tail.var_high,
    }


def level_and_paths_values(tail: LossTail) -> dict[str, float]:
    return {"level": tail.level, "paths": tail.paths}


def comparison_values(risk: VarResult) -> dict[str, float]:
    """The published model's VaR if the shocks hold it, and the losses of a few named scenarios."""
    values = {}
    if risk.published_var is not None:
        values["published_var"] = risk.published_var
    for name, loss in risk.scenario_losses.items():
        values[f"loss_{name}"] = loss
    return values


# The parts of a sheet


def amount_format(tail: LossTail) -> str:
    """All the amounts on a VaR's page take the format that suits the VaR."""
    return money(tail.var)


def tail_figures(tail: LossTail, var_note: str, shortfall_note: str = "") -> list[Figure]:
    amount = amount_format(tail)
    return [
        Figure("VaR", tail.var, amount, var_note),
        Figure("VaR, lower bound", tail.var_low, amount, "The bounds hold the Monte Carlo error, at 95%"),
        Figure("VaR, upper bound", tail.var_high, amount),
        Figure("Expected shortfall", tail.expected_shortfall, amount, shortfall_note),
    ]


def level_and_paths_figures(tail: LossTail) -> list[Figure]:
    return [Figure("Level", tail.level, PERCENT), Figure("Paths", tail.paths, COUNT)]


def published_figure(risk: VarResult, label: str = "Published model's VaR") -> Figure:
    amount = amount_format(risk.tail)
    if risk.published_var is None:
        return Figure(label, risk.tail.var, amount, "The same: long_run=yes would add the long-run floor")
    note = "With the daily dependence, and no long-run floor. The floor itself does not cover 2022"
    return Figure(label, risk.published_var, amount, note)


def worst_replay_figure(risk: VarResult, label: str = "Worst replay's loss") -> Figure:
    amount = amount_format(risk.tail)
    worst = risk.worst_replay
    if worst is None:
        return Figure(label, None, amount, f"The history has none of {', '.join(REPLAYED_YEARS)}")
    return Figure(
        label, worst.loss, amount, f"That of {worst.year}; the history has {', '.join(risk.replays)}"
    )


def summary_figures(risk: VarResult, name: str, basis: str, limit: float | None) -> list[Figure]:
    """For the Summary: the VaR against its limit, the published model's if it may differ, the worst replay.

    `name` is the VaR's label there, such as "Gap VaR", and `basis` ends its note.
    """
    tail = risk.tail
    var = Figure(name, tail.var, amount_format(tail), f"At {tail.level * 100:g}%; {basis}")
    figures = [var.against(limit)]
    if risk.published_var is not None:
        figures.append(published_figure(risk, f"{name}, published model"))
    if risk.worst_replay is not None:
        replay = worst_replay_figure(risk, f"{name}, worst replay")
        if tail.is_passed_by(risk.worst_replay.loss):
            replay = replace(replay, status=_ABOVE_THE_VAR)
        figures.append(replay)
    return figures


def replay_table(risk: VarResult) -> Table:
    """Every year has a row, even if the history lacks it, so that users' formulas keep their places."""
    tail = risk.tail
    rows: Rows = []
    for year, event in REPLAYED_YEARS.items():
        replay = risk.replays.get(year)
        if replay is None:
            rows.append([year, None, None, None, None, "not in the history", event])
            continue
        multiple = replay.loss / tail.var if tail.var > 0 else None
        verdict = _ABOVE_THE_VAR if tail.is_passed_by(replay.loss) else "within the VaR"
        rows.append(
            [year, replay.loss, multiple, 1e4 * replay.move_2y, 1e4 * replay.move_10y, verdict, event]
        )
    columns = [
        Column("Year"),
        Column("Loss", amount_format(tail)),
        Column("Times the VaR", NUMBER),
        Column("2Y move (bp)", BASIS_POINTS),
        Column("10Y move (bp)", BASIS_POINTS),
        Column("Result"),
        Column("What happened"),
    ]
    sentences = ["Today's book under each year's move in your history, December to December.", NOT_COVERED]
    if risk.past:
        sentences += risk.past.stand_ins
    return Table("Replays", columns, rows, " ".join(sentences))


def loss_chart(tail: LossTail) -> Chart:
    marks = [("VaR", tail.var), ("Expected shortfall", tail.expected_shortfall)]
    return histogram(_DISTRIBUTION, "Loss", tail.losses, amount_format(tail), *marks)


def loss_table(tail: LossTail) -> Table:
    return distribution(_DISTRIBUTION, "Loss", tail.losses, amount_format(tail))


def scenario_chart(shocks: CurveMoves, path: int) -> Chart:
    """The shocks of the one path that gives a VaR."""
    tenors = charted_tenors(shocks)
    scenario = shocks.take(slice(path, path + 1))
    curves = {kind.capitalize(): scenario.at(kind, tenors)[0] for kind in shocks.kinds}
    for currency, moves in scenario.others.items():
        curves[f"{currency} nominal"] = moves.at("nominal", tenors)[0]
    table = Table.of_columns(
        "Scenario at the VaR",
        [
            ("Tenor (years)", YEARS, tenors),
            *((label, BASIS_POINTS, 1e4 * moves) for label, moves in curves.items()),
        ],
        f"Path {path + 1:,}; shocks in bp.",
    )
    return Chart(table.title, "line", table, "Tenor (years)", list(curves), "Shock (bp)")
