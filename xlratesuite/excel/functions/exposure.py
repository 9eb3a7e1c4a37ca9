"""Counterparty exposure and CVA."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.exposure import setup
from xlratesuite.market.credit import CreditCurve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.cva import credit_adjustments
from xlratesuite.risk.exposure.profiles import MEASURES, exposure_profiles
from xlratesuite.scenarios.simulation import Simulation
from xlratesuite.tables.cells import Cells, Read, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import LEVEL, flag, text
from xlratesuite.tables.cells.results import closing_rows, noted
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HELP, CURVE_OPTIONS
from xlratesuite.tables.market.equities import EQUITIES_HELP, read_equities
from xlratesuite.tables.market.params import PARAMS_HELP, read_params
from xlratesuite.tables.trades.credit import CREDIT_HELP, LGD, read_credit
from xlratesuite.tables.trades.exposure_trades import TRADES_HELP
from xlratesuite.tables.trades.netting_sets import NETTING_SETS_HELP, read_netting_sets
from xlratesuite.tables.trades.term_sheet import context_of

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
_OPTIONS = (*setup.RUN_OPTIONS, setup.MARGIN_FLOWS, COUNTERPARTY, NETTING_SET, TRADE)
_ARGUMENTS = {
    "trades": TRADES_HELP,
    "curve": CURVE_HELP,
    "params": PARAMS_HELP,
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


@dataclass(frozen=True)
class _Run:
    book: Book
    simulation: Simulation
    times: Floats
    credit: dict[str, CreditCurve]
    reads: dict[str, Read[Any]]
    doubts: list[str]


def _chosen(book: Book, options: Options) -> Book:
    trades = book.trades
    for option, field in ((COUNTERPARTY, "counterparty"), (NETTING_SET, "netting_set"), (TRADE, "id")):
        if name := options[option]:
            names = list(dict.fromkeys(filter(None, (getattr(one, field) for one in trades))))
            trades = tuple(one for one in trades if tidy(getattr(one, field)) == tidy(name))
            if not trades:
                raise options.error(
                    option, f"no trade has {name}. Give one such as: {', '.join(names[:10]) or 'none'}."
                )
    if options[TRADE]:
        trades = (replace(trades[0], netting_set="", break_time=book.break_time(trades[0])),)
    return book if trades is book.trades else replace(book, trades=trades)


def _read(
    trades: Cells,
    curve: Cells,
    params: Cells,
    options: Options,
    netting_sets: Cells | None = None,
    equities: Cells | None = None,
    history: Cells | None = None,
    credit: Cells | None = None,
) -> _Run:
    """All the tables, with their faults raised together."""
    netting_sets, equities, history = (
        one if one and one.has_body else None for one in (netting_sets, equities, history)
    )
    problems, context, today = Problems(), context_of(options), read_curve(curve, options)
    with problems.gather():
        listed = setup.read_book_trades(trades, context, options, today.value, netting_sets, credit, equities)
    with problems.gather():
        model = read_params(params)
    with problems.gather():
        sets = read_netting_sets(netting_sets, context) if netting_sets else Read({}, "none")
    with problems.gather():
        shares = read_equities(equities) if equities else Read((), "none")
    with problems.gather():
        curves = read_credit(credit, today.value, options[LGD]) if credit else Read({}, "none")
    with problems.gather():
        rates = setup.fit_history(history, setup.read_rates(history, options), options) if history else None
    problems.raise_any()
    whole = setup.make_book(listed.value, sets.value, options)
    simulation = setup.make_simulation(
        whole, today.value, model.value, shares.value, options, rates.value.model if rates else None
    )
    book = _chosen(whole, options)
    times, doubts = setup.cva_periods(whole, options) if credit else (whole.grid(options[setup.STEP]), [])
    times = times[: np.searchsorted(times, book.ends.max() - SAME_TIME) + 1]
    if rates:
        rates = replace(rates, warnings=(*rates.warnings, *setup.reversion_warnings(rates.value)))
    reads: dict[str, Read[Any] | None] = {
        "curve": today,
        "trades": listed,
        "netting_sets": sets,
        "equities": shares,
        "credit": curves,
        "history": rates,
    }
    given = {name: read for name, read in reads.items() if read}
    return _Run(book, simulation, times, curves.value, given, doubts)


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
) -> Rows:
    """The expected exposure and PFE of trades by date, after netting, collateral and breaks.

    A row a date, from today, just after that date's payments. `pfe` is not discounted; `ene` is what we are
    expected to owe. With no `netting_sets`, trades net by their `netting_set` and have no collateral. Where
    there is a warning, a last header cell says so.
    """
    run, paid = (
        _read(trades, curve, params, options, netting_sets, equities, history),
        options[setup.MARGIN_FLOWS] == "paid",
    )
    total = exposure_profiles(
        run.book, run.simulation, run.times, level=options[LEVEL], flows_paid=paid
    ).total
    measures = (
        list(dict.fromkeys((*_PLAIN, *MEASURES, "netted_ee", "netted_pfe"))) if options[DETAIL] else _PLAIN
    )
    rows = np.column_stack((run.times, *(total[name][0] for name in measures))).tolist()
    warnings = (text for read in run.reads.values() for text in read.warnings)
    return noted([["time", *measures], *rows], warnings)


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(*_OPTIONS, LGD, setup.OWN_NAME),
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
) -> Rows:
    """The CVA of trades under G2++ with its standard error, the DVA, and the incremental CVA of new trades.

    The DVA needs `own_name`. `incremental_cva` is that of all the trades marked `new`, together.
    """
    run = _read(trades, curve, params, options, netting_sets, equities, credit=credit)
    own, paid = setup.own_curve(run.credit, options), options[setup.MARGIN_FLOWS] == "paid"
    found = credit_adjustments(run.book, run.simulation, run.times, run.credit, own, flows_paid=paid)
    return [
        ["cva", found.cva],
        ["standard_error", found.error],
        ["dva", own and found.dva],
        ["dva_standard_error", own and found.dva_error],
        ["uncollateralised_cva", sum(one.uncollateralised for one in found.counterparties)],
        ["incremental_cva", sum(one.incremental for one in found.counterparties)],
        *closing_rows(run.doubts, **run.reads),
    ]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(LGD, *CURVE_OPTIONS),
    example=Example((_DEFAULTS, _FLAT), -math.log(0.9) / 5, at=(1, 4)),
)
def CREDIT_CURVE(credit: Cells, curve: Cells, options: Options) -> Rows:
    """Each name's cumulative default probabilities and hazard rates, from CDS spreads or as given."""
    curves = read_credit(credit, read_curve(curve, options).value, options[LGD]).value
    return [
        ["counterparty", "tenor", "default_probability", "lgd", "hazard_rate"],
        *(
            [name, time, 1 - float(one.survival(time)), one.lgd, hazard]
            for name, one in curves.items()
            for time, hazard in zip(one.times, one.hazards, strict=True)
        ),
    ]
