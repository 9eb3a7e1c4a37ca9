"""The Calibrate G2++ button."""

from dataclasses import replace

from xlratesuite.errors import InputError
from xlratesuite.jobs.g2pp import sheets as g2pp_sheets
from xlratesuite.jobs.g2pp.setup import (
    CALIBRATION_OPTIONS,
    DISCOUNT,
    DISCOUNT_HELP,
    TARGET,
    WEIGHTS_HELP,
    make_setup,
    swap_market,
)
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Input, Inputs, Study
from xlratesuite.market.curve import Curve
from xlratesuite.market.quotes import CapQuotes, SwaptionQuotes, Weights
from xlratesuite.market.swap_rates import SwapMarket
from xlratesuite.models.g2pp.calibration import Calibration, require_enough
from xlratesuite.models.g2pp.model import G2Model
from xlratesuite.models.g2pp.sensitivity import Setup, sensitivity_study
from xlratesuite.parallel import Progress, within
from xlratesuite.tables.cells.options import Option, merged, prefixed
from xlratesuite.tables.cells.parsers import PATHS, SEED, flag
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HELP
from xlratesuite.tables.market.grid import EXPIRIES
from xlratesuite.tables.market.vols import (
    VOL_OPTIONS,
    VOLS_HELP,
    read_cap_quotes,
    read_swaption_quotes,
    read_weights,
)

CAP = "cap_"
CAP_OPTIONS = prefixed(CAP, [one for one in VOL_OPTIONS if one is not EXPIRIES])
SENSITIVITY = Option("sensitivity", flag, True, "Calibrate again with one choice changed at a time.")
CHECK_PATHS = replace(PATHS, help="Paths of the deflator check.")

DISCOUNT_CURVE: Input[Curve] = Input(
    "discount_curve", DISCOUNT_HELP, lambda cells, inputs: read_curve(cells, inputs.options.scoped(DISCOUNT))
)
CURVE: Input[Curve] = Input(
    "curve", CURVE_HELP, lambda cells, inputs: read_curve(cells, inputs.options, inputs.get(DISCOUNT_CURVE))
)
VOLS: Input[SwaptionQuotes] = Input(
    "vols", VOLS_HELP, lambda cells, inputs: read_swaption_quotes(cells, inputs.options)
)
CAP_VOLS: Input[CapQuotes] = Input(
    "cap_vols",
    "Optional: flat cap volatilities, maturities down and strikes across.",
    lambda cells, inputs: read_cap_quotes(cells, inputs.options.scoped(CAP)),
)
WEIGHTS: Input[Weights] = Input(
    "weights", WEIGHTS_HELP, lambda cells, inputs: read_weights(cells, inputs.options)
)


def _market(inputs: Inputs) -> SwapMarket:
    return swap_market(inputs[CURVE], inputs.get(DISCOUNT_CURVE), inputs.options)


def _setup(inputs: Inputs) -> Setup:
    quotes = inputs[CAP_VOLS] if inputs.options[TARGET] == "caps" else inputs[VOLS]
    return make_setup(_market(inputs), quotes, inputs.get(WEIGHTS), inputs.options)


def _check(inputs: Inputs) -> None:
    setup = _setup(inputs)
    require_enough(setup.basket(), setup.settings)


def _challenger(setup: Setup) -> Calibration | None:
    try:
        return replace(setup, settings=replace(setup.settings, model="hull_white")).calibrate()
    except InputError:
        return None


def _run(inputs: Inputs, progress: Progress) -> Report:
    options, setup = inputs.options, _setup(inputs)
    progress("Calibrating", 0.05)
    calibration = setup.calibrate()
    sheets = [g2pp_sheets.summary(calibration, _challenger(setup)), g2pp_sheets.fit(calibration)]
    progress("Checking the deflator", 0.2)
    deflator, passed = g2pp_sheets.deflator(
        G2Model(calibration.params, setup.market.discounting), options[CHECK_PATHS], options[SEED]
    )
    sheets.append(deflator)
    if options[SENSITIVITY]:
        caps = inputs.get(CAP_VOLS) if options[TARGET] != "caps" else None
        variants = sensitivity_study(
            setup, caps=caps, swaptions=inputs.get(VOLS), progress=within(progress, 0.3, 1.0)
        )
        sheets.append(g2pp_sheets.sensitivity(variants))
    failed = (
        []
        if passed
        else [
            "The deflator check failed. Raise paths; if it fails again, the volatilities are too large to"
            " simulate with."
        ]
    )
    return Report(sheets, [*calibration.findings.values(), *failed])


STUDY = Study(
    name="g2pp_calibration",
    label="Calibrate G2++",
    help=(
        "Fits G2++ to the quotes: parameters, errors, market against model, the deflator check and the"
        " sensitivity table."
    ),
    template="g2pp_calibration",
    inputs=(CURVE,),
    optional=(VOLS, DISCOUNT_CURVE, CAP_VOLS, WEIGHTS),
    options=merged(CALIBRATION_OPTIONS, CAP_OPTIONS, (SENSITIVITY, CHECK_PATHS)),
    run=_run,
    check=_check,
)
