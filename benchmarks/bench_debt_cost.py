"""The accounts of 200 lines on 10,000 paths of 60 months, against repricing in QuantLib; and Sobol's gain.

A fifth of the lines are caps or floors. Every line is held at fair value and closed monthly, so that each is
revalued on all 600,000 curves. Our time includes simulating, laying out the lines, the accounting and the
quantiles. QuantLib's covers only relinking a ready curve and repricing instruments that were built once.
"""

import os
import sys
import time
from dataclasses import replace

import numpy as np

from benchmarks.measure import in_new_process, seconds, verdict
from benchmarks.released import released, run_in
from tests.pricing.quantlib_twin import FIXING, PILLAR_DAYS, TODAY, Twin, day
from tests.risk.debt.support import CURVE, IMPLIED, MODEL, line, random_lines
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import Amortisation, CapFloor, FixedLoan, FloatingLoan, Term
from xlratesuite.market.market import Market
from xlratesuite.models.ns_jumps.model import FactorModel
from xlratesuite.models.ns_jumps.simulation import FactorRun, Sampler, simulate
from xlratesuite.risk.debt.assessment import Assessment, assess
from xlratesuite.risk.debt.book import Policy, build_book
from xlratesuite.risk.debt.projection import DebtOutlook
from xlratesuite.risk.debt.refinancing import NewDebt
from xlratesuite.risk.debt.volatilities import Implied, Volatilities
from xlratesuite.scenarios.monthly import MonthlyCurves

QUICK = "--quick" in sys.argv
LINES, PATHS, MONTHS = 200, 2_048 if QUICK else 10_000, 60
SAMPLE_MONTHS, SAMPLE_PATHS, SEEDS = range(3, MONTHS, 6), *((2, 4) if QUICK else (20, 40))
BOOK = random_lines(LINES, TODAY, 1, FIXING)
_RELEASED = (
    f"from benchmarks import bench_debt_cost as bench; bench.PATHS = {PATHS}; "
    f"print(min(bench.our_seconds() for _ in range({1 if QUICK else 2})))"
)


def shocks(
    paths: int, seed: int = 1, sampler: Sampler = "sobol", model: FactorModel = MODEL
) -> MonthlyCurves:
    return MonthlyCurves.of(
        simulate(model, model.factors_of(CURVE), FactorRun(paths, MONTHS, seed, sampler)), CURVE
    )


def study(paths: int, closings: int, implied: Implied) -> Assessment:
    found = assess(
        build_book(trades_of(BOOK, TODAY), Market.of(CURVE, TODAY), implied, Policy()),
        shocks(paths),
        DebtOutlook(5, closings),
        0.95,
    )
    found.yearly("rate")
    return found


def our_seconds(closings: int = 12, implied: Implied = IMPLIED, threads: str = "") -> float:
    if threads:
        os.environ["XLRATESUITE_THREADS"] = threads
    study(16, closings, implied)
    return seconds(lambda: study(PATHS, closings, implied), 1 if QUICK else 2)


def quantlib_seconds() -> float:
    import QuantLib as ql

    twin, table, spent = Twin(), shocks(SAMPLE_PATHS), 0.0
    twin.caps = ql.BachelierCapFloorEngine(twin.handle, ql.QuoteHandle(ql.SimpleQuote(0.008)))
    instruments = [twin.instrument(trade.product) for trade in BOOK]
    for index in twin.indices.values():
        index.addFixings([day(TODAY) + ahead for ahead in range(1830)], [FIXING] * 1830, True)
    for month in SAMPLE_MONTHS:
        now = ql.Settings.instance().evaluationDate = day(TODAY) + 365 * month // 12
        dates, times = [now + int(days) for days in (0, *PILLAR_DAYS)], PILLAR_DAYS / 365
        discounts = np.exp(-times * table.zero_rates(month / 12, times).T)
        curves = [ql.DiscountCurve(dates, [1.0, *row], ql.Actual365Fixed()) for row in discounts]
        start = time.perf_counter()
        for curve in curves:
            twin.handle.linkTo(curve)
            sum(instrument.NPV() for instrument in instruments)
        spent += time.perf_counter() - start
    return spent * PATHS / SAMPLE_PATHS * MONTHS / len(SAMPLE_MONTHS)


def quantile_errors(model: FactorModel, sampler: Sampler) -> np.ndarray:
    """The deviation between seeds of the 95% quantile of each year's rate, and of the five years' expense."""
    lines = [
        line("bond", FixedLoan(Term(0, 6), -600, 0.035, amortisation=Amortisation("linear"))),
        line("note", FloatingLoan(Term(0, 7), -400, 0.01)),
        line("cap", CapFloor(Term(0, 4), 200, cap=0.03)),
    ]
    book, quantiles = build_book(trades_of(lines), Market.of(CURVE), IMPLIED, Policy()), []
    for seed in range(SEEDS):
        found = assess(
            book, shocks(PATHS, seed, sampler, model), DebtOutlook(new_debt=NewDebt(fixed_share=0.6)), 0.95
        )
        risks = [*found.yearly("rate"), found.risk(found.sample("amount").sum(axis=0))]
        quantiles.append([one.quantiles[0] for one in risks])
    return np.std(quantiles, axis=0, ddof=1)


def main() -> None:
    ours, megabytes = in_new_process(our_seconds)
    theirs = quantlib_seconds()
    print(f"{LINES} lines x {PATHS:,} paths x {MONTHS} months: {ours:.1f} s; QuantLib: {theirs:,.0f} s")
    verdict("Times faster than QuantLib", theirs / ours, at_least=700)
    verdict("Peak memory, MB", megabytes, at_most=1024)
    before = float(run_in(released(), "-c", _RELEASED))
    print(f"Release 0.1.0: {before:.1f} s, {theirs / before:,.0f} times faster than QuantLib")
    verdict("Our time over the release's", ours / before, at_most=1.1)
    black = replace(IMPLIED, volatilities=Volatilities.flat(0.2), kind="shifted", shift=0.02)
    for what, arguments in (
        ("On one thread", (12, IMPLIED, "1")),
        ("With shifted Black volatilities", (12, black)),
    ):
        spent = in_new_process(our_seconds, *arguments)[0]
        print(f"{what}: {spent:.1f} s, {theirs / spent:,.0f} times faster")
    print(f"With yearly closings: {our_seconds(1):.1f} s")
    for what, model in ("with jumps", MODEL), ("without jumps", replace(MODEL, jumps=None)):
        *years, total = quantile_errors(model, "pseudo") / quantile_errors(model, "sobol")
        print(
            f"Over {SEEDS} seeds, {what}, Sobol divides the 95% quantile's error by {total:.1f} for the five "
            f"years' expense, and by {np.mean(years):.1f} on average for one year's rate"
        )


if __name__ == "__main__":
    main()
