import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests.jobs.committee.support import (
    DECEMBER,
    NOVEMBER,
    bond,
    closed,
    every_kind,
    flat,
    packed,
    rows,
    shock_table,
)
from tests.product.surface import QUICK
from tests.support import refusal, shell, table
from xlratesuite.excel.template_writer import write_template
from xlratesuite.excel.templates import alm_committee, euro_bank
from xlratesuite.excel.udfs import IRRBB_TESTS, NPV_VAR
from xlratesuite.jobs.report import Amber, Green, Red
from xlratesuite.risk.appetite import Limit

BOOK = rows(bond("Z", "5Y"))
HEADER = ["measure", "amber", "red"]


@pytest.mark.parametrize(
    ("value", "light"), [(0.12, "green"), (0.1200001, "amber"), (0.15, "amber"), (0.151, "red")]
)
def test_a_level_may_be_reached_but_not_passed(value, light):
    for nudged in (value, np.nextafter(value, 1)):
        assert Limit("eve_ratio", 0.8 * 0.15, 0.15).light(nudged) == light


def test_the_summary_totals_the_book_in_the_reporting_currency(tmp_path):
    tables = every_kind(annuity={"balance": 450}, stepped={"balance": 500})
    report = packed(tmp_path, DECEMBER, tables.pop("positions"), settings="currency=EUR", **tables)
    totals = {figure.label: figure.value for figure in report.highlights.figures}
    assert totals["Total assets"] == pytest.approx(450 + 3 * 500 + 500 / 1.08 + 100)
    assert totals["Total liabilities"] == 500 + 900 + 400
    assert totals["Total derivatives"] == 500 + 500 + 90


def test_limits_stand_beside_last_months_values(tmp_path):
    closed(tmp_path, NOVEMBER, rows(bond("Z", "5Y", 500)))
    tests = dict(IRRBB_TESTS(BOOK, flat(0.03), 300, f"regime=eu; valuation_date={DECEMBER}"))
    var = dict(NPV_VAR(BOOK, flat(0.03), shock_table(1), "level=0.95"))["var"]
    limits = [HEADER, ["eve_ratio", None, "15%"], ["VaR", None, var], ["EVE loss, parallel up", 90, 100]]
    report = packed(tmp_path, DECEMBER, BOOK, limits=limits)
    found, values = table(report, "Limits"), np.array([tests["eve_ratio"], var, tests["eve_parallel_up"]])
    assert found["Value"] == pytest.approx(values) and found["Last month"] == pytest.approx(values / 2)
    assert found["Use of limit"] == pytest.approx(values / [0.15, var, 100])
    assert found["Amber"] == pytest.approx([0.12, 0.8 * var, 90])
    assert [(one, type(one)) for one in found["Status"]] == [("red", Red), ("amber", Amber), ("green", Green)]
    assert report.warnings[0] == "Above the red level of its limit: EVE loss over Tier 1."


def test_every_figure_of_the_formulas_is_a_measure(tmp_path):
    own = [["scenario", "tenor", "shock"], ["Twist", "2Y", 0.01], ["Twist", "10Y", -0.005]]
    found = table(packed(tmp_path, DECEMBER, BOOK, scenarios=own), "Measures")
    measures = dict(zip(found["Label"], found["Value"], strict=True))
    given = [
        *IRRBB_TESTS(BOOK, flat(0.03), 300, f"regime=eu; valuation_date={DECEMBER}"),
        *NPV_VAR(BOOK, flat(0.03), shock_table(1), "level=0.95"),
    ]
    figures = {
        label: one for label, one in given if isinstance(one, float) and label not in ("level", "paths")
    }
    assert {label: measures[label] for label in figures} == pytest.approx(figures)
    limits = [HEADER, *([label, None, 1] for label in measures)]
    assert (
        table(packed(tmp_path, DECEMBER, BOOK, scenarios=own, limits=limits), "Limits")["Value"]
        == found["Value"]
    )
    assert found["Value"][found["Measure"].index("EVE loss, Twist")] == pytest.approx(18.62, abs=0.005)


def test_a_short_position_uses_its_dv01_limit(tmp_path):
    report = packed(
        tmp_path, DECEMBER, rows(bond("Z", "5Y", direction="liability")), limits=[HEADER, ["dv01", None, 0.4]]
    )
    found = table(report, "Limits")
    assert (found["Value"], found["Status"]) == ([pytest.approx(-0.43035, abs=1e-5)], ["red"])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["eve_ration", None, 0.15], "Did you mean eve_ratio? The measures are: eve_loss, eve_ratio, "),
        (["npv", None, 5], "has a limit already"),
        (["var", 9, 5], "amber is above red"),
        (["var", 4, None], "needs its red"),
        (["var", None, -5], "a loss is positive"),
        (["var", None, "5%"], "this measure is an amount"),
        (["eve_ratio", None, 15], "Write 15% or 0.15"),
    ],
)
def test_a_faulty_limit_is_named_by_its_cell(tmp_path, row, words):
    message = refusal(lambda: packed(tmp_path, DECEMBER, BOOK, limits=[HEADER, ["npv", None, 2000], row]))
    assert words in message and re.match("limits, cell [ABC]3 ", message)


def test_irrbb1_reverses_the_signs_beside_the_last_period(tmp_path):
    def book(size):
        sight = {"type": "deposit", "balance": size, "rate": 0, "category": "retail_other", "core_share": 0.6}
        return rows(
            bond("L", "5Y", size, type="floating", frequency=12), {"id": "D", "core_life": "4Y"} | sight
        )

    first = table(packed(tmp_path, NOVEMBER, book(500)), "IRRBB1")
    assert first["EVE, last period"] == first["NII, last period"] == [None] * 6
    closed(tmp_path, NOVEMBER, book(500))
    found = table(packed(tmp_path, DECEMBER, book(1000)), "IRRBB1")
    tests = dict(IRRBB_TESTS(book(1000), flat(0.03), 300, f"regime=eu; valuation_date={DECEMBER}"))
    names = ["parallel_up", "parallel_down", "steepener", "flattener", "short_up", "short_down"]
    losses = [tests[f"eve_{name}"] for name in names]
    assert found["EVE, current period"] == pytest.approx([-max(loss, loss / 2) for loss in losses])
    assert found["NII, current period"][1:] == [pytest.approx(-20.03, abs=0.005), *[None] * 4]
    for name in ("EVE", "NII"):
        assert found[f"{name}, last period"] == first[f"{name}, current period"]


def test_irrbb1_weights_a_gain_however_many_currencies_there_are(tmp_path):
    asset = bond("A", "5Y", type="fixed", rate=0.03, currency="EUR")
    dollars = [["currency", "fx_rate", "tenor", "rate"], ["USD", 1, "40Y", 0.03]]
    both = rows(asset, asset | {"id": "B", "currency": "USD", "notional": 0.01})
    closed(tmp_path, NOVEMBER, both, None, "slotting=exact; currency=EUR", currencies=dollars)
    irrbb1 = table(packed(tmp_path, DECEMBER, rows(asset), None, "slotting=exact"), "IRRBB1")
    parallel_down = [irrbb1[f"EVE, {period} period"][1] for period in ("current", "last")]
    assert parallel_down == pytest.approx([49.45, 49.45], abs=0.01)


def test_under_basel_irrbb1_shows_one_currencys_gain_with_its_sign(tmp_path):
    asset = rows(bond("A", "5Y", type="fixed", rate=0.03, currency="EUR"))
    irrbb1 = table(packed(tmp_path, DECEMBER, asset, None, "slotting=exact", regime="d578"), "IRRBB1")
    times = np.arange(1, 6)
    flows = np.array([30, 30, 30, 30, 1030])
    fallen = 0.03 - 0.0225  # by this regime's shock for the euro
    gain = flows @ (np.exp(-fallen * times) - np.exp(-0.03 * times))
    assert irrbb1["EVE, current period"][1] == pytest.approx(gain)


def summary(report):
    return {figure.label: figure for figure in report.highlights.figures}


def test_the_hedge_aims_at_the_amber_level_unless_it_has_its_own(tmp_path):
    limits = [HEADER, ["var_ratio", "10%", "20%"]]
    for settings, limit in (("", 30), ("hedge_limit=50", 50)):
        after = summary(packed(tmp_path, DECEMBER, BOOK, None, settings, limits=limits))[
            "VaR after the hedge"
        ]
        assert after.limit == pytest.approx(limit) and 0.99 * limit < after.value <= limit


def test_a_hedge_that_cannot_meet_its_limit_leaves_the_pack_whole(tmp_path):
    report = packed(tmp_path, DECEMBER, BOOK, None, "hedge_limit=0.01; hedge_tenors=30Y")
    least = summary(report)["Least VaR reached"]
    assert least.status == "not met" and least.value > 0.01 and "The least reached is" in report.warnings[0]
    assert len(report.sheets) == 9


def test_the_samples_books_balance():
    for today in (alm_committee.MONTH_BEFORE, euro_bank.LAST_DAY):
        reserves = float(euro_bank.deposits(today)[-1][4].replace(" ", "").replace(",", "."))
        assert 0.3 < reserves / euro_bank.TIER1 < 1


def test_two_months_of_the_sample_from_the_shell(tmp_path):
    quick = [word for one in QUICK["alm_committee"] for word in ("--set", one)]
    november, december, results = (tmp_path / f"{name}.xlsx" for name in ("nov", "dec", "dec_results"))
    write_template(alm_committee.template_on(alm_committee.MONTH_BEFORE), november)
    status, out, err = shell("run", november, "--study", "close_month", *quick)
    assert status == 0 and "alm_close_2025-11-30.npz" in out.split("Saved ")[1], err
    shell("new", "alm_committee", december)
    assert shell("run", december, *quick)[0] == 0
    assert [path.name for path in tmp_path.glob("*.npz")] == ["alm_close_2025-11-30.npz"]

    saved = openpyxl.load_workbook(results, read_only=True)
    assert len(saved.sheetnames) <= 12
    cells = [cell for row in saved["Summary"].values for cell in row]
    assert [cells.count(word) for word in ("green", "amber", "red", "met")] == [3, 1, 0, 1]
    assert any(str(cell).startswith("Changes since last month") for cell in cells)
    status, out, _ = shell("verify", december, results)
    assert status == 0 and "committee_pack: reproduced (" in out, out

    (tmp_path / "alm_close_2025-11-30.npz").unlink()
    status, out, _ = shell("verify", december, results)
    assert status == 1 and "input last_month differs from the one recorded" in out


def test_a_sheet_that_the_mapping_no_longer_names_is_told(tmp_path):
    small = replace(alm_committee.TEMPLATE, mapping=())
    sheets = [replace(small.sheets[0], sample=BOOK.copy), *small.sheets[1:]]
    extracts = [
        replace(one, sample=table.copy) for one, table in zip(small.extracts, (BOOK, BOOK[:1]), strict=True)
    ]
    write_template(replace(small, sheets=sheets, extracts=extracts), tmp_path / "book.xlsx")
    status, out, err = shell("check", tmp_path / "book.xlsx")
    assert status == 0 and "The sheet Deposits holds rows that are NOT in" in out and "Treasury" not in out, (
        err
    )


def test_the_samples_mapping_on_another_extract_is_named(tmp_path):
    sheets = [replace(alm_committee.TEMPLATE.sheets[0], sample=BOOK.copy), *alm_committee.TEMPLATE.sheets[1:]]
    write_template(replace(alm_committee.TEMPLATE, sheets=sheets), tmp_path / "book.xlsx")
    status, _, err = shell("check", tmp_path / "book.xlsx")
    assert status == 2 and "has no column headed 'Account no', which the mapping gives as id" in err
