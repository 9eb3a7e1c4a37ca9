"""The released results that were wrong, so that `verify` can say why an older record no longer replays."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from xlratesuite.instruments.accounts import Deposit, Savings
from xlratesuite.instruments.products import FixedLoan, FloatingLoan
from xlratesuite.instruments.resets import is_lagged, is_overnight
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.inputs import POSITIONS
from xlratesuite.jobs.balance.options import read_method
from xlratesuite.jobs.shocks.inputs import leaves_out_a_trend, searches_orders
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.dates import adjust
from xlratesuite.messages import Code
from xlratesuite.risk.debt.repayments import is_short_paper
from xlratesuite.risk.irrbb.deposits import CAPS, under_mean_life_cap
from xlratesuite.risk.irrbb.income import at_a_discount
from xlratesuite.tables.cells.headers import parted_by_case, says
from xlratesuite.tables.curves.strip_kinds import has_digits, instrument_of

# Asked of a study whose inputs have been read.
Condition = Callable[[Study, Inputs], bool]


@dataclass(frozen=True)
class Correction:
    """`text` says which books are affected and what is right, in a sentence or two.

    `moves` are patterns for the cells that it can move, each `sheet: table: row: column`, where the row is
    its first cell and a sheet's figures are the table `figures`. `when` are conditions, one of which a
    workbook must meet. Keep both narrow: a record that was edited must not be put down to a correction.
    """

    release: str
    studies: tuple[str, ...]  # none for all
    moves: tuple[str, ...]
    text: str
    when: tuple[Condition, ...] = ()

    def concerns(self, recorded_release: str, study: Study, inputs: Inputs) -> bool:
        return (
            _numbers(recorded_release) < _numbers(self.release)
            and study.name in (self.studies or (study.name,))
            and (not self.when or any(condition(study, inputs) for condition in self.when))
        )

    def can_move(self, cell: str) -> bool:
        return any(fnmatchcase(cell, pattern) for pattern in self.moves)


def _numbers(release: str) -> list[int]:
    return [int(part) for part in release.split(".") if part.isdecimal()]


def _books(inputs: Inputs) -> Iterator[Trades]:
    return (extract.trades for read in inputs.readings.values() for extract in read.ledger)


def setting(name: str) -> Condition:
    """The setting is off its default."""
    return lambda study, inputs: any(
        option.name == name and inputs.options[option] != option.default for option in study.options
    )


def term(name: str) -> Condition:
    """A contract gives this term."""
    return lambda _, inputs: any((book.given(name) & book.has("notional")).any() for book in _books(inputs))


def _plan(study: Study, inputs: Inputs) -> bool:
    return any(table.name == "plan" and inputs.has(table) for table in study.optional)


def _savings(_: Study, inputs: Inputs) -> bool:
    return any(book.is_a(Savings).any() for book in _books(inputs))


def _zero_cap(_: Study, inputs: Inputs) -> bool:
    return any(extract.has_zero_cap for read in inputs.readings.values() for extract in read.ledger)


def _caps_with_params(_: Study, inputs: Inputs) -> bool:
    struck = any((book.given("cap") | book.given("floor")).any() for book in _books(inputs))
    return struck and "params" in inputs.readings


def _overnight_strikes(_: Study, inputs: Inputs) -> bool:
    def struck_overnight(book: Trades) -> bool:
        overnight = is_overnight(book.index)
        return bool((overnight & (book.given("cap") | book.given("floor"))).any())

    return any(map(struck_overnight, _books(inputs)))


def _positions(condition: Callable[[Trades], object]) -> Condition:
    """The balance sheet meets a condition. Its trades in two currencies are loans in one."""
    return lambda _, inputs: bool(condition(inputs[POSITIONS].trades))


def _running_overnight_leg(trades: Trades) -> bool:
    indices = (trades.index, trades.second_index)
    first, second = (is_overnight(column) for column in indices)
    return bool(((first | second) & (trades.start < 0)).any())


def _later_loan(trades: Trades) -> bool:
    return bool((trades.is_a(FixedLoan, FloatingLoan) & (trades.start > 0)).any())


def _deposit_outside_the_mean(_: Study, inputs: Inputs) -> bool:
    """The mean life leaves a deposit out, and some deposit is long enough for the cap to bind."""
    rule = read_method(inputs.options).deposits
    if rule.method != "internal" or rule.cap is None:
        return False
    trades = inputs[POSITIONS].trades
    left_out = trades.is_a(Deposit) & ~under_mean_life_cap(trades)
    return bool(left_out.any() and (trades.core_share * trades.core_life > rule.cap).any())


def _capped_category_in_rows(_: Study, inputs: Inputs) -> bool:
    if read_method(inputs.options).deposits.method not in ("basel", "eu_standard"):
        return False
    books = inputs[POSITIONS].books
    return any((book.trades.category == category).sum() > 1 for book in books for category in CAPS)


def _one_currency_in_the_eu(study: Study, inputs: Inputs) -> bool:
    return setting("regime")(study, inputs) and len(inputs[POSITIONS].trades.currency.groups()) == 1


def _loan_moved_by_a_holiday(_: Study, inputs: Inputs) -> bool:
    """A loan starts on a valuation date that is a holiday, or a holiday has brought its end forward."""
    sources = (extract.source for read in inputs.readings.values() for extract in read.ledger)
    if any(source.overdue is not None and source.overdue.any() for source in sources):
        return True
    for book in _books(inputs):
        rolled = book.is_a(FixedLoan, FloatingLoan) & book.dated & (book.business_day != "unadjusted")
        for calendar in book.calendar.take(rolled & (book.start <= 0)).groups():
            today = book.days(np.zeros(1))
            if (adjust(today, "following", calendar) > today).all():
                return True
    return False


def _lagged_loans(_: Study, inputs: Inputs) -> bool:
    return any(is_lagged(book).any() for book in _books(inputs))


def _loan_terms(_: Study, inputs: Inputs) -> bool:
    terms = ("next_reset", "reset_frequency", "instalment", "balloon", "first_repayment")
    return any(book.given(name).any() for book in _books(inputs) for name in terms)


def _floating_prepayment(_: Study, inputs: Inputs) -> bool:
    return any((book.has("spread") & book.given("prepayment")).any() for book in _books(inputs))


def _rate_types(_: Study, inputs: Inputs) -> bool:
    sources = (extract.source for read in inputs.readings.values() for extract in read.ledger)
    return any("rate_type" in source.places for source in sources)


def _offsets(_: Study, inputs: Inputs) -> bool:
    return any(extract.source.offsets for read in inputs.readings.values() for extract in read.ledger)


def _texts(inputs: Inputs, table: str) -> set[str]:
    """Those of the tables whose name holds this text."""
    rows = (row for name, cells in inputs.tables.items() if table in name for row in cells.rows)
    return {cell for row in rows for cell in row if isinstance(cell, str)}


def _instruments_in_longer_words(_: Study, inputs: Inputs) -> bool:
    texts = _texts(inputs, "curve")
    if any(says(text, r"(eur|usd|gbp|chf|jpy)irs\w*|(swaps?|irs)_rates?") for text in texts):
        return True
    longer = (text for text in texts if has_digits(text) or parted_by_case(text) != text or " " in text)
    return any(instrument_of(text) not in (None, "deposit", "zero") for text in longer)


def _percentiles_of_volume(_: Study, inputs: Inputs) -> bool:
    return any(
        says(text, "volume") and says(text, r"percentile|trim\w*") for text in _texts(inputs, "histor")
    )


def _dropped_terms(_: Study, inputs: Inputs) -> bool:
    return any(warning.code == Code.TERM_DROPPED for warning in inputs.warnings)


def _short_paper(_: Study, inputs: Inputs) -> bool:
    lines = inputs.readings.get("lines")
    return bool(lines and is_short_paper(lines.value.trades).any())


def _livret_lines(_: Study, inputs: Inputs) -> bool:
    return any((book.on_livret & book.given("inflation")).any() for book in _books(inputs))


def _collateral_balance(_: Study, inputs: Inputs) -> bool:
    sets = inputs.readings.get("netting_sets")
    agreements = sets.value.values() if sets else ()
    return any(terms.collateral and terms.collateral.balance is not None for terms in agreements)


_BALANCE_SHEET = ("npv_var", "stochastic_npv", "irrbb", "position_flows")
_WITH_TRADES = (*_BALANCE_SHEET, "exposure", "cva_sensitivity", "debt_cost")
_WITH_INCOME = ("irrbb", "nii", "hedge", "committee_pack", "close_month")
_INCOME = ("*NII*", "Hedge: Before and after: Income in year 1: *", "Limit use: figures: Limits in *")
_DEPOSIT_CORES = (
    *_INCOME,
    "*EVE*",
    "IRRBB: Repricing gap: *",
    "IRRBB buckets: *: Repricing flows",
    "IRRBB positions: *: Value",
)
_NEW_DEBT = (
    "Cost at risk: *",
    "Amounts and equity: Amount *",
    "By line: Largest sources of risk: *",
    "By line: Mean: New loans: *",
    "By line: Mean: All lines: *",
    "By line: TVaR: *",
    "Hedging: Hedged against unhedged: *",
    "Hedging: Distance from the mean: *",
)

_CAPS_TAKE_THE_MODEL = (
    "Caps and floors on the balance sheet ignored the G2++ parameters. They had no time value, or that of"
    " option_vol. With parameters they take the model, as swaptions do, and as they do in exposure."
)

_NO_TREND = (
    "Where the order search found an AR root near 1, or a second difference, the shocks carried the last"
    " months' trend to the horizon. Such a series is differenced once, and takes the ARMA order (0,0)."
)

CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        "0.3.0",
        _WITH_INCOME,
        _INCOME,
        "The income spread the running period of an overnight leg over its past days too, which hid part of"
        " each shock. What those days have not earned accrues from today.",
        when=(_positions(_running_overnight_leg),),
    ),
    Correction(
        "0.3.0",
        _WITH_INCOME,
        _INCOME,
        "In the income, nothing funded a loan that starts later. It is funded at the forward short rate.",
        when=(_positions(_later_loan),),
    ),
    Correction(
        "0.3.0",
        ("nii", "committee_pack", "close_month"),
        ("NII: *", "*NII*year*", "Limit use: figures: Limits in *"),
        "Nothing funded growth on a plan, and what a plan released earned nothing. Both are cash at the"
        " forward short rate.",
        when=(_plan,),
    ),
    Correction(
        "0.3.0",
        _WITH_INCOME,
        _INCOME,
        "A zero-coupon with no rate, an FX forward and an FX swap earned no income. Each payment earns its"
        " discount on today's curve, and is renewed at par.",
        when=(_positions(lambda trades: at_a_discount(trades).any()),),
    ),
    Correction(
        "0.3.0",
        _WITH_INCOME,
        _DEPOSIT_CORES,
        "The mean life that deposit_cap bounds counted deposits that are assets, and financial ones with no"
        " core. It leaves them out.",
        when=(_deposit_outside_the_mean,),
    ),
    Correction(
        "0.3.0",
        _WITH_INCOME,
        _DEPOSIT_CORES,
        "Under deposits=basel and eu_standard, the caps bound each row. They bind the averages of a category"
        " in a currency.",
        when=(_capped_category_in_rows,),
    ),
    Correction(
        "0.3.0",
        ("committee_pack",),
        ("IRRBB: IRRBB1: *",),
        "IRRBB1 showed the gain of a book in one currency whole. It takes the regime's weight, as any gain.",
        when=(_one_currency_in_the_eu,),
    ),
    Correction(
        "0.3.0",
        (),
        ("*",),
        "Around a weekend or a holiday, a loan could lose its principal: its start was moved past the"
        " valuation date, or its maturity was moved back to it. What is owed counts in full.",
        when=(_loan_moved_by_a_holiday,),
    ),
    Correction(
        "0.3.0",
        (),
        ("*",),
        "A rate type beside a type or a product was not read, so a variable loan could pass as fixed. It"
        " decides whether the loan floats.",
        when=(_rate_types,),
    ),
    Correction(
        "0.3.0",
        (),
        ("*",),
        "A negative balance among rows that are filled as liabilities was owed like the others. It is an"
        " asset.",
        when=(_offsets,),
    ),
    Correction(
        "0.3.0",
        (),
        ("*",),
        "An instrument inside a longer word, such as IRS 6M, was not read in a market, so its quote passed"
        " as a zero rate.",
        when=(_instruments_in_longer_words,),
    ),
    Correction(
        "0.3.0",
        (),
        ("*",),
        "A history's rate at a percentile or a trim of the volume was left out as a volume. It is a series.",
        when=(_percentiles_of_volume,),
    ),
    Correction(
        "0.3.0",
        (),
        ("*",),
        "A loan that pays more often than its index's tenor, such as EURIBOR 12M paid monthly, was reset at"
        " each payment. It is reset once in each tenor.",
        when=(_lagged_loans,),
    ),
    Correction(
        "0.3.0",
        (),
        ("*",),
        "A loan's next reset, reset frequency, instalment, balloon and first repayment were not read."
        " They count.",
        when=(_loan_terms,),
    ),
    Correction(
        "0.3.0",
        ("exposure", "cva_sensitivity", "debt_cost"),
        ("*",),
        "A floating loan's prepayment drew a warning and was left out. It counts.",
        when=(_floating_prepayment,),
    ),
    Correction(
        "0.3.0",
        ("gap_var", "npv_var", "stochastic_npv", "hedge", "committee_pack", "close_month"),
        ("*",),
        _NO_TREND,
        when=(lambda _, inputs: leaves_out_a_trend(inputs),),
    ),
    Correction(
        "0.3.0",
        ("compare_methods", "backtest_shocks", "backtest_book"),
        ("*",),
        _NO_TREND,
        when=(lambda _, inputs: searches_orders(inputs),),
    ),
    Correction(
        "0.3.0",
        ("debt_cost",),
        ("Cost at risk: *", "Amounts and equity: *", "By line: *", "Hedging: *", "Summary: *"),
        "The Livret A's formula held inflation still, which halved a loan's risk. Its inflation follows the"
        " short rate, as a linked line's does.",
        when=(_livret_lines,),
    ),
    Correction(
        "0.3.0",
        ("debt_cost",),
        ("*",),
        "The volatility of a cap or floor on an overnight rate stopped at each period's start. It counts to"
        " the period's end, as on the balance sheet.",
        when=(_overnight_strikes,),
    ),
    Correction(
        "0.3.0",
        ("exposure", "cva_sensitivity", "capital", "debt_cost"),
        ("*",),
        "A prepayment or a redemption that makes no sense on its row, such as that of an FX forward, drew a"
        " warning and was still applied. It is left out.",
        when=(_dropped_terms,),
    ),
    Correction(
        "0.3.0",
        ("npv_var", "key_rates", "hedge", "committee_pack", "close_month"),
        ("*",),
        _CAPS_TAKE_THE_MODEL,
        when=(_caps_with_params,),
    ),
    Correction(
        "0.3.0",
        ("irrbb",),
        ("*EVE*", "IRRBB positions: *"),
        _CAPS_TAKE_THE_MODEL,
        when=(_caps_with_params,),
    ),
    Correction(
        "0.2.0",
        ("gap_var", "npv_var"),
        ("*: Distribution of the loss: *: Share of paths",),
        "Rounding could leave the largest losses out of the distribution's last bin. The shares add up to 1.",
    ),
    # Curves and trades
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "A known index only found past fixings. It sets the frequencies, day counts and calendar that its row"
        " leaves blank, and an overnight one compounds in arrears.",
        when=(term("index"),),
    ),
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "A balance was read as the amount at the start, which understated a seasoned amortising trade. It is"
        " what is outstanding today.",
        when=(term("balance"),),
    ),
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "A cap of 0 on a floating loan left it no interest. It is a filler, as is a floor of 0 beside it.",
        when=(_zero_cap,),
    ),
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "The setting date_order did not reach trades, whose text dates were read by a guess.",
        when=(setting("date_order"),),
    ),
    # The balance sheet
    Correction(
        "0.2.0",
        _BALANCE_SHEET,
        ("*",),
        "The setting fixed_frequency did not reach positions that state no frequency.",
        when=(setting("fixed_frequency"),),
    ),
    Correction(
        "0.2.0",
        ("irrbb",),
        ("IRRBB: figures: NII *", "IRRBB: NII by scenario: *", "IRRBB positions: *: NII, *"),
        "In the NII test, whatever was repaid earned the overnight rate, even below a deposit's floor of 0."
        " The test is year 1 of NII_PROJECTION: a loan renews at its own tenor, a retail deposit does not go"
        " below 0, and regulated savings keep their balance.",
    ),
    Correction(
        "0.2.0",
        ("irrbb",),
        (
            "IRRBB: figures: EVE *",
            "IRRBB: EVE by scenario: *",
            "IRRBB: Repricing gap: *",
            "IRRBB buckets: *: Repricing flows",
            "IRRBB positions: *",
        ),
        "Under regime=eu, deposits took Basel's caps, and gains in DKK counted at 50%. Deposits take the EU's"
        " cap on their mean life (deposits=basel gives the former), and such gains follow Article 3(8).",
        when=(setting("regime"),),
    ),
    Correction(
        "0.2.0",
        _BALANCE_SHEET,
        ("*",),
        "A Livret A reset read the six months up to its own day, and a shock moved those that were past. It"
        " reads the months that end one before it, with year-on-year inflation, and no shock moves the past.",
        when=(_savings,),
    ),
    # Exposure and CVA
    Correction(
        "0.2.0",
        ("exposure", "cva_sensitivity"),
        ("*CVA*", "*DVA*"),
        "With an opening collateral balance, or with margin_flows=paid, the CVA stepped over the margin "
        "period that follows today or a payment. Its periods are cut there.",
        when=(setting("margin_flows"), _collateral_balance),
    ),
    # The cost of debt
    Correction(
        "0.2.0",
        ("debt_cost",),
        _NEW_DEBT,
        "With a growth plan, rounding chose the month end whose rates a loan issued at mid-month paid. It"
        " pays the mean of the two, which moves a quantile by under one part in 1,000.",
        when=(_plan,),
    ),
    Correction(
        "0.2.0",
        ("debt_cost",),
        _NEW_DEBT,
        "A fixed debt line with a start and a whole term of a year or less was replaced by five-year loans,"
        " which hid its risk. It rolls at its own term and margin, unless new_term or new_fixed_share is"
        " set.",
        when=(_short_paper,),
    ),
    Correction(
        "0.2.0",
        ("debt_cost",),
        ("By line: Largest sources of risk: *", "By line: TVaR: *", "*: percentile: *"),
        "Rounding ranked the paths, or the lines, that a hedge makes equal. Such paths share the TVaR's"
        " contributions alike and count together in a percentile, and such lines keep the book's order.",
        when=(term("hedges"), term("cap"), term("floor")),
    ),
)

# It could move any cell of any book, so it excuses none: `verify` only notes it beside what is unexplained.
READINGS = Correction(
    "0.2.0",
    (),
    (),
    "These were misread: points between thousands, a currency written in an amount, a margin written in an"
    " index, the direction of cash flows, names such as 1.10, OIS and deposit quotes taken for zero rates, a"
    " recovery of 0.4 under %, and counts beside rates. Check inputs shows how each table is read.",
)
