"""What `verify` takes for rounding, and what it does not."""

from dataclasses import replace

import openpyxl
import pytest

from tests.excel.test_summary import CURVE, EMPTY, POSITIONS
from tests.support import filled, shell
from xlratesuite.jobs.corrections import Correction, setting, term
from xlratesuite.jobs.report import Figure, Table
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.results import COUNT, MONEY, RATE, TEXT
from xlratesuite.workbook.comparison import Comparison


def outcome(table, saved):
    compared = Comparison(same_release=True)
    compared.add("Sheet", table, Cells.of("saved", [[one.label for one in table.columns], *saved]))
    return "differs" if compared.differences else "rounding" if compared.roundings else "same"


@pytest.mark.parametrize(
    ("small", "rate", "paths", "expected"),
    [
        (1.0, 0.03, 10**7, "same"),
        (1.01, 0.03, 10**7, "rounding"),  # 1e-8 of the table's largest amount
        (11.0, 0.03, 10**7, "differs"),
        (1.0, 0.0300003, 10**7, "differs"),  # amounts set no scale for rates
        (1.0, 0.03, 10**7 + 1, "differs"),
    ],
)
def test_a_cell_is_judged_on_its_table_s_scale(small, rate, paths, expected):
    columns = [("Amount", MONEY, [1e6, 1.0]), ("Rate", RATE, [0.03] * 2), ("Paths", COUNT, [10**7] * 2)]
    assert outcome(Table.of_columns("T", columns), [[1e6, 0.03, 10**7], [small, rate, paths]]) == expected


def test_only_a_sample_of_floored_paths_may_swap_neighbouring_ranks():
    table = Table.of_columns("Paths", [("nominal 10Y", RATE, [0.025, 0.00417116])])
    outcomes = [outcome(replace(table, by_rank=True), [[0.025], [saved]]) for saved in (0.00417134, 0.0043)]
    assert [outcome(table, [[0.025], [0.00417134]]), *outcomes] == ["differs", "rounding", "differs"]


@pytest.mark.parametrize(("share", "expected"), [(1e-7, "rounding"), (1e-5, "differs")])
def test_a_figure_is_judged_on_its_own_size_however_large_its_neighbours(share, expected):
    table = Table.of_figures("figures", [Figure("Value", 1e9, MONEY), Figure("CVA", 700.0, MONEY)])
    assert outcome(table, [["Value", 1e9], ["CVA", 700 * (1 + share)]]) == expected


@pytest.mark.parametrize(
    ("note", "expected"),
    [("1,204.6 in year 2", "rounding"), ("1,204.8 in year 2", "differs"), ("1,204.5 in year 3", "differs")],
)
def test_a_note_may_round_the_other_way(note, expected):
    assert outcome(Table.of_columns("T", [("Note", TEXT, ["1,204.5 in year 2"])]), [[note]]) == expected


@pytest.fixture
def edited(tmp_path):
    """The verdict on results whose first headline amount is off by a share."""
    book = filled("rate_shocks_var", tmp_path / "book.xlsx", positions=POSITIONS, curve=CURVE, **EMPTY)
    shell("run", book, "--study", "irrbb")

    def verdict(share, sheet="IRRBB", release=None):
        results = openpyxl.load_workbook(tmp_path / "book_results.xlsx")
        cell = next(row[2] for row in results[sheet].iter_rows() if isinstance(row[2].value, float))
        cell.value *= 1 + share
        for row in results["Record"].iter_rows():
            if release and row[1].value == "xlratesuite version":
                row[2].value = release
        results.save(tmp_path / "edited.xlsx")
        return shell("verify", book, tmp_path / "edited.xlsx")[:2]

    return verdict


def test_rounding_has_its_own_verdict_and_an_edit_fails(edited):
    status, out = edited(3e-8)
    assert status == 0 and "reproduced to rounding" in out and "largest rounding difference: 3.0e-08" in out
    status, out = edited(1e-5)
    assert status == 1 and "irrbb: NOT reproduced\n" in out


def test_a_correction_is_named_only_for_an_older_record_and_its_own_cells(edited, monkeypatch):
    fixes = [
        Correction("0.2.0", ("irrbb",), ("IRRBB: figures: *: Value",), "Deposits have a floor."),
        Correction("0.2.0", ("irrbb",), ("IRRBB positions: *",), "Something else."),
        Correction(
            "0.2.0",
            ("irrbb",),
            ("*",),
            "Something else, of indices.",
            when=(term("index"), setting("extrapolate")),
        ),
        Correction("0.2.0", ("irrbb",), ("*",), "Notionals were misread.", when=(term("notional"),)),
    ]
    monkeypatch.setattr("xlratesuite.workbook.verify.CORRECTIONS", fixes)
    status, out = edited(0.1, release="0.1.0")
    assert status == 1 and "corrected since" in out and "correction in 0.2.0: Deposits have a floor." in out
    assert "Notionals were misread." in out
    assert "Something else" not in out and "correct" not in edited(0.1)[1].replace("Correct", "")
