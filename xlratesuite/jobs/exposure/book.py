"""From a table's trades to the book of an exposure run: what they name in the other tables must be there."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments.checks import Fault
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import FixedLoan
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.market.market import Market
from xlratesuite.messages import Code, Message, Severity
from xlratesuite.models.currencies import route
from xlratesuite.pricing.book import needs_inflation
from xlratesuite.pricing.portfolio import (
    JobRules,
    currencies_of,
    currency_faults,
    every_row,
    exposed_to,
    missing_market_data,
)
from xlratesuite.pricing.products import TYPE_WORDS, Role, is_account, words_where
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.models.currency_model import fx_vols
from xlratesuite.tables.trades.reader import TRADES
from xlratesuite.tables.trades.sheet import Layout

_VALUED_TYPES = [
    word for word in words_where(lambda entry: entry.role is not Role.ACCOUNT) if word != "inflation"
]
# Swaps and their options come first, as the commonest.
TRADE_TYPES = tuple(sorted(_VALUED_TYPES, key=lambda word: not TYPE_WORDS[word].paying))
_OR_CURVE = "Or set missing_fixing=curve, to take today's rate."
_UNUSED_TERMS = {
    "limit": "only what is drawn counts as exposure, not the rest of the limit.",
    "credit_spread": "is not used: exposure is valued free of default, and the CVA prices that.",
    "volatility": "is not used: exposure prices rate options in its G2++.",
}
_FAR_STRIKE = 3.0  # times the spot, or the inverse
_NO_SET = frozenset(("none", "no", "n/a", "na", "null", "nan", "-", "--", "0", "aucun", "non"))


@dataclass(frozen=True)
class Known:
    """What the other tables name, as they spell it. None stands for a table that was not given."""

    netting_sets: dict[str, str] | None = None  # each with its counterparty, if that is stated
    credit: Iterable[str] | None = None
    equities: Iterable[str] = ()


@dataclass(frozen=True)
class Scope:
    """What a measure needs of the trades. It looks at the `counted` rows, and needs the fixings of the
    `fixed` ones. Only a `simulated` one needs credit curves and the volatilities of exchange rates."""

    layout: Layout = TRADES
    counted: Callable[[Trades], Bools] = every_row
    fixed: Callable[[Trades], Bools] = every_row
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
            column = getattr(trades, term)
            listed = {"", *names}
            unknown = trades.has(term) & ~column.map(listed.__contains__, bool)
            yield Fault(unknown, term, lambda row, text=text, column=column: text.format(column[row]))  # type: ignore[misc]
    sets = trades.netting_set
    counterparties = trades.counterparty.map(tidy, object)
    owners = {name: trades.counterparty[rows[0]] for name, rows in sets.groups().items()}
    owners |= {name: owner for name, owner in (known.netting_sets or {}).items() if owner}
    set_owners = sets.map(lambda name: tidy(owners.get(name, "")), object)
    yield Fault(
        (sets != "") & (counterparties != "") & (set_owners != counterparties),
        "netting_set",
        lambda row: (
            f"the netting set {sets[row]} belongs to {owners[sets[row]]}. "
            f"Give {trades.counterparty[row]} one of its own."
        ),
    )


def _share_in_two_currencies(trades: Trades) -> Fault:
    listings = {name: trades.currency[rows[0]] for name, rows in trades.underlying.groups().items()}
    return Fault(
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
        is_account(trades),
        "type",
        lambda row: f"exposure does not value the type {trades.type[row]}. {mend}",
        Code.NOT_SUPPORTED,
    )
    linked = needs_inflation(trades) & ~is_account(trades) & ~trades.on_livret
    yield Fault(
        linked,
        "type",
        f"this trade is linked to inflation, which exposure does not simulate. {mend}",
        Code.NOT_SUPPORTED,
    )
    yield Fault(
        trades.given("barrier"),
        "barrier",
        "exposure does not value barriers. Clear it to value the plain cap or floor, or leave the row out.",
        Code.NOT_SUPPORTED,
    )
    yield Fault(
        trades.index.map(lambda index: bool(index and index.regulated), bool),
        "index",
        "exposure does not simulate a regulated rate. Give a market index, or leave the row out.",
        Code.NOT_SUPPORTED,
    )


def strike_warnings(trades: Trades, market: Market) -> Iterator[Message]:
    """Of the strikes that look inverted."""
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


def regulated_leg_warnings(trades: Trades) -> tuple[Message, ...]:
    """The model has no regulated rate, so such a second leg follows its currency's curve."""
    regulated = trades.second_index.map(lambda index: bool(index and index.regulated), bool)
    text = (
        "exposure does not simulate a regulated rate, so this leg follows its currency's curve and the"
        " trade's value is wrong. Give a market index, or leave the row out."
    )
    return trades.warning(regulated, "second_index", Code.NOT_SUPPORTED, text, Severity.RED)


def ended_rate_warnings(trades: Trades) -> tuple[Message, ...]:
    """A fixed loan counts as repaid when its rate ends. That gives its value, but not its credit risk."""
    ending = trades.is_a(FixedLoan) & (trades.next_reset < trades.maturity)
    text = (
        "this loan shows no exposure after this date, though it is still owed. Give its index or its spread,"
        " so that it floats from then on."
    )
    return trades.warning(ending, "next_reset", Code.RISK_UNDERSTATED, text, Severity.AMBER)


def main_currency(trades: Trades, market: Market) -> str:
    """That of most trades. With none stated: the market's, or for FX trades alone their second currency."""
    stated = Counter(filter(None, trades.currency))
    if not stated and trades.has("pair").all():
        stated = Counter(pair[3:] for pair in trades.pair)
    return stated.most_common(1)[0][0] if stated else market.currency


def missing_fx_vol(market: Market, currency: str, options: Options) -> str:
    """Why a currency's exchange rate cannot be simulated, and the mend. Blank if it can."""
    home = market.currency
    if route(fx_vols(options, [home, currency]), currency, home) is not None:
        return ""
    return f"the exchange rate {home}{currency} has no volatility. Set fx_vol, as in {home}{currency}: 8%."


def fx_vol_faults(trades: Trades, market: Market, options: Options) -> Iterator[Fault]:
    for currency in currencies_of(trades):
        if not missing_market_data(market, currency) and (text := missing_fx_vol(market, currency, options)):
            yield from currency_faults(trades, exposed_to(trades, currency), text)


def job_rules(scope: Scope, options: Options) -> JobRules:
    def refusals(trades: Trades, market: Market) -> Iterator[Fault]:
        yield from term_faults(trades)
        yield _share_in_two_currencies(trades)
        if scope.simulated:
            yield from fx_vol_faults(trades, market, options)

    unused_terms = dict(_UNUSED_TERMS)
    if scope.simulated:
        unused_terms["value"] = "is for capital alone: exposure values every trade in its model."
    else:
        unused_terms["break_time"] = "is not used: SA-CCR runs every trade to its maturity."
    return JobRules(
        default_currency=main_currency,
        refusals=refusals,
        unused_terms=unused_terms,
        counted=scope.counted,
        needs_fixings=scope.fixed,
        estimate_fixings=options[setup.MISSING_FIXING] == "curve",
        fixing_hint=_OR_CURVE,
    )
