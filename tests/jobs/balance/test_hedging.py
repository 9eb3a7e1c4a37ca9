"""Key rates, the positions' gaps and the hedge proposal, as formulas and as buttons."""

import datetime
import math
import re

import numpy as np
import pytest

from tests.jobs.balance.test_supervisory import (
    DEPOSIT,
    EU,
    FLAT,
    LIVRET,
    MORTGAGE,
    ON_LIVRET,
    REAL,
    ZERO,
    book,
    other,
)
from tests.jobs.shocks.test_functions import INFLATION, NOMINAL, PLAIN, QUICK
from tests.support import filled, headline, refusal, run, table
from xlratesuite.excel import udfs
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

BOND = {"type": "fixed", "rate": 0.04, "maturity": "7Y"}
SHOCKS = [
    ["nominal 2Y", "nominal 10Y", "inflation 10Y"],
    *([i / 1000, (i + j) / 1000, j / 2000] for i in range(-20, 20) for j in range(-5, 5)),
]
HEADER = ["id", "type", "direction", "notional", "maturity", "rate", "fixed_frequency", "float_frequency"]
MARKET = [
    ["curve", "tenor", "rate"],
    *(
        [name, tenor, rate + step]
        for name, rate in (("ESTR", 0.02), ("EURIBOR 6M", 0.023), ("SOFR", 0.04))
        for tenor, step in (("1Y", 0), ("10Y", 0.007), ("30Y", 0.005))
    ),
    ["EURUSD", "spot", 1.1],
]
DATED = "valuation_date=2025-12-31"
BANK = book(
    {**BOND, "notional": 4000, "maturity": datetime.date(2037, 3, 15), "amortisation": "annuity"},
    {"type": "floating", "maturity": "8Y", "index": "EURIBOR 6M", "cap": 0.026, "fixing": 0.022},
    {"type": "swap", "direction": "receiver", "maturity": "5Y", "rate": 0.03, "index": "EURIBOR 6M"},
    {"type": "inflation", "maturity": "9Y", "rate": 0.01, "index_ratio": 1.1},
    {**BOND, "currency": "USD", "direction": "liability", "notional": 500},
    {**BOND, "callable_from": "3Y", "rate": 0.05},
    {**DEPOSIT, "rate": 0.005},
    LIVRET,
    ON_LIVRET | {"fixing": 0.02},
    MORTGAGE,
)


def records(rows):
    header = [name for name in rows[0] if not name.startswith("Note")]
    return [dict(zip(header, row, strict=False)) for row in rows[1:]]


def column(rows, name):
    return np.array([row[name] for row in records(rows)])


def together(positions, swaps):
    return book(*records(positions), *records(swaps))


def test_a_bonds_key_rates_are_its_flows_shared_between_the_keys():
    rows = udfs.KEY_RATES(book({**BOND, "notional": 1e6, "maturity": "4Y"}), FLAT)
    assert rows[0] == ["tenor", "dv01"]
    assert list(column(rows, "tenor")) == [0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30]
    one, two, three = (4e4 * math.exp(-0.03 * t) * math.sinh(t / 1e4) for t in (1, 2, 3))
    half = 1.04e6 * math.exp(-0.12) * math.sinh(2e-4)
    assert column(rows, "dv01") == pytest.approx([0, 0, one, two, three + half, half, *[0] * 5], abs=1e-8)
    assert np.count_nonzero(column(rows, "dv01")) == 4


def test_key_rates_are_those_of_bumped_curves_for_every_product():
    def value(bump):
        def moved(rows):
            return [
                [*row[:-1], row[-1] + bump * (row[-2][-1] == "Y")] if k else row for k, row in enumerate(rows)
            ]

        real = [[tenor, rate + bump] for tenor, rate in REAL]
        options = f"{DATED}; livret_rounding=0; recent_overnight=0.02; recent_inflation=0.01"
        return column(udfs.NPV_POSITIONS(BANK, moved(MARKET), options, real), "value").sum()

    options = f"{DATED}; recent_overnight=0.02; recent_inflation=0.01"
    keys = column(udfs.KEY_RATES(BANK, MARKET, options, REAL), "dv01")
    (parallel,) = column(udfs.KEY_RATES(BANK, MARKET, f"{options}; tenors=5Y", REAL), "dv01")
    assert parallel == pytest.approx((value(-1e-4) - value(1e-4)) / 2, rel=1e-8)
    assert keys.sum() == pytest.approx(parallel, rel=1e-5)


def test_the_gaps_of_a_loan_and_a_swap():
    swap = {"type": "swap", "direction": "payer", "notional": 400, "maturity": "2Y", "rate": 0.03}
    positions = book(
        {**BOND, "maturity": "4Y", "amortisation": "linear"}, swap, {**ZERO, "direction": "liability"}
    )
    gaps = udfs.POSITION_GAPS(positions[:3], FLAT)
    fixed = dict(zip(column(gaps, "tenor"), column(gaps, "fixed"), strict=True))
    assert [fixed[year] for year in range(5)] == pytest.approx([600, 350, 500, 250, 0])
    flows = {
        row.pop("bucket"): list(row.values())
        for row in records(udfs.POSITION_GAPS(positions, FLAT, "view=repricing"))
    }
    assert len(flows) == 19
    assert flows["O/N"] == pytest.approx([0, 0, 400, 400, 400])
    assert flows["2Y"] == pytest.approx([280, 0, -412, -132, 546])
    assert flows["5Y"] == pytest.approx([0, -1000, 0, -1000, 76])


def test_gaps_say_what_they_leave_out_and_still_serve_a_gap_var():
    gaps = udfs.POSITION_GAPS(BANK, MARKET, DATED, REAL)
    assert all(word in gaps[0][-1] for word in ("a cap", "a call", "USD"))
    plain = [row[:4] for row in gaps]
    assert (
        dict(udfs.GAP_VAR(gaps, FLAT, REAL, SHOCKS))["var"]
        == dict(udfs.GAP_VAR(plain, FLAT, REAL, SHOCKS))["var"]
        > 0
    )


def test_two_payers_hedge_a_seven_year_bond():
    swaps = udfs.HEDGE_PROPOSAL(book(BOND), FLAT, SHOCKS, "limit=5; level=0.95; tenors=10Y, 5Y")
    assert swaps[0] == HEADER
    assert [(row[2], round(row[3]), row[4]) for row in swaps[1:]] == [
        ("payer", 513, "5Y"),
        ("payer", 468, "10Y"),
    ]
    assert column(swaps, "rate") == pytest.approx(math.expm1(0.03), rel=1e-13)
    hedged = together(book(BOND), swaps)
    assert 4.999 < dict(udfs.NPV_VAR(hedged, FLAT, SHOCKS, "level=0.95"))["var"] <= 5
    assert udfs.HEDGE_PROPOSAL(hedged, FLAT, SHOCKS, "limit=5; level=0.95") == [HEADER]
    more = udfs.HEDGE_PROPOSAL(hedged, FLAT, SHOCKS, "limit=4; level=0.95; tenors=5Y, 10Y")
    assert dict(udfs.NPV_VAR(together(hedged, more), FLAT, SHOCKS, "level=0.95"))["var"] <= 4


@pytest.mark.parametrize(
    ("measure", "label"), [("var", "var"), ("es", "expected_shortfall"), ("eve", "eve_loss")]
)
def test_a_banks_hedge_does_what_it_says_on_a_market(measure, label):
    rules = f"{DATED}; {EU}; option_vol=0.008"

    def proposal(view):
        return udfs.HEDGE_PROPOSAL(
            BANK, MARKET, SHOCKS, f"{rules}; measure={measure}; limit=150; view={view}", REAL
        )

    def figures(positions):
        found = dict(udfs.NPV_VAR(positions, MARKET, SHOCKS, DATED, REAL))
        found |= dict(udfs.IRRBB_TESTS(positions, MARKET, 1, rules, REAL))
        found["nii_base"] = udfs.NII_PROJECTION(positions, MARKET, f"{rules}; horizon=1", REAL)[1][1]
        return found | {"dv01": udfs.KEY_RATES(positions, MARKET, f"{DATED}; tenors=1Y", REAL)[1][1]}

    hedged = together(BANK, proposal("swaps"))
    before, after = figures(BANK), figures(hedged)
    assert 149.9 < after[label] <= 150 < before[label]
    assert after["npv"] == pytest.approx(before["npv"], abs=1e-9)
    for row in records(proposal("effects")):
        assert (row["before"], row["after"]) == pytest.approx((before[row["measure"]], after[row["measure"]]))
    keys = column(udfs.KEY_RATES(hedged, MARKET, DATED, REAL), "dv01")
    assert column(proposal("key_rates"), "after") == pytest.approx(keys, abs=1e-10)
    frontier = proposal("frontier")
    assert (np.diff(column(frontier, "notional")) < 0).all()
    assert column(frontier, "limit")[-1] == pytest.approx(before[label])


@pytest.mark.parametrize("euros", [[ZERO], []])
def test_other_currencies_gains_count_as_in_the_tests(euros):
    positions = book(*euros, {**ZERO, "currency": "DKK", "direction": "liability", "notional": 500})
    rules, kroner = f"{EU}; currency=EUR", other("DKK", 1)
    swaps = udfs.HEDGE_PROPOSAL(positions, FLAT, None, f"{rules}; measure=eve; limit=15", currencies=kroner)
    after = dict(udfs.IRRBB_TESTS(together(positions, swaps), FLAT, 1, rules, currencies=kroner))
    assert 14.999 < after["eve_loss"] <= 15


def test_swaps_name_a_currency_that_only_the_positions_gave():
    dollars = book({**BOND, "currency": "USD"})
    swaps = udfs.HEDGE_PROPOSAL(dollars, MARKET, SHOCKS, "limit=20")
    assert set(column(swaps, "currency")) == {"USD"}
    assert 19.9 < dict(udfs.NPV_VAR(together(dollars, swaps), MARKET, SHOCKS))["var"] <= 20


def test_costs_follow_their_tenors():
    def tenors(options):
        return list(column(udfs.HEDGE_PROPOSAL(book(BOND), FLAT, SHOCKS, f"limit=80; {options}"), "maturity"))

    assert (tenors("tenors=10Y, 5Y"), tenors("tenors=10Y, 5Y; costs=9, 1")) == (["10Y"], ["5Y"])
    short = [["1Y", 0.03], ["10Y", 0.03]]
    assert udfs.HEDGE_PROPOSAL(book(BOND), short, SHOCKS, "limit=80")[1][4] == "10Y"


@pytest.mark.parametrize("measure", ["var", "es", "eve"])
def test_a_limit_out_of_reach_is_refused_with_one_that_is_not(measure):
    options = f"measure={measure}; tenors=2Y; limit="
    message = refusal(udfs.HEDGE_PROPOSAL, book(BOND), FLAT, SHOCKS, f"{options}1")
    least = re.search(r"least reached is ([\d.]+\d)", message)[1]
    assert len(udfs.HEDGE_PROPOSAL(book(BOND), FLAT, SHOCKS, options + least)) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "limit: is needed"),
        ("limit=-1", "at least 0"),
        ("limit=5; tenors=5Y, 60M", "5Y twice"),
        ("limit=5; tenors=40Y", "40Y is past the curve"),
        ("limit=5; tenors=5Y, 10Y; costs=1", "one for each of the tenors: 5Y, 10Y"),
        ("limit=5; tenors=5Y; costs=0", "above 0"),
    ],
)
def test_faulty_options_are_named(options, words):
    assert words in refusal(udfs.HEDGE_PROPOSAL, book(BOND), FLAT, SHOCKS, options)


def test_a_var_needs_shocks():
    assert "needs shocks" in refusal(udfs.HEDGE_PROPOSAL, book(BOND), FLAT, None, "limit=5")


POSITIONS = book(BOND, {**LIVRET, "notional": 300})


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    tables = {"nominal_history": NOMINAL, "inflation_history": INFLATION, "curve": FLAT, "real_curve": REAL}
    path = tmp_path_factory.mktemp("hedging") / "book.xlsx"
    return filled(
        "rate_shocks_var",
        path,
        QUICK | {"valuation_date": datetime.date(2025, 12, 31)},
        gaps=[["tenor", "fixed"]],
        positions=POSITIONS,
        **tables,
    )


def test_the_buttons_give_the_formulas_figures(workbook):
    keys = table(run(workbook, "key_rates", "key_tenors=2Y, 10Y"), "Key rates")
    assert keys["DV01"] == pytest.approx(
        column(udfs.KEY_RATES(POSITIONS, FLAT, f"{DATED}; tenors=2Y, 10Y", REAL), "dv01")
    )
    flows = table(run(workbook, "position_gaps"), "Repricing flows")
    assert flows["Net"] == pytest.approx(
        column(udfs.POSITION_GAPS(POSITIONS, FLAT, f"{DATED}; view=repricing", REAL), "net")
    )
    shocks = udfs.SHOCKS_SIMULATE(NOMINAL, INFLATION, f"{PLAIN}; dependence=monthly")
    limit = 0.6 * dict(udfs.NPV_VAR(POSITIONS, FLAT, shocks, DATED, REAL))["var"]
    swaps = table(run(workbook, "hedge", f"hedge_limit={limit}"), "Proposed swaps")
    formula = udfs.HEDGE_PROPOSAL(POSITIONS, FLAT, shocks, f"{DATED}; limit={limit}", REAL)
    assert swaps["notional"] == pytest.approx(column(formula, "notional"))
    refused = run(workbook, "hedge", "hedge_limit=0.01; hedge_tenors=2Y")
    assert (headline(refused)["Hedge"], headline(refused)["Hedge notional"]) == ("refused", 0)
    assert any("least reached" in warning for warning in refused.warnings)


def test_with_no_gaps_the_gap_var_takes_the_positions(workbook):
    assert "gap_var" in [study.name for study in read_book(SavedBook(workbook), ()).planned()]
    report, gaps = run(workbook, "gap_var"), udfs.POSITION_GAPS(POSITIONS, FLAT, DATED, REAL)
    shocks = udfs.SHOCKS_SIMULATE(NOMINAL, INFLATION, f"{PLAIN}; dependence=monthly")
    chain = dict(udfs.GAP_VAR(gaps, FLAT, REAL, shocks))
    assert headline(report)["VaR"] == pytest.approx(chain["var"], rel=1e-9)
    assert any("those of the positions" in warning for warning in report.warnings)
    assert "positions" in table(report, "Inputs")["Input"]
