"""The coupons of loans on the Livret A whose rate is still to be set, netted by reset and by payment date."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.flows.cashflows import Cashflows, in_blocks

_KINDS_A_PART = 1024


@dataclass(frozen=True, eq=False)
class LivretCoupons:
    """Payments of `amount` times a payoff of the rate L that one reset sets. Spreads are left out.

    A kind of payoff is L itself where `sign` is 0, else max(sign (L - strike), 0): a caplet or a floorlet.
    """

    reset: Ints  # by kind: its place among the resets after today
    strike: Floats
    sign: Floats
    kind: Ints  # by payment
    pay: Floats
    amount: Floats

    def payoffs(self, rates: Floats) -> Floats:
        """By kind, from the rates by reset. Any paths follow on a second axis."""
        own = rates[self.reset].T
        return np.where(self.sign == 0, own, np.maximum(self.sign * (own - self.strike), 0.0)).T

    def values(self, curve: Curve) -> Floats:
        """By kind: the value of its payments for a payoff of 1."""
        return np.bincount(self.kind, self.amount * curve.discount(self.pay), self.reset.size).astype(float)


def _netted(rows: Floats) -> Floats:
    """Rows of (reset, strike, sign, pay, amount), with the amounts of like payments added up."""
    rows = rows[np.lexsort(rows[:, 3::-1].T)]
    heads = np.flatnonzero(np.diff(rows[:, :4], axis=0, prepend=-1.0).any(axis=1))
    return np.column_stack((rows[heads, :4], np.add.reduceat(rows[:, 4], heads))) if heads.size else rows


def _rows(flows: Cashflows, resets: Floats) -> Floats:
    own = flows.take(flows.projected)
    reset, zero = np.searchsorted(resets, own.start + SAME_TIME) - 1, np.zeros(len(own))
    rows = np.vstack(
        [
            np.column_stack((reset, strike, zero + sign, own.pay, own.notional * own.accrual * weight))
            for strike, sign, weight in (
                (zero, 0.0, own.gearing),
                (own.cap, 1.0, own.cap_weight),
                (own.floor, -1.0, own.floor_weight),
            )
        ]
    )
    return _netted(rows[rows[:, 4] != 0])


def _parts(book: CurrencyBook) -> Iterator[LivretCoupons]:
    rows, waiting = np.zeros((0, 5)), list[Floats]()
    for flows in in_blocks(book.trades.take(book.trades.on_livret), book.market):
        waiting.append(_rows(flows, book.resets[1:-1]))
        if sum(map(len, waiting)) > len(rows):
            rows, waiting = _netted(np.vstack([rows, *waiting])), []
    rows = _netted(np.vstack([rows, *waiting]))
    fresh = np.diff(rows[:, :3], axis=0, prepend=-1.0).any(axis=1)
    heads, kind = np.append(np.flatnonzero(fresh), len(rows)), np.cumsum(fresh) - 1
    for part in blocks(heads.size - 1, _KINDS_A_PART):
        own, (reset, strike, sign) = slice(heads[part.start], heads[part.stop]), rows[heads[part], :3].T
        yield LivretCoupons(reset.astype(np.int64), strike, sign, kind[own] - part.start, *rows[own, 3:].T)


def livret_coupons(book: CurrencyBook) -> list[LivretCoupons]:
    """In parts, each of a bounded number of kinds."""
    if "livret_coupons" not in book.kept:
        book.kept["livret_coupons"] = list(_parts(book)) if book.trades.on_livret.any() else []
    return book.kept["livret_coupons"]
