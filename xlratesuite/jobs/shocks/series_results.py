"""A series' model and tests, and a vine's first tree, as the values that formulas and sheets share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xlratesuite.stats.copulas.pair import PairCopula
from xlratesuite.stats.copulas.vine import Vine
from xlratesuite.stats.garch.model import Order
from xlratesuite.stats.garch.selection import Diagnostics, SeriesModel
from xlratesuite.tables.cells import Rows

QQ_PROBABILITIES = np.array(
    [0.001, 0.0025, 0.005, 0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99, 0.995, 0.9975, 0.999]
)
PAIR_HEADER = ("family", "rotation", "parameter", "nu", "tau", "loglik", "aic")


def order_label(order: Order) -> str:
    return f"({order[0]},{order[1]})"


def fit_values(model: SeriesModel, status: str, more: Mapping[str, Any]) -> dict[str, Any]:
    """The labels of every model come first, then `more`, so that their rows stay put; further lags follow."""
    fit = model.fit
    lags = {
        f"{name}{lag}": value
        for name, values in (("alpha", fit.alpha), ("beta", fit.beta), ("ar", fit.ar), ("ma", fit.ma))
        for lag, value in enumerate(values, start=1)
    }
    return {
        "omega": fit.omega,
        "alpha1": 0.0,
        "beta1": 0.0,
        "nu": fit.law.nu,
        "skew": fit.law.skew,
        "mu": fit.mu,
        "loglik": fit.loglik,
        "status": status,
        "arma": order_label(fit.spec.arma),
        "garch": order_label(fit.spec.garch),
        "dist": fit.spec.dist,
        "differences": model.differences,
        "observations": fit.series.size,
        "aic": fit.aic,
        "bic": fit.bic,
        "persistence": fit.persistence,
        "last_volatility": fit.variances[-1] ** 0.5,
        **more,
    } | lags


def p_values(tests: Diagnostics) -> dict[str, float]:
    return {f"{name}_p": outcome.p_value for name, outcome in vars(tests).items()}


def pair_row(copula: PairCopula) -> list[Any]:
    """The values under PAIR_HEADER. The parameter is rho or theta."""
    parameter, nu = (*copula.signed_parameters, None, None)[:2]
    return [copula.family, copula.rotation, parameter, nu, copula.tau, copula.loglik, copula.aic]


def first_tree_rows(vine: Vine, names: Sequence[str]) -> Rows:
    edges = sorted(vine.trees[0], key=lambda edge: (edge.first, edge.second))
    return [[names[edge.first], names[edge.second], *pair_row(edge.copula)] for edge in edges]
