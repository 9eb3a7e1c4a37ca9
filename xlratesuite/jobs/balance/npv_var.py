"""The NPV VaR: full revaluation under every shock, each position's share of it, and the proxy beside it."""

from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import located
from xlratesuite.instruments.labels import Labels
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.grouping import group_columns, group_sums, position_table
from xlratesuite.jobs.balance.options import NPV_LIMIT, PROXY_DEGREE, PROXY_TENOR
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.shocks import check_shocks, losses_of, shocks_of
from xlratesuite.jobs.report import Chart, Column, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import value_at_risk as var_parts
from xlratesuite.jobs.shocks.value_at_risk import LossTail, VarResult
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.npv import var
from xlratesuite.risk.npv.contributions import contributions
from xlratesuite.risk.npv.surface import Surface
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.replays import Replays
from xlratesuite.tables.cells.options import Options, merged
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT

SHARE_HEADERS = ("Share of VaR", "Share of expected shortfall")
_WORTH_A_NOTE = 5e-5  # of the VaR
_CHARTED_GROUPS = 24
_CHARTED_PATHS = 200  # in the chart of the proxy against full revaluation


@dataclass(frozen=True, eq=False)
class NpvVarResult:
    """Amounts are in the reporting currency, at constant exchange rates."""

    sheet: BalanceSheet
    value: float  # today's
    risk: VarResult
    warnings: tuple[Message, ...]

    @property
    def path_at_var(self) -> int:
        """The path whose loss is the VaR, counted from 0."""
        tail = self.risk.tail
        (path,) = var.Losses(self.value, tail.losses).around(tail.level, 1)
        return path


def npv_var_of(
    sheet: BalanceSheet, shocks: CurveMoves, level: float, progress: Progress, past: Replays | None = None
) -> NpvVarResult:
    revalued = var.full_revaluation(sheet.books, shocks, progress)
    risk = VarResult(LossTail.of(revalued.losses, level), shocks, sheet.currency, losses_of(sheet), past)
    return NpvVarResult(sheet, revalued.value, risk, tuple(sheet.shock_cautions(shocks, level)))


@dataclass(frozen=True, eq=False)
class VarShares:
    """Each position's mean loss around the VaR and beyond it. They add up to the VaR and the shortfall."""

    var: Floats
    expected_shortfall: Floats
    groups: dict[str, Labels[str]]  # the positions' columns by which the shares are summed, by header
    warnings: tuple[Message, ...]

    @property
    def grouping(self) -> str:
        """The groups' headers, as in "type / currency"."""
        return " / ".join(self.groups)


def shares_of(result: NpvVarResult, options: Options, progress: Progress, effort: float = 1.0) -> VarShares:
    """An `effort` under 1 values like paths together sooner, which is quicker on a very large book."""
    groups = group_columns(result.sheet.trades, options)
    tail = result.risk.tail
    shares = contributions(result.sheet.books, result.risk.shocks, tail.losses, tail.level, progress, effort)
    missed = abs((shares.spread or 0.0) / (tail.var or 1.0))
    warnings = []
    if shares.together or missed >= _WORTH_A_NOTE:
        text = (
            f"The shares of options and linked positions are approximate: they missed up to {missed:.2%} of"
            " the VaR, which is spread among them. In a very large book, like paths are valued together."
        )
        warnings.append(note(Code.APPROXIMATE, text))
    return VarShares(shares.var, shares.shortfall, groups, tuple(warnings))


@dataclass(frozen=True, eq=False)
class ProxyVarResult:
    """The losses that are read off a surface through values on a grid of parallel shocks."""

    tail: LossTail
    surface: Surface
    shocks_outside: int  # the shocks that lie outside the grid, where the surface is extrapolated
    warnings: tuple[Message, ...]

    @property
    def largest_grid_error(self) -> float:
        return float(np.abs(self.surface.residuals).max())


def proxy_var_of(grid: Floats, values: Floats, shocks: CurveMoves, options: Options) -> ProxyVarResult:
    """`values` are the book's at each point of the grid."""
    level = options[LEVEL]
    pairs = var.as_pairs(shocks, options[PROXY_TENOR])
    proxy = var.proxy_revaluation(grid, values, pairs, options[PROXY_DEGREE])
    # A few shocks always fall outside a grid. It matters once they could reach the quantile.
    outside = float(proxy.outside.mean())
    warnings = []
    if outside > 1 - level:
        text = (
            f"{outside:.1%} of the shocks lie outside the grid, where the proxy is extrapolated. Widen the"
            " grid."
        )
        warnings.append(note(Code.APPROXIMATE, text))
    tail = LossTail.of(proxy.losses, level)
    return ProxyVarResult(tail, proxy.surface, int(proxy.outside.sum()), tuple(warnings))


# The sheets


def group_table(shares: VarShares, amount: str, caption: str, values: Floats | None = None) -> Table:
    """The shares summed by group. The positions' `values` make a first column, if they are given."""
    figures = dict(zip(SHARE_HEADERS, (shares.var, shares.expected_shortfall), strict=True))
    if values is not None:
        figures = {"Value": values} | figures
    by_group = group_sums(shares.groups, np.array(list(figures.values())))
    columns = [Column("Group"), *(Column(header, amount) for header in figures)]
    return Table(
        "Groups", columns, [[" / ".join(labels), *sums] for labels, sums in by_group.items()], caption
    )


def group_charts(shares: VarShares, groups: Table) -> list[Chart]:
    """The chart of a `group_table`, or none if the groups are too many to draw."""
    if len(groups.rows) > _CHARTED_GROUPS:
        return []
    return [
        Chart(f"Shares of the VaR by {shares.grouping}", "column", groups, "Group", SHARE_HEADERS, "Loss")
    ]


def _share_tables(result: NpvVarResult, shares: VarShares, amount: str) -> tuple[Table, Table]:
    """The shares by group, and by position."""
    sheet = result.sheet
    values, losses_at_var = var.position_losses(sheet.books, result.risk.shocks, result.path_at_var)
    caption = f"By {shares.grouping}. Set group_by to any columns of the positions."
    explanation = (
        "The shares are mean losses around the VaR and beyond it, and add up. The last column is one path's,"
        " and changes with the seed."
    )
    positions = position_table(
        "Positions",
        sheet.trades,
        ("Position", "Type", "Currency"),
        [Column(header, amount) for header in ("Value", *SHARE_HEADERS, "Loss at the VaR")],
        np.array([values, shares.var, shares.expected_shortfall, losses_at_var]),
        " ".join([explanation, *shares.warnings]),
    )
    return group_table(shares, amount, caption, values), positions


def _figures(result: NpvVarResult, proxy: ProxyVarResult, amount: str) -> list[Figure]:
    risk = result.risk
    if any(book.cap_model for book in result.sheet.books):
        value_note = "Options take the G2++ parameters of their currency"
    else:
        value_note = "On today's forward rates: options count at their intrinsic value"
    return [
        *var_parts.tail_figures(risk.tail, f"A loss is positive; in {result.sheet.currency}"),
        Figure("Value today", result.value, amount, value_note),
        Figure("Proxy VaR", proxy.tail.var, amount),
        *var_parts.level_and_paths_figures(risk.tail),
        var_parts.published_figure(risk),
        var_parts.worst_replay_figure(risk),
    ]


def _grid_chart(surface: Surface, amount: str) -> Chart:
    table = Table.of_columns(
        "Grid",
        [
            ("Nominal (bp)", BASIS_POINTS, surface.grid[:, 0] * 1e4),
            ("Inflation (bp)", BASIS_POINTS, surface.grid[:, 1] * 1e4),
            ("Value", amount, surface.values),
            ("Surface less value", amount, surface.residuals),
        ],
    )
    y_title = "Value, one dot an inflation shock"
    return Chart("Value on the grid", "line", table, "Nominal (bp)", ["Value"], y_title, points=["Value"])


def _sample_chart(proxy: LossTail, full: LossTail, amount: str) -> Chart:
    paths = np.argsort(full.losses[:_CHARTED_PATHS], kind="stable")
    table = Table.of_columns(
        "Sample of losses",
        [("Full revaluation", amount, full.losses[paths]), ("Proxy", amount, proxy.losses[paths])],
    )
    title = "Proxy against full revaluation"
    return Chart(title, "line", table, "Full revaluation", ["Full revaluation", "Proxy"], "Loss", ["Proxy"])


def _proxy_sheet(proxy: ProxyVarResult, full: LossTail, grid_is_pasted: bool) -> Sheet:
    amount = var_parts.amount_format(full)
    source = "From the pasted grid" if grid_is_pasted else "From the positions' values on the grid"
    errors = proxy.tail.losses - full.losses
    figures = (
        Figure("Proxy VaR", proxy.tail.var, amount, source),
        Figure("Proxy less full VaR", proxy.tail.var - full.var, amount),
        Figure(
            "Typical error on a shock",
            float(np.sqrt(np.mean(errors**2))),
            amount,
            "Root mean square; it includes the twists that a surface cannot see",
        ),
        Figure("Largest error on the grid", proxy.largest_grid_error, amount),
        Figure("Shocks outside the grid", proxy.shocks_outside, COUNT),
    )
    sample = _sample_chart(proxy.tail, full, amount)
    grid = _grid_chart(proxy.surface, amount)
    title = "The proxy surface and its error"
    return Sheet("NPV proxy", title, figures, (sample, grid), (grid.table, sample.table))


def _report(result: NpvVarResult, shares: VarShares, proxy: ProxyVarResult, inputs: Inputs) -> Report:
    risk = result.risk
    amount = var_parts.amount_format(risk.tail)
    groups, positions = _share_tables(result, shares, amount)
    losses = var_parts.loss_chart(risk.tail)
    at_var = var_parts.scenario_chart(risk.shocks, result.path_at_var)
    by_group = group_charts(shares, groups)
    var_sheet = Sheet(
        "NPV VaR",
        "Value at risk by full revaluation",
        _figures(result, proxy, amount),
        [losses, at_var, *by_group],
        [var_parts.replay_table(risk), groups, positions, var_parts.loss_table(risk.tail), at_var.table],
        "Each currency moves with its own shocks, at constant exchange rates." if risk.shocks.others else "",
    )
    basis = "every position is revalued under every shock"
    highlights = Highlights(
        var_parts.summary_figures(risk, "NPV VaR", basis, inputs.options[NPV_LIMIT]),
        [replace(losses, title="Distribution of the positions' loss"), *by_group],
        date=result.sheet.market.date,
        currency=result.sheet.currency,
    )
    return Report(
        [var_sheet, _proxy_sheet(proxy, risk.tail, inputs.has(balance.GRID))],
        [*result.warnings, *proxy.warnings, *shared.date_cautions(inputs), *risk.shocks.warnings],
        highlights=highlights,
    )


# The button


def _proxy_of_book(inputs: Inputs, shocks: CurveMoves) -> ProxyVarResult:
    """On the grid that the user pasted; else on the positions' own values on a grid that spans the shocks."""
    sheet = inputs[balance.POSITIONS]
    moves = shocks.of(sheet.currency)
    pasted = inputs.get(balance.GRID)
    with located(inputs.cells(balance.GRID).where()):
        grid, values = pasted or var.own_grid(sheet.books, var.as_pairs(moves, inputs.options[PROXY_TENOR]))
        return proxy_var_of(grid, values, moves, inputs.options)


def _run(inputs: Inputs, progress: Progress) -> Report:
    sheet = inputs[balance.POSITIONS]
    shocks = shocks_of(inputs, within(progress, 0.0, 0.6))
    progress("Revaluing the balance sheet", 0.6)
    past = shared.replays_of(inputs)
    result = npv_var_of(sheet, shocks, inputs.options[LEVEL], within(progress, 0.6, 0.8), past)
    proxy = _proxy_of_book(inputs, shocks)
    shares = shares_of(result, inputs.options, within(progress, 0.8, 0.95))
    return _report(result, shares, proxy, inputs)


def _check(inputs: Inputs) -> None:
    check_shocks(inputs)
    group_columns(inputs[balance.POSITIONS].trades, inputs.options)


STUDY = Study(
    name="npv_var",
    label="NPV VaR",
    help="Revalues every position under every shock, and shows the proxy surface's error.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=(*balance.WITH_POSITIONS, balance.GRID, *shared.SHOCK_INPUTS),
    options=merged(
        (LEVEL, NPV_LIMIT, PROXY_TENOR, PROXY_DEGREE), balance.WORKBOOK_OPTIONS, shared.SHOCK_OPTIONS
    ),
    run=_run,
    check=_check,
    only_with=(balance.POSITIONS, shared.NOMINAL),
    order=4,
)
