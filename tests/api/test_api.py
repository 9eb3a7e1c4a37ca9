"""The Python face: the formulas' digits, from and to pandas."""

import datetime
import math
import re
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

from xlratesuite import InputError, api
from xlratesuite.api.stub import STUB, stub
from xlratesuite.api.twins import keywords
from xlratesuite.excel.declare import functions
from xlratesuite.tables.cells.options import _text_entries

ROOT = Path(__file__).parents[2]
CURVE = pd.DataFrame({"tenor": ["1Y", "30Y"], "rate": [0.03, 0.03]})
BONDS = pd.DataFrame(
    {"id": ["007", "1.10", "1.1"], "type": "zero_coupon", "notional": 100, "maturity": [1, 2, 3], "rate": 0}
)
pytestmark = pytest.mark.filterwarnings("ignore::xlratesuite.api.ResultWarning")


@pytest.mark.parametrize("name", functions())
def test_each_twin_gives_its_formula_s_known_case(name):
    function = functions()[name]
    given = dict(zip((one.name for one in function.arguments), function.example.arguments, strict=False))
    spelt = {option.name: key for key, option in keywords(function).items()}
    options = {
        spelt[key]: value for key, value, _ in _text_entries(given.pop("options", None) or "", "", None)
    }
    result, at = getattr(api, name.lower())(**given, **options), function.example.at
    figure = result if at is None else result[at] if isinstance(at, str) else result.iloc[at[0] - 1, at[1]]
    assert figure == function.example.pick(function(*function.example.arguments))


def test_the_manual_s_example_runs(capsys):
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL
    )
    exec(example, {})
    assert "within limit" in capsys.readouterr().out


@pytest.mark.parametrize(
    "curve",
    [
        CURVE,
        CURVE.set_index("tenor"),
        CURVE.set_index("tenor")["rate"],
        CURVE.set_axis([7, 3]),
        pd.Series({1: 0.03, 30: 0.03}),
        pd.DataFrame(CURVE.to_numpy()),
        CURVE.to_numpy(),
    ],
)
def test_a_table_reads_alike_however_pandas_holds_it(curve):
    values = api.npv_positions(BONDS[BONDS.maturity > 1], curve)
    assert list(values["id"]) == ["1.10", "1.1"]
    assert list(values["value"]) == pytest.approx([100 * math.exp(-0.06), 100 * math.exp(-0.09)], rel=1e-14)


def test_paths_dates_and_missing_values(tmp_path):
    CURVE.to_csv(tmp_path / "curve.csv", index=False)
    bonds = BONDS.assign(maturity=pd.Timestamp("2026-12-31"), start=pd.NaT, spread=pd.NA)
    for curve in (tmp_path / "curve.csv", str(tmp_path / "curve.csv")):
        values = api.npv_positions(bonds, curve, valuation_date=datetime.date(2025, 12, 31))
        assert values["value"][0] == pytest.approx(100 * math.exp(-0.03), rel=1e-14)


def test_one_result_is_the_next_argument():
    dates = pd.bdate_range("2020-01-01", periods=30)
    history = pd.DataFrame({"1Y": 0.01, "10Y": [0.02 + day * 1e-4 for day in range(30)]}, dates)
    read = api.history_read(history, unit="decimal")
    assert list(read["date"]) == list(dates)
    pd.testing.assert_frame_equal(api.history_read(read, unit="decimal"), read)
    curve = pd.Series({tenor: 0.04 - 0.02 * math.exp(-tenor / 3) for tenor in (1, 2, 3, 5, 7, 10, 20, 30)})
    assert api.nss_rates(api.nss_fit(curve), [5])["zero_rate"][0] == pytest.approx(curve[5], abs=1e-5)


def test_a_warning_is_a_python_warning_at_the_caller_s_line():
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        values = api.npv_positions(BONDS.assign(swizzle=[1.5, 2.5, 3.5]), CURVE)
    assert [(one.category, one.filename) for one in told] == [(api.ResultWarning, __file__)]
    assert "swizzle" in str(told[0].message) and not any("Note" in label for label in values)


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="Did you mean fixed_frequency"):
        api.npv_positions(BONDS, CURVE, fixed_frequncy=2)
    with pytest.raises(InputError, match=r"^options, fixed_frequency: holds '5'"):
        api.npv_positions(BONDS, CURVE, fixed_frequency=5)
    with pytest.raises(InputError, match=r"positions, cell D3"):
        api.npv_positions(BONDS.assign(maturity=[1, "soon", 3]), CURVE)


def test_the_stub_is_the_generated_one():
    assert STUB.read_text("utf-8") == stub(), "run python -m xlratesuite.api.stub"


def test_mypy_checks_the_keywords(tmp_path):
    script = """from xlratesuite import api
api.npv_var("a.csv", "b.csv", "c.npz", level=0.99, valuation_date="2025-12-31", fixed_frequency=2)
api.npv_var("a.csv", "b.csv", "c.npz", levle=0.99)
api.npv_var("a.csv", "b.csv", "c.npz", level="high")
api.irrbb_tests("a.csv", "b.csv", 300, regime="mars")
"""
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    flags = ["--follow-imports=skip", "--ignore-missing-imports", "--config-file=", f"--cache-dir={tmp_path}"]
    command = [sys.executable, "-m", "mypy", *flags, tmp_path / "script.py", STUB]
    out = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    assert re.findall(r"script.py:(\d): error", out) == ["3", "4", "5"], out


def test_lists_and_dicts_are_parted_as_their_option_reads_them():
    listed = api.key_rates(BONDS, CURVE, tenors=["2Y", "5Y"])
    assert listed.equals(api.key_rates(BONDS, CURVE, tenors="2Y, 5Y"))
    assert list(listed.tenor) == [2, 5]
    fixed = api.npv_positions(BONDS, CURVE, livret_fixed={"6M": 0.017, "1Y": 0.015})
    assert fixed.equals(api.npv_positions(BONDS, CURVE, livret_fixed="6M: 1.7%, 1Y: 1.5%"))
    renamed = BONDS.rename(columns={"id": "Ref", "notional": "Size"})
    mapped = api.npv_positions(renamed, CURVE, columns={"id": "Ref", "notional": "Size"})
    assert mapped.equals(api.npv_positions(BONDS, CURVE))
