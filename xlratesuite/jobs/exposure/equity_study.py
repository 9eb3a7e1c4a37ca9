"""The Equity factors button: the factor model behind the scenarios of shares."""

import re

from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import (
    COUNT,
    NUMBER,
    PERCENT,
    RATIO,
    TEXT,
)
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.models import equities

_WORDS = {
    "name": "Share",
    "factor": "Factor",
    "spot": "Spot",
    "vol": "Volatility",
    "specific_vol": "Specific volatility",
    "variance_share": "Share of the variance",
    "rate_correlation": "Correlation with rates",
}


def _in_words(label: str) -> str:
    """A formula's header, which is a valid argument of the next, as a sheet shows it."""
    if numbered := re.fullmatch(r"(factor|loading)_(\d+)", label):
        return f"{numbered[1].capitalize()} {numbered[2]}"
    return _WORDS.get(label, label)


def _table(title: str, rows: Rows, formats: list[str], note: str) -> Table:
    """`formats` are those of the first columns, and the others hold ratios."""
    header, *body = rows
    columns = [
        Column(_in_words(label), formats[k] if k < len(formats) else RATIO, formerly=label)
        for k, label in enumerate(header)
    ]
    return Table(title, columns, [(_in_words(name), *values) for name, *values in body], note)


def _run(inputs: Inputs, progress: Progress) -> Report:
    fit = inputs[given.STOCKS]
    shares = _table(
        "Shares",
        equities.model_rows(fit),
        [TEXT, NUMBER, PERCENT, PERCENT],
        "Total and specific volatility, then the correlations with the 10Y rate and with each factor.",
    )
    factors = _table(
        "Factors", equities.factor_rows(fit), [TEXT, PERCENT, PERCENT], "Each factor's weight on each index."
    )
    alphas = _table("Alphas", equities.alpha_rows(fit), [TEXT], "Each share's regression on the indices.")
    betas = _table("Betas", equities.beta_rows(fit), [TEXT], "The same, on the factors.")
    figures = (
        Figure("Shares", len(fit.stocks), COUNT),
        Figure("Indices", len(fit.indices), COUNT, f"With {fit.returns:,} returns in common."),
        Figure("First factor's share", fit.components.shares[0], PERCENT, "Of the indices' variance."),
        Figure(
            "Its correlation with rates",
            fit.rate_correlations[0],
            NUMBER,
            "" if inputs.has(given.RATES) else "Zero, as there is no history of rates.",
        ),
    )
    charts = (
        Chart(
            "Total and specific volatility", "column", shares, "Share", ("Volatility", "Specific volatility")
        ),
        Chart("The factors' shares of the variance", "column", factors, "Factor", ("Share of the variance",)),
    )
    tables = shares, factors, alphas, betas
    return Report([Sheet("Equity model", "The factor model of shares", figures, charts, tables)])


STUDY = Study(
    name="equity_model",
    label="Equity factors",
    help="The indices' principal factors, and each share's alphas, betas, specific and total volatility.",
    template=given.TEMPLATE,
    inputs=(given.STOCKS, given.INDICES),
    optional=(given.RATES,),
    options=merged(given.HISTORY_OPTIONS, (VALUATION_DATE,)),
    run=_run,
    only_with=given.STOCKS,
    order=3,
)
