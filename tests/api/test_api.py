"""The Python face: the formulas' digits, from and to pandas."""

import datetime
import inspect
import math
import pickle
import re
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

from xlratesuite import InputError, api
from xlratesuite.api.stub import STUB, stub
from xlratesuite.api.twins import _given_options, keywords, written
from xlratesuite.excel import udfs
from xlratesuite.excel.declare import functions
from xlratesuite.messages import Code, Severity
from xlratesuite.tables.cells import as_cell
from xlratesuite.tables.cells.options import _text_entries

ROOT = Path(__file__).parents[2]
CURVE = pd.DataFrame({"tenor": ["1Y", "30Y"], "rate": [0.03, 0.03]})
BONDS = pd.DataFrame(
    {"id": ["007", "1.10", "1.1"], "type": "zero_coupon", "notional": 100, "maturity": [1, 2, 3], "rate": 0}
)
CURVE_WITH_A_BLANK = [
    ["curve", "tenor", "zero rate (%)"],
    ["EURIBOR 6M", "1Y", 3],
    ["EURIBOR 6M", "2Y", None],
    ["EURIBOR 6M", "10Y", 3],
]
WAVE = [0.01 * math.sin(day * day) for day in range(150)]
PLAIN = {"arma": "0,0", "garch": "0,0", "dist": "normal"}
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


def raised_by(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, [warning.message for warning in told if warning.category is api.ResultWarning]


def stale_history():
    """The rate stands still for its last hundred days."""
    levels = [3 + 5 * sum(WAVE[:day]) for day in range(151)]
    return pd.DataFrame({"10Y (%)": levels + levels[-1:] * 100}, pd.bdate_range("2024-01-01", periods=251))


@pytest.mark.parametrize("name", functions())
def test_a_signature_shows_each_default_and_the_option_reads_it_back(name):
    twin = getattr(api, name.lower())
    for keyword, option in keywords(functions()[name]).items():
        assert inspect.signature(twin).parameters[keyword].default == option.default
        assert f"{keyword}: {option.help} Default: {option.default!r}." in twin.__doc__
        cell = as_cell(written(option, option.default))
        assert cell is None or option.parse(cell) == option.default


def test_a_default_that_is_passed_counts_as_given_and_none_does_not():
    assert inspect.signature(api.garch_fit).parameters["data"].default == "levels"
    for left_out in ({}, {"data": None}, {"data": ""}):
        with pytest.raises(InputError, match="has no dates"):
            api.garch_fit(WAVE, unit="decimal", **PLAIN, **left_out)
    assert api.garch_fit(WAVE, unit="decimal", data="levels", **PLAIN)["omega"] > 0


@pytest.mark.parametrize("name", functions())
def test_the_defaults_of_a_signature_give_no_option_when_they_are_passed_back(name):
    passed = inspect.signature(getattr(api, name.lower())).bind_partial()
    passed.apply_defaults()
    options = keywords(functions()[name])
    assert _given_options(options, passed.arguments) == []
    assert _given_options(options, pickle.loads(pickle.dumps(passed.arguments))) == []


def test_a_wrapper_that_applies_the_defaults_loses_no_warning():
    floored = [["id", "type", "notional", "maturity", "floor"], ["Loan", "floating", 100, "5Y", 0.02]]
    passed = inspect.signature(api.irrbb_tests).bind(floored, CURVE, 50, currency="EUR")
    direct, raised = raised_by(api.irrbb_tests, *passed.args, **passed.kwargs)
    assert Code.NO_TIME_VALUE in [warning.code for warning in raised]
    passed.apply_defaults()
    assert api.irrbb_tests(*passed.args, **passed.kwargs).equals(direct)


def test_an_empty_default_may_be_the_only_keyword():
    assert api.npv_positions(BONDS, CURVE, livret_fixed="").equals(api.npv_positions(BONDS, CURVE))
    shocks = [["nominal 5Y"], [0.01], [-0.02]]
    assert list(api.npv_contributions(BONDS, CURVE, shocks, group_by=())["id"]) == list(BONDS["id"])


def test_each_warning_is_raised_once_with_its_type_and_again_from_the_cache():
    history = stale_history().assign(note="checked")
    history = pd.concat([history, history.tail(1)])
    for _ in range(2):
        _, raised = raised_by(api.history_read, history)
        answer = functions()["HISTORY_READ"].answer(api.frames.as_cells("history", history))
        assert [warning.message for warning in raised] == list(answer.messages)
        assert len(set(answer.messages)) == len(raised)
        assert (Code.REPEATED_DATES, Severity.NOTE) in [
            (warning.code, warning.severity) for warning in raised
        ]


def test_a_warning_names_its_cell():
    swap = [["id", "type", "counterparty", "direction", "notional", "maturity", "rate", "value"]]
    swap.append(["S1", "swap", "A", "payer", 100, "5Y", 0.03, 1])
    _, raised = raised_by(api.exposure_profile, swap, CURVE, [0.5, 0.05, 0, 0, 0], paths=10, step="1Y")
    assert [warning.cell for warning in raised if warning.code == Code.NOT_USED] == ["H2"]


@pytest.mark.parametrize(("orders", "last_label"), [({"arma": "1,0"}, "ar1"), ({"garch": "2,1"}, "alpha2")])
def test_a_fit_with_further_lags_is_a_series_and_raises_its_warnings(orders, last_label):
    history = stale_history()
    fit, raised = raised_by(api.garch_fit, pd.concat([history, history.tail(1)]), **PLAIN | orders)
    assert (fit.index[0], fit.index[-1]) == ("omega", last_label)
    assert fit["warnings"] == " ".join(warning.message for warning in raised) != ""


def test_a_formula_that_gives_one_number_raises_its_reader_s_warnings():
    _, of_the_reader = raised_by(api.curve_read, CURVE_WITH_A_BLANK)
    price, raised = raised_by(api.g2pp_bond, [0.5, 0.05, 0.01, 0.01, -0.7], CURVE_WITH_A_BLANK, "1Y")
    assert price == udfs.G2PP_BOND([0.5, 0.05, 0.01, 0.01, -0.7], CURVE_WITH_A_BLANK, "1Y")
    assert [warning.message for warning in raised] == [warning.message for warning in of_the_reader] != []


def test_a_curve_s_note_is_in_attrs_and_heads_the_column_that_the_cells_have():
    curve = api.curve_read(CURVE_WITH_A_BLANK)
    assert list(curve) == udfs.CURVE_READ(CURVE_WITH_A_BLANK)[0]
    assert curve.columns[3].startswith("Read as")
    assert list(curve.attrs) == ["curve_read_as", "warnings"]


def test_the_warnings_of_shocks_are_raised_and_the_var_repeats_them(tmp_path):
    shocks, raised = raised_by(api.shocks_simulate, stale_history(), paths=200, pool_rows=4096, **PLAIN)
    assert any("do not move" in warning.message for warning in raised)
    assert shocks.columns[-1].startswith("path. Note: ")
    saved = tmp_path / "shocks.csv"
    shocks.to_csv(saved, index=False)
    for table in (shocks, shocks[["nominal 10Y"]], saved, pd.read_csv(saved)):
        var = api.gap_var([["tenor", "fixed"], [0, 100], ["5Y", 0]], CURVE, shocks=table)
        assert var["warnings"].count(raised[0].message[:60]) == 1


def test_a_hedge_warns_only_of_the_measures_that_its_view_takes():
    def codes(**options):
        shocks = [["nominal 5Y"], [0.01], [-0.02]]
        _, raised = raised_by(api.hedge_proposal, BONDS, CURVE, shocks, limit=100, currency="EUR", **options)
        return [warning.code for warning in raised]

    about_the_regime = set(codes(view="effects")) - set(codes(view="effects", regime="d578"))
    assert about_the_regime and about_the_regime <= set(codes(measure="eve"))
    assert not about_the_regime & {*codes(view="swaps"), *codes(view="frontier")}


def test_a_noisy_cva_warns_as_its_button_does():
    swap = [["id", "type", "counterparty", "direction", "notional", "maturity", "rate"]]
    swap.append(["S1", "swap", "A", "payer", 100, "5Y", 0.03])
    credit = [["counterparty", "tenor", "default_probability", "lgd"], ["A", "5Y", 0.1, 0.6]]
    params = [0.5, 0.05, 0.01, 0.01, -0.7]
    cva, raised = raised_by(api.cva_estimate, swap, CURVE, params, credit, paths=10, step="1Y")
    share = cva["standard_error"] / cva["cva"]
    assert any(f"standard error is {share:.0%}" in warning.message for warning in raised)


def test_a_result_s_numbers_are_floats_without_its_text():
    estimate = api.var_estimate(list(range(1, 101)), 0.95)
    figures = api.numbers(estimate)
    assert figures.dtype == float and figures["tvar"] == 98
    assert list(estimate.index) == [*figures.index, "status"]
    odd = api.numbers(pd.Series({"dva": None, "limit": "infinite", "day": datetime.date(2025, 1, 1)}))
    assert list(odd.index) == ["dva", "limit"] and math.isnan(odd["dva"]) and odd["limit"] == math.inf
    values = api.numbers(api.npv_positions(BONDS, CURVE).set_index("id"))
    assert values.dtypes.to_dict() == {"own_value": float, "value": float}
    assert api.numbers(1.5) == 1.5


def test_a_column_of_missing_numbers_is_of_floats():
    jumps = api.debt_jumps(*functions()["DEBT_JUMPS"].example.arguments)
    assert jumps["threshold"].isna().all()
    assert list(api.numbers(jumps)) == list(jumps)[1:-1]
