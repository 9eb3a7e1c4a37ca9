"""The tables of the counterparty exposure workbook, and what its studies make of them."""

from xlratesuite.errors import InputError, Problems, located
from xlratesuite.jobs.exposure import setup
from xlratesuite.jobs.g2pp import setup as g2pp_setup
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.credit import CreditCurve
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.models.equities import Equity, EquityFit, fit_equities
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.sensitivity import Setup
from xlratesuite.models.pca_rates import PcaRates, RateFit
from xlratesuite.risk.exposure.book import Agreement, Book, Trade
from xlratesuite.scenarios.simulation import Simulation
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import PATHS, SEED
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HELP, VALUATION_DATE
from xlratesuite.tables.market.equities import read_equities
from xlratesuite.tables.market.params import read_params
from xlratesuite.tables.market.vols import VOL_OPTIONS, read_swaption_quotes
from xlratesuite.tables.trades.credit import CREDIT_HELP, LGD, LIMITS_HELP, read_credit, read_limits
from xlratesuite.tables.trades.exposure_trades import TRADES_HELP
from xlratesuite.tables.trades.netting_sets import NETTING_SETS_HELP, read_netting_sets
from xlratesuite.tables.trades.term_sheet import Fixings, Schedules, context_of
from xlratesuite.tables.trades.term_tables import read_fixings, read_schedules

TEMPLATE = "counterparty_exposure"


def _trades(cells: Cells, inputs: Inputs) -> Read[tuple[Trade, ...]]:
    context, curve = context_of(inputs.options, inputs.get(FIXINGS), inputs.get(SCHEDULES)), None
    # A fault of the curve is reported with the curve, and must not hide those of the trades.
    with Problems().gather():
        curve = inputs[CURVE]
    others = (inputs.cells(one) if inputs.has(one) else None for one in (NETTING_SETS, CREDIT, EQUITIES))
    return setup.read_book_trades(cells, context, inputs.options, curve, *others)


def _limits(cells: Cells, inputs: Inputs) -> Read[dict[str, dict[float, float]]]:
    names = {}
    with Problems().gather():
        names = dict.fromkeys(trade.counterparty for trade in inputs[TRADES])
    return read_limits(cells, names)


def _stocks(cells: Cells, inputs: Inputs) -> Read[EquityFit]:
    stocks, indices, rates = setup.read_prices(cells, inputs.options), inputs[INDICES], inputs.get(RATES)
    with located(cells.where()):
        return Read(
            fit_equities(indices, stocks.value, rates.history if rates else None), stocks.how, stocks.warnings
        )


def _rates(cells: Cells, inputs: Inputs) -> Read[RateFit]:
    return setup.fit_history(cells, setup.read_rates(cells, inputs.options), inputs.options)


TRADES: Input[tuple[Trade, ...]] = Input("trades", TRADES_HELP, _trades)
NETTING_SETS: Input[dict[str, Agreement]] = Input(
    "netting_sets",
    f"Optional. {NETTING_SETS_HELP}",
    lambda cells, inputs: read_netting_sets(cells, context_of(inputs.options)),
)
CREDIT: Input[dict[str, CreditCurve]] = Input(
    "credit",
    f"For CVA. {CREDIT_HELP}",
    lambda cells, inputs: read_credit(cells, inputs[CURVE], inputs.options[LGD]),
)
LIMITS: Input[dict[str, dict[float, float]]] = Input("limits", f"Optional. {LIMITS_HELP}", _limits)
CURVE: Input[Curve] = Input("curve", CURVE_HELP, lambda cells, inputs: read_curve(cells, inputs.options))
VOLS: Input[SwaptionQuotes] = Input(
    "vols",
    "The swaption volatilities that G2++ is calibrated to: expiries down, tenors across.",
    lambda cells, inputs: read_swaption_quotes(cells, inputs.options),
)
PARAMS: Input[G2Params] = Input(
    "params",
    "Optional: a, b, sigma, eta and rho, used in place of a calibration.",
    lambda cells, inputs: read_params(cells),
)
EQUITIES: Input[tuple[Equity, ...]] = Input(
    "equities",
    "For equity trades. A row a share: name, spot, dividend_yield. "
    "What is blank comes from the stock prices.",
    lambda cells, inputs: read_equities(cells, inputs.get(STOCKS)),
)
RATES: Input[RateFit] = Input(
    "rate_history", "For real-world scenarios: dates, then a column of rates a tenor.", _rates
)
INDICES: Input[History] = Input(
    "index_prices",
    "For the equity model: dates, then a column of closes for each reference index.",
    lambda cells, inputs: setup.read_prices(cells, inputs.options),
)
STOCKS: Input[EquityFit] = Input(
    "stock_prices", "For the equity model: dates, then a column of prices a share.", _stocks
)
FIXINGS: Input[Fixings] = Input(
    "fixings",
    "Optional: index, date, rate, for running coupons with no fixing on their row.",
    lambda cells, inputs: read_fixings(cells),
)
SCHEDULES: Input[Schedules] = Input(
    "schedules",
    "Optional: id, date, outstanding, for notionals that follow a schedule.",
    lambda cells, inputs: read_schedules(cells, inputs.options[VALUATION_DATE]),
)

MARKET_INPUTS = (NETTING_SETS, PARAMS, EQUITIES, RATES, INDICES, STOCKS, FIXINGS, SCHEDULES)
FIT_OPTIONS = merged(
    VOL_OPTIONS,
    g2pp_setup.BASKET_OPTIONS[1:],
    [one for one in g2pp_setup.SEARCH_OPTIONS if one is not SEED],
    g2pp_setup.LIMIT_OPTIONS,
)
HISTORY_OPTIONS = merged(setup.RATE_MODEL_OPTIONS, setup.RATE_HISTORY_OPTIONS, setup.PRICE_OPTIONS)
BOOK_OPTIONS = merged((PATHS, setup.MARGIN_FLOWS, LGD), setup.RUN_OPTIONS, FIT_OPTIONS, HISTORY_OPTIONS)


def book(inputs: Inputs) -> Book:
    return setup.make_book(inputs[TRADES], inputs.get(NETTING_SETS), inputs.options)


def calibration_setup(inputs: Inputs) -> Setup:
    if not inputs.has(VOLS):
        raise InputError(
            f"{inputs.cells(VOLS).where()}: is empty. "
            "Paste swaption volatilities, or give the G2++ parameters."
        )
    return g2pp_setup.make_setup(
        g2pp_setup.swap_market(inputs[CURVE], None, inputs.options), inputs[VOLS], None, inputs.options
    )


def simulation(
    inputs: Inputs, trades: Book, params: G2Params, real_world: PcaRates | None = None
) -> Simulation:
    shares = inputs[EQUITIES] if inputs.has(EQUITIES) else ()
    return setup.make_simulation(trades, inputs[CURVE], params, shares, inputs.options, real_world)
