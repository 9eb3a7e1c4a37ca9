"""No figure hangs on rounding: each book sits on a tie, and the last digit of every input is moved."""

from dataclasses import replace

import numpy as np
import pytest

from tests.jobs.debt.support import BOND, CAP, CURVE, HEDGE, NOTE, PARAMS, SAMPLES, SWAP, table
from xlratesuite.excel import udfs
from xlratesuite.excel.templates.debt_cost_var import TEMPLATE
from xlratesuite.tables.cells import Cells
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

PLAN = [["Year", "Index"], [0, 100], [1, 103], [5, 130]]
FIVE = {"maturity": 5}
FAIR = SWAP | {"direction": "receiver", "treatment": "fair_value_hedge", "hedges": "bond"}
TIES = {
    "growth is borrowed at mid-month": ([BOND, NOTE], "", PLAN),
    "a period starts at mid-month": ([NOTE | {"start": 0.125, "maturity": 4.125}], "", None),
    "every path costs the same": ([NOTE, HEDGE], "", None),
    "a cap holds the worst paths": (
        [NOTE, CAP | {"cap": 0.02, "frequency": 4, "treatment": "cfh", "hedges": "note"}],
        "",
        None,
    ),
    "a fixing is at its barrier": (
        [NOTE, CAP | {"fixing": 0.04, "barrier": 0.04, "barrier_type": "up_out"}],
        "",
        None,
    ),
    "a floor is at the money": (
        [NOTE | {"fixing": 0.02, "floor": 0.03, "gearing": 1}],
        "volatility=80bp",
        None,
    ),
    "a credit line is fully drawn": ([NOTE | {"type": "credit_line", "limit": 100}], "", None),
    "a hedge ends on a closing": ([NOTE | FIVE, HEDGE | FIVE | {"notional": 110}], "standard=ias39", None),
    "no mismatch is tolerated": ([NOTE, HEDGE], "standard=ias39; hedge_tolerance=0", None),
    "one hedge takes over from another": (
        [BOND, FAIR | {"maturity": 3}, FAIR | {"id": "next", "maturity": 7}],
        "standard=ias39",
        None,
    ),
    "the debt ends with the horizon": ([BOND | FIVE], "", None),
}


def nudged(rows, random):
    """Each number a few units of its last place up or down."""

    def nudge(cell):
        return cell * (1 + 2.0**-51 * random.choice([-1, 1])) if isinstance(cell, float | int) else cell

    return rows and [[nudge(cell) for cell in row] for row in rows]


def assert_same(found, expected, tolerance=1e-9):
    assert len(found) == len(expected)
    for row, right in zip(found, expected, strict=True):
        assert row == [
            pytest.approx(cell, rel=tolerance, abs=1e-10) if isinstance(cell, float) else cell
            for cell in right
        ]


@pytest.mark.parametrize("formula", [udfs.DEBT_COST_VAR, udfs.DEBT_CONTRIBUTIONS])
@pytest.mark.parametrize("case", TIES)
def test_a_last_digit_moves_no_cost(case, formula):
    lines, options, plan = TIES[case]
    random, options = np.random.default_rng(1), f"paths=100; sampler=pseudo; {options}"
    rows = table(*lines)
    expected = formula(rows, CURVE, PARAMS, options, plan=plan)
    whole = [c for c, name in enumerate(rows[0]) if name == "frequency"]
    for _ in range(4):
        moved = nudged(rows, random)
        for c in whole:
            for row, old in zip(moved, rows, strict=True):
                row[c] = old[c]
        found = formula(
            moved, nudged(CURVE, random), nudged(PARAMS, random), options, plan=nudged(plan, random)
        )
        assert_same(found, expected)


@pytest.mark.parametrize(
    "options",
    ["correlated=yes", "jumps=pareto_asymmetric", "jumps=normal_full", "pareto_fit=mixture", "long_run=yes"],
)
def test_a_last_digit_moves_no_parameter(options):
    history = SAMPLES["history"]
    found = udfs.DEBT_CALIBRATE(nudged(history, np.random.default_rng(1)), options)
    assert_same(found, udfs.DEBT_CALIBRATE(history, options))


def test_a_last_digit_moves_no_table_of_the_workbook():
    book, random = read_book(SavedBook(TEMPLATE.path), ["paths=200"]), np.random.default_rng(2)
    moved = {
        name: Cells.of(name, nudged(SAMPLES[name], random)) for name in ("curve", "history", "vols", "plan")
    }
    moved["lines"] = Cells.of("lines", nudged(SAMPLES["lines"], random))
    found, expected = (one.run("debt_cost") for one in (replace(book, tables={**book.tables, **moved}), book))
    for sheet, right in zip(found.sheets[:-1], expected.sheets[:-1], strict=True):
        for one, other in zip(sheet.tables, right.tables, strict=True):
            assert_same(list(map(list, one.rows)), other.rows, 1e-7)
