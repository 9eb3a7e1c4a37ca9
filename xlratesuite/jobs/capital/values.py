"""Today's value of each derivative: as its row states it, else by the exposure job's own pricers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.fx import FxOption
from xlratesuite.instruments.options import EquityForward, EquityOption
from xlratesuite.instruments.products import CapFloor
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.exposure.rate_models import RateModels
from xlratesuite.market.market import Market
from xlratesuite.models.equities import Equity
from xlratesuite.pricing.exercise import exercisable
from xlratesuite.pricing.flows.cashflows import in_blocks
from xlratesuite.pricing.fx import single_currency
from xlratesuite.pricing.products import is_derivative
from xlratesuite.risk.capital.products import discounts, share_forwards, spot_rates
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters
from xlratesuite.scenarios.simulation import MarketSimulation
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.models.currency_model import currency_model

_PATHS = 4  # the fewest that a simulation takes: today, they all agree


def modelled(trades: Trades) -> Bools:
    """The derivatives that hold an option and state no value."""
    optional = exercisable(trades) | trades.is_a(CapFloor, FxOption, EquityOption)
    return optional & is_derivative(trades) & ~trades.given("value")


@dataclass(frozen=True, eq=False)
class Valuer:
    """`models` is None where no trade is `modelled`."""

    market: Market
    shares: Mapping[str, Equity]
    models: RateModels | None
    options: Options

    def values(self, trades: Trades) -> Floats:
        """In the reporting currency."""
        values = trades.value.copy()
        optional = modelled(trades)
        linear = np.isnan(values) & ~optional
        values[linear] = self._linear(trades.take(linear))
        # An option in one currency is priced in that one, and so needs no volatility of an exchange rate.
        homes = trades.currency.where(trades.has("pair"), self.market.currency)
        for home in homes.take(optional).distinct():
            rows = optional & (homes == home)
            market = self.market if home == self.market.currency else self.market.reporting_in(home)
            values[rows] = self._options(ExposureBook(trades.take(rows), market)) * self.market.fx(home)
        return values

    def _linear(self, trades: Trades) -> Floats:
        market = self.market
        values = np.zeros(len(trades))
        legs, owners = single_currency(trades)
        for periods in in_blocks(legs, market):
            worth = periods.values(market) * spot_rates(periods.currency, market)
            values += np.bincount(owners[periods.owner], worth, len(trades))
        rows = trades.is_a(EquityForward)
        forwards = trades.take(rows)
        _, prices = share_forwards(forwards, market, self.shares)
        gain = forwards.quantity * (prices - forwards.strike)
        worth_today = gain * discounts(forwards.currency, forwards.maturity, market)
        values[rows] = worth_today * spot_rates(forwards.currency, market)
        return values

    def _options(self, book: ExposureBook) -> Floats:
        assert self.models
        market = book.market
        fitted = self.models.params()
        params = {currency: fitted[currency] for currency in book.currencies}
        simulation = MarketSimulation(
            currency_model(params, self.options),
            {currency: market.discounting(currency) for currency in params},
            _PATHS,
            0,
            {currency: market.fx(currency) for currency in params},
            tuple(self.shares[name] for name in book.trades.underlying.distinct() if name),
        )
        cube = Cube(book, discounters(simulation.start()))
        return np.concatenate([values[:, 0] for _, values in cube.by_trade(0.0, 0.0)])
