"""The CVA of the same swaps, dates and paths in Open Source Risk Engine: see `ore` for how to install it.

Both sides run Hull-White, the model that they share, on 1,000 paths and 30 yearly dates, from input files to
the CVA of each netting set. Times are CPU seconds. ORE is run on two samples of the book, and the line
through their times is carried on to the whole: its cost is a fixed part, plus a part for each swap.
"""

import datetime
import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import ore
from benchmarks.bench_exposure import PATHS, SWAPS, Row, loaded, swap_rows, write_trades
from benchmarks.measure import verdict
from tests.pricing.quantlib_twin import CURVE, PILLAR_DAYS, TODAY
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.parallel import one_blas_thread
from xlratesuite.risk.exposure.cva import credit_adjustments
from xlratesuite.risk.exposure.profiles import exposure_profiles

MODEL, HAZARD, LGD, YEARS = G2Params.hull_white(0.03, 0.008), 0.02, 0.6, 30
DATES = np.array([time_of(date_of(year, TODAY), TODAY) for year in range(YEARS + 1)])
QUICK = "--quick" in sys.argv
# The samples of each of ORE's methods: repricing on every path, then American Monte Carlo.
SAMPLES = {False: (4, 12) if QUICK else (10, 50), True: (20, 60) if QUICK else (100, 500)}


def theirs(swaps: list[Row], folder: Path, regression: bool) -> tuple[float, float]:
    discounts = {
        TODAY + datetime.timedelta(int(days)): float(CURVE.discount(days / 365)) for days in PILLAR_DAYS
    }
    case = ore.Case(swaps, TODAY, discounts, MODEL.a, MODEL.sigma, HAZARD, LGD, YEARS, PATHS)
    return ore.run(case, folder, regression)


def _case(swaps: list[Row], file: Path, paths: int):
    names = dict.fromkeys(row["counterparty"] for row in swaps)
    credit = [
        ["counterparty", "tenor", "default_probability", "lgd"],
        *([name, 1, -math.expm1(-HAZARD), LGD] for name in names),
    ]
    case = loaded(file, paths, MODEL.constants, credit=credit)
    return case, case.simulation(case.models.params())


def our_seconds(swaps: list[Row], folder: Path) -> float:
    file, start = write_trades(folder / "swaps.csv", swaps), time.process_time()
    case, simulation = _case(swaps, file, PATHS)
    credit_adjustments(case.book, simulation, DATES, case.credit)
    return time.process_time() - start


def our_cvas(swaps: list[Row], folder: Path) -> dict[str, float]:
    """On twenty times the paths, so that their own noise is small."""
    case, simulation = _case(swaps, write_trades(folder / "swaps.csv", swaps), 20 * PATHS)
    ends = exposure_profiles(case.book, simulation, DATES).total["discounted_ee"][0, 1:]
    middles = credit_adjustments(case.book, simulation, DATES, case.credit)
    print(f"  our standard error: {middles.error / middles.cva:.1%}")
    return {
        "by ORE's rule, the exposure at each year's end": LGD * -np.diff(np.exp(-HAZARD * DATES)) @ ends,
        "by our rule, that in the middle of each year": middles.cva,
    }


def main() -> None:
    if not ore.installed():
        print("Open Source Risk Engine is not installed: see benchmarks/ore.py.")
        return
    with tempfile.TemporaryDirectory() as name, one_blas_thread():
        folder = Path(name)
        our_seconds(swap_rows(3), folder)
        ours = our_seconds(swap_rows(SWAPS), folder)
        print(f"{SWAPS:,} swaps x {PATHS:,} paths x {YEARS} dates: {ours:.1f} s")
        for regression, method, target in ((False, "classic run", 100), (True, "American Monte Carlo", 10)):
            few, more = SAMPLES[regression]
            sample = swap_rows(more, sets=more // 10 + 1)
            (short, _), (long, cva) = (theirs(rows, folder, regression) for rows in (sample[:few], sample))
            scaled = long + (long - short) / (more - few) * (SWAPS - more)
            small = our_seconds(sample, folder)
            print(
                f"ORE's {method}: {long:.1f} s for {more} swaps, ours {small:.2f} s; scaled: {scaled:,.0f} s"
            )
            verdict(f"Times faster than ORE's {method}", scaled / ours, at_least=target)
            for rule, own in our_cvas(sample, folder).items():
                print(f"  CVA of those {more}, {rule}: {own:,.0f}; ORE's {cva:,.0f} is {cva / own - 1:+.1%}")


if __name__ == "__main__":
    main()
