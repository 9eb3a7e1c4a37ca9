"""The shocks of a balance sheet's studies: those of the shock job, led by the reporting currency."""

from xlratesuite.errors import Problems
from xlratesuite.jobs.balance.inputs import POSITIONS
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import result as shock_job
from xlratesuite.jobs.shocks.value_at_risk import LossFunction
from xlratesuite.jobs.study import Inputs
from xlratesuite.parallel import Progress
from xlratesuite.risk.npv.var import full_revaluation
from xlratesuite.scenarios.moves import CurveMoves

LINKED = "the linked positions and regulated savings"


def check_shocks(inputs: Inputs) -> None:
    problems = Problems()
    with problems.gather():
        shared.check_shocks(inputs)
    with problems.gather():
        if "inflation" in inputs[POSITIONS].shock_kinds:
            shared.require_inflation(inputs, inputs[POSITIONS].currency, LINKED)
    problems.raise_any()


def shocks_of(inputs: Inputs, progress: Progress) -> CurveMoves:
    return shock_job.shocks_of(inputs, progress).moves.led_by(inputs[POSITIONS].currency)


def losses_of(sheet: BalanceSheet) -> LossFunction:
    return lambda shocks: full_revaluation(sheet.books, shocks.led_by(sheet.currency)).losses
