"""The few things that xlwings has no portable way to do. `api` is COM on Windows and appscript on a Mac."""

import sys
from collections.abc import Sequence
from typing import Any

_US_ENGLISH = 1033
_PROPERTY_PUT = 4
_LANDSCAPE, _DASHED = 2, 4
_LABELS_LOW, _LABELS_HIGH = -4134, -4127


def on_mac() -> bool:
    return sys.platform == "darwin"


def mac_word(name: str) -> Any:
    """One of appscript's constants."""
    import appscript

    return getattr(appscript.k, name)


def put_in_english(api: Any, name: str, value: str) -> None:
    """Set a COM property as VBA would. pywin32 has Excel read it in the user's language: 0,00 for 0.00."""
    # This is pywin32's documented way to the COM object, and the only call that takes a language.
    target = api._oleobj_
    target.Invoke(target.GetIDsOfNames(0, name), _US_ENGLISH, _PROPERTY_PUT, 0, value)


def set_number_format(cells: Any, number_format: str) -> None:
    number_format = str(number_format)  # an Amount crosses as plain text
    if on_mac():
        cells.number_format = number_format
    else:
        put_in_english(cells.api, "NumberFormat", number_format)


def set_formula(cell: Any, formula: str) -> None:
    if on_mac():
        cell.formula = formula
    else:
        put_in_english(cell.api, "Formula", formula)


def link(cell: Any, reference: str, text: str) -> None:
    """To a place in the same workbook."""
    if on_mac():
        cell.add_hyperlink(f"#{reference}", text, text)
    else:
        cell.sheet.api.Hyperlinks.Add(cell.api, "", reference)


def print_on_one_page(sheet: Any) -> None:
    if on_mac():
        setup = sheet.api.page_setup_object
        setup.page_orientation.set(mac_word("landscape"))
        for setting, value in (
            (setup.zoom, False),
            (setup.fit_to_pages_wide, 1),
            (setup.fit_to_pages_tall, 1),
        ):
            setting.set(value)
    else:
        setup = sheet.api.PageSetup
        setup.Orientation, setup.Zoom, setup.FitToPagesWide, setup.FitToPagesTall = _LANDSCAPE, False, 1, 1


def set_indent(cells: Any, steps: int) -> None:
    if on_mac():
        cells.api.indent_level.set(steps)
    else:
        cells.api.IndentLevel = steps


def external_address(name: Any) -> str:
    """The cells of a defined name, as '[Book]Sheet'!$A$1. It raises for a name that is no range."""
    if on_mac():
        return name.impl.xl.reference_range.get_address(external=True)  # it has no `api` there
    return name.refers_to_range.get_address(external=True)


def calculate(cells: Any) -> None:
    """These cells alone, and none of the user's workbooks."""
    if on_mac():
        cells.api.calculate()
    else:
        cells.api.Calculate()


def is_visible(sheet: Any) -> bool:
    """Windows gives -1, 0, or 2 for very hidden."""
    return sheet.visible in (True, -1)


def add_sheet(book: Any) -> Any:
    """After the last visible sheet: to add a very last one, xlwings moves the present one, hidden or not."""
    shown = list(filter(is_visible, book.sheets))
    return book.sheets.add(after=shown[-1]) if shown else book.sheets.add(before=book.sheets[0])


def activate(book_or_sheet: Any) -> None:
    """xlwings' own `activate` first looks for the foremost Excel, and raises if that is another."""
    if on_mac():
        book_or_sheet.api.activate_object()
    else:
        book_or_sheet.api.Activate()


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
        # `sheet.range` takes no list of ranges on a Mac, so Excel itself is asked for them.
        together = x.sheet.api.cells[",".join(column.address for column in columns)]
        chart.api[1].set_source_data(source=together, plot_by=mac_word("by_columns"))
    else:
        # Excel may have filled the new chart from the selection.
        collection = chart.api[1].SeriesCollection
        while collection().Count:
            collection(1).Delete()
        for column in columns:
            collection().NewSeries().Values = column.api
    if len(chart.series) != len(columns):
        raise RuntimeError(f"Excel made {len(chart.series)} series of {len(columns)} columns")
    if on_mac():  # Excel may take the columns from left to right
        for series, column in zip(chart.series, columns, strict=True):
            series.api.series_values.set(column.api)
    chart.set_x_axis_values(x)


def dash(series: Any) -> None:
    if on_mac():
        series.api.chart_format.line_format.dash_style.set(mac_word("line_dash_style_dash"))
    else:
        series.api.Format.Line.DashStyle = _DASHED


def hide_fill(series: Any) -> None:
    if on_mac():
        series.api.chart_format.fill_format.visible.set(False)
    else:
        series.api.Format.Fill.Visible = False


def drop_from_legend(chart: Any, number: int) -> None:
    if on_mac():
        chart.legend.api.legend_entries[number].delete()
    else:
        chart.api[1].Legend.LegendEntries(number).Delete()


def local_format(cell: Any, number_format: str) -> str:
    """A format in the user's language, such as 0,00 %, learnt from a cell that is then put back."""
    if on_mac():
        before = cell.api.number_format_local.get()
        set_number_format(cell, number_format)
        local = cell.api.number_format_local.get()
        cell.api.number_format_local.set(before)
    else:
        before = cell.api.NumberFormatLocal
        set_number_format(cell, number_format)
        local = cell.api.NumberFormatLocal
        cell.api.NumberFormatLocal = before
    return local


def set_axis_format(axis: Any, local: str) -> None:
    """An axis is reported to read even `NumberFormat` in the user's language, so it is given that."""
    if on_mac():
        axis.api.tick_labels.number_format_local.set(local)
    else:
        axis.api.TickLabels.NumberFormatLocal = local


def axis_format(axis: Any) -> str:
    return (
        axis.api.tick_labels.number_format_local.get() if on_mac() else axis.api.TickLabels.NumberFormatLocal
    )


def polish(chart: Any, gap: int | None) -> None:
    """Labels clear of negative values, and the gap between bars."""
    if on_mac():
        return
    for axis in (chart.category_axis, chart.value_axis):
        axis.api.TickLabelPosition = _LABELS_LOW
    if gap is not None:
        chart.api[1].ChartGroups(1).GapWidth = gap


def run_downwards(chart: Any) -> None:
    """Flat bars in the table's order, each with its label. Excel would start from the bottom."""
    chart.category_axis.reverse_order = True
    if not on_mac():
        chart.category_axis.api.TickLabelSpacing = 1
        chart.value_axis.api.TickLabelPosition = _LABELS_HIGH  # now the bottom
