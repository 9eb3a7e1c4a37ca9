"""From trades' future values to exposures: netting, then collateral. A break ends a trade in the cube."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.labels import Labels
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.collateral import Accounts, Collateral
from xlratesuite.risk.exposure.cube import SLICE_VALUES, Cube
from xlratesuite.risk.exposure.flows import Discounter, discounters
from xlratesuite.scenarios.simulation import Scenarios

_ROUNDING = 1e-13  # of the notionals that are netted


@dataclass(frozen=True)
class Unit:
    """What is closed out as one amount: a netting set, or a trade outside any, which has no name."""

    name: str
    counterparty: int
    trades: list[int]
    collateral: Collateral | None


def counterparties(book: ExposureBook) -> list[str]:
    return book.trades.counterparty.distinct()


def units(book: ExposureBook) -> list[Unit]:
    owners = {name: place for place, name in enumerate(counterparties(book))}
    found: dict[str | int, Unit] = {}
    for place, (owner, name) in enumerate(
        zip(book.trades.counterparty, book.trades.netting_set, strict=True)
    ):
        key = name or place
        if key not in found:
            found[key] = Unit(name, owners[owner], [], book.collateral.get(name))
        found[key].trades.append(place)
    return list(found.values())


@dataclass(frozen=True, eq=False)
class Slice:
    """A batch on one date. Arrays are rows x paths; a positive amount is owed to us.

    `netted` is before collateral and `exposed` after it; `existing` leaves out the new trades, and `added`
    has a row for each new trade: its unit with that one alone put back. The last call was on the values at
    `call_time` of what is paid after `call_after`. `covered()` is the share of them that it asked for.
    """

    netted: Floats
    exposed: Floats
    existing: Floats
    added: Floats
    call_time: float = 0.0
    call_after: float = 0.0
    covered: Callable[[], Floats] | None = None


class Batch:
    """Units that share a margin period of risk, and so are valued on the same dates."""

    def __init__(
        self,
        book: ExposureBook,
        members: Sequence[Unit],
        places: list[int],
        curves: Mapping[str, Discounter],
        flows_paid: bool,
    ) -> None:
        self.units = np.array(places)  # among the book's
        self.owners = np.array([unit.counterparty for unit in members])
        self.trades = np.array([place for unit in members for place in unit.trades])
        self.unit_of = np.repeat(np.arange(len(members)), [len(unit.trades) for unit in members])
        own = book.take(self.trades)
        self.cube, self.new = Cube(own, curves), np.flatnonzero(own.trades.new)
        self._scenarios = curves[book.market.currency].scenarios
        self._rows, self._flows_paid = self.unit_of.copy(), flows_paid
        self._rows[self.new] = len(members) + np.arange(self.new.size)

        sizes = np.nan_to_num(
            np.fmax(np.abs(own.trades.amount), np.abs(own.trades.quantity * own.trades.strike))
        )
        self._noise = _ROUNDING * self._views(
            np.bincount(self._rows, sizes, len(members) + self.new.size).astype(float)
        )
        ends = np.zeros(len(members) + self.new.size)
        np.maximum.at(ends, self._rows, self.cube.ends)
        self._ends = self._views(ends, np.maximum)
        self.ends = self._ends[: len(members)]
        terms = [unit.collateral for unit in members if unit.collateral]
        self._lag, self._accounts = 0.0, None
        if terms:
            self._lag = terms[0].lag
            terms = [*terms, *terms, *(terms[k] for k in self.unit_of[self.new])] if self.new.size else terms
            self._accounts, self._currencies = Accounts(terms), Labels.of(one.currency for one in terms)
            self._accounts.call(self._values(0.0, 0.0) / self._posted_fx(0.0), today=True)

    def _posted_fx(self, time: float) -> Floats | float:
        """What a unit of each account's currency is worth in the reporting one."""
        if set(self._currencies.values) <= {"", self._scenarios.model.home}:
            return 1.0
        rates = np.array([self._scenarios.fx(currency, time) for currency in self._currencies.values])
        return rates if len(rates) == 1 else rates[self._currencies.codes]

    def _views(self, rows: Floats, add: np.ufunc = np.add) -> Floats:
        """The units; then, if there are new trades, the units without them, and with each in turn."""
        if not self.new.size:
            return rows
        existing, new = rows[: self.units.size], rows[self.units.size :]
        whole, homes = existing.copy(), self.unit_of[self.new]
        for home, row in zip(homes, new, strict=True):
            whole[home] = add(whole[home], row)
        return np.concatenate((whole, existing, add(existing[homes], new)))

    def _values(self, time: float, after: float) -> Floats:
        values = self.cube.netted(time, after, self._rows)
        if not np.isfinite(values).all():
            raise InputError(
                f"Some values are not finite after {time:.1f} years. "
                "Check the volatilities' units and the notionals."
            )
        values = self._views(values)
        # Trades that offset each other leave rounding, which must not pass for an exposure.
        values[np.abs(values) < self._noise[:, None]] = 0.0
        return values

    def _covered(self, accounts: Accounts, asked: Floats, growth: Floats | float) -> Floats:
        return (accounts.required(asked) * growth / np.where(asked == 0, 1.0, asked))[: self.units.size]

    def at(self, time: float) -> Slice:
        """Dates must come in increasing order, since a margin call depends on the one before."""
        count = self.units.size
        netted = exposed = self._values(time, time)
        call_time, covered = max(time - self._lag, 0.0), None
        call_after = call_time if self._flows_paid else time
        if self._accounts:
            called = self._values(call_time, call_after) if call_time < time else netted
            then, now = self._posted_fx(call_time), self._posted_fx(time)
            asked = called / then
            held = self._accounts.call(asked, today=call_time < SAME_TIME) * now
            exposed = (netted - held) * (self._ends > call_after + SAME_TIME)[:, None]
            covered = partial(self._covered, self._accounts, asked, now / then)
        final = exposed[:count]
        existing = exposed[count : 2 * count] if self.new.size else final
        bare = netted[:count] if self._accounts else final
        return Slice(bare, final, existing, exposed[2 * count :], call_time, call_after, covered)


def batches(
    book: ExposureBook, members: Sequence[Unit], scenarios: Scenarios, flows_paid: bool
) -> Iterator[Batch]:
    by_lag: dict[float | None, list[int]] = {}
    for place, unit in enumerate(members):
        by_lag.setdefault(unit.collateral.lag if unit.collateral else None, []).append(place)
    curves, most = discounters(scenarios), max(SLICE_VALUES // scenarios.paths, 1)
    for places in by_lag.values():
        for first in range(0, len(places), most):
            own = places[first : first + most]
            yield Batch(book, [members[place] for place in own], own, curves, flows_paid)
