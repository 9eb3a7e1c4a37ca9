"""Full deterministic revaluation of a book under every shock of a set."""

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.curve import Curve, LinearMove, Shifted
from xlratesuite.parallel import blocks, kernel, thread_map
from xlratesuite.pricing.livret import Formula, lep_rates
from xlratesuite.pricing.periods import Periods
from xlratesuite.risk.npv.book import Book
from xlratesuite.risk.npv.ladder import Optionlets, ladder, optionlets
from xlratesuite.risk.npv.nodes import ORDER, Nodes
from xlratesuite.scenarios.moves import CurveMoves

BLOCK_PATHS = 1024
LANES = 128  # shocks that the options kernel carries at once


def shocked(curve: Curve, tenors: Floats, shock: Floats) -> Curve:
    return Shifted(curve, LinearMove(tenors, shock))


def _rows_before_formula(book: Book) -> Periods:
    """Every row, with no rate on the regulated ones but their commission."""
    return book.periods if book.regulated is None else Periods.join([book.periods, book.regulated.rows])


def _factors(shocks: CurveMoves, values: Floats, times: Floats) -> Floats:
    """What shocks (paths x tenors) multiply discount factors by: times x paths."""
    return np.exp((shocks.weights(times) * -times).T @ values.T)


def payment_values(book: Book, shocks: CurveMoves) -> Floats:
    """The value under each shock of all known and inflation-linked payments and plain floating coupons."""
    flows = ladder(_rows_before_formula(book))
    nodes = Nodes.covering(shocks.tenors, float(flows.time.max(initial=0.0)))
    times = nodes.times
    growth = book.inflation.log_discount(flows.index_start) - book.inflation.log_discount(flows.time)
    worth = flows.amount * np.exp(book.market.curve.log_discount(flows.time) + growth * flows.indexed)
    nominal = nodes.spread(flows.time[~flows.indexed], worth[~flows.indexed])
    linked = np.flatnonzero(flows.indexed)
    bases = np.unique(flows.index_start[linked])
    groups = (linked[flows.index_start[linked] == base] for base in bases)
    real = np.array([nodes.spread(flows.time[rows], worth[rows]) for rows in groups])

    def block(part: slice) -> Floats:
        rates, inflation = shocks.nominal[part], shocks.inflation[part]
        values = nominal @ _factors(shocks, rates, times)
        if bases.size:
            by_base = real @ _factors(shocks, rates - inflation, times)
            values += (by_base * _factors(shocks, inflation, bases)).sum(axis=0)
        return values

    return np.concatenate(thread_map(block, blocks(shocks.paths, BLOCK_PATHS)))


@kernel
def _terms(terms: Floats, k: int) -> tuple[float, float, float]:
    return terms[k, 0], terms[k, 1], terms[k, 2]


@kernel
def _payoff(terms: tuple[float, float, float], at_start: float, at_end: float) -> float:
    on_start, on_end, amount = terms
    gain = on_start * at_start - on_end * at_end
    return amount * (gain if gain > 0.0 else 0.0)


@kernel
def _intrinsic_values(
    at_nodes: Floats, first: Ints, weights: Floats, slot: Ints, paid: Ints, start: Ints, terms: Floats
) -> Floats:
    """Walks the dates in order, and adds the options that end on each: those from `paid[i]` to `paid[i + 1]`.

    Date i's discount factors go to row `slot[i]` of a ring, which stays small enough for the cache.
    """
    ring = np.empty((slot.max() + 1, LANES))
    total = np.zeros(LANES)
    for i in range(first.size):
        now, near = ring[slot[i]], at_nodes[first[i] : first[i] + ORDER]
        now[:] = 0.0
        for j in range(0, ORDER, 4):
            w0, w1, w2, w3 = weights[i, j], weights[i, j + 1], weights[i, j + 2], weights[i, j + 3]
            n0, n1, n2, n3 = near[j], near[j + 1], near[j + 2], near[j + 3]
            for p in range(LANES):
                now[p] += w0 * n0[p] + w1 * n1[p] + w2 * n2[p] + w3 * n3[p]
        k = paid[i]
        while k < paid[i + 1]:
            before = ring[start[k]]
            # Four options of one period share their loads and stores.
            if k + 3 < paid[i + 1] and start[k + 3] == start[k]:
                t0, t1, t2, t3 = (
                    _terms(terms, k),
                    _terms(terms, k + 1),
                    _terms(terms, k + 2),
                    _terms(terms, k + 3),
                )
                for p in range(LANES):
                    x, y = before[p], now[p]
                    total[p] += _payoff(t0, x, y) + _payoff(t1, x, y) + _payoff(t2, x, y) + _payoff(t3, x, y)
                k += 4
            else:
                t0 = _terms(terms, k)
                for p in range(LANES):
                    total[p] += _payoff(t0, before[p], now[p])
                k += 1
    return total


def _netted(options: Optionlets) -> tuple[Floats, Floats]:
    """Distinct (end, start, gross strike, sign), in that order, and the amount of each."""
    keys = np.column_stack((options.end, options.start, options.gross, options.sign))
    order = np.lexsort(keys.T[::-1])
    heads = np.flatnonzero(np.append(True, np.diff(keys[order], axis=0).any(axis=1)))
    return keys[order[heads]], np.add.reduceat(options.amount[order], heads)


def intrinsic_values(book: Book, shocks: CurveMoves) -> Floats:
    """What the caps and floors, embedded or alone, pay under each shock if its forward rates come true."""
    options = optionlets(book.periods)
    if not len(options):
        return np.zeros(shocks.paths)
    keys, amounts = _netted(options)
    ends, starts, gross, sign = keys.T
    dates = np.union1d(starts, ends)
    start, end = np.searchsorted(dates, starts), np.searchsorted(dates, ends)
    slot = np.arange(dates.size) % ((end - start).max() + 1)
    paid = np.searchsorted(end, np.arange(dates.size + 1))
    discount = book.market.curve.discount
    terms = np.column_stack((sign * discount(starts), sign * gross * discount(ends), amounts))
    nodes = Nodes.covering(shocks.tenors, dates[-1])
    first, weights = nodes.weights(dates)
    exponents = (shocks.weights(nodes.times) * -nodes.times).T
    layout = first, np.ascontiguousarray(weights), slot, paid, slot[start], terms

    def block(part: slice) -> Floats:
        rates, count = np.zeros((LANES, shocks.tenors.size)), part.stop - part.start
        rates[:count] = shocks.nominal[part]
        return _intrinsic_values(np.exp(exponents @ rates.T), *layout)[:count]

    return np.concatenate(thread_map(block, blocks(shocks.paths, LANES)))


def regulated_values(book: Book, shocks: CurveMoves, formula: Formula) -> Floats:
    """The value under each shock of the interest that the formula is still to set."""
    regulated = book.regulated
    if regulated is None:
        return np.zeros(shocks.paths)
    knots, times = regulated.knots, regulated.times[:-1]
    exponents = (shocks.weights(knots) * -knots).T
    today = book.market.curve.log_discount(knots)[:, None], book.inflation.log_discount(knots)[:, None]

    def block(part: slice) -> Floats:
        nominal = today[0] + exponents @ shocks.nominal[part].T
        prices = today[1] + exponents @ shocks.inflation[part].T
        overnight, inflation = formula.averages(
            times, regulated.forwards(nominal), regulated.forwards(prices)
        )
        livret, discount = formula.rates(times, overnight, inflation), np.exp(nominal[2:])
        on_livret, on_lep = regulated.weights
        return on_livret @ (livret * discount) + on_lep @ (lep_rates(livret, inflation) * discount)

    return np.concatenate(thread_map(block, blocks(shocks.paths, 4 * BLOCK_PATHS)))


def revalue(book: Book, shocks: CurveMoves) -> Floats:
    """The book's deterministic value under each shock, in the reporting currency."""
    options = intrinsic_values(book, shocks) + regulated_values(book, shocks, book.formula)
    return book.market.fx * (payment_values(book, shocks) + options)


def parallel_shocks(nominal: ArrayLike, inflation: ArrayLike) -> CurveMoves:
    columns = (np.array(values, dtype=float).reshape(-1, 1) for values in (nominal, inflation))
    return CurveMoves(np.ones(1), next(columns), next(columns))


NO_SHOCK = parallel_shocks(0.0, 0.0)
