"""The steps that question cells which read without fault, but which loan systems use in another sense."""

import re

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.products import FixedLoan, FloatingLoan
from xlratesuite.market.dates import add_months
from xlratesuite.messages import Code, Severity
from xlratesuite.pricing.products import is_loan
from xlratesuite.tables.cells.header_row import header_currency, time_unit
from xlratesuite.tables.cells.headers import parted_by_case, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import FIRST_SERIAL, parse_number
from xlratesuite.tables.trades.sheet import TermSheet

_FREQUENCIES = ("frequency", "fixed_frequency", "float_frequency", "second_frequency")
# From these sizes on, a bare number is likelier a small percentage than a large decimal.
_HIGH_DECIMALS = {"rate": 0.15, "fixing": 0.15, "spread": 0.05}
_HIGH_ON_A_DEPOSIT = 0.05
_LONG_LIFE = 60  # years
_LONG_ANNUITY = 40  # years
_DAYS_OF_GRACE = 7 / 365
_THOUSANDTHS = 1.001e-3  # of the notional: the most that a schedule in thousands can hold
_FILLER_AGE = 100  # years: a start as old as 1900-01-01 stands for no date


def _bare(sheet: TermSheet, name: str) -> Floats:
    """The extract's own numbers that carry no unit; NaN elsewhere."""
    table = sheet.table
    if name not in table:
        return np.full(len(table), np.nan)
    spelt = table.spelt(name)
    numbers = np.where(spelt.own_unit, np.nan, spelt.numbers(None, decimal_doubts=True))
    return np.where(table.own(name), numbers[table.column(name).codes], np.nan)


def settle_frequencies(sheet: TermSheet) -> None:
    """3 and 6 are no count of payments a year, so a column with both counts months."""
    table = sheet.table
    for name in (one for one in _FREQUENCIES if one in table and not time_unit(table.label(one))):
        counts = _bare(sheet, name)
        found = set(np.unique(counts[counts > 0]).tolist())
        if {3, 6} <= found <= {1, 3, 6, 12}:
            table.warn(
                counts > 0,
                name,
                Code.GUESSED,
                f"{name} holds 3 and 6, so it counts the months between payments.",
            )
            months = table.column(name).converted(lambda c: f"{n:g}M" if (n := parse_number(c)) else c)
            table.replace(name, table.column(name).where(counts > 0, months).pruned())
        elif found & {3, 6} and found <= {1, 3, 6, 12}:
            text = f"{name} counts payments a year. If it counts months, add (months) to its header."
            table.fault(np.isin(counts, (3, 6)), name, text)


def _doubt_frequencies(sheet: TermSheet) -> None:
    """1 and 12 may each stand for the other: the index, or the habits of loans, may show it."""
    table, trades, counts = sheet.table, sheet.trades, _bare(sheet, "frequency")
    if "frequency" not in table or time_unit(table.label("frequency")):
        return
    if not np.isin(counts[counts > 0], (1, 12)).all():
        return
    floats = trades.is_a(FloatingLoan)
    odd = floats & (trades.index.map(lambda index: index.months if index else -1, np.int64) == counts)
    annuities = trades.amortisation == "annuity"
    if not (counts[annuities] == 12).any():
        odd |= annuities & (counts == 1)
    text = "is read as payments a year: 1 is annual. If it counts months, add (months) to its header."
    table.warn(odd, "frequency", Code.DOUBTFUL, text)


def _doubt_small_percentages(sheet: TermSheet) -> None:
    table = sheet.table
    deposits = sheet.trades.type.isin("deposit", "term_deposit", "livret_a", "ldds", "lep")
    for name, high in _HIGH_DECIMALS.items():
        if name in sheet.used and not table.scales.get(name):
            bare = np.where(sheet.used[name], _bare(sheet, name), np.nan)
            written = np.abs(bare[np.abs(bare) > 0])
            # Decimals of a real book, such as 0.0325, have more digits than two.
            if (np.abs(written - written.round(2)) < 1e-12).all():
                table.warn(
                    np.abs(bare) >= np.where(deposits, min(high, _HIGH_ON_A_DEPOSIT), high),
                    name,
                    Code.DOUBTFUL,
                    lambda row, bare=bare: (  # type: ignore[misc]
                        f"is read as {100 * bare[row]:g}%. Set rate_unit to decimal if that is right, or to "
                        f"percent if {bare[row]:g}% is meant."
                    ),
                )


def _doubt_zeros(sheet: TermSheet) -> None:
    for name in ("fixing", "next_fixing", "second_fixing", "second_next_fixing", "annuity_rate"):
        if name in sheet.used:
            text = f"{name} is read as a rate of 0. Write 0% if that is right; clear it if it is not known."
            sheet.table.warn(sheet.used[name] & (_bare(sheet, name) == 0), name, Code.DOUBTFUL, text)


def _doubt_free_loans(sheet: TermSheet) -> None:
    """Many tapes write a rate of 0 for a loan whose rate is variable."""
    trades = sheet.trades
    loans = (trades.type == "loan") & trades.is_a(FixedLoan) & (trades.rate == 0) & (trades.amount != 0)
    if loans.any():
        text = (
            "this loan is read as fixed at 0%. Write 0% if that is right. If it floats, give its rate_type."
        )
        sheet.table.warn(loans & (_bare(sheet, "rate") == 0), "rate", Code.DOUBTFUL, text)


def _fit_months(sheet: TermSheet, rows: Bools, counts: Floats) -> bool:
    """Whether the bare maturities of loans that repay monthly may as well count months.

    An instalment tells: so many of them then repay the balance. Without one, 17 and 35 may be months, while
    10, 15 and 25 are the usual years.
    """
    trades = sheet.trades
    monthly = rows & (trades.frequency == 12) & (trades.amortisation != "bullet")
    if not monthly.any() or (counts[monthly] % 1).any():
        return False
    told = monthly & trades.given("instalment")
    if told.any():
        return bool(np.abs(trades.instalment * counts)[told].sum() > 0.5 * np.abs(trades.amount[told]).sum())
    return bool(((counts[monthly] > 10) & (counts[monthly] % 5 > 0)).any())


def _doubt_lives(sheet: TermSheet) -> None:
    table = sheet.table
    if "maturity" not in table or time_unit(label := table.label("maturity")):
        return
    counts = _bare(sheet, "maturity")
    rows = (counts > 0) & (counts < FIRST_SERIAL)
    if not rows.any():
        return
    # In French, an instalment has the name of a maturity.
    ends = [table.header.labels[c] for c in table.unread]
    ends = [one for one in ends if says(one, "date_(de_|d_)?(fin|echeance|maturite)")]
    if ends and says(label, "echeance"):
        text = f"may be an instalment. Set columns=maturity: {shown(ends[0])}, or add (years) to its header."
        table.fault(rows & (np.cumsum(rows) == 1), "maturity", text)
    lives = np.unique(counts[rows])
    in_dozens = lives.size > 1 and lives[-1] >= 36 and not (lives % 12).any()
    long_annuities = rows & (sheet.trades.amortisation == "annuity") & (counts > _LONG_ANNUITY)
    if lives[-1] > _LONG_LIFE or in_dozens or long_annuities.any() or _fit_months(sheet, rows, counts):
        text = f"{lives[-1]:g} is read as years. Add (months) or (years) to the header, to say which."
        table.warn(counts == lives[-1], "maturity", Code.DOUBTFUL, text)


def _between_coupons(sheet: TermSheet, rows: Bools) -> Bools:
    """Those of the rows whose coupon dates, counted back from the maturity, do not fall on today."""
    trades, today = sheet.trades, np.datetime64(sheet.today, "D")
    ends = trades.days(np.where(rows, np.nan_to_num(trades.maturity), 0.0))
    months = (ends.astype("M8[M]") - today.astype("M8[M]")).astype(np.int64)
    step = 12 // np.maximum(trades.frequency, 1)
    month_ends = ((ends + 1).astype("M8[M]") > ends) & ((today + 1).astype("M8[M]") > today)
    on_day = (add_months(ends, -months) == today) | month_ends
    between: Bools = rows & (trades.frequency > 0) & ~(on_day & (months % step == 0))
    return between


def _doubt_starts(sheet: TermSheet) -> None:
    table, trades = sheet.table, sheet.trades
    loans = is_loan(trades) & trades.dated & ~table.faulty
    if (running := loans & table.own("balance") & ~sheet.stated("start")).any():
        table.warn(
            _between_coupons(sheet, running),
            "balance",
            Code.ASSUMED,
            "this row has no start, so it earns from today, and its next coupon lacks the interest accrued "
            "so far. Give its start, or its last coupon date as start.",
        )
    table.warn(
        loans & (trades.start < -_FILLER_AGE) & (trades.amortisation != "bullet") & np.isnan(trades.balance),
        "start",
        Code.DOUBTFUL,
        "the notional is amortised from this start, which looks like a filler. Correct it, or give balance.",
    )


def _doubt_original_amounts(sheet: TermSheet) -> None:
    """A file of originations gives what was lent, and not what is left of it."""
    trades = sheet.trades
    if not says(parted_by_case(shown(sheet.table.label("notional"))), r"orig\w*|initial\w*|ursprung\w*"):
        return
    untold = ~sheet.table.given("balance") & ~sheet.stated("start")
    sheet.table.warn(
        is_loan(trades) & trades.dated & untold & (trades.amortisation != "bullet"),
        "notional",
        Code.ASSUMED,
        "this row has no balance and no start, so all of its original amount counts as outstanding today."
        " Give its balance, or its start.",
        Severity.AMBER,
    )


def _doubt_schedules(sheet: TermSheet) -> None:
    trades = sheet.trades
    late, small = np.zeros((2, len(trades)), dtype=bool)
    for row in np.flatnonzero(trades.amortisation == "schedule").tolist():
        steps: tuple[tuple[float, float], ...] = trades.schedule[row] or ()
        late[row] = bool(steps) and steps[0][0] > trades.maturity[row] + _DAYS_OF_GRACE
        small[row] = 0 < max((share for _, share in steps), default=0.0) <= _THOUSANDTHS
    text = "its whole schedule lies after its maturity, and repays nothing. If it counts months, write 12M."
    sheet.table.warn(late, "id", Code.DOUBTFUL, text)
    text = "its schedule never passes a thousandth of its notional. Give both in one unit."
    sheet.table.warn(small, "id", Code.DOUBTFUL, text)


def _doubt_headings(sheet: TermSheet) -> None:
    table = sheet.table
    for name in ("rate", "spread"):
        if says(table.label(name), "monthly|mensuel|per_month|par_mois|quarterly|trimestriel"):
            table.warn(
                table.own(name),
                name,
                Code.GUESSED,
                f"{name} is read as a rate a year, whatever its header says.",
            )
    # A row with no currency is in that of the results, which is EUR unless the user says otherwise.
    above = (cell for r in range(table.header.row) for cell in table.cells.written(r))
    words = (word for cell in above for word in re.findall(r"\b[A-Z]{3}\b|[$£]", shown(cell)))
    if code := next((one for one in map(header_currency, words) if one not in (None, "EUR")), None):
        text = f"this row has no currency, though a title names {code}. Set fill=currency: and its code."
        table.warn(sheet.trades.currency == "", "id", Code.DOUBTFUL, text)


def _doubt_month_ends(sheet: TermSheet) -> None:
    """By 30/360, 31 January to 28 February is 28 days, and from there to 31 March is 33."""
    trades = sheet.trades
    rows = trades.is_a(FixedLoan) & trades.dated & (trades.frequency > 1) & (trades.day_count == "30/360")
    rows &= ~sheet.table.given("day_count") & np.isfinite(trades.maturity)
    if not rows.any():
        return
    maturities = trades.days(trades.maturity[rows])
    months = maturities.astype("datetime64[M]")
    is_the_31st = (maturities - months).astype(int) == 30
    pays_in_february = (months.astype(int) - 1) % (12 // trades.frequency[rows]) == 0
    rows[rows] = is_the_31st & pays_in_february
    sheet.table.warn(
        rows,
        "maturity",
        Code.ASSUMED,
        "this loan pays on month ends and has no day_count. The default, 30/360, then counts 361 days of"
        " interest a year. If it pays exactly its rate each year, set fill=day_count: 30E/360.",
    )


def raise_doubts(sheet: TermSheet) -> None:
    for doubt in (
        _doubt_frequencies,
        _doubt_small_percentages,
        _doubt_zeros,
        _doubt_free_loans,
        _doubt_lives,
        _doubt_starts,
        _doubt_original_amounts,
        _doubt_schedules,
        _doubt_headings,
        _doubt_month_ends,
    ):
        doubt(sheet)
