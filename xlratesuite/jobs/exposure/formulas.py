"""Counterparty exposure and CVA."""

import math
from dataclasses import replace

import numpy as np

from xlratesuite.jobs.answers import LabelledAnswer, TableAnswer
from xlratesuite.jobs.exposure import cautions
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.result import cva_of, profiles_of, until
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.study import Inputs
from xlratesuite.messages import Code, note
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.profiles import MEASURES
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    FLOAT_FREQUENCY,
    LEVEL,
    LONG_RUN,
    flag,
    text,
)
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.credit.netting_sets import NETTING_SETS_HELP
from xlratesuite.tables.credit.quotes import CREDIT_HELP, LGD
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.models.equities import EQUITIES_HELP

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
_DETAILED = tuple(dict.fromkeys((*_PLAIN, *MEASURES, "netted_ee", "netted_pfe")))
_OPTIONS = (*setup.RUN_OPTIONS, COUNTERPARTY, NETTING_SET, TRADE)
_PARAMS = argument(
    given.PARAMS,
    help="G2++ parameters, such as the result of G2PP_CALIBRATE: one set, or a column a currency.",
)
_CREDIT = argument(given.CREDIT, help=CREDIT_HELP)
_NETTING_SETS = argument(given.NETTING_SETS, help=NETTING_SETS_HELP)
_EQUITIES = argument(given.EQUITIES, help=EQUITIES_HELP)
_HISTORY = argument(
    given.RATES,
    name="history",
    help="A history of rates by tenor. With it the scenarios are real-world, and params only price options.",
)
_IDLE_LONG_RUN = note(
    Code.NOT_USED, "long_run is for real-world scenarios, and is not used. Give a history of rates."
)
_BOND = [["id", "type", "counterparty", "notional", "maturity"], ["B1", "zero_coupon", "A", 100, "5Y"]]
_FLAT = [["tenor", "zero rate (%)"], ["1Y", 3], ["10Y", 3]]
_STILL = [["a", 0.5], ["b", 0.05], ["sigma", 0], ["eta", 0], ["rho", 0]]
_DEFAULTS = [["counterparty", "tenor", "default_probability", "lgd"], ["A", "5Y", 0.1, 0.6]]


def _chosen(book: ExposureBook, options: Options) -> ExposureBook:
    """The part of the book that the options ask for."""
    for option, term in ((COUNTERPARTY, "counterparty"), (NETTING_SET, "netting_set"), (TRADE, "id")):
        if name := options[option]:
            names = list(getattr(book.trades, term))
            rows = np.array([tidy(other) == tidy(name) for other in names])
            if not rows.any():
                known = ", ".join(list(dict.fromkeys(filter(None, names)))[:10])
                raise options.error(option, f"no trade has {name}. Give one such as: {known or 'none'}.")
            book = book.take(rows)
    if options[TRADE]:
        book = replace(book, trades=book.trades.with_columns(netting_set="", break_time=book.breaks))
    return book


@worksheet_function(
    inputs=(given.TRADES, given.CURVE, _PARAMS),
    options=(LEVEL, DETAIL, *_OPTIONS, *setup.RATE_MODEL_OPTIONS, *setup.RATE_HISTORY_OPTIONS),
    after_options=(_NETTING_SETS, _EQUITIES, _HISTORY, given.FIXINGS, given.SCHEDULES),
    example=Example((_BOND, _FLAT, _STILL, "step=1Y; paths=10"), 100 * math.exp(-0.09), at=(3, 1)),
)
def EXPOSURE_PROFILE(inputs: Inputs) -> TableAnswer:
    """The expected exposure and PFE of trades by date, after netting, collateral and breaks.

    A row a date, from today, just after that date's payments. `pfe` is not discounted; `ene` is what we are
    expected to owe. With no `netting_sets`, trades net by their `netting_set` and have no collateral. Where
    there is a warning, a last header cell says so.
    """
    options = inputs.options
    case = given.load(inputs)
    history = inputs.get(given.RATES)
    book = _chosen(case.book, options)
    times = until(case.book.grid(options[setup.STEP]), book.ends.max())
    result = profiles_of(case, book, times, history)
    warnings = [*inputs.warnings, *result.warnings]
    if options[LONG_RUN] and not history:
        warnings.append(_IDLE_LONG_RUN)
    measures = _DETAILED if options[DETAIL] else _PLAIN
    columns = {name: result.exposure.total[name][0].tolist() for name in measures}
    return TableAnswer.of_columns({"time": times.tolist(), **columns}, warnings)


@worksheet_function(
    inputs=(given.TRADES, given.CURVE, _PARAMS, _CREDIT),
    options=(*_OPTIONS, LGD, setup.OWN_NAME, setup.FUNDING_SPREAD),
    after_options=(_NETTING_SETS, _EQUITIES, given.FIXINGS, given.SCHEDULES),
    example=Example((_BOND, _FLAT, _STILL, _DEFAULTS, "step=1Y; paths=10"), 6 * math.exp(-0.15), at="cva"),
)
def CVA_ESTIMATE(inputs: Inputs) -> LabelledAnswer:
    """The CVA of trades under G2++ with its standard error, the DVA, and the incremental CVA of new trades.

    The DVA needs `own_name`. `incremental_cva` is that of all the trades marked `new`, together.
    `funding_spread` adds `fca` and `fba`. A credit table with `hazard_doubles_at` gives wrong-way risk.
    """
    case = given.load(inputs)
    # To `load`, a credit table of one row is only a header. Here it is needed, so it must be read.
    case = replace(case, credit=inputs[given.CREDIT])
    book = _chosen(case.book, inputs.options)
    # With margin_flows=paid, the margin period of the last payment runs past the end of the trades.
    result = cva_of(case, book, end=np.inf if case.flows_paid else book.ends.max())
    values = {
        "cva": result.cva,
        "standard_error": result.error,
        "dva": result.dva,
        "dva_standard_error": result.dva_error,
        "uncollateralised_cva": result.uncollateralised,
        "incremental_cva": result.incremental,
    }
    if result.funding:
        values |= {"fca": result.funding.cost, "fba": result.funding.benefit}
    reads = inputs.readings_led_by(
        given.CURVE, given.TRADES, given.NETTING_SETS, given.EQUITIES, given.CREDIT
    )
    if case.models.sharing:
        params = reads[given.PARAMS.name]
        reads[given.PARAMS.name] = replace(params, how=f"{params.how}. {case.models.sharing}")
    # The cells show the standard error itself, and keep their released status.
    return LabelledAnswer.of(values, result.warnings, reads, unprinted=cautions.of_noise(result.adjustments))


@worksheet_function(
    inputs=(_CREDIT, given.CURVE),
    options=(LGD, setup.CURRENCY, *CURVE_OPTIONS, FIXED_FREQUENCY, FLOAT_FREQUENCY),
    example=Example((_DEFAULTS, _FLAT), -math.log(0.9) / 5, at=(1, 4)),
)
def CREDIT_CURVE(inputs: Inputs) -> TableAnswer:
    """Each name's cumulative default probabilities and hazard rates, from CDS spreads or as given."""
    curves = inputs[given.CREDIT]
    header = ["counterparty", "tenor", "default_probability", "lgd", "hazard_rate"]
    if any(curve.hazard_doubles_at for curve in curves.values()):
        header.append("hazard_doubles_at")
    rows = [
        [name, time, 1 - float(curve.survival(time)), curve.lgd, hazard, curve.hazard_doubles_at]
        for name, curve in curves.items()
        for time, hazard in zip(curve.times, curve.hazards, strict=True)
    ]
    return TableAnswer(header, [row[: len(header)] for row in rows], warnings=inputs.warnings)
