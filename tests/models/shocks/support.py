"""Histories for the tests: the real files, and synthetic ones whose law is known."""

import csv

import numpy as np

from xlratesuite.market.history import History
from xlratesuite.market.tenor import tenor_label


def file_rows(folder, name):
    with (folder / "history" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def real_history(folder, name):
    header, *rows = file_rows(folder, name)
    values = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows]) / 100
    tenors = [int(label[:-1]) / (12 if label[-1] == "M" else 1) for label in header[1:]]
    return History([row[0] for row in rows], header[1:], values, tenors)


def history_of(values, tenors, first="2015-01-01"):
    dates = np.busday_offset(first, np.arange(len(values)), roll="forward")
    return History(dates, [tenor_label(tenor) for tenor in tenors], values, tenors)


def garch_changes(count, seed, alpha=0.08, beta=0.9, nu=6.0, ar=0.0):
    """Changes with a long-run variance of 1, before the AR term."""
    draws = np.random.default_rng(seed).standard_t(nu, count) * np.sqrt((nu - 2) / nu)
    changes, variance, last = np.empty(count), 1.0, 0.0
    for day, draw in enumerate(draws):
        residual = np.sqrt(variance) * draw
        changes[day] = last = ar * last + residual
        variance = 1 - alpha - beta + alpha * residual**2 + beta * variance
    return changes


def gaussian_pair(count=800, tenors=(1, 2, 5, 10, 20), seed=3):
    """Nominal and inflation random walks with a level, a slope and a little noise."""
    random, tenors = np.random.default_rng(seed), np.array(tenors, dtype=float)
    level, other = random.standard_normal((2, count, 1))

    def curve(start, common):
        slope = random.standard_normal((count, 1)) * np.exp(-tenors / 4)
        moves = common + 0.5 * slope + 0.05 * random.standard_normal((count, tenors.size))
        return history_of(start + np.cumsum(moves, axis=0) * 1e-4, tenors)

    return curve(0.03, 4 * level), curve(0.02, 3 * (0.5 * level + 0.75**0.5 * other))


def as_rows(history):
    body = zip(history.dates.tolist(), (100 * history.values).tolist(), strict=True)
    return [["date", *(f"{name} (%)" for name in history.names)], *([day, *row] for day, row in body)]
