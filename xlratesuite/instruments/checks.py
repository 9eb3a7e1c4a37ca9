"""The terms that make no sense, found column by column. Each fault names its rows and its term."""

import re
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import DEPOSIT_CATEGORIES, OVERNIGHT, Deposit, Flows, Savings
from xlratesuite.instruments.fx import FxForward, FxOption, FxSwap
from xlratesuite.instruments.options import BermudanSwaption, EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import (
    AT_MATURITY,
    FREQUENCIES,
    REPAYMENTS,
    BasisSwap,
    CapFloor,
    FixedLoan,
    FloatingLoan,
    Fra,
)
from xlratesuite.instruments.resets import SOME_DAYS, is_fixed_at_first
from xlratesuite.instruments.trades import Trades
from xlratesuite.limits import MAX_EXERCISES
from xlratesuite.market.calendars import CALENDARS
from xlratesuite.market.dates import BUSINESS_DAYS, DAY_COUNTS, time_of
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, Text

_PAST = "the maturity is past. Remove the row, or correct it or valuation_date."


class Fault(NamedTuple):
    """What is wrong with one term, on the rows of a mask. The mask may hold no row."""

    rows: Bools
    term: str
    text: Text
    code: Code = Code.INVALID


def _positive(values: Floats) -> Bools:
    """Above 0 and finite, so a blank (NaN) is not."""
    return (values > 0) & (values < np.inf)


def _among(trades: Trades, term: str, valid: Sequence[object]) -> Fault:
    column = getattr(trades, term)
    sound = np.isin(column, np.array(valid)) if isinstance(column, np.ndarray) else column.isin(*valid)
    mend = f"Give one of: {', '.join(map(str, valid))}."
    return Fault(trades.has(term) & ~sound, term, lambda row: f"{term} is '{column[row]}'. {mend}")


def _share(trades: Trades, term: str) -> Fault:
    column = getattr(trades, term)
    return Fault(
        trades.has(term) & ~((column >= 0) & (column <= 1)),
        term,
        lambda row: f"{term} is {column[row]:.4g}. Give a share from 0% to 100%.",
    )


def _dates(trades: Trades) -> Iterator[Fault]:
    scheduled, start, maturity = trades.has("start"), trades.start, trades.maturity
    past = trades.has("maturity") & ~trades.is_a(Savings) & (maturity <= SAME_TIME)
    yield Fault(past, "maturity", _PAST)
    yield Fault(
        scheduled & ~past & ~_positive(maturity - start - 1e-5),
        "maturity",
        "the maturity is not after the start. Correct one of them; both count from today.",
    )
    yield Fault(
        trades.is_a(Fra) & ~past & (start <= 0),
        "start",
        "this FRA was settled at its start. Remove the row, or correct the start.",
    )
    yield Fault(
        trades.is_a(Swaption) & ~past & (start <= SAME_TIME),
        "start",
        lambda row: (
            "this exercise date is past. Give the next one, or enter the swap if it was exercised."
            if trades.product[row] is BermudanSwaption
            else "the swaption has expired. Enter its swap if it was exercised, or remove the row."
        ),
    )
    yield _among(trades, "business_day", BUSINESS_DAYS)
    yield _among(trades, "calendar", CALENDARS)


def _coupons(trades: Trades) -> Iterator[Fault]:
    yield Fault(
        trades.has("notional") & ~np.isfinite(trades.notional), "notional", "the notional is not a number."
    )
    yield Fault(
        np.where(
            trades.has("notional"),
            np.isinf(trades.balance),
            trades.has("balance") & ~np.isfinite(trades.balance),
        ),
        "balance",
        "the balance is not a number.",
    )
    for term in ("rate", "spread", "second_rate", "second_spread"):
        wrong = trades.has(term) & ~_positive(getattr(trades, term) + 1)
        yield Fault(wrong, term, "a rate must be a number above -100%.")
    for leg in ("", "float_", "second_"):
        yield _among(trades, f"{leg}frequency", (AT_MATURITY, *FREQUENCIES))
        yield _among(trades, f"{leg}day_count", DAY_COUNTS)
    yield Fault(
        trades.given("index_ratio") & ~_positive(trades.index_ratio),
        "index_ratio",
        "the index ratio must be above 0. Give today's index over the base.",
    )
    yield Fault(
        trades.has("gearing") & ~_positive(trades.gearing),
        "gearing",
        "the gearing must be above 0. Leave it out for 1.",
    )
    own = trades.index.relabel(lambda index: index.currency if index else "")
    for currency in filter(None, own.values):
        yield Fault(
            trades.has("index")
            & ~trades.has("pair")
            & (own == currency)
            & ~trades.currency.isin(currency, ""),
            "currency",
            lambda row: f"is {trades.currency[row]}, and the index is in {own[row]}. Correct one of them.",
        )


def _options(trades: Trades) -> Iterator[Fault]:
    capped, floored = trades.given("cap"), trades.given("floor")
    yield Fault(
        capped & np.isinf(trades.cap) | floored & np.isinf(trades.floor), "cap", "a strike is not a number."
    )
    yield Fault(
        capped & (trades.floor > trades.cap), "floor", "the floor is above the cap. Correct one of them."
    )
    plain = ~capped & ~floored
    yield Fault(trades.is_a(CapFloor) & plain, "rate", "there is no strike. Give the cap's or the floor's.")
    yield Fault(
        trades.given("barrier") & plain,
        "barrier",
        "a barrier needs a cap or a floor to act on. Give one, or clear it.",
    )
    shares = trades.is_a(EquityForward, EquityOption)
    yield Fault(shares & ~np.isfinite(trades.quantity), "quantity", "the quantity is not a number.")
    yield Fault(
        shares & ~_positive(trades.strike),
        "strike",
        "the strike must be above 0. Give a price for one share.",
    )


def _calls(trades: Trades) -> Iterator[Fault]:
    called, bermudan = trades.given("callable_from"), trades.is_a(BermudanSwaption)
    yield Fault(
        trades.given("exercise_frequency") & ~called & ~bermudan,
        "exercise_frequency",
        "this trade has no call. Give callable_from, or clear this.",
    )
    if not (called.any() or bermudan.any()):
        return
    yield _among(trades, "exercise_frequency", FREQUENCIES)
    first = np.where(called, trades.callable_from, trades.start).clip(0.0)
    yield Fault(
        (called | bermudan) & ((trades.maturity - first) * trades.exercise_frequency > MAX_EXERCISES + 1),
        "exercise_frequency",
        f"that makes more than {MAX_EXERCISES} exercise dates. Give a lower frequency.",
    )
    behaves = trades.given("prepayment") | trades.given("prepay_slope") | trades.given("redemption")
    for rows, text in (
        (trades.is_a(Swaption), "a swaption cannot also be called. Clear it, or use the type bermudan."),
        (
            trades.callable_from > trades.maturity - SAME_TIME,
            "is not before the maturity. Give the first call.",
        ),
        (trades.given("index_ratio"), "a call on a loan linked to inflation cannot be valued. Clear it."),
        (trades.given("limit"), "a call on a credit line cannot be valued. Clear it."),
        (
            trades.is_a(FixedLoan) & (trades.frequency == AT_MATURITY),
            "a call at par needs coupons. Give a frequency.",
        ),
        (behaves, "a call and a rate of early repayment would count one option twice. Clear one."),
    ):
        yield Fault(called & rows, "callable_from", text)


def _exchanges(trades: Trades) -> Iterator[Fault]:
    exchanged, pair = trades.has("pair"), trades.pair
    if not exchanged.any():
        return
    named = exchanged & pair.map(lambda one: re.fullmatch("[A-Z]{6}", one) and one[:3] != one[3:], bool)
    yield Fault(exchanged & ~named, "pair", "the pair must name two currencies, as in EURUSD.")
    price = "Give the amount of the second currency for one of the first."
    yield Fault(exchanged & ~_positive(trades.strike), "strike", f"the strike must be above 0. {price}")
    later = trades.start > SAME_TIME
    yield Fault(
        trades.is_a(FxSwap) & later & ~_positive(trades.near_strike),
        "near_strike",
        f"the first exchange is still to come, and needs its near_strike. {price}",
    )
    yield Fault(
        trades.is_a(FxForward, FxOption) & later,
        "start",
        "this trade has one date, its maturity. Clear its start, or make it an fx_swap.",
    )
    first, second = pair.relabel(lambda one: one[:3]), pair.relabel(lambda one: one[3:])
    for name in filter(None, trades.currency.values):
        yield Fault(
            named & (trades.currency == name) & (first != name) & (second != name),
            "currency",
            lambda row: f"is {trades.currency[row]}, which is not in the pair {pair[row]}. Clear it.",
        )
    for term, leg, place in (("index", slice(3), "first"), ("second_index", slice(3, 6), "second")):
        own = getattr(trades, term).map(lambda index: index.currency if index else "", object)
        yield Fault(
            named & trades.given(term) & (own != pair.map(itemgetter(leg), object)),
            term,
            f"this index is not in the pair's {place} currency. Correct it, or exchange the two legs.",
        )


def _basis_swaps(trades: Trades) -> Iterator[Fault]:
    swaps = trades.is_a(BasisSwap)
    if not swaps.any():
        return
    first, second = trades.index_names("index"), trades.index_names("second_index")
    for term, names in ("index", first), ("second_index", second):
        yield Fault(swaps & (names == ""), term, f"both legs of a basis swap float. Give its {term}.")
        regulated = getattr(trades, term).map(lambda index: bool(index and index.regulated), bool)
        text = "a basis swap on a regulated rate cannot be valued. Enter it as two swaps at one fixed rate."
        yield Fault(swaps & regulated, term, text, Code.NOT_SUPPORTED)
    text = "both legs follow the same index. Correct one of them."
    yield Fault(swaps & (first != "") & (first == second), "second_index", text)
    second_currency = trades.second_index.map(lambda index: index.currency if index else "", object)
    elsewhere = (second_currency != "") & (second_currency != trades.currency.map(str, object))
    yield Fault(
        swaps & elsewhere & (trades.currency != ""),
        "second_index",
        lambda row: (
            f"this index is in {second_currency[row]}, and the swap is in {trades.currency[row]}. Correct"
            " one of them, or use the type cross_currency_swap."
        ),
    )


def _repayments(trades: Trades) -> Iterator[Fault]:
    kind, stepped = trades.amortisation, trades.given("schedule")
    yield _among(trades, "amortisation", REPAYMENTS)
    yield Fault(
        trades.has("amortisation") & ((kind == "schedule") != stepped),
        "amortisation",
        "a schedule of amounts goes with the amortisation 'schedule'.",
    )
    single = trades.is_a(Fra) | (trades.frequency == AT_MATURITY)
    single |= trades.has("float_frequency") & (trades.float_frequency == AT_MATURITY)
    yield Fault(
        trades.given("amortisation") & single,
        "amortisation",
        "a single period cannot amortise. Give a frequency, or 'bullet'.",
    )
    yield Fault(
        trades.is_a(FloatingLoan, CapFloor) & (kind == "annuity") & np.isnan(trades.annuity_rate),
        "amortisation",
        "a floating annuity needs the rate of its plan. Give annuity_rate.",
    )
    texts = {row: text for row in np.flatnonzero(stepped).tolist() if (text := _schedule_fault(trades, row))}
    yield Fault(np.isin(np.arange(len(trades)), list(texts)), "amortisation", texts.__getitem__)


def _plans(trades: Trades) -> Iterator[Fault]:
    for term, kinds in (
        ("instalment", ("annuity",)),
        ("balloon", ("annuity", "linear")),
        ("first_repayment", ("annuity", "linear")),
    ):
        text = f"{term} needs the amortisation {' or '.join(kinds)}. Give that, or clear this."
        yield Fault(trades.given(term) & ~trades.amortisation.isin(*kinds), term, text)
    for term in ("instalment", "balloon"):
        wrong = trades.given(term) & ~_positive(getattr(trades, term))
        yield Fault(wrong, term, f"the {term} must be above 0. Give it with no sign.")
    for term in ("instalment", "balloon", "next_reset"):
        text = f"{term} cannot be valued on a loan linked to inflation. Clear it, and give a schedule."
        yield Fault(trades.given(term) & trades.given("index_ratio"), term, text)
    yield Fault(
        trades.given("first_repayment") & (trades.first_repayment > trades.maturity + SOME_DAYS),
        "first_repayment",
        "the first repayment is after the maturity. Correct one of them.",
    )


def _resets(trades: Trades) -> Iterator[Fault]:
    odd = trades.given("reset_frequency")
    if odd.any():
        months = 12 / trades.reset_frequency.clip(1e-9)
        odd = odd & ~(np.abs(months - np.rint(months).clip(1, 600)) < 1e-6)
    yield Fault(odd, "reset_frequency", "resets must be whole months apart, from 1M to 50Y.")
    given = trades.given("next_reset")
    if odd.any() or not given.any():
        return
    begins = trades.start.clip(0.0)
    yield Fault(
        given & trades.is_a(FixedLoan) & (trades.next_reset <= begins + SAME_TIME),
        "next_reset",
        "the rate ends before the loan starts, or has ended. Give the next reset, or clear this.",
    )
    unknown = trades.is_a(FloatingLoan) & ~trades.given("fixing") & ~trades.given("current_rate")
    yield Fault(
        unknown & is_fixed_at_first(trades),
        "next_reset",
        "the loan keeps its rate until this date, and that rate is not given. Give rate, or fixing.",
    )


def _schedule_fault(trades: Trades, row: int) -> str:
    whens, shares = zip(*trades.schedule[row], strict=True)
    if trades.valuation_date is None and not all(isinstance(when, int | float) for when in whens):
        return "its schedule has dates. Give a valuation_date, or use tenors."
    if not all(0 <= share < np.inf for share in shares):
        return "its schedule has a negative amount. Give amounts outstanding."
    times = np.array([time_of(when, trades.valuation_date) for when in whens])
    if (np.diff(times) <= 0).any():
        return "its schedule's dates must be distinct and in increasing order."
    if not [1.0, *shares][np.count_nonzero(times <= 0)] and abs(trades.balance[row]) > 0 >= trades.start[row]:
        return "its schedule has nothing outstanding today, and its balance has. Correct one of them."
    return ""


def _accounts(trades: Trades) -> Iterator[Fault]:
    saved = trades.is_a(Savings)
    yield _share(trades, "drop")
    yield Fault(
        saved & ~(_positive(trades.decay) | (trades.decay == 0)),
        "decay",
        "the decay is negative. Give a yearly rate of 0% or more.",
    )
    yield Fault(
        saved & ~(trades.maturity > 2 * OVERNIGHT),
        "maturity",
        "the run-off must end after today. Give its last date or tenor.",
    )
    yield _share(trades, "core_share")
    yield _among(trades, "category", DEPOSIT_CATEGORIES)
    yield Fault(
        trades.is_a(Deposit) & ~((trades.core_life >= 1 / 12) & (trades.core_life <= 50)),
        "core_life",
        "the core's mean life must be from 1M to 50Y.",
    )
    for term in ("beta_up", "beta_down"):
        beta = _share(trades, term)
        yield beta._replace(rows=beta.rows & trades.given(term))
    months = 12 * trades.lag
    yield Fault(
        trades.given("lag") & ~((months > 0) & (np.abs(months - np.rint(months)) < 1e-3)),
        "lag",
        "the lag must be whole months. Give a tenor such as 3M.",
    )
    yield Fault(trades.is_a(Flows) & ~trades.given("flows"), "flows", "there is no flow. Give at least one.")


def _behaviour(trades: Trades) -> Iterator[Fault]:
    nominal = trades.is_a(FixedLoan) & np.isnan(trades.index_ratio)
    yield _share(trades, "prepayment")
    yield _share(trades, "redemption")
    prepayable = nominal | trades.is_a(FloatingLoan)
    text = "prepayment applies to loans and term deposits that are not linked to inflation. Clear it."
    yield Fault(trades.given("prepayment") & ~prepayable, "prepayment", text)
    for term in ("redemption", "prepay_slope"):
        text = f"{term} applies to fixed-rate loans and deposits only. Clear it."
        yield Fault(trades.given(term) & ~nominal, term, text)
    for term in ("prepayment", "prepay_slope"):
        text = "prepayments fall on coupon dates, and this has none. Clear it."
        yield Fault(trades.given(term) & prepayable & (trades.frequency == AT_MATURITY), term, text)
    sloped = trades.given("prepay_slope") & nominal
    prepaid = trades.given("prepayment") & nominal | sloped
    yield Fault(sloped & ~_positive(trades.prepay_slope), "prepay_slope", "the slope must be 0 or more.")
    yield Fault(
        sloped & trades.given("commitment_fee"),
        "prepay_slope",
        "prepayment cannot follow rates on a line with a commitment fee. Clear one of them.",
    )
    yield Fault(
        trades.given("new_margin") & ~trades.is_a(FixedLoan, FloatingLoan),
        "new_margin",
        "new_margin applies to loans and term deposits only. Clear it.",
    )
    yield Fault(
        prepaid & trades.given("redemption"),
        "redemption",
        "a position has a prepayment or a redemption rate. Clear one.",
    )


def _accounting(trades: Trades) -> Iterator[Fault]:
    embeds = trades.is_a(FloatingLoan) & (trades.given("cap") | trades.given("floor"))
    yield Fault(
        trades.given("embedded") & ~embeds,
        "embedded",
        "this line embeds no cap or floor. Give one, or clear this.",
    )
    limited = trades.given("limit")
    yield Fault(
        limited & ~((np.abs(trades.amount) * (1 - 1e-9) <= trades.limit) & (trades.limit < np.inf)),
        "limit",
        "more is drawn than the limit allows. The notional is what is drawn.",
    )
    yield Fault(
        trades.given("commitment_fee") & ~limited,
        "limit",
        "a commitment fee is paid on what is not drawn. Give the limit.",
    )


def faults(trades: Trades) -> list[Fault]:
    """Every fault that some row has."""
    rules = (
        _dates,
        _coupons,
        _options,
        _calls,
        _exchanges,
        _basis_swaps,
        _repayments,
        _plans,
        _resets,
        _accounts,
        _behaviour,
        _accounting,
    )
    return [fault for rule in rules for fault in rule(trades) if fault.rows.any()]


def checked(trades: Trades) -> Trades:
    """The same book; or an InputError that names the row and the term of every fault."""
    refuse_any(trades, faults(trades))
    return trades


def refuse_any(trades: Trades, faults: Iterable[Fault]) -> None:
    """Raise one InputError for all these faults, if some row has one."""
    if messages := [message for fault in faults for message in trades.faults(*fault)]:
        raise InputError(*messages)
