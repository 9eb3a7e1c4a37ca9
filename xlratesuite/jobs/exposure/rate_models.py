"""Each currency's G2++: as given, calibrated to its own grid, or lent by another currency."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from xlratesuite.errors import InputError, listing
from xlratesuite.jobs.exposure.book import main_currency
from xlratesuite.jobs.g2pp.options import make_setup
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.messages import Code, Message, amber
from xlratesuite.models.g2pp.calibration import require_enough
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.sensitivity import CalibrationSetup
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY


@dataclass(frozen=True)
class Fitted:
    params: G2Params
    source: str  # in words
    findings: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class RateModels:
    """`given` and `setups` go by the name in their table: a currency, or UNNAMED. `names` says which serves
    each of the book's currencies, the reporting one first. `main` is the currency of most trades."""

    names: Mapping[str, str]
    given: Mapping[str, G2Params]
    setups: Mapping[str, CalibrationSetup]
    main: str

    @property
    def calibrates(self) -> list[str]:
        """The grids that are fitted."""
        return list(dict.fromkeys(name for name in self.names.values() if name not in self.given))

    def check(self) -> None:
        for name in self.calibrates:
            require_enough(self.setups[name].basket(), self.setups[name].settings)

    @property
    def main_grid(self) -> str:
        """The grid that serves the currency of most trades, or that would if it had no parameters."""
        return next((name for name in (self.main, UNNAMED) if name in self.setups), next(iter(self.setups)))

    def _fit(self, name: str) -> Fitted:
        if name in self.given:
            return Fitted(self.given[name], "as given")
        fit = self.setups[name].calibrate()
        error = fit.fit.mean_abs_rel_error
        source = f"calibrated to {len(fit.fit.basket)} swaptions with a mean error of {error:.1%}"
        findings = tuple(fit.findings.values())
        if name and len(self.names) > 1:
            findings = tuple(finding.within(name) for finding in findings)
        return Fitted(fit.params, source, findings)

    @cached_property
    def fitted(self) -> dict[str, Fitted]:
        """By currency."""
        fits = {name: self._fit(name) for name in dict.fromkeys(self.names.values())}
        return {currency: fits[name] for currency, name in self.names.items()}

    def params(self) -> dict[str, G2Params]:
        return {currency: model.params for currency, model in self.fitted.items()}

    @property
    def findings(self) -> list[Message]:
        """What the calibrations found doubtful."""
        return [finding for model in self.fitted.values() for finding in model.findings]

    @property
    def sharing(self) -> str:
        """A sentence on the currencies that share one model; blank if none do."""
        shared = [currency for currency, name in self.names.items() if name == self.names[self.main]]
        return f"One G2++ serves {listing(shared)}, each with shocks of its own." if len(shared) > 1 else ""

    @property
    def warnings(self) -> list[Message]:
        """Of the currencies that take a model which was meant for another."""
        return [
            amber(
                Code.ASSUMED,
                f"{currency or 'The book names no currency, so it'} has no G2++ parameters or swaptions "
                f"of its own, and takes those of {name or self.main}.",
            )
            for currency, name in self.names.items()
            if self._is_borrowed(currency, name)
        ]

    def _is_borrowed(self, currency: str, name: str) -> bool:
        """Parameters that name no currency are meant for all. Such a grid is meant for the main one."""
        if currency == name:
            return False
        if currency == UNNAMED and len(self.setups) <= 1:
            return False
        return name != UNNAMED or (name not in self.given and currency != self.main)


def _swap_market(market: Market, currency: str, options: Options) -> SwapCurves:
    """Swaptions are on the currency's term index, of several the one nearest to `float_frequency`."""
    fixed = options[FIXED_FREQUENCY]
    floating = options[FLOAT_FREQUENCY]
    terms = [
        INDICES[name] for name in market.names(currency) if name in INDICES and not INDICES[name].overnight
    ]
    if not terms:
        return SwapCurves(market.discounting(currency), None, fixed, floating)
    index = min(terms, key=lambda term: (abs(term.frequency - floating), term.frequency))
    projection = market.projection(index)
    discounting = market.discounting(currency)
    return SwapCurves(projection, None if projection is discounting else discounting, fixed, index.frequency)


def rate_models(
    book: ExposureBook, given: Mapping[str, G2Params], grids: Mapping[str, SwaptionQuotes], options: Options
) -> RateModels:
    """A currency takes its own parameters, else the single set, else its own grid. A grid that names no
    currency is that of most trades. Any other currency takes the model of most trades."""
    currencies = book.currencies
    market = book.market
    main = main_currency(book.trades, market)
    if main not in currencies:
        main = market.currency

    def source_of(currency: str) -> str | None:
        """The name of its own parameters or grid, in their table."""
        places = (
            (currency, given),
            (UNNAMED, given),
            (currency, grids),
            (UNNAMED, grids if currency == main else {}),
        )
        return next((name for name, table in places if name in table), None)

    sources = {currency: source_of(currency) for currency in currencies}
    lacking = [currency for currency, source in sources.items() if source is None]
    if len(given) > 1 and lacking:
        mend = (
            f"none for {listing(lacking)}. Add it"
            if all(lacking)
            else "the trades name no currency. Set currency"
        )
        raise InputError(f"has parameters for {listing(list(given))}, and {mend}, or keep a single set.")
    stand_in = source_of(main)
    if stand_in is None:
        stand_in = next(iter(given or grids))
    names = {currency: stand_in if source is None else source for currency, source in sources.items()}
    setups = {
        name: make_setup(
            _swap_market(market, name if name in currencies else main, options), quotes, None, options
        )
        for name, quotes in grids.items()
    }
    return RateModels(names, given, setups, main)
