"""No input gives a traceback: a result, or an InputError. XLRATESUITE_FUZZ sets the tries a function."""

import datetime
import io
import os
import random

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tables import test_curves, test_grids, test_histories
from xlratesuite import InputError
from xlratesuite.excel.declare import functions
from xlratesuite.tables.cells.files import read_range

ODD = [
    None,
    "",
    "abc",
    "#N/A",
    "#REF!",
    ".",
    "-",
    True,
    0.0,
    -1.0,
    1e-300,
    1e300,
    45370.0,
    0.5,
    250.0,
    "1,234",
    "5%",
    "0Y",
    "10Y",
    "999Y",
    "01/02/2024",
    "2024-13-45",
    datetime.date(2024, 1, 12),
    "date",
    "tenor",
    "value",
    "=1+1",
    "\u0663",
]


def spoilt(table, chance):
    """The table with a few cells replaced, and perhaps a row or a column lost."""
    if not isinstance(table, list):
        return chance.choice(ODD)
    rows = [list(row) if isinstance(row, list | tuple) else [row] for row in table]
    for _ in range(chance.randint(1, 3)):
        if row := chance.choice(rows):
            row[chance.randrange(len(row))] = chance.choice(ODD)
    cut = chance.randrange(len(rows))
    return chance.choice(
        [rows, rows, rows, rows[:cut], rows[cut:], [row[1:] for row in rows], [row[:-1] for row in rows]]
    )


def answers(function, *arguments):
    """Whether the call ended well, one way or the other."""
    try:
        return function(*arguments) is not None
    except InputError as error:
        return bool(str(error))


READERS = {
    "curve": (functions()["CURVE_READ"], test_curves.LAYOUTS),
    "history": (functions()["HISTORY_READ"], test_histories.LAYOUTS),
    "grid": (test_grids.read, test_grids.LAYOUTS),
    "caps": (lambda table: test_grids.read(table, "", test_grids.read_cap_quotes), test_grids.LAYOUTS),
}


@pytest.mark.parametrize("name", READERS)
def test_spoilt_tables(name):
    reader, layouts = READERS[name]
    chance = random.Random(1)
    for table in [*layouts.values()] * 30:
        assert answers(reader, spoilt(table, chance))


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(ODD), max_size=5), max_size=6))
def test_any_table(table):
    assert all(answers(reader, table) for reader, _ in READERS.values())


@pytest.mark.parametrize("name", functions())
def test_spoilt_arguments_of_every_function(name):
    function, chance = functions()[name], random.Random(2)
    for _ in range(int(os.environ.get("XLRATESUITE_FUZZ", "6"))):
        arguments = list(function.example.arguments)
        place = chance.randrange(len(arguments))
        arguments[place] = spoilt(arguments[place], chance)
        assert answers(function, *arguments)


def test_damaged_files(tmp_path):
    book, chance = openpyxl.Workbook(), random.Random(3)
    book.active.append(["1Y", 3.1])
    book.save(content := io.BytesIO())
    for name, whole in (("a.xlsx", content.getvalue()), ("a.csv", 'a;"b"\n1Y;3,1\n'.encode("utf-16"))):
        for _ in range(150):
            damaged = bytearray(whole)
            damaged[chance.randrange(len(whole))] = chance.randrange(256)
            (tmp_path / name).write_bytes(
                damaged[: chance.choice([len(whole), chance.randrange(len(whole))])]
            )
            assert answers(read_range, str(tmp_path / name), "curve")
