"""The few things that xlwings has no portable way to do. `api` is COM on Windows and appscript on a Mac."""

import sys
from collections.abc import Sequence
from typing import Any

_US_ENGLISH = 1033
_PROPERTY_PUT = 4
_LABELS_LOW, _LABELS_HIGH = -4134, -4127


def on_mac() -> bool:
    return sys.platform == "darwin"


def put_in_english(api: Any, name: str, value: str) -> None:
    """Set a COM property as VBA would. pywin32 has Excel read it in the user's language: 0,00 for 0.00."""
    target = api._oleobj_
    target.Invoke(target.GetIDsOfNames(0, name), _US_ENGLISH, _PROPERTY_PUT, 0, value)


def set_number_format(cells: Any, number_format: str) -> None:
    if on_mac():
        cells.number_format = number_format
    else:
        put_in_english(cells.api, "NumberFormat", number_format)


def set_indent(cells: Any, steps: int) -> None:
    if on_mac():
        cells.api.indent_level.set(steps)
    else:
        cells.api.IndentLevel = steps


def exact_values(cells: Any) -> Any:
    """Value2: no currency and no dates, only numbers."""
    return cells.api.value2.get() if on_mac() else cells.api.Value2


def activate(book_or_sheet: Any) -> None:
    """xlwings' own `activate` first looks for the foremost Excel, and raises if that is another."""
    book_or_sheet.impl.activate()


def is_protected(sheet: Any) -> bool:
    return bool(sheet.api.protect_contents.get() if on_mac() else sheet.api.ProtectContents)


def remove_filter(sheet: Any) -> None:
    if on_mac():
        sheet.api.autofilter_mode.set(False)
    elif sheet.api.AutoFilterMode:
        sheet.api.AutoFilterMode = False


def has_locked_structure(book: Any) -> bool:
    return bool(book.api.protect_structure.get() if on_mac() else book.api.ProtectStructure)


def add_series(chart: Any, x: Any, columns: Sequence[Any]) -> None:
    """Give an empty chart one series for each column, in order."""
    if on_mac():
        # Made by the engine itself, since `sheet.range` takes no list of ranges on a Mac.
        together = type(x.impl)(x.sheet.impl, ",".join(column.address for column in columns))
        chart.set_source_data(type(x)(impl=together), plot_by="columns")
    else:
        # Excel may have filled the new chart from the selection.
        collection = chart.api[1].SeriesCollection
        while collection().Count:
            collection(1).Delete()
        for column in columns:
            collection().NewSeries().Values = column.api
    if len(chart.series) != len(columns):
        raise RuntimeError(f"Excel made {len(chart.series)} series of {len(columns)} columns")
    chart.set_x_axis_values(x)


def polish(chart: Any, x_format: str, y_format: str, gap: int | None) -> None:
    """Axis formats, labels clear of negative values, and the gap between bars."""
    for axis, number_format in ((chart.category_axis, x_format), (chart.value_axis, y_format)):
        if on_mac():
            axis.number_format = number_format
        else:
            put_in_english(axis.api.TickLabels, "NumberFormat", number_format)
            axis.api.TickLabelPosition = _LABELS_LOW
    if gap is not None and not on_mac():
        chart.api[1].ChartGroups(1).GapWidth = gap


def run_downwards(chart: Any) -> None:
    """Flat bars in the table's order, each with its label. Excel would start from the bottom."""
    chart.category_axis.reverse_order = True
    if not on_mac():
        chart.category_axis.api.TickLabelSpacing = 1
        chart.value_axis.api.TickLabelPosition = _LABELS_HIGH  # now the bottom
