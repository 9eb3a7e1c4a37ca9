"""Kendall's tau-b. A vine asks for it of each sample with many others, so a sample is ranked once."""

import math
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import kernel


@dataclass(frozen=True, eq=False)
class Ranked:
    """`order` sorts the sample, equal values share a rank, and `tied` counts the pairs of equal values."""

    order: Ints
    ranks: Ints
    tied: int

    @classmethod
    def of(cls, sample: Floats) -> "Ranked":
        order, ranks = np.argsort(sample), np.empty(sample.size, dtype=np.int64)
        ordered = sample[order]
        ranks[order] = np.append(0, np.cumsum(ordered[1:] != ordered[:-1]))
        counts = np.bincount(ranks)
        return cls(order, ranks, int(counts @ (counts - 1)) // 2)

    def tau(self, other: "Ranked") -> float:
        """0 if either sample is constant."""
        pairs = self.ranks.size * (self.ranks.size - 1) // 2
        discordant, both_tied = _discordant(self.ranks[self.order], other.ranks[self.order])
        if not (self.tied or other.tied):
            return 1 - 2 * discordant / pairs
        if pairs in (self.tied, other.tied):
            return 0.0
        lead = pairs - self.tied - other.tied + both_tied - 2 * discordant
        return max(-1.0, min(1.0, lead / math.sqrt(pairs - self.tied) / math.sqrt(pairs - other.tied)))


@kernel
def _discordant(first: Ints, second: Ints) -> tuple[int, int]:
    """The pairs that are out of order, counted with a binary indexed tree; and those tied in both ranks.

    `first` is in order. Its ties enter the tree together, so that they count as neither way.
    """
    seen, in_run = np.zeros(second.size + 1, dtype=np.int32), np.zeros(second.size, dtype=np.int32)
    count = tied = start = 0
    for index in range(second.size):
        count += start
        node = second[index] + 1
        while node > 0:
            count -= seen[node]
            node -= node & -node
        tied += in_run[second[index]]
        in_run[second[index]] += 1
        if index + 1 == second.size or first[index + 1] != first[index]:
            for member in range(start, index + 1):
                in_run[second[member]], node = 0, second[member] + 1
                while node <= second.size:
                    seen[node] += 1
                    node += node & -node
            start = index + 1
    return count, tied


def kendall_tau(first: Floats, second: Floats) -> float:
    return Ranked.of(first).tau(Ranked.of(second))
