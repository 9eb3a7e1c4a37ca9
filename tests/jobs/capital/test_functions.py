import math
from collections import defaultdict

import numpy as np
import pytest

from tests.jobs.capital import plain
from tests.jobs.capital.plain import EQUITIES, MARKET
from tests.jobs.exposure.support import FLAT, MODEL, rows, table, value_today
from xlratesuite.errors import InputError
from xlratesuite.excel import udfs

SIX = [
    ["curve", "tenor", "zero rate (%)"],
    *([name, tenor, 100 * math.log(1.06)] for name in ("USD", "EUR") for tenor in ("1Y", "30Y")),
    ["EURUSD", "spot", 1],
]
BASEL = table("""
id, type, counterparty, netting_set, currency, direction, notional, start, maturity, rate, value
1, swap, A, N, USD, payer, 10000, , 10Y, 5%, 30
2, swap, A, N, USD, receiver, 10000, , 4Y, 5%, -20
3, swaption, A, N, EUR, receiver, 5000, 1Y, 11Y, 5%, 50""")
SWAP = {"type": "swap", "direction": "payer", "notional": 1e6, "maturity": 5, "rate": 0.03}
CAP = {"type": "cap", "direction": "long", "notional": 1e6, "maturity": 5, "rate": 0.03, "value": 0}
FORWARD = {"type": "fx_forward", "direction": "long", "pair": "EURUSD", "notional": 1e6, "strike": 1.1}
EVERY_TYPE = (*plain.RATE_TYPES, *plain.FX_TYPES, *plain.SHARE_TYPES)


def ead(trades, curve=FLAT, options="", **tables):
    header, *found = udfs.SACCR_EAD(trades, curve, options, **tables)
    assert header[:6] == ["netting_set", "rc", "addon", "multiplier", "pfe", "ead"]
    return {name: dict(zip(header[1:6], figures, strict=False)) for name, *figures in found}


def terms(**cells):
    return [["netting_set", *cells], ["N", *cells.values()]]


def duration(start, end):
    return (math.exp(-0.05 * start) - math.exp(-0.05 * end)) / 0.05


def test_basels_first_example():
    found = ead(BASEL, SIX)["N"]
    assert [round(found[name], 2) for name in found] == [60, 346.76, 1, 346.76, 569.47]
    assert udfs.SACCR_EAD(BASEL, SIX)[0][6:] == ["Note: Results are in USD. Set currency to choose another."]
    alone = ead([BASEL[0], BASEL[3]], SIX)["N"]["addon"]
    assert round(alone / (0.005 * 5000 * duration(1, 11)), 4) == 0.2694


def test_the_same_trades_under_the_terms_of_basels_fifth_example():
    margin = terms(
        collateral="two_way", remargin_period="1W", minimum_transfer=5, independent_amount=150, balance=50
    )
    found = ead(BASEL, SIX, netting_sets=margin)["N"]
    assert (found["rc"], round(found["multiplier"], 4)) == (0, 0.5721)
    assert (round(found["addon"], 2), round(found["ead"], 2)) == (123.09, 98.59)


def random_book(seed, kinds=EVERY_TYPE):
    rng, sets = np.random.default_rng(seed), {}
    for k, kind in enumerate(("none", "two_way", "two_way", "one_way", "one_way_posted")):
        amounts = rng.uniform(0, [3e5 if k == 2 else 1e4, 5e3, 1e4]).tolist()
        sets[f"N{k}"] = {"collateral": kind} | (
            (
                kind != "none"
                and {
                    **dict(
                        zip(("threshold", "minimum_transfer", "independent_amount"), amounts, strict=True)
                    ),
                    "balance": rng.normal(0, 2e4),
                    "remargin_period": int(rng.choice([1, 3, 7])),
                    "close_out_period": int(rng.choice([7, 14, 30])),
                    "currency": str(rng.choice(list(plain.RATES))),
                }
            )
            or {}
        )
    trades = []
    for k, kind in enumerate(kinds * 4):
        name = [*sets, None][rng.integers(6)]
        owner = "A" if name in ("N0", "N1") else "B" if name else "C"
        trades.append(
            plain.random_trade(rng, kind) | {"id": f"T{k}", "netting_set": name, "counterparty": owner}
        )
    header = list(sets["N1"])
    return trades, sets, [["netting_set", *header], *([n, *map(one.get, header)] for n, one in sets.items())]


@pytest.mark.parametrize(
    ("seed", "home", "shift"), [(1, "EUR", 0), (2, "USD", 0.01), (3, "GBP", 0), (4, "EUR", 0.02)]
)
def test_a_random_book_against_a_plain_loop(seed, home, shift):
    trades, sets, agreements = random_book(seed)
    options, tables = f"currency={home}; shift={shift}", {"netting_sets": agreements, "equities": EQUITIES}
    found, members = ead(rows(*trades), MARKET, options, **tables), defaultdict(list)
    for trade in trades:
        members[trade["netting_set"] or trade["id"]].append(trade)
    assert list(found) == list(members)
    scva = defaultdict(float)
    for name, own in members.items():
        row, maturity = plain.netting_set(own, sets.get(name, {}), home, shift)
        assert list(found[name].values()) == pytest.approx(row, rel=1e-9), name
        owner = own[0]["counterparty"]
        scva[owner] += {"A": 0.05, "B": 0.085, "C": 0.005}[owner] / 1.4 * row[-1] * duration(0, maturity)
    credit = table("name, sector, grade\na, Financials, A-\nB, consumer, BB+\nC, sovereign, IG\nD, unknown, ")
    capital = dict(udfs.BACVA_CAPITAL(rows(*trades), MARKET, credit, options, **tables))
    assert {name: capital[f"scva {name}"] for name in scva} == pytest.approx(scva, rel=1e-9)
    squares = sum(one**2 for one in scva.values())
    assert capital["capital"] == pytest.approx(
        0.65 * math.sqrt(0.25 * sum(scva.values()) ** 2 + 0.75 * squares)
    )


def unvalued(seed, kinds):
    trades, _, agreements = random_book(seed, kinds)
    equities = [[*row, vol] for row, vol in zip(EQUITIES, ("vol", 0.2, 0.3, 0.25), strict=True)]
    return [trade | {"value": None} for trade in trades], agreements, equities


def test_another_reporting_currency_only_scales_it_by_spot():
    """FX trades are struck at spot, since their adjusted notional is whichever leg is foreign."""
    trades, agreements, equities = unvalued(5, ("swap", "cap", "swaption", "call", "equity_forward"))
    trades += [FORWARD | {"maturity": 2, "netting_set": "N1", "id": "F"}]
    euros, dollars = (
        ead(
            rows(*trades),
            MARKET,
            f"currency={home}",
            netting_sets=agreements,
            params=MODEL,
            equities=equities,
        )
        for home in ("EUR", "USD")
    )
    for name, own in euros.items():
        scaled = {key: figure * (1 if key == "multiplier" else 1.1) for key, figure in own.items()}
        assert dollars[name] == pytest.approx(scaled, rel=1e-9)


def test_every_type_has_the_value_that_exposure_gives_it():
    trades, _, equities = unvalued(6, EVERY_TYPE)
    book = rows(*(trade | {"netting_set": "N", "counterparty": "A"} for trade in trades[: len(EVERY_TYPE)]))
    options, posted = "currency=GBP; fx_vol=0.1", terms(collateral="one_way_posted", balance=-1e7)
    found = ead(book, MARKET, options, netting_sets=posted, params=MODEL, equities=equities)["N"]["rc"] - 1e7
    assert found == pytest.approx(value_today(book, MARKET, options, equities=equities), abs=0.1)


def test_a_blank_balance_is_what_the_value_calls_for():
    trades, cells = rows(SWAP | {"value": 5e4}, netting_set="N"), {"collateral": "two_way", "threshold": 1e3}
    assert ead(trades, netting_sets=terms(**cells)) == ead(trades, netting_sets=terms(**cells, balance=4.9e4))


def test_trades_that_offset_leave_no_add_on():
    inverse = FORWARD | {"pair": "USDEUR", "notional": 1.1e6, "strike": 1 / 1.1}
    found = ead(rows(FORWARD, inverse, maturity=2, netting_set="N"), MARKET)["N"]
    assert list(found.values()) == [0, 0, 1, 0, 0]


def test_a_cap_less_a_floor_is_a_strip_of_fras_with_its_running_period():
    both = rows(CAP, CAP | {"type": "floor", "direction": "short"}, netting_set="N", start=-0.25, fixing=0.04)
    for row in both[1:]:
        row[both[0].index("maturity")] = 0.75
    expected = 0.005 * 1e6 * (duration(0, 0.25) * math.sqrt(0.25) + duration(0.25, 0.75) * math.sqrt(0.75))
    assert ead(both)["N"]["addon"] == pytest.approx(expected)


def test_the_mean_notional_counts_only_the_time_that_is_left():
    swap = SWAP | {"start": -1.5, "maturity": 2.5, "amortisation": "linear", "value": 0}
    mean = 1e6 * (0.75 * 0.5 + 0.5 + 0.25) / 2.5
    assert ead(rows(swap))["T0"]["addon"] == pytest.approx(0.005 * mean * duration(0, 2.5))


def test_a_duration_and_a_maturity_are_at_least_ten_business_days():
    found = ead(rows(SWAP | {"maturity": "3D", "value": 0}))["T0"]["addon"]
    assert found == pytest.approx(0.005 * 1e6 * 0.04 * math.sqrt(0.04))


def test_a_swap_to_the_fifth_anniversary_is_in_the_middle_bucket():
    short, dated = SWAP | {"direction": "receiver", "maturity": 3}, SWAP | {"maturity": "2030-12-31"}
    found = ead(rows(short, dated, netting_set="N"), FLAT, "valuation_date=2025-12-31")["N"]["addon"]
    assert found == pytest.approx(0.005 * 1e6 * duration(3, 1826 / 365))


def test_a_large_set_counts_trades_and_not_caplets():
    def addon(trade, count):
        book = rows(*[trade] * count, netting_set="N")
        return ead(book, netting_sets=terms(collateral="two_way"))["N"]["addon"] / count

    assert addon(SWAP, 5001) == pytest.approx(math.sqrt(2) * addon(SWAP, 1))
    assert addon(CAP, 600) == pytest.approx(addon(CAP, 1))


def test_breaks_are_ignored_and_loans_left_out_with_a_warning():
    loan = {"type": "floating", "notional": 1e6, "start": -0.2, "maturity": 60, "netting_set": "N"}
    book = rows(SWAP | {"break": 1, "netting_set": "N"}, loan)
    assert ead(book) == ead(rows(SWAP, netting_set="N"))
    assert "are left out: T1" in udfs.SACCR_EAD(book, FLAT)[0][6]
    (header,) = udfs.SACCR_EAD(rows(loan), FLAT)
    assert "are left out: T0" in header[6]


def test_a_trade_alone_does_not_join_a_set_that_bears_its_id():
    assert len(udfs.SACCR_EAD(rows(SWAP, SWAP | {"netting_set": "T0"}), FLAT)) == 3


@pytest.mark.parametrize(
    ("trade", "words"),
    [
        (CAP | {"value": None}, "row 2.*T0 holds an option and has no value.*params"),
        (SWAP | {"callable_from": 2}, "T0 holds an option and has no value"),
        (CAP | {"type": "floor", "rate": -0.005}, "strike of -0.500%.*Set shift above 0.500%"),
        (CAP | {"type": "floor", "rate": 0}, "Set shift above 0.000%"),
        (SWAP | {"start": -0.2, "maturity": 4.8}, "fixing"),
        (SWAP | {"value": "high"}, "value holds 'high'"),
        (SWAP | {"value (USD)": 5, "currency": "EUR"}, "the value is in USD.*reporting currency, EUR"),
        (FORWARD | {"type": "fx_put", "maturity": 1}, "Set fx_vol.*Or give this option's value"),
        ({"type": "call", "underlying": "Q", "quantity": 1, "strike": 1, "maturity": 1}, "no share called Q"),
    ],
)
def test_what_is_missing_is_asked_for(trade, words):
    with pytest.raises(InputError, match=words):
        ead(rows(trade), MARKET)


def test_a_share_needs_a_volatility_only_to_value_an_option():
    option = {"type": "put", "underlying": "x", "quantity": 1, "strike": 50, "maturity": 1}
    with pytest.raises(InputError, match="needs its vol"):
        ead(rows(option), params=MODEL, equities=EQUITIES)


@pytest.mark.parametrize(
    ("word", "kind"),
    [
        ("CDS", "a credit derivative"),
        ("CreditDefaultSwap", "a credit derivative"),
        ("iTraxx Main", "a credit derivative"),
        ("equity TRS", "a total return swap"),
        ("commodity_swap", "a commodity trade"),
        ("Oil forward", "a commodity trade"),
    ],
)
def test_credit_and_commodity_trades_are_refused_by_name_in_every_job(word, kind):
    book = rows(SWAP, SWAP | {"type": word})
    for call in (
        lambda: udfs.SACCR_EAD(book, FLAT),
        lambda: udfs.EXPOSURE_PROFILE(book, FLAT, MODEL),
        lambda: udfs.TRADES_READ(book),
    ):
        with pytest.raises(InputError, match=f"row 3.*'{word}', {kind}") as caught:
            call()
        assert f"{word}: swap" not in str(caught.value)
    assert list(ead(book, FLAT, f"words={word}: skip")) == ["T0"]


@pytest.mark.parametrize(
    ("credit", "words"),
    [
        ("counterparty, sector, grade\nB, other, other", "A is not in the credit table"),
        ("counterparty, tenor, spread\nA, 5Y, 0.01", "Add a column headed sector"),
        ("counterparty, sector, grade\nA, corporate, 3", "(?s)one of: sovereign.*investment or other"),
        ("counterparty, sector, grade\nA, other, BBB-\nA, , Ba1", "differs from this name's grade"),
    ],
)
def test_a_risk_weight_is_never_guessed(credit, words):
    with pytest.raises(InputError, match=words):
        udfs.BACVA_CAPITAL(rows(SWAP), FLAT, table(credit))


def test_a_table_of_quotes_serves_both_the_cva_and_its_capital():
    long = table("counterparty, tenor, spread, sector, grade\nA, 1Y, 1%, energy, HY\nA, 5Y, 2%, , ")
    wide = table("counterparty, sector, grade, 1Y, 5Y\nA, materials, other, 1%, 2%")
    expected = 0.65 * 0.07 / 1.4 * ead(rows(SWAP))["T0"]["ead"] * duration(0, 5)
    for credit in (long, wide):
        found = dict(udfs.BACVA_CAPITAL(rows(SWAP), FLAT, credit))
        assert (found["capital"], found["status"]) == (pytest.approx(expected), "ok")
        assert len(udfs.CREDIT_CURVE(credit, FLAT)[0]) == 5
