"""The Nelson-Siegel model with jumps: its options, its history, and its parameters to and from cells."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any, get_args

import numpy as np

from xlratesuite.cache import remember
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.market.history import History
from xlratesuite.market.history_checks import frozen_warning
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, amber, in_order, note
from xlratesuite.models.ns_jumps.calibration import FactorCalibration, Settings, calibrate
from xlratesuite.models.ns_jumps.jump_fits import JumpMethod
from xlratesuite.models.ns_jumps.jumps import Jumps, NormalJumps, ParetoJumps
from xlratesuite.models.ns_jumps.long_run import long_run_of_history
from xlratesuite.models.ns_jumps.model import FACTORS, PAIRS, SCALE, TENORS, FactorModel, Reversion
from xlratesuite.tables.cells import Cells, Read, Rows, parsers
from xlratesuite.tables.cells.options import Option, Options, Parser, merged
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, choice, flag, frequency, listed, number, years
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.histories.history import HISTORY_OPTIONS
from xlratesuite.tables.histories.rate_history import RATE_HISTORY_OPTIONS, read_zero_history

HISTORY_HELP = "Daily or weekly curves over several years: dates, and a column for each tenor."
MODEL_HELP = (
    "The result of DEBT_CALIBRATE, or its labels and values; or the full path of a saved shock table."
)
JUMP_METHODS: tuple[JumpMethod, ...] = get_args(JumpMethod)

COUPONS = Option("coupons", frequency, 2, "Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps.")
CURVES_OPTIONS = merged(
    (option for option in RATE_HISTORY_OPTIONS if option.name != FIXED_FREQUENCY.name),
    HISTORY_OPTIONS,
    (COUPONS,),
)

JUMPS = Option(
    "jumps", choice(*JUMP_METHODS), Settings.jumps, "The law of the short rate's jumps, and its fit."
)
PARETO_FIT = Option(
    "pareto_fit",
    choice("identified", "mixture"),
    Settings.pareto_fit,
    "Fit the moves past the threshold alone, or the likelihood of all moves, which sees hidden jumps.",
)
CORRELATED = Option("correlated", flag, Settings.correlated, "Correlate the factors as in the history.")
NS_SCALE = Option("ns_scale", years(0.25, 10), Settings.scale, "The Nelson-Siegel scale, in years.")
MIN_TENOR = Option("min_tenor", years(0, 2), Settings.min_tenor, "Shorter tenors are left out of the fit.")
_size = number(1e-5, 0.2, "a decimal: 3% is 0.03")
MAX_JUMP = Option("max_jump", _size, Settings.max_jump, "No Pareto jump is larger than this.")
LONG_RUN = replace(
    parsers.LONG_RUN, help="Random walks with a policy cycle, in place of the published reversion and jumps."
)
FIT_OPTIONS = (LONG_RUN, JUMPS, PARETO_FIT, CORRELATED, NS_SCALE, MIN_TENOR, MAX_JUMP)

_TERMS: dict[str, Parser[float]] = {
    "speed": number(0, 500),
    "mean": number(-0.3, 0.3, "a decimal: 3% is 0.03"),
    "volatility": number(0, 0.2, "a decimal: 80 bp is 0.008"),
}
_SUBJECTS = dict(zip(FACTORS, ("short rate", "long rate", "curvature"), strict=True))
_HELPS = {"speed": "speed of reversion, a year", "mean": "long-run mean", "volatility": "Brownian volatility"}
OVERRIDES: dict[tuple[str, str], Option[float | None]] = {
    (factor, term): Option(
        f"{factor}_{term}", parse, None, f"Replaces the {_SUBJECTS[factor]}'s {_HELPS[term]}."
    )
    for factor in FACTORS
    for term, parse in _TERMS.items()
}
_DYNAMICS_HEADING = "About the model's dynamics:"
_CORRELATIONS = tuple(f"{FACTORS[i]}_{FACTORS[j]}_correlation" for i, j in PAIRS)
_JUMP_TERMS: dict[str, Parser[float]] = {
    "frequency": number(0, 1000),
    "deviation": _size,
    "threshold": _size,
    "up_frequency": number(0, 1000),
    "up_index": number(0.1, 100),
    "down_frequency": number(0, 1000),
    "down_index": number(0.1, 100),
    "largest": _size,
}
_LAWS = {"normal": NormalJumps, "pareto": ParetoJumps}
_LISTED_TENORS = 30  # a cell of a formula's result holds 255 characters


def read_curves(cells: Cells, options: Options) -> Read[History]:
    """As continuous zero rates."""
    read = read_zero_history(cells, options, COUPONS)
    return replace(read, warnings=(*read.warnings, *frozen_warning(read.value)))


def fit_history(cells: Cells, history: History, options: Options) -> FactorCalibration:
    settings = Settings(
        options[JUMPS],
        options[CORRELATED],
        options[NS_SCALE],
        options[MIN_TENOR],
        options[MAX_JUMP],
        options[PARETO_FIT],
    )
    with located(cells.where()):
        return remember(("ns_jumps", history, settings), lambda: calibrate(history, settings))


def overridden(model: FactorModel, options: Options) -> FactorModel:
    factors = []
    for name, factor in zip(FACTORS, model.factors, strict=True):
        given = {term: value for term in _TERMS if (value := options[OVERRIDES[name, term]]) is not None}
        factors.append(replace(factor, **given))
        if "mean" in given and not factors[-1].speed:
            message = f"this factor is a random walk, which has no mean. Set {name}_speed too."
            raise options.error(OVERRIDES[name, "mean"], message)
    return replace(model, factors=tuple(factors))


def fit_model(cells: Cells, history: History, options: Options) -> tuple[FactorCalibration, FactorModel]:
    """The published model's fit, and the model that the options ask for."""
    try:
        calibration = fit_history(cells, history, options)
    except InputError:
        if not options[LONG_RUN]:
            raise
        # The long-run model has no jumps, so a history with too few of them still serves it.
        calibration = fit_history(cells, history, options.setting(JUMPS, "none"))
    model = calibration.model
    if options[LONG_RUN]:
        with located(cells.where()):
            model = long_run_of_history(model, calibration.weekly)
    return calibration, overridden(model, options)


def model_rows(model: FactorModel) -> Rows:
    """The same labels whatever the law of jumps; `read_model` reads them back."""
    law = next((name for name, kind in _LAWS.items() if isinstance(model.jumps, kind)), "none")
    jump_terms = {field.name for field in fields(model.jumps)} | {"frequency"} if model.jumps else set()
    places = np.unique(np.linspace(0, len(model.tenors) - 1, _LISTED_TENORS).round().astype(int))
    rows: Rows = [
        [f"{name}_{term}", getattr(factor, term)]
        for name, factor in zip(FACTORS, model.factors, strict=True)
        for term in _TERMS
    ]
    rows += map(list, zip(_CORRELATIONS, model.correlations, strict=True))
    rows.append(["jump_law", law])
    rows += [
        [f"jump_{term}", getattr(model.jumps, term) if term in jump_terms else None] for term in _JUMP_TERMS
    ]
    rows.append(["ns_scale", model.scale])
    rows.append(["tenors", ", ".join(tenor_label(model.tenors[place]) for place in places)])
    if model.long_run:
        rows.append([LONG_RUN.name, "yes"])
    return rows


def _jumps(value: Callable[..., Any]) -> Jumps | None:
    law = _LAWS.get(value("jump_law", choice("none", *_LAWS), "none"))
    if law is None:
        return None
    defaults = {"largest": (Settings.max_jump,)}
    terms = [
        value(f"jump_{term.name}", _JUMP_TERMS[term.name], *defaults.get(term.name, ()))
        for term in fields(law)
    ]
    return None if None in terms else law(*terms)


def _value_places(cells: Cells, problems: Problems) -> dict[str, tuple[int, int]]:
    """The row and column of the value beside each label. A label is its row's first filled cell."""
    places: dict[str, tuple[int, int]] = {}
    for r, row in enumerate(cells.rows):
        c = next((c for c, cell in enumerate(row[:-1]) if cell is not None), None)
        if c is None or row[c + 1] is None:
            continue
        label = normalise(str(row[c]))
        if label in places:
            problems.add(cells.error(r, c, f"names {row[c]} a second time. Give one model."))
        else:
            places[label] = (r, c + 1)
    return places


def read_model(cells: Cells) -> Read[FactorModel]:
    """Labels in one column and values in the next. Correlations, jumps, scale and tenors may be left out.

    The warnings are those that the calibration wrote in the same table.
    """
    problems = Problems()
    places = _value_places(cells, problems)

    def value(label: str, parse: Parser[Any], *default: Any) -> Any:
        with problems.gather():
            if label in places:
                r, c = places.pop(label)
                with located(cells.where(r, c).extended(label)):
                    return parse(cells.rows[r][c])
            if not default:
                raise cells.table_error(f"has no {label}. Give it beside its label, as DEBT_CALIBRATE does.")
        return default[0] if default else None

    factors = [[value(f"{name}_{term}", parse) for term, parse in _TERMS.items()] for name in FACTORS]
    correlations = tuple(value(label, number(-1, 1), 0.0) for label in _CORRELATIONS)
    scale = value("ns_scale", NS_SCALE.parse, SCALE)
    tenors = value("tenors", listed(years(1e-3)), TENORS)
    long_run = value(LONG_RUN.name, flag, False)
    told = value("warnings", str, "none")
    with located(cells.where()):
        jumps = _jumps(value)
    for label, (r, c) in places.items():
        known = label == "jump_frequency" and jumps  # the sum of the two Pareto ones
        if not known and (label.startswith("jump") or "corr" in label) and not problems.found:
            problems.add(
                cells.error(r, c - 1, f"{label} is no parameter of this model. Check it, and jump_law.")
            )
    problems.raise_any()
    with located(cells.where()):
        model = FactorModel(
            tuple(Reversion(*terms) for terms in factors), jumps, correlations, scale, tenors, long_run
        )
    return Read(model, "parameters by label", _carried_over(told))


def calibration_warnings(of_history: Sequence[Message], of_dynamics: Sequence[Message]) -> list[Message]:
    """What DEBT_CALIBRATE warns of. A heading parts the two kinds, so that they can be read back."""
    if not of_dynamics:
        return list(of_history)
    dynamics = note(Code.POOR_FIT, " ".join((_DYNAMICS_HEADING, *in_order(of_dynamics))))
    return [*of_history, dynamics]


def _carried_over(cell: str) -> tuple[Message, ...]:
    """The warnings in a table of parameters: those about the history, then those about the dynamics."""
    if cell == "none":
        return ()
    of_history, heading, of_dynamics = cell.partition(_DYNAMICS_HEADING)
    parts = {Code.CARRIED_OVER: of_history.strip(), Code.POOR_FIT: heading + of_dynamics}
    return tuple(amber(code, text) for code, text in parts.items() if text)
