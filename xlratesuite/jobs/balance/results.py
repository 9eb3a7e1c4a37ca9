"""What a formula and a button both say about a balance sheet's results."""

from xlratesuite.risk.irrbb.measures import IrrbbResult
from xlratesuite.risk.npv.var import Proxy


def cap_cautions(result: IrrbbResult) -> list[str]:
    return [
        f"The deposit {name} is capped: a core of {used.core_share:.0%} for {used.life:g} years, where "
        f"{given.core_share:.0%} for {given.life:g} was given."
        for currency in result.currencies
        for name, given, used in currency.capped
    ]


def outside_cautions(proxy: Proxy, level: float) -> list[str]:
    """A few shocks always fall outside a grid; it matters once they could reach the quantile."""
    share = float(proxy.outside.mean())
    if share <= 1 - level:
        return []
    return [
        f"{share:.1%} of the shocks lie outside the grid, where the proxy is extrapolated. Widen the grid."
    ]
