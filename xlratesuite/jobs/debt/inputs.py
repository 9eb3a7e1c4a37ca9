"""The tables of a debt study, and the one loader that its formulas, its button and the shell share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.errors import InputError, Problems
from xlratesuite.instruments.checks import Fault
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.options import read_livret_rule
from xlratesuite.jobs.debt import options as settings
from xlratesuite.jobs.debt.rates import CURVE, Rates, load_rates
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.limits import MAX_DEBT_LINES
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.pricing.portfolio import JobRules, tie_to_market
from xlratesuite.pricing.products import is_loan
from xlratesuite.risk.debt.assessment import Assessment, assess
from xlratesuite.risk.debt.book import DebtBook, Policy, build_book
from xlratesuite.risk.debt.contracts import refusals
from xlratesuite.risk.debt.projection import DebtOutlook, FinancialYears
from xlratesuite.risk.debt.refinancing import CONSTANT, NewDebt, Plan
from xlratesuite.risk.debt.repayments import fixed_share, main_index, principal_of, rolling_lines
from xlratesuite.risk.debt.volatilities import Implied, Volatilities
from xlratesuite.scenarios.inflation_surprises import InflationSurprises
from xlratesuite.scenarios.monthly import MonthlyCurves
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import FLOAT_FREQUENCY
from xlratesuite.tables.models.debt_market import (
    PLAN_HELP,
    VOLS_HELP,
    checked_volatility,
    make_implied,
    read_plan,
    read_volatilities,
)
from xlratesuite.tables.trades import reader

_UNUSED_TERMS = {
    "break_time": "a debt study keeps this line to its maturity, and does not use its break.",
    "new_margin": "is not used: a debt study's new loans pay the setting credit_spread.",
}

VOLS: Input[Volatilities] = Input(
    "vols", VOLS_HELP, lambda cells, inputs: read_volatilities(cells, inputs.options)
)
PLAN: Input[Plan] = Input("plan", PLAN_HELP, lambda cells, inputs: read_plan(cells))


def _first_currency(trades: Trades, market: Market) -> str:
    """That of the first line which names one, else the market's."""
    return next(filter(None, trades.currency.distinct()), market.currency)


def _job_rules(options: Options) -> JobRules:
    source = "the setting currency is" if options[settings.CURRENCY] else "the first line is in"

    def debt_refusals(trades: Trades, market: Market) -> Iterator[Fault]:
        yield from refusals(trades)
        yield Fault(
            ~trades.currency.isin(market.currency, UNNAMED),
            "currency",
            lambda row: (
                f"is in {trades.currency[row]}, and {source} {market.currency}. Study one currency at a time."
            ),
            Code.NOT_SUPPORTED,
        )

    return JobRules(default_currency=_first_currency, refusals=debt_refusals, unused_terms=_UNUSED_TERMS)


def _volatility_faults(trades: Trades, implied: Implied) -> Iterator[Message]:
    for row in np.flatnonzero(trades.given("volatility")).tolist():
        try:
            checked_volatility(float(trades.volatility[row]), implied.kind)
        except InputError as error:
            yield from trades.error(row, "volatility", str(error)).problems


def _sound_lines(reading: reader.TradeReading) -> Trades:
    """The lines that have no fault. A hedge of a faulty line is looked at once that line is mended."""
    faulty_ids = {name.casefold() for name in reading.read.value.id[reading.faulty]}
    sound = reading.sound
    return sound.take(~sound.hedges.map(lambda name: bool(name) and str(name).casefold() in faulty_ids, bool))


def _policy(options: Options) -> Policy:
    return Policy(
        options[settings.STANDARD],
        options[settings.CREDIT_SPREAD],
        options[settings.HEDGE_TOLERANCE],
        read_livret_rule(options, 0.0),
    )


def _read_book(cells: Cells, inputs: Inputs) -> Read[DebtBook]:
    options = inputs.options
    market = replace(inputs[CURVE], fixings=inputs.get(FIXINGS) or {})
    implied = make_implied(inputs.get(VOLS), options)
    policy = _policy(options)
    layout = replace(reader.LINES, side=1.0 if options[settings.PORTFOLIO] == "assets" else -1.0)
    reading = reader.read_with_faults(cells, options, layout, inputs.get(SCHEDULES))
    read = reading.read
    if len(read.value) > MAX_DEBT_LINES:
        raise cells.table_error(f"has {len(read.value):,} lines. Give from 1 to {MAX_DEBT_LINES:,}.")

    problems = Problems()
    problems.extend(reading.faults)
    lines = _sound_lines(reading)
    problems.extend(_volatility_faults(lines, implied))
    if len(lines):
        with problems.gather():
            portfolio = tie_to_market(
                lines,
                market,
                _job_rules(options),
                options[settings.CURRENCY],
                options.where(settings.CURRENCY),
            )
            book = build_book(portfolio.trades, portfolio.market, implied, policy)
    problems.raise_any()
    loans = int(is_loan(book.trades).sum())
    how = f"{loans:,} loans and bonds, and {len(book.trades) - loans:,} derivatives"
    return Read(book, how, (*read.warnings, *portfolio.warnings), read.ledger)


LINES: Input[DebtBook] = Input(
    "lines", "A row for each loan, bond, lease, credit line, swap, FRA, cap, floor or collar.", _read_book
)


def _financial_years(book: DebtBook, options: Options) -> FinancialYears | None:
    month = options[settings.YEAR_END]
    if month is None:
        return None
    if book.market.date is None:
        raise options.error(settings.YEAR_END, "needs today's date. Set valuation_date, or clear year_end.")
    return FinancialYears.after(book.market.date, month)


def _outlook(book: DebtBook, plan: Plan | None, options: Options) -> Read[DebtOutlook]:
    if plan and not options[settings.REFINANCE]:
        raise options.error(
            settings.REFINANCE, "is no, and there is a growth plan. Set it to yes, or clear the plan."
        )
    assets = options[settings.PORTFOLIO] == "assets"
    outlook = DebtOutlook(
        options[settings.HORIZON],
        options[settings.CLOSINGS],
        None,
        assets=assets,
        financial=_financial_years(book, options),
    )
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
        main_index(replaced),
        bool(rolling.any()),
    )
    span = f"{new.term:g} years" if new.term > 1 - SAME_TIME else tenor_label(new.term)
    how = f"new loans of {span}, {new.fixed_share:.0%} fixed, at the curve plus {new.spread * 1e4:g} bp"
    if new.index and new.fixed_share < 1:
        how += f"; floating ones follow {new.index.name}"
    if new.rolls:
        how += "; fixed lines of a year or less roll at their own term and margin"
    renewed = plan is not None or (replaced.pay < outlook.last_month / 12 - SAME_TIME).any()
    warnings = (note(Code.ASSUMED, "New loans pay no spread over the curve. Set credit_spread, even to 0."),)
    return Read(
        replace(outlook, plan=plan or CONSTANT, new_debt=new),
        how,
        warnings if renewed and spread is None else (),
    )


@dataclass(frozen=True, eq=False)
class DebtInputs:
    """`refinancing` says in words how new debt is raised. `warnings` are those of every input."""

    book: DebtBook
    rates: Rates
    outlook: DebtOutlook
    level: float
    refinancing: str
    warnings: tuple[Message, ...]
    inflation_vol: float = 0.0

    def assess(self, progress: Progress = no_progress) -> Assessment:
        curves = MonthlyCurves.of(self.rates.shocks(), self.book.market.discounting(), self.rates.centre)
        if self.inflation_vol:
            edges = self.outlook.year_months / 12
            surprises = InflationSurprises.drawn(edges, self.inflation_vol, curves.paths, self.rates.seed)
            curves = replace(curves, surprises=surprises)
        return assess(self.book, curves, self.outlook, self.level, progress)

    def warnings_with(self, found: Assessment) -> list[Message]:
        return list(dict.fromkeys((*self.warnings, *found.warnings)))


def follows_inflation(trades: Trades) -> Bools:
    """The linked lines, and those on the Livret A whose rate the formula sets."""
    return trades.given("index_ratio") | (trades.on_livret & trades.given("inflation"))


def _understated_risks(book: DebtBook, rates: Rates, options: Options) -> Iterator[Message]:
    if not options[settings.INFLATION_VOL]:
        yield from book.trades.warning(
            follows_inflation(book.trades),
            "inflation",
            Code.RISK_UNDERSTATED,
            "this line's inflation moves only with the short rate, so it shows little or no risk in its first"
            " year. Set inflation_vol=0.015.",
        )
    if options[settings.PORTFOLIO] == "assets" and rates.centre == "forwards" and not rates.long_run:
        yield amber(
            Code.RISK_UNDERSTATED,
            "With centre=forwards alone, the income at risk is too high: in backtests, about one income in"
            " five fell below its 5% quantile. Set long_run=yes too.",
        )


def load(inputs: Inputs) -> DebtInputs:
    """Raises every fault at once, and simulates nothing."""
    problems = Problems()
    with problems.gather():
        outlook = _outlook(inputs[LINES], inputs.get(PLAN), inputs.options)
    with problems.gather():
        rates = load_rates(inputs, lambda: inputs[LINES].market.discounting())
    problems.raise_any()
    book = inputs[LINES]
    options = inputs.options
    warnings = (
        *inputs.warnings,
        *outlook.warnings,
        *rates.warnings,
        *_understated_risks(book, rates, options),
    )
    level = options[settings.DEBT_LEVEL]
    return DebtInputs(
        book, rates, outlook.value, level, outlook.how, warnings, options[settings.INFLATION_VOL]
    )
