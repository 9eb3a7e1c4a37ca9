"""G2PP_CALIBRATE against QuantLib on the real swaption markets.

The peer is G2SwaptionEngine(6, 16) with Levenberg-Marquardt from eight spread starts, which is what it needs
to fit about as well. Our time is the whole formula, reading of the cells included; the peer's leaves out
setting up. `python -m benchmarks.bench_g2pp [SET]...` limits the run to some markets, and `--quick` to one.
"""

import os
import subprocess
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import QuantLib as ql

from benchmarks.measure import in_new_process, seconds, verdict
from tests.models.g2pp import markets, quantlib
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.g2pp.inputs import load
from xlratesuite.jobs.g2pp.options import CALIBRATION_OPTIONS
from xlratesuite.jobs.study import Inputs
from xlratesuite.models.g2pp.basket import Basket
from xlratesuite.models.g2pp.calibration import compare
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.tables.cells.options import read_options

# In QuantLib's order: a, sigma, b, eta, rho.
PEER_STARTS = [(a, 0.01, b, 0.01, rho) for a in (0.3, 1.5) for b in (0.02, 0.1) for rho in (-0.9, -0.4)]
PEER_BOUNDS = ([1e-4] * 4 + [-1.0], [10, 0.1, 10, 0.1, 1.0])

FIRST_CALL = """
import csv, sys
from xlratesuite.excel.udfs import G2PP_CALIBRATE
tables = [list(csv.reader(open(f"{sys.argv[1]}/{name}.csv"))) for name in ("curve", "vols")]
G2PP_CALIBRATE(*tables, "max_maturity=30")
"""


def _arguments(data: Path, row: dict[str, str]) -> tuple:
    options = f"vol_type={row['vol_type']}; max_maturity={row['max_maturity']}"
    return markets.table(data, row["set"], "curve"), markets.table(data, row["set"], "vols"), options


def _peer(curve_cells, vol_cells, text: str) -> tuple[float, float]:
    """QuantLib's seconds, and the objective of its best start at exact prices."""
    options = read_options(CALIBRATION_OPTIONS, text)
    setup = load(Inputs.of(options, curve=curve_cells, vols=vol_cells))
    market, basket = setup.market, setup.basket()
    helpers = _helpers(basket, market.curve)
    found = []

    def calibrate() -> None:
        bounds = ql.NonhomogeneousBoundaryConstraint(*map(ql.Array, PEER_BOUNDS))
        for start in PEER_STARTS:
            model = ql.G2(quantlib.handle(market.curve), *start)
            engine = ql.G2SwaptionEngine(model, 6, 16)
            for helper in helpers:
                helper.setPricingEngine(engine)
            # Its engine can fail to bracket a root near rho = -1; that start is then lost.
            with suppress(RuntimeError):
                model.calibrate(
                    helpers, ql.LevenbergMarquardt(), ql.EndCriteria(400, 100, 1e-8, 1e-8, 1e-8), bounds
                )
                a, sigma, b, eta, rho = model.params()
                found.append(G2Params(a, b, sigma, eta, rho))

    elapsed = seconds(calibrate)
    return elapsed, min(
        (float(np.sum(compare(one, basket).relative_errors ** 2)) for one in found), default=np.nan
    )


def _helpers(basket: Basket, curve) -> list:
    """Helpers with our market prices: theirs count option time in ACT/365, so the volatility is rescaled."""
    helpers, index, handle = [], quantlib.index(curve, 1), quantlib.handle(curve)
    ends = basket.quotes.maturities[list(basket.members)]
    for expiry, maturity, vol in zip(basket.swaps.begins, ends, basket.normal_vols, strict=True):
        start, end = quantlib.date_at(expiry), quantlib.date_at(maturity)
        quote = ql.QuoteHandle(ql.SimpleQuote(vol * np.sqrt(expiry * 365 / (start - quantlib.TODAY))))
        terms = (index, ql.Period("1Y"), quantlib.BASIS, quantlib.BASIS, handle)
        error = ql.BlackCalibrationHelper.RelativePriceError
        helpers.append(ql.SwaptionHelper(start, end, quote, *terms, error, ql.nullDouble(), 1.0, ql.Normal))
    return helpers


def _python(code: str, *arguments: str) -> None:
    subprocess.run([sys.executable, "-c", code, *arguments], check=True)


def main() -> None:
    data = Path(os.environ["XLRATESUITE_MARKET_DATA"])
    calibrate = functions()["G2PP_CALIBRATE"]
    chosen = ["EUR_2016-02-05"] if "--quick" in sys.argv else sys.argv[1:]
    worst = 0.0
    ratios: dict[str, list[float]] = {"30": [], "5": []}
    print(
        "market, basket, swaptions, ours (ms), QuantLib (s), ratio, objective over best known: ours, QuantLib"
    )
    for row in markets.best_known(data):
        if row["set"] in chosen or not chosen:
            arguments, best = _arguments(data, row), float(row["objective"])
            objective = dict(calibrate(*arguments))["objective"]
            ours, (theirs, their_objective) = (
                seconds(partial(calibrate, *arguments), repeat=5),
                _peer(*arguments),
            )
            worst = max(worst, objective / best - 1)
            ratios[row["max_maturity"]].append(theirs / ours)
            print(
                f"{row['set']}, {row['max_maturity']}Y, {row['swaptions']}, {ours * 1e3:.0f}, {theirs:.1f}, "
                f"{theirs / ours:.0f}, {objective / best:.5f}, {their_objective / best:.5f}",
                flush=True,
            )
    verdict("Times faster, 30-year baskets", geometric_mean(ratios["30"]), at_least=150)
    verdict("Times faster, 5-year baskets", geometric_mean(ratios["5"]), at_least=10)
    verdict("Our objective over the best known, in parts of 100,000", 1e5 * worst, at_most=1)
    folder = str(data / "swaptions" / "USD_2025-09-30")
    first = seconds(partial(_python, FIRST_CALL, folder), repeat=5)
    imports = seconds(partial(_python, "import numpy, pandas, scipy.optimize"), repeat=5)
    verdict(f"First call ({first:.2f} s) over the imports ({imports:.2f} s)", first / imports, at_most=2.5)
    # QuantLib is loaded in that process too, so this overstates ours.
    verdict("Peak memory, MB", in_new_process(_first_call, folder)[1], at_most=400)


def _first_call(folder: str) -> None:
    functions()["G2PP_CALIBRATE"](
        *(markets.table(Path(folder).parents[1], Path(folder).name, n) for n in ("curve", "vols"))
    )


if __name__ == "__main__":
    main()
