"""The hedge's programmes, against the full linear programme with a row for every path."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from xlratesuite.risk.hedge.tail import BISECTIONS, Shortfall, ValueAtRisk
from xlratesuite.risk.hedge.worst_case import WorstCase
from xlratesuite.stats.quantiles import loss_quantile, tail_mean


def case(seed, paths=700):
    """A book that four swaps can hedge only in part, and their costs."""
    rng = np.random.default_rng(seed)
    moves = rng.standard_t(5, (paths, 1)) + 0.4 * rng.normal(size=(paths, 4))
    swaps = np.expm1(-0.01 * moves * [2, 5, 10, 20])
    losses = -swaps @ rng.uniform(-300, 1000, 4) + 3 * rng.normal(size=paths)
    return losses, swaps, rng.uniform(1, 3, 4)


def in_full(losses, swaps, costs, level, bound):
    paths, count = swaps.shape
    rows = sparse.hstack([swaps, -swaps, -np.ones((paths, 1)), -sparse.eye(paths)])
    last = np.concatenate([np.zeros(2 * count), [1], np.full(paths, 1 / (paths * (1 - level)))])
    found = linprog(
        np.concatenate([costs, costs, np.zeros(1 + paths)]),
        sparse.vstack([rows, last]),
        np.append(-losses, bound),
        bounds=[(0, None)] * 2 * count + [(None, None)] + [(0, None)] * paths,
    )
    return None if found.status else found.x[:count] - found.x[count : 2 * count]


@pytest.mark.parametrize(("seed", "level"), [(1, 0.99), (2, 0.9), (3, 0.755), (4, 0.9995), (5, 0.5)])
def test_the_shortfalls_hedge_is_that_of_the_full_programme(seed, level):
    losses, swaps, costs = case(seed)
    programme, own = Shortfall(losses, swaps, costs, level), tail_mean(losses, level)
    least = programme.least()
    for limit in (least + 0.5 * (own - least), 1.05 * least, least + 0.1 * (own - least)):
        found = programme.within(limit)
        reached = tail_mean(losses + swaps @ found, level)
        assert 0 < limit - reached < 2e-8 * np.abs(losses).max()
        assert found == pytest.approx(in_full(losses, swaps, costs, level, reached), abs=1e-5)
    assert programme.within(least) is not None
    assert programme.within(0.9999 * least) is None
    assert in_full(losses, swaps, costs, level, 0.9999 * least) is None


@pytest.mark.parametrize("seed", [1, 2])
def test_the_vars_hedge_is_that_of_a_plain_bisection(seed):
    losses, swaps, costs = case(seed, 400)
    limit = 0.3 * float(loss_quantile(losses, 0.95))
    low, high, best = limit, float(tail_mean(losses, 0.95)), None
    for _ in range(BISECTIONS):
        held = in_full(losses, swaps, costs, 0.95, (low + high) / 2)
        if held is None or loss_quantile(losses + swaps @ held, 0.95) <= limit:
            low, best = (low + high) / 2, best if held is None else held
        else:
            high = (low + high) / 2
    found = ValueAtRisk(losses, swaps, costs, 0.95).within(limit)
    assert found == pytest.approx(best, abs=0.01)
    assert 0.999 * limit < loss_quantile(losses + swaps @ found, 0.95) < limit


def programmes(losses, swaps, costs):
    return (
        ValueAtRisk(losses, swaps, costs, 0.95),
        Shortfall(losses, swaps, costs, 0.95),
        WorstCase(losses[:20], swaps[:20], costs, lambda own: own),
    )


def test_the_least_figure_will_do_as_a_limit():
    for first, again in zip(programmes(*case(6, 300)), programmes(*case(6, 300)), strict=True):
        assert first.within(0.5 * first.least()) is None
        assert again.figure(again.within(first.least())) <= first.least()


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e12])
def test_neither_rounding_nor_a_tie_moves_a_hedge(unit):
    """The last swap is twice the third at twice its cost: the shorter one is taken."""
    losses, swaps, costs = case(7, 300)
    swaps[:, 3], costs[3] = 2 * swaps[:, 2], 2 * costs[2]
    rng = np.random.default_rng(0)
    nudged = [one * (1 + 4e-16 * rng.integers(-4, 5, one.shape)) for one in (unit * losses, swaps, costs)]
    for plain, other in zip(programmes(losses, swaps, costs), programmes(*nudged), strict=True):
        limit = (plain.least() + plain.figure(np.zeros(4))) / 2
        found = plain.within(limit)
        assert found[2] != 0 == found[3]
        assert other.within(unit * limit) / unit == pytest.approx(found, rel=1e-8)
        assert other.least() / unit == pytest.approx(plain.least(), rel=1e-7)
        assert np.array(other.frontier()) / unit == pytest.approx(np.array(plain.frontier()), rel=1e-6)


def test_swaps_that_the_shocks_do_not_move_hedge_nothing():
    losses, swaps, costs = case(8, 100)
    for programme in programmes(losses, 0 * swaps, costs):
        own = programme.figure(np.zeros(4))
        assert programme.within(own / 2) is None
        assert programme.least() == pytest.approx(own)
