"""The warm-up at install, from nothing compiled, against release 0.1.0's. Then nothing is left to compile.

Times are CPU seconds of a new process, all threads included. `--quick` warms one formula and one template.
"""

import argparse
import os
import tempfile

from benchmarks.measure import verdict
from benchmarks.released import CHECKOUT, released, run_in

_START = """
import pathlib, sys, time, warnings
warnings.simplefilter("ignore")
from xlratesuite.excel.addin import warm_up
if "quick" in sys.argv:
    function, template = warm_up.functions()["BLACK_PRICE"], warm_up.templates()["g2pp_calibration"]
    warm_up.functions, warm_up.templates = lambda: {"": function}, lambda: {"": template}
"""
_WARM_UP = f"""{_START}
failures = warm_up.warm_up()
assert not failures, failures
print(time.process_time())
"""
_FULL_SIZE = f"""{_START}
from numba.core import event
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook
from xlratesuite.excel.template_writer import write_template
with event.install_recorder("numba:compile") as recorded:
    for template in warm_up.templates().values():
        book = read_book(SavedBook(template.path))
        book.run_all(list(filter(book.wanted, book.studies)))
        write_template(template, pathlib.Path(sys.argv[1]) / "book.xlsx")  # evaluates its live formulas
print(*(one.data["dispatcher"].__name__ for _, one in recorded.buffer if one.is_start))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    size = "quick" if parser.parse_args().quick else "full"
    # As at install, a result is remembered for the next study that needs it.
    for name in ("XLRATESUITE_CACHE", "XLRATESUITE_KERNEL_CACHE"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        before, now = (float(run_in(tree, "-c", _WARM_UP, size)) for tree in (released(), CHECKOUT))
        compiled = run_in(CHECKOUT, "-c", _FULL_SIZE, folder, size).split()
    print(f"Warm-up: {now:.0f} s, and {before:.0f} s in release 0.1.0")
    verdict("Share of the released warm-up's CPU time", now / before, at_most=0.5)
    print(*compiled)
    verdict("Kernels compiled by a full-size run afterwards", len(compiled), at_most=0)


if __name__ == "__main__":
    main()
