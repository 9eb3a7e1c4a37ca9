"""A sheet ready to paint: where each value, style and chart goes. Rows and columns count from 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from xlratesuite.jobs.report import Amber, Green, Red
from xlratesuite.messages import Severity
from xlratesuite.tables.cells import column_letters
from xlratesuite.tables.cells.results import TEXT, Value

FONT = "Calibri"
NAVY = "#1F3864"
PALE = "#DDE6F3"
GREY = "#595959"
AMBER = "#9C5700"
RULE = "#D9D9D9"
HEAT_LOW = "#6FA0D8"
HEAT_HIGH = "#EE8072"
SERIES_COLOURS = ("#1F4E9A", "#E07B1A", "#3A9A5B", "#C0392B", "#7B5AA6", "#7F7F7F", "#17A2B8", "#B8A000")
LIMIT_COLOURS = ("#C0392B", "#E07B1A", "#404040", "#7B5AA6")
FAN_COLOURS = ("#1F3864", "#2F66B3", "#6F9BD6", "#A9C4E8")  # from the middle outwards
ROW_POINTS = 15.0
CHART_PIXELS = (560, 320)


@dataclass(frozen=True)
class Area:
    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    @property
    def bottom(self) -> int:
        """The last row."""
        return self.top + self.height - 1

    @property
    def right(self) -> int:
        """The last column."""
        return self.left + self.width - 1

    @property
    def reference(self) -> str:
        """Such as 'My sheet'!$B$2:$C$9."""
        first = f"${column_letters(self.left)}${self.top + 1}"
        last = f"${column_letters(self.right)}${self.bottom + 1}"
        sheet = self.sheet.replace("'", "''")
        return f"'{sheet}'!{first}" + ("" if first == last else f":{last}")


@dataclass(frozen=True)
class Style:
    number_format: str = TEXT
    align: Literal["left", "right"] = "left"
    bold: bool = False
    size: int = 11
    colour: str = "#000000"
    fill: str | None = None
    wrap: bool = False
    indent: int = 0


TITLE = Style(bold=True, size=16, colour=NAVY)
HEADING = Style(bold=True, size=12, colour=NAVY)
NOTE = Style(colour=GREY, wrap=True)
WARNING = Style(colour=AMBER, wrap=True)
PAPER = Style(fill="#FFFFFF")
LINK = Style(colour="#0563C1", wrap=True)
ALERT = Style(bold=True, colour="#C00000")
# The text and the fill of a cell that reports a breach, a near miss, and a limit kept.
MARKS: dict[type, tuple[str, str]] = {
    Red: ("#9C0006", "#FFC7CE"),
    Amber: ("#7F4A00", "#FFE699"),
    Green: ("#006100", "#C6EFCE"),
}
SEVERITY_MARKS = {Severity.RED: MARKS[Red], Severity.AMBER: MARKS[Amber]}
HEADER = Style(bold=True, colour="#FFFFFF", fill=NAVY, wrap=True)


@dataclass(frozen=True)
class ValueBlock:
    """Values written in one go. A table's block starts with its header, and has a defined name."""

    area: Area
    rows: Sequence[Sequence[Value]]
    name: str | None = None


@dataclass(frozen=True)
class Span:
    """Cells of one style; a later span overrides an earlier. `merged` joins a single row into one cell."""

    area: Area
    style: Style
    merged: bool = False


@dataclass(frozen=True)
class ChartSeries:
    name: str
    x: Area
    y: Area
    colour: str | None  # None leaves a bar unseen, to lift the one stacked on it
    points_only: bool
    dashed: bool = False  # a line, also in a chart of bars


@dataclass(frozen=True)
class PlacedChart:
    """A chart of the size CHART_PIXELS, placed `offset` pixels right of the cell (`top`, `left`)."""

    title: str
    # A scatter chart has a numeric x axis. A bar chart has horizontal bars.
    kind: Literal["scatter", "line", "column", "stacked", "bar"]
    series: Sequence[ChartSeries]
    x_title: str
    y_title: str
    x_format: str
    y_format: str
    x_range: tuple[float, float] | None
    top: int
    left: int
    offset: int
    y_min: float | None = None


@dataclass(frozen=True)
class Page:
    """`widths` are in characters from column A on; `heights` are in points, for rows that wrap or hide."""

    name: str
    blocks: Sequence[ValueBlock]
    spans: Sequence[Span]
    heat: Sequence[Area]
    charts: Sequence[PlacedChart]
    widths: Sequence[float]
    heights: Mapping[int, float]
    links: Sequence[tuple[Area, str]] = ()  # a cell, and the sheet that it leads to
    alert: Area | None = None  # an empty cell near the top, for saying that the inputs have changed
    one_page: bool = False
    hidden: bool = False

    def heat_range(self, area: Area) -> tuple[float, float]:
        """The ends of a heat map's colour scale, which is the same on both sides of zero."""
        block = next(block for block in self.blocks if block.area.top == area.top - 1)
        sizes = [abs(value) for row in block.rows[1:] for value in row[1:] if isinstance(value, float | int)]
        largest = max(sizes, default=0.0) or 1.0
        return -largest, largest
