"""A synthetic company's debt, and a history of curves drawn from the published model."""

import datetime
import math
from typing import Any

import numpy as np

from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.ns_jumps.model import SCALE, shapes
from xlratesuite.models.ns_jumps.weekly import WEEK
from xlratesuite.parallel import stream
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.results import DATE, MONEY, TEXT

TODAY = datetime.date(2025, 12, 31)
_TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])
_FACTORS_TODAY = np.array([2.0, 3.3, -1.0])
_WEEKS = 626

COLUMNS = {
    "Id": TEXT,
    "Type": TEXT,
    "Direction": TEXT,
    "Notional": MONEY,
    "Start": DATE,
    "Maturity": DATE,
    "Rate (%)": "0.000",
    "Index": TEXT,
    "Spread (bp)": "0",
    "Frequency": "0",
    "Fixing (%)": "0.000",
    "Amortisation": TEXT,
    "Treatment": TEXT,
    "Hedges": TEXT,
    "Cap (%)": "0.000",
    "Floor (%)": "0.000",
    "Barrier (%)": "0.000",
    "Barrier type": TEXT,
    "Carrying amount": MONEY,
    "Limit": MONEY,
    "Commitment fee (bp)": "0",
    "Index ratio": "0.000",
    "Inflation (%)": "0.000",
}


def _row(name: str, kind: str, side: str, millions: float, dates: str, **terms: Any) -> list[Any]:
    keys = (header.split(" (")[0].lower().replace(" ", "_") for header in list(COLUMNS)[6:])
    return [
        name,
        kind,
        side,
        millions * 1e6,
        *map(datetime.date.fromisoformat, dates.split()),
        *map(terms.get, keys),
    ]


def lines() -> Rows:
    owed, flows, value = "liability", "cash_flow_hedge", "fair_value_hedge"
    half, quarter = {"index": "EURIBOR 6M", "fixing": 2.05}, {"index": "EURIBOR 3M", "fixing": 2.0}
    return [
        list(COLUMNS),
        _row("Bond 2027", "fixed", owed, 300, "2020-06-15 2027-06-15", rate=1.25, frequency=1),
        _row(
            "Bond 2029",
            "fixed",
            owed,
            400,
            "2022-03-20 2029-03-20",
            rate=3.0,
            frequency=1,
            carrying_amount=397.6e6,
        ),
        _row("Bond 2034", "fixed", owed, 350, "2024-09-10 2034-09-10", rate=3.875, frequency=1),
        _row("Paper", "fixed", owed, 90, "2025-11-17 2026-02-17", rate=2.15, frequency=4),
        _row("Note 2031", "floating", owed, 250, "2024-04-15 2031-04-15", spread=85, **half),
        _row(
            "Term loan",
            "loan",
            owed,
            200,
            "2023-11-20 2030-11-20",
            spread=110,
            amortisation="linear",
            floor=1.1,
            **quarter,
        ),
        _row("Bank loan", "loan", owed, 150, "2025-02-10 2030-02-10", spread=95, **quarter),
        _row(
            "Linked 2036",
            "inflation",
            owed,
            100,
            "2021-07-25 2036-07-25",
            rate=0.9,
            frequency=1,
            index_ratio=1.18,
            inflation=2.0,
        ),
        _row(
            "Revolver",
            "credit_line",
            owed,
            60,
            "2025-05-05 2030-05-05",
            spread=70,
            limit=250e6,
            commitment_fee=25,
            **quarter,
        ),
        _row(
            "Fleet lease",
            "lease",
            owed,
            80,
            "2024-01-31 2032-01-31",
            rate=4.2,
            frequency=12,
            amortisation="annuity",
        ),
        _row(
            "Payer swap",
            "swap",
            "payer",
            250,
            "2024-04-15 2031-04-15",
            rate=2.3,
            treatment=flows,
            hedges="Note 2031",
            **half,
        ),
        _row(
            "Receiver swap",
            "swap",
            "receiver",
            50,
            "2024-09-10 2034-09-10",
            rate=2.55,
            treatment=value,
            hedges="Bond 2034",
            **half,
        ),
        _row(
            "Collar",
            "collar",
            "bought",
            150,
            "2025-02-10 2030-02-10",
            cap=2.6,
            floor=1.5,
            treatment=flows,
            hedges="Bank loan",
            **quarter,
        ),
        _row(
            "Knock-out cap",
            "cap",
            "bought",
            100,
            "2025-08-20 2029-08-20",
            cap=2.75,
            barrier=4.5,
            barrier_type="up_out",
            treatment="fair_value_profit",
            **quarter,
        ),
    ]


def curve() -> Rows:
    rates = shapes(_TENORS, SCALE) @ _FACTORS_TODAY + 0.03 * np.sin(np.log(_TENORS) * 2)
    return [
        ["Tenor", "Rate (%)"],
        *([tenor_label(t), round(float(r), 3)] for t, r in zip(_TENORS, rates, strict=True)),
    ]


def history() -> Rows:
    """In percent, drawn backwards from today's factors."""
    random = stream(4)
    speeds, means, volatilities = np.array([[0.1, 0.15, 1.0], [2.0, 3.4, -1.0], [0.4, 0.7, 1.8]])
    mixing = np.array([[1, 0, 0], [0, 1, 0], [-0.3, -0.25, 0.92]])
    moves = random.standard_normal((_WEEKS, 3)) @ mixing.T * volatilities * math.sqrt(WEEK)
    sizes = 0.19 * random.random(_WEEKS) ** (-1 / 4.5) * random.choice([-1, 1], _WEEKS)
    moves[:, 0] += sizes * (random.random(_WEEKS) < 5 * WEEK)
    levels = [_FACTORS_TODAY]
    for move in moves[1:]:
        levels.append(means + (levels[-1] - means) * np.exp(-speeds * WEEK) + move)
    rates = np.array(levels) @ shapes(_TENORS, SCALE).T + 0.008 * random.standard_normal(
        (_WEEKS, _TENORS.size)
    )
    rows = (
        [TODAY - datetime.timedelta(weeks=week), *row] for week, row in enumerate(rates.round(3).tolist())
    )
    return [["Date", *(f"{tenor_label(tenor)} (%)" for tenor in _TENORS)], *reversed(list(rows))]
