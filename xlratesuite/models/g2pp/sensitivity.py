"""How much a calibration owes to its choices: each is changed in turn, and the fits are compared."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.market.quotes import SwaptionQuotes, VolType
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.basket import Basket, Quotes, Selection, make_basket, priceable
from xlratesuite.models.g2pp.calibration import Calibration, calibrate, compare
from xlratesuite.models.g2pp.coterminal import fit_scales
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.search import FitSettings
from xlratesuite.parallel import Progress, no_progress

SHORT_BASKET, COTERMINAL, CONVENTION_SHIFT = 5.0, 10.0, 0.03


@dataclass(frozen=True, eq=False)
class CalibrationSetup:
    """All that one calibration depends on."""

    market: SwapCurves
    quotes: Quotes
    selection: Selection
    settings: FitSettings
    coterminal: Basket | None = None  # the swaptions that volatility by expiry is fitted to
    other_quotes: Quotes | None = None  # caps beside fitted swaptions, or swaptions beside fitted caps

    def basket(self) -> Basket:
        return make_basket(self.market, self.quotes, self.selection)

    def calibrate(self) -> Calibration:
        fit = calibrate(self.basket(), self.settings)
        if self.coterminal is None:
            return fit
        scaling = fit_scales(fit.params, self.coterminal, self.settings.pricer)
        return replace(fit, params=scaling.params, scaling=scaling)


@dataclass(frozen=True, eq=False)
class Variant:
    """One changed choice. Errors are mean absolute relative ones at exact prices; NaN where there is none."""

    choice: str
    name: str
    calibration: Calibration | None
    refusal: str = ""  # why there is no calibration
    error_in: float = np.nan
    error_out: float = np.nan
    error_all: float = np.nan


def sensitivity_study(
    base: CalibrationSetup,
    *,
    caps: Quotes | None = None,
    progress: Progress = no_progress,
) -> list[Variant]:
    """The base fit, then a fit for each changed choice, all judged on every swaption that can be priced.

    Caps, here or as the base's other quotes, add a fit to caps.
    """
    grid = base.quotes
    if isinstance(base.other_quotes, SwaptionQuotes):
        grid = base.other_quotes
    else:
        caps = caps or base.other_quotes
    ground = priceable(base.market, grid)
    setups = [("base", "as set", base), *_changes(base, grid, caps)]
    variants = []
    for done, (choice, name, setup) in enumerate(setups):
        progress(f"Sensitivity: {choice}, {name}", done / len(setups))
        try:
            calibration = setup.calibrate()
        except InputError as error:
            if setup is base:
                raise
            variants.append(Variant(choice, name, None, error.problems[0]))
        else:
            variants.append(Variant(choice, name, calibration, "", *_errors(calibration, ground)))
    return variants


def _errors(calibration: Calibration, ground: Basket) -> tuple[float, float, float]:
    own = calibration.fit.basket
    errors = np.abs(compare(calibration.params, ground).relative_errors)
    outside = errors[~np.isin(ground.members, own.members if type(own.quotes) is type(ground.quotes) else ())]
    inside = compare(calibration.params, own).mean_abs_rel_error
    return inside, float(outside.mean()) if outside.size else np.nan, float(errors.mean())


def _changes(
    base: CalibrationSetup, grid: Quotes, caps: Quotes | None
) -> Iterator[tuple[str, str, CalibrationSetup]]:
    baskets = {
        "full": Selection(),
        f"up to {tenor_label(SHORT_BASKET)}": Selection(max_maturity=SHORT_BASKET),
        f"coterminal {tenor_label(COTERMINAL)}": Selection("coterminal", max_maturity=COTERMINAL),
        "diagonal": Selection("diagonal"),
    }
    for name, selection in baskets.items():
        yield "basket", name, replace(base, quotes=grid, selection=selection)
    if caps is not None:
        yield "basket", "caps", replace(base, quotes=caps, selection=Selection())
    for choice, first, second in (
        ("distance", "absolute", "squared"),
        ("error", "absolute", "relative"),
        ("optimiser", "lbfgsb", "lm"),
        ("pricer", "schrager_pelsser", "exact"),
        ("model", "hull_white", "g2pp"),
    ):
        other = second if getattr(base.settings, choice) == first else first
        yield choice, other, replace(base, settings=replace(base.settings, **{choice: other}))  # type: ignore[arg-type]
    if isinstance(base.quotes, SwaptionQuotes):
        yield from _swaption_changes(base, base.quotes)


def _swaption_changes(
    base: CalibrationSetup, quotes: SwaptionQuotes
) -> Iterator[tuple[str, str, CalibrationSetup]]:
    if base.selection.weights is None:
        weights = tuple(
            zip(
                quotes.expiries.tolist(),
                quotes.tenors.tolist(),
                (1 / quotes.maturities).tolist(),
                strict=True,
            )
        )
        yield "weights", "1 / maturity", replace(base, selection=replace(base.selection, weights=weights))
    else:
        yield "weights", "equal", replace(base, selection=replace(base.selection, weights=None))
    basket = base.basket()
    kind: VolType
    for kind in ("normal", "black", "shifted"):
        if kind != quotes.kind:
            name = f"shifted {CONVENTION_SHIFT:.0%}" if kind == "shifted" else kind
            yield "quotes", name, _requoted(base, basket, quotes, kind)


def _requoted(
    base: CalibrationSetup, basket: Basket, quotes: SwaptionQuotes, kind: VolType
) -> CalibrationSetup:
    """The basket as a screen would quote it in another convention: to 0.1 bp, or to 0.1%.

    An exact conversion would give the same prices and so the same fit. What a convention changes is its
    rounding, and the quotes that it cannot express (Black at a negative forward), which drop out.
    """
    shift = CONVENTION_SHIFT if kind == "shifted" else 0.0
    tick = 1e-5 if kind == "normal" else 1e-3
    vols = basket.implied_vols(basket.prices, kind, shift)
    kept = vols > tick
    places, values = np.array(basket.members)[kept], quotes.values.copy()
    values[places] = np.round(vols[kept] / tick) * tick
    weights = tuple(zip(quotes.expiries[places], quotes.tenors[places], basket.weights[kept], strict=True))
    requoted = replace(quotes, values=values, kind=kind, shift=shift)
    return replace(base, quotes=requoted, selection=replace(base.selection, weights=weights))


@dataclass(frozen=True, eq=False)
class DatedFit:
    """A date's own fit, and the error that the date before's parameters make on its basket."""

    calibration: Calibration
    error_with_previous: float


def stability(setups: list[CalibrationSetup], progress: Progress = no_progress) -> list[DatedFit]:
    """A fit for each market, oldest first."""
    fits: list[DatedFit] = []
    previous: G2Params | None = None
    for done, setup in enumerate(setups):
        progress(f"Calibrating date {done + 1} of {len(setups)}", done / len(setups))
        calibration = setup.calibrate()
        stale = compare(previous, calibration.fit.basket).mean_abs_rel_error if previous else np.nan
        fits.append(DatedFit(calibration, stale))
        previous = calibration.params
    return fits
