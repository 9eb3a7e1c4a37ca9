"""One table of trades on a market table: the other jobs' flows and values, and each kind of index."""

import datetime
import math

import numpy as np
import pytest

from tests.jobs.debt.support import BOND, CAP, NOTE, PARAMS, SWAP, by_label, cost, table
from tests.support import present_values
from xlratesuite import InputError
from xlratesuite.excel import udfs
from xlratesuite.jobs.debt.formulas import DEBT_COST_VAR
from xlratesuite.jobs.debt.inputs import load
from xlratesuite.jobs.debt.options import LIMIT_OPTIONS
from xlratesuite.jobs.debt.result import DebtResult
from xlratesuite.jobs.debt.sheets import highlights
from xlratesuite.jobs.study import Inputs
from xlratesuite.pricing.flows.cashflows import expand
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options

ZERO_RATES = {"ESTR": (1.9, 2.2, 2.5, 2.7), "EURIBOR 6M": (2.1, 2.4, 2.7, 2.8), "SOFR": (4.0, 3.7, 3.8, 3.9)}
MARKET = [
    ["curve", "tenor", "rate (%)"],
    *(
        [name, tenor, rate]
        for name, rates in ZERO_RATES.items()
        for tenor, rate in zip(("1Y", "5Y", "10Y", "30Y"), rates, strict=True)
    ),
]
FLAT = [["1Y", 0.03], ["30Y", 0.03]]
STILL = [
    [f"{factor}_{term}", 0]
    for factor in ("short", "long", "curvature")
    for term in ("speed", "mean", "volatility")
]
TODAY = "valuation_date=2025-06-16"
RUNNING = {"id": "x", "notional": 1e7, "start": "2023-09-20", "maturity": "2030-09-20"}
AT_VALUE = {"treatment": "fair_value_profit"}
LIVRET = NOTE | {"index": "Livret A", "frequency": 1, "fixing": 0.02, "spread": 0.006, "maturity": "5Y"}


def loaded(lines, options, curve=MARKET, model=STILL):
    declared = read_options(DEBT_COST_VAR.options, f"paths=16; sampler=pseudo; refinance=no; {options}")
    tables = {"lines": table(*lines), "curve": curve, "model": model}
    return load(Inputs.of(declared, **{name: Cells.of(name, rows) for name, rows in tables.items()}))


def value_today(line, options=TODAY):
    """Over its life, a line at fair value earns its flows less its value today."""
    inputs = loaded([line | AT_VALUE], f"{options}; horizon=11; closings=2; centre=forwards; credit_spread=0")
    trades, market = inputs.book.trades, inputs.book.market
    flows = expand(trades, market)
    interest, principal = flows.amounts(market.discounting())
    early = market.discounting().discount(flows.pay) / market.discounting().discount(flows.settle)
    profit = inputs.assess().projection.profit[:, 0].sum()
    return (interest + principal) @ early - profit, present_values(trades, market)[0]


@pytest.mark.parametrize(
    ("terms", "quantlib"),
    [
        ({"index": "EURIBOR 6M", "rate": 0.02, "maturity": "2033-09-20", "fixing": 0.024}, 408_283.09),
        ({"index": "ESTR", "direction": "receiver", "fixing": 0.028}, 403_768.96),
        ({"index": "SOFR", "rate": 0.035, "start": "2025-06-18", "maturity": "2035-06-18"}, 260_085.73),
    ],
)
def test_swaps_have_quantlibs_value(terms, quantlib):
    assert value_today(SWAP | RUNNING | terms)[0] == pytest.approx(quantlib, abs=0.01)


FLOATS = {"type": "floating", "spread": 0.01, "fixing": 0.023, "credit_spread": 0}
FIXED = {"type": "fixed", "rate": 0.04}


@pytest.mark.parametrize(
    "terms",
    [
        FIXED | {"amortisation": "annuity", "frequency": 12, "balance": 6e6},
        FIXED | {"prepayment": 0.1},
        FIXED | {"type": "term_deposit", "redemption": 0.2},
        FIXED | {"type": "zero_coupon"},
        FIXED | {"type": "credit_line", "limit": 3e7, "commitment_fee": 0.003, "amortisation": "linear"},
        FLOATS | {"index": "EURIBOR 6M", "amortisation": "linear", "balance": 5e6, "gearing": 0.8},
        FLOATS
        | {"index": "EURIBOR 3M", "start": "2023-06-17", "maturity": "2030-06-17", "next_fixing": 0.05},
        FLOATS | {"index": "ESTR", "frequency": 4, "floor": 0.031, "volatility": 0},
        FLOATS | {"index": "EONIA"},
        FLOATS | {"index": "SOFR", "start": "2026-02-10", "fixing": None},
        {
            "type": "collar",
            "index": "EURIBOR 6M",
            "cap": 0.025,
            "floor": 0.022,
            "fixing": 0.02,
            "volatility": 0,
        },
        {
            "type": "fra",
            "direction": "payer",
            "index": "EURIBOR 6M",
            "rate": 0.01,
            "start": "2026-09-18",
            "maturity": "2027-03-18",
        },
    ],
    ids=lambda terms: f"{terms['type']} {terms.get('index', '')}",
)
def test_each_type_has_the_flows_and_the_value_of_the_other_jobs(terms):
    ours, theirs = value_today(RUNNING | terms)
    assert ours == pytest.approx(theirs, abs=1e-4)


def test_a_balance_is_what_is_outstanding_today():
    loan = BOND | {
        "start": "-4Y",
        "maturity": "4Y",
        "amortisation": "linear",
        "notional": None,
        "balance": 100,
    }
    assert cost(loan, options="measure=amount; refinance=no")["mean"] == pytest.approx([4, 3, 2, 1, 0])


def test_a_zero_coupon_costs_its_effective_rate():
    zero = BOND | {"type": "zero_coupon", "start": "-1Y", "maturity": "5Y"}
    options = "measure=amount; refinance=no"
    assert cost(zero, options=options)["mean"] == pytest.approx([4 * 1.04**year for year in range(1, 6)])
    found = cost(zero | {"rate": 0, "carrying_amount": 100 / 1.05**5}, options=options)
    assert found["mean"] == pytest.approx([5 / 1.05**left for left in range(5, 0, -1)])


def test_a_mapping_reaches_the_lines():
    rows = [["ISIN", "Nominal", "Fin", "Coupon"], ["FR1", 100, "8Y", 4]]
    options = (
        "columns=id: ISIN | balance: Nominal | maturity: Fin; fill=type: fixed; rate_unit=percent; paths=16"
    )
    assert by_label(udfs.DEBT_COST_VAR(rows, FLAT, PARAMS, options))["mean"] == pytest.approx([0.04] * 5)


def month_rates(curves, path):
    """Each month's continuous overnight rate, from the one-month rate of the curve at its start."""
    return [curves.zero_rates(month / 12, [1 / 12])[0, path] for month in range(curves.months)]


@pytest.mark.parametrize("centre", ["model", "forwards"])
def test_an_overnight_coupon_compounds_along_each_path(centre):
    note = NOTE | {"index": "SOFR", "start": "-9M", "maturity": "39M", "fixing": 0.05}
    found = loaded([note], f"centre={centre}; closings=12", model=PARAMS).assess()
    rates, growth, expected = month_rates(found.projector.curves, 3), 1 + 0.05 * 0.75, []
    for month in range(39):
        expected.append(100 * (growth * math.expm1(rates[month] / 12) + 0.01 / 12))
        growth = 1.0 if month % 12 == 2 else growth * math.exp(rates[month] / 12)
    assert -found.projection.profit[:39, 3] == pytest.approx(expected, abs=1e-11)


def test_an_overnight_note_stays_at_par_and_its_swap_fixes_the_cost():
    note = NOTE | {"index": "ESTR", "spread": 0}
    fair, held = (loaded([one], "closings=4", model=PARAMS).assess() for one in (note | AT_VALUE, note))
    assert fair.projection.profit == pytest.approx(held.projection.profit, abs=1e-11)
    hedge = SWAP | {"index": "ESTR", "treatment": "cash_flow_hedge", "hedges": "note"}
    hedged = loaded([note, hedge], "closings=4; standard=ias39", model=PARAMS).assess()
    assert np.abs(hedged.sample("rate") - 0.03).max() < 1e-13


def test_new_floating_loans_follow_the_index_of_the_old():
    note, options = NOTE | {"index": "EURIBOR 6M"}, "paths=16; centre=forwards; credit_spread=0.01"
    short, long = (
        by_label(udfs.DEBT_COST_VAR(table(note | {"maturity": end}), MARKET, STILL, options))
        for end in ("1Y", "9Y")
    )
    assert short["mean"] == pytest.approx(long["mean"], abs=1e-12)
    assert long["mean"][0] == pytest.approx(2 * math.expm1(0.021 / 2) + 0.01)


def test_a_loan_on_a_livret_a_that_is_held():
    line = LIVRET | AT_VALUE | {"notional": 1000, "credit_spread": 0}
    found = loaded([line], "livret_fixed=10Y: 2%", FLAT, PARAMS).assess()
    assert 1130 + found.projection.profit.sum(axis=0) == pytest.approx([979.63] * 16, abs=0.005)


@pytest.mark.parametrize("treatment", ["amortised_cost", "fair_value_profit"])
def test_a_livret_a_loan_pays_the_formula_on_each_paths_short_rate(treatment):
    line = LIVRET | {"frequency": 2, "inflation": 0.018, "treatment": treatment}
    options = "closings=2; recent_overnight=4%; recent_inflation=1%; livret_corridor=0.3%"
    found = loaded([line], options, FLAT, PARAMS).assess()
    for path in range(4):
        overnight = [0.04, *(rate * 360 / 365 for rate in month_rates(found.projector.curves, path))]
        rates = [0.02]
        for reset in range(6, 60, 6):
            past = [max(12 - reset + lag, 0) / 12 for lag in range(1, 7)]
            inflation = np.mean([1.01**share * 1.018 ** (1 - share) - 1 for share in past])
            moves = np.array(month_rates(found.projector.curves, path)) - 0.03
            inflation += np.mean(
                [moves[max(reset - lag - 12, 0) : reset - lag].sum() / 12 for lag in range(1, 7)]
            )
            rate = round((np.mean(overnight[reset - 6 : reset]) + inflation) / 2, 3)
            rates.append(max(np.clip(rate, rates[-1] - 0.003, rates[-1] + 0.003), 0.005))
        coupons = 50 * (np.array(rates) + 0.006)
        if treatment == "amortised_cost":
            assert -found.projection.profit[:, path] == pytest.approx(coupons)
        else:
            gain = found.book.accounts[0].stream.gain_today()
            assert -found.projection.profit[:, path].sum() == pytest.approx(coupons.sum() + gain)


def test_the_livret_a_resets_in_february_and_august():
    today = datetime.date(2025, 12, 31)
    line = LIVRET | {"frequency": 12, "inflation": 0.02, "start": "2026-01-01", "maturity": "2028-01-01"}
    options = f"valuation_date={today}; livret_rounding=0; recent_overnight=1%; horizon=2; closings=12"
    monthly = -loaded([line], options, FLAT).assess().projection.profit[:, 0] * 0.12 - 0.006
    expected = [0.015, 0.015, (0.03 * 360 / 365 + 0.02) / 2]
    assert monthly[[2, 5, 9]] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((BOND, SWAP | {"type": "swaption", "start": "1Y"}), r"cell B3.*no swaption"),
        ((BOND | {"currency": "GBP"},), r"cell F2.*no curve for GBP"),
        ((NOTE | {"index": "ESTR"}, NOTE | {"id": "other", "index": "SOFR"}), r"3.*is in USD.*one currency"),
        ((CAP | {"index": "ESTR", "barrier": 0.05, "barrier_type": "up_out"},), r"cell H2.*compounded"),
        ((LIVRET,), "needs a yearly inflation rate"),
        ((LIVRET | {"fixing": None, "inflation": 0.02},), "needs today's rate"),
        ((LIVRET | AT_VALUE | {"inflation": 0.02, "floor": 0.02},), "no fair value here"),
        ((BOND | {"redemption": 0.1, "carrying_amount": 99},), r"cell F2.*early redemption"),
    ],
)
def test_what_cannot_be_honoured_is_named_by_row(lines, message):
    with pytest.raises(InputError, match=message):
        loaded(lines, "")


def test_an_fra_is_settled_at_its_start_on_its_own_fixing():
    fra = SWAP | {"type": "fra", "index": "EURIBOR 6M", "start": "1Y", "maturity": "18M"}
    found = loaded([fra], "centre=forwards", model=PARAMS).assess()
    curves = found.projector.curves.on(found.book.market.curves["EURIBOR 6M"])
    fixing = 2 * np.expm1(curves.zero_rates(1.0, [0.5])[0] / 2)
    cash = 50 * (fixing - 0.03) / (1 + fixing / 2)
    today = present_values(found.book.trades, found.book.market)[0]
    assert found.projection.profit[0] == pytest.approx(cash - today, abs=1e-12)
    assert not found.projection.profit[1:].any()


def test_a_caps_price_takes_its_forwards_from_its_index():
    def discount(name, time):
        return math.exp(-np.interp(time, [0, 1, 5], np.array([0, *ZERO_RATES[name][:2]]) * [0, 0.01, 0.05]))

    forward = 2 * (discount("EURIBOR 6M", 2) / discount("EURIBOR 6M", 2.5) - 1)
    at_the_money = 0.5 * discount("ESTR", 2.5) * 0.008 * math.sqrt(2 / (2 * math.pi))
    price = udfs.CAP_PRICE(MARKET, "30M", forward, 0.008, "name=EURIBOR 6M; start=2Y")
    assert price == pytest.approx(at_the_money, rel=1e-10)


def test_an_incomes_limit_is_a_floor():
    result = DebtResult.of(loaded([BOND], "portfolio=assets", FLAT))
    limits = read_options(LIMIT_OPTIONS, "amount_limit=25; rate_limit=3%")
    assert [figure.status for figure in highlights(result, None, limits).figures[:2]] == ["breach", "within"]
