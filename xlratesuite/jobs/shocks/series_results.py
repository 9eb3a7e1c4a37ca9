"""A series' model and tests, and a vine's first tree, as the values that formulas and sheets share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlratesuite.stats.copulas.pair import PairCopula
from xlratesuite.stats.copulas.vine import Vine
from xlratesuite.stats.garch.model import Fit, Order
from xlratesuite.stats.garch.selection import Diagnostics
from xlratesuite.stats.garch.standard_errors import estimates
from xlratesuite.tables.cells import Rows

QQ_PROBABILITIES = np.array(
    [0.001, 0.0025, 0.005, 0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99, 0.995, 0.9975, 0.999]
)
PAIR_HEADER = ("family", "rotation", "parameter", "nu", "tau", "loglik", "aic")


def order_label(order: Order) -> str:
    return f"({order[0]},{order[1]})"


def p_values(tests: Diagnostics) -> dict[str, float]:
    return {f"{name}_p": outcome.p_value for name, outcome in vars(tests).items()}


def parameter_rows(fit: Fit) -> Rows:
    """For each estimated parameter: its name, its value, its standard error and their ratio."""
    return [[term.name, term.value, term.error, term.t_statistic] for term in estimates(fit)]


def pair_row(copula: PairCopula) -> list[Any]:
    """The values under PAIR_HEADER. The parameter is rho or theta."""
    parameter, nu = (*copula.signed_parameters, None, None)[:2]
    return [copula.family, copula.rotation, parameter, nu, copula.tau, copula.loglik, copula.aic]


def first_tree_rows(vine: Vine, names: Sequence[str]) -> Rows:
    edges = sorted(vine.trees[0], key=lambda edge: (edge.first, edge.second))
    return [[names[edge.first], names[edge.second], *pair_row(edge.copula)] for edge in edges]
