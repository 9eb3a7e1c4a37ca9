"""A formula, its button and the committee's pack are views of one result: the same figures and warnings."""

import numpy as np
import pytest

from tests.jobs.committee.support import DECEMBER, bond, flat, rows, run, shock_table
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.balance import hedge_sheets, irrbb, npv_var
from xlratesuite.jobs.committee import pack
from xlratesuite.messages import Code
from xlratesuite.risk.irrbb.measures import OutlierTest

TODAY = f"valuation_date={DECEMBER}"
VAR_LABELS = {
    "var": "VaR",
    "var_low": "VaR, lower bound",
    "var_high": "VaR, upper bound",
    "expected_shortfall": "Expected shortfall",
    "npv": "Value today",
    "level": "Level",
    "paths": "Paths",
}


def answer(name, *arguments):
    return functions()[name].answer(*arguments)


@pytest.mark.parametrize(("study", "sheet_name"), [(npv_var.STUDY, "NPV VaR"), (pack.STUDY, "VaR")])
def test_a_sheet_shows_the_very_figures_of_the_var_formula(tmp_path, study, sheet_name):
    book = rows(bond("Long", "10Y"), bond("Short", "2Y", direction="liability"))
    values = dict(answer("NPV_VAR", book, flat(0.03), shock_table(1), f"{TODAY}; level=0.95").values)
    report = run(study, tmp_path, DECEMBER, book, regime=None)
    (sheet,) = [sheet for sheet in report.sheets if sheet.name == sheet_name]
    shown = {figure.label: figure.value for figure in sheet.figures}
    assert {key: shown[label] for key, label in VAR_LABELS.items()} == {
        key: values[key] for key in VAR_LABELS
    }


def test_the_warning_of_a_slotted_swap_reaches_the_formula_and_leaves_its_cells_alone():
    swap = rows(
        {"id": "S", "type": "swap", "direction": "payer", "notional": 100, "maturity": "15Y", "rate": 0.03}
    )
    result = answer("IRRBB_TESTS", swap, flat(0.03), 300, "regime=eu")
    (warning,) = result.messages
    assert warning.code == Code.APPROXIMATE and "the swap S is worth" in warning
    assert dict(result.cells())["status"] == "ok"
    assert not answer("IRRBB_TESTS", swap, flat(0.03), 300, "regime=eu; slotting=exact").messages


@pytest.mark.parametrize("view", ["swaps", "frontier", "effects", "key_rates"])
def test_a_view_of_a_hedge_has_its_button_s_warnings_about_the_measures_it_takes(tmp_path, view):
    book = rows(bond("Z", "5Y"))
    report = run(hedge_sheets.STUDY, tmp_path, DECEMBER, book, settings="hedge_limit=20", regime=None)
    options = f"{TODAY}; level=0.95; limit=20; view={view}"
    result = answer("HEDGE_PROPOSAL", book, flat(0.03), shock_table(1), options)
    (about_the_regime,) = report.warnings
    assert "No regime is set" in about_the_regime
    takes_the_supervisory_tests = view in ("effects", "key_rates")
    assert list(result.messages) == ([about_the_regime] if takes_the_supervisory_tests else [])


def test_a_ratio_just_past_its_limit_is_an_outlier_on_the_sheet_and_on_the_summary():
    outcome = OutlierTest(np.array([np.nextafter(0.15, 1)]), tier1=1.0, limit=0.15)
    figure = irrbb.ratio_figure(irrbb.SupervisoryTest("EVE", outcome, {}), "EVE")
    assert figure.status == outcome.verdict == "outlier"
