"""The sheets of a debt study about its expense: by year, in money, and in equity."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.debt.results import indicator_rows
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table
from xlratesuite.market.dates import date_of
from xlratesuite.market.tenor import tenor_label
from xlratesuite.risk.debt.assessment import Assessment, Measure
from xlratesuite.stats.quantiles import quantile, quantile_interval
from xlratesuite.tables.cells import results
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT, RATE, TEXT

FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
FAN_LABELS = tuple(f"{level:.0%}" for level in FAN)
_ESTIMATES = ("Empirical quantile", "Gaussian", "Cornish-Fisher 4", "Cornish-Fisher 5")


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
    columns += [("Date", DATE, dates)] * bool(dates)
    return Chart(title, "fan", Table.of_columns(table, columns, note), header, FAN_LABELS)


def dates_of(found: Assessment, times: Iterable[float]) -> list[datetime.date]:
    today = found.book.market.date
    return [date_of(float(time), today) for time in times] if today else []


def _by_year(found: Assessment) -> tuple[str, list[str], list[datetime.date]]:
    return "Year", year_labels(found), dates_of(found, range(1, found.outlook.years + 1))


def rate_fan(found: Assessment) -> Chart:
    title = f"{word_for(found)} as a rate on the outstanding, by year"
    return fan_chart(title, "Rate fan", _by_year(found), found.sample("rate"), RATE, "Quantiles of the rate.")


def year_labels(found: Assessment) -> list[str]:
    return [f"Year {year + 1}" for year in range(found.outlook.years)]


def word_for(found: Assessment) -> str:
    return "Income" if found.outlook.assets else "Expense"


def money_format(found: Assessment) -> str:
    """Fit for a point of interest on all the lines."""
    return results.money(0.01 * np.abs(found.book.trades.amount).sum())


def _indicators(title: str, found: Assessment, measure: Measure, note: str) -> Table:
    own = RATE if measure == "rate" else money_format(found)
    layout = [
        ("Outstanding, today at 100", "0.0"),
        *((label, own) for label in ("Median", "Mean", "Standard deviation")),
        *((label, "0.000") for label in ("Skewness", "Excess kurtosis")),
        *(row for label in _ESTIMATES for row in ((label, own), (f"{label}: percentile", PERCENT))),
        ("TVaR", own),
    ]
    rows = [[label, *row[1:]] for (label, _), row in zip(layout, indicator_rows(found, measure), strict=True)]
    columns = [Column("Indicator"), *map(Column, year_labels(found))]
    side = "lower" if measure == "equity" or found.outlook.assets else "upper"
    note = f"{note} Quantiles and TVaR at {found.level * 100:g}%, on the {side} side."
    return Table(title, columns, rows, note, [number_format for _, number_format in layout])


def at_risk(found: Assessment) -> Floats:
    """The amount's quantile in each year, then over the whole horizon."""
    years = found.sample("amount")
    return np.array([found.risk(one).quantiles[0] for one in (*years, years.sum(axis=0))])


def against_published(found: Assessment, published: Assessment | None) -> Table:
    debt, forwards = found.average_outstanding, found.on_forwards
    amounts = {
        "At risk": at_risk(found),
        "Published model": at_risk(published) if published else np.full(debt.size + 1, np.nan),
        "On forwards": np.append(forwards, forwards.sum()),
    }
    debt = np.append(debt, np.nansum(debt) or np.nan)
    return Table.of_columns(
        "Against the published model",
        [
            ("Year", TEXT, [*year_labels(found), "All years"]),
            *((name, money_format(found), values) for name, values in amounts.items()),
            *((f"{name}, rate", RATE, values / debt) for name, values in amounts.items()),
        ],
        f"{word_for(found)} at {found.level * 100:g}%, and if today's forward rates come true. The published "
        f"model has long_run=no and centre=model{'' if published else ', which the saved table is not'}.",
    )


def _headline(found: Assessment) -> list[Figure]:
    outlook, word, money = found.outlook, word_for(found), money_format(found)
    totals = found.sample("amount").sum(axis=0)
    total = found.risk(totals)
    equity = min(found.risk(year, equity=True).quantiles[0] for year in found.sample("equity"))
    span = f"{outlook.years} years at {found.level * 100:g}%"
    rate, year = found.worst_rate()
    low, high = quantile_interval(-outlook.side * totals, found.level)
    bare = found.risk(found.amounts(found.projection.unhedged).sum(axis=0))
    return [
        Figure(f"{word} at risk", total.quantiles[0], money, f"In all over {span}"),
        Figure(f"Mean {word.lower()}", total.moments.mean, money, "Over the same years"),
        Figure("Distance from the mean", total.quantiles[0] - total.moments.mean, money),
        Figure(
            "Rate at risk in the worst year",
            rate,
            RATE,
            f"Year {year}, on the average outstanding" * bool(year),
        ),
        Figure("TVaR", total.tvar, money, "The mean of the paths beyond the quantile"),
        Figure(f"{word} at risk, unhedged", bare.quantiles[0], money, "With no swap, cap, floor or collar"),
        Figure("Change in equity at risk", equity, money, "Outside profit, in the worst year"),
        Figure(
            "Sampling error of the quantile", (high - low) / 2, money, "95% bound; Sobol numbers do better"
        ),
        Figure(
            "Curves with a negative forward",
            found.negative_forwards.mean(),
            PERCENT,
            "Of all months and paths",
        ),
        Figure("Paths", totals.size, COUNT),
    ]


def cost(
    found: Assessment, constant: Assessment | None, published: Assessment | None, refinancing: str
) -> Sheet:
    rates, sample = rate_fan(found), found.sample("amount")
    money = fan_chart(
        f"{word_for(found)} by year",
        "Amount fan",
        _by_year(found),
        sample,
        money_format(found),
        "Quantiles of the amount.",
    )
    basis = "On the growth plan" if constant else "Constant outstanding" if found.outlook.plan else "Run-off"
    tables = [_indicators("Rate by year", found, "rate", f"{basis}: {refinancing}.")]
    if constant:
        tables.append(_indicators("Rate by year, no growth", constant, "rate", "Constant outstanding."))
    return Sheet(
        "Cost at risk",
        "Income at risk" if found.outlook.assets else "Cost of debt at risk",
        _headline(found),
        [rates, money],
        [*tables, against_published(found, published), rates.table, money.table],
    )


def amounts(found: Assessment) -> Sheet:
    outlook, word, money = found.outlook, word_for(found), money_format(found)
    equity = fan_chart(
        "Change in equity by year", "Equity fan", _by_year(found), found.sample("equity"), money, "Quantiles."
    )
    times = outlook.months[1:] / 12
    by_closing = fan_chart(
        f"{word} by closing",
        "Amount by closing",
        ("Closing", list(map(tenor_label, times)), dates_of(found, times)),
        outlook.side * found.projection.profit,
        money,
        "Since the closing before.",
    )
    return Sheet(
        "Amounts and equity",
        f"{word} in money, and the change in equity",
        charts=[equity, replace(by_closing, x="Date") if found.book.market.date else by_closing],
        tables=[
            _indicators("Amount by year", found, "amount", f"{word} in profit or loss."),
            _indicators("Equity by year", found, "equity", "Other comprehensive income, before tax."),
            equity.table,
            by_closing.table,
        ],
    )
