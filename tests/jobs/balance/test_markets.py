"""The balance sheet on a market of several curves, and on a book too large for a sheet."""

import datetime
import math

import numpy as np
import pytest

from tests.jobs.balance.test_functions import BOND, FLAT, HEADER, REAL, SHOCKS
from tests.pricing.test_indices import PILLARS, ZEROS
from tests.support import filled, headline, refusal, run, table
from xlratesuite.excel import udfs
from xlratesuite.excel.templates import savings_bank as bank
from xlratesuite.jobs.balance import grouping

TODAY = "valuation_date=2025-06-16"
MARKET = [
    ["curve", "tenor", "rate (%)"],
    *(
        [name, f"{tenor:g}Y", rate]
        for name in ("ESTR", "EURIBOR 6M", "SOFR")
        for tenor, rate in zip(PILLARS, ZEROS[name], strict=True)
    ),
]
SWAPS = [
    ["id", "type", "direction", "index", "notional", "start", "maturity", "rate", "fixing"],
    ["A", "swap", "payer", "EURIBOR 6M", 1e7, "2023-09-20", "2033-09-20", 0.02, 0.024],
    ["B", "swap", "receiver", "ESTR", 1e7, "2023-09-20", "2030-09-20", 0.03, 0.028],
    ["C", "swap", "payer", "SOFR", 1e7, "2025-06-18", "2035-06-18", 0.035, None],
]


def test_swaps_that_state_no_convention_have_their_values_by_quantlib():
    header, *rows = udfs.NPV_POSITIONS(SWAPS, [*MARKET, ["EURUSD", "spot", 1.25]], TODAY)
    assert header[4:] == ["Note: Results are in EUR. Set currency to choose another."]
    assert [row[2] for row in rows] == pytest.approx([408_283.09, 403_768.96, 260_085.73], abs=0.01)
    assert rows[2][1:4:2] == ["USD", pytest.approx(260_085.73 / 1.25, abs=0.01)]
    assert udfs.NPV_POSITIONS(SWAPS[::3], MARKET, TODAY)[1][3] == pytest.approx(260_085.73, abs=0.01)
    assert "no exchange rate between USD and EUR" in refusal(udfs.NPV_POSITIONS, SWAPS, MARKET, TODAY)


def test_the_option_fixed_frequency_reaches_a_bond():
    bond = [["id", "type", "notional", "maturity", "rate"], ["A", "fixed", 1e6, "5Y", 0.04]]
    assert udfs.NPV_POSITIONS(bond, FLAT, "fixed_frequency=2")[1][3] == pytest.approx(1_045_041.24, abs=0.01)


def test_a_shock_moves_every_curve_of_a_currency():
    up = [MARKET[0], *([name, tenor, rate + 2] for name, tenor, rate in MARKET[1:])]
    today, after = (
        sum(row[3] for row in udfs.NPV_POSITIONS(SWAPS[:3], one, TODAY)[1:]) for one in (MARKET, up)
    )
    tests = dict(udfs.IRRBB_TESTS(SWAPS[:3], MARKET, 1e6, f"{TODAY}; regime=d368; slotting=exact"))
    var = dict(udfs.NPV_VAR(SWAPS[:3], MARKET, [["nominal 1Y"], [0.02], [0.02]], TODAY))["var"]
    assert (tests["eve_parallel_up"], var) == pytest.approx((today - after,) * 2, abs=1e-4)


def test_a_running_overnight_coupon_compounds_the_daily_fixings():
    days = [datetime.date(2025, 6, day) for day in (9, 10, 11, 12, 13)]
    fixings = [["index", "date", "rate"], *(["€STR", day, 0.02] for day in days)]
    loan = [
        ["id", "type", "index", "notional", "start", "maturity"],
        ["A", "floating", "ESTR", 1e6, days[0], "2026-06-09"],
    ]
    value = udfs.NPV_POSITIONS(loan, MARKET, TODAY, None, None, fixings)[1][3]
    assert value == pytest.approx(1e6 * (1 + 0.02 / 360) ** 4 * (1 + 0.06 / 360), abs=1e-6)
    message = refusal(udfs.NPV_POSITIONS, loan, MARKET, TODAY, None, None, fixings[:3] + fixings[4:])
    assert "cell C2" in message and "ESTR on 2025-06-11" in message


def test_an_index_with_no_curve_or_a_short_one_is_told():
    quarterly = [SWAPS[0], [*SWAPS[1][:3], "EURIBOR 3M", *SWAPS[1][4:]]]
    told = " ".join(str(row[1]) for row in udfs.NPV_VAR(quarterly, MARKET, SHOCKS, TODAY))
    assert "EURIBOR 3M projected on the discounting curve" in told
    short = [*MARKET[:5], *MARKET[5:7]]
    assert "past the EURIBOR 6M curve's last tenor, 5Y" in refusal(
        udfs.NPV_POSITIONS, SWAPS[:2], short, TODAY
    )


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (
            {"type": "call", "underlying": "ACME", "quantity": 1, "strike": 9, "notional": None},
            "needs a model",
        ),
        ({"type": "cap", "cap": 0.03, "barrier": 0.05, "barrier_type": "up_out"}, "values a barrier"),
    ],
)
def test_a_term_that_is_not_valued_is_refused_by_row(terms, words):
    row = {"id": "A", "notional": 100, "maturity": "5Y"} | terms
    message = refusal(udfs.NPV_POSITIONS, [list(row), list(row.values())], FLAT)
    assert words in message and "row 2" in message


def test_liabilities_of_both_signs_are_warned_of():
    owed = [
        HEADER,
        *(
            [name, "fixed", "liability", "EUR", size, None, "3Y", 0.04]
            for name, size in (("A", 100), ("B", -40))
        ),
    ]
    assert "liabilities mix" in dict(udfs.NPV_VAR(owed, FLAT, SHOCKS, "level=0.9"))["warnings"]


def test_a_real_curve_of_one_row_is_flat_and_a_bare_header_is_none():
    linker = [HEADER, ["A", "inflation", "asset", "EUR", 100, None, "5Y", 0.0]]
    assert udfs.NPV_POSITIONS(linker, FLAT, None, [["40Y", "1%"]])[1][3] == pytest.approx(
        100 * math.exp(-0.05)
    )
    assert len(udfs.NPV_POSITIONS([HEADER, BOND], FLAT, None, [["tenor", "rate"]])[0]) == 4


def test_no_figure_hangs_on_an_inputs_last_digit():
    def figures(nudge):
        rows = [
            [cell * nudge if type(cell) is float and cell else cell for cell in row]
            for row in bank.positions()
        ]
        found = udfs.IRRBB_TESTS(rows, FLAT, 500, "regime=eu", REAL) + udfs.NPV_VAR(
            rows, FLAT, SHOCKS, None, REAL
        )
        return [row[1] for row in found if isinstance(row[1], float)]

    for nudge in (1 - 2e-16, 1 + 4e-16):
        assert figures(nudge) == pytest.approx(figures(1.0), rel=1e-9)


def test_a_large_book_lists_its_largest_positions_and_still_adds_up(tmp_path, monkeypatch):
    monkeypatch.setattr(grouping, "MAX_SHEET_POSITIONS", 20)
    monkeypatch.setattr(grouping, "_LARGEST", 5)
    loans = [HEADER, *([f"L{size}", *BOND[1:4], size, *BOND[5:]] for size in range(1, 31))]
    report = run(filled("rate_shocks_var", tmp_path / "b.xlsx", {}, positions=loans), "irrbb")
    positions = table(report, "Losses by position")
    assert positions["Position"] == ["L26", "L27", "L28", "L29", "L30", "25 others: fixed"]
    assert np.sum(positions["EVE, parallel up"]) == pytest.approx(headline(report)["EVE loss"])
