"""The long-run floor, stale rates, replays, several currencies, and a book with no inflation."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm, rankdata

from tests.jobs.shocks.test_functions import CURVE, GAPS, PLAIN, QUICK, REAL, STORED, columns, par_duration
from tests.models.shocks.support import as_rows, file_rows, gaussian_pair, history_of
from tests.support import filled, headline, refusal, run, shell, table
from xlratesuite.excel import udfs
from xlratesuite.models.long_run import long_run

HISTORY, PRICES = gaussian_pair(600, (2, 10))
NOMINAL, INFLATION = as_rows(HISTORY), as_rows(PRICES)
FIXED_GAPS = [row[:2] for row in GAPS]
# From mid-2018 to early 2023.
LONG = history_of(
    0.02 + np.random.default_rng(5).normal(0, 4e-4, (1200, 2)).cumsum(axis=0), (2, 10), "2018-07-02"
)
EMPTY = {"inflation_history": [], "real_curve": [], "positions": []}


def named(history, currency):
    return as_rows(replace(history, names=tuple(f"{currency} {name}" for name in history.names)))


def rate_on(history, date):
    return history.values[history.dates <= np.datetime64(date)][-1]


@pytest.mark.parametrize(("days", "share"), [(260, 1.0), (130, 0.5), (520, 2**0.5)])
def test_each_column_is_floored_by_rank_on_the_same_random_numbers(days, share):
    options = f"{PLAIN}; horizon_days={days}; tenors=3M,7Y,30Y; method=pca; window_years=1"
    plain, floored = (
        columns(udfs.SHOCKS_SIMULATE(NOMINAL, INFLATION, options + more)) for more in ("", "; long_run=yes")
    )
    for kind, floor in (("nominal", long_run(HISTORY)), ("inflation", long_run(PRICES, True))):
        for label, tenor in (("3M", 0.25), ("7Y", 7), ("30Y", 30)):
            shocks = plain[f"{kind} {label}"]
            least = share * floor.deviation(tenor) * norm.ppf((rankdata(shocks) - 0.5) / shocks.size)
            expected = np.where(least > 0, np.maximum(shocks, least), np.minimum(shocks, least))
            np.testing.assert_allclose(floored[f"{kind} {label}"], expected, atol=1e-15)
    np.testing.assert_allclose(
        floored["real 7Y"], floored["nominal 7Y"] - floored["inflation 7Y"], atol=1e-15
    )


def test_the_report_gives_the_floor_and_says_what_it_does_not_cover():
    options = f"{PLAIN}; long_run=yes; tenor=2Y; output="
    report, floor = (
        dict(udfs.SHOCKS_SIMULATE(NOMINAL, None, options + "report")),
        long_run(HISTORY).deviation(2),
    )
    assert report["nominal_long_run_deviation"] == pytest.approx(floor)
    assert report["nominal_rise_99"] == pytest.approx(2.326 * floor, rel=0.003)
    assert "nominal 2Y" in report["long_run_floor"] and "2022" in report["long_run_floor"]
    row = next(row for row in udfs.SHOCKS_SIMULATE(NOMINAL, None, options + "floor") if row[1] == "2Y")
    assert (row[2], row[6], row[7]) == (pytest.approx(floor), pytest.approx(report["nominal_rise_99"]), "yes")


@pytest.mark.parametrize("more", ["", "; long_run=yes"])
@pytest.mark.parametrize("flaw", ["carried", "pinned"])
def test_a_stale_rate_is_named_with_or_without_the_floor(flaw, more):
    values = HISTORY.values.copy()
    if flaw == "carried":
        values[:, 1] = np.repeat(values[::5, 1], 5)
    else:
        values[300:, 1] = values[300, 1] + (values[300:, 1] - values[300, 1]) / 10
    note = udfs.SHOCKS_SIMULATE(as_rows(replace(HISTORY, values=values)), INFLATION, PLAIN + more)[0][-1]
    assert "stale" in note and "long_run=yes" in note and "nominal 10Y." in note


def test_shocks_far_short_of_the_floor_name_it():
    calm = as_rows(replace(HISTORY, values=HISTORY.values * 0.65))
    warnings = dict(udfs.SHOCKS_SIMULATE(calm, None, f"{PLAIN}; output=report"))["warnings"]
    assert "long_run=yes" in warnings and "nominal 2Y" in warnings and "stale" not in warnings
    assert (
        dict(udfs.SHOCKS_SIMULATE(calm, None, f"{PLAIN}; output=report; horizon_days=10"))["status"] == "ok"
    )


def test_inflation_is_needed_only_where_something_is_linked(tmp_path):
    shocks = udfs.SHOCKS_SIMULATE(NOMINAL, None, f"{PLAIN}; long_run=yes")
    assert {label.split()[0] for label in shocks[0]} == {"nominal"}
    var = dict(udfs.GAP_VAR(FIXED_GAPS, CURVE, None, shocks))["var"]
    assert var == pytest.approx(100 * par_duration(0.03, 10) * np.sort(columns(shocks)["nominal 10Y"])[-40])
    assert "real_curve" in refusal(udfs.GAP_VAR, GAPS, CURVE, None, shocks)
    assert "only nominal" in refusal(udfs.GAP_VAR, GAPS, CURVE, REAL, shocks)

    tables = {"nominal_history": NOMINAL, "curve": CURVE, **EMPTY}
    settings = QUICK | {"long_run": "yes", "save_shocks": "set.npz", "compare_paths": 1000}
    book = filled("rate_shocks_var", tmp_path / "book.xlsx", settings, gaps=FIXED_GAPS, **tables)
    assert shell("run", book, "--set", "studies=all", "-o", tmp_path / "out.xlsx")[0] == 0
    figures, saved = headline(run(book, "gap_var")), str(tmp_path / "set.npz")
    plain = dict(udfs.GAP_VAR(FIXED_GAPS, CURVE, None, udfs.SHOCKS_SIMULATE(NOMINAL, None, PLAIN)))["var"]
    assert (figures["VaR"], figures["Published model's VaR"]) == pytest.approx((var, plain))
    assert dict(udfs.GAP_VAR(FIXED_GAPS, CURVE, None, saved))["published_var"] == pytest.approx(plain)
    assert "nominal only" in refusal(udfs.GAP_VAR, GAPS, CURVE, REAL, saved)
    linked = filled(
        "rate_shocks_var", tmp_path / "linked.xlsx", QUICK, gaps=GAPS, **tables | {"real_curve": REAL}
    )
    assert "inflation gaps move with inflation" in refusal(run, linked, "gap_var")


def test_replays_are_december_to_december_and_name_the_years_that_are_lacking():
    header, *rows = shocks = udfs.SHOCKS_SIMULATE(as_rows(LONG), None, "output=replays")
    moves = [rate_on(LONG, f"{year}-12-31") - rate_on(LONG, f"{year - 1}-12-31") for year in (2020, 2022)]
    assert header == ["scenario", "nominal 2Y", "nominal 10Y", "Note: The history lacks 1994, 2008."]
    assert [row[0] for row in rows] == ["2020", "2022"]
    np.testing.assert_allclose([row[1:3] for row in rows], moves)
    result = dict(udfs.GAP_VAR(FIXED_GAPS, CURVE, None, shocks))
    assert result["loss_2022"] == pytest.approx(100 * par_duration(0.03, 10) * moves[1][1])
    assert "1994, 2008, 2020, 2022" in refusal(udfs.SHOCKS_SIMULATE, NOMINAL, None, "output=replays")


def test_replay_and_stale_check_values(market_data):
    ecb, boe = file_rows(market_data, "eur_ecb_aaa_zero"), file_rows(market_data, "gbp_boe_nominal_zero")
    found = [udfs.SHOCKS_SIMULATE(one, None, "output=replays; tenors=10Y")[1:] for one in (boe, ecb)]
    assert {row[0]: 1e4 * row[1] for rows in found for row in rows} == pytest.approx(
        {"1994": 233.98, "2008": -68.79, "2020": -42.84, "2022": 274.38}, abs=0.006
    )
    carried, rate = [["date", "10Y"]], None
    for row in ecb[1:]:
        rate = row[ecb[0].index("10Y")] if datetime.date.fromisoformat(row[0]).weekday() == 4 else rate
        carried += [[row[0], rate]] * ("2012" < row[0] < "2022")
    plain, floored = (
        dict(udfs.SHOCKS_SIMULATE(carried, None, f"output=report; long_run={word}")) for word in ("no", "yes")
    )
    assert plain["nominal_rise_99"] < 1e-6 and "stale" in plain["warnings"]
    assert floored["nominal_rise_99"] > 2.326 * floored["nominal_long_run_deviation"] > 0.01


def test_currencies_join_one_vine_and_gaps_take_their_own_shocks():
    dollar = replace(PRICES, values=PRICES.values * 3)
    side_by_side = [
        [*ours, *theirs[1:]] for ours, theirs in zip(named(HISTORY, "EUR"), named(dollar, "USD"), strict=True)
    ]
    shocks = udfs.SHOCKS_SIMULATE(side_by_side, None, PLAIN)
    assert shocks == udfs.SHOCKS_SIMULATE(named(HISTORY, "EUR"), None, PLAIN, named(dollar, "USD"))
    moves, changes = columns(shocks), np.diff([HISTORY.values[:, 1], dollar.values[:, 1]])
    pair = [moves["EUR nominal 10Y"], moves["USD nominal 10Y"]]
    np.testing.assert_allclose(np.cov(pair), 260 * np.cov(changes), rtol=0.1)
    for currency, own in (("EUR", 0), ("USD", 1), ("GBP", 0)):
        result = dict(udfs.GAP_VAR(FIXED_GAPS, CURVE, None, shocks, f"currency={currency}"))
        assert result["var"] == pytest.approx(100 * par_duration(0.03, 10) * np.sort(pair[own])[-40])
        assert ("none for GBP" in result["warnings"]) == (result["status"] != "ok") == (currency == "GBP")
    assert "names no currency" in refusal(udfs.SHOCKS_SIMULATE, NOMINAL, None, PLAIN, INFLATION)


def test_a_stored_shock_set_of_format_2_opens():
    """Its paths move EUR rates by +100 and -50 bp, half that with no floor, and USD by +200 and 0."""
    euro, dollar = (
        dict(udfs.GAP_VAR(FIXED_GAPS, CURVE, None, str(STORED / "shock_set_2.npz"), f"currency={currency}"))
        for currency in ("EUR", "USD")
    )
    found = np.array([euro["var"], euro["published_var"], dollar["var"]])
    assert found == pytest.approx(par_duration(0.03, 10) * np.array([1, 0.5, 2]))


@pytest.fixture(scope="module")
def long_book(tmp_path_factory):
    settings = QUICK | {"long_run": "yes", "backtest_paths": 4000}
    tables = {"nominal_history": as_rows(LONG), "curve": CURVE, "gaps": FIXED_GAPS, **EMPTY}
    return filled("rate_shocks_var", tmp_path_factory.mktemp("long") / "book.xlsx", settings, **tables)


def pinball(moves, low, high, level):
    return sum(
        np.mean([max(p * u, (p - 1) * u) for u in np.subtract(moves, quantiles)])
        for p, quantiles in ((1 - level, low), (level, high))
    )


def test_the_floor_is_scored_and_sees_only_the_past(long_book):
    report = run(long_book, "backtest_shocks", "backtest_horizons=260; backtest_step=65; level=0.8")
    forecasts, scores = table(report, "Forecasts"), table(report, "Scores")
    least = [0.8416e4 * long_run(LONG.between(None, date)).deviation(10) for date in forecasts["Start"]]
    low, high = forecasts["Fall, long-run floor"], forecasts["Rise, long-run floor"]
    assert high == pytest.approx(np.maximum(forecasts["Rise, latest variance"], least), rel=1e-3)
    assert (scores["Forecast"][-1], scores["Separate years"][-1]) == ("long-run floor", 2)
    assert scores["Pinball loss (bp)"][-1] == pytest.approx(pinball(forecasts["Move"], low, high, 0.8))
    assert scores["Mean half-width (bp)"][-1] == pytest.approx(np.mean(np.subtract(high, low)) / 2)
    assert scores["Breaches below"][-1] == np.less(forecasts["Move"], low).sum()


def test_the_book_backtest_is_the_var_of_each_past_date_against_the_next_years_loss(long_book):
    forecasts = table(run(long_book, "backtest_book", "backtest_months=12"), "Forecasts of the gaps")
    assert forecasts["Forecast date"] == [datetime.date(2020, 12, 31), datetime.date(2021, 12, 31)]
    then = headline(run(long_book, "gap_var", "to=2021-12-31"))
    assert forecasts["VaR with the floor"][1] == pytest.approx(then["VaR"])
    assert forecasts["Published model's VaR"][1] == pytest.approx(then["Published model's VaR"])
    replays = table(run(long_book, "gap_var"), "Replays")
    loss = 100 * par_duration(0.03, 10) * (rate_on(LONG, "2022-12-31") - rate_on(LONG, "2021-12-31"))[1]
    assert (forecasts["Loss"][1], replays["Loss"][3]) == pytest.approx((loss, loss))
    assert replays["Result"][0] == "not in the history"
