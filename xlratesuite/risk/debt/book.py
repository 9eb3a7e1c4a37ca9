"""Lines to accounts: lay out each one's periods, check its treatment, and tie each hedge to its item."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.errors import InputError, Problems
from xlratesuite.instruments.products import TermError
from xlratesuite.market.dates import time_of
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.pricing.periods import Periods
from xlratesuite.risk.debt.accounting import Hedge, Holding
from xlratesuite.risk.debt.contracts import fee_rows, line_periods
from xlratesuite.risk.debt.effective_interest import premium_path
from xlratesuite.risk.debt.hedged_items import (
    SAME_AMOUNT,
    Profile,
    fair_value_twin,
    option_cash_flow_twin,
    swap_cash_flow_twin,
)
from xlratesuite.risk.debt.kernel_terms import SAME_RATE
from xlratesuite.risk.debt.lines import HEDGES, Line, Standard, check_hedge, is_separated, treatment_of
from xlratesuite.risk.debt.streams import Stream, options_alone, without_options
from xlratesuite.risk.debt.volatilities import INTRINSIC, Implied, Volatilities

# The error about one term of the line at a place in the list.
Locate = Callable[[int, str, str], InputError]
_PAST_THE_CURVE = 0.03  # years by which leap days and business days may carry a date past its tenor
_WELL_COVERED = 0.98
_OFF_MARKET = 0.005  # of the notional


@dataclass(frozen=True)
class Policy:
    """`credit_spread` serves fixed lines that give none. `tolerance` is a share of a hedge's notional."""

    standard: Standard = "ifrs9"
    credit_spread: float | None = None
    tolerance: float = 0.0025


@dataclass(frozen=True, eq=False)
class Book:
    market: Market
    implied: Implied
    lines: tuple[Line, ...]
    periods: tuple[Periods, ...]
    accounts: tuple[Holding | Hedge, ...]
    warnings: tuple[str, ...]


def build_book(
    lines: Sequence[Line], market: Market, implied: Implied, policy: Policy, locate: Locate | None = None
) -> Book:
    """Raises the faults of all the lines at once."""
    builder = _Builder(lines, market, implied, policy, locate)
    for index in range(len(lines)):
        with builder.about(index):
            builder.lay_out(index)
    for index in list(builder.periods):
        with builder.about(index):
            builder.open_account(index)
    for index in list(builder.periods):
        with builder.about(index):
            builder.designate(index)
    builder.problems.raise_any()
    places = range(len(lines))
    periods, accounts = (builder.periods[i] for i in places), (builder.accounts[i] for i in places)
    return Book(market, implied, tuple(lines), tuple(periods), tuple(accounts), tuple(builder.warnings))


class _Builder:
    def __init__(
        self, lines: Sequence[Line], market: Market, implied: Implied, policy: Policy, locate: Locate | None
    ) -> None:
        self.lines, self.market, self.implied, self.policy = lines, market, implied, policy
        self.locate = locate or (lambda index, term, text: InputError(f"{lines[index].name}, {term}: {text}"))
        self.problems, self.warnings = Problems(), list[str]()
        self.places: dict[str, int] = {}
        self.periods: dict[int, Periods] = {}
        self.accounts: dict[int, Holding | Hedge] = {}
        self.unhedged: dict[int, Profile] = {}

    @contextmanager
    def about(self, index: int) -> Iterator[None]:
        try:
            yield
        except TermError as error:
            self.problems.add(self.locate(index, error.term, str(error)))

    def lay_out(self, index: int) -> None:
        line, curve = self.lines[index], self.market.discounting()
        if self.places.setdefault(line.name.casefold(), index) != index:
            raise TermError("id", f"another line has the id '{line.name}'. Give each its own.")
        periods = line_periods(line, curve, self.market.date)
        if not curve.covers(periods.pay.max() - _PAST_THE_CURVE - periods.pay.max() / 1461):
            raise TermError(
                "maturity", f"it is past the curve's last tenor, {tenor_label(curve.end)}. Extend the curve."
            )
        self.periods[index] = periods

    def volatilities(self, index: int, periods: Periods) -> Volatilities:
        """Those of a line whose options must be valued."""
        line, market, implied = self.lines[index], self.market, self.implied
        options = options_alone(periods.take(periods.start > SAME_TIME))
        if not len(options):
            return INTRINSIC
        found = implied.volatilities if line.volatility is None else Volatilities.flat(line.volatility)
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

    def valued(self, index: int, periods: Periods, spread: float = 0.0) -> Stream:
        implied = replace(self.implied, volatilities=self.volatilities(index, periods))
        return Stream.of(periods, self.market, implied, self.lines[index].barrier, spread)

    def credit_spread(self, index: int) -> float:
        line, periods = self.lines[index], self.periods[index]
        if line.credit_spread is not None or not line.funded:
            return line.credit_spread or 0.0
        return float(periods.rate[-1]) if periods.floating.any() else self.policy.credit_spread or 0.0

    def started(self, index: int) -> bool:
        return time_of(self.lines[index].product.term.start, self.market.date) < -SAME_TIME

    def in_the_money_at_issue(self, index: int) -> bool:
        """Known only of a line that starts today or later."""
        if self.started(index):
            return False
        first = options_alone(self.periods[index]).take(slice(1))
        return bool(
            (np.abs(first.coupon_rate(first.index_rates(self.market.discounting()))) > SAME_RATE).any()
        )

    def open_account(self, index: int) -> None:
        line, periods, standard = self.lines[index], self.periods[index], self.policy.standard
        treatment, spread = treatment_of(line, standard), self.credit_spread(index)
        separated = None
        if is_separated(line, standard, self.in_the_money_at_issue(index)):
            separated = self.valued(index, options_alone(periods), spread)
            periods = without_options(periods)
        # The books hold a running line's host apart from its option; a new line's proceeds pay for both.
        booked = line.carrying_amount is not None and self.started(index)
        premium = -separated.gain_today() if separated and not booked else 0.0
        if line.carrying_amount is not None:
            if treatment == "fair_value_profit":
                raise TermError("carrying_amount", "this line is carried at its fair value. Clear this.")
            first = float(periods.notional[periods.accrual > 0][0])
            premium += np.copysign(line.carrying_amount, first) - first
        path = premium_path(periods, self.market.discounting(), premium) if premium else None
        periods = Periods.join([periods, fee_rows(line, periods)])
        if treatment == "amortised_cost":
            stream = Stream.of(periods, self.market, barrier=None if separated else line.barrier)
        else:
            stream = self.valued(index, periods, spread)
        self.accounts[index] = Holding(stream, treatment, path, separated)

    def designate(self, index: int) -> None:
        line, own = self.lines[index], self.periods[index]
        if index not in self.accounts:
            return
        place = self.places.get((line.hedges or "").casefold())
        check_hedge(line, None if place is None else self.lines[place], self.policy.standard)
        if line.treatment not in HEDGES or place not in self.accounts:
            return
        assert place is not None and line.treatment is not None
        item, name = self.periods[place], self.lines[place].name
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
            self.warnings += self.locate(index, "hedges", text).problems
        intrinsic = Stream.of(own, self.market, barrier=line.barrier) if line.has_options else None
        self.note_price(index, intrinsic or self.accounts[index].stream, float(profile.levels.max()))
        self.accounts[index] = Hedge(
            self.accounts[index].stream,
            line.treatment,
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
            text = (
                f"the {'intrinsic ' * line.has_options}value of {line.name}, {share:.2%} of its notional, is "
                "taken as a past gain or loss, and never reaches profit. If it is being traded now, add that "
                "price to the cost."
            )
            self.warnings += self.locate(index, "treatment", text).problems

    def twin(self, index: int, place: int, cover: Profile) -> Stream:
        line, own, item, host = (
            self.lines[index],
            self.periods[index],
            self.periods[place],
            self.accounts[place],
        )
        if line.treatment == "fair_value_hedge":
            return Stream.of(fair_value_twin(own, item, cover), self.market)
        if isinstance(host, Holding) and host.separated is not None:
            item = without_options(item)
        if line.has_options:
            return Stream.of(option_cash_flow_twin(own, item, cover), self.market, barrier=line.barrier)
        rows = swap_cash_flow_twin(own, item, cover)
        # The twin's fixed rate pays for the item's options, so that they add nothing to its value today.
        options = options_alone(rows)
        if len(options):
            unit = replace(rows.take(~rows.floating), rate=np.ones(np.count_nonzero(~rows.floating)))
            extra = self.valued(place, options).gain_today() / Stream.of(unit, self.market).gain_today()
            rows = replace(rows, rate=rows.rate - extra * ~rows.floating)
        return self.valued(place, rows)
