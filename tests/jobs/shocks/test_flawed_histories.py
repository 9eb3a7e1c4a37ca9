"""A flaw in a history that decides a result is named with that result."""

import itertools

import numpy as np
import pytest

from tests.jobs.shocks.test_functions import INFLATION, NOMINAL, PLAIN, QUICK
from tests.support import filled, headline, run
from xlratesuite.excel import udfs
from xlratesuite.excel.declare import functions

STILL = "arma=0,0; garch=0,0; dist=normal"


def warnings(nominal):
    return (
        dict(udfs.SHOCKS_SIMULATE(nominal, INFLATION, f"{PLAIN}; method=parallel; output=report"))[
            "warnings"
        ],
        dict(udfs.GARCH_FIT(nominal, f"{STILL}; series=10Y"))["warnings"],
    )


def test_a_tick_that_decides_the_variance_is_named():
    day, *rates = NOMINAL[300]
    for told in warnings([*NOMINAL[:300], [day, *(rate + 0.7 for rate in rates)], *NOMINAL[301:]]):
        assert "10% of the variance" in told
        assert f"10Y on {day}" in told or f"10Y on {NOMINAL[301][0]}" in told
    assert warnings(NOMINAL) == ("none", "none")


def test_a_last_quote_filled_down_is_named():
    for told in warnings([*NOMINAL[:581], *([row[0], *NOMINAL[580][1:]] for row in NOMINAL[581:])]):
        assert f"10Y since {NOMINAL[580][0]}" in told


@pytest.mark.parametrize("output", ["paths", "report", "floor"])
def test_a_stale_rate_is_a_warning_of_the_answer_in_each_output(output):
    stale = [*NOMINAL[:581], *([row[0], *NOMINAL[580][1:]] for row in NOMINAL[581:])]
    options = f"{PLAIN}; method=parallel; output={output}"
    answer = functions()["SHOCKS_SIMULATE"].answer(stale, INFLATION, options)
    assert any(f"10Y since {NOMINAL[580][0]}" in warning for warning in answer.warnings)


def test_a_change_over_a_hole_is_left_out_and_noted():
    holed = [row[:3] for row in (*NOMINAL[:200], *NOMINAL[400:])]
    parts = holed[1:200], holed[200:]
    changes = np.vstack([np.diff([row[1:] for row in part], axis=0) for part in parts]) / 100
    header, first, _ = udfs.CURVE_PCA(holed)
    assert first[2:4] == pytest.approx([np.linalg.eigvalsh(np.cov(changes.T))[-1] ** 0.5, len(changes)])
    for told in header, udfs.COPULA_FIT(holed, STILL)[0], udfs.VINE_FIT(holed, STILL)[0]:
        assert "holes of more than 10 days" in told[-1]


def test_changes_headed_in_percent_give_the_fit_of_their_levels():
    changes = [[now[0], now[3] - before[3]] for before, now in itertools.pairwise(NOMINAL[1:])]
    fit = dict(udfs.GARCH_FIT([["date", "10Y (%)"], *changes], f"{STILL}; data=changes"))
    assert fit["omega"] == pytest.approx(np.mean([(row[1] / 100) ** 2 for row in changes]), rel=1e-4)


def test_the_backtest_finds_a_ticker_and_tells_of_hindsight(tmp_path):
    path = filled(
        "rate_shocks_var",
        tmp_path / "book.xlsx",
        QUICK,
        nominal_history=[["date", *(f"DGS{years} (%)" for years in (2, 5, 10, 20))], *NOMINAL[1:]],
        inflation_history=INFLATION,
    )
    options = "backtest_horizons=10; backtest_paths=1000; stress_from=2016-06-01; stress_to=2017-03-01"
    report = run(path, "backtest_shocks", options)
    assert headline(report)["Series"] == "nominal 10Y"
    assert any("know what came next" in warning for warning in report.warnings)


def test_the_sample_history_is_still_known_after_saving(tmp_path):
    """It holds rates rounded to -0, which a spreadsheet saves as 0."""
    path = filled("rate_shocks_var", tmp_path / "book.xlsx", inflation_history=INFLATION)
    assert "sample: Nominal history." in " ".join(run(path, "review_histories").warnings)
