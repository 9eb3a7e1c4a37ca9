"""A debt's cost by financial year."""

import datetime

import numpy as np
import pytest

from tests.jobs.debt.support import BOND, HEDGE, NOTE, PARAMS, cost, run
from tests.jobs.debt.test_markets import FLAT, loaded
from tests.support import table
from xlratesuite import InputError
from xlratesuite.risk.debt.projection import FinancialYears

JUNE = "valuation_date=2026-06-30; year_end=12"


@pytest.mark.parametrize("closings", [1, 4])
def test_the_first_year_is_short_and_its_rate_stays_yearly(closings):
    bond = BOND | {"rate": 0.03}
    amounts = cost(bond, options=f"{JUNE}; closings={closings}; measure=amount")
    assert amounts["indicator"] == ["FY2026", "FY2027", "FY2028", "FY2029", "FY2030"]
    assert amounts["mean"] == pytest.approx([1.5, 3, 3, 3, 3], abs=0.005)
    assert cost(bond, options=f"{JUNE}; closings={closings}")["mean"] == pytest.approx([0.03] * 5, abs=5e-5)


@pytest.mark.parametrize(
    ("today", "month", "year", "months", "last_day"),
    [
        ("2025-12-31", 12, 2026, 12, "2026-12-31"),
        ("2025-12-20", 12, 2026, 12, "2026-12-31"),
        ("2025-12-10", 12, 2025, 1, "2025-12-31"),
        ("2026-01-02", 12, 2026, 12, "2026-12-31"),
        ("2025-12-31", 1, 2026, 1, "2026-01-31"),
        ("2027-06-30", 2, 2028, 8, "2028-02-29"),
    ],
)
def test_the_first_year_runs_to_the_next_end_of_the_month(today, month, year, months, last_day):
    years = FinancialYears.after(datetime.date.fromisoformat(today), month)
    assert (years.first_year, years.first_months, str(years.month_end(months))) == (year, months, last_day)


@pytest.mark.parametrize("closings", [1, 2, 4])
def test_financial_years_add_up_the_same_months(closings):
    lines = [NOTE, HEDGE | {"notional": 60, "rate": 0.02}, BOND]
    today = "valuation_date=2026-05-31"
    monthly = loaded(lines, f"{today}; closings=12", FLAT, PARAMS).assess().projection
    yearly = loaded(lines, f"{today}; closings={closings}; year_end=12", FLAT, PARAMS).assess()
    totals = np.add.reduceat((monthly.profit + monthly.equity)[:55], [0, 7, 19, 31, 43])
    assert yearly.sample("equity") - yearly.sample("amount") == pytest.approx(totals)


def test_year_end_needs_a_date():
    with pytest.raises(InputError, match="Set valuation_date"):
        cost(BOND, options="year_end=12")


def test_the_sheets_are_headed_and_dated_by_financial_year():
    report = run("paths=128", "year_end=3", "horizon=2")
    fan = table(report, "Rate fan")
    assert fan["Year"] == ["FY2026", "FY2027"]
    assert fan["Date"] == [datetime.date(2026, 3, 31), datetime.date(2027, 3, 31)]
    # The plan reaches 103 after one year, and 108 after two.
    outstanding = [table(report, "Rate by year")[year][0] for year in fan["Year"]]
    assert outstanding == pytest.approx([100.75, 104.25])
    assert "15 months" in report.headline[0].note
