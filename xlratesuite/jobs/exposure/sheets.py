"""The sheets of exposure profiles: the whole book, then by counterparty, netting set and trade."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlratesuite.jobs.report import Chart, Figure, Sheet, Table
from xlratesuite.market.credit import CreditCurve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.credit_limits import LimitUse
from xlratesuite.risk.exposure.cva import Adjustments
from xlratesuite.risk.exposure.profiles import SCENARIO_TENORS, Exposure, Profiles
from xlratesuite.scenarios.simulation import Simulation
from xlratesuite.tables.cells.results import COUNT, PERCENT, TEXT, money, render

Columns = list[tuple[str, str, Any]]

MOST_ROWS = 100_000  # of a table of profiles
_CHARTED = 4
TO_THE_DAY = "0.000"  # years; with two decimals a date and its eve would read alike
_RATES = {f"rate_{name}": f"{name.upper()} rate" for name in SCENARIO_TENORS}
_MEASURES = {
    "ee": "EE",
    "discounted_ee": "Discounted EE",
    "pfe": "PFE",
    "ene": "Negative EE",
    "discounted_ene": "Discounted negative EE",
}
_RATES_NOTE = "The rates are the zero rates of the scenario that gives the PFE."


@dataclass(frozen=True, eq=False)
class Results:
    book: Book
    simulation: Simulation
    model: str
    level: float
    exposure: Exposure
    uses: Sequence[LimitUse]
    cva: Adjustments | None
    credit: Mapping[str, CreditCurve]
    has_dva: bool

    @property
    def money(self) -> str:
        """A format that suits amounts in units, thousands or millions."""
        return money(self.cva.cva) if self.cva and self.cva.cva else _money(self.exposure.total)


def _money(profiles: Profiles) -> str:
    return money(profiles["pfe"], profiles["ene"])


def _largest(profiles: Profiles) -> list[int]:
    """By peak PFE."""
    return np.argsort(-profiles["pfe"].max(axis=1), kind="stable").tolist()


def _measures(profiles: Profiles, rows: Any, dates: Any) -> Columns:
    return [
        ("Years", TO_THE_DAY, profiles.times[dates]),
        *((label, _money(profiles), profiles[name][rows, dates]) for name, label in _MEASURES.items()),
        *((label, PERCENT, profiles[name][rows, dates]) for name, label in _RATES.items()),
    ]


def _over_life(profiles: Profiles) -> Columns:
    pfe = profiles["pfe"]
    return [
        ("Value today", _money(profiles), profiles["value"][:, 0]),
        ("Exposure today", _money(profiles), profiles["ee"][:, 0]),
        ("Average EE", _money(profiles), profiles.average("ee")),
        ("Peak EE", _money(profiles), profiles["ee"].max(axis=1)),
        ("Peak PFE", _money(profiles), pfe.max(axis=1)),
        ("Years to the peak", TO_THE_DAY, profiles.times[pfe.argmax(axis=1)]),
    ]


def _long(profiles: Profiles, kind: str) -> Table:
    """Each one's dates to the end of its life; in a large book, only the largest ones'."""
    order = np.array(_largest(profiles), dtype=np.int64)
    alive = np.append(0.0, profiles.times[:-1]) < profiles.ends[order, None] - SAME_TIME
    kept = np.sort(np.arange(order.size)[np.cumsum(alive.sum(axis=1)) <= MOST_ROWS])
    rows, dates = np.nonzero(alive[kept])
    part = f" Only the {kept.size:,} largest of {order.size:,} are shown." if kept.size < order.size else ""
    columns = [
        (kind, TEXT, [profiles.names[row] for row in order[rows]]),
        *_measures(profiles, order[rows], dates),
    ]
    return Table.of_columns("Profiles", columns, f"Largest peak PFE first. {_RATES_NOTE}{part}")


def _stages(profiles: Profiles, row: int, measure: str, dates: slice = slice(None)) -> Columns:
    label = measure.upper()
    stages = {
        f"gross_{measure}": f"Gross {label}",
        f"netted_{measure}": f"Netted {label}",
        measure: f"{label} after collateral",
    }
    return [(title, _money(profiles), profiles[name][row, dates]) for name, title in stages.items()]


def _drawn(table: Table, labels: Sequence[str]) -> list[str]:
    """Those of the columns that hold a number."""
    return [label for label in labels if any(row[table.index(label)] is not None for row in table.rows)]


def _headline(results: Results) -> list[Figure]:
    total, cva, simulation = results.exposure.total, results.cva, results.simulation
    pfe, dva = total["pfe"][0], cva if results.has_dva else None
    breaches, new = [use.breach for use in results.uses], sum(trade.new for trade in results.book.trades)
    active, passive = breaches.count("active"), breaches.count("passive")
    return [
        Figure(
            "CVA",
            cva and cva.cva,
            results.money,
            f"Standard error {render(cva.error, results.money)}." if cva else "Fill in the credit table.",
        ),
        Figure(
            "DVA",
            dva and dva.dva,
            results.money,
            f"Standard error {render(dva.dva_error, results.money)}." if dva else "Set own_name.",
        ),
        Figure(
            "Incremental CVA",
            cva and sum(one.incremental for one in cva.counterparties),
            results.money,
            f"Of the trades marked new: {new:,}.",
        ),
        Figure(
            "Exposure today",
            total["ee"][0, 0],
            results.money,
            "After netting and collateral, as are the next two.",
        ),
        Figure(
            "Average EE",
            total.average("ee")[0],
            results.money,
            f"Expected exposure over the book's {total.ends[0]:.1f} years.",
        ),
        Figure(
            "Peak PFE",
            pfe.max(),
            results.money,
            f"At {results.level * 100:g}%, in {total.times[pfe.argmax()]:.2f} years; not discounted.",
        ),
        Figure(
            "Limit breaches",
            active + passive if breaches else None,
            COUNT,
            f"{active} active, {passive} passive." if breaches else "No limit is set.",
        ),
        Figure(
            "Trades",
            len(results.book.trades),
            COUNT,
            f"With {len(results.exposure.counterparties.names):,} counterparties.",
        ),
        Figure(
            "Paths",
            simulation.paths,
            COUNT,
            f"{'Real-world profiles. Prices by ' if simulation.real_world else ''}{results.model}.",
        ),
    ]


def summary(results: Results) -> Sheet:
    total, owners, cva = results.exposure.total, results.exposure.counterparties, results.cva
    ee, pfe, every = _stages(total, 0, "ee"), _stages(total, 0, "pfe"), slice(None)
    rest = [column for column in _measures(total, 0, every) if column[0] not in ("EE", "PFE")]
    profile = Table.of_columns(
        "Profile of the book",
        [rest[0], *ee, *pfe, *rest[1:]],
        f"Gross counts each trade alone. {_RATES_NOTE}",
    )
    use: dict[str, float] = {}
    for band in results.uses:
        use[band.counterparty] = np.fmax(use.get(band.counterparty, np.nan), band.use)
    provisions = [one.cva for one in cva.counterparties] if cva else [None] * len(owners.names)
    columns: Columns = [
        ("Counterparty", TEXT, owners.names),
        ("CVA", results.money, provisions),
        *_over_life(owners),
        ("Highest use of a limit", PERCENT, [use.get(name) for name in owners.names]),
    ]
    order = _largest(owners)
    table = Table.of_columns(
        "Counterparties", [(label, shown, [values[k] for k in order]) for label, shown, values in columns]
    )
    charts = [
        Chart(
            f"{name}: what netting and collateral take off",
            "line",
            profile,
            "Years",
            _drawn(profile, [one[0] for one in stages]),
        )
        for name, stages in (("Expected exposure", ee), (f"PFE at {results.level * 100:g}%", pfe))
    ]
    return Sheet("Exposure", "Counterparty exposure and CVA", _headline(results), charts, (table, profile))


def _one_counterparty(results: Results, rank: int, row: int) -> tuple[Table, Chart]:
    owners = results.exposure.counterparties
    name, dates = owners.names[row], slice(np.searchsorted(owners.times, owners.ends[row] - SAME_TIME) + 1)
    times, bands = owners.times[dates], [band for band in results.uses if band.counterparty == name]
    limits = [next((band.limit for band in bands if time <= band.end + SAME_TIME), None) for time in times]
    columns = [*_stages(owners, row, "pfe", dates), ("Limit", results.money, limits)]
    rates = [(label, PERCENT, owners[key][row, dates]) for key, label in _RATES.items()]
    table = Table.of_columns(
        f"PFE of counterparty {rank}", [("Years", TO_THE_DAY, times), *columns, *rates], name
    )
    return table, Chart(f"{name}: PFE", "line", table, "Years", _drawn(table, [one[0] for one in columns]))


def by_counterparty(results: Results) -> Sheet:
    owners, charts, tables = results.exposure.counterparties, [], []
    for rank, row in enumerate(_largest(owners)[:_CHARTED], 1):
        table, chart = _one_counterparty(results, rank, row)
        rates = _drawn(table, list(_RATES.values()))
        charts += [
            chart,
            Chart(f"{owners.names[row]}: zero rates behind the PFE", "line", table, "Years", rates),
        ]
        tables.append(table)
    note = f"Charts of the {len(tables)} with the largest peak PFE, then every profile."
    return Sheet(
        "By counterparty",
        "Exposure by counterparty",
        (),
        charts,
        (*tables, _long(owners, "Counterparty")),
        note,
    )


def by_netting_set(results: Results) -> Sheet:
    sets = results.exposure.netting_sets
    found = results.cva.netting_sets if results.cva else [None] * len(sets.names)
    columns: Columns = [
        ("Netting set", TEXT, sets.names),
        ("Counterparty", TEXT, sets.owners),
        *_over_life(sets),
        ("Peak PFE before collateral", results.money, sets["netted_pfe"].max(axis=1)),
        ("CVA", results.money, [one and one.cva for one in found]),
        ("CVA before collateral", results.money, [one and one.uncollateralised for one in found]),
        ("DVA", results.money, [one.dva if one and results.has_dva else None for one in found]),
    ]
    tables = (Table.of_columns("Netting sets", columns), _long(sets, "Netting set"))
    return Sheet(
        "By netting set",
        "Exposure by netting set",
        tables=tables,
        note="Trades outside any netting set are on the sheet By trade.",
    )


def by_trade(results: Results) -> Sheet:
    trades = results.exposure.trades
    if trades is None:
        return Sheet(
            "By trade", "Exposure by trade", [Figure("Trades shown", 0, COUNT, "Set by_trade to yes.")]
        )
    homes = {trade.id: trade.netting_set or None for trade in results.book.trades}
    found = results.cva.trades if results.cva else [None] * len(trades.names)
    columns: Columns = [
        ("Trade", TEXT, trades.names),
        ("Counterparty", TEXT, trades.owners),
        ("Netting set", TEXT, [homes[name] for name in trades.names]),
        *_over_life(trades),
        ("CVA alone", results.money, [one and one.alone for one in found]),
        ("CVA contribution", results.money, [one and one.contribution for one in found]),
    ]
    note = (
        "Each trade alone, with no netting and no collateral. Contributions add up to the CVA; "
        "a hedge's is negative."
    )
    return Sheet(
        "By trade",
        "Exposure by trade",
        tables=(Table.of_columns("Trades", columns), _long(trades, "Trade")),
        note=note,
    )
