from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from tests.models.shocks.support import as_rows, gaussian_pair, history_of
from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.models.long_run import long_run
from xlratesuite.models.pca_rates import Transform, fit_rates

HISTORY = gaussian_pair(700)[0]
PARAMS = [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.008], ["rho", -0.7]]


def test_bands_are_the_floor_around_the_last_rates_and_the_plain_ones_name_it():
    header, *rows = udfs.RATE_BANDS(as_rows(HISTORY), "long_run=yes; band_horizon=6M")
    last, low, high = np.array([row[1:4] for row in rows]).T
    width = ndtri(0.99) * 0.5**0.5 * long_run(HISTORY).deviation(HISTORY.tenors)
    assert (high - last, last - low) == (pytest.approx(width), pytest.approx(width))
    assert header[-1] == "above_p"
    calm = as_rows(replace(HISTORY, values=HISTORY.values / 2))
    assert "Set long_run=yes" in udfs.RATE_BANDS(calm, "band_horizon=6M")[0][-1]
    assert "rate_transform" in refusal(udfs.RATE_BANDS, as_rows(HISTORY), "long_run=yes; rate_transform=log")


def test_the_cycle_reaches_tenors_that_the_history_lacks():
    ten = HISTORY.select([3])
    model = fit_rates(ten, Transform(), floor=True).model
    covariance = model.axes @ model.covariance(4.0) @ model.axes.T
    assert np.sqrt(np.diagonal(covariance)) == pytest.approx(2 * long_run(ten).deviation(model.tenors))
    assert covariance[0, -1] / np.sqrt(covariance[0, 0] * covariance[-1, -1]) < 0.7


def test_weekly_quotes_are_not_taken_for_daily_ones():
    walk = history_of(np.random.default_rng(1).normal(0, 7e-4, (3900, 1)).cumsum(axis=0), [10])
    assert long_run(walk.on(slice(None, None, 5))).vols == pytest.approx(7e-4 * 260**0.5, rel=0.06)


def test_a_zero_coupon_bonds_pfe_is_its_closed_form():
    trades = [["id", "counterparty", "type", "direction", "notional", "maturity", "rate"]]
    trades.append(["bond", "A", "fixed", "asset", 100, "6Y", 0.0])
    options = "long_run=yes; step=1Y; paths=40000; level=0.99"
    header, *rows = udfs.EXPOSURE_PROFILE(
        trades, [["1Y", 0.03], ["30Y", 0.03]], PARAMS, options, history=as_rows(HISTORY)
    )
    pfe = next(row[header.index("pfe")] for row in rows if row[header.index("time")] == pytest.approx(4))
    fall = 0.03 + np.log(pfe / 100) / 2
    assert fall == pytest.approx(ndtri(0.99) * 2 * long_run(HISTORY).deviation(2.0), rel=0.03)
