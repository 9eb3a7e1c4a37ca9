"""The G2++ workbook, with a synthetic market: G2++ prices, bent as real grids are."""

import datetime
import math

import numpy as np

from xlratesuite.excel.template import InputSheet, LiveFormula, SettingsGroup, Template
from xlratesuite.jobs.g2pp import inputs as given
from xlratesuite.jobs.g2pp import options as setup
from xlratesuite.jobs.g2pp import study
from xlratesuite.market.curve import Curve
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.pricing import swaption_price
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.results import COUNT, DATE, NUMBER, PERCENT, TEXT
from xlratesuite.tables.grids.vols import VOL_OPTIONS

_PILLARS = np.array([0.25, 0.5, 1, 2, 3, 4, 5, 7, 10, 12, 15, 20, 25, 30, 40])
_EXPIRIES, _TENORS = (0.25, 0.5, 1, 2, 3, 4, 5, 7, 10, 15), (1, 2, 3, 5, 6, 7, 8, 10, 15, 20)
_PAST = [
    datetime.date(2025, 3, 31),
    datetime.date(2025, 6, 30),
    datetime.date(2025, 9, 30),
    datetime.date(2025, 12, 31),
]
_FIT_OPTIONS = "fit_options"


def _rates(drift: float) -> list[float]:
    return np.round(2.95 + 0.1 * drift - 0.85 * np.exp(-_PILLARS / 5) - 0.004 * _PILLARS, 3).tolist()


def _curve(drift: float = 0.0) -> Rows:
    return [
        ["Tenor", "Rate"],
        *([tenor_label(time), rate] for time, rate in zip(_PILLARS, _rates(drift), strict=True)),
    ]


def _vols(drift: float = 0.0) -> Rows:
    market = SwapCurves(Curve(_PILLARS, np.array(_rates(drift)) / 100))
    params = G2Params(0.62 + 0.04 * drift, 0.035, 0.0095 - 0.0004 * drift, 0.0102 + 0.0002 * drift, -0.74)

    def vol(expiry: float, tenor: float) -> float:
        annuity = market.swap(expiry, expiry + tenor).annuity
        exact = swaption_price(params, market, expiry, tenor) / annuity / math.sqrt(expiry / (2 * math.pi))
        return round(
            1e4 * exact * (1 + 0.025 * math.sin(2 * math.log(expiry) + drift) * math.cos(math.log(tenor))), 1
        )

    return [
        ["Expiry", *map(tenor_label, _TENORS)],
        *([tenor_label(e), *(vol(e, t) for t in _TENORS)] for e in _EXPIRIES),
    ]


def _stacked(tables: list[Rows]) -> Rows:
    return [
        ["Date", *tables[0][0]],
        *([date, *row] for date, rows in zip(_PAST, tables, strict=True) for row in rows[1:]),
    ]


def _percent(rows: Rows) -> Rows:
    return [[*rows[0][:-1], "Rate (%)"], *rows[1:]]


_DRIFTS = (-1.5, 0.8, -0.6, 0.0)

TEMPLATE = Template(
    name="g2pp_calibration",
    purpose=(
        "From a curve and a swaption grid to the five G2++ parameters, with the evidence that they can be"
        " trusted."
    ),
    sheets=(
        InputSheet(
            given.CURVE,
            "Curve",
            "Continuous zero rates, unless the header or Settings say otherwise. Paste the header too. Or a"
            " market under curve, tenor, rate: an index's curve projects, and the overnight one discounts.",
            lambda: _percent(_curve()),
            (TEXT, "0.000"),
        ),
        InputSheet(
            given.VOLS,
            "Swaptions",
            "Normal volatilities in bp, unless Settings say otherwise. Expiries down, tenors across; a blank"
            " is no quote.",
            _vols,
            (TEXT, "0.0"),
        ),
        InputSheet(
            given.DISCOUNT_CURVE,
            "Discount curve",
            "Leave empty to discount on the Curve sheet.",
            lambda: [["Tenor", "Rate (%)"]],
            (TEXT, "0.000"),
        ),
        InputSheet(
            given.CAP_VOLS,
            "Caps",
            "Normal volatilities in bp. They add a variant to the sensitivity table, or are fitted with"
            " target=caps.",
            lambda: [["Maturity", "ATM", "2%", "3%", "4%"]],
            (TEXT, "0.0"),
        ),
        InputSheet(
            given.WEIGHTS,
            "Weights",
            "Leave empty for equal weights. Once filled, a swaption with no weight is left out.",
            lambda: [["Expiry", *map(tenor_label, _TENORS)]],
            (TEXT, NUMBER),
        ),
        InputSheet(
            given.PAST_CURVES,
            "Past curves",
            "For G2++ stability; read as the Curve sheet is. Clear both Past sheets if you have no past"
            " dates.",
            lambda: _percent(_stacked(list(map(_curve, _DRIFTS)))),
            (DATE, TEXT, "0.000"),
            room=(5000, 20),
        ),
        InputSheet(
            given.PAST_VOLS,
            "Past swaptions",
            "For G2++ stability; read as the Swaptions sheet is.",
            lambda: _stacked(list(map(_vols, _DRIFTS))),
            (DATE, TEXT, "0.0"),
            room=(5000, 60),
        ),
    ),
    settings=(
        SettingsGroup("Quotes", VOL_OPTIONS, name=_FIT_OPTIONS),
        SettingsGroup("Curve and swaps", setup.SWAP_OPTIONS, name=_FIT_OPTIONS),
        SettingsGroup("Basket", setup.BASKET_OPTIONS, name=_FIT_OPTIONS),
        SettingsGroup("Search", setup.SEARCH_OPTIONS, name=_FIT_OPTIONS),
        SettingsGroup("Bounds and fixed parameters", setup.LIMIT_OPTIONS, name=_FIT_OPTIONS),
        SettingsGroup("Discount curve", setup.DISCOUNT_OPTIONS, name=_FIT_OPTIONS),
        SettingsGroup("Cap quotes", setup.CAP_OPTIONS, name=_FIT_OPTIONS),
        SettingsGroup("For the button only", (study.SENSITIVITY, study.CHECK_PATHS, study.ERROR_LIMIT)),
    ),
    main={
        "valuation_date": "Valuation date",
        "currency": "Currency",
        "curve_type": "The curve holds",
        "vol_type": "The quotes are",
        "fixed_frequency": "Fixed coupons a year",
        "max_maturity": "Longest swaption to fit",
        "coterminal": "Reprice the swaptions that end at",
        "model": "Model",
        "error_limit": "Limit on the mean price error",
    },
    studies=("g2pp_calibration",),
    formulas=(
        LiveFormula(
            "Calibration",
            "G2PP_CALIBRATE",
            ("curve", "vols", _FIT_OPTIONS, "discount_curve", "weights", "cap_vols"),
            dict.fromkeys(("mean_abs_rel_error", "max_abs_rel_error", "mean_abs_rel_error_scaled"), PERCENT)
            | dict.fromkeys(("swaptions", "caps", "starts", "starts_agreed"), COUNT)
            | dict.fromkeys(("mean_abs_vol_error_bp", "max_abs_vol_error_bp"), NUMBER),
        ),
    ),
)
