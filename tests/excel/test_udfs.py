"""`udfs` from plain Python, and as the stock xlwings add-in imports and calls it."""

import importlib
import io
import math
import re
import subprocess
import sys
import types

import pytest
import xlwings

from tests.excel.windows_engine import ServerError
from xlratesuite import InputError
from xlratesuite.excel.declare import functions

MODULE = "xlratesuite.excel.udfs"


def test_plain_python_does_not_wait_for_xlwings():
    statements = (
        "import sys; from xlratesuite.excel import udfs; "
        "print(udfs.CURVE_READ([['1Y', 3]], options='unit=percent')[1][1], 'xlwings' in sys.modules)"
    )
    rate, loaded = subprocess.check_output([sys.executable, "-c", statements], text=True).split()
    assert (float(rate), loaded) == (pytest.approx(0.03), "False")


def test_with_xlwings_loaded_python_still_gets_rows_and_input_errors(server):
    udfs = importlib.import_module(MODULE)
    assert udfs.CURVE_READ([["1Y", 0.03]])[1] == pytest.approx([1, 0.03, math.exp(-0.03)])
    with pytest.raises(InputError, match="curve"):
        udfs.CURVE_READ([["1Y", "three"]])


def test_the_stock_add_in_can_import_every_function(server):
    udfs, vba = importlib.import_module(MODULE), io.StringIO()
    xlwings.udfs.generate_vba_wrapper(MODULE, udfs, vba, types.SimpleNamespace(Name="Book.xlsm"))
    assert re.findall(r"(?m)^Function (\w+)", vba.getvalue()) == list(functions())
    assert "Function CURVE_READ(curve, Optional options)" in vba.getvalue()
    assert "Volatile" not in vba.getvalue()
    declared = udfs.CURVE_READ.__xlfunc__
    assert (declared["category"], declared["ret"]["doc"]) == (
        "xlratesuite",
        functions()["CURVE_READ"].summary,
    )


def test_the_stock_add_ins_call_reads_ranges_exactly_and_fails_in_words(excel, server):
    sheet = excel.app.books.add().sheets[0]
    sheet["A1"].value = [["1Y", 0.031234567], ["2Y", 0.03]]
    sheet["B1"].api.put("NumberFormat", "$#,##0.00")
    left_out = -2147352572
    rows = server.CallUDF(MODULE, "CURVE_READ", (sheet["A1:B2"].api, left_out))
    assert rows[1][1] == pytest.approx(0.031234567, rel=1e-12)
    sheet["B2"].formula = "=1/0"
    with pytest.raises(ServerError, match=r"^curve, cell Sheet1!B2.*#DIV/0!"):
        server.CallUDF(MODULE, "CURVE_READ", (sheet["A1:B2"].api, "unit=decimal"))
