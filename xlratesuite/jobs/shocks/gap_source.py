"""The gaps that a gap VaR takes: the user's own table, else those of the positions."""

import numpy as np

from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.gaps import position_gaps_of
from xlratesuite.jobs.balance.options import CURRENCY
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.messages import Code, note
from xlratesuite.risk.gaps.schedule import GapLadder, GapSchedule
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.curves.curve import curve_currency
from xlratesuite.tables.gaps.schedule import gap_ladders


def _read(cells: Cells, inputs: Inputs) -> Read[GapSchedule]:
    read = inputs.reading(balance.POSITIONS)
    told = note(Code.ASSUMED, "There is no table of gaps, so the gap VaR takes those of the positions.")
    gaps = position_gaps_of(read.value)
    return Read(gaps.schedule, read.how, (told, *gaps.warnings, *read.warnings), read.ledger)


_OWN_GAPS = Input(balance.POSITIONS.name, balance.POSITIONS.help, _read)
FROM_POSITIONS = (_OWN_GAPS, balance.MARKET, *balance.WITH_POSITIONS)


def _from_positions(inputs: Inputs) -> bool:
    return not inputs.has(shared.GAPS) and inputs.has(balance.POSITIONS)


def gaps_of(inputs: Inputs) -> GapSchedule:
    return inputs[_OWN_GAPS if _from_positions(inputs) else shared.GAPS]


def gaps_currency(inputs: Inputs) -> str | None:
    """That of the positions; else as set; else that of the curve, where a market table names it."""
    if _from_positions(inputs):
        return inputs[balance.POSITIONS].currency
    return inputs.options[CURRENCY] or curve_currency(inputs.cells(shared.CURVE), inputs.options)


def _reaching(curve: Curve, end: float) -> Curve:
    """The positions lie within their curves, but a gap's last tenor is rounded to a whole year."""
    times = np.append(curve.times, end)
    return curve if curve.covers(end) else Curve(times, curve.zero_rate(times))


def ladders_of(inputs: Inputs) -> tuple[GapLadder, GapLadder]:
    if not _from_positions(inputs):
        return shared.ladders_of(inputs)
    gaps = gaps_of(inputs)
    curve = inputs[balance.POSITIONS].market.discounting()
    real = inputs[shared.REAL_CURVE] if gaps.inflation.any() else curve
    end = gaps.tenors[-1]
    cells = inputs.named(balance.POSITIONS)
    return gap_ladders(cells, gaps, _reaching(curve, end), _reaching(real, end), inputs.options)
