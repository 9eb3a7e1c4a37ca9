"""Exposure profiles by trade, netting set and counterparty, and of the whole book."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_EXPOSURE_VALUES
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.kernels import add_positive, exposure_means, first_near
from xlratesuite.risk.exposure.netting import batches, counterparties, units
from xlratesuite.risk.exposure.workers import IN_PROCESS, Workers, parts
from xlratesuite.scenarios.simulation import MarketSimulation, Scenarios
from xlratesuite.stats.quantiles import quantile_index

SCENARIO_TENORS = {"3m": 0.25, "2y": 2.0, "10y": 10.0}
MEASURES = (
    *("ee", "discounted_ee", "ene", "discounted_ene", "pfe"),
    *(f"rate_{name}" for name in SCENARIO_TENORS),  # zero rates on the path that gives the PFE
    "value",  # the mean, before collateral
)
# Without collateral, without netting either, and without the new trades.
STAGES = ("netted", "gross", "existing")
_ALL = (*MEASURES, *(f"{stage}_{name}" for stage in STAGES for name in ("ee", "pfe")))
_VALUE = _ALL.index("value")


def first_peak(values: Floats) -> Ints:
    """Where each row first comes to its highest value, rounding apart."""
    return (values >= values.max(axis=-1, keepdims=True) * (1 - 1e-9)).argmax(axis=-1)


@dataclass(frozen=True, eq=False)
class Profiles:
    """`profiles["pfe"]` is names x times. A measure that was not computed is NaN. `ene` is positive."""

    times: Floats
    names: tuple[str, ...]
    owners: tuple[str, ...]  # the counterparties
    ends: Floats
    data: Floats

    def __getitem__(self, measure: str) -> Floats:
        return self.data[:, :, _ALL.index(measure)]

    def average(self, measure: str) -> Floats:
        """The mean over each one's life: linear between the dates, and level from the last one in it."""
        spans = np.clip(self.ends[:, None] - self.times[:-1], 0.0, np.diff(self.times))
        values = self[measure]
        later = np.where(self.times[1:] < self.ends[:, None] - SAME_TIME, values[:, 1:], values[:, :-1])
        return ((values[:, :-1] + later) / 2 * spans).sum(axis=1) / spans.sum(axis=1).clip(SAME_TIME)

    @classmethod
    def join(cls, pieces: Sequence["Profiles"]) -> "Profiles":
        return cls(
            pieces[0].times,
            tuple(name for one in pieces for name in one.names),
            tuple(name for one in pieces for name in one.owners),
            np.concatenate([one.ends for one in pieces]),
            np.concatenate([one.data for one in pieces]),
        )


@dataclass(frozen=True, eq=False)
class Exposure:
    """A counterparty's exposure adds up those of its netting sets and lone trades, path by path."""

    total: Profiles
    counterparties: Profiles
    netting_sets: Profiles
    trades: Profiles | None  # each on its own, with no collateral


class _Date:
    """Turns rows of values on one date into measures."""

    def __init__(self, scenarios: Scenarios, time: float, level: float) -> None:
        tenors = np.array(list(SCENARIO_TENORS.values()))
        self.deflator, self._rank = scenarios.deflator(time), quantile_index(scenarios.paths, level)
        self._rates = scenarios.home.zero_rates(time, tenors).T

    def measures(self, values: Floats) -> Floats:
        """MEASURES, but for the last."""
        pfe = np.maximum(np.partition(values, self._rank, axis=1)[:, self._rank], 0.0)
        rates = np.where(pfe[:, None] > 0, self._rates[first_near(values, pfe)], np.nan)
        return np.column_stack((exposure_means(values, self.deflator), pfe, rates))

    def stage(self, values: Floats) -> Floats:
        pfe = np.maximum(np.partition(values, self._rank, axis=1)[:, self._rank], 0.0)
        return np.column_stack((exposure_means(values, self.deflator)[:, 0], pfe))

    def of_sums(self, sums: Floats, additive: Floats, by_trade: bool) -> Floats:
        """From the positive exposures, final and then by STAGES, and the measures that simply add up."""
        row = np.column_stack((self.measures(sums[0]), additive[:, _VALUE], *map(self.stage, sums[1:])))
        row[:, 2:4] = additive[:, 2:4]
        if not by_trade:
            row[:, _stage("gross")] = np.nan
        return row


def _stage(name: str) -> slice:
    return slice(_ALL.index(f"{name}_ee"), _ALL.index(f"{name}_pfe") + 1)


def _part(
    simulation: MarketSimulation,
    times: Floats,
    level: float,
    by_trade: bool,
    flows_paid: bool,
    book: ExposureBook,
) -> tuple[Profiles, Profiles, Profiles, Floats]:
    """A part's profiles, and its exposures added up: dates x (final, then STAGES) x paths."""
    scenarios, members, names = simulation.start(), units(book), counterparties(book)
    groups = list(batches(book, members, scenarios, flows_paid))
    named = np.array([bool(unit.name) for unit in members])
    set_rows = np.cumsum(named) - 1
    owners = np.zeros((len(names), times.size, len(_ALL)))
    sets = np.full((named.sum(), times.size, len(_ALL)), np.nan)
    trades = np.full((len(book.trades) * by_trade, times.size, len(MEASURES)), np.nan)
    totals = np.zeros((times.size, 1 + len(STAGES), scenarios.paths))
    for k, time in enumerate(times.tolist()):
        date, sums = _Date(scenarios, time, level), np.zeros((1 + len(STAGES), len(names), scenarios.paths))
        for batch in groups:
            now, own = batch.at(time), named[batch.units]
            for stage, values in ((0, now.exposed), (1, now.netted), (3, now.existing)):
                add_positive(sums[stage], batch.owners, values)
            mean, rows = now.netted.mean(axis=1), set_rows[batch.units[own]]
            np.add.at(owners[:, k, :4], batch.owners, exposure_means(now.exposed, date.deflator))
            np.add.at(owners[:, k, _VALUE], batch.owners, mean)
            sets[rows, k, : _stage("netted").stop] = np.column_stack(
                (date.measures(now.exposed[own]), mean[own], date.stage(now.netted[own]))
            )
            for block, values in batch.cube.by_trade(time, time) if by_trade else ():
                measures = date.measures(values)
                trades[batch.trades[block], k] = np.column_stack((measures, measures[:, 0] - measures[:, 2]))
                add_positive(sums[2], batch.owners[batch.unit_of[block]], values)
        owners[:, k], totals[k] = date.of_sums(sums, owners[:, k], by_trade), sums.sum(axis=1)

    ends, unit_ends, owner_ends = np.zeros(len(book.trades)), np.zeros(len(members)), np.zeros(len(names))
    for batch in groups:
        ends[batch.trades], unit_ends[batch.units] = batch.cube.ends, batch.ends
        np.maximum.at(owner_ends, batch.owners, batch.ends)
    listed, real = book.trades.take(slice(len(trades))), [unit for unit in members if unit.name]
    return (
        Profiles(times, tuple(names), tuple(names), owner_ends, owners),
        Profiles(
            times,
            tuple(one.name for one in real),
            tuple(names[one.counterparty] for one in real),
            unit_ends[named],
            sets,
        ),
        Profiles(
            times,
            tuple(listed.id),
            tuple(listed.counterparty),
            ends[: len(trades)],
            trades,
        ),
        totals,
    )


def check_size(book: ExposureBook, paths: int, dates: int, by_trade: bool) -> None:
    """Refuse a run whose results alone would not fit in memory."""
    if dates * paths > MAX_EXPOSURE_VALUES:
        raise InputError(
            f"{dates:,} dates x {paths:,} paths is past the limit of {MAX_EXPOSURE_VALUES:,}. "
            "Give a longer step, or fewer paths."
        )
    if by_trade and dates * len(book.trades) > MAX_EXPOSURE_VALUES / 2:
        raise InputError(
            f"{dates:,} dates x {len(book.trades):,} trades is past the limit of "
            f"{MAX_EXPOSURE_VALUES // 2:,}. "
            "Give a longer step, or set by_trade to no."
        )


def exposure_profiles(
    book: ExposureBook,
    simulation: MarketSimulation,
    times: Floats,
    *,
    level: float = 0.99,
    by_trade: bool = False,
    flows_paid: bool = False,
    workers: Workers = IN_PROCESS,
) -> Exposure:
    """Exposure at increasing times, just after the payments due then.

    `by_trade` also values each trade alone, which the gross exposure needs. A margin call leaves out what
    falls due before the close-out; with `flows_paid` it does not, and a payment of ours leaves a spike.
    """
    check_size(book, simulation.paths, times.size, by_trade)
    work = partial(_part, simulation, times, level, by_trade, flows_paid)
    pieces, sums = [], np.zeros((times.size, 1 + len(STAGES), simulation.paths))
    for *profiles, totals in workers.run(work, parts(book, simulation.paths), "Exposure"):
        pieces.append(profiles)
        sums += totals
    owners, sets, trades = map(Profiles.join, zip(*pieces, strict=True))
    scenarios, additive = simulation.start(), owners.data.sum(axis=0, keepdims=True)
    rows = [
        _Date(scenarios, time, level).of_sums(sums[k, :, None], additive[:, k], by_trade)
        for k, time in enumerate(times.tolist())
    ]
    total = Profiles(times, ("All",), ("All",), owners.ends.max(keepdims=True), np.stack(rows, axis=1))
    return Exposure(total, owners, sets, trades if by_trade else None)
