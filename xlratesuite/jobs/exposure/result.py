"""The result of an exposure run. The formulas' answers and the study's sheets are both views of it.

It has two parts, which need separate simulations: the profiles and the CVA. A formula computes one of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.exposure import cautions
from xlratesuite.jobs.exposure.case import ExposureCase
from xlratesuite.jobs.exposure.columns import SheetDates
from xlratesuite.jobs.exposure.options import FUNDING_SPREAD, STEP
from xlratesuite.jobs.report import AMBER_SHARE, Amber, Green, Red, ranked
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Message
from xlratesuite.models.pca_rates import RateFit
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.credit_limits import LimitUse
from xlratesuite.risk.exposure.cva import Adjustments, credit_adjustments
from xlratesuite.risk.exposure.profiles import Exposure, Profiles, exposure_profiles
from xlratesuite.risk.exposure.workers import IN_PROCESS, Workers
from xlratesuite.scenarios.simulation import MarketSimulation
from xlratesuite.tables.cells.parsers import LEVEL, PATHS
from xlratesuite.tables.cells.results import money


@dataclass(frozen=True, eq=False)
class ProfileResult:
    simulation: MarketSimulation
    level: float
    exposure: Exposure
    warnings: Sequence[Message]


def profiles_of(
    case: ExposureCase,
    book: ExposureBook,
    times: Floats,
    history: RateFit | None,
    by_trade: bool = False,
    workers: Workers = IN_PROCESS,
) -> ProfileResult:
    """`book` is the case's, or a part of it. With a `history` the scenarios are real-world."""
    level = case.options[LEVEL]
    simulation = case.simulation(case.models.params(), history.model if history else None)
    exposure = exposure_profiles(
        book, simulation, times, level=level, by_trade=by_trade, flows_paid=case.flows_paid, workers=workers
    )
    warnings = [
        *case.models.warnings,
        *cautions.of_paths(case.options[PATHS], level),
        *cautions.of_grid(book, times),
    ]
    if history:
        warnings += cautions.of_real_world(case.book, history)
    return ProfileResult(simulation, level, exposure, warnings)


def published_profile(case: ExposureCase, times: Floats, history: RateFit, workers: Workers) -> Profiles:
    """The book's profile in the history's own model, without its long-run floor."""
    simulation = case.simulation(case.models.params(), history.fitted)
    level = case.options[LEVEL]
    return exposure_profiles(
        case.book, simulation, times, level=level, flows_paid=case.flows_paid, workers=workers
    ).total


@dataclass(frozen=True)
class Funding:
    """What it costs to fund the expected exposure at `spread`, and what the negative exposure saves."""

    spread: float
    cost: float
    benefit: float


@dataclass(frozen=True, eq=False)
class CvaResult:
    """The DVA needs our own credit curve, and `funding` needs a spread. Without them they are None."""

    adjustments: Adjustments
    has_own_curve: bool
    funding: Funding | None
    warnings: Sequence[Message]

    @property
    def cva(self) -> float:
        return self.adjustments.cva

    @property
    def error(self) -> float:
        return self.adjustments.error

    @property
    def dva(self) -> float | None:
        return self.adjustments.dva if self.has_own_curve else None

    @property
    def dva_error(self) -> float | None:
        return self.adjustments.dva_error if self.has_own_curve else None

    @property
    def uncollateralised(self) -> float:
        return sum(counterparty.uncollateralised for counterparty in self.adjustments.counterparties)

    @property
    def incremental(self) -> float:
        """Of all the trades marked new, together."""
        return sum(counterparty.incremental for counterparty in self.adjustments.counterparties)


def cva_of(
    case: ExposureCase,
    book: ExposureBook,
    end: float = np.inf,
    by_trade: bool = False,
    workers: Workers = IN_PROCESS,
) -> CvaResult:
    """`book` is the case's, or a part of it. A part keeps the whole book's periods, and so its paths.

    The periods after `end` are left out.
    """
    periods, doubts = case.periods()
    times = until(periods, end)
    simulation = case.simulation(case.models.params())
    adjustments = credit_adjustments(
        book,
        simulation,
        times,
        case.credit,
        case.own,
        by_trade=by_trade,
        flows_paid=case.flows_paid,
        workers=workers,
    )
    spread = case.options[FUNDING_SPREAD]
    funding = None
    if spread is not None:
        funding = Funding(spread, spread * adjustments.lent, spread * adjustments.borrowed)
    warnings = [*doubts, *case.models.warnings, *cautions.of_cva(book, adjustments, case.options[STEP])]
    return CvaResult(adjustments, case.own is not None, funding, warnings)


def until(times: Floats, end: float) -> Floats:
    """Up to the first time that reaches `end`."""
    return times[: np.searchsorted(times, end - SAME_TIME) + 1]


@dataclass(frozen=True, eq=False)
class ExposureResult:
    """Both parts for a whole book, with the use of its limits. With no credit table there is no `cva`.

    `published` is the book's profile in the real-world model without its long-run floor, if it has one.
    """

    case: ExposureCase
    profiles: ProfileResult
    published: Profiles | None
    uses: Sequence[LimitUse]
    cva: CvaResult | None

    @property
    def exposure(self) -> Exposure:
        return self.profiles.exposure

    @cached_property
    def money(self) -> str:
        """A format that suits amounts in units, thousands or millions."""
        return money(self.cva.cva) if self.cva and self.cva.cva else profile_money(self.exposure.total)

    @cached_property
    def timeline(self) -> SheetDates:
        trades = self.case.book.trades
        return SheetDates(trades.valuation_date, bool(trades.dated.any()))

    @property
    def active_breaches(self) -> int:
        return sum(use.breach == "active" for use in self.uses)

    @property
    def passive_breaches(self) -> int:
        return sum(use.breach == "passive" for use in self.uses)

    @cached_property
    def worst_uses(self) -> dict[str, LimitUse]:
        """Each counterparty's band that is nearest to its limit or furthest past it; the worst first."""
        worst: dict[str, LimitUse] = {}
        for use in by_urgency(self.uses):
            worst.setdefault(use.counterparty, use)
        return worst


def by_urgency(uses: Sequence[LimitUse]) -> list[LimitUse]:
    return sorted(uses, key=lambda use: (use.breach == "none", -round(float(np.nan_to_num(use.use)), 9)))


def standing(use: LimitUse | None) -> str | None:
    """A word, in its colour."""
    if use is None:
        return None
    if use.breach != "none":
        return Red(f"{use.breach} breach")
    return Amber("near") if round(use.use, 9) > AMBER_SHARE else Green("within")


def profile_money(profiles: Profiles) -> str:
    return money(profiles["pfe"], profiles["ene"])


def largest(profiles: Profiles) -> list[int]:
    """By peak PFE."""
    return ranked(profiles["pfe"].max(axis=1))
