"""The six methods. Each turns a curve's history into series to model, and their moves into shocks."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve_shapes import Interpolation, Shapes, curve_shapes
from xlratesuite.market.history import History
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.stats.pca import pca

Method = Literal["parallel", "legacy", "semi_naive", "naive", "parameters", "pca"]
METHODS: tuple[Method, ...] = get_args(Method)
ONE_TENOR_METHODS: tuple[Method, ...] = ("parallel", "legacy")

_NOISE = 1e-12  # a share of variance that only rounding gives


@dataclass(frozen=True)
class Reduction:
    """`tenor` serves the methods with one series a curve, and `components` the PCA."""

    method: Method = "semi_naive"
    tenor: float = 10.0
    interpolation: Interpolation = "nss"
    degree: int = 3
    components: int = 3


@dataclass(frozen=True, eq=False)
class Factors:
    """`levels` is dates x factors. Their moves times `to_curve` (factors x tenors) are the curve's shocks.

    `explained` is the share of the variance of the quoted daily changes that the factors give back.
    """

    names: tuple[str, ...]
    levels: Floats
    to_curve: Floats
    description: str
    explained: float = 1.0


def one_tenor(kind: str, history: History, tenor: float) -> History:
    """The series at that maturity, or the history's only series if it names no maturity."""
    if len(history.names) == 1 and np.isnan(history.tenors[0]):
        return History(history.dates, history.names, history.values, np.array([tenor]))
    matches = np.flatnonzero(np.abs(history.tenors - tenor) < SAME_TIME)
    if matches.size != 1:
        raise InputError(
            f"The {kind} history needs one {tenor_label(tenor)} series, and has {matches.size}. "
            f"Set the tenor to one of its series: {', '.join(history.names)}."
        )
    return history.select(matches.tolist())


def _joined(quoted: Floats, others: Floats) -> Floats:
    new = np.abs(others[:, None] - quoted).min(axis=1) > SAME_TIME
    return np.sort(np.concatenate((quoted, others[new])))


def shock_tenors(curves: list[History]) -> Floats:
    """Each month of the first year, each year up to the longest quote, and every quoted tenor."""
    quoted = curves[0].tenors
    for curve in curves[1:]:
        quoted = _joined(quoted, curve.tenors)
    return _joined(quoted, np.append(np.arange(1, 13) / 12, np.arange(2, math.floor(quoted[-1]) + 1)))


def factors(curve: History, reduction: Reduction, tenors: Floats) -> Factors:
    """`curve` has no blank and is in order of maturity; `tenors` are those of the shocks."""
    quoted, labels = curve.tenors, tuple(map(tenor_label, curve.tenors))
    if reduction.method in ONE_TENOR_METHODS or quoted.size == 1:
        return Factors(labels, curve.values, np.ones((1, tenors.size)), f"{labels[0]} moves the whole curve")
    changes = np.diff(curve.values, axis=0)
    shapes = curve_shapes(quoted, changes, reduction.interpolation, reduction.degree)
    span = f"{quoted.size} tenors from {labels[0]} to {labels[-1]}"
    if reduction.method == "semi_naive":
        how = f"{span}; shocks between them by {shapes.description}"
        return Factors(labels, curve.values, shapes.through_quotes(tenors), how)
    if reduction.method == "naive":
        whole = _joined(quoted, np.arange(math.ceil(quoted[0]), math.floor(quoted[-1]) + 1, dtype=float))
        how = f"{span}, and {whole.size - quoted.size} more filled in the history by {shapes.description}"
        to_curve = Shapes(whole, shapes.raw, shapes.description).through_quotes(tenors)
        return Factors(
            tuple(map(tenor_label, whole)), curve.values @ shapes.through_quotes(whole), to_curve, how
        )
    if reduction.method == "parameters":
        axes, to_curve, word = shapes.at(quoted).T, shapes.at(tenors), "shape"
        how = f"orthogonal coefficients of {shapes.description}, fitted to {span}"
    else:
        axes = pca(changes).axes[:, : reduction.components]
        to_curve, word, how = axes.T @ shapes.through_quotes(tenors), "PC", f"principal components of {span}"
    shares = (changes @ axes).var(axis=0) / changes.var(axis=0).sum()
    moving = np.flatnonzero(shares > _NOISE)
    # At this scale a factor is in rate units: the root mean square of the move that it gives the curve.
    size = math.sqrt(quoted.size)
    return Factors(
        tuple(f"{word} {index + 1}" for index in moving),
        curve.values @ axes[:, moving] / size,
        to_curve[moving] * size,
        f"{moving.size} {how}, with {shares.sum():.1%} of their variance",
        float(shares.sum()),
    )
