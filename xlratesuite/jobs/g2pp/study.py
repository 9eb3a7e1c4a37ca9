"""The Calibrate G2++ button."""

from dataclasses import replace

from xlratesuite.jobs.g2pp import inputs as given
from xlratesuite.jobs.g2pp import sheets
from xlratesuite.jobs.g2pp.options import CALIBRATION_OPTIONS
from xlratesuite.jobs.g2pp.result import CalibrationResult
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, red
from xlratesuite.models.g2pp.calibration import POOR_FIT, require_enough
from xlratesuite.models.g2pp.sensitivity import sensitivity_study
from xlratesuite.parallel import Progress, within
from xlratesuite.tables.cells.options import Option, merged
from xlratesuite.tables.cells.parsers import PATHS, SEED, flag, number

SENSITIVITY = Option("sensitivity", flag, True, "Calibrate again with one choice changed at a time.")
CHECK_PATHS = replace(PATHS, help="Paths of the deflator check.")
ERROR_LIMIT = Option(
    "error_limit",
    number(0, 1, "a decimal: 5% is 0.05"),
    POOR_FIT,
    "The mean price error past which the Summary shows a breach.",
)
_DEFLATOR_FAILED = red(
    Code.APPROXIMATE,
    "The deflator check failed. Raise paths; if it fails again, the volatilities are too large to"
    " simulate with.",
)


def _check(inputs: Inputs) -> None:
    setup = given.load(inputs)
    require_enough(setup.basket(), setup.settings)


def _run(inputs: Inputs, progress: Progress) -> Report:
    options = inputs.options
    setup = given.load(inputs)
    progress("Calibrating", 0.05)
    result = CalibrationResult.of(setup)
    pages = [sheets.parameters(result), sheets.fit(result)]
    progress("Checking the deflator", 0.2)
    deflator = result.check_deflator(options[CHECK_PATHS], options[SEED])
    pages.append(sheets.deflator(deflator))
    if options[SENSITIVITY]:
        pages.append(sheets.sensitivity(sensitivity_study(setup, progress=within(progress, 0.3, 1.0))))
    warnings = list(result.calibration.findings.values())
    if not deflator.test.passed:
        warnings.append(_DEFLATOR_FAILED)
    return Report(pages, warnings, highlights=sheets.highlights(result, deflator, options[ERROR_LIMIT]))


STUDY = Study(
    name="g2pp_calibration",
    label="Calibrate G2++",
    help=(
        "Fits G2++ to the quotes: parameters, errors, market against model, the deflator check and the"
        " sensitivity table."
    ),
    template="g2pp_calibration",
    inputs=(given.CURVE,),
    optional=(given.VOLS, given.DISCOUNT_CURVE, given.CAP_VOLS, given.WEIGHTS),
    options=merged(CALIBRATION_OPTIONS, (SENSITIVITY, CHECK_PATHS, ERROR_LIMIT)),
    usually=(given.VOLS,),
    run=_run,
    check=_check,
)
