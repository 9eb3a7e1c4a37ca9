"""The options of a debt study, but for those of its rate model."""

from typing import Any

from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.simulation import FactorRun
from xlratesuite.risk.debt.book import Policy
from xlratesuite.risk.debt.projection import DebtOutlook
from xlratesuite.risk.debt.refinancing import NewDebt
from xlratesuite.scenarios.monthly import Centre
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import (
    LEVEL,
    PATHS,
    SEED,
    TypedParser,
    choice,
    flag,
    frequency,
    integer,
    number,
    refusal,
    years,
)
from xlratesuite.tables.trades.words import currency_code


def _whole_years(cell: Any) -> int:
    horizon = years(1, 30)(cell)
    if abs(horizon - round(horizon)) > 1e-9:
        raise refusal(cell, "a whole number of years")
    return round(horizon)


DEBT_LEVEL = LEVEL.with_default(0.95)
HORIZON = Option(
    "horizon",
    TypedParser(_whole_years, "float | str"),
    DebtOutlook.years,
    "Years to project, from today. With year_end, the running financial year is the first of them.",
)
YEAR_END: Option[int | None] = Option(
    "year_end",
    integer(1, 12),
    None,
    "The month in which the financial year ends: 12 for December. It needs valuation_date. If blank, years"
    " count from today.",
)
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
    "closings", frequency, DebtOutlook.closings, "Closings a year, at which all is valued and tested."
)
HEDGE_TOLERANCE = Option(
    "hedge_tolerance",
    number(0, 0.05, "a decimal: 0.25% is 0.0025"),
    Policy.tolerance,
    "Under IAS 39, a mismatch below this share of its notional does not end a hedge.",
)
CURRENCY: Option[str | None] = Option(
    "currency",
    currency_code,
    None,
    "The currency of the debt. If blank, that of the lines, else the curve's.",
)
AMOUNT_LIMIT: Option[float | None] = Option(
    "amount_limit",
    number(0),
    None,
    "A ceiling for the expense at risk of all the years, or a floor for an income.",
)
RATE_LIMIT: Option[float | None] = Option(
    "rate_limit",
    number(-0.05, 0.6, "a decimal: 5% is 0.05"),
    None,
    "The same for the rate of the worst year.",
)
LIMIT_OPTIONS = (AMOUNT_LIMIT, RATE_LIMIT)
ACCOUNTING_OPTIONS = (DEBT_LEVEL, HORIZON, PORTFOLIO, STANDARD, CLOSINGS, HEDGE_TOLERANCE, YEAR_END)

REFINANCE = Option("refinance", flag, True, "Replace what is repaid, for a constant debt or for the plan.")
CREDIT_SPREAD: Option[float | None] = Option(
    "credit_spread",
    number(-0.02, 0.1, "a decimal: 80 bp is 0.008"),
    None,
    "Spread over the curve of new loans, and for the fair value of fixed lines that give none.",
)
NEW_TERM = Option(
    "new_term",
    years(1 / 12 - SAME_TIME, 50),
    NewDebt.term,
    "Term of new loans. Unless this or new_fixed_share is set, fixed lines of up to a year roll.",
)
NEW_FIXED_SHARE: Option[float | None] = Option(
    "new_fixed_share",
    number(0, 1, "a decimal: 70% is 0.7"),
    None,
    "Share of new loans at a fixed rate. If blank, that of today's lines before hedging.",
)
REFINANCING_OPTIONS = (REFINANCE, CREDIT_SPREAD, NEW_TERM, NEW_FIXED_SHARE)

SAMPLER = Option(
    "sampler", choice("sobol", "pseudo"), FactorRun.sampler, "Scrambled Sobol or pseudo-random numbers."
)
RUN_OPTIONS = (PATHS, SEED, SAMPLER)
CENTRE: Option[Centre] = Option(
    "centre",
    choice("model", "forwards", forward="forwards"),
    "model",
    "Paths spread around today's forward rates, or around today's curve plus the model's own drift.",
)
INFLATION_VOL = Option(
    "inflation_vol",
    number(0, 0.1, "a decimal: 1.5% is 0.015"),
    0.0,
    "The deviation of each year's inflation, beyond the short rate's move. It acts on linked lines and on the"
    " Livret A. New workbooks set 0.015.",
)
