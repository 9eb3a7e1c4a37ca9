"""Reading curves and histories."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlratesuite.jobs.answers import TableAnswer
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.messages import Code
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY
from xlratesuite.tables.curves.curve import read_curve
from xlratesuite.tables.curves.options import CURVE_HEADER, CURVE_HELP, ONE_CURVE_OPTIONS
from xlratesuite.tables.histories.choice import SERIES
from xlratesuite.tables.histories.history import HISTORY_HELP, HISTORY_OPTIONS, read_history

CURVE: Input[Curve] = Input(
    "curve",
    CURVE_HELP,
    lambda cells, inputs: read_curve(cells, inputs.options, series=inputs.options[SERIES]),
)
HISTORY: Input[History] = Input(
    "history", HISTORY_HELP, lambda cells, inputs: read_history(cells, inputs.options)
)


@dataclass(frozen=True)
class CurveAnswer(TableAnswer):
    """Where a column `was_picked` for the user, or there is a warning, it says how the curve was read."""

    was_picked: bool = False

    @property
    def _tells_its_reading(self) -> bool:
        return self.was_picked or bool(self.warnings)

    @property
    def remarks(self) -> dict[str, str]:
        if not self._tells_its_reading:
            return super().remarks
        return {"curve_read_as": self.readings[CURVE.name], **super().remarks}

    @property
    def frame_width(self) -> int:
        """Released programs find the reading in the name of a fourth column."""
        return len(self._rows()[0])

    def _rows(self) -> Sequence[Sequence[Any]]:
        header = list(self.header)
        if self._tells_its_reading:
            header.append(" ".join((f"Read as {self.readings[CURVE.name]}.", *self.warnings)))
        return [header, *self.body]


@worksheet_function(
    inputs=(CURVE,),
    options=(*ONE_CURVE_OPTIONS, FIXED_FREQUENCY, SERIES),
    example=Example(([["1Y", 3.0], ["2Y", 3.0]], "curve_type=par"), math.log(1.03), at=(2, 1)),
)
def CURVE_READ(inputs: Inputs) -> CurveAnswer:
    """A curve as every other function reads it: years, continuous zero rates and discount factors.

    Where a column was chosen for you, or there is a warning, a fourth header cell says so.
    """
    read = inputs.reading(CURVE)
    curve = read.value
    rows = list(zip(curve.times, curve.rates, curve.discount(curve.times), strict=True))
    return CurveAnswer(CURVE_HEADER, rows, read.was_picked, warnings=read.warnings)


@worksheet_function(
    inputs=(HISTORY,),
    options=HISTORY_OPTIONS,
    example=Example(([["date", "10Y (%)"], ["2024-01-03", 2.5], ["2024-01-02", 2.4]],), 0.024, at=(1, 1)),
)
def HISTORY_READ(inputs: Inputs) -> TableAnswer:
    """A history as every other function reads it: oldest first, in decimals, blank for no quote.

    One more header cell names any column that was left out, and any doubtful value.
    """
    history = inputs[HISTORY]
    days = zip(history.dates.tolist(), history.values.tolist(), strict=True)
    printed = [warning for warning in inputs.warnings if warning.code != Code.REPEATED_DATES]
    return TableAnswer(("date", *history.names), [[date, *values] for date, values in days], warnings=printed)
