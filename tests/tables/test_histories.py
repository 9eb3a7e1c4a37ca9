import datetime

import pytest

from tests.support import refusal
from xlratesuite.errors import InputError
from xlratesuite.excel.udfs import HISTORY_READ
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import merged, read_options
from xlratesuite.tables.cells.results import serial
from xlratesuite.tables.histories.history import HISTORY_OPTIONS, read_history
from xlratesuite.tables.histories.rate_history import RATE_HISTORY_OPTIONS, read_by_currency

DAYS = [datetime.date(2024, 1, day) for day in (11, 12, 15)]
SHORT, LONG = [2.5, 2.525, 2.4], [2.9, None, 3.0]
EXPECTED = [[DAYS[0], 0.025, 0.029], [DAYS[1], 0.02525, None], [DAYS[2], 0.024, 0.03]]


def body(date=str, number=lambda value: value):
    return [
        [date(day), number(short), number(long)] for day, short, long in zip(DAYS, SHORT, LONG, strict=True)
    ]


HEADER = ["date", "2Y", "10Y"]
STACKED = [
    [day, name, value]
    for name, values in (("2Y", SHORT), ("10Y", LONG))
    for day, value in zip(DAYS, values, strict=True)
]
LAYOUTS = {
    "plain": [HEADER, *body()],
    "newest first": [HEADER, *body()[::-1]],
    "serial dates": [HEADER, *body(serial)],
    "month first, two-digit years": [HEADER, *body(lambda day: f"{day:%m/%d/%y}")],
    "french": [
        ["Taux d'intérêt"],
        ["Unité :", "%", "%"],
        ["Date", "2 ans", "10 ans"],
        *body(lambda day: f"{day:%d/%m/%Y}", lambda value: str(value or "ND").replace(".", ",")),
        [],
        ["(1) Provisoire"],
    ],
    "marks for no quote": [HEADER, *body(number=lambda value: value or ".")],
    "a failed lookup": [HEADER, *body(number=lambda value: value or "#N/A")],
    "blank rows and columns": [[None, row[0], None, *row[1:]] for row in (HEADER, [None] * 3, *body())],
    "across": list(map(list, zip(HEADER, *body(), strict=True))),
    "across, serial dates": list(map(list, zip(HEADER, *body(serial), strict=True))),
    "years as headers": [["years:", 2, 10], *body()],
    "months and years": [["months:", 24, 120], ["years:", 2, 10], *body()],
    "tickers": [
        ["Start", DAYS[0]],
        [],
        [None, "EUSA2 Curncy", "EUSA10 Curncy"],
        ["Dates", "PX_LAST", "PX_LAST"],
        *body(),
    ],
    "pairs": [
        ["EUSA2 Curncy", None, "EUSA10 Curncy"],
        [DAYS[0], 2.5, DAYS[0], 2.9],
        [DAYS[1], 2.525, DAYS[2], 3.0],
        [DAYS[2], 2.4],
    ],
    "pairs, serial dates": [
        ["Date", "2Y", None, "Date", "10Y"],
        [45302, 2.5, None, 45302, 2.9],
        [45303, 2.525, None, 45306, 3.0],
        [45306, 2.4],
    ],
    "a row a value": [["Date", "Tenor", "Rate"], *STACKED],
    "a row a value, by key": [
        ["KEY", "FREQ", "TIME_PERIOD", "OBS_VALUE", "DECIMALS"],
        *([f"YC.SR_{name}", "B", day, value, 6] for day, name, value in STACKED),
    ],
    "a row a value, years": [
        ["date", "maturity", "yield"],
        *([day, float(name[:-1]), value] for day, name, value in STACKED),
    ],
    "flags beside the values": [
        ["date", "2Y", "flag", "10Y"],
        *([day, short, "A", long] for day, short, long in body()),
    ],
    "numbered rows": [[None, *HEADER], *([i, *row] for i, row in enumerate(body()))],
    "basis points": [
        ["date", "2Y (bp)", "10Y (bp)"],
        *body(number=lambda value: value and round(value * 100, 1)),
    ],
    "a legend above": [
        ["id", "label"],
        ["GB.A", "2 year"],
        ["GB.B", "10 year"],
        [],
        ["date", "GB.A", "GB.B"],
        *body(),
    ],
    "maturities in the titles only": [
        ["Titre :", "Taux à 2 ans", "Taux à 10 ans"],
        ["Code série :", "FM.A", "FM.B"],
        *body(),
    ],
    "a repeated row": [HEADER, *body(), body()[0]],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_history(name):
    result = HISTORY_READ(LAYOUTS[name])
    assert result[1:] == EXPECTED
    assert HISTORY_READ(result) == result
    for table in (LAYOUTS[name], result):
        assert read_history(
            Cells.of("history", table), read_options(HISTORY_OPTIONS)
        ).value.tenors.tolist() == [2, 10]


def test_a_window():
    assert HISTORY_READ(LAYOUTS["plain"], "from=2024-01-12; to=2024-01-14")[1:] == EXPECTED[1:2]


def test_an_index_near_a_serial_number_is_no_date():
    table = [
        ["date", "Nikkei", "Dow"],
        ["2024-01-11", 35049.86, 37711],
        ["2024-01-12", 35577.11, 37592],
        ["2024-01-15", 35901.79, 37700],
    ]
    assert HISTORY_READ(table)[2] == [DAYS[1], 35577.11, 37592]


def test_two_digit_years_of_a_history_are_in_the_past():
    assert HISTORY_READ([["date", "10Y"], ["1/15/62", 4.1], ["1/16/62", 4.2]])[1][0] == datetime.date(
        1962, 1, 15
    )


DOUBTFUL = [["date", "10Y"], ["01/02/2024", 2.5], ["01/03/2024", 2.6]]


def test_date_order_settles_a_doubt():
    assert HISTORY_READ(DOUBTFUL, "date_order=mdy")[2][0] == datetime.date(2024, 1, 3)
    assert HISTORY_READ(DOUBTFUL, "date_order=dmy")[2][0] == datetime.date(2024, 3, 1)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (DOUBTFUL, "", ["A2", "date_order=dmy"]),
        ([HEADER, ["13/01/2024", 2, 3], ["01/14/2024", 2, 3]], "", ["A3", "order"]),
        (LAYOUTS["month first, two-digit years"], "date_order=dmy", ["A4", "date_order"]),
        (
            [
                HEADER,
                *([datetime.date(2024, m, 1), 2, 3] for m in (10, 11, 12)),
                *([f"{d}/01/2024", 2, 3] for d in (15, 16, 17)),
            ],
            "",
            ["A5", "swapped"],
        ),
        ([HEADER, *body(), ["2024-02-30", 2, 3]], "", ["A5", "2024-02-30"]),
        ([HEADER, ["2024-13-01", 2, 3], *body()], "", ["A2", "2024-13-01"]),
        ([HEADER, *body(), [DAYS[0], 2.6, 2.9]], "", ["B5", "duplicate"]),
        ([HEADER, *body(), ["2024-01-16", "closed", "#REF!"]], "", ["B5", "closed", "C5"]),
        ([HEADER, *body(), ["2024-01-16", -999.99, 3]], "", ["B5", "clear it"]),
        ([["date", "2Y", "2Y"], *body()], "", ["C1", "duplicate"]),
        ([["date", "2Y", None], *body()], "", ["C1", "name"]),
        ([HEADER, *body(number=lambda value: value and value / 10)], "", ["unit=decimal", "unit=percent"]),
        ([["date", "AAPL"], ["2024-01-11", 185.6], ["2024-01-12", 185.9]], "", ["price"]),
        (LAYOUTS["plain"], "unit=decimal", ["percent"]),
        (LAYOUTS["plain"], "from=2025-01-01", ["2024-01-15"]),
        ([["2Y", "10Y"], [2.5, 2.9]], "", ["no column of dates"]),
    ],
)
def test_bad_histories_name_the_cell_and_the_mend(table, options, words):
    message = refusal(HISTORY_READ, table, options)
    assert all(word in message for word in words), message


@pytest.mark.parametrize("kind", ["nominal", None])
def test_prices_are_refused_where_a_curve_for_each_currency_is_needed(kind):
    prices = Cells.of("history", [["date", "USD shares"], *([day, 7000.5] for day in DAYS)])
    options = read_options(merged(RATE_HISTORY_OPTIONS, HISTORY_OPTIONS))
    with pytest.raises(InputError, match="holds prices, where rates are needed"):
        read_by_currency(prices, options, kind)


def test_like_slips_share_a_warning_that_names_each_cell():
    rates = [3, 3, 0, 3, 3, 0, 3, 3.1]
    table = [["date", "10Y"], *([f"2024-01-{day}", rate] for day, rate in enumerate(rates, 10))]
    read = read_history(Cells.of("history", table), read_options(HISTORY_OPTIONS, "unit=percent"))
    assert [warning.first_cells for warning in read.warnings] == [("B4", "B7")]
