"""Files as their publishers save them, through the shell and pasted into a range."""

import csv
import datetime
import io
import json
import math

import pytest

from tests.support import shell
from xlratesuite.excel import udfs
from xlratesuite.tables.cells.files import read_range
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.results import serial
from xlratesuite.tables.cells.values import parse_tenor

HISTORIES = {
    "ecb_sdmx_aaa_10y.csv": "",
    "bdf_webstat_export_fx.csv": "",
    "bdf_webstat_observations_mortgage.csv": "",
    "fred_DFII5.csv": "",
    "ustreasury_daily_2000.csv": "",
    "boe_glc_inflation_month_end.xlsx": "!4. spot curve",
    "terminal_paired_columns.csv": "",
    "terminal_header_block.csv": "",
}


def as_pasted(cell):
    """Excel hands over dates as serial numbers."""
    return serial(cell) if isinstance(cell, datetime.date) else cell


@pytest.fixture(params=["call", "range"])
def call(request, market_data):
    def through_the_shell(function, *arguments):
        status, out, err = shell(
            "call",
            function,
            *(
                market_data / "as_saved" / one if ".csv" in one or ".xlsx" in one else one
                for one in arguments
            ),
        )
        assert status == 0, err
        return list(csv.reader(io.StringIO(out)))

    def pasted(function, *arguments):
        def rows(name):
            cells = settled(read_range(str(market_data / "as_saved" / name), "range"))
            return [list(map(as_pasted, row)) for row in cells.rows]

        result = getattr(udfs, function)(
            *(rows(one) if ".csv" in one or ".xlsx" in one else one for one in arguments)
        )
        return [["" if cell is None else str(cell) for cell in row] for row in result]

    return through_the_shell if request.param == "call" else pasted


@pytest.fixture
def expected(market_data):
    return json.loads((market_data / "as_saved" / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", HISTORIES)
def test_histories(name, call, expected):
    facts = expected[name]
    header, *rows = call("HISTORY_READ", name + HISTORIES[name])
    found = {
        "n_series": len(header) - 1,
        "n_values": sum(bool(cell) for row in rows for cell in row[1:]),
        "n_rows_with_data": sum(any(row[1:]) for row in rows),
        "first_date": rows[0][0],
        "last_date": rows[-1][0],
    }
    assert {key: value for key, value in found.items() if key in facts} == {
        key: facts[key] for key in found if key in facts
    }
    for known in facts["known_values"]:
        cell = next(row for row in rows if row[0] == known["date"])[
            header.index(known["column"].removesuffix(".0"))
        ]
        scale = 100 if facts["unit"] == "percent" else 1
        assert float(cell or "nan") * scale == pytest.approx(
            known["value"] or math.nan, rel=1e-12, nan_ok=True
        )


def test_a_sheet_of_many_curves(call, expected):
    facts = expected["eiopa_rfr_20250228.xlsx"]
    _, *rows = call("CURVE_READ", "eiopa_rfr_20250228.xlsx!RFR_spot_no_VA", "column=Euro; compounding=annual")
    assert len(rows) == facts["n_rows"]
    for known in facts["known_values"]:
        assert math.expm1(float(rows[known["row"] - 1][1])) == pytest.approx(known["value"], rel=1e-12)


def test_a_curve_by_date(call, expected, market_data):
    header, *rows = call("CURVE_READ", "terminal_curve_by_date.csv", "valuation_date=2024-03-19")
    assert "column Discount" in header[3] and "disagrees" not in header[3]
    assert float(rows[3][2]) == pytest.approx(
        expected["terminal_curve_by_date.csv"]["known_values"][0]["value"]
    )
    assert (
        "valuation_date"
        in shell("call", "CURVE_READ", market_data / "as_saved" / "terminal_curve_by_date.csv")[2]
    )


def test_a_typed_curve(call, expected):
    facts = expected["courbe_tapee.csv"]
    rates = {float(row[0]): 100 * float(row[1]) for row in call("CURVE_READ", "courbe_tapee.csv")[1:]}
    assert len(rates) == facts["n_rows"]
    assert [rates[parse_tenor(one["row"])] for one in facts["known_values"]] == pytest.approx(
        [one["value"] for one in facts["known_values"]]
    )


def test_a_grid_in_months(call, expected, market_data):
    facts, folder = expected["vols_month_labels.csv"], market_data / "as_saved"
    assert dict(
        call(
            "G2PP_CALIBRATE", "eiopa_rfr_20250228.xlsx!RFR_spot_no_VA", "vols_month_labels.csv", "column=Euro"
        )
    )["swaptions"] == str(facts["n_values"])
    vols = udfs.G2PP_ERRORS(
        [1, 0.1, 0.01, 0.01, 0],
        [["30Y", 3]],
        read_range(str(folder / "vols_month_labels.csv"), "vols"),
        "measure=market_vol",
    )
    (known,) = facts["known_values"]
    assert next(row for row in vols if row[0] == known["row"])[
        vols[0].index(known["column"])
    ] * 1e4 == pytest.approx(known["value"])
