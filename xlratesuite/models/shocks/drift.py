"""Keep the last months' trend out of the shocks.

When a central bank moves in runs, the order search finds an AR root near 1, and every path then carries the
trend to the horizon. On the ECB curve to June 2023, even the 1% shock to the 1Y rate would be a rise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlratesuite.arrays import Floats
from xlratesuite.cache import remember
from xlratesuite.errors import listing
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.stats.garch.model import SOUND_MULTIPLIERS
from xlratesuite.stats.garch.selection import Choices, SeriesModel, model_series
from xlratesuite.stats.garch.simulation import linear_part

NO_ARMA = (0, 0)
MOST_DRIFT = 0.002  # over the horizon


@dataclass(frozen=True, eq=False)
class ShockSeries:
    """The `model` that is simulated. If the search chose one that carries a trend, that is `set_aside`."""

    model: SeriesModel
    set_aside: SeriesModel | None = None


def remembered_model(levels: Floats, choices: Choices) -> SeriesModel:
    """Methods and windows share many series, so each is fitted once."""
    return remember(("series model", levels, choices), lambda: model_series(levels, choices))


def drift(model: SeriesModel, days: int) -> float:
    """The move with no further surprise. A constant mean is the user's own choice, and is left out."""
    move, _ = linear_part(model, days)
    if model.differences == 1:
        return move - days * model.fit.mu
    return move


def carries_a_trend(model: SeriesModel, days: int) -> bool:
    """A second difference is an AR root of 1. A model of levels is meant to revert, and is not judged."""
    if model.differences != 1:
        return model.differences > 1
    fit = model.fit
    if fit.spec.arma == NO_ARMA:
        return False
    lowest, highest = SOUND_MULTIPLIERS
    if fit.root_on_bound or not lowest <= fit.multiplier <= highest:
        return True
    return abs(drift(model, days)) > MOST_DRIFT


def shock_series(levels: Floats, choices: Choices, days: int) -> ShockSeries:
    """The model that the search chooses, unless it carries a trend. What the user fixed is always kept."""
    chosen = remembered_model(levels, choices)
    model = chosen
    if choices.differences is None and model.differences > 1:
        choices = replace(choices, differences=1)
        model = remembered_model(levels, choices)
    if may_drop_arma(model, choices) and carries_a_trend(model, days):
        model = remembered_model(levels, replace(choices, arma=NO_ARMA))
    return ShockSeries(model, None if model is chosen else chosen)


def may_drop_arma(model: SeriesModel, choices: Choices) -> bool:
    return choices.arma is None and model.differences == 1


def drift_warnings(names: Sequence[str], series: Sequence[ShockSeries], days: int) -> list[Message]:
    """Name the trends that were kept out of the shocks, and those that the user's own choices keep in."""

    def with_drift(name: str, model: SeriesModel) -> str:
        return f"{name} ({round(1e4 * drift(model, days)):+,} bp)"

    kept = []
    dropped = []
    for name, fitted in zip(names, series, strict=True):
        if carries_a_trend(fitted.model, days):
            kept.append(with_drift(name, fitted.model))
        if fitted.set_aside:
            dropped.append(with_drift(name, fitted.set_aside))
    warnings = []
    if kept:
        text = (
            "The orders that you fixed, or the legacy method's AR(1), carry recent moves into the shocks."
            f" With no further surprise, these series drift over the horizon: {listing(kept)}. Set arma=0,0"
            " and leave differences blank."
        )
        warnings.append(amber(Code.POOR_FIT, text))
    if dropped:
        text = (
            "The best fit of these series would carry recent moves into the shocks, with this drift over the"
            f" horizon: {listing(dropped)}. The ARMA terms or the second difference that do so are left out."
        )
        warnings.append(note(Code.ASSUMED, text))
    return warnings
