"""G2PP_BERMUDAN against QuantLib's FdG2SwaptionEngine (200, 100, 100), and against its own converged price.

Our time is the whole formula, reading of the cells included. The converged price is that of grids with 2.5
times the nodes along each axis. `--quick` times one case and draws few others.
"""

import sys
from functools import partial
from statistics import geometric_mean

import numpy as np

from benchmarks.measure import seconds, verdict
from tests.models.g2pp import quantlib
from xlratesuite.excel.declare import functions
from xlratesuite.market.curve import Curve
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.models.g2pp.bermudan import Lattice
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.exercise import Bermudan

PARAMS = G2Params(0.773511777, 0.082013014, 0.022284644, 0.010382461, -0.701985206)
FLAT = Curve.flat(0.03, 30.0)
TIMED = ((1, 10, "payer"), (5, 10, "receiver"), (1, 20, "receiver"), (10, 30, "payer"))
_TENORS = np.array([1, 2, 5, 10, 20, 30.0])
_SMALLEST = 1e-7  # a price below this is measured against it


def _converged(
    params: G2Params, market: SwapCurves, first: float, end: float, strike: float, side: str
) -> float:
    exercises = np.arange(first, end - 1e-6)
    option = Bermudan.into(
        market.swaps(exercises, 0 * exercises + end), strike, 1.0 if side == "payer" else -1.0
    )
    return float(Lattice(params, option, fineness=2.5).prices[0])


def _ours(params: G2Params, curve: Curve, first: float, end: float, strike: float, side: str) -> float:
    cells = [*map(list, zip(("a", "b", "sigma", "eta", "rho"), params.constants, strict=True))]
    cells += [[f"scale {expiry:g}Y", scale] for expiry, scale in params.scales]
    rates = np.column_stack((curve.times, curve.rates)).tolist()
    return functions()["G2PP_BERMUDAN"](cells, rates, first, end, strike, f"direction={side}; unit=decimal")


def _drawn_params(kind: int, rng: np.random.Generator) -> G2Params:
    """In turn: any two factors, rho near -1, a valley, one factor, and volatility by expiry."""
    a, near = float(np.exp(rng.uniform(-4.6, 2.3))), -1 + float(rng.choice([0, 1e-3, 1e-2]))
    b, sigma, eta = min(a * rng.uniform(0.001, 1), 0.3), rng.uniform(0.003, 0.03), rng.uniform(0.003, 0.015)
    if kind == 2:
        a, sigma = rng.uniform(0.02, 0.5), rng.uniform(0.03, 0.1)
        return G2Params(a, a * rng.uniform(0.6, 1), sigma, sigma * rng.uniform(0.9, 1.1), near)
    if kind == 3:
        return G2Params.hull_white(b, eta)
    scales = tuple((float(year), rng.uniform(0.5, 1.5) * (rng.random() > 0.15)) for year in range(1, 10))
    return G2Params(a, b, sigma, eta, near if kind == 1 else rng.uniform(-1, 0.9), scales * (kind == 4))


def _drawn_error(kind: int, rng: np.random.Generator) -> float:
    curve = Curve(_TENORS, rng.uniform(0, 0.04) + rng.uniform(-0.02, 0.02) * np.exp(-_TENORS / 5))
    params, market, end = _drawn_params(kind, rng), SwapCurves(curve), float(rng.choice([3, 5, 10, 20, 30]))
    first = float(rng.choice([0.25, 1, end // 2, end - 2]))
    terms = (
        first,
        end,
        market.swap(first, end).rate + rng.uniform(-0.03, 0.03),
        str(rng.choice(["payer", "receiver"])),
    )
    converged = _converged(params, market, *terms)
    return abs(_ours(params, curve, *terms) - converged) / max(converged, _SMALLEST)


def main() -> None:
    quick, ratios = "--quick" in sys.argv, []
    print("case, ours (ms), QuantLib (s), ratio, over the converged price: ours, QuantLib")
    for first, end, side in TIMED[:1] if quick else TIMED:
        ours, found = partial(_ours, PARAMS, FLAT, first, end, 0.03, side), []
        peer = partial(quantlib.g2_bermudan, PARAMS, FLAT, first, end, 0.03, side == "payer")
        price, converged = ours(), _converged(PARAMS, SwapCurves(FLAT), first, end, 0.03, side)
        own, theirs = seconds(ours, repeat=10), seconds(lambda peer=peer, found=found: found.append(peer()))
        ratios.append(theirs / own)
        print(
            f"{side} {first}Y to {end}Y, {own * 1e3:.1f}, {theirs:.2f}, {theirs / own:.0f},"
            f" {price / converged - 1:+.4%}, {found[0] / converged - 1:+.4%}",
            flush=True,
        )
    verdict("Times faster, geometric mean", geometric_mean(ratios), at_least=100)
    verdict("Times faster, slowest case", min(ratios), at_least=100)
    rng, count = np.random.default_rng(1), 15 if quick else 500
    errors = [_drawn_error(case % 5, rng) for case in range(count)]
    verdict(f"Largest error of {count} drawn cases, in parts of 10,000", 1e4 * max(errors), at_most=5)


if __name__ == "__main__":
    main()
