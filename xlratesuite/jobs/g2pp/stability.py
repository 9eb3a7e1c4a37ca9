"""The G2++ stability button: one calibration for each past date."""

import datetime

import numpy as np

from xlratesuite.errors import InputError, listing, located
from xlratesuite.jobs.g2pp.calibration import WEIGHTS
from xlratesuite.jobs.g2pp.setup import (
    CALIBRATION_OPTIONS,
    DISCOUNT_OPTIONS,
    TARGET,
    make_setup,
    swap_market,
)
from xlratesuite.jobs.g2pp.sheets import PARAMETER_COLUMNS
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.study import Input, Inputs, Study
from xlratesuite.market.curve import Curve
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.models.g2pp.calibration import require_enough
from xlratesuite.models.g2pp.sensitivity import Setup, stability
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.dated import read_dated
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.vols import read_swaption_quotes

PAST_CURVES: Input[dict[datetime.date, Curve]] = Input(
    "past_curves",
    "Optional: earlier curves one under the other, with the date in the first column.",
    lambda cells, inputs: read_dated(cells, lambda one: read_curve(one, inputs.options)),
)
PAST_VOLS: Input[dict[datetime.date, SwaptionQuotes]] = Input(
    "past_vols",
    "Optional: the swaption grids of the same dates, with the date in the first column.",
    lambda cells, inputs: read_dated(cells, lambda one: read_swaption_quotes(one, inputs.options)),
)


def _setups(inputs: Inputs) -> dict[datetime.date, Setup]:
    curves, vols, options = inputs[PAST_CURVES], inputs[PAST_VOLS], inputs.options
    if lone := sorted(curves.keys() ^ vols.keys()):
        raise InputError(
            f"{PAST_CURVES.name} and {PAST_VOLS.name}: only one has {listing(lone)}. "
            "Give both the same dates."
        )
    setups = {
        date: make_setup(swap_market(curves[date], None, options), vols[date], inputs.get(WEIGHTS), options)
        for date in curves
    }
    for date, setup in setups.items():
        with located(str(date)):
            require_enough(setup.basket(), setup.settings)
    return setups


def _run(inputs: Inputs, progress: Progress) -> Report:
    setups = _setups(inputs)
    fits = stability(list(setups.values()), progress)
    own, stale = "Error with own parameters", "Error with the previous date's"
    table = Table(
        "Dates",
        [
            Column("Date", DATE),
            *PARAMETER_COLUMNS,
            Column(own, PERCENT),
            Column(stale, PERCENT),
            Column("Status"),
        ],
        [
            [
                date,
                *one.calibration.params.constants,
                one.calibration.fit.mean_abs_rel_error,
                one.error_with_previous,
                one.calibration.status,
            ]
            for date, one in zip(setups, fits, strict=True)
        ],
        "Errors are mean absolute relative ones. Each date has one curve, and is fitted to swaptions.",
    )
    figures = (
        Figure("Dates", len(fits), COUNT),
        Figure(
            "Mean error with own parameters",
            np.mean([one.calibration.fit.mean_abs_rel_error for one in fits]),
            PERCENT,
        ),
        Figure(
            "Mean error with the previous date's",
            np.mean([one.error_with_previous for one in fits[1:]] or np.nan),
            PERCENT,
            "What not recalibrating would cost",
        ),
    )
    charts = (
        Chart("Mean reversions and correlation", "line", table, "Date", ["a", "b", "rho"]),
        Chart("Volatilities", "line", table, "Date", ["sigma", "eta"]),
    )
    return Report([Sheet("G2++ stability", "G2++ parameters over time", figures, charts, (table,))])


STUDY = Study(
    name="g2pp_stability",
    label="G2++ stability",
    help="Calibrates each past date, and prices it with the parameters of the date before.",
    template="g2pp_calibration",
    inputs=(PAST_CURVES, PAST_VOLS),
    optional=(WEIGHTS,),
    options=[one for one in CALIBRATION_OPTIONS if one is not TARGET and one not in DISCOUNT_OPTIONS],
    run=_run,
    check=_setups,
    only_with=PAST_VOLS,
    order=1,
)
