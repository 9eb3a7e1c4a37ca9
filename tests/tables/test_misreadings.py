"""Tables that invite a wrong column, unit, date or tenor: each is read rightly, or refused with a mend."""

import datetime

import numpy as np
import pytest

from tests.support import refusal
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.cells.results import serial
from xlratesuite.tables.cells.text_file import read_text
from xlratesuite.tables.cells.values import find_tenor, parse_date, ticker_years
from xlratesuite.tables.curves.curve import read_curve
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.grids.vols import VOL_OPTIONS, read_cap_quotes, read_swaption_quotes
from xlratesuite.tables.histories.history import HISTORY_OPTIONS, read_history


def reader(read, declared):
    """For a file's lines parted by bars, with its options after a question mark."""

    def run(text, serials=False):
        lines, _, options = text.partition("?")
        cells = read_text(lines.replace("|", "\n").encode(), "table", "f.csv")
        if serials:
            rows = [[serial(day) if (day := parse_date(one)) else one for one in row] for row in cells.rows]
            cells = Cells.of("table", rows)
        return read(cells, read_options(declared, options))

    return run


curve, history = reader(read_curve, CURVE_OPTIONS), reader(read_history, HISTORY_OPTIONS)
grid, caps = reader(read_swaption_quotes, VOL_OPTIONS), reader(read_cap_quotes, VOL_OPTIONS)
FACTS = "Report|Spot date,2024-01-15|End date,2024-03-19|Count,12||"
BODY = "1Y,3.5|5Y,3|10Y,2.8"


@pytest.mark.parametrize("serials", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "Tenor (M),Rate|12,3.5|60,3|120,2.8",
        "Maturities in months|Maturity,Rate|12,3.5|60,3|120,2.8",
        "Laufzeit;Zins|1J;3,5|5J;3|10J;2,8",
        f"Taux par maturité|Maturité,Taux|{BODY}",
        "Tenor,EUR,,Tenor,USD|6M,1,,1Y,3.5|2Y,1,,5Y,3|30Y,1,,10Y,2.8?column=USD",
        "Years,EUR,Years,USD|0.5,1,1,3.5|2,1,5,3|30,1,10,2.8?column=USD",
        "#,Horizon,Rate|1,1,3.5|2,5,3|3,10,2.8",
        ",ttm,zero|0,1,3.5|1,5,3|2,10,2.8",
        "Tenor,Date,Rate|1Y,2025-03-19,3.5|5Y,2029-03-19,3|10Y,2034-03-19,2.8",
        "Index,Rate|1,3.5|5,3|10,2.8",
        "Years,GB1,GB2,GB10|1,1,3.5,1|5,1,3,1|10,1,2.8,1?column=GB2",
        f"Zero rates|Tenor,Swap|{BODY}",
        "Tenor Rate|1Y 3.5|5Y 3|10Y 2.8",
        "1Y 3,5|5Y 3|10Y 2,8",
        "Zero curve|1,5,10|3.5,3,2.8",
        "Tenor,10,5,1|Rate,2.8,3,3.5",
        f"{FACTS}Tenor,1Y,5Y,10Y|Rate,3.5,3,2.8|Downloaded,2024-03-19",
        "Date,GB1,GB5,GB10|2024-01-02,1,1,1|2024-01-03,3.5,3,2.8?valuation_date=2024-01-03",
        "date,tenor,rate|2024-01-02,1Y,1|2024-01-03,1Y,3.5|2024-01-03,5Y,3|2024-01-03,10Y,2.8"
        "?valuation_date=2024-01-03",
    ],
)
def test_curves(text, serials):
    found = curve(text, serials).value
    np.testing.assert_allclose([found.times, found.rates], [[1, 5, 10], [0.035, 0.03, 0.028]])


@pytest.mark.parametrize(
    ("text", "discount"),
    [
        ("Tenor,Swap|1Y,3|2Y,3", 1.03**-2),
        ("Par yield curve|Date,1 Yr,2 Yr|03/18/2024,3,3", 1.03**-2),
        ("Deposits|1Y,3||Swaps|2Y,3", 1.03**-2),
        ("Tenor,Rate|1Y,3|2Y,3|Annually compounded", 1.03**-2),
        ("Tenor,Rate|1Y,12|2Y,18|Rates in basis points", np.exp(-0.0036)),
        ("Tenor,Zero-coupon discount factor|1Y,0.97|2Y,0.94", 0.94),
    ],
)
def test_conventions_that_the_table_states(text, discount):
    assert curve(text).value.discount(2.0) == pytest.approx(discount)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"EUR swap curve|Tenor,Mid|{BODY}", "curve_type=par"),
        ("Tenor,Zero,Discount|1Y,3.5,0.9656|5Y,3,0.8607|10Y,2.8,", "C4"),
        (f"Tenor,Rate|ESTR,3.9|Spot,3.9|{BODY}", "ESTR"),
    ],
)
def test_doubts_about_a_curve_are_told(text, words):
    assert words in curve(text).warnings[0]


@pytest.mark.parametrize("serials", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "Date,Settlement date,2Y,10Y|2024-01-02,2024-01-04,3,3.5|2024-01-03,2024-01-05,3.1,3.6",
        "Date,Tenor,End date,Rate|2024-01-02,2Y,2026-01-02,3|2024-01-02,10Y,2034-01-02,3.5"
        "|2024-01-03,2Y,2026-01-03,3.1|2024-01-03,10Y,2034-01-03,3.6",
        f"{FACTS}date,tenor,zero|2024-01-02,2Y,3|2024-01-02,10Y,3.5|2024-01-03,2Y,3.1|2024-01-03,10Y,3.6",
        "2Y,date,10Y,date|3,2024-01-02,3.6,2024-01-03|3.1,2024-01-03,3.5,2024-01-02",
        f"{FACTS}Date,,2Y,10Y|2024-01-02,,3,3.5|2024-01-03,,3.1,3.6|Downloaded,2024-03-19",
        f"{FACTS}Currency,EUR|,2024-01-02,2024-01-03|2Y,3,3.1|10Y,3.5,3.6",
        "Maturity in months|Date,24,120|2024-01-02,3,3.5|2024-01-03,3.1,3.6",
        "Jour,2,10|2024-01-02,3,3.5|2024-01-03,3.1,3.6",
        "Date,ZC200YR,ZC1000YR|2024-01-02,3,3.5|2024-01-03,3.1,3.6",
        "Rates in %|Date,2Y,10Y (bp)|2024-01-02,3,350|2024-01-03,3.1,360",
        "Notes:  daily, at noon||DATE  GB2  GB10|2024-01-02  3  3.5|2024-01-03  3.1  3.6",
    ],
)
def test_histories(text, serials):
    found = history(text, serials).value
    assert found.dates.tolist() == [datetime.date(2024, 1, 2), datetime.date(2024, 1, 3)]
    np.testing.assert_allclose([found.tenors, *found.values], [[2, 10], [0.03, 0.035], [0.031, 0.036]])


@pytest.mark.parametrize(
    "text",
    [
        "Expiry (months) \\ Tenor (years),1,5|12,60,70|24,80,90",
        "Expiry (years) \\ Tenor (months),12,60|1,60,70|2,80,90",
        "Tenor x Expiry,1Y,2Y|1Y,60,80|5Y,70,90",
        "Expiry (months),Tenor,Vol|12,1,60|12,5,70|24,1,80|24,5,90",
        "Maturity,Tenor,Swap rate,Vol|1Y,1Y,3,60|1Y,5Y,3,70|2Y,1Y,3,80|2Y,5Y,3,90",
        f"{FACTS},Swap option vols|,1Y,5Y|1Y,60,70|2Y,80,90|Downloaded,45370",
    ],
)
def test_grids(text):
    found = grid(text).value
    quotes = sorted(zip(found.expiries, found.tenors, found.values * 1e4, strict=True))
    np.testing.assert_allclose(quotes, [[1, 1, 60], [1, 5, 70], [2, 1, 80], [2, 5, 90]])


@pytest.mark.parametrize(
    "text",
    [
        "Quote,Black||,1Y,5Y|1Y,30,28",
        "EUR Black vols,,2024-03-19|,1Y,5Y|1Y,30,28",
        ",1Y,5Y|1Y,30,28|Black volatilities",
        "Expiry,Tenor,Vol,Type|1Y,5Y,30,Black",
    ],
)
def test_black_is_found_around_the_grid(text):
    found = grid(text).value
    assert (found.kind, found.values[0]) == ("black", 0.3)


def test_the_strike_at_the_money_is_no_cap_quote():
    assert caps("Maturity,ATM strike,2%|1Y,3.5,62|5Y,2.7,82").value.values.tolist() == [0.0062, 0.0082]


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (curve, "Maturity,Zero-coupon price|1,0.966|5,0.86|10,0.75", ["B2", "curve_type=discount"]),
        (curve, "Maturity,Price|1,96.6|5,86|10,75", ["B2", "curve_type=discount"]),
        (curve, "Maturity,Value|1,1.005|5,1.02|30,0.98", ["B2", "curve_type=discount"]),
        (curve, f"Spot and other curves|Tenor,Forward|{BODY}", ["forward rates are not read"]),
        (curve, "Maturity,Rate|3,3.9|12,3.5|24,3.2|120,2.8", ["A5", "months"]),
        (curve, "date,tenor,rate|2024-01-02,1Y,1|2024-01-03,1Y,3|2024-01-03,5Y,3", ["valuation_date"]),
        (history, "Date,3,12,60|2024-01-02,3,3,3", ["D1", "months"]),
        (history, "Date,10Y|24/01/15,3|24/01/16,3|24/01/17,3", ["A2", "date_order", "ymd"]),
        (history, "Date,10Y,Spread (bp)|2024-01-02,3,50|2024-01-03,3.1,50", ["B2", "each header"]),
        (history, "Date,2Y,10Y|2023-12-29,3,3.5|Date,1Y,10Y|2024-01-02,4,3.5", ["B3", "another series"]),
        (history, "Date,2Y|2024-01-02,3|2024-01-03,0|2024-01-04,3.1", ["B3", "clear it"]),
        (history, "Date,2Y|2024-01-02,3|2024-01-03,31|2024-01-04,3.1|2024-01-05,3", ["B3", "unit"]),
        (grid, ",12,24,120|1,60,70,80", ["D1", "months"]),
        (grid, ",,1Y,2Y|Swap tenor,1Y,60,80|,5Y,70,90", ["expiries=across"]),
        (grid, "Rows: swap tenor|,1Y,2Y|1Y,60,80|5Y,70,90", ["expiries=across"]),
        (grid, ",1Y,2Y|1Y,60,70||,10Y,20Y|5Y,60,70", ["B4", "second grid"]),
        (grid, "Normal vols (bp/day)|,1Y,5Y|1Y,5.1,5.3", ["yearly"]),
        (grid, "Straddle premium (bp),1Y,5Y|1Y,60,300", ["one option"]),
        (caps, "Maturity,-100,-50,ATM,50,100|1Y,60,61,62,63,64", ["B1", "distance from the money"]),
        (caps, "Maturity,2%,ATM+50|1Y,60,61", ["C1", "distance from the money"]),
    ],
)
def test_refusals(read, text, words):
    message = refusal(read, text)
    assert all(word in message for word in words), message


def test_a_true_spike_is_kept_once_the_unit_is_set():
    read = history("Date,1W|2024-01-02,3|2024-01-03,31|2024-01-04,3.1?unit=percent")
    assert read.value.values[1, 0] == 0.31 and "B3" in read.warnings[0]


def test_an_index_at_month_ends_is_no_column_of_dates():
    found = history("Date,CAC,Nikkei month end|2024-01-31,7000,36286|2024-02-29,7100,39166").value
    assert found.values[:, 1].tolist() == [36286, 39166]


def test_more_spellings():
    titles = ["spot rate, 1-year 3-month maturity", "US0003M Index", "EURIBOR6MD=", "365-day bill"]
    assert list(map(find_tenor, titles)) == [1.25, 0.25, 0.5, 1]
    assert ticker_years("EURIBOR3") is None
    assert {parse_date(text) for text in ("Q1 2024", "T1 2024", "03/2024")} == {datetime.date(2024, 3, 31)}
