"""All that we tell a user, be it an error or a warning, is a `Message`.

For example, the message "positions, cell Positions!E5: this row needs its maturity. Fill it in." has the code
MISSING, the severity ERROR and the cell "Positions!E5". Code decides on those fields, never on the words.
"""

import enum
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

# What is wrong: the same words for every row, or a function that gives the words for a row.
Text = str | Callable[[int], str]

SHOWN_CELLS = 5  # of the cells that share a fault; the others are only counted
_MOST_WORDINGS = 10  # past this, one example stands for all the rows that have a fault


class Severity(enum.IntEnum):
    """The gravest comes first."""

    ERROR = 0  # nothing is computed
    RED = 1  # a limit is breached, or a figure should not be used
    AMBER = 2  # a figure may be far off
    NOTE = 3  # the user should know, and the figures stand


class Code(enum.StrEnum):
    """The reason for a message. Many messages share one code."""

    # What the user wrote
    INVALID = enum.auto()  # a value, or a set of values, that makes no sense
    MISSING = enum.auto()  # a value or a column that is needed
    NEEDS_MAPPING = enum.auto()  # a fault of an extract, followed by the mapping that we propose for it
    NOT_READ = enum.auto()  # a row, a column or a cell was left out
    GUESSED = enum.auto()  # it can be read in two ways, and the likelier one was taken
    DOUBTFUL = enum.auto()  # it was read as written, and looks like a slip
    REPEATED_DATES = enum.auto()
    SAMPLE_DATA = enum.auto()
    OUT_OF_DATE = enum.auto()
    FILE_NOT_OPENED = enum.auto()  # it is on a server that the user has not allowed
    FILE_REPLACED = enum.auto()

    # Between the trades and the market
    NO_CURRENCY = enum.auto()
    CURRENCY_GUESSED = enum.auto()
    NO_MARKET_DATA = enum.auto()
    CURVE_TOO_SHORT = enum.auto()
    NO_FIXING = enum.auto()
    NOT_SUPPORTED = enum.auto()  # this job cannot value the product or the term
    NOT_USED = enum.auto()  # a term or a setting has no effect on these figures
    TERM_DROPPED = enum.auto()  # a term that makes no sense on its row, and that this job can do without
    NO_TIME_VALUE = enum.auto()
    ASSUMED = enum.auto()  # a default or a rule changed a figure

    # The models and the figures
    POOR_FIT = enum.auto()
    WEAK_HISTORY = enum.auto()  # too short, or with stale or suspect quotes
    RISK_UNDERSTATED = enum.auto()
    APPROXIMATE = enum.auto()  # too few paths or dates, or a shortcut
    LIMIT_BREACHED = enum.auto()
    NOT_COMPUTED = enum.auto()
    CARRIED_OVER = enum.auto()  # read back from an earlier result, which keeps the words alone


class Place(str):
    """Where the user should look, in words, such as "positions, cell Positions!E5".

    `table` is the input, and `cell` is the address, here "Positions!E5". A whole table has no cell.
    """

    table: str
    cell: str

    def __new__(cls, words: str = "", table: str = "", cell: str = "") -> Self:
        place = super().__new__(cls, words)
        place.table = table
        place.cell = cell
        return place

    @classmethod
    def of(cls, where: str) -> "Place":
        """Plain words, such as the name of a file or an argument, make a place with no cell."""
        return where if isinstance(where, Place) else cls(where, where)

    def extended(self, detail: str) -> "Place":
        """The same cell, with the name of what it holds."""
        return Place(f"{self}, {detail}", self.table, self.cell)


class Message(str):
    """A message is also the string that is printed, so a cell can hold it and a program can search it.

    `text` gives the cause and then the mend, without the place. Where several cells share the fault,
    `cell_count` says how many, and `first_cells` names the first of them. A `postscript` is printed last
    of all, so that a setting which ends it can be copied.
    """

    code: Code
    severity: Severity
    text: str
    place: Place
    cell_count: int
    first_cells: tuple[str, ...]
    postscript: str

    def __new__(
        cls,
        code: Code,
        severity: Severity,
        text: str,
        place: str = "",
        cell_count: int = 1,
        first_cells: Sequence[str] = (),
        postscript: str = "",
    ) -> Self:
        printed = f"{place}: {text}" if place else text
        if cell_count > 1:
            printed += f" There are {cell_count:,} cells like this: {_cell_list(first_cells, cell_count)}."
        if postscript:
            printed += f" {postscript}"
        message = super().__new__(cls, printed)
        message.code = code
        message.severity = severity
        message.text = str(text)
        message.place = Place.of(place)
        message.cell_count = cell_count
        message.first_cells = tuple(first_cells)
        message.postscript = postscript
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (
            self.code,
            self.severity,
            self.text,
            self.place,
            self.cell_count,
            self.first_cells,
            self.postscript,
        )

    @property
    def cell(self) -> str:
        """The address of the first cell that it is about; blank if it is about no cell."""
        return self.place.cell

    def with_severity(self, severity: Severity) -> "Message":
        return self._with(severity=severity)

    def within(self, where: str) -> "Message":
        """With a place put before it, for a message from code that knows no table."""
        outer = Place.of(where)
        if self.place:
            inner = self.place if self.cell else outer
            outer = Place(f"{outer}: {self.place}", inner.table, inner.cell)
        return self._with(place=outer)

    def followed_by(self, more: str) -> "Message":
        return self._with(text=f"{self.text} {more}")

    def with_postscript(self, postscript: str, code: Code) -> "Message":
        return self._with(postscript=postscript, code=code)

    def _with(self, **changes: Any) -> "Message":
        return Message(**(vars(self) | changes))


def fault(code: Code, text: str, place: str = "") -> Message:
    return Message(code, Severity.ERROR, text, place)


def red(code: Code, text: str, place: str = "") -> Message:
    return Message(code, Severity.RED, text, place)


def amber(code: Code, text: str, place: str = "") -> Message:
    return Message(code, Severity.AMBER, text, place)


def note(code: Code, text: str, place: str = "") -> Message:
    return Message(code, Severity.NOTE, text, place)


def _cell_list(cells: Sequence[str], count: int) -> str:
    """The first cell names its sheet, and the others name theirs only if it is another."""
    sheet = cells[0].rpartition("!")[0]
    listed = ", ".join([cells[0], *(cell.removeprefix(f"{sheet}!") for cell in cells[1:])])
    if count > len(cells):
        return f"{listed} and {count - len(cells):,} more"
    return listed


def about_rows(
    code: Code, severity: Severity, rows: Sequence[int], place_of: Callable[[int], Place], text: Text
) -> Message:
    """One message for all these rows: the words of the first row, their count and their first cells."""
    places = [place_of(int(row)) for row in rows[:SHOWN_CELLS]]
    words = text if isinstance(text, str) else text(int(rows[0]))
    return Message(code, severity, words, places[0], len(rows), [place.cell or place for place in places])


def faults_of_rows(
    code: Code, rows: Sequence[int], place_of: Callable[[int], Place], text: Text
) -> dict[int, Message]:
    """The errors of rows that have one kind of fault, each under its first row.

    Three unknown currencies give three messages, since each needs its own mend. A thousand dates that are
    all miswritten give one.
    """
    groups = _by_wording(rows, text)
    return {int(group[0]): about_rows(code, Severity.ERROR, group, place_of, text) for group in groups}


def _by_wording(rows: Sequence[int], text: Text) -> list[Sequence[int]]:
    if not len(rows):
        return []
    if isinstance(text, str):
        return [rows]
    groups: dict[str, list[int]] = {}
    for row in rows:
        groups.setdefault(text(int(row)), []).append(row)
        if len(groups) > _MOST_WORDINGS:
            return [rows]
    return list(groups.values())


def in_order(messages: Iterable[Message]) -> tuple[Message, ...]:
    """The messages as they are shown: each once, and the gravest first.

    Those that say the same of several cells of one table become one message.
    """
    groups: dict[object, list[Message]] = {}
    for message in sorted(messages, key=lambda message: message.severity):
        if message.cell and message.cell_count == 1:
            key: object = (message.code, message.text, message.place.table)
        else:
            key = str(message)
        groups.setdefault(key, []).append(message)
    return tuple(_joined(group) for group in groups.values())


def _joined(alike: Sequence[Message]) -> Message:
    first = alike[0]
    cells = list(dict.fromkeys(message.cell for message in alike))
    if len(cells) == 1:
        return first
    return Message(
        first.code, first.severity, first.text, first.place, len(cells), cells[:SHOWN_CELLS], first.postscript
    )
