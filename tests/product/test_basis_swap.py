"""The basis swap: against QuantLib, against two swaps at one fixed rate, and in SA-CCR."""

import datetime
import math

import numpy as np
import pytest
import QuantLib as ql

from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.capital import inputs as capital
from xlratesuite.jobs.capital import result, sheets
from xlratesuite.jobs.study import Inputs
from xlratesuite.pricing.ageing import aged
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options

TODAY = "valuation_date=2025-06-16"
YEARS = (1, 5, 10, 30)
ZERO_RATES = {
    "ESTR": (1.9, 2.2, 2.5, 2.7),
    "EURIBOR 3M": (2.0, 2.3, 2.6, 2.75),
    "EURIBOR 6M": (2.1, 2.4, 2.7, 2.8),
}
MARKET = [
    ["curve", "tenor", "rate (%)"],
    *(
        [name, f"{n}Y", rate]
        for name, rates in ZERO_RATES.items()
        for n, rate in zip(YEARS, rates, strict=True)
    ),
]
PARAMS = [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.008], ["rho", -0.7]]
SHARED = {"counterparty": "Bank", "netting_set": "ISDA", "notional": 1e7}
FORWARD = {"start": "2025-09-18", "maturity": "2035-09-18"}
SEASONED = {"start": "2023-01-20", "maturity": "2030-01-20"}
# The 6M leg last fixed in January, and the 3M leg in April, two days before the Tuesday after Easter.
FIXINGS = [
    ["index", "date", "rate"],
    ["EURIBOR 6M", "2025-01-16", 0.0264],
    ["EURIBOR 3M", "2025-04-16", 0.0224],
]


def table(*trades):
    rows = [{"id": f"t{n}", **SHARED, **terms} for n, terms in enumerate(trades)]
    header = list(dict.fromkeys(column for row in rows for column in row))
    return [header, *([row.get(column) for column in header] for row in rows)]


def basis(dates=SEASONED, **terms):
    legs = {"index": "EURIBOR 6M", "second_index": "EURIBOR 3M", "second_spread": 0.0015}
    return {"type": "basis_swap", "direction": "long", **dates, **legs, **terms}


def two_swaps(dates=SEASONED):
    swap = {"type": "swap", **dates, "rate": 0.02}
    return (
        swap | {"direction": "payer", "index": "EURIBOR 6M"},
        swap | {"direction": "receiver", "index": "EURIBOR 3M", "spread": 0.0015},
    )


def value(*trades, fixings=FIXINGS):
    return sum(row[3] for row in udfs.NPV_POSITIONS(table(*trades), MARKET, TODAY, fixings=fixings)[1:])


def test_euribor_against_estr_has_quantlib_s_value():
    assert value(basis(FORWARD, second_index="ESTR")) == pytest.approx(42_293.25, abs=0.01)
    assert value(basis(FORWARD, second_index="ESTR", direction="short")) == pytest.approx(
        -42_293.25, abs=0.01
    )


def test_each_leg_of_a_seasoned_swap_finds_its_own_fixing_as_in_quantlib():
    today = ql.Date(16, 6, 2025)

    def curve(name):
        discounts = [math.exp(-rate / 100 * n) for n, rate in zip(YEARS, ZERO_RATES[name], strict=True)]
        dates = [today + 365 * n for n in (0, *YEARS)]
        return ql.YieldTermStructureHandle(ql.DiscountCurve(dates, [1.0, *discounts], ql.Actual365Fixed()))

    def leg(index, fixing, spread):
        index.addFixing(ql.Date(fixing[1], "%Y-%m-%d"), fixing[2])
        rule = ql.ModifiedFollowing
        ends = ql.Date(20, 1, 2023), ql.Date(20, 1, 2030)
        dates = ql.Schedule(*ends, index.tenor(), ql.TARGET(), rule, rule, ql.DateGeneration.Backward, False)
        return ql.CashFlows.npv(ql.IborLeg([1e7], dates, index, spreads=[spread]), curve("ESTR"), False)

    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        received = leg(ql.Euribor6M(curve("EURIBOR 6M")), FIXINGS[1], 0.0)
        paid = leg(ql.Euribor3M(curve("EURIBOR 3M")), FIXINGS[2], 0.0015)
        ql.IndexManager.instance().clearHistories()
    assert value(basis()) == pytest.approx(received - paid, abs=0.01)
    assert value(basis(fixing=0.0264, second_fixing=0.0224), fixings=None) == pytest.approx(value(basis()))


def test_each_missing_fixing_is_asked_for_on_its_own_leg_s_date_and_column():
    told = refusal(udfs.NPV_POSITIONS, table(basis()), MARKET, TODAY)
    assert "EURIBOR 6M on 2025-01-16 is missing. Give it in the column fixing" in told
    assert "EURIBOR 3M on 2025-04-16 is missing. Give it in the column second_fixing" in told


@pytest.mark.parametrize(
    "job",
    [
        lambda trades: udfs.KEY_RATES(trades, MARKET, TODAY, fixings=FIXINGS),
        lambda trades: udfs.NII_PROJECTION(trades, MARKET, TODAY, fixings=FIXINGS),
        lambda trades: udfs.POSITION_GAPS(trades, MARKET, TODAY, fixings=FIXINGS),
        lambda trades: udfs.IRRBB_TESTS(trades, MARKET, 1e6, f"{TODAY}; regime=eu", fixings=FIXINGS),
        lambda trades: udfs.EXPOSURE_PROFILE(trades, MARKET, PARAMS, f"{TODAY}; paths=50", fixings=FIXINGS),
    ],
)
def test_it_is_two_swaps_at_one_fixed_rate(job):
    def numbers(rows):
        return [cell for row in rows for cell in row if isinstance(cell, float)]

    assert numbers(job(table(basis()))) == pytest.approx(numbers(job(table(*two_swaps()))), abs=1e-4)


@pytest.mark.parametrize("later", [datetime.date(2025, 6, 30), datetime.date(2025, 10, 31)])
def test_each_leg_ages_as_that_of_a_swap_does(later):
    def value_then(*trades):
        tables = {"positions": table(*trades), "curve": MARKET, "fixings": FIXINGS}
        options = read_options(functions()["NPV_POSITIONS"].options, TODAY)
        inputs = Inputs.of(options, **{name: Cells.of(name, rows) for name, rows in tables.items()})
        return aged(inputs[balance.POSITIONS].books[0], later).values().sum()

    assert value_then(basis()) == pytest.approx(value_then(*two_swaps()), abs=1e-4)


def ead(*trades):
    header, row = udfs.SACCR_EAD(table(*(terms | {"value": 0} for terms in trades)), MARKET, TODAY)
    return row[header.index("ead")]


def test_in_sa_ccr_each_pair_of_indices_is_a_hedging_set_at_half_the_factor():
    ten_years = {"maturity": "10Y"}
    alone = 1.4 * 0.0025 * 1e7 * -np.expm1(-0.5) / 0.05
    assert ead(basis(ten_years)) == pytest.approx(alone) == pytest.approx(275_428.54, abs=0.01)
    assert ead(*two_swaps(ten_years)) == 0
    assert ead(basis(ten_years), basis(ten_years, index="EURIBOR 3M", second_index="EURIBOR 6M")) == 0
    assert ead(basis(ten_years), basis(ten_years, direction="short", second_index="ESTR")) == pytest.approx(
        2 * alone
    )
    assert ead(basis(ten_years), two_swaps(ten_years)[1]) == pytest.approx(3 * alone)


def test_the_sheet_of_capital_lists_the_factor_of_basis_swaps_where_it_is_used():
    def factors(trade):
        options = read_options(functions()["SACCR_EAD"].options, Cells.of("options", TODAY))
        trades = Cells.of("trades", table(trade | {"value": 0}))
        case = capital.load(Inputs.of(options, trades=trades, curve=Cells.of("curve", MARKET)))
        sheet = sheets.capital(result.measure(case, result.positions(case), 0.0))
        (figures,) = [shown for shown in sheet.tables if shown.title == "Supervisory figures"]
        return {row[0]: row[1] for row in figures.rows}

    assert factors(basis(FORWARD))["rates, basis"] == 0.0025
    assert "rates, basis" not in factors(two_swaps(FORWARD)[0])


def test_trades_read_writes_it_back():
    written = udfs.TRADES_READ(table(basis(second_fixing=0.0224)), TODAY)
    assert udfs.NPV_POSITIONS(written, MARKET, TODAY, fixings=FIXINGS)[1][3] == pytest.approx(value(basis()))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"second_index": None}, "both legs of a basis swap float. Give its second_index"),
        ({"index": None}, "both legs of a basis swap float. Give its index"),
        ({"second_index": "E6M"}, "both legs follow the same index"),
        ({"second_index": "SOFR"}, "this index is in USD, and the swap is in EUR"),
        ({"second_index": "Livret A"}, "a basis swap on a regulated rate cannot be valued"),
        ({"second_index": "LEP"}, "a basis swap cannot follow a regulated rate or prices"),
        ({"second_index": "HICP"}, "a basis swap cannot follow a regulated rate or prices"),
        ({"rate": 0.02}, "rate does not apply"),
        ({"direction": "payer"}, "direction holds 'payer'"),
    ],
)
def test_a_faulty_row_is_refused_with_its_mend(terms, message):
    assert message in refusal(udfs.NPV_POSITIONS, table(basis(FORWARD, **terms)), MARKET, TODAY)


def test_one_frequency_for_two_different_indices_draws_a_note():
    header = udfs.NPV_POSITIONS(table(basis(FORWARD, frequency=2)), MARKET, TODAY)[0]
    assert "Give second_frequency" in header[-1]


def test_a_schedule_is_not_dropped_in_silence():
    schedules = [["id", "date", "outstanding"], ["t0", "2Y", 5e6]]
    header = udfs.NPV_POSITIONS(table(basis(FORWARD)), MARKET, TODAY, schedules=schedules)[0]
    assert "a basis_swap cannot follow a schedule" in header[-1]
