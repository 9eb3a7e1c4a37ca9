"""The hedge proposal, from a formula's or a workbook's tables: the swaps, and what they do."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.balance.hedge_settings import (
    LABELS,
    LIMIT,
    MEASURE,
    NAMES,
    candidates,
    check_hedge,
    hedge_options,
)
from xlratesuite.jobs.balance.hedge_swaps import Swaps, losses_by_trade
from xlratesuite.jobs.balance.inputs import MARKET, POSITIONS
from xlratesuite.jobs.balance.key_rates import key_rates_of
from xlratesuite.jobs.balance.options import CURRENCY, read_method
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.supervised_warnings import deposit_warnings, setting_warnings
from xlratesuite.jobs.study import Inputs
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, amber, note, red
from xlratesuite.parallel import Progress, within
from xlratesuite.pricing.book import Book, shares_of_work
from xlratesuite.risk.hedge.programme import Programme
from xlratesuite.risk.hedge.tail import Shortfall, ValueAtRisk
from xlratesuite.risk.hedge.worst_case import WorstCase
from xlratesuite.risk.irrbb.measures import (
    NII_SCENARIOS,
    CurrencyResult,
    IrrbbResult,
    Method,
    eve_losses,
    measure,
    measure_currency,
)
from xlratesuite.risk.npv.key_rates import KeyRates, key_rates
from xlratesuite.risk.npv.var import full_revaluation
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.stats.quantiles import loss_quantile, tail_mean
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.trades.mapping import RATE_UNIT

_OFFSETTING = 3  # times the positions' own size: a hedge that large is told
_ROUNDING = 1e-14  # of that size: a limit passed by less is met
# The measure with these swaps, or none, as NPV_VAR or IRRBB_TESTS finds it: the solver is not trusted.
_Check = Callable[[Book | None], float]


def _by_currency(sheet: BalanceSheet, figures: Floats) -> tuple[Floats, list[str]]:
    """Figures by book and their currencies, with the reporting one first even if it has no book."""
    currencies = [book.currency for book in sheet.books]
    if currencies[0] == sheet.currency:
        return figures, currencies
    return np.vstack((0 * figures[0], figures)), [sheet.currency, *currencies]


def _on_eve(swaps: Swaps, costs: Floats, method: Method, by_book: Floats) -> tuple[Programme, _Check]:
    losses, currencies = _by_currency(swaps.sheet, by_book)

    def joined(own: Floats) -> Floats:
        return method.rules.aggregate(np.vstack((own, losses[1:])), currencies)

    def figure(book: Book | None) -> float:
        return float(joined(losses[0] + (eve_losses(book, method).sum(axis=1) if book else 0.0)).max())

    return WorstCase(losses[0], eve_losses(swaps.payers(), method), costs, joined), figure


def _on_shocks(
    swaps: Swaps, costs: Floats, shocks: CurveMoves, losses: Floats, kind: str, level: float
) -> tuple[Programme, _Check]:
    def figure(book: Book | None) -> float:
        return _tail_figures(losses, book, shocks, level)[LABELS[kind]]

    programme = ValueAtRisk if kind == "var" else Shortfall
    return programme(losses, losses_by_trade(swaps.payers(), shocks), costs, level), figure


def _tail_figures(losses: Floats, swaps: Book | None, shocks: CurveMoves, level: float) -> dict[str, float]:
    both = losses + full_revaluation([swaps], shocks).losses if swaps else losses
    return {"var": float(loss_quantile(both, level)), "expected_shortfall": float(tail_mean(both, level))}


def _rounded_up(amount: float) -> str:
    """To five digits, so that it will do as a limit."""
    decimals = 4 - math.floor(math.log10(abs(amount) or 1.0))
    return f"{math.ceil(amount * 10.0**decimals) / 10.0**decimals:.{max(decimals, 0)}f}"


@dataclass(frozen=True, eq=False)
class Hedge:
    """There are no swaps if the limit is blank, is met already, or cannot be met: `refusal` then says so."""

    measure: str
    limit: float | None
    swaps: Swaps
    notionals: Floats  # by tenor; positive for a payer
    programme: Programme
    warnings: list[Message]
    refusal: str = ""

    @property
    def refusals(self) -> list[Message]:
        """The refusal as a warning, if there is one."""
        return [red(Code.LIMIT_BREACHED, self.refusal)] if self.refusal else []

    @property
    def notional(self) -> float:
        return float(np.abs(self.notionals).sum())

    @functools.cached_property
    def book(self) -> Book | None:
        return self.swaps.book(self.notionals) if self.notional else None

    @property
    def rows(self) -> Rows:
        return self.swaps.rows(self.notionals)

    def frontier(self) -> Floats:
        """Hedges x (the measure, the gross notional), from the tightest to none, with this one."""
        found = [*self.programme.frontier(), *[self.notionals] * bool(self.notional)]
        points = np.array(sorted((self.programme.figure(one), np.abs(one).sum()) for one in found))
        points = points[points[:, 1] <= np.minimum.accumulate(points[:, 1])]  # a dearer one may have more VaR
        # Near the tightest limit the notional soars, and would flatten the rest of a chart.
        return points[points[:, 1] <= max(10 * np.median(points[:, 1]), self.notional)]


def _supervisory_warnings(inputs: Inputs) -> list[Message]:
    sheet, options = inputs[POSITIONS], inputs.options
    return [*setting_warnings(sheet, options), *deposit_warnings(sheet.books, read_method(options).deposits)]


def _names_currency(inputs: Inputs) -> bool:
    """Whether only the positions set the reporting currency: a row that names none would then change it."""
    return not inputs.options[CURRENCY] and inputs[POSITIONS].currency != (inputs[MARKET].currency or "EUR")


def _swap_warnings(hedge: Hedge, size: float, options: Options) -> Iterator[Message]:
    if hedge.notionals.min() < 0 < hedge.notionals.max() and hedge.notional > _OFFSETTING * size:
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


def hedge_of(
    inputs: Inputs,
    shocks: CurveMoves | None,
    progress: Progress,
    losses: Floats | None = None,
    tests: IrrbbResult | None = None,
) -> Hedge:
    """`losses` and `tests` spare a valuation of the book. The EVE loss needs no shocks."""
    sheet, options, level = inputs[POSITIONS], hedge_options(inputs), inputs.options[LEVEL]
    (tenors, costs), kind, limit = candidates(inputs), options[MEASURE], options[LIMIT]
    swaps, valuing = Swaps.at_par(sheet, tenors, _names_currency(inputs)), within(progress, 0.0, 0.7)
    if kind == "eve":
        check_hedge(inputs)
        method, warnings = read_method(inputs.options), _supervisory_warnings(inputs)
        by_trade = (eve_losses(book, method, part) for book, part in shares_of_work(sheet.books, valuing))
        by_trade = (one.eve for one in tests.currencies) if tests else by_trade
        programme, figure = _on_eve(swaps, costs, method, np.array([one.sum(axis=1) for one in by_trade]))
    elif shocks is None:
        raise options.error(MEASURE, f"is {kind}, which needs shocks. Give them, or set measure=eve.")
    else:
        losses = full_revaluation(sheet.books, shocks, valuing).losses if losses is None else losses
        programme, figure = _on_shocks(swaps, costs, shocks, losses, kind, level)
        warnings = sheet.shock_cautions(shocks, level)
    own, size = figure(None), sum(book.size for book in sheet.books)
    unhedged = Hedge(kind, limit, swaps, np.zeros(len(tenors)), programme, warnings)
    if limit is None or own <= limit + _ROUNDING * size:
        return unhedged
    progress("Choosing the swaps", 0.7)
    if (notionals := programme.within(limit)) is not None:
        hedge = replace(unhedged, notionals=notionals)
        if figure(hedge.book) <= limit:
            return replace(hedge, warnings=[*warnings, *_swap_warnings(hedge, size, inputs.options)])
    refusal = (
        f"{options.where(LIMIT)}: no hedge with swaps of {', '.join(map(tenor_label, tenors))} brings the"
        f" {NAMES[kind]} under {limit:.10g}. The least reached is {_rounded_up(programme.least())}. Raise the"
        " limit, or add tenors."
    )
    return replace(unhedged, refusal=refusal)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A hedge, and each measure without and with it, by the label that NPV_VAR or IRRBB_TESTS gives it."""

    hedge: Hedge
    level: float
    before: dict[str, float]
    after: dict[str, float]
    keys: Floats  # the key rates' tenors
    dv01: Floats  # (before, after) x keys
    warnings: list[Message]


def _supervised(
    sheet: BalanceSheet, method: Method, tests: IrrbbResult, swaps: CurrencyResult | None
) -> dict[str, float]:
    """The supervisory losses and the base case's income, with the swaps if there are any."""

    def totals(one: CurrencyResult) -> Floats:
        return np.vstack((one.eve, one.nii, one.income)).sum(axis=1)

    figures, currencies = (
        np.array([totals(one) for one in tests.currencies]),
        [b.currency for b in sheet.books],
    )
    if swaps:
        figures, currencies = _by_currency(sheet, figures)
        figures[0] += totals(swaps)
    eve, nii = np.split(method.rules.aggregate(figures[:, :-1], currencies), [len(SCENARIOS)])
    return {
        "eve_loss": max(float(eve.max()), 0.0),
        "nii_loss": max(float(nii.max()), 0.0),
        "nii_base": float(figures[:, -1].sum()),
        **{f"eve_{name}": loss for name, loss in zip(SCENARIOS, eve.tolist(), strict=True)},
        **{f"nii_{name}": loss for name, loss in zip(NII_SCENARIOS, nii.tolist(), strict=True)},
    }


def proposal_of(
    inputs: Inputs,
    shocks: CurveMoves | None,
    progress: Progress,
    losses: Floats | None = None,
    tests: IrrbbResult | None = None,
    rates: KeyRates | None = None,
) -> Proposal:
    """The book's own `losses`, `tests` and key `rates` are found here unless given. Swaps add to each."""
    check_hedge(inputs)
    sheet, method, level = inputs[POSITIONS], read_method(inputs.options), inputs.options[LEVEL]
    tests = tests or measure(sheet.books, method, 1.0, within(progress, 0.0, 0.3))
    if shocks and losses is None:
        losses = full_revaluation(sheet.books, shocks, within(progress, 0.3, 0.6)).losses
    rates = rates or key_rates_of(inputs, within(progress, 0.6, 0.7))
    hedge = hedge_of(inputs, shocks, within(progress, 0.7, 1.0), losses, tests)

    def standing(swaps: Book | None) -> tuple[dict[str, float], Floats]:
        found = {} if shocks is None or losses is None else _tail_figures(losses, swaps, shocks, level)
        found |= _supervised(sheet, method, tests, measure_currency(swaps, method) if swaps else None)
        keys = [rates, key_rates([swaps], rates.tenors)] if swaps else [rates]
        return found | {"dv01": sum(one.parallel for one in keys)}, np.sum([one.dv01 for one in keys], axis=0)

    (before, keys_before), (after, keys_after) = standing(None), standing(hedge.book)
    cautions = sheet.shock_cautions(shocks, level) if shocks else []
    warnings = list(dict.fromkeys([*hedge.warnings, *cautions, *_supervisory_warnings(inputs)]))
    return Proposal(hedge, level, before, after, rates.tenors, np.array([keys_before, keys_after]), warnings)
