from dataclasses import replace

import pytest

from xlratesuite.errors import InputError
from xlratesuite.excel import udfs
from xlratesuite.excel.template import templates
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.results import render
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

QUICK = ("paths=200", "step=2Y", "starts=2", "max_maturity=10")
OPTIONS = "paths=200; step=2Y; fx_vol=EURUSD: 8%; valuation_date=2025-12-31"
GIVEN = [["a", "b", "sigma", "eta", "rho"], [0.8, 0.03, 0.01, 0.0095, -0.7]]


@pytest.fixture(scope="module")
def sample():
    return read_book(SavedBook(templates()["counterparty_exposure"].path), QUICK)


def changed(book, *settings, **tables):
    tables = {name: Cells.of(name, rows) for name, rows in tables.items()}
    return replace(book, tables={**book.tables, **tables}, overrides=(*book.overrides, *settings))


def figures(report):
    return {figure.label: figure.value for figure in report.headline}


def column(report, sheet, title, label):
    (table,) = [
        table for one in report.sheets if one.name == sheet for table in one.tables if table.title == title
    ]
    return [row[table.index(label)] for row in table.rows]


def test_every_sheet_adds_up_to_the_headline(sample):
    report = sample.run("exposure")
    for place in (
        ("Exposure", "Counterparties", "CVA"),
        ("CVA", "CVA by period", "CVA"),
        ("By trade", "Trades", "CVA contribution"),
    ):
        assert sum(column(report, *place)) == pytest.approx(figures(report)["CVA"])
    gross, netted, final = (
        max(column(report, "Exposure", "Profile of the book", label))
        for label in ("Gross PFE", "Netted PFE", "PFE after collateral")
    )
    assert gross > netted > final == figures(report)["Peak PFE"]
    assert {"active", "passive", "none"} == set(column(report, "Limit use", "Limits", "Breach"))


def test_a_date_and_its_eve_read_apart(sample):
    (profile,) = [one for one in sample.run("exposure").sheets[0].tables if one.title.startswith("Profile")]
    dates, years = ([render(row[k], profile.columns[k].format) for row in profile.rows] for k in (0, 1))
    assert {("2027-12-30", "1.997"), ("2027-12-31", "2.000")} <= set(zip(dates, years, strict=True))
    assert len(set(dates)) == len(set(years)) == len(dates)


def test_the_button_and_the_formulas_give_the_same_digits(sample):
    book = changed(
        sample,
        params=GIVEN,
        limits=None,
        stock_prices=None,
        equities=[["name", "spot", "vol"], *([f"Share {k}", 80, 0.3] for k in "ABC")],
    )
    report, (trades, curve, credit, *rest) = (
        book.run("exposure"),
        (book.tables[name] for name in ("trades", "curve", "credit", "netting_sets", "equities")),
    )
    _, *rows = udfs.EXPOSURE_PROFILE(trades, curve, GIVEN, OPTIONS, *rest)
    assert [row[3] for row in rows] == column(
        report, "Exposure", "Profile of the book", "PFE after collateral"
    )
    assert udfs.CVA_ESTIMATE(trades, curve, GIVEN, credit, OPTIONS, *rest)[0][1] == figures(report)["CVA"]


def test_real_world_scenarios_move_the_profiles_and_leave_the_cva(sample):
    neutral, real = (
        figures(changed(sample, f"scenarios={kind}", "by_trade=no", params=GIVEN).run("exposure"))
        for kind in ("risk_neutral", "real_world")
    )
    assert (real["CVA"], real["Exposure today"]) == pytest.approx(
        (neutral["CVA"], neutral["Exposure today"]), rel=2e-3
    )
    assert real["Peak PFE"] != pytest.approx(neutral["Peak PFE"], rel=0.01)


def test_trades_a_curve_and_parameters_are_enough(sample):
    empty = dict.fromkeys(set(sample.tables) - {"curve"})
    trades = [["id", "type", "counterparty", "notional", "maturity"], ["B1", "zero_coupon", "A", 1.5, "3Y"]]
    book = changed(sample, **empty | {"trades": trades, "params": GIVEN})
    found = figures(replace(book, settings=Cells.of("settings", None)).run("exposure"))
    assert found["CVA"] is found["Limit breaches"] is None
    assert 1.3 < found["Exposure today"] < found["Peak PFE"] < 1.55


def test_the_sensitivity_starts_from_the_headline_cva(sample):
    trades = [list(row) for row in sample.tables["trades"].rows[:4]]
    book = changed(sample, "step=5Y", "by_trade=no", trades=trades)
    report = book.run("cva_sensitivity")
    found, variants = figures(report), column(report, "CVA sensitivity", "CVA by variant", "Variant")
    assert found["CVA as calibrated"] == figures(book.run("exposure"))["CVA"]
    assert found["Lowest CVA"] < found["CVA as calibrated"] < found["Highest CVA"]
    assert {"model: hull_white", "pricer: schrager_pelsser", "basket: diagonal"} < set(variants)


def test_the_model_buttons_find_how_the_sample_was_made(sample):
    assert figures(sample.run("rate_model"))["Variance explained"] > 0.999
    assert column(
        sample.run("equity_model"), "Equity model", "Shares", "Specific volatility"
    ) == pytest.approx([0.18, 0.26, 0.14], rel=0.1)


def test_faults_between_tables_and_settings_come_together(sample):
    with pytest.raises(InputError) as caught:
        changed(sample, "own_name=Nobody", "scenarios=real_world", rate_history=None, vols=None).run(
            "exposure"
        )
    assert len(caught.value.problems) == 3
    for words in ("Nobody has no credit curve", "needs a history of rates", "give the G2++ parameters"):
        assert words in str(caught.value)


def test_each_currency_is_calibrated_to_its_own_grid_or_borrows_one_with_a_warning(sample):
    rows, quick = [list(row) for row in sample.tables["vols"].rows], ("paths=10", "step=5Y", "by_trade=no")
    euro = [row[1:] for row in rows if row[0] != "USD"]
    both, single = (changed(sample, *quick, credit=None, vols=vols) for vols in (rows, euro))
    both, single = (
        replace(one, settings=Cells.of("settings", "fx_vol=0.08")).run("exposure") for one in (both, single)
    )
    own, lent = (column(report, "Exposure", "Models", "eta") for report in (both, single))
    assert own[1] / own[0] == pytest.approx(1.15, rel=0.05)
    assert lent == [own[0]] * 2
    assert any("USD has no G2++" in warning for warning in set(single.warnings) - set(both.warnings))
