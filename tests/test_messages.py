"""A message has a code, a severity and a cell. A shared fault is told once, and the gravest comes first."""

import pickle

import pytest

from xlratesuite import InputError
from xlratesuite.errors import located
from xlratesuite.excel import udfs
from xlratesuite.messages import Code, Severity, amber, in_order, note, red
from xlratesuite.tables.cells import Cells

CURVE = [["1Y", 0.03], ["30Y", 0.03]]
HEADER = ["id", "type", "direction", "notional", "maturity", "rate"]


def problems_of(rows):
    with pytest.raises(InputError) as caught:
        udfs.NPV_POSITIONS(Cells.of("positions", [HEADER, *rows], "Book"), CURVE)
    return caught.value.problems


def test_a_fault_has_a_code_a_severity_and_a_cell():
    (problem,) = problems_of([["loan", "fixed", "asset", 100, None, 0.03]])
    assert (problem.code, problem.severity, problem.cell) == (Code.MISSING, Severity.ERROR, "Book!E2")
    assert problem == f"positions, cell Book!E2: {problem.text}"


def test_a_fault_of_a_thousand_rows_is_told_once():
    (problem,) = problems_of([[f"loan {n}", "fixed", "asset", 100, None, 0.03] for n in range(1000)])
    assert problem.cell_count == 1000
    assert problem.endswith("There are 1,000 cells like this: Book!E2, E3, E4, E5, E6 and 995 more.")


def test_rows_that_are_each_miswritten_in_their_own_way_are_told_once_if_they_are_many():
    rows = [[f"loan {n}", "fixed", "asset", f"about {n}", "5Y", 0.03] for n in range(50)]
    (problem,) = problems_of(rows)
    assert "'about 0'" in problem and problem.cell_count == 50
    assert [problem.cell for problem in problems_of(rows[:3])] == ["Book!D2", "Book!D3", "Book!D4"]


def test_a_table_that_is_read_row_by_row_tells_a_shared_fault_once_too():
    credit = [["counterparty", "tenor", "spread (bp)"], *([f"Bank {n}", "soon", 100] for n in range(8))]
    with pytest.raises(InputError) as caught:
        udfs.CREDIT_CURVE(credit, CURVE)
    assert [(problem.cell, problem.cell_count) for problem in caught.value.problems] == [("B2", 8)]


def test_a_setting_s_fault_names_its_cell():
    options = Cells.of("options", [["valuation_date", "soon"]], "Settings")
    with pytest.raises(InputError) as caught:
        udfs.CURVE_READ(CURVE, options)
    assert [problem.cell for problem in caught.value.problems] == ["Settings!B1"]


def test_the_gravest_comes_first_and_a_repeat_keeps_its_gravest_severity():
    said = [
        note(Code.ASSUMED, "a"),
        amber(Code.POOR_FIT, "b"),
        note(Code.ASSUMED, "c"),
        red(Code.ASSUMED, "c"),
    ]
    assert [(str(message), message.severity) for message in in_order(said)] == [
        ("c", Severity.RED),
        ("b", Severity.AMBER),
        ("a", Severity.NOTE),
    ]


def test_an_error_keeps_its_fields_when_it_is_located_and_when_it_is_sent_to_another_process():
    cells = Cells.of("curve", CURVE, "Curve")
    with pytest.raises(InputError) as caught, located("USD"):
        raise cells.error(1, 1, "is too low.", Code.DOUBTFUL)
    (problem,) = pickle.loads(pickle.dumps(caught.value)).problems
    assert (problem, problem.code, problem.cell) == (
        "USD: curve, cell Curve!B2: is too low.",
        Code.DOUBTFUL,
        "Curve!B2",
    )


def test_a_proposed_mapping_ends_a_fault_that_rows_share():
    rows = [["id", "type", "notional", "maturity"], *([name, "wat", 100, "5Y"] for name in "abc")]
    with pytest.raises(InputError) as raised:
        udfs.TRADES_READ(rows)
    problem = raised.value.problems[0]
    assert (problem.code, problem.cell_count) == (Code.NEEDS_MAPPING, 3)
    assert problem.within("book").endswith("words=[type] wat: ?")
