"""Books in several currencies, through the formulas."""

import math

import numpy as np
import pytest

from tests.jobs.exposure.support import CREDIT, FLAT, MODEL, STILL, columns, cva, rows, table, value_today
from tests.models.g2pp import quantlib
from tests.risk.exposure.support import PARAMS
from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.market.curve import Curve

MARKET = table("""
    curve,tenor,rate (%)
    EUR,30Y,2
    USD,30Y,4
    GBP,30Y,3
    EURUSD,spot,1.10
    EURGBP,spot,0.85
""")
IN_DOLLARS = "currency=USD; fx_vol=0.1"
EXCHANGE = {"pair": "EURUSD", "notional": 1e6, "strike": 1.3, "maturity": "10Y"}
CALL, FORWARD = EXCHANGE | {"type": "fx_call"}, EXCHANGE | {"type": "fx_forward"}
SWAP = {
    "type": "swap",
    "notional": 1e6,
    "direction": "payer",
    "maturity": "6Y",
    "rate": 0.04,
    "currency": "USD",
}
CROSS = EXCHANGE | {"type": "cross_currency_swap", "strike": 1.1, "maturity": "5Y"}


@pytest.mark.parametrize(
    ("options", "price"),
    [
        (IN_DOLLARS, 0.13833243),
        (f"{IN_DOLLARS}; correlations=EURUSD, EUR y: 0.3", 0.12573563),
        ("currency=USD; fx_vol=USDEUR: 10% | EURGBP: 6%; correlations=eur y, USD/EUR: -30%", 0.12573563),
        ("currency=EUR; fx_vol=0.1; correlations=EURUSD, EUR y: 0.3", 0.12573563 / 1.1),
    ],
)
def test_a_call_has_its_closed_form_price_however_the_pair_is_written(options, price):
    assert value_today(rows(CALL), MARKET, options) == pytest.approx(1e6 * price, abs=0.01)


def test_linear_trades_are_worth_their_two_sides():
    def worth(trade):
        return value_today(rows(trade), MARKET, IN_DOLLARS)

    def forward(years, strike):
        return 1e6 * (1.1 * math.exp(-0.02 * years) - strike * math.exp(-0.04 * years))

    assert worth(FORWARD) == pytest.approx(forward(10, 1.3))
    assert worth(CALL) + worth(CALL | {"type": "fx_put", "direction": "short"}) == pytest.approx(
        forward(10, 1.3)
    )
    swap = FORWARD | {"type": "fx_swap", "near_strike": 1.15, "direction": "short"}
    assert worth(swap | {"start": "2Y"}) == pytest.approx(forward(2, 1.15) - forward(10, 1.3))
    assert worth(swap | {"start": "-1M"}) == pytest.approx(-forward(10, 1.3))
    floating = CROSS | {"index": "EURIBOR 3M", "second_index": "SOFR"}
    assert worth(floating | {"start": "1Y", "strike": 1.4}) == pytest.approx(0, abs=1e-3)
    annuity = sum(math.exp(-0.04 * year) for year in range(1, 6))
    assert worth(floating | {"second_spread": 0.01}) == pytest.approx(-1.1e4 * annuity)
    bond = 1.1e6 * (0.05 * annuity + math.exp(-0.2))
    assert worth(CROSS | {"index": "ESTR", "second_rate": 0.05}) == pytest.approx(1.1e6 - bond)
    seasoned = floating | {"start": "-2M", "maturity": "58M", "fixing": 0.03, "second_fixing": 0.05}
    assert worth(seasoned) == pytest.approx(1.1e6 * (1.0075 * math.exp(-0.02 / 12) - (1 + 0.05 / 6)))


def test_a_cross_rate_takes_its_spot_and_its_volatility_from_the_two_pairs():
    call = rows(CALL | {"pair": "GBPUSD", "maturity": "2Y"})
    vol = math.sqrt(0.08**2 + 0.06**2 - 2 * 0.5 * 0.08 * 0.06)
    options = "currency=GBP; fx_vol=EURUSD: 8% | EURGBP: 6%; correlations=EURUSD, EURGBP: 0.5"
    spot, deviation = 1.1 / 0.85, vol * math.sqrt(2)
    d1 = math.log(spot * math.exp(0.02) / 1.3) / deviation + deviation / 2
    legs = (
        spot * math.exp(-0.06) * math.erfc(-d1 / 2**0.5),
        1.3 * math.exp(-0.08) * math.erfc((deviation - d1) / 2**0.5),
    )
    assert value_today(call, MARKET, options, STILL) == pytest.approx(5e5 * (legs[0] - legs[1]) / spot)


def test_a_foreign_swaps_discounted_exposure_is_its_swaption_at_spot():
    params = [
        [None, "EUR", "USD"],
        *([name, other, own] for (name, own), (_, other) in zip(MODEL, STILL, strict=True)),
    ]
    options = "currency=EUR; fx_vol=0.15; correlations=EURUSD, USD y: 0.6; paths=20000; step=2Y"
    found = columns(udfs.EXPOSURE_PROFILE(rows(SWAP), MARKET, params, options))["discounted_ee"]
    for place, year in ((1, 2), (2, 4)):
        price = quantlib.g2_swaption(PARAMS, Curve.flat(0.04), year, 6 - year, 0.04)
        assert found[place] == pytest.approx(1e6 * price / 1.1, rel=0.02)


@pytest.mark.parametrize(
    "sets", [None, table("netting_set,collateral,threshold,currency\nN,two_way,20000,GBP")]
)
def test_another_reporting_currency_only_scales_the_cva(sets):
    book = rows(
        SWAP,
        CROSS | {"rate": 0.02, "second_index": "SOFR"},
        CALL | {"pair": "GBPUSD", "maturity": "3Y"},
        netting_set="N",
    )
    options = "fx_vol=EURUSD: 8% | EURGBP: 6%; correlations=EURUSD, EUR y: 0.3 | EUR y, USD y: 0.4"
    options += "; paths=6000; step=1Y"
    euros, dollars = (
        cva(book, MARKET, f"{options}; currency={one}", netting_sets=sets) for one in ("EUR", "USD")
    )
    error = math.hypot(1.1 * euros["standard_error"], dollars["standard_error"])
    assert abs(1.1 * euros["cva"] - dollars["cva"]) < 3 * error < 0.06 * dollars["cva"]
    assert "One G2++ serves EUR, GBP, USD" in euros["params_read_as"]


def test_trades_net_across_currencies_and_leave_the_others_digits():
    bonds = {"type": "zero_coupon", "maturity": "10Y", "netting_set": "N"}
    hedged = (
        FORWARD | {"netting_set": "N"},
        bonds | {"notional": -1e6, "currency": "EUR"},
        bonds | {"notional": 1.3e6, "currency": "USD"},
    )
    own, options = SWAP | {"counterparty": "B"}, "paths=100; step=2Y"
    alone = udfs.EXPOSURE_PROFILE(rows(own), [FLAT[0], ["30Y", 4]], MODEL, options)
    together = udfs.EXPOSURE_PROFILE(rows(own, *hedged), MARKET, MODEL, f"{options}; {IN_DOLLARS}")
    assert together[: len(alone)] == alone
    assert not columns(together)["pfe"][3:].any()


def test_collateral_in_the_trades_own_currency_carries_no_fx_risk():
    bond = rows(
        {"type": "zero_coupon", "notional": 1e6, "maturity": "2Y", "currency": "USD", "netting_set": "N"}
    )
    found = {
        currency: columns(
            udfs.EXPOSURE_PROFILE(
                bond,
                MARKET,
                STILL,
                "currency=EUR; fx_vol=0.1; step=1Y; paths=20000",
                [["netting_set", "collateral", "currency"], ["N", "two_way", currency]],
            )
        )["discounted_ee"][1]
        for currency in ("USD", "EUR")
    }
    today, lag = 1e6 * math.exp(-0.08) / 1.1, 14 / 365
    assert found["USD"] == pytest.approx(today * -math.expm1(-0.04 * lag), rel=0.005)
    assert found["EUR"] == pytest.approx(today * (0.1 * math.sqrt(lag / 2 / math.pi) + 0.01 * lag), rel=0.02)


@pytest.mark.parametrize(
    ("trade", "curve", "options", "words"),
    [
        (SWAP | {"currency": "CHF"}, MARKET, IN_DOLLARS, "cell H2 .*no curve for CHF"),
        (CALL, MARKET[:4], IN_DOLLARS, "cell C2 .*no exchange rate .* USDEUR, spot"),
        (CALL, FLAT, IN_DOLLARS, "cell C2 .*no curve for EUR"),
        (CALL, MARKET, "", "cell C2 .*Set fx_vol"),
        (CALL, MARKET, "fx_vol=EURGBP: 6%", "USDEUR has no volatility"),
        (CALL, MARKET, "fx_vol=8", "fx_vol: .*8% is 0.08"),
        (CALL, MARKET, "fx_vol=EURUSD: 8% | EURGBP: 6% | GBPUSD: 7%", "GBPUSD follows from"),
        (
            CALL,
            MARKET,
            "fx_vol=0.1; correlations=EURUSD, EUR y: 0.9",
            "correlations: .*not positive semi-definite",
        ),
        (CALL, MARKET, "fx_vol=0.1; correlations=EURUSD, EUR z: 0.3", "as in EURUSD, EUR y: 0.3"),
        (CALL, MARKET, "fx_vol=0.1; correlations=EURUSD, EUD y: 0.3", "EUD is not a currency"),
        (CALL, MARKET, "fx_vol=0.1; correlations=EUR x, EUR y: 0.3", "rho"),
        (CALL, MARKET, "fx_vol=0.1; correlations=EURUSD, EUR y: 0.3 | EUR y, USDEUR: 0.3", "twice"),
        (CALL | {"maturity": "40Y"}, MARKET, IN_DOLLARS, "past the USD curve's last tenor"),
        (CROSS | {"rate": 0.02}, MARKET, IN_DOLLARS, "second leg needs a fixed second_rate"),
        (
            CROSS | {"rate": 0.02, "spread": 0.01, "second_rate": 0.04},
            MARKET,
            IN_DOLLARS,
            "spread does not apply",
        ),
        (
            CROSS
            | {
                "start": "-2M",
                "maturity": "58M",
                "rate": 0.02,
                "second_index": "SOFR",
                "second_fixing": None,
            },
            MARKET,
            IN_DOLLARS,
            "cell J2 .*second_fixing",
        ),
        (FORWARD | {"type": "fx_swap", "near_strike": 1.1}, MARKET, IN_DOLLARS, "needs the start"),
    ],
)
def test_what_is_missing_or_wrong_is_named_with_its_mend(trade, curve, options, words):
    with pytest.raises(ValueError, match=f"(?s){words}"):
        udfs.CVA_ESTIMATE(rows(trade), curve, MODEL, CREDIT, f"paths=10; {options}")


def test_parameters_come_in_a_column_or_a_row_a_currency_with_their_own_scales():
    down = [
        ["parameter", "EUR", "usd"],
        *([name, value, value] for name, value in MODEL),
        ["scale 1Y", None, 0],
    ]
    halved = value_today(rows(CALL), MARKET, IN_DOLLARS, down)
    assert halved == value_today(rows(CALL), MARKET, IN_DOLLARS, np.array(down, dtype=object).T.tolist())
    assert value_today(rows(CALL), MARKET, IN_DOLLARS, STILL) < halved < 138_332
    assert "none for GBP" in refusal(value_today, rows(CALL | {"pair": "GBPUSD"}), MARKET, IN_DOLLARS, down)
    down[3][2] = "x"
    assert "params, cell C4" in refusal(value_today, rows(CALL), MARKET, IN_DOLLARS, down)


def test_the_read_trades_are_the_same_book():
    crosses = (
        {"index": "EURIBOR 3M", "second_rate": 0.04},
        {"rate": 0.02, "second_index": "SOFR", "second_spread": 0.002},
    )
    dated = {"start": "2025-09-20", "maturity": "2030-09-20"}
    book = rows(
        CALL,
        FORWARD | {"type": "fx_swap", "start": "1Y", "near_strike": 1.1},
        *(CROSS | dated | one for one in crosses),
    )
    today = "valuation_date=2025-06-16"
    again = udfs.TRADES_READ(book, today)
    assert udfs.TRADES_READ(again, today) == again
    options = f"{today}; {IN_DOLLARS}"
    assert value_today(again, MARKET, options) == value_today(book, MARKET, options)
