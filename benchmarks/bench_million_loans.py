"""A million monthly annuities of 15 to 25 years, with dates, from a CSV through `xlratesuite call`.

The peer is `pandas.read_csv` on the same file. Times are CPU seconds of all threads; ours include the start
of Python. The plain book has the fewest columns, which is hardest on that ratio. The mixed one has balances,
four day counts, holidays and prepayments; a fifth of it floats, and half of that has a cap. The book
with terms is the mixed one, but its floating loans follow EURIBOR 12M, two fifths of its fixed rates end
early, and a quarter each have an instalment, a balloon and a later first repayment.
`--quick` takes a tenth of the rows and of the shocks.
"""

import contextlib
import io
import sys
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from benchmarks.measure import in_new_process, verdict

if TYPE_CHECKING:
    import pandas as pd

TODAY = np.datetime64("2025-06-30")
OPTIONS = f"valuation_date={TODAY}"
TENORS = ("3M", "1Y", "2Y", "5Y", "10Y", "20Y", "30Y")
MOST_MEGABYTES = 2500
MOST_MEGABYTES_WITH_TERMS = 1500


def add_terms(loans: "pd.DataFrame", rng: np.random.Generator) -> None:
    count = len(loans)
    floating = loans["type"] == "floating"
    loans["index"] = np.where(floating, "EURIBOR 12M", "")
    loans["reset_frequency"] = np.where(floating, "12M", "")
    resets = TODAY + np.where(floating, rng.integers(10, 365, count), rng.integers(365, 3650, count))
    ending = ~floating & (rng.random(count) < 0.4)
    loans["next_reset"] = np.where(floating | ending, resets.astype(str), "")
    # Half of the fixed rates that end are followed by a floating one.
    then_floating = ending & (rng.random(count) < 0.5)
    loans.loc[then_floating, ["index", "reset_frequency", "spread"]] = "EURIBOR 12M", "12M", 0.012
    plan = rng.integers(4, size=count)
    loans["instalment"] = (loans["balance"] * 0.006).round(2).where(plan == 1)
    loans["balloon"] = (loans["balance"] * 0.4).round(-3).where(plan == 2)
    loans["first_repayment"] = np.where(plan == 3, (TODAY + rng.integers(30, 1800, count)).astype(str), "")


def write_loans(path: Path, count: int, mixed: bool, terms: bool = False) -> None:
    import pandas as pd

    rng = np.random.default_rng(1)
    start = TODAY - rng.integers(1, 1500, count)
    loans = pd.DataFrame(
        {
            "id": np.char.add("L", np.arange(count).astype(str)),
            "type": "fixed",
            "notional": rng.uniform(5e4, 5e5, count).round(2),
            "start": start,
            "maturity": TODAY + rng.integers(15 * 365, 25 * 365, count),
            "rate": rng.uniform(0.008, 0.05, count).round(4),
            "frequency": 12,
            "amortisation": "annuity",
        }
    )
    if mixed:
        kind = rng.random(count)
        floating = kind < 0.2
        loans["balance"] = (loans["notional"] * rng.uniform(0.6, 1.0, count)).round(2)
        loans["day_count"] = rng.choice(["30/360", "30E/360", "ACT/365", "ACT/360"], count)
        loans["business_day"], loans["calendar"] = rng.choice(["unadjusted", "following"], count), "TARGET"
        loans["prepayment"] = np.where(floating, np.nan, rng.uniform(0.02, 0.1, count).round(3))
        loans["type"], loans["index"] = np.where(floating, [["floating"], ["EURIBOR 1M"]], [["fixed"], [""]])
        loans["annuity_rate"], loans["rate"] = loans["rate"].where(floating), loans["rate"].mask(floating)
        loans["spread"] = np.where(floating, rng.uniform(0.005, 0.02, count).round(4), np.nan)
        loans["fixing"] = np.where(floating, 0.0195, np.nan)
        loans["cap"] = np.where(kind < 0.1, rng.uniform(0.035, 0.065, count).round(4), np.nan)
    if terms:
        add_terms(loans, rng)
    loans.to_csv(path, index=False)


def write_market(folder: Path, shocks: int) -> None:
    rows = ["curve,tenor,rate"]
    for name, basis in (("ESTR", 0.0), ("EURIBOR 1M", 0.1), ("EURIBOR 12M", 0.3)):
        rows += [f"{name},{tenor},{1.9 + basis + 0.12 * k:.2f}%" for k, tenor in enumerate(TENORS)]
    (folder / "market.csv").write_text("\n".join(rows), encoding="ascii")
    rng = np.random.default_rng(2)
    moves = 0.008 * rng.normal(size=(shocks, 1)) + 0.002 * rng.normal(size=(shocks, len(TENORS)))
    header = ",".join(f"nominal {tenor}" for tenor in TENORS)
    np.savetxt(folder / "shocks.csv", moves, "%.6f", ",", header=header, comments="")


def pandas_seconds(path: Path) -> float:
    import pandas as pd

    times = []
    for _ in range(2):
        start = time.process_time()
        pd.read_csv(path)
        times.append(time.process_time() - start)
    return min(times)


def call_seconds(*arguments: object) -> float:
    """In a new process, whose whole time counts."""
    from xlratesuite.cli.main import main

    sys.argv = ["xlratesuite", "call", *map(str, arguments)]
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main()
    if "status," not in out.getvalue() and "year,base" not in out.getvalue():
        raise RuntimeError(f"{arguments[0]} gave no result.")
    return time.process_time()


def main() -> None:
    rows, shocks = (100_000, 10_000) if "--quick" in sys.argv else (1_000_000, 100_000)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        loans = folder / "loans.csv"
        write_market(folder, shocks)

        def call(function: str) -> tuple[float, float]:
            if function == "NII_PROJECTION":
                return in_new_process(
                    call_seconds, function, loans, folder / "market.csv", f"{OPTIONS}; horizon=5"
                )
            third = 1e9 if function == "IRRBB_TESTS" else folder / "shocks.csv"
            return in_new_process(call_seconds, function, loans, folder / "market.csv", third, OPTIONS)

        write_loans(loans, 1000, mixed=True, terms=True)
        for function in ("IRRBB_TESTS", "NPV_VAR", "NII_PROJECTION"):  # compiles the kernels
            call(function)
        write_loans(loans, rows // 10, mixed=True)
        tenth = {function: call(function) for function in ("IRRBB_TESTS", "NPV_VAR")}
        for book in ("plain", "mixed"):
            write_loans(loans, rows, book == "mixed")
            peer, _ = in_new_process(pandas_seconds, loans)
            whole = {function: call(function) for function in tenth}
            times = ", ".join(f"{function} {seconds:.1f} s" for function, (seconds, _) in whole.items())
            print(f"{rows:,} loans, {book}; {shocks:,} shocks: {times}, read_csv {peer:.2f} s")
            verdict("IRRBB_TESTS, as a multiple of read_csv", whole["IRRBB_TESTS"][0] / peer, at_most=30)
            income = call("NII_PROJECTION")
            verdict(
                "Five years of NII, as a multiple of IRRBB_TESTS",
                income[0] / whole["IRRBB_TESTS"][0],
                at_most=2,
            )
            for function, (_, megabytes) in {**whole, "NII_PROJECTION": income}.items():
                verdict(f"{function}, peak memory, MB", megabytes, at_most=MOST_MEGABYTES)
        for function, small in tenth.items():
            for what, ratio in zip(("time", "memory"), np.divide(whole[function], small), strict=True):
                verdict(f"{function}, {what} at ten times the rows, as a multiple", ratio, at_most=10)
        write_loans(loans, rows, mixed=True, terms=True)
        for function, (mixed_seconds, _) in {**whole, "NII_PROJECTION": income}.items():
            seconds, megabytes = call(function)
            verdict(f"{function} with terms, as a multiple of mixed", seconds / mixed_seconds, at_most=1.3)
            verdict(f"{function} with terms, peak memory, MB", megabytes, at_most=MOST_MEGABYTES_WITH_TERMS)


if __name__ == "__main__":
    main()
