"""Full deterministic revaluation of a book under every shock of a set."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.parallel import Progress, blocks, no_progress, thread_map, within
from xlratesuite.pricing.book import Case, CurrencyBook, ends
from xlratesuite.pricing.exercise import Bermudan, Curves
from xlratesuite.pricing.ladder import ladders
from xlratesuite.pricing.livret import LivretRule, lep_rates, windows
from xlratesuite.pricing.livret_loans import LivretCoupons, livret_coupons
from xlratesuite.risk.npv.lagged import lag_values
from xlratesuite.risk.npv.modelled_caps import modelled_values
from xlratesuite.risk.npv.nodes import ORDER, Nodes
from xlratesuite.risk.npv.options import intrinsic_values
from xlratesuite.risk.npv.prepayment import prepaid_values
from xlratesuite.scenarios.moves import CurveMoves

BLOCK_PATHS = 1024
_OPTIONS_AT_ONCE = 16
LATEST_PAYMENT = 0.6  # years after a trade's end: a holiday, or the reset that follows the last savings


@dataclass(frozen=True, eq=False)
class RegulatedInterest:
    """The interest at the rates that the formula sets at each of `times` but the last.

    Savings are paid it at the next of `times`, and loans on their own dates.
    """

    times: Floats
    weights: Floats  # the savings' interest for a rate of 1: Livret A and LEP down, resets across
    loans: tuple[LivretCoupons, ...]

    @classmethod
    def of(cls, book: CurrencyBook) -> "RegulatedInterest | None":
        if book.resets.size < 3:
            return None
        weights = np.sum([part.regulated[:, 1:] for part in ladders(book)], axis=0)
        return cls(book.resets[1:], weights, tuple(livret_coupons(book)))


def shocked_case(book: CurrencyBook, shocks: CurveMoves, path: int) -> Case:
    own = shocks.of(book.currency)
    return Case(own.shifted(book.curve, path), own.shifted(book.inflation, path, "inflation"))


def _factors(shocks: CurveMoves, values: Floats, times: Floats) -> Floats:
    """What shocks (paths x tenors) multiply discount factors by: times x paths."""
    return np.exp((shocks.weights(times) * -times).T @ values.T)


def _ladder_values(book: CurrencyBook, shocks: CurveMoves, progress: Progress = no_progress) -> Floats:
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


def payment_values(book: CurrencyBook, shocks: CurveMoves, progress: Progress = no_progress) -> Floats:
    """The value under each shock of all known and inflation-linked payments and plain floating coupons."""
    shocks, sloped = shocks.of(book.currency), book.trades.given("prepay_slope")
    lags = lag_values(book, shocks)
    if not sloped.any():
        return _ladder_values(book, shocks, progress) + lags
    own = replace(book, trades=book.trades.take(sloped))
    steady = _ladder_values(book, shocks, within(progress, 0.0, 0.1)) - _ladder_values(own, shocks)
    return steady + lags + prepaid_values(own, shocks, within(progress, 0.1, 1.0))


def regulated_values(book: CurrencyBook, shocks: CurveMoves, formula: LivretRule) -> Floats:
    """The value under each shock of the interest that the formula is still to set."""
    regulated, shocks = RegulatedInterest.of(book), shocks.of(book.currency)
    if regulated is None:
        return np.zeros(shocks.paths)
    resets, paid = regulated.times[:-1], regulated.times[1:]
    today = book.windows(Case(book.curve), resets)

    def growth(times: Floats) -> Floats:
        return (shocks.weights(times) * times).T

    # The windows are linear in the shocks: these are their loadings, with the tenors on the last axis.
    on_rates, on_prices = windows(resets, growth, growth)
    on_livret, on_lep = regulated.weights * book.curve.discount(paid)
    nodes = Nodes.covering(shocks.tenors, regulated.times[-1] + LATEST_PAYMENT)
    loans = [(coupons, _at_nodes(coupons, book, nodes)) for coupons in regulated.loans]

    def block(part: slice) -> Floats:
        rates = shocks.nominal[part]
        overnight, inflation = today[0][:, None] + on_rates @ rates.T, np.zeros((resets.size, len(rates)))
        for logs, loadings in zip(today[1], on_prices, strict=True):
            inflation += np.exp(logs[:, None] + loadings @ shocks.inflation[part].T)
        inflation = inflation / len(on_prices) - 1
        livret, factors = formula.rates(resets, overnight, inflation), _factors(shocks, rates, paid)
        values = on_livret @ (livret * factors) + on_lep @ (lep_rates(livret, inflation) * factors)
        at_nodes = _factors(shocks, rates, nodes.times) if loans else factors
        for coupons, worth in loans:
            values += (coupons.payoffs(livret) * (worth @ at_nodes)).sum(axis=0)
        return values

    return np.concatenate(thread_map(block, blocks(shocks.paths, (1 if loans else 4) * BLOCK_PATHS)))


def _at_nodes(coupons: LivretCoupons, book: CurrencyBook, nodes: Nodes) -> Floats:
    """Kinds x nodes: today's value of each kind's payments for a payoff of 1."""
    first, weights = nodes.weights(coupons.pay)
    worth, values = (
        np.zeros((coupons.reset.size, nodes.times.size)),
        coupons.amount * book.curve.discount(coupons.pay),
    )
    np.add.at(worth, (coupons.kind[:, None], first[:, None] + np.arange(ORDER)), weights * values[:, None])
    return worth


def exercise_values(book: CurrencyBook, shocks: CurveMoves) -> Floats:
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


def revalue(book: CurrencyBook, shocks: CurveMoves, progress: Progress = no_progress) -> Floats:
    """The book's deterministic value under each shock to its currency, in the reporting currency."""
    payments = payment_values(book, shocks, within(progress, 0.0, 0.3))
    if book.cap_model:
        options = modelled_values(book, book.cap_model, shocks, within(progress, 0.3, 1.0))
    else:
        options = intrinsic_values(book, shocks, within(progress, 0.3, 1.0))
    return book.fx * (
        payments + exercise_values(book, shocks) + (options + regulated_values(book, shocks, book.formula))
    )


def parallel_shocks(nominal: ArrayLike, inflation: ArrayLike) -> CurveMoves:
    columns = (np.array(values, dtype=float).reshape(-1, 1) for values in (nominal, inflation))
    return CurveMoves(np.ones(1), next(columns), next(columns))


NO_SHOCK = parallel_shocks(0.0, 0.0)
