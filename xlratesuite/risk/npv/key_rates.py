"""Key-rate sensitivities: what a balance sheet gains when zero rates fall by 1 bp around one tenor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import Progress, no_progress, within
from xlratesuite.pricing.book import Case, CurrencyBook, shares_of_work
from xlratesuite.risk.npv.revaluation import revalue
from xlratesuite.scenarios.moves import CurveMoves

BUMP = 1e-4
_NOISE = 1e-14  # of the book's size: what rounding leaves at a key that nothing depends on


@dataclass(frozen=True, eq=False)
class KeyRates:
    """In the reporting currency. A bond held is positive."""

    tenors: Floats
    currencies: tuple[str, ...]
    by_currency: Floats  # currencies x keys
    parallel: float  # from a bump of the whole curve, not the keys' sum

    @property
    def dv01(self) -> Floats:
        return self.by_currency.sum(axis=0)


def _values(book: CurrencyBook, bumps: CurveMoves, progress: Progress) -> Floats:
    """Netting caplets pays only over thousands of shocks, so the trades that have them go case by case."""
    struck = book.trades.given("cap") | book.trades.given("floor")
    if not struck.any():
        return revalue(book, bumps, progress)
    plain, others = (replace(book, trades=book.trades.take(rows)) for rows in (~struck, struck))
    cases = [Case(bumps.shifted(book.curve, path)) for path in range(bumps.paths)]
    values = book.fx * others.values_in(cases, progress=within(progress, 0.0, 0.6)).sum(axis=1)
    return values if struck.all() else values + revalue(plain, bumps, within(progress, 0.6, 1.0))


def _dv01(book: CurrencyBook, bumps: CurveMoves, progress: Progress) -> Floats:
    # A rounded Livret A rate would either not move with 1 bp, or jump by ten.
    smooth = replace(book, formula=replace(book.formula, rounding=0.0))
    smooth.kept.update(book.kept)
    up, down = _values(smooth, bumps, progress).reshape(2, -1)
    return np.where(np.abs(down - up) > _NOISE * book.size, (down - up) / 2, 0.0)


def key_rates(books: Sequence[CurrencyBook], tenors: Floats, progress: Progress = no_progress) -> KeyRates:
    """A key's bump is a triangle from the key before to the key after, and flat beyond the first and last.

    It moves all nominal curves of a currency alike. Inflation rates stay, so real rates move too.
    """
    shapes = BUMP * np.vstack((np.eye(tenors.size), np.ones(tenors.size)))
    bumps = CurveMoves(tenors, np.vstack((shapes, -shapes)), np.zeros((2 * len(shapes), tenors.size)))
    found = np.array([_dv01(book, bumps, part) for book, part in shares_of_work(books, progress)])
    return KeyRates(tenors, tuple(book.currency for book in books), found[:, :-1], float(found[:, -1].sum()))
