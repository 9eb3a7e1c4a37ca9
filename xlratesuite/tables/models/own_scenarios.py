"""The user's own scenarios, a row a point."""

from collections.abc import Collection

import numpy as np

from xlratesuite.errors import Problems, listing
from xlratesuite.market.curve import LinearMove
from xlratesuite.market.market import UNNAMED
from xlratesuite.scenarios.own import OwnScenario
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.parsers import text, years
from xlratesuite.tables.cells.rows import read_rows
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.trades.words import currency_code

OWN_SCENARIOS_HELP = (
    "Optional: your own shocks to zero rates, under scenario, tenor, shock and perhaps currency."
)
MOST_SCENARIOS = 50
_COLUMNS = {
    "scenario": ("name",),
    "currency": ("ccy", "devise"),
    "tenor": ("maturity", "term"),
    "shock": ("shift", "move", "choc"),
}


def read_own_scenarios(cells: Cells, taken: Collection[str] = ()) -> Read[tuple[OwnScenario, ...]]:
    """`taken` are the names that the results use already. Names match whatever their case."""
    rows, warnings = read_rows(cells, _COLUMNS, ("scenario", "tenor", "shock"))
    points: dict[str, dict[str, dict[float, float]]] = {}
    spellings: dict[str, str] = {}
    problems = Problems()
    tenor = years()
    for row in rows:
        with problems.gather():
            name = row.need("scenario", text, "")
            currency = row.get("currency", currency_code, UNNAMED)
            time = row.need("tenor", tenor, 1.0)
            shock = row.rate("shock") or 0.0
            row.require("shock")
            if normalise(name) in taken:
                row.note("scenario", f"the results use the name {name} already. Give another.")
            row.check()
            spelling = spellings.setdefault(name.casefold(), name)
            shocks = points.setdefault(spelling, {}).setdefault(currency, {})
            if shocks.setdefault(time, shock) != shock:
                raise row.error("tenor", "this scenario has another shock at this tenor. Keep one.")
    if len(points) > MOST_SCENARIOS:
        problems.add(cells.table_error(f"has {len(points)} scenarios. Give at most {MOST_SCENARIOS}."))
    problems.raise_any()
    scenarios = tuple(
        OwnScenario(
            name, {ccy: LinearMove(*np.array(sorted(shocks.items())).T) for ccy, shocks in moves.items()}
        )
        for name, moves in points.items()
    )
    largest = max(
        (np.abs(move.shifts).max() for scenario in scenarios for move in scenario.moves.values()), default=0
    )
    return Read(scenarios, f"{listing(list(points))}; shocks of up to {1e4 * largest:,.4g} bp", warnings)
