"""A bank's own limits: where a figure stands against its amber and red levels."""

from dataclasses import dataclass
from typing import Literal

Light = Literal["green", "amber", "red"]
_ROUNDING = 1e-12  # 80% of 0.15 must be 0.12, whichever way its last digit fell


@dataclass(frozen=True)
class Limit:
    """A figure may reach a level, but not pass it. One that is `either_way` counts by its size."""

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
        counted = self._counted(value) * (1 - _ROUNDING)
        return "red" if counted > self.red else "amber" if counted > self.amber else "green"
