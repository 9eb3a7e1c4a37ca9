"""The Committee pack button: limits, changes since last month and the proposal, then the detail."""

from xlratesuite.errors import Problems
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.grouping import GROUP_BY, group_columns
from xlratesuite.jobs.balance.hedge import check_hedge
from xlratesuite.jobs.balance.options import HEDGE_SETTINGS
from xlratesuite.jobs.committee import month
from xlratesuite.jobs.committee.closes import last_close, recorded
from xlratesuite.jobs.committee.limits import LIMITS
from xlratesuite.jobs.committee.options import LAST_MONTH, TEMPLATE
from xlratesuite.jobs.committee.result import pack_of
from xlratesuite.jobs.committee.sheets import pack_report
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.shocks.inputs import NOMINAL
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.options import merged


def _run(inputs: Inputs, progress: Progress) -> Report:
    return pack_report(pack_of(inputs, progress))


def _check(inputs: Inputs) -> None:
    problems = Problems()
    for check in (month.check_month, check_hedge, last_close):
        with problems.gather():
            check(inputs)
    with problems.gather():
        group_columns(inputs[balance.POSITIONS].trades, inputs.options)
    problems.raise_any()


STUDY = Study(
    name="committee_pack",
    label="Committee pack",
    help="Limits, changes since last month and a hedge proposal on one page; then income, value and VaR.",
    template=TEMPLATE,
    inputs=month.INPUTS,
    optional=(LIMITS, *month.OPTIONAL),
    options=merged((LAST_MONTH, GROUP_BY), HEDGE_SETTINGS, month.OPTIONS),
    run=_run,
    check=_check,
    only_with=NOMINAL,
    order=1,
    files=recorded,
)
