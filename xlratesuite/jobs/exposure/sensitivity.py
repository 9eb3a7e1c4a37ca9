"""The CVA sensitivity button: the provision under each variant of the calibration."""

from dataclasses import replace

from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure import setup
from xlratesuite.jobs.g2pp import calibration as g2pp_calibration
from xlratesuite.jobs.g2pp.sheets import PARAMETER_COLUMNS
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.study import Input, Inputs, Study
from xlratesuite.market.quotes import CapQuotes
from xlratesuite.models.g2pp.calibration import require_enough
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.sensitivity import sensitivity_study
from xlratesuite.models.g2pp.simulation import pair_standard_error
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.exposure.cva import Adjustments, credit_adjustments
from xlratesuite.risk.exposure.workers import Workers
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import PERCENT, money, render

CAP_VOLS: Input[CapQuotes] = replace(
    g2pp_calibration.CAP_VOLS,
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
    fit = given.calibration_setup(inputs)
    require_enough(fit.basket(), fit.settings)


def _run(inputs: Inputs, progress: Progress) -> Report:
    options, book, credit = inputs.options, given.book(inputs), inputs[given.CREDIT]
    (times, warnings), paid = setup.cva_periods(book, options), options[setup.MARGIN_FLOWS] == "paid"
    variants = sensitivity_study(
        given.calibration_setup(inputs), caps=inputs.get(CAP_VOLS), progress=within(progress, 0.0, 0.25)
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
    if inputs.has(given.PARAMS):
        cases.append(("parameters: as given", inputs[given.PARAMS], float("nan"), "used by Exposure and CVA"))
    priced: dict[G2Params, Adjustments] = {}
    rows: list[tuple[object, ...]] = []
    for done, (name, params, error, status) in enumerate(cases):
        if params is None:
            rows.append((name, *[None] * 10, status))
            continue
        if params not in priced:
            workers = Workers(
                inputs.scheduler, within(progress, *(0.25 + 0.75 * k / len(cases) for k in (done, done + 1)))
            )
            simulation = given.simulation(inputs, book, params)
            priced[params] = credit_adjustments(
                book, simulation, times, credit, flows_paid=paid, workers=workers
            )
        base, own = next(iter(priced.values())), priced[params]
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
        "One choice of the calibration is changed at a time. All variants use the same random numbers.",
    )
    found = {name: priced[params].cva for name, params, *_ in cases if params}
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
    return Report((sheet,), warnings)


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
    options=merged(given.BOOK_OPTIONS, g2pp_calibration.CAP_OPTIONS),
    run=_run,
    check=_check,
    only_with=given.VOLS,
    order=1,
)
