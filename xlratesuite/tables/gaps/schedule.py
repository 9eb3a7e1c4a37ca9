"""A gap schedule from cells: amounts outstanding by tenor or date, or amounts that mature by range."""

import datetime
import itertools

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing, located
from xlratesuite.limits import MAX_GAP_ROWS
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.risk.gaps.schedule import GapLadder, GapSchedule, Valuation, ladders
from xlratesuite.tables.cells import Cells, Read, check_size
from xlratesuite.tables.cells.header_row import HeaderRow
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import LEVEL, choice, frequency, years
from xlratesuite.tables.cells.table import RecordTable
from xlratesuite.tables.curves.options import second_curve_options
from xlratesuite.tables.finder import Frame, has_number
from xlratesuite.tables.gaps.axis import TimeAxis, find_axis
from xlratesuite.tables.gaps.buckets import (
    OPEN_END,
)
from xlratesuite.tables.gaps.rows import GapRows, read_times
from xlratesuite.tables.gaps.series import (
    Amounts,
    GapSeries,
    find_series,
    is_covered,
    net_gaps,
    used_series,
    with_role,
)

GAPS_HELP = (
    "Assets less liabilities outstanding at each tenor, under tenor, fixed, floating, inflation; or a gap"
    " report by ranges such as 3M-1Y."
)
REAL = "real_"
REAL_HELP = "Today's real curve: tenors, and beside them rates."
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


def _last_digit(values: Floats) -> float:
    return next(
        (10.0**-n for n in range(6) if np.allclose(values, np.round(values, n), rtol=0, atol=1e-9)), 0.0
    )


def _check_sums(amounts: Amounts, checks: list[GapSeries], gaps: dict[str, Floats], terms: int) -> None:
    """The report's own gaps and cumulative gaps. Of several, those before a hedge need not be the last's."""
    for kind, role in itertools.product(("", *gaps), ("gap", "cumulative")):
        stated = [check for check in checks if (check.kind, check.role) == (kind, role)]
        net = gaps[kind] if kind else sum(gaps.values(), amounts.sum([]))
        expected, count = (net, terms) if role == "gap" else (np.cumsum(net), terms * net.size)
        if stated and all(amounts.differ(amounts.values[check.place], expected, count) for check in stated):
            place = int(np.abs(amounts.values[stated[-1].place] - expected).argmax())
            raise amounts.error(
                stated[-1],
                f"'{stated[-1].label}' has {amounts.values[stated[-1].place][place]:,.10g} where the assets"
                f" and liabilities give {expected[place]:,.10g}. Mend the table, or keep only the gap.",
            )


def _check_totals(amounts: Amounts, series: GapSeries, column: Floats, rows: GapRows) -> None:
    """The total over all ranges, with or without the amounts that bear no rate."""
    sums = np.nansum(column[rows.order]) + np.array([0.0, np.nansum(column[rows.unrated])])
    stated = column[rows.totals][np.isfinite(column[rows.totals])]
    if stated.size and all(
        amounts.differ(written, total, column.size) for written in stated for total in sums
    ):
        message = (
            f"the ranges of '{series.label}' add up to {sums[0]:,.10g}, not to this total. Mend the table."
        )
        raise amounts.table.cells.error(int(amounts.table.rows[rows.totals[-1]]), series.place, message)


def _schedule(rows: GapRows, gaps: dict[str, Floats]) -> GapSchedule:
    """A schedule holds what is outstanding. With ranges, that is the sum of all that matures later."""
    if not rows.ranges:
        return GapSchedule(np.array(rows.times), **gaps)
    outstanding = {kind: np.append(np.cumsum(net[::-1])[::-1], 0.0) for kind, net in gaps.items()}
    return GapSchedule(np.array([0.0, *rows.times]), **outstanding)


def _column_names(all_series: list[GapSeries]) -> dict[int, str]:
    """What messages call each series, by place. A user's own label is quoted; spaces tell repeats apart."""
    names: dict[int, str] = {}
    for series in all_series:
        is_our_word = series.name.lower() == series.name and series.name != "tenor"
        name = series.name if is_our_word else f"'{series.name}'"
        while name in names.values():
            name += " "
        names[series.place] = name
    return names


def _open_table(axis: TimeAxis, names: dict[int, str]) -> RecordTable:
    cells = axis.frame.cells
    top = axis.frame.header_row
    places = {"tenor": axis.column} | {name: place for place, name in names.items()}
    table = RecordTable(cells, HeaderRow(top, cells.written(top), places, ()), list(names.values()))
    table.leave_out_margins()
    if len(table) > MAX_GAP_ROWS:
        raise cells.table_error(
            f"has {len(table):,} rows, past the limit of {MAX_GAP_ROWS:,}. Group them by month."
        )
    return table


def _refuse_other_meaning(frame: Frame, rows: GapRows, amounts: Amounts, all_series: list[GapSeries]) -> None:
    """Ranges hold what matures, and tenors what is outstanding: a table may show that it means the other."""
    if rows.ranges and any(says(title, "outstanding|encours") for title in frame.titles):
        raise frame.cells.table_error(
            "calls its amounts outstanding, but ranges hold what matures in each. If they do, take that word"
            " out; if they are outstanding, give a tenor or a date for each."
        )
    if not rows.ranges and (rows.totals or _has_running_sum(amounts, all_series)):
        raise frame.cells.table_error(
            "adds its rows up, as if each held what matures, but a tenor holds what is outstanding. Write"
            " ranges such as 3M-1Y, or remove the total and the cumulative gap."
        )


def _has_running_sum(amounts: Amounts, all_series: list[GapSeries]) -> bool:
    """Whether a cumulative gap is all that the table gives, or adds up the rows of one of its series."""
    if used_series(all_series)[0].role == "cumulative":
        return True
    sums = [np.cumsum(values) for values in amounts.values.values()]
    for series in with_role(all_series, "cumulative"):
        stated = amounts.values[series.place]
        if stated.size > 1 and any(not amounts.differ(stated, running, stated.size) for running in sums):
            return True
    return False


def read_gaps(cells: Cells, valuation_date: datetime.date | None = None) -> Read[GapSchedule]:
    """Rows may come in any order. By tenor, a series that has run off may end in blanks, but has no holes."""
    if cells.is_blank:
        raise cells.table_error("is empty. Give a table headed tenor, fixed, floating, inflation.")
    check_size(cells.where(), cells.height, cells.width)
    axis = find_axis(cells)
    all_series = find_series(axis)
    used = used_series(all_series)
    readable = _readable_series(axis.frame, all_series, used)
    names = _column_names(readable)
    table = _open_table(axis, names)
    rows = read_times(table, axis, valuation_date)
    columns = _read_columns(table, rows, names, readable, used)

    values = {place: np.nan_to_num(column[rows.order]) for place, column in columns.items()}
    amounts = Amounts(table, values, _last_digit(np.concatenate([values[series.place] for series in used])))
    _refuse_other_meaning(axis.frame, rows, amounts, readable)
    gaps, used = net_gaps(amounts, readable)
    checks = _checks(rows, readable, used)
    _check_sums(amounts, checks, gaps, len(used))
    for series in used + checks:
        if series.role != "cumulative":
            _check_totals(amounts, series, columns[series.place], rows)

    with located(cells.where()):
        schedule = _schedule(rows, gaps)
    warnings = (*table.warnings, *_remarks(amounts, rows, schedule, all_series, used + checks))
    return Read(schedule, _how(axis.frame, rows, used), warnings)


def _readable_series(frame: Frame, all_series: list[GapSeries], used: list[GapSeries]) -> list[GapSeries]:
    """The series that are used, and the other amounts, which may serve to check them."""
    if not used:
        raise frame.cells.table_error(
            "has no amounts. Head its columns tenor, fixed, floating, inflation; or assets and liabilities;"
            " or fixed_assets, fixed_liabilities and so on."
        )
    columns = frame.cells.columns()
    readable = []
    for series in all_series:
        if says(series.label, "^(to|until|upper|end|fin|jusqu)"):
            text = "ends a range. Write each in one cell, as in 3M-1Y."
            raise frame.cells.error(frame.header_row, series.place, text)
        has_amounts = series.role != "ratio" and has_number(columns[series.place].array()[frame.first_row :])
        if series in used or has_amounts:
            readable.append(series)
    return readable


def _read_columns(
    table: RecordTable, rows: GapRows, names: dict[int, str], readable: list[GapSeries], used: list[GapSeries]
) -> dict[int, Floats]:
    """Each series' numbers, by place. This raises every fault of the table, those of its times too."""
    columns = {}
    for series in readable:
        must_be_numbers = series in used or not series.item
        columns[series.place] = table.numbers(names[series.place], np.full(len(table), must_be_numbers))
    if not rows.ranges:
        for series in used:
            _refuse_holes(table, rows, names[series.place])
    if table.faults.problems:
        raise table.faults
    if not rows.order:
        raise table.cells.table_error("has no tenor. Give a row for each, such as 1Y, with its amounts.")
    return columns


def _refuse_holes(table: RecordTable, rows: GapRows, name: str) -> None:
    given = table.given(name)
    last_given = np.flatnonzero(given[rows.order]).max(initial=0)
    holes = np.isin(np.arange(len(table)), rows.order[:last_given]) & ~given
    table.fault(holes, name, f"{name} is blank before later amounts. Give the amount outstanding, or 0.")


def _checks(rows: GapRows, readable: list[GapSeries], used: list[GapSeries]) -> list[GapSeries]:
    """The table's own gaps, which ours must match. Only ranges add up to a cumulative gap."""
    roles = ("gap", "cumulative") if rows.ranges else ("gap",)
    return [series for series in readable if series not in used and series.role in roles]


def _how(frame: Frame, rows: GapRows, used: list[GapSeries]) -> str:
    lines = "rows" if frame.cells.flipped else "columns"
    source = f"from the {lines} {listing([series.name for series in used], 12)}"
    if rows.ranges:
        return (
            f"amounts that mature or reprice in {len(rows.times)} ranges, each at its midpoint, and an open"
            f" last one at {OPEN_END:g} times its start, {source}"
        )
    how = f"amounts outstanding at {len(rows.times)} tenors, {source}"
    if rows.times[0] > 0:
        how += f"; the {tenor_label(rows.times[0])} row stands from today"
    return how


def _remarks(
    amounts: Amounts, rows: GapRows, schedule: GapSchedule, all_series: list[GapSeries], read: list[GapSeries]
) -> list[Message]:
    """Notes on the series and the rows that were left out, and on what was assumed."""
    table = amounts.table
    line = "row" if table.cells.flipped else "column"
    remarks = []
    hidden_kinds = []
    for series in all_series:
        if series in read:
            continue
        if not is_covered(series, all_series):
            text = f"the {line} '{series.label}' is not one that is read."
            remarks.append(note(Code.NOT_READ, text, amounts.where(series)))
        elif series.kind not in ("", "fixed"):
            hidden_kinds.append(series)
    for row in rows.unrated:
        text = "these amounts bear no rate, and were left out."
        remarks.append(note(Code.NOT_READ, text, table.where(row, "tenor")))
    open_kinds = " and ".join(kind for kind in ("fixed", "inflation") if getattr(schedule, kind)[-1])
    if open_kinds:
        end = tenor_label(rows.times[-1])
        text = f"The {open_kinds} gap is not zero at {end}: what is left is taken to mature then."
        remarks.append(note(Code.ASSUMED, text))
    if hidden_kinds:
        series = hidden_kinds[0]
        text = f"'{series.label}' is in a total, which is read as fixed. To part them, remove the totals."
        remarks.append(note(Code.GUESSED, text, amounts.where(series)))
    return remarks


def gap_ladders(
    cells: Cells, gaps: GapSchedule, curve: Curve, real_curve: Curve, options: Options
) -> tuple[GapLadder, GapLadder]:
    """The synthetic bonds of the schedule that was read from `cells`."""
    with located(cells.where()):
        return ladders(gaps, curve, real_curve, options[COUPON_FREQUENCY], options[FLOATING_RESET])
