"""Future curves, exchange rates and share prices, all on the same paths."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.currencies import CurrencyModel
from xlratesuite.models.equities import Equity, correlation_given_rates
from xlratesuite.models.factor_paths import MONTH, Draws, FactorLaw, FactorPaths, lower_root
from xlratesuite.models.g2pp.model import loading_integral
from xlratesuite.models.pca_rates import PcaRates
from xlratesuite.scenarios.g2pp_paths import FOREIGN_FACTORS, G2ppPaths, g2pp_law, long_rate_mix, with_foreign
from xlratesuite.scenarios.history_paths import HistoryPaths, history_law
from xlratesuite.scenarios.rate_paths import RateLaw, RatePaths


@dataclass(frozen=True, eq=False)
class MarketSimulation:
    """`curves` discount each of the model's currencies. `spots` price the foreign ones in the reporting one.

    With `real_world`, that model moves the reporting currency's rates, and its G2++ only prices the options
    on them. `listings` names the currency of each share that is not priced in the reporting one.
    """

    model: CurrencyModel
    curves: Mapping[str, Curve]
    paths: int
    seed: int
    spots: Mapping[str, float] = field(default_factory=dict)
    equities: tuple[Equity, ...] = ()
    listings: Mapping[str, str] = field(default_factory=dict)
    real_world: PcaRates | None = None
    draws: Draws = field(default_factory=Draws)

    def __post_init__(self) -> None:
        if self.paths < 4:
            raise InputError(f"{self.paths} paths are too few. Give at least 4.")
        if self.real_world:
            for tenor in self.real_world.tenors:
                rate = float(self.curves[self.model.home].zero_rate(tenor))
                self.real_world.transform.check(rate, f"Today's {tenor_label(tenor)} rate")

    def start(self) -> "Scenarios":
        """The paths, for use by one thread."""
        return Scenarios(self)


def _with_equities(rates: RateLaw, equities: tuple[Equity, ...]) -> FactorLaw:
    """Add a Brownian motion for each share."""
    law, count = rates.factors, len(equities)
    links = np.array([one.rate_correlation for one in equities])
    own = lower_root(correlation_given_rates(equities))

    def rows(motion: Floats, normals: int, corner: Floats) -> Floats:
        return np.hstack((np.outer(links, np.pad(motion, (0, normals - motion.size))), corner))

    root = rows(rates.month, law.root.shape[1], own * math.sqrt(MONTH))
    return law.extended(np.eye(count), root, np.zeros(count), rows(rates.instant, law.shocks.shape[1], own))


class Scenarios:
    """`rates` holds each currency's curves, and `home` the reporting currency's. Arrays go by path."""

    def __init__(self, simulation: MarketSimulation) -> None:
        self.model = model = simulation.model
        self.paths = simulation.paths
        self.equities = {one.name: one for one in simulation.equities}
        self._simulation, history = simulation, simulation.real_world
        if history:
            law = history_law(history)
            law = replace(law, factors=with_foreign(law.factors, model, None))
        else:
            law = g2pp_law(model, simulation.curves[model.home])
        self._factors = FactorPaths(
            _with_equities(law, simulation.equities), self.paths, simulation.seed, simulation.draws
        )
        count = law.factors.speeds.size
        self._shares = {name: count + k for k, name in enumerate(self.equities)}
        home, *foreign = model.params
        self._firsts = {name: count - FOREIGN_FACTORS * (len(foreign) - k) for k, name in enumerate(foreign)}
        self.home: RatePaths = (
            HistoryPaths(history, model.params[home], simulation.curves[home], self._factors)
            if history
            else G2ppPaths(model, home, simulation.curves[home], self._factors, 0)
        )
        self.rates = {home: self.home} | {
            name: G2ppPaths(model, name, simulation.curves[name], self._factors, first)
            for name, first in self._firsts.items()
        }
        loadings = {name: model.fx_loadings(name, home) for name in foreign}
        self._fx_variances = {name: own @ model.matrix @ own for name, own in loadings.items()}
        # Each driver's correlation with the long rate's motion, through which alone shares are tied to it.
        self._with_long_rate = model.matrix[:, :2] @ long_rate_mix(model.params[home])

    def deflator(self, time: float) -> Floats:
        """What brings a value in the reporting currency at `time` back to today."""
        return self.home.deflator(time)

    def fx(self, currency: str, time: float) -> Floats:
        """The price of a currency's unit in the reporting currency."""
        if currency not in self._firsts:
            return np.ones(self.paths)
        noise = self._factors.on(time)[self._firsts[currency] + FOREIGN_FACTORS - 1]
        carry = self.rates[currency].deflator(time) / self.deflator(time)
        return (
            self._simulation.spots[currency] * carry * np.exp(noise - self._fx_variances[currency] * time / 2)
        )

    def _listing(self, name: str) -> str:
        return self._simulation.listings.get(name, self.model.home)

    def spot(self, name: str, time: float) -> Floats:
        """A share's price, in its own currency."""
        share, currency = self.equities[name], self._listing(name)
        rates, motion = self.rates[currency], self._factors.on(time)[self._shares[name]]
        if self._simulation.real_world:
            growth = -rates.curve.log_discount(time) if share.drift is None else share.drift * time
            return share.spot * np.exp(growth - share.dividend_yield * time + share.vol * motion)
        vol = share.pricing_vol
        with_fx = self._with_long_rate @ self.model.fx_loadings(currency, self.model.home)
        drag = share.dividend_yield + vol**2 / 2 + share.rate_correlation * vol * with_fx
        return share.spot * np.exp(vol * motion - drag * time) / rates.deflator(time)

    def option_vol(self, name: str, wait: float, time: float) -> float:
        """The Black volatility of an option on a share at `time`, `wait` before its expiry."""
        share, currency = self.equities[name], self._listing(name)
        if self._simulation.real_world:
            return share.pricing_vol
        params = self.model.params[currency]
        links = self._with_long_rate[self.model.factors(currency)] * (params.sigma, params.eta)
        with_rates = links @ [
            params.scaled(partial(loading_integral, speed), wait, time, power=1)
            for speed in (params.a, params.b)
        ]
        extra = (
            params.integral_variance(wait, time) + 2 * share.rate_correlation * share.pricing_vol * with_rates
        )
        return math.sqrt(max(share.pricing_vol**2 + float(extra) / wait, 0.0))
