"""The tables of a debt study, and the one loader that its formulas, its button and the shell share."""

from dataclasses import dataclass, replace

from xlratesuite.errors import Problems
from xlratesuite.jobs.debt import options as settings
from xlratesuite.jobs.debt.rates import CURVE, Rates, load_rates
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.risk.debt.assessment import Assessment, assess
from xlratesuite.risk.debt.book import Book, Policy
from xlratesuite.risk.debt.projection import Outlook
from xlratesuite.risk.debt.refinancing import CONSTANT, NewDebt, Plan
from xlratesuite.risk.debt.repayments import fixed_share, main_index, principal_of, rolling_lines
from xlratesuite.risk.debt.volatilities import Volatilities
from xlratesuite.scenarios.monthly import MonthlyCurves
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import FLOAT_FREQUENCY
from xlratesuite.tables.market.curve_options import VALUATION_DATE
from xlratesuite.tables.market.debt_market import (
    PLAN_HELP,
    VOLS_HELP,
    make_implied,
    read_plan,
    read_volatilities,
)
from xlratesuite.tables.trades.debt_lines import LINES_HELP, read_book
from xlratesuite.tables.trades.term_sheet import Fixings, Schedules, context_of
from xlratesuite.tables.trades.term_tables import read_fixings, read_schedules

VOLS: Input[Volatilities] = Input(
    "vols", VOLS_HELP, lambda cells, inputs: read_volatilities(cells, inputs.options)
)
PLAN: Input[Plan] = Input("plan", PLAN_HELP, lambda cells, inputs: read_plan(cells))
SCHEDULES: Input[Schedules] = Input(
    "schedules",
    "Optional: amounts outstanding, headed id, date and outstanding, for lines with their own.",
    lambda cells, inputs: read_schedules(cells, inputs.options[VALUATION_DATE]),
)
FIXINGS: Input[Fixings] = Input(
    "fixings",
    "Optional: past fixings, headed index, date and rate, for running periods that give none.",
    lambda cells, inputs: read_fixings(cells),
)


def _read_book(cells: Cells, inputs: Inputs) -> Read[Book]:
    options, market = inputs.options, inputs[CURVE]
    implied = make_implied(inputs.get(VOLS), options)
    context = context_of(options, inputs.get(FIXINGS), inputs.get(SCHEDULES))
    policy = Policy(
        options[settings.STANDARD], options[settings.CREDIT_SPREAD], options[settings.HEDGE_TOLERANCE]
    )
    side = 1.0 if options[settings.PORTFOLIO] == "assets" else -1.0
    return read_book(cells, market, implied, policy, context, side)


LINES: Input[Book] = Input("lines", LINES_HELP, _read_book)


def _outlook(book: Book, plan: Plan | None, options: Options) -> Read[Outlook]:
    if plan and not options[settings.REFINANCE]:
        raise options.error(
            settings.REFINANCE, "is no, and there is a growth plan. Set it to yes, or clear the plan."
        )
    assets = options[settings.PORTFOLIO] == "assets"
    outlook = Outlook(options[settings.HORIZON], options[settings.CLOSINGS], None, assets=assets)
    if not options[settings.REFINANCE]:
        return Read(outlook, "nothing is refinanced")
    share, spread = options[settings.NEW_FIXED_SHARE], options[settings.CREDIT_SPREAD]
    rolling = rolling_lines(book, outlook.side) & (share is None and not options.given(settings.NEW_TERM))
    debt = principal_of(book, outlook.side)
    replaced = debt.take(~rolling[debt.owner])
    new = NewDebt(
        options[settings.NEW_TERM],
        fixed_share(replaced) if share is None else share,
        spread or 0.0,
        options[FLOAT_FREQUENCY],
        main_index(book, replaced),
        bool(rolling.any()),
    )
    span = f"{new.term:g} years" if new.term > 1 - SAME_TIME else tenor_label(new.term)
    how = f"new loans of {span}, {new.fixed_share:.0%} fixed, at the curve plus {new.spread * 1e4:g} bp"
    how += f"; floating ones follow {new.index.name}" if new.index and new.fixed_share < 1 else ""
    how += "; fixed lines of a year or less roll at their own term and margin" * new.rolls
    renewed = plan is not None or (replaced.pay < outlook.years - SAME_TIME).any()
    warnings = ("New loans pay no spread over the curve. Set credit_spread, even to 0.",)
    return Read(
        replace(outlook, plan=plan or CONSTANT, new_debt=new),
        how,
        warnings if renewed and spread is None else (),
    )


@dataclass(frozen=True, eq=False)
class DebtInputs:
    """`refinancing` says in words how new debt is raised. `warnings` are those of every input."""

    book: Book
    rates: Rates
    outlook: Outlook
    level: float
    refinancing: str
    warnings: tuple[str, ...]

    def assess(self, progress: Progress = no_progress) -> Assessment:
        curves = MonthlyCurves.of(self.rates.shocks(), self.book.market.discounting(), self.rates.centre)
        return assess(self.book, curves, self.outlook, self.level, progress)

    def warnings_with(self, found: Assessment) -> list[str]:
        return list(dict.fromkeys((*self.warnings, *found.warnings)))


def load(inputs: Inputs) -> DebtInputs:
    """Raises every fault at once, and simulates nothing."""
    problems = Problems()
    with problems.gather():
        outlook = _outlook(inputs[LINES], inputs.get(PLAN), inputs.options)
    with problems.gather():
        rates = load_rates(inputs, lambda: inputs[LINES].market.discounting())
    problems.raise_any()
    warnings = (*inputs.warnings, *outlook.warnings, *rates.warnings)
    return DebtInputs(
        inputs[LINES], rates, outlook.value, inputs.options[settings.DEBT_LEVEL], outlook.how, warnings
    )
