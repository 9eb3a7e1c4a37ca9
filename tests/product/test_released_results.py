"""The results that release 0.1.0 wrote for each of its templates, replayed by today's code."""

from pathlib import Path

import openpyxl
import pytest

from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook
from xlratesuite.workbook.verify import verify

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize(
    "name", ["g2pp_calibration", "rate_shocks_var", "counterparty_exposure", "debt_cost_var"]
)
def test_the_released_results_are_reproduced_but_for_named_corrections(name):
    book = read_book(SavedBook(STORED / f"{name}_1.xlsx"))
    for verdict in verify(book, SavedBook(STORED / f"{name}_results_1.xlsx")):
        assert verdict.figures > 10 and not verdict.unexplained, "\n".join(verdict.lines)


def without_savings(path):
    """The released balance sheet less its regulated savings, whose correction could excuse any figure."""
    book = openpyxl.load_workbook(STORED / "rate_shocks_var_1.xlsx")
    for row in book["Positions"].iter_rows(min_row=5):
        if any(cell.value in ("livret_a", "ldds", "lep") for cell in row):
            for cell in row:
                cell.value = None
    book.save(path)
    return path


def test_a_balance_sheet_that_no_correction_concerns_keeps_every_digit_but_the_nii_test_s(
    tmp_path, caps_on_forwards
):
    book = read_book(SavedBook(without_savings(tmp_path / "book.xlsx")))
    verdicts = {one.study.name: one for one in verify(book, SavedBook(STORED / "contracts_results_1.xlsx"))}
    assert set(verdicts) == {"npv_var", "stochastic_npv", "irrbb", "position_flows"}
    tests = verdicts.pop("irrbb")
    assert not tests.unexplained and any("NII test" in text for text in tests.corrections)
    assert not any("EVE" in line for line in tests.differences)
    for verdict in verdicts.values():
        moved = [text for text in verdict.corrections if "last bin" not in text]
        assert not (verdict.unexplained or moved), "\n".join(verdict.lines)
