"""The coverage table of docs/validation.md: year-end forecasts of single rates, plain and floored.

Needs XLRATESUITE_MARKET_DATA. Each rate is a GARCH(1,1) with Student's law on its last three to ten years.
"""

import os
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from tests.models.shocks.support import real_history
from xlratesuite.market.par_history import par_to_zero
from xlratesuite.models.long_run import BUSINESS_DAYS
from xlratesuite.models.shocks.calibration import Setup, ShockRun, calibrate
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.scenarios.floor import Floor
from xlratesuite.scenarios.forecasts import forecast_periods, moves_over
from xlratesuite.scenarios.simulated import BareShocks
from xlratesuite.stats.backtest import pinball_loss
from xlratesuite.stats.garch.selection import Choices

FOLDER = Path(os.environ.get("XLRATESUITE_MARKET_DATA", ""))
SETUP, RUN, LEVEL = (
    Setup(choices=Choices(1, (0, 0), (1, 1), "t"), years=10, coverage=0.5),
    ShockRun(20_000),
    0.99,
)
TENORS = ("3M", "1Y", "2Y", "5Y", "10Y", "20Y")


def curves():
    """Each market's zero rates, and the tenors that are forecast. The ECB's 1M and 2M are unstable."""
    yield real_history(FOLDER, "eur_ecb_aaa_zero").select(range(2, 27)), TENORS
    yield par_to_zero(real_history(FOLDER, "usd_treasury_par_fred"), 2), TENORS
    yield real_history(FOLDER, "gbp_boe_nominal_zero"), ("3Y", "5Y", "10Y", "15Y")


def forecasts(curve, name):
    """A row a year end: tenor, year, move, the model's fall and rise, and those with the floor."""
    whole, rate = Histories.of(curve), Histories.of(curve.select([curve.names.index(name)]))
    tenor, periods = rate.curves["nominal"].tenors, forecast_periods(rate, BUSINESS_DAYS, 12)
    for start, move in zip(periods.starts, moves_over(rate, periods, 10).nominal[:, 0], strict=True):
        shocks = BareShocks(RUN)(calibrate(rate.until(start), SETUP))
        floor = Floor({"nominal": whole.until(start).long_run("nominal", 10)}, BUSINESS_DAYS)
        reach = floor.reach(shocks, "nominal", tenor, LEVEL)
        yield np.hstack((tenor, start.item().year + 1, move, reach.fall, reach.rise, *reach.floored))


def table_row(label, rows):
    moves, cells, widths, losses = rows[:, 2], [], [], []
    for low, high in (rows[:, 3:5].T, rows[:, 5:7].T):
        cells.append(f"{np.mean(moves < low):.1%} / {np.mean(moves > high):.1%}")
        widths.append(f"{5e3 * np.mean(high - low):.0f}")
        losses.append(pinball_loss(moves, low, 1 - LEVEL) + pinball_loss(moves, high, LEVEL))
    cells = [label, str(len(rows)), *cells, " to ".join(widths), f"{losses[1] / losses[0]:.2f}"]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    if not (FOLDER / "history").is_dir():
        sys.exit("Set XLRATESUITE_MARKET_DATA to the folder of market data.")
    rows = np.array([row for curve, names in curves() for name in names for row in forecasts(curve, name)])
    print(
        "| tenors | forecasts | below / above, plain | with the floor | half-width, bp"
        " | pinball loss, against plain |"
    )
    print("| --- " * 6 + "|")
    print(table_row("to 3Y", rows[rows[:, 0] <= 3]))
    print(table_row("from 5Y", rows[rows[:, 0] > 3]))
    breached = rows[(rows[:, 2] < rows[:, 5]) | (rows[:, 2] > rows[:, 6]), 1].astype(int)
    print(f"Breaches with the floor, by year: {dict(Counter(sorted(breached.tolist())))}")
