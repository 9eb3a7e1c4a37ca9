"""Full revaluation of a balance sheet under 100,000 curve shocks, against repricing in QuantLib.

Every position is seasoned and has its own dates; a tenth are caps or floors. QuantLib's instruments are built
once, outside its time, and repriced on a relinked curve. Our time includes laying out every period.
`--quick` leaves out the larger book and the stochastic VaR.
"""

import sys
import time

import numpy as np

from benchmarks.measure import in_new_process, seconds, verdict
from benchmarks.released import released, run_in
from tests.pricing.quantlib_twin import CURVE, PILLAR_DAYS, TODAY, Twin, discount_curve, random_products
from xlratesuite.instruments.accounts import Savings
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.trade import Trade
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.risk.npv.stochastic import Dynamics
from xlratesuite.risk.npv.var import StochasticValuer, full_revaluation, stochastic_revaluation
from xlratesuite.scenarios.moves import CurveMoves

POSITIONS, SHOCKS = 10_000, 100_000
SAMPLE_POSITIONS, SAMPLE_SHOCKS = 1_000, 20


def curve_shocks(count: int) -> CurveMoves:
    rng = np.random.default_rng(1)
    moves = 0.008 * rng.normal(size=(2, count, 1)) + 0.002 * rng.normal(size=(2, count, PILLAR_DAYS.size))
    return CurveMoves(PILLAR_DAYS / 365, moves[0], moves[1] / 2)


def our_seconds(count: int) -> float:
    positions = [Trade(str(index), "EUR", one) for index, one in enumerate(random_products(count, 1))]
    trades, shocks, market = trades_of(positions, TODAY), curve_shocks(SHOCKS), Market.of(CURVE, TODAY)
    full_revaluation([CurrencyBook("EUR", trades.take(slice(100)), market)], curve_shocks(2))
    return seconds(lambda: full_revaluation([CurrencyBook("EUR", trades, market)], shocks).var(0.99))


def quantlib_seconds() -> float:
    twin = Twin()
    instruments = [twin.instrument(product) for product in random_products(SAMPLE_POSITIONS, 1)]

    def reprice() -> None:
        for shock in curve_shocks(SAMPLE_SHOCKS).nominal:
            twin.handle.linkTo(discount_curve(Curve(CURVE.times, CURVE.rates + shock)))
            sum(instrument.NPV() for instrument in instruments)

    return seconds(reprice, repeat=2) * POSITIONS / SAMPLE_POSITIONS * SHOCKS / SAMPLE_SHOCKS


def stochastic() -> None:
    livret = Trade("Livret A", "EUR", Savings(-1e9, 0.017, 0.1, 30.0, 0.1, 0.003))
    book = CurrencyBook("EUR", trades_of([livret], TODAY), Market.of(CURVE, TODAY, Curve.flat(0.018)))
    start = time.perf_counter()
    valuer = StochasticValuer([book], Dynamics(G2Params(0.5, 0.05, 0.009, 0.008, -0.6)), 10_000, 1)
    result = stochastic_revaluation(valuer, curve_shocks(SHOCKS), 10.0, 0.99)
    print(
        f"Stochastic VaR, 10,000 paths at each of {len(result.grid)} grid points: "
        f"{time.perf_counter() - start:.1f} s; "
        f"standard error {result.today.plain_error / result.today.error:.1f} times smaller than with "
        "plain paths"
    )


def main() -> None:
    ours, megabytes = in_new_process(our_seconds, POSITIONS)
    theirs = quantlib_seconds()
    print(f"{POSITIONS:,} positions x {SHOCKS:,} shocks: {ours:.1f} s; QuantLib, scaled: {theirs:,.0f} s")
    verdict("Times faster than QuantLib", theirs / ours, at_least=1000)
    verdict("Peak memory, MB", megabytes, at_most=1024)
    script = f"from benchmarks.bench_balance_sheet import our_seconds; print(our_seconds({POSITIONS}))"
    verdict("Time over that of release 0.1.0", ours / float(run_in(released(), "-c", script)), at_most=1.1)
    if "--quick" in sys.argv:
        return
    larger, larger_megabytes = in_new_process(our_seconds, 10 * POSITIONS)
    verdict("Time at ten times the positions, as a multiple", larger / ours, at_most=10)
    verdict("Memory at ten times the positions, as a multiple", larger_megabytes / megabytes, at_most=10)
    stochastic()


if __name__ == "__main__":
    main()
