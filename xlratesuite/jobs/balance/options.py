"""The settings of the balance-sheet measures, and the objects that they make."""

import datetime
from dataclasses import replace
from typing import get_args

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.market.dates import When, time_of
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.livret import LivretRule
from xlratesuite.risk.irrbb.deposits import DEPOSIT_METHODS, MEAN_LIFE_CAP, DepositMethod, DepositRule
from xlratesuite.risk.irrbb.measures import Method
from xlratesuite.risk.irrbb.projection import Balances
from xlratesuite.risk.irrbb.standards import NARROW_BAND, Rules
from xlratesuite.risk.npv.stochastic import Dynamics
from xlratesuite.scenarios.supervisory import REGIMES, Regime, Sizes
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.options import Option, Options, Parser, prefixed
from xlratesuite.tables.cells.parsers import (
    choice,
    flag,
    integer,
    listed,
    number,
    parted_by_bars,
    refusal,
    shown,
    text,
    years,
)
from xlratesuite.tables.cells.rows import when
from xlratesuite.tables.cells.values import parse_tenor
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.trades.words import currency_code

_DECIMAL = "a decimal: 0.5% is 0.005"
_MOST_TENORS = 60
_small_rate = number(-0.05, 0.2, _DECIMAL)
_step = number(0, 0.05, _DECIMAL)


def _or_none(parse: Parser[float]) -> Parser[float | str]:
    return lambda cell: "none" if shown(cell).casefold() in ("none", "no") else parse(cell)


def _fixed_rates(cell: Cell) -> str:
    _fixed_pairs(shown(cell))
    return shown(cell)


def _fixed_pairs(written: str) -> list[tuple[When, float]]:
    pairs = [part.partition(":") for part in written.split(",") if part.strip()]
    if not all(colon for _, colon, _ in pairs):
        raise InputError(
            f"holds {written!r}. Write each end and its rate, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%."
        )
    return [(when(until.strip()), _small_rate(rate.strip())) for until, _, rate in pairs]


def _own_sizes(cell: Cell) -> str:
    _sizes(shown(cell))
    return shown(cell)


def _sizes(written: str) -> Sizes:
    by_currency = {}
    size = number(5, 5000, "in basis points")
    for part in filter(str.strip, written.split("|")):
        currency, _, sizes = part.partition(":")
        if sizes.count("/") != 2:
            raise InputError(
                f"holds {written!r}. Write parallel/short/long in bp, as in NOK: 200/300/150 | ISK: ..."
            )
        parallel, short, long = (size(shock.strip()) for shock in sizes.split("/"))
        code = currency_code(currency.strip())
        if code in by_currency:
            raise InputError(f"gives {code} twice. Keep one.")
        by_currency[code] = parallel, short, long
    return by_currency


def _currencies(cell: Cell) -> str:
    words = shown(cell).replace(",", " ").replace("|", " ").split()
    return "none" if shown(cell).casefold() in ("none", "no") else ", ".join(map(currency_code, words))


def _whole_years(cell: Cell) -> int:
    count = parse_tenor(cell)
    if count not in (1, 2, 3, 4, 5):
        raise refusal(cell, "a whole number of years from 1 to 5")
    return int(count)


def _distinct_tenors(cell: Cell) -> tuple[float, ...]:
    tenors = listed(years(1 / 365))(cell)
    if not 0 < len(tenors) <= _MOST_TENORS:
        raise refusal(cell, f"from 1 to {_MOST_TENORS} tenors, as in 2Y, 5Y, 10Y")
    increasing = np.sort(tenors)
    repeated = increasing[1:][np.diff(increasing) < SAME_TIME]
    if repeated.size:
        raise InputError(f"holds {tenor_label(repeated[0])} twice. Give each tenor once.")
    return tenors


CURRENCY: Option[str | None] = Option(
    "currency",
    currency_code,
    None,
    "The currency of the curve and of the results; if blank, the positions' only one, else EUR.",
)
EXTRAPOLATE = Option(
    "extrapolate", flag, False, "Whether a position may end past its curve, on the last forward rate."
)

LIVRET_FLOOR: Option[float | str] = Option(
    "livret_floor", _or_none(number(-0.05, 0.1, _DECIMAL)), 0.005, "The Livret A's lowest rate, or none."
)
LIVRET_ROUNDING = Option("livret_rounding", _step, 0.001, "The step that its rate is rounded to; 0 for none.")
LIVRET_CORRIDOR: Option[float | None] = Option(
    "livret_corridor", _step, None, "Its largest move at one reset; blank for no limit."
)
LIVRET_FIXED = Option(
    "livret_fixed",
    _fixed_rates,
    "",
    "Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.",
)
RECENT_OVERNIGHT: Option[float | None] = Option(
    "recent_overnight",
    _small_rate,
    None,
    "The mean overnight rate of the months before today; if blank, the curve's first month's.",
)
RECENT_INFLATION: Option[float | None] = Option(
    "recent_inflation",
    _small_rate,
    None,
    "Yearly inflation in the months before today; if blank, the curves' first month's.",
)
LIVRET_OPTIONS = (
    LIVRET_FLOOR,
    LIVRET_ROUNDING,
    LIVRET_CORRIDOR,
    LIVRET_FIXED,
    RECENT_OVERNIGHT,
    RECENT_INFLATION,
)
BOOK_OPTIONS = (CURRENCY, EXTRAPOLATE, *LIVRET_OPTIONS)

POSITION: Option[str | None] = Option(
    "position", text, None, "The id of the position whose cash flows are shown. If blank, the first."
)

NPV_LIMIT: Option[float | None] = Option(
    "npv_var_limit", number(0), None, "The Summary holds the NPV VaR against it. In the positions' unit."
)
PROXY_TENOR = Option(
    "proxy_tenor", years(1 / 365), 10.0, "The tenor whose move stands for a whole curve shock on a surface."
)
PROXY_DEGREE = Option("proxy_degree", integer(1, 5), 4, "The degree of the proxy's polynomial surface.")

NPV_PATHS = Option(
    "npv_paths", integer(100, 200_000), 10_000, "Paths of the stochastic value, at each grid point."
)
INFLATION_VOL = Option(
    "inflation_vol", number(0, 0.05, _DECIMAL), 0.01, "The yearly normal volatility of the inflation rate."
)
INFLATION_REVERSION = Option(
    "inflation_reversion", number(1e-4, 10), 0.3, "How fast inflation returns to its forward rate, a year."
)
INFLATION_CORRELATION = Option(
    "inflation_correlation", number(-1, 1), 0.3, "Its correlation with the short rate."
)
DYNAMICS_OPTIONS = (NPV_PATHS, INFLATION_VOL, INFLATION_REVERSION, INFLATION_CORRELATION)

REGIME: Option[Regime] = Option(
    "regime", choice(*REGIMES), "d578", "Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules."
)
SLOTTING = Option(
    "slotting",
    choice("buckets", "exact"),
    "buckets",
    "Discount at the midpoints of the 19 buckets, or on each flow's own date.",
)
OPTION_VOL = Option(
    "option_vol",
    _step,
    0.0,
    "The normal volatility of options that have no G2++ params, raised by 25% in each scenario; 0 for"
    " intrinsic value.",
)
RATE_FLOOR: Option[float | str | None] = Option(
    "rate_floor",
    _or_none(number(-0.1, 0, _DECIMAL)),
    None,
    "The post-shock floor at maturity 0, or none; if blank, the regime's.",
)
FLOOR_SLOPE = Option(
    "floor_slope", number(0, 0.01, _DECIMAL), 0.0003, "The post-shock floor's rise a year, until it is 0."
)
GAIN_WEIGHT: Option[float | None] = Option(
    "gain_weight", number(0, 1), None, "The share of a currency's gain that counts; if blank, the regime's."
)
EVE_LIMIT = Option(
    "eve_limit", number(0, 1), 0.15, "The share of Tier 1 past which a loss of value is an outlier."
)
NII_LIMIT: Option[float | None] = Option(
    "nii_limit", number(0, 1), None, "The same for a loss of income; if blank, the regime's."
)
OWN_SIZES = Option(
    "shock_sizes",
    parted_by_bars(_own_sizes),
    "",
    "Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250.",
)
PEGGED = Option(
    "narrow_band",
    _currencies,
    ", ".join(NARROW_BAND),
    "Under eu, the currencies whose gains count at 80% against a loss in euros, or none.",
)
BOTH_WAYS = Option(
    "narrow_band_both_ways", flag, True, "Whether a gain in euros counts so against their losses."
)
DEPOSITS: Option[DepositMethod | None] = Option(
    "deposits",
    choice(*DEPOSIT_METHODS),
    None,
    "How deposits' cores are set; if blank, internal under eu, else basel.",
)
DEPOSIT_CAP: Option[float | str | None] = Option(
    "deposit_cap",
    _or_none(years(1 / 12, 50)),
    None,
    "With deposits=internal, the longest mean life of a currency's deposits, or none; if blank, 5Y under eu.",
)
CORE_UP = Option(
    "core_factor_up",
    number(0, 2),
    0.8,
    "With deposits=eu_standard, the core's multiple where short rates rise.",
)
CORE_DOWN = Option("core_factor_down", number(0, 2), 1.2, "The same where they fall.")
IRRBB_OPTIONS = (
    *(REGIME, SLOTTING, OPTION_VOL, RATE_FLOOR, FLOOR_SLOPE, GAIN_WEIGHT, EVE_LIMIT, NII_LIMIT),
    *(OWN_SIZES, PEGGED, BOTH_WAYS, DEPOSITS, DEPOSIT_CAP, CORE_UP, CORE_DOWN),
)

NII_HORIZON = Option("horizon", _whole_years, 3, "Years of income to project, from 1 to 5.")
BALANCES: Option[Balances] = Option(
    "balances",
    choice(*get_args(Balances)),
    "constant",
    "Renew all that is repaid, renew nothing, or follow the plan.",
)
PROJECTION_OPTIONS = (NII_HORIZON, BALANCES)

KEYS: Option[tuple[float, ...]] = Option(
    "tenors",
    _distinct_tenors,
    (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0),
    "The tenors of the key rates, as in 2Y, 5Y, 10Y.",
)
KEY_TENORS = replace(KEYS, name="key_tenors")  # where `tenors` means something else

HEDGE_LIMIT: Option[float | None] = Option(
    "limit", number(0, hint="an amount"), None, "The most that may be lost, in the unit of the notionals."
)
HEDGE_MEASURE: Option[str] = Option(
    "measure",
    choice("var", "es", "eve", expected_shortfall="es", shortfall="es", eve_loss="eve"),
    "var",
    "What the limit is on: the VaR, the expected shortfall, or the worst supervisory loss of value.",
)
HEDGE_TENORS: Option[tuple[float, ...] | None] = Option(
    "tenors", _distinct_tenors, None, "The swaps' tenors; if blank, 2Y, 5Y, 10Y, 20Y, 30Y, within the curve."
)
HEDGE_COSTS: Option[tuple[float, ...] | None] = Option(
    "costs", listed(number(1e-9)), None, "Each tenor's cost for a unit of notional; if blank, all the same."
)
HEDGE_OPTIONS = (HEDGE_LIMIT, HEDGE_MEASURE, HEDGE_TENORS, HEDGE_COSTS)
_HEDGE_PREFIX = "hedge_"
HEDGE_SETTINGS = prefixed(_HEDGE_PREFIX, HEDGE_OPTIONS)  # in a workbook, where the plain names say too little


def hedge_options(options: Options) -> Options:
    """The view in which HEDGE_OPTIONS can be read, be the options a workbook's or a formula's."""
    of_workbook = options.scoped(_HEDGE_PREFIX)
    return of_workbook if of_workbook.declares(HEDGE_LIMIT) else options


def read_livret_rule(options: Options, current: float) -> LivretRule:
    today = options[VALUATION_DATE]
    pairs = _fixed_pairs(options[LIVRET_FIXED])
    floor = options[LIVRET_FLOOR]
    if today is None and any(isinstance(until, datetime.date) for until, _ in pairs):
        raise options.error(LIVRET_FIXED, "holds dates. Set valuation_date, or give tenors.")
    return LivretRule(
        floor=None if isinstance(floor, str) else floor,
        rounding=options[LIVRET_ROUNDING],
        corridor=options[LIVRET_CORRIDOR],
        current=current,
        fixed=tuple(sorted((time_of(until, today), rate) for until, rate in pairs)),
        recent_rate=options[RECENT_OVERNIGHT],
        recent_inflation=options[RECENT_INFLATION],
    )


def read_dynamics(params: G2Params, options: Options) -> Dynamics:
    return Dynamics(
        params, options[INFLATION_VOL], options[INFLATION_REVERSION], options[INFLATION_CORRELATION]
    )


def read_sizes(options: Options) -> Sizes:
    return _sizes(options[OWN_SIZES])


def _deposit_rule(options: Options) -> DepositRule:
    eu = options[REGIME] == "eu"
    cap = options[DEPOSIT_CAP]
    method = options[DEPOSITS] or ("internal" if eu else "basel")
    if cap is None and eu:
        cap = MEAN_LIFE_CAP
    return DepositRule(
        method, None if isinstance(cap, str) else cap, (1.0, options[CORE_UP], options[CORE_DOWN])
    )


def read_method(options: Options) -> Method:
    rules = replace(Rules.of(options[REGIME]), floor_slope=options[FLOOR_SLOPE], eve_limit=options[EVE_LIMIT])
    rules = replace(rules, sizes=read_sizes(options), both_ways=options[BOTH_WAYS])
    if rules.narrow_band:
        rules = replace(
            rules, narrow_band=tuple(code for code in options[PEGGED].split(", ") if code != "EUR")
        )
    if (floor := options[RATE_FLOOR]) is not None:
        rules = replace(rules, floor=None if isinstance(floor, str) else floor)
    if (weight := options[GAIN_WEIGHT]) is not None:
        rules = replace(rules, gain_weight=weight, narrow_band=())
    if (limit := options[NII_LIMIT]) is not None:
        rules = replace(rules, nii_limit=limit)
    return Method(rules, options[SLOTTING] == "buckets", options[OPTION_VOL], _deposit_rule(options))
