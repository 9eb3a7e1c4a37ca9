"""The tables of the G2++ job, and the one way from them to a calibration's setup."""

import datetime
from dataclasses import replace
from typing import Any

from xlratesuite.errors import InputError, listing, located
from xlratesuite.jobs.g2pp.options import CAP, CURRENCY, DISCOUNT, TARGET, make_setup
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.market.quotes import CapQuotes, SwaptionQuotes, Weights
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.models.g2pp.basket import Quotes
from xlratesuite.models.g2pp.calibration import require_enough
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.sensitivity import CalibrationSetup
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.dated import read_dated
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.curves.curve import read_curve, read_swap_curves
from xlratesuite.tables.curves.market_layout import find_market
from xlratesuite.tables.curves.options import CURVE_HELP, NAME, VALUATION_DATE
from xlratesuite.tables.grids.vols import VOLS_HELP, read_cap_quotes, read_swaption_quotes, read_weights
from xlratesuite.tables.models.by_currency import params_for, read_params_by_currency
from xlratesuite.tables.models.params import PARAMS_HELP


def naming_currency(options: Options) -> Options:
    """Of a market table in several currencies, `currency` picks one unless `name` does."""
    if options[NAME] or not options[CURRENCY]:
        return options
    places = {**options.places, NAME.name: options.where(CURRENCY)}
    return replace(options.setting(NAME, options[CURRENCY]), places=places)


def _swap_curves(cells: Cells, options: Options, discounting: Curve | None = None) -> Read[SwapCurves]:
    read = read_swap_curves(cells, naming_currency(options), discounting)
    currency = read.value.currency or options[CURRENCY] or ""
    return replace(read, value=replace(read.value, currency=currency))


def _past_curves(cells: Cells, inputs: Inputs) -> Read[dict[datetime.date, SwapCurves]]:
    """A market table's quotes count from their own date. A plain curve is read as the Curve sheet is."""

    def read(own: Cells, date: datetime.date) -> Read[SwapCurves]:
        options = inputs.options
        return _swap_curves(own, options.setting(VALUATION_DATE, date) if find_market(own) else options)

    return read_dated(cells, read)


def _vols(cells: Cells, inputs: Inputs) -> Read[Any]:
    """A formula that is given no table of caps may give them in place of the swaptions."""
    options = inputs.options
    if options.declares(TARGET) and options[TARGET] == "caps" and CAP_VOLS.name not in inputs.tables:
        return read_cap_quotes(cells, options)
    return read_swaption_quotes(cells, options)


DISCOUNT_CURVE: Input[Curve] = Input(
    "discount_curve",
    "Optional: a separate curve to discount on, such as OIS.",
    lambda cells, inputs: read_curve(cells, inputs.options.scoped(DISCOUNT)),
)
CURVE: Input[SwapCurves] = Input(
    "curve", CURVE_HELP, lambda cells, inputs: _swap_curves(cells, inputs.options, inputs.get(DISCOUNT_CURVE))
)
VOLS: Input[Quotes] = Input("vols", VOLS_HELP, _vols)
CAP_VOLS: Input[CapQuotes] = Input(
    "cap_vols",
    "Optional: flat cap volatilities, maturities down and strikes across.",
    lambda cells, inputs: read_cap_quotes(cells, inputs.options.scoped(CAP)),
)
WEIGHTS: Input[Weights] = Input(
    "weights",
    "Optional: each swaption's weight in the fit, laid out as the quotes are.",
    lambda cells, inputs: read_weights(cells, inputs.options),
)
PARAMS: Input[dict[str, G2Params]] = Input(
    "params", PARAMS_HELP, lambda cells, inputs: read_params_by_currency(cells)
)
PAST_CURVES: Input[dict[datetime.date, SwapCurves]] = Input(
    "past_curves",
    "Optional: earlier curves one under the other, with the date in the first column.",
    _past_curves,
)
PAST_VOLS: Input[dict[datetime.date, SwaptionQuotes]] = Input(
    "past_vols",
    "Optional: the swaption grids of the same dates, with the date in the first column.",
    lambda cells, inputs: read_dated(cells, lambda one, _: read_swaption_quotes(one, inputs.options)),
)


def load_params(inputs: Inputs, currency: str) -> G2Params:
    """The parameters of a formula that prices. Of several currencies' sets, the market's."""
    return params_for(inputs[PARAMS], currency, inputs.cells(PARAMS))


def load(inputs: Inputs) -> CalibrationSetup:
    """For the formulas, the button and the shell alike."""
    market = inputs[CURVE]
    if inputs.options[TARGET] == "caps" and CAP_VOLS.name in inputs.tables:
        quotes: Quotes = inputs[CAP_VOLS]
        other = inputs.get(VOLS)
    else:
        quotes = inputs[VOLS]
        other = inputs.get(CAP_VOLS)
    return make_setup(market, quotes, inputs.get(WEIGHTS), inputs.options, other)


def load_past(inputs: Inputs) -> dict[datetime.date, CalibrationSetup]:
    """A setup for each past date, oldest first."""
    curves = inputs[PAST_CURVES]
    vols = inputs[PAST_VOLS]
    if lone := sorted(curves.keys() ^ vols.keys()):
        raise InputError(
            f"{PAST_CURVES.name} and {PAST_VOLS.name}: only one has {listing(lone)}. "
            "Give both the same dates."
        )
    setups = {
        date: make_setup(curves[date], vols[date], inputs.get(WEIGHTS), inputs.options) for date in curves
    }
    for date, setup in setups.items():
        with located(str(date)):
            require_enough(setup.basket(), setup.settings)
    return setups
