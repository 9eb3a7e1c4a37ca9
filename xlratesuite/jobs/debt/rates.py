"""Where a debt study's curves come from: a history to fit, a model's parameters, or a saved shock table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xlratesuite.arrays import Floats
from xlratesuite.cache import remember
from xlratesuite.errors import InputError, located
from xlratesuite.jobs.debt import model as debt_model
from xlratesuite.jobs.debt.options import CENTRE, HORIZON, RUN_OPTIONS, SAMPLER
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.market.market import Market
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.ns_jumps.calibration import FactorCalibration
from xlratesuite.models.ns_jumps.checks import model_warnings
from xlratesuite.models.ns_jumps.long_run import long_run_of_model
from xlratesuite.models.ns_jumps.model import FACTORS, FactorModel
from xlratesuite.models.ns_jumps.shocks import ShockTable
from xlratesuite.models.ns_jumps.simulation import FactorRun, simulate
from xlratesuite.scenarios.monthly import Centre
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Option, Options, prefixed
from xlratesuite.tables.cells.parsers import PATHS, SEED, SHOCK_FILE, single
from xlratesuite.tables.cells.results import describe
from xlratesuite.tables.curves.market import read_market
from xlratesuite.tables.curves.options import CURVE_HELP

PAST = "history_"
HISTORY_OPTIONS = prefixed(PAST, debt_model.CURVES_OPTIONS)


CURVE: Input[Market] = Input("curve", CURVE_HELP, lambda cells, inputs: read_market(cells, inputs.options))
HISTORY: Input[History] = Input(
    "history",
    debt_model.HISTORY_HELP,
    lambda cells, inputs: debt_model.read_curves(cells, inputs.options.scoped(PAST)),
    unless=SHOCK_FILE,
)
# A formula's `model` stands for the button's history and its `shock_file`.
MODEL = "model"


@dataclass(frozen=True, eq=False)
class ModelledRates:
    """A model, today's factors and the size of the run. `facts` and `warnings` go into a saved table."""

    model: FactorModel
    start: Floats
    run: FactorRun
    facts: tuple[tuple[str, str], ...] = ()
    warnings: tuple[Message, ...] = ()

    def table(self) -> ShockTable:
        arguments = self.model, self.start, self.run
        table = remember(("debt shocks", *arguments), lambda: simulate(*arguments))
        return replace(table, facts=self.facts, warnings=self.warnings)


@dataclass(frozen=True, eq=False)
class Rates:
    """`calibration` is the fit of a history, if there is one: the published model, whatever `source` is."""

    source: ModelledRates | ShockTable
    centre: Centre
    warnings: tuple[Message, ...]
    calibration: FactorCalibration | None = None

    def shocks(self) -> ShockTable:
        return self.source.table() if isinstance(self.source, ModelledRates) else self.source

    @property
    def long_run(self) -> bool:
        if isinstance(self.source, ModelledRates):
            return self.source.model.long_run
        return (debt_model.LONG_RUN.name, "yes") in self.source.facts

    @property
    def seed(self) -> int:
        """A saved table keeps its seed, so that it gives the figures of the run that saved it."""
        if isinstance(self.source, ModelledRates):
            return self.source.run.seed
        saved = dict(self.source.facts).get("seed", "")
        return int(saved) if saved.isdecimal() else SEED.default

    def as_published(self, options: Options) -> "Rates | None":
        """With neither `long_run` nor `centre=forwards`. A long-run table cannot be undone."""
        if not self.long_run:
            return replace(self, centre="model")
        if self.calibration is None or not isinstance(self.source, ModelledRates):
            return None
        model = debt_model.overridden(self.calibration.model, options)
        return replace(self, source=replace(self.source, model=model), centre="model")


def _no_effect(reason: str, options: Options, idle: Iterable[Option[Any]]) -> tuple[Message, ...]:
    names = ", ".join(option.name for option in idle if options.given(option))
    return (note(Code.NOT_USED, f"{reason}, so these have no effect: {names}."),) if names else ()


def _saved(path: Path, where: str, options: Options, idle: Iterable[Option[Any]]) -> Rates:
    with located(where):
        shocks = ShockTable.load(path)
        if shocks.months < 12 * options[HORIZON]:
            raise InputError(f"the table ends after {shocks.months // 12} years. Shorten horizon to that.")
    rates = Rates(shocks, options[CENTRE], ())
    if options[debt_model.LONG_RUN] != rates.long_run:
        idle = (*idle, debt_model.LONG_RUN)
    unused = _no_effect("The saved shock table stands as it was made", options, idle)
    return replace(rates, warnings=(*shocks.warnings, *unused))


def _simulation(model: FactorModel, inputs: Inputs, curve: Callable[[], Curve]) -> ModelledRates:
    options = inputs.options
    with located(options.where(PATHS)):
        run = FactorRun(options[PATHS], 12 * options[HORIZON], options[SEED], options[SAMPLER])
    today = curve()
    with located(inputs.cells(CURVE).where()):
        return ModelledRates(model, model.factors_of(today), run)


def _of_parameters(cells: Cells, inputs: Inputs, curve: Callable[[], Curve]) -> Rates:
    read = debt_model.read_model(cells)
    model = read.value
    warnings = list(read.warnings)
    if inputs.options[debt_model.LONG_RUN] and not model.long_run:
        with located(cells.where()):
            model = long_run_of_model(model)
        # The long-run model replaces the dynamics that the calibration warned of.
        warnings = [warning for warning in warnings if warning.code != Code.POOR_FIT]
    # The user may have edited a parameter since the calibration, so the model is checked as it stands.
    carried = " ".join(warnings)
    warnings += [warning for warning in model_warnings(model) if warning not in carried]
    return Rates(_simulation(model, inputs, curve), inputs.options[CENTRE], tuple(warnings))


def _of_history(inputs: Inputs, curve: Callable[[], Curve]) -> Rates:
    options = inputs.options
    calibration, model = debt_model.fit_model(inputs.cells(HISTORY), inputs[HISTORY], options)
    dates = calibration.weekly.dates
    warnings = model_warnings(model, calibration.weekly)
    facts = (
        ("history", f"{dates[0]} to {dates[-1]}"),
        ("seed", str(options[SEED])),
        ("sampler", options[SAMPLER]),
        *((label, describe(value)) for label, value in debt_model.model_rows(model) if value is not None),
    )
    kept = (*warnings, *inputs.reading(HISTORY).warnings)
    source = replace(_simulation(model, inputs, curve), facts=facts, warnings=kept)
    if options[CENTRE] == "forwards":
        means = (debt_model.OVERRIDES[factor, "mean"] for factor in FACTORS)
        warnings += _no_effect("With centre=forwards the paths follow today's forward rates", options, means)
    return Rates(source, options[CENTRE], warnings, calibration)


def load_rates(inputs: Inputs, curve: Callable[[], Curve]) -> Rates:
    """`curve` gives today's discounting curve. It is asked for last, so that its faults hide no other."""
    options = inputs.options
    cells = inputs.tables.get(MODEL)
    if cells is not None:
        if cells.height == cells.width == 1:
            return _saved(Path(str(single(cells, SHOCK_FILE.parse))), cells.where(), options, RUN_OPTIONS)
        return _of_parameters(cells, inputs, curve)
    if name := options[SHOCK_FILE]:
        idle = (*RUN_OPTIONS, *debt_model.OVERRIDES.values())
        return _saved(inputs.folder / name, options.where(SHOCK_FILE), options, idle)
    return _of_history(inputs, curve)
