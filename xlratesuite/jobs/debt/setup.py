"""The options of a debt study, and the book, shocks and outlook that they make of its tables."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from xlratesuite.cache import remember
from xlratesuite.errors import located
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.model import FactorModel
from xlratesuite.models.ns_jumps.shocks import ShockTable
from xlratesuite.models.ns_jumps.simulation import Run, simulate
from xlratesuite.risk.debt.book import Book, Policy
from xlratesuite.risk.debt.market import Volatilities
from xlratesuite.risk.debt.projection import Outlook, principal_of
from xlratesuite.risk.debt.refinancing import CONSTANT, NewDebt, Plan
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    FLOAT_FREQUENCY,
    LEVEL,
    PATHS,
    SEED,
    choice,
    flag,
    frequency,
    number,
    refusal,
    years,
)
from xlratesuite.tables.market.debt_market import make_market
from xlratesuite.tables.trades.debt_lines import read_book
from xlratesuite.tables.trades.term_sheet import Fixings, Schedules, context_of

SCHEDULES_HELP = "Optional: amounts outstanding, headed id, date and outstanding, for lines with their own."
FIXINGS_HELP = "Optional: past fixings, headed index, date and rate, for running periods that give none."


def _whole_years(cell: Any) -> int:
    horizon = years(1, 30)(cell)
    if abs(horizon - round(horizon)) > 1e-9:
        raise refusal(cell, "a whole number of years")
    return round(horizon)


DEBT_LEVEL = LEVEL.with_default(0.95)
HORIZON = Option("horizon", _whole_years, Outlook.years, "Years to project, from today.")
PORTFOLIO = Option(
    "portfolio",
    choice("debt", "assets", bonds="assets"),
    "debt",
    "A debt and its expense, or bonds held and their income. Also the side of a line with no direction.",
)
STANDARD = Option(
    "standard",
    choice("ifrs9", "ias39", ifrs_9="ifrs9", ias_39="ias39"),
    Policy.standard,
    "Accounting standard.",
)
CLOSINGS = Option(
    "closings", frequency, Outlook.closings, "Closings a year, at which all is valued and tested."
)
HEDGE_TOLERANCE = Option(
    "hedge_tolerance",
    number(0, 0.05, "a decimal: 0.25% is 0.0025"),
    Policy.tolerance,
    "Under IAS 39, a mismatch below this share of its notional does not end a hedge.",
)
ACCOUNTING_OPTIONS = (DEBT_LEVEL, HORIZON, PORTFOLIO, STANDARD, CLOSINGS, HEDGE_TOLERANCE)

REFINANCE = Option("refinance", flag, True, "Replace what is repaid, for a constant debt or for the plan.")
CREDIT_SPREAD: Option[float | None] = Option(
    "credit_spread",
    number(-0.02, 0.1, "a decimal: 80 bp is 0.008"),
    None,
    "Spread over the curve of new loans, and for the fair value of fixed lines that give none.",
)
NEW_TERM = Option("new_term", years(1, 50), NewDebt.term, "Term of new loans.")
NEW_FIXED_SHARE: Option[float | None] = Option(
    "new_fixed_share",
    number(0, 1, "a decimal: 70% is 0.7"),
    None,
    "Share of new loans at a fixed rate. If blank, that of today's lines before hedging.",
)
REFINANCING_OPTIONS = (REFINANCE, CREDIT_SPREAD, NEW_TERM, NEW_FIXED_SHARE)
FREQUENCY_OPTIONS = (FIXED_FREQUENCY, FLOAT_FREQUENCY)

SAMPLER = Option(
    "sampler", choice("sobol", "pseudo"), Run.sampler, "Scrambled Sobol or pseudo-random numbers."
)
RUN_OPTIONS = (PATHS, SEED, SAMPLER)


def make_book(
    cells: Cells,
    curve: Curve,
    options: Options,
    volatilities: Volatilities | None,
    schedules: Schedules | None,
    fixings: Fixings | None,
) -> Read[Book]:
    context = context_of(options, fixings, schedules)
    policy = Policy(
        options[STANDARD], context.valuation_date, options[CREDIT_SPREAD], options[HEDGE_TOLERANCE]
    )
    side = 1.0 if options[PORTFOLIO] == "assets" else -1.0
    return read_book(cells, make_market(curve, volatilities, options), policy, context, side)


def make_outlook(book: Book, plan: Plan | None, options: Options) -> Read[Outlook]:
    if plan and not options[REFINANCE]:
        raise options.error(REFINANCE, "is no, and there is a growth plan. Set it to yes, or clear the plan.")
    outlook = Outlook(options[HORIZON], options[CLOSINGS], None, assets=options[PORTFOLIO] == "assets")
    if not options[REFINANCE]:
        return Read(outlook, "nothing is refinanced")
    share, debt = options[NEW_FIXED_SHARE], principal_of(book, outlook.side)
    if share is None:
        debt = debt.take(debt.accrual > 0)
        share = float(debt.principal[~debt.floating].sum() / debt.principal.sum()) if len(debt) else 1.0
    new = NewDebt(options[NEW_TERM], share, options[CREDIT_SPREAD] or 0.0, options[FLOAT_FREQUENCY])
    how = f"new loans of {new.term:g} years, {share:.0%} fixed, at the curve plus {new.spread * 1e4:g} bp"
    renewed = plan is not None or (debt.pay < outlook.years - SAME_TIME).any()
    unpriced = renewed and options[CREDIT_SPREAD] is None
    warnings = ("New loans pay no spread over the curve. Set credit_spread, even to 0.",) * bool(unpriced)
    return Read(replace(outlook, plan=plan or CONSTANT, new_debt=new), how, warnings)


def unused_by_saved_shocks(options: Options, idle: Iterable[Option[Any]]) -> tuple[str, ...]:
    names = ", ".join(option.name for option in idle if options.given(option))
    return (f"The saved shock table stands as it was made, so these have no effect: {names}.",) * bool(names)


def make_run(options: Options) -> Run:
    with located(options.where(PATHS)):
        return Run(options[PATHS], 12 * options[HORIZON], options[SEED], options[SAMPLER])


def make_shocks(model: FactorModel, curve: Curve, curve_cells: Cells, options: Options) -> ShockTable:
    """From the factors of today's curve."""
    with located(curve_cells.where()):
        start = model.factors_of(curve)
    run = make_run(options)
    return remember(("debt shocks", model, start, run), lambda: simulate(model, start, run))
