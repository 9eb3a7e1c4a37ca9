"""CVA and DVA: the loss on a default in each period, at the discounted exposure in the middle of it.

Default is independent of exposure, and each side's is priced as if the other could not default first.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.credit import CreditCurve
from xlratesuite.models.g2pp.simulation import pair_standard_error
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.kernels import add_positive, exposure_means
from xlratesuite.risk.exposure.netting import Batch, Slice, batches, counterparties, units
from xlratesuite.risk.exposure.profiles import check_size
from xlratesuite.risk.exposure.workers import IN_PROCESS, Workers, parts
from xlratesuite.scenarios.simulation import Simulation


@dataclass(frozen=True, eq=False)
class CounterpartyCva:
    name: str
    cva: float
    error: float  # the standard error
    dva: float
    uncollateralised: float
    incremental: float  # of all its new trades together
    discounted_ee: Floats  # in the middle of each period


@dataclass(frozen=True)
class SetCva:
    name: str
    counterparty: str
    cva: float
    dva: float
    uncollateralised: float


@dataclass(frozen=True, slots=True)
class TradeCva:
    """Contributions add up to the netting set's CVA. `alone` is with no netting and no collateral."""

    id: str
    contribution: float
    alone: float


@dataclass(frozen=True)
class Increment:
    """What one new trade adds to the CVA of the existing ones."""

    id: str
    counterparty: str
    cva: float
    error: float


@dataclass(frozen=True, eq=False)
class Adjustments:
    """`losses` and `gains` are the book's CVA and DVA on each path. With no own curve the DVA is 0."""

    times: Floats
    counterparties: tuple[CounterpartyCva, ...]
    netting_sets: tuple[SetCva, ...]
    trades: tuple[TradeCva, ...]
    increments: tuple[Increment, ...]
    losses: Floats
    gains: Floats

    @property
    def cva(self) -> float:
        return sum(one.cva for one in self.counterparties)

    @property
    def dva(self) -> float:
        return sum(one.dva for one in self.counterparties)

    @property
    def error(self) -> float:
        return float(pair_standard_error(self.losses))

    @property
    def dva_error(self) -> float:
        return float(pair_standard_error(self.gains))


def _by_trade(batch: Batch, now: Slice, time: float, deflator: Floats) -> Floats:
    """Each trade's share of its unit's discounted exposure, by Euler's rule, and its own."""
    found, exposed = np.empty((batch.trades.size, 2)), (now.exposed > 0) * deflator
    for block, values in batch.cube.by_trade(time, time):
        found[block, 0] = (values * exposed[batch.unit_of[block]]).mean(axis=1)
        found[block, 1] = exposure_means(values, deflator)[:, 1]
    if now.covered is not None:
        exposed *= now.covered
        for block, values in batch.cube.by_trade(now.call_time, now.call_after):
            found[block, 0] -= (values * exposed[batch.unit_of[block]]).mean(axis=1)
    return found


def _share_the_rest(batch: Batch, unit_cva: Floats, trades: Floats) -> None:
    """An independent amount or a call too small to make belongs to no trade: share it by CVA alone."""
    contributions, sizes = trades[batch.trades, 0], trades[batch.trades, 1]
    sizes = np.where(np.bincount(batch.unit_of, sizes)[batch.unit_of] > 0, sizes, 1.0)
    rest = unit_cva[batch.units] - np.bincount(batch.unit_of, contributions)
    trades[batch.trades, 0] += sizes * (rest / np.bincount(batch.unit_of, sizes))[batch.unit_of]


def _part(
    simulation: Simulation,
    times: Floats,
    credit: Mapping[str, CreditCurve],
    own: CreditCurve | None,
    by_trade: bool,
    flows_paid: bool,
    book: Book,
) -> Adjustments:
    scenarios, members, names = simulation.start(), units(book), counterparties(book)
    groups, paths = list(batches(book, members, scenarios, flows_paid)), scenarios.paths
    weights = np.array([credit[name].lgd * credit[name].defaults(times) for name in names])
    own_weights = own.lgd * own.defaults(times) if own else np.zeros(times.size - 1)
    losses, gains, profile = np.zeros((len(names), paths)), np.zeros(paths), np.zeros_like(weights)
    sums, trades = np.zeros((len(members), 4)), np.zeros((len(book.trades), 2))
    added = [np.zeros((batch.new.size, paths)) for batch in groups]
    for k, time in enumerate(((times[1:] + times[:-1]) / 2).tolist()):
        deflator, owed = scenarios.deflator(time), np.zeros_like(losses)
        for batch, extra in zip(groups, added, strict=True):
            now, weight, homes = batch.at(time), weights[batch.owners, k], batch.unit_of[batch.new]
            final, netted, existing = (
                exposure_means(one, deflator) for one in (now.exposed, now.netted, now.existing)
            )
            sums[batch.units] += np.column_stack(
                (
                    weight * final[:, 1],
                    own_weights[k] * final[:, 3],
                    weight * netted[:, 1],
                    weight * (final - existing)[:, 1],
                )
            )
            add_positive(owed, batch.owners, now.exposed)
            gains -= own_weights[k] * deflator * np.minimum(now.exposed, 0.0).sum(axis=0)
            extra += weight[homes, None] * deflator * (now.added.clip(0.0) - now.existing[homes].clip(0.0))
            if by_trade:
                trades[batch.trades] += weight[batch.unit_of, None] * _by_trade(batch, now, time, deflator)
        owed *= deflator
        profile[:, k] = owed.mean(axis=1)
        losses += weights[:, k, None] * owed

    totals, errors, increments = np.zeros((len(names), 4)), pair_standard_error(losses).tolist(), []
    for batch, extra in zip(groups, added, strict=True):
        np.add.at(totals, batch.owners, sums[batch.units])
        _share_the_rest(batch, sums[:, 0], trades)
        for place, row in zip(batch.trades[batch.new], extra, strict=True):
            trade = book.trades[place]
            increments.append(
                Increment(trade.id, trade.counterparty, float(row.mean()), float(pair_standard_error(row)))
            )
    return Adjustments(
        times,
        tuple(
            CounterpartyCva(name, cva, error, dva, bare, extra, row)
            for name, (cva, dva, bare, extra), error, row in zip(
                names, totals.tolist(), errors, profile, strict=True
            )
        ),
        tuple(
            SetCva(one.name, names[one.counterparty], *row[:3])
            for one, row in zip(members, sums.tolist(), strict=True)
            if one.name
        ),
        tuple(
            TradeCva(one.id, *row) for one, row in zip(book.trades, trades.tolist(), strict=True) if by_trade
        ),
        tuple(increments),
        losses.sum(axis=0),
        gains,
    )


def credit_adjustments(
    book: Book,
    simulation: Simulation,
    times: Floats,
    credit: Mapping[str, CreditCurve],
    own: CreditCurve | None = None,
    *,
    by_trade: bool = False,
    flows_paid: bool = False,
    workers: Workers = IN_PROCESS,
) -> Adjustments:
    """Over the periods between `times`, which start today. `credit` goes by counterparty; `own` is ours."""
    if simulation.real_world:
        raise InputError("CVA is a price, and needs risk-neutral scenarios. Leave the real-world model out.")
    if missing := [name for name in counterparties(book) if name not in credit]:
        raise InputError(
            *(f"{name} has no credit curve. Give its spreads or default probabilities." for name in missing)
        )
    check_size(book, simulation.paths, times.size, False)
    work = partial(_part, simulation, times, credit, own, by_trade, flows_paid)
    pieces = list(workers.run(work, parts(book, simulation.paths), "CVA"))
    return Adjustments(
        times,
        tuple(one for piece in pieces for one in piece.counterparties),
        tuple(one for piece in pieces for one in piece.netting_sets),
        tuple(one for piece in pieces for one in piece.trades),
        tuple(one for piece in pieces for one in piece.increments),
        np.sum([piece.losses for piece in pieces], axis=0),
        np.sum([piece.gains for piece in pieces], axis=0),
    )
