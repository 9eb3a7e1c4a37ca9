"""Exposure of 40,000 trades x 1,000 scenarios x 10 dates in 200 netting sets, against QuantLib and 0.1.0.

Every trade has its own dates, notional and rate. Our time runs from a CSV file to the profiles of each
netting set and counterparty. QuantLib's swaps and curves are built outside its time; on each date it reprices
only the swaps that are still alive, and it is not asked for the coupons that fixed along the paths.
"""

import csv
import datetime
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import QuantLib as ql

from benchmarks.measure import in_new_process, seconds, verdict
from benchmarks.released import released, run_in
from tests.pricing.quantlib_twin import CURVE, FIXING, PILLAR_DAYS, TODAY, Twin, day
from tests.risk.exposure.support import PARAMS, book_of, period_by_period, random_swaps, simulation
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure.case import ExposureCase
from xlratesuite.jobs.exposure.options import RUN_OPTIONS
from xlratesuite.jobs.study import Inputs
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters
from xlratesuite.risk.exposure.profiles import exposure_profiles
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.files import read_range
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.credit.quotes import LGD

SWAPS, PATHS, DAYS = 2_000 if "--quick" in sys.argv else 40_000, 1_000, 365 * np.arange(1, 11)
SAMPLE_SWAPS, SAMPLE_PATHS = 400, 5
SPOTS = {"EURUSD": 1.1, "EURGBP": 0.85, "GBPUSD": 1.1 / 0.85}
MARKET = [
    ["curve", "tenor", "zero rate (%)"],
    *(
        [currency, float(tenor), float(100 * rate + above)]
        for currency, above in (("EUR", 0), ("USD", 1.5), ("GBP", 1))
        for tenor, rate in zip(CURVE.times, CURVE.rates, strict=True)
    ),
    *([pair, "spot", SPOTS[pair]] for pair in ("EURUSD", "EURGBP")),
]
_LINKS = "fx_vol=EURUSD: 8% | EURGBP: 6%; correlations=EURUSD, EURGBP: 0.5 | EUR y, USD y: 0.4"
_RELEASED = (
    "import pathlib, sys; from benchmarks.bench_exposure import our_seconds; "
    "print(min(our_seconds(pathlib.Path(sys.argv[1]), 1000)[0] for _ in range(2)))"
)
Row = dict[str, object]


def swap_rows(count: int, sets: int = 200) -> list[Row]:
    return [
        {
            "id": trade.id,
            "type": "swap",
            "counterparty": trade.counterparty.name,
            "netting_set": trade.counterparty.netting_set,
            "notional": round(abs(swap.notional), 2),
            "direction": "receiver" if swap.notional > 0 else "payer",
            "start": swap.term.start,
            "maturity": swap.term.maturity,
            "rate": round(swap.rate, 6),
            "fixed_frequency": swap.fixed_frequency,
            "float_frequency": swap.float_frequency,
            "fixing": FIXING,
        }
        for trade in random_swaps(count, sets=sets)
        for swap in [trade.product]
    ]


def mixed_rows(count: int) -> list[Row]:
    """Swaps in three currencies. Every fifth is an FX trade instead, each of the five types as often."""
    rng, rows = np.random.default_rng(2), swap_rows(count)
    for k, row in enumerate(rows):
        if k % 5:
            row["currency"] = ("EUR", "EUR", "USD", "GBP")[rng.integers(4)]
            continue
        kind = ("fx_forward", "fx_swap", "fx_call", "fx_put", "cross_currency_swap")[k // 5 % 5]
        pair = list(SPOTS)[rng.integers(3)]
        terms = {"type": kind, "pair": pair, "strike": round(SPOTS[pair] * rng.uniform(0.9, 1.1), 4)}
        terms["direction"] = "long" if row["direction"] == "payer" else "short"
        if kind == "cross_currency_swap":
            index = "SOFR" if pair.endswith("USD") else "SONIA"
            row |= terms | {"second_index": index, "second_fixing": row.pop("fixing")}
            continue
        near, far = (TODAY + datetime.timedelta(int(days)) for days in rng.integers((3, 91), (90, 3650)))
        rows[k] = {name: row[name] for name in ("id", "counterparty", "netting_set", "notional")} | terms
        rows[k] |= {"maturity": far} | (
            {"start": near, "near_strike": SPOTS[pair]} if kind == "fx_swap" else {}
        )
    return rows


def write_trades(path: Path, rows: list[Row]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        out = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        out.writeheader()
        out.writerows(rows)
    return path


def loaded(path: Path, paths: int, params: object = PARAMS.constants, **tables: object) -> ExposureCase:
    options = read_options(
        (*RUN_OPTIONS, LGD), f"valuation_date={TODAY}; currency=EUR; paths={paths}; {_LINKS}"
    )
    cells = {
        name: Cells.of(name, rows) for name, rows in ({"curve": MARKET, "params": params} | tables).items()
    }
    return given.load(Inputs.of(options, trades=read_range(str(path), "trades"), **cells))


def our_seconds(path: Path, paths: int, by_trade: bool = False, repeat: int = 1) -> tuple[float, float]:
    """In all, and reading. A few trades of each kind are run first, to load the compiled code."""
    small, times = write_trades(path.with_suffix(".small.csv"), mixed_rows(30)), []
    for file in (small, *[path] * repeat):
        start = time.perf_counter()
        case = loaded(file, paths)
        read = time.perf_counter()
        exposure_profiles(case.book, case.simulation(case.models.params()), DAYS / 365, by_trade=by_trade)
        times.append((time.perf_counter() - start, read - start))
    return min(times[1:])


def quantlib_seconds() -> float:
    twin, rates = Twin(), simulation(SAMPLE_PATHS, curve=CURVE).start().home
    swaps = [twin.instrument(trade.product) for trade in random_swaps(SAMPLE_SWAPS)]
    for index in twin.indices.values():
        index.addFixings(
            [day(TODAY) + ahead for ahead in range(int(DAYS[-1]) + 1)], [FIXING] * (DAYS[-1] + 1), True
        )
    total = 0.0
    for days in DAYS.tolist():
        ql.Settings.instance().evaluationDate = today = day(TODAY) + days
        dates = [today + int(ahead) for ahead in (0, *PILLAR_DAYS)]
        bonds = np.exp(rates.log_bonds(days / 365, (days + PILLAR_DAYS) / 365))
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
    swaps, scenarios = (
        [trade.product for trade in random_swaps(SWAPS // 200)],
        simulation(PATHS, curve=CURVE).start(),
    )
    cube, rows = (
        Cube(book_of(*swaps, today=TODAY), discounters(scenarios)),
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
        usual = write_trades(Path(folder, "usual.csv"), swap_rows(SWAPS))
        (ours, reading), megabytes = in_new_process(our_seconds, usual, PATHS, False, 2)
        theirs, before = quantlib_seconds(), float(run_in(released(), "-c", _RELEASED, str(usual)))
        print(
            f"{SWAPS:,} swaps x {PATHS:,} paths x {DAYS.size} dates: {ours:.1f} s, {reading:.1f} s of it "
            f"reading; release 0.1.0: {before:.1f} s; QuantLib, scaled: {theirs:,.0f} s"
        )
        verdict("Times faster than QuantLib", theirs / ours, at_least=1000)
        verdict("Time over that of release 0.1.0", ours / before, at_most=1.1)
        verdict("Peak memory, MB", megabytes, at_most=2048)
        gap = netting_gap() * 1e9
        verdict("Netted flows against trade by trade, parts in a billion of notional", gap, at_most=10)

        mixed = write_trades(Path(folder, "mixed.csv"), mixed_rows(SWAPS))
        (longer, _), megabytes = in_new_process(our_seconds, mixed, PATHS, False, 2)
        print(f"In three currencies, a fifth of the trades FX: {longer:.1f} s")
        verdict("Its time over that of release 0.1.0 in one currency", longer / before, at_most=3)
        verdict("Its peak memory, MB", megabytes, at_most=2048)

        large = write_trades(Path(folder, "large.csv"), swap_rows(10 * SWAPS))
        for what, arguments in (("trades", (large, PATHS)), ("paths", (usual, 10 * PATHS))):
            (longer, _), megabytes = in_new_process(our_seconds, *arguments)
            verdict(f"Time at ten times the {what}, as a multiple", longer / ours, at_most=10)
            verdict(f"Peak memory at ten times the {what}, MB", megabytes, at_most=2048)
        (longer, _), megabytes = in_new_process(our_seconds, usual, PATHS, True)
        print(
            "With each trade's own profile too: "
            f"{longer:.1f} s, {theirs / longer:,.0f} times faster, {megabytes:,.0f} MB"
        )


if __name__ == "__main__":
    main()
