"""From the loaded tables to every step of SA-CCR and of the reduced BA-CVA."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.labels import Labels
from xlratesuite.jobs.capital.inputs import Case
from xlratesuite.messages import Message
from xlratesuite.risk.capital.ba_cva import BaCva, Standing, ba_cva, effective_maturities
from xlratesuite.risk.capital.positions import Positions
from xlratesuite.risk.capital.products import positions_of, trade_sizes
from xlratesuite.risk.capital.saccr import Margin, Saccr, saccr
from xlratesuite.tables.cells.values import tidy


@dataclass(frozen=True, eq=False)
class Results:
    """Netting sets and counterparties stand in the order of their first trades."""

    case: Case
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

    @property
    def ead(self) -> Floats:
        """By counterparty."""
        return np.bincount(self.owners, self.saccr.shown.ead).astype(float)


def shift_faults(case: Case, positions: Positions, shift: float, option: str) -> list[Message]:
    """A message for each rate option that has no supervisory delta."""
    lacking, lowest = positions.lack_shift(shift), np.full(len(case.trades), np.inf)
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


def standing_faults(case: Case) -> list[Message]:
    """What keeps a counterparty that has derivatives from its risk weight."""
    found, standings = list[Message](), case.standings
    for name, rows in case.trades.counterparty.groups().items():
        if standings and tidy(name) in standings.faults:
            found += standings.faults[tidy(name)]
        elif not (standings and tidy(name) in standings.known):
            text = f"{name} is not in the credit table. Add it, with its sector and grade."
            found += case.trades.faults(rows[:1], "counterparty", text)
    return found


def positions(case: Case) -> Positions:
    return positions_of(case.trades, case.market, case.shares)


def measure(case: Case, held: Positions, shift: float) -> Results:
    """The case has derivatives, and no `shift_faults`."""
    trades = case.trades
    keys = Labels.of(
        (name, "" if name else own) for name, own in zip(trades.netting_set, trades.id, strict=True)
    )
    sets, values, deltas = keys.codes.astype(np.int64), case.valuer.values(trades), held.deltas(shift)
    found = saccr(held, deltas, sets, values, [case.margins.get(name, Margin()) for name, _ in keys.values])
    owners = Labels.of(trades.counterparty.take(np.unique(sets, return_index=True)[1]))
    standings = [case.standings.known.get(tidy(name)) if case.standings else None for name in owners.values]
    weights = np.array([one.risk_weight if one else np.nan for one in standings])
    maturities, places = effective_maturities(sets, *trade_sizes(trades, held)), owners.codes.astype(np.int64)
    return Results(
        case=case,
        values=values,
        sets=sets,
        positions=held,
        shift=shift,
        deltas=deltas,
        set_names=[name or own for name, own in keys.values],
        owners=places,
        maturities=maturities,
        counterparties=owners.values,
        standings=standings,
        saccr=found,
        cva=ba_cva(found.shown.ead, maturities, places, weights),
    )
