"""The copula of two series: the families, their fit by maximum likelihood, and the choice by AIC."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import kernel
from xlratesuite.stats.copulas import archimedean, student
from xlratesuite.stats.copulas.student import MAX_RHO, MAX_SCORE

FAMILIES = ("independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe")
Inverse = Callable[[Floats, Floats], tuple[Floats, Floats]]

_ROTATIONS = {(1, 1): 0, (-1, 1): 90, (-1, -1): 180, (1, -1): 270}
# A family whose log-likelihood at Kendall's tau is this far below the best is not searched further.
_HOPELESS_MARGIN, _HOPELESS_SHARE = 10.0, 0.25


@dataclass(frozen=True)
class PairCopula:
    """`parameters` are rho, rho and nu, or theta. A sign of -1 turns that variable over, which rotates."""

    family: str
    parameters: tuple[float, ...] = ()
    signs: tuple[int, int] = (1, 1)
    loglik: float = 0.0

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.loglik

    @property
    def rotation(self) -> int:
        """In degrees. Frank's copula has none: its parameter is negative instead."""
        return 0 if self.family == "frank" else _ROTATIONS[self.signs]

    @property
    def signed_parameters(self) -> tuple[float, ...]:
        return (self.parameters[0] * math.prod(self.signs),) if self.family == "frank" else self.parameters

    @property
    def tau(self) -> float:
        return float(self.as_bicop().tau)

    def as_bicop(self) -> Any:
        """The same copula in pyvinecopulib."""
        return archimedean.bicop(self.family, self.signed_parameters, self.rotation)

    def swapped(self) -> "PairCopula":
        """The copula of the same variables in the other order."""
        return replace(self, signs=(self.signs[1], self.signs[0]))

    def conditionals(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """The normal score of each variable given the other."""
        if self.family in archimedean.RANGES:
            a, b = self.signs
            x, y = archimedean.conditionals(a * first, b * second, self.family, self.parameters[0])
            x, y = a * x, b * y
        elif self.family == "student":
            x, y = student.conditionals(first, second, *self.parameters)
        else:
            rho = self.parameters[0] if self.parameters else 0.0
            x, y = (
                (first - rho * second) / math.sqrt(1 - rho**2),
                (second - rho * first) / math.sqrt(1 - rho**2),
            )
        return np.clip(x, -MAX_SCORE, MAX_SCORE), np.clip(y, -MAX_SCORE, MAX_SCORE)

    def inverse(self) -> Inverse:
        """From the first score given the second, and the second: the first, and the second given it."""
        if self.family == "independent":
            return lambda conditional, second: (conditional, second)
        if self.family == "student":
            return lambda conditional, second: student.invert(conditional, second, *self.parameters)
        if self.family == "gaussian":
            rho, rest = self.parameters[0], math.sqrt(1 - self.parameters[0] ** 2)
            return lambda conditional, second: (
                rho * second + rest * conditional,
                rest * second - rho * conditional,
            )
        table = archimedean.inverse_table(self.family, self.parameters[0])
        turned = np.ascontiguousarray(table[:: self.signs[0], :: self.signs[1]] * self.signs)
        return lambda conditional, second: archimedean.invert(conditional, second, turned)


def normal_scores(sample: Floats) -> Floats:
    """Each column's ranks as standard normal values; tied values share their mean rank."""
    from scipy.stats import rankdata

    return ndtri(rankdata(sample, axis=0) / (len(sample) + 1))


@kernel
def _discordant(ranks: Ints) -> int:
    """The pairs that are out of order, counted with a binary indexed tree."""
    seen, count = np.zeros(ranks.size + 1, dtype=np.int32), 0
    for index in range(ranks.size):
        count += index
        node = ranks[index] + 1
        while node > 0:
            count -= seen[node]
            node -= node & -node
        node = ranks[index] + 1
        while node <= ranks.size:
            seen[node] += 1
            node += node & -node
    return count


def kendall_tau(first: Floats, second: Floats) -> float:
    """Kendall's tau-b. Samples with no ties, which are nearly all those of a vine, take a quicker way."""
    by_first, by_second = np.argsort(first), np.argsort(second)
    if not (np.diff(first[by_first]).all() and np.diff(second[by_second]).all()):
        from scipy.stats import kendalltau

        return float(np.nan_to_num(kendalltau(first, second, method="asymptotic").statistic))
    ranks = np.empty(first.size, dtype=np.int64)
    ranks[by_second] = np.arange(first.size)
    return 1 - 4 * _discordant(ranks[by_first]) / (first.size * (first.size - 1))


def _fit_gaussian(first: Floats, second: Floats) -> PairCopula:
    squares, cross = float(first @ first + second @ second) / first.size, float(first @ second) / first.size

    def loglik(rho: float) -> float:
        return -first.size / 2 * (math.log1p(-(rho**2)) + (rho**2 * squares - 2 * rho * cross) / (1 - rho**2))

    # The likelihood's slope is zero at the real roots of a cubic.
    roots = np.clip(np.roots([1.0, -cross, squares - 1, -cross]).real, -MAX_RHO, MAX_RHO)
    rho = float(max(roots, key=loglik))
    return PairCopula("gaussian", (rho,), loglik=loglik(rho))


def _fit_archimedean(
    first: Floats, second: Floats, tau: float, families: Sequence[str], to_beat: float
) -> list[PairCopula]:
    from scipy.optimize import minimize_scalar

    u, v = ({1: ndtr(scores), -1: ndtr(-scores)} for scores in (first, second))
    rotations = ((1, 1), (-1, -1)) if tau >= 0 else ((-1, 1), (1, -1))
    fits = []
    for family in families:
        for signs in rotations[:1] if family == "frank" else rotations:
            loglik = archimedean.LIKELIHOODS[family](u[signs[0]], v[signs[1]])
            guess = loglik(archimedean.theta_for(family, abs(tau)))
            if guess < to_beat - _HOPELESS_MARGIN - _HOPELESS_SHARE * abs(to_beat):
                continue
            span = [archimedean.theta_for(family, abs(tau) + side) for side in (-0.3, 0.15)]
            span[0] = min(span[0], archimedean.RANGES[family][1] / 4)
            found = minimize_scalar(lambda theta, f=loglik: -f(theta), bounds=span, options={"xatol": 2e-4})
            fits.append(PairCopula(family, (float(found.x),), signs, -float(found.fun)))
    return fits


def fit_families(
    first: Floats, second: Floats, families: Sequence[str] = FAMILIES, *, contenders_only: bool = False
) -> list[PairCopula]:
    """Each family's fit to two samples of normal scores, in suitable rotations; lowest AIC first."""
    first, second = (np.clip(scores, -MAX_SCORE, MAX_SCORE) for scores in (first, second))
    tau = kendall_tau(first, second)
    fits = [PairCopula("independent")] if "independent" in families else []
    if "gaussian" in families:
        fits.append(_fit_gaussian(first, second))
    if "student" in families:
        loglik, rho, nu = student.fit(first, second, MAX_RHO * math.sin(math.pi / 2 * tau))
        fits.append(PairCopula("student", (rho, nu), loglik=loglik))
    to_beat = max(fit.loglik for fit in fits) if fits and contenders_only else -math.inf
    if others := [family for family in families if family in archimedean.RANGES]:
        fits += _fit_archimedean(first, second, tau, others, to_beat)
    return sorted(fits, key=lambda fit: fit.aic)
