"""A book of trades as columns, a row a trade: the form that every job takes."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.errors import InputError, error_at
from xlratesuite.instruments.columns import TradeColumn, assembled, columns_of
from xlratesuite.instruments.labels import Labels, Rows, taken
from xlratesuite.instruments.products import Barrier, Repayment
from xlratesuite.instruments.trade import Embedded, Trade, Treatment
from xlratesuite.market.calendars import Calendar
from xlratesuite.market.dates import DAYS_A_YEAR, BusinessDay, DayCount, Days, as_days
from xlratesuite.market.index import Index
from xlratesuite.messages import Code, Message, Place, Severity, Text, about_rows, faults_of_rows

Objects = NDArray[np.object_]


class Source(Protocol):
    """The table that trades were read from."""

    def where(self, row: int, term: str) -> Place:
        """The cell that gave this term. `row` is a `source_row`."""

    def header(self, term: str) -> str:
        """The header under which the user gives this term."""


def _number(blank: float = math.nan) -> TradeColumn[Floats]:
    return TradeColumn(blank, np.float64)


def _flag(blank: bool = False) -> TradeColumn[Bools]:
    return TradeColumn(blank, np.bool_)


@dataclass(frozen=True, eq=False)
class Trades:
    """Each column holds the field of its name of `Trade`, its groups and its products, where it is described.

    A column is read-only, and one that no row fills takes no memory. NaN stands for None. A column means
    nothing on a row whose product lacks that field: see `has`. Times are years from `valuation_date`; on a
    `dated` row they are whole days over 365.
    """

    count: int
    stored: Mapping[str, Any]
    valuation_date: datetime.date | None = None
    tags: Mapping[str, Labels[str]] = field(default_factory=dict)

    id = TradeColumn[Objects]("", object)
    currency = TradeColumn[Labels[str]]("")
    type = TradeColumn[Labels[str]]("")
    product = TradeColumn[Labels[Any]](None)  # the product's class
    source = TradeColumn[Labels[Source | None]](None)
    source_row = TradeColumn[Ints](0, np.int64)

    notional = _number()  # signed; the amount at the start
    balance = _number()  # signed; outstanding today. Once a trade has started, it overrules the notional
    start = _number(0.0)
    start_given = _flag()  # the user wrote it: a blank start is today too, but hides the original term
    maturity = _number()  # also the horizon of savings, an equity trade's expiry and the last given flow
    original_tenor = _number()  # of a loan that is at or past its maturity, and so runs from today for a day
    dated = _flag()
    business_day = TradeColumn[Labels[BusinessDay]]("unadjusted")
    calendar = TradeColumn[Labels[Calendar]]("weekends")
    end_of_month = _flag()
    amortisation = TradeColumn[Labels[Repayment]]("bullet")
    annuity_rate = _number()
    schedule = TradeColumn[Objects]((), object)
    instalment = _number()  # unsigned
    balloon = _number()  # unsigned
    first_repayment = _number()

    rate = _number(0.0)
    frequency = TradeColumn[Ints](1, np.int64)  # of the only leg, fixed or floating, or of a swap's fixed leg
    day_count = TradeColumn[Labels[DayCount]]("30/360")  # likewise
    float_frequency = TradeColumn[Ints](2, np.int64)  # of a swap's floating leg
    float_day_count = TradeColumn[Labels[DayCount]]("ACT/360")  # likewise
    index = TradeColumn[Labels[Index | None]](None)
    index_name = TradeColumn[Labels[str]]("")
    fixing_days = _number()
    fixing = _number()
    next_fixing = _number()
    current_rate = _number()
    agreed_outside_bounds = _flag()
    next_reset = _number()
    reset_frequency = _number()  # resets a year: 0.2 is one in five years
    spread = _number(0.0)
    gearing = _number(1.0)
    cap = _number()
    floor = _number()
    barrier = TradeColumn[Labels[Barrier | None]](None)
    index_ratio = _number()

    decay = _number(0.0)
    drop = _number(0.0)
    lep = _flag()
    category = TradeColumn[Labels[str]]("")
    core_share = _number()
    core_life = _number()
    beta_up = _number()
    beta_down = _number()
    lag = _number(0.0)
    deposit_floor = _number()
    flows = TradeColumn[Objects]((), object)

    bought = _flag(True)
    physical = _flag(True)
    callable_from = _number()
    exercise_frequency = TradeColumn[Ints](1, np.int64)
    they_cancel = _flag()
    underlying = TradeColumn[Labels[str]]("")
    quantity = _number()
    strike = _number()  # a price. A swaption's is its `rate`
    call = _flag(True)
    american = _flag()

    pair = TradeColumn[Labels[str]]("")
    near_strike = _number()
    second_rate = _number(0.0)
    second_frequency = TradeColumn[Ints](1, np.int64)
    second_day_count = TradeColumn[Labels[DayCount]]("30/360")
    second_index = TradeColumn[Labels[Index | None]](None)
    second_index_name = TradeColumn[Labels[str]]("")
    second_spread = _number(0.0)
    second_fixing = _number()
    second_next_fixing = _number()

    prepayment = _number(0.0)
    redemption = _number(0.0)
    prepay_slope = _number(0.0)
    prepay_threshold = _number()
    new_margin = _number()

    counterparty = TradeColumn[Labels[str]]("")
    netting_set = TradeColumn[Labels[str]]("")
    break_time = _number(math.inf)
    new = _flag()
    value = _number()
    value_currency = TradeColumn[Labels[str]]("")  # where the value's header or cell names one

    treatment = TradeColumn[Labels[Treatment | None]](None)
    hedges = TradeColumn[Labels[str | None]](None)
    embedded = TradeColumn[Labels[Embedded | None]](None)
    volatility = _number()
    carrying_amount = _number()
    credit_spread = _number()
    limit = _number()
    commitment_fee = _number(0.0)
    inflation = _number()

    @classmethod
    def from_columns(
        cls,
        count: int,
        valuation_date: datetime.date | None = None,
        tags: Mapping[str, Labels[str]] | None = None,
        **columns: Any,
    ) -> "Trades":
        """Not yet checked: see `checks`. The columns are as `with_columns` takes them."""
        return cls(count, {}, valuation_date, tags or {}).with_columns(**columns)

    @classmethod
    def join(cls, parts: Sequence["Trades"]) -> "Trades":
        """One book after another. Those that have a valuation date must have the same."""
        dates = {part.valuation_date for part in parts} - {None}
        if len(dates) > 1:
            raise ValueError("Books of different valuation dates cannot be joined.")
        columns = {
            name: (np.concatenate if COLUMNS[name].dtype else Labels.join)(
                [getattr(part, name) for part in parts]
            )
            for name in set().union(*(part.stored for part in parts))
        }
        tags = {
            header: Labels.join([part.tags.get(header, Labels.same("", len(part))) for part in parts])
            for header in dict.fromkeys(header for part in parts for header in part.tags)
        }
        return cls.from_columns(sum(map(len, parts)), next(iter(dates), None), tags, **columns)

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, row: int) -> Trade:
        def cell(name: str) -> Any:
            if name == "product":
                return assembled(self.product[row], cell)
            if name == "tags":
                return {header: tag[row] for header, tag in self.tags.items() if tag[row]}
            value = self.stored[name][row] if name in self.stored else COLUMNS[name].blank
            if name in ("start", "maturity") and self.valuation_date and self.dated[row]:
                return self.valuation_date + datetime.timedelta(round(value * DAYS_A_YEAR))
            if name == "fixing_days" and not math.isnan(value):
                return int(value)
            return value.item() if isinstance(value, np.generic) else value

        trade: Trade = assembled(Trade, cell)
        return trade

    def __iter__(self) -> Iterator[Trade]:
        return (self[row] for row in range(self.count))

    def take(self, rows: Rows) -> "Trades":
        """Some rows, by their places, a mask or a slice. Each keeps its source."""
        if isinstance(rows, slice):
            count = len(range(self.count)[rows])
        else:
            rows = np.asarray(rows)
            rows = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64, copy=False)
            count = rows.size
        stored = {
            name: column.take(rows) if isinstance(column, Labels) else taken(column, rows)
            for name, column in self.stored.items()
        }
        tags = {header: tag.take(rows) for header, tag in self.tags.items()}
        return Trades.from_columns(count, self.valuation_date, tags, **stored)

    def with_columns(self, **columns: Any) -> "Trades":
        """Each is an array, `Labels`, a list with a cell for each row, or one value for all rows."""
        changed = {name: COLUMNS[name].holding(values, self.count) for name, values in columns.items()}
        return replace(self, stored={**self.stored, **changed})

    def is_a(self, *products: Any) -> Bools:
        """The rows of these classes of product, or of these unions of them."""
        return self.product.map(lambda kind: kind is not None and issubclass(kind, products), bool)

    def has(self, term: str) -> Bools:
        """The rows whose product, or one of whose groups, has this term."""
        shared = term in columns_of(Trade)
        return self.product.map(lambda kind: shared or (kind is not None and term in columns_of(kind)), bool)

    def given(self, term: str) -> Bools:
        """The rows that have this term, and on which it is not blank."""
        if term not in self.stored:
            return np.zeros(self.count, dtype=bool)
        column, blank = self.stored[term], COLUMNS[term].blank
        if COLUMNS[term].dtype is object:
            filled = column.astype(bool)
        else:
            filled = ~np.isnan(column) if blank != blank else column != blank
        return np.asarray(filled & self.has(term))

    @property
    def on_livret(self) -> Bools:
        """The rows whose index is the Livret A's rate."""
        return self.has("index") & self.index.map(lambda index: bool(index and index.regulated), bool)

    def index_names(self, term: str) -> Objects:
        """The name of each row's `index` or `second_index`, be it known or not. Blank where it has none."""
        known = getattr(self, term).map(lambda index: index.name if index else "", object)
        return np.where(known != "", known, getattr(self, f"{term}_name").map(str, object))

    @property
    def amount(self) -> Floats:
        """The balance where there is one, else the notional."""
        return np.where(np.isnan(self.balance), self.notional, self.balance)

    def days(self, times: Floats) -> Days:
        """The dates of times that are whole days, such as the `start` of dated rows."""
        if self.valuation_date is None:
            raise ValueError("A time has no date without a valuation date.")
        return as_days(self.valuation_date) + np.rint(times * DAYS_A_YEAR).astype(np.int64)

    def where(self, row: int, term: str) -> Place:
        """The cell of one term of one row; or the id, for a trade that was read from no table."""
        if source := self.source[row]:
            return source.where(int(self.source_row[row]), term)
        name = self.id[row] or f"Trade {row + 1}"
        return Place(f"{name}, {term}", term, name)

    def header(self, row: int, term: str) -> str:
        """The header under which the user gives this term of this row."""
        source = self.source[row]
        return source.header(term) if source else term

    def error(self, row: int, term: str, message: str) -> InputError:
        return error_at(self.where(row, term), message)

    def faults(self, rows: NDArray[Any], term: str, text: Text, code: Code = Code.INVALID) -> list[Message]:
        """The errors of the rows of a mask, or of a list of places. Rows that share one are told together."""
        faults = faults_of_rows(code, _places(rows), lambda row: self.where(row, term), text)
        return list(faults.values())

    def refuse(self, rows: NDArray[Any], term: str, text: Text, code: Code = Code.INVALID) -> None:
        """Raise an InputError about these rows, if there are any."""
        if faults := self.faults(rows, term, text, code):
            raise InputError(*faults)

    def warning(
        self, rows: NDArray[Any], term: str, code: Code, text: Text, severity: Severity = Severity.NOTE
    ) -> tuple[Message, ...]:
        """One warning about these rows, with their count and their first cells; none if there is no row."""
        places = _places(rows)
        if not places:
            return ()
        return (about_rows(code, severity, places, lambda row: self.where(row, term), text),)


def _places(rows: NDArray[Any]) -> list[int]:
    return (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist()


COLUMNS: dict[str, TradeColumn[Any]] = {
    name: column for name, column in vars(Trades).items() if isinstance(column, TradeColumn)
}
