"""What exposure asks of one currency's curves, beyond their bond prices."""

from abc import abstractmethod
from dataclasses import dataclass

from xlratesuite.arrays import Floats
from xlratesuite.models.factor_paths import FactorLaw
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.scenarios.paths import CurvePaths


@dataclass(frozen=True, eq=False)
class RateLaw:
    """The law of the reporting currency's factors, to which those of other currencies and shares are added.

    `month` and `instant` load the long rate's own Brownian motion on the normals of the law's `root` and
    `shocks`: shares are correlated with it.
    """

    factors: FactorLaw
    month: Floats
    instant: Floats


class RatePaths(CurvePaths):
    """A bond's price is today's discount factor at `maturity - age(time)`, times a function of the time to
    run that is smooth between the `edges`. `params` price the options on these rates."""

    edges: Floats
    params: G2Params

    @abstractmethod
    def age(self, time: float) -> float: ...

    def log_moves(self, time: float, maturities: Floats) -> Floats:
        """The log of that smooth function at `time`: bonds x paths."""
        return (
            self.log_bonds(time, maturities) - self.curve.log_discount(maturities - self.age(time))[:, None]
        )

    @abstractmethod
    def deflator(self, time: float) -> Floats:
        """What brings a value at `time` back to today, on each path."""

    @abstractmethod
    def log_accounts(self, times: Floats) -> Floats:
        """The log of what 1 grows to by each time, rolled overnight from today: times x paths."""
