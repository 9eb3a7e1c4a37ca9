"""A bank's own limits: where a figure stands against its amber and red levels."""

from dataclasses import dataclass
from typing import Literal

Light = Literal["green", "amber", "red"]
_ROUNDING = 1e-12  # 80% of 0.15 must be 0.12, whichever way its last digit fell


def traffic_light(value: float, amber: float, red: float) -> Light:
    """A figure may reach a level, but not pass it: with amber at 80 and red at 100, 100 is amber."""
    if value > red:
        return "red"
    if value > amber:
        return "amber"
    return "green"


@dataclass(frozen=True)
class Limit:
    """A row of the bank's table of limits. A figure that is limited `either_way` counts by its size."""

    measure: str
    amber: float
    red: float
    either_way: bool = False

    def _counted(self, value: float) -> float:
        return abs(value) if self.either_way else value

    def use(self, value: float) -> float | None:
        """As a share of the red level."""
        return self._counted(value) / self.red if self.red else None

    def light(self, value: float) -> Light:
        return traffic_light(self._counted(value) * (1 - _ROUNDING), self.amber, self.red)
