"""Laws of the short rate's jumps, and the law of their sum over a step."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, ndtr

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError

MAX_JUMP = 0.03
GRID_POINTS = 2**16


@dataclass(frozen=True)
class NormalJumps:
    """`frequency` jumps a year on average, each normal with mean zero."""

    frequency: float
    deviation: float

    def __post_init__(self) -> None:
        if not (self.frequency >= 0 and self.deviation > 0):
            raise InputError("Normal jumps need a frequency of at least 0 and a positive deviation.")

    @property
    def variance(self) -> float:
        """What the jumps add to the variance in a year."""
        return self.frequency * self.deviation**2

    @property
    def largest(self) -> float:
        return 8 * self.deviation

    def frequency_above(self, size: Floats) -> Floats:
        """Jumps a year that are greater than a signed size."""
        return self.frequency * ndtr(-size / self.deviation)


@dataclass(frozen=True)
class ParetoJumps:
    """Jumps up and down with P(size > x) = (x / threshold)^-index, cut at `largest`.

    Without the cut an index below 2, which real histories give, would make the variance infinite.
    """

    threshold: float
    up_frequency: float
    up_index: float
    down_frequency: float
    down_index: float
    largest: float = MAX_JUMP

    def __post_init__(self) -> None:
        if min(self.up_frequency, self.down_frequency) < 0 or min(self.up_index, self.down_index) <= 0:
            raise InputError("Pareto jumps need frequencies of at least 0 and positive indices.")
        if not 0 < self.threshold < self.largest:
            raise InputError(
                f"The jump threshold, {self.threshold:.3%}, must be positive and under the largest jump, "
                f"{self.largest:.3%}. Raise max_jump."
            )

    @property
    def frequency(self) -> float:
        return self.up_frequency + self.down_frequency

    @property
    def variance(self) -> float:
        """What the jumps add to the variance in a year."""
        span = math.log(self.largest / self.threshold)
        sides = (self.up_frequency, self.up_index), (self.down_frequency, self.down_index)
        return self.threshold**2 * sum(
            frequency * (1 + 2 * span * float(exprel((2 - index) * span))) for frequency, index in sides
        )

    def frequency_above(self, size: Floats) -> Floats:
        """Jumps a year that are greater than a signed size."""
        ratio = np.maximum(np.abs(size) / self.threshold, 1.0)
        possible = np.abs(size) < self.largest
        up = self.up_frequency * ratio**-self.up_index * possible
        down = self.down_frequency * ratio**-self.down_index * possible
        return np.where(size >= 0, up, self.frequency - down)


Jumps = NormalJumps | ParetoJumps


def sum_law(
    jumps: Jumps, step: float, noise: float = 0.0, points: int = GRID_POINTS
) -> tuple[Floats, Floats]:
    """Values and probabilities of a Poisson count of jumps over `step`, plus normal noise of that deviation.

    The compound Poisson law is the exponential of the jumps' Fourier transform, so no count is left out.
    """
    reach = 3 * jumps.largest + 10 * math.sqrt(jumps.variance * step + noise**2)
    reach += jumps.frequency * step * jumps.largest / 8
    spacing = 2 * reach / points
    values = spacing * (np.arange(points, dtype=float) - points // 2)
    expected = step * -np.diff(jumps.frequency_above(np.append(values, reach) - spacing / 2))
    exponent = np.fft.rfft(np.fft.ifftshift(expected)) - expected.sum()
    exponent -= (2 * np.pi * np.fft.rfftfreq(points, spacing) * noise) ** 2 / 2
    return values, np.maximum(np.fft.fftshift(np.fft.irfft(np.exp(exponent), points)), 0.0)
