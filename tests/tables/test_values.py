import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlratesuite.tables.cells.values import find_tenor, parse_date, parse_number, parse_tenor, ticker_years

MARCH_19 = datetime.date(2024, 3, 19)


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "3,52": 3.52,
        "3,52 %": 0.0352,
        "3,125%": 0.03125,
        "0,125": 0.125,
        "25bp": 0.0025,
        "1,234.5": 1234.5,
        "1.234,5": 1234.5,
        "1\u202f234,5": 1234.5,
        "1'234.5": 1234.5,
        "(1,234.50)": -1234.5,
        "(0.5%)": -0.005,
        "(0.5)%": -0.005,
        "\u22120.5": -0.5,
        "12-": -12,
        "1E-3": 0.001,
        " +.5 ": 0.5,
        "100,000": 1e5,
        "€ 1,000,000": 1e6,
        "1,234": None,
        "1,2,3": None,
        "--1": None,
        "(-1)": None,
        "1e999": None,
        "nan": None,
        "inf": None,
        "1_000": None,
        "3M": None,
        "1 2": None,
        "#DIV/0!": None,
    }.items(),
)
def test_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    ("text", "years"),
    {
        "120M": 10,
        "1Yr": 1,
        "3 Mo": 0.25,
        "10 ans": 10,
        "1 an": 1,
        "6 mois": 0.5,
        "1Y6M": 1.5,
        "2w": 14 / 365,
        "O/N": 1 / 365,
        "1,5Y": 1.5,
        "1.5 Month": 0.125,
        "2.5": 2.5,
        "10-year": 10,
        "5Y5Y": None,
        "5%": None,
        "-1Y": None,
        "10X": None,
    }.items(),
)
def test_tenors(text, years):
    assert parse_tenor(text) == pytest.approx(years)


@pytest.mark.parametrize(
    ("text", "years"),
    {
        "YC.B.U2.EUR.SR_10Y": 10,
        "SR_1Y6M": 1.5,
        "BD.CDN.2YR.DQ.YLD": 2,
        "D,SPOT_RT,Y10,EA": 10,
        "DGS3MO": 0.25,
        "USGG10YR Index": 10,
        "T10YIE": 10,
        "EUR003M Index": 0.25,
        "EURAB6E10Y=": 10,
        "Taux OAT 30 ans": 30,
        "EUSA10 Curncy": 10,
        "DFII5": 5,
        "S&P 500": None,
        "CAC 40": None,
    }.items(),
)
def test_tenors_inside_titles_and_tickers(text, years):
    assert (find_tenor(text) or ticker_years(text)) == years


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-19",
        "2024/3/19",
        "2024-03-19T16:00:00+01:00",
        "19/03/2024",
        "03/19/24",
        "19.03.2024",
        "19 Mar 24",
        "19-mars-2024",
        "March 19, 2024",
        "Tue, 19 Mar 2024",
        "19MAR2024",
        "20240319",
        45370.0,
        45370.7,
        "45370",
        20240319.0,
    ],
)
def test_dates(cell):
    assert parse_date(cell) == MARCH_19


def test_a_doubtful_date_needs_its_order():
    assert parse_date("01/02/2024") is None
    assert parse_date("01/02/2024", "dmy") == datetime.date(2024, 2, 1)
    assert parse_date("01/02/2024", "mdy") == datetime.date(2024, 1, 2)
    assert parse_date("19/03/2024", "mdy") is parse_date("2024-02-30") is parse_date("1 jui 2024") is None


def test_a_period_stands_for_its_last_day():
    assert (
        parse_date("2024-02")
        == parse_date("févr. 2024")
        == parse_date("Feb-24")
        == datetime.date(2024, 2, 29)
    )
    assert parse_date("2024Q1") == datetime.date(2024, 3, 31)


@given(st.floats(-1e12, 1e12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_formatted_number_reads_back(value, marks):
    text = f"{value:,.4f}".translate(str.maketrans(",.", marks))
    assert parse_number(text) == float(f"{value:.4f}")


@given(st.text("0123456789.,-/ %()eEYMm:+'\u0663\u00b2", max_size=12) | st.text(max_size=12))
def test_any_text_gives_a_value_or_none(text):
    assert isinstance(parse_number(text), float | None)
    assert isinstance(parse_tenor(text), float | None)
    assert isinstance(parse_date(text), datetime.date | None)
