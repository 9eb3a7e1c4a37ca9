"""The sheets of exposure profiles: the whole book, then by counterparty, netting set and trade."""

from typing import Any

import numpy as np

from xlratesuite.jobs.exposure.results import MOST_ROWS, Columns, Results, largest, profile_money, standing
from xlratesuite.jobs.report import Column, Figure, Sheet, Table
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, scale_label
from xlratesuite.risk.exposure.profiles import SCENARIO_TENORS, Profiles, first_peak
from xlratesuite.tables.cells.results import COUNT, PERCENT, PRECISE, RATIO, TEXT, render

_CHARTED = 4
_RATES = {f"rate_{name}": f"{name.upper()} rate" for name in SCENARIO_TENORS}
_MEASURES = {
    "ee": "EE",
    "discounted_ee": "Discounted EE",
    "pfe": "PFE",
    "ene": "Negative EE",
    "discounted_ene": "Discounted negative EE",
}
_RATES_NOTE = "The rates are the reporting currency's zero rates in the scenario that gives the PFE."


def _measures(profiles: Profiles, rows: Any, dates: Any) -> Columns:
    amount = profile_money(profiles)
    return [
        *((label, amount, profiles[name][rows, dates]) for name, label in _MEASURES.items()),
        *((label, PERCENT, profiles[name][rows, dates]) for name, label in _RATES.items()),
    ]


def _over_life(results: Results, profiles: Profiles) -> Columns:
    pfe, amount = profiles["pfe"], profile_money(profiles)
    return [
        ("Value today", amount, profiles["value"][:, 0]),
        ("Exposure today", amount, profiles["ee"][:, 0]),
        ("Average EE", amount, profiles.average("ee")),
        ("Peak EE", amount, profiles["ee"].max(axis=1)),
        ("Peak PFE", amount, pfe.max(axis=1)),
        *results.when(profiles.times[first_peak(pfe)], "Years to the peak", "Date of the peak"),
    ]


def _long(results: Results, profiles: Profiles, kind: str) -> Table:
    """Each one's dates to the end of its life; in a large book, only the largest ones'."""
    order = np.array(largest(profiles), dtype=np.int64)
    alive = np.append(0.0, profiles.times[:-1]) < profiles.ends[order, None] - SAME_TIME
    kept = np.sort(np.arange(order.size)[np.cumsum(alive.sum(axis=1)) <= MOST_ROWS])
    rows, dates = np.nonzero(alive[kept])
    part = f" Only the {kept.size:,} largest of {order.size:,} are shown." if kept.size < order.size else ""
    columns = [
        (kind, TEXT, [profiles.names[row] for row in order[rows]]),
        *results.when(profiles.times[dates]),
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
    return [(title, profile_money(profiles), profiles[name][row, dates]) for name, title in stages.items()]


def _published_peak(results: Results) -> list[Figure]:
    if results.published is None:
        return []
    note = "The history's own model, without the long-run floor."
    return [Figure("Peak PFE, published model", results.published["pfe"].max(), results.money, note)]


def _model_words(results: Results) -> str:
    models = results.case.models
    if len(models.fitted) > 1:
        return f"G2++ in each currency: see the table Models. {models.sharing}".rstrip(". ")
    (fit,) = models.fitted.values()
    values = [
        f"{name} {value:.4g}" for name, value in zip(PARAMETER_NAMES, fit.params.constants, strict=True)
    ]
    values += [f"{scale_label(expiry)} {scale:.4g}" for expiry, scale in fit.params.scales]
    return f"G2++ {fit.source}: {', '.join(values)}"


def _models(results: Results) -> Table:
    model, rows = results.simulation.model, []
    for currency, fit in results.case.models.fitted.items():
        loadings, foreign = model.fx_loadings(currency, model.home), currency != model.home
        rate = (
            results.case.book.market.fx(model.home, currency),
            np.sqrt(loadings @ model.matrix @ loadings),
        )
        scales = "".join(f"; {scale_label(expiry)} {scale:.4g}" for expiry, scale in fit.params.scales)
        rows.append(
            (
                currency or None,
                *fit.params.constants,
                *(rate if foreign else (None, None)),
                fit.source + scales,
            )
        )
    columns = (
        *(Column("Currency"), *(Column(name, PRECISE) for name in PARAMETER_NAMES)),
        *(Column("Spot", RATIO), Column("FX volatility", PERCENT), Column("Source")),
    )
    return Table("Models", columns, rows, "Spot is the price of one unit of the reporting currency.")


def headline(results: Results) -> list[Figure]:
    total, cva, simulation = results.exposure.total, results.cva, results.simulation
    pfe, dva = total["pfe"][0], cva if results.case.own else None
    breaches, new = [use.breach for use in results.uses], int(results.case.book.trades.new.sum())
    peak_time = float(total.times[first_peak(pfe)])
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
            f"At {results.level * 100:g}%, {results.on(peak_time)}; not discounted.",
        ),
        *_published_peak(results),
        Figure(
            "Limit breaches",
            active + passive if breaches else None,
            COUNT,
            f"{active} active, {passive} passive." if breaches else "No limit is set.",
        ),
        Figure(
            "Trades",
            len(results.case.book.trades),
            COUNT,
            f"With {len(results.exposure.counterparties.names):,} counterparties.",
        ),
        Figure(
            "Paths",
            simulation.paths,
            COUNT,
            f"{'Real-world profiles. Prices by ' if simulation.real_world else ''}{_model_words(results)}.",
        ),
    ]


def book_profile(results: Results) -> Table:
    total, every = results.exposure.total, slice(None)
    rest = [column for column in _measures(total, 0, every) if column[0] not in ("EE", "PFE")]
    if results.published:
        rest.append(("PFE, published model", profile_money(total), results.published["pfe"][0]))
    return Table.of_columns(
        "Profile of the book",
        [*results.when(total.times), *_stages(total, 0, "ee"), *_stages(total, 0, "pfe"), *rest],
        f"Gross counts each trade alone. {_RATES_NOTE}",
    )


def summary(results: Results) -> Sheet:
    owners, cva, profile = results.exposure.counterparties, results.cva, book_profile(results)
    use: dict[str, float] = {}
    for band in results.uses:
        use[band.counterparty] = np.fmax(use.get(band.counterparty, np.nan), band.use)
    provisions = [one.cva for one in cva.counterparties] if cva else [None] * len(owners.names)
    worst = results.worst_uses()
    columns: Columns = [
        ("Counterparty", TEXT, owners.names),
        ("CVA", results.money, provisions),
        *_over_life(results, owners),
        ("Highest use of a limit", PERCENT, [use.get(name) for name in owners.names]),
        ("Status", TEXT, [standing(worst.get(name)) for name in owners.names]),
    ]
    order = largest(owners)
    table = Table.of_columns(
        "Counterparties", [(label, shown, [values[k] for k in order]) for label, shown, values in columns]
    )
    charts = [
        results.line_chart(
            f"{name}: what netting and collateral take off",
            profile,
            [one[0] for one in _stages(owners, 0, measure)],
        )
        for name, measure in (("Expected exposure", "ee"), (f"PFE at {results.level * 100:g}%", "pfe"))
    ]
    tables = table, profile, _models(results)
    return Sheet("Exposure", "Counterparty exposure and CVA", headline(results), charts, tables)


def counterparty_table(results: Results, row: int, title: str = "PFE and limit") -> Table:
    owners = results.exposure.counterparties
    name, dates = owners.names[row], slice(np.searchsorted(owners.times, owners.ends[row] - SAME_TIME) + 1)
    times, bands = owners.times[dates], [band for band in results.uses if band.counterparty == name]
    limits = [next((band.limit for band in bands if time <= band.end + SAME_TIME), None) for time in times]
    columns = [*results.when(times), *_stages(owners, row, "pfe", dates), ("Limit", results.money, limits)]
    rates = [(label, PERCENT, owners[key][row, dates]) for key, label in _RATES.items()]
    return Table.of_columns(title, [*columns, *rates], name)


def by_counterparty(results: Results) -> Sheet:
    owners, charts, tables = results.exposure.counterparties, [], []
    drawn = [*(column[0] for column in _stages(owners, 0, "pfe")), "Limit"]
    for rank, row in enumerate(largest(owners)[:_CHARTED], 1):
        table = counterparty_table(results, row, f"PFE of counterparty {rank}")
        charts += [
            results.line_chart(f"{owners.names[row]}: PFE", table, drawn),
            results.line_chart(
                f"{owners.names[row]}: zero rates behind the PFE", table, list(_RATES.values())
            ),
        ]
        tables.append(table)
    note = f"Charts of the {len(tables)} with the largest peak PFE, then every profile."
    tables.append(_long(results, owners, "Counterparty"))
    return Sheet("By counterparty", "Exposure by counterparty", (), charts, tables, note)


def by_netting_set(results: Results) -> Sheet:
    sets = results.exposure.netting_sets
    found = results.cva.netting_sets if results.cva else [None] * len(sets.names)
    columns: Columns = [
        ("Netting set", TEXT, sets.names),
        ("Counterparty", TEXT, sets.owners),
        *_over_life(results, sets),
        ("Peak PFE before collateral", results.money, sets["netted_pfe"].max(axis=1)),
        ("CVA", results.money, [one and one.cva for one in found]),
        ("CVA before collateral", results.money, [one and one.uncollateralised for one in found]),
        ("DVA", results.money, [one.dva if one and results.case.own else None for one in found]),
    ]
    tables = (Table.of_columns("Netting sets", columns), _long(results, sets, "Netting set"))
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
    book = results.case.book.trades
    places = {name: row for row, name in enumerate(book.id)}
    listed = book.take([places[name] for name in trades.names])
    found = results.cva.trades if results.cva else [None] * len(trades.names)
    columns: Columns = [
        ("Trade", TEXT, trades.names),
        ("Counterparty", TEXT, trades.owners),
        ("Netting set", TEXT, [name or None for name in listed.netting_set]),
        *_over_life(results, trades),
        ("CVA alone", results.money, [one and one.alone for one in found]),
        ("CVA contribution", results.money, [one and one.contribution for one in found]),
        ("Type", TEXT, listed.type),
        (
            "Traded in",
            TEXT,
            [pair or own or None for pair, own in zip(listed.pair, listed.currency, strict=True)],
        ),
    ]
    note = (
        "Each trade alone, with no netting and no collateral. Contributions add up to the CVA; "
        "a hedge's is negative."
    )
    return Sheet(
        "By trade",
        "Exposure by trade",
        tables=(Table.of_columns("Trades", columns), _long(results, trades, "Trade")),
        note=note,
    )
