"""Value at risk of a balance sheet: by full revaluation, by a surface, and with the options' time value.

A balance sheet is a book for each currency. Each takes its currency's shocks, else the leading currency's.
"""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.parallel import Progress, no_progress, thread_map
from xlratesuite.pricing.book import Case, CurrencyBook, shares_of_work
from xlratesuite.risk.npv.options import intrinsic_values
from xlratesuite.risk.npv.revaluation import (
    NO_SHOCK,
    RegulatedInterest,
    exercise_values,
    parallel_shocks,
    payment_values,
    regulated_values,
    revalue,
    shocked_case,
)
from xlratesuite.risk.npv.stochastic import (
    Dynamics,
    Estimate,
    ResetPaths,
    floor_estimate,
    option_values,
    regulated_estimate,
    simulate_rates,
)
from xlratesuite.risk.npv.surface import Surface, fit_surface, shock_grid
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.stats.quantiles import loss_quantile, loss_quantile_index

OPTION_DEGREE = 4
CLUE_COMPONENTS = 6
DIRECT_SHOCKS = 100  # revalued on the paths, around the quantile


def total_values(
    books: Sequence[CurrencyBook], shocks: CurveMoves, progress: Progress = no_progress
) -> Floats:
    """The balance sheet's value under each shock, in the reporting currency."""
    values = (revalue(book, shocks, part) for book, part in shares_of_work(books, progress))
    return sum(values, np.zeros(shocks.paths))


def as_pairs(shocks: CurveMoves, tenor: float) -> Floats:
    """Each shock as the parallel pair that stands for it: its nominal and inflation moves at one tenor."""
    return np.column_stack((shocks.at("nominal", [tenor]), shocks.at("inflation", [tenor])))


@dataclass(frozen=True, eq=False)
class Losses:
    """Today's value, and how much of it each shock takes away."""

    value: float
    losses: Floats

    def var(self, level: float) -> float:
        return float(loss_quantile(self.losses, level))

    def around(self, level: float, count: int) -> list[int]:
        """The shocks whose losses rank nearest to the value at risk."""
        rank = loss_quantile_index(self.losses.size, level)
        return np.argsort(self.losses, kind="stable")[
            max(rank - count // 2, 0) : rank + (count + 1) // 2
        ].tolist()


def _after_no_shock(shocks: CurveMoves) -> CurveMoves:
    """The same shocks after a first path of zeros, so that today's value is found in the same way."""
    nominal, inflation = (np.pad(moves, ((1, 0), (0, 0))) for moves in (shocks.nominal, shocks.inflation))
    others = {currency: _after_no_shock(own) for currency, own in shocks.others.items()}
    return replace(shocks, nominal=nominal, inflation=inflation, names=(), others=others, published=None)


def full_revaluation(
    books: Sequence[CurrencyBook], shocks: CurveMoves, progress: Progress = no_progress
) -> Losses:
    values = total_values(books, _after_no_shock(shocks), progress)
    return Losses(float(values[0]), values[0] - values[1:])


def position_losses(
    books: Sequence[CurrencyBook], shocks: CurveMoves, path: int, progress: Progress = no_progress
) -> tuple[Floats, Floats]:
    """Each position's value today and its loss under one shock, book by book, in the reporting currency."""
    today, after = np.hstack(
        [
            book.fx * book.values_in([Case(book.curve), shocked_case(book, shocks, path)], progress=part)
            for book, part in shares_of_work(books, progress)
        ]
    )
    return today, today - after


@dataclass(frozen=True, eq=False)
class Proxy(Losses):
    """Losses read off a surface. `outside` marks the shocks for which it is extrapolated."""

    surface: Surface
    outside: Bools


def own_grid(books: Sequence[CurrencyBook], pairs: Floats) -> tuple[Floats, Floats]:
    """A grid that spans the pairs, and the balance sheet's value at each of its points."""
    grid = shock_grid(pairs)
    return grid, total_values(books, parallel_shocks(*grid.T))


def proxy_revaluation(grid: Floats, values: Floats, pairs: Floats, degree: int) -> Proxy:
    """Losses count from the grid's value at no shock, else the surface's: values or changes will do."""
    surface = fit_surface(grid, values, degree)
    unshocked = values[~grid.any(axis=1)]
    value = float((unshocked if unshocked.size else surface(np.zeros((1, 2))))[0])
    return Proxy(value, value - surface(pairs), surface, surface.outside(pairs))


class StochasticValuer:
    """Splits the stochastic value into a part that is revalued exactly under any shock, and options."""

    def __init__(self, books: Sequence[CurrencyBook], dynamics: Dynamics, paths: int, seed: int) -> None:
        self.books, self.params = books, dynamics.params
        self.regulated = [
            (book, regulated, simulate_rates(dynamics, regulated.times, paths, seed))
            for book in books
            if (regulated := RegulatedInterest.of(book))
        ]

    def caps_and_floors(self, shocks: CurveMoves, paths: Sequence[int]) -> Floats:
        total = np.zeros(len(paths))
        for book in self.books:
            curves = [shocks.of(book.currency).shifted(book.curve, path) for path in paths]
            own = book.model.params if isinstance(book.model, G2Options) else None
            total += book.fx * option_values(book, own or self.params, curves)
        return total

    def _summed(
        self, estimate: Callable[[CurrencyBook, RegulatedInterest, ResetPaths], Estimate]
    ) -> Estimate:
        parts = (one[0].fx * np.array(astuple(estimate(*one))) for one in self.regulated)
        return Estimate(*sum(parts, np.zeros(3)).tolist())

    def floor(self) -> Estimate:
        return self._summed(floor_estimate)

    def nonlinear(self, shocks: CurveMoves, paths: Sequence[int]) -> list[Estimate]:
        """Caps, floors and the regulated interest under some of the shocks."""

        def interest(path: int) -> Estimate:
            return self._summed(
                lambda book, regulated, rates: regulated_estimate(
                    book, regulated, rates, shocked_case(book, shocks, path)
                )
            )

        pairs = zip(thread_map(interest, paths), self.caps_and_floors(shocks, paths).tolist(), strict=True)
        return [replace(one, value=one.value + options) for one, options in pairs]

    def payments(self, shocks: CurveMoves) -> Floats:
        """With the swaptions and the calls, which are also revalued under every shock."""
        values = (
            book.fx * (payment_values(book, shocks) + exercise_values(book, shocks)) for book in self.books
        )
        return sum(values, np.zeros(shocks.paths))

    def smooth_interest(self, shocks: CurveMoves) -> Floats:
        """The regulated interest with no floor, rounding or corridor."""
        total = np.zeros(shocks.paths)
        for book in self.books:
            smooth = replace(book.formula, floor=None, rounding=0.0, corridor=None)
            total += book.fx * regulated_values(book, shocks, smooth)
        return total

    def value(self) -> Estimate:
        (today,) = self.nonlinear(NO_SHOCK, [0])
        return replace(today, value=today.value + float(self.payments(NO_SHOCK)[0]))


@dataclass(frozen=True, eq=False)
class StochasticLosses(Losses):
    """`misses` are the direct losses less the surface's, near the quantile; their mean is in `losses`."""

    today: Estimate
    floor: Estimate
    caps_and_floors: float
    grid: Floats
    grid_values: Floats
    grid_errors: Floats
    misses: Floats


def _regressors(books: Sequence[CurrencyBook], shocks: CurveMoves, surface: Floats) -> Floats:
    """Paths x figures, of unit size, that are known under every shock and move with the options' value."""
    columns = [surface, sum(book.fx * intrinsic_values(book, shocks) for book in books)]
    columns.append(sum(book.fx * regulated_values(book, shocks, book.formula) for book in books))
    for moves, count in ((shocks.nominal, CLUE_COMPONENTS), (shocks.inflation, CLUE_COMPONENTS // 2)):
        axes = np.linalg.eigh(moves.T @ moves)[1][:, -count:]
        columns += list((moves @ axes).T)
    clues = np.column_stack(columns)
    clues -= clues.mean(axis=0)
    sizes = clues.std(axis=0)
    return np.column_stack((np.ones(shocks.paths), clues[:, sizes > 1e-12] / sizes[sizes > 1e-12]))


def stochastic_revaluation(
    valuer: StochasticValuer, shocks: CurveMoves, tenor: float, level: float, progress: Progress = no_progress
) -> StochasticLosses:
    """Options are read off a surface through a grid of parallel shocks; the rest is revalued in full.

    A surface cannot see a twist, so its misses on a sample of the shocks are regressed on the options'
    intrinsic values and the shocks' principal components. The shocks around the quantile are then valued
    directly, which measures the error that is left and removes its mean where the value at risk is read.
    """
    today, pairs = valuer.value(), as_pairs(shocks, tenor)
    grid = shock_grid(pairs)
    on_grid = parallel_shocks(*grid.T)
    progress("Valuing the options on the grid", 0.1)
    estimates = valuer.nonlinear(on_grid, range(len(grid)))
    nonlinear = np.array([one.value for one in estimates])
    surface = fit_surface(grid, nonlinear - valuer.smooth_interest(on_grid), OPTION_DEGREE)(pairs)
    linear, smooth = today.value - valuer.payments(shocks), valuer.smooth_interest(shocks)

    def direct(paths: list[int]) -> Floats:
        return linear[paths] - np.array([one.value for one in valuer.nonlinear(shocks, paths)])

    progress("Valuing a sample of the shocks", 0.3)
    first = Losses(today.value, linear - smooth - surface)
    sample = sorted({*range(min(DIRECT_SHOCKS, shocks.paths)), *first.around(level, DIRECT_SHOCKS)})
    clues = np.column_stack(
        (_regressors(valuer.books, shocks, surface), (smooth - smooth.mean()) / (smooth.std() or 1.0))
    )
    known = direct(sample)
    losses = (
        first.losses + clues @ np.linalg.lstsq(clues[sample], known - first.losses[sample], rcond=1e-6)[0]
    )
    if len(sample) == shocks.paths:
        losses = known
    progress("Valuing the shocks around the quantile", 0.7)
    near = Losses(today.value, losses).around(
        level, min(DIRECT_SHOCKS, 1 + round(shocks.paths * (1 - level)))
    )
    misses = direct(near) - losses[near]
    return StochasticLosses(
        today.value,
        losses + misses.mean(),
        today,
        valuer.floor(),
        float(valuer.caps_and_floors(NO_SHOCK, [0])[0]),
        grid,
        nonlinear + valuer.payments(on_grid),
        np.array([one.error for one in estimates]),
        misses,
    )
