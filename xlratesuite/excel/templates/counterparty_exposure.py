"""The counterparty exposure workbook, with a synthetic book, market and history."""

import datetime
import functools

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.excel.template import InputSheet, LiveFormula, SettingsGroup, Template
from xlratesuite.excel.templates.g2pp_calibration import TEMPLATE as G2PP
from xlratesuite.parallel import stream
from xlratesuite.studies.exposure import inputs as given
from xlratesuite.studies.exposure.run import BY_TRADE, SCENARIOS
from xlratesuite.studies.exposure.sensitivity import CAP_VOLS
from xlratesuite.studies.g2pp_calibration import CAP_OPTIONS
from xlratesuite.tables import exposure_setup as setup
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.credit import LGD
from xlratesuite.tables.curve import CURVE_OPTIONS
from xlratesuite.tables.netting_sets import COLLATERAL_KINDS
from xlratesuite.tables.parsers import LEVEL, PATHS, SEED
from xlratesuite.tables.results import DATE, MONEY, NUMBER, PERCENT, TEXT, YEARS
from xlratesuite.tables.trades import TRADE_TYPES

_MARKET = {sheet.input.name: sheet for sheet in G2PP.sheets}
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


def _trades() -> Rows:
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
        row("T04", "fra", *bank, 150 * _M, "payer", "6M", "12M", 2.25),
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


def _netting_sets() -> Rows:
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


def _credit() -> Rows:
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


def _limits() -> Rows:
    limits = {
        "Bank A": (5, 5, 4),
        "Company B": (7, 7, 4),
        "Insurer C": (6, 8, 8),
        "Fund D": (2, 3),
        "City E": (4, 4, 3),
    }
    rows = (
        [name, horizon, size * _M]
        for name, row in limits.items()
        for horizon, size in zip(("1Y", "5Y", "15Y"), row, strict=False)
    )
    return [["counterparty", "horizon", "limit"], *rows]


def _equities() -> Rows:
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
    """Weekly rates in percent, index closes and share prices. The market moves a little with the level of rates."""
    rng, tenors = stream(11), np.array(list(_HISTORY_TENORS.values()))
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


_LONG = (10_000, 60)

TEMPLATE = Template(
    name=given.TEMPLATE,
    title="Counterparty exposure and CVA",
    purpose="From a list of trades to exposure profiles, limit breaches and the CVA provision.",
    sheets=(
        InputSheet(
            given.TRADES,
            "Trades",
            "Start, maturity and break are tenors from today, or dates with valuation_date set. A swaption's start is its expiry. A blank netting set stands alone.",
            _trades,
            (*[TEXT] * 4, MONEY, *[TEXT] * 3, "0.000", "0", "0", "0.000", *[TEXT] * 4, MONEY, NUMBER, TEXT),
            {
                "type": TRADE_TYPES,
                "direction": ("payer", "receiver", "long", "short"),
                "amortisation": ("bullet", "linear", "annuity", "schedule"),
                "position": ("long", "short"),
                "settlement": ("physical", "cash"),
                "new": ("yes", "no"),
            },
            (5000, 60),
        ),
        InputSheet(
            given.NETTING_SETS,
            "Netting sets",
            "one_way: only they post. Amounts that we hold are positive. A blank balance is what today's value calls for. Periods are calendar days.",
            _netting_sets,
            (*[TEXT] * 3, *[MONEY] * 5, TEXT),
            {"collateral": COLLATERAL_KINDS},
        ),
        InputSheet(
            given.CREDIT,
            "Credit",
            "For each name, CDS spreads or cumulative default probabilities. Add your own name for the DVA.",
            _credit,
            (TEXT, TEXT, "0.0", NUMBER, "0"),
            room=(5000, 20),
        ),
        InputSheet(
            given.LIMITS,
            "Limits",
            "Each limit holds from the horizon before it to its own.",
            _limits,
            (TEXT, TEXT, MONEY),
            room=(5000, 20),
        ),
        *(
            InputSheet(one, sheet.name, sheet.hint, sheet.sample, sheet.formats)
            for one in (given.CURVE, given.VOLS)
            for sheet in [_MARKET[one.name]]
        ),
        InputSheet(
            given.PARAMS,
            "Parameters",
            "Leave empty to calibrate to the Swaptions sheet. Decimals: 1% is 0.01.",
            lambda: [["a", "b", "sigma", "eta", "rho"]],
            ("0.000000",),
        ),
        InputSheet(
            given.EQUITIES,
            "Equities",
            "With no price history, give spot and vol, and loading_1: the correlation with the market.",
            _equities,
            (TEXT, NUMBER),
        ),
        InputSheet(
            given.RATES,
            "Rate history",
            "Daily, weekly or monthly. Clear it if you use neither real-world scenarios nor equities.",
            lambda: _history(0, [f"{name} (%)" for name in _HISTORY_TENORS]),
            (DATE, "0.000"),
            room=_LONG,
        ),
        InputSheet(
            given.INDICES,
            "Index prices",
            "A blank is no quote. Clear this sheet and the next if you trade no equities.",
            lambda: _history(1, [f"Index {name}" for name in "WXYZ"]),
            (DATE, NUMBER),
            room=_LONG,
        ),
        InputSheet(
            given.STOCKS,
            "Stock prices",
            "Prices adjusted for splits, each headed by its name on the Equities sheet.",
            lambda: _history(2, list(_SHARES)),
            (DATE, NUMBER),
            room=_LONG,
        ),
        InputSheet(
            given.FIXINGS,
            "Fixings",
            "For trades that name an index, in a column headed index.",
            lambda: [["index", "date", "rate (%)"]],
            (TEXT, DATE, "0.000"),
        ),
        InputSheet(
            given.SCHEDULES,
            "Schedules",
            "The notional that is left from each date or tenor on.",
            lambda: [["id", "date", "outstanding"]],
            (TEXT, DATE, MONEY),
        ),
        InputSheet(
            CAP_VOLS,
            "Caps",
            "Normal volatilities in bp, maturities down and strikes across.",
            _MARKET[CAP_VOLS.name].sample,
            (TEXT, "0.0"),
        ),
    ),
    settings=(
        SettingsGroup("Simulation", (SCENARIOS, PATHS, setup.STEP, LEVEL, BY_TRADE, SEED), {"paths": 2000}),
        SettingsGroup(
            "Trades and collateral",
            (*setup.TRADE_OPTIONS, setup.MARGIN_FLOWS, setup.OWN_NAME),
            {"own_name": "Our bank"},
        ),
        SettingsGroup("Curve and credit", (*CURVE_OPTIONS, LGD), name="credit_options"),
        SettingsGroup("Real-world models", (setup.BAND_LEVEL, setup.BAND_HORIZON, *given.HISTORY_OPTIONS)),
        SettingsGroup("G2++ calibration", (*given.FIT_OPTIONS, *CAP_OPTIONS), {"max_maturity": 15}),
    ),
    formulas=(
        LiveFormula(
            "Credit curves",
            "CREDIT_CURVE",
            ("credit", "curve", "credit_options"),
            {"tenor": YEARS} | dict.fromkeys(("default_probability", "lgd", "hazard_rate"), PERCENT),
        ),
    ),
)
