"""Counterparty exposure and CVA."""

import math
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.exposure import cautions, setup
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.study import Inputs
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, note
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.cva import credit_adjustments
from xlratesuite.risk.exposure.profiles import MEASURES, exposure_profiles
from xlratesuite.tables.cells import Cells, Read, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    FLOAT_FREQUENCY,
    LEVEL,
    LONG_RUN,
    PATHS,
    flag,
    text,
)
from xlratesuite.tables.cells.results import closing_rows, noted
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.market.curve_options import CURVE_HELP, CURVE_OPTIONS
from xlratesuite.tables.market.equities import EQUITIES_HELP
from xlratesuite.tables.trades.credit import CREDIT_HELP, LGD
from xlratesuite.tables.trades.netting_sets import NETTING_SETS_HELP

COUNTERPARTY: Option[str | None] = Option("counterparty", text, None, "Only this counterparty.")
NETTING_SET: Option[str | None] = Option("netting_set", text, None, "Only this netting set.")
TRADE: Option[str | None] = Option("trade", text, None, "Only the trade with this id, with no collateral.")
DETAIL = Option(
    "detail",
    flag,
    False,
    "Add the zero rates behind the PFE, the mean value, and the exposure before collateral.",
)

_PLAIN = ("ee", "discounted_ee", "pfe", "ene", "discounted_ene")
_OPTIONS = (*setup.RUN_OPTIONS, COUNTERPARTY, NETTING_SET, TRADE)
_ARGUMENTS = {
    "trades": given.TRADES_HELP,
    "curve": CURVE_HELP,
    "params": "G2++ parameters, such as the result of G2PP_CALIBRATE: one set, or a column a currency.",
    "fixings": given.FIXINGS.help,
    "schedules": given.SCHEDULES.help,
    "credit": CREDIT_HELP,
    "netting_sets": NETTING_SETS_HELP,
    "equities": EQUITIES_HELP,
    "history": (
        "A history of rates by tenor. With it the scenarios are real-world, and params only price options."
    ),
}
_BOND = [["id", "type", "counterparty", "notional", "maturity"], ["B1", "zero_coupon", "A", 100, "5Y"]]
_FLAT = [["tenor", "zero rate (%)"], ["1Y", 3], ["10Y", 3]]
_STILL = [["a", 0.5], ["b", 0.05], ["sigma", 0], ["eta", 0], ["rho", 0]]
_DEFAULTS = [["counterparty", "tenor", "default_probability", "lgd"], ["A", "5Y", 0.1, 0.6]]


def _chosen(book: Book, options: Options) -> Book:
    """The part of the book that the options ask for."""
    for option, term in ((COUNTERPARTY, "counterparty"), (NETTING_SET, "netting_set"), (TRADE, "id")):
        if name := options[option]:
            names = list(getattr(book.trades, term))
            rows = np.array([tidy(one) == tidy(name) for one in names])
            if not rows.any():
                known = ", ".join(list(dict.fromkeys(filter(None, names)))[:10])
                raise options.error(option, f"no trade has {name}. Give one such as: {known or 'none'}.")
            book = book.take(rows)
    if options[TRADE]:
        book = replace(book, trades=book.trades.with_columns(netting_set="", break_time=book.breaks))
    return book


def _until(times: Floats, end: float) -> Floats:
    return times[: np.searchsorted(times, end - SAME_TIME) + 1]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(LEVEL, DETAIL, *_OPTIONS, *setup.RATE_MODEL_OPTIONS, *setup.RATE_HISTORY_OPTIONS),
    example=Example((_BOND, _FLAT, _STILL, "step=1Y; paths=10"), 100 * math.exp(-0.09), at=(3, 1)),
)
def EXPOSURE_PROFILE(
    trades: Cells,
    curve: Cells,
    params: Cells,
    options: Options,
    netting_sets: Cells | None,
    equities: Cells | None,
    history: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
) -> Rows:
    """The expected exposure and PFE of trades by date, after netting, collateral and breaks.

    A row a date, from today, just after that date's payments. `pfe` is not discounted; `ene` is what we are
    expected to owe. With no `netting_sets`, trades net by their `netting_set` and have no collateral. Where
    there is a warning, a last header cell says so.
    """
    tables = {"netting_sets": netting_sets, "equities": equities, "fixings": fixings, "schedules": schedules}
    inputs = Inputs.of(options, trades=trades, curve=curve, params=params, rate_history=history, **tables)
    case, fit = given.load(inputs), inputs.get(given.RATES)
    book, params_by_currency = _chosen(case.book, options), case.models.params()
    times = _until(case.book.grid(options[setup.STEP]), book.ends.max())
    simulation = case.simulation(params_by_currency, fit.model if fit else None)
    total = exposure_profiles(book, simulation, times, level=options[LEVEL], flows_paid=case.flows_paid).total
    measures = (
        list(dict.fromkeys((*_PLAIN, *MEASURES, "netted_ee", "netted_pfe"))) if options[DETAIL] else _PLAIN
    )
    rows = np.column_stack((times, *(total[name][0] for name in measures))).tolist()
    warnings = [
        *case.models.warnings,
        *cautions.of_paths(options[PATHS], options[LEVEL]),
        *cautions.of_grid(book, times),
    ]
    if fit:
        warnings += cautions.of_real_world(case.book, fit)
    elif options[LONG_RUN]:
        warnings.append(
            note(
                Code.NOT_USED,
                "long_run is for real-world scenarios, and is not used. Give a history of rates.",
            )
        )
    return noted([["time", *measures], *rows], [*inputs.warnings, *warnings])


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(*_OPTIONS, LGD, setup.OWN_NAME, setup.FUNDING_SPREAD),
    example=Example((_BOND, _FLAT, _STILL, _DEFAULTS, "step=1Y; paths=10"), 6 * math.exp(-0.15), at="cva"),
)
def CVA_ESTIMATE(
    trades: Cells,
    curve: Cells,
    params: Cells,
    credit: Cells,
    options: Options,
    netting_sets: Cells | None,
    equities: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
) -> Rows:
    """The CVA of trades under G2++ with its standard error, the DVA, and the incremental CVA of new trades.

    The DVA needs `own_name`. `incremental_cva` is that of all the trades marked `new`, together.
    `funding_spread` adds `fca` and `fba`. A credit table with `hazard_doubles_at` gives wrong-way risk.
    """
    tables = {"netting_sets": netting_sets, "equities": equities, "fixings": fixings, "schedules": schedules}
    inputs = Inputs.of(options, trades=trades, curve=curve, params=params, credit=credit, **tables)
    case, curves = given.load(inputs), inputs[given.CREDIT]
    book, own, (times, doubts) = _chosen(case.book, options), case.own, case.periods()
    times = times if case.flows_paid else _until(times, book.ends.max())
    simulation, spread = case.simulation(case.models.params()), options[setup.FUNDING_SPREAD]
    found = credit_adjustments(book, simulation, times, curves, own, flows_paid=case.flows_paid)
    doubts += [*case.models.warnings, *cautions.of_cva(book, found, options[setup.STEP])]
    reads = (
        dict.fromkeys(("curve", "trades", "netting_sets", "equities", "credit"), Read(None, "none"))
        | inputs.readings
    )
    reads["params"] = replace(
        reads["params"], how=". ".join(filter(None, (reads["params"].how, case.models.sharing)))
    )
    return [
        ["cva", found.cva],
        ["standard_error", found.error],
        ["dva", own and found.dva],
        ["dva_standard_error", own and found.dva_error],
        ["uncollateralised_cva", sum(one.uncollateralised for one in found.counterparties)],
        ["incremental_cva", sum(one.incremental for one in found.counterparties)],
        *([] if spread is None else [["fca", spread * found.lent], ["fba", spread * found.borrowed]]),
        *closing_rows(doubts, **reads),
    ]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(LGD, setup.CURRENCY, *CURVE_OPTIONS, FIXED_FREQUENCY, FLOAT_FREQUENCY),
    example=Example((_DEFAULTS, _FLAT), -math.log(0.9) / 5, at=(1, 4)),
)
def CREDIT_CURVE(credit: Cells, curve: Cells, options: Options) -> Rows:
    """Each name's cumulative default probabilities and hazard rates, from CDS spreads or as given."""
    inputs = Inputs.of(options, credit=credit, curve=curve)
    curves = inputs[given.CREDIT]
    rows: Rows = [
        ["counterparty", "tenor", "default_probability", "lgd", "hazard_rate", "hazard_doubles_at"],
        *(
            [name, time, 1 - float(one.survival(time)), one.lgd, hazard, one.hazard_doubles_at]
            for name, one in curves.items()
            for time, hazard in zip(one.times, one.hazards, strict=True)
        ),
    ]
    linked = any(one.hazard_doubles_at for one in curves.values())
    return noted(rows if linked else [row[:-1] for row in rows], inputs.warnings)
