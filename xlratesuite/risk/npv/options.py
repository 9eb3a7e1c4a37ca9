"""What a book's caps and floors pay under each shock of a set, if that shock's forward rates come true."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.curve import Curve
from xlratesuite.parallel import Progress, blocks, kernel, no_progress, thread_map
from xlratesuite.pricing.book import CurrencyBook, ends
from xlratesuite.pricing.ladder import Optionlets, optionlets
from xlratesuite.risk.npv.nodes import ORDER, Nodes
from xlratesuite.scenarios.moves import CurveMoves

LANES = 128  # shocks that the kernel carries at once
# A period with more strikes than this is searched, at a cost that grows with their logarithm.
FEW_STRIKES = 48


class _Layout(NamedTuple):
    """Options by period, and periods by their last date. A shock multiplies each date's discount factor."""

    first_node: Ints  # by date: the first of the ORDER nodes that its factor is read from
    weights: Floats  # dates x ORDER
    slot: Ints  # by date: its row in a ring of factors, which stays small enough for the cache
    paid: Ints  # date i ends the periods from `paid[i]` to `paid[i + 1]`
    start: Ints  # by period: the slot of its start
    end: Ints  # likewise
    pay: Ints  # likewise. It is not the end on a lagged loan
    heads: Ints  # period p has the options from `heads[p]` to `heads[p + 1]`
    terms: Floats  # options x (on the start's factor, on the end's, amount)
    strikes: Floats  # by option: the start's factor over the end's at which it is at the money
    lines: Floats  # the same two terms for a whole period: row `heads[p] + p + n` if n strikes are passed


@kernel
def _lines(terms: Floats, heads: Ints) -> Floats:
    lines = np.zeros((len(terms) + heads.size, 2))
    for p in range(heads.size - 1):
        for side in range(2):
            caps = floors = 0.0
            for k in range(heads[p], heads[p + 1]):
                back = heads[p] + heads[p + 1] - 1 - k
                caps += terms[k, side] * terms[k, 2] * (terms[k, 0] > 0)
                floors += terms[back, side] * terms[back, 2] * (terms[back, 0] < 0)
                lines[k + p + 1, side] += caps
                lines[back + p, side] += floors
    return lines


@kernel
def _terms(terms: Floats, k: int) -> tuple[float, float, float]:
    return terms[k, 0], terms[k, 1], terms[k, 2]


@kernel
def _payoff(terms: tuple[float, float, float], at_start: float, at_end: float) -> float:
    on_start, on_end, amount = terms
    gain = on_start * at_start - on_end * at_end
    return amount * (gain if gain > 0.0 else 0.0)


@kernel
def _add_searched(
    strikes: Floats,
    lines: Floats,
    period: int,
    first: int,
    last: int,
    at_start: Floats,
    at_end: Floats,
    ratio: Floats,
    passed: NDArray[np.uint64],
    total: Floats,
) -> None:
    """Adds a period's options, from `first` to `last`, to `total`. `ratio` and `passed` are room to work in.

    Every lane bisects at once, with no branch. Unsigned places spare a test for negative ones.
    """
    for p in range(LANES):
        ratio[p], passed[p] = at_start[p] / at_end[p], first
    left = last - first + 1  # how many counts of strikes passed are still possible
    while left > 1:
        step, probe = np.uint64(left // 2), np.uint64(left // 2 - 1)
        for p in range(LANES):
            passed[p] += step * np.uint64(strikes[passed[p] + probe] < ratio[p])
        left -= left // 2
    for p in range(LANES):
        line = passed[p] + np.uint64(period)
        total[p] += lines[line, 0] * at_start[p] - lines[line, 1] * at_end[p]


@kernel
def _payoffs(at_nodes: Floats, layout: _Layout) -> Floats:
    """Walks the dates in order, and adds the options that end on each. `at_nodes` is nodes x LANES."""
    first, weights, slot, paid, start, end, pay, heads, terms, strikes, lines = layout
    ring = np.empty((slot.max() + 1, LANES))
    values = np.zeros(LANES)
    deferred = np.empty(LANES)
    ratio, passed = np.empty(LANES), np.empty(LANES, np.uint64)
    for i in range(first.size):
        now, near = ring[slot[i]], at_nodes[first[i] : first[i] + ORDER]
        now[:] = 0.0
        for j in range(0, ORDER, 4):
            w0, w1, w2, w3 = weights[i, j], weights[i, j + 1], weights[i, j + 2], weights[i, j + 3]
            n0, n1, n2, n3 = near[j], near[j + 1], near[j + 2], near[j + 3]
            for p in range(LANES):
                now[p] += w0 * n0[p] + w1 * n1[p] + w2 * n2[p] + w3 * n3[p]
        for period in range(paid[i], paid[i + 1]):
            before, k, last = ring[start[period]], heads[period], heads[period + 1]
            after = ring[end[period]]
            total = values
            if pay[period] != end[period]:
                total = deferred
                total[:] = 0.0
            if last - k > FEW_STRIKES:
                _add_searched(strikes, lines, period, k, last, before, after, ratio, passed, total)
                k = last
            # Four options of one period share their loads and stores.
            while k + 3 < last:
                t0, t1, t2, t3 = (
                    _terms(terms, k),
                    _terms(terms, k + 1),
                    _terms(terms, k + 2),
                    _terms(terms, k + 3),
                )
                for p in range(LANES):
                    x, y = before[p], after[p]
                    total[p] += _payoff(t0, x, y) + _payoff(t1, x, y) + _payoff(t2, x, y) + _payoff(t3, x, y)
                k += 4
            for single in range(k, last):
                t0 = _terms(terms, single)
                for p in range(LANES):
                    total[p] += _payoff(t0, before[p], after[p])
            if pay[period] != end[period]:
                at_payment = ring[pay[period]]
                for p in range(LANES):
                    values[p] += total[p] * at_payment[p] / after[p]
    return values


def _part_values(options: Optionlets, curve: Curve, shocks: CurveMoves) -> Floats:
    heads = options.period_heads
    starts = options.start[heads[:-1]]
    last = options.end[heads[:-1]]
    payments = options.pay[heads[:-1]]
    dates = np.unique(np.concatenate((starts, last, payments)))
    start, end, pay = np.searchsorted(dates, (starts, last, payments))
    done = np.maximum(end, pay)
    slot = np.arange(dates.size) % ((done - start).max() + 1)
    amounts = options.amount
    if options.lagged:
        amounts = amounts * np.repeat(curve.discount(payments) / curve.discount(last), np.diff(heads))
    on_start, on_end = (np.repeat(curve.discount(times), np.diff(heads)) for times in (starts, last))
    on_end = on_end * options.gross
    terms = np.column_stack((options.sign * on_start, options.sign * on_end, amounts))
    nodes = Nodes.covering(shocks.tenors, dates[-1])
    first, weights = nodes.weights(dates)
    used = nodes.times[first[0] : first[-1] + ORDER]
    exponents = (shocks.weights(used) * -used).T
    layout = _Layout(
        first_node=first - first[0],
        weights=np.ascontiguousarray(weights),
        slot=slot,
        paid=np.searchsorted(done, np.arange(dates.size + 1)),
        start=slot[start],
        end=slot[end],
        pay=slot[pay],
        heads=heads,
        terms=terms,
        strikes=on_end / on_start,
        lines=_lines(terms, heads),
    )

    def block(part: slice) -> Floats:
        rates, count = np.zeros((LANES, shocks.nominal.shape[1])), part.stop - part.start
        rates[:count] = shocks.nominal[part]
        return _payoffs(np.exp(exponents @ rates.T), layout)[:count]

    return np.concatenate(thread_map(block, blocks(shocks.paths, LANES)))


def intrinsic_values(book: CurrencyBook, shocks: CurveMoves, progress: Progress = no_progress) -> Floats:
    """Of the caps and floors that have yet to fix, embedded or alone, in the book's own currency."""
    values, end = np.zeros(shocks.paths), float(ends(book.trades).max())
    for options in optionlets(book):
        progress("Valuing caps and floors", min(options.end[0] / end, 1.0))
        values += _part_values(options, book.curve, shocks.of(book.currency))
    return values
