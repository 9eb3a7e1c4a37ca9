"""What lagged loans earn beyond their ladder, under each of many shocks.

A loan on EURIBOR 12M that pays monthly earns P(reset) / P(index's end) on twelve payment dates. That is not
linear in discount factors, so no ladder holds it. All the payments of one index period, over all the loans,
are netted onto the nodes. A shock then costs the same whatever the number of loans.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.resets import index_months, is_lagged, reset_months
from xlratesuite.parallel import blocks, kernel, thread_map
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.flows.behaviour import behave
from xlratesuite.pricing.flows.blocks import Block
from xlratesuite.pricing.flows.layout import lay_out, workspace
from xlratesuite.pricing.flows.leg_dates import NEAR
from xlratesuite.pricing.flows.records import Records, Timeline
from xlratesuite.risk.npv.nodes import ORDER, Nodes
from xlratesuite.scenarios.moves import CurveMoves

MOST_PERIODS = 60_000  # index periods that are held at once
_PERIODS_AT_ONCE = 128  # with _PATHS_AT_ONCE, what fits the processor's cache
_PATHS_AT_ONCE = 256
_HOLIDAYS = 0.1  # years


class _Slots(NamedTuple):
    """Today's discount factor at each of a block's slots, and how the nodes give a shock's factor there."""

    discount: Floats
    first_node: Ints
    first_in_band: Ints  # the first node of the payments of an index period that starts there
    weights: Floats  # slots x ORDER


@dataclass(frozen=True, eq=False)
class _IndexPeriods:
    """Each earns its growth times `worth`: today's value of its payments, on a band of the nodes."""

    start: Floats
    end: Floats
    worth: Floats

    @classmethod
    def netted(cls, parts: list["_IndexPeriods"]) -> "_IndexPeriods":
        """Distinct, and in the order of their starts."""
        keys = [part.start + 1j * part.end for part in parts]
        distinct = np.unique(np.concatenate(keys))
        worth = np.zeros((distinct.size, parts[0].worth.shape[1]))
        for part, key in zip(parts, keys, strict=True):
            np.add.at(worth, np.searchsorted(distinct, key), part.worth)
        return cls(distinct.real.copy(), distinct.imag.copy(), worth)


@kernel
def _net(
    legs: Records, timeline: Timeline, slots: _Slots, periods: Ints, worth: Floats, linear: Floats
) -> tuple[int, int]:
    """Fills `periods` with their two slots and `worth` with their payments, and adds the rest to `linear`.

    It stops when the tables may be full, and returns how many legs it has done and how many periods it has.
    """
    discount, first_node, first_in_band, weights = slots
    contract = workspace(timeline)
    behaving = workspace(timeline)
    # The periods that start on one slot form a chain.
    latest = np.full(discount.size, -1)
    earlier = np.empty(len(periods), np.int64)
    count = 0
    for i in range(legs.size):
        if count + timeline.longest > len(periods):
            return i, count
        leg = legs[i]
        period = -1
        for row in behave(leg, timeline, lay_out(leg, timeline, np.inf, contract), 1.0, 1.0, behaving):
            if not math.isnan(row.fixing):
                continue
            if period < 0 or periods[period, 0] != row.reset_slot:
                period = latest[row.reset_slot]
                while period >= 0 and periods[period, 1] != row.index_slot:
                    period = earlier[period]
                if period < 0:
                    period = count
                    periods[period, 0] = row.reset_slot
                    periods[period, 1] = row.index_slot
                    earlier[period] = latest[row.reset_slot]
                    latest[row.reset_slot] = period
                    count += 1
            geared = row.notional * leg.gearing
            share = row.accrual / row.index_accrual
            linear[row.start_slot] -= geared
            linear[row.pay_slot] += geared * (1 - share)
            value = geared * share * row.basis * discount[row.pay_slot]
            offset = first_node[row.pay_slot] - first_in_band[row.reset_slot]
            for node in range(ORDER):
                worth[period, offset + node] += value * weights[row.pay_slot, node]
    return legs.size, count


def _band(nodes: Nodes, years: float) -> int:
    """The most nodes that the dates within so many years of each other are read from."""
    last_piece = np.searchsorted(nodes.edges, nodes.edges[1:] + years)
    return ORDER * int((last_piece - np.arange(last_piece.size)).max())


def _netted_block(
    block: Block, book: CurrencyBook, nodes: Nodes, band: int
) -> tuple[list[_IndexPeriods], Floats]:
    """The block's index periods, and at the nodes the value of the part that is linear."""
    times = block.timeline.times
    first_node, weights = nodes.weights(times)
    slots = _Slots(
        book.curve.discount(times), first_node, nodes.weights(times - NEAR)[0], np.ascontiguousarray(weights)
    )
    legs = block.legs[block.legs["lagged"]]
    linear = np.zeros(times.size)
    parts = []
    while legs.size:
        room = min(MOST_PERIODS, legs.size * block.timeline.longest) + block.timeline.longest
        periods = np.empty((room, 2), np.int64)
        worth = np.zeros((room, band))
        done, count = _net(legs, block.timeline, slots, periods, worth, linear)
        parts.append(
            _IndexPeriods(times[periods[:count, 0]], times[periods[:count, 1]], worth[:count].copy())
        )
        legs = legs[done:]
    return parts, nodes.spread(times, linear * slots.discount)


def _dense(nodes: Nodes, times: Floats, weights: Floats) -> tuple[slice, Floats]:
    """Rows of weights, each from its time's first node on, as a matrix over the nodes that they reach."""
    first = nodes.weights(times)[0]
    matrix = np.zeros((times.size, first.max() - first.min() + weights.shape[1]))
    np.put_along_axis(matrix, (first - first.min())[:, None] + np.arange(weights.shape[1]), weights, axis=1)
    used = np.flatnonzero(matrix.any(axis=0))
    if not used.size:
        return slice(0, 0), matrix[:, :0]
    columns = slice(first.min() + used[0], first.min() + used[-1] + 1)
    return columns, matrix[:, used[0] : used[-1] + 1].copy()


def _readings(
    periods: _IndexPeriods, book: CurrencyBook, nodes: Nodes
) -> Iterator[list[tuple[slice, Floats]]]:
    """For a few periods at a time, what gives from the nodes their start, their end and their payments."""
    growth = book.curve.discount(periods.start) / book.curve.discount(periods.end)
    for part in blocks(periods.start.size, _PERIODS_AT_ONCE):
        start = periods.start[part]
        end = periods.end[part]
        yield [
            _dense(nodes, start, nodes.weights(start)[1]),
            _dense(nodes, end, nodes.weights(end)[1]),
            _dense(nodes, start - NEAR, periods.worth[part] * growth[part, None]),
        ]


def _values(
    periods: _IndexPeriods, linear: Floats, book: CurrencyBook, nodes: Nodes, shocks: CurveMoves
) -> Floats:
    readings = list(_readings(periods, book, nodes))
    exponents = (shocks.weights(nodes.times) * -nodes.times).T

    def value(paths: slice) -> Floats:
        factors = np.exp(exponents @ shocks.nominal[paths].T)
        total = linear @ factors
        for (starts, on_starts), (ends, on_ends), (payments, on_payments) in readings:
            growth = on_starts @ factors[starts]
            growth /= on_ends @ factors[ends]
            total += np.einsum("np,np->p", on_payments.T @ growth, factors[payments])
        return total

    return np.concatenate(thread_map(value, blocks(shocks.paths, _PATHS_AT_ONCE)))


def lag_values(book: CurrencyBook, shocks: CurveMoves) -> Floats:
    """The value of `resets.lag_interest` under each shock to the book's currency, in that currency."""
    total = np.zeros(shocks.paths)
    lagged = is_lagged(book.trades)
    if not lagged.any():
        return total
    loans = replace(book, trades=book.trades.take(lagged))
    trades = loans.trades
    last = trades.maturity.max() + index_months(trades).max() / 12 + _HOLIDAYS
    nodes = Nodes.covering(shocks.tenors, float(last))
    band = _band(nodes, float((reset_months(trades) / 12 + 1 / trades.frequency).max()) + _HOLIDAYS)
    linear = np.zeros(nodes.times.size)
    held = _IndexPeriods(np.zeros(0), np.zeros(0), np.zeros((0, band)))
    for parts, at_nodes in loans.over_blocks(lambda block: _netted_block(block, loans, nodes, band)):
        if held.start.size > MOST_PERIODS:
            total += _values(held, 0 * linear, loans, nodes, shocks)
            held = _IndexPeriods.netted(parts)
        else:
            held = _IndexPeriods.netted([held, *parts])
        linear += at_nodes
    return total + _values(held, linear, loans, nodes, shocks)
