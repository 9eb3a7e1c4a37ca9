"""The hedge proposal: the cheapest swaps that meet a limit, and the book's measures without and with them.

Its sheet and its button are in `hedge_sheets`.
"""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.jobs.balance.hedge_swaps import CandidateSwaps, ProposedSwap, losses_by_trade
from xlratesuite.jobs.balance.inputs import MARKET, POSITIONS
from xlratesuite.jobs.balance.key_rates import key_rates_of
from xlratesuite.jobs.balance.options import (
    CURRENCY,
    EXTRAPOLATE,
    HEDGE_COSTS,
    HEDGE_LIMIT,
    HEDGE_MEASURE,
    HEDGE_TENORS,
    hedge_options,
    read_method,
)
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.supervised_warnings import deposit_warnings, setting_warnings
from xlratesuite.jobs.shocks.value_at_risk import LossTail
from xlratesuite.jobs.study import Inputs
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, amber, note, red
from xlratesuite.parallel import Progress, within
from xlratesuite.pricing.book import CurrencyBook, shares_of_work
from xlratesuite.risk.hedge.programme import Programme
from xlratesuite.risk.hedge.tail import Shortfall, ValueAtRisk
from xlratesuite.risk.hedge.worst_case import WorstCase
from xlratesuite.risk.irrbb.measures import CurrencyResult, IrrbbResult, eve_losses, measure, measure_currency
from xlratesuite.risk.npv.key_rates import KeyRates, key_rates
from xlratesuite.risk.npv.var import full_revaluation
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.stats.quantiles import loss_quantile, tail_mean
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.trades.mapping import RATE_UNIT

_USUAL_TENORS = (2.0, 5.0, 10.0, 20.0, 30.0)
_OFFSETTING = 3  # a hedge of this many times the positions' own size gets a warning
_ROUNDING = 1e-14  # of that size: a limit that is passed by less is met


@dataclass(frozen=True)
class HedgedMeasure:
    """What a hedge's limit is on."""

    label: str  # among the rows of NPV_VAR or IRRBB_TESTS, and in the committee's table of limits
    name: str  # in a sentence
    title: str  # at the head of a row


VAR = HedgedMeasure("var", "VaR", "NPV VaR")
SHORTFALL = HedgedMeasure("expected_shortfall", "expected shortfall", "Expected shortfall")
EVE_LOSS = HedgedMeasure("eve_loss", "EVE loss", "EVE loss")


def hedged_measure(options: Options) -> HedgedMeasure:
    return {"var": VAR, "es": SHORTFALL, "eve": EVE_LOSS}[hedge_options(options)[HEDGE_MEASURE]]


@dataclass(frozen=True, eq=False)
class SwapHedge:
    """There are no swaps if the limit is blank, is met already, or cannot be met.

    In the last case `refusal` says so, and is also the first of the warnings.
    """

    measure: HedgedMeasure
    limit: float | None
    candidates: CandidateSwaps
    notionals: Floats  # by candidate; positive for a payer
    programme: Programme
    warnings: tuple[Message, ...]
    refusal: str = ""

    @property
    def notional(self) -> float:
        """The gross notional, of payers and receivers together."""
        return float(np.abs(self.notionals).sum())

    @property
    def swaps(self) -> list[ProposedSwap]:
        return self.candidates.used(self.notionals)

    @functools.cached_property
    def book(self) -> CurrencyBook | None:
        return self.candidates.book(self.notionals) if self.notional else None

    @property
    def rows(self) -> Rows:
        """The swaps as a trade table, which can be added to the positions."""
        return self.candidates.rows(self.notionals)

    def frontier(self) -> Floats:
        """Hedges x (the measure, the gross notional), from the tightest to none. This hedge is among them."""
        hedges = list(self.programme.frontier())
        if self.notional:
            hedges.append(self.notionals)
        points = np.array(sorted((self.programme.figure(hedge), np.abs(hedge).sum()) for hedge in hedges))
        # A dearer hedge may have more VaR, and is then of no use.
        points = points[points[:, 1] <= np.minimum.accumulate(points[:, 1])]
        # Near the tightest limit the notional soars, and would flatten the rest of a chart.
        return points[points[:, 1] <= max(10 * np.median(points[:, 1]), self.notional)]


@dataclass(frozen=True, eq=False)
class BookMeasures:
    """The book's measures, either without the swaps or with them. A loss is positive."""

    tail: LossTail | None  # None without shocks, which a limit on the EVE loss does not need
    eve_losses: Floats  # in the six supervisory scenarios
    nii_losses: Floats  # in the first two of them
    base_income: float  # of year 1, on today's forward rates
    parallel_dv01: float
    key_dv01: Floats

    @property
    def eve_loss(self) -> float:
        return max(float(self.eve_losses.max()), 0.0)

    @property
    def nii_loss(self) -> float:
        return max(float(self.nii_losses.max()), 0.0)

    def loss(self, hedged: HedgedMeasure) -> float:
        if hedged is EVE_LOSS:
            return self.eve_loss
        assert self.tail, "a hedge of the VaR or of the shortfall always has shocks"
        return self.tail.var if hedged is VAR else self.tail.expected_shortfall


@dataclass(frozen=True, eq=False)
class HedgeProposal:
    sheet: BalanceSheet
    hedge: SwapHedge
    level: float
    key_tenors: Floats
    before: BookMeasures
    after: BookMeasures
    warnings: tuple[Message, ...]  # the hedge's, and those of the measures


@dataclass(frozen=True, eq=False)
class UnhedgedBook:
    """The book's own valuations. The swaps' figures add to them, so the book is valued only once."""

    losses: Floats | None  # on each path; None without shocks
    tests: IrrbbResult
    key_rates: KeyRates


# The swaps that the options allow


def _tenors_and_costs(inputs: Inputs) -> tuple[list[float], Floats]:
    """The swaps' tenors in increasing order, and their costs."""
    options = hedge_options(inputs.options)
    curve = inputs[POSITIONS].market.discounting()
    end = tenor_label(curve.end)
    asked = options[HEDGE_TENORS]
    tenors = asked or tuple(filter(curve.covers, _USUAL_TENORS))
    if not tenors:
        raise options.error(HEDGE_TENORS, f"is blank, and the curve ends at {end}. Give tenors within it.")
    if not (inputs.options[EXTRAPOLATE] or curve.covers(max(tenors))):
        raise options.error(
            HEDGE_TENORS,
            f"{tenor_label(max(tenors))} is past the curve's last tenor, {end}. Remove it, add a longer tenor"
            " to the curve, or set extrapolate=yes.",
        )
    costs = options[HEDGE_COSTS] or (1.0,) * len(tenors)
    if len(costs) not in (len(tenors), len(asked or _USUAL_TENORS)):
        names = ", ".join(map(tenor_label, tenors))
        raise options.error(
            HEDGE_COSTS, f"holds {len(costs)} costs. Give one for each of the tenors: {names}."
        )
    if max(costs) > 1e6 * min(costs):
        raise options.error(HEDGE_COSTS, "differ over a million times. To bar a swap, remove its tenor.")
    return sorted(tenors), np.array(costs)[np.argsort(tenors)]


def check_hedge(inputs: Inputs) -> None:
    """It also checks the supervisory shocks, which the table of before and after needs."""
    problems = Problems()
    with problems.gather():
        _tenors_and_costs(inputs)
    with problems.gather():
        inputs[POSITIONS].require_shocks(read_method(inputs.options).rules)
    problems.raise_any()


def _names_currency(inputs: Inputs) -> bool:
    """Whether only the positions set the reporting currency: a row that names none would then change it."""
    return not inputs.options[CURRENCY] and inputs[POSITIONS].currency != (inputs[MARKET].currency or "EUR")


# Choosing among them


@dataclass(frozen=True, eq=False)
class _HedgeProblem:
    """The solver is not trusted: `loss_with` values its swaps again, as NPV_VAR or IRRBB_TESTS would."""

    programme: Programme
    loss_with: Callable[[CurrencyBook | None], float]
    warnings: tuple[Message, ...]


def _reporting_currency_first(sheet: BalanceSheet, by_book: Floats) -> tuple[Floats, list[str]]:
    """Figures by currency, and the currencies. The swaps' currency is first, even if it has no position."""
    currencies = [book.currency for book in sheet.books]
    if currencies[0] == sheet.currency:
        return by_book, currencies
    return np.vstack((np.zeros_like(by_book[0]), by_book)), [sheet.currency, *currencies]


def _supervisory_warnings(inputs: Inputs) -> tuple[Message, ...]:
    sheet = inputs[POSITIONS]
    deposit_rule = read_method(inputs.options).deposits
    return (*setting_warnings(sheet, inputs.options), *deposit_warnings(sheet.books, deposit_rule))


def _eve_problem(
    inputs: Inputs, payers: CurrencyBook, costs: Floats, unhedged: UnhedgedBook | None, progress: Progress
) -> _HedgeProblem:
    check_hedge(inputs)
    sheet = inputs[POSITIONS]
    method = read_method(inputs.options)
    if unhedged:
        by_book = [currency.eve.sum(axis=1) for currency in unhedged.tests.currencies]
    else:
        work = shares_of_work(sheet.books, progress)
        by_book = [eve_losses(book, method, share).sum(axis=1) for book, share in work]
    losses, currencies = _reporting_currency_first(sheet, np.array(by_book))

    def across_currencies(in_reporting_currency: Floats) -> Floats:
        return method.rules.aggregate(np.vstack((in_reporting_currency, losses[1:])), currencies)

    def loss_with(swaps: CurrencyBook | None) -> float:
        of_swaps = eve_losses(swaps, method).sum(axis=1) if swaps else 0.0
        return float(across_currencies(losses[0] + of_swaps).max())

    programme = WorstCase(losses[0], eve_losses(payers, method), costs, across_currencies)
    return _HedgeProblem(programme, loss_with, _supervisory_warnings(inputs))


def _with_swaps(losses: Floats, swaps: CurrencyBook | None, shocks: CurveMoves) -> Floats:
    return losses + full_revaluation([swaps], shocks).losses if swaps else losses


def _tail_problem(
    inputs: Inputs, payers: CurrencyBook, costs: Floats, shocks: CurveMoves, losses: Floats
) -> _HedgeProblem:
    """For a limit on the VaR or on the expected shortfall. `losses` are the book's own, on each path."""
    level = inputs.options[LEVEL]
    on_var = hedged_measure(inputs.options) is VAR
    statistic = loss_quantile if on_var else tail_mean
    programme = ValueAtRisk if on_var else Shortfall
    return _HedgeProblem(
        programme(losses, losses_by_trade(payers, shocks), costs, level),
        lambda swaps: float(statistic(_with_swaps(losses, swaps, shocks), level)),
        tuple(inputs[POSITIONS].shock_cautions(shocks, level)),
    )


def _swap_warnings(hedge: SwapHedge, book_size: float, options: Options) -> Iterator[Message]:
    if hedge.notionals.min() < 0 < hedge.notionals.max() and hedge.notional > _OFFSETTING * book_size:
        yield amber(
            Code.POOR_FIT,
            "The swaps are far larger than the positions and offset each other: they are fitted to these"
            " shocks, and may not hold under others. Raise the limit, or change the tenors.",
        )
    if options[RATE_UNIT] not in (None, "decimal"):
        yield note(
            Code.ASSUMED,
            f"The swaps' rates are decimals. Convert them to {options[RATE_UNIT]}, as in the positions.",
        )


def _rounded_up(amount: float) -> str:
    """To five digits, so that it will do as a limit."""
    decimals = 4 - math.floor(math.log10(abs(amount) or 1.0))
    return f"{math.ceil(amount * 10.0**decimals) / 10.0**decimals:.{max(decimals, 0)}f}"


def _refused(no_hedge: SwapHedge, options: Options) -> SwapHedge:
    tenors = ", ".join(map(tenor_label, no_hedge.candidates.tenors))
    refusal = (
        f"{hedge_options(options).where(HEDGE_LIMIT)}: no hedge with swaps of {tenors} brings the"
        f" {no_hedge.measure.name} under {no_hedge.limit:.10g}. The least reached is"
        f" {_rounded_up(no_hedge.programme.least())}. Raise the limit, or add tenors."
    )
    warnings = (red(Code.LIMIT_BREACHED, refusal), *no_hedge.warnings)
    return replace(no_hedge, refusal=refusal, warnings=warnings)


def hedge_of(
    inputs: Inputs, shocks: CurveMoves | None, progress: Progress, unhedged: UnhedgedBook | None = None
) -> SwapHedge:
    """Without `unhedged`, the book is valued here, for the hedged measure alone."""
    sheet = inputs[POSITIONS]
    options = hedge_options(inputs.options)
    hedged = hedged_measure(inputs.options)
    tenors, costs = _tenors_and_costs(inputs)
    candidates = CandidateSwaps.at_par(sheet, tenors, _names_currency(inputs))
    valuing = within(progress, 0.0, 0.7)
    if hedged is EVE_LOSS:
        problem = _eve_problem(inputs, candidates.payers(), costs, unhedged, valuing)
    elif shocks is None:
        text = f"is {options[HEDGE_MEASURE]}, which needs shocks. Give them, or set measure=eve."
        raise options.error(HEDGE_MEASURE, text)
    else:
        losses = unhedged.losses if unhedged else None
        if losses is None:
            losses = full_revaluation(sheet.books, shocks, valuing).losses
        problem = _tail_problem(inputs, candidates.payers(), costs, shocks, losses)

    limit = options[HEDGE_LIMIT]
    book_size = sum(book.size for book in sheet.books)
    no_hedge = SwapHedge(
        hedged, limit, candidates, np.zeros(len(tenors)), problem.programme, problem.warnings
    )
    if limit is None or problem.loss_with(None) <= limit + _ROUNDING * book_size:
        return no_hedge
    progress("Choosing the swaps", 0.7)
    notionals = problem.programme.within(limit)
    if notionals is not None:
        hedge = replace(no_hedge, notionals=notionals)
        if problem.loss_with(hedge.book) <= limit:
            return replace(
                hedge, warnings=(*hedge.warnings, *_swap_warnings(hedge, book_size, inputs.options))
            )
    return _refused(no_hedge, inputs.options)


# The book before and after


def _supervisory_totals(currency: CurrencyResult) -> Floats:
    """The sums over a currency's positions: its EVE losses, its NII losses, and last its base income."""
    return np.vstack((currency.eve, currency.nii, currency.income)).sum(axis=1)


def _measures(
    inputs: Inputs, shocks: CurveMoves | None, unhedged: UnhedgedBook, swaps: CurrencyBook | None
) -> BookMeasures:
    sheet = inputs[POSITIONS]
    method = unhedged.tests.method
    totals = np.array([_supervisory_totals(currency) for currency in unhedged.tests.currencies])
    currencies = [book.currency for book in sheet.books]
    sensitivities = [unhedged.key_rates]
    if swaps:
        totals, currencies = _reporting_currency_first(sheet, totals)
        totals[0] += _supervisory_totals(measure_currency(swaps, method))
        sensitivities.append(key_rates([swaps], unhedged.key_rates.tenors))
    eve, nii = np.split(method.rules.aggregate(totals[:, :-1], currencies), [len(SCENARIOS)])
    tail = None
    if shocks is not None and unhedged.losses is not None:
        tail = LossTail.of(_with_swaps(unhedged.losses, swaps, shocks), inputs.options[LEVEL])
    return BookMeasures(
        tail,
        eve_losses=eve,
        nii_losses=nii,
        base_income=float(totals[:, -1].sum()),
        parallel_dv01=sum(part.parallel for part in sensitivities),
        key_dv01=np.sum([part.dv01 for part in sensitivities], axis=0),
    )


def measure_warnings(inputs: Inputs, shocks: CurveMoves | None) -> list[Message]:
    """The warnings of all the measures that a proposal compares, and not of the hedged one alone."""
    warnings = inputs[POSITIONS].shock_cautions(shocks, inputs.options[LEVEL]) if shocks else []
    return [*warnings, *_supervisory_warnings(inputs)]


def _value_unhedged(inputs: Inputs, shocks: CurveMoves | None, progress: Progress) -> UnhedgedBook:
    books = inputs[POSITIONS].books
    # The hedge looks only at the losses, and never at their ratio to Tier 1, so any Tier 1 will do.
    tests = measure(books, read_method(inputs.options), 1.0, within(progress, 0.0, 0.4))
    losses = full_revaluation(books, shocks, within(progress, 0.4, 0.85)).losses if shocks else None
    return UnhedgedBook(losses, tests, key_rates_of(inputs, within(progress, 0.85, 1.0)))


def proposal_of(
    inputs: Inputs, shocks: CurveMoves | None, progress: Progress, unhedged: UnhedgedBook | None = None
) -> HedgeProposal:
    """A caller that has valued the book already gives those valuations as `unhedged`."""
    check_hedge(inputs)
    unhedged = unhedged or _value_unhedged(inputs, shocks, within(progress, 0.0, 0.7))
    hedge = hedge_of(inputs, shocks, within(progress, 0.7, 1.0), unhedged)
    return HedgeProposal(
        inputs[POSITIONS],
        hedge,
        inputs.options[LEVEL],
        unhedged.key_rates.tenors,
        before=_measures(inputs, shocks, unhedged, None),
        after=_measures(inputs, shocks, unhedged, hedge.book),
        warnings=tuple(dict.fromkeys([*hedge.warnings, *measure_warnings(inputs, shocks)])),
    )
