"""Today's prices, which every job values on: curves, inflation, exchange rates and past fixings."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, listing
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES, Index

# The name of a curve that was given alone, and of its currency.
UNNAMED = ""


def currency_of(name: str) -> str:
    """The currency of the curve that has this name."""
    return INDICES[name].currency if name in INDICES else name


@dataclass(frozen=True, eq=False)
class Market:
    """Wherever a currency is left out, it is `currency`, the one that results are in.

    An UNNAMED curve discounts and projects every currency that has none, until `reporting_in` gives it one.
    """

    curves: Mapping[str, Curve]  # by currency or by `Index.name`
    currency: str = UNNAMED
    date: datetime.date | None = None
    inflation: Mapping[str, Curve] = field(default_factory=dict)  # zero-coupon inflation rates, by currency
    spots: Mapping[tuple[str, str], float] = field(default_factory=dict)  # ("EUR", "USD"): dollars a euro
    fixings: Mapping[tuple[str, datetime.date], float] = field(default_factory=dict)  # by `fixing_name`
    dated: tuple[str, ...] = ()  # the curves that were built from quotes in dates, with their day counts

    @classmethod
    def of(cls, curve: Curve, date: datetime.date | None = None, inflation: Curve | None = None) -> "Market":
        """One curve that serves all."""
        return cls({UNNAMED: curve}, date=date, inflation={UNNAMED: inflation} if inflation else {})

    @property
    def currencies(self) -> tuple[str, ...]:
        """Those that have a curve, the reporting currency first."""
        found = dict.fromkeys(map(currency_of, self.curves))
        return tuple(sorted(found, key=lambda currency: currency != self.currency))

    def names(self, currency: str | None = None) -> tuple[str, ...]:
        """The names of a currency's curves."""
        return tuple(name for name in self.curves if currency_of(name) == (currency or self.currency))

    def reporting_in(self, currency: str) -> "Market":
        """With results in `currency`, which an unnamed curve and unnamed inflation now belong to."""
        if UNNAMED in self.curves and currency != UNNAMED and currency in self.curves:
            raise InputError(f"{currency} is the reporting currency, and has a second curve. Keep one.")
        return replace(
            self,
            currency=currency,
            curves={name or currency: curve for name, curve in self.curves.items()},
            inflation={name or currency: curve for name, curve in self.inflation.items()},
            spots={(one or currency, two or currency): rate for (one, two), rate in self.spots.items()},
        )

    def joined(self, other: "Market") -> "Market":
        """With the curves and exchange rates of other currencies, which were given apart."""
        if twice := [one for one in other.currencies if one in self.currencies]:
            role = "is the reporting currency" if twice[0] == self.currency else "has a curve in the market"
            raise InputError(f"{twice[0]} {role}, and is among the other currencies too. Change one.")
        spots = {(one, two or self.currency): rate for (one, two), rate in other.spots.items()}
        return replace(
            self,
            curves={**self.curves, **other.curves},
            spots={**self.spots, **spots},
            dated=self.dated + other.dated,
        )

    def discounting_name(self, currency: str | None = None) -> str:
        """The currency's own curve, else its overnight index's, else the only one that it has."""
        currency = currency or self.currency
        if currency in self.curves:
            return currency
        names = self.names(currency)
        overnight = [name for name, index in INDICES.items() if index.overnight and name in names]
        if overnight or len(names) == 1:
            return (overnight or names)[0]
        if names:
            raise InputError(
                f"{currency} has the curves {listing(names)}, and none that discounts. Add its overnight"
                f" curve, or one named {currency}."
            )
        if UNNAMED in self.curves:
            return UNNAMED
        if currency == UNNAMED:
            raise InputError(f"The market has curves in {listing(self.currencies)}. Set currency to one.")
        raise InputError(
            f"The market has no curve for {currency}, only for {listing(self.currencies)}. Add one."
        )

    def projection_name(self, index: Index | None, currency: str | None = None) -> str:
        """The index's own curve, else the discounting one. None is an unknown index, of `currency`."""
        if index is None:
            return self.discounting_name(currency)
        if index.regulated:
            raise InputError(f"{index.name} is set by a formula, and no curve projects it.")
        own = [name for name in (index.name, index.follows) if name and name in self.curves]
        return own[0] if own else self.discounting_name(index.currency)

    def discounting(self, currency: str | None = None) -> Curve:
        return self.curves[self.discounting_name(currency)]

    def projection(self, index: Index | None, currency: str | None = None) -> Curve:
        """The curve of an index's forward rates, to which `index_spread` is still to be added."""
        return self.curves[self.projection_name(index, currency)]

    def index_spread(self, index: Index | None) -> float:
        """What an index pays above its projection curve: 8.5 bp for EONIA, unless it has its own."""
        return 0.0 if index is None or index.name in self.curves else index.spread

    def basis(self, index: Index | None, start: ArrayLike, end: ArrayLike) -> Floats:
        """The index's growth P(start) / P(end) over that of its currency's discounting curve.

        No shock or path changes it, so an engine that moves one curve multiplies its growth by this.
        """
        if index is None:
            return np.ones(np.broadcast(start, end).shape)
        own, discounting = self.projection(index), self.discounting(index.currency)
        spreads = [own.log_discount(time) - discounting.log_discount(time) for time in (start, end)]
        return np.exp(spreads[0] - spreads[1])

    def inflation_curve(self, currency: str | None = None) -> Curve | None:
        return self.inflation.get(currency or self.currency, self.inflation.get(UNNAMED))

    def fx(self, currency: str, into: str | None = None) -> float:
        """What one unit of `currency` is worth in `into`: as quoted, inverted, or by the fewest crosses."""
        into = into or self.currency
        worth = {currency or self.currency: 1.0}
        steps = [*self.spots.items(), *(((two, one), 1 / rate) for (one, two), rate in self.spots.items())]
        while into not in worth:
            reached = {
                two: worth[one] * rate for (one, two), rate in steps if one in worth and two not in worth
            }
            if not reached:
                if UNNAMED in self.curves and not self.spots:
                    return 1.0
                raise InputError(
                    f"The market has no exchange rate between {currency} and {into}. Add a row such as"
                    f" {into}{currency}, spot, and the price of one {into} in {currency}."
                )
            worth |= reached
        return worth[into]

    def fixing(self, name: str, date: datetime.date) -> float | None:
        """A past fixing, by `fixing_name`. EONIA's is ESTR's plus their spread, if it is not given."""
        index = INDICES.get(name)
        if (name, date) not in self.fixings and index and (index.follows, date) in self.fixings:
            return self.fixings[index.follows, date] + index.spread if index.follows else None
        return self.fixings.get((name, date))
