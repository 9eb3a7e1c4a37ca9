"""The NPV VaR button: full revaluation under every shock, and the proxy surface beside it."""

from dataclasses import replace

import numpy as np

from xlratesuite.errors import located
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.grouping import SHARES, group_columns, group_shares
from xlratesuite.jobs.balance.options import PROXY_DEGREE, PROXY_TENOR
from xlratesuite.jobs.balance.results import outside_cautions, position_table, spread_note
from xlratesuite.jobs.balance.shocks import check_shocks, losses_of, shocks_of
from xlratesuite.jobs.distribution import distribution, histogram
from xlratesuite.jobs.report import Chart, Column, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.beside_var import (
    NPV_LIMIT,
    bound_figures,
    key_figures,
    published_figure,
    replay_table,
    scenario_chart,
)
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.npv import var
from xlratesuite.risk.npv.contributions import contributions
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.stats.quantiles import quantile_interval, tail_mean
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, PERCENT, money

_CHARTED = 200  # paths, in the chart of the proxy against full revaluation


def _proxy_sheet(proxy: var.Proxy, full: var.Losses, level: float, pasted: bool) -> Sheet:
    amount, surface, errors = money(full.var(level)), proxy.surface, proxy.losses - full.losses
    figures = (
        Figure(
            "Proxy VaR",
            proxy.var(level),
            amount,
            "From the pasted grid" if pasted else "From the positions' values on the grid",
        ),
        Figure("Proxy less full VaR", proxy.var(level) - full.var(level), amount),
        Figure(
            "Typical error on a shock",
            float(np.sqrt(np.mean(errors**2))),
            amount,
            "Root mean square; it includes the twists that a surface cannot see",
        ),
        Figure("Largest error on the grid", np.abs(surface.residuals).max(), amount),
        Figure("Shocks outside the grid", int(proxy.outside.sum()), COUNT),
    )
    grid = Table.of_columns(
        "Grid",
        [
            ("Nominal (bp)", BASIS_POINTS, surface.grid[:, 0] * 1e4),
            ("Inflation (bp)", BASIS_POINTS, surface.grid[:, 1] * 1e4),
            ("Value", amount, surface.values),
            ("Surface less value", amount, surface.residuals),
        ],
    )
    shown = np.argsort(full.losses[:_CHARTED], kind="stable")
    sample = Table.of_columns(
        "Sample of losses",
        [("Full revaluation", amount, full.losses[shown]), ("Proxy", amount, proxy.losses[shown])],
    )
    charts = (
        Chart(
            "Proxy against full revaluation",
            "line",
            sample,
            "Full revaluation",
            ["Full revaluation", "Proxy"],
            "Loss",
            ["Proxy"],
        ),
        Chart(
            "Value on the grid",
            "line",
            grid,
            "Nominal (bp)",
            ["Value"],
            "Value, one dot an inflation shock",
            ["Value"],
        ),
    )
    return Sheet("NPV proxy", "The proxy surface and its error", figures, charts, (grid, sample))


def _shares(
    inputs: Inputs, shocks: CurveMoves, full: var.Losses, amount: str, progress: Progress
) -> tuple[Table, Table, list[Chart]]:
    """The contributions by position and by group, and the groups' chart if they are few."""
    sheet, level = inputs[balance.POSITIONS], inputs.options[LEVEL]
    values, at_var = var.position_losses(sheet.books, shocks, full.around(level, 1)[0])
    shares = contributions(sheet.books, shocks, full.losses, level, progress)
    columns = [Column(label, amount) for label in ("Value", *SHARES)]
    positions = position_table(
        "Positions",
        sheet.trades,
        [*map(Column, ("Position", "Type", "Currency")), *columns, Column("Loss at the VaR", amount)],
        np.array([values, shares.var, shares.shortfall, at_var]),
        " ".join(
            (
                "The shares are mean losses around the VaR and beyond it, and add up. The last column is one "
                "path's, and changes with the seed.",
                *spread_note(shares, full.var(level)),
            )
        ),
    )
    by = group_columns(sheet.trades, inputs.options)
    note = f"By {' / '.join(by)}. Set group_by to any columns of the positions."
    return positions, *group_shares(by, columns, np.array([values, shares.var, shares.shortfall]), note)


def _run(inputs: Inputs, progress: Progress) -> Report:
    sheet, options, level = inputs[balance.POSITIONS], inputs.options, inputs.options[LEVEL]
    shocks = shocks_of(inputs, within(progress, 0.0, 0.6))
    progress("Revaluing the balance sheet", 0.6)
    full = var.full_revaluation(sheet.books, shocks, within(progress, 0.6, 0.8))
    pairs = var.as_pairs(shocks.of(sheet.currency), options[PROXY_TENOR])
    pasted = inputs.get(balance.GRID)
    with located(inputs.cells(balance.GRID).where()):
        proxy = var.proxy_revaluation(
            *(pasted or var.own_grid(sheet.books, pairs)), pairs, options[PROXY_DEGREE]
        )
    amount, path = money(full.var(level)), full.around(level, 1)[0]
    low, high = quantile_interval(full.losses, level)
    published = published_figure(shocks, losses_of(sheet), full.var(level), level, amount)
    past, worst = replay_table(
        shared.replays_of(inputs), sheet.currency, losses_of(sheet), full.var(level), amount
    )
    figures = (
        Figure("VaR", full.var(level), amount, f"A loss is positive; in {sheet.currency}"),
        *bound_figures(float(low), float(high), amount),
        Figure("Expected shortfall", float(tail_mean(full.losses, level)), amount),
        Figure(
            "Value today",
            full.value,
            amount,
            "On today's forward rates: caps and floors count at their intrinsic value"
            if any(book.options for book in sheet.books)
            else "On today's forward rates: options count at their intrinsic value",
        ),
        Figure("Proxy VaR", proxy.var(level), amount),
        Figure("Level", level, PERCENT),
        Figure("Paths", shocks.paths, COUNT),
        published,
        worst,
    )
    positions, groups, by_group = _shares(inputs, shocks, full, amount, within(progress, 0.85, 1.0))
    losses = "Distribution of the loss", "Loss", full.losses, amount
    charts = (
        histogram(
            *losses, ("VaR", full.var(level)), ("Expected shortfall", float(tail_mean(full.losses, level)))
        ),
        scenario_chart(shocks, path),
        *by_group,
    )
    first = Sheet(
        "NPV VaR",
        "Value at risk by full revaluation",
        figures,
        charts,
        (past, groups, positions, distribution(*losses), charts[1].table),
        "Each currency moves with its own shocks, at constant exchange rates." * bool(shocks.others),
    )
    warnings = [*sheet.shock_cautions(shocks, level), *outside_cautions(proxy, level)]
    warnings += [*shared.date_cautions(inputs), *shocks.warnings]
    ours = replace(figures[0], note=f"At {level * 100:g}%; every position is revalued under every shock")
    key = key_figures("NPV VaR", ours, published, worst, shocks, options[NPV_LIMIT])
    drawn = replace(charts[0], title="Distribution of the positions' loss")
    highlights = Highlights(key, (drawn, *by_group), date=sheet.market.date, currency=sheet.currency)
    sheets = (first, _proxy_sheet(proxy, full, level, pasted is not None))
    return Report(sheets, warnings, highlights=highlights)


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
