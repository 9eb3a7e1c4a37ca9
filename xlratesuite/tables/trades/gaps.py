"""A gap schedule from cells: each gap as such, or as its assets and its liabilities."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems, located
from xlratesuite.limits import MAX_GAP_ROWS
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import tenor_label
from xlratesuite.risk.gaps import GapSchedule, Ladder, Valuation, ladders
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import LEVEL, choice, frequency, years
from xlratesuite.tables.cells.rows import Row, amount, read_rows
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.market.curve_options import second_curve_options

GAPS_HELP = (
    "Assets less liabilities outstanding at each tenor, under the headers tenor, fixed, floating, inflation."
)
REAL, REAL_HELP = "real_", "Today's real curve: tenors, and beside them rates."
REAL_OPTIONS = second_curve_options(REAL)

VALUATION: Option[Valuation] = Option(
    "valuation",
    choice("sensitivity", "full"),
    "sensitivity",
    "Each bond's duration times the shock at its maturity, or each of its flows discounted again.",
)
COUPON_FREQUENCY = Option("coupon_frequency", frequency, 1, "Coupons a year of the synthetic par bonds.")
FLOATING_RESET = Option(
    "floating_reset",
    years(0, 5),
    0.0,
    "Time until floating gaps next fix, such as 3M; at 0 they bear no risk.",
)
GAP_OPTIONS = (LEVEL, VALUATION, COUPON_FREQUENCY, FLOATING_RESET)

_KINDS = {
    "fixed": ("fixed", "fixed_rate", "fixe", "taux_fixe"),
    "floating": ("floating", "floating_rate", "float", "variable", "taux_variable"),
    "inflation": ("inflation", "indexed", "inflation_linked", "taux_inflation"),
}
_SIDES = {
    "": ("gap",),
    "_assets": ("assets", "asset", "actif", "actifs"),
    "_liabilities": ("liabilities", "liability", "passif", "passifs"),
}
_COLUMNS = {"tenor": ("maturity", "term", "years", "maturite", "echeance", "horizon")} | {
    kind + side: (
        *(() if side else words),
        *(name for word in words for other in others for name in (f"{word}_{other}", f"{other}_{word}")),
    )
    for kind, words in _KINDS.items()
    for side, others in _SIDES.items()
}
_TENOR = years()


def read_gaps(cells: Cells) -> Read[GapSchedule]:
    """Rows may come in any order. A column may end in blanks, once it has run off, but may not have holes."""
    rows, unread = read_rows(cells, _COLUMNS, ["tenor"])
    if len(rows) > MAX_GAP_ROWS:
        raise cells.table_error(
            f"has {len(rows):,} rows, past the limit of {MAX_GAP_ROWS:,}. Group them by month."
        )
    by_tenor: dict[float, Row] = {}
    for row in rows:
        tenor = row.need("tenor", _TENOR, -1.0 - row.index)
        if by_tenor.setdefault(tenor, row) is not row:
            row.note("tenor", f"{tenor_label(tenor)} is there twice. Add the two rows together.")
    tenors = sorted(by_tenor)
    ordered = [by_tenor[tenor] for tenor in tenors]
    columns = {name: found for name in list(_COLUMNS)[1:] if (found := _column(ordered, name)) is not None}
    problems = Problems()
    for row in rows:
        with problems.gather():
            row.check()
    problems.raise_any()
    if not columns:
        raise cells.table_error(
            "has no amounts. Head its columns tenor, fixed, floating, inflation; "
            "or fixed_assets, fixed_liabilities and so on."
        )
    gaps = {kind: _net(cells, kind, columns, len(tenors)) for kind in _KINDS}
    with located(cells.where()):
        schedule = GapSchedule(np.array(tenors), **gaps)
    how = f"amounts outstanding at {len(tenors)} tenors, from the columns {', '.join(columns)}"
    if tenors[0] > 0:
        how += f"; the {tenor_label(tenors[0])} row stands from today"
    left = " and ".join(kind for kind in ("fixed", "inflation") if gaps[kind][-1])
    remark = f"The {left} gap is not zero at {tenor_label(tenors[-1])}: what is left is taken to mature then."
    return Read(schedule, how, (*unread, remark) if left else unread)


def _amount(cell: Cell) -> float:
    """Accountants print a zero as a dash."""
    return 0.0 if isinstance(cell, str) and tidy(cell) == "-" else amount(cell)


def _column(rows: list[Row], name: str) -> Floats | None:
    filled = [place for place, row in enumerate(rows) if row.cell(name) is not None]
    if not filled:
        return None
    for row in rows[: filled[-1]]:
        if row.cell(name) is None:
            row.note(name, f"{name} is blank before later amounts. Give the amount outstanding, or 0.")
    return np.array([row.get(name, _amount, 0.0) for row in rows])


def _net(cells: Cells, kind: str, columns: dict[str, Floats], count: int) -> Floats:
    net, assets, liabilities = (columns.get(kind + side, np.zeros(count)) for side in _SIDES)
    if (liabilities <= 0).all() and liabilities.any():
        raise cells.table_error(
            f"{kind}_liabilities is negative throughout. Liabilities are taken from assets: give them as "
            "positive amounts."
        )
    if kind not in columns:
        return assets - liabilities
    # A net column beside its two sides is a check, to the rounding of a printed report.
    if (assets.any() or liabilities.any()) and np.abs(assets - liabilities - net).max() > 1e-3 * np.abs(
        net
    ).max():
        raise cells.table_error(
            f"{kind} is not {kind}_assets less {kind}_liabilities. Keep one or the other."
        )
    return net


def gap_ladders(
    cells: Cells, gaps: GapSchedule, curve: Curve, real_curve: Curve, options: Options
) -> tuple[Ladder, Ladder]:
    """The synthetic bonds of the schedule that was read from `cells`."""
    with located(cells.where()):
        return ladders(gaps, curve, real_curve, options[COUPON_FREQUENCY], options[FLOATING_RESET])
