"""The two backtest tables of docs/validation.md: one-year shocks, and a floater's cost over five years.

Each scores the published model, which a formula's defaults give, beside the options of a new workbook. Those
are read from the templates. Needs XLRATESUITE_MARKET_DATA. Name `shocks` or `debt` to make one table alone.
"""

import math
import os
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.models.shocks.support import as_rows, real_history
from xlratesuite.errors import InputError
from xlratesuite.excel import udfs
from xlratesuite.excel.templates import debt_cost_var, rate_shocks_var
from xlratesuite.jobs.shocks.inputs import SHOCK_OPTIONS
from xlratesuite.jobs.shocks.options import read_run, read_setup
from xlratesuite.market.history import History
from xlratesuite.market.par_history import par_to_zero
from xlratesuite.models.long_run import BUSINESS_DAYS
from xlratesuite.models.shocks.calibration import calibrate
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.scenarios.forecasts import forecast_periods, moves_over
from xlratesuite.scenarios.simulated import BareShocks
from xlratesuite.stats.backtest import pinball_loss
from xlratesuite.tables.cells.options import read_options

FOLDER = Path(os.environ.get("XLRATESUITE_MARKET_DATA", ""))
TENORS = ("3M", "1Y", "2Y", "5Y", "10Y", "20Y")
SHOCK_LEVEL = 0.99
DEBT_LEVEL = 0.95
DEBT_YEARS = 5
FLOATER = [
    ["id", "type", "notional", "maturity", "spread", "frequency", "day_count"],
    ["floater", "floating", 100, "10Y", 0, 4, "ACT/365"],
]


@dataclass(frozen=True)
class Forecast:
    """`bands` are the low and high quantiles: of the published model, and then of a new workbook."""

    row: str
    year: int
    outcome: float
    bands: list


def template_settings(template, names):
    values = {name: value for group in template.settings for name, value in group.values.items()}
    return "; ".join(f"{name}={value}" for name, value in values.items() if name in names)


def ecb_curves():
    """The 1M and 2M rates are unstable."""
    return real_history(FOLDER, "eur_ecb_aaa_zero").select(range(2, 27))


def treasury_curves():
    return par_to_zero(real_history(FOLDER, "usd_treasury_par_fred"), 2)


def at_tenors(history, names):
    return history.select([history.names.index(name) for name in names])


def shock_books(tenors):
    """Each book's row in the table, and its weight on each tenor."""
    rates = np.eye(tenors.size)
    for tenor, weights in zip(tenors, rates, strict=True):
        yield "a rate, to 3Y" if tenor <= 3 else "a rate, from 5Y", weights
    at = dict(zip(tenors.tolist(), rates, strict=True))
    if 0.25 in at:
        yield "2Y less 3M", at[2] - at[0.25]
    yield "10Y less 2Y or 3Y", at[10] - at[2 if 2 in at else 3]
    yield "the mean of all tenors", rates.mean(axis=0)


def shock_forecasts(curve):
    histories = Histories.of(curve)
    periods = forecast_periods(histories, BUSINESS_DAYS, 12)
    outcomes = moves_over(histories, periods, 10).at("nominal", curve.tenors)
    new = template_settings(rate_shocks_var.TEMPLATE, ("arma", "dependence", "long_run", "window_years"))
    variants = [read_options(SHOCK_OPTIONS, f"paths=10000; {settings}") for settings in ("", new)]
    for start, outcome in zip(periods.starts, outcomes, strict=True):
        shocks = []
        for options in variants:
            model = calibrate(histories.until(start), read_setup(options))
            shocks.append(BareShocks(read_run(options))(model).at("nominal", curve.tenors))
        for row, weights in shock_books(curve.tenors):
            bands = [np.quantile(moves @ weights, [1 - SHOCK_LEVEL, SHOCK_LEVEL]) for moves in shocks]
            yield Forecast(row, start.item().year + 1, outcome @ weights, bands)


def is_blank(cell):
    return isinstance(cell, float) and math.isnan(cell)


def floater_cost(short: History, year):
    """The mean of the four 3M rates that were fixed for that year; None if the history ends too soon."""
    fixings = (np.datetime64(f"{year}-01") + np.arange(0, 12, 3)).astype("datetime64[D]") - 1
    if fixings[-1] > short.dates[-1]:
        return None
    zero_rates = short.values[np.searchsorted(short.dates, fixings, side="right") - 1, 0]
    return float(np.mean(4 * np.expm1(zero_rates / 4)))


def debt_model(history, options):
    """A short, calm history has too few jumps to fit, and its refusal asks for a model without them."""
    try:
        return udfs.DEBT_CALIBRATE(history, options)
    except InputError:
        return udfs.DEBT_CALIBRATE(history, f"jumps=none; {options}")


def debt_forecasts(curves):
    short = at_tenors(curves, ["3M"])
    short = short.on(np.isfinite(short.values[:, 0]))
    curves = curves.on(np.isin(curves.dates, short.dates))
    new_fit = template_settings(debt_cost_var.TEMPLATE, ("long_run", "correlated"))
    new_run = template_settings(debt_cost_var.TEMPLATE, ("long_run", "centre"))
    for start in forecast_periods(Histories.of(short), BUSINESS_DAYS, 12).starts:
        known = curves.on(curves.dates <= start)
        history = [[None if is_blank(cell) else cell for cell in row] for row in as_rows(known)]
        quotes = zip(known.names, history[-1][1:], strict=True)
        curve = [["tenor", "rate (%)"], *([name, rate] for name, rate in quotes if rate is not None)]
        costs = []
        for fit, run in ("", ""), (new_fit, new_run):
            rows = udfs.DEBT_COST_PATHS(FLOATER, curve, debt_model(history, fit), f"paths=4096; {run}")
            costs.append(np.array([row[:DEBT_YEARS] for row in rows[1:]]))
        for ahead in range(1, DEBT_YEARS + 1):
            year = start.item().year + ahead
            if (outcome := floater_cost(short, year)) is not None:
                bands = [np.quantile(cost[:, ahead - 1], [1 - DEBT_LEVEL, DEBT_LEVEL]) for cost in costs]
                yield Forecast(str(ahead), year, outcome, bands)


def table_row(label, forecasts, level):
    outcomes = np.array([forecast.outcome for forecast in forecasts])
    breaches = []
    widths = []
    losses = []
    for low, high in np.array([forecast.bands for forecast in forecasts]).transpose(1, 2, 0):
        breaches.append(f"{np.mean(outcomes < low):.1%} / {np.mean(outcomes > high):.1%}")
        widths.append(f"{5e3 * np.mean(high - low):.0f}")
        losses.append(pinball_loss(outcomes, low, 1 - level) + pinball_loss(outcomes, high, level))
    cells = [label, str(len(forecasts)), *breaches, " to ".join(widths), f"{losses[1] / losses[0]:.2f}"]
    return f"| {' | '.join(cells)} |"


def print_table(first_header, forecasts, level):
    print(
        f"| {first_header} | forecasts | below / above, published | new workbook | half-width, bp"
        " | pinball loss, against published |"
    )
    print("| --- " * 6 + "|")
    for row in dict.fromkeys(forecast.row for forecast in forecasts):
        print(table_row(row, [forecast for forecast in forecasts if forecast.row == row], level))


def print_breaches(forecasts):
    years = [
        forecast.year
        for forecast in forecasts
        if not forecast.bands[1][0] <= forecast.outcome <= forecast.bands[1][1]
    ]
    print(f"\nA new workbook's breaches, by year: {dict(Counter(sorted(years)))}\n", flush=True)


def shocks_table():
    curves = (
        at_tenors(ecb_curves(), TENORS),
        at_tenors(treasury_curves(), TENORS),
        at_tenors(real_history(FOLDER, "gbp_boe_nominal_zero"), ("3Y", "5Y", "10Y", "15Y")),
    )
    forecasts = [forecast for curve in curves for forecast in shock_forecasts(curve)]
    print_table("move of", forecasts, SHOCK_LEVEL)
    print_breaches(forecasts)


def debt_table():
    forecasts = [
        forecast for curves in (ecb_curves(), treasury_curves()) for forecast in debt_forecasts(curves)
    ]
    print_table("year", forecasts, DEBT_LEVEL)
    print(table_row("all", forecasts, DEBT_LEVEL))
    print_breaches(forecasts)


if __name__ == "__main__":
    if not (FOLDER / "history").is_dir():
        sys.exit("Set XLRATESUITE_MARKET_DATA to the folder of market data.")
    tables = {"shocks": shocks_table, "debt": debt_table}
    if not set(sys.argv[1:]) <= set(tables):
        sys.exit("Name shocks or debt, or nothing for both tables.")
    for name in sys.argv[1:] or tables:
        tables[name]()
