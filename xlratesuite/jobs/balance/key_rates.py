"""Key rates: the formula's result, and the button."""

from dataclasses import replace

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.report import Chart, Figure, Highlights, Report, Sheet, Table, ranked
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.parallel import Progress
from xlratesuite.risk.npv.key_rates import KeyRates, key_rates
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import listed, refusal, years
from xlratesuite.tables.cells.results import TEXT, money

MOST_TENORS = 60


def distinct_tenors(cell: Cell) -> tuple[float, ...]:
    tenors = listed(years(1 / 365))(cell)
    if not 0 < len(tenors) <= MOST_TENORS:
        raise refusal(cell, f"from 1 to {MOST_TENORS} tenors, as in 2Y, 5Y, 10Y")
    ranked = np.sort(tenors)
    if (twice := ranked[1:][np.diff(ranked) < SAME_TIME]).size:
        raise InputError(f"holds {tenor_label(twice[0])} twice. Give each tenor once.")
    return tenors


KEYS: Option[tuple[float, ...]] = Option(
    "tenors",
    distinct_tenors,
    (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0),
    "The tenors of the key rates, as in 2Y, 5Y, 10Y.",
)
KEY_TENORS = replace(KEYS, name="key_tenors")  # where `tenors` means something else


def key_rates_of(inputs: Inputs, progress: Progress) -> KeyRates:
    tenors = inputs.options[KEY_TENORS if inputs.options.declares(KEY_TENORS) else KEYS]
    return key_rates(inputs[balance.POSITIONS].books, np.sort(tenors), progress)


def key_rates_report(sheet: BalanceSheet, result: KeyRates) -> Report:
    amount, labels = money(result.by_currency, result.parallel), list(map(tenor_label, result.tenors))
    several = result.currencies if len(result.currencies) > 1 else ()
    table = Table.of_columns(
        "Key rates",
        [
            ("Key", TEXT, labels),
            ("DV01", amount, result.dv01),
            *((name, amount, own) for name, own in zip(several, result.by_currency, strict=False)),
        ],
        f"The gain, in {sheet.currency}, if zero rates fall by 1 bp at the key, fading to nothing at its"
        " neighbours.",
    )
    largest = ranked(np.abs(result.dv01))[0]
    figures = (
        Figure("Parallel DV01", result.parallel, amount, "The gain if all nominal rates fall by 1 bp"),
        Figure(
            "Sum of the keys", result.dv01.sum(), amount, "It differs only where an option is at its strike"
        ),
        Figure("Largest key", result.dv01[largest], amount, f"At {labels[largest]}"),
    )
    series = several or ("DV01",)
    chart = Chart(
        "DV01 by key rate", "stacked" if several else "column", table, "Key", series, sheet.currency
    )
    return Report(
        [Sheet("Key rates", "Sensitivity of the value to each part of the curve", figures, [chart], [table])],
        highlights=Highlights(figures[:1], [chart], date=sheet.market.date, currency=sheet.currency),
    )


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
