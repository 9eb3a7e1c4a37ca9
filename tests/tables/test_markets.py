"""Market tables, and curves built from quoted instruments, held to QuantLib."""

import datetime
import math

import numpy as np
import pytest
import QuantLib as ql

from xlratesuite.errors import InputError
from xlratesuite.excel.udfs import CAP_PRICE
from xlratesuite.market.curve_instruments import Quote, in_dates
from xlratesuite.market.index import INDICES
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY
from xlratesuite.tables.curves.curve import read_curve, read_swap_curves
from xlratesuite.tables.curves.market import read_market
from xlratesuite.tables.curves.options import ONE_CURVE_OPTIONS
from xlratesuite.tables.curves.other_currencies import FOREIGN_OPTIONS, read_other_currencies

OPTIONS = (*ONE_CURVE_OPTIONS, FIXED_FREQUENCY, FLOAT_FREQUENCY, *FOREIGN_OPTIONS)
TODAY = "valuation_date=2025-06-16"
QUOTES = """curve,kind,tenor,rate
EURIBOR 6M,swap,10Y,2.7
EURIBOR 6M,deposit,6M,2.05
EURIBOR 6M,fra,6x12,2.0
EURIBOR 6M,swap,5Y,2.4
ESTR,ois,1Y,1.9
ESTR,ois,5Y,2.2
ESTR,ois,10Y,2.5"""
ZEROS = """curve,tenor,rate
USD-SOFR,1Y,4.0
USD-SOFR,5Y,3.7
€STR,1Y,1.9
€STR,5Y,2.2
E6M,1Y,2.1
E6M,5Y,2.4
EURUSD,spot,1.085"""


def read(table, options="", reader=read_market):
    if isinstance(table, str):
        table = [line.split(",") for line in table.splitlines()]
    return reader(Cells.of("curve", table), read_options(OPTIONS, options))


def test_quotes_give_quantlibs_discount_factors():
    market = read(QUOTES, TODAY).value
    times = [(datetime.date(year, 6, 18) - market.date).days / 365 for year in (2026, 2030, 2035)]
    assert market.discounting().discount([*times, 10]) == pytest.approx(
        [0.980997625, 0.895265746, 0.776667737, 0.776909551], abs=1e-9
    )
    assert market.curves["EURIBOR 6M"].discount(times) == pytest.approx(
        [0.979668974, 0.887871157, 0.764287430], abs=1e-9
    )
    assert set(market.dated) == {"ESTR", "EURIBOR 6M"}


def test_without_a_date_quotes_are_trades_in_tenors():
    market = read(QUOTES).value
    assert market.discounting().discount(10) == pytest.approx(0.779538594, abs=1e-9)
    assert market.curves["EURIBOR 6M"].discount(1) == pytest.approx(1 / 1.01025 / 1.01, abs=1e-14)
    assert not market.dated


def _same(ours, helpers, today):
    peer = ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual365Fixed())
    times = [(date - today) / 365 for date in peer.dates()[1:]]
    assert ours.times == pytest.approx(times, abs=1e-12)
    assert ours.discount(times) == pytest.approx([peer.discount(time) for time in times], abs=1e-10)
    return ql.YieldTermStructureHandle(peer)


@pytest.mark.parametrize("seed", range(40))
def test_random_quotes_build_quantlibs_curves(seed):
    rng = np.random.default_rng(seed)
    day = datetime.date(2021, 1, 1) + datetime.timedelta(int(rng.integers(2500)))
    if seed % 2:  # a month end, be it a holiday, or a date whose spot is one
        day = day.replace(day=1) - datetime.timedelta(int(rng.choice([1, 1, 3, 4])))
    today, level = ql.Date.from_date(day), rng.uniform(-0.005, 0.05)
    name = ("ESTR", "ESTR", "ESTR", "SOFR", "SONIA", "SARON", "TONA", "ESTR")[seed // 2 % 8]
    overnight = getattr(ql, name.title().replace("Tona", "Tonar"))()
    calendar, rows = overnight.fixingCalendar(), []

    def quote(curve, kind, tenor):
        rate = round(level + rng.uniform(0, 0.002), 6)
        rows.append([curve, kind, tenor, 100 * (1 - rate if kind == "future" else rate)])
        return rate

    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        on = quote(name, "deposit", "ON"), ql.Period("1D"), 0, calendar, ql.Following, False
        helpers = [ql.DepositRateHelper(*on, overnight.dayCounter())]
        for tenor in ("1W", "3M", "1Y", "18M", "2Y", "7Y", "30Y"):
            terms = INDICES[name].spot_lag, ql.Period(tenor), quote(name, "ois", tenor), overnight
            helpers.append(ql.OISRateHelper(*terms, paymentConvention=ql.ModifiedFollowing, endOfMonth=False))
        months = int(rng.choice([3, 6]))
        term, euribor, more = f"EURIBOR {months}M", ql.Euribor(ql.Period(months, ql.Months)), []
        if name == "ESTR" and calendar.isBusinessDay(today):  # else QuantLib wants a past fixing
            start = ql.IMM.nextDate(today + 420)
            more = [
                ql.DepositRateHelper(quote(term, "deposit", f"{months}M"), euribor),
                *(ql.FraRateHelper(quote(term, "fra", f"{n}x{n + months}"), n, euribor) for n in (1, 6)),
                ql.FuturesRateHelper(100 * (1 - quote(term, "future", start.to_date())), start, euribor),
            ]
        swaps = {one: quote(term, "swap", one) for one in ("30M", "5Y", "30Y") if more}
        table = [["curve", "kind", "tenor", "rate (%)"], *(rows[i] for i in rng.permutation(len(rows)))]
        market = read(table, f"valuation_date={day}; unit=percent").value
        discounting = _same(market.discounting(), helpers, today)
        fixed = calendar, ql.Annual, ql.ModifiedFollowing, ql.Thirty360(ql.Thirty360.BondBasis)
        for tenor, rate in swaps.items():
            terms = euribor, ql.QuoteHandle(), ql.Period("0D"), discounting
            more.append(ql.SwapRateHelper(rate, ql.Period(tenor), *fixed, *terms))
        if more:
            _same(market.curves[term], more, today)
            swap = in_dates(Quote("swap", swaps["30Y"], 30.0), day, INDICES[term])
            assert swap.par_rate(market.curves[term], market.discounting()) == pytest.approx(
                swap.rate, abs=1e-13
            )


def test_zero_rates_spots_and_the_reading():
    found = read(ZEROS, "unit=percent")
    market = found.value
    assert (market.currency, market.fx("USD")) == ("EUR", 1 / 1.085)
    assert market.curves["EURIBOR 6M"].rates.tolist() == [0.021, 0.024]
    assert "ESTR discounts EUR, and projects any index that has no curve" in found.how
    assert not found.warnings


def test_a_curve_near_zero_takes_the_tables_unit():
    found = read("curve,tenor,rate\nEUR,1Y,2.0\nEUR,5Y,2.5\nTONA,1Y,0.05\nTONA,5Y,0.09")
    assert found.value.curves["TONA"].rates.tolist() == [0.0005, 0.0009]
    assert "TONA was read in percent" in found.warnings[0]


def test_par_rates_by_option_and_kinds_by_row():
    table = "curve,tenor,rate,kind\nEUR,1Y,3,\nEUR,2Y,3,\nUSD,1Y,4,zero\nUSD,2Y,4,zero\nEURUSD,spot,1.1,"
    market = read(table, "curve_type=par").value
    assert market.curves["EUR"].rates == pytest.approx(math.log(1.03))
    assert market.curves["USD"].rates == pytest.approx(0.04)
    mixed = read("curve,tenor,rate,kind\nEUR,1Y,3,zero\nEUR,2Y,3,swap").value.discounting()
    assert mixed.discount(2) == pytest.approx((1 - 0.03 * math.exp(-0.03)) / 1.03)


def test_one_curve_is_picked_by_name_or_asked_for():
    assert read(ZEROS, "name=euribor-6m", read_curve).value.rates[0] == 0.021
    assert read(ZEROS, "name=USD", read_curve).value.rates[0] == 0.04
    assert read(QUOTES, "", read_curve).how.startswith("ESTR, chosen from 2")
    for options in ("", "name=SONIA"):
        with pytest.raises(InputError, match="one of: SOFR, ESTR, EURIBOR 6M"):
            read(ZEROS, options, read_curve)


def test_swaps_take_the_indexs_curve_and_frequency():
    swaps = read(QUOTES, "", read_swap_curves).value
    assert swaps.swap(0, 10).rate == pytest.approx(0.027, abs=1e-13)
    both = QUOTES + "\nE3M,swap,5Y,2.3"
    with pytest.raises(InputError, match="Set name"):
        read(both, "", read_swap_curves)
    assert read(both, "name=E3M", read_swap_curves).value.swap(0, 5).rate == pytest.approx(0.023, abs=1e-13)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("EURIBOR 6M,swap,1Y,2.1", r"9.*duplicate of C4|4.*duplicate of C9"),
        ("EURIBOR 6M,future,2025-12-18,97.9", r"D9.*D4|D4.*D9"),
        ("EURIBOR 6M,future,2026-03-18,2.1", "D9.*no future's price"),
        ("EURIBOR 6M,future,2025-03-19,97.9", "C9.*before valuation_date"),
        ("EURIBOR 6M,fra,12x15,2.1", "C9.*not on EURIBOR 6M"),
        ("EURIBOR 6M,fra,18M,2.1", "C9.*6x12"),
        ("EURIBOR 6M,bond,7Y,2.5", "B9.*no instrument"),
        ("EURIBOR 6M,swap,30Y,2.5", "EURIBOR 6M goes past the discount curve"),
        ("EURIBOR,swap,7Y,2.5", "A9.*no tenor"),
        ("EURIBOR 6N,swap,7Y,2.5", "A9.*no index or currency"),
        (",swap,7Y,2.5", "A9.*blank"),
        ("EURUSD,,1Y,1.1", "C9.*only a spot"),
        ("EURUSD,,spot,-1.1", "D9.*above 0"),
        ("EURUSD,,spot,1.1\nUSDEUR,,spot,1.1", "D10.*0.909"),
    ],
)
def test_a_faulty_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        read(f"{QUOTES}\n{row}", TODAY)


def test_a_plain_curve_with_a_name_of_its_own_stays_plain():
    assert list(read("curve,tenor,rate\nAAA govt,1Y,2\nAAA govt,5Y,3").value.curves) == [""]


def test_other_currencies_join_the_reporting_one():
    others = read("currency,fx_rate,tenor,rate\nUSD,0.9,1Y,4\nUSD,,5Y,4", "", read_other_currencies).value
    home = read("1Y,2\n5Y,3").value
    for market in (home.joined(others).reporting_in("EUR"), home.reporting_in("EUR").joined(others)):
        assert (market.fx("USD"), market.discounting("USD").rates[0]) == (0.9, 0.04)
    with pytest.raises(InputError, match="USD is the reporting currency"):
        home.reporting_in("USD").joined(others)


def test_a_cap_is_projected_on_its_index_and_discounted_overnight():
    market = [
        ["curve", "tenor", "rate"],
        ["ESTR", "9Y", 0.02],
        ["EURIBOR 3M", "9Y", 0.03],
        ["SOFR", "9Y", 0.05],
    ]
    forward = 4 * math.expm1(0.03 / 4)
    caplets = (
        ql.bachelierBlackFormula(
            ql.Option.Call, 0.03, forward, 0.01 * start**0.5, math.exp(-0.02 * (start + 0.25))
        )
        for start in np.arange(1, 12) / 4
    )
    assert CAP_PRICE(market, "3Y", 0.03, 0.01, "name=E3M") == pytest.approx(sum(caplets) / 4, rel=1e-6)
