"""The synthetic book and histories of the counterparty exposure workbook."""

import datetime
import functools

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import stream
from xlratesuite.tables.cells import Rows

_TRADE_HEADER = (
    *("id", "type", "counterparty", "netting_set", "notional", "direction", "start", "maturity", "rate (%)"),
    *("fixed_frequency", "float_frequency", "fixing (%)", "amortisation", "position", "settlement"),
    *("underlying", "quantity", "strike", "break", "new"),
)
_M = 1_000_000
_WEEKS, _LAST_WEEK = 520, datetime.date(2025, 12, 26)
_HISTORY_TENORS = {"3M": 0.25, "1Y": 1, "2Y": 2, "3Y": 3, "5Y": 5, "7Y": 7, "10Y": 10, "15Y": 15, "30Y": 30}
_SHARES = {
    "Share A": (84.0, [1.0, 0.2, 0.0, 0.0], 0.18),
    "Share B": (41.5, [0.3, 0.8, 0.1, 0.1], 0.26),
    "Share C": (120.0, [0.2, 0.1, 0.0, 0.5], 0.14),
}


def trades() -> Rows:
    def row(*first: object, **named: object) -> list[object]:
        rest = (named.get(label.split()[0].replace("break", "ends")) for label in _TRADE_HEADER[len(first) :])
        return [*first, *rest]

    def share(
        name: str, kind: str, home: str | None, side: str, expiry: str, **terms: object
    ) -> list[object]:
        return row(name, kind, "Fund D", home, None, side, None, expiry, **terms)

    bank, firm, insurer, city = (
        ("Bank A", "A-ISDA"),
        ("Company B", "B-ISDA"),
        ("Insurer C", "C-ISDA"),
        ("City E", None),
    )
    return [
        list(_TRADE_HEADER),
        row("T01", "swap", *bank, 100 * _M, "payer", "-26M", "94M", 2.1, 1, 2, 2.15),
        row("T02", "swap", *bank, 60 * _M, "receiver", "0Y", "7Y", 2.7, 1, 2),
        row("T03", "swap", *bank, 40 * _M, "payer", "2Y", "12Y", 3.0, 1, 4),
        row("T04", "fra", *bank, 150 * _M, "payer", "12M", "18M", 2.3),
        row(
            "T05",
            "swaption",
            *bank,
            30 * _M,
            "receiver",
            "3Y",
            "10Y",
            2.8,
            1,
            2,
            position="short",
            settlement="cash",
        ),
        row("T06", "swap", *firm, 50 * _M, "receiver", "-1Y", "9Y", 3.1, 1, 4, amortisation="linear"),
        row("T07", "swap", *firm, 20 * _M, "payer", "0Y", "5Y", 2.5, 1, 2),
        row("T08", "cap", *firm, 25 * _M, "short", "6M", "5Y", 3.25, None, 2),
        row("T09", "swap", *firm, 25 * _M, "receiver", "0Y", "10Y", 2.85, 1, 2, new="yes"),
        row("T10", "swap", *insurer, 45 * _M, "payer", "0Y", "15Y", 2.75, 1, 2, ends="10Y"),
        row(
            "T11",
            "swaption",
            *insurer,
            35 * _M,
            "payer",
            "5Y",
            "15Y",
            3.1,
            1,
            2,
            position="long",
            settlement="physical",
        ),
        row("T12", "floor", *insurer, 40 * _M, "long", "6M", "8Y", 2.0, None, 2),
        row("T13", "swap", *insurer, 30 * _M, "receiver", "0Y", "12Y", 2.8, 1, 2, new="yes"),
        share(
            "T14", "equity_forward", "D-ISDA", "long", "2Y", underlying="Share A", quantity=40_000, strike=85
        ),
        share("T15", "put", "D-ISDA", "long", "3Y", underlying="Share A", quantity=30_000, strike=80),
        share("T16", "call", "D-ISDA", "short", "18M", underlying="Share B", quantity=50_000, strike=45),
        share("T17", "american_put", None, "long", "1Y", underlying="Share C", quantity=20_000, strike=120),
        row("T18", "fixed", *city, 2 * _M, "long", "-18M", "78M", 3.4, 1),
        row("T19", "zero_coupon", *city, 1 * _M, "long", None, "5Y"),
    ]


def netting_sets() -> Rows:
    return [
        [
            "netting_set",
            "counterparty",
            "collateral",
            "threshold",
            "own_threshold",
            "minimum_transfer",
            "independent_amount",
            "balance",
            "remargin_period",
            "close_out_period",
            "break",
        ],
        ["A-ISDA", "Bank A", "two_way", 0, 0, 250_000, None, None, "1D", "2W"],
        ["B-ISDA", "Company B", "none"],
        ["C-ISDA", "Insurer C", "one_way", 3 * _M, None, 500_000, None, None, "1W", "2W"],
        ["D-ISDA", "Fund D", "two_way", 500_000, 500_000, 100_000, 200_000, None, "1D", "2W"],
    ]


def credit() -> Rows:
    spreads = {
        "Bank A": (28, 45, 62, 85),
        "Company B": (70, 115, 160, 205),
        "Insurer C": (35, 55, 78, 104),
        "Our bank": (25, 40, 55, 75),
    }
    chances = {"Fund D": (1.5, 5.0, 9.0, 19.0), "City E": (0.1, 0.5, 1.1, 3.0)}
    tenors = ("1Y", "3Y", "5Y", "10Y")
    return [
        ["counterparty", "tenor", "spread (bp)", "default_probability (%)", "lgd (%)"],
        *(
            [name, *quote, None, 60]
            for name, row in spreads.items()
            for quote in zip(tenors, row, strict=True)
        ),
        *(
            [name, tenor, None, chance, 45]
            for name, row in chances.items()
            for tenor, chance in zip(tenors, row, strict=True)
        ),
    ]


def limits() -> Rows:
    limits = {
        "Bank A": (5, 5, 4),
        "Company B": (8, 7, 9),
        "Insurer C": (6, 8, 8),
        "Fund D": (2, 3),
        "City E": (4, 4, 2),
    }
    rows = (
        [name, horizon, size * _M]
        for name, row in limits.items()
        for horizon, size in zip(("1Y", "5Y", "15Y"), row, strict=False)
    )
    return [["counterparty", "horizon", "limit"], *rows]


def equities() -> Rows:
    return [
        [
            "name",
            "spot",
            "dividend_yield (%)",
            "implied_vol (%)",
            "vol (%)",
            "drift (%)",
            "rate_correlation",
            "loading_1",
        ],
        *(
            [name, spot, dividend, implied]
            for (name, (spot, _, _)), dividend, implied in zip(
                _SHARES.items(), (2.5, 0, 1.5), (27, None, None), strict=True
            )
        ),
    ]


@functools.cache
def _histories() -> tuple[Floats, Floats, Floats]:
    """Weekly rates in percent, index closes and share prices. The market moves a little with rates."""
    rng, tenors = stream(1), np.array(list(_HISTORY_TENORS.values()))
    shocks, slope = rng.standard_normal((_WEEKS, 3)) / np.sqrt(52), np.exp(-tenors / 3)
    factors = shocks * [0.75, 0.7, 0.5]
    for k in range(1, _WEEKS):
        factors[k] += factors[k - 1] * np.exp(-np.array([0.2, 0.5, 1.2]) / 52)
    shapes = np.array([np.ones(tenors.size), slope, tenors / 3 * slope * 2])
    rates = (
        2.95
        - 0.85 * np.exp(-tenors / 5)
        + (factors - factors[-1]) @ shapes
        + 0.005 * rng.standard_normal((_WEEKS, tenors.size))
    )
    noise = rng.standard_normal((_WEEKS, 8)) / np.sqrt(52)
    indices = 0.15 * (0.3 * shocks[:, :1] + 0.95 * noise[:, :1]) + 0.08 * noise[:, 1:5] + 0.001
    spots, alphas, specific = (np.array(one) for one in zip(*_SHARES.values(), strict=True))
    shares = np.cumsum(indices @ alphas.T + specific * noise[:, 5:], axis=0)
    return (
        rates.round(3),
        (1000 * np.exp(np.cumsum(indices, axis=0))).round(2),
        (spots * np.exp(shares - shares[-1])).round(2),
    )


def _history(place: int, names: list[str]) -> Rows:
    dates = (_LAST_WEEK - datetime.timedelta(weeks=back) for back in reversed(range(_WEEKS)))
    return [
        ["Date", *names],
        *([date, *row] for date, row in zip(dates, _histories()[place].tolist(), strict=True)),
    ]


def rate_history() -> Rows:
    return _history(0, [f"{name} (%)" for name in _HISTORY_TENORS])


def index_prices() -> Rows:
    return _history(1, [f"Index {name}" for name in "WXYZ"])


def stock_prices() -> Rows:
    return _history(2, list(_SHARES))
