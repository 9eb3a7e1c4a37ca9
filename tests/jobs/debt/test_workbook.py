"""The template's Summary and sample, and the released digits that no correction touches."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.jobs.debt.support import run
from xlratesuite.messages import Severity
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

RELEASED = Path(__file__).parents[2] / "stored" / "debt_cost_var_1.xlsx"


def test_the_summary_holds_each_quantile_to_its_limit():
    report = run("amount_limit=400000000", "rate_limit=8%")
    amount, published, rate, _ = report.highlights.figures
    assert (amount.value, amount.status) == (report.headline[0].value, "breach")
    assert (rate.value, rate.status) == (report.headline[3].value, "within")
    assert published.value < 400e6 and report.highlights.currency == "EUR"
    assert report.highlights.charts[0].levels == [("Limit", 0.08)]


def test_a_warning_that_the_risk_is_understated_is_marked():
    warnings = run("long_run=no", "short_volatility=0.001", "jumps=none").warnings
    assert [warning.severity for warning in warnings if "long_run=yes" in warning] == [Severity.AMBER]


def test_the_samples_bought_options_are_worth_something():
    hedging = next(sheet for sheet in run().sheets if sheet.name == "Hedging")
    values = {name: value / notional for name, _, notional, value in hedging.tables[-1].rows}
    assert values["Knock-out cap"] > 0.002 and values["Collar"] > 0.002


@pytest.mark.parametrize(
    ("settings", "released"),
    [
        ((), (336013262.4447324, 315192056.1684011, 340474073.44529575, -10783789.673618086)),
        (
            ("standard=ias39", "closings=12", "new_fixed_share=0.3"),
            (334569027.07995343, 314678243.5995784, 339204634.2815926, -10669796.668274786),
        ),
    ],
)
def test_with_no_growth_plan_the_first_releases_digits_stand(settings, released):
    book = read_book(SavedBook(RELEASED), ["paths=500", *settings])
    book = replace(book, tables={name: cells for name, cells in book.tables.items() if name != "plan"})
    found = {figure.label: figure.value for figure in book.run("debt_cost").headline}
    labels = "Expense at risk", "Mean expense", "TVaR", "Change in equity at risk"
    assert [found[label] for label in labels] == pytest.approx(released, rel=1e-10)
