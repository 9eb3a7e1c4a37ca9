"""Counterparty capital."""

import math

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.capital import inputs as given
from xlratesuite.jobs.capital.results import Results, measure, positions, shift_faults, standing_faults
from xlratesuite.jobs.exposure import inputs as exposure
from xlratesuite.jobs.study import Inputs
from xlratesuite.tables.cells import Cells, Read, Rows
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.results import closing_rows, noted
from xlratesuite.tables.market.curve_options import CURVE_HELP
from xlratesuite.tables.trades.netting_sets import NETTING_SETS_HELP

_OPTIONS = (given.SHIFT, *given.READING_OPTIONS)
_ARGUMENTS = {
    "trades": f"{exposure.TRADES_HELP} A value, in the reporting currency, overrides the model's.",
    "curve": CURVE_HELP,
    "credit": given.CREDIT.help,
    "netting_sets": NETTING_SETS_HELP,
    "params": "G2++ parameters, for the options that have no value: one set, or a column a currency.",
    "equities": "A row a share: name, spot, dividend_yield, kind (share or index); vol to value options.",
    "fixings": exposure.FIXINGS.help,
    "schedules": exposure.SCHEDULES.help,
}
_SWAP = [
    ["id", "type", "counterparty", "direction", "notional", "maturity", "rate", "value"],
    ["S1", "swap", "A", "payer", 10_000, "10Y", 0.03, 30],
]
_FLAT = [["tenor", "zero rate (%)"], ["1Y", 3], ["10Y", 3]]
_BANK = [["counterparty", "sector", "grade"], ["A", "financial", "investment"]]
_DURATION = -math.expm1(-0.5) / 0.05
_EAD = 1.4 * (30 + 0.005 * 10_000 * _DURATION)


def _measured(case: given.Case, options: Options, *faults: str) -> Results | None:
    """None for a book with no derivative."""
    if not len(case.trades):
        return None
    held, shift = positions(case), options[given.SHIFT]
    if found := [*faults, *shift_faults(case, held, shift, given.SHIFT.name)]:
        raise InputError(*found)
    return measure(case, held, shift)


@worksheet_function(arguments=_ARGUMENTS, options=_OPTIONS, example=Example((_SWAP, _FLAT), _EAD, at=(1, 5)))
def SACCR_EAD(
    trades: Cells,
    curve: Cells,
    options: Options,
    netting_sets: Cells | None,
    params: Cells | None,
    equities: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
) -> Rows:
    """Each netting set's exposure at default under Basel's SA-CCR, for rate, FX and equity derivatives.

    A trade outside any set stands under its id. Amounts are in the reporting currency. A margined set shows
    its unmargined figures where those give less. Loans and bonds are left out, and breaks are ignored. Where
    there is a warning, a last header cell says so.
    """
    tables = {"netting_sets": netting_sets, "equities": equities, "fixings": fixings, "schedules": schedules}
    inputs = Inputs.of(options, trades=trades, curve=curve, params=params, **tables)
    case = given.load(inputs)
    rows: Rows = [["netting_set", "rc", "addon", "multiplier", "pfe", "ead"]]
    if results := _measured(case, options):
        shown = results.saccr.shown
        figures = np.column_stack((shown.rc, shown.addon, shown.multiplier, shown.pfe, shown.ead)).tolist()
        rows += [[name, *own] for name, own in zip(results.set_names, figures, strict=True)]
    return noted(rows, [*inputs.warnings, *case.warnings])


@worksheet_function(
    arguments=_ARGUMENTS,
    options=_OPTIONS,
    example=Example((_SWAP, _FLAT, _BANK), 0.65 * 0.05 / 1.4 * _EAD * _DURATION, at="capital"),
)
def BACVA_CAPITAL(
    trades: Cells,
    curve: Cells,
    credit: Cells,
    options: Options,
    netting_sets: Cells | None,
    params: Cells | None,
    equities: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
) -> Rows:
    """The capital for CVA risk under Basel's reduced basic approach, on the exposures of SACCR_EAD.

    `capital` is 0.65 times `k_reduced`, and `rwa` is 12.5 times that. Each counterparty's stand-alone charge
    follows, as `scva` and its name. No hedge is recognised, and no counterparty is exempt.
    """
    tables = {"netting_sets": netting_sets, "equities": equities, "fixings": fixings, "schedules": schedules}
    inputs = Inputs.of(options, trades=trades, curve=curve, credit=credit, params=params, **tables)
    case = given.load(inputs)
    totals, own = [0.0] * 4, []
    if results := _measured(case, options, *standing_faults(case)):
        cva = results.cva
        totals = [cva.capital, cva.k_reduced, cva.rwa, float(results.ead.sum())]
        own = [[f"scva {name}", one] for name, one in zip(results.counterparties, cva.scva, strict=True)]
    reads = dict.fromkeys(("curve", "trades", "credit", "netting_sets"), Read(None, "none")) | inputs.readings
    return [
        *map(list, zip(("capital", "k_reduced", "rwa", "ead"), totals, strict=True)),
        *own,
        *closing_rows(case.warnings, **reads),
    ]
