"""Slips in a table that would otherwise give a plausible, wrong figure."""

import datetime
import math

import pytest

from tests.jobs.balance.test_functions import BOND, FLAT, HEADER, REAL, SHOCKS, bond_value
from tests.support import refusal
from xlratesuite.excel import udfs


def note(positions):
    return " ".join(udfs.NPV_POSITIONS(positions, FLAT, None, REAL)[0][4:])


def test_a_table_result_tells_of_an_unread_column_and_row():
    positions = [[*HEADER, "amortising"], [*BOND, "linear"], ["Loan to the city council"]]
    for header in udfs.NPV_POSITIONS(positions, FLAT)[0], udfs.POSITION_FLOWS(positions, "Bond", FLAT)[0]:
        assert "'amortising' is not one that is read" in header[-1] and "cell A3" in header[-1]
    assert note([HEADER, BOND]) == ""


def test_a_percent_format_under_a_percent_header_is_flagged():
    header = [*HEADER[:-1], "rate (%)"]
    assert "cell H3" in note([header, ["A", *BOND[1:-1], 4], BOND])
    for rate in 4, "4%":
        result = udfs.NPV_POSITIONS([header, [*BOND[:-1], rate]], FLAT)
        assert result[1] == ["Bond", "EUR", *[pytest.approx(bond_value(0.03))] * 2]
    assert note([header, [*BOND[:-1], "0.04%"]]) == ""


def test_a_blank_direction_among_others_is_flagged():
    blank = ["Owed", "fixed", None, *BOND[3:]]
    assert "cell C3" in note([HEADER, BOND, blank])
    assert note([HEADER, blank]) == note([HEADER, BOND, [*blank[:4], -100, *blank[5:]]]) == ""


def test_one_foreign_row_does_not_change_the_currency_of_the_others():
    dollars, blank = [*BOND[:3], "USD", *BOND[4:]], ["Other", *BOND[1:3], None, *BOND[4:]]
    assert "cell D2" in refusal(udfs.NPV_POSITIONS, [HEADER, dollars, blank], FLAT)
    assert udfs.NPV_POSITIONS([HEADER, dollars], FLAT)[1][1] == "USD"
    assert udfs.NPV_POSITIONS([HEADER, dollars, blank], FLAT, "currency=USD")[2][1] == "USD"


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"type": "inflation", "rate": 0.01, "start": "-1Y", "index_ratio": 104.5}, "such as 1.045"),
        ({"type": "floating", "gearing": 80}, "80% is 0.8"),
        ({"type": "floating", "index": "EUR HICPxT"}, "does not follow prices"),
        ({"type": "swap", "direction": "payer", "rate": 0.02, "index": "CPI"}, "does not follow prices"),
        ({"type": "fixed", "rate": 0.02, "index": "Livret A"}, "regulated rate"),
        ({"type": "livret_a", "rate": 0.02, "decay": 0.1, "start": "1Y"}, "cannot start later"),
        ({"type": "zero_coupon", "prepayment": 0.1}, "coupon dates"),
    ],
)
def test_a_term_that_would_be_misread_is_refused(terms, words):
    row = {"id": "A", "notional": 100, "maturity": "5Y"} | terms
    message = refusal(udfs.NPV_POSITIONS, [list(row), list(row.values())], FLAT, None, REAL)
    assert words in message and f"(row 2, column {len(row)})" in message


@pytest.mark.parametrize("unit", ["months", "days"])
def test_a_count_of_months_or_days_is_not_taken_for_years(unit):
    header = ["id", "type", "notional", f"maturity ({unit})"]
    value = udfs.NPV_POSITIONS([header, ["A", "zero_coupon", 100, 30]], FLAT)[1][3]
    assert value == pytest.approx(100 * math.exp(-0.03 * 30 / {"months": 12, "days": 365}[unit]))
    value = udfs.NPV_POSITIONS([header, ["A", "zero_coupon", 100, "73D"]], FLAT)[1][3]
    assert value == pytest.approx(100 * math.exp(-0.03 / 5))


def test_flows_by_tenor_are_shown_on_their_anniversaries():
    flows = udfs.POSITION_FLOWS([HEADER, BOND], "Bond", FLAT, "valuation_date=2025-12-31")
    assert [row[1] for row in flows[1:]] == [datetime.date(year, 12, 31) for year in (2026, 2027, 2028)]


def test_a_var_on_few_paths_or_on_shocks_in_percent_says_so():
    daily = [["nominal 10Y"], *([0.01 * (day % 13)] for day in range(1000))]
    assert "few lie beyond" in dict(udfs.NPV_VAR([HEADER, BOND], FLAT, SHOCKS))["warnings"]
    assert "shock_unit=percent" in dict(udfs.NPV_VAR([HEADER, BOND], FLAT, daily))["warnings"]
    result = dict(udfs.NPV_VAR([HEADER, BOND], FLAT, daily, "shock_unit=percent"))
    assert (result["var"], result["status"]) == (pytest.approx(bond_value(0.03) - bond_value(0.0312)), "ok")


def test_a_grid_with_two_values_for_one_pair_is_refused():
    grid = [["nominal", "inflation", "value"], [-0.02, 0, 110], [0, 0, 100], [0, 0, 50], [0.02, 0, 90]]
    assert "cell C4" in refusal(udfs.NPV_PROXY_VAR, grid, SHOCKS)
