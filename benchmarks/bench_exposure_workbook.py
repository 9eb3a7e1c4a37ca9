"""A plain run of release 0.1.0's exposure workbook, with its four studies, by that release and by this one.

Each run is the shell's, in a new process: from the start of Python to the saved results.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import seconds, verdict
from benchmarks.released import CHECKOUT, released, run_in

QUICK = ("--set", "paths=50", "--set", "step=2Y")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        book = shutil.copy(released() / "workbooks" / "counterparty_exposure.xlsx", folder)

        def timed(tree: Path, *settings: str) -> tuple[float, float]:
            """Wall and CPU seconds."""
            results, before = Path(folder, "results.xlsx"), os.times()
            results.unlink(missing_ok=True)
            wall = seconds(
                lambda: run_in(tree, "-m", "xlratesuite", "run", book, "-o", str(results), *settings)
            )
            return wall, sum(os.times()[2:4]) - sum(before[2:4])

        found = []
        for tree in (released(), CHECKOUT):
            small = timed(tree, *QUICK)  # which also compiles the kernels
            found.append(small if "--quick" in sys.argv else min(timed(tree), timed(tree)))
    (before, before_cpu), (now, now_cpu) = found
    print(
        f"Release 0.1.0: {before:.1f} s, {before_cpu:.1f} s of CPU. Now: {now:.1f} s, {now_cpu:.1f} s of CPU"
    )
    verdict("Times faster than release 0.1.0", before / now, at_least=2)


if __name__ == "__main__":
    main()
