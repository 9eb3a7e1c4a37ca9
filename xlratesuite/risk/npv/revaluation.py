"""Full deterministic revaluation of a book under every shock of a set."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.parallel import Progress, blocks, no_progress, thread_map, within
from xlratesuite.pricing.book import Book, Case, ends
from xlratesuite.pricing.exercise import Bermudan, Curves
from xlratesuite.pricing.ladder import ladders
from xlratesuite.pricing.livret import Formula, lep_rates
from xlratesuite.risk.npv.nodes import Nodes
from xlratesuite.risk.npv.options import intrinsic_values
from xlratesuite.scenarios.moves import CurveMoves

BLOCK_PATHS = 1024
_OPTIONS_AT_ONCE = 16
LATEST_PAYMENT = 0.6  # years after a trade's end: a holiday, or the reset that follows the last savings


@dataclass(frozen=True, eq=False)
class Regulated:
    """The interest at the rates that the formula sets at each of `times` but the last, paid at the next."""

    times: Floats
    weights: Floats  # the interest for a rate of 1: Livret A and LEP down, resets across

    @classmethod
    def of(cls, book: Book) -> "Regulated | None":
        if book.resets.size < 3:
            return None
        return cls(book.resets[1:], np.sum([part.regulated[:, 1:] for part in ladders(book)], axis=0))

    def forwards(self, log_discount: Floats) -> Floats:
        """Continuous rates over the period before each reset, from log discounts at today and at `times`."""
        spans = np.diff(self.times, prepend=0.0)[:-1]
        return (-np.diff(log_discount[:-1], axis=0).T / spans).T

    @property
    def knots(self) -> Floats:
        return np.append(0.0, self.times)


def shocked_case(book: Book, shocks: CurveMoves, path: int) -> Case:
    own = shocks.of(book.currency)
    return Case(own.shifted(book.curve, path), own.shifted(book.inflation, path, "inflation"))


def _factors(shocks: CurveMoves, values: Floats, times: Floats) -> Floats:
    """What shocks (paths x tenors) multiply discount factors by: times x paths."""
    return np.exp((shocks.weights(times) * -times).T @ values.T)


def payment_values(book: Book, shocks: CurveMoves, progress: Progress = no_progress) -> Floats:
    """The value under each shock of all known and inflation-linked payments and plain floating coupons."""
    shocks = shocks.of(book.currency)
    if shocks.floor:
        raise ValueError("A floored move is not smooth enough for nodes: value it as a `Case`.")
    nodes = Nodes.covering(shocks.tenors, float(ends(book.trades).max()) + LATEST_PAYMENT)
    times = nodes.times
    by_base: dict[float | None, Floats] = {None: np.zeros(times.size)}
    for part in ladders(book, progress):
        worth = nodes.spread(part.time, part.expected(book) * book.curve.discount(part.time))
        by_base[part.index_start] = by_base.get(part.index_start, 0.0) + worth
    nominal = by_base.pop(None)
    bases, real = np.array(list(by_base)), np.array(list(by_base.values()))

    def block(part: slice) -> Floats:
        rates, inflation = shocks.nominal[part], shocks.inflation[part]
        values = nominal @ _factors(shocks, rates, times)
        if bases.size:
            linked = real @ _factors(shocks, rates - inflation, times)
            values += (linked * _factors(shocks, inflation, bases)).sum(axis=0)
        return values

    return np.concatenate(thread_map(block, blocks(shocks.paths, BLOCK_PATHS)))


def regulated_values(book: Book, shocks: CurveMoves, formula: Formula) -> Floats:
    """The value under each shock of the interest that the formula is still to set."""
    regulated, shocks = Regulated.of(book), shocks.of(book.currency)
    if regulated is None:
        return np.zeros(shocks.paths)
    knots, times = regulated.knots, regulated.times[:-1]
    exponents = (shocks.weights(knots) * -knots).T
    today = book.curve.log_discount(knots)[:, None], book.inflation.log_discount(knots)[:, None]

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


def exercise_values(book: Book, shocks: CurveMoves) -> Floats:
    """The value under each shock of the swaptions and the calls, in the book's model."""
    shocks, total = shocks.of(book.currency), np.zeros(shocks.paths)

    def worth(held: tuple[int, float, Bermudan]) -> Floats:
        _, sign, option = held
        exponents = (shocks.weights(option.times) * -option.times).T
        curves = Curves(shocks.paths, lambda which: np.exp(exponents @ shocks.nominal[which].T))
        return sign * book.option_prices(option, curves)

    for part in blocks(len(book.options), _OPTIONS_AT_ONCE):
        total = sum(thread_map(worth, book.options[part]), total)
    return total


def revalue(book: Book, shocks: CurveMoves, progress: Progress = no_progress) -> Floats:
    """The book's deterministic value under each shock to its currency, in the reporting currency."""
    payments = payment_values(book, shocks, within(progress, 0.0, 0.3))
    options = intrinsic_values(book, shocks, within(progress, 0.3, 1.0))
    return book.fx * (
        payments + exercise_values(book, shocks) + (options + regulated_values(book, shocks, book.formula))
    )


def parallel_shocks(nominal: ArrayLike, inflation: ArrayLike) -> CurveMoves:
    columns = (np.array(values, dtype=float).reshape(-1, 1) for values in (nominal, inflation))
    return CurveMoves(np.ones(1), next(columns), next(columns))


NO_SHOCK = parallel_shocks(0.0, 0.0)
