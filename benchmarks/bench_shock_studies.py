"""The shock workbook's studies against release 0.1.0, as a user runs them: a fresh process for each run.

Needs XLRATESUITE_MARKET_DATA. Both sides run the released workbook's studies, and `verify` then holds our
digits to the released ones. The ECB history has no inflation of its own: two US breakeven rates stand in. To
end in a few minutes, it is compared on windows of 5 and 10 years, and not on the default's 15 as well.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import verdict
from benchmarks.released import CHECKOUT, released, run_in

FOLDER = Path(os.environ.get("XLRATESUITE_MARKET_DATA", ""))
SAMPLE = CHECKOUT / "tests" / "stored" / "rate_shocks_var_1.xlsx"
QUICK = "--quick" in sys.argv
RELEASED_STUDIES = (
    *("gap_var", "review_histories", "compare_methods", "backtest_shocks"),
    *("npv_var", "stochastic_npv", "irrbb", "position_flows"),
)
_SMALL = ("paths=2000", "compare_paths=1000", "compare_windows=1", "compare_tenors=10Y", "backtest_step=260")


def ecb_book(path):
    import openpyxl

    book = openpyxl.load_workbook(SAMPLE)
    tenors = slice(3, None, 6 if QUICK else 1)
    for sheet, name, columns in (
        ("Nominal history", "eur_ecb_aaa_zero", tenors),
        ("Inflation history", "usd_breakeven_par", slice(1, 4, 2)),
    ):
        book[sheet].delete_rows(4, book[sheet].max_row)
        with (FOLDER / "history" / f"{name}.csv").open(encoding="utf-8") as file:
            for r, row in enumerate(csv.reader(file), 4):
                cells = row[columns] if r == 4 else [float(cell) if cell else None for cell in row[columns]]
                for c, cell in enumerate((row[0], *cells), 1):
                    book[sheet].cell(r, c, cell)
    book.save(path)
    return path


def timed_run(tree, book, out, studies=(), settings=()):
    """Wall and CPU seconds. Windows does not count a child's CPU time, and gives 0."""
    flags = [word for study in studies for word in ("--study", study)]
    flags += [word for setting in settings for word in ("--set", setting)]
    start, before = time.perf_counter(), os.times()
    run_in(tree, "-m", "xlratesuite", "run", str(book), "-o", str(out), *flags)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def compare(what, book, folder, target, studies=(), settings=()):
    outs = [folder / f"{book.stem}_{side}.xlsx" for side in ("released", "ours")]
    (theirs, their_cpu), (ours, our_cpu) = (
        timed_run(tree, book, out, studies, settings)
        for tree, out in zip((released(), CHECKOUT), outs, strict=True)
    )
    print(f"{what}: {ours:.1f} s against {theirs:.1f} s; of CPU, {our_cpu:.1f} s against {their_cpu:.1f} s")
    verdict(f"{what}, times faster than the release", theirs / ours, at_least=target)
    return outs[0]


if __name__ == "__main__":
    if not (FOLDER / "history").is_dir():
        sys.exit("Set XLRATESUITE_MARKET_DATA to the folder of market data.")
    # Within one run, studies share what they can. That is part of what is timed.
    del os.environ["XLRATESUITE_CACHE"]
    # An installed package has its bytecode, so the first runs leave it, beside the compiled kernels.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for tree in (released(), CHECKOUT):
            timed_run(tree, SAMPLE, folder / f"warm_{tree.name}.xlsx", RELEASED_STUDIES, _SMALL)
        compare("a plain run of the sample", SAMPLE, folder, 2, RELEASED_STUDIES, _SMALL * QUICK)
        ecb, studies = ecb_book(folder / "ecb.xlsx"), ("compare_methods", "backtest_shocks")
        settings = _SMALL if QUICK else ("compare_windows=5,10",)
        results = compare(
            "Compare methods and the backtest on the ECB history", ecb, folder, 3, studies, settings
        )
        try:
            print(run_in(CHECKOUT, "-m", "xlratesuite", "verify", str(ecb), str(results)))
        except subprocess.CalledProcessError as error:
            # A corrected figure does not replay. What verify prints says whether a correction explains it.
            print(error.stdout)
