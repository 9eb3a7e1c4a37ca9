"""What was released keeps working, and what users stored still opens."""

from pathlib import Path

import pytest

from tests.product import surface
from tests.support import shell
from xlratesuite.excel.template import templates
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

STORED = Path(__file__).parents[1] / "stored"
FIRST = ("g2pp_calibration", "rate_shocks_var", "counterparty_exposure", "debt_cost_var")


def test_no_function_argument_option_label_or_flag_has_gone():
    now = {*surface.of_functions(), *surface.of_python(), *surface.of_options(), *surface.of_commands()}
    promised = [line for line in surface.promised() if not line.startswith("study")]
    assert set(surface.names(promised)) - set(surface.names(now)) == set()
    assert set(surface.names(now)) <= set(surface.names(promised)), "run python -m tests.product.surface"


@pytest.mark.parametrize("name", [*(f"{name}_1" for name in FIRST), *(f"{name}_2" for name in templates())])
def test_a_stored_workbook_of_each_format_opens_whole(name):
    path = STORED / f"{name}.xlsx"
    status, out, err = shell("check", path)
    assert (status, err) == (0, "")
    readings = dict(line.split(": ", 1) for line in out.splitlines() if ": " in line)
    for table, cells in read_book(SavedBook(path)).tables.items():
        assert readings[table].startswith(("empty", "not read")) != cells.has_body, table


def test_a_record_of_format_1_is_replayed():
    status, out, _ = shell("verify", STORED / "rate_shocks_var_1.xlsx", STORED / "record_1.xlsx")
    assert status == 1 and out.startswith("irrbb: NOT reproduced, because a result was corrected since")
    assert "A Livret A reset" in out and "In the NII test" in out
