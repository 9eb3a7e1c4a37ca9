"""A formula's declaration, its typed answer, and the cells that are a view of it."""

import math

import pytest

from xlratesuite import InputError
from xlratesuite.discovery import declared
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.answers import LabelledAnswer, NumberAnswer, ShockPaths, TableAnswer, TableWithStatus
from xlratesuite.jobs.formula import Example, WorksheetFunction, argument, worksheet_function
from xlratesuite.jobs.study import Input, Inputs, ValueInput
from xlratesuite.messages import Code, note, red
from xlratesuite.tables.cells import Read
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import every, number

SLIP = note(Code.DOUBTFUL, "It looks like a slip.")
BREACH = red(Code.LIMIT_BREACHED, "It is over its limit.")

AMOUNTS = Input("amounts", "Some amounts.", lambda cells, _: Read(every(cells, number()), "numbers", (SLIP,)))
SCALE = ValueInput("scale", "Multiplies the total.", number(0))
EXTRA = Option("extra", number(), 0.0, "Added to the total.")


@worksheet_function(
    inputs=(argument(AMOUNTS, name="table"),),
    options=(EXTRA,),
    after_options=(SCALE,),
    example=Example(([1, 2],), 3.0),
)
def TOTAL(inputs: Inputs) -> NumberAnswer:
    """The sum of some amounts."""
    return NumberAnswer(sum(inputs[AMOUNTS]) * (inputs.optional_value(SCALE) or 1) + inputs.options[EXTRA])


def test_a_formula_s_arguments_are_its_inputs_around_the_options():
    assert TOTAL.signature == "TOTAL(table, [options], [scale])"
    assert TOTAL.arguments[0].help == AMOUNTS.help
    assert TOTAL([1, 2]) == 3
    assert TOTAL([1, 2], "extra=1", 10) == 31


def test_an_error_names_the_argument_and_not_the_input():
    with pytest.raises(InputError, match=r"^table: is empty. Give it to TOTAL"):
        TOTAL(None)
    with pytest.raises(InputError, match=r"^table, cell A2"):
        TOTAL([1, "two"])
    with pytest.raises(InputError, match=r"^scale: holds '-1'"):
        TOTAL([1, 2], scale=-1)


def test_a_reader_s_warning_is_kept_though_the_body_forgets_it():
    answer = TOTAL.answer([1, 2])
    assert answer.messages == (SLIP,)
    assert answer.readings == {"amounts": "numbers"}


def test_labelled_values_end_in_their_status_readings_and_warnings():
    answer = LabelledAnswer.of({"var": 1.0, "dva": math.nan}, [SLIP], {"curve": Read(0, "zero", (BREACH,))})
    assert answer.cells() == [
        ["var", 1.0],
        ["dva", None],
        ["status", "see the warnings"],
        ["curve_read_as", "zero"],
        ["warnings", f"{BREACH} {SLIP}"],
    ]


def test_the_status_and_the_last_values_stand_where_they_are_told():
    answer = LabelledAnswer.of({"a": 1, "b": 2}, findings=["weak"], status_after="a", last_values=[("c", 3)])
    assert answer.cells() == [["a", 1], ["status", "weak"], ["b", 2], ["warnings", "none"], ["c", 3]]


def test_each_kind_of_table_has_its_place_for_the_warnings():
    header, body = ["x", "y"], [[1.0, math.inf]]
    assert TableAnswer(header, body, unprinted=[SLIP]).cells() == [header, [1.0, "infinite"]]
    assert TableAnswer(header, body, warnings=[SLIP]).cells() == [
        ["x", "y", f"Note: {SLIP}"],
        [1.0, "infinite", None],
    ]
    assert ShockPaths(header, body, warnings=[SLIP]).cells() == [
        ["x", "y", f"path. Note: {SLIP}"],
        [1.0, "infinite", 1],
    ]
    assert TableWithStatus(header, body).cells()[2:] == [["status", "ok"], ["warnings", "none"]]


def test_a_table_s_cells_are_made_once_and_a_caller_cannot_change_them():
    class Counted(TableAnswer):
        def _rows(self):
            made.append(self)
            return super()._rows()

    made = []
    answer = Counted(["x"], [[1.0]])
    answer.cells()[1][0] = 2.0
    assert answer.cells() == [["x"], [1.0]]
    assert len(made) == 1


def test_no_formula_is_declared_in_a_module_where_it_is_not_looked_for():
    assert {formula.name for formula in declared("xlratesuite.jobs", WorksheetFunction)} <= functions().keys()
