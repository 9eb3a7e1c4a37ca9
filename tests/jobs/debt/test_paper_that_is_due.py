"""Short paper rolls at its own term and margin, also on its last day."""

import pytest

from tests.jobs.debt.support import cost

PAPER = {"id": "paper", "type": "fixed", "notional": 100, "rate": 0.04, "frequency": "quarterly"}


@pytest.mark.parametrize("day_count", ["ACT/365", "ACT/360"])
def test_paper_that_is_due_today_costs_what_it_did_two_days_before(day_count):
    paper = PAPER | {"start": "2025-09-30", "maturity": "2025-12-30", "day_count": day_count}
    due = cost(paper, options="valuation_date=2025-12-30")
    running = cost(paper, options="valuation_date=2025-12-28")
    assert due["mean"] == pytest.approx(running["mean"], abs=2e-4)
    assert due["deviation"] == pytest.approx(running["deviation"], rel=0.02)


def test_paper_for_a_day_that_earns_nothing_rolls_at_its_rate():
    paper = PAPER | {"start": "2025-12-30", "maturity": "2025-12-31"}
    counted = cost(paper | {"day_count": "ACT/365"}, options="valuation_date=2025-12-30")
    uncounted = cost(paper | {"day_count": "30/360"}, options="valuation_date=2025-12-30")
    assert uncounted["mean"][1:] == pytest.approx(counted["mean"][1:])
