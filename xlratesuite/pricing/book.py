"""One currency's trades on a market, and each trade's value on any number of curves in one pass."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.accounts import Deposit, Flows, Savings
from xlratesuite.instruments.checks import Fault, refuse_any
from xlratesuite.instruments.labels import Rows
from xlratesuite.instruments.products import Fra
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code
from xlratesuite.parallel import Progress, no_progress, thread_map, within
from xlratesuite.pricing.caplets import time_values
from xlratesuite.pricing.exercise import Bermudan, Curves, OptionModel, exercisable, rights
from xlratesuite.pricing.flows.blocks import Block, over_blocks
from xlratesuite.pricing.flows.cashflows import Cashflows, expand
from xlratesuite.pricing.flows.fixings import require_fixings
from xlratesuite.pricing.flows.records import LIVRET
from xlratesuite.pricing.livret import WINDOW, LivretRule, lep_rates, reset_times, windows
from xlratesuite.pricing.products import is_set_of_flows
from xlratesuite.pricing.values import Prices, trade_values

Result = TypeVar("Result")
_NO_INFLATION = Curve.flat(0.0)


@dataclass(frozen=True, eq=False)
class Case:
    """What a book is valued on: a discounting curve, which its index curves keep their spreads over.

    `prepayment` and `redemption` multiply the trades' own rates. `option_vol` is the normal volatility of
    caps, floors, swaptions and calls in a book that has no model. At 0, they are worth what they pay on the
    forward rates. `vol_stress` multiplies every volatility.
    """

    curve: Curve
    inflation: Curve | None = None  # the book's own, if left out
    prepayment: float = 1.0
    redemption: float = 1.0
    option_vol: float = 0.0
    vol_stress: float = 1.0


def ends(trades: Trades) -> Floats:
    """When each trade's last flow falls, before any move off a holiday."""
    return np.where(trades.is_a(Deposit), 2 * trades.core_life, trades.maturity)


def needs_inflation(trades: Trades) -> Bools:
    """The rows that are linked to prices, or to the Livret A, whose formula reads inflation."""
    linked = trades.is_a(Savings) | trades.given("index_ratio") | trades.on_livret
    given = np.flatnonzero(trades.is_a(Flows))
    linked[given] = [any(flow.indexed for flow in flows) for flows in trades.flows[given]]
    return linked


def unpriced(trades: Trades) -> Iterator[Fault]:
    """What a `CurrencyBook` cannot value. It takes a trade in two currencies as two loans."""
    yield Fault(
        ~is_set_of_flows(trades) & ~exercisable(trades),
        "type",
        lambda row: f"a {trades.type[row]} needs a model, which this job has not. Remove the row.",
        Code.NOT_SUPPORTED,
    )
    yield Fault(
        trades.given("barrier"),
        "barrier",
        "only the debt cost values a barrier. Clear it.",
        Code.NOT_SUPPORTED,
    )
    yield Fault(
        trades.on_livret & (trades.is_a(Fra) | exercisable(trades)),
        "index",
        "an FRA, a swaption or a call on the Livret A's rate cannot be valued. Remove the row.",
        Code.NOT_SUPPORTED,
    )


@dataclass(frozen=True, eq=False)
class CurrencyBook:
    """Trades that are all in `currency`, as amounts are. `formula` sets the rates of regulated savings.

    `model` prices caps, floors, swaptions and calls. With none, each case gives their volatility.
    """

    currency: str
    trades: Trades
    market: Market
    formula: LivretRule = field(default_factory=LivretRule)
    model: OptionModel | None = None
    kept: dict[str, list[Any]] = field(default_factory=dict, init=False, repr=False)  # see `ladder`

    def __post_init__(self) -> None:
        refuse_any(self.trades, unpriced(self.trades))
        if self.market.inflation_curve(self.currency) is None:
            self.trades.refuse(
                needs_inflation(self.trades), "type", "it depends on inflation. Give an inflation curve."
            )

    @property
    def cap_model(self) -> OptionModel | None:
        """The model, if caps and floors take it."""
        return self.model if self.model and self.model.values_caps else None

    @property
    def curve(self) -> Curve:
        return self.market.discounting(self.currency)

    @property
    def inflation(self) -> Curve:
        """Zero-coupon inflation rates; flat at zero for a book that needs none."""
        return self.market.inflation_curve(self.currency) or _NO_INFLATION

    @property
    def fx(self) -> float:
        """One unit's worth in the reporting currency."""
        return self.market.fx(self.currency)

    @property
    def size(self) -> float:
        """Its amounts, whatever their side, in the reporting currency: the scale of rounding errors."""
        given = (flow for flows in self.trades.flows[self.trades.is_a(Flows)] for flow in flows)
        flows = sum(abs(flow.principal) + abs(flow.interest) for flow in given)
        return self.fx * (flows + float(np.nansum(np.abs(self.trades.amount))))

    @functools.cached_property
    def resets(self) -> Floats:
        """Today, then each reset of the regulated rates until the last position on them has run off."""
        horizon = self.trades.maturity[self.trades.is_a(Savings) | self.trades.on_livret].max(initial=0.0)
        return reset_times(self.trades.valuation_date, float(horizon))

    def over_blocks(
        self, work: Callable[[Block], Result], progress: Progress = no_progress
    ) -> Iterator[Result]:
        """`work` on each block of its legs, in the trades' order."""

        def checked(block: Block) -> Result:
            require_fixings(block)
            return work(block)

        return over_blocks(self.trades, self.market, checked, progress=progress)

    def windows(self, case: Case, resets: Floats) -> tuple[Floats, Floats]:
        """`livret.windows` if the case's forward rates come true. No case moves the past."""
        curve, prices = case.curve, case.inflation or self.inflation
        past = self.formula.past(self.curve, self.inflation)
        return windows(resets, lambda t: -curve.log_discount(t), lambda t: -prices.log_discount(t), past)

    def regulated_rates(self, case: Case, times: Floats) -> Floats:
        """(None, LIVRET, LEP) x times: the rate in force from the first reset on, on the forward rates."""
        resets = reset_times(self.trades.valuation_date, float(times.max(initial=0.0)) + WINDOW)[1:]
        overnight, yearly = self.windows(case, resets)
        inflation = np.expm1(yearly).mean(axis=0)
        livret = self.formula.rates(resets, overnight, inflation)
        rates = np.pad([0 * livret, livret, lep_rates(livret, inflation)], ((0, 0), (1, 0)))
        return rates[:, np.searchsorted(resets, times + SAME_TIME)]

    def prices(
        self, block: Block, cases: Sequence[Case], slotting: Callable[[Floats], Floats] | None = None
    ) -> Prices:
        """Each case's curves, read once at the block's times, where the kernels then look them up."""
        times, legs = block.timeline.times, block.legs
        discount = slotted = np.array([case.curve.discount(times) for case in cases])
        if slotting:
            moved, place = np.unique(slotting(times), return_inverse=True)
            slotted = np.array([case.curve.discount(moved)[place] for case in cases])
        linked, saved = (times if legs[name].any() else times[:0] for name in ("indexed", "regulated"))
        # A model's time value is added apart, to what caps and floors pay on the forward rates.
        normal_vols = [0.0 if self.cap_model else case.vol_stress * case.option_vol for case in cases]
        return Prices(
            discount,
            slotted,
            np.array([1 / (case.inflation or self.inflation).discount(linked) for case in cases]),
            np.array(
                [self.regulated_rates(case, saved) if saved.size else np.zeros((3, 0)) for case in cases]
            ),
            np.array(
                [
                    (case.prepayment, case.redemption, vol)
                    for case, vol in zip(cases, normal_vols, strict=True)
                ],
                dtype=float,
            ),
        )

    def values_in(
        self,
        cases: Sequence[Case],
        slotting: Callable[[Floats], Floats] | None = None,
        progress: Progress = no_progress,
    ) -> Floats:
        """Cases x trades, with accrued interest. `slotting` moves payments to where they are discounted."""
        order = np.lexsort([[case.redemption for case in cases], [case.prepayment for case in cases]])

        def work(block: Block) -> Floats:
            prices = self.prices(block, cases, slotting)
            values = trade_values(block.legs, block.timeline, prices, order, block.count)
            if self.cap_model:
                stresses = np.array([case.vol_stress for case in cases], dtype=float)
                values += time_values(block, self.cap_model, prices.discount, stresses, prices.terms[:, 0])
            return values

        values = np.hstack([np.zeros((len(cases), 0)), *self.over_blocks(work, progress)])
        worth = thread_map(lambda one: self._option_in(one[2], cases), self.options)
        for (place, sign, _), prices in zip(self.options, worth, strict=True):
            values[:, place] += sign * prices
        return values

    @functools.cached_property
    def options(self) -> list[tuple[int, float, Bermudan]]:
        """Each swaption and call: its trade's row, its `Right.sign`, and what its holder can take."""
        return [(one.place, one.sign, one.valued_on(self.curve)) for one in rights(self.trades, self.market)]

    def option_prices(
        self, option: Bermudan, curves: Curves, normal_vol: float = 0.0, stress: float = 1.0
    ) -> Floats:
        return (
            self.model.prices(option, curves, normal_vol, stress) if self.model else option.best_swaps(curves)
        )

    def _option_in(self, option: Bermudan, cases: Sequence[Case]) -> Floats:
        discounts = np.array([case.curve.discount(option.times) for case in cases])
        ratios, prices = (discounts / self.curve.discount(option.times)).T, np.empty(len(cases))
        vols = [(case.option_vol, case.vol_stress) for case in cases]
        for vol in dict.fromkeys(vols):
            own = [place for place, one in enumerate(vols) if one == vol]
            prices[own] = self.option_prices(option, Curves.of(ratios[:, own]), *vol)
        return prices

    def values(self, progress: Progress = no_progress) -> Floats:
        """Each trade's value today, on the forward rates."""
        return self.values_in([Case(self.curve)], progress=progress)[0]

    def cashflows(self, rows: Rows = slice(None)) -> Cashflows:
        """The periods of some of its trades, with the regulated rates that today's curves imply."""
        flows = expand(self.trades.take(rows), self.market)
        unset = flows.projected & flows.index.map(lambda index: bool(index and index.regulated), bool)
        if not (flows.regulated.any() or unset.any()):
            return flows
        in_force = self.regulated_rates(Case(self.curve), flows.start)
        return replace(
            flows,
            rate=flows.rate + in_force[flows.regulated, np.arange(len(flows))],
            fixing=np.where(unset, in_force[LIVRET], flows.fixing),
            regulated=0 * flows.regulated,
        )


def shares_of_work(
    books: Sequence[CurrencyBook], progress: Progress
) -> Iterator[tuple[CurrencyBook, Progress]]:
    """Each book, with the report of its part of a job that works through them all."""
    done = np.cumsum([0, *(len(book.trades) for book in books)])
    for book, start, end in zip(books, done / done[-1], done[1:] / done[-1], strict=False):
        yield book, within(progress, start, end)
