"""What a committee sees of the exposure run, on the Summary."""

from dataclasses import replace

from xlratesuite.jobs.exposure import sheets
from xlratesuite.jobs.exposure.results import Results, largest, standing
from xlratesuite.jobs.exposure.setup import FUNDING_SPREAD
from xlratesuite.jobs.report import Column, Figure, Highlights, Table
from xlratesuite.tables.cells.results import PERCENT

_LISTED = 6


def _figures(results: Results) -> list[Figure]:
    stated = {figure.label: figure for figure in sheets.headline(results)}
    peak, cva, spread = stated["Peak PFE"], results.cva, results.case.options[FUNDING_SPREAD]
    figures = [stated["Exposure today"], peak]
    figures[0] = replace(figures[0], note="After netting and collateral.")
    if cva:
        noise = f"Standard error {cva.error / cva.cva:.1%} of it." if cva.cva else ""
        figures.insert(0, replace(stated["CVA"], note=noise))
    if cva and spread is not None:
        figures.append(Figure("Funding cost less benefit", spread * (cva.lent - cva.borrowed), results.money))
    if results.uses:
        breaches = stated["Limit breaches"]
        figures.append(breaches.against(0))
    return figures


def highlights(results: Results) -> Highlights:
    owners, worst, money = results.exposure.counterparties, results.worst_uses(), results.money
    places = {name: row for row, name in enumerate(owners.names)}
    order = list(dict.fromkeys([*map(places.__getitem__, worst), *largest(owners)]))
    rows = []
    for row in order[:_LISTED]:
        use, peak = worst.get(owners.names[row]), owners["pfe"][row].max()
        cva = results.cva and results.cva.counterparties[row].cva
        shown = (use.peak, use.limit, standing(use), use.use) if use else (peak, None, None, None)
        rows.append((owners.names[row], *shown, cva))
    note = "Each in the band of time where it is nearest to its limit." if worst else "By peak PFE."
    table = Table(
        "Counterparties",
        (
            *(Column("Counterparty"), Column("PFE", money), Column("Limit", money), Column("Status")),
            *(Column("Use of the limit", PERCENT), Column("CVA", money)),
        ),
        rows,
        note + f" The first {_LISTED} of {len(order):,}." * (len(order) > _LISTED),
    )
    watched, whole = sheets.counterparty_table(results, order[0]), sheets.book_profile(results)
    charts = (
        results.line_chart(
            f"{owners.names[order[0]]}: PFE" + " and its limit" * bool(worst),
            watched,
            ("PFE after collateral", "Limit"),
        ),
        results.line_chart(
            "Expected exposure of the book", whole, ("Gross EE", "Netted EE", "EE after collateral")
        ),
    )
    return Highlights(_figures(results), charts, (table,), results.today, results.case.book.market.currency)
