"""Lines to accounts: lay out each one's periods, check its treatment, and tie each hedge to its item."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlratesuite.errors import Problems
from xlratesuite.instruments.checks import refuse_any
from xlratesuite.instruments.products import AT_MATURITY, TermError
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, Message, note
from xlratesuite.pricing.flows.cashflows import Cashflows
from xlratesuite.pricing.livret import LivretRule, reset_times
from xlratesuite.pricing.products import is_loan
from xlratesuite.risk.debt.accounting import Hedge, Holding
from xlratesuite.risk.debt.contracts import ONE_YEAR, flows_by_line, refusals
from xlratesuite.risk.debt.effective_interest import premium_path, zero_coupon_path
from xlratesuite.risk.debt.hedged_items import (
    SAME_AMOUNT,
    Profile,
    fair_value_twin,
    option_cash_flow_twin,
    swap_cash_flow_twin,
)
from xlratesuite.risk.debt.kernel_terms import SAME_RATE
from xlratesuite.risk.debt.path_coupons import Livret
from xlratesuite.risk.debt.streams import Stream, options_alone, without_options
from xlratesuite.risk.debt.treatments import (
    HEDGES,
    Standard,
    check_hedge,
    has_options,
    is_separated,
    treatment_of,
)
from xlratesuite.risk.debt.volatilities import INTRINSIC, Implied, Volatilities

_WELL_COVERED = 0.98
_OFF_MARKET = 0.005  # of the notional
_FAR_FROM_PAR = 0.15


def cautions(
    trades: Trades, flows: Sequence[Cashflows], accounts: Sequence[Holding | Hedge], has_spread: bool
) -> tuple[Message, ...]:
    """Warns of terms that are allowed in a debt line, but are more likely a slip than meant.

    `has_spread` says whether the whole book has a credit spread.
    """
    at_value = is_loan(trades) & np.array([one.treatment != "amortised_cost" for one in accounts])
    floats = np.array([one.floating.any() for one in flows])
    pays = floats | np.array([one.rate.any() for one in flows])
    principal = np.array([abs(one.notional[one.accrual > 0][:1].sum()) for one in flows])
    return (
        *trades.warning(
            at_value & (trades.type == "lease"),
            "treatment",
            Code.DOUBTFUL,
            "IAS 17 and IFRS 16 hold a lease at amortised cost. It was taken at fair value, as asked.",
        ),
        *trades.warning(
            at_value & ~floats & ~trades.given("credit_spread") & (not has_spread),
            "credit_spread",
            Code.ASSUMED,
            lambda row: f"{trades.id[row]} is valued on the curve with no credit_spread. Give one, even 0.",
        ),
        *trades.warning(
            trades.has("rate") & (trades.next_reset < trades.maturity),
            "next_reset",
            Code.RISK_UNDERSTATED,
            lambda row: (
                f"{trades.id[row]} counts as repaid on this date, though it is still owed. Give its"
                " index or its spread, so that it floats from then on."
            ),
        ),
        *trades.warning(
            pays & (np.abs(trades.carrying_amount - principal) > _FAR_FROM_PAR * principal),
            "carrying_amount",
            Code.DOUBTFUL,
            lambda row: (
                f"{trades.id[row]} is carried at {trades.carrying_amount[row]:,.1f} for a principal of "
                f"{principal[row]:,.1f}, and the gap goes to interest. Check that it is an amount, not a "
                "price."
            ),
        ),
    )


@dataclass(frozen=True)
class Policy:
    """`credit_spread` serves fixed lines that give none. `tolerance` is a share of a hedge's notional."""

    standard: Standard = "ifrs9"
    credit_spread: float | None = None
    tolerance: float = 0.0025
    livret: LivretRule = field(default_factory=LivretRule)


@dataclass(frozen=True, eq=False)
class DebtBook:
    """`flows` and `accounts` have an entry for each trade. Commitment fees are in the accounts alone."""

    market: Market
    implied: Implied
    trades: Trades
    flows: tuple[Cashflows, ...]
    accounts: tuple[Holding | Hedge, ...]
    warnings: tuple[Message, ...]


def build_book(trades: Trades, market: Market, implied: Implied, policy: Policy) -> DebtBook:
    """The trades are all in the market's currency, and have their fixings.

    Raises the faults of all the lines at once.
    """
    refuse_any(trades, refusals(trades))
    builder = _BookBuilder(trades, market, implied, policy)
    builder.each(builder.check_terms, range(len(trades)))
    builder.flows, builder.fees = flows_by_line(trades, market)
    builder.each(builder.open_account, range(len(trades)))
    builder.each(builder.designate, np.flatnonzero(trades.treatment.isin(*HEDGES)).tolist())
    flows, accounts = tuple(builder.flows), tuple(builder.accounts.values())
    warnings = (*builder.warnings, *cautions(trades, flows, accounts, policy.credit_spread is not None))
    return DebtBook(market, implied, trades, flows, accounts, warnings)


class _BookBuilder:
    """A line is known by its `index` in the book."""

    def __init__(self, trades: Trades, market: Market, implied: Implied, policy: Policy) -> None:
        self.trades, self.market, self.implied, self.policy = trades, market, implied, policy
        self.lines, self.loans, self.regulated = list(trades), is_loan(trades), trades.on_livret
        self.problems = Problems()
        self.warnings: list[Message] = []
        self.places = {line.id.casefold(): index for index, line in enumerate(self.lines)}
        self.flows: list[Cashflows] = []
        self.fees: dict[int, Cashflows] = {}
        self.livrets: dict[int, Livret] = {}
        self.accounts: dict[int, Holding | Hedge] = {}
        self.unhedged: dict[int, Profile] = {}

    def each(self, step: Callable[[int], None], indices: Iterable[int]) -> None:
        for index in indices:
            try:
                step(index)
            except TermError as error:
                self.problems.add(self.trades.error(index, error.term, str(error)))
        self.problems.raise_any()

    def check_terms(self, index: int) -> None:
        line = self.lines[index]
        place = self.places.get((line.accounting.hedges or "").casefold())
        check_hedge(line, None if place is None else self.lines[place], self.policy.standard)
        if self.regulated[index]:
            self.livrets[index] = self.livret(index)

    def livret(self, index: int) -> Livret:
        fixing, inflation = float(self.trades.fixing[index]), self.lines[index].accounting.inflation
        if np.isnan(fixing):
            raise TermError("fixing", "a line on the Livret A needs today's rate. Give it as fixing.")
        resets = reset_times(self.market.date, float(self.trades.maturity[index]))[1:-1]
        if inflation is None and np.isnan(self.policy.livret.fixed_rates(resets)).any():
            raise TermError(
                "inflation", "the Livret A's formula needs a yearly inflation rate. Give inflation."
            )
        return Livret(replace(self.policy.livret, current=fixing), inflation or 0.0, self.market.date)

    def volatilities(self, index: int, periods: Cashflows) -> Volatilities:
        """Those of a line whose options must be valued."""
        own, market, implied = self.lines[index].accounting.volatility, self.market, self.implied
        unfixed = (
            periods.projected
            & (periods.index_periods()[0] > SAME_TIME)
            & ((periods.cap_weight != 0) | (periods.floor_weight != 0))
        )
        if not unfixed.any():
            return INTRINSIC
        if self.regulated[index]:
            raise TermError(
                "index",
                "a cap or floor on the Livret A has no fair value here. Keep it in its loan, at amortised "
                "cost and with no hedge.",
            )
        options, found = (
            periods.take(unfixed),
            implied.volatilities if own is None else Volatilities.flat(own),
        )
        if found is None:
            raise TermError(
                "volatility", "its option needs a volatility. Give one here or for the whole book."
            )
        strikes = np.append(options.cap[options.cap_weight != 0], options.floor[options.floor_weight != 0])
        lowest = min(options.index_rates(market.discounting()).min(), strikes.min())
        if implied.kind != "normal" and lowest + implied.shift <= 0:
            raise TermError(
                "volatility",
                f"a strike or a forward rate is {lowest:.2%}, where a {implied.kind} volatility has no "
                "meaning. Use normal volatilities, or shifted ones with a larger shift.",
            )
        return found

    def stream(self, index: int, periods: Cashflows, of: int | None = None) -> Stream:
        """With options at their intrinsic value. The periods follow the index of the line `of`, if given."""
        livret = self.livrets.get(index if of is None else of)
        return Stream.of(periods, self.market, barrier=self.trades.barrier[index], livret=livret)

    def valued(self, index: int, periods: Cashflows, spread: float = 0.0) -> Stream:
        """With options at their market value, and discounted at `spread` over the curve."""
        implied = replace(self.implied, volatilities=self.volatilities(index, periods))
        return Stream.of(
            periods, self.market, implied, self.trades.barrier[index], spread, self.livrets.get(index)
        )

    def credit_spread(self, index: int) -> float:
        """Over the curve, for its fair value: the line's own, else a floater's margin or the policy's."""
        own, periods = self.lines[index].accounting.credit_spread, self.flows[index]
        if own is not None or not self.loans[index]:
            return own or 0.0
        return float(periods.rate[-1]) if periods.floating.any() else self.policy.credit_spread or 0.0

    def started(self, index: int) -> bool:
        return bool(self.trades.start[index] < -SAME_TIME)

    def in_the_money_at_issue(self, index: int) -> bool:
        """Known only of a line that starts today or later."""
        if self.started(index):
            return False
        first = options_alone(self.flows[index]).take(slice(1))
        if self.regulated[index]:
            first = replace(first, fixing=self.trades.fixing[index : index + 1])
        return bool(
            (np.abs(first.coupon_rate(first.index_rates(self.market.discounting()))) > SAME_RATE).any()
        )

    def open_account(self, index: int) -> None:
        """Hold a line by itself: split off an embedded option, and spread any premium over its life."""
        line, periods, standard = self.lines[index], self.flows[index], self.policy.standard
        if not len(periods):
            raise TermError("maturity", "its last payment is past. Remove the line.")
        if np.abs(periods.notional).max() > self.trades.limit[index] * (1 + 1e-9):
            raise TermError("limit", "its schedule draws more than the limit. Correct one of them.")
        treatment, spread = treatment_of(line, standard), self.credit_spread(index)
        separated, carried = None, line.accounting.carrying_amount
        if has_options(line) and is_separated(line, standard, self.in_the_money_at_issue(index)):
            separated = self.valued(index, options_alone(periods), spread)
            periods = without_options(periods)
        # The books hold a running line's host apart from its option; a new line's proceeds pay for both.
        booked = carried is not None and self.started(index)
        premium = -separated.gain_today() if separated and not booked else 0.0
        if carried is not None:
            if treatment == "fair_value_profit":
                raise TermError("carrying_amount", "this line is carried at its fair value. Clear this.")
            first = float(periods.notional[periods.accrual > 0][0])
            premium += np.copysign(carried, first) - first
        single = self.loans[index] and self.trades.frequency[index] == AT_MATURITY
        path = None
        if single and periods.accrual[-1] > ONE_YEAR and periods.notional[-1]:
            path = zero_coupon_path(periods, premium)
        elif premium:
            path = premium_path(periods, self.market.discounting(), premium)
        if index in self.fees:
            periods = Cashflows.join([periods, self.fees[index]])
        stream = (
            self.stream(index, periods)
            if treatment == "amortised_cost"
            else self.valued(index, periods, spread)
        )
        self.accounts[index] = Holding(stream, treatment, path, separated)

    def designate(self, index: int) -> None:
        """Tie a hedge to the part of its item's notional that earlier hedges have left uncovered."""
        line, own = self.lines[index], self.flows[index]
        place, treatment = self.places[str(line.accounting.hedges).casefold()], self.accounts[index].treatment
        item, name = self.flows[place], self.lines[place].id
        profile = Profile.of(own.take(own.floating))
        free = self.unhedged.get(place) or Profile.of(item)
        cover = free.overlap(profile)
        if not cover.area() > 1e-6 * profile.area():
            raise TermError(
                "hedges", f"nothing of {name} is left to hedge over this term. Use fair_value_profit."
            )
        self.unhedged[place], covered = free.less(cover), float(cover.area() / profile.area())
        if covered < _WELL_COVERED - SAME_AMOUNT:
            text = f"{name} covers only {covered:.0%} of this hedge. The rest of it is ineffective."
            self.warnings.append(note(Code.DOUBTFUL, text, self.trades.where(index, "hedges")))
        intrinsic = self.stream(index, own) if has_options(line) else None
        self.note_price(index, intrinsic or self.accounts[index].stream, float(profile.levels.max()))
        self.accounts[index] = Hedge(
            self.accounts[index].stream,
            treatment,
            self.policy.standard,
            self.twin(index, place, cover),
            place,
            max(float(profile.times[0]), 0.0),
            cover.end,
            covered,
            max(self.policy.tolerance, SAME_AMOUNT) * float(profile.levels.max()),
            intrinsic,
        )

    def note_price(self, index: int, designated: Stream, notional: float) -> None:
        """A hedge that has yet to run may be one that is being bought, whose price is then a cost."""
        line, share = self.lines[index], designated.gain_today() / notional
        if not self.started(index) and abs(share) > _OFF_MARKET:
            value = "intrinsic value" if has_options(line) else "value"
            text = (
                f"the {value} of {line.id}, {share:.2%} of its notional, is "
                "taken as a past gain or loss, and never reaches profit. If it is being traded now, add that "
                "price to the cost."
            )
            self.warnings.append(note(Code.ASSUMED, text, self.trades.where(index, "treatment")))

    def twin(self, index: int, place: int, cover: Profile) -> Stream:
        """The hypothetical derivative: what would hedge the `cover` of the line at `place` exactly."""
        line, own, item, host = (
            self.lines[index],
            self.flows[index],
            self.flows[place],
            self.accounts[place],
        )
        if line.accounting.treatment == "fair_value_hedge":
            return Stream.of(fair_value_twin(own, item, cover), self.market)
        if isinstance(host, Holding) and host.separated is not None:
            item = without_options(item)
        if has_options(line):
            return self.stream(index, option_cash_flow_twin(own, item, cover), of=place)
        rows = swap_cash_flow_twin(own, item, cover)
        # The twin's fixed rate pays for the item's options, so that they add nothing to its value today.
        options = options_alone(rows)
        if len(options):
            unit = replace(rows.take(~rows.floating), rate=np.ones(np.count_nonzero(~rows.floating)))
            extra = self.valued(place, options).gain_today() / Stream.of(unit, self.market).gain_today()
            rows = replace(rows, rate=rows.rate - extra * ~rows.floating)
        return self.valued(place, rows)
