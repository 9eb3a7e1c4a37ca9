"""The copula of two series: the families, their fit by maximum likelihood, and the choice by AIC."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from xlratesuite.arrays import Floats
from xlratesuite.stats.copulas import archimedean, student
from xlratesuite.stats.copulas.kendall import kendall_tau
from xlratesuite.stats.copulas.student import MAX_RHO, MAX_SCORE

FAMILIES = ("independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe")
Inverse = Callable[[Floats, Floats], tuple[Floats, Floats]]

_ROTATIONS = {(1, 1): 0, (-1, 1): 90, (-1, -1): 180, (1, -1): 270}
# A family whose log-likelihood at Kendall's tau is this far below the best is not searched further.
_HOPELESS_MARGIN, _HOPELESS_SHARE = 10.0, 0.25
_PROBES = 0.7 * np.arange(-12, 13)  # over the root of the sample's size, steps of a standard error in tau
_SLACK = 0.05  # of log-likelihood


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


def _fit_gaussian(first: Floats, second: Floats) -> PairCopula:
    squares, cross = float(first @ first + second @ second) / first.size, float(first @ second) / first.size

    def loglik(rho: float) -> float:
        return -first.size / 2 * (math.log1p(-(rho**2)) + (rho**2 * squares - 2 * rho * cross) / (1 - rho**2))

    # The likelihood's slope is zero at the real roots of a cubic: the eigenvalues of its companion matrix.
    companion = np.array([[cross, 1 - squares, cross], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], dtype=float)
    roots = np.clip(np.linalg.eigvals(companion).real, -MAX_RHO, MAX_RHO)
    rho = float(max(roots, key=loglik))
    return PairCopula("gaussian", (rho,), loglik=loglik(rho))


def _may_reach(
    loglik: Callable[[float], float], thetas: Sequence[float], middle: float, needed: float
) -> bool:
    """Whether a concave log-likelihood can reach `needed`. It is `middle` at the middle of the `thetas`.

    Walk uphill until the peak is bracketed: the chord on either side of it then bounds the other side.
    """
    best = len(thetas) // 2
    known = {thetas[best]: middle}
    while 0 < best < len(thetas) - 1:
        low, theta, high = thetas[best - 1 : best + 2]
        if known[theta] + _SLACK >= needed or theta == high:
            break
        at_independence = low == theta
        if at_independence:
            theta = (low + high) / 2
        for one in (low, theta, high):
            if one not in known:
                known[one] = loglik(one)
        if known[high] > known[theta]:
            best += 1
        elif known[low] > known[theta] and not at_independence:
            best -= 1
        else:
            ratio = (high - theta) / (theta - low)
            gain = max((known[theta] - known[low]) * ratio, (known[theta] - known[high]) / ratio)
            return known[theta] + gain + _SLACK >= needed
    return True


def _fit_archimedean(
    first: Floats, second: Floats, tau: float, families: Sequence[str], rivals: Sequence[PairCopula]
) -> list[PairCopula]:
    """With `rivals`, a family that cannot have the lowest AIC is not searched."""
    from scipy.optimize import minimize_scalar

    to_beat = max((fit.loglik for fit in rivals), default=-math.inf)
    u, v = (archimedean.margins(scores) for scores in (first, second))
    rotations = ((1, 1), (-1, -1)) if tau >= 0 else ((-1, 1), (1, -1))
    probes = abs(tau) + _PROBES * (1 - abs(tau)) / math.sqrt(first.size)
    hopefuls = []
    for family in families:
        thetas = archimedean.thetas_for(family, probes)
        for signs in rotations[:1] if family == "frank" else rotations:
            loglik = archimedean.LIKELIHOODS[family](u[signs[0]], v[signs[1]])
            guess = loglik(thetas[len(thetas) // 2])
            if not guess < to_beat - _HOPELESS_MARGIN - _HOPELESS_SHARE * abs(to_beat):
                hopefuls.append((guess, family, signs, loglik, thetas))
    fits: dict[int, PairCopula] = {}
    for place, (guess, family, signs, loglik, thetas) in sorted(
        enumerate(hopefuls), key=lambda one: -one[1][0]
    ):
        if rivals and not _may_reach(
            loglik, thetas, guess, 1 - min(fit.aic for fit in (*rivals, *fits.values())) / 2
        ):
            continue
        span = archimedean.thetas_for(family, abs(tau) + np.array([-0.3, 0.15]))
        span[0] = min(span[0], archimedean.RANGES[family][1] / 4)
        found = minimize_scalar(lambda theta, f=loglik: -f(theta), bounds=span, options={"xatol": 2e-4})
        fits[place] = PairCopula(family, (float(found.x),), signs, -float(found.fun))
    return [fits[place] for place in sorted(fits)]


def fit_families(
    first: Floats,
    second: Floats,
    families: Sequence[str] = FAMILIES,
    *,
    contenders_only: bool = False,
    tau: float | None = None,
) -> list[PairCopula]:
    """Each family's fit to two samples of normal scores, in suitable rotations; lowest AIC first.

    `tau` is their Kendall's tau, where the caller has it.
    """
    first, second = (np.clip(scores, -MAX_SCORE, MAX_SCORE) for scores in (first, second))
    tau = kendall_tau(first, second) if tau is None else tau
    fits = [PairCopula("independent")] if "independent" in families else []
    if "gaussian" in families:
        fits.append(_fit_gaussian(first, second))
    if "student" in families:
        loglik, rho, nu = student.fit(first, second, MAX_RHO * math.sin(math.pi / 2 * tau))
        fits.append(PairCopula("student", (rho, nu), loglik=loglik))
    if others := [family for family in families if family in archimedean.RANGES]:
        fits += _fit_archimedean(first, second, tau, others, fits if contenders_only else ())
    return sorted(fits, key=lambda fit: fit.aic)
