"""The value at risk of a gap schedule: its result, its sheet and the Gap VaR button."""

from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems, located
from xlratesuite.jobs.balance.inputs import WORKBOOK_OPTIONS
from xlratesuite.jobs.balance.options import CURRENCY, REGIME
from xlratesuite.jobs.balance.supervised import SCENARIO_LABELS
from xlratesuite.jobs.report import Chart, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import sheets
from xlratesuite.jobs.shocks import value_at_risk as var_parts
from xlratesuite.jobs.shocks.gap_source import FROM_POSITIONS, gaps_currency, gaps_of, ladders_of
from xlratesuite.jobs.shocks.options import GAP_LIMIT, SAMPLE_OPTIONS
from xlratesuite.jobs.shocks.result import shocks_of
from xlratesuite.jobs.shocks.value_at_risk import LossFunction, LossTail, VarResult
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.gaps.var import GapContributions, cautions, gap_losses, gap_var, standard_losses
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.replays import Replays
from xlratesuite.scenarios.supervisory import Regime, shock_sizes
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL, SAVE_SHOCKS
from xlratesuite.tables.cells.results import NUMBER, TEXT
from xlratesuite.tables.gaps.schedule import VALUATION

_RULES = {"d368": "Basel 2016 (d368)", "d578": "Basel 2024 (d578)", "eu": "the EU's rules"}


@dataclass(frozen=True, eq=False)
class GapVarResult:
    """The fixed gaps bear the `nominal` risk and the inflation gaps the `real` one. Their parts add up."""

    risk: VarResult
    nominal: GapContributions
    real: GapContributions
    path_at_var: int  # counted from 0
    warnings: tuple[Message, ...]

    @property
    def parts(self) -> tuple[GapContributions, GapContributions]:
        return self.nominal, self.real


@dataclass(frozen=True, eq=False)
class StandardMethod:
    """The gaps' losses under the six supervisory scenarios, to which the VaR is compared."""

    currency: str
    regime: Regime
    losses: Floats  # (the nominal gaps, the inflation gaps) x the scenarios

    @property
    def worst_loss(self) -> float:
        return max(float(self.losses.max()), 0.0)


def _moves_of(shocks: CurveMoves, currency: str | None) -> CurveMoves:
    """The moves of the gaps' currency."""
    return shocks.led_by(currency).of(currency)


def losses_of(inputs: Inputs) -> LossFunction:
    ladders = ladders_of(inputs)
    currency = gaps_currency(inputs)
    valuation = inputs.options[VALUATION]
    return lambda shocks: gap_losses(ladders, _moves_of(shocks, currency), valuation)


def _stand_in_warnings(inputs: Inputs, moves: CurveMoves, shocks: CurveMoves) -> list[Message]:
    """Warnings for gaps that take another currency's `moves`, since the `shocks` have none of their own."""
    currency = gaps_currency(inputs)
    warnings = []
    if moves.currency and moves.currency != currency and (currency or shocks.others):
        mend = f"There are none for {currency}." if currency else "Set currency to take another's."
        warnings.append(note(Code.ASSUMED, f"The gaps take the {moves.currency} shocks. {mend}"))
    if gaps_of(inputs).inflation.any() and not moves.has_inflation:
        text = f"There are no {currency} inflation shocks: the gaps take the leading currency's."
        warnings.append(note(Code.ASSUMED, text))
    return warnings


def gap_var_of(inputs: Inputs, shocks: CurveMoves, past: Replays | None = None) -> GapVarResult:
    currency = gaps_currency(inputs)
    moves = _moves_of(shocks, currency)
    measured = gap_var(ladders_of(inputs), moves, inputs.options[LEVEL], inputs.options[VALUATION])
    tail = LossTail(measured.losses, measured.level, measured.var, measured.shortfall, *measured.interval)
    nominal, real = measured.parts
    return GapVarResult(
        VarResult(tail, shocks, currency, losses_of(inputs), past),
        nominal,
        real,
        measured.path,
        warnings=(*cautions(measured, moves), *_stand_in_warnings(inputs, moves, shocks)),
    )


def standard_method_of(inputs: Inputs) -> StandardMethod:
    options = inputs.options
    currency = gaps_currency(inputs) or "EUR"
    with located(options.where(CURRENCY)):
        shock_sizes(currency, options[REGIME])
    losses = standard_losses(ladders_of(inputs), currency, options[REGIME], options[VALUATION])
    return StandardMethod(currency, options[REGIME], losses)


# The sheet


def _maturity_chart(result: GapVarResult, amount: str) -> Chart:
    maturities = np.unique(np.concatenate([part.ladder.maturities for part in result.parts]))

    def on_all_maturities(part: GapContributions, values: Floats, fill: float = 0.0) -> Floats:
        column = np.full(maturities.size, fill)
        column[np.searchsorted(maturities, part.ladder.maturities)] = values
        return column

    columns = []
    for part in result.parts:
        risk = part.ladder.risk.capitalize()
        columns += [
            (f"{risk} run-off", amount, on_all_maturities(part, part.ladder.amounts)),
            (f"{risk} duration", NUMBER, on_all_maturities(part, part.ladder.durations, np.nan)),
            (f"{risk} VaR", amount, on_all_maturities(part, part.var)),
            (f"{risk} shortfall", amount, on_all_maturities(part, part.shortfall)),
        ]
    table = Table.of_columns(
        "Contributions",
        [("Maturity", TEXT, map(tenor_label, maturities)), *columns],
        "Each maturity's synthetic par bond, and its part in the VaR and in the expected shortfall.",
    )
    return Chart(
        "VaR by maturity", "stacked", table, "Maturity", ["Nominal VaR", "Real VaR"], "Part in the VaR"
    )


def _standard_chart(standard: StandardMethod, amount: str) -> Chart:
    nominal, inflation = standard.losses
    table = Table.of_columns(
        "Basel scenarios",
        [
            ("Scenario", TEXT, SCENARIO_LABELS),
            ("Nominal gaps", amount, nominal),
            ("Inflation gaps", amount, inflation),
        ],
        f"Losses under the {standard.currency} shocks of {_RULES[standard.regime]}.",
    )
    return Chart(table.title, "column", table, "Scenario", ["Nominal gaps", "Inflation gaps"], "Loss")


def _standard_figure(standard: StandardMethod, amount: str) -> Figure:
    gap, scenario = np.unravel_index(standard.losses.argmax(), standard.losses.shape)
    worst = f"{SCENARIO_LABELS[scenario]} on the {('nominal', 'inflation')[gap]} gaps"
    rules = f"{standard.currency} shocks of {standard.regime}"
    return Figure("Standard method", standard.worst_loss, amount, f"{worst}; {rules}")


def _part_figure(label: str, part: GapContributions, amount: str) -> Figure:
    return Figure(label, part.var.sum(), amount, f"{part.alone:,.5g} on its own")


def gap_var_report(result: GapVarResult, standard: StandardMethod, limit: float | None) -> Report:
    risk = result.risk
    amount = var_parts.amount_format(risk.tail)
    figures = [
        *var_parts.tail_figures(
            risk.tail, "A loss is positive; in the unit of the gaps", "The mean loss beyond the VaR"
        ),
        _part_figure("Nominal risk's part", result.nominal, amount),
        _part_figure("Real risk's part", result.real, amount),
        _standard_figure(standard, amount),
        *var_parts.level_and_paths_figures(risk.tail),
        Figure("Method", dict(risk.shocks.facts).get("Method")),
        var_parts.published_figure(risk),
        var_parts.worst_replay_figure(risk),
    ]
    losses = var_parts.loss_chart(risk.tail)
    by_maturity = _maturity_chart(result, amount)
    at_var = var_parts.scenario_chart(_moves_of(risk.shocks, risk.currency), result.path_at_var)
    basel = _standard_chart(standard, amount)
    tables = [
        var_parts.replay_table(risk),
        basel.table,
        by_maturity.table,
        at_var.table,
        var_parts.loss_table(risk.tail),
    ]
    sheet = Sheet("Gap VaR", "Gap value at risk", figures, [losses, by_maturity, at_var, basel], tables)
    highlights = Highlights(
        var_parts.summary_figures(risk, "Gap VaR", "in the unit of the gaps", limit),
        [replace(losses, title="Distribution of the gaps' loss"), by_maturity],
        currency=risk.currency or "",
    )
    return Report([sheet], result.warnings, highlights=highlights)


# The button


def check_linked(inputs: Inputs) -> None:
    """For the studies that always fit the histories, and never read saved shocks."""
    if gaps_of(inputs).inflation.any():
        shared.require_inflation_history(inputs, gaps_currency(inputs), "the inflation gaps")


def _check(inputs: Inputs) -> None:
    problems = Problems()
    with problems.gather():
        standard_method_of(inputs)
    with problems.gather():
        shared.check_shocks(inputs)
    with problems.gather():
        if gaps_of(inputs).inflation.any():
            shared.require_inflation(inputs, gaps_currency(inputs), "the inflation gaps")
    problems.raise_any()


def _run(inputs: Inputs, progress: Progress) -> Report:
    options = inputs.options
    shocks = shocks_of(inputs, within(progress, 0.0, 0.85))
    progress("Valuing the gaps", 0.85)
    result = gap_var_of(inputs, shocks.moves, shared.replays_of(inputs))
    of_gaps = gap_var_report(result, standard_method_of(inputs), options[GAP_LIMIT])
    of_shocks = sheets.shocks_report(shocks, options)
    return Report(
        [*of_gaps.sheets, *of_shocks.sheets],
        [*of_gaps.warnings, *shared.date_cautions(inputs), *of_shocks.warnings],
        shared.saves_of(inputs, shocks.simulation),
        of_gaps.highlights,
    )


STUDY = Study(
    name="gap_var",
    label="Gap VaR",
    help="Fits the histories, simulates the shocks, and gives the gaps' VaR beside the Basel scenarios.",
    template=shared.TEMPLATE,
    inputs=(shared.GAPS, shared.CURVE),
    optional=(shared.REAL_CURVE, *shared.SHOCK_INPUTS),
    options=merged(
        (CURRENCY, REGIME, GAP_LIMIT),
        shared.LADDER_OPTIONS,
        shared.SHOCK_OPTIONS,
        (SAVE_SHOCKS,),
        SAMPLE_OPTIONS,
        WORKBOOK_OPTIONS,
    ),
    run=_run,
    check=_check,
    only_with=shared.GAPS,
    usually=(shared.NOMINAL,),
    instead=FROM_POSITIONS,
)
