"""The committee's whole pack, with last month's close, against one IRRBB_TESTS on the same file of loans.

The book is bench_million_loans' mixed one: a fifth of it floats, and half of that has a cap. Between the two
months 1% of the loans end, 1% are new and 1% take another prepayment rate. The shocks are saved ones, as many
as the template draws. Each time is the CPU seconds of a new process through the shell, from its start to its
results on disk. Memory is measured on ten times the rows, and on fewer shocks, which take little of it.
`--quick` takes a tenth of the rows.
"""

import contextlib
import io
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.bench_million_loans import TODAY, call_seconds, write_loans, write_market
from benchmarks.measure import in_new_process, verdict

LAST_MONTH, PATHS = "2025-05-31", 10_000
MOST_MEGABYTES = 4096


def write_book(folder: Path, count: int, paths: int) -> None:
    """The template, with its loans in a file and with no history."""
    from xlratesuite.excel.template_writer import write_template
    from xlratesuite.excel.templates.alm_committee import TEMPLATE
    from xlratesuite.scenarios.moves import CurveMoves
    from xlratesuite.scenarios.moves_file import save_moves

    write_market(folder, paths)
    moves = np.loadtxt(folder / "shocks.csv", delimiter=",", skiprows=1)
    tenors = np.array([0.25, 1, 2, 5, 10, 20, 30])
    save_moves(CurveMoves.of_curves(tenors, {"nominal": moves}), folder / "shocks.npz")
    tables = {
        "positions": [["id"]],
        "curve": [
            line.split(",") for line in (folder / "market.csv").read_text(encoding="ascii").splitlines()
        ],
        "nominal_history": [["Date", "10Y"]],
        "capital": [["Tier 1"], [1e5 * count]],
    }
    sheets = [
        replace(one, sample=tables[one.input.name].copy) if one.input.name in tables else one
        for one in TEMPLATE.sheets
    ]
    mapping = [("loans", "file", "loans.csv")]
    write_template(replace(TEMPLATE, sheets=sheets, extracts=(), mapping=mapping), folder / "book.xlsx")


def write_months(folder: Path, count: int) -> None:
    import pandas as pd

    write_loans(folder / "all.csv", count + count // 100, mixed=True)
    loans = pd.read_csv(folder / "all.csv")
    loans[:count].to_csv(folder / "last.csv", index=False)
    loans.loc[::100, "prepayment"] += 0.01
    loans[count // 100 :].to_csv(folder / "this.csv", index=False)


def run_seconds(folder: Path, study: str, date: object) -> float:
    from xlratesuite.cli.main import main

    settings = f"valuation_date={date}; shock_file=shocks.npz; group_by=type; slotting=buckets"
    sys.argv = ["xlratesuite", "run", str(folder / "book.xlsx"), "--study", study, "--set", settings]
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main()
    if "Wrote " not in out.getvalue():
        raise RuntimeError(f"{study} gave no result.")
    return time.process_time()


def two_months(count: int, peer: bool) -> list[tuple[float, float]]:
    """Seconds and megabytes of the close, of the pack and, if asked, of IRRBB_TESTS."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_book(folder, count, PATHS if peer else PATHS // 20)
        write_months(folder, count)
        found = []
        for month, study, date in (("last", "close_month", LAST_MONTH), ("this", "committee_pack", TODAY)):
            loans = (folder / f"{month}.csv").replace(folder / "loans.csv")
            found.append(in_new_process(run_seconds, folder, study, date))
        if peer:
            options = f"valuation_date={TODAY}; regime=eu; option_vol=0.008"
            found.append(
                in_new_process(call_seconds, "IRRBB_TESTS", loans, folder / "market.csv", 1e9, options)
            )
        size = next(folder.glob("alm_close_*.npz")).stat().st_size / 2**20
        times = ", ".join(
            f"{what} {seconds:.1f} s"
            for what, (seconds, _) in zip(("close", "pack", "IRRBB_TESTS"), found, strict=False)
        )
        print(f"{count:,} contracts: {times}; the close takes {size:,.0f} MB")
        return found


def main() -> None:
    count = 10_000 if "--quick" in sys.argv else 100_000
    two_months(1000, peer=True)  # compiles the kernels
    _, (pack, _), (tests, _) = two_months(count, peer=True)
    verdict("The pack, as a multiple of IRRBB_TESTS", pack / tests, at_most=5)
    for what, (_, megabytes) in zip(("close", "pack"), two_months(10 * count, peer=False), strict=True):
        verdict(f"The {what} of {10 * count:,} contracts, peak memory, MB", megabytes, at_most=MOST_MEGABYTES)


if __name__ == "__main__":
    main()
