"""From histories of curves to a model of their joint daily moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.cache import remember
from xlratesuite.errors import InputError, located
from xlratesuite.limits import MAX_SHOCK_SERIES
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.long_run import BUSINESS_DAYS, Changes, LongRun, is_stale
from xlratesuite.models.shocks.dependence import Dependence
from xlratesuite.models.shocks.drift import ShockSeries, drift_warnings, shock_series
from xlratesuite.models.shocks.factors import (
    ONE_TENOR_METHODS,
    Factors,
    Reduction,
    factors,
    one_tenor,
    shock_tenors,
)
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.models.shocks.panel import COVERAGE, Blanks, Panel, align
from xlratesuite.parallel import Progress, no_progress, within
from xlratesuite.stats.copulas.pair import FAMILIES, normal_scores
from xlratesuite.stats.copulas.vine import PairFits, Shape, Vine, fit_vine
from xlratesuite.stats.garch.selection import Choices, SeriesModel
from xlratesuite.stats.garch.simulation import Start

LEGACY_ARMA = (1, 0)
_FEW_DATES = 500
_LITTLE_EXPLAINED = 0.9


@dataclass(frozen=True)
class Setup:
    """`by_series` fixes the choices of single series, by their names in lower case: `nominal 10y`.

    `days` is the horizon over which a series' drift is judged.
    """

    reduction: Reduction = field(default_factory=Reduction)
    choices: Choices = field(default_factory=Choices)
    by_series: Mapping[str, Choices] = field(default_factory=dict)
    years: float | None = None
    coverage: float = COVERAGE
    blanks: Blanks = "leave_out"
    family: str | None = None
    shape: Shape = "r"
    days: int = BUSINESS_DAYS

    def choices_for(self, name: str) -> Choices:
        """What is fixed by hand; the legacy method fixes the rest at AR(1)-GARCH(1,1) with Student's law."""
        choices = self.by_series.get(name.lower(), self.choices)
        if self.reduction.method != "legacy":
            return choices
        return replace(
            choices, arma=choices.arma or LEGACY_ARMA, garch=choices.garch or (1, 1), dist=choices.dist or "t"
        )

    @property
    def families(self) -> tuple[str, ...]:
        if self.family:
            return (self.family,)
        return ("gaussian",) if self.reduction.method == "legacy" else FAMILIES


@dataclass(frozen=True)
class ShockRun:
    """`cap` bounds a day's volatility, as a multiple of the highest in the window."""

    paths: int = 100_000
    days: int = 260
    seed: int = 1
    start: Start = "latest"
    cap: float = 3.0
    pool: int | None = None
    long_run: bool = False
    dependence: Dependence = "daily"

    @property
    def is_published(self) -> bool:
        """The published model has the vine's dependence, and no long-run floor."""
        return self.dependence == "daily" and not self.long_run


@dataclass(frozen=True, eq=False)
class ShockModel:
    """`names`, `series` and the vine's columns follow each curve's factors in turn."""

    histories: Histories
    setup: Setup
    panel: Panel
    tenors: Floats
    factors: Mapping[str, Factors]
    names: tuple[str, ...]
    fitted: tuple[ShockSeries, ...]
    vine: Vine

    @property
    def series(self) -> tuple[SeriesModel, ...]:
        return tuple(series.model for series in self.fitted)

    @property
    def floors(self) -> dict[str, LongRun]:
        """From each curve's whole history, whatever the method and the window."""
        return {name: self.histories.long_run(name, self.setup.reduction.tenor) for name in self.factors}

    def series_at(self, curve: str, tenor: float) -> str | None:
        """The name of the curve's series at this tenor, else of its first. None if it has no series."""
        labels = self.factors[curve].names if curve in self.factors else ()
        if not labels:
            return None
        wanted = tenor_label(tenor)
        return _series_name(curve, wanted if wanted in labels else labels[0])

    def stale(self, name: str, floor: LongRun) -> Floats:
        """The modelled tenors of one curve that have moved too little for a fit to say how far they can."""
        fitted = self.panel.curves[name]
        whole = self.histories.by_tenor(name, self.setup.reduction.tenor)
        whole = whole.on(whole.dates <= fitted.dates[-1])
        columns = np.abs(whole.tenors[:, None] - fitted.tenors).argmin(axis=0)
        stale = [
            is_stale(Changes.of(whole.dates, whole.values[:, column]), np.diff(levels), deviation)
            for column, levels, deviation in zip(
                columns, fitted.values.T, floor.deviation(fitted.tenors), strict=True
            )
        ]
        return fitted.tenors[stale]

    @property
    def warnings(self) -> tuple[Message, ...]:
        found = [*drift_warnings(self.names, self.fitted, self.setup.days), *self.panel.notes]
        if self.panel.dates.size < _FEW_DATES:
            found.append(
                note(
                    Code.WEAK_HISTORY,
                    f"Only {self.panel.dates.size} dates are used: too few to trust the tails.",
                )
            )
        found += [
            note(
                Code.RISK_UNDERSTATED,
                f"The {kind} factors keep only {one.explained:.0%} of the curve's variance, so risk is left"
                " out.",
            )
            for kind, one in self.factors.items()
            if one.explained < _LITTLE_EXPLAINED
        ]
        if unknown := sorted(set(self.setup.by_series) - {name.lower() for name in self.names}):
            found.append(
                note(
                    Code.NOT_USED,
                    f"The choices for {', '.join(unknown)} are not used: this method has no such series.",
                )
            )
        by_caution: dict[str, list[str]] = {}
        for name, model in zip(self.names, self.series, strict=True):
            if model.fit.cautions:
                by_caution.setdefault(model.fit.status, []).append(name)
            if model.differences != 1:
                by_caution.setdefault(f"differenced {model.differences} times, not once", []).append(name)
        return (
            *found,
            *(
                note(Code.POOR_FIT, f"Fit of {', '.join(names)}: {caution}.")
                for caution, names in by_caution.items()
            ),
        )


def _series_name(curve: str, factor: str) -> str:
    return f"{curve} {factor}"


def prepare(histories: Histories, setup: Setup) -> Panel:
    """The series and dates that the method will use."""
    curves = {}
    for kind, history in histories.curves.items():
        if setup.reduction.method in ONE_TENOR_METHODS:
            curves[kind] = one_tenor(kind, history, setup.reduction.tenor)
        else:
            with located(f"{kind} history"):
                curves[kind] = history.by_tenor()
    return align(curves, setup.years, setup.coverage, setup.blanks)


def model_tenors(panel: Panel, setup: Setup) -> Floats:
    """The tenors at which the shocks will be given."""
    if setup.reduction.method in ONE_TENOR_METHODS:
        return np.array([setup.reduction.tenor])
    return shock_tenors(list(panel.curves.values()))


def calibrate(
    histories: Histories, setup: Setup, progress: Progress = no_progress, pairs: PairFits | None = None
) -> ShockModel:
    """From continuous zero rates. Each series is fitted alone, then a vine joins their ranks."""
    panel = prepare(histories, setup)
    tenors = model_tenors(panel, setup)
    parts = {kind: factors(curve, setup.reduction, tenors) for kind, curve in panel.curves.items()}
    names = tuple(_series_name(kind, name) for kind, part in parts.items() for name in part.names)
    if len(names) > MAX_SHOCK_SERIES:
        raise InputError(
            f"This method would model {len(names)} series, past the limit of {MAX_SHOCK_SERIES}. "
            "Give fewer tenors, or use the parameters or pca method."
        )
    series = []
    for index, levels in enumerate(np.hstack([part.levels for part in parts.values()]).T):
        progress(f"Fitting {names[index]}", 0.5 * index / len(names))
        with located(names[index]):
            series.append(shock_series(levels, setup.choices_for(names[index]), setup.days))
    scores = observed_scores([fitted.model for fitted in series])
    key = ("vine", scores, setup.shape, setup.families)
    vine = remember(
        key, lambda: fit_vine(scores, setup.shape, setup.families, within(progress, 0.5, 1.0), pairs)
    )
    return ShockModel(histories, setup, panel, tenors, parts, names, tuple(series), vine)


def observed_scores(series: Sequence[SeriesModel]) -> Floats:
    """Dates x series: the innovations as normal scores, on the dates that differencing has left to all."""
    dates = min(model.fit.series.size for model in series)
    return normal_scores(np.column_stack([model.fit.innovations[-dates:] for model in series]))
