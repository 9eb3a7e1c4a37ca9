"""Counterparty capital."""

import math

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.answers import LabelledAnswer, TableAnswer
from xlratesuite.jobs.capital import inputs as given
from xlratesuite.jobs.capital.result import CapitalResult, measure, positions, shift_faults, standing_faults
from xlratesuite.jobs.exposure import inputs as exposure
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.study import Inputs
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.credit.netting_sets import NETTING_SETS_HELP

_OPTIONS = (given.SHIFT, *given.READING_OPTIONS)
_TRADES = argument(
    given.TRADES, help=f"{exposure.TRADES_HELP} A value, in the reporting currency, overrides the model's."
)
_OPTIONAL_TABLES = (
    argument(given.NETTING_SETS, help=NETTING_SETS_HELP),
    argument(
        exposure.PARAMS,
        help="G2++ parameters, for the options that have no value: one set, or a column a currency.",
    ),
    argument(
        given.EQUITIES,
        help="A row a share: name, spot, dividend_yield, kind (share or index); vol to value options.",
    ),
    exposure.FIXINGS,
    exposure.SCHEDULES,
)
_SWAP = [
    ["id", "type", "counterparty", "direction", "notional", "maturity", "rate", "value"],
    ["S1", "swap", "A", "payer", 10_000, "10Y", 0.03, 30],
]
_FLAT = [["tenor", "zero rate (%)"], ["1Y", 3], ["10Y", 3]]
_BANK = [["counterparty", "sector", "grade"], ["A", "financial", "investment"]]
_DURATION = -math.expm1(-0.5) / 0.05
_EAD = 1.4 * (30 + 0.005 * 10_000 * _DURATION)


def _measured(case: given.CapitalCase, options: Options, *other_faults: str) -> CapitalResult:
    """The case has derivatives. Unlike the study, a formula skips no part: it raises what is lacking."""
    held = positions(case)
    shift = options[given.SHIFT]
    if faults := [*other_faults, *shift_faults(case, held, shift, given.SHIFT.name)]:
        raise InputError(*faults)
    return measure(case, held, shift)


@worksheet_function(
    inputs=(_TRADES, exposure.CURVE),
    options=_OPTIONS,
    after_options=_OPTIONAL_TABLES,
    example=Example((_SWAP, _FLAT), _EAD, at=(1, 5)),
)
def SACCR_EAD(inputs: Inputs) -> TableAnswer:
    """Each netting set's exposure at default under Basel's SA-CCR, for rate, FX and equity derivatives.

    A trade outside any set stands under its id. Amounts are in the reporting currency. A margined set shows
    its unmargined figures where those give less. Loans and bonds are left out, and breaks are ignored. Where
    there is a warning, a last header cell says so.
    """
    case = given.load(inputs)
    header = ("netting_set", "rc", "addon", "multiplier", "pfe", "ead")
    if not len(case.trades):
        return TableAnswer(header, [], warnings=[*inputs.warnings, *case.warnings])
    result = _measured(case, inputs.options)
    shown = result.saccr.shown
    figures = np.column_stack((shown.rc, shown.addon, shown.multiplier, shown.pfe, shown.ead)).tolist()
    rows = [[name, *row] for name, row in zip(result.set_names, figures, strict=True)]
    return TableAnswer(header, rows, warnings=[*inputs.warnings, *result.warnings])


@worksheet_function(
    inputs=(_TRADES, exposure.CURVE, given.CREDIT),
    options=_OPTIONS,
    after_options=_OPTIONAL_TABLES,
    example=Example((_SWAP, _FLAT, _BANK), 0.65 * 0.05 / 1.4 * _EAD * _DURATION, at="capital"),
)
def BACVA_CAPITAL(inputs: Inputs) -> LabelledAnswer:
    """The capital for CVA risk under Basel's reduced basic approach, on the exposures of SACCR_EAD.

    `capital` is 0.65 times `k_reduced`, and `rwa` is 12.5 times that. Each counterparty's stand-alone charge
    follows, as `scva` and its name. No hedge is recognised, and no counterparty is exempt.
    """
    case = given.load(inputs)
    reads = inputs.readings_led_by(exposure.CURVE, given.TRADES, given.CREDIT, given.NETTING_SETS)
    if not len(case.trades):
        return LabelledAnswer.of(
            dict.fromkeys(("capital", "k_reduced", "rwa", "ead"), 0.0), case.warnings, reads
        )
    result = _measured(case, inputs.options, *standing_faults(case))
    cva = result.cva
    values = {"capital": cva.capital, "k_reduced": cva.k_reduced, "rwa": cva.rwa, "ead": result.total_ead}
    values |= {f"scva {name}": charge for name, charge in zip(result.counterparties, cva.scva, strict=True)}
    return LabelledAnswer.of(values, result.warnings, reads)
