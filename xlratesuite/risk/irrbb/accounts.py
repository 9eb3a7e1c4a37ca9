"""The interest of deposits and regulated savings, month by month: rows x months, in their own currency."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.accounts import OVERNIGHT
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.pricing.livret import reset_times
from xlratesuite.pricing.records import LEP, LIVRET


def deposit_rates(deposits: Trades, today: Curve, curve: Curve, months: int, *, runoff: bool) -> Floats:
    """With no beta, the share that has repriced follows the market; in run-off that share has left."""
    edges = np.arange(months + 1) / 12
    moves = np.append(0.0, -12 * np.diff(curve.log_discount(edges)) + 12 * today.log_discount(1 / 12))
    lags = np.rint(12 * deposits.lag).astype(np.int64)
    move = moves[(np.arange(1, months + 1) - lags[:, None]).clip(0)]
    up, down = deposits.beta_up, deposits.beta_down
    up, down = np.where(np.isnan(up), down, up)[:, None], np.where(np.isnan(down), up, down)[:, None]
    left = (1 - (edges[1:] - 1 / 24) / (2 * deposits.core_life[:, None])).clip(0.0)
    repriced = 0.0 if runoff else 1 - deposits.core_share[:, None] * left
    beta = np.where(np.isnan(up), repriced, np.where(move > 0, up, down))
    retail = deposits.category.isin("retail_transactional", "retail_other")
    usual = np.where(retail, np.minimum(deposits.rate, 0.0), -np.inf)
    floor = np.where(np.isnan(deposits.deposit_floor), usual, deposits.deposit_floor)
    return np.maximum(floor[:, None], deposits.rate[:, None] + beta * move)


def deposit_runoff(deposits: Trades, months: int) -> Floats:
    """Each month's mean balance: the core leaves evenly over twice its life, and the rest overnight."""
    span, core = 2 * deposits.core_life[:, None], deposits.core_share[:, None]
    times = np.minimum(np.arange(months + 1) / 12, span)
    shares = 12 * core * np.diff(times - times**2 / (2 * span))
    shares[:, :1] += 12 * OVERNIGHT * (1 - core)
    return deposits.balance[:, None] * shares


def savings_rates(book: CurrencyBook, savings: Trades, case: Case, months: int) -> Floats:
    """Each month's mean rate, commission included."""
    edges, resets = np.arange(months + 1) / 12, reset_times(savings.valuation_date, months / 12)
    # Periods between resets x months: the share of the month that lies in the period.
    shares = 12 * np.diff(np.clip(edges, resets[:-1, None], resets[1:, None]))
    formula = book.regulated_rates(case, resets[:-1]) @ shares
    return (
        formula[np.where(savings.lep, LEP, LIVRET)]
        + np.outer(savings.rate, shares[0])
        + savings.spread[:, None]
    )
