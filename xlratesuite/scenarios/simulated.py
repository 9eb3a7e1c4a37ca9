"""From a calibrated model to a shock set."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite import __version__
from xlratesuite.arrays import Floats
from xlratesuite.cache import fingerprint, remember
from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_SHOCK_VALUES
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.long_run import WORTH_A_WARNING
from xlratesuite.models.shocks.calibration import (
    Setup,
    ShockModel,
    ShockRun,
    calibrate,
    model_tenors,
    prepare,
)
from xlratesuite.models.shocks.dependence import Correlations
from xlratesuite.models.shocks.histories import Histories, capitalised
from xlratesuite.parallel import Progress, no_progress, within
from xlratesuite.scenarios.floor import NOT_COVERED, Floor, Reach, series_names
from xlratesuite.scenarios.moves import WARNINGS_FACT, CurveMoves
from xlratesuite.stats.copulas.pool import FEWEST_ROWS, draw_scores, innovation_pool, pool_rows
from xlratesuite.stats.copulas.reranking import reranked
from xlratesuite.stats.copulas.vine import PairFits
from xlratesuite.stats.garch.simulation import Pool, dynamics, simulate

FLOOR_FACT = "Long-run floor"
MONTHLY_FACT = "Monthly dependence"
_OFTEN_CAPPED = 0.01
_LEVEL = 0.99  # at which the facts and warnings compare the model with the floor


@dataclass(frozen=True, eq=False)
class ShockSimulation:
    """`capped` is, by series, the share of paths that met the cap. `scores` are some of the vine's draws.

    `floor` is known whether or not it lies under the `shocks`, and `unfloored` are the shocks without it.
    """

    model: ShockModel
    run: ShockRun
    shocks: CurveMoves
    unfloored: CurveMoves
    correlations: Correlations
    floor: Floor
    capped: Floats
    scores: Floats

    def on_tenors(self, tenors: Floats) -> CurveMoves:
        """The shocks at other tenors, each floored by its own A(T)."""
        if self.run.long_run:
            return self.floor.under(self.unfloored.on_tenors(tenors))
        return self.shocks.on_tenors(tenors)

    def reach(self, name: str, tenors: Floats, level: float) -> Reach:
        """One curve's own shocks against its floor."""
        return self.floor.reach(self.unfloored, name, tenors, level)


def is_floored(shocks: CurveMoves) -> bool:
    """Whether a set that was simulated, and perhaps saved, has the long-run floor under it."""
    return FLOOR_FACT in dict(shocks.facts)


def is_monthly(shocks: CurveMoves) -> bool:
    """Whether a set that was simulated, and perhaps saved, has the dependence of monthly changes."""
    return MONTHLY_FACT in dict(shocks.facts)


def _require_size(run: ShockRun, series: int, curves: int, tenors: int) -> None:
    orderings = 2 if run.dependence == "monthly" else 1
    shock_sets = orderings + int(run.long_run)
    most = MAX_SHOCK_VALUES // (series * orderings + max(curves, 2) * tenors * shock_sets)
    if run.paths > most:
        raise InputError(
            f"{run.paths:,} paths of these curves would not fit in memory. Ask for at most {most:,}."
        )


def planned_tenors(histories: Histories, setup: Setup, run: ShockRun) -> Floats:
    """The tenors that the shocks will have. Before any fit, it refuses what cannot be modelled or held."""
    panel = prepare(histories, setup)
    tenors = model_tenors(panel, setup)
    _require_size(run, len(panel.curves), len(panel.curves), tenors.size)
    return tenors


def series_moves(model: ShockModel, run: ShockRun) -> tuple[Floats, Floats, Pool]:
    """Paths x series of moves; each series' share of capped paths; and series x rows of the vine's draws."""
    scores = draw_scores(model.vine, run.pool or pool_rows(run.paths), run.seed)
    pool = innovation_pool(scores, [one.fit.law for one in model.series])
    moves, capped = simulate(dynamics(model.series, run.days, run.start, run.cap), pool, run.paths, run.seed)
    return moves, capped, scores


def curve_shocks(model: ShockModel, moves: Floats) -> CurveMoves:
    """The shocks of each curve that the series' moves (paths x series) stand for."""
    edges = np.cumsum([0, *(len(one.to_curve) for one in model.factors.values())])
    curves = {
        name: moves[:, first:last] @ one.to_curve
        for (name, one), first, last in zip(model.factors.items(), edges[:-1], edges[1:], strict=True)
    }
    return CurveMoves.of_curves(model.tenors, curves, model.histories.currency)


def _unfloored_shocks(model: ShockModel, moves: Floats, run: ShockRun) -> CurveMoves:
    """The shocks with the run's dependence, from the series' `moves` under the vine."""
    of_vine = curve_shocks(model, moves)
    if run.dependence == "daily":
        return of_vine
    correlation = Correlations.of(model.series, run.days).monthly
    return replace(curve_shocks(model, reranked(moves, correlation, run.seed)), published=of_vine)


def simulate_shocks(model: ShockModel, run: ShockRun) -> ShockSimulation:
    _require_size(run, len(model.series), len(model.factors), model.tenors.size)
    moves, capped, scores = series_moves(model, run)
    unfloored = _unfloored_shocks(model, moves, run)
    floor = Floor(model.floors, run.days)
    correlations = Correlations.of(model.series, run.days)
    quoted = {name: curve.tenors for name, curve in model.panel.curves.items()}
    reaches = {name: floor.reach(unfloored, name, tenors, _LEVEL) for name, tenors in quoted.items()}
    warnings = [*_floor_warnings(model, floor, {} if run.long_run else reaches), *model.warnings]
    if run.dependence == "daily":
        warnings += correlations.warnings(model.names)
    if often := [
        f"{name} ({share:.1%})"
        for name, share in zip(model.names, capped, strict=True)
        if share > _OFTEN_CAPPED
    ]:
        warnings.append(
            note(
                Code.APPROXIMATE, f"The cap on volatility holds back this share of paths: {', '.join(often)}."
            )
        )
    facts = _facts(model, run)
    if run.dependence == "monthly":
        joined = f"The correlation of changes over {correlations.run} days joins the series."
        facts.append((MONTHLY_FACT, f"{joined} The vine serves only the published model."))
    shocks = unfloored
    if run.long_run:
        binding = series_names({name: quoted[name][reach.binds] for name, reach in reaches.items()})
        facts += [(FLOOR_FACT, f"At 99% it binds on {binding or 'no modelled tenor'}. {NOT_COVERED}")]
        shocks = floor.under(shocks)
    shocks = replace(shocks, facts=(*facts, *((WARNINGS_FACT, warning) for warning in warnings)))
    some_scores = scores[:, :FEWEST_ROWS].T.astype(np.float64)
    return ShockSimulation(model, run, shocks, unfloored, correlations, floor, capped, some_scores)


class BareShocks:
    """Shocks with no facts or warnings, for many models in turn. Two with the same series share paths."""

    def __init__(self, run: ShockRun) -> None:
        self._run, self._key, self._moves = run, "", np.empty(0)

    def __call__(self, model: ShockModel) -> CurveMoves:
        run, setup = self._run, model.setup
        _require_size(run, len(model.series), len(model.factors), model.tenors.size)
        series = [
            (one.levels, setup.choices_for(name)) for name, one in zip(model.names, model.series, strict=True)
        ]
        if (key := fingerprint((series, setup.shape, setup.families))) != self._key:
            self._key, self._moves = key, series_moves(model, run)[0]
        shocks = _unfloored_shocks(model, self._moves, run)
        return Floor(model.floors, run.days).under(shocks) if run.long_run else shocks


def _floor_warnings(model: ShockModel, floor: Floor, reaches: Mapping[str, Reach]) -> list[Message]:
    """Stale rates; then the others whose unfloored shocks, in `reaches`, are far short of the floor."""
    stale = {name: model.stale(name, one) for name, one in floor.curves.items()}
    narrow = {
        name: np.setdiff1d(
            model.panel.curves[name].tenors[(reach.rise - reach.fall) / 2 < WORTH_A_WARNING * reach.least],
            stale[name],
        )
        for name, reach in reaches.items()
    }
    # With the floor on, there are no reaches.
    mend = (
        "only long_run=yes gives them a sound shock"
        if reaches
        else "their shocks rest on the floor of long_run=yes"
    )
    return [
        note(Code.RISK_UNDERSTATED, f"{lead}: {names}.")
        for lead, tenors in (
            (f"These rates are stale or pinned, so {mend}", stale),
            ("These shocks are under half of what a policy cycle gives, which long_run=yes mends", narrow),
        )
        if (names := series_names(tenors))
    ]


def calibrated(
    histories: Histories, setup: Setup, progress: Progress = no_progress, pairs: PairFits | None = None
) -> ShockModel:
    return remember(("shock model", histories, setup), lambda: calibrate(histories, setup, progress, pairs))


def remembered_simulation(
    histories: Histories, setup: Setup, run: ShockRun, progress: Progress = no_progress
) -> ShockSimulation:
    """Calibrate and simulate. A new seed keeps the calibration, and new gaps keep both."""

    def simulated() -> ShockSimulation:
        model = calibrated(histories, setup, within(progress, 0.0, 0.6))
        progress(f"Simulating {run.paths:,} paths", 0.6)
        return simulate_shocks(model, run)

    return remember(("shock simulation", histories, setup, run), simulated)


def _facts(model: ShockModel, run: ShockRun) -> list[tuple[str, str]]:
    dates, rows = model.panel.dates, run.pool or pool_rows(run.paths)
    pairs = ", ".join(f"{count} {family}" for family, count in model.vine.family_counts) or "none"
    return [
        ("Method", model.setup.reduction.method),
        ("Window", f"{dates[0]} to {dates[-1]}, {dates.size:,} dates"),
        *((f"{capitalised(name)} series", one.description) for name, one in model.factors.items()),
        ("Dependence", f"{model.setup.shape.upper()}-vine of {model.vine.size} series; pairs: {pairs}"),
        ("Horizon", f"{run.days} business days, from the {run.start} variance"),
        ("Volatility cap", f"{run.cap:g} times the window's highest"),
        ("Draws", f"{run.paths:,} paths, seed {run.seed}, a pool of {rows:,} rows"),
        ("Made by", f"xlratesuite {__version__}"),
    ]
