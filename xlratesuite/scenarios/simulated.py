"""From a calibrated model to a shock set."""

from dataclasses import dataclass

import numpy as np

from xlratesuite import __version__
from xlratesuite.arrays import Floats
from xlratesuite.cache import remember
from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_SHOCK_VALUES
from xlratesuite.market.history import History
from xlratesuite.models.shocks.calibration import Run, Setup, ShockModel, calibrate, model_tenors, prepare
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.scenarios.moves import WARNINGS_FACT, CurveMoves
from xlratesuite.stats.copulas.pool import FEWEST_ROWS, draw_scores, innovation_pool, pool_rows
from xlratesuite.stats.garch.simulation import dynamics, simulate

_OFTEN_CAPPED = 0.01


@dataclass(frozen=True, eq=False)
class Simulation:
    """`capped` is, by series, the share of paths that met the cap. `scores` are some of the vine's draws."""

    model: ShockModel
    shocks: CurveMoves
    capped: Floats
    scores: Floats


def require_size(paths: int, series: int, tenors: int) -> None:
    most = MAX_SHOCK_VALUES // (series + 2 * tenors)
    if paths > most:
        raise InputError(
            f"{paths:,} paths of these curves would not fit in memory. Ask for at most {most:,}."
        )


def planned_tenors(nominal: History, inflation: History, setup: Setup, paths: int) -> Floats:
    """The tenors that the shocks will have. Before any fit, it refuses what cannot be modelled or held."""
    panel = prepare(nominal, inflation, setup)
    tenors = model_tenors(panel, setup)
    require_size(paths, len(panel.curves), tenors.size)
    return tenors


def simulate_shocks(model: ShockModel, run: Run) -> Simulation:
    require_size(run.paths, len(model.series), model.tenors.size)
    scores = draw_scores(model.vine, run.pool or pool_rows(run.paths), run.seed)
    pool = innovation_pool(scores, [one.fit.law for one in model.series])
    moves, capped = simulate(dynamics(model.series, run.days, run.start, run.cap), pool, run.paths, run.seed)
    warnings = list(model.warnings)
    if often := [
        f"{name} ({share:.1%})"
        for name, share in zip(model.names, capped, strict=True)
        if share > _OFTEN_CAPPED
    ]:
        warnings.append(f"The cap on volatility holds back this share of paths: {', '.join(often)}.")
    nominal, inflation = curve_shocks(model, moves)
    shocks = CurveMoves(model.tenors, nominal, inflation, _facts(model, run, len(pool), warnings))
    return Simulation(model, shocks, capped, scores[:, :FEWEST_ROWS].T.astype(np.float64))


def remembered_simulation(
    nominal: History, inflation: History, setup: Setup, run: Run, progress: Progress = no_progress
) -> Simulation:
    """Calibrate and simulate. A new seed or horizon keeps the calibration, and new gaps keep both."""
    key = (nominal, inflation, setup)

    def calibrated() -> ShockModel:
        return calibrate(nominal, inflation, setup, lambda step, done: progress(step, 0.6 * done))

    def simulated() -> Simulation:
        model = remember(("shock model", key), calibrated)
        progress(f"Simulating {run.paths:,} paths", 0.6)
        return simulate_shocks(model, run)

    return remember(("shock simulation", key, run), simulated)


def curve_shocks(model: ShockModel, moves: Floats) -> tuple[Floats, Floats]:
    """The nominal and inflation shocks that the series' moves (paths x series) stand for."""
    nominal, inflation = model.factors["nominal"].to_curve, model.factors["inflation"].to_curve
    return moves[:, : len(nominal)] @ nominal, moves[:, len(nominal) :] @ inflation


def _facts(model: ShockModel, run: Run, rows: int, warnings: list[str]) -> tuple[tuple[str, str], ...]:
    dates, pairs = (
        model.panel.dates,
        ", ".join(f"{count} {family}" for family, count in model.vine.family_counts),
    )
    return (
        ("Method", model.setup.reduction.method),
        ("Window", f"{dates[0]} to {dates[-1]}, {dates.size:,} dates"),
        ("Nominal series", model.factors["nominal"].description),
        ("Inflation series", model.factors["inflation"].description),
        ("Dependence", f"{model.setup.shape.upper()}-vine of {model.vine.size} series; pairs: {pairs}"),
        ("Horizon", f"{run.days} business days, from the {run.start} variance"),
        ("Volatility cap", f"{run.cap:g} times the window's highest"),
        ("Draws", f"{run.paths:,} paths, seed {run.seed}, a pool of {rows:,} rows"),
        ("Made by", f"xlratesuite {__version__}"),
        (WARNINGS_FACT, "\n".join(warnings)),
    )
