"""The Summary and the Record, and the charts that carry limits and marks."""

import datetime

import numpy as np
import openpyxl
import pytest

from tests.support import filled, shell
from xlratesuite.jobs.distribution import histogram
from xlratesuite.jobs.report import Amber, Chart, Figure, Green, Red, Report, Sheet, Table
from xlratesuite.tables.cells.results import COUNT, MONEY, TEXT, YEARS, in_multiples, money, render
from xlratesuite.workbook import page
from xlratesuite.workbook.chart_points import plotted
from xlratesuite.workbook.layout import lay_out

POSITIONS = [["id", "type", "notional", "maturity", "rate"], ["A", "fixed", 2_500_000, "5Y", 0.03]]
CURVE = [["tenor", "rate (%)"], ["1Y", 2.5], ["30Y", 3.0]]
EMPTY = {name: [] for name in ("nominal_history", "inflation_history", "gaps", "real_curve", "params")}


def table(*columns):
    return Table.of_columns("Table", columns)


@pytest.mark.parametrize(("value", "mark"), [(0.12, Green), (0.15, Amber), (0.151, Red)])
def test_a_figure_may_reach_its_limit_but_not_pass_it(value, mark):
    assert type(Figure("Ratio", value).against(0.15).status) is mark


def test_a_breach_has_its_word_and_its_colour():
    words = table(
        ("Name", TEXT, "ABC"), ("Status", TEXT, ["fine", Red("breach"), "fine"]), ("N", COUNT, [1, 2, 3])
    )
    (one,) = lay_out(Report([Sheet("Limits", "Limits", tables=[words])]))
    (marked,) = [span.area for span in one.spans if span.style.fill == page.MARKS[Red][1]]
    block = one.blocks[-1]
    assert (marked.height, block.rows[marked.top - block.area.top][marked.left - 1]) == (1, "breach")


def test_only_amounts_are_shown_in_multiples():
    assert render(1_234_567.0, in_multiples(money(1e6), 1)) == "1,234.6 k"
    assert render(1_234_567.0, in_multiples(MONEY, 2)) == "1.23 m"
    assert money([np.inf, np.nan, 12.0]) == "#,##0.00"  # few paths leave a VaR's upper bound infinite
    assert render(1_234_567, in_multiples(COUNT, 2)) == "1,234,567"


@pytest.mark.parametrize("seed", range(5))
def test_a_histogram_has_round_bins_and_its_marks_stand_where_they_are(seed):
    rng = np.random.default_rng(seed)
    sample = rng.standard_t(5, 2000) * 10 ** rng.uniform(-3, 8)
    var = float(np.quantile(sample, 0.99))
    chart = histogram("Loss", "Loss", sample, MONEY, ("VaR", var))
    middles, shares = np.array(chart.table.rows).T
    width = middles[1] - middles[0]
    assert f"{width:.3e}"[:5] in ("1.000", "2.000", "5.000") and shares.sum() == pytest.approx(1)
    assert middles / width % 1 == pytest.approx(0.5)
    assert [row[0] for row in plotted(chart).table.rows if row[2] is not None] == [var, var]


def test_a_limit_is_drawn_as_a_step():
    profile = table(
        ("Time", YEARS, [1.0, 2.0, 3.0]), ("PFE", MONEY, [4.0, 5.0, 6.0]), ("Limit", MONEY, [9.0, 9.0, 7.0])
    )
    drawn = plotted(Chart("PFE", "line", profile, "Time", ["PFE", "Limit"], limits=["Limit"]))
    assert drawn.table.rows == ((1, 4, 9), (2, 5, 9), (2, 5, 7), (3, 6, 7))


@pytest.mark.parametrize("seed", range(5))
def test_each_bar_of_a_waterfall_spans_its_step(seed):
    steps = np.random.default_rng(seed).normal(size=6)
    labels = ["Start", *"abcde", "End"]
    moves = table(("Step", TEXT, labels), ("Change", MONEY, [*steps, steps.sum()]))
    drawn = plotted(Chart("Moves", "waterfall", moves, "Step", ["Change"], totals=["Start", "End"]))
    levels = np.cumsum(steps)
    for (_, lift, *seen), before, after in zip(drawn.table.rows[1:-1], levels, levels[1:], strict=False):
        parts = [part for part in seen if part is not None]
        ends = [lift + sum(p for p in parts if p < 0), lift + sum(p for p in parts if p > 0)]
        assert ends == pytest.approx(sorted((before, after)))


@pytest.fixture
def book(tmp_path):
    settings = {"valuation_date": datetime.date(2025, 12, 31), "currency": "GBP", "amounts_in": "thousands"}
    return filled(
        "rate_shocks_var", tmp_path / "book.xlsx", settings, positions=POSITIONS, curve=CURVE, **EMPTY
    )


def test_results_open_on_one_page_that_says_its_date_and_currency_and_links_to_the_rest(book):
    assert shell("run", book, "--set", "studies=IRRBB tests, position_flows")[0] == 0
    results = openpyxl.load_workbook(book.with_name("book_results.xlsx"))
    summary = results.active
    assert (summary.title, summary.page_setup.orientation, summary.page_setup.fitToHeight or 1) == (
        "Summary",
        "landscape",
        1,
    )
    for sheet in results.worksheets[:-1]:
        assert all(word in sheet["B2"].value for word in ("2025-12-31", "GBP", "thousands")), sheet.title
    links = [cell.hyperlink.location for row in summary.iter_rows() for cell in row if cell.hyperlink]
    assert links == [f"'{name}'!$A$1" for name in results.sheetnames[1:]]
    recorded = [name for name in results.defined_names if name.endswith("_record_inputs")]
    assert [next(results.defined_names[name].destinations)[0] for name in recorded] == ["Record"] * 2


def test_a_study_that_the_workbook_lacks_is_refused_with_those_that_it_has(book):
    status, _, err = shell("run", book, "--set", "studies=irbb")
    assert status == 2 and "no study irbb" in err and "irrbb" in err


def test_check_says_when_the_results_are_older_than_the_inputs(book):
    shell("run", book, "--study", "irrbb", "--set", "regime=d368")
    assert "older" not in shell("check", book)[1]
    opened = openpyxl.load_workbook(book)
    opened["Curve"].cell(5, 2, 2.6)
    opened.save(book)
    assert "IRRBB tests is older than its inputs, changed since: curve." in shell("check", book)[1]
