"""The value of a book's caps and floors in its model, under each of many shocks.

All the options of one period are a function of one number: the logarithm of the discount factor at its start
over that at its end. So that function is tabulated once, over the range that the shocks reach, and each shock
reads it. A thousand strikes in a period then cost little more than one.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import Progress, blocks, kernel, no_progress, thread_map
from xlratesuite.pricing.book import CurrencyBook, ends
from xlratesuite.pricing.closed_forms.black import black_scalar, normal_cdf
from xlratesuite.pricing.exercise import OptionModel
from xlratesuite.pricing.ladder import Optionlets, optionlets_by_compounding
from xlratesuite.scenarios.moves import CurveMoves

# With so many nodes to a standard deviation, a cubic is within 1e-7 of an option's value at the money.
_NODES_A_DEVIATION = 16
_VALUES_AT_ONCE = 1_000_000  # periods x shocks
_PARTS_AT_ONCE = 16
_GROSS, _SIGN, _AMOUNT = range(3)  # the columns of a table of options


@kernel
def _value(options: Floats, log_ratio: float, deviation: float) -> float:
    """Of one period's options, in units of the discount factor at its payment."""
    ratio = math.exp(log_ratio)
    total = 0.0
    for option in options:
        total += option[_AMOUNT] * black_scalar(ratio, option[_GROSS], deviation, option[_SIGN])
    return total


@kernel
def _slope(options: Floats, log_ratio: float, deviation: float) -> float:
    """The derivative of `_value` in `log_ratio`."""
    total = 0.0
    for option in options:
        moneyness = log_ratio - math.log(max(option[_GROSS], 1e-300))
        sign = option[_SIGN]
        total += option[_AMOUNT] * sign * normal_cdf(sign * (moneyness / deviation + deviation / 2))
    return total * math.exp(log_ratio)


@kernel
def _period_values(options: Floats, log_ratios: Floats, deviation: float, values: Floats) -> None:
    """Fills `values` with `_value` at each of the `log_ratios`: from a table, where that is quicker."""
    low = log_ratios.min()
    span = log_ratios.max() - low
    step = deviation / _NODES_A_DEVIATION
    if 4 * (span + 2 * step) >= step * log_ratios.size:
        for shock in range(log_ratios.size):
            values[shock] = _value(options, log_ratios[shock], deviation)
        return
    nodes = int(span / step) + 2
    heights = np.empty(nodes)
    slopes = np.empty(nodes)
    for node in range(nodes):
        heights[node] = _value(options, low + node * step, deviation)
        slopes[node] = _slope(options, low + node * step, deviation) * step
    for shock in range(log_ratios.size):
        position = (log_ratios[shock] - low) / step
        node = int(position)
        t = position - node
        # Hermite's cubic, which has the heights and the slopes of the two nodes.
        rise = heights[node + 1] - heights[node]
        bend = (1 - t) * (slopes[node] - rise) - t * (slopes[node + 1] - rise)
        values[shock] = heights[node] + t * rise + t * (1 - t) * bend


@kernel
def _summed(options: Floats, heads: Ints, deviations: Floats, log_ratios: Floats, paid: Floats) -> Floats:
    """Period p has the options from `heads[p]` to `heads[p + 1]`. The two tables are periods x shocks."""
    total = np.zeros(log_ratios.shape[1])
    values = np.empty(log_ratios.shape[1])
    for period in range(deviations.size):
        _period_values(
            options[heads[period] : heads[period + 1]], log_ratios[period], deviations[period], values
        )
        for shock in range(total.size):
            total[shock] += values[shock] * paid[period, shock]
    return total


def _part_values(
    optionlets: Optionlets, overnight: bool, book: CurrencyBook, model: OptionModel, shocks: CurveMoves
) -> Floats:
    heads = optionlets.period_heads
    starts = optionlets.start[heads[:-1]]
    period_ends = optionlets.end[heads[:-1]]
    deviations = model.caplet_deviations(starts, period_ends, overnight)
    options = np.column_stack((optionlets.gross, optionlets.sign, optionlets.amount))

    def log_discounts(times: Floats) -> Floats:
        """Times x shocks."""
        return book.curve.log_discount(times)[:, None] - (shocks.weights(times) * times).T @ shocks.nominal.T

    def value(periods: slice) -> Floats:
        at_end = log_discounts(period_ends[periods])
        log_ratios = log_discounts(starts[periods]) - at_end
        at_payment = log_discounts(optionlets.pay[heads[:-1][periods]]) if optionlets.lagged else at_end
        return _summed(options, heads[periods.start :], deviations[periods], log_ratios, np.exp(at_payment))

    parts = blocks(starts.size, max(_VALUES_AT_ONCE // shocks.paths, 1))
    total = np.zeros(shocks.paths)
    for batch in blocks(len(parts), _PARTS_AT_ONCE):
        total = sum(thread_map(value, parts[batch]), total)
    return total


def modelled_values(
    book: CurrencyBook, model: OptionModel, shocks: CurveMoves, progress: Progress = no_progress
) -> Floats:
    """Of the caps and floors that have yet to fix, embedded or alone, in the book's own currency."""
    values = np.zeros(shocks.paths)
    end = float(ends(book.trades).max())
    for optionlets, overnight in optionlets_by_compounding(book):
        progress("Valuing caps and floors", min(optionlets.end[0] / end, 1.0))
        values += _part_values(optionlets, overnight, book, model, shocks.of(book.currency))
    return values
