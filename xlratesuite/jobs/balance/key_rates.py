"""Key rates: what the positions gain if rates fall by 1 bp around each tenor."""

import numpy as np

from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import KEY_TENORS, KEYS
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.report import Chart, Figure, Highlights, Report, Sheet, Table, ranked
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.parallel import Progress
from xlratesuite.risk.npv.key_rates import KeyRates, key_rates
from xlratesuite.tables.cells.results import TEXT, money


def key_rates_of(inputs: Inputs, progress: Progress) -> KeyRates:
    """The result has no warnings of its own: only the tables' readers have any."""
    tenors = inputs.options[KEY_TENORS if inputs.options.declares(KEY_TENORS) else KEYS]
    return key_rates(inputs[balance.POSITIONS].books, np.sort(tenors), progress)


# The sheet


def _chart(result: KeyRates, currency: str, amount: str) -> Chart:
    """A book in several currencies also has a column for each, and the chart stacks those."""
    by_currency = {}
    if len(result.currencies) > 1:
        by_currency = dict(zip(result.currencies, result.by_currency, strict=True))
    table = Table.of_columns(
        "Key rates",
        [
            ("Key", TEXT, map(tenor_label, result.tenors)),
            ("DV01", amount, result.dv01),
            *((name, amount, dv01) for name, dv01 in by_currency.items()),
        ],
        f"The gain, in {currency}, if zero rates fall by 1 bp at the key, fading to nothing at its"
        " neighbours.",
    )
    if by_currency:
        return Chart("DV01 by key rate", "stacked", table, "Key", result.currencies, currency)
    return Chart("DV01 by key rate", "column", table, "Key", ["DV01"], currency)


def key_rates_report(sheet: BalanceSheet, result: KeyRates) -> Report:
    amount = money(result.by_currency, result.parallel)
    largest = ranked(np.abs(result.dv01))[0]
    parallel = Figure("Parallel DV01", result.parallel, amount, "The gain if all nominal rates fall by 1 bp")
    figures = (
        parallel,
        Figure(
            "Sum of the keys", result.dv01.sum(), amount, "It differs only where an option is at its strike"
        ),
        Figure("Largest key", result.dv01[largest], amount, f"At {tenor_label(result.tenors[largest])}"),
    )
    chart = _chart(result, sheet.currency, amount)
    title = "Sensitivity of the value to each part of the curve"
    return Report(
        [Sheet("Key rates", title, figures, [chart], [chart.table])],
        highlights=Highlights([parallel], [chart], date=sheet.market.date, currency=sheet.currency),
    )


# The button

STUDY = Study(
    name="key_rates",
    label="Key rates",
    help="What the positions gain if rates fall by 1 bp around each tenor.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=balance.WITH_POSITIONS,
    options=(KEY_TENORS, *balance.WORKBOOK_OPTIONS),
    run=lambda inputs, progress: key_rates_report(inputs[balance.POSITIONS], key_rates_of(inputs, progress)),
    only_with=balance.POSITIONS,
    order=9,
    when_asked=True,
)
