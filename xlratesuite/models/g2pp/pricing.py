"""Prices of swaptions, caps and floors under G2++, for a notional of 1."""

import math
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_EXERCISES
from xlratesuite.market.swap_rates import ForwardSwaps, SwapCurves
from xlratesuite.market.tenor import SAME_TIME, period_times, tenor_label
from xlratesuite.models.g2pp.bermudan import Lattice
from xlratesuite.models.g2pp.bond_options import BondOptions, bond_options
from xlratesuite.models.g2pp.model import TOO_VOLATILE, G2Params
from xlratesuite.pricing.exercise import Bermudan

Pricer = Literal["exact", "schrager_pelsser"]


def quote_prices(params: G2Params, options: BondOptions, pricer: Pricer = "exact") -> Floats:
    prices = options.priced(params.as_array()[None], pricer == "exact", np.array(params.pieces))[0, :, 0]
    if not np.isfinite(prices).all():
        raise InputError(TOO_VOLATILE)
    return np.maximum(prices, 0.0)


def strip_rates(swaps: ForwardSwaps, owners: Ints) -> Floats:
    """Each quote's at-the-money strike: the one at which its swaps together are worth nothing."""
    return np.bincount(owners, swaps.rates * swaps.annuities) / np.bincount(owners, swaps.annuities)


def require_cap(market: SwapCurves, maturity: float) -> None:
    market.shortest.require(maturity, "The cap")
    if period_times(0.0, maturity, market.float_frequency).size < 3:
        raise InputError(
            f"A cap of {tenor_label(maturity)} has one period, which has already fixed. "
            "Give a longer maturity, or a higher float_frequency."
        )


def swaption_price(
    params: G2Params,
    market: SwapCurves,
    expiry: float,
    tenor: float,
    strike: float | None = None,
    *,
    payer: bool = True,
    pricer: Pricer = "exact",
) -> float:
    """A European swaption, at the money where no strike is given."""
    market.shortest.require(expiry + tenor, "The swap")
    return _strip_price(params, market.swaps([expiry], [expiry + tenor]), strike, payer, pricer)


def bermudan_price(
    params: G2Params,
    market: SwapCurves,
    first: float,
    maturity: float,
    strike: float,
    *,
    payer: bool = True,
    frequency: int = 1,
) -> float:
    """The right to enter the swap that ends at `maturity`, at `first` and `frequency` times a year after."""
    if maturity <= first + SAME_TIME:
        raise InputError(
            f"The swap ends at {tenor_label(maturity)}, which is not after the first exercise,"
            f" {tenor_label(first)}. Count both from today."
        )
    market.shortest.require(maturity, "The swap")
    exercises = first + np.arange(math.ceil((maturity - first - SAME_TIME) * frequency)) / frequency
    if exercises.size > MAX_EXERCISES:
        raise InputError(f"That makes {exercises.size} exercise dates, past the limit of {MAX_EXERCISES}.")
    swaps = market.swaps(exercises, np.full(exercises.size, maturity))
    if exercises.size == 1:
        return _strip_price(params, swaps, strike, payer, "exact")
    return float(Lattice(params, Bermudan.into(swaps, strike, 1.0 if payer else -1.0)).prices[0])


def cap_price(
    params: G2Params, market: SwapCurves, maturity: float, strike: float | None = None, *, floor: bool = False
) -> float:
    """A cap or floor that starts today, without its first period; at the money where no strike is given."""
    require_cap(market, maturity)
    return _strip_price(params, market.caplets([maturity])[0], strike, not floor, "exact")


def _strip_price(
    params: G2Params, strip: ForwardSwaps, strike: float | None, payer: bool, pricer: Pricer
) -> float:
    owners = np.zeros(len(strip), dtype=np.int64)
    strikes = strip_rates(strip, owners) if strike is None else [strike]
    return float(
        quote_prices(params, bond_options(strip, owners, strikes, 1.0 if payer else -1.0), pricer)[0]
    )
