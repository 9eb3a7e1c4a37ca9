"""The steps that read when a loan's rate is set again, and the plan on which its tape says it is repaid."""

import re

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments import resets
from xlratesuite.instruments.accounts import OVERNIGHT
from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, FloatingLoan
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, Severity
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.trades.amounts import indexed
from xlratesuite.tables.trades.sheet import TermSheet

# Loan systems write the year 9999 for a date that does not come. In Excel its last day is 2958465.
_NEVER = re.compile(r"^9999|\D9999$|^2958465$")
_MONTHLY = 12
_SMALL_BALLOON = 0.01  # of what is owed
_FAST_REPAYMENT = 2  # how many times over an instalment's principal would repay the loan by its maturity
_MOST_OF_THE_INTEREST = 0.95  # an instalment that pays interest alone differs from ours by its day count


def float_after_reset(sheet: TermSheet) -> None:
    """A fixed rate that ends on a date, beside an index or a spread, is a loan that floats from then on."""
    if "next_reset" not in sheet.table:
        return
    trades = sheet.trades
    fixed = trades.is_a(FixedLoan) & ~trades.type.isin("inflation", "zero_coupon")
    follows = indexed(sheet) | sheet.stated("spread")
    sheet.put("product", fixed & follows & _gives_date(sheet, "next_reset"), FloatingLoan)


def _gives_date(sheet: TermSheet, name: str) -> Bools:
    stated = sheet.stated(name)
    if not stated.any():
        return stated
    return stated & ~sheet.table.column(name).matches(lambda cell: _NEVER.search(shown(cell)))


def _read_date(sheet: TermSheet, name: str) -> None:
    """Beside a dated maturity, a tenor is turned into a date."""
    if name not in sheet.table:
        return
    loans = sheet.trades.has(name)
    given = _gives_date(sheet, name)
    sheet.use(name, loans | ~given)
    times = sheet.times(name, loans & given)
    sheet.put(name, ~np.isnan(times.years), np.where(sheet.trades.dated, times.on_dates, times.years))


def read_plan(sheet: TermSheet) -> Bools:
    """Returns the rows that have an instalment or a balloon, and so are annuities unless they say otherwise.

    Both amounts take their loan's side, whatever their own sign.
    """
    for name in ("instalment", "balloon"):
        rows = sheet.trades.has(name) & sheet.stated(name)
        if rows.any():
            amounts = np.abs(sheet.money(name, rows))
            sheet.put(name, amounts > 0, amounts)
    _read_date(sheet, "first_repayment")
    trades = sheet.trades
    return (trades.given("instalment") | trades.given("balloon")) & (trades.frequency != AT_MATURITY)


def settle_plan(sheet: TermSheet) -> None:
    """Leaves out the terms that the row's amortisation overrules, and says so."""
    kinds = sheet.trades.amortisation
    for name, served in (
        ("instalment", ("annuity",)),
        ("balloon", ("annuity", "linear")),
        ("first_repayment", ("annuity", "linear")),
    ):
        idle = sheet.trades.given(name) & ~kinds.isin(*served)
        text = f"the amortisation is {{}}, so {name} is not used."
        sheet.table.warn(idle, name, Code.NOT_USED, lambda row, text=text: text.format(kinds[row]))  # type: ignore[misc]
        sheet.put(name, idle, np.nan)
    _settle_instalment_frequency(sheet)


def _settle_instalment_frequency(sheet: TermSheet) -> None:
    """An instalment means nothing without its period, so no default serves. Its header may name it."""
    table = sheet.table
    rows = sheet.trades.given("instalment")
    if not rows.any():
        return
    blank = rows & ~table.any_given(("frequency", "fixed_frequency", "float_frequency"))
    if not says(table.label("instalment"), "monthly|mensualites?|mensuel(le)?"):
        text = "an instalment needs its frequency. Add that column, or set fill=frequency: monthly."
        table.fault(blank, "instalment", text)
        return
    sheet.put("frequency", blank, _MONTHLY)
    text = "is headed as monthly, and the frequency is not. It is taken for one whole period's payment."
    table.warn(rows & (sheet.trades.frequency != _MONTHLY), "instalment", Code.DOUBTFUL, text, Severity.AMBER)


def doubt_plan(sheet: TermSheet) -> None:
    trades = sheet.trades
    if trades.given("balloon").any():
        text = "the balloon is more than is owed, so nothing is repaid before the maturity. Check its unit."
        sheet.table.warn(trades.balloon > np.abs(trades.amount) * (1 + 1e-9), "balloon", Code.DOUBTFUL, text)
        as_written = trades.balloon / sheet.table.extract.multiply_by
        sheet.table.warn(
            (as_written <= 100) & (trades.balloon < _SMALL_BALLOON * np.abs(trades.amount)),
            "balloon",
            Code.DOUBTFUL,
            "the balloon is read as an amount of money, and is under 1% of what is owed. If it is a share of"
            " the loan, such as 80%, give the amount instead.",
            Severity.AMBER,
        )
    if trades.given("instalment").any():
        rate = np.where(trades.has("rate"), trades.rate, trades.annuity_rate)
        interest = np.abs(trades.amount) * rate / trades.frequency.clip(1)
        sheet.table.warn(
            trades.instalment < _MOST_OF_THE_INTEREST * interest,
            "instalment",
            Code.DOUBTFUL,
            "the instalment is less than a period's interest, so nothing is repaid before the maturity."
            " It should hold interest and principal together.",
        )
        periods = (trades.maturity - trades.start.clip(0.0)) * trades.frequency
        sheet.table.warn(
            (trades.instalment - interest) * (periods - 1) > _FAST_REPAYMENT * np.abs(trades.amount),
            "instalment",
            Code.DOUBTFUL,
            "this instalment repays the loan in less than half of the time to its maturity. Check its unit,"
            " and that it is the payment of one period.",
        )


def read_resets(sheet: TermSheet) -> None:
    """When a loan's rate ends, and how often it is set again."""
    _read_date(sheet, "next_reset")
    if "reset_frequency" in sheet.table:
        rows = sheet.trades.has("reset_frequency")
        counts = sheet.words("reset_frequency", rows).map(lambda count: count or 0)
        sheet.put("reset_frequency", counts > 0, counts)
        undated = sheet.trades.is_a(FixedLoan) & ~_gives_date(sheet, "next_reset")
        text = (
            "this loan is read as fixed to its maturity, yet it has resets. Give next_reset, or clear this."
        )
        refused = undated & sheet.table.own("reset_frequency") & sheet.stated("reset_frequency")
        sheet.table.fault(sheet.use("reset_frequency", refused), "reset_frequency", text)
    if sheet.trades.given("next_reset").any():
        _settle_fixed_resets(sheet)
    if sheet.trades.is_a(FloatingLoan).any():
        _note_floating_resets(sheet)
        _note_reset_dates(sheet)
        _settle_resets_of_years(sheet)
        _hold_rate_until_reset(sheet)
    _note_long_indices(sheet)


def _settle_fixed_resets(sheet: TermSheet) -> None:
    table = sheet.table
    trades = sheet.trades
    ending = trades.is_a(FixedLoan) & trades.given("next_reset")
    past = ending & (trades.next_reset <= SAME_TIME) & (trades.start <= 0)
    # A date before the start is no reset that was missed: the checks refuse it.
    past &= (trades.next_reset > trades.start) | ~trades.start_given
    sheet.put("next_reset", past, OVERNIGHT)
    text = "this date is past, so the whole balance reprices overnight. Give the next one if there is any."
    table.warn(past, "next_reset", Code.ASSUMED, text, Severity.AMBER)
    text = "this loan has no index and no spread, so what is left on this date counts as repaid at par."
    table.warn(ending & ~past & (trades.next_reset < trades.maturity), "next_reset", Code.ASSUMED, text)
    idle = sheet.use("reset_frequency", ending) & sheet.stated("reset_frequency")
    text = "this loan counts as repaid at its next_reset, so its later resets are not used."
    table.warn(idle, "reset_frequency", Code.NOT_USED, text)


def _gives_rate(sheet: TermSheet) -> Bools:
    return sheet.table.own("rate") & sheet.stated("rate")


def _settle_resets_of_years(sheet: TermSheet) -> None:
    """A rate that is agreed again every five years is the five-year par rate, plus the spread.

    The simple forward rate for five years would be too high, as it holds the interest on interest: 3.24%
    on a flat curve of 3%. At par rates the loan is worth as much as one that floats from its next reset.
    """
    table = sheet.table
    trades = sheet.trades
    months = resets.reset_months(trades)
    rows = resets.is_lagged(trades) & (resets.term_index_months(trades) == 0) & (months > 12)
    if not rows.any():
        return
    rated = _gives_rate(sheet) | trades.given("fixing")
    text = "this loan keeps its rate for years, and that rate is not given. Give rate, or fixing."
    table.fault(rows & ~rated & (trades.start < 0), "reset_frequency", text)
    step = resets.reset_years(trades)
    known_reset = np.where(trades.given("next_reset"), trades.next_reset, trades.start)
    passed = np.floor((trades.start.clip(0.0) + SAME_TIME - known_reset) / step) + 1
    sheet.put("next_reset", rows & rated, known_reset + passed.clip(0.0) * step)
    sheet.put("reset_frequency", rows, np.nan)
    table.warn(
        rows,
        "reset_frequency",
        Code.APPROXIMATE,
        "this loan follows no known index, so each reset is taken to set the market's par rate and the"
        " spread. It counts as fixed until its next reset, and as floating from then on.",
    )


def _hold_rate_until_reset(sheet: TermSheet) -> None:
    """A tape may show today's index as the `fixing` of a loan that is still in its fixed years.

    So a `rate` beats it until `next_reset`. The fixing stays where the spread is worked out from it, and
    where it is an overnight rate's interest so far or today's Livret A.
    """
    table = sheet.table
    trades = sheet.trades
    held = trades.is_a(FloatingLoan) & (trades.next_reset > SAME_TIME)
    if not held.any():
        return
    fixed_at_first = resets.is_fixed_at_first(trades)
    text = (
        "a rate that is fixed first and then follows the Livret A cannot be valued. Clear this or the index."
    )
    table.fault(held & fixed_at_first & trades.on_livret, "next_reset", text)
    needs_no_fixing = (table.given("spread") | ~indexed(sheet)) & ~resets.has_own_resets(trades)
    beaten = held & (fixed_at_first | needs_no_fixing) & _gives_rate(sheet) & trades.given("fixing")
    sheet.put("fixing", beaten, np.nan)
    text = "this loan pays its rate until next_reset, so its fixing is not used."
    table.warn(beaten, "fixing", Code.NOT_USED, text)


def _note_floating_resets(sheet: TermSheet) -> None:
    table = sheet.table
    trades = sheet.trades
    loans = trades.is_a(FloatingLoan)
    given = trades.given("reset_frequency")
    tenors = resets.term_index_months(trades)
    periods = resets.payment_months(trades)
    periodic = loans & (trades.frequency != AT_MATURITY)
    table.warn(
        periodic & ~given & (tenors > periods),
        "index",
        Code.ASSUMED,
        "this loan pays more often than its index's tenor, so its rate is taken to be set once in each"
        " tenor, from next_reset or else from its start. Give reset_frequency to confirm or change that.",
    )
    table.warn(
        periodic & ~given & (tenors > 0) & (tenors < periods),
        "index",
        Code.APPROXIMATE,
        "the index's tenor is shorter than the payment period. The rate is taken to be set once a period,"
        " for the whole period.",
    )
    own_dates = resets.has_own_resets(trades)
    table.warn(
        given & ~own_dates & (~periodic | (resets.reset_months(trades) < periods)),
        "reset_frequency",
        Code.APPROXIMATE,
        "the rate is set more often than it is paid. Each period is taken to keep the rate of its start.",
    )
    text = "an overnight or a regulated rate changes on its own dates, so this is not used."
    table.warn(given & own_dates, "reset_frequency", Code.NOT_USED, text)


def _note_reset_dates(sheet: TermSheet) -> None:
    """Says what stands in for a floating loan's next reset, or for its rate until then."""
    table = sheet.table
    trades = sheet.trades
    loans = trades.is_a(FloatingLoan)
    overnight = resets.is_overnight(trades.index)
    table.warn(
        loans & overnight & (trades.next_reset > resets.SOME_DAYS),
        "next_reset",
        Code.APPROXIMATE,
        "on an overnight index, the fixed rate is taken to end with the last payment up to this date.",
    )
    lagged = resets.is_lagged(trades)
    table.warn(
        lagged & ~trades.start_given & ~trades.given("next_reset"),
        "type",
        Code.ASSUMED,
        "this loan has no start and no next_reset, so its rate is taken to have been set today. Give"
        " next_reset: without it the loan may seem fixed for longer than it is.",
    )
    unrated = ~_gives_rate(sheet) & ~trades.given("fixing")
    table.warn(
        lagged & ~trades.start_given & trades.given("next_reset") & unrated,
        "next_reset",
        Code.RISK_UNDERSTATED,
        "this loan's running rate is not given, so it is taken to follow the market at once. Give rate, or"
        " fixing.",
        Severity.AMBER,
    )
    text = "this date is past, so the running rate is taken to hold until the reset that follows from it."
    table.warn(loans & (trades.next_reset < -SAME_TIME), "next_reset", Code.ASSUMED, text)


def _note_long_indices(sheet: TermSheet) -> None:
    """Only a loan keeps one rate for several periods."""
    trades = sheet.trades
    frequency = np.where(trades.has("float_frequency"), trades.float_frequency, trades.frequency)
    derivatives = trades.has("index") & ~trades.is_a(FloatingLoan)
    sheet.table.warn(
        derivatives & (resets.term_index_months(trades) * frequency > 12),
        "index",
        Code.APPROXIMATE,
        "the index's tenor is longer than this contract's period. Each period is taken to pay the forward"
        " rate for its own length.",
    )
