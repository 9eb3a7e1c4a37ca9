"""A debt study's part of the Summary: its quantiles against their limits and the published model."""

from dataclasses import replace

import numpy as np

from xlratesuite.jobs.debt import sheets
from xlratesuite.jobs.debt.options import AMOUNT_LIMIT, RATE_LIMIT
from xlratesuite.jobs.distribution import histogram
from xlratesuite.jobs.report import AMBER_SHARE, Amber, Figure, Green, Highlights, Red
from xlratesuite.risk.debt.assessment import Assessment
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.results import RATE


def _against(figure: Figure, limit: float | None, assets: bool) -> Figure:
    """A cost's limit is a ceiling, and an income's a floor."""
    if not assets or limit is None or not isinstance(figure.value, float):
        return figure.against(limit)
    near = AMBER_SHARE * figure.value < limit
    status = Red("breach") if figure.value < limit else Amber("near") if near else Green("within")
    return replace(figure, limit=limit, status=status)


def highlights(found: Assessment, published: Assessment | None, options: Options) -> Highlights:
    word, money, assets = sheets.word_for(found), sheets.money_format(found), found.outlook.assets
    totals, level = found.sample("amount").sum(axis=0), f"{found.level * 100:g}%"
    total, (rate, year), limit = found.risk(totals), found.worst_rate(), options[RATE_LIMIT]
    span = f"{found.outlook.years} year{'s' * (found.outlook.years > 1)}"
    at_risk = Figure(f"{word} at risk, {level}", total.quantiles[0], money, f"In all over {span}")
    worst = Figure(f"Rate at risk, {level}", rate, RATE, f"In the worst year, year {year}" * bool(year))
    figures = [
        _against(at_risk, options[AMOUNT_LIMIT], assets),
        _against(worst, limit, assets),
        Figure(f"Mean {word.lower()}", total.moments.mean, money, f"In all over {span}"),
    ]
    if published and published is not found:
        note = "With no policy cycle, and around today's curve"
        figures.insert(
            1, Figure(f"{word} at risk, published model", sheets.at_risk(published)[-1], money, note)
        )
    marks = (f"At risk, {level}", total.quantiles[0]), ("TVaR", total.tvar)
    charts = (
        [histogram(f"{word} over {span}", word, totals, money, *marks)] if total.moments.deviation else []
    )
    if not np.isnan(rate):
        charts.insert(0, replace(sheets.rate_fan(found), levels=[] if limit is None else [("Limit", limit)]))
    market = found.book.market
    return Highlights(figures, charts, date=market.date, currency=market.currency)
