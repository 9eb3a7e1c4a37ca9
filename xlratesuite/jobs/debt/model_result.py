"""The fit of the debt's rate model to a history, as its formulas and its sheets both show it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.debt.model import JUMP_METHODS
from xlratesuite.models.ns_jumps.calibration import FactorCalibration
from xlratesuite.models.ns_jumps.jump_fits import JumpMethod
from xlratesuite.models.ns_jumps.jumps import NormalJumps, ParetoJumps


class JumpFitRow(NamedTuple):
    """One law of jumps on the history. The fields are DEBT_JUMPS's header. A term that it lacks is NaN."""

    jumps: str
    brownian_volatility: float = math.nan
    frequency: float = math.nan
    deviation: float = math.nan
    threshold: float = math.nan
    up_frequency: float = math.nan
    up_index: float = math.nan
    down_frequency: float = math.nan
    down_index: float = math.nan
    status: str = "ok"


class ComponentRow(NamedTuple):
    """One principal component of the weekly changes. The fields are the header of DEBT_PCA."""

    component: int
    eigenvalue: float
    share: float
    cumulative: float


@dataclass(frozen=True, eq=False)
class RateModelResult:
    calibration: FactorCalibration

    @property
    def weeks(self) -> int:
        return len(self.calibration.weekly.changes)

    @property
    def weeks_with_a_jump(self) -> int:
        return int(self.calibration.moves.is_jump.sum())

    @cached_property
    def components(self) -> list[ComponentRow]:
        pca = self.calibration.weekly.components()
        columns = zip(pca.variances, pca.shares, np.cumsum(pca.shares), strict=True)
        return [ComponentRow(number, *values) for number, values in enumerate(columns, 1)]

    @property
    def three_components_share(self) -> float:
        return self.components[:3][-1].cumulative

    @property
    def jump_fits(self) -> list[JumpFitRow]:
        return [self._jump_fit(method) for method in JUMP_METHODS]

    def _jump_fit(self, method: JumpMethod) -> JumpFitRow:
        try:
            fit = self.calibration.jump_fit(method)
        except InputError as error:
            return JumpFitRow(method, status=f"not fitted: {error}")
        jumps = fit.jumps
        if isinstance(jumps, NormalJumps):
            return JumpFitRow(method, fit.volatility, jumps.frequency, deviation=jumps.deviation)
        if isinstance(jumps, ParetoJumps):
            return JumpFitRow(
                method,
                fit.volatility,
                jumps.frequency,
                threshold=jumps.threshold,
                up_frequency=jumps.up_frequency,
                up_index=jumps.up_index,
                down_frequency=jumps.down_frequency,
                down_index=jumps.down_index,
            )
        return JumpFitRow(method, fit.volatility, frequency=0.0)
