"""From a table's trades to the book of an exposure run: what they name in the other tables must be there."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import Deposit, Flows, Savings
from xlratesuite.instruments.checks import Fault
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.exposure import setup
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.currencies import route
from xlratesuite.pricing.fx import with_leg_fixings
from xlratesuite.risk.exposure.book import Book
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.market.currency_model import fx_vols
from xlratesuite.tables.trades.reader import TRADES
from xlratesuite.tables.trades.sheet import Layout
from xlratesuite.tables.trades.words import KINDS

TRADE_TYPES = tuple(
    word
    for word in sorted(KINDS, key=lambda word: not KINDS[word].paying)
    if word != "inflation" and KINDS[word].product not in (Savings, Deposit)
)
_OR_CURVE = " Or set missing_fixing=curve, to take today's rate."
_FAR_STRIKE = 3.0  # times the spot, or the inverse
_NO_SET = frozenset(("none", "no", "n/a", "na", "null", "nan", "-", "--", "0", "aucun", "non"))


@dataclass(frozen=True)
class Known:
    """What the other tables name, as they spell it. None stands for a table that was not given."""

    netting_sets: dict[str, str] | None = None  # each with its counterparty, if that is stated
    credit: Iterable[str] | None = None
    equities: Iterable[str] = ()


def _every(trades: Trades) -> Bools:
    return np.ones(len(trades), dtype=bool)


@dataclass(frozen=True)
class Scope:
    """What a measure needs of the trades. It looks at the `counted` rows, and needs the fixings of the
    `fixed` ones. Only a `simulated` one needs credit curves and the volatilities of exchange rates."""

    layout: Layout = TRADES
    counted: Callable[[Trades], Bools] = _every
    fixed: Callable[[Trades], Bools] = _every
    simulated: bool = True


EXPOSURE = Scope()


def _spelt(names: Labels[str], known: Iterable[str] | None) -> Labels[str]:
    """Names match whatever their case, accents and spacing."""
    spelling = {tidy(name): name for name in known or ()}
    return names.relabel(lambda name: name and spelling.get(tidy(name), name))


def with_known_names(trades: Trades, known: Known) -> Trades:
    """A netting set's cell may only say that there is none, unless a set does bear that name."""
    sets = trades.netting_set.relabel(
        lambda name: "" if name.casefold() in _NO_SET and name not in (known.netting_sets or ()) else name
    )
    return trades.with_columns(
        counterparty=_spelt(trades.counterparty, known.credit),
        netting_set=_spelt(sets, known.netting_sets),
        underlying=_spelt(trades.underlying, known.equities),
    )


def name_faults(trades: Trades, known: Known) -> Iterator[Fault]:
    for term, names, text in (
        ("counterparty", known.credit, "{} has no credit curve. Add its spreads or default probabilities."),
        (
            "netting_set",
            known.netting_sets,
            "the netting set {} is unknown. Add it to the netting sets, or clear the cell.",
        ),
        ("underlying", known.equities, "there is no share called {}. Add it to the equities."),
    ):
        if names is not None:
            column, listed = getattr(trades, term), {"", *names}
            unknown = trades.has(term) & ~column.map(listed.__contains__, bool)
            yield Fault(unknown, term, lambda row, text=text, column=column: text.format(column[row]))  # type: ignore[misc]
    sets, own = trades.netting_set, trades.counterparty.map(tidy, object)
    owners = {name: trades.counterparty[rows[0]] for name, rows in sets.groups().items()}
    owners |= {name: owner for name, owner in (known.netting_sets or {}).items() if owner}
    yield Fault(
        (sets != "") & (own != "") & (sets.map(lambda name: tidy(owners.get(name, "")), object) != own),
        "netting_set",
        lambda row: (
            f"the netting set {sets[row]} belongs to {owners[sets[row]]}. "
            f"Give {trades.counterparty[row]} one of its own."
        ),
    )
    listings = {name: trades.currency[rows[0]] for name, rows in trades.underlying.groups().items()}
    yield Fault(
        trades.given("underlying")
        & (
            trades.underlying.map(lambda name: listings.get(name), object) != trades.currency.map(str, object)
        ),
        "currency",
        lambda row: (
            f"{trades.underlying[row]} is priced in {listings[trades.underlying[row]]} on an earlier "
            "row. Give all its trades the share's own currency."
        ),
    )


def term_faults(trades: Trades) -> Iterator[Fault]:
    """The terms that this job cannot honour."""
    mend = f"Leave the row out, or give one of: {', '.join(TRADE_TYPES)}."
    yield Fault(
        trades.is_a(Savings, Deposit),
        "type",
        lambda row: f"exposure does not value the type {trades.type[row]}. {mend}",
    )
    linked = trades.given("index_ratio")
    for row in np.flatnonzero(trades.is_a(Flows)).tolist():
        linked[row] = any(flow.indexed for flow in trades.flows[row])
    yield Fault(
        linked, "type", f"this trade is linked to inflation, which exposure does not simulate. {mend}"
    )
    yield Fault(
        trades.given("barrier"),
        "barrier",
        "exposure does not value barriers. Clear it to value the plain cap or floor, or leave the row out.",
    )
    yield Fault(
        trades.index.map(lambda index: bool(index and index.regulated), bool),
        "index",
        "exposure does not simulate a regulated rate. Give a market index, or leave the row out.",
    )


def term_warnings(trades: Trades, market: Market) -> Iterator[Message]:
    """Of strikes that look inverted, and of the terms that bear on a value and that exposure does without."""
    spots = trades.pair.map(lambda pair: market.fx(pair[:3], pair[3:]) if pair else np.nan)
    for term in ("strike", "near_strike"):
        strikes = np.where(trades.has("pair"), getattr(trades, term), np.nan)
        yield from trades.warning(
            (strikes > _FAR_STRIKE * spots) | (strikes * _FAR_STRIKE < spots),
            term,
            Code.DOUBTFUL,
            lambda row: (
                f"is far from {trades.pair[row]}'s spot of {spots[row]:.6g}. Check that it is the "
                "amount of the second currency for one of the first."
            ),
        )
    for term, text in (
        ("limit", "only what is drawn counts as exposure, not the rest of the limit."),
        ("credit_spread", "is not used: exposure is valued free of default, and the CVA prices that."),
        ("volatility", "is not used: exposure prices rate options in its G2++."),
    ):
        yield from trades.warning(trades.given(term), term, Code.NOT_USED, text)


def main_currency(trades: Trades, market: Market) -> str:
    """That of most trades. With none stated: the market's, or for FX trades alone their second currency."""
    stated = Counter(filter(None, trades.currency))
    if not stated and trades.has("pair").all():
        stated = Counter(pair[3:] for pair in trades.pair)
    return stated.most_common(1)[0][0] if stated else market.currency


def refusal(market: Market, currency: str, options: Options | None) -> str:
    """Why a currency cannot be simulated, or with no `options` converted; blank if it can."""
    home = market.currency
    if currency != home and market.currencies == (home,):
        return (
            f"is in {currency}, and the reporting currency is {home}. The curve has no {currency}: make it a "
            f"table of curve, tenor, rate with both currencies, and a row {home}{currency}, spot."
        )
    try:
        market.discounting(currency)
        market.fx(currency)
    except InputError as error:
        return f"is in {currency}. {error}"
    if options and route(fx_vols(options, [home, currency]), currency, home) is None:
        pair = home + currency
        return f"is in {currency}, and {pair} has no volatility. Set fx_vol, as in {pair}: 8%."
    return ""


def _exposed_to(trades: Trades, currency: str) -> Bools:
    in_pair = trades.pair.map(lambda pair: currency in (pair[:3], pair[3:]), bool)
    return np.where(trades.has("pair"), in_pair, trades.currency == currency)


def market_faults(trades: Trades, market: Market, options: Options | None, sound: Bools) -> Iterator[Fault]:
    """A curve, an exchange rate or its volatility that is missing, and a curve that stops too soon.

    Only the `sound` rows have a maturity that can be trusted.
    """
    pairs = [pair for pair in trades.pair.distinct() if len(pair) == 6]
    named = [*trades.currency.distinct(), *(pair[:3] for pair in pairs), *(pair[3:] for pair in pairs)]
    for currency in dict.fromkeys(one for one in named if one or market.currency == UNNAMED):
        rows = _exposed_to(trades, currency)
        if text := refusal(market, currency, options):
            yield Fault(rows & ~trades.has("pair"), "currency", f"the trade {text}")
            yield Fault(rows & trades.has("pair"), "pair", f"one side {text}")
            continue
        followed = [(market.discounting_name(currency), rows)] + [
            (market.projection_name(index), rows & (column == index))
            for column in (trades.index, trades.second_index)
            for index in column.distinct()
            if index and index.currency == currency and not index.regulated
        ]
        for name, own in followed:
            end, curve = market.curves[name].end, f"{name} curve" if len(market.curves) > 1 else "curve"
            # A calendar's leap days carry a date a little past its tenor.
            yield Fault(
                own & sound & (trades.maturity > end * (1 + 1 / 1460) + 7 / 365),
                "maturity",
                f"the maturity is past the {curve}'s last tenor, {tenor_label(end)}. "
                "Add a longer tenor to the curve.",
            )


def currency_warnings(trades: Trades, market: Market, options: Options) -> tuple[Message, ...]:
    if len(market.currencies) < 2:
        return ()
    text = f"has no currency, and is taken to be in {market.currency}. Fill in its currency."
    blank = trades.currency == ""
    guessed = blank.all() and not options[setup.CURRENCY]
    chosen = (
        note(Code.CURRENCY_GUESSED, f"Results are in {market.currency}. Set currency to choose another."),
    ) * bool(guessed)
    return (
        *trades.warning(blank & ~trades.has("pair"), "currency", Code.NO_CURRENCY, f"this trade {text}"),
        *chosen,
    )


def placed(trades: Trades, market: Market, known: Known, options: Options) -> Book:
    """With names as the other tables spell them, and blank currencies as the reporting one."""
    trades = with_known_names(trades, known)
    market = market.reporting_in(options[setup.CURRENCY] or main_currency(trades, market))
    blank = (trades.currency == "") & ~trades.has("pair")
    return Book(trades.with_columns(currency=trades.currency.where(blank, market.currency)), market)


def with_fixings(trades: Trades, rows: Bools, market: Market, estimate: bool) -> tuple[Trades, Bools]:
    """The trades in their own order, with `rows` given their fixings; and which of those were estimated."""
    own, estimated = with_leg_fixings(trades.take(rows), market, estimate=estimate, hint=_OR_CURVE)
    if not rows.all():
        own = Trades.join([own, trades.take(~rows)]).take(np.argsort(np.argsort(~rows, kind="stable")))
    return own, estimated
