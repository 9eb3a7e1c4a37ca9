"""The sheets of a debt study about its expense: by year, in money, in equity, and on the Summary."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.debt.options import AMOUNT_LIMIT, RATE_LIMIT
from xlratesuite.jobs.debt.result import DebtResult
from xlratesuite.jobs.distribution import histogram
from xlratesuite.jobs.report import (
    Chart,
    Column,
    Figure,
    Highlights,
    Sheet,
    Table,
)
from xlratesuite.market.dates import date_of
from xlratesuite.market.tenor import tenor_label
from xlratesuite.risk.debt.assessment import Measure
from xlratesuite.risk.debt.indicators import ESTIMATES
from xlratesuite.stats.quantiles import quantile, quantile_interval
from xlratesuite.tables.cells import results
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT, RATE, TEXT

FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
FAN_LABELS = tuple(f"{level:.0%}" for level in FAN)
_ESTIMATE_LABELS = ("Empirical quantile", "Gaussian", "Cornish-Fisher 4", "Cornish-Fisher 5")


def fan_chart(
    title: str,
    table: str,
    axis: tuple[str, Sequence[str], Sequence[datetime.date]],
    sample: Floats,
    number_format: str,
    note: str,
) -> Chart:
    """`axis` is the first column's header and labels, and their dates if there is a valuation date."""
    header, labels, dates = axis
    levels = (
        (name, number_format, quantile(sample, level, axis=1))
        for name, level in zip(FAN_LABELS, FAN, strict=True)
    )
    columns: list[tuple[str, str, Iterable[Any]]] = [(header, TEXT, labels), *levels]
    if dates:
        columns.append(("Date", DATE, dates))
    return Chart(title, "fan", Table.of_columns(table, columns, note), header, FAN_LABELS)


def dates_of(result: DebtResult, months: Iterable[int]) -> list[datetime.date]:
    """The dates of some closings. Those of a financial year are the ends of its months."""
    today = result.assessment.book.market.date
    financial = result.assessment.outlook.financial
    if today is None:
        return []
    if financial:
        return [financial.month_end(int(month)) if month else today for month in months]
    return [date_of(float(month / 12), today) for month in months]


def _year_label(result: DebtResult, year: int) -> str:
    outlook = result.assessment.outlook
    return outlook.year_name(year) if outlook.financial else f"Year {year}"


def year_labels(result: DebtResult) -> list[str]:
    return [_year_label(result, year) for year in range(1, result.years + 1)]


def word_for(result: DebtResult) -> str:
    return "Income" if result.assessment.outlook.assets else "Expense"


def level_label(result: DebtResult) -> str:
    return f"{result.assessment.level * 100:g}%"


def money_format(result: DebtResult) -> str:
    """Fit for a point of interest on all the lines."""
    return results.money(0.01 * np.abs(result.assessment.book.trades.amount).sum())


def _format_of(result: DebtResult, measure: Measure) -> str:
    return RATE if measure == "rate" else money_format(result)


def _yearly_fan(result: DebtResult, measure: Measure, title: str, table: str, note: str) -> Chart:
    axis = "Year", year_labels(result), dates_of(result, result.assessment.outlook.year_months[1:])
    return fan_chart(title, table, axis, result.assessment.sample(measure), _format_of(result, measure), note)


def _rate_fan(result: DebtResult) -> Chart:
    title = f"{word_for(result)} as a rate on the outstanding, by year"
    return _yearly_fan(result, "rate", title, "Rate fan", "Quantiles of the rate.")


def _indicators(title: str, result: DebtResult, measure: Measure, note: str) -> Table:
    unit = _format_of(result, measure)
    layout = {
        "outstanding": ("Outstanding, today at 100", "0.0"),
        "median": ("Median", unit),
        "mean": ("Mean", unit),
        "deviation": ("Standard deviation", unit),
        "skewness": ("Skewness", "0.000"),
        "excess_kurtosis": ("Excess kurtosis", "0.000"),
    }
    for name, label in zip(ESTIMATES, _ESTIMATE_LABELS, strict=True):
        layout[name] = (label, unit)
        layout[f"{name}_percentile"] = (f"{label}: percentile", PERCENT)
    layout["tvar"] = ("TVaR", unit)

    indicators = result.indicators(measure)
    rows = [[label, *indicators[name]] for name, (label, _) in layout.items()]
    columns = [Column("Indicator"), *map(Column, year_labels(result))]
    side = "lower" if measure == "equity" or result.assessment.outlook.assets else "upper"
    note = f"{note} Quantiles and TVaR at {level_label(result)}, on the {side} side."
    return Table(title, columns, rows, note, [number_format for _, number_format in layout.values()])


def _against_published(result: DebtResult, published: DebtResult | None) -> Table:
    """A row a year, and a last one for the whole horizon."""
    forwards = result.assessment.on_forwards
    amounts = {
        "At risk": np.append(result.at_risk_by_year, result.at_risk),
        "Published model": np.full(result.years + 1, np.nan),
        "On forwards": np.append(forwards, forwards.sum()),
    }
    note = (
        f"{word_for(result)} at {level_label(result)}, and if today's forward rates come true. The published "
        "model has long_run=no, centre=model and inflation_vol=0"
    )
    if published:
        amounts["Published model"] = np.append(published.at_risk_by_year, published.at_risk)
    else:
        note += ", which the saved table is not"
    yearly_debt = result.assessment.average_outstanding
    debt = np.append(yearly_debt, np.nansum(yearly_debt) or np.nan)
    return Table.of_columns(
        "Against the published model",
        [
            ("Year", TEXT, [*year_labels(result), "All years"]),
            *((name, money_format(result), values) for name, values in amounts.items()),
            *((f"{name}, rate", RATE, values / debt) for name, values in amounts.items()),
        ],
        f"{note}.",
    )


def _headline(result: DebtResult) -> list[Figure]:
    assessment = result.assessment
    word = word_for(result)
    money = money_format(result)
    mean = result.total_risk.moments.mean
    equity = min(assessment.risk(year, equity=True).quantiles[0] for year in assessment.sample("equity"))
    span = f"{_horizon_label(result)} at {level_label(result)}"
    worst_rate, worst_year = result.worst_rate
    rate_note = f"{_year_label(result, worst_year)}, on the average outstanding" if worst_year else ""
    low, high = quantile_interval(-assessment.outlook.side * result.totals, assessment.level)
    unhedged = assessment.risk(assessment.amounts(assessment.projection.unhedged).sum(axis=0))
    return [
        Figure(f"{word} at risk", result.at_risk, money, f"In all over {span}"),
        Figure(f"Mean {word.lower()}", mean, money, "Over the same years"),
        Figure("Distance from the mean", result.at_risk - mean, money),
        Figure("Rate at risk in the worst year", worst_rate, RATE, rate_note),
        Figure("TVaR", result.total_risk.tvar, money, "The mean of the paths beyond the quantile"),
        Figure(
            f"{word} at risk, unhedged", unhedged.quantiles[0], money, "With no swap, cap, floor or collar"
        ),
        Figure("Change in equity at risk", equity, money, "Outside profit, in the worst year"),
        Figure(
            "Sampling error of the quantile", (high - low) / 2, money, "95% bound; Sobol numbers do better"
        ),
        Figure(
            "Curves with a negative forward",
            assessment.negative_forwards.mean(),
            PERCENT,
            "Of all months and paths",
        ),
        Figure("Paths", result.totals.size, COUNT),
    ]


def cost(result: DebtResult, constant: DebtResult | None, published: DebtResult | None) -> Sheet:
    """`constant` is the same debt with no growth, where there is a growth plan."""
    outlook = result.assessment.outlook
    rates = _rate_fan(result)
    money = _yearly_fan(
        result, "amount", f"{word_for(result)} by year", "Amount fan", "Quantiles of the amount."
    )
    if constant:
        basis = "On the growth plan"
    elif outlook.plan:
        basis = "Constant outstanding"
    else:
        basis = "Run-off"
    tables = [_indicators("Rate by year", result, "rate", f"{basis}: {result.inputs.refinancing}.")]
    if constant:
        tables.append(_indicators("Rate by year, no growth", constant, "rate", "Constant outstanding."))
    return Sheet(
        "Cost at risk",
        "Income at risk" if outlook.assets else "Cost of debt at risk",
        _headline(result),
        [rates, money],
        [*tables, _against_published(result, published), rates.table, money.table],
    )


def amounts(result: DebtResult) -> Sheet:
    assessment = result.assessment
    word = word_for(result)
    equity = _yearly_fan(result, "equity", "Change in equity by year", "Equity fan", "Quantiles.")
    months = assessment.outlook.months[1:]
    by_closing = fan_chart(
        f"{word} by closing",
        "Amount by closing",
        ("Closing", list(map(tenor_label, months / 12)), dates_of(result, months)),
        assessment.outlook.side * assessment.projection.profit,
        money_format(result),
        "Since the closing before.",
    )
    if assessment.book.market.date:
        by_closing = replace(by_closing, x="Date")
    return Sheet(
        "Amounts and equity",
        f"{word} in money, and the change in equity",
        charts=[equity, by_closing],
        tables=[
            _indicators("Amount by year", result, "amount", f"{word} in profit or loss."),
            _indicators("Equity by year", result, "equity", "Other comprehensive income, before tax."),
            equity.table,
            by_closing.table,
        ],
    )


def _against(figure: Figure, limit: float | None, assets: bool) -> Figure:
    """A cost's limit is a ceiling, and an income's a floor."""
    if not assets or limit is None or not isinstance(figure.value, float):
        return figure.against(limit)
    # An income must stay above its limit, so the limit is judged against the income.
    status = replace(figure, value=limit).against(figure.value).status
    return replace(figure, limit=limit, status=status)


def _horizon_label(result: DebtResult) -> str:
    months = result.assessment.outlook.last_month
    count, unit = (months, "month") if months % 12 else (months // 12, "year")
    return f"1 {unit}" if count == 1 else f"{count} {unit}s"


def _summary_charts(result: DebtResult, rate_limit: float | None) -> list[Chart]:
    charts = []
    worst_rate, _ = result.worst_rate
    if not np.isnan(worst_rate):
        levels = [] if rate_limit is None else [("Limit", rate_limit)]
        charts.append(replace(_rate_fan(result), levels=levels))
    if result.total_risk.moments.deviation:
        word = word_for(result)
        marks = (f"At risk, {level_label(result)}", result.at_risk), ("TVaR", result.total_risk.tvar)
        title = f"{word} over {_horizon_label(result)}"
        charts.append(histogram(title, word, result.totals, money_format(result), *marks))
    return charts


def highlights(result: DebtResult, published: DebtResult | None, options: Options) -> Highlights:
    """The quantiles against their limits, and against the published model."""
    word = word_for(result)
    money = money_format(result)
    level = level_label(result)
    assets = result.assessment.outlook.assets
    in_all = f"In all over {_horizon_label(result)}"

    at_risk = Figure(f"{word} at risk, {level}", result.at_risk, money, in_all)
    figures = [_against(at_risk, options[AMOUNT_LIMIT], assets)]
    if published and published is not result:
        note = "With no policy cycle or inflation surprise, and around today's curve"
        figures.append(Figure(f"{word} at risk, published model", published.at_risk, money, note))
    rate, year = result.worst_rate
    when = f"In the worst year, year {result.assessment.outlook.year_name(year)}" if year else ""
    worst = Figure(f"Rate at risk, {level}", rate, RATE, when)
    figures.append(_against(worst, options[RATE_LIMIT], assets))
    figures.append(Figure(f"Mean {word.lower()}", result.total_risk.moments.mean, money, in_all))

    market = result.assessment.book.market
    charts = _summary_charts(result, options[RATE_LIMIT])
    return Highlights(figures, charts, date=market.date, currency=market.currency)
