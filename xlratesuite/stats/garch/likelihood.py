"""The ARMA-GARCH log-likelihood and its exact gradient: one pass forward in time, and one back.

What has no memory runs in loops of its own, which the compiler vectorises. The order of every sum is part of
the released digits: a search carries a change in the last one up to the eighth.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import kernel

_FACTORS_PER_LOG = 8  # a logarithm costs more than the rest of a step, so factors are multiplied first
_ONE = np.uint64(1)  # an unsigned index spares each access a test of its sign


@kernel
def arma_residuals(centred: Floats, before: float, ar: Floats, ma: Floats) -> Floats:
    """`before` stands for the centred series before its start, where the residuals are zero."""
    residuals = centred.copy()
    for lag in range(ar.size):
        for t in range(lag + 1):
            residuals[t] -= ar[lag] * before
        later, weight = residuals[lag + 1 :], ar[lag]
        for t in range(later.size):
            later[t] -= weight * centred[t]
    if ma.size:
        _recurse(residuals, 0.0, -ma)
    return residuals


@kernel
def _recurse(values: Floats, before: float, weights: Floats) -> None:
    """Add to each value, in turn, its weighted predecessors. The usual one or two stay in registers."""
    if weights.size == 1:
        first, last = weights[0], before
        for t in range(values.size):
            values[t] = last = values[t] + first * last
    elif weights.size == 2:
        first, second, last, older = weights[0], weights[1], before, before
        for t in range(values.size):
            last, older = values[t] + first * last + second * older, last
            values[t] = last
    else:
        for t in range(values.size):
            for lag in range(weights.size):
                values[t] += weights[lag] * (values[t - 1 - lag] if t > lag else before)


@kernel
def _recurse_back(values: Floats, weights: Floats) -> None:
    """The adjoint of `_recurse`: each value gains its weighted successors, the furthest first."""
    count = np.uint64(values.size)
    if weights.size == 1:
        first, last = weights[0], 0.0
        for back in range(count):
            t = count - back - _ONE
            values[t] = last = values[t] + last * first
    elif weights.size == 2:
        first, second, last, older = weights[0], weights[1], 0.0, 0.0
        for back in range(count):
            t = count - back - _ONE
            last, older = values[t] + older * second + last * first, last
            values[t] = last
    else:
        for day in range(values.size - 1, 0, -1):
            for lag in range(min(weights.size, day)):
                values[day - 1 - lag] += values[day] * weights[lag]


@kernel
def garch_variances(residuals: Floats, before: float, omega: float, alpha: Floats, beta: Floats) -> Floats:
    """`before` stands for both the squared residuals and the variances before the start."""
    variances = np.full(residuals.size, omega)
    for lag in range(alpha.size):
        for t in range(lag + 1):
            variances[t] += alpha[lag] * before
        later, weight = variances[lag + 1 :], alpha[lag]
        for t in range(later.size):
            later[t] += weight * residuals[t] ** 2
    if beta.size:
        _recurse(variances, before, beta)
    return variances


@kernel
def _sum_of_logs(values: Floats) -> float:
    total, whole, logged, log = 0.0, values.size // _FACTORS_PER_LOG, 1.0, 0.0
    for group in range(whole):
        product = 1.0
        for factor in range(_FACTORS_PER_LOG):
            product *= values[group * _FACTORS_PER_LOG + factor]
        if product != logged:  # under a constant variance, one logarithm serves
            logged, log = product, math.log(product)
        total += log
    product = 1.0
    for t in range(whole * _FACTORS_PER_LOG, values.size):
        product *= values[t]
    return total + math.log(product)


@kernel
def normal_density(residuals: Floats, variances: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood, and its slopes in each residual and each variance."""
    by_residual, by_variance, squares = (
        np.empty(residuals.size),
        np.empty(residuals.size),
        np.empty(residuals.size),
    )
    for t in range(residuals.size):
        precision = 1 / variances[t]
        squares[t] = square = residuals[t] ** 2 * precision
        by_residual[t], by_variance[t] = -residuals[t] * precision, (square - 1) * precision / 2
    total = residuals.size * math.log(2 * math.pi) + _sum_of_logs(variances)
    for t in range(squares.size):
        total += squares[t]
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
    scores, sizes, slopes = np.empty(count), np.empty(count), np.empty(count)
    left, right, narrowing = 1 / (1 - skew), 1 / (1 + skew), 1 / (nu - 2)
    for t in range(count):
        inverse = 1 / math.sqrt(variances[t])
        scores[t] = z = residuals[t] * inverse
        squeeze = left if b * z + a < 0 else right
        s = (b * z + a) * squeeze
        kernels[t], sizes[t] = 1 + s * s * narrowing, abs(s)
        slopes[t] = slope = -(nu + 1) * s / (nu - 2 + s * s) * squeeze
        by_residual[t], by_variance[t] = slope * b * inverse, -(1 + slope * b * z) * inverse * inverse / 2
    by_a, by_b, by_skew, pull = 0.0, count / b, 0.0, 0.0
    for t in range(count):
        by_a += slopes[t]
        by_b += slopes[t] * scores[t]
        by_skew -= slopes[t] * sizes[t]
        pull -= slopes[t] * (b * scores[t] + a)
    logs = _sum_of_logs(kernels)
    total = count * (math.log(b) + log_c) - (nu + 1) / 2 * logs - _sum_of_logs(variances) / 2
    log_c_by_nu = (digamma_step - narrowing) / 2
    by_a -= by_b * a / b
    by_nu = count * log_c_by_nu + (pull * narrowing - logs) / 2
    by_nu += by_a * a * (log_c_by_nu + narrowing - 1 / (nu - 1))
    return total, by_residual, by_variance, by_nu, by_skew + by_a * a_per_skew + by_b * 3 * skew / b


@kernel
def _lagged_sums(weights: Floats, values: Floats, before: float, sums: Floats) -> float:
    """Into `sums`, for lags from 1, the sum of each weight times the value that lag earlier.

    It returns the sum of the weights. Sums run from the last day back, two lags at a time.
    """
    count, total = weights.size, 0.0
    padded = np.full(count + sums.size + 2, before)
    for t in range(count):
        padded[sums.size + 2 + t] = values[t]
    for lag in range(0, max(sums.size, 1), 2):
        near, far = padded[sums.size + 1 - lag :], padded[sums.size - lag :]
        total = first = second = 0.0
        for back in range(np.uint64(count)):
            day = np.uint64(count) - back - _ONE
            total += weights[day]
            first += weights[day] * near[day]
            second += weights[day] * far[day]
        if lag < sums.size:
            sums[lag] = first
        if lag + 1 < sums.size:
            sums[lag + 1] = second
    return total


@kernel
def _into_residuals(
    residuals: Floats, alpha: Floats, beta: Floats, by_residual: Floats, by_variance: Floats
) -> float:
    """Add to `by_residual` each residual's effect through later variances; return the slope in `before`."""
    for lag in range(alpha.size - 1, -1, -1):
        later, weight = by_variance[lag + 1 :], alpha[lag]
        for t in range(later.size):
            by_residual[t] += 2 * later[t] * weight * residuals[t]
    by_before = 0.0
    for t in range(max(alpha.size, beta.size) - 1, -1, -1):
        for weight in alpha[t:]:
            by_before += by_variance[t] * weight
        for weight in beta[t:]:
            by_before += by_variance[t] * weight
    return by_before


@kernel
def _mean_slope(level: bool, ar: Floats, by_residual: Floats) -> float:
    slope = 0.0
    for t in range(by_residual.size - 1, -1, -1):
        slope -= by_residual[t]
        for lag in range(ar.size if level else min(ar.size, t)):
            slope += by_residual[t] * ar[lag]
    return slope


@kernel
def loglik_and_slopes(
    data: Floats,
    point: Floats,
    lags: tuple[int, int, int, int],
    form: tuple[bool, bool, bool, bool],
    before: float,
    digamma_step: float,
) -> tuple[float, Floats]:
    """The log-likelihood, and its slope in each entry of the point.

    The point is the mean, the ar, the ma, omega, the alphas, the betas, nu and the skew; `lags` count each
    kind. `form` says whether the law is normal, the mean is free, the series is a level (which stood at its
    first value before the start), and `before` is the mean squared residual.
    """
    normal, constant, level, before_moves = form
    ma_at = 1 + lags[0]
    omega_at = ma_at + lags[1]
    beta_at = omega_at + 1 + lags[2]
    ar, ma, alpha, beta = (
        point[1:ma_at],
        point[ma_at:omega_at],
        point[omega_at + 1 : beta_at],
        point[beta_at:-2],
    )
    centred, slopes = data - point[0], np.zeros(point.size)
    start = centred[0] if level else 0.0
    residuals = arma_residuals(centred, start, ar, ma) if omega_at > 1 else centred
    variances = garch_variances(residuals, before, point[omega_at], alpha, beta)
    if normal:
        total, by_residual, by_variance = normal_density(residuals, variances)
    else:
        total, by_residual, by_variance, slopes[-2], slopes[-1] = skewed_density(
            residuals, variances, point[-2], point[-1], digamma_step
        )
    if beta.size:
        _recurse_back(by_variance, beta)
        _lagged_sums(by_variance, variances, before, slopes[beta_at:-2])
    slopes[omega_at] = _lagged_sums(by_variance, residuals**2, before, slopes[omega_at + 1 : beta_at])
    if constant or omega_at > 1:
        by_before = _into_residuals(residuals, alpha, beta, by_residual, by_variance)
        if before_moves:
            for t in range(residuals.size):
                by_residual[t] += 2 * by_before / residuals.size * residuals[t]
        if ma.size:
            _recurse_back(by_residual, -ma)
            _lagged_sums(by_residual, residuals, 0.0, slopes[ma_at:omega_at])
        if ar.size:
            _lagged_sums(by_residual, centred, start, slopes[1:ma_at])
        for place in range(1, omega_at):
            slopes[place] *= -1
        if constant:
            slopes[0] = _mean_slope(level, ar, by_residual)
    return total, slopes
