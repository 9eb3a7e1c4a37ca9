"""Series models and copulas."""

import datetime
import math
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, located
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.shocks.options import AUTO, COPULA, SERIES_OPTIONS, VINE, read_choices
from xlratesuite.jobs.shocks.series_results import (
    PAIR_HEADER,
    QQ_PROBABILITIES,
    first_tree_rows,
    fit_values,
    p_values,
    pair_row,
)
from xlratesuite.limits import MAX_SHOCK_SERIES
from xlratesuite.messages import Code, Message, fault
from xlratesuite.models.shocks.calibration import observed_scores, remembered_model
from xlratesuite.models.shocks.panel import daily_history
from xlratesuite.stats.copulas.pair import FAMILIES, fit_families
from xlratesuite.stats.copulas.vine import fit_vine
from xlratesuite.stats.garch.selection import diagnose, qq_points
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.headers import is_words
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, shown
from xlratesuite.tables.cells.results import noted, reading_rows, status_of
from xlratesuite.tables.cells.units import stated_unit
from xlratesuite.tables.market.history import HISTORY_HELP, HISTORY_OPTIONS, HISTORY_UNIT, read_history
from xlratesuite.tables.market.rate_history import one_series

DATA = Option(
    "data",
    choice("levels", "changes", returns="changes"),
    "levels",
    "Whether the table holds levels, or changes already. Changes need no dates.",
)
OUTPUT = Option("output", choice("fit", "qq"), "fit", "The parameters and tests, or the points of a QQ plot.")

_HEADER_ROWS = 20
_WAVE = [0.01 * math.sin(day * day) for day in range(150)]
_PLAIN = "arma=0,0; garch=0,0; dist=normal; differences=1"
# Two series with the same moves are wholly dependent.
_TWINS = [
    ["date", "2Y", "5Y"],
    *([datetime.date(2024, 1, 1) + datetime.timedelta(i), 2 + x, 3 + x] for i, x in enumerate(_WAVE)),
]


@worksheet_function(
    arguments={"history": HISTORY_HELP},
    options=(*SERIES_OPTIONS, DATA, OUTPUT, *HISTORY_OPTIONS),
    example=Example(
        (_WAVE, f"data=changes; {_PLAIN}"), sum(x * x for x in _WAVE) / len(_WAVE), at="omega", tolerance=1e-4
    ),
)
def GARCH_FIT(history: Cells, options: Options) -> Rows:
    """An ARMA-GARCH model of one series' daily changes, with its tests.

    The labels that end in `_p` are p-values. Further lags, such as `alpha2` and `ar1`, come last.
    """
    changes, notes = options[DATA] == "changes", list[Message]()
    if changes and not options[HISTORY_UNIT]:
        labels = (shown(cell) for row in history.rows[:_HEADER_ROWS] for cell in row if is_words(cell))
        options = options.setting(HISTORY_UNIT, stated_unit(labels) or "price")
    read = read_history(history, options, undated=True)
    if read.is_undated and not options.given(DATA):
        raise history.table_error("has no dates. Add a column of dates, or set data=levels or data=changes.")
    series, choices = one_series(read.value, history, options), read_choices(options)
    if changes:
        levels = np.append(0.0, np.cumsum(series.values))
        choices = replace(choices, differences=1) if choices.differences is None else choices
    else:
        levels = daily_history(series, notes).values[:, 0]
    with located(f"{history.where()}, series {series.names[0]}"):
        model = remembered_model(levels, choices)
        if options[OUTPUT] == "qq":
            return [
                ["probability", "fitted", "observed"],
                *np.column_stack((QQ_PROBABILITIES, *qq_points(model.fit, QQ_PROBABILITIES))).tolist(),
            ]
        tests = p_values(diagnose(model))
    warnings = [*notes, *read.warnings]
    more = {**tests, "series": series.names[0], **dict(reading_rows(warnings, history=read))}
    return list(map(list, fit_values(model, status_of(model.fit.cautions, warnings), more).items()))


def _scores(history: Cells, options: Options, most: int) -> tuple[tuple[str, ...], Floats, list[Message]]:
    """The series' names, the normal scores of their innovations on the dates with no blank, and warnings."""
    read = read_history(history, options)
    found, notes = read.value, list(read.warnings)
    if not 2 <= len(found.names) <= most:
        raise history.table_error(
            f"has {len(found.names)} series. Select the dates and {'2' if most == 2 else f'2 to {most}'} of"
            " them."
        )
    found, models = daily_history(found, notes), []
    if not found.dates.size:
        raise InputError(
            fault(
                Code.INVALID,
                "has no date on which every series is quoted. Select fewer series.",
                history.where(),
            )
        )
    for name, levels in zip(found.names, found.values.T, strict=True):
        with located(f"{history.where()}, series {name}"):
            models.append(remembered_model(np.ascontiguousarray(levels), read_choices(options)))
    return found.names, observed_scores(models), notes


def _families(options: Options) -> tuple[str, ...]:
    return FAMILIES if options[COPULA] == AUTO else (options[COPULA],)


@worksheet_function(
    arguments={"history": "Dates and two series."},
    options=(COPULA, *SERIES_OPTIONS, *HISTORY_OPTIONS),
    example=Example((_TWINS, f"copula=gaussian; {_PLAIN}"), 1.0, at=(1, 2), tolerance=1e-2),
)
def COPULA_FIT(history: Cells, options: Options) -> Rows:
    """Each copula family's fit to two series' ARMA-GARCH innovations, lowest AIC first.

    Dates on which a series is blank are left out.
    """
    _, scores, notes = _scores(history, options, 2)
    first, second = np.ascontiguousarray(scores.T)
    fits = fit_families(first, second, _families(options))
    return noted([list(PAIR_HEADER), *map(pair_row, fits)], notes)


@worksheet_function(
    arguments={"history": HISTORY_HELP},
    options=(VINE, COPULA, *SERIES_OPTIONS, *HISTORY_OPTIONS),
    example=Example((_TWINS, f"copula=gaussian; {_PLAIN}"), 1.0, at=(1, 4), tolerance=1e-2),
)
def VINE_FIT(history: Cells, options: Options) -> Rows:
    """The first tree of a vine on the series' ARMA-GARCH innovations: its pairs and their copulas.

    Dates on which a series is blank are left out.
    """
    names, scores, notes = _scores(history, options, MAX_SHOCK_SERIES)
    vine = fit_vine(scores, options[VINE], _families(options))
    return noted([["first", "second", *PAIR_HEADER], *first_tree_rows(vine, names)], notes)
