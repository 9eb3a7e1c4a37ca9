"""The sheets of a debt study about its expense: by year, by line, and with and without hedges."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.debt.results import indicator_rows, line_labels
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table
from xlratesuite.market.tenor import tenor_label
from xlratesuite.risk.debt.accounting import Hedge
from xlratesuite.risk.debt.assessment import Assessment, Measure
from xlratesuite.stats.quantiles import quantile, quantile_interval
from xlratesuite.tables.cells import results
from xlratesuite.tables.cells.results import COUNT, PERCENT, RATE, TEXT

FAN = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
FAN_LABELS = tuple(f"{level:.0%}" for level in FAN)
_ESTIMATES = ("Empirical quantile", "Gaussian", "Cornish-Fisher 4", "Cornish-Fisher 5")
_CHARTED_LINES = 10


def fan_table(
    title: str, x: str, labels: Sequence[str], sample: Floats, number_format: str, note: str
) -> Table:
    levels = (
        (name, number_format, quantile(sample, level, axis=1))
        for name, level in zip(FAN_LABELS, FAN, strict=True)
    )
    return Table.of_columns(title, [(x, TEXT, labels), *levels], note)


def year_labels(found: Assessment) -> list[str]:
    return [f"Year {year + 1}" for year in range(found.outlook.years)]


def _word(found: Assessment) -> str:
    return "Income" if found.outlook.assets else "Expense"


def _money(found: Assessment) -> str:
    """Fit for a point of interest on all the lines."""
    return results.money(0.01 * np.abs(found.book.trades.amount).sum())


def _indicators(title: str, found: Assessment, measure: Measure, note: str) -> Table:
    own = RATE if measure == "rate" else _money(found)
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
            *((name, _money(found), values) for name, values in amounts.items()),
            *((f"{name}, rate", RATE, values / debt) for name, values in amounts.items()),
        ],
        f"{_word(found)} at {found.level * 100:g}%, and if today's forward rates come true. The published "
        f"model has long_run=no and centre=model{'' if published else ', which the saved table is not'}.",
    )


def _headline(found: Assessment) -> list[Figure]:
    outlook, word, money = found.outlook, _word(found), _money(found)
    totals = found.sample("amount").sum(axis=0)
    total = found.risk(totals)
    equity = min(found.risk(year, equity=True).quantiles[0] for year in found.sample("equity"))
    span = f"{outlook.years} years at {found.level * 100:g}%"
    rates = [(one.quantiles[0], year) for year, one in enumerate(found.yearly("rate"), 1) if one]
    rate, year = (min if outlook.assets else max)(
        rates, key=lambda one: (round(one[0], 12), one[1]), default=(np.nan, 0)
    )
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
    word, years = _word(found), year_labels(found)
    rates = fan_table("Rate fan", "Year", years, found.sample("rate"), RATE, "Quantiles of the rate.")
    money = fan_table(
        "Amount fan", "Year", years, found.sample("amount"), _money(found), "Quantiles of the amount."
    )
    basis = "On the growth plan" if constant else "Constant outstanding" if found.outlook.plan else "Run-off"
    tables = [_indicators("Rate by year", found, "rate", f"{basis}: {refinancing}.")]
    if constant:
        tables.append(_indicators("Rate by year, no growth", constant, "rate", "Constant outstanding."))
    return Sheet(
        "Cost at risk",
        "Income at risk" if found.outlook.assets else "Cost of debt at risk",
        _headline(found),
        [
            Chart(f"{word} as a rate on the outstanding", "fan", rates, "Year", FAN_LABELS),
            Chart(f"{word} by year", "fan", money, "Year", FAN_LABELS),
        ],
        [*tables, against_published(found, published), rates, money],
    )


def amounts(found: Assessment) -> Sheet:
    outlook, word, money = found.outlook, _word(found), _money(found)
    equity = fan_table("Equity fan", "Year", year_labels(found), found.sample("equity"), money, "Quantiles.")
    closings = [tenor_label(month / 12) for month in outlook.months[1:]]
    sample = outlook.side * found.projection.profit
    by_closing = fan_table(
        "Amount by closing", "Closing", closings, sample, money, "Since the closing before."
    )
    return Sheet(
        "Amounts and equity",
        f"{word} in money, and the change in equity",
        charts=[
            Chart("Change in equity by year", "fan", equity, "Year", FAN_LABELS),
            Chart(f"{word} by closing", "fan", by_closing, "Closing", FAN_LABELS),
        ],
        tables=[
            _indicators("Amount by year", found, "amount", f"{word} in profit or loss."),
            _indicators("Equity by year", found, "equity", "Other comprehensive income, before tax."),
            equity,
            by_closing,
        ],
    )


def lines(found: Assessment) -> Sheet:
    mean, tail = found.contributions()
    labels, money, word = line_labels(found), _money(found), _word(found)
    columns = [
        Column("Line"),
        Column("Treatment"),
        *(Column(year, money) for year in (*year_labels(found), "All years")),
    ]

    def table(title: str, parts: Floats, note: str) -> Table:
        parts = np.where(np.abs(parts) > found.noise, parts, 0.0)
        rows = zip([*labels, ["All lines", None]], np.vstack((parts, parts.sum(axis=0))), strict=True)
        return Table(title, columns, [[*label, *row] for label, row in rows], note)

    excess = (tail - mean)[:, -1]
    largest = np.argsort(-np.abs(excess / (1e3 * found.noise or 1.0)).round(), kind="stable")[:_CHARTED_LINES]
    ranked = Table.of_columns(
        "Largest sources of risk",
        [("Line", TEXT, [labels[i][0] for i in largest]), ("TVaR less mean", money, excess[largest])],
        "Over the whole horizon.",
    )
    return Sheet(
        "By line",
        "The contribution of each line",
        note="A fair-value hedge includes the revaluation of the line that it hedges.",
        charts=[
            Chart("What each line adds in the worst paths", "column", ranked, "Line", ["TVaR less mean"])
        ],
        tables=[
            ranked,
            table("Mean", mean, f"{word} on average over all paths."),
            table("TVaR", tail, f"{word} on average over the worst paths of that year, or of all years."),
            table(
                "Equity", found.outlook.with_total(found.projection.line_equity.T).T, "Mean change in equity."
            ),
        ],
    )


def hedging(found: Assessment) -> Sheet:
    projection, book, money, years = found.projection, found.book, _money(found), year_labels(found)
    cases = {
        "Hedged": projection.profit,
        "Unhedged": projection.unhedged,
        "No hedge accounting": projection.undesignated,
    }
    risks = {name: [found.risk(year) for year in found.amounts(profit)] for name, profit in cases.items()}
    compared = Table.of_columns(
        "Hedged against unhedged",
        [
            ("Year", TEXT, years),
            *((name, money, [one.quantiles[0] for one in risk]) for name, risk in risks.items()),
        ],
        f"{_word(found)} at {found.level * 100:g}%. Unhedged leaves out every swap, cap, floor and collar; "
        "no hedge accounting holds them all at fair value through profit.",
    )
    spread = Table.of_columns(
        "Distance from the mean",
        [
            ("Year", TEXT, years),
            *(
                (name, money, [one.quantiles[0] - one.moments.mean for one in risk])
                for name, risk in risks.items()
            ),
        ],
    )
    missed = found.amounts(projection.ineffectiveness)
    flows = Table.of_columns(
        "Hedge accounting",
        [
            ("Year", TEXT, years),
            ("Recycled", money, found.amounts(projection.recycled).mean(axis=1)),
            ("Ineffectiveness", money, [found.risk(year).moments.mean for year in missed]),
            ("Ineffectiveness at risk", money, [found.risk(year).quantiles[0] for year in missed]),
        ],
        f"Parts of the mean {_word(found).lower()}. Recycled is what leaves the hedge reserves.",
    )
    hedges = Table(
        "Hedges",
        [
            Column("Hedge"),
            Column("Treatment"),
            Column("Hedged line"),
            Column("Covered", PERCENT),
            Column("Discontinued", PERCENT),
        ],
        [
            [name, account.treatment, book.trades.id[account.item], account.covered, failed]
            for name, account, failed in zip(book.trades.id, book.accounts, projection.failed, strict=True)
            if isinstance(account, Hedge)
        ],
        "Covered is the share of the hedge that the line matches. Discontinued is the share of paths that "
        "fail the 80% to 125% test of IAS 39.",
    )
    chart = Chart(f"{_word(found)} at risk, with and without hedges", "column", compared, "Year", list(cases))
    charts = [chart, Chart("Its distance from the mean", "column", spread, "Year", list(cases))]
    return Sheet("Hedging", "What the hedges do", charts=charts, tables=[compared, spread, flows, hedges])
