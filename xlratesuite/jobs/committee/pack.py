"""The Committee pack button: limits, changes since last month and the proposal, then the detail."""

from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.cache import fingerprint
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.gaps import gaps_report
from xlratesuite.jobs.balance.grouping import GROUP_BY, group_columns
from xlratesuite.jobs.balance.hedge import hedge_report
from xlratesuite.jobs.balance.hedge_settings import (
    HEDGE_SETTINGS,
    LABELS,
    LIMIT,
    MEASURE,
    check_hedge,
    hedge_options,
)
from xlratesuite.jobs.balance.hedging import proposal_of
from xlratesuite.jobs.balance.irrbb import irrbb_report
from xlratesuite.jobs.balance.key_rates import key_rates_report
from xlratesuite.jobs.balance.nii import nii_report
from xlratesuite.jobs.balance.options import REGIME
from xlratesuite.jobs.committee import month as figures
from xlratesuite.jobs.committee.attribution import attribute
from xlratesuite.jobs.committee.attribution_sheet import (
    attribution_sheet,
    attribution_warnings,
    change_table,
    empty_sheet,
    waterfalls,
)
from xlratesuite.jobs.committee.close_file import Close, load_close
from xlratesuite.jobs.committee.closes import Found, last_close, recorded
from xlratesuite.jobs.committee.limits import LIMITS, limit_sheet, limit_table, limit_warnings
from xlratesuite.jobs.committee.options import LAST_MONTH, TEMPLATE
from xlratesuite.jobs.committee.sheets import irrbb1, proposal_summary, var_sheet
from xlratesuite.jobs.report import Highlights, Report
from xlratesuite.jobs.shocks.inputs import NOMINAL
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.market import Market
from xlratesuite.messages import Code, Message, amber
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.appetite import Limit
from xlratesuite.tables.cells.options import merged


def _load(found: Found, inputs: Inputs) -> Close | None:
    if not found.label:
        return None
    with located(inputs.options.where(LAST_MONTH)):
        close, currency = load_close(inputs.folder / found.name), inputs[balance.POSITIONS].currency
        if close.market.currency != currency:
            raise InputError(
                f"{found.name} reports in {close.market.currency}, and this month in {currency}. Set"
                " currency, name another close, or set last_month to none."
            )
    return close


def _stale_market(close: Close, market: Market) -> list[Message]:
    if fingerprint(market.curves) != fingerprint(close.market.curves):
        return []
    text = f"The curves are the very same as in the close of {close.date}. Paste in this month's market."
    return [amber(Code.OUT_OF_DATE, text)]


def _aimed(inputs: Inputs, limits: Sequence[Limit]) -> Inputs:
    """Where the hedge has no limit of its own, it aims at its measure's lowest amber level."""
    options = hedge_options(inputs)
    scales = {LABELS[options[MEASURE]]: 1.0, f"{options[MEASURE]}_ratio": inputs[balance.CAPITAL]}
    levels = [one.amber * scales[one.measure] for one in limits if one.measure in scales]
    if options[LIMIT] is not None or not levels:
        return inputs
    return replace(inputs, options=options.setting(LIMIT, min(levels)).scoped(""))


def _run(inputs: Inputs, progress: Progress) -> Report:
    found, limits = last_close(inputs), inputs.get(LIMITS) or ()
    close = _load(found, inputs)
    month = figures.month_of(inputs, within(progress, 0.0, 0.55))
    sheet, names, now = month.sheet, figures.measure_names(inputs), month.measures
    last = close.measures if close else {}

    tests = irrbb_report(sheet, month.tests, (), inputs.options[REGIME])
    periods = f"The last period is {close.date}." if close else "There is no last period."
    supervised = tests.sheets[0]
    # The gaps have a page of their own.
    kept = (table for table in supervised.tables if table is not supervised.charts[2].table)
    supervised = replace(supervised, charts=supervised.charts[:2], tables=(irrbb1(now, last, periods), *kept))
    income, rates = nii_report(sheet, month.projection, ()), key_rates_report(sheet, month.rates)
    var = var_sheet(month, inputs, within(progress, 0.55, 0.65))
    gaps = gaps_report(sheet, within(progress, 0.65, 0.7))
    proposal = proposal_of(
        _aimed(inputs, limits),
        month.shocks,
        within(progress, 0.7, 0.75),
        month.full.losses,
        month.tests,
        month.rates,
    )
    hedge, standing = hedge_report(sheet, proposal), limit_table(limits, names, now, last)
    brief = proposal_summary(proposal, hedge, names)
    warnings = [*limit_warnings(limits, names, now), *found.warnings]
    outliers = zip(tests.highlights.figures, ("EVE", "NII"), strict=False)
    shown = [replace(one, label=f"Supervisory {name} test") for one, name in outliers]
    tables = [standing] * bool(limits)
    if close:
        result = attribute(close, month, inputs.options, within(progress, 0.75, 1.0))
        changes = change_table(result, names)
        attribution, chart = (
            attribution_sheet(result, changes),
            waterfalls(changes)[_watched(proposal.hedge.measure)],
        )
        warnings += attribution_warnings(result, inputs.reading(balance.POSITIONS).ledger)
        warnings += _stale_market(close, sheet.market)
        tables.append(changes)
    else:
        attribution, chart = empty_sheet(found.absent), tests.highlights.charts[0]
        shown += attribution.figures
    return Report(
        (
            limit_sheet(standing, names, now, last),
            income.sheets[0],
            supervised,
            *rates.sheets,
            replace(gaps.sheets[0], note=" ".join(gaps.warnings)),
            var,
            attribution,
            *hedge.sheets,
        ),
        [*warnings, *hedge.warnings, *month.warnings, *tests.warnings],
        highlights=Highlights(
            [*shown, *brief.figures],
            (chart, *income.highlights.charts),
            [*tables, *brief.tables],
            currency=sheet.currency,
        ),
    )


def _watched(hedged: str) -> str:
    """The measure whose waterfall is on the first page."""
    return "eve_loss" if hedged == "eve" else "var"


def _check(inputs: Inputs) -> None:
    problems = Problems()
    for check in (figures.check_month, check_hedge, last_close):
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
    inputs=figures.INPUTS,
    optional=(LIMITS, *figures.OPTIONAL),
    options=merged((LAST_MONTH, GROUP_BY), HEDGE_SETTINGS, figures.OPTIONS),
    run=_run,
    check=_check,
    only_with=NOMINAL,
    order=1,
    files=recorded,
)
