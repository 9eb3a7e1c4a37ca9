"""What a calibration aims at: quotes turned into market prices, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.market.quotes import CapQuotes, SwaptionQuotes, VolType, Weights
from xlratesuite.market.swap_rates import ForwardSwaps, SwapCurves
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.models.g2pp.bond_options import BondOptions, bond_options
from xlratesuite.models.g2pp.pricing import require_cap, strip_rates
from xlratesuite.pricing.closed_forms.black import option_price, solve_volatility

Quotes = SwaptionQuotes | CapQuotes
Shape = Literal["full", "coterminal", "diagonal"]

# A quote whose normal volatility lies outside this is of another type or unit than it is said to be.
_PLAUSIBLE_NORMAL_VOLS = (0.5e-4, 0.15)
# Black volatilities are high only where rates are low, so both of these at once are no market's.
_HIGH_BLACK, _HIGH_MEDIAN, _HIGHEST_MEDIAN = 0.5, 0.014, 0.022


@dataclass(frozen=True)
class Selection:
    """Which quotes to fit. With no `max_maturity`, all that end inside the curve.

    `coterminal` takes the swaptions that end at `max_maturity`; `diagonal` those whose expiry equals their
    tenor. With `weights`, a swaption that has none is left out.
    """

    shape: Shape = "full"
    min_maturity: float = 0.0
    max_maturity: float | None = None
    weights: Weights | None = None


@dataclass(frozen=True, eq=False)
class Basket:
    """Some of the quotes, each with its underlying swaps, strike, market price and weight."""

    quotes: Quotes
    members: tuple[int, ...]  # places in `quotes`
    swaps: ForwardSwaps
    owners: Ints  # the member of each swap: a swaption has one, a cap several
    strikes: Floats
    prices: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def options(self) -> BondOptions:
        return bond_options(self.swaps, self.owners, self.strikes)

    @cached_property
    def normal_vols(self) -> Floats:
        return self.implied_vols(self.prices)

    def price_at(self, vol_type: VolType, shift: float = 0.0) -> Callable[[Floats], Floats]:
        """The quotes' prices as a function of their flat volatilities."""
        annuity, forward, owners = self.swaps.annuities, self.swaps.rates, self.owners
        root_time = np.sqrt(self.swaps.begins)

        def prices(vols: Floats) -> Floats:
            each = option_price(forward, self.strikes[owners], vols[owners] * root_time, 1.0, vol_type, shift)
            return np.bincount(owners, annuity * each).astype(float)

        return prices

    def implied_vols(self, prices: Floats, vol_type: VolType = "normal", shift: float = 0.0) -> Floats:
        """The flat volatilities that give these prices; NaN where there is none."""
        if vol_type == "normal" and isinstance(self.quotes, SwaptionQuotes):
            return prices / self.price_at("normal")(np.ones(len(self)))
        return solve_volatility(self.price_at(vol_type, shift), prices)

    @property
    def looks_black(self) -> bool:
        """Normal quotes that fall as forward rates rise, and would make sense as Black ones in percent."""
        if self.quotes.kind != "normal" or not isinstance(self.quotes, SwaptionQuotes) or len(self) < 10:
            return False
        if self.strikes.min() <= 0 or not (np.ptp(self.strikes) > 1e-3 and np.ptp(self.normal_vols) > 1e-5):
            return False
        as_black = 100 * self.normal_vols * self.strikes
        slope = np.polyfit(np.log(self.strikes), np.log(self.normal_vols), 1)[0]
        return bool(slope < -0.3 and 0.003 < np.median(as_black) < 0.013)

    def looks_normal(self, above: float = _HIGH_MEDIAN) -> bool:
        """High Black quotes that also amount to a high normal volatility."""
        high = np.median(self.quotes.values[list(self.members)]) > _HIGH_BLACK
        return bool(self.quotes.kind in ("black", "shifted") and high and np.median(self.normal_vols) > above)

    @property
    def lowest_rates(self) -> Floats:
        """The lowest of each member's forward rates and its strike."""
        lowest = self.strikes.copy()
        np.minimum.at(lowest, self.owners, self.swaps.rates)
        return lowest

    def subset(self, keep: Bools) -> "Basket":
        members, own = tuple(np.array(self.members)[keep].tolist()), keep[self.owners]
        swaps, owners = self.swaps.take(own), (np.cumsum(keep) - 1)[self.owners[own]]
        return Basket(
            self.quotes, members, swaps, owners, self.strikes[keep], self.prices[keep], self.weights[keep]
        )


def make_basket(market: SwapCurves, quotes: Quotes, selection: Selection = Selection()) -> Basket:
    """The selected quotes at their market prices. Every quote that has no price is reported at once."""
    weights = select(market, quotes, selection)
    basket = _priced(market, quotes, weights)
    problems = Problems()
    for place, fault in _faults(basket):
        problems.add(InputError(f"{_source(quotes, basket.members[place])}: {fault}"))
    problems.raise_any()
    if basket.looks_normal(_HIGHEST_MEDIAN):
        raise InputError(
            f"{_source(quotes, basket.members[0])}: as {quotes.kind} volatilities, these quotes would move"
            f" rates by {np.median(basket.normal_vols) * 1e4:.0f} bp a year. If they are normal ones in bp,"
            " set vol_type=normal."
        )
    return basket


def priceable(market: SwapCurves, quotes: Quotes) -> Basket:
    """Every quote that ends inside the curve and has a market price: fits are compared on these."""
    basket = _priced(market, quotes, select(market, quotes, Selection()))
    return basket.subset(~np.isin(np.arange(len(basket)), [place for place, _ in _faults(basket)]))


def select(market: SwapCurves, quotes: Quotes, selection: Selection) -> Floats:
    """The weight of each quote, 0 for one that is left out."""
    curve, maturities, last = market.shortest, quotes.maturities, selection.max_maturity
    keep = maturities >= selection.min_maturity - SAME_TIME
    keep &= curve.covers(maturities) if last is None else maturities <= last + SAME_TIME
    weights = np.ones(maturities.size)
    if isinstance(quotes, SwaptionQuotes):
        if selection.shape == "diagonal":
            keep &= np.abs(quotes.expiries - quotes.tenors) < SAME_TIME
        elif selection.shape == "coterminal":
            if last is None:
                raise InputError(
                    "A coterminal basket needs the maturity that its swaps share. Set max_maturity."
                )
            keep &= maturities >= last - SAME_TIME
        if selection.weights is not None:
            weights = _weights_of(quotes, selection.weights)
    elif selection.shape != "full" or selection.weights is not None:
        raise InputError(
            "Caps have no diagonal, coterminal or weighted basket. Use min_maturity and max_maturity."
        )
    weights = np.where(keep, weights, 0.0)
    if not weights.any():
        raise InputError(
            f"The basket is empty: quotes end from {tenor_label(maturities.min())} to "
            f"{tenor_label(maturities.max())} and the curve at {tenor_label(curve.end)}. "
            "Widen min_maturity and max_maturity, choose another basket, or lengthen the curve."
        )
    longest = int(np.argmax(maturities * (weights > 0)))
    if not curve.covers(maturities[longest]):
        raise InputError(
            f"{_source(quotes, longest)}: {quotes.label(longest)} ends at {tenor_label(maturities[longest])},"
            f" past the curve's last tenor, {tenor_label(curve.end)}. Lower max_maturity to that, or lengthen"
            " the curve."
        )
    return weights


def _weights_of(quotes: SwaptionQuotes, given: Weights) -> Floats:
    weights = np.zeros(quotes.values.size)
    for expiry, tenor, weight in given:
        match = (np.abs(quotes.expiries - expiry) < SAME_TIME) & (np.abs(quotes.tenors - tenor) < SAME_TIME)
        weights[match] = weight
    return weights


def _source(quotes: Quotes, index: int) -> str:
    return quotes.sources[index] if quotes.sources else f"Quote {quotes.label(index)}"


def _priced(market: SwapCurves, quotes: Quotes, weights: Floats) -> Basket:
    members = np.flatnonzero(weights)
    if isinstance(quotes, SwaptionQuotes):
        swaps = market.swaps(quotes.expiries[members], quotes.maturities[members])
        owners, strikes = np.arange(members.size), swaps.rates
    else:
        for i in members[np.unique(quotes.maturities[members], return_index=True)[1]].tolist():
            with located(_source(quotes, i)):
                require_cap(market, quotes.maturities[i])
        (swaps, owners), given = market.caplets(quotes.maturities[members]), quotes.strikes[members]
        strikes = np.where(np.isnan(given), strip_rates(swaps, owners), given)
    basket = Basket(
        quotes, tuple(members.tolist()), swaps, owners, strikes, quotes.values[members], weights[members]
    )
    if quotes.kind == "price":
        return basket
    return replace(basket, prices=basket.price_at(quotes.kind, quotes.shift)(basket.prices))


def _faults(basket: Basket) -> list[tuple[int, str]]:
    quotes, faults = basket.quotes, []
    shift = {"black": 0.0, "shifted": quotes.shift}.get(quotes.kind, np.inf)
    low, high = _PLAUSIBLE_NORMAL_VOLS
    for place, (vol, lowest) in enumerate(
        zip(basket.normal_vols.tolist(), basket.lowest_rates.tolist(), strict=True)
    ):
        if lowest + shift <= 0:
            fault = (
                f"has a forward rate or strike of {lowest:.3%}, where a {quotes.kind} volatility has no"
                f" meaning. Give normal volatilities, or vol_type=shifted with a shift above {-lowest:.3%},"
                " or clear it."
            )
        elif not low <= vol <= high:
            size = (
                "gives no time value"
                if np.isnan(vol)
                else f"amounts to a normal volatility of {vol * 1e4:,.1f} bp"
            )
            fault = (
                f"{size} when read as a {quotes.kind} quote. Check it, vol_type and vol_unit, or clear it."
            )
        else:
            continue
        faults.append((place, f"{quotes.label(basket.members[place])} {fault}"))
    return faults
