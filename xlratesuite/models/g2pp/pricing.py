"""Prices of swaptions, caps and floors under G2++, for a notional of 1."""

from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.swap_rates import ForwardSwap, SwapMarket
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.bond_options import BondOptions, bond_options
from xlratesuite.models.g2pp.kernels import price_quotes
from xlratesuite.models.g2pp.model import G2Params

Pricer = Literal["exact", "schrager_pelsser"]


def quote_prices(params: G2Params, options: BondOptions, pricer: Pricer = "exact") -> Floats:
    result = np.empty((options.quote_count, 6))
    price_quotes(params.as_array(), np.array(params.pieces), options, pricer == "exact", result)
    if not np.isfinite(result[:, 0]).all():
        raise InputError("sigma and eta are too large to price with. Give them as decimals: 1% is 0.01.")
    return np.maximum(result[:, 0], 0.0)


def strip_rate(strip: list[ForwardSwap]) -> float:
    """The at-the-money strike: the one at which the swaps together are worth nothing."""
    return sum(swap.rate * swap.annuity for swap in strip) / sum(swap.annuity for swap in strip)


def cap_strip(market: SwapMarket, maturity: float) -> list[ForwardSwap]:
    market.shortest.require(maturity, "The cap")
    strip = market.caplets(maturity)
    if not strip:
        raise InputError(
            f"A cap of {tenor_label(maturity)} has one period, which has already fixed. "
            "Give a longer maturity, or a higher float_frequency."
        )
    return strip


def swaption_price(
    params: G2Params,
    market: SwapMarket,
    expiry: float,
    tenor: float,
    strike: float | None = None,
    *,
    payer: bool = True,
    pricer: Pricer = "exact",
) -> float:
    """A European swaption, at the money where no strike is given."""
    market.shortest.require(expiry + tenor, "The swap")
    return _strip_price(params, [market.swap(expiry, expiry + tenor)], strike, payer, pricer)


def cap_price(
    params: G2Params, market: SwapMarket, maturity: float, strike: float | None = None, *, floor: bool = False
) -> float:
    """A cap or floor that starts today, without its first period; at the money where no strike is given."""
    return _strip_price(params, cap_strip(market, maturity), strike, not floor, "exact")


def _strip_price(
    params: G2Params, strip: list[ForwardSwap], strike: float | None, payer: bool, pricer: Pricer
) -> float:
    options = bond_options([strip], [strip_rate(strip) if strike is None else strike], 1.0 if payer else -1.0)
    return float(quote_prices(params, options, pricer)[0])
