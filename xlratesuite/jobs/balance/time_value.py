"""Which volatility a balance sheet's options take, and what the user is told where they have none.

An option takes the G2++ parameters of its currency. Without those it takes `option_vol`, where the job has
that setting. With neither, it is worth what it pays on the forward rates.
"""

from collections.abc import Iterator

from xlratesuite.arrays import Bools
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.options import NPV_PATHS, OPTION_VOL
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.messages import Code, Message, Severity, Text
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.pricing.exercise import exercisable
from xlratesuite.tables.cells.options import Options


def _has_cap_or_floor(trades: Trades) -> Bools:
    return trades.given("cap") | trades.given("floor")


def struck_on_market_rates(trades: Trades) -> Bools:
    return _has_cap_or_floor(trades) & ~trades.on_livret


def needs_volatility(trades: Trades) -> Bools:
    """The rows whose value a model of market rates would change."""
    return exercisable(trades) | struck_on_market_rates(trades)


def time_value_warnings(sheet: BalanceSheet, options: Options) -> Iterator[Message]:
    """For every job on a balance sheet. One that has `option_vol` also gives `option_vol_warnings`."""
    trades = sheet.trades
    unmodelled = ~_modelled(sheet)
    if not (options.declares(OPTION_VOL) and options[OPTION_VOL]):
        yield from _of_swaptions_and_calls(trades, unmodelled, options)
    if options.declares(NPV_PATHS):
        # The stochastic value simulates every cap and floor, those on the Livret A too.
        text = "the stochastic value takes this prepayment on each curve's forward rates, with no time value."
        yield from trades.warning(trades.given("prepay_slope"), "prepay_slope", Code.NO_TIME_VALUE, text)
        yield from _of_borrowed_params(sheet, unmodelled)
    elif not options.declares(OPTION_VOL):
        yield from _strike_warning(
            trades,
            struck_on_market_rates(trades) & unmodelled,
            Code.NO_TIME_VALUE,
            lambda row: (
                "this cap or floor is valued on the forward rates, with no time value. Give params, the G2++"
                f" parameters of {trades.currency[row]}."
            ),
            Severity.AMBER,
        )
        yield from _of_livret_strikes(trades)


def option_vol_warnings(sheet: BalanceSheet, options: Options) -> Iterator[Message]:
    """Of the caps and floors that have no volatility, or another than `option_vol`."""
    trades = sheet.trades
    modelled = _modelled(sheet)
    struck = struck_on_market_rates(trades)
    if not options.given(OPTION_VOL):
        text = (
            "option_vol is blank, so this cap or floor has no time value and the EVE loss may be far too"
            " small. Set option_vol to a normal volatility such as 0.008, or to 0 to accept that."
        )
        yield from _strike_warning(trades, struck & ~modelled, Code.NO_TIME_VALUE, text, Severity.AMBER)
    else:
        text = (
            "this cap or floor takes the G2++ parameters, and not option_vol. Clear them to use option_vol."
        )
        yield from _strike_warning(trades, struck & modelled, Code.NOT_USED, text, Severity.NOTE)
    if options[OPTION_VOL] or modelled.any():
        yield from _of_livret_strikes(trades)


def _modelled(sheet: BalanceSheet) -> Bools:
    """The rows whose currency has G2++ parameters."""
    currencies = [
        book.currency for book in sheet.books if isinstance(book.model, G2Options) and book.model.params
    ]
    return sheet.trades.currency.isin(*currencies)


def _of_swaptions_and_calls(trades: Trades, unmodelled: Bools, options: Options) -> tuple[Message, ...]:
    other_mend = ", or option_vol" if options.declares(OPTION_VOL) else ""

    def text(row: int) -> str:
        return (
            f"the option in {trades.id[row]} is valued on the forward rates, with no time value. Give params,"
            f" the G2++ parameters of {trades.currency[row]}{other_mend}."
        )

    rows = exercisable(trades) & unmodelled
    return trades.warning(rows, "callable_from", Code.NO_TIME_VALUE, text, Severity.RED)


def _of_borrowed_params(sheet: BalanceSheet, unmodelled: Bools) -> tuple[Message, ...]:
    """The stochastic value gives the reporting currency's parameters to a currency that has none."""
    trades = sheet.trades

    def text(row: int) -> str:
        return (
            f"this cap or floor takes the G2++ parameters of {sheet.currency}. Add those of"
            f" {trades.currency[row]} to params."
        )

    rows = struck_on_market_rates(trades) & unmodelled & (trades.currency != sheet.currency)
    return _strike_warning(trades, rows, Code.ASSUMED, text, Severity.AMBER)


def _of_livret_strikes(trades: Trades) -> tuple[Message, ...]:
    text = "a cap or floor on the Livret A has no time value here: neither option_vol nor params reach it."
    return trades.warning(_has_cap_or_floor(trades) & trades.on_livret, "index", Code.NO_TIME_VALUE, text)


def _strike_warning(
    trades: Trades, rows: Bools, code: Code, text: Text, severity: Severity
) -> tuple[Message, ...]:
    """A warning in the cell of the first row's cap, or else of its floor."""
    term = "cap" if trades.given("cap")[rows.argmax()] else "floor"
    return trades.warning(rows, term, code, text, severity)
