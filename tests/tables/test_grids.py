import numpy as np
import pytest

from tests.support import refusal
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.grids.vols import VOL_OPTIONS, read_cap_quotes, read_swaption_quotes

GRID = [["expiry", "1Y", "5Y", "10Y"], ["6M", 60.5, 70, 72], ["2Y", 75, None, 78]]
QUOTES = {(0.5, 1): 0.00605, (0.5, 5): 0.007, (0.5, 10): 0.0072, (2, 1): 0.0075, (2, 10): 0.0078}


def read(table, options="", reader=read_swaption_quotes):
    return reader(Cells.of("vols", table), read_options(VOL_OPTIONS, options))


def edited(row, column, value):
    return [
        [value if (r, c) == (row, column) else cell for c, cell in enumerate(line)]
        for r, line in enumerate(GRID)
    ]


def scaled(corner, change):
    return [
        [corner, *GRID[0][1:]],
        *([row[0], *(cell and change(cell) for cell in row[1:])] for row in GRID[1:]),
    ]


ACROSS = list(map(list, zip(*GRID, strict=True)))[1:]
LAYOUTS = {
    "plain": GRID,
    "titles and a footnote": [
        ["EUR swaptions, 28 June 2024"],
        [],
        [None, "Swap tenor"],
        *GRID,
        [],
        ["Mid quotes"],
    ],
    "numbers as labels": [[None, 1, 5, 10], [0.5, *GRID[1][1:]], [2, *GRID[2][1:]]],
    "corner says tenor": edited(0, 0, "Tenor"),
    "blank column and row": [[None, row[0], None, *row[1:]] for row in (GRID[0], [None] * 4, *GRID[1:])],
    "turned": [["Tenor \\ Expiry", "6M", "2Y"], *ACROSS],
    "turned, by its labels": [["Tenor", "6M", "2Y"], *ACROSS],
    "decimals": scaled("expiry", lambda vol: vol / 1e4),
    "percent in the corner": scaled("Normal vol (%)", lambda vol: vol / 100),
    "percent signs and commas": scaled("expiry", lambda vol: f"{vol / 100:.3f} %".replace(".", ",")),
    "a mark for no quote": edited(2, 2, "#N/A N/A"),
    "a row each": [["Expiry", "Tenor", "Vol"], *([*key, vol * 1e4] for key, vol in QUOTES.items())],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_quotes(name):
    quotes = read(LAYOUTS[name]).value
    assert quotes.kind == "normal"
    assert dict(
        zip(zip(quotes.expiries, quotes.tenors, strict=True), quotes.values, strict=True)
    ) == pytest.approx(QUOTES)


def test_the_header_can_say_black():
    quotes = read(edited(0, 0, "Lognormal")).value
    assert (quotes.kind, quotes.values[0]) == ("black", 0.605)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (edited(1, 2, "seventy"), "", ["C2", "seventy"]),
        (edited(1, 2, "#N/A"), "", ["C2", "Excel error"]),
        (edited(1, 2, -70), "", ["C2", "not plausible"]),
        (edited(1, 2, 0), "", ["C2", "clear it"]),
        (edited(1, 2, 700), "", ["C2", "decimal mark"]),
        (edited(0, 3, "60M"), "", ["D1", "duplicate of C1"]),
        (edited(2, 0, "6M"), "", ["A3", "duplicate of A2"]),
        (edited(0, 2, "5X"), "", ["C1", "5X"]),
        (edited(1, 0, "soon"), "", ["A2", "soon"]),
        ([row[::-1] for row in GRID], "", ["A1", "first column"]),
        (GRID[1:], "", ["no header"]),
        (scaled("expiry", lambda vol: vol / 100), "", ["vol_type", "vol_unit"]),
        (scaled("expiry", lambda vol: vol / 1e4), "vol_type=black", ["vol_type", "vol_unit"]),
        (GRID, "vol_unit=percent", ["not plausible", "vol_type"]),
        (GRID, "vol_type=shifted", ["shift"]),
        (GRID, "shift=0.02", ["vol_type=shifted"]),
        ([["Tenor", "1Y", "5Y"], ["1Y", 60, 70], ["2Y", 70, 71]], "", ["expiries=down", "expiries=across"]),
    ],
)
def test_bad_grids_name_the_cell_and_the_mend(table, options, words):
    message = refusal(read, table, options)
    assert all(word in message for word in words), message


def test_cap_strikes():
    quotes = read([["maturity", "ATM", -0.5, 1, "2%"], ["2Y", 50, 48, 55, 60]], "", read_cap_quotes).value
    np.testing.assert_array_equal(quotes.strikes, [np.nan, -0.005, 0.01, 0.02])
