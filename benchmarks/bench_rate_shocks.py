"""Rate shocks against pyvinecopulib, statsmodels and arch, on ten years of Bank of England curves.

Needs XLRATESUITE_MARKET_DATA. The 45 series are 23 nominal and 22 inflation tenors, with blank ends filled.
"""

import os
import sys
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import in_new_process, seconds, verdict
from tests.models.shocks.support import real_history
from tests.stats.vinecop_twin import as_vinecop
from xlratesuite.market.curve import Curve
from xlratesuite.models.shocks.calibration import Setup, ShockRun, calibrate
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.parallel import one_blas_thread, thread_count
from xlratesuite.risk.gaps.schedule import GapSchedule, ladders
from xlratesuite.risk.gaps.var import gap_var
from xlratesuite.scenarios.floor import Floor
from xlratesuite.scenarios.simulated import curve_shocks, simulate_shocks
from xlratesuite.stats.garch.model import Spec
from xlratesuite.stats.garch.selection import ARMA_GRID, GARCH_GRID, Choices, best_arma, best_garch
from xlratesuite.stats.garch.simulation import dynamics, project
from xlratesuite.stats.quantiles import loss_quantile, quantile_interval

FOLDER = Path(os.environ.get("XLRATESUITE_MARKET_DATA", ""))
SETUP, RUN = Setup(years=10, blanks="fill"), ShockRun(paths=100_000, days=260)
PEER_ROWS = 2000
SMALL = ShockRun(paths=40_000, days=20)
YEARS = np.arange(21.0)
GAPS = GapSchedule(YEARS, 9000 * (1 - YEARS / 20) ** 2, 0 * YEARS, -4000 * (1 - YEARS / 20))
LADDERS = ladders(GAPS, Curve.flat(0.045), Curve.flat(0.017))


def histories(nominal_columns=range(23), inflation_columns=range(22)):
    nominal, inflation = (real_history(FOLDER, f"gbp_boe_{kind}_zero") for kind in ("nominal", "inflation"))
    return nominal.select(nominal_columns), inflation.select(inflation_columns)


def timed_simulation(model, paths):
    simulate_shocks(model, ShockRun(paths=10, days=1, pool=64))
    return seconds(lambda: simulate_shocks(model, replace(RUN, paths=paths)))


def whole_curves():
    pair, models = histories(), []
    fitting = seconds(lambda: models.append(calibrate(Histories.of(*pair), SETUP)))
    model = models[0]
    peer, threads = as_vinecop(model.vine), thread_count()
    row = seconds(lambda: draw(peer, PEER_ROWS, threads)) / PEER_ROWS
    direct = row * RUN.paths * RUN.days
    (once, memory), (tenfold, more) = (
        in_new_process(timed_simulation, model, n * RUN.paths) for n in (1, 10)
    )
    plain = simulate_shocks(model, RUN)
    floor = seconds(lambda: Floor(model.floors, RUN.days).under(plain.shocks), repeat=3)
    print(f"{model.vine.size} series, {len(model.vine.edges)} pair copulas, {model.panel.dates.size} dates")
    print(f"direct draws: {row * 1e3:.2f} ms a row on {threads} threads, {direct / 3600:.1f} hours in all")
    print(
        f"fits {fitting:.1f} s; simulation {once:.1f} s; ten times the paths {tenfold:.1f} s, {more:.0f} MB"
    )
    verdict("simulation, times faster than direct draws", direct / once, at_least=1000)
    verdict("the long-run floor, % added to the simulation", 100 * floor / once, at_most=10)
    verdict("simulation, peak MB", memory, at_most=1000)
    verdict("ten times the paths, times the time", tenfold / once, at_most=10)
    verdict("ten times the paths, times the memory", more / memory, at_most=10)
    verdict("fits and simulation, times faster than direct draws", direct / (fitting + once), at_least=200)


def new_options():
    """What a new workbook's other options add to a floored simulation. Runs alternate; the best counts."""
    both = Histories.of(*histories())
    floored = replace(RUN, long_run=True)
    cases = [
        (calibrate(both, SETUP), floored),
        (
            calibrate(both, replace(SETUP, choices=Choices(arma=(0, 0)))),
            replace(floored, dependence="monthly"),
        ),
    ]
    with one_blas_thread():  # as in every formula and study
        times = [[seconds(partial(simulate_shocks, *case)) for case in cases] for _ in range(4)]
    without, with_options = np.min(times, axis=0)
    print(f"floored simulation {without:.2f} s; with arma=0,0 and dependence=monthly {with_options:.2f} s")
    added = 100 * (with_options / without - 1)
    verdict("arma=0,0 and dependence=monthly, % added to the simulation", added, at_most=15)


def draw(vinecop, rows, threads):
    sample = getattr(vinecop, "sample", None) or vinecop.simulate
    return sample(rows, num_threads=threads, seeds=[1, 2, 3])


def agreement():
    """Four series, with a fresh row from pyvinecopulib for each path and day."""
    model = calibrate(Histories.of(*histories([2, 12], [2, 12])), SETUP)
    uniforms = draw(as_vinecop(model.vine), SMALL.paths * SMALL.days, thread_count())
    columns = [one.fit.law.quantiles(column) for one, column in zip(model.series, uniforms.T, strict=True)]
    rows = np.column_stack(columns).astype(np.float32)
    picks = np.arange(len(rows), dtype=np.int32).reshape(SMALL.paths, SMALL.days)
    moves = project(dynamics(model.series, SMALL.days, cap=SMALL.cap), rows, picks)[0]
    direct = curve_shocks(model, moves)
    pooled = simulate_shocks(model, replace(SMALL, paths=400_000)).shocks
    samples = {
        f"99% {kind} {tenor}Y shock": [one.at(kind, [tenor])[:, 0] for one in (direct, pooled)]
        for kind in ("nominal", "inflation", "real")
        for tenor in (5, 15)
    }
    samples["VaR"] = [gap_var(LADDERS, one).losses for one in (direct, pooled)]
    for name, pair in samples.items():
        theirs, ours = (float(loss_quantile(sample, 0.99)) for sample in pair)
        error = np.hypot(*(np.ptp(quantile_interval(sample, 0.99)) / 2 for sample in pair)) / theirs
        verdict(
            f"{name}, % from direct draws", 100 * abs(ours / theirs - 1), at_most=round(1 + 100 * error, 2)
        )


def peer_selection(changes):
    from arch import arch_model
    from statsmodels.tsa.arima.model import ARIMA

    warnings.simplefilter("ignore")
    means = [ARIMA(changes, order=(p, 0, q), trend="n").fit() for p, q in ARMA_GRID]
    residuals = min(means, key=lambda fit: fit.bic).resid

    def fitted(order, dist):
        return arch_model(residuals, mean="Zero", p=order[0], q=order[1], dist=dist).fit(disp="off")

    best = min(GARCH_GRID, key=lambda order: fitted(order, "t").bic)
    return [fitted(best, dist) for dist in ("normal", "skewt")]


def own_selection(changes):
    base = Spec(garch=(0, 0), dist="normal")
    return best_garch(best_arma(changes, base, ARMA_GRID).residuals, base, Choices())


def order_selection():
    series = [np.diff(one.values[-2527:, column]) * 1e4 for one in histories() for column in (2, 12)]
    own_selection(series[0]), peer_selection(series[0][:200])
    ours, theirs = (
        seconds(lambda f=work: [f(one) for one in series]) for work in (own_selection, peer_selection)
    )
    print(f"order selection: {ours / len(series):.3f} s a series, against {theirs / len(series):.2f} s")
    verdict("order selection, times faster than statsmodels and arch", theirs / ours, at_least=25)


if __name__ == "__main__":
    if not (FOLDER / "history").is_dir():
        sys.exit("Set XLRATESUITE_MARKET_DATA to the folder of market data.")
    order_selection()
    agreement()
    whole_curves()
    new_options()
