"""CVA and DVA: the loss on a default in each period, at the discounted exposure in the middle of it.

Default is independent of exposure, unless a credit curve ties it to the counterparty's value. Each side's is
priced as if the other could not default first.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.credit import CreditCurve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.g2pp.simulation import pair_standard_error
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.kernels import add_positive, exposure_means
from xlratesuite.risk.exposure.netting import Batch, Slice, batches, counterparties, units
from xlratesuite.risk.exposure.profiles import check_size
from xlratesuite.risk.exposure.workers import IN_PROCESS, Workers, parts
from xlratesuite.risk.exposure.wrong_way import WrongWay
from xlratesuite.scenarios.simulation import MarketSimulation


@dataclass(frozen=True, eq=False)
class CounterpartyCva:
    name: str
    cva: float
    error: float  # the standard error
    dva: float
    uncollateralised: float
    incremental: float  # of all its new trades together
    discounted_ee: Floats  # in the middle of each period; under wrong-way risk, given a default there


@dataclass(frozen=True)
class SetCva:
    """A netting set's figures. `uncollateralised` is its CVA with netting alone."""

    name: str
    counterparty: str
    cva: float
    dva: float
    uncollateralised: float
    average_ee: float  # over its life, not discounted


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
    """`losses` and `gains` are the book's CVA and DVA on each path. With no own curve the DVA is 0.

    `lent` and `borrowed` are the time integrals of discounted EE and of discounted negative EE. A funding
    spread times each is the cost, and the benefit, of funding the book.
    """

    times: Floats
    counterparties: tuple[CounterpartyCva, ...]
    netting_sets: tuple[SetCva, ...]
    trades: tuple[TradeCva, ...]
    increments: tuple[Increment, ...]
    losses: Floats
    gains: Floats
    lent: float
    borrowed: float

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


def _tilted(values: Floats, tilts: Floats | None, owners: Ints) -> Floats:
    """Rows of values, each path weighed by its counterparty's chance of default on it."""
    return values if tilts is None else values * tilts[owners]


def _tilts(groups: list[Batch], linked: dict[int, WrongWay], time: float, chances: Floats) -> Floats | None:
    """Counterparties x paths: the chance of default in a period, over its mean. None where it is always 1."""
    if not linked:
        return None
    tilts = np.ones((chances.size, next(iter(linked.values())).survival.size))
    owed = np.zeros_like(tilts)
    for batch in groups:
        if not linked.keys().isdisjoint(batch.owners.tolist()):
            values = batch.cube.netted(time, time, batch.owners[batch.unit_of])
            owed[: len(values)] += values
    for place, name in linked.items():
        tilts[place] = name.tilt(owed[place], float(chances[place]))
    return tilts


def _by_trade(batch: Batch, now: Slice, time: float, deflator: Floats, tilts: Floats | None) -> Floats:
    """Each trade's share of its unit's discounted exposure, by Euler's rule, and its own."""
    found, exposed = np.empty((batch.trades.size, 2)), (now.exposed > 0) * deflator
    exposed = _tilted(exposed, tilts, batch.owners)
    for block, values in batch.cube.by_trade(time, time):
        found[block, 0] = (values * exposed[batch.unit_of[block]]).mean(axis=1)
        found[block, 1] = exposure_means(
            _tilted(values, tilts, batch.owners[batch.unit_of[block]]), deflator
        )[:, 1]
    if now.covered is not None:
        exposed *= now.covered()
        for block, values in batch.cube.by_trade(now.call_time, now.call_after):
            found[block, 0] -= (values * exposed[batch.unit_of[block]]).mean(axis=1)
    return found


def _share_the_rest(batch: Batch, unit_cva: Floats, trades: Floats) -> None:
    """An independent amount or a call too small to make belongs to no trade: share it by CVA alone."""
    contributions, sizes = trades[batch.trades, 0], trades[batch.trades, 1]
    sizes = np.where(np.bincount(batch.unit_of, sizes)[batch.unit_of] > 0, sizes, 1.0)
    rest = unit_cva[batch.units] - np.bincount(batch.unit_of, contributions)
    trades[batch.trades, 0] += sizes * (rest / np.bincount(batch.unit_of, sizes))[batch.unit_of]


@dataclass(frozen=True, eq=False)
class _Run:
    simulation: MarketSimulation
    times: Floats
    credit: Mapping[str, CreditCurve]
    own: CreditCurve | None
    by_trade: bool
    flows_paid: bool


def _adjustments(run: _Run, book: ExposureBook) -> Adjustments:
    """One pass over the periods. A unit is a netting set, or a trade that stands alone."""
    times, scenarios, members, names = run.times, run.simulation.start(), units(book), counterparties(book)
    groups, paths = list(batches(book, members, scenarios, run.flows_paid)), scenarios.paths
    curves, spans = [run.credit[name] for name in names], np.diff(times)
    chances = np.array([one.defaults(times) for one in curves])
    weights = np.array([[one.lgd] for one in curves]) * chances
    own_weights = run.own.lgd * run.own.defaults(times) if run.own else np.zeros(spans.size)
    linked = {
        k: WrongWay(one.hazard_doubles_at, paths) for k, one in enumerate(curves) if one.hazard_doubles_at
    }
    losses, gains, profile = np.zeros((len(names), paths)), np.zeros(paths), np.zeros_like(weights)
    # By unit: CVA, DVA, CVA before collateral, that of new trades; and the integrals of `exposure_means`.
    sums, integrals = np.zeros((len(members), 4)), np.zeros((len(members), 4))
    added, trades = [np.zeros((batch.new.size, paths)) for batch in groups], np.zeros((len(book.trades), 2))
    for k, time in enumerate(((times[1:] + times[:-1]) / 2).tolist()):
        deflator, owed = scenarios.deflator(time), np.zeros_like(losses)
        tilts = _tilts(groups, linked, time, chances[:, k])
        for batch, extra in zip(groups, added, strict=True):
            now, weight, homes = batch.at(time), weights[batch.owners, k], batch.unit_of[batch.new]
            means = exposure_means(now.exposed, deflator)
            final, netted, existing = (
                (
                    means
                    if one is now.exposed and tilts is None
                    else exposure_means(_tilted(one, tilts, batch.owners), deflator)
                )[:, 1]
                for one in (now.exposed, now.netted, now.existing)
            )
            sums[batch.units] += np.column_stack(
                (weight * final, own_weights[k] * means[:, 3], weight * netted, weight * (final - existing))
            )
            integrals[batch.units] += spans[k] * means
            add_positive(owed, batch.owners, now.exposed)
            if run.own:
                gains -= own_weights[k] * deflator * np.minimum(now.exposed, 0.0).sum(axis=0)
            if homes.size:
                extra += (
                    weight[homes, None] * deflator * (now.added.clip(0.0) - now.existing[homes].clip(0.0))
                )
            if run.by_trade:
                shares = _by_trade(batch, now, time, deflator, tilts)
                trades[batch.trades] += weight[batch.unit_of, None] * shares
        owed *= deflator if tilts is None else deflator * tilts
        profile[:, k] = owed.mean(axis=1)
        losses += weights[:, k, None] * owed

    totals, errors, increments = np.zeros((len(names), 4)), pair_standard_error(losses).tolist(), []
    for batch, extra in zip(groups, added, strict=True):
        np.add.at(totals, batch.owners, sums[batch.units])
        _share_the_rest(batch, sums[:, 0], trades)
        integrals[batch.units, 0] /= batch.ends.clip(SAME_TIME)
        increments += [
            _increment(book, place, row) for place, row in zip(batch.trades[batch.new], extra, strict=True)
        ]
    return Adjustments(
        times,
        tuple(
            CounterpartyCva(name, cva, error, dva, bare, extra, row)
            for name, (cva, dva, bare, extra), error, row in zip(
                names, totals.tolist(), errors, profile, strict=True
            )
        ),
        tuple(
            SetCva(one.name, names[one.counterparty], cva, dva, bare, float(average))
            for one, (cva, dva, bare, _), average in zip(members, sums.tolist(), integrals[:, 0], strict=True)
            if one.name
        ),
        tuple(map(TradeCva, book.trades.id, *trades.T.tolist())) if run.by_trade else (),
        tuple(increments),
        losses.sum(axis=0),
        gains,
        float(integrals[:, 1].sum()),
        float(integrals[:, 3].sum()),
    )


def _increment(book: ExposureBook, place: int, losses: Floats) -> Increment:
    names = book.trades.id[place], book.trades.counterparty[place]
    return Increment(*names, float(losses.mean()), float(pair_standard_error(losses)))


def _part(task: tuple[_Run, ExposureBook]) -> Adjustments:
    """Under wrong-way risk a new trade moves the hazard rate too, so its increment takes a run of its own."""
    run, book = task
    found, trades = _adjustments(run, book), book.trades
    owners, increments = list(found.counterparties), {one.id: one for one in found.increments}

    def losses(rows: Ints) -> Floats:
        if not rows.size:
            return np.zeros_like(found.losses)
        own = replace(book, trades=trades.take(np.sort(rows)).with_columns(new=False))
        return _adjustments(replace(run, by_trade=False), own).losses

    for k, (name, rows) in enumerate(trades.counterparty.groups().items()):
        old, new = rows[~trades.new[rows]], rows[trades.new[rows]]
        if new.size and run.credit[name].hazard_doubles_at:
            before = losses(old)
            owners[k] = replace(owners[k], incremental=owners[k].cva - float(before.mean()))
            for place in new.tolist():
                increments[trades.id[place]] = _increment(book, place, losses(np.append(old, place)) - before)
    return replace(found, counterparties=tuple(owners), increments=tuple(increments.values()))


def _joined(pieces: Sequence[Adjustments]) -> Adjustments:
    return Adjustments(
        pieces[0].times,
        tuple(one for piece in pieces for one in piece.counterparties),
        tuple(one for piece in pieces for one in piece.netting_sets),
        tuple(one for piece in pieces for one in piece.trades),
        tuple(one for piece in pieces for one in piece.increments),
        np.sum([piece.losses for piece in pieces], axis=0),
        np.sum([piece.gains for piece in pieces], axis=0),
        sum(piece.lent for piece in pieces),
        sum(piece.borrowed for piece in pieces),
    )


def _run_all(book: ExposureBook, runs: Sequence[_Run], workers: Workers) -> list[Adjustments]:
    """The runs differ only in their model. All their parts go to the workers together."""
    first = runs[0]
    if any(run.simulation.real_world for run in runs):
        raise InputError("CVA is a price, and needs risk-neutral scenarios. Leave the real-world model out.")
    if missing := [name for name in counterparties(book) if name not in first.credit]:
        raise InputError(
            *(f"{name} has no credit curve. Give its spreads or default probabilities." for name in missing)
        )
    check_size(book, first.simulation.paths, first.times.size, False)
    books, found, pieces = parts(book, first.simulation.paths), [], []
    for piece in workers.run(_part, list(itertools.product(runs, books)), "CVA"):
        pieces.append(piece)
        if len(pieces) == len(books):
            found.append(_joined(pieces))
            pieces.clear()
    return found


def credit_adjustments(
    book: ExposureBook,
    simulation: MarketSimulation,
    times: Floats,
    credit: Mapping[str, CreditCurve],
    own: CreditCurve | None = None,
    *,
    by_trade: bool = False,
    flows_paid: bool = False,
    workers: Workers = IN_PROCESS,
) -> Adjustments:
    """Over the periods between `times`, which start today. `credit` goes by counterparty; `own` is ours."""
    return _run_all(book, [_Run(simulation, times, credit, own, by_trade, flows_paid)], workers)[0]


def cva_by_model(
    book: ExposureBook,
    simulations: Sequence[MarketSimulation],
    times: Floats,
    credit: Mapping[str, CreditCurve],
    flows_paid: bool,
    workers: Workers = IN_PROCESS,
) -> list[Adjustments]:
    """The CVA alone, with no DVA and no increments, in simulations that have the same number of paths."""
    whole = replace(book, trades=book.trades.with_columns(new=False))
    return _run_all(
        whole, [_Run(one, times, credit, None, False, flows_paid) for one in simulations], workers
    )
