"""The results that release 0.1.0 wrote for each of its templates, replayed by today's code."""

from pathlib import Path

import pytest

from xlratesuite.excel.book import read_book
from xlratesuite.excel.saved import SavedBook
from xlratesuite.excel.verify import verify

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize(
    "name", ["g2pp_calibration", "rate_shocks_var", "counterparty_exposure", "debt_cost_var"]
)
def test_the_released_results_are_reproduced_but_for_named_corrections(name):
    book = read_book(SavedBook(STORED / f"{name}_1.xlsx"))
    for verdict in verify(book, SavedBook(STORED / f"{name}_results_1.xlsx")):
        assert verdict.figures > 10 and not verdict.unexplained, "\n".join(verdict.lines)
