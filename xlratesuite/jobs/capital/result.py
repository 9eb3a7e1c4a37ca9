"""Every step of SA-CCR and of the reduced BA-CVA. The formulas and the sheets are views of this result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.labels import Labels
from xlratesuite.jobs.capital.inputs import CapitalCase
from xlratesuite.messages import Message
from xlratesuite.risk.capital.ba_cva import BaCva, Standing, ba_cva, effective_maturities
from xlratesuite.risk.capital.positions import Positions
from xlratesuite.risk.capital.products import positions_of, trade_sizes
from xlratesuite.risk.capital.saccr import Margin, Saccr, saccr
from xlratesuite.tables.cells.values import tidy


@dataclass(frozen=True, eq=False)
class CapitalResult:
    """Netting sets and counterparties stand in the order of their first trades."""

    case: CapitalCase
    values: Floats  # by trade
    sets: Ints  # by trade: its place among the netting sets
    positions: Positions
    shift: float
    deltas: Floats  # by position
    set_names: Sequence[str]  # a trade that stands alone is a set, under its id
    owners: Ints  # by netting set: its place among the counterparties
    maturities: Floats  # by netting set
    counterparties: Sequence[str]
    standings: Sequence[Standing | None]  # by counterparty
    saccr: Saccr
    cva: BaCva

    def by_counterparty(self, by_netting_set: Floats) -> Floats:
        return np.bincount(self.owners, by_netting_set).astype(float)

    @property
    def total_ead(self) -> float:
        return float(self.saccr.shown.ead.sum())

    @property
    def warnings(self) -> list[Message]:
        """Those of the case, and the findings of any model that was calibrated to value its options."""
        models = self.case.valuer.models
        return [*self.case.warnings, *(models.findings if models else ())]


def shift_faults(case: CapitalCase, positions: Positions, shift: float, option: str) -> list[Message]:
    """A message for each rate option that has no supervisory delta."""
    lacking = positions.lack_shift(shift)
    lowest = np.full(len(case.trades), np.inf)
    np.minimum.at(lowest, positions.owner[lacking], np.minimum(positions.forward, positions.strike)[lacking])
    least = lowest.min(initial=0.0)
    return case.trades.faults(
        np.isfinite(lowest),
        "rate",
        lambda row: (
            f"{case.trades.id[row]} has a forward or a strike of {lowest[row]:.3%}, and its delta needs "
            f"both above 0. Set {option} above {abs(least):.3%}, as in {option}={abs(least) + 0.01:.2f}."
        ),
    )


def standing_faults(case: CapitalCase) -> list[Message]:
    """What keeps a counterparty that has derivatives from its risk weight."""
    faults: list[Message] = []
    standings = case.standings
    for name, rows in case.trades.counterparty.groups().items():
        if standings and tidy(name) in standings.faults:
            faults += standings.faults[tidy(name)]
        elif not (standings and tidy(name) in standings.known):
            text = f"{name} is not in the credit table. Add it, with its sector and grade."
            faults += case.trades.faults(rows[:1], "counterparty", text)
    return faults


def positions(case: CapitalCase) -> Positions:
    return positions_of(case.trades, case.market, case.shares)


def measure(case: CapitalCase, held: Positions, shift: float) -> CapitalResult:
    """The case has derivatives, and no `shift_faults`."""
    trades = case.trades
    # A trade outside any netting set is a set of its own.
    keys = Labels.of(
        (name, "" if name else trade) for name, trade in zip(trades.netting_set, trades.id, strict=True)
    )
    sets = keys.codes.astype(np.int64)
    values = case.valuer.values(trades)
    deltas = held.deltas(shift)
    margins = [case.margins.get(name, Margin()) for name, _ in keys.values]
    exposures = saccr(held, deltas, sets, values, margins)

    first_trades = np.unique(sets, return_index=True)[1]
    counterparties = Labels.of(trades.counterparty.take(first_trades))
    owners = counterparties.codes.astype(np.int64)
    known = case.standings.known if case.standings else {}
    standings = [known.get(tidy(name)) for name in counterparties.values]
    weights = np.array([standing.risk_weight if standing else np.nan for standing in standings])
    maturities = effective_maturities(sets, *trade_sizes(trades, held))
    return CapitalResult(
        case=case,
        values=values,
        sets=sets,
        positions=held,
        shift=shift,
        deltas=deltas,
        set_names=[name or trade for name, trade in keys.values],
        owners=owners,
        maturities=maturities,
        counterparties=counterparties.values,
        standings=standings,
        saccr=exposures,
        cva=ba_cva(exposures.shown.ead, maturities, owners, weights),
    )
