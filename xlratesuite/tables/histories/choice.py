"""Which of a history's series are read: those that the user names, else all but the foreign ones."""

from dataclasses import replace

from xlratesuite.errors import listing
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, note
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import parted_by_bars, text
from xlratesuite.tables.cells.units import without_unit
from xlratesuite.tables.cells.values import normalise, parse_tenor, ticker_years
from xlratesuite.tables.foreign_columns import NumberColumn, foreign_columns
from xlratesuite.tables.histories.series import HistoryLayout, HistorySeries
from xlratesuite.tables.histories.units import HISTORY_UNIT

SERIES: Option[str | None] = Option(
    "series",
    parted_by_bars(text),
    None,
    "The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.",
)


def _tenor(series: HistorySeries) -> float | None:
    return series.tenor or ticker_years(without_unit(series.name))


def _matches(all_series: list[HistorySeries], asked: str) -> list[HistorySeries]:
    """By its name, else by any other label, else by its tenor."""
    word = normalise(asked)
    tenor = parse_tenor(asked) or -1.0

    def among(labels: list[str]) -> bool:
        return any(word in (normalise(label), normalise(without_unit(label))) for label in labels)

    return (
        [series for series in all_series if among([series.name])]
        or [series for series in all_series if among([*series.labels, *series.keys])]
        or [
            series
            for series in all_series
            if abs((_tenor(series) or 0.0) - tenor) < max(SAME_TIME, 0.005 * tenor)
        ]
    )


def _named(layout: HistoryLayout, options: Options, asked: str) -> list[HistorySeries]:
    kept: list[HistorySeries] = []
    for name in filter(None, map(str.strip, asked.split("|"))):
        matches = _matches(layout.series, name)
        if len(matches) != 1:
            raise layout.cells.table_error(
                f"has {len(matches) or 'no'} series called {name}. Set {options.key(SERIES)} to one of:"
                f" {listing([series.name for series in matches or layout.series], 60)}."
            )
        if matches[0] in kept:
            raise options.error(SERIES, f"names {matches[0].name} twice. Keep one.")
        kept += matches
    return kept or layout.series


def _described(series: HistorySeries) -> str:
    """A code alone does not tell the reader what was left out."""
    others = [label for label in dict.fromkeys(series.keys) if label not in series.name]
    return f"{series.name} ({others[0][:80]})" if others else series.name


def _without_foreign(layout: HistoryLayout) -> HistoryLayout:
    all_series = layout.series
    rows = layout.cells.rows
    if len(all_series) < 2:
        return layout
    columns = [
        NumberColumn.of(series.labels, [rows[r][series.column] for r in series.rows], bool(_tenor(series)))
        for series in all_series
    ]
    foreign = foreign_columns(columns)
    names = [_described(all_series[i]) for i in foreign if columns[i].changes]
    warning = note(Code.NOT_READ, f"left out as not being rates: {listing(names, 20)}.", layout.cells.where())
    return replace(
        layout,
        series=[series for i, series in enumerate(all_series) if i not in foreign],
        warnings=(*layout.warnings, warning) if names else layout.warnings,
    )


def chosen_series(layout: HistoryLayout, options: Options) -> HistoryLayout:
    """Raises the faults of the series that are kept, and of no other."""
    if options.declares(SERIES) and (asked := options[SERIES]):
        layout = replace(layout, series=_named(layout, options, asked), warnings=())
    elif options[HISTORY_UNIT] != "price":
        layout = _without_foreign(layout)
    for series in layout.series:
        if series.fault:
            raise series.fault
    return layout
