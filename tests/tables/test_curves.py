import datetime
import math

import numpy as np
import pytest

from tests.support import refusal
from xlratesuite.excel.udfs import CURVE_READ, NSS_FIT

TENORS, PERCENTS = ["6M", "2Y", "5Y", "10Y"], [3.125, 2.9, 2.75, 2.8]
YEARS, RATES = [0.5, 2, 5, 10], [0.03125, 0.029, 0.0275, 0.028]
DISCOUNTS = np.exp(-np.array(YEARS) * RATES).tolist()


def rows(header, *columns):
    return [*([header] if header else []), *map(list, zip(*columns, strict=True))]


def turned(table):
    return list(map(list, zip(*table, strict=True)))


LAYOUTS = {
    "no header": rows(None, TENORS, PERCENTS),
    "years and decimals": rows(None, YEARS, RATES),
    "basis points": rows(["Tenor", "Rate (bp)"], TENORS, [312.5, 290, 275, 280]),
    "months": rows(["Maturity (months)", "rate"], [6, 24, 60, 120], PERCENTS),
    "percent signs": rows(["tenor", "rate"], TENORS, ["3.125%", "2.9%", "2.75%", "2.8%"]),
    "french": [
        ["Courbe au 28/06/2024"],
        [],
        *rows(
            ["MATURITÉ", "Taux zéro"], ["6 mois", "2 ans", "5 ans", "10 ans"], ["3,125", "2,9", "2,75", "2,8"]
        ),
        [],
        ["Source : 1 écran"],
    ],
    "across": turned(rows(["Tenor", "Rate"], TENORS, PERCENTS)),
    "across, in years": [YEARS, RATES],
    "reversed, with blank columns": rows(
        [None, "tenor", None, "rate"], [None] * 4, TENORS[::-1], [None] * 4, PERCENTS[::-1]
    ),
    "terms and their units apart": rows(
        ["Term", "Unit", "Rate"], [6, 2, 5, 10], ["MO", "YR", "YR", "YR"], PERCENTS
    ),
    "flags after the rates": rows(["years", "rate", "status"], YEARS, PERCENTS, ["A"] * 4),
    "rates first": rows(["rate", "tenor"], PERCENTS, TENORS),
    "discount factors": rows(["Tenor", "Discount factor"], ["0Y", *TENORS], [1.0, *DISCOUNTS]),
    "tickers": rows(
        ["Ticker", "Last"], ["EUR006M Index", "EUSA2 Curncy", "EUSA5 Curncy", "EUSA10 Curncy"], PERCENTS
    ),
    "numbered rows": rows([None, "tenor", "rate"], [0, 1, 2, 3], TENORS, PERCENTS),
    "labels and years": rows(["tenor", "years", "rate"], TENORS, YEARS, PERCENTS),
    "a row a tenor, with the date": rows(["date", "maturity", "value"], ["2024-06-28"] * 4, YEARS, PERCENTS),
    "one row of a history": [["Date", *TENORS], [datetime.date(2024, 6, 28), *PERCENTS]],
    "bid, mid and ask": rows(["tenor", "bid", "mid", "ask"], TENORS, [2] * 4, PERCENTS, [4] * 4),
    "parameters above": [["name", "Euro"], ["LLP", 20], ["UFR", 3.3], *rows(None, YEARS, RATES)],
    "a blank quote": [*rows(None, TENORS, PERCENTS), ["20Y", None], ["30Y", "#N/A N/A"]],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_curve(name):
    header, *body = result = CURVE_READ(LAYOUTS[name])
    assert header[:3] == ["tenor", "zero_rate", "discount"]
    np.testing.assert_allclose([row[:3] for row in body], np.transpose([YEARS, RATES, DISCOUNTS]), rtol=1e-12)
    np.testing.assert_allclose(CURVE_READ(result)[1:], [row[:3] for row in body], rtol=1e-12)


@pytest.mark.parametrize(
    ("options", "discount"),
    [
        ("compounding=annual", 1.03**-2),
        ("compounding=simple", 1 / 1.06),
        ("curve_type=par", 1.03**-2),
        ("", math.exp(-0.06)),
        ("curve_type=par; fixed_frequency=2", 1.015**-4),
    ],
)
def test_conventions(options, discount):
    assert CURVE_READ([["2Y", 3.0]], options)[1][2] == pytest.approx(discount, rel=1e-12)


def test_rows_that_name_their_instrument_are_par_rates():
    result = CURVE_READ([["tenor", "rate", "instrument"], ["6M", 3.0, "deposit"], ["18M", 3.0, "deposit"]])
    assert [row[2] for row in result[1:]] == pytest.approx([1 / 1.015, 1 / 1.045])


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ([["1Y", 3.1], ["2Y", "abc"], ["3Y", "#DIV/0!"]], "", ["B2", "abc", "B3", "Excel error"]),
        ([["1Y", "#N/A"], ["2Y", 3.1], ["3Y", 3.2]], "", ["B1", "#N/A"]),
        ([["1Y", 3.1], ["2Y", 3.2], ["24M", 3.3]], "", ["A3", "duplicate", "A2"]),
        ([["tenor", "rate"], ["1X", 3.1], ["2Y", 3.2], ["3Y", 3.3]], "", ["A2", "1X"]),
        ([["1Y", 3.1], ["2Y", 3.2], ["30YY", 3.3]], "", ["A3", "30YY"]),
        ([["1Y", 3.1], [None, 3.2], ["3Y", 3.3]], "", ["A2", "blank"]),
        ([["1Y", 0.15], ["5Y", 0.3], ["10Y", 0.45]], "", ["unit=decimal", "unit=percent"]),
        (rows(None, range(1, 6), [0.01, 0.02, 0.03, 0.06, 0.35]), "", ["unit=decimal", "unit=percent"]),
        ([["Tenor", "Rate (%)"], ["1Y", 0.031], ["5Y", 0.032]], "", ["percent format", "unit=decimal"]),
        ([["1Y", 3.1], ["2Y", 3.2]], "unit=decimal", ["B1", "not plausible", "unit"]),
        ([["1Y", 3.1], ["2Y", 0.032], ["3Y", 3.3], ["5Y", 3.3]], "", ["B2", "decimal mark"]),
        ([["1Y", 3.1], ["2Y", 3.2], ["3Y", 3.3], ["4Y", 3.3], ["5Y", 33.0]], "", ["B5", "decimal mark"]),
        (rows(None, YEARS, DISCOUNTS), "", ["curve_type=discount", "curve_type=zero"]),
        ([["1Y", 3.1]], "curve_type=discount", ["B1", "no discount factor"]),
        ([["tenor", "EUR", "USD"], ["1Y", 3.1, 5.0]], "", ["column", "EUR, USD"]),
        ([["tenor", "EUR", "USD"], ["1Y", 3.1, 5.0]], "column=GBP", ["GBP", "EUR, USD"]),
        ([["2025-03-19", 3.1], ["2026-03-19", 3.2]], "", ["A1", "valuation_date"]),
        ([["01/02/2025", 3.1], ["01/02/2026", 3.2]], "valuation_date=2024-01-01", ["A1", "date_order"]),
        ([["tenor", "Forward rate"], ["1Y", 3.1]], "", ["forward rates are not read"]),
        ([["1Y", "3,125"], ["2Y", "3,250"]], "", ["B1", "decimal mark"]),
        (turned([["1Y", 3.1], ["2Y", 3.2], ["3Y", "x"]]), "", ["C2"]),
        ([["1Y", 3.1]], "units=bp", ["Did you mean unit", "curve_type"]),
    ],
)
def test_bad_curves_name_the_cell_and_the_mend(table, options, words):
    message = refusal(CURVE_READ, table, options)
    assert all(word in message for word in words), message


def test_a_date_of_a_history_is_a_curve():
    history = [["Date", "1Y", "5Y"], ["2024-01-02", 3.0, 3.5], ["2024-01-03", 3.1, 3.6]]
    assert [row[1] for row in CURVE_READ(history, "valuation_date=2024-01-03")[1:]] == [0.031, 0.036]
    assert "valuation_date" in refusal(CURVE_READ, history)


def test_zero_rates_edited_beside_stale_discount_factors_are_not_passed_over():
    header, *body = CURVE_READ(LAYOUTS["no header"])
    bumped = [header, *([time, rate + 0.001, discount] for time, rate, discount in body)]
    assert "disagrees" in CURVE_READ(bumped)[0][3]
    assert dict(NSS_FIT(bumped))["status"] != "ok"
    assert CURVE_READ(bumped, "column=zero_rate")[1][1] == pytest.approx(RATES[0] + 0.001)
