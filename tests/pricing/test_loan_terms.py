"""Resets, instalments, balloons and first repayments, against a plain loop on QuantLib's schedules."""

import datetime
import functools
import math
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.study import Inputs
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing import ladder
from xlratesuite.pricing.ageing import aged
from xlratesuite.pricing.book import Case
from xlratesuite.risk.gaps.positions import gap_schedule
from xlratesuite.risk.npv import lagged
from xlratesuite.risk.npv.options import intrinsic_values
from xlratesuite.risk.npv.revaluation import payment_values, revalue, shocked_case
from xlratesuite.risk.npv.stochastic import option_values
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options

TODAY = datetime.date(2025, 12, 31)
DATED = f"valuation_date={TODAY}"
FLAT = [["1Y", 0.03], ["40Y", 0.03]]
LEVELS = {"ESTR": 0.02, "EURIBOR 3M": 0.022, "EURIBOR 12M": 0.025, "USD": 0.04}
MARKET = [
    ["curve", "tenor", "rate"],
    *([name, f"{years}Y", rate + years / 2000] for name, rate in LEVELS.items() for years in (1, 5, 40)),
    ["EURUSD", "spot", 1.1],
]
DAY_COUNTS = {
    "ACT/360": ql.Actual360(),
    "ACT/365": ql.Actual365Fixed(),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
}
RULES = {"unadjusted": ql.Unadjusted, "following": ql.Following, "modified_following": ql.ModifiedFollowing}
TENORS = {"EURIBOR 3M": 3, "EURIBOR 12M": 12, None: 0}
PARAMS = G2Params(0.5, 0.05, 0.01, 0.008, -0.7)
SHOCKS = CurveMoves(
    np.array([0.25, 1.0, 2.0, 5.0, 10.0]),
    np.random.default_rng(3).normal(0.0, 0.002, (3, 5)) + np.array([[-0.015], [0.0], [0.02]]),
    np.zeros((3, 5)),
)


def table(rows):
    header = list(dict.fromkeys(column for row in rows for column in row))
    return [["id", *header], *([f"L{k}", *map(row.get, header)] for k, row in enumerate(rows))]


def read(rows, curve=FLAT, options=DATED):
    """The books, and the warnings."""
    settings = read_options(functions()["IRRBB_TESTS"].options, options)
    inputs = Inputs.of(settings, positions=Cells.of("positions", table(rows)), curve=Cells.of("curve", curve))
    return inputs[balance.POSITIONS].books, inputs.warnings


def book_of(*rows, curve=FLAT):
    return read(rows, curve)[0][0]


def told(*rows):
    return " ".join(read(rows)[1])


def months_on(day, months):
    return (ql.Date.from_date(day) + ql.Period(int(months), ql.Months)).to_date()


def random_loan(rng):
    """Resets fall on payment dates, or half a month off them."""

    def choose(*values):
        return values[rng.integers(len(values))]

    step = choose(1, 1, 3, 6)
    maturity = datetime.date(rng.integers(2031, 2038), rng.integers(1, 13), rng.integers(6, 13))
    periods = ((maturity.year - 2026) * 12 + maturity.month - 1) // step
    half_a_month = datetime.timedelta(15)

    def payment_date(low, high):
        return months_on(maturity, -step * (periods - rng.integers(low, high)))

    start = payment_date(-20, 3) + choose(datetime.timedelta(0), half_a_month)
    loan = {
        "type": "loan",
        "direction": choose("asset", "liability"),
        "currency": "EUR",
        "notional": 1000.0,
        "balance": choose(None, 800.0) if start < TODAY else None,
        "start": start,
        "maturity": maturity,
        "frequency": f"{step}M",
        "rate": round(rng.uniform(0.028, 0.04), 4),
        "day_count": choose(*DAY_COUNTS),
        "business_day": choose(*RULES),
        "calendar": "TARGET",
        "amortisation": choose("bullet", "linear", "annuity", "annuity"),
        "prepayment": choose(0.0, 0.07),
    }
    if loan["amortisation"] != "bullet":
        loan["balloon"] = choose(None, 300.0)
        loan["first_repayment"] = choose(None, payment_date(-6, 8), payment_date(-6, 8) + half_a_month)
    if loan["amortisation"] == "annuity":
        loan["instalment"] = choose(None, round(step * rng.uniform(4, 11), 2))
    loan["next_reset"] = choose(None, payment_date(3, 9), payment_date(3, 9) + half_a_month)
    if rng.random() < 0.7:
        loan |= {"type": "floating", "spread": 0.008, "index": choose(*TENORS)}
        loan |= {"reset_frequency": choose(None, None, "6M", "12M", "36M" if loan["index"] else "12M")}
        loan |= {"floor": choose(None, 0.027), "cap": choose(None, 0.042)}
    if not loan.get("index"):
        loan["currency"] = choose("EUR", "USD")
    return loan


def plain_amounts(loan, ends, accruals, first):
    """What is outstanding in each period from the `first` on, and 0 after the last."""
    step = int(loan["frequency"][:-1])
    begin = first if loan["balance"] else 0
    owed = [loan["balance"] or loan["notional"]]
    balloon = loan.get("balloon") or 0.0
    for k in range(begin, len(ends) - 1):
        left = len(ends) - k
        rate = loan["rate"] * step / 12
        if loan["amortisation"] == "bullet" or ends[k].to_date() < (loan["first_repayment"] or loan["start"]):
            repaid = 0.0
        elif loan.get("instalment"):
            repaid = np.clip(
                loan["instalment"] - owed[-1] * loan["rate"] * accruals[k], 0, owed[-1] - balloon
            )
        elif loan["amortisation"] == "linear":
            repaid = (owed[-1] - balloon) / left
        else:
            repaid = (owed[-1] - balloon) * (rate / (1 - (1 + rate) ** -left) - rate)
        owed.append(owed[-1] - repaid)
    return [*owed[first - begin :], 0.0]


def plain_value(loan, discount, projection):
    """`discount` and `projection` give discount factors from years."""
    today = ql.Date.from_date(TODAY)
    step = int(loan["frequency"][:-1])
    fraction = DAY_COUNTS[loan["day_count"]].yearFraction
    floats = loan["type"] == "floating"
    start, maturity = map(ql.Date.from_date, (loan["start"], loan["maturity"]))
    rule = ql.DateGeneration.Backward
    plain = ql.Unadjusted
    dates = list(
        ql.Schedule(start, maturity, ql.Period(step, ql.Months), ql.TARGET(), plain, plain, rule, False)
    )

    def rolled(day):
        return ql.TARGET().adjust(day, RULES[loan["business_day"]])

    def years(day):
        return (day - today) / 365

    def forward(begins, ends):
        return (projection(years(begins)) / projection(years(ends)) - 1) / fraction(begins, ends)

    def coupon(k):
        if not floats:
            return loan["rate"]
        tenor = TENORS[loan["index"]]
        wait = int(loan["reset_frequency"][:-1]) if loan["reset_frequency"] else max(step, tenor)
        if loan["next_reset"] and dates[k].to_date() < loan["next_reset"]:
            return loan["rate"]
        if max(wait, tenor) > step:
            anchor = ql.Date.from_date(loan["next_reset"] or loan["start"])
            resets = (anchor + ql.Period(wait * n, ql.Months) for n in range(300 // wait))
            reset = max(day for day in resets if day <= dates[k] + 5 and day <= maturity)
            running = accrual_dates[first] <= today and reset <= dates[first] + 5
            ends = rolled(reset + ql.Period(tenor or wait, ql.Months))
            begins = rolled(reset)
            if begins < today:
                begins, ends = today, rolled(today + ql.Period(tenor or wait, ql.Months))
        else:
            begins, ends = accrual_dates[k : k + 2]
            running = begins <= today
        if running:
            return loan["rate"]
        return np.clip(forward(begins, ends) + loan["spread"], loan["floor"] or -1, loan["cap"] or 1)

    accrual_dates = [rolled(day) if floats else day for day in dates]
    accruals = [fraction(*accrual_dates[k : k + 2]) for k in range(len(dates) - 1)]
    first = next(k for k in range(len(accruals)) if rolled(dates[k + 1]) > today)
    owed = plain_amounts(loan, dates[1:], accruals, first)
    value = -owed[0] * discount(years(rolled(start))) if rolled(start) > today else 0.0
    since = max(years(rolled(start)), 0.0)
    alive = 1.0
    for k in range(first, len(accruals)):
        during, after = owed[k - first : k - first + 2]
        end = accrual_dates[k + 1]
        if not floats and loan["next_reset"] and end.to_date() >= loan["next_reset"]:
            end = ql.Date.from_date(loan["next_reset"])
            paid = alive * during * (1 + loan["rate"] * fraction(dates[k], end))
            return value + paid * discount(years(rolled(end)))
        survivors = (1 - loan["prepayment"]) ** max(years(end) - since, 0.0)
        paid = alive * during * (1 + coupon(k) * accruals[k]) - survivors * after
        value += paid * discount(years(rolled(end)))
        alive = survivors
    return value


@functools.cache
def mixture():
    rng = np.random.default_rng(21)
    loans = [random_loan(rng) for _ in range(80)]
    return loans, read(loans, MARKET, f"{DATED}; currency=EUR")[0]


def test_random_mixtures_match_a_plain_loop_today_and_under_a_shock():
    loans, books = mixture()
    for book in books:
        shocked = shocked_case(book, SHOCKS, 0)
        for curve, values in zip(
            (book.curve, shocked.curve), book.values_in([Case(book.curve), shocked]), strict=True
        ):
            for name, index, value in zip(book.trades.id, book.trades.index, values, strict=True):
                loan = loans[int(name[1:])]

                def projection(time, curve=curve, index=index, book=book):
                    return curve.discount(time) / book.market.basis(index, 0.0, time)

                side = 1 if loan["direction"] == "asset" else -1
                assert value == pytest.approx(
                    side * plain_value(loan, curve.discount, projection), abs=1e-8
                ), loan


def in_tenors(book):
    return replace(book, trades=book.trades.with_columns(dated=False))


@pytest.mark.parametrize("convert", [lambda book: book, in_tenors])
@pytest.mark.parametrize("params", [None, PARAMS])
def test_the_netted_book_has_the_values_of_its_loans_under_every_shock(convert, params):
    book = replace(convert(mixture()[1][0]), model=G2Options(params) if params else None)
    cases = [shocked_case(book, SHOCKS, path) for path in range(SHOCKS.paths)]
    expected = book.values_in(cases).sum(axis=1)
    assert revalue(book, SHOCKS) == pytest.approx(expected, abs=1e-6)
    if params:
        options = option_values(book, params, [case.curve for case in cases])
        assert payment_values(book, SHOCKS) + options == pytest.approx(expected, abs=1e-6)


def test_flows_and_the_repricing_ladder_are_worth_the_value():
    book = mixture()[1][0]
    flows = book.cashflows()
    assert np.bincount(flows.owner, flows.values(book.market)) == pytest.approx(book.values(), abs=1e-8)
    plain = replace(book, trades=book.trades.with_columns(cap=np.nan, floor=np.nan))
    worth = sum(amounts @ book.curve.discount(times) for times, amounts in ladder.repricing_flows(plain))
    assert worth == pytest.approx(plain.values().sum(), abs=1e-7)


def test_the_shortcuts_of_a_large_book_keep_its_values(monkeypatch):
    book = mixture()[1][0]
    book = replace(book, trades=book.trades.with_columns(notional=1000.0, balance=np.nan, cap=np.nan))
    options = intrinsic_values(book, SHOCKS)
    payments = payment_values(book, SHOCKS)
    monkeypatch.setattr(ladder, "MOST_ROWS", 300)
    monkeypatch.setattr(lagged, "MOST_PERIODS", 20)
    assert intrinsic_values(replace(book), SHOCKS) == pytest.approx(options, rel=1e-12)
    assert payment_values(book, SHOCKS) == pytest.approx(payments, rel=1e-12)
    monkeypatch.setattr(ladder, "MOST_EXACT_LAGGED", 0)
    assert intrinsic_values(replace(book), SHOCKS) == pytest.approx(options, abs=5e-5 * options.max())


def test_an_aged_book_keeps_the_repayments_that_are_still_to_come():
    book = mixture()[1][0]
    book = replace(book, trades=book.trades.with_columns(prepayment=0.0))
    date = datetime.date(2026, 11, 30)
    later = aged(book, date)
    elapsed = (date - TODAY).days / 365
    before = book.cashflows()
    before = before.take(before.pay > elapsed + 1e-9)
    after = later.cashflows()
    assert list(later.trades.id[after.owner]) == list(book.trades.id[before.owner])
    assert after.principal == pytest.approx(before.principal, abs=1e-8)
    known = ~np.isnan(before.fixing)
    assert after.fixing[known] == pytest.approx(before.fixing[known])


YEARLY = {"type": "floating", "notional": 1000, "index": "EURIBOR 12M", "frequency": "monthly"}
YEARLY |= {"start": "-1M", "maturity": "119M", "fixing": 0.03}
FIVE_YEARS = {"type": "fixed", "notional": 1000, "rate": 0.02, "frequency": "monthly", "maturity": "25Y"}
FIVE_YEARS |= {"amortisation": "annuity", "next_reset": "5Y"}
FIVE_YEARS_THEN_FLOATING = FIVE_YEARS | {"spread": 0.01, "index": "EURIBOR 1M"}


def value_and_losses(book):
    value = book.values()[0]
    moves = CurveMoves(np.ones(1), np.array([[0.02], [-0.02]]), np.zeros((2, 1)))
    return [value, *(value - revalue(book, moves))]


def test_euribor_12m_paid_monthly_resets_once_a_year():
    def closed_form(rate):
        coupons = [0.03] * 11 + [math.expm1(rate)] * 108
        interest = sum(coupon / 12 * math.exp(-rate * (k + 1) / 12) for k, coupon in enumerate(coupons))
        return 1000 * (interest + math.exp(-rate * 119 / 12))

    value = closed_form(0.03)
    expected = [value, value - closed_form(0.05), value - closed_form(0.01)]
    assert value_and_losses(book_of(YEARLY)) == pytest.approx(expected, abs=1e-8)
    assert expected == pytest.approx([1003.162, 13.077, -15.468], abs=1e-3)
    assert "reset_frequency" in told(YEARLY)
    assert "reset_frequency" not in told(YEARLY | {"reset_frequency": "12M"})


def test_a_fixed_rate_counts_at_par_when_it_ends():
    book = book_of(FIVE_YEARS)
    assert value_and_losses(book) == pytest.approx([957.007, 79.942, -87.936], abs=1e-3)
    assert book.cashflows().pay[-1] == pytest.approx(5.0)


@pytest.mark.parametrize("index", ["EURIBOR 1M", "ESTR"])
def test_floating_at_no_spread_after_the_fixed_years_is_worth_par_then(index):
    floats = book_of(FIVE_YEARS | {"index": index})
    assert floats.cashflows().pay[-1] == pytest.approx(25.0)
    assert value_and_losses(floats) == pytest.approx(value_and_losses(book_of(FIVE_YEARS)), abs=1e-8)
    later = aged(floats, datetime.date(2026, 3, 31))
    assert later.values() == pytest.approx(aged(book_of(FIVE_YEARS), datetime.date(2026, 3, 31)).values())


def test_the_gaps_hold_a_loan_as_fixed_until_its_reset():
    gaps = gap_schedule([book_of(FIVE_YEARS_THEN_FLOATING)])
    fixed_alone = gap_schedule([book_of(FIVE_YEARS)])
    size = fixed_alone.tenors.size
    assert gaps.fixed[:size] == pytest.approx(fixed_alone.fixed, abs=1e-8)
    assert gaps.floating[: size - 1] == pytest.approx(0.0, abs=1e-8)
    assert gaps.floating[size] > 700


def test_a_past_fixing_is_that_of_the_last_reset():
    loan = YEARLY | {"start": "2020-10-15", "maturity": "2030-10-15", "fixing": None, "day_count": "30/360"}
    fixings = [["index", "date", "rate"], ["EURIBOR 12M", datetime.date(2025, 10, 13), 0.024]]
    for more in ({}, {"next_reset": "2026-10-15"}):
        flows = udfs.POSITION_FLOWS(table([loan | more]), "L0", FLAT, DATED, None, None, fixings)
        assert sum(row[2] for row in flows[1:11]) == pytest.approx(1000 * 0.024 * 10 / 12)


def test_resets_count_on_from_a_past_one_where_there_is_no_start():
    flows = book_of(YEARLY | {"start": None, "next_reset": "-2M"}).cashflows()
    assert np.count_nonzero(~flows.projected) == 10


def test_prepayment_that_follows_rates_looks_to_the_end_of_the_rate():
    loan = FIVE_YEARS | {"rate": 0.05, "prepay_slope": 5, "amortisation": "bullet"}
    ending = book_of(loan | {"next_reset": 5.01}, curve=MARKET)
    maturing = book_of(loan | {"next_reset": None, "maturity": "5Y"}, curve=MARKET)
    assert ending.values() == pytest.approx(maturing.values(), abs=1e-8)
    assert revalue(ending, SHOCKS) == pytest.approx(revalue(maturing, SHOCKS), abs=1e-8)


def test_a_missing_spread_is_the_rate_less_today_s_forward():
    loan = {
        "type": "floating",
        "notional": 1000,
        "rate": 0.04,
        "frequency": 4,
        "start": "-1M",
        "maturity": "59M",
    }
    book = book_of(loan)
    assert book.cashflows().amounts(book.curve)[0] == pytest.approx(10.0)
    assert "less today's forward" in told(loan)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"instalment": 5, "amortisation": "bullet"}, "instalment is not used"),
        ({"instalment": 1}, "less than a period's interest"),
        ({"instalment": 51}, "less than half of the time"),
        ({"balloon": "80%"}, "a share of the loan"),
        ({"index": "ESTR"}, "end with the last payment"),
        (YEARLY | {"rate": None, "amortisation": None, "start": None, "next_reset": None}, "set today"),
        (
            YEARLY | {"rate": None, "amortisation": None, "start": None, "next_reset": "6M", "fixing": None},
            "follow the market at once",
        ),
        (
            {
                "type": "swap",
                "direction": "payer",
                "index": "EURIBOR 12M",
                "next_reset": None,
                "amortisation": None,
            },
            "for its own length",
        ),
        ({"balloon": 2000}, "more than is owed"),
        ({"balloon": 200, "amortisation": None}, "taken to be an annuity"),
        ({"type": "loan", "amortisation": None}, "taken as a bullet"),
        ({"start": "-2Y", "next_reset": "-1M"}, "reprices overnight"),
        ({"index": "EURIBOR 1M", "frequency": 1}, "shorter than the payment period"),
        ({"index": "EURIBOR 1M"}, "has no spread"),
    ],
)
def test_no_default_and_no_unused_term_is_silent(terms, words):
    assert words in told(FIVE_YEARS | terms)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"spread": 0.01, "reset_frequency": 12}, "add (months) to the header"),
        ({"instalment": 5, "frequency": None}, "needs its frequency"),
        ({"first_repayment": "30Y"}, "after the maturity"),
        ({"type": "floating", "rate": None, "amortisation": None}, "that rate is not given"),
        ({"index": "Livret A", "spread": 0.01}, "then follows the Livret A"),
        ({"next_reset": None, "reset_frequency": "5Y"}, "Give next_reset"),
        ({"start": "6Y"}, "before the loan starts"),
    ],
)
def test_terms_that_make_no_sense_are_refused(terms, words):
    assert words in refusal(udfs.NPV_POSITIONS, table([FIVE_YEARS | terms]), FLAT)


def test_a_monthly_payment_is_monthly_and_the_year_9999_is_no_date():
    loan = FIVE_YEARS | {"next_reset": None, "instalment": 6.0}
    tape = loan | {"instalment": None, "frequency": None, "monthly payment": 6.0, "next_reset": "9999-12-31"}
    del tape["instalment"]
    assert book_of(tape).values() == pytest.approx(book_of(loan).values())


def test_the_terms_are_written_back():
    unspread = {"type": "floating", "notional": 1000, "rate": 0.04, "maturity": "5Y"}
    loans = table([*mixture()[0], FIVE_YEARS_THEN_FLOATING, unspread])
    options = f"{DATED}; currency=EUR"
    written = udfs.TRADES_READ(loans, DATED)
    before, after = (udfs.NPV_POSITIONS(rows, MARKET, options)[1:] for rows in (loans, written))
    assert [row[3] for row in after] == pytest.approx([row[3] for row in before], abs=1e-8)


@pytest.mark.parametrize("spread", [0.01, None])
def test_the_rate_holds_until_the_reset_whatever_the_fixing(spread):
    loan = FIVE_YEARS_THEN_FLOATING | {"spread": spread, "fixing": 0.03}
    book = book_of(loan)
    assert book.cashflows().amounts(book.curve)[0][0] == pytest.approx(1000 * 0.02 / 12)
    assert book.values() == pytest.approx(book_of(loan | {"fixing": None}).values())
    assert "fixing is not used" in told(loan)


@pytest.mark.parametrize(
    "dates", [{"next_reset": "3Y"}, {"start": "-7Y"}, {"start": "-9Y", "next_reset": "-2Y"}]
)
def test_a_rate_that_is_agreed_every_five_years_is_at_par_on_its_next_reset(dates):
    loan = FIVE_YEARS | {"balance": 1000, "next_reset": None} | dates
    agreed_again = loan | {"type": "floating", "reset_frequency": "5Y"}
    ending = book_of(loan | {"next_reset": "3Y"})
    assert value_and_losses(book_of(agreed_again)) == pytest.approx(value_and_losses(ending), abs=1e-8)
    assert "par rate" in told(agreed_again)


def test_a_loan_with_no_start_that_is_aged_over_its_reset_is_fixed_for_the_rest_of_the_year():
    loan = YEARLY | {"maturity": "2035-12-31", "next_reset": "2026-02-28"}
    date = datetime.date(2026, 3, 31)
    with_start, without = (aged(book_of(loan | {"start": start}), date) for start in ("2020-12-31", None))
    assert np.count_nonzero(~without.cashflows().projected) == 11
    assert value_and_losses(without) == pytest.approx(value_and_losses(with_start), abs=1e-6)


@pytest.mark.parametrize("index", ["EURIBOR 1M", "EURIBOR 12M", "ESTR"])
@pytest.mark.parametrize("bound", [{"floor": 0.025}, {"cap": 0.015}])
def test_a_floor_or_a_cap_binds_only_after_the_agreed_rate(index, bound):
    loan = FIVE_YEARS_THEN_FLOATING | {"amortisation": "bullet", "index": index} | bound
    book = book_of(loan)
    flows = book.cashflows()
    interest, principal = flows.amounts(book.curve)
    assert interest[:60] == pytest.approx(1000 * 0.02 / 12)
    assert (interest[60:] >= 1000 * 0.025 / 12).all() or interest[60:] == pytest.approx(1000 * 0.015 / 12)
    assert book.values()[0] == pytest.approx((interest + principal) @ book.curve.discount(flows.pay))
    assert "paid until next_reset" in told(loan)

    written = udfs.TRADES_READ(table([loan]), DATED)
    value = udfs.NPV_POSITIONS(written, FLAT, DATED)[1][3]
    assert value == pytest.approx(udfs.NPV_POSITIONS(table([loan]), FLAT, DATED)[1][3])


@pytest.mark.parametrize("terms", [{"next_reset": "9M"}, {"spread": 0.01}])
def test_a_floor_that_replaces_todays_rate_is_told(terms):
    loan = {"type": "floating", "notional": 1000, "rate": 0.02, "index": "EURIBOR 12M", "frequency": "annual"}
    loan |= {"start": "-3M", "maturity": "57M"} | terms
    assert "in its place from today" in told(loan | {"floor": 0.025})
    assert "in its place from today" not in told(loan | {"floor": 0.02})


def test_a_loan_that_is_aged_past_its_agreed_rate_is_bound_by_its_floor():
    loan = FIVE_YEARS_THEN_FLOATING | {"amortisation": "bullet", "floor": 0.06, "next_reset": "2M"}
    book = aged(book_of(loan | {"start": "-1Y"}), datetime.date(2026, 6, 15))
    flows = book.cashflows()
    assert flows.coupon_rate(flows.index_rates(book.curve)) == pytest.approx(0.06)


def test_exposure_says_that_a_fixed_loan_is_still_owed_after_its_reset():
    params = [[0.5], [0.05], [0.01], [0.008], [-0.7]]
    for loan, is_warned in ((FIVE_YEARS, True), (FIVE_YEARS_THEN_FLOATING, False)):
        trades = table([loan | {"counterparty": "A", "maturity": "6Y"}])
        header = udfs.EXPOSURE_PROFILE(trades, FLAT, params, "paths=10")[0]
        assert ("still owed" in header[-1]) == is_warned
