import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm, rankdata

from tests.models.shocks.support import history_of, real_history
from xlratesuite.market.history import History
from xlratesuite.models.long_run import cycle_loading, floored, long_run

TENORS = [0.25, 2, 10]


def zigzag(step, changes, tenors):
    """A history whose every daily change has this size."""
    return history_of(np.outer(np.arange(changes + 1) % 2 * step, np.ones(len(tenors))), tenors, "1990-01-01")


def test_check_values(market_data):
    ecb = real_history(market_data, "eur_ecb_aaa_zero").select(range(2, 27))
    ecb = ecb.between(None, datetime.date(2021, 12, 31))
    for floor, expected in (
        (long_run(ecb), (95.98, 76.78, 63.07)),
        (long_run(ecb.between(datetime.date(2020, 1, 1), None)), (128.60, 102.03, 78.66)),
        (long_run(ecb.select([ecb.names.index("2Y")])), (123.83, 91.46, 56.38)),
        (long_run(real_history(market_data, "gbp_boe_inflation_zero"), True), (111.84, 111.84, 82.40)),
    ):
        assert 1e4 * floor.deviation(TENORS) == pytest.approx(expected, abs=0.05)


def test_a_short_history_leans_on_the_prior_and_a_long_one_does_not():
    calm = 260 * 2e-4**2
    assert long_run(zigzag(2e-4, 650, [10])).vols ** 2 == pytest.approx([calm / 4 + 0.75 * 0.008**2])
    assert long_run(zigzag(2e-4, 2600, [10])).vols ** 2 == pytest.approx([calm])
    assert long_run(zigzag(1e-3, 650, [10])).vols ** 2 == pytest.approx([260e-6])


def test_the_cycle_is_sized_by_the_long_rate_or_else_by_the_prior():
    vol = 2e-4 * 260**0.5
    assert long_run(zigzag(2e-4, 2600, [1, 5])).deviation([0]) == pytest.approx(vol * 3.25**0.5)
    assert long_run(zigzag(2e-4, 2600, [1, 4])).cycle_vol == pytest.approx(0.012)
    assert long_run(zigzag(2e-4, 2600, [1, 5]), inflation=True).deviation(TENORS) == pytest.approx(vol)
    assert cycle_loading([0, 2]) == pytest.approx([1, 1 - np.exp(-1)])


def test_old_changes_holes_and_empty_series_do_not_count():
    plain = zigzag(2e-4, 6000, [2, 10])
    values = plain.values.copy()
    values[:1000] *= 50
    values[5000:5020], values[5020:], values[:, 0] = np.nan, values[5020:] + 0.05, np.nan
    floor = long_run(History(plain.dates, plain.names, values, plain.tenors))
    assert floor.vols == pytest.approx([2e-4 * 260**0.5])
    assert floor.over(65, 10) / floor.deviation(10) == pytest.approx(0.25)
    assert floor.over(1040, 10) / floor.deviation(10) == pytest.approx(2)


@given(st.integers(0, 999), st.integers(10, 400), st.floats(0, 3), st.booleans())
def test_the_floor_is_its_plain_formula(seed, paths, deviation, tied):
    shocks = np.random.default_rng(seed).standard_t(3, (paths, 3)) + np.array([0, 1, -1])
    shocks = shocks.round() if tied else shocks
    least = deviation * norm.ppf((rankdata(shocks, "ordinal", axis=0) - 0.5) / paths)
    rises = rankdata(shocks, "ordinal", axis=0) - 0.5 > paths / 2
    expected = np.where(rises, np.maximum(shocks, least), np.minimum(shocks, least))
    assert floored(shocks, np.full(3, deviation)) == pytest.approx(expected, abs=1e-14)
