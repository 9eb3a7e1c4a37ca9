"""What is allowed in a debt line, and yet more likely a slip than meant."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.instruments.trades import Trades
from xlratesuite.messages import Code, Message
from xlratesuite.pricing.cashflows import Cashflows
from xlratesuite.pricing.products import is_loan
from xlratesuite.risk.debt.accounting import Hedge, Holding

_FAR_FROM_PAR = 0.15


def cautions(
    trades: Trades, flows: Sequence[Cashflows], accounts: Sequence[Holding | Hedge], has_spread: bool
) -> tuple[Message, ...]:
    """`has_spread` says whether the whole book has a credit spread."""
    at_value = is_loan(trades) & np.array([one.treatment != "amortised_cost" for one in accounts])
    floats = np.array([one.floating.any() for one in flows])
    pays = floats | np.array([one.rate.any() for one in flows])
    principal = np.array([abs(one.notional[one.accrual > 0][:1].sum()) for one in flows])
    return (
        *trades.warning(
            at_value & (trades.type == "lease"),
            "treatment",
            Code.DOUBTFUL,
            "IAS 17 and IFRS 16 hold a lease at amortised cost. It was taken at fair value, as asked.",
        ),
        *trades.warning(
            at_value & ~floats & ~trades.given("credit_spread") & (not has_spread),
            "credit_spread",
            Code.ASSUMED,
            lambda row: f"{trades.id[row]} is valued on the curve with no credit_spread. Give one, even 0.",
        ),
        *trades.warning(
            pays & (np.abs(trades.carrying_amount - principal) > _FAR_FROM_PAR * principal),
            "carrying_amount",
            Code.DOUBTFUL,
            lambda row: (
                f"{trades.id[row]} is carried at {trades.carrying_amount[row]:,.1f} for a principal of "
                f"{principal[row]:,.1f}, and the gap goes to interest. Check that it is an amount, not a "
                "price."
            ),
        ),
    )
