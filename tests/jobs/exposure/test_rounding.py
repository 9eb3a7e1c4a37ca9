"""A change in the inputs' last digits must not move a figure, a date, a rank or a word."""

from dataclasses import replace

import numpy as np
import pytest

from tests.jobs.exposure.support import MODEL, rows
from xlratesuite.excel.template import templates
from xlratesuite.tables.cells import Cells
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

SWAP = {
    "type": "swap",
    "notional": 1e6,
    "direction": "payer",
    "start": 0.0,
    "maturity": 100 / 12,
    "rate": 0.03,
    "fixing": 0.02,
}
BOND = {"type": "zero_coupon", "notional": 100.0, "maturity": 3.0}
# Each counterparty sits on a tie: a set that nets to nothing, equal peaks, or a PFE held at its limit.
TABLES = {
    "trades": rows(
        SWAP | {"counterparty": "Flat", "netting_set": "F"},
        SWAP | {"counterparty": "Flat", "netting_set": "F", "direction": "receiver", "new": "yes"},
        SWAP | {"counterparty": "Twin 1", "maturity": 4.0, "break": 2.0},
        SWAP | {"counterparty": "Twin 2", "maturity": 4.0, "break": 2.0},
        BOND | {"counterparty": "Capped", "netting_set": "C"},
        BOND | {"counterparty": "Owed", "netting_set": "O", "notional": -100.0},
        {
            "counterparty": "Owed",
            "netting_set": "O",
            "type": "fx_put",
            "pair": "EURUSD",
            "notional": 50.0,
            "strike": 1.17,
            "maturity": 1.5,
        },
        currency="EUR",
    ),
    "netting_sets": [
        ["netting_set", "collateral", "threshold", "close_out_period", "balance"],
        ["F", "none"],
        ["C", "two_way", 40.0, "0D"],
        ["O", "two_way", 0.0, "2W", -20.0],
    ],
    "limits": [
        ["counterparty", "horizon", "limit"],
        ["Flat", 1.0, 10.0],
        ["Capped", 1.5, 40.0],
        ["Capped", 3.0, 50.0],
    ],
    "credit": [
        ["counterparty", "tenor", "spread", "hazard_doubles_at"],
        *([name, 5.0, 0.01, 2e5] for name in ("Flat", "Twin 1", "Twin 2", "Capped", "Owed", "Our bank")),
    ],
    "params": MODEL,
}


def report(seed):
    settings = "paths=40", "step=3M", "margin_flows=paid", "funding_spread=0.005"
    book, rng = (
        read_book(SavedBook(templates()["counterparty_exposure"].path), settings),
        np.random.default_rng(seed),
    )

    def nudged(cell):
        return cell * (1 + 2e-16 * int(rng.integers(-4, 5))) if seed and isinstance(cell, float) else cell

    given = TABLES | {"curve": book.tables["curve"].rows}
    tables = {
        name: Cells.of(name, [list(map(nudged, row)) for row in table]) for name, table in given.items()
    }
    return replace(book, tables=tables).run("exposure")


def near(cells):
    return [pytest.approx(cell, rel=1e-8, abs=1e-7) if isinstance(cell, float) else cell for cell in cells]


def test_no_result_hangs_on_the_last_digits():
    plain = report(0)
    for other in map(report, (1, 2)):
        assert other.warnings == plain.warnings
        for sheet, same in zip(other.sheets[:-1], plain.sheets, strict=False):
            assert [one.value for one in sheet.figures] == near(one.value for one in same.figures)
            for table, expected in zip(sheet.tables, same.tables, strict=True):
                for row, wanted in zip(table.rows, expected.rows, strict=True):
                    assert list(row) == near(wanted), (sheet.name, table.title)
