"""Exposure of 40,000 swaps x 1,000 scenarios x 10 dates in 200 netting sets, against repricing in QuantLib.

Every swap has its own dates, notional and rate. Our time runs from a CSV file to the profiles of each netting
set and counterparty. QuantLib's swaps and curves are built outside its time; on each date it reprices only
the swaps that are still alive, and it is not asked for the coupons that fixed along the paths.
"""

import csv
import tempfile
import time
from pathlib import Path

import numpy as np
import QuantLib as ql

from benchmarks.measure import in_new_process, seconds, verdict
from tests.pricing.quantlib_twin import CURVE, FIXING, PILLAR_DAYS, TODAY, Twin, day
from tests.risk.exposure.support import period_by_period, random_swaps, simulation
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import Discounter
from xlratesuite.risk.exposure.profiles import exposure_profiles
from xlratesuite.tables.cells.files import read_range
from xlratesuite.tables.trades.exposure_trades import Known, read_trades
from xlratesuite.tables.trades.term_sheet import Context

SWAPS, PATHS, DAYS = 40_000, 1_000, 365 * np.arange(1, 11)
SAMPLE_SWAPS, SAMPLE_PATHS = 400, 5


def write_trades(path: Path, count: int) -> None:
    header = (
        "id type counterparty netting_set notional direction start maturity rate fixed_frequency "
        "float_frequency fixing"
    )
    with path.open("w", newline="", encoding="utf-8") as file:
        out = csv.writer(file)
        out.writerow(header.split())
        for trade in random_swaps(count):
            swap = trade.contract
            size = round(abs(swap.notional), 2), "receiver" if swap.notional > 0 else "payer"
            terms = (
                swap.term.start,
                swap.term.maturity,
                round(swap.rate, 6),
                swap.fixed_frequency,
                swap.float_frequency,
            )
            out.writerow((trade.id, "swap", trade.counterparty, trade.netting_set, *size, *terms, FIXING))


def our_seconds(path: Path, paths: int, by_trade: bool = False) -> tuple[float, float]:
    """In all, and reading."""
    market = simulation(paths, curve=CURVE, equities=())
    exposure_profiles(Book(tuple(random_swaps(3)), {}, TODAY), market, DAYS[:1] / 365)
    start = time.perf_counter()
    book = Book(
        read_trades(read_range(str(path), "trades"), Context(TODAY), Known(curve=CURVE)).value, {}, TODAY
    )
    read = time.perf_counter()
    exposure_profiles(book, market, DAYS / 365, by_trade=by_trade)
    return time.perf_counter() - start, read - start


def quantlib_seconds() -> float:
    twin, scenarios = Twin(), simulation(SAMPLE_PATHS, curve=CURVE).start()
    swaps = [twin.instrument(trade.contract) for trade in random_swaps(SAMPLE_SWAPS)]
    for index in twin.indices.values():
        index.addFixings(
            [day(TODAY) + ahead for ahead in range(int(DAYS[-1]) + 1)], [FIXING] * (DAYS[-1] + 1), True
        )
    total = 0.0
    for days in DAYS.tolist():
        ql.Settings.instance().evaluationDate = today = day(TODAY) + days
        dates = [today + int(ahead) for ahead in (0, *PILLAR_DAYS)]
        bonds = np.exp(scenarios.home.log_bonds(days / 365, (days + PILLAR_DAYS) / 365))
        curves = [ql.DiscountCurve(dates, [1.0, *path], ql.Actual365Fixed()) for path in bonds.T]
        alive = [swap for swap in swaps if swap.maturityDate() > today]

        def reprice(curves: list[ql.DiscountCurve] = curves, alive: list[ql.Swap] = alive) -> None:
            for curve in curves:
                twin.handle.linkTo(curve)
                sum(swap.NPV() for swap in alive)

        total += seconds(reprice, repeat=2)
    return total * SWAPS / SAMPLE_SWAPS * PATHS / SAMPLE_PATHS


def netting_gap() -> float:
    """One netting set's worst gap to its trades valued coupon by coupon, over its gross notional."""
    swaps = [trade.contract for trade in random_swaps(SWAPS // 200)]
    scenarios = simulation(PATHS, curve=CURVE).start()
    cube, rows = (
        Cube(swaps, np.full(len(swaps), np.inf), TODAY, Discounter(scenarios)),
        np.zeros(len(swaps), dtype=np.int64),
    )
    gaps = [
        cube.netted(when, when, rows)[0]
        - sum(period_by_period(swap, scenarios, when, TODAY) for swap in swaps)
        for when in (DAYS[::3] / 365).tolist()
    ]
    return np.abs(gaps).max() / sum(abs(swap.notional) for swap in swaps)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        usual, large = Path(folder, "usual.csv"), Path(folder, "large.csv")
        write_trades(usual, SWAPS)
        write_trades(large, 10 * SWAPS)
        (ours, reading), megabytes = in_new_process(our_seconds, usual, PATHS)
        theirs = quantlib_seconds()
        print(
            f"{SWAPS:,} swaps x {PATHS:,} paths x {DAYS.size} dates: "
            f"{ours:.1f} s, {reading:.1f} s of it reading; QuantLib, scaled: {theirs:,.0f} s"
        )
        verdict("Times faster than QuantLib", theirs / ours, at_least=1000)
        verdict("Peak memory, MB", megabytes, at_most=2048)
        verdict(
            "Netted flows against trade by trade, parts in a billion of notional",
            netting_gap() * 1e9,
            at_most=10,
        )
        for what, arguments in (("trades", (large, PATHS)), ("paths", (usual, 10 * PATHS))):
            (longer, _), megabytes = in_new_process(our_seconds, *arguments)
            verdict(f"Time at ten times the {what}, as a multiple", longer / ours, at_most=10)
            verdict(
                f"Peak memory at ten times the {what}, MB (the cube would take 30,518)",
                megabytes,
                at_most=2048,
            )
        (longer, _), megabytes = in_new_process(our_seconds, usual, PATHS, True)
        print(
            "With each trade's own profile too: "
            f"{longer:.1f} s, {theirs / longer:,.0f} times faster, {megabytes:,.0f} MB"
        )


if __name__ == "__main__":
    main()
