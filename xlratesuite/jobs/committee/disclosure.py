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

    The tests show the gain of a book in one currency whole. The EU weights every gain, with no exception for
    one currency, so its template does too. Basel's template asks for the measured change. Basel drops gains
    only where it adds up currencies, so there one currency's gain stays whole.
    """
    losses = np.array([measures[label] for label in _LABELS])
    if rules.regime == "eu" and len(currencies) == 1:
        losses = rules.weighted(losses[None], currencies)
    # Subtracting from 0.0 never gives -0.0, which a cell would show with its sign.
    return dict(zip(_LABELS, (0.0 - losses).tolist(), strict=True))


def gains_in_words(rules: Rules) -> str:
    """How the template counts a gain, for its caption."""
    if rules.regime == "eu":
        return f"A currency's gain counts at {rules.gain_weight:.0%}."
    return f"A gain is shown whole if the book has one currency, and else counts at {rules.gain_weight:.0%}."
