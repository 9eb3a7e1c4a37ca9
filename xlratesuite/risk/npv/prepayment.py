"""Loans whose prepayment follows rates, under every shock. Their flows differ by shock, so nothing nets."""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import Progress, blocks, fused_kernel, no_progress, thread_map
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.closed_forms.vector_math import exp
from xlratesuite.pricing.flows.cashflows import Cashflows, in_blocks
from xlratesuite.pricing.flows.legs import refinancing_rates
from xlratesuite.scenarios.moves import CurveMoves

LANES = 64  # shocks that the kernel carries at once
_SERIES = 0.6  # the yearly prepayment up to which `_log_left` holds
_LONGEST = 1.1  # years: the period up to which `exp` is exact on it


@fused_kernel
def _log_left(share: float) -> float:
    """log(1 - share), with no call, by the series of artanh. Its error is under 1e-13 up to _SERIES."""
    z = share / (2.0 - share)
    total = 0.0
    for power in range(31, 0, -2):
        total = total * (z * z) + 1.0 / power
    return -2.0 * z * total


@fused_kernel
def _values(logs: Floats, discount: Floats, heads: Ints, loans: Floats, slots: Ints, rows: Floats) -> Floats:
    """By shock. `logs` and `discount` are times x LANES; loan i has the periods from `heads[i]` on.

    `loans` are (prepayment, slope, the rate under which it rises). A period has the `slots` of its start and
    its payment, and the `rows` (span, 1 / years to maturity, notional, interest, principal).
    """
    total, alive, left = np.zeros(LANES), np.empty(LANES), np.empty(LANES)
    for i in range(len(loans)):
        base, slope, under, last = loans[i, 0], loans[i, 1], loans[i, 2], slots[heads[i + 1] - 1, 1]
        alive[:] = 1.0
        for k in range(heads[i], heads[i + 1]):
            start, pay, span, scale = slots[k, 0], slots[k, 1], rows[k, 0], rows[k, 1]
            notional, interest, principal, steep = rows[k, 2], rows[k, 3], rows[k, 4], 0
            for p in range(LANES):
                gain = under - (logs[start, p] - logs[last, p]) * scale
                left[p] = base + slope * (gain if gain > 0.0 else 0.0)
                steep += left[p] > _SERIES
            if steep or span > _LONGEST:
                for p in range(LANES):
                    left[p] = math.pow(1.0 - min(left[p], 1.0), span)
            else:
                for p in range(LANES):
                    left[p] = _log_left(left[p])
                for p in range(LANES):
                    left[p] = exp(span * left[p])
            for p in range(LANES):
                total[p] += (
                    discount[pay, p] * alive[p] * (interest + notional + (principal - notional) * left[p])
                )
                alive[p] *= left[p]
    return total


def _block_values(book: CurrencyBook, flows: Cashflows, shocks: CurveMoves) -> Floats:
    owners, heads, counts = np.unique(flows.owner, return_index=True, return_counts=True)
    # A period counts from the payment before it, or from today. A drawdown has no length.
    start, accrued = np.roll(flows.pay, 1), np.roll(flows.end, 1).clip(0.0)
    start[heads] = accrued[heads] = np.where(flows.accrual[heads] > 0, 0.0, flows.pay[heads])
    years = np.repeat(flows.pay[heads + counts - 1], counts) - start
    interest = flows.notional * flows.accrual * flows.rate
    spans = (flows.end - accrued).clip(0.0)
    rows = np.column_stack((spans, 1 / years.clip(1e-9), flows.notional, interest, flows.principal))
    times, place = np.unique(np.column_stack((start, flows.pay)), return_inverse=True)
    own = book.trades.take(owners)
    loans = np.column_stack((own.prepayment, own.prepay_slope, refinancing_rates(own)))
    today, exponents = book.curve.log_discount(times)[:, None], (shocks.weights(times) * -times).T
    edges, slots = np.append(heads, len(flows)), place.reshape(-1, 2)

    def block(part: slice) -> Floats:
        rates, count = np.zeros((LANES, shocks.nominal.shape[1])), part.stop - part.start
        rates[:count] = shocks.nominal[part]
        logs = today + exponents @ rates.T
        return _values(logs, np.exp(logs), edges, loans, slots, rows)[:count]

    return np.concatenate(thread_map(block, blocks(shocks.paths, LANES)))


def prepaid_values(book: CurrencyBook, shocks: CurveMoves, progress: Progress = no_progress) -> Floats:
    """Of a book whose every row has a `prepay_slope`, in its own currency."""
    values = np.zeros(shocks.paths)
    for flows in in_blocks(book.trades.with_columns(prepayment=0.0, prepay_slope=0.0), book.market):
        if len(flows):
            progress("Valuing prepayments under each shock", flows.owner[0] / len(book.trades))
            values += _block_values(book, flows, shocks)
    return values
