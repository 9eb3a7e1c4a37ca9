"""The tables of the counterparty exposure job, and the one function that loads them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from xlratesuite.errors import InputError, Problems, listing, located
from xlratesuite.jobs import side_tables
from xlratesuite.jobs.exposure import book as checks
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.case import ExposureCase
from xlratesuite.jobs.exposure.rate_models import RateModels, rate_models
from xlratesuite.jobs.g2pp import options as g2pp_options
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.credit import CreditCurve
from xlratesuite.market.history import History
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.models.equities import Equity, EquityFit, fit_equities
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.pca_rates import RateFit
from xlratesuite.pricing.portfolio import missing_market_data, tie_to_market
from xlratesuite.risk.exposure.book import Agreement, ExposureBook
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Options, merged
from xlratesuite.tables.cells.parsers import PATHS, SEED
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.credit.netting_sets import NETTING_SETS_HELP, netting_set_owners, read_netting_sets
from xlratesuite.tables.credit.quotes import (
    CREDIT_HELP,
    LGD,
    LIMITS_HELP,
    credit_names,
    read_credit,
    read_limits,
)
from xlratesuite.tables.curves.market import read_market
from xlratesuite.tables.curves.options import CURVE_HELP, VALUATION_DATE
from xlratesuite.tables.grids.vols import VOL_OPTIONS
from xlratesuite.tables.models.by_currency import read_grids_by_currency, read_params_by_currency
from xlratesuite.tables.models.equities import equity_names, read_equities
from xlratesuite.tables.trades.reader import read_with_faults

TEMPLATE = "counterparty_exposure"
TRADES_HELP = (
    "A row a trade, under a header: id, type, counterparty, netting_set, currency, notional, direction, "
    "start, maturity, rate, index."
)


def _known(inputs: Inputs, scope: checks.Scope) -> checks.Known:
    """The names in the other tables, even where those have faults of their own."""
    return checks.Known(
        netting_set_owners(inputs.cells(NETTING_SETS)) if inputs.has(NETTING_SETS) else None,
        credit_names(inputs.cells(CREDIT)) if scope.simulated and inputs.has(CREDIT) else None,
        equity_names(inputs.cells(EQUITIES)) if inputs.has(EQUITIES) else (),
    )


def read_book(cells: Cells, inputs: Inputs, scope: checks.Scope = checks.EXPOSURE) -> Read[ExposureBook]:
    """The faults of the trades, of the names in them and of the market are raised together."""
    options = inputs.options
    reading = read_with_faults(cells, options, scope.layout, inputs.get(SCHEDULES))
    problems = Problems()
    problems.extend(reading.faults)
    known = _known(inputs, scope)
    trades = checks.with_known_names(reading.read.value, known)
    has_no_type = trades.type == ""
    for fault in checks.name_faults(trades, known):
        problems.extend(
            trades.faults(fault.rows & (scope.counted(trades) | has_no_type), fault.term, fault.text)
        )
    with problems.gather():
        market = replace(inputs[CURVE], fixings=inputs.get(FIXINGS) or {})
        portfolio = tie_to_market(
            trades,
            market,
            checks.job_rules(scope, options),
            options[setup.CURRENCY],
            options.where(setup.CURRENCY),
            faulty=reading.faulty,
        )
    problems.raise_any()

    book = ExposureBook(portfolio.trades, portfolio.market)
    how = f"{len(book.trades):,} trades with {len(book.trades.counterparty.distinct()):,} counterparties"
    if len(book.currencies) > 1:
        how += f", in {listing(book.currencies)}; results in {book.market.currency}"
    counted = book.trades.take(scope.counted(book.trades))
    warnings = [
        *reading.read.warnings,
        *portfolio.warnings,
        *checks.strike_warnings(counted, book.market),
        *checks.regulated_leg_warnings(counted),
        *checks.ended_rate_warnings(counted),
    ]
    return Read(book, how, tuple(warnings), reading.read.ledger)


def reporting_market(inputs: Inputs) -> Market:
    """In the currency of the results, as far as that can be told while the trades have faults."""
    market = inputs[CURVE]
    with Problems().gather():
        if inputs.has(TRADES):
            return inputs[TRADES].market
    return market.reporting_in(inputs.options[setup.CURRENCY] or market.currency)


def read_agreements(cells: Cells, inputs: Inputs, trades: Input[ExposureBook]) -> Read[dict[str, Agreement]]:
    def refusal(currency: str) -> str:
        try:
            market = inputs[trades].market
        except InputError:  # the trades report their own faults
            return ""
        # Where nothing names a currency, all is in the one that the curve is in.
        if market.currency == UNNAMED:
            return ""
        text = missing_market_data(market, currency)
        if not text and trades is TRADES:
            text = checks.missing_fx_vol(market, currency, inputs.options)
        return f"is in {currency}: {text}" if text else ""

    return read_netting_sets(cells, inputs.options[VALUATION_DATE], refusal)


def _credit(cells: Cells, inputs: Inputs) -> Read[dict[str, CreditCurve]]:
    market = reporting_market(inputs)
    with located(inputs.cells(CURVE).where()):
        curve = market.discounting()
    return read_credit(cells, curve, inputs.options[LGD])


def _limits(cells: Cells, inputs: Inputs) -> Read[dict[str, dict[float, float]]]:
    names = []
    with Problems().gather():
        names = inputs[TRADES].trades.counterparty.distinct()
    return read_limits(cells, names)


def _stocks(cells: Cells, inputs: Inputs) -> Read[EquityFit]:
    stocks = setup.read_prices(cells, inputs.options, setup.STOCK)
    indices, rates = inputs[INDICES], inputs.get(RATES)
    with located(cells.where()):
        return Read(
            fit_equities(indices, stocks.value, rates.history if rates else None), stocks.how, stocks.warnings
        )


def _rates(cells: Cells, inputs: Inputs) -> Read[RateFit]:
    return setup.fit_history(cells, setup.read_rates(cells, inputs.options), inputs.options)


TRADES: Input[ExposureBook] = Input("trades", TRADES_HELP, read_book)
NETTING_SETS: Input[dict[str, Agreement]] = Input(
    "netting_sets",
    f"Optional. {NETTING_SETS_HELP}",
    lambda cells, inputs: read_agreements(cells, inputs, TRADES),
)
CREDIT: Input[dict[str, CreditCurve]] = Input("credit", f"For CVA. {CREDIT_HELP}", _credit)
LIMITS: Input[dict[str, dict[float, float]]] = Input("limits", f"Optional. {LIMITS_HELP}", _limits)
CURVE: Input[Market] = Input("curve", CURVE_HELP, lambda cells, inputs: read_market(cells, inputs.options))
VOLS: Input[dict[str, SwaptionQuotes]] = Input(
    "vols",
    "Needed unless parameters are given. The swaption volatilities that G2++ is calibrated to: expiries "
    "down, tenors across; a grid a currency.",
    lambda cells, inputs: read_grids_by_currency(cells, inputs.options),
)
PARAMS: Input[dict[str, G2Params]] = Input(
    "params",
    "Optional: a, b, sigma, eta and rho, used in place of a calibration; one set, or one a currency.",
    lambda cells, inputs: read_params_by_currency(cells),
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
    lambda cells, inputs: setup.read_prices(cells, inputs.options, setup.INDEX),
)
STOCKS: Input[EquityFit] = Input(
    "stock_prices", "For the equity model: dates, then a column of prices a share.", _stocks
)
FIXINGS = replace(
    side_tables.FIXINGS, help="Optional: index, date, rate, for running coupons with no fixing on their row."
)
SCHEDULES = replace(
    side_tables.SCHEDULES, help="Optional: id, date, outstanding, for notionals that follow a schedule."
)

MARKET_INPUTS = (NETTING_SETS, PARAMS, EQUITIES, RATES, INDICES, STOCKS, FIXINGS, SCHEDULES)
FIT_OPTIONS = merged(
    VOL_OPTIONS,
    g2pp_options.BASKET_OPTIONS[1:],
    [one for one in g2pp_options.SEARCH_OPTIONS if one is not SEED],
    g2pp_options.LIMIT_OPTIONS,
)
HISTORY_OPTIONS = merged(
    setup.RATE_MODEL_OPTIONS, setup.RATE_HISTORY_OPTIONS, setup.PRICE_OPTIONS, setup.PRICE_SERIES
)
BOOK_OPTIONS = merged((PATHS, setup.MARGIN_FLOWS, LGD), setup.RUN_OPTIONS, FIT_OPTIONS, HISTORY_OPTIONS)


def _own_curve(credit: Mapping[str, CreditCurve], options: Options) -> CreditCurve | None:
    name = options[setup.OWN_NAME] if options.declares(setup.OWN_NAME) else None
    found = next((curve for key, curve in credit.items() if name and tidy(key) == tidy(name)), None)
    if name and found is None:
        mend = "Add it to the credit table, or clear this."
        raise options.error(setup.OWN_NAME, f"{name} has no credit curve. {mend}")
    return found


def states_params(inputs: Inputs) -> bool:
    """Five bare numbers may stand on one row, which is no header."""
    return inputs.has(PARAMS) or any(
        isinstance(cell, float) for row in inputs.cells(PARAMS).rows for cell in row
    )


def agreed_book(
    inputs: Inputs, trades: Input[ExposureBook], sets: Input[dict[str, Agreement]], *others: Input[Any]
) -> ExposureBook:
    """The trades on their market, under their agreements. The faults of every table are raised together."""
    problems = Problems()
    optional: list[Input[Any]] = [sets, *others, PARAMS, FIXINGS, SCHEDULES]
    tables: list[Input[Any]] = [CURVE, trades, *filter(inputs.has, optional)]
    for wanted in tables:
        with problems.gather():
            inputs.reading(wanted)
    problems.raise_any()
    book, agreements = inputs[trades], inputs.get(sets) or {}
    if book.market.currency == UNNAMED:
        agreements = {
            name: replace(one, collateral=one.collateral and replace(one.collateral, currency=UNNAMED))
            for name, one in agreements.items()
        }
    return replace(book, agreements=agreements)


def load_book(inputs: Inputs) -> ExposureBook:
    book = agreed_book(inputs, TRADES, NETTING_SETS, CREDIT, EQUITIES)
    return book if inputs.options[setup.BREAKS] else book.without_breaks()


def load_models(inputs: Inputs, book: ExposureBook) -> RateModels:
    given = inputs[PARAMS] if states_params(inputs) else {}
    grids = inputs.get(VOLS) or {}
    if not given and not grids:
        wanted, mend = (
            (VOLS, "Paste swaption volatilities, or give") if VOLS.name in inputs.tables else (PARAMS, "Give")
        )
        raise inputs.cells(wanted).table_error(f"is empty. {mend} the G2++ parameters.")
    with located(inputs.cells(PARAMS if given else VOLS).where()):
        models = rate_models(book, given, grids, inputs.options)
    models.check()
    return models


def load(inputs: Inputs) -> ExposureCase:
    """For the formulas, the buttons and the shell alike. It is quick: no model is calibrated yet."""
    problems, options, book = Problems(), inputs.options, load_book(inputs)
    credit = inputs.get(CREDIT) or {}
    with problems.gather():
        own = _own_curve(credit, options)
    with problems.gather():
        models = load_models(inputs, book)
    problems.raise_any()
    traded = book.trades.underlying.distinct()
    shares = tuple(one for one in inputs.get(EQUITIES) or () if one.name in traded)
    return ExposureCase(book, models, shares, credit, own, options)
