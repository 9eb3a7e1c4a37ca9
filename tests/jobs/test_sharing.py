"""The studies of one run share their readings and both cores, and no figure or warning shows it."""

import datetime

import pytest

from tests.jobs.shocks.test_functions import GAPS, INFLATION, NOMINAL, QUICK
from tests.support import filled, run, table
from xlratesuite.errors import InputError
from xlratesuite.excel.templates import savings_bank as bank
from xlratesuite.jobs.balance.inputs import POSITIONS
from xlratesuite.jobs.sharing import Shared
from xlratesuite.jobs.shocks import inputs as shocks
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.parallel import Background
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.cells.parsers import LEVEL, PATHS, SEED
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    header, *rows = bank.positions()
    positions = [[*header, "Desk", "Colour"], *([*row, "Retail", "red"] for row in rows)]
    tables = {
        "nominal_history": NOMINAL,
        "inflation_history": INFLATION,
        "gaps": GAPS,
        "positions": positions,
    }
    settings = QUICK | {"group_by": "desk", "gap_var_limit": 1e-6, "npv_var_limit": 1e6}
    return filled("rate_shocks_var", tmp_path_factory.mktemp("shared") / "book.xlsx", settings, **tables)


def test_a_reading_serves_only_those_with_the_settings_that_it_looked_at():
    calls, shared = [], Shared()

    def read(cells, inputs):
        calls.append(inputs.options.defaulting(SEED)[SEED])
        return Read(calls[-1], "")

    def value(declared, given):
        inputs = Inputs({"one": Cells.of("one", 1)}, read_options(declared, given), shared=shared)
        return inputs[Input("one", "", read, shared=True)]

    asked = [
        ([SEED, LEVEL], "seed=5; level=0.9"),
        ([SEED, PATHS], "seed=5"),
        ([SEED], "seed=6"),
        ([LEVEL], ""),
    ]
    assert [value(*one) for one in asked] == [5, 5, 6, SEED.default]
    assert calls == [5, 6, SEED.default]


def test_every_study_gets_the_one_reading_and_the_warnings_that_it_has_alone(path):
    book = read_book(SavedBook(path))
    first = book.inputs(book.study("npv_var"))
    for study in book.studies:
        together, alone = book.inputs(study), Inputs(book.tables, book.inputs(study).options)
        assert study.problems(together).found == study.problems(alone).found == ()
        assert (together.warnings, set(together.readings)) == (alone.warnings, set(alone.readings))
        if POSITIONS.name in together.readings:
            assert together[POSITIONS].trades is first[POSITIONS].trades
            assert ["'Colour'" in text for text in together.warnings if "is read" in text] == [True]
        if shocks.NOMINAL.name in together.readings:
            assert together[shocks.NOMINAL] is first[shocks.NOMINAL]


def test_the_summary_holds_each_var_against_its_limit(path):
    gaps, positions = (run(path, study).highlights.figures[0] for study in ("gap_var", "npv_var"))
    assert [(one.label, one.limit, one.status) for one in (gaps, positions)] == [
        ("Gap VaR", 1e-6, "breach"),
        ("NPV VaR", 1e6, "within"),
    ]


@pytest.mark.parametrize(("days", "words"), [(46, "long before"), (-8, "past the valuation"), (3, None)])
def test_a_history_that_does_not_end_on_the_valuation_date_is_told(path, days, words):
    today = NOMINAL[-1][0] + datetime.timedelta(days)
    for study in ("gap_var", "npv_var"):
        told = [
            text for text in run(path, study, f"valuation_date={today}").warnings if "valuation date" in text
        ]
        assert [words in text for text in told] == [True] * bool(words)


def test_a_faulty_position_is_named_once_where_the_gaps_come_from_the_positions(tmp_path):
    positions = [["id", "type", "notional", "maturity", "rate"], ["a", "fixed", 100, "5Y", "high"]]
    book = read_book(SavedBook(filled("rate_shocks_var", tmp_path / "b.xlsx", gaps=[], positions=positions)))
    study = book.study("gap_var")
    assert len(study.problems(book.inputs(study)).found) == 1


def test_positions_with_no_history_run_the_supervisory_tests_alone(tmp_path):
    path = filled("rate_shocks_var", tmp_path / "b.xlsx", gaps=[], nominal_history=[], inflation_history=[])
    assert [study.name for study in read_book(SavedBook(path)).planned()] == ["irrbb"]


def test_compared_methods_have_the_same_digits_in_the_background(path, monkeypatch):
    monkeypatch.setenv("XLRATESUITE_CACHE", "0")
    found = []
    for threads in "13":
        monkeypatch.setenv("XLRATESUITE_THREADS", threads)
        report = run(path, "compare_methods", "compare_paths=1000; compare_windows=1; compare_tenors=10Y,4Y")
        found.append(table(report, "VaR by method and window"))
    assert found[0] == found[1]
    assert [why is not None for why in found[0]["Why not"]] == ["4Y" in name for name in found[0]["Method"]]


@pytest.mark.parametrize("threads", "12")
def test_work_in_the_background_keeps_its_order_and_its_errors(threads, monkeypatch):
    monkeypatch.setenv("XLRATESUITE_THREADS", threads)
    with Background() as work:
        for number in range(5):
            work.add(pow, number, 2)
        assert work.results() == [0, 1, 4, 9, 16]
    with pytest.raises(InputError), Background() as work:
        work.add(read_options, [SEED], "seed=x")
        work.results()
