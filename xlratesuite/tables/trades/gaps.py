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
from xlratesuite.risk.gaps.schedule import GapSchedule, Ladder, Valuation, ladders
from xlratesuite.tables.cells import Cells, Read, check_size
from xlratesuite.tables.cells.header_row import HeaderRow
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import LEVEL, choice, frequency, years
from xlratesuite.tables.cells.table import RecordTable
from xlratesuite.tables.cells.values import is_number
from xlratesuite.tables.market.curve_options import second_curve_options
from xlratesuite.tables.trades.gap_buckets import (
    OPEN_END,
    Axis,
    find_axis,
)
from xlratesuite.tables.trades.gap_rows import GapRows, read_times
from xlratesuite.tables.trades.gap_series import (
    Amounts,
    GapSeries,
    find_series,
    is_covered,
    net_gaps,
    used_series,
)

GAPS_HELP = (
    "Assets less liabilities outstanding at each tenor, under tenor, fixed, floating, inflation; or a gap"
    " report by ranges such as 3M-1Y."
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


def _last_digit(values: Floats) -> float:
    return next(
        (10.0**-n for n in range(6) if np.allclose(values, np.round(values, n), rtol=0, atol=1e-9)), 0.0
    )


def _check_sums(amounts: Amounts, series: list[GapSeries], gaps: dict[str, Floats], terms: int) -> None:
    """The report's own gaps and cumulative gaps. Of several, those before a hedge need not be the last's."""
    for kind, role in itertools.product(("", *gaps), ("gap", "cumulative")):
        stated = [one for one in series if (one.kind, one.role) == (kind, role)]
        net = gaps[kind] if kind else sum(gaps.values(), amounts.sum([]))
        expected, count = (net, terms) if role == "gap" else (np.cumsum(net), terms * net.size)
        if stated and all(amounts.differ(amounts.values[one.place], expected, count) for one in stated):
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
    if stated.size and all(amounts.differ(one, total, column.size) for one in stated for total in sums):
        message = (
            f"the ranges of '{series.label}' add up to {sums[0]:,.10g}, not to this total. Mend the table."
        )
        raise amounts.table.cells.error(int(amounts.table.rows[rows.totals[-1]]), series.place, message)


def _from_ranges(rows: GapRows, gaps: dict[str, Floats]) -> tuple[GapSchedule, str]:
    left = {kind: np.append(np.cumsum(net[::-1])[::-1], 0.0) for kind, net in gaps.items()}
    return GapSchedule(np.array([0.0, *rows.times]), **left), (
        f"amounts that mature or reprice in {len(rows.times)} ranges, each at its midpoint, and an open last"
        f" one at {OPEN_END:g} times its start"
    )


def _open_table(axis: Axis, series: list[GapSeries]) -> tuple[RecordTable, dict[int, str]]:
    """The table, and the name in it of each series, by place."""
    names = {
        one.place: one.name if one.name.lower() == one.name != "tenor" else f"'{one.name}'" for one in series
    }
    names = {
        c: name + " " * list(names.values())[:i].count(name) for i, (c, name) in enumerate(names.items())
    }
    places = {"tenor": axis.column} | {name: place for place, name in names.items()}
    header = HeaderRow(axis.heads[-1], axis.cells.written(axis.heads[-1]), places, (), frozenset())
    table = RecordTable(axis.cells, header, list(names.values()))
    table.leave_out_margins()
    if len(table) > MAX_GAP_ROWS:
        raise axis.cells.table_error(
            f"has {len(table):,} rows, past the limit of {MAX_GAP_ROWS:,}. Group them by month."
        )
    return table, names


def _refuse_other_meaning(axis: Axis, rows: GapRows, amounts: Amounts, series: list[GapSeries]) -> None:
    """Ranges hold what matures, and tenors what is outstanding: a table may show that it means the other."""
    if rows.ranges and any(says(title, "outstanding|encours") for title in axis.titles):
        raise axis.cells.table_error(
            "calls its amounts outstanding, but ranges hold what matures in each. If they do, take that word"
            " out; if they are outstanding, give a tenor or a date for each."
        )
    sums = [np.cumsum(values) for values in amounts.values.values()]
    running = [amounts.values[one.place] for one in series if one.role == "cumulative"]
    adds_up = any(
        not amounts.differ(one, other, one.size) for one in running for other in sums if one.size > 1
    )
    if not rows.ranges and (rows.totals or adds_up or used_series(series)[0].role == "cumulative"):
        raise axis.cells.table_error(
            "adds its rows up, as if each held what matures, but a tenor holds what is outstanding. Write"
            " ranges such as 3M-1Y, or remove the total and the cumulative gap."
        )


def read_gaps(cells: Cells, valuation_date: datetime.date | None = None) -> Read[GapSchedule]:
    """Rows may come in any order. By tenor, a series that has run off may end in blanks, but has no holes."""
    if cells.is_blank:
        raise cells.table_error("is empty. Give a table headed tenor, fixed, floating, inflation.")
    check_size(cells.where(), cells.height, cells.width)
    axis = find_axis(cells)
    series = find_series(axis)
    if not (used := used_series(series)):
        raise cells.table_error(
            "has no amounts. Head its columns tenor, fixed, floating, inflation; or assets and liabilities;"
            " or fixed_assets, fixed_liabilities and so on."
        )
    for one in (one for one in series if says(one.label, "^(to|until|upper|end|fin|jusqu)")):
        raise axis.cells.error(
            axis.heads[-1], one.place, "ends a range. Write each in one cell, as in 3M-1Y."
        )
    body = slice(axis.heads[-1] + 1, None)
    numeric = [one for one in series if any(map(is_number, axis.cells.columns()[one.place].array()[body]))]
    read = [one for one in series if one in used or (one in numeric and one.role != "ratio")]
    table, names = _open_table(axis, read)
    rows = read_times(table, axis, valuation_date)
    every = np.ones(len(table), dtype=bool)
    columns = {
        one.place: table.numbers(names[one.place], every & (one in used or not one.item)) for one in read
    }
    for name in (names[one.place] for one in used if not rows.ranges):
        filled = np.flatnonzero(table.given(name)[rows.order])
        holes = np.isin(np.arange(len(table)), rows.order[: filled.max(initial=0)]) & ~table.given(name)
        table.fault(holes, name, f"{name} is blank before later amounts. Give the amount outstanding, or 0.")
    if table.faults.problems:
        raise table.faults
    if not rows.order:
        raise cells.table_error("has no tenor. Give a row for each, such as 1Y, with its amounts.")
    values = {place: np.nan_to_num(column[rows.order]) for place, column in columns.items()}
    amounts = Amounts(table, values, _last_digit(np.concatenate([values[one.place] for one in used])))
    _refuse_other_meaning(axis, rows, amounts, read)
    gaps, used = net_gaps(amounts, read)
    checks = [one for one in read if one not in used and one.role in ("gap", "cumulative")]
    checks = [one for one in checks if rows.ranges or one.role == "gap"]
    _check_sums(amounts, checks, gaps, len(used))
    for one in (one for one in used + checks if one.role != "cumulative"):
        _check_totals(amounts, one, columns[one.place], rows)
    with located(cells.where()):
        schedule, how = (
            _from_ranges(rows, gaps) if rows.ranges else (GapSchedule(np.array(rows.times), **gaps), "")
        )
    how = how or f"amounts outstanding at {len(rows.times)} tenors"
    how += (
        f", from the {'rows' if axis.cells.flipped else 'columns'} {listing([one.name for one in used], 12)}"
    )
    if not rows.ranges and rows.times[0] > 0:
        how += f"; the {tenor_label(rows.times[0])} row stands from today"
    unread = [one for one in series if one not in used + checks and not is_covered(one, series)]
    remarks = _remarks(amounts, rows, schedule, unread)
    hidden = [one for one in series if one not in used + checks + unread and one.kind not in ("", "fixed")]
    for one in hidden[:1]:
        message = f"'{one.label}' is in a total, which is read as fixed. To part them, remove the totals."
        remarks.append(note(Code.GUESSED, message, amounts.where(one)))
    return Read(schedule, how, (*table.warnings, *remarks))


def _remarks(
    amounts: Amounts, rows: GapRows, schedule: GapSchedule, unread: list[GapSeries]
) -> list[Message]:
    table = amounts.table
    line = "row" if table.cells.flipped else "column"
    found = [
        note(Code.NOT_READ, f"the {line} '{one.label}' is not one that is read.", amounts.where(one))
        for one in unread
    ]
    found += [
        note(Code.NOT_READ, "these amounts bear no rate, and were left out.", table.where(row, "tenor"))
        for row in rows.unrated
    ]
    left = " and ".join(kind for kind in ("fixed", "inflation") if getattr(schedule, kind)[-1])
    end = tenor_label(rows.times[-1])
    remark = f"The {left} gap is not zero at {end}: what is left is taken to mature then."
    if left:
        found.append(note(Code.ASSUMED, remark))
    return found


def gap_ladders(
    cells: Cells, gaps: GapSchedule, curve: Curve, real_curve: Curve, options: Options
) -> tuple[Ladder, Ladder]:
    """The synthetic bonds of the schedule that was read from `cells`."""
    with located(cells.where()):
        return ladders(gaps, curve, real_curve, options[COUPON_FREQUENCY], options[FLOATING_RESET])
