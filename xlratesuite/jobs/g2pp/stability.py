"""The G2++ stability button: one calibration for each past date."""

from dataclasses import replace

import numpy as np

from xlratesuite.jobs.g2pp.inputs import PAST_CURVES, PAST_VOLS, WEIGHTS, load_past
from xlratesuite.jobs.g2pp.options import (
    CALIBRATION_OPTIONS,
    CAP_OPTIONS,
    COTERMINAL,
    DISCOUNT_OPTIONS,
    TARGET,
)
from xlratesuite.jobs.g2pp.sheets import PARAMETER_COLUMNS
from xlratesuite.jobs.report import Chart, Column, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.models.g2pp.sensitivity import stability
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT


def _run(inputs: Inputs, progress: Progress) -> Report:
    setups = load_past(inputs)
    fits = stability(list(setups.values()), progress)
    table = Table(
        "Dates",
        [
            Column("Date", DATE),
            *PARAMETER_COLUMNS,
            Column("Error with own parameters", PERCENT),
            Column("Error with the previous date's", PERCENT),
            Column("Status"),
        ],
        [
            [
                date,
                *fit.calibration.params.constants,
                fit.calibration.fit.mean_abs_rel_error,
                fit.error_with_previous,
                fit.calibration.status,
            ]
            for date, fit in zip(setups, fits, strict=True)
        ],
        "Errors are mean absolute relative ones. Each date is fitted to swaptions, with constant volatility.",
    )
    stale_error = Figure(
        "Mean error with the previous date's",
        np.mean([fit.error_with_previous for fit in fits[1:]] or np.nan),
        PERCENT,
        "What not recalibrating would cost",
    )
    figures = (
        Figure("Dates", len(fits), COUNT),
        Figure(
            "Mean error with own parameters",
            np.mean([fit.calibration.fit.mean_abs_rel_error for fit in fits]),
            PERCENT,
        ),
        stale_error,
    )
    charts = (
        Chart("Mean reversions and correlation", "line", table, "Date", ["a", "b", "rho"]),
        Chart("Volatilities", "line", table, "Date", ["sigma", "eta"]),
    )
    sheet = Sheet("G2++ stability", "G2++ parameters over time", figures, charts, (table,))
    headline = replace(stale_error, label="Mean price error with the previous date's parameters")
    return Report([sheet], highlights=Highlights([headline]))


STUDY = Study(
    name="g2pp_stability",
    label="G2++ stability",
    help="Calibrates each past date, and prices it with the parameters of the date before.",
    template="g2pp_calibration",
    inputs=(PAST_CURVES, PAST_VOLS),
    optional=(WEIGHTS,),
    options=[
        option
        for option in CALIBRATION_OPTIONS
        if option not in (TARGET, COTERMINAL, *DISCOUNT_OPTIONS, *CAP_OPTIONS)
    ],
    run=_run,
    check=load_past,
    only_with=PAST_VOLS,
    order=1,
)
