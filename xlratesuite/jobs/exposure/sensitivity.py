"""The CVA sensitivity button: the provision under each variant of the calibration."""

from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure.case import ExposureCase
from xlratesuite.jobs.exposure.rate_models import RateModels
from xlratesuite.jobs.g2pp import inputs as g2pp_inputs
from xlratesuite.jobs.g2pp.options import CAP_OPTIONS
from xlratesuite.jobs.g2pp.result import variant_status
from xlratesuite.jobs.g2pp.sheets import PARAMETER_COLUMNS
from xlratesuite.jobs.report import Chart, Column, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.study import Input, Inputs, Study
from xlratesuite.market.quotes import CapQuotes
from xlratesuite.models.g2pp.calibration import require_enough
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.sensitivity import sensitivity_study
from xlratesuite.models.g2pp.simulation import pair_standard_error
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.exposure.cva import Adjustments, cva_by_model
from xlratesuite.risk.exposure.workers import Workers
from xlratesuite.scenarios.simulation import MarketSimulation
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import PERCENT, money, render

CAP_VOLS: Input[CapQuotes] = replace(
    g2pp_inputs.CAP_VOLS,
    help="Optional: flat cap volatilities, which add a variant to the CVA sensitivity.",
)


def _columns(amounts: str) -> tuple[Column, ...]:
    changes = (
        Column("Change", amounts),
        Column("Change (%)", PERCENT),
        Column("Standard error of the change", amounts),
    )
    fit = Column("Error on all swaptions", PERCENT), *PARAMETER_COLUMNS, Column("Status")
    return Column("Variant"), Column("CVA", amounts), *changes, *fit


def _check(inputs: Inputs) -> None:
    models = given.load(inputs).models
    fit = models.setups[models.main_grid]
    require_enough(fit.basket(), fit.settings)


def _same(params: G2Params, other: G2Params) -> bool:
    """Two searches that find one optimum differ only by where they stopped."""
    return params.scales == other.scales and np.allclose(params.constants, other.constants, rtol=1e-7, atol=0)


@dataclass(frozen=True)
class _ModelVariant:
    """A set of parameters to price with, or None where the variant could not be fitted."""

    name: str
    params: G2Params | None
    fit_error: float
    status: str


def _candidates(inputs: Inputs, models: RateModels, progress: Progress) -> list[_ModelVariant]:
    """The base calibration comes first, and any parameters that the workbook states come last."""
    variants = sensitivity_study(
        models.setups[models.main_grid], caps=inputs.get(CAP_VOLS), progress=progress
    )
    candidates = [
        _ModelVariant(
            f"{variant.choice}: {variant.name}",
            variant.calibration.params if variant.calibration else None,
            variant.error_all,
            variant_status(variant),
        )
        for variant in variants
    ]
    if stated := models.given.get(models.names[models.main]):
        candidates.append(_ModelVariant("parameters: as given", stated, np.nan, "used by Exposure and CVA"))
    return candidates


def _priced(
    case: ExposureCase, variants: list[G2Params], times: Floats, workers: Workers
) -> dict[G2Params, Adjustments]:
    """Those variants that suit the correlations; the first one must.

    The currencies that share the main one's model move with it, and the others keep theirs.
    """
    models = case.models
    moved = [currency for currency, name in models.names.items() if name == models.names[models.main]]
    firsts = {params: next(other for other in variants if _same(params, other)) for params in variants}
    simulations: dict[G2Params, MarketSimulation] = {}
    for params in dict.fromkeys(firsts.values()):
        try:
            simulations[params] = case.simulation(
                {
                    currency: params if currency in moved else models.fitted[currency].params
                    for currency in models.names
                }
            )
        except InputError:
            if not simulations:
                raise
    runs = cva_by_model(case.book, list(simulations.values()), times, case.credit, case.flows_paid, workers)
    by_params = dict(zip(simulations, runs, strict=True))
    return {params: by_params[first] for params, first in firsts.items() if first in by_params}


def _row(
    candidate: _ModelVariant, priced: dict[G2Params, Adjustments], base: Adjustments
) -> tuple[object, ...]:
    blanks = [None] * (5 + len(PARAMETER_COLUMNS))
    if candidate.params is None:
        return candidate.name, *blanks, candidate.status
    if candidate.params not in priced:
        return candidate.name, *blanks, "not priced: its rho does not suit the correlations"
    variant = priced[candidate.params]
    change = variant.cva - base.cva
    return (
        candidate.name,
        variant.cva,
        change,
        change / base.cva if base.cva else None,
        float(pair_standard_error(variant.losses - base.losses)),
        candidate.fit_error,
        *candidate.params.constants,
        candidate.status,
    )


def _run(inputs: Inputs, progress: Progress) -> Report:
    case = given.load(inputs)
    models = case.models
    times, warnings = case.periods()
    candidates = _candidates(inputs, models, within(progress, 0.0, 0.25))
    fitted = {candidate.name: candidate.params for candidate in candidates if candidate.params}
    priced = _priced(
        case, list(fitted.values()), times, Workers(inputs.scheduler, within(progress, 0.25, 1.0))
    )
    base = next(iter(priced.values()))

    amounts = money(base.cva)
    note = "One choice of the calibration is changed at a time. All variants use the same random numbers."
    if len(set(models.names.values())) > 1:
        note += f" Only the model of {models.main} changes."
    rows = [_row(candidate, priced, base) for candidate in candidates]
    table = Table("CVA by variant", _columns(amounts), rows, note)

    cvas = {name: priced[params].cva for name, params in fitted.items() if params in priced}
    lowest = min(cvas, key=cvas.__getitem__)
    highest = max(cvas, key=cvas.__getitem__)
    spread = Figure(
        "Range",
        (cvas[highest] - cvas[lowest]) / base.cva if base.cva else None,
        PERCENT,
        "Highest less lowest, over the CVA as calibrated.",
    )
    figures = (
        Figure("CVA as calibrated", base.cva, amounts, f"Standard error {render(base.error, amounts)}."),
        Figure("Lowest CVA", cvas[lowest], amounts, lowest),
        Figure("Highest CVA", cvas[highest], amounts, highest),
        spread,
    )
    chart = Chart("Change in the CVA", "column", table, "Variant", ("Change (%)",))
    sheet = Sheet("CVA sensitivity", "How much the CVA owes to the calibration", figures, (chart,), (table,))
    market = case.book.market
    headline = replace(spread, label="CVA range over calibrations")
    summary = Highlights((headline,), date=market.date, currency=market.currency)
    return Report((sheet,), [*models.warnings, *warnings], highlights=summary)


STUDY = Study(
    name="cva_sensitivity",
    label="CVA sensitivity",
    help=(
        "The CVA again under each variant of the calibration: "
        "basket, objective, optimiser, pricer, model and quotes."
    ),
    template=given.TEMPLATE,
    inputs=(given.TRADES, given.CURVE, given.CREDIT, given.VOLS),
    optional=(CAP_VOLS, *given.MARKET_INPUTS),
    options=merged(given.BOOK_OPTIONS, CAP_OPTIONS),
    run=_run,
    check=_check,
    only_with=given.VOLS,
    order=1,
)
