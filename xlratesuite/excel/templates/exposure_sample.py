"""The synthetic book and histories of the counterparty exposure workbook."""

import datetime
import functools

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import stream
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.results import COUNT, MONEY, RATIO, TEXT
from xlratesuite.tables.cells.values import parse_tenor

TODAY = datetime.date(2025, 12, 31)
# Each column of the trades, with its number format.
TRADE_COLUMNS = {
    **dict.fromkeys(("id", "type", "counterparty", "netting_set", "currency"), TEXT),
    "notional": MONEY,
    **dict.fromkeys(("direction", "start", "maturity"), TEXT),
    "rate (%)": "0.000",
    "index": TEXT,
    "fixing (%)": "0.000",
    **dict.fromkeys(("new", "break", "amortisation", "position", "settlement", "underlying"), TEXT),
    "quantity": COUNT,
    "strike": RATIO,
    "pair": TEXT,
    "near_strike": RATIO,
    "second_index": TEXT,
    "second_spread (%)": "0.000",
}
_EURIBOR = "EURIBOR 6M"
_M = 1_000_000
_WEEKS, _LAST_WEEK = 520, datetime.date(2025, 12, 26)
_HISTORY_TENORS = {"3M": 0.25, "1Y": 1, "2Y": 2, "3Y": 3, "5Y": 5, "7Y": 7, "10Y": 10, "15Y": 15, "30Y": 30}
_SHARES = {
    "Share A": (84.0, [1.0, 0.2, 0.0, 0.0], 0.18),
    "Share B": (41.5, [0.3, 0.8, 0.1, 0.1], 0.26),
    "Share C": (120.0, [0.2, 0.1, 0.0, 0.5], 0.14),
}


def trades() -> Rows:
    """The dollar book comes last, and has no counterparty of its own: its rows can simply be deleted."""
    labels = [label.split()[0] for label in TRADE_COLUMNS]

    def row(*first: object, **named: object) -> list[object]:
        return [*first, *(named.get(label.replace("break", "ends")) for label in labels[len(first) :])]

    def share(
        kind: str, home: str | None, side: str, expiry: str, name: str, count: int, strike: int
    ) -> list[object]:
        terms = {"underlying": f"Share {name}", "quantity": count, "strike": strike}
        return row(None, kind, "Fund D", home, "EUR", None, side, None, expiry, **terms)

    def fx(kind: str, owner: tuple[str, str], size: int, *dates: object, **terms: object) -> list[object]:
        return row(None, kind, *owner, None, size * _M, *dates, pair="EURUSD", **terms)

    def rates(kind: str, owner: tuple[str, str], size: int, *terms: object, **more: object) -> list[object]:
        return row(None, kind, *owner, "EUR", size * _M, *terms, _EURIBOR, **more)

    bank, firm, insurer = ("Bank A", "A-ISDA"), ("Company B", "B-ISDA"), ("Insurer C", "C-ISDA")
    rows = [
        rates("swap", bank, 100, "payer", "-26M", "94M", 2.1, fixing=2.15),
        rates("swap", bank, 60, "receiver", "0Y", "7Y", 2.9),
        rates("swap", bank, 40, "payer", "2Y", "12Y", 3.1),
        rates("fra", bank, 150, "payer", "12M", "18M", 2.5),
        rates("swaption", bank, 30, "receiver", "3Y", "10Y", 3.0, position="short", settlement="cash"),
        rates("swap", firm, 50, "receiver", "-1Y", "9Y", 3.1, amortisation="linear"),
        rates("swap", firm, 20, "payer", "0Y", "5Y", 2.7),
        rates("cap", firm, 25, "short", "6M", "5Y", 3.25),
        rates("swap", firm, 25, "receiver", "0Y", "10Y", 2.83, new="yes"),
        rates("swap", insurer, 45, "payer", "0Y", "15Y", 2.9, ends="10Y"),
        rates("swaption", insurer, 35, "payer", "5Y", "15Y", 3.2, position="long", settlement="physical"),
        rates("floor", insurer, 40, "long", "6M", "8Y", 2.0),
        rates("swap", insurer, 30, "receiver", "0Y", "12Y", 2.86, new="yes"),
        share("equity_forward", "D-ISDA", "long", "2Y", "A", 40_000, 85),
        share("put", "D-ISDA", "long", "3Y", "A", 30_000, 80),
        share("call", "D-ISDA", "short", "18M", "B", 50_000, 45),
        share("american_put", None, "long", "1Y", "C", 20_000, 120),
        row(None, "fixed", "City E", None, "EUR", 2 * _M, "long", "-18M", "78M", 3.4),
        row(None, "zero_coupon", "City E", None, "EUR", 1 * _M, "long", None, "5Y"),
    ]
    dollars = [
        row(None, "swap", *bank, "USD", 40 * _M, "receiver", "0Y", "5Y", 3.7, "SOFR"),
        fx(
            "cross_currency_swap",
            bank,
            25,
            "long",
            "0Y",
            "7Y",
            None,
            "ESTR",
            strike=1.17,
            second_index="SOFR",
            second_spread=0.05,
        ),
        fx("fx_swap", bank, 30, "short", "1M", "1Y", strike=1.188, near_strike=1.1715),
        fx("fx_forward", firm, 6, "short", None, "18M", strike=1.195),
        fx("fx_call", firm, 5, "long", None, "1Y", strike=1.22),
    ]
    for prefix, book in (("T", rows), ("USD", dollars)):
        for count, trade in enumerate(book, 1):
            trade[0] = f"{prefix}{count:02}"
    return [list(TRADE_COLUMNS), *rows, *dollars]


def market(euro: Rows) -> Rows:
    """Around a curve of euro zero rates, which is taken for EURIBOR's."""
    tenors = {tenor: parse_tenor(tenor) or 0.0 for tenor, _ in euro[1:]}
    return [
        ["curve", "tenor", "zero rate (%)"],
        *(["ESTR", tenor, round(rate - 0.12, 3)] for tenor, rate in euro[1:]),
        *([_EURIBOR, tenor, rate] for tenor, rate in euro[1:]),
        *(
            ["SOFR", tenor, round(4.05 - 0.3 * np.exp(-time / 12) - 0.2 * time * np.exp(-time / 2.5), 3)]
            for tenor, time in tenors.items()
        ),
        ["EURUSD", "spot", 1.17],
    ]


def grids(euro: Rows) -> Rows:
    """The euro's swaption grid, and a livelier one for the dollar."""
    header, *quotes = euro
    return [
        ["Currency", *header],
        *(["EUR", *row] for row in quotes),
        *(["USD", expiry, *(round(1.15 * vol, 1) for vol in vols)] for expiry, *vols in quotes),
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
            "currency",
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
    standings = {
        "Bank A": ("financial", "investment"),
        "Company B": ("materials", "other"),
        "Insurer C": ("financial", "investment"),
        "Our bank": ("financial", "investment"),
        "Fund D": ("financial", "other"),
        "City E": ("local_government", "investment"),
    }
    tenors = ("1Y", "3Y", "5Y", "10Y")
    return [
        [
            "counterparty",
            "tenor",
            "spread (bp)",
            "default_probability (%)",
            "lgd (%)",
            "hazard_doubles_at",
            "sector",
            "grade",
        ],
        *(
            [name, *quote, None, 60, None, *standings[name]]
            for name, row in spreads.items()
            for quote in zip(tenors, row, strict=True)
        ),
        *(
            [name, tenor, None, chance, 45, None, *standings[name]]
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
