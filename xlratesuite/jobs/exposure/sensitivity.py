"""The CVA sensitivity button: the provision under each variant of the calibration."""

from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure.case import Case
from xlratesuite.jobs.g2pp import inputs as g2pp_inputs
from xlratesuite.jobs.g2pp.setup import CAP_OPTIONS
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


def _priced(
    case: Case, variants: list[G2Params], times: Floats, workers: Workers
) -> dict[G2Params, Adjustments]:
    """Those variants that suit the correlations; the first one must.

    The currencies that share the main one's model move with it, and the others keep theirs.
    """
    models, simulations = case.models, dict[G2Params, MarketSimulation]()
    moved = [currency for currency, name in models.names.items() if name == models.names[models.main]]
    firsts = {params: next(one for one in variants if _same(params, one)) for params in variants}
    for params in dict.fromkeys(firsts.values()):
        try:
            simulations[params] = case.simulation(
                {one: params if one in moved else models.fitted[one].params for one in models.names}
            )
        except InputError:
            if not simulations:
                raise
    runs = cva_by_model(case.book, list(simulations.values()), times, case.credit, case.flows_paid, workers)
    found = dict(zip(simulations, runs, strict=True))
    return {params: found[first] for params, first in firsts.items() if first in found}


def _run(inputs: Inputs, progress: Progress) -> Report:
    case = given.load(inputs)
    models, (times, warnings) = case.models, case.periods()
    variants = sensitivity_study(
        models.setups[models.main_grid], caps=inputs.get(CAP_VOLS), progress=within(progress, 0.0, 0.25)
    )
    cases = [
        (
            f"{one.choice}: {one.name}",
            fit.params if fit else None,
            one.error_all,
            fit.status if fit else f"not fitted: {one.refusal}",
        )
        for one in variants
        for fit in [one.calibration]
    ]
    if stated := models.given.get(models.names[models.main]):
        cases.append(("parameters: as given", stated, float("nan"), "used by Exposure and CVA"))
    workers = Workers(inputs.scheduler, within(progress, 0.25, 1.0))
    priced = _priced(case, [params for _, params, *_ in cases if params], times, workers)
    base, rows = next(iter(priced.values())), list[tuple[object, ...]]()
    for name, params, error, status in cases:
        if params is None or params not in priced:
            rows.append(
                (
                    name,
                    *[None] * 10,
                    "not priced: its rho does not suit the correlations" if params else status,
                )
            )
            continue
        own = priced[params]
        change = own.cva - base.cva
        noise = float(pair_standard_error(own.losses - base.losses))
        rows.append(
            (
                name,
                own.cva,
                change,
                change / base.cva if base.cva else None,
                noise,
                error,
                *params.constants,
                status,
            )
        )
    amounts = money(base.cva)
    table = Table(
        "CVA by variant",
        _columns(amounts),
        rows,
        "One choice of the calibration is changed at a time. All variants use the same random numbers."
        + f" Only the model of {models.main} changes." * (len(set(models.names.values())) > 1),
    )
    found = {name: priced[params].cva for name, params, *_ in cases if params in priced}
    low, high = min(found, key=found.__getitem__), max(found, key=found.__getitem__)
    figures = (
        Figure("CVA as calibrated", base.cva, amounts, f"Standard error {render(base.error, amounts)}."),
        Figure("Lowest CVA", found[low], amounts, low),
        Figure("Highest CVA", found[high], amounts, high),
        Figure(
            "Range",
            (found[high] - found[low]) / base.cva if base.cva else None,
            PERCENT,
            "Highest less lowest, over the CVA as calibrated.",
        ),
    )
    chart = Chart("Change in the CVA", "column", table, "Variant", ("Change (%)",))
    sheet = Sheet("CVA sensitivity", "How much the CVA owes to the calibration", figures, (chart,), (table,))
    spread = replace(figures[-1], label="CVA range over calibrations")
    summary = Highlights((spread,), date=case.book.market.date, currency=case.book.market.currency)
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
