"""The committee's pack as one result: this month's measures, the limits, the changes and the hedge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlratesuite.cache import fingerprint
from xlratesuite.errors import InputError, located
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.gaps import PositionGaps, position_gaps_of
from xlratesuite.jobs.balance.hedge import HedgeProposal, UnhedgedBook, hedged_measure, proposal_of
from xlratesuite.jobs.balance.npv_var import VarShares, shares_of
from xlratesuite.jobs.balance.options import HEDGE_LIMIT, HEDGE_MEASURE, hedge_options
from xlratesuite.jobs.committee.attribution import Attribution, attribute, rules_of
from xlratesuite.jobs.committee.close_file import Close, load_close
from xlratesuite.jobs.committee.closes import LastClose, last_close
from xlratesuite.jobs.committee.disclosure import disclosed_changes
from xlratesuite.jobs.committee.limits import LIMITS
from xlratesuite.jobs.committee.month import Month, measure_names, month_of
from xlratesuite.jobs.committee.options import LAST_MONTH
from xlratesuite.jobs.shocks.inputs import replays_of
from xlratesuite.jobs.study import Inputs
from xlratesuite.market.market import Market
from xlratesuite.messages import Code, Message, amber, red
from xlratesuite.parallel import Progress, within
from xlratesuite.pricing.products import is_derivative
from xlratesuite.risk.appetite import Light, Limit
from xlratesuite.tables.trades.reconciliation import Reconciliation, directions

_EFFORT = 0.04  # the pack shows sums and the largest, which need fewer paths than each contract's share does


@dataclass(frozen=True)
class LimitStanding:
    """Where this month's figure stands against one of the bank's limits."""

    limit: Limit
    name: str  # of the measure, in words
    value: float
    last_value: float | None  # None if there is no close, or if it does not hold this measure

    @property
    def light(self) -> Light:
        return self.limit.light(self.value)


@dataclass(frozen=True)
class BookTotals:
    """What is outstanding today, in the reporting currency. Derivatives count at their notionals."""

    assets: float
    liabilities: float
    derivatives: float


@dataclass(frozen=True, eq=False)
class CommitteePack:
    """With no close of last month, `attribution` is None and `why_no_close` gives the reason."""

    month: Month
    names: Mapping[str, str]  # each measure's name in words, by its label
    last_measures: Mapping[str, float]  # by label; empty with no close
    limits: Sequence[LimitStanding]
    shares: VarShares
    gaps: PositionGaps
    proposal: HedgeProposal
    attribution: Attribution | None
    why_no_close: str
    warnings: tuple[Message, ...]
    totals: BookTotals
    last_disclosed: Mapping[str, float]  # as `disclosed`; empty with no close

    @property
    def disclosed(self) -> Mapping[str, float]:
        """This month's changes in the template IRRBB1, by their measures' labels."""
        currencies = [book.currency for book in self.month.sheet.books]
        return disclosed_changes(self.month.measures, self.month.tests.measured.method.rules, currencies)


def _totals(ledger: Sequence[Reconciliation], market: Market) -> BookTotals:
    """The reconciliation's own balances, so that the Summary ticks against the Record."""
    assets = liabilities = derivatives = 0.0
    for extract in ledger:
        trades = extract.trades
        # The notional of a trade in two currencies is in the first of its pair.
        currencies = trades.currency.where(trades.has("pair"), trades.pair.relabel(lambda pair: pair[:3]))
        amounts = extract.balances * currencies.pruned().map(lambda code: market.fx(code or market.currency))
        funded = ~is_derivative(trades)
        owed = directions(trades) == "liability"
        assets += float(amounts[funded & ~owed].sum())
        liabilities += float(amounts[funded & owed].sum())
        derivatives += float(amounts[~funded].sum())
    return BookTotals(assets, liabilities, derivatives)


def _load(last: LastClose, inputs: Inputs) -> Close | None:
    if not last.label:
        return None
    with located(inputs.options.where(LAST_MONTH)):
        close = load_close(inputs.folder / last.name)
        currency = inputs[balance.POSITIONS].currency
        if close.market.currency != currency:
            raise InputError(
                f"{last.name} reports in {close.market.currency}, and this month in {currency}. Set"
                " currency, name another close, or set last_month to none."
            )
    return close


def _aimed(inputs: Inputs, limits: Sequence[Limit]) -> Inputs:
    """Where the hedge has no limit of its own, it aims at its measure's lowest amber level."""
    options = hedge_options(inputs.options)
    # A limit may be on the measure itself, or on its ratio to Tier 1.
    to_amount = {
        hedged_measure(inputs.options).label: 1.0,
        f"{options[HEDGE_MEASURE]}_ratio": inputs[balance.CAPITAL],
    }
    levels = [limit.amber * to_amount[limit.measure] for limit in limits if limit.measure in to_amount]
    if options[HEDGE_LIMIT] is not None or not levels:
        return inputs
    return replace(inputs, options=options.setting(HEDGE_LIMIT, min(levels)).scoped(""))


def _breach_warnings(standings: Sequence[LimitStanding]) -> list[Message]:
    breached = [standing.name for standing in standings if standing.light == "red"]
    if not breached:
        return []
    return [red(Code.LIMIT_BREACHED, f"Above the red level of its limit: {'; '.join(breached)}.")]


def _comparison_warnings(inputs: Inputs, close: Close) -> list[Message]:
    """What may make this month's tables hard to compare with last month's."""
    positions = inputs.reading(balance.POSITIONS)
    warnings = []
    if any("id" not in extract.source.places for extract in positions.ledger):
        text = (
            "An extract has no column of ids, so the attribution matches its contracts by row number. Give"
            " each an id that stays from month to month."
        )
        warnings.append(amber(Code.GUESSED, text))
    if fingerprint(positions.value.market.curves) == fingerprint(close.market.curves):
        text = f"The curves are the very same as in the close of {close.date}. Paste in this month's market."
        warnings.append(amber(Code.OUT_OF_DATE, text))
    return warnings


def pack_of(inputs: Inputs, progress: Progress) -> CommitteePack:
    last = last_close(inputs)
    limits = inputs.get(LIMITS) or ()
    close = _load(last, inputs)
    last_measures = close.measures if close else {}
    names = measure_names(inputs)

    month = month_of(inputs, within(progress, 0.0, 0.55), replays_of(inputs))
    shares = shares_of(month.npv, inputs.options, within(progress, 0.55, 0.65), _EFFORT)
    unhedged = UnhedgedBook(month.npv.risk.tail.losses, month.tests.measured, month.key_rates)
    proposal = proposal_of(_aimed(inputs, limits), month.shocks, within(progress, 0.65, 0.7), unhedged)
    standings = [
        LimitStanding(
            limit, names[limit.measure], month.measures[limit.measure], last_measures.get(limit.measure)
        )
        for limit in limits
    ]

    warnings = [*_breach_warnings(standings), *last.warnings]
    attribution = None
    last_disclosed = {}
    if close:
        last_currencies = list(close.trades.currency.groups())
        last_disclosed = disclosed_changes(close.measures, rules_of(close), last_currencies)
        attribution = attribute(close, month, inputs.options, within(progress, 0.7, 0.95))
        warnings += [*attribution.warnings, *_comparison_warnings(inputs, close)]
    warnings += [*proposal.warnings, *month.warnings, *month.tests.slotting_warnings]
    return CommitteePack(
        month,
        names,
        last_measures,
        standings,
        shares,
        position_gaps_of(month.sheet, within(progress, 0.95, 1.0)),
        proposal,
        attribution,
        last.absent,
        tuple(warnings),
        _totals(inputs.reading(balance.POSITIONS).ledger, month.sheet.market),
        last_disclosed,
    )
