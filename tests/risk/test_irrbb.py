import numpy as np
import pytest

from tests.pricing.quantlib_twin import CURVE, TODAY, random_products
from tests.pricing.test_instruments import MARKET, mixed_book
from xlratesuite.instruments.accounts import Deposit
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import CapFloor, FixedLoan, FloatingLoan, Term
from xlratesuite.instruments.trade import Behaviour, Trade
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.market import Market
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.closed_forms.black import option_price
from xlratesuite.risk.irrbb import standards
from xlratesuite.risk.irrbb.deposits import FALL, RISE, STILL, DepositRule
from xlratesuite.risk.irrbb.measures import Method, measure, measure_currency
from xlratesuite.risk.irrbb.standards import Rules
from xlratesuite.risk.npv.revaluation import parallel_shocks, revalue
from xlratesuite.scenarios.supervisory import REGIMES, SHOCK_SIZES, shock_sizes, supervisory_moves

PUBLISHED = """
ARS 400/500/300 400/500/300  JPY 100/100/100 100/100/100  AUD 300/450/200 350/425/300
KRW 300/400/200 225/350/225  BRL 400/500/300 400/500/300  MXN 400/500/300 400/500/200
CAD 200/300/150 200/275/175  RUB 400/500/300 400/500/300  CHF 100/150/100 175/250/200
SAR 200/300/150 275/375/250  CNY 250/300/150 225/300/150  SEK 200/300/150 275/425/200
EUR 200/250/100 225/350/200  SGD 150/200/100 175/250/225  GBP 250/300/150 275/425/250
TRY 400/500/300 400/500/300  HKD 200/250/100 225/375/200  USD 200/300/150 200/300/225
IDR 400/500/350 400/500/300  ZAR 400/500/300 325/500/300  INR 400/500/300 325/475/225
"""
EU_ONLY = "BGN 250/350/150 CZK 200/250/100 DKK 200/250/150 HUF 300/450/200 PLN 250/350/150 RON 350/500/250"
BASEL = Method(Rules.of("d368"))
ZERO = Curve.flat(0.0)


def book_of(terms, curve=ZERO, currency="EUR", fx=1.0, **behaviour):
    trades = trades_of([Trade("one", currency, terms, Behaviour(**behaviour))])
    return CurrencyBook(currency, trades, Market({currency: curve}, "EUR", spots={(currency, "EUR"): fx}))


def zero_coupon(maturity, notional=100.0):
    return FixedLoan(Term(0.0, maturity), notional, 0.0)


def sizes(currency, regime):
    return "/".join(f"{size * 1e4:.0f}" for size in shock_sizes(currency, regime))


def test_every_published_shock_size():
    for currency, old, new in np.reshape(PUBLISHED.split(), (-1, 3)):
        assert [sizes(currency, regime) for regime in ("d368", "d578", "eu")] == [old, new, old]
    for currency, size in np.reshape(EU_ONLY.split(), (-1, 2)):
        assert sizes(currency, "eu") == size
    assert [len(SHOCK_SIZES[regime]) for regime in REGIMES] == [21, 21, 27]


def test_the_standards_worked_example():
    expected = [100, -100, 25.3864, -1.6393, 41.6862, -41.6862]
    assert supervisory_moves("JPY", "d368").at("nominal", 3.5) * 1e4 == pytest.approx(expected, abs=5e-5)


def test_buckets_include_their_upper_edge_by_tenor_and_by_date():
    edges = np.array([1 / 365, 1 / 12, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20])
    assert standards.bucket_of(edges).tolist() == list(range(18))
    assert standards.bucket_of(edges + 1e-3).tolist() == list(range(1, 19))
    dated = np.array([time_of(date_of(edge, TODAY), TODAY) for edge in edges])
    assert standards.bucket_of(dated, TODAY).tolist() == list(range(18))
    assert standards.bucket_of(dated + 1 / 365, TODAY).tolist() == list(range(1, 19))
    midpoints = [
        0.0028,
        0.0417,
        0.1667,
        0.375,
        0.625,
        0.875,
        1.25,
        1.75,
        2.5,
        3.5,
        4.5,
        5.5,
        6.5,
        7.5,
        8.5,
        9.5,
    ]
    assert standards.BUCKET_MIDPOINTS.tolist() == [*midpoints, 12.5, 17.5, 25]


def test_a_flow_is_discounted_at_its_buckets_midpoint():
    result = measure_currency(book_of(zero_coupon(4.0), Curve.flat(0.02), "JPY"), BASEL)
    shocks = np.array([100, -100, 25.3864, -1.6393, 41.6862, -41.6862]) / 1e4
    assert result.eve[:, 0] == pytest.approx(100 * (np.exp(-0.07) - np.exp(-(0.02 + shocks) * 3.5)), abs=2e-6)


def test_exact_dates_give_full_revaluation():
    trades = trades_of([Trade("", "EUR", product) for product in random_products(60, 2)], TODAY)
    book = CurrencyBook("EUR", trades, Market.of(CURVE, TODAY))
    today, up, down = revalue(book, parallel_shocks([0, 0.02, -0.02], [0, 0, 0]))
    result = measure_currency(book, Method(BASEL.rules, bucketed=False))
    assert result.eve.sum(axis=1)[:2] == pytest.approx([today - up, today - down])


def test_the_floor_binds_and_never_lifts_a_rate():
    times, rates = np.array([0.0, 10.0, 60.0, 10.0]), np.array([0.0, 0.0, 0.01, -0.02])
    assert rates + Rules.of("eu").moves("EUR").floor.limit(times, rates, -0.02) == pytest.approx(
        [-0.015, -0.012, 0.0, -0.02]
    )
    result = measure_currency(book_of(zero_coupon(10.0)), Method(Rules.of("eu")))
    assert result.eve[1, 0] == pytest.approx(100 - 100 * np.exp((0.015 - 0.0003 * 9.5) * 9.5))
    assert result.floored[1].all()
    assert not result.floored[0].any()


def test_gains_in_another_currency_count_for_half_in_the_eu_and_not_in_basel():
    losses = np.array([[100.0], [-100.0]])
    assert [Rules.of(regime).aggregate(losses, ["EUR", "USD"])[0] for regime in REGIMES] == [100, 100, 50]


def test_a_gain_in_a_narrow_band_counts_at_80_percent_up_to_its_cap():
    losses = np.array([[100.0, 100, 100, -100], [-100, -150, -300, -100]])
    for currencies in ["EUR", "DKK"], ["DKK", "EUR"]:
        assert Rules.of("eu").aggregate(losses, currencies).tolist() == [20, 0, -50, -100]
    assert Rules.of("eu").aggregate(losses, ["USD", "DKK"]).tolist() == [50, 25, -50, -100]


@pytest.mark.parametrize(
    ("category", "shares", "years"),
    [
        ("retail_transactional", [69.23, 48.46, 90], 5),
        ("retail_other", [53.85, 37.69, 70], 4.5),
        ("wholesale", [38.46, 26.92, 50], 4),
    ],
)
def test_the_simplified_cores(category, shares, years):
    trades = book_of(Deposit(100.0, category, 0.1, 1.0)).trades
    cores = [DepositRule("eu_simplified").applied(trades, move) for move in (STILL, RISE, FALL)]
    assert [100 * one.core_share[0] for one in cores] == pytest.approx(shares)
    assert cores[0].core_life[0] == years / 2


def test_the_simplified_core_by_bucket():
    method = Method(Rules.of("eu"), deposits=DepositRule("eu_simplified"))
    flows = measure_currency(book_of(Deposit(100.0, "retail_transactional", 0.1, 1.0)), method).repricing
    published = [30.77, 1.15, 2.31, 3.46, 3.46, 3.46, 6.92, 6.92, 13.85, 13.85, 13.85]
    assert flows == pytest.approx(published + [0] * 8, abs=0.005)


def test_outlier_tests_against_tier_1():
    books = [book_of(zero_coupon(4.0)), book_of(zero_coupon(4.0, -50.0), currency="USD", fx=2.0)]
    loss = 100 * np.expm1(0.07)
    assert measure(books, BASEL, loss / 0.151).eve.verdict == "outlier"
    result = measure(books, BASEL, loss / 0.149)
    assert (result.eve.verdict, result.eve.scenario, result.nii.verdict) == (
        "within limit",
        "parallel_down",
        "no test",
    )
    overnight, eu = [book_of(zero_coupon(0.25, -100.0))], Method(Rules.of("eu"))
    assert [measure(overnight, eu, 1.5 / share).nii.verdict for share in (0.049, 0.051)] == [
        "within limit",
        "outlier",
    ]


@pytest.mark.parametrize(
    ("category", "share", "life"),
    [("retail_transactional", 0.9, 5), ("retail_other", 0.7, 4.5), ("wholesale", 0.5, 4)],
)
def test_deposits_are_capped(category, share, life):
    result = measure_currency(book_of(Deposit(-100.0, category, 1.0, 9.0)), BASEL)
    rows = result.book.cashflows()
    assert result.repricing[0] == pytest.approx(-100 * (1 - share))
    assert np.average(rows.pay[1:], weights=rows.principal[1:]) == pytest.approx(life)


def test_prepayment_and_redemption_take_their_multipliers():
    shocks = supervisory_moves("EUR", "d368").at("nominal", [0.0028, 0.875, 1.75])
    now, first, second = np.exp(-shocks * [0.0028, 0.875, 1.75]).T
    prepaid, redeemed = 0.1 * np.array([[0.8, 1.2, 0.8, 1.2, 0.8, 1.2], [1.2, 0.8, 0.8, 1.2, 1.2, 0.8]])
    loan = measure_currency(book_of(zero_coupon(2.0), prepayment=0.1), BASEL)
    assert loan.eve[:, 0] == pytest.approx(100 - 100 * (prepaid * first + (1 - prepaid) * second))
    deposit = measure_currency(book_of(zero_coupon(2.0, -100.0), redemption=0.1), BASEL)
    assert deposit.eve[:, 0] == pytest.approx(100 * (redeemed * now + (1 - redeemed) * second) - 100)


def test_income_moves_from_each_repricing_date_to_the_years_end():
    assert measure_currency(book_of(zero_coupon(0.25)), BASEL).nii[:, 0] == pytest.approx(
        -300 * np.expm1([0.005, -0.005])
    )
    assert measure_currency(book_of(FixedLoan(Term(0.0, 5.0), 100.0, 0.03)), BASEL).nii[
        :, 0
    ] == pytest.approx([0, 0])
    floater = FloatingLoan(Term(-0.25, 4.75), 100.0, frequency=2, floor=0.0, fixing=0.01)
    assert measure_currency(book_of(floater), BASEL).nii[:, 0] == pytest.approx([-150 * np.expm1(0.01), 0])


def test_the_repricing_gap_has_the_books_value():
    book = CurrencyBook("EUR", mixed_book(120, 9), MARKET)
    plain = book.trades.take(~book.trades.given("cap") & ~book.trades.given("floor"))
    result = measure_currency(CurrencyBook("EUR", plain, MARKET), BASEL)
    assert result.repricing @ CURVE.discount(standards.BUCKET_MIDPOINTS) == pytest.approx(result.values.sum())


def test_options_are_revalued_with_a_quarter_more_volatility():
    result = measure_currency(
        book_of(CapFloor(Term(1.0, 2.0), 100.0, 0.0, frequency=1)), Method(BASEL.rules, True, 0.01)
    )
    today, up = option_price(0.0, 0.0, 0.01), np.exp(-0.04) * option_price(np.expm1(0.02), 0.0, 0.0125)
    assert result.eve[0, 0] == pytest.approx(100 * (today - up))
