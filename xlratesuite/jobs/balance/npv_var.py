"""The NPV VaR button: full revaluation under every shock, and the proxy surface beside it."""

import numpy as np

from xlratesuite.errors import located
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import PROXY_DEGREE, PROXY_TENOR
from xlratesuite.jobs.balance.results import outside_cautions, position_table
from xlratesuite.jobs.distribution import distribution, histogram
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.beside_var import scenario_chart
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.npv import var
from xlratesuite.stats.quantiles import quantile_interval, tail_mean
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, PERCENT, money

_CHARTED = 200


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


def _run(inputs: Inputs, progress: Progress) -> Report:
    sheet, options, level = inputs[balance.POSITIONS], inputs.options, inputs.options[LEVEL]
    shocks = shared.shocks_of(inputs, within(progress, 0.0, 0.6))[0]
    progress("Revaluing the balance sheet", 0.6)
    full = var.full_revaluation(sheet.books, shocks, within(progress, 0.6, 0.9))
    pairs = var.as_pairs(shocks, options[PROXY_TENOR])
    pasted = inputs.get(balance.GRID)
    with located(inputs.cells(balance.GRID).where()):
        proxy = var.proxy_revaluation(
            *(pasted or var.own_grid(sheet.books, pairs)), pairs, options[PROXY_DEGREE]
        )
    amount, path = money(full.var(level)), full.around(level, 1)[0]
    low, high = quantile_interval(full.losses, level)
    figures = (
        Figure("VaR", full.var(level), amount, f"A loss is positive; in {sheet.currency}"),
        Figure("VaR, lower bound", float(low), amount, "The bounds hold the Monte Carlo error, at 95%"),
        Figure("VaR, upper bound", float(high), amount),
        Figure("Expected shortfall", float(tail_mean(full.losses, level)), amount),
        Figure(
            "Value today",
            full.value,
            amount,
            "On today's forward rates: options count at their intrinsic value",
        ),
        Figure("Proxy VaR", proxy.var(level), amount),
        Figure("Level", level, PERCENT),
        Figure("Paths", shocks.paths, COUNT),
    )
    positions = position_table(
        "Positions",
        sheet.trades,
        [
            *map(Column, ("Position", "Type", "Currency")),
            Column("Value", amount),
            Column("Loss at the VaR", amount),
        ],
        np.array(var.position_losses(sheet.books, shocks, path, within(progress, 0.9, 1.0))),
        "The losses are under the one scenario that gives the VaR, and add up to it.",
    )
    losses = "Distribution of the loss", "Loss", full.losses, amount
    charts = (
        histogram(
            *losses, ("VaR", full.var(level)), ("Expected shortfall", float(tail_mean(full.losses, level)))
        ),
        scenario_chart(shocks, path),
    )
    first = Sheet(
        "NPV VaR",
        "Value at risk by full revaluation",
        figures,
        charts,
        (positions, distribution(*losses), charts[1].table),
    )
    warnings = [*sheet.shock_cautions(shocks, level), *outside_cautions(proxy, level), *shocks.warnings]
    return Report((first, _proxy_sheet(proxy, full, level, pasted is not None)), warnings)


STUDY = Study(
    name="npv_var",
    label="NPV VaR",
    help="Revalues every position under every shock, and shows the proxy surface's error.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=(*balance.WITH_POSITIONS, balance.GRID, *shared.SHOCK_INPUTS),
    options=merged((LEVEL, PROXY_TENOR, PROXY_DEGREE), balance.BALANCE_OPTIONS, shared.SHOCK_OPTIONS),
    run=_run,
    check=shared.check_shocks,
    only_with=(balance.POSITIONS, shared.NOMINAL),
    order=4,
)
