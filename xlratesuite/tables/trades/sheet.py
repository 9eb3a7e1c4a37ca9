"""A term sheet being read: its table, the book so far, and the cells that have found a use."""

import datetime
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import COLUMNS, Trades
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.dates import When, date_of, time_of
from xlratesuite.messages import Code, note
from xlratesuite.tables.cells.header_row import rate_scale, time_unit
from xlratesuite.tables.cells.headers import may_be_months, says
from xlratesuite.tables.cells.options import Parser
from xlratesuite.tables.cells.parsers import refusal, shown
from xlratesuite.tables.cells.rows import when
from xlratesuite.tables.cells.table import NAMES
from xlratesuite.tables.cells.values import FIRST_SERIAL, date_readings, parse_date, tidy
from xlratesuite.tables.trades.extract_table import ExtractTable
from xlratesuite.tables.trades.terms import Group, Money, Rate, Time

# The amounts outstanding from each time on, by id in lower case.
Schedules = Mapping[str, Sequence[tuple[When, float]]]
_SCALES = {"decimal": 1.0, "percent": 0.01, "bp": 1e-4}
_UNITS = {scale: unit for unit, scale in _SCALES.items()}


@dataclass(frozen=True)
class Layout:
    """What a job makes of a trade table.

    `groups` are its own terms, whose faults it refuses; a column of another group that does not read as ours
    is left out, with a note. `needed` are the columns that each row must fill. `side` is that of a loan or a
    bond with no direction: 1 for its amount's own sign, or -1 for a debt whatever the sign. `tags` are the
    normalised headers of the user's own columns that the job groups by.
    """

    groups: Collection[Group]
    needed: Collection[str] = ()
    side: float = 1.0
    tags: tuple[str, ...] = ()
    keeps_values: bool = False  # whether a column headed `value` is SA-CCR's, or one of the user's own


class Times(NamedTuple):
    """Years from today; NaN for a blank. `on_dates` is what they come to on a row that has a date."""

    years: Floats
    on_dates: Floats
    dated: Bools


@dataclass
class TermSheet:
    """Each getter reads a column on some rows, notes its faults there, and marks those cells as used."""

    table: ExtractTable
    layout: Layout
    trades: Trades
    fixed_frequency: int = 1
    float_frequency: int = 2
    schedules: Schedules = field(default_factory=dict)
    used: dict[str, Bools] = field(default_factory=dict)
    dated: dict[str, Bools] = field(default_factory=dict)  # the cells that hold dates, not tenors
    offsets: bool = False  # see `TableSource`
    overdue: Bools | None = None  # the rows that are at or past their maturity, and fall due overnight

    @property
    def today(self) -> datetime.date | None:
        return self.trades.valuation_date

    def set(self, **columns: Any) -> None:
        self.trades = self.trades.with_columns(**{name: _held(one) for name, one in columns.items()})

    def put(self, name: str, rows: Bools, values: Any) -> None:
        """Give these rows of a column of `Trades` their values: an array, `Labels` or one for all."""
        if rows.any():
            column = getattr(self.trades, name)
            new = column.where(rows, values) if isinstance(column, Labels) else np.where(rows, values, column)
            self.set(**{name: new})

    def use(self, name: str, rows: Bools) -> Bools:
        """The given cells among these rows."""
        if name not in self.table:
            return self.table.given(name)
        self.used[name] = self.used.get(name, np.False_) | rows
        return rows & self.table.given(name)

    def stated(self, name: str) -> Bools:
        """The rows that hold more than a blank or a 0, which many systems write for one."""
        table = self.table
        if name not in table:
            return table.given(name)
        zero = table.spelt(name).numbers(None, decimal_doubts=True) == 0
        return table.given(name) & ~zero[table.column(name).codes]

    def words(self, name: str, rows: Bools, parse: Parser[Any] | None = None) -> Labels[Any]:
        """None for a blank, and outside the rows."""
        if not self.use(name, rows).any():
            return Labels.same(None, len(self.table))
        read: Any = parse or self.table.terms[name].read
        column = self.table.parsed(name, read, rows)
        if name in NAMES:
            # Names match whatever their case, accents and spacing, and keep their first spelling.
            first: dict[str, str] = {}
            column = column.converted(lambda one: one and first.setdefault(tidy(one), one))
        return Labels(np.where(rows, column.codes, len(column.values)), [*column.values, None])

    def money(self, name: str, rows: Bools) -> Floats:
        """NaN for a blank, and outside the rows."""
        self.use(name, rows)
        values, kind = np.where(rows, self.table.numbers(name, rows), math.nan), self.table.terms[name].read
        if isinstance(kind, Money) and not kind.signed:
            cells = self.table.column(name)
            self.table.fault(
                values < 0, name, lambda r: f"{name} {refusal(cells[r], 'a number of at least 0')}"
            )
        return values * self.table.extract.multiply_by if isinstance(kind, Money) else values

    def rates(self, name: str, rows: Bools) -> Floats:
        """Decimals; NaN for a blank, and outside the rows."""
        if not self.use(name, rows).any():
            return np.full(len(self.table), math.nan)
        kind = self.table.terms[name].read
        assert isinstance(kind, Rate)
        self.table.scales[name] = self._scale(name, kind, rows)
        return np.where(rows, self.table.rates(name, kind.largest, rows), math.nan)

    def _bare(self, name: str) -> Floats:
        """The numbers of a column that carry no unit; NaN elsewhere."""
        spelt = self.table.spelt(name)
        numbers = np.where(spelt.own_unit, math.nan, spelt.numbers(None, decimal_doubts=True))
        return numbers[self.table.column(name).codes]

    def _look_decimal(self, name: str) -> bool:
        """0.0465 and 0.05274 do. Rates so small in percent are never written with so many digits."""
        spelt = self.table.spelt(name)
        numbers = np.abs(spelt.numbers(None, decimal_doubts=True)[~spelt.own_unit])
        numbers = numbers[np.isfinite(numbers)]
        return bool((numbers < Rate().largest).all() and (np.abs(numbers - numbers.round(3)) > 1e-9).any())

    def _ask_about_decimals(self, name: str) -> None:
        sizes = np.nan_to_num(np.abs(self._bare(name)))
        self.table.fault(
            np.arange(sizes.size) == sizes.argmax(),
            name,
            f"the header says percent, but the largest rate is {sizes.max():g}, as if the cells held"
            " decimals. Set rate_unit=decimal, or rate_unit=percent if rates are that low.",
        )

    def _scale(self, name: str, kind: Rate, rows: Bools) -> float | None:
        """`rate_unit` beats a header, unless it was plainly meant for other columns."""
        table = self.table
        headed, asked = rate_scale(table.label(name)), _SCALES.get(table.extract.rate_unit or "")
        if name == "rate" and headed == 0.01 and asked != headed and self._look_decimal(name):
            if asked is None:
                self._ask_about_decimals(name)
            return asked or 1.0
        if asked is None or asked == headed or name == "volatility":
            return headed
        return self._disputed_scale(name, kind, rows, headed, asked)

    def _disputed_scale(
        self, name: str, kind: Rate, rows: Bools, headed: float | None, asked: float
    ) -> float | None:
        """For a column whose header does not give the unit that `rate_unit` asks for."""
        table = self.table
        bare = self._bare(name)
        size = np.nanmax(np.abs(bare[rows]), initial=0.0)
        if kind.is_share:
            if not headed and asked == 0.01 and 0 < size <= 1:
                text = f"{name} never passes 1, so it holds shares: 0.4 is 40%. Else head it {name} (%)."
                table.warn(rows & (bare > 0), name, Code.GUESSED, text)
            return headed or (asked if asked == 0.01 and size > 1 else None)
        if headed is None or not size:
            return asked
        others = any(
            isinstance(term.read, Rate) and not term.read.is_share and not rate_scale(table.label(other))
            for other, term in table.terms.items()
            if table.own(other).any()
        )
        scale = headed if others or size * asked > kind.largest else asked
        table.warnings.append(
            note(
                Code.GUESSED,
                f"the header says {_UNITS[headed]} and rate_unit says {_UNITS[asked]}. The column is read in"
                f" {_UNITS[scale]}.",
                table.cells.where(table.header.row, table.header.places[name]),
            )
        )
        return scale

    def times(self, name: str, rows: Bools) -> Times:
        table, today = self.table, self.today
        if not self.use(name, rows).any():
            return Times(blank := np.full(len(table), math.nan), blank, np.zeros(len(table), dtype=bool))
        whens, kind = table.parsed(name, when, rows), table.terms[name].read
        self.doubt_months(name, rows)
        self._doubt_pasted_dates(name, rows)
        if isinstance(kind, Time) and kind.end:
            whens = Labels(
                whens.codes, list(map(this_century, whens.values, table.column(name).values)), merge=False
            )
        dated = rows & whens.matches(lambda one: isinstance(one, datetime.date))
        self.dated[name] = self.dated.get(name, np.False_) | dated
        if today is None:
            mend = "Set valuation_date, or give a tenor."
            table.fault(dated, name, f"{name} is a date, and there is no valuation date. {mend}")
            whens = whens.converted(lambda one: None if isinstance(one, datetime.date) else one)
        years = whens.converted(lambda one: math.nan if one is None else time_of(one, today))
        on_dates = years
        if today:
            on_dates = whens.converted(
                lambda one: math.nan if one is None else time_of(date_of(one, today), today)
            )
        own, other = (np.where(rows, one.array(float), math.nan) for one in (years, on_dates))
        table.fault(own > MAX_YEARS, name, f"{name} is more than {MAX_YEARS:.0f} years away. Correct it.")
        table.fault(own < -MAX_YEARS, name, f"the {name} is more than {MAX_YEARS:.0f} years ago. Correct it.")
        return Times(own, other, dated)

    def doubt_months(self, name: str, rows: Bools) -> None:
        """Bare numbers count years, but not where they run like months, or stand under a loan's term."""
        table, label = self.table, self.table.label(name)
        if time_unit(label):
            return
        counts = np.where(
            rows & table.own(name), table.spelt(name).numbers(None)[table.column(name).codes], 0.0
        )
        bare = (counts > 0) & (counts < FIRST_SERIAL)
        if bare.any() and (
            says(label, "term|duree|remaining|residual") or may_be_months(np.unique(counts[bare]).tolist())
        ):
            row = int(np.argmax(np.where(bare, counts, 0.0)))
            mend = "Add (months) or (years) to the header, or to its name in the option columns."
            table.fault(
                np.arange(len(table)) == row, name, f"{counts[row]:g} may count months or years. {mend}"
            )

    def _doubt_pasted_dates(self, name: str, rows: Bools) -> None:
        """On a paste, Excel makes dates of those that fit its order of day and month, and of no other."""
        cells = self.table.column(name)
        if (
            self.table.cells.separator is not None
            or len({type(cell) for cell in cells.values} - {type(None)}) < 2
        ):
            return
        left = [date_readings(cell).keys() - {"ymd"} for cell in cells.values if isinstance(cell, str)]
        made = cells.converted(lambda cell: None if isinstance(cell, str) else parse_date(cell))
        if (
            any(left)
            and all(len(orders) < 2 for orders in left)
            and all(day.day <= 12 for day in made.values if day)
        ):
            self.table.fault(
                rows & made.matches(lambda day: day and day.day != day.month),
                name,
                "Excel made a date of this cell and left others as text, so it may have swapped the day "
                "and the month. Name the extract's file instead of pasting it, or paste the column as text.",
            )

    def plain(self, name: str, column: str, rows: Bools) -> None:
        """Read a term into its column of `Trades`, on those of the rows that give it."""
        kind = self.table.terms[name].read
        if isinstance(kind, Rate | Money | Time):
            getter = self.rates if isinstance(kind, Rate) else self.money
            values = self.times(name, rows).years if isinstance(kind, Time) else getter(name, rows)
            self.put(column, ~np.isnan(values), values)
        else:
            words, target = self.words(name, rows), COLUMNS[column]
            if target.dtype is not None:
                self.put(column, words != None, words.map(lambda one: one or 0, target.dtype))  # noqa: E711
            else:
                self.put(column, words != None, words)  # noqa: E711


def _held(column: Any) -> Any:
    """Labels less the values that no row holds, such as the None of a blank that has since been filled."""
    if not isinstance(column, Labels):
        return column
    return column.pruned()


def this_century(found: When | None, cell: Any) -> When | None:
    """A maturity's two-digit year runs from 2000 to 2099."""
    if isinstance(found, datetime.date) and isinstance(cell, str) and found.year < 2000:
        return found if re.search(r"\d{4}", shown(cell)) else found.replace(year=found.year + 100)
    return found
