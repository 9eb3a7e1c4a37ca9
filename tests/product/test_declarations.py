"""What holds for every function, study and template, however many there are."""

import subprocess
import sys

import openpyxl
import pytest
from threadpoolctl import threadpool_limits

from tests.models.shocks.support import as_rows, gaussian_pair
from tests.product.surface import QUICK
from tests.support import shell
from xlratesuite.cache import forget
from xlratesuite.excel.declare import functions
from xlratesuite.excel.template import templates
from xlratesuite.excel.template_writer import write_template
from xlratesuite.jobs.study import studies
from xlratesuite.workbook.book import SETTINGS_NAME, read_book
from xlratesuite.workbook.saved import SavedBook


@pytest.mark.parametrize("name", functions())
def test_each_function_s_known_case(name):
    function = functions()[name]
    result = function(*function.example.arguments)
    assert function.example.holds(result), function.example.pick(result)


@pytest.mark.parametrize("name", templates())
def test_a_template_holds_all_that_its_studies_read(name):
    template, own = templates()[name], [study for study in studies().values() if study.template == name]
    settings = [option for group in template.settings for option in group.options]
    assert sorted(option.name for option in settings) == sorted(
        {one.name for study in own for one in study.options}
    )
    defaults = {option.name: option.default for option in settings}
    assert all(defaults[one.name] == one.default for study in own for one in study.options)
    assert {sheet.input.name for sheet in template.sheets} == {
        one.name for study in own for one in study.all_inputs
    }


def texts(path):
    book = openpyxl.load_workbook(path, read_only=True)
    cells = {sheet.title: list(sheet.values) for sheet in book if sheet.title != "Formulas"}
    return cells, {name: one.value for name, one in book.defined_names.items()}


@pytest.mark.parametrize("name", templates())
def test_the_shipped_workbook_is_the_generated_one(name, tmp_path):
    write_template(templates()[name], tmp_path / "now.xlsx")
    shipped = texts(templates()[name].path)
    assert SETTINGS_NAME in shipped[1]
    assert texts(tmp_path / "now.xlsx") == shipped, "run python -m xlratesuite.excel.template_writer"


@pytest.mark.parametrize("name", templates())
def test_each_template_runs_and_is_reproduced(name, tmp_path):
    book, results = tmp_path / "my book.xlsx", tmp_path / "my book_results.xlsx"
    assert shell("new", name, book)[0] == 0
    before = book.read_bytes()
    status, out, err = shell("run", book, *(word for one in QUICK[name] for word in ("--set", one)))
    assert status == 0 and "synthetic sample" in out, err
    assert book.read_bytes() == before
    sheets = openpyxl.load_workbook(results, read_only=True).sheetnames
    assert not set(sheets) & set(openpyxl.load_workbook(book, read_only=True).sheetnames)
    status, out, _ = shell("verify", book, results)
    planned = read_book(SavedBook(book)).planned()
    assert status == 0 and out.count(": reproduced (") == len(planned), out
    assert (sheets[0], sheets[-1]) == ("Summary", "Record")


def test_blas_threads_change_no_digit():
    nominal, inflation = map(as_rows, gaussian_pair(3000))
    options = "paths=200; pool_rows=4096; arma=0,0; garch=0,0; dist=normal; copula=gaussian"
    results = []
    for threads in (1, 4):
        forget()
        with threadpool_limits(threads):
            results.append(functions()["SHOCKS_SIMULATE"](nominal, inflation, options))
    assert results[0] == results[1]


HEAVY = """
import sys
from xlratesuite.excel.udfs import G2PP_SWAPTION
G2PP_SWAPTION([0.5, 0.05, 0.01, 0.01, -0.7], [["10Y", 0.03]], 2, 3)
print(*{"statsmodels", "arch", "pyvinecopulib", "dask", "openpyxl", "scipy.stats"} & set(sys.modules))
"""


def test_a_g2pp_formula_loads_no_heavy_library():
    assert (
        subprocess.run(
            [sys.executable, "-c", HEAVY], capture_output=True, text=True, check=True
        ).stdout.strip()
        == ""
    )
