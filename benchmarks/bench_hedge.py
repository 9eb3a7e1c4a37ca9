"""A hedge proposal on the balance-sheet benchmark's book and shocks, against one NPV VaR of them.

Both start from the loaded tables. The proposal's time includes its own revaluation of the book, and its
check. Key rates are timed on monthly loans read from a file, against IRRBB_TESTS.
`--quick` only tries it out: the targets hold at full size.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.bench_balance_sheet import POSITIONS, SHOCKS, curve_shocks
from benchmarks.bench_million_loans import OPTIONS, write_loans, write_market
from benchmarks.measure import in_new_process, seconds, verdict
from tests.pricing.quantlib_twin import CURVE, TODAY, random_products
from xlratesuite.excel import udfs
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.trade import Trade
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.hedge import hedge_of
from xlratesuite.jobs.balance.options import HEDGE_OPTIONS
from xlratesuite.jobs.study import Inputs
from xlratesuite.parallel import no_progress, one_blas_thread
from xlratesuite.risk.npv.var import full_revaluation
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.trades.written import trade_rows


def loaded(trades: Trades, options: str = "") -> Inputs:
    """A book that has kept nothing from an earlier run."""
    curve = [["tenor", "rate"], *zip(CURVE.times.tolist(), CURVE.rates.tolist(), strict=True)]
    declared = (*HEDGE_OPTIONS, LEVEL, *balance.BALANCE_OPTIONS)
    inputs = Inputs.of(
        read_options(declared, f"valuation_date={TODAY}; extrapolate=yes; {options}"),
        positions=Cells.of("positions", trade_rows(trades)),
        curve=Cells.of("curve", curve),
    )
    inputs.reading(balance.POSITIONS)
    return inputs


def proposals(trades: Trades, shocks: CurveMoves, shown: bool) -> None:
    books, found = loaded(trades)[balance.POSITIONS].books, []
    peer = seconds(lambda: found.append(full_revaluation(books, shocks).var(0.99)))
    for measure, share in (
        (("var", 0.5), ("var", 0.25), ("es", 0.5), ("var", 0.001)) if shown else (("es", 0.5),)
    ):
        inputs, hedges = loaded(trades, f"measure={measure}; limit={share * found[0]}"), []
        ours = seconds(lambda: hedges.append(hedge_of(inputs, shocks, no_progress)))  # noqa: B023
        outcome = "refused" if hedges[0].refusal else f"{len(hedges[0].rows) - 1} swaps"
        if shown:
            print(f"{measure} under {share:.1%} of the VaR, {outcome}: {ours:.2f} s; NPV VaR {peer:.2f} s")
            verdict("The proposal, as a multiple of NPV VaR", ours / peer, at_most=3)


def formula_seconds(name: str, folder: Path) -> float:
    from xlratesuite.tables.cells.files import read_range

    def call(loans: str) -> None:
        tables = (read_range(str(folder / one), one) for one in (loans, "market.csv"))
        tier1 = [1e9] * (name == "IRRBB_TESTS")
        getattr(udfs, name)(*tables, *tier1, OPTIONS)

    call("few.csv")
    return seconds(lambda: call("loans.csv"))


def main() -> None:
    scale = 10 if "--quick" in sys.argv else 1
    products = enumerate(random_products(POSITIONS // scale, 1))
    trades = trades_of([Trade(str(index), "EUR", one) for index, one in products], TODAY)
    with one_blas_thread():
        proposals(trades.take(slice(100)), curve_shocks(200), shown=False)
        proposals(trades, curve_shocks(SHOCKS // scale), shown=True)
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), 1_000_000 // scale**2
        write_market(folder, 2)
        write_loans(folder / "few.csv", 200, mixed=True)
        write_loans(folder / "loans.csv", rows, mixed=True)
        peer, _ = in_new_process(formula_seconds, "IRRBB_TESTS", folder)
        for function in ("KEY_RATES", "POSITION_GAPS"):
            ours, megabytes = in_new_process(formula_seconds, function, folder)
            print(f"{rows:,} loans: {function} {ours:.1f} s, IRRBB_TESTS {peer:.1f} s")
            verdict(f"{function}, as a multiple of IRRBB_TESTS", ours / peer, at_most=1.5)
            verdict(f"{function}, peak memory, MB", megabytes, at_most=4096)


if __name__ == "__main__":
    main()
