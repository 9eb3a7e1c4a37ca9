"""The frozen inputs of an exposure run, and the simulation and periods that they make."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xlratesuite.arrays import Floats
from xlratesuite.errors import located
from xlratesuite.jobs.exposure import cautions
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.rate_models import RateModels
from xlratesuite.market.credit import CreditCurve
from xlratesuite.messages import Message
from xlratesuite.models.equities import Equity
from xlratesuite.models.factor_paths import Draws
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.pca_rates import PcaRates
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.dates import default_periods
from xlratesuite.scenarios.simulation import MarketSimulation
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import PATHS, SEED
from xlratesuite.tables.models.currency_model import currency_model


@dataclass(frozen=True, eq=False)
class ExposureCase:
    """All that a run takes from the tables. `credit` goes by counterparty; `own` is our own curve."""

    book: ExposureBook
    models: RateModels
    shares: tuple[Equity, ...]  # those that are traded
    credit: Mapping[str, CreditCurve]
    own: CreditCurve | None
    options: Options
    draws: Draws = field(default_factory=Draws)  # shared by its simulations

    @property
    def flows_paid(self) -> bool:
        return bool(self.options[setup.MARGIN_FLOWS] == "paid")

    def periods(self) -> tuple[Floats, list[Message]]:
        """The edges of the periods over which the CVA is added up, and what is doubtful in them."""
        step = self.options[setup.STEP]
        periods = default_periods(self.book, self.book.grid(step), self.flows_paid)
        return periods.times, cautions.of_periods(self.book, periods, step)

    def simulation(
        self, params: Mapping[str, G2Params], real_world: PcaRates | None = None
    ) -> MarketSimulation:
        """`params` go by currency, as `models.params` gives them."""
        market = self.book.market
        trades = self.book.trades
        options = self.options
        curves = {currency: market.discounting(currency) for currency in params}
        spots = {currency: market.fx(currency) for currency in params}
        listings = {
            name: trades.currency[rows[0]] for name, rows in trades.underlying.groups().items() if name
        }
        model = currency_model(params, options)
        with located("curve"):
            return MarketSimulation(
                model,
                curves,
                options[PATHS],
                options[SEED],
                spots,
                self.shares,
                listings,
                real_world,
                self.draws,
            )
