"""The CVA sensitivity button: the provision under each variant of the calibration."""

from dataclasses import replace

from xlratesuite.errors import InputError, listing
from xlratesuite.jobs.exposure import inputs as given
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
from xlratesuite.risk.exposure.cva import Adjustments, credit_adjustments
from xlratesuite.risk.exposure.workers import Workers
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


def _run(inputs: Inputs, progress: Progress) -> Report:
    case = given.load(inputs)
    models, (times, warnings) = case.models, case.periods()
    variants = sensitivity_study(
        models.setups[models.main_grid], caps=inputs.get(CAP_VOLS), progress=within(progress, 0.0, 0.25)
    )
    book = replace(case.book, trades=case.book.trades.with_columns(new=False))
    # The currencies that share the main one's model move with it, and the others keep theirs.
    moved = [currency for currency, name in models.names.items() if name == models.names[models.main]]
    kept = models.params() if len(moved) < len(models.names) else {}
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
            try:
                simulation = case.simulation(
                    {one: params if one in moved else kept[one] for one in models.names}
                )
            except InputError:
                if not priced:
                    raise
                rows.append(
                    (
                        name,
                        *[None] * 4,
                        error,
                        *params.constants,
                        "not priced: its rho does not suit the correlations",
                    )
                )
                continue
            priced[params] = credit_adjustments(
                book, simulation, times, case.credit, flows_paid=case.flows_paid, workers=workers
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
        "One choice of the calibration is changed at a time. All variants use the same random numbers."
        + f" Only the model of {listing(moved)} changes." * bool(kept),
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
