import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from xlratesuite import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.risk.gaps.schedule import GapSchedule, ladders
from xlratesuite.risk.gaps.var import gap_var, standard_losses
from xlratesuite.scenarios.moves import CurveMoves

CURVE, REAL = Curve.flat(0.03, 30), Curve.flat(-0.005, 10)
GAPS = GapSchedule([0, 1, 5, 10], [100, 90, 40, 0], [-30, -30, 0, 0], [-70, -60, -40, -10])


def parallel(nominal, inflation):
    return CurveMoves(np.array([10.0]), np.array(nominal)[:, None], np.array(inflation)[:, None])


def test_run_off_is_the_fall_in_the_gap_and_the_rest_matures_last():
    fixed, indexed = ladders(GAPS, CURVE, REAL)
    assert (fixed.maturities.tolist(), fixed.amounts.tolist()) == ([1, 5, 10], [10, 50, 40])
    assert indexed.amounts.tolist() == [-10, -20, -40]
    with_reset = ladders(GAPS, CURVE, REAL, floating_reset=0.25)[0]
    assert (with_reset.maturities[0], with_reset.amounts[0]) == (0.25, -30)


def test_a_synthetic_bond_is_quantlibs_par_bond():
    one = ladders(GapSchedule([10], [1], [0], [0]), CURVE, REAL, frequency=2)[0]
    today, basis = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)
    schedule = ql.MakeSchedule(today, ql.Date(15, 1, 2030), ql.Period("6M"))
    bond = ql.FixedRateBond(0, 100, schedule, [float(one.coupons[0])], basis)
    flat, higher = (ql.InterestRate(rate, basis, ql.Continuous, ql.Annual) for rate in (0.03, 0.05))
    assert ql.BondFunctions.cleanPrice(bond, flat, today) == pytest.approx(100)
    assert one.durations[0] == pytest.approx(
        ql.BondFunctions.duration(bond, flat, ql.Duration.Modified, today)
    )
    loss = 1 - ql.BondFunctions.cleanPrice(bond, higher, today) / 100
    assert standard_losses([one], "EUR", "d368", "full")[0, 0] == pytest.approx(loss)


def test_gaussian_shocks_give_the_closed_forms():
    both = ladders(GAPS, CURVE, REAL)
    nominal, real = 0.01 * np.random.default_rng(1).standard_normal((2, 200_000))
    result = gap_var(both, parallel(nominal, nominal - real))
    sizes = np.array([0.01 * one.amounts @ one.durations for one in both])
    deviation, z = np.linalg.norm(sizes), norm.ppf(0.99)
    assert result.interval[0] < z * deviation < result.interval[1]
    assert result.var == np.sort(result.losses)[-2000] == result.losses[result.path]
    assert result.shortfall == pytest.approx(deviation * norm.pdf(z) / 0.01, rel=0.015)
    assert [part.var.sum() for part in result.parts] == pytest.approx(z * sizes**2 / deviation, rel=0.04)
    assert [part.alone for part in result.parts] == pytest.approx(z * np.abs(sizes), rel=0.015)


@given(st.integers(1, 400), st.sampled_from([0.5, 0.95, 0.99]), st.sampled_from(["sensitivity", "full"]))
def test_contributions_add_up(paths, level, valuation):
    moves = 0.01 * np.random.default_rng(paths).standard_normal((2, paths, 3))
    result = gap_var(ladders(GAPS, CURVE, REAL), CurveMoves(np.array([1.0, 4, 9]), *moves), level, valuation)
    assert sum(part.var.sum() for part in result.parts) == pytest.approx(result.var)
    assert sum(part.shortfall.sum() for part in result.parts) == pytest.approx(result.shortfall)
    assert result.shortfall >= result.var - 1e-12


def test_full_valuation_tends_to_the_sensitivity():
    both, tiny = ladders(GAPS, CURVE, REAL), parallel([1e-7], [3e-7])
    assert gap_var(both, tiny, valuation="full").var == pytest.approx(gap_var(both, tiny).var, rel=1e-5)


def test_a_gap_past_its_curve_is_refused_unless_it_has_run_off():
    with pytest.raises(InputError, match="inflation gap runs to 20Y, past the real curve's last tenor, 10Y"):
        ladders(GapSchedule([10, 20], [5, 5], [0, 0], [5, 0]), CURVE, REAL)
    assert ladders(GapSchedule([5, 10, 50], [5, 0, 0], [0, 0, 9], [5, 0, 0]), CURVE, REAL)[1].maturities == [
        10
    ]
