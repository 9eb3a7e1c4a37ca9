"""A table of records under a header, read by column. It gathers every fault, each with its cell."""

import datetime
import functools
import math
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.errors import InputError, error_at
from xlratesuite.instruments.labels import Labels
from xlratesuite.messages import Code, Message, Place, Severity, Text, about_rows, faults_of_rows, note
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.digit_dates import digit_dates
from xlratesuite.tables.cells.header_row import HeaderRow, rate_scale, time_unit
from xlratesuite.tables.cells.notation import RecordNotation, breaks_order
from xlratesuite.tables.cells.options import Parser
from xlratesuite.tables.cells.parsers import refusal, shown
from xlratesuite.tables.cells.spelt import Spelt
from xlratesuite.tables.cells.values import FIRST_SERIAL, is_dash, order_of_days, parse_number, tidy

NAMES = frozenset(("id", "name", "counterparty", "netting_set", "underlying", "hedges", "series"))
_TIMES = re.compile(
    r"(.+_)?(tenor|horizon|date|start|maturity|expiry|break|life|lag|frequency|term|from|period"
    r"|reset|repayment)"
)
_TOTAL = re.compile(r"\W*(grand |sub[ -]?|sous[ -]?)?tota(ls?|ux)(?![a-z])")
# Under a header in percent, a number below this is more likely a decimal that Excel shows as a percentage.
_SMALLEST_PERCENT = {
    **dict.fromkeys(("rate", "cap", "floor", "fixing", "annuity_rate"), 0.1),
    **dict.fromkeys(("spread", "new_margin", "prepay_threshold", "shock"), 0.03),
    **dict.fromkeys(("prepayment", "redemption", "drop", "decay"), 0.5),
    **dict.fromkeys(("core_share", "beta_up", "beta_down"), 1.001),
}


def looks_decimal(name: str, bare: Floats) -> Bools:
    """The rows of a column headed in percent whose bare numbers look like decimals."""
    return (bare != 0) & (np.abs(bare) < _SMALLEST_PERCENT.get(name, 0.0))


def read_as_percent(value: float) -> str:
    return (
        f"is read as {value:g}%, since the header says percent. If {100 * value:g}% is meant, "
        f"write {100 * value:g} with no percent format."
    )


class LeftOut(NamedTuple):
    """Rows of the cells that are not read, and why."""

    reason: str
    rows: Ints


class RecordTable:
    """Columns go by our names, and a mask or an array has an entry for each row that is read.

    `amounts` names the columns of money. There a dash is 0, and 250.000 is never guessed at.
    """

    def __init__(self, cells: Cells, header: HeaderRow, amounts: Collection[str] = ()) -> None:
        self.cells = cells
        self.header = header
        self.amounts = amounts
        self.source_columns = cells.columns()
        self.written = list(self.source_columns)  # less the header and the rows that are left out
        filled = functools.reduce(np.logical_or, (column.given for column in self.written))
        self.rows: Ints = np.arange(cells.height)  # where each row is in the cells
        self.left_out: list[LeftOut] = []
        self.warnings: list[Message] = []
        self.scales = {name: rate_scale(self.label(name)) for name in header.places}
        self._columns: dict[str, Labels[Any]] = {}
        self._spelt: dict[str, Spelt] = {}
        self._faults: list[tuple[int, Message]] = []
        self._keep(filled & (self.rows >= header.row + header.depth))
        self.faulty: Bools

    def _keep(self, rows: Bools) -> None:
        self.rows = self.rows[rows]
        self.written = [column.take(rows).pruned() for column in self.written]
        self._columns = {name: column.take(rows).pruned() for name, column in self._columns.items()}
        self.faulty = np.zeros(len(self), dtype=bool)
        self._spelt.clear()

    def __len__(self) -> int:
        return self.rows.size

    def __contains__(self, name: str) -> bool:
        return name in self.header.places or name in self._columns

    def label(self, name: str) -> Cell:
        """A column's header as it was written, unit included."""
        return self.header.labels[self.header.places[name]] if name in self.header.places else None

    @property
    def unread(self) -> list[int]:
        """The places of the columns that hold something and have none of our names."""
        taken = set(self.header.places.values())
        return [c for c, column in enumerate(self.written) if c not in taken and column.given.any()]

    def leave_out(self, rows: Bools, reason: str) -> None:
        """Drop rows, with a note. Call it before any value is read: they then bear on nothing."""
        if rows.any():
            places = self.rows[rows]
            self.left_out.append(LeftOut(reason, places))
            which = "this row was" if places.size == 1 else f"{places.size:,} rows, from this one on, were"
            self.warnings.append(
                note(Code.NOT_READ, f"{which} {reason}, and not read.", self.cells.where(int(places[0]), 0))
            )
            self._keep(~rows)

    def leave_out_margins(self, ends: Iterable[str] = ()) -> None:
        """Footnotes and repeated headers; and totals, which fill none of the columns `ends`."""
        self.leave_out(self._footnotes(), "taken for a footnote")
        self.leave_out(self._repeated_headers(), "taken for a repeat of the header")
        ends = list(ends)
        if ends:
            self.leave_out(self._totals(ends), "taken for a total")

    def _footnotes(self) -> Bools:
        end = len(self)
        while end > 1 and len(self.header.places) > 1 and _is_footnote(self.line(end - 1)):
            end -= 1
        return np.arange(len(self)) >= end

    def _repeated_headers(self) -> Bools:
        repeats = np.full(len(self), len(self.header.places) > 1)
        for place in self.header.places.values():
            column = self.written[place]
            label = self.source_columns[place][self.header.row]
            if not repeats.any() or label not in column.values:
                return np.zeros(len(self), dtype=bool)
            repeats &= column.matches(label.__eq__)
        return repeats

    def _totals(self, ends: Iterable[str]) -> Bools:
        """The rows that fill none of the columns `ends`, and whose first text says total."""
        totals = np.zeros(len(self), dtype=bool)
        rows = np.flatnonzero(~self.any_given(ends))
        if rows.size:
            mentions = (column.take(rows).pruned().matches(_says_total) for column in self.written)
            rows = rows[functools.reduce(np.logical_or, mentions)]
        if not rows.size:
            return totals
        # The first text of each row decides, so the columns are met from the last to the first.
        for column in reversed(self.written):
            cells = column.take(rows).pruned()
            totals[rows] = np.where(cells.matches(_has_letters), cells.matches(_says_total), totals[rows])
        return totals

    def line(self, row: int) -> list[Cell]:
        return [column[row] for column in self.written]

    def column(self, name: str) -> Labels[Any]:
        """The cells as written, but for dashes outside names; blanks if there is no such column."""
        if name not in self.header.places:
            return self._columns.get(name) or Labels.same(None, len(self))
        if name not in self._columns:
            column = self.written[self.header.places[name]]
            nothing = 0.0 if name in self.amounts else None
            spelt = Spelt(column.values)
            if name not in NAMES and any(map(is_dash, spelt.shapes.values)):
                column = column.converted(lambda cell: nothing if is_dash(cell) else cell)
            else:
                self._spelt[name] = spelt
            self._columns[name] = column
        return self._columns[name]

    def replace(self, name: str, column: Labels[Any]) -> None:
        """Read these cells for the name from now on."""
        self._columns[name] = column
        self._spelt.pop(name, None)

    def given(self, name: str) -> Bools:
        return self.column(name).given if name in self else np.zeros(len(self), dtype=bool)

    def any_given(self, names: Iterable[str]) -> Bools:
        return functools.reduce(np.logical_or, map(self.given, names), np.zeros(len(self), dtype=bool))

    def spelt(self, name: str) -> Spelt:
        column = self.column(name)
        if name not in self._spelt:
            self._spelt[name] = Spelt(column.values)
        return self._spelt[name]

    @functools.cached_property
    def notation(self) -> RecordNotation:
        places = self.header.places
        known = {name: self.written[place] for name, place in places.items() if name not in NAMES}
        spelt = {
            name: self.spelt(name) if self.column(name) is column else Spelt(column.values)
            for name, column in known.items()
        }
        others = [Spelt(self.written[place].values) for place in self.unread]
        return RecordNotation(self.cells, spelt, others, self.amounts)

    def settled(self, name: str) -> Labels[Any]:
        """The cells as a parser of one cell can read them: with no doubt left that the table can resolve."""
        column = self.column(name)
        if name in NAMES or name not in self:
            return column
        self._check_doubts(name)
        column = column.converted(functools.partial(self.notation.settle, amount=name in self.amounts))
        if _TIMES.fullmatch(name) and (unit := time_unit(self.label(name))) not in ("", "Y"):
            column = column.converted(functools.partial(_with_unit, unit=unit))
        if (order := order_of_days(self.cells.date_order)) and _TIMES.fullmatch(name):
            mend = f"is not a date in the order of date_order={order}. Correct one of them."
            self.fault(column.matches(breaks_order), name, lambda r: f"{column[r]} {mend}")
        return column

    def read_digit_dates(self, name: str, is_end: bool = False) -> None:
        """Turn a column of cells such as 203909 into dates, or note the question that it raises."""
        if name not in self or time_unit(self.label(name)):
            return
        column = self.column(name)
        reading = digit_dates(column.values, self.cells.date_order, is_end)
        if reading.question or reading.caution:
            rows = column.matches(parse_number)
            if reading.question:
                first = rows & (np.cumsum(rows) == 1)
                self.fault(first, name, lambda row: f"{shown(column[row])} {reading.question}")
            else:
                self.warn(rows, name, Code.GUESSED, lambda row: f"{shown(column[row])} {reading.caution}")
        if reading.dates:
            self.replace(name, column.converted(lambda cell: reading.dates.get(cell, cell)))

    def _check_doubts(self, name: str) -> None:
        """Ask about amounts such as 1.250 if their decimal mark is unknown, or warn if it is a weak guess."""
        if name not in self.amounts or not self.spelt(name).doubts.any():
            return
        column = self.column(name)
        rows = self.spelt(name).doubts[column.codes]
        reading = self.notation.amount_reading

        def caution(row: int) -> str:
            amount = Spelt([column[row]]).numbers(reading.mark)[0]
            return f"{column[row]} is read as {amount:.15g}, {reading.caution}"

        if reading.question:
            self.fault(rows, name, lambda row: f"{name} holds {shown(column[row])!r}, {reading.question}")
        elif reading.caution:
            self.warn(rows, name, Code.GUESSED, caution)

    def parsed(self, name: str, parse: Parser[Any], rows: Bools | None = None) -> Labels[Any]:
        """Each cell's value; None for a blank or a faulty one. Only faults in `rows` are noted."""
        column = self.settled(name)
        refusals: dict[int, str] = {}
        values: list[Any] = []
        for code, cell in enumerate(column.values):
            try:
                values.append(None if cell is None else parse(cell))
            except InputError as error:
                values.append(None)
                refusals[code] = f"{name} {error}"
        if refusals:
            refused = np.isin(column.codes, list(refusals))
            self.fault(refused if rows is None else refused & rows, name, lambda r: refusals[column.codes[r]])
        return Labels(column.codes, values, merge=False)

    def numbers(self, name: str, rows: Bools | None = None, decimal_doubts: bool = False) -> Floats:
        """NaN for a blank or a faulty cell. An amount may carry its currency."""
        if name not in self:
            return np.full(len(self), math.nan)
        column = self.column(name)
        spelt = self.spelt(name)
        self._check_doubts(name)
        mark = None
        if spelt.doubts.any():
            mark = self.notation.amount_mark if name in self.amounts else self.notation.mark
        values = spelt.numbers(mark, decimal_doubts)
        if name not in self.amounts:
            values[spelt.currencies.given & (name != "strike")] = math.nan
        refused = column.given & np.isnan(values)[column.codes] & ~self.faulty_in(name)
        self.fault(
            refused if rows is None else refused & rows,
            name,
            lambda row: f"{name} {refusal(column[row], 'a number')}{_format_hint(column[row])}",
        )
        return values[column.codes]

    def faulty_in(self, name: str) -> Bools:
        """The rows whose amount is in doubt, and has been asked about."""
        if name in self.amounts and self.spelt(name).doubts.any() and self.notation.amount_reading.question:
            return self.spelt(name).doubts[self.column(name).codes]
        return np.zeros(len(self), dtype=bool)

    def rates(self, name: str, largest: float = 0.25, rows: Bools | None = None) -> Floats:
        """Rates or shares in their column's unit, else decimals. A bare number past `largest` is refused."""
        scale = self.scales.get(name)
        column = self.column(name)
        values = self.numbers(name, rows, decimal_doubts=scale != 1e-4)
        if name not in self:
            return values
        bare = ~self.spelt(name).own_unit[column.codes] & (True if rows is None else rows)
        if scale == 0.01 == rate_scale(self.label(name)):
            self.doubt_percents(name, np.where(bare, values, 0.0))
        values = np.where(bare, values * (scale or 1.0), values)
        large = bare & (np.abs(values) > (1.0 if scale else largest))
        self.fault(large, name, lambda row: too_large(name, column[row]))
        return np.where(large, 0.0, values)

    def where(self, row: int, name: str) -> Place:
        """A row's cell in a column; its first cell if the table has no such column."""
        return self.cells.where(int(self.rows[row]), self.header.places.get(name, 0))

    def error(self, row: int, name: str, message: str) -> InputError:
        return error_at(self.where(row, name), message)

    def fault(self, rows: Bools, name: str, text: Text, code: Code = Code.INVALID) -> None:
        """Note a fault in each of these rows. It is told once, with their count and their first cells."""
        if rows.any():
            self.faulty |= rows
            faults = faults_of_rows(
                code, np.flatnonzero(rows).tolist(), lambda row: self.where(row, name), text
            )
            self._faults += faults.items()

    def add_faults(self, rows: Bools, faults: Iterable[Message]) -> None:
        """Note faults of these rows that name their cells already."""
        self.faulty |= rows
        self._faults += [(int(rows.argmax()), message) for message in faults]

    def forget(self, name: str) -> None:
        """Count a column among those that are not read."""
        places = {other: place for other, place in self.header.places.items() if other != name}
        self.header = replace(self.header, places=places)
        self._columns.pop(name, None)

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """If the block finds a fault, the column is not ours after all: it and its faults are dropped."""
        count = len(self._faults)
        faulty = self.faulty.copy()
        yield
        if len(self._faults) > count and name in self.header.places:
            first = self._faults[count][1]
            text = f"{first.text} The whole column is left out."
            self.warnings.append(note(Code.NOT_READ, text, first.place))
            self._faults = self._faults[:count]
            self.faulty = faulty
            self.forget(name)

    def require(self, name: str, rows: Bools) -> None:
        mend = "Fill it in" if name in self else f"Add a column headed {name}"
        self.fault(rows & ~self.given(name), name, f"this row needs its {name}. {mend}.", Code.MISSING)

    def warn(
        self, rows: Bools, name: str, code: Code, text: Text, severity: Severity = Severity.NOTE
    ) -> None:
        """One warning about these rows, with their count and their first cells."""
        if rows.any():
            places = np.flatnonzero(rows).tolist()
            self.warnings.append(about_rows(code, severity, places, lambda row: self.where(row, name), text))

    def doubt_percents(self, name: str, bare: Floats) -> None:
        """Warn of the bare numbers of a column in percent that look like decimals."""
        self.warn(looks_decimal(name, bare), name, Code.DOUBTFUL, lambda row: read_as_percent(bare[row]))

    @property
    def faults(self) -> InputError:
        """All that were noted, from the top down. It holds no problem if there was none."""
        return InputError(*(message for _, message in sorted(self._faults, key=lambda noted: noted[0])))


def too_large(name: str, cell: Cell) -> str:
    return (
        f"{name} holds {shown(cell)}, which is too large. Write 3% or 0.03, or put the unit, (%) or (bp), in "
        "the header, or for trades set rate_unit."
    )


def _format_hint(cell: Cell) -> str:
    """Excel hands over a number as a date or a time of day if its cell has such a format."""
    is_time = re.fullmatch(r"(-?\d+ days?, )?\d\d?:\d\d:\d\d(\.\d+)?", shown(cell))
    if not (is_time or isinstance(cell, datetime.date)):
        return ""
    return " The cell may hold a number in a date or time format: if so, set its format to General."


def _has_letters(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell))


def _says_total(cell: Cell) -> bool:
    return type(cell) is str and "tota" in cell.lower() and bool(_TOTAL.match(tidy(cell)))


def _with_unit(cell: Cell, unit: str) -> Cell:
    """6 under a header in months is 6M. A serial number stays a date."""
    count = parse_number(cell) if isinstance(cell, float | str) else None
    if count is None or (count >= FIRST_SERIAL and unit != "D"):
        return cell
    return f"{count:.15g}{unit}"


def _is_footnote(line: list[Cell]) -> bool:
    """A sentence that stands alone on its row."""
    texts = [cell for cell in line if cell is not None]
    return (
        len(texts) == 1
        and isinstance(texts[0], str)
        and (len(texts[0].split()) > 3 or texts[0][0] in "*(" or ":" in texts[0])
    )
