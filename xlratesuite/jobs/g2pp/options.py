"""The options of a G2++ calibration, and the market and settings that they make of a curve and a grid."""

from typing import Any

from xlratesuite.errors import located
from xlratesuite.market.quotes import SwaptionQuotes, Weights
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.models.g2pp.basket import Quotes, Selection
from xlratesuite.models.g2pp.coterminal import coterminal_basket
from xlratesuite.models.g2pp.model import PARAMETER_NAMES
from xlratesuite.models.g2pp.search import DEFAULT_BOUNDS, FitSettings
from xlratesuite.models.g2pp.sensitivity import CalibrationSetup
from xlratesuite.tables.cells.options import Option, Options, merged, prefixed
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    FLOAT_FREQUENCY,
    SEED,
    choice,
    integer,
    number,
    years,
)
from xlratesuite.tables.curves.options import ONE_CURVE_OPTIONS, second_curve_options
from xlratesuite.tables.grids.layout import EXPIRIES
from xlratesuite.tables.grids.vols import VOL_OPTIONS
from xlratesuite.tables.trades.words import currency_code

DISCOUNT = "discount_"
CAP = "cap_"

TARGET = Option(
    "target", choice("swaptions", "caps"), "swaptions", "What is fitted: a swaption grid, or a cap grid."
)
BASKET: Option[Any] = Option(
    "basket",
    choice("full", "coterminal", "diagonal", co_terminal="coterminal"),
    "full",
    "Which swaptions: all, those that end at max_maturity, or those whose expiry equals their tenor.",
)
MIN_MATURITY = Option("min_maturity", years(), 0.0, "Shortest expiry + tenor in the basket, in years.")
MAX_MATURITY: Option[float | None] = Option(
    "max_maturity",
    years(),
    None,
    "Longest expiry + tenor in the basket, in years. If blank, the curve's end.",
)
COTERMINAL: Option[float | None] = Option(
    "coterminal",
    years(1 / 12),
    None,
    "Scale the volatility by expiry, to reprice the swaptions that end on this date, such as 10Y.",
)
CURRENCY: Option[str | None] = Option(
    "currency", currency_code, None, "The market's currency. It picks the curves of a table that has several."
)
MODEL: Option[Any] = Option(
    "model",
    choice("g2pp", "hull_white", hw="hull_white"),
    "g2pp",
    "G2++, or one-factor Hull-White (eta = 0).",
)
PRICER: Option[Any] = Option(
    "pricer",
    choice("exact", "schrager_pelsser", sp="schrager_pelsser"),
    "exact",
    "The exact swaption formula, or the Schrager-Pelsser approximation.",
)
ERROR: Option[Any] = Option(
    "error",
    choice("relative", "absolute"),
    "relative",
    "Price errors as a share of the market price, or as they are.",
)
DISTANCE: Option[Any] = Option(
    "distance", choice("squared", "absolute"), "squared", "Sum the errors' squares, or their sizes."
)
OPTIMISER: Option[Any] = Option(
    "optimiser",
    choice("lm", "lbfgsb", levenberg_marquardt="lm", trust_region="lm", l_bfgs_b="lbfgsb"),
    "lm",
    "Levenberg-Marquardt, a trust-region method, or L-BFGS-B.",
)
STARTS = Option("starts", integer(1, 5000), FitSettings.starts, "Number of random starts.")


def _limit_options(name: str) -> tuple[Option[float | None], Option[float], Option[float]]:
    parse = number(-1, 1) if name == "rho" else number(1e-8 if name in ("a", "b") else 0, 100)
    low, high = DEFAULT_BOUNDS[name]
    return (
        Option(f"fix_{name}", parse, None, f"Hold {name} at this value."),
        Option(f"{name}_min", parse, low, f"Lower bound of {name}."),
        Option(f"{name}_max", parse, high, f"Upper bound of {name}."),
    )


_LIMITS = {name: _limit_options(name) for name in PARAMETER_NAMES}

SWAP_OPTIONS = merged(ONE_CURVE_OPTIONS, (CURRENCY, FIXED_FREQUENCY, FLOAT_FREQUENCY))
DISCOUNT_OPTIONS = second_curve_options(DISCOUNT)
CAP_OPTIONS = prefixed(CAP, [option for option in VOL_OPTIONS if option is not EXPIRIES])
BASKET_OPTIONS = (TARGET, BASKET, MIN_MATURITY, MAX_MATURITY, COTERMINAL)
SEARCH_OPTIONS = (MODEL, PRICER, ERROR, DISTANCE, OPTIMISER, STARTS, SEED)
LIMIT_OPTIONS: tuple[Option[Any], ...] = merged(*_LIMITS.values())
CALIBRATION_OPTIONS = merged(
    SWAP_OPTIONS, VOL_OPTIONS, BASKET_OPTIONS, SEARCH_OPTIONS, LIMIT_OPTIONS, DISCOUNT_OPTIONS, CAP_OPTIONS
)


def make_setup(
    market: SwapCurves, quotes: Quotes, weights: Weights | None, options: Options, other: Quotes | None = None
) -> CalibrationSetup:
    """`other` are the quotes of the kind that is not fitted."""
    selection = Selection(options[BASKET], options[MIN_MATURITY], options[MAX_MATURITY], weights)
    coterminal = None
    end = options[COTERMINAL] if options.declares(COTERMINAL) else None
    if end:
        swaptions = quotes if isinstance(quotes, SwaptionQuotes) else other
        if not isinstance(swaptions, SwaptionQuotes):
            raise options.error(COTERMINAL, "needs swaption quotes. Give them beside the caps, or clear it.")
        with located(options.where(COTERMINAL)):
            coterminal = coterminal_basket(market, swaptions, end)
    return CalibrationSetup(market, quotes, selection, fit_settings(options), coterminal, other)


def fit_settings(options: Options) -> FitSettings:
    bounds = {}
    for name, (fix, low, high) in _LIMITS.items():
        fixed = options[fix]
        bounds[name] = (options[low], options[high]) if fixed is None else (fixed, fixed)
        if bounds[name][0] > bounds[name][1]:
            culprit = low if options.given(low) else high
            raise options.error(
                culprit,
                f"{low.name} is {options[low]:g}, above {high.name}, {options[high]:g}. Change one of them.",
            )
        given = next(filter(options.given, (fix, low, high)), None)
        if given and options[MODEL] == "hull_white" and name not in ("a", "sigma"):
            raise options.error(given, "Hull-White has only a and sigma. Clear this, or set model=g2pp.")
    with located("options"):
        return FitSettings(
            model=options[MODEL],
            pricer=options[PRICER],
            error=options[ERROR],
            distance=options[DISTANCE],
            optimiser=options[OPTIMISER],
            bounds=bounds,
            starts=options[STARTS],
            seed=options[SEED],
        )
