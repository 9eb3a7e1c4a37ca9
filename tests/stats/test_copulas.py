import numpy as np
import pytest
import pyvinecopulib as pv
from scipy.special import ndtr, ndtri
from scipy.stats import kendalltau

from tests.stats.vinecop_twin import as_vinecop
from xlratesuite.stats.copulas.kendall import kendall_tau
from xlratesuite.stats.copulas.pair import FAMILIES, PairCopula, fit_families, normal_scores
from xlratesuite.stats.copulas.pool import draw_scores, innovation_pool
from xlratesuite.stats.copulas.vine import Sampler, fit_vine
from xlratesuite.stats.garch.model import Law

COPULAS = [
    PairCopula("gaussian", (-0.7,)),
    PairCopula("student", (0.5, 4.0)),
    PairCopula("student", (0.995, 2.0)),
    PairCopula("clayton", (2.0,)),
    PairCopula("clayton", (1.0,), (-1, 1)),
    PairCopula("gumbel", (4.0,), (-1, -1)),
    PairCopula("gumbel", (1.6,), (1, -1)),
    PairCopula("frank", (9.0,), (-1, 1)),
    PairCopula("joe", (2.5,)),
]
NORMALS = np.random.default_rng(1).standard_normal((2, 2000))
each_copula = pytest.mark.parametrize("copula", COPULAS, ids=lambda one: f"{one.family}{one.rotation}")


def pv_families(names):
    return [getattr(pv.BicopFamily, name.replace("independent", "indep")) for name in names]


def mixed_sample(size=5, count=700):
    random = np.random.default_rng(2)
    sample = random.standard_normal((count, size)) @ random.uniform(-0.5, 1, (size, size))
    sample[:, :3] /= np.sqrt(random.chisquare(4, (count, 1)))
    sample[:, -1] += np.exp(sample[:, -2])
    return normal_scores(sample)


@each_copula
def test_conditionals_and_their_inverse_are_pyvinecopulibs(copula):
    bicop, (conditional, second) = copula.as_bicop(), NORMALS
    first = ndtri(bicop.hinv2(ndtr(NORMALS.T)))
    other = ndtri(bicop.hfunc1(ndtr(np.column_stack((first, second)))))
    assert np.abs(np.array(copula.inverse()(conditional, second)) - [first, other]).max() < 5e-4
    assert np.abs(np.array(copula.conditionals(first, second)) - [conditional, other]).max() < 1e-5


@each_copula
def test_choice_and_likelihood_are_pyvinecopulibs(copula):
    scores = normal_scores(np.column_stack((copula.inverse()(*NORMALS)[0], NORMALS[1])))
    fits = fit_families(*scores.T)
    best = fit_families(*scores.T, contenders_only=True)[0]
    for fit in fits:
        assert fit.loglik == pytest.approx(fit.as_bicop().loglik(ndtr(scores)), rel=1e-6, abs=1e-4)
    controls = pv.FitControlsBicop(family_set=pv_families(FAMILIES), selection_criterion="aic")
    theirs = pv.Bicop.from_data(ndtr(scores), controls=controls)
    assert (best, best.family, best.rotation) == (fits[0], theirs.family.name, theirs.rotation)
    assert best.loglik > theirs.loglik(ndtr(scores)) - 0.05


@pytest.mark.parametrize("digits", [1, 12])
def test_kendall_tau_is_scipys(digits):
    first, second = NORMALS[0].round(digits), NORMALS.sum(axis=0).round(digits)
    assert kendall_tau(first, second) == pytest.approx(kendalltau(first, second).statistic)


@pytest.mark.parametrize("shape", ["r", "c", "d"])
def test_vine_has_pyvinecopulibs_likelihood_and_draws(shape):
    scores = mixed_sample()
    vine = fit_vine(scores, shape)
    theirs = as_vinecop(vine)
    normals = np.random.default_rng(3).standard_normal((5, 500))
    assert [len(tree) for tree in vine.trees] == [4, 3, 2, 1]
    assert vine.loglik == pytest.approx(theirs.loglik(ndtr(scores)), rel=1e-6)
    assert np.abs(Sampler(vine)(normals).T - ndtri(theirs.inverse_rosenblatt(ndtr(normals.T)))).max() < 1e-3
    pairs = [{edge.first, edge.second} for edge in vine.trees[0]]
    if shape == "c":
        assert set.intersection(*pairs)
    if shape == "d":
        assert sorted(map(sorted, pairs)) == [[0, 1], [1, 2], [2, 3], [3, 4]]


def test_selected_vine_is_as_good_as_pyvinecopulibs():
    scores = mixed_sample()
    controls = pv.FitControlsVinecop(family_set=pv_families(FAMILIES), selection_criterion="aic")
    assert fit_vine(scores).aic < pv.Vinecop.from_data(ndtr(scores), controls=controls).aic(ndtr(scores)) + 1


def test_duplicate_columns_stay_together():
    scores = mixed_sample(4)[:, [0, 0, 1, 1, 3]]
    drawn = draw_scores(fit_vine(scores), 5000, 1)
    assert np.abs(np.corrcoef(drawn) - np.corrcoef(scores.T)).max() < 0.06
    assert np.corrcoef(drawn)[0, 1] > 0.9999


def test_pool_has_exact_margins_and_the_vines_ranks():
    scores = draw_scores(fit_vine(mixed_sample(4)), 3000, 1)
    pool = innovation_pool(scores, [Law(), Law(4.0), Law(5.0, -0.2), Law()])
    assert np.sort(pool[:, 2]) == pytest.approx(Law(5.0, -0.2).strata(3000), rel=1e-6)
    assert (np.diff(scores[1, np.argsort(pool[:, 1])]) >= 0).all()


def test_screening_never_changes_the_choice_near_independence():
    """There, several families lie within a point of AIC, and the screen has most to get wrong."""
    random = np.random.default_rng(3)
    for family, theta in [("clayton", 0.1), ("gumbel", 1.04), ("joe", 1.05), ("frank", 0.4)] * 10:
        first, second = random.standard_normal((2, 600))
        copula = PairCopula(family, (theta,), tuple(random.choice([-1, 1], 2).tolist()))
        pair = copula.inverse()(first, second)[0], second
        assert fit_families(*pair, contenders_only=True)[0] == fit_families(*pair)[0]
