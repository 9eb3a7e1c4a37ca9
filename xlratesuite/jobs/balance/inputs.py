"""The tables of a balance sheet, and the one way in which a formula, a button and the shell load them."""

import contextlib
from dataclasses import replace
from typing import Any

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.jobs.balance.grouping import GROUP_BY
from xlratesuite.jobs.balance.options import BOOK_OPTIONS, CURRENCY, NPV_PATHS
from xlratesuite.jobs.balance.sheet import BalanceMarket, BalanceSheet, balance_sheet
from xlratesuite.jobs.balance.time_value import needs_volatility, time_value_warnings
from xlratesuite.jobs.shocks.inputs import CURVE, REAL_CURVE
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.market.rough_rates import rates_in_words
from xlratesuite.messages import Code
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.portfolio import tie_to_market
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import number
from xlratesuite.tables.cells.rows import read_rows
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.curves.market import read_market
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.curves.other_currencies import FOREIGN_OPTIONS, read_other_currencies
from xlratesuite.tables.gaps.schedule import REAL_OPTIONS
from xlratesuite.tables.models.by_currency import params_for, read_params_by_currency
from xlratesuite.tables.models.params import PARAMS_HELP
from xlratesuite.tables.models.value_grid import GRID_HELP, read_grid
from xlratesuite.tables.trades.reader import POSITIONS as LAYOUT
from xlratesuite.tables.trades.reader import TRADE_OPTIONS, read_with_faults

BALANCE_OPTIONS = merged(BOOK_OPTIONS, CURVE_OPTIONS, TRADE_OPTIONS, REAL_OPTIONS, FOREIGN_OPTIONS)
# In a workbook, no study warns that a column is unused when another groups by it.
WORKBOOK_OPTIONS = (*BALANCE_OPTIONS, GROUP_BY)


def _real_curve(inputs: Inputs) -> Curve | None:
    if inputs.has(REAL_CURVE):
        return inputs[REAL_CURVE]
    # A single row is a flat curve, or the header of a table that is not used.
    with contextlib.suppress(InputError):
        return inputs[REAL_CURVE]
    return None


def _prices(inputs: Inputs) -> BalanceMarket:
    problems = Problems()
    with problems.gather():
        market = inputs[MARKET]
    with problems.gather():
        real = _real_curve(inputs)
    with problems.gather():
        others = inputs.get(CURRENCIES)
    with problems.gather():
        fixings = inputs.get(FIXINGS) or {}
    problems.raise_any()
    return BalanceMarket(replace(market, fixings=fixings), real, others, inputs.options)


def _how(positions: str, sheet: BalanceSheet) -> str:
    market = sheet.market
    how = f"{positions}; results in {sheet.currency}"
    if rates := rates_in_words(market):
        how += f", at {rates}"
    indices = dict.fromkeys([*sheet.trades.index.distinct(), *sheet.trades.second_index.distinct()])
    lacking = [
        index.name
        for index in indices
        if index and not index.regulated and market.projection_name(index) not in (index.name, index.follows)
    ]
    if lacking:
        how += f"; {listing(lacking)} projected on the discounting curve"
    return how


def _has_options(inputs: Inputs) -> bool:
    return bool(needs_volatility(inputs[POSITIONS].trades).any())


def reporting_params(inputs: Inputs) -> G2Params:
    """The model of the reporting currency's rates."""
    return params_for(inputs[PARAMS], inputs[POSITIONS].currency, inputs.cells(PARAMS))


def _read(cells: Cells, inputs: Inputs) -> Read[BalanceSheet]:
    """Every fault of every table is raised at once."""
    options = inputs.options
    problems = Problems()
    prices = None
    with problems.gather():
        prices = _prices(inputs)
    with problems.gather():
        tables = [cells, *filter(None, [inputs.get(CASH_FLOWS)])]
        grouped = options[GROUP_BY] if options.declares(GROUP_BY) else ()
        layout = replace(LAYOUT, tags=tuple(map(normalise, grouped)))
        reading = read_with_faults(tables, options, layout, inputs.get(SCHEDULES))
        problems.extend(reading.faults)
        if prices and len(trades := reading.sound):
            portfolio = tie_to_market(
                trades, prices.main, prices.rules, options[CURRENCY], options.where(CURRENCY)
            )
            sheet = balance_sheet(portfolio, options).with_models({})
    problems.raise_any()
    read = reading.read
    warnings = [*read.warnings, *portfolio.warnings]
    if prices and prices.real:
        text = "is not used: the real curve gives the inflation of every position."
        warnings += sheet.trades.warning(sheet.trades.given("inflation"), "inflation", Code.NOT_USED, text)
    return Read(sheet, _how(read.how, sheet), tuple(warnings), read.ledger)


def _load(cells: Cells, inputs: Inputs) -> Read[BalanceSheet]:
    """The balance sheet that all studies share, with the model that this one gives its options."""
    read = inputs.reading(_SHARED_POSITIONS)
    sheet = read.value
    is_stochastic = inputs.options.declares(NPV_PATHS)
    params: dict[str, G2Params] = {}
    if is_stochastic or needs_volatility(sheet.trades).any():
        params = inputs.get(OPTION_PARAMS) or {}
    if params:
        sheet = sheet.with_models(params, caps_on_forwards=is_stochastic)
    warnings = (*read.warnings, *time_value_warnings(sheet, inputs.options))
    return replace(read, value=sheet, warnings=warnings)


def readings(inputs: Inputs) -> dict[str, Read[Any]]:
    """How each table was read, the positions first."""
    reads = {POSITIONS.name: inputs.reading(POSITIONS), **inputs.readings}
    if (others := reads.get(CURRENCIES.name)) and (rates := rates_in_words(inputs[POSITIONS].market)):
        reads[CURRENCIES.name] = replace(others, how=f"{others.how}; {rates}")
    return reads


def _tier1(cells: Cells, inputs: Inputs) -> Read[float]:
    rows, warnings = read_rows(cells, {"tier_1": ("tier1", "tier_1_capital", "cet1")}, ["tier_1"])
    if len(rows) != 1:
        raise cells.table_error(f"has {len(rows)} rows. Give one amount under the header Tier 1.")
    amount = rows[0].need("tier_1", number(1e-9), 1.0)
    rows[0].check()
    return Read(amount, f"Tier 1 capital of {amount:,.10g}", warnings)


POSITIONS = Input(
    "positions",
    "A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.",
    _load,
)
_SHARED_POSITIONS = replace(POSITIONS, read=_read, shared=True)
MARKET: Input[Market] = Input(
    CURVE.name,
    "Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.",
    lambda cells, inputs: read_market(cells, inputs.options),
)
CASH_FLOWS: Input[Cells] = Input(
    "cash_flows",
    "Optional: cash flows from another system, valued with the positions.",
    lambda cells, inputs: Read(cells, "valued with the positions"),
)
CURRENCIES: Input[Market] = Input(
    "currencies",
    "Optional: other currencies' curves, under currency, fx_rate, tenor, rate.",
    lambda cells, inputs: read_other_currencies(cells, inputs.options),
)
GRID: Input[tuple[Floats, Floats]] = Input(
    "proxy_grid", f"Optional. {GRID_HELP}", lambda cells, inputs: read_grid(cells)
)
PARAMS: Input[dict[str, G2Params]] = Input(
    "params", PARAMS_HELP, lambda cells, inputs: read_params_by_currency(cells)
)
OPTION_PARAMS = replace(
    PARAMS,
    help="Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.",
    used=_has_options,
)
CAPITAL = Input("capital", "Tier 1 capital, in the unit of the notionals.", _tier1)
WITH_POSITIONS = (REAL_CURVE, CASH_FLOWS, CURRENCIES, FIXINGS, SCHEDULES, OPTION_PARAMS)
