"""One table of trades has the same flows and the same value today in every job."""

import datetime

import numpy as np
import pytest

from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.debt import inputs as debt
from xlratesuite.jobs.exposure import inputs as exposure
from xlratesuite.jobs.study import Inputs
from xlratesuite.messages import Code, Severity
from xlratesuite.pricing.book import Case
from xlratesuite.pricing.flows.cashflows import expand
from xlratesuite.pricing.products import words_where
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters
from xlratesuite.risk.irrbb.measures import Method, measure
from xlratesuite.risk.irrbb.standards import Rules
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options

OPTIONS = "valuation_date=2025-06-16; fixed_frequency=2; float_frequency=4"
MARKET = [
    ["curve", "tenor", "rate (%)"],
    *(
        [name, tenor, rate]
        for name, rates in {
            "ESTR": (1.9, 2.2, 2.7),
            "EURIBOR 6M": (2.1, 2.4, 2.8),
            "USD": (4.0, 3.7, 3.9),
        }.items()
        for tenor, rate in zip(("1Y", "5Y", "30Y"), rates, strict=True)
    ),
    ["EURUSD", "spot", 1.1],
]
FIXINGS = [["index", "date", "rate"], ["EURIBOR 6M", datetime.date(2025, 3, 18), 0.024]]
SCHEDULES = [["id", "date", "outstanding"], ["stepped", "2Y", 6e5], ["stepped", "4Y", 2e5]]
SEASONED = {"start": "2023-09-20", "maturity": "2033-09-20"}
SHARED = {"counterparty": "Bank", "direction": "liability", "notional": 1e6, "maturity": "7Y"}
CONTRACTS = {
    "bond": {"type": "fixed", "rate": 0.04},
    "annuity": {
        "type": "loan",
        **SEASONED,
        "rate": 0.03,
        "frequency": 12,
        "amortisation": "annuity",
        "balance": 7e5,
    },
    "stepped": {"type": "fixed", "rate": 0.03, "frequency": 1},
    "later": {"type": "fixed", "rate": 0.03, "start": "2026-01-31", "business_day": "following"},
    "lease": {"type": "lease", "rate": 0.05, "frequency": 4},
    "line": {"type": "credit_line", "spread": 0.01, "limit": 3e6, "commitment_fee": 0.003},
    "term": {"type": "term_deposit", "rate": 0.02, "maturity": "9M", "frequency": "at maturity"},
    "zero": {"type": "zero_coupon"},
    "floater": {"type": "floating", **SEASONED, "index": "EURIBOR 6M", "spread": 0.005},
    "capped": {
        "type": "floating",
        "index": "EURIBOR 6M",
        "spread": 0.01,
        "cap": 0.035,
        "amortisation": "linear",
    },
    "fixed until": {"type": "loan", **SEASONED, "rate": 0.03, "balloon": 4e5, "next_reset": "2029-01-10"},
    "instalments": {
        "type": "loan",
        "rate": 0.03,
        "frequency": 12,
        "instalment": 9000,
        "first_repayment": "2Y",
    },
    "fixed then floating": {
        "type": "loan",
        **SEASONED,
        "rate": 0.02,
        "index": "ESTR",
        "spread": 0.01,
        "next_reset": "2028-09-20",
    },
    "lagged": {
        "type": "floating",
        **SEASONED,
        "index": "EURIBOR 6M",
        "frequency": 12,
        "spread": 0.005,
        "floor": 0.029,
        "amortisation": "linear",
        "prepayment": 0.05,
    },
    "no spread": {"type": "floating", **SEASONED, "rate": 0.035, "reset_frequency": "2Y"},
    "swap": {"type": "swap", "direction": "payer", **SEASONED, "rate": 0.02, "index": "EURIBOR 6M"},
    "ois": {
        "type": "swap",
        "direction": "receiver",
        **SEASONED,
        "rate": 0.03,
        "index": "ESTR",
        "fixing": 0.028,
    },
    "plain swap": {"type": "swap", "direction": "payer", "rate": 0.02},
    "fra": {
        "type": "fra",
        "direction": "payer",
        "start": "6M",
        "maturity": "1Y",
        "rate": 0.01,
        "index": "E6M",
    },
    "cap": {"type": "cap", "direction": "asset", "cap": 0.022, "index": "EURIBOR 6M"},
    "floor": {"type": "floor", "floor": 0.025},
    "collar": {"type": "collar", "cap": 0.024, "floor": 0.022},
}
# The debt cost is of one currency, and has no customers who repay early. A line follows one index.
PAIR = {"pair": "EURUSD", "strike": 1.12, "direction": "long"}
BEYOND_DEBT = {
    "prepaid": {"type": "fixed", "direction": "asset", "rate": 0.04, "prepayment": 0.08},
    "redeemed": {"type": "term_deposit", "rate": 0.02, "redemption": 0.1},
    "dollars": {"type": "fixed", "currency": "USD", "rate": 0.04},
    "forward": {"type": "fx_forward", **PAIR},
    "fx swap": {"type": "fx_swap", **PAIR, "start": "1Y", "near_strike": 1.11},
    "cross": {"type": "cross_currency_swap", **PAIR, "index": "EURIBOR 6M", "second_rate": 0.04},
    "basis": {
        "type": "basis_swap",
        **SEASONED,
        "index": "EURIBOR 6M",
        "second_index": "ESTR",
        "second_fixing": 0.028,
        "second_spread": 0.002,
    },
}
# Only the balance sheet has customers' accounts, and a curve of inflation.
BALANCE_SHEET_ONLY = {"inflation", "deposit", "cash", "overdraft", "livret_a", "ldds", "lep"}


def table(trades, **more):
    rows = [{"id": name, **SHARED, **more, **terms} for name, terms in trades.items()]
    header = list(dict.fromkeys(column for row in rows for column in row))
    return [header, *([row.get(column) for column in header] for row in rows)]


def inputs_of(function, options="", **tables):
    tables |= {"curve": MARKET, "fixings": FIXINGS, "schedules": SCHEDULES}
    settings = read_options(functions()[function].options, Cells.of("options", f"{OPTIONS}; {options}"))
    return Inputs.of(settings, **{name: Cells.of(name, rows) for name, rows in tables.items()})


def by_id(ids, values):
    totals = dict.fromkeys(ids, 0.0)
    for name, value in zip(ids, values, strict=True):
        totals[name] += value
    return pytest.approx(totals, abs=1e-3)


def npv(trades):
    rows = udfs.NPV_POSITIONS(table(trades), MARKET, OPTIONS, None, None, FIXINGS, SCHEDULES)[1:]
    return by_id([row[0] for row in rows], [row[3] for row in rows]).expected


def statement(name):
    rows = udfs.POSITION_FLOWS(table(CONTRACTS), name, MARKET, OPTIONS, None, None, FIXINGS, SCHEDULES)[1:]
    return pytest.approx(np.array([[row[0], row[2], row[3]] for row in rows]), abs=1e-6)


def by_date(flows, market):
    times, place = np.unique(flows.pay.round(12), return_inverse=True)
    return np.column_stack(
        [times, *(np.bincount(place, part) for part in flows.amounts(market.discounting()))]
    )


def test_every_type_that_is_a_set_of_flows_is_here():
    types = {terms["type"] for terms in (CONTRACTS | BEYOND_DEBT).values()}
    assert set(words_where(lambda entry: entry.legs)) <= types | BALANCE_SHEET_ONLY


def test_irrbb_and_the_var_start_from_the_same_values():
    trades = CONTRACTS | BEYOND_DEBT
    sheet = inputs_of("IRRBB_TESTS", positions=table(trades))[balance.POSITIONS]
    result = measure(sheet.books, Method(Rules.of("eu"), bucketed=False), 1.0)
    assert npv(trades) == by_id(sheet.trades.id, np.concatenate([one.values for one in result.currencies]))
    shocks = [["nominal 1Y"], [0.01], [0.0]]
    var = dict(udfs.NPV_VAR(table(trades), MARKET, shocks, OPTIONS, None, None, FIXINGS, SCHEDULES))
    assert var["npv"] == pytest.approx(sum(npv(trades).values()), abs=1e-3)


def test_exposure_has_the_same_flows_and_values():
    trades, still = CONTRACTS | BEYOND_DEBT, [[0.5], [0.05], [0.0], [0.0], [0.0]]
    case = exposure.load(
        inputs_of("EXPOSURE_PROFILE", "paths=10; fx_vol=0.1", trades=table(trades), params=still)
    )
    cube = Cube(case.book, discounters(case.simulation(case.models.params()).start()))
    today = np.vstack([values for _, values in cube.by_trade(0.0, 0.0)])[:, 0]
    assert npv(trades) == by_id(case.book.trades.id, today)
    flows = expand(case.book.trades, case.book.market)
    for row, name in enumerate(CONTRACTS):
        assert by_date(flows.take(flows.owner == row), case.book.market) == statement(name), name


def test_the_debt_cost_has_the_same_flows_and_values():
    lines = {
        name: terms
        | ({"volatility": 0.0} if {"cap", "floor"} & terms.keys() else {})
        | ({} if terms["type"] in ("swap", "fra", "cap", "floor", "collar") else {"credit_spread": 0.0})
        for name, terms in CONTRACTS.items()
    }
    book = inputs_of("DEBT_COST_VAR", lines=table(lines, treatment="fair_value_profit"))[debt.LINES]
    values = []
    for name, flows, account in zip(CONTRACTS, book.flows, book.accounts, strict=True):
        if name != "line":  # its fee is in its account alone
            assert by_date(flows, book.market) == statement(name), name
        # An account's gain is its fair value less principal and accrued interest.
        running = flows.take(flows.start < 0)
        earned = running.amounts(book.market.discounting())[0] * running.start / (running.start - running.end)
        earned = np.where(running.overnight, running.notional * (running.basis - 1), earned)
        values.append(account.stream.gain_today() + flows.principal.sum() + earned.sum())
    assert npv(CONTRACTS) == by_id(book.trades.id, values)


OPTIONS_ON_RATES = {name: CONTRACTS[name] for name in ("capped", "cap", "floor", "collar")}
OPTIONS_ON_RATES["overnight"] = {"type": "cap", "cap": 0.019, "index": "ESTR"}
OPTIONS_ON_RATES["lagged"] = CONTRACTS["capped"] | {"frequency": 12, "prepayment": 0.05}


def test_the_debt_cost_and_the_balance_sheet_agree_on_options_at_one_normal_volatility():
    contracts = OPTIONS_ON_RATES | {
        name: OPTIONS_ON_RATES[name] | {"credit_spread": 0.0} for name in ("capped", "lagged")
    }
    lines = table(contracts, volatility=0.008, treatment="fair_value_profit")
    owed = inputs_of("DEBT_COST_VAR", lines=lines)[debt.LINES]
    # No line has started before today, so none has accrued interest.
    values = [
        account.stream.gain_today() + flows.principal.sum()
        for account, flows in zip(owed.accounts, owed.flows, strict=True)
    ]
    (book,) = inputs_of("IRRBB_TESTS", positions=table(OPTIONS_ON_RATES))[balance.POSITIONS].books
    with_volatility, without = book.values_in([Case(book.curve, option_vol=0.008), Case(book.curve)])
    assert values == pytest.approx(with_volatility, abs=1e-3)
    assert np.abs(with_volatility - without).min() > 100


def test_exposure_and_the_balance_sheet_agree_on_options_under_scaled_parameters():
    params = [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.01], ["rho", -0.7]]
    params += [["scale 1Y", 1.3], ["scale 2Y", 0.0], ["scale 4Y", 0.7]]
    trades = table(OPTIONS_ON_RATES)
    case = exposure.load(inputs_of("EXPOSURE_PROFILE", "paths=10", trades=trades, params=params))
    cube = Cube(case.book, discounters(case.simulation(case.models.params()).start()))
    today = np.vstack([values for _, values in cube.by_trade(0.0, 0.0)])[:, 0]
    rows = udfs.NPV_POSITIONS(trades, MARKET, OPTIONS, params=params)[1:]
    assert {row[0]: row[3] for row in rows} == by_id(case.book.trades.id, today)


# The same swap, written from each side: it pays the Livret A in euros, and receives 4% in dollars.
CROSS = {"type": "cross_currency_swap", "maturity": "2Y"}
LIVRET_FIRST = {"pair": "EURUSD", "strike": 1.25, "notional": 8e5, "direction": "short"}
LIVRET_FIRST |= CROSS | {"index": "Livret A", "fixing": 0.02, "second_rate": 0.04}
LIVRET_SECOND = {"pair": "USDEUR", "strike": 0.8, "notional": 1e6, "direction": "long"}
LIVRET_SECOND |= CROSS | {"second_index": "Livret A", "second_fixing": 0.02, "rate": 0.04}


def test_either_leg_of_a_cross_currency_swap_may_follow_an_imposed_livret_rate():
    def value(terms):
        options = f"{OPTIONS}; livret_fixed=2030-08-01: 2%"
        return sum(row[3] for row in udfs.NPV_POSITIONS(table({"swap": terms}), MARKET, options)[1:])

    assert value(LIVRET_SECOND) == pytest.approx(value(LIVRET_FIRST))


@pytest.mark.parametrize("terms", [LIVRET_FIRST, LIVRET_SECOND])
def test_either_leg_on_the_livret_a_needs_a_real_curve_that_is_long_enough(terms):
    positions = table({"swap": terms})
    assert "Give the real curve" in refusal(udfs.NPV_POSITIONS, positions, MARKET, OPTIONS)
    short = [["6M", 0.005], ["1Y", 0.005]]
    assert "past the real curve" in refusal(udfs.NPV_POSITIONS, positions, MARKET, OPTIONS, short)


def test_exposure_says_that_it_cannot_value_a_second_leg_on_the_livret_a():
    inputs = inputs_of("EXPOSURE_PROFILE", "fx_vol=EURUSD: 8%", trades=table({"swap": LIVRET_SECOND}))
    gravest = min(inputs.reading(exposure.TRADES).warnings, key=lambda warning: warning.severity)
    assert (gravest.code, gravest.severity) == (Code.NOT_SUPPORTED, Severity.RED)


def test_the_stochastic_value_says_where_a_cap_takes_another_currency_s_parameters():
    cap = {"type": "cap", "cap": 0.04, "direction": "asset"}
    positions = table({"euros": cap | {"currency": "EUR"}, "dollars": cap | {"currency": "USD"}})
    params = [["parameter", "EUR"], ["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.008], ["rho", -0.7]]
    inputs = inputs_of("NPV_STOCHASTIC", "currency=EUR", positions=positions, params=params)
    (warning,) = [told for told in inputs.reading(balance.POSITIONS).warnings if told.code == Code.ASSUMED]
    assert "takes the G2++ parameters of EUR. Add those of USD" in warning
