"""The rate shocks workbook's synthetic sample: a market, and a savings bank in millions."""

import datetime
import functools
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.nelson_siegel import loadings
from xlratesuite.market.tenor import tenor_label
from xlratesuite.parallel import stream
from xlratesuite.tables.cells import Rows

TODAY = datetime.date(2025, 12, 31)
TIER1 = 2_400
VAR_LIMIT = 110
_DAYS = 2_090  # eight years
_NOMINAL, _INFLATION = (1, 2, 3, 5, 10, 15), (2, 5, 7, 10, 15)
_PILLARS = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40)
# Today's level, slope and hump, in percent.
_TODAY = {"nominal": (3.1, -1.0, -0.6), "inflation": (2.15, -0.3, -0.2)}


def _rates(kind: str, tenors: tuple[float, ...], moves: Floats | float = 0.0) -> Floats:
    return (np.array(_TODAY[kind]) + moves) @ loadings(tenors, [2.5]).T


@functools.cache
def _moves() -> Floats:
    """Days x factors, ending at zero: fat-tailed, with clusters of volatility that both curves share."""
    random = stream(4)
    draws = random.standard_normal((_DAYS, 6)) * np.sqrt(5 / random.chisquare(7, (_DAYS, 1)))
    draws[:, 3] = 0.45 * draws[:, 0] + 0.89 * draws[:, 3]
    variance = 1.0
    for day in draws:
        day *= np.sqrt(variance)
        variance = 0.025 + 0.055 * np.mean(day[[0, 3]] ** 2) + 0.92 * variance
    steps, levels = draws * (0.042, 0.03, 0.05, 0.022, 0.025, 0.03), np.zeros((_DAYS, 6))
    for day in range(_DAYS - 1, 0, -1):
        levels[day - 1] = 0.999 * levels[day] - steps[day]
    return levels


def _history(kind: str, tenors: tuple[float, ...], factors: slice) -> Rows:
    noise = np.cumsum(stream(5, len(tenors)).standard_normal((_DAYS, len(tenors))), axis=0) * 0.003
    rates = _rates(kind, tenors, _moves()[:, factors]) + noise - noise[-1]
    dates = np.busday_offset([TODAY], np.arange(1 - _DAYS, 1), roll="backward").tolist()
    header = ["Date", *(f"{tenor_label(tenor)} (%)" for tenor in tenors)]
    return [header, *([date, *row] for date, row in zip(dates, rates.round(3).tolist(), strict=True))]


def nominal_history() -> Rows:
    return _history("nominal", _NOMINAL, slice(3))


def inflation_history() -> Rows:
    return _history("inflation", _INFLATION, slice(3, 6))


def _curve(rates: Floats) -> Rows:
    return [
        ["Tenor", "Rate (%)"],
        *map(list, zip(map(tenor_label, _PILLARS), rates.round(3).tolist(), strict=True)),
    ]


def curve() -> Rows:
    return _curve(_rates("nominal", _PILLARS))


def real_curve() -> Rows:
    return _curve(_rates("nominal", _PILLARS) - _rates("inflation", _PILLARS))


def gaps() -> Rows:
    times = np.array([0, 0.25, 0.5, 0.75, *range(1, 16)])
    left = 1 - times / 15
    fixed, inflation = (
        4200 * left**1.4 - 1500 * np.exp(-times / 2.5) * left,
        -1900 * np.exp(-times / 9) * left,
    )
    floating = TIER1 * left - fixed - inflation
    rows = zip(
        map(tenor_label, times), *(np.round(gap) + 0.0 for gap in (fixed, floating, inflation)), strict=True
    )
    return [["Tenor", "Fixed", "Floating", "Inflation"], *map(list, rows)]


def params() -> Rows:
    return [
        ["Parameter", "Value"],
        ["a", 0.62],
        ["b", 0.035],
        ["sigma", 0.0095],
        ["eta", 0.0102],
        ["rho", -0.74],
    ]


def scenarios() -> Rows:
    return [
        ["scenario", "tenor", "shock (bp)", "currency"],
        ["Inversion", "1Y", 150, None],
        ["Inversion", "10Y", -50, None],
    ]


_COLUMNS = (
    "id",
    "type",
    "direction",
    "currency",
    "notional",
    "start",
    "maturity",
    "rate (%)",
    "spread (%)",
    "amortisation",
    "frequency",
    "fixing (%)",
    "cap (%)",
    "floor (%)",
    "index_ratio",
    "prepayment (%)",
    "redemption (%)",
    "drop (%)",
    "decay (%)",
    "category",
    "core_share (%)",
    "core_life",
    "beta_up (%)",
    "beta_down (%)",
    "lag",
    "new_margin (%)",
)


def _row(
    name: str, kind: str, direction: str, notional: float, maturity: str | None, **terms: Any
) -> list[Any]:
    terms |= {"id": name, "type": kind, "direction": direction, "notional": notional, "maturity": maturity}
    return [terms.get(column.removesuffix(" (%)")) for column in _COLUMNS]


def positions() -> Rows:
    return [
        list(_COLUMNS),
        _row(
            "Mortgages",
            "fixed",
            "asset",
            7000,
            "15Y",
            start="-2Y",
            rate=3.3,
            amortisation="annuity",
            frequency=12,
            prepayment=4,
            new_margin=0.6,
        ),
        _row("Consumer loans", "fixed", "asset", 2800, "4Y", rate=5.2, amortisation="linear", frequency=4),
        _row(
            "Corporate loans",
            "floating",
            "asset",
            3200,
            "6Y",
            start="-18M",
            spread=1.1,
            frequency=4,
            floor=1.1,
        ),
        _row(
            "Capped housing loans",
            "floating",
            "asset",
            2600,
            "15Y",
            spread=0.6,
            amortisation="linear",
            cap=4.5,
        ),
        _row("Government bonds", "fixed", "asset", 2200, "7Y", start="-3Y", rate=2.6),
        _row("Linked bonds", "inflation", "asset", 1500, "10Y", start="-2Y", rate=0.7, index_ratio=1.045),
        _row("Treasury bills", "zero_coupon", "asset", 1400, "6M", new_margin=0),
        _row("Livret A", "livret_a", "liability", 7500, "15Y", rate=1.7, spread=0.3, drop=5, decay=11),
        _row("LEP", "lep", "liability", 900, "15Y", rate=2.2, spread=0.4, drop=5, decay=14),
        _row(
            "Current accounts",
            "deposit",
            "liability",
            5200,
            None,
            rate=0.1,
            category="retail_transactional",
            core_share=75,
            core_life="4Y",
            beta_up=20,
            beta_down=40,
            lag="3M",
        ),
        _row("Term deposits", "term_deposit", "liability", 2100, "9M", rate=2.4, redemption=5),
        _row(
            "Senior notes",
            "floating",
            "liability",
            1700,
            "34M",
            start="-26M",
            spread=0.55,
            frequency=4,
            fixing=2.05,
        ),
        _row("Covered bonds", "fixed", "liability", 900, "10Y", rate=3.0),
        _row("Payer swap", "swap", "payer", 1500, "10Y", rate=2.75),
        _row("Bought cap", "cap", "asset", 1000, "7Y", cap=2.5),
    ]
