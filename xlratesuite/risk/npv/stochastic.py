"""The value of a book's options under G2++ with a correlated inflation rate.

Payments that are linear in rates or prices need no paths: the model returns both curves exactly. Caps and
floors have a closed form in it. The regulated rate, which rounds, floors and may remember its past, is
simulated. A shock to today's curves leaves the model's factors as they are, so one set of paths serves every
shock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve
from xlratesuite.market.curve_shapes import linear_weights
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.models.g2pp.model import G2Model, G2Params, decay_integral
from xlratesuite.models.g2pp.simulation import NORMALS_PER_STEP, antithetic_normals, paths_from_normals
from xlratesuite.parallel import blocks, stream, thread_map
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.pricing.closed_forms.black import option_price
from xlratesuite.pricing.ladder import Optionlets, optionlets_by_compounding
from xlratesuite.pricing.livret import DELAY, LivretRule, lep_rates, windows
from xlratesuite.risk.npv.revaluation import RegulatedInterest

BLOCK_PATHS = 2048


@dataclass(frozen=True)
class Dynamics:
    """Inflation less its forward rate is an Ornstein-Uhlenbeck process, correlated with the short rate."""

    params: G2Params
    inflation_vol: float = 0.01
    inflation_speed: float = 0.3
    correlation: float = 0.3


@dataclass(frozen=True, eq=False)
class ResetPaths:
    """What the regulated rate's resets read, apart from today's curves. Paths run along the last axis.

    The paths come in antithetic pairs. `weight` is the deflator over its mean, at the reset that follows.
    `overnight` is added to the first of `livret.windows`, and `growth` multiplies the exponential of the
    second. The two means are exact, under the weight.
    """

    weight: Floats
    overnight: Floats
    growth: Floats
    mean_overnight: Floats
    mean_growth: Floats


def _noise(dynamics: Dynamics, times: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The log of the weight, and inflation before its drift. Both are affine in the normals."""
    params, spans = dynamics.params, np.diff(times, prepend=0.0)
    paths = paths_from_normals(G2Model(params, Curve.flat(0.0)), times, normals[:, :NORMALS_PER_STEP])
    variance = params.sigma**2 + params.eta**2 + 2 * params.rho * params.sigma * params.eta
    driver = (
        (params.sigma * paths.w1 + params.eta * paths.w2) / math.sqrt(variance)
        if variance > 1e-16
        else paths.w1
    )
    common = np.diff(driver, axis=0, prepend=0.0) / np.sqrt(spans)[:, None]
    inflation = dynamics.correlation * common + math.sqrt(1 - dynamics.correlation**2) * normals[:, -1]
    inflation *= (
        dynamics.inflation_vol * np.sqrt(decay_integral(2 * dynamics.inflation_speed, spans))[:, None]
    )
    for k in range(1, times.size):
        inflation[k] += math.exp(-dynamics.inflation_speed * spans[k]) * inflation[k - 1]
    return np.log(paths.deflator), inflation


def log_levels(dynamics: Dynamics, times: Floats, paths: int, seed: int) -> tuple[Floats, Floats, int]:
    """The logs of the weight and of prices over their forward level, times x columns; and a count n.

    Columns up to n answer to each unit normal in turn, and column n to none, which gives every mean and
    covariance exactly. The paths follow. Prices drift so that every linked bond is worth its market price.
    """
    shape, spans = (times.size, NORMALS_PER_STEP + 1), np.diff(times, prepend=0.0)[:, None]
    count = math.prod(shape)

    def block(part: slice) -> tuple[Floats, Floats]:
        return _noise(
            dynamics, times, antithetic_normals(stream(seed, part.start), (*shape, part.stop - part.start))
        )

    units = _noise(dynamics, times, np.eye(count, count + 1).reshape(*shape, -1))
    drawn = thread_map(block, blocks(paths + paths % 2, BLOCK_PATHS))
    logs, noise = (np.hstack(parts) for parts in zip(units, *drawn, strict=True))
    prices = np.cumsum(noise * spans, axis=0)
    on_logs, on_prices = logs[:, :count] - logs[:, count, None], prices[:, :count]
    return logs, prices - (on_prices * (on_prices / 2 + on_logs)).sum(axis=1, keepdims=True), count


def simulate_rates(dynamics: Dynamics, times: Floats, paths: int, seed: int) -> ResetPaths:
    """For the resets at `times` but the last. Paths step to each reset and to the end of its window."""
    steps = np.union1d(times, times[times > DELAY + SAME_TIME] - DELAY)
    logs, prices, count = log_levels(dynamics, steps, paths, seed)

    def on_steps(at: Floats) -> Floats:
        return linear_weights(np.append(0.0, steps), at)[1:].T

    reading = windows(times[:-1], on_steps, on_steps)
    weight, overnight, yearly = (
        logs[np.searchsorted(steps, times[1:])],
        -reading[0] @ logs,
        reading[1] @ prices,
    )
    on_weight, on_overnight, on_yearly = (
        one[..., :count] - one[..., count, None] for one in (weight, overnight, yearly)
    )
    return ResetPaths(
        np.exp(weight[:, count + 1 :]),
        overnight[:, count + 1 :],
        np.exp(yearly[..., count + 1 :]),
        overnight[:, count] + (on_overnight * on_weight).sum(axis=-1),
        np.exp(yearly[..., count] + (on_yearly * (on_yearly / 2 + on_weight)).sum(axis=-1)),
    )


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float = 0.0  # the standard error
    plain_error: float = 0.0  # what it would be with independent paths and no control


def _controlled(samples: Floats, controls: Floats) -> Estimate:
    """The mean of antithetic samples, less what controls of mean zero (one a row) explain."""
    pairs, known = (samples[0::2] + samples[1::2]) / 2, (controls[:, 0::2] + controls[:, 1::2]).T / 2
    spread = known.std(axis=0)
    moving = spread > 1e-10 * np.abs(samples).max()
    design = np.column_stack((np.ones(pairs.size), known[:, moving] / spread[moving]))
    fit = np.linalg.lstsq(design, pairs, rcond=1e-10)[0]
    error = (pairs - design @ fit).std(ddof=design.shape[1]) / math.sqrt(pairs.size)
    return Estimate(float(fit[0]), float(error), float(samples.std() / math.sqrt(samples.size)))


def regulated_estimate(
    book: CurrencyBook,
    regulated: RegulatedInterest,
    paths: ResetPaths,
    case: Case,
    without: LivretRule | None = None,
) -> Estimate:
    """The value of the interest that the formula is to set; or how much more it is than under `without`."""
    times, formula = regulated.times[:-1], book.formula
    short, yearly = book.windows(case, times)
    forward = np.exp(yearly) / len(yearly)
    overnight, inflation = (
        short[:, None] + paths.overnight,
        np.einsum("lr,lrp->rp", forward, paths.growth) - 1,
    )
    on_livret, on_lep = regulated.weights * case.curve.discount(regulated.times[1:])
    weight, both = paths.weight, on_livret + on_lep
    # A loan's coupon is discounted from its own date to the next reset at the forward rate.
    loans = [(coupons, coupons.values(case.curve)) for coupons in regulated.loans]
    for coupons, worth in loans:
        both = both + np.bincount(coupons.reset, worth * (coupons.sign == 0), times.size)

    def interest(rule: LivretRule) -> Floats:
        livret = rule.rates(times, overnight, inflation)
        value = on_livret @ (weight * livret)
        for coupons, worth in loans:
            value += worth @ (weight[coupons.reset] * coupons.payoffs(livret))
        return value + on_lep @ (weight * lep_rates(livret, inflation)) if on_lep.any() else value

    means = short + paths.mean_overnight, (forward * paths.mean_growth).sum(axis=0) - 1
    controls = [
        both @ (weight * path) - both @ mean for path, mean in zip((overnight, inflation), means, strict=True)
    ]
    controls.append(0.01 * (both @ weight - both.sum()))
    samples = interest(formula) - (0.0 if without is None else interest(without))
    return _controlled(samples, np.array(controls))


def floor_estimate(book: CurrencyBook, regulated: RegulatedInterest, paths: ResetPaths) -> Estimate:
    """What the floor adds to the book's value: negative, on a liability."""
    return regulated_estimate(book, regulated, paths, Case(book.curve), replace(book.formula, floor=None))


def _option_values(
    options: Optionlets, overnight: bool, params: G2Params, curves: Sequence[Curve]
) -> list[float]:
    deviation = G2Options(params).caplet_deviations(options.start, options.end, overnight)
    dates, place = np.unique(np.append(options.start, options.end), return_inverse=True)

    def value(curve: Curve) -> float:
        at_start, at_end = np.split(curve.discount(dates)[place], 2)
        prices = option_price(at_start, options.gross * at_end, deviation, options.sign, "black")
        if options.lagged:
            prices = prices * curve.discount(options.pay) / at_end
        return float((options.amount * prices).sum())

    return thread_map(value, curves)


def option_values(book: CurrencyBook, params: G2Params, curves: Sequence[Curve]) -> Floats:
    """On each curve, the caplets and floorlets as Black options on zero-coupon bonds: exact under G2++."""
    values = np.zeros(len(curves))
    for part, overnight in optionlets_by_compounding(book):
        values += _option_values(part, overnight, params, curves)
    return values
