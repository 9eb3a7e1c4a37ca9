"""The caplet volatilities and the growth plan of a debt study."""

import numpy as np

from xlratesuite.errors import InputError, Problems, located
from xlratesuite.market.quotes import VolType
from xlratesuite.messages import Code, note
from xlratesuite.risk.debt.refinancing import Plan
from xlratesuite.risk.debt.volatilities import Implied, Volatilities
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, integer, number, shown, years
from xlratesuite.tables.cells.rows import Row, read_rows
from xlratesuite.tables.cells.units import SCALES, stated_unit
from xlratesuite.tables.cells.values import has_own_unit
from xlratesuite.tables.grids.vols import SHIFT

VOLS_HELP = "Optional: caplet volatilities, headed expiry and volatility, for the options that give none."
PLAN_HELP = "Optional: a growth plan, headed year and index: the debt at each year's end, with today at 100."

VOL_TYPE: Option[VolType] = Option(
    "vol_type",
    choice("normal", "black", "shifted", bachelier="normal", lognormal="black"),
    "normal",
    "Normal, Black or shifted Black volatilities.",
)
VOLATILITY: Option[float | None] = Option(
    "volatility", number(0), None, "One implied volatility for all expiries, such as 80bp or 25%."
)
VOL_WINDOW = Option(
    "vol_window",
    integer(0, 120),
    Implied.window,
    "Implied volatility moves with that realised over this many months; 0 holds it at today's.",
)
VOL_OPTIONS = (VOL_TYPE, SHIFT, VOLATILITY, VOL_WINDOW)
_positive = number(0)
_year = years(0, 100)
_multiple = number(0, 2000, "today's debt is 100")


def checked_volatility(value: float, vol_type: VolType) -> float:
    """Refuse a size that belongs to another unit or another kind of volatility."""
    low, high = (2e-4, 0.04) if vol_type == "normal" else (0.04, 10.0)
    if value and not low <= value <= high:
        example = "80bp or 0.008" if vol_type == "normal" else "25% or 0.25"
        raise InputError(
            f"{value:.2%} is no {vol_type} volatility. Write it as in {example}, put the unit in the header, "
            "or change vol_type."
        )
    return value


def _volatility(row: Row, vol_type: VolType) -> float | None:
    value = row.get("volatility", _positive, None)
    if value is None:
        return None
    unit = None if has_own_unit(row.cell("volatility")) else stated_unit([shown(row.header("volatility"))])
    try:
        return checked_volatility(value / SCALES[unit or "decimal"], vol_type)
    except InputError as error:
        row.note("volatility", str(error))
        return None


def _by_time(rows: list[Row], key: str, values: list[float | None]) -> dict[float, float]:
    by_time: dict[float, float] = {}
    problems = Problems()
    for row, value in zip(rows, values, strict=True):
        with problems.gather():
            time = row.need(key, _year, 0.0)
            row.check()
            if by_time.setdefault(time, value or 0.0) != value:
                raise row.error(key, f"this {key} has another value above. Keep one.")
    problems.raise_any()
    return dict(sorted(by_time.items()))


def read_volatilities(cells: Cells, options: Options) -> Read[Volatilities]:
    columns = {"expiry": ("tenor", "maturity", "echeance"), "volatility": ("vol", "volatilite")}
    rows, warnings = read_rows(cells, columns, columns)
    for row in rows:
        row.require("volatility")
    by_expiry = _by_time(rows, "expiry", [_volatility(row, options[VOL_TYPE]) for row in rows])
    with located(cells.where()):
        volatilities = Volatilities(np.array(list(by_expiry)), np.array(list(by_expiry.values())))
    return Read(volatilities, f"{len(by_expiry)} {options[VOL_TYPE]} volatilities", warnings)


def make_implied(volatilities: Volatilities | None, options: Options) -> Implied:
    kind = options[VOL_TYPE]
    shift = options[SHIFT]
    flat = options[VOLATILITY]
    if kind == "shifted" and shift is None:
        raise options.error(VOL_TYPE, "shifted volatilities need their shift. Set shift, as in 0.02 for 2%.")
    if kind != "shifted" and shift:
        raise options.error(SHIFT, "applies only to shifted volatilities. Clear it, or set vol_type=shifted.")
    if flat is not None:
        if volatilities:
            raise options.error(VOLATILITY, "there is a table of volatilities too. Keep one of them.")
        with located(options.where(VOLATILITY)):
            volatilities = Volatilities.flat(checked_volatility(flat, kind))
    return Implied(
        volatilities, kind, shift or 0.0, options[VOL_WINDOW] if options.declares(VOL_WINDOW) else 0
    )


def read_plan(cells: Cells) -> Read[Plan]:
    columns = {"year": ("horizon", "annee"), "index": ("indice",)}
    rows, warnings = read_rows(cells, columns, columns)
    by_year = _by_time(rows, "year", [row.need("index", _multiple, 100.0) for row in rows])
    if abs(by_year.pop(0.0, 100.0) - 100) > 1e-9 or not by_year or 0 < max(by_year.values()) < 5:
        raise cells.table_error(
            "needs the debt of later years with today's at 100: 105 is 5% more. Rebase it."
        )
    plan = Plan(tuple(by_year), tuple(index / 100 for index in by_year.values()))
    if plan.multiples[0] > 1 + plan.times[0]:
        warnings += (
            note(
                Code.DOUBTFUL,
                f"the debt of year {plan.times[0]:g} is {plan.multiples[0]:.3g} times today's. "
                "If these are amounts, rebase them so that today's is 100.",
                cells.where(),
            ),
        )
    return Read(
        plan, f"from 100 today to {100 * plan.multiples[-1]:.4g} in year {plan.times[-1]:g}", warnings
    )
