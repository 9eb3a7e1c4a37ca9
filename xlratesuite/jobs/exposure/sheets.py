"""The sheets of exposure profiles: the book, by counterparty, netting set and trade; the Summary."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.jobs.exposure.columns import MOST_ROWS, Columns, in_row_order
from xlratesuite.jobs.exposure.result import (
    ExposureResult,
    largest,
    profile_money,
    standing,
    until,
)
from xlratesuite.jobs.report import Column, Figure, Highlights, Sheet, Table
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, scale_label
from xlratesuite.risk.exposure.profiles import SCENARIO_TENORS, Profiles, first_peak
from xlratesuite.tables.cells.results import COUNT, PERCENT, PRECISE, RATIO, TEXT, render

_CHARTED = 4  # counterparties
_ON_THE_SUMMARY = 6
_LIMIT = "Limit"
_RATES = {f"rate_{name}": f"{name.upper()} rate" for name in SCENARIO_TENORS}
_MEASURES = {
    "ee": "EE",
    "discounted_ee": "Discounted EE",
    "pfe": "PFE",
    "ene": "Negative EE",
    "discounted_ene": "Discounted negative EE",
}
_RATES_NOTE = "The rates are the reporting currency's zero rates in the scenario that gives the PFE."


def _measures(profiles: Profiles, rows: Any, dates: Any, names: Iterable[str] = _MEASURES) -> Columns:
    amount = profile_money(profiles)
    return [
        *((_MEASURES[name], amount, profiles[name][rows, dates]) for name in names),
        *((label, PERCENT, profiles[name][rows, dates]) for name, label in _RATES.items()),
    ]


def _over_life(result: ExposureResult, profiles: Profiles) -> Columns:
    pfe = profiles["pfe"]
    amount = profile_money(profiles)
    return [
        ("Value today", amount, profiles["value"][:, 0]),
        ("Exposure today", amount, profiles["ee"][:, 0]),
        ("Average EE", amount, profiles.average("ee")),
        ("Peak EE", amount, profiles["ee"].max(axis=1)),
        ("Peak PFE", amount, pfe.max(axis=1)),
        *result.timeline.columns(profiles.times[first_peak(pfe)], "Years to the peak", "Date of the peak"),
    ]


def _long(result: ExposureResult, profiles: Profiles, kind: str) -> Table:
    """Each one's dates to the end of its life; in a large book, only the largest ones'."""
    order = np.array(largest(profiles), dtype=np.int64)
    alive = np.append(0.0, profiles.times[:-1]) < profiles.ends[order, None] - SAME_TIME
    kept = np.sort(np.arange(order.size)[np.cumsum(alive.sum(axis=1)) <= MOST_ROWS])
    rows, dates = np.nonzero(alive[kept])
    part = f" Only the {kept.size:,} largest of {order.size:,} are shown." if kept.size < order.size else ""
    columns = [
        (kind, TEXT, [profiles.names[row] for row in order[rows]]),
        *result.timeline.columns(profiles.times[dates]),
        *_measures(profiles, order[rows], dates),
    ]
    return Table.of_columns("Profiles", columns, f"Largest peak PFE first. {_RATES_NOTE}{part}")


def _stage_labels(measure: str) -> dict[str, str]:
    """A measure before netting, after it, and after collateral too, by the names of those profiles."""
    label = measure.upper()
    return {
        f"gross_{measure}": f"Gross {label}",
        f"netted_{measure}": f"Netted {label}",
        measure: f"{label} after collateral",
    }


def _stages(profiles: Profiles, row: int, measure: str, dates: slice = slice(None)) -> Columns:
    amount = profile_money(profiles)
    return [(label, amount, profiles[name][row, dates]) for name, label in _stage_labels(measure).items()]


def _published_peak(result: ExposureResult) -> list[Figure]:
    if result.published is None:
        return []
    note = "The history's own model, without the long-run floor."
    return [Figure("Peak PFE, published model", result.published["pfe"].max(), result.money, note)]


def _model_words(result: ExposureResult) -> str:
    models = result.case.models
    if len(models.fitted) > 1:
        return f"G2++ in each currency: see the table Models. {models.sharing}".rstrip(". ")
    (fit,) = models.fitted.values()
    values = [
        f"{name} {value:.4g}" for name, value in zip(PARAMETER_NAMES, fit.params.constants, strict=True)
    ]
    values += [f"{scale_label(expiry)} {scale:.4g}" for expiry, scale in fit.params.scales]
    return f"G2++ {fit.source}: {', '.join(values)}"


def _models(result: ExposureResult) -> Table:
    model = result.profiles.simulation.model
    rows = []
    for currency, fit in result.case.models.fitted.items():
        spot = fx_vol = None
        if currency != model.home:
            loadings = model.fx_loadings(currency, model.home)
            spot = result.case.book.market.fx(model.home, currency)
            fx_vol = np.sqrt(loadings @ model.matrix @ loadings)
        scales = "".join(f"; {scale_label(expiry)} {scale:.4g}" for expiry, scale in fit.params.scales)
        rows.append((currency or None, *fit.params.constants, spot, fx_vol, fit.source + scales))
    columns = (
        *(Column("Currency"), *(Column(name, PRECISE) for name in PARAMETER_NAMES)),
        *(Column("Spot", RATIO), Column("FX volatility", PERCENT), Column("Source")),
    )
    return Table("Models", columns, rows, "Spot is the price of one unit of the reporting currency.")


def _cva(result: ExposureResult) -> Figure:
    if result.cva is None:
        return Figure("CVA", None, result.money, "Fill in the credit table.")
    return Figure(
        "CVA", result.cva.cva, result.money, f"Standard error {render(result.cva.error, result.money)}."
    )


def _dva(result: ExposureResult) -> Figure:
    if result.cva is None or not result.cva.has_own_curve:
        return Figure("DVA", None, result.money, "Set own_name.")
    note = f"Standard error {render(result.cva.dva_error, result.money)}."
    return Figure("DVA", result.cva.dva, result.money, note)


def _exposure_today(result: ExposureResult, note: str) -> Figure:
    return Figure("Exposure today", result.exposure.total["ee"][0, 0], result.money, note)


def _peak_pfe(result: ExposureResult) -> Figure:
    total = result.exposure.total
    pfe = total["pfe"][0]
    when = result.timeline.in_words(float(total.times[first_peak(pfe)]))
    note = f"At {result.profiles.level * 100:g}%, {when}; not discounted."
    return Figure("Peak PFE", pfe.max(), result.money, note)


def _breaches(result: ExposureResult) -> Figure:
    if not result.uses:
        return Figure("Limit breaches", None, COUNT, "No limit is set.")
    note = f"{result.active_breaches} active, {result.passive_breaches} passive."
    return Figure("Limit breaches", result.active_breaches + result.passive_breaches, COUNT, note)


def _headline(result: ExposureResult) -> list[Figure]:
    total = result.exposure.total
    trades = result.case.book.trades
    simulation = result.profiles.simulation
    model = f"{_model_words(result)}."
    if simulation.real_world:
        model = f"Real-world profiles. Prices by {model}"
    return [
        _cva(result),
        _dva(result),
        Figure(
            "Incremental CVA",
            result.cva and result.cva.incremental,
            result.money,
            f"Of the trades marked new: {int(trades.new.sum()):,}.",
        ),
        _exposure_today(result, "After netting and collateral, as are the next two."),
        Figure(
            "Average EE",
            total.average("ee")[0],
            result.money,
            f"Expected exposure over the book's {total.ends[0]:.1f} years.",
        ),
        _peak_pfe(result),
        *_published_peak(result),
        _breaches(result),
        Figure(
            "Trades",
            len(trades),
            COUNT,
            f"With {len(result.exposure.counterparties.names):,} counterparties.",
        ),
        Figure("Paths", simulation.paths, COUNT, model),
    ]


def _book_profile(result: ExposureResult) -> Table:
    total = result.exposure.total
    columns = [
        *result.timeline.columns(total.times),
        *_stages(total, 0, "ee"),
        *_stages(total, 0, "pfe"),
        *_measures(total, 0, slice(None), ("discounted_ee", "ene", "discounted_ene")),
    ]
    if result.published:
        columns.append(("PFE, published model", profile_money(total), result.published["pfe"][0]))
    return Table.of_columns("Profile of the book", columns, f"Gross counts each trade alone. {_RATES_NOTE}")


def _counterparty_cvas(result: ExposureResult) -> list[float | None]:
    if result.cva is None:
        return [None] * len(result.exposure.counterparties.names)
    return [counterparty.cva for counterparty in result.cva.adjustments.counterparties]


def summary(result: ExposureResult) -> Sheet:
    owners = result.exposure.counterparties
    highest_use: dict[str, float] = {}
    for band in result.uses:
        highest_use[band.counterparty] = np.fmax(highest_use.get(band.counterparty, np.nan), band.use)
    columns: Columns = [
        ("Counterparty", TEXT, owners.names),
        ("CVA", result.money, _counterparty_cvas(result)),
        *_over_life(result, owners),
        ("Highest use of a limit", PERCENT, [highest_use.get(name) for name in owners.names]),
        ("Status", TEXT, [standing(result.worst_uses.get(name)) for name in owners.names]),
    ]
    table = Table.of_columns("Counterparties", in_row_order(columns, largest(owners)))
    profile = _book_profile(result)
    subjects = {"ee": "Expected exposure", "pfe": f"PFE at {result.profiles.level * 100:g}%"}
    charts = [
        result.timeline.chart(
            f"{subject}: what netting and collateral take off", profile, list(_stage_labels(measure).values())
        )
        for measure, subject in subjects.items()
    ]
    tables = table, profile, _models(result)
    return Sheet("Exposure", "Counterparty exposure and CVA", _headline(result), charts, tables)


def _counterparty_profile(result: ExposureResult, row: int, title: str) -> Table:
    owners = result.exposure.counterparties
    name = owners.names[row]
    times = until(owners.times, owners.ends[row])
    dates = slice(times.size)
    bands = [band for band in result.uses if band.counterparty == name]
    limits = [next((band.limit for band in bands if time <= band.end + SAME_TIME), None) for time in times]
    columns = [
        *result.timeline.columns(times),
        *_stages(owners, row, "pfe", dates),
        (_LIMIT, result.money, limits),
        *((label, PERCENT, owners[key][row, dates]) for key, label in _RATES.items()),
    ]
    return Table.of_columns(title, columns, name)


def by_counterparty(result: ExposureResult) -> Sheet:
    owners = result.exposure.counterparties
    stages = list(_stage_labels("pfe").values())
    charts = []
    tables = []
    for rank, row in enumerate(largest(owners)[:_CHARTED], 1):
        name = owners.names[row]
        table = _counterparty_profile(result, row, f"PFE of counterparty {rank}")
        charts.append(result.timeline.chart(f"{name}: PFE", table, stages, limits=[_LIMIT]))
        charts.append(
            result.timeline.chart(f"{name}: zero rates behind the PFE", table, list(_RATES.values()))
        )
        tables.append(table)
    note = f"Charts of the {len(tables)} with the largest peak PFE, then every profile."
    tables.append(_long(result, owners, "Counterparty"))
    return Sheet("By counterparty", "Exposure by counterparty", (), charts, tables, note)


def by_netting_set(result: ExposureResult) -> Sheet:
    sets = result.exposure.netting_sets
    cvas = result.cva.adjustments.netting_sets if result.cva else [None] * len(sets.names)
    columns: Columns = [
        ("Netting set", TEXT, sets.names),
        ("Counterparty", TEXT, sets.owners),
        *_over_life(result, sets),
        ("Peak PFE before collateral", result.money, sets["netted_pfe"].max(axis=1)),
        ("CVA", result.money, [row and row.cva for row in cvas]),
        ("CVA before collateral", result.money, [row and row.uncollateralised for row in cvas]),
        ("DVA", result.money, [row.dva if row and result.case.own else None for row in cvas]),
    ]
    tables = (Table.of_columns("Netting sets", columns), _long(result, sets, "Netting set"))
    return Sheet(
        "By netting set",
        "Exposure by netting set",
        tables=tables,
        note="Trades outside any netting set are on the sheet By trade.",
    )


def by_trade(result: ExposureResult) -> Sheet:
    trades = result.exposure.trades
    if trades is None:
        return Sheet(
            "By trade", "Exposure by trade", [Figure("Trades shown", 0, COUNT, "Set by_trade to yes.")]
        )
    book = result.case.book.trades
    places = {name: row for row, name in enumerate(book.id)}
    listed = book.take([places[name] for name in trades.names])
    cvas = result.cva.adjustments.trades if result.cva else [None] * len(trades.names)
    columns: Columns = [
        ("Trade", TEXT, trades.names),
        ("Counterparty", TEXT, trades.owners),
        ("Netting set", TEXT, [name or None for name in listed.netting_set]),
        *_over_life(result, trades),
        ("CVA alone", result.money, [row and row.alone for row in cvas]),
        ("CVA contribution", result.money, [row and row.contribution for row in cvas]),
        ("Type", TEXT, listed.type),
        (
            "Traded in",
            TEXT,
            [pair or currency or None for pair, currency in zip(listed.pair, listed.currency, strict=True)],
        ),
    ]
    note = (
        "Each trade alone, with no netting and no collateral. Contributions add up to the CVA; "
        "a hedge's is negative."
    )
    return Sheet(
        "By trade",
        "Exposure by trade",
        tables=(Table.of_columns("Trades", columns), _long(result, trades, "Trade")),
        note=note,
    )


def _summary_figures(result: ExposureResult) -> list[Figure]:
    cva = result.cva
    figures = []
    if cva:
        noise = f"Standard error {cva.error / cva.cva:.1%} of it." if cva.cva else ""
        figures.append(replace(_cva(result), note=noise))
    figures += [_exposure_today(result, "After netting and collateral."), _peak_pfe(result)]
    if cva and cva.funding:
        figures.append(
            Figure("Funding cost less benefit", cva.funding.cost - cva.funding.benefit, result.money)
        )
    if result.uses:
        figures.append(_breaches(result).against(0))
    return figures


def _watch_list(result: ExposureResult, order: list[int]) -> Table:
    owners = result.exposure.counterparties
    cvas = _counterparty_cvas(result)
    rows: list[tuple[Any, ...]] = []
    for row in order[:_ON_THE_SUMMARY]:
        name = owners.names[row]
        use = result.worst_uses.get(name)
        if use:
            rows.append((name, use.peak, use.limit, standing(use), use.use, cvas[row]))
        else:
            rows.append((name, owners["pfe"][row].max(), None, None, None, cvas[row]))
    note = "Each in the band of time where it is nearest to its limit." if result.uses else "By peak PFE."
    if len(order) > _ON_THE_SUMMARY:
        note += f" The first {_ON_THE_SUMMARY} of {len(order):,}."
    columns = (
        Column("Counterparty"),
        Column("PFE", result.money),
        Column(_LIMIT, result.money),
        Column("Status"),
        Column("Use of the limit", PERCENT),
        Column("CVA", result.money),
    )
    return Table("Counterparties", columns, rows, note)


def highlights(result: ExposureResult) -> Highlights:
    """The counterparties that are nearest to their limits come first, and then the largest."""
    owners = result.exposure.counterparties
    rows = {name: row for row, name in enumerate(owners.names)}
    order = list(dict.fromkeys([*(rows[name] for name in result.worst_uses), *largest(owners)]))
    title = f"{owners.names[order[0]]}: PFE"
    if result.uses:
        title += " and its limit"
    watched = _counterparty_profile(result, order[0], "PFE and limit")
    charts = (
        result.timeline.chart(title, watched, [_stage_labels("pfe")["pfe"]], limits=[_LIMIT]),
        result.timeline.chart(
            "Expected exposure of the book", _book_profile(result), list(_stage_labels("ee").values())
        ),
    )
    tables = (_watch_list(result, order),)
    currency = result.case.book.market.currency
    return Highlights(_summary_figures(result), charts, tables, result.timeline.today, currency)
