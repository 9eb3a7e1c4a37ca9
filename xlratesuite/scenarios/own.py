"""The user's own scenarios: moves of the zero curves that come today, with no floor."""

from collections.abc import Mapping
from dataclasses import dataclass

from xlratesuite.market.curve import Curve, LinearMove, Shifted
from xlratesuite.market.market import UNNAMED


@dataclass(frozen=True, eq=False)
class OwnScenario:
    """A currency with no move of its own takes the UNNAMED one; with neither, its curves stay."""

    name: str
    moves: Mapping[str, LinearMove]

    def shifted(self, curve: Curve, currency: str) -> Curve:
        move = self.moves.get(currency, self.moves.get(UNNAMED))
        return curve if move is None else Shifted(curve, move)
