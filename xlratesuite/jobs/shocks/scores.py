"""How a backtest's forecasts score, as one table for series and for books."""

from collections.abc import Sequence

from xlratesuite.jobs.report import Column, Table
from xlratesuite.models.shocks.backtest import BacktestTrack
from xlratesuite.tables.cells.results import COUNT, NUMBER

REJECTED = 0.05


def scores(
    title: str, tracks: Sequence[BacktestTrack], level: float, unit: str, scale: float, amount: str
) -> Table:
    """`scale` takes a track's moves to the `unit` that the labels name, shown in the format `amount`."""
    rows = [
        [
            *(track.variant, track.horizon, track.moves.size, track.separate_years),
            (1 - level) * track.moves.size,
            *(track.breaches(side) for side in ("fall", "rise")),
            *(track.p_value(side, level) for side in ("fall", "rise")),
            scale * track.half_width,
            scale * track.pinball(level),
        ]
        for track in tracks
    ]
    columns = [
        Column("Forecast"),
        *(Column(label, COUNT) for label in ("Horizon (days)", "Periods", "Separate years")),
        Column("Expected on each side", NUMBER),
        *(Column(f"Breaches {side}", COUNT) for side in ("below", "above")),
        *(Column(f"p-value {side}", "0.000") for side in ("below", "above")),
        *(Column(f"{label}{unit}", amount) for label in ("Mean half-width", "Pinball loss")),
    ]
    note = (
        "A lower pinball loss is better: it charges for width, and more for breaches. Overlapping periods "
        "breach together, so judge by the separate years and by the p-values, which allow for that."
    )
    return Table(title, columns, rows, note)
