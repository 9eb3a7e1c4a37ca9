"""The exposure job's tables as capital reads them, and the one function that loads them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.instruments.products import CapFloor
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.capital.values import Valuer, modelled
from xlratesuite.jobs.exposure import inputs as exposure
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.book import Scope, fx_vol_faults
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.messages import Code, Message
from xlratesuite.models.equities import Equity
from xlratesuite.pricing.flows.fixings import with_fixings
from xlratesuite.pricing.products import is_derivative
from xlratesuite.risk.capital.saccr import Margin
from xlratesuite.risk.exposure.book import Agreement, ExposureBook
from xlratesuite.risk.exposure.collateral import Collateral
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, merged
from xlratesuite.tables.cells.parsers import number
from xlratesuite.tables.credit.standings import STANDINGS_HELP, Standings, read_standings
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.models.equities import read_equities
from xlratesuite.tables.trades.reader import TRADE_OPTIONS
from xlratesuite.tables.trades.reader import TRADES as LAYOUT

SHIFT = Option(
    "shift",
    number(0, 0.1, "a decimal: 1% is 0.01"),
    0.0,
    "Added to the forward and the strike in the supervisory delta of every rate option.",
)
CAPITAL_SHIFT = replace(SHIFT, name="capital_shift")  # in a workbook, `shift` is that of the volatilities
READING_OPTIONS = merged((setup.MISSING_FIXING,), setup.CURRENCY_OPTIONS, TRADE_OPTIONS, CURVE_OPTIONS)


def _needs_fixing(trades: Trades) -> Bools:
    """A fixing bears only on a trade's value, and on the delta of a running caplet."""
    return is_derivative(trades) & (~trades.given("value") | trades.is_a(CapFloor))


def _equities(cells: Cells, inputs: Inputs) -> Read[tuple[Equity, ...]]:
    priced = []
    with Problems().gather():
        trades = inputs[TRADES].trades
        priced = trades.underlying.take(modelled(trades)).distinct()
    return read_equities(cells, inputs.get(exposure.STOCKS), priced)


_SCOPE = Scope(
    replace(LAYOUT, groups=(*LAYOUT.groups, "capital")), is_derivative, _needs_fixing, simulated=False
)
TRADES: Input[ExposureBook] = replace(exposure.TRADES, read=partial(exposure.read_book, scope=_SCOPE))
NETTING_SETS: Input[dict[str, Agreement]] = replace(
    exposure.NETTING_SETS, read=partial(exposure.read_agreements, trades=TRADES)
)
EQUITIES: Input[tuple[Equity, ...]] = replace(exposure.EQUITIES, read=_equities)
CREDIT: Input[Standings] = Input("credit", STANDINGS_HELP, lambda cells, inputs: read_standings(cells))


@dataclass(frozen=True, eq=False)
class CapitalCase:
    """`trades` are the derivatives alone, if any, with their fixings. `margins` go by netting set."""

    trades: Trades
    market: Market
    margins: Mapping[str, Margin]
    shares: Mapping[str, Equity]
    valuer: Valuer
    standings: Standings | None
    left_out: int
    warnings: tuple[Message, ...]


def _margin(terms: Collateral, market: Market) -> Margin:
    rate = market.fx(terms.currency)
    return Margin(
        threshold=rate * terms.threshold,
        own_threshold=rate * terms.own_threshold,
        minimum_transfer=rate * terms.minimum_transfer,
        independent_amount=rate * terms.independent_amount,
        balance=None if terms.balance is None else rate * terms.balance,
        remargin_period=terms.remargin_period,
        close_out_period=terms.close_out_period,
    )


def _value_faults(inputs: Inputs, trades: Trades, market: Market) -> list[Message]:
    """A stated value in the wrong currency, and what the model lacks for the options that have none."""
    named, home = trades.value_currency, market.currency
    foreign = ~named.isin("", home) & ~((named == "$") & home.endswith("D")) & (home != UNNAMED)
    found = trades.faults(
        trades.given("value") & foreign,
        "value",
        lambda row: (
            f"the value is in {named[row]}. Give it in the reporting currency, {home}, or set currency."
        ),
    )
    options = trades.take(modelled(trades))
    if not (exposure.states_params(inputs) or inputs.has(exposure.VOLS)):
        found += options.faults(
            options.has("id"),
            "value",
            lambda row: (
                f"{options.id[row]} holds an option and has no value. Give its value, or G2++ params."
            ),
        )
    on_fx = options.take(options.has("pair"))
    for fault in fx_vol_faults(on_fx, market, inputs.options):
        found += on_fx.faults(
            fault.rows, fault.term, f"{fault.text} Or give this option's value.", fault.code
        )
    return found


def load(inputs: Inputs) -> CapitalCase:
    """For the formulas, the button and the shell alike. It is quick: nothing is valued yet."""
    book = exposure.agreed_book(inputs, TRADES, NETTING_SETS, CREDIT, EQUITIES).without_breaks()
    market, counted = book.market, is_derivative(book.trades)
    trades, _ = with_fixings(book.trades.take(counted), market, estimate=True)
    if faults := _value_faults(inputs, trades, market):
        raise InputError(*faults)
    shares, models = {one.name: one for one in inputs.get(EQUITIES) or ()}, None
    if modelled(trades).any():
        # A grid that names no currency is that of most trades, so a calibration must see them all.
        priced = book if inputs.has(exposure.VOLS) else ExposureBook(trades.take(modelled(trades)), market)
        models = exposure.load_models(inputs, priced)
    loans = np.flatnonzero(~counted)
    text = (
        f"SA-CCR covers derivatives alone, so loans, bonds and deposits are left out: "
        f"{listing(book.trades.id[loans].tolist(), 5)}."
    )
    warnings = (
        *book.trades.warning(loans, "type", Code.NOT_USED, text),
        *(models.warnings if models else ()),
    )
    margins = {name: _margin(terms, market) for name, terms in book.collateral.items()}
    valuer = Valuer(market, shares, models, inputs.options)
    return CapitalCase(trades, market, margins, shares, valuer, inputs.get(CREDIT), loans.size, warnings)
