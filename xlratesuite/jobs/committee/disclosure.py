"""The figures of the Pillar 3 template EU IRRBB1, from a month's measures."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlratesuite.risk.irrbb.measures import NII_SCENARIOS
from xlratesuite.risk.irrbb.standards import Rules
from xlratesuite.scenarios.supervisory import SCENARIOS

_LABELS = (*(f"eve_{name}" for name in SCENARIOS), *(f"nii_{name}" for name in NII_SCENARIOS))


def disclosed_changes(
    measures: Mapping[str, float], rules: Rules, currencies: Sequence[str]
) -> dict[str, float]:
    """The change in each scenario, by its measure's label. A loss is negative.

    The tests show the gain of a book in one currency whole. The template weights it as any other gain, so
    that one small position in a second currency does not halve the figure.
    """
    losses = np.array([measures[label] for label in _LABELS])
    if len(currencies) == 1:
        losses = rules.weighted(losses[None], currencies)
    # Subtracting from 0.0 never gives -0.0, which a cell would show with its sign.
    return dict(zip(_LABELS, (0.0 - losses).tolist(), strict=True))
