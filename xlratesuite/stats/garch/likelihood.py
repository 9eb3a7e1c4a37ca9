"""The ARMA-GARCH log-likelihood and its exact gradient: one pass forward in time, and one back."""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import kernel

_FACTORS_PER_LOG = 8  # a logarithm costs more than the rest of a step, so factors are multiplied first


@kernel
def arma_residuals(centred: Floats, before: float, ar: Floats, ma: Floats) -> Floats:
    """`before` stands for the centred series before its start, where the residuals are zero."""
    residuals = np.empty(centred.size)
    for t in range(centred.size):
        residual = centred[t]
        for lag in range(ar.size):
            residual -= ar[lag] * (centred[t - 1 - lag] if t > lag else before)
        for lag in range(min(ma.size, t)):
            residual -= ma[lag] * residuals[t - 1 - lag]
        residuals[t] = residual
    return residuals


@kernel
def garch_variances(residuals: Floats, before: float, omega: float, alpha: Floats, beta: Floats) -> Floats:
    """`before` stands for both the squared residuals and the variances before the start."""
    variances = np.empty(residuals.size)
    for t in range(residuals.size):
        variance = omega
        for lag in range(alpha.size):
            variance += alpha[lag] * (residuals[t - 1 - lag] ** 2 if t > lag else before)
        for lag in range(beta.size):
            variance += beta[lag] * (variances[t - 1 - lag] if t > lag else before)
        variances[t] = variance
    return variances


@kernel
def _sum_of_logs(values: Floats) -> float:
    total, product = 0.0, 1.0
    for t in range(values.size):
        product *= values[t]
        if t % _FACTORS_PER_LOG == _FACTORS_PER_LOG - 1:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@kernel
def normal_density(residuals: Floats, variances: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood, and its slopes in each residual and each variance."""
    by_residual, by_variance = np.empty(residuals.size), np.empty(residuals.size)
    total = residuals.size * math.log(2 * math.pi) + _sum_of_logs(variances)
    for t in range(residuals.size):
        precision = 1 / variances[t]
        square = residuals[t] ** 2 * precision
        total += square
        by_residual[t], by_variance[t] = -residuals[t] * precision, (square - 1) * precision / 2
    return -total / 2, by_residual, by_variance


@kernel
def skewed_density(
    residuals: Floats, variances: Floats, nu: float, skew: float, digamma_step: float
) -> tuple[float, Floats, Floats, float, float]:
    """As `normal_density` for Hansen's law, with its a, b and c; then the slopes in nu and in the skew.

    `digamma_step` is digamma((nu + 1) / 2) - digamma(nu / 2).
    """
    count = residuals.size
    log_c = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    a_per_skew = 4 * math.exp(log_c) * (nu - 2) / (nu - 1)
    a = a_per_skew * skew
    b = math.sqrt(1 + 3 * skew**2 - a**2)
    by_residual, by_variance, kernels = np.empty(count), np.empty(count), np.empty(count)
    by_a, by_b, by_skew, pull = 0.0, count / b, 0.0, 0.0
    left, right, narrowing = 1 / (1 - skew), 1 / (1 + skew), 1 / (nu - 2)
    for t in range(count):
        inverse = 1 / math.sqrt(variances[t])
        z = residuals[t] * inverse
        squeeze = left if b * z + a < 0 else right
        s = (b * z + a) * squeeze
        kernels[t] = 1 + s * s * narrowing
        slope = -(nu + 1) * s / (nu - 2 + s * s) * squeeze
        by_residual[t], by_variance[t] = slope * b * inverse, -(1 + slope * b * z) * inverse * inverse / 2
        by_a += slope
        by_b += slope * z
        by_skew -= slope * abs(s)
        pull -= slope * (b * z + a)
    logs = _sum_of_logs(kernels)
    total = count * (math.log(b) + log_c) - (nu + 1) / 2 * logs - _sum_of_logs(variances) / 2
    log_c_by_nu = (digamma_step - narrowing) / 2
    by_a -= by_b * a / b
    by_nu = count * log_c_by_nu + (pull * narrowing - logs) / 2
    by_nu += by_a * a * (log_c_by_nu + narrowing - 1 / (nu - 1))
    return total, by_residual, by_variance, by_nu, by_skew + by_a * a_per_skew + by_b * 3 * skew / b


@kernel
def garch_slopes(
    residuals: Floats,
    variances: Floats,
    before: float,
    alpha: Floats,
    beta: Floats,
    by_residual: Floats,
    by_variance: Floats,
) -> tuple[Floats, float]:
    """The slopes in omega, alpha and beta, then in `before`. The `by_` arrays gain indirect effects."""
    slopes, by_before = np.zeros(1 + alpha.size + beta.size), 0.0
    for t in range(residuals.size - 1, -1, -1):
        weight = by_variance[t]
        slopes[0] += weight
        for lag in range(alpha.size):
            if t > lag:
                slopes[1 + lag] += weight * residuals[t - 1 - lag] ** 2
                by_residual[t - 1 - lag] += 2 * weight * alpha[lag] * residuals[t - 1 - lag]
            else:
                slopes[1 + lag] += weight * before
                by_before += weight * alpha[lag]
        for lag in range(beta.size):
            if t > lag:
                slopes[1 + alpha.size + lag] += weight * variances[t - 1 - lag]
                by_variance[t - 1 - lag] += weight * beta[lag]
            else:
                slopes[1 + alpha.size + lag] += weight * before
                by_before += weight * beta[lag]
    return slopes, by_before


@kernel
def arma_slopes(
    centred: Floats, level: bool, ar: Floats, ma: Floats, residuals: Floats, by_residual: Floats
) -> Floats:
    """The slopes in the mean, ar and ma. A `level` stood at its first value before the start."""
    slopes = np.zeros(1 + ar.size + ma.size)
    for t in range(centred.size - 1, -1, -1):
        weight = by_residual[t]
        slopes[0] -= weight
        for lag in range(ar.size):
            if t > lag or level:
                slopes[0] += weight * ar[lag]
                slopes[1 + lag] -= weight * centred[max(t - 1 - lag, 0)]
        for lag in range(min(ma.size, t)):
            slopes[1 + ar.size + lag] -= weight * residuals[t - 1 - lag]
            by_residual[t - 1 - lag] -= weight * ma[lag]
    return slopes
