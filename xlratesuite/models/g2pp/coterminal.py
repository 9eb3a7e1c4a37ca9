"""Volatility by expiry: the scales at which a fitted model reprices the swaptions that end on one date."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, listing
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, red
from xlratesuite.models.g2pp.basket import Basket, Selection, make_basket
from xlratesuite.models.g2pp.model import HIGHEST_SCALE, G2Params
from xlratesuite.models.g2pp.pricing import Pricer, quote_prices

_SOLVED, _REPRICED = 1e-12, 1e-8  # relative gaps in price


@dataclass(frozen=True, eq=False)
class CoterminalScaling:
    """The co-terminal swaptions by expiry, and their model prices before and after the scales."""

    params: G2Params
    basket: Basket
    labels: tuple[str, ...]
    market: Floats
    before: Floats
    after: Floats

    @property
    def findings(self) -> dict[str, Message]:
        gaps, found = self.after / self.market - 1, {}
        if dear := [label for label, gap in zip(self.labels, gaps, strict=True) if gap > _REPRICED]:
            found["negative variance"] = red(
                Code.POOR_FIT,
                f"{listing(dear)} would need a negative variance after the expiry before. The scale there is"
                f" 0, and the model price is up to {gaps.max():.1%} above the quote. Check those quotes and"
                " the ones before them.",
            )
        if cheap := [label for label, gap in zip(self.labels, gaps, strict=True) if gap < -_REPRICED]:
            found["scale on its bound"] = red(
                Code.POOR_FIT,
                f"No scale up to {HIGHEST_SCALE:g} reaches {listing(cheap)}. Check those quotes, and the"
                " bounds of sigma and eta.",
            )
        return found


def coterminal_basket(market: SwapCurves, quotes: SwaptionQuotes, end: float) -> Basket:
    """The quoted swaptions whose swaps end at `end`. A missing one is not interpolated."""
    market.shortest.require(end, "The co-terminal swap")
    months = 12 * quotes.expiries
    own = (np.abs(quotes.maturities - end) < SAME_TIME) & (np.abs(months - months.round()) < SAME_TIME)
    if not own.any():
        ends, counts = np.unique(quotes.maturities.round(6), return_counts=True)
        raise InputError(
            f"No quoted swaption ends at {tenor_label(end)}. Give an expiry plus a tenor of the grid, such as"
            f" {tenor_label(ends[counts.argmax()])}."
        )
    weights = tuple((expiry, tenor, 1.0) for expiry, tenor in np.c_[quotes.expiries, quotes.tenors][own])
    return make_basket(market, quotes, Selection(weights=weights))


def fit_scales(params: G2Params, basket: Basket, pricer: Pricer = "exact") -> CoterminalScaling:
    """One scale at a time, by increasing expiry: a swaption feels only the scales up to its own."""
    order, scaled = np.argsort(basket.swaps.begins), params
    for place in order.tolist():
        scaled = _with_next_scale(scaled, basket.subset(np.arange(len(basket)) == place), pricer)
    before, after = (quote_prices(one, basket.options, pricer)[order] for one in (params, scaled))
    labels = tuple(basket.quotes.label(basket.members[place]) for place in order)
    return CoterminalScaling(scaled, basket, labels, basket.prices[order], before, after)


def _with_next_scale(params: G2Params, quote: Basket, pricer: Pricer) -> G2Params:
    expiry = round(12 * quote.swaps.begins[0]) / 12

    def extended(square: float) -> G2Params:
        return replace(params, scales=(*params.scales, (expiry, math.sqrt(square))))

    def gap(square: float) -> float:
        return float(quote_prices(extended(square), quote.options, pricer)[0] / quote.prices[0]) ** 2 - 1

    # The squared price is nearly linear in the squared scale, so the secant method needs few steps.
    last, last_gap, square = 0.0, gap(0.0), 1.0
    if last_gap >= 0:
        return extended(0.0)
    for _ in range(30):
        left = gap(square)
        if abs(left) < _SOLVED or left == last_gap:
            break
        step = left * (square - last) / (left - last_gap)
        last, last_gap, square = square, left, min(max(square - step, 0.0), HIGHEST_SCALE**2)
    return extended(square)
