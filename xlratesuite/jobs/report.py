"""What a study returns: sheets of figures, charts and tables, with no position or colour in them."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.messages import Message
from xlratesuite.risk.appetite import Light, traffic_light
from xlratesuite.tables.cells.results import TEXT, plain, plain_rows

AMBER_SHARE = 0.8  # of a limit, where no amber level is given


class Red(str):
    """A verdict that reports a breach, such as "outlier". The cell that holds it is red."""


class Amber(str):
    """A verdict that reports a near miss."""


class Green(str):
    """A verdict that reports a limit kept."""


def in_colour(light: Light, word: str) -> str:
    """The word as a verdict, whose cell takes the colour of the light."""
    return {"red": Red, "amber": Amber, "green": Green}[light](word)


def ranked(sizes: ArrayLike) -> list[int]:
    """Largest first. Sizes that differ only by rounding keep their order."""
    return np.argsort(-np.asarray(sizes, dtype=np.float32), kind="stable").tolist()


@dataclass(frozen=True)
class Figure:
    """One labelled value. The label is the same in every run; what varies goes in the note.

    Only the Summary shows `limit` and `status`.
    """

    label: str
    value: Any
    format: str = TEXT
    note: str = ""
    limit: float | None = None
    status: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", plain(self.value))

    def against(self, limit: float | None, breach: str = "breach") -> "Figure":
        """With its limit, which it may reach but not pass, and a word for where it stands."""
        if limit is None or not isinstance(self.value, float | int):
            return self
        light = traffic_light(self.value, amber=AMBER_SHARE * limit, red=limit)
        word = {"red": breach, "amber": "near", "green": "within"}[light]
        return replace(self, limit=float(limit), status=in_colour(light, word))


@dataclass(frozen=True)
class Column:
    label: str
    format: str = TEXT
    formerly: str = ""  # its label in an earlier release, whose records must still verify


@dataclass(frozen=True, eq=False)
class Table:
    """Rows under a header.

    The title gives the table its name in the workbook, which users' formulas and `verify` rely on: keep it
    the same in every run and unique on its sheet, and put what varies in the note. `row_formats`, where
    given, serves the columns that have no format. `heat` colours all columns but the first, white at zero.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    row_formats: Sequence[str] = ()
    heat: bool = False
    by_rank: bool = False  # it holds single floored paths, which `verify` allows to swap ranks

    def __post_init__(self) -> None:
        rows = plain_rows(self.rows)
        if rows and len(rows[0]) != len(self.columns):
            raise ValueError(
                f"table {self.title!r} has {len(self.columns)} columns and rows of {len(rows[0])}"
            )
        object.__setattr__(self, "rows", rows)

    @classmethod
    def of_columns(
        cls, title: str, columns: Iterable[tuple[str, str, Iterable[Any]]], note: str = ""
    ) -> "Table":
        """From a (label, format, values) for each column."""
        labels, formats, values = zip(*columns, strict=True)
        return cls(title, list(map(Column, labels, formats)), list(zip(*values, strict=True)), note)

    @classmethod
    def of_figures(cls, title: str, figures: Sequence[Figure], note: str = "") -> "Table":
        rows = [(figure.label, figure.value, figure.note or None) for figure in figures]
        columns = (Column("Figure"), Column("Value"), Column("Note"))
        return cls(title, columns, rows, note, [figure.format for figure in figures])

    def formats(self, column: int) -> Sequence[str]:
        """The number format of each cell of a column."""
        column_format = self.columns[column].format
        if self.row_formats and column_format == TEXT:
            return self.row_formats
        return [column_format] * len(self.rows)

    def index(self, label: str) -> int:
        return [column.label for column in self.columns].index(label)


@dataclass(frozen=True)
class Chart:
    """A native chart of a table's columns, named by their labels.

    `line` joins the points (`x` may be numbers, dates or text), and leaves the series in `points` unjoined.
    `fan` is a line chart of quantiles, lowest first, in shades of one colour. `histogram` takes the middles
    of equal bins and one series. `waterfall` takes labels and one series of steps, of which the rows named
    in `totals` stand on zero. The others are bars. A table that is on no sheet is written below the chart's.
    """

    title: str
    kind: Literal["line", "fan", "column", "stacked", "histogram", "waterfall"]
    table: Table
    x: str
    series: Sequence[str]
    y_title: str = ""
    points: Sequence[str] = ()
    paired: bool = False  # series go in twos, each of one colour
    limits: Sequence[str] = ()  # of the series, those drawn dashed: in steps, each value holding up to its x
    levels: Sequence[tuple[str, float]] = ()  # labelled level lines, such as 15% of Tier 1
    marks: Sequence[tuple[str, float]] = ()  # labelled upright lines on a numeric x, such as the VaR
    totals: Sequence[str] = ()


@dataclass(frozen=True)
class Sheet:
    """Shown in this order: title, warnings (first sheet only), figures, charts, tables.

    The name is at most 31 characters, and differs from the template's and the other studies' sheets.
    """

    name: str
    title: str
    figures: Sequence[Figure] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    note: str = ""


@dataclass(frozen=True)
class Highlights:
    """A study's part of the Summary, which all of a workbook's studies share on one page.

    The Summary draws two charts: the studies' first ones, then their second ones. The date and the currency
    head every result sheet; left out, they are the settings `valuation_date` and `currency`.
    """

    figures: Sequence[Figure] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    date: datetime.date | None = None
    currency: str = ""


@dataclass(frozen=True)
class Report:
    """The first sheet's figures are the headline. `saves` write files, once the run has succeeded."""

    sheets: Sequence[Sheet]
    warnings: Sequence[Message] = ()
    saves: Sequence[Callable[[], object]] = ()
    highlights: Highlights = Highlights()

    @property
    def headline(self) -> Sequence[Figure]:
        return self.sheets[0].figures
