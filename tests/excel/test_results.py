"""Writing results into an open workbook, and writing them again."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.excel.com_objects import Com, Parts
from tests.excel.windows_engine import ComError
from xlratesuite import InputError
from xlratesuite.excel.live import native, paint, rewrite
from xlratesuite.excel.live.open_book import OpenBook
from xlratesuite.excel.live.results import write_report
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.tables.cells.results import PERCENT, YEARS, render
from xlratesuite.workbook import page
from xlratesuite.workbook.layout import lay_out


def numbered(title, rows, scale=1.0):
    columns = (Column("Year"), Column("Rate", PERCENT), Column("Other", PERCENT))
    return Table(title, columns, [(year, scale * year, -scale * year) for year in range(1, rows + 1)])


def report(*lengths, scale=1.0, charts=False, more=(), saves=()):
    tables = [
        numbered(title, rows, scale) for title, rows in zip("ABCD", lengths, strict=False) if rows is not None
    ]
    drawn = (
        [Chart("Rates", "line", tables[0], "Year", ["Other", "Rate"], "Per year", points=["Rate"])]
        if charts
        else []
    )
    sheet = Sheet("Result", "A title", [Figure("Scale", scale, note="A long note. " * 30)], drawn, tables)
    return Report([sheet, *more], saves=saves)


@pytest.fixture
def book(excel):
    return excel.app.books.add()


def table(book, title):
    return book.names[f"out_result_{title}"].refers_to_range


def everything(book):
    sheets = {sheet.name: (sheet.used_range.formula, len(sheet.charts)) for sheet in book.sheets}
    return sheets, dict(OpenBook(book).names()), book.app.calculation, book.app.screen_updating


def look(sheet):
    """Each cell's value and style."""
    cells = (cell for cell in sheet["A1:E70"] if cell.raw_value is not None or cell.color)
    return {
        cell.address: (
            cell.raw_value,
            cell.number_format,
            cell.color,
            cell.font.bold,
            cell.api.MergeArea.Address,
            cell.row_height,
        )
        for cell in cells
    }


def test_text_stays_text_and_values_keep_their_formats(book):
    texts = ["=1+1", "1/2", "007", "'quoted", "TRUE", "1E5", "#N/A", "+33 1"]
    rows = [(text, 0.0125, datetime.date(2024, 2, 29)) for text in texts]
    columns = (Column("=Id"), Column("Rate", PERCENT), Column("Date"))
    write_report(book, "study", Report([Sheet("Result", "Title", tables=[Table("A", columns, rows)])]))
    cells = table(book, "a")
    assert cells[:, 0].value == ["=Id", *texts]
    assert [cell.api.Text for cell in cells[1, 1:]] == ["1.25%", "2024-02-29"]
    assert (cells[0, 1].color, cells[0, 1].font.bold, cells[1, 1].horizontal_alignment) == (
        (31, 56, 100),
        True,
        "right",
    )


def test_the_calls_to_excel_do_not_grow_with_the_rows(excel):
    def calls(rows):
        book, before = excel.app.books.add(), Com.calls
        for _ in range(2):
            write_report(book, "study", report(rows))
        return Com.calls - before

    assert calls(500) == calls(5)


@pytest.mark.parametrize(
    "lengths", [(9, 2, 7), (2, 8, 1), (4, None, 4), (4, 4), (0, 4, 4, 3), (6, None, 4), (1, 1, 1)]
)
@pytest.mark.parametrize("charts", [False, True])
def test_a_second_run_looks_like_a_first(excel, book, lengths, charts):
    write_report(book, "study", report(4, 4, 4, charts=not charts))
    write_report(book, "study", report(*lengths, scale=2.0, charts=charts))
    fresh = excel.app.books.add()
    write_report(fresh, "study", report(*lengths, scale=2.0, charts=charts))
    assert look(book.sheets["Result"]) == look(fresh.sheets["Result"])
    assert everything(book)[1] == everything(fresh)[1]
    assert [(sheet.name, len(sheet.charts)) for sheet in book.sheets] == [
        (sheet.name, len(sheet.charts)) for sheet in fresh.sheets
    ]


@pytest.mark.parametrize("first_table", [2, 4, 9])
def test_the_users_formulas_follow_their_figures(book, first_table):
    write_report(book, "study", report(4, 3))
    mine, cell = book.sheets[0], table(book, "b")[2, 1]
    mine["A1"].formula = f"=Result!{cell.address}"
    mine["A2"].formula = "=SUM(INDEX(out_result_a,0,2))"
    cell.offset(0, 3).formula = f"=100*{cell.address}"
    cell.offset(8, 0).value = "My note"
    write_report(book, "study", report(first_table, 15, scale=10.0))
    assert mine["A1:A2"].value == [20, 5 * first_table * (first_table + 1)]
    assert table(book, "b")[2, 1].offset(0, 3).value == 2000
    assert table(book, "b")[2, 1].offset(20, 0).value == "My note"


def test_a_reference_to_a_row_that_is_gone_never_shows_another_figure(book):
    write_report(book, "study", report(9, 9))
    book.sheets[0]["A1"].formula = f"=Result!{table(book, 'a')[9, 1].address}"
    write_report(book, "study", report(2, 9))
    assert book.sheets[0]["A1"].options(err_to_str=True).value == "#REF!"


@given(*[st.lists(st.none() | st.integers(0, 30), min_size=4, max_size=4)] * 2)
def test_the_shifts_bring_every_kept_row_to_its_new_place(before, after):
    old, new = (
        {block.name: block.area for block in lay_out(report(*lengths))[0].blocks if block.name}
        for lengths in (before, after)
    )
    moves = rewrite.shifts(old, new)
    for name in old.keys() & new.keys():
        for row in range(min(old[name].height, new[name].height)):
            assert rewrite.moved_row(old[name].top + row, moves) == new[name].top + row


def test_a_sheet_that_the_run_no_longer_makes_holds_no_old_figures(book):
    write_report(book, "study", report(2, more=[Sheet("Extra", "Extra", [Figure("Old", 1.5)])]))
    write_report(book, "other", Report([Sheet("Another study", "Title", [Figure("Kept", 2.5)])]))
    write_report(book, "study", report(2))
    assert "1.5" not in str(book.sheets["Extra"].used_range.value)
    assert "no results" in book.sheets["Extra"]["B2"].value
    assert book.names["out_another_study_figures"].refers_to_range[1, 1].value == 2.5


def test_a_renamed_result_sheet_is_kept_as_it_is(book):
    write_report(book, "study", report(2))
    book.sheets["Result"].name = "March"
    kept = book.sheets["March"].used_range.value
    write_report(book, "study", report(3, scale=2.0))
    assert book.sheets["March"].used_range.value == kept
    assert table(book, "a").sheet.name == "Result"


def put_own_sheet_in_its_place(book):
    book.sheets["Result"].name = "March"
    book.sheets.add("result")["A1"].value = "Mine"


def type_over_a_result(book):
    table(book, "a")[1, 1].formula = "=1+1"


def type_beside_a_row_that_goes(book):
    table(book, "a")[4, 1].offset(0, 3).value = "Mine"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (put_own_sheet_in_its_place, "Sheet result was not made by this button"),
        (type_over_a_result, "your own entries in C"),
        (type_beside_a_row_that_goes, "your own entries in F"),
        (lambda book: book.sheets["Result"].api.Protect(), "Unprotect Sheet"),
        (lambda book: book.api.Protect("", True), "Protect Workbook"),
        (
            lambda book: book.sheets["Result"].api.ListObjects.Add(1, table(book, "a").api, None, 1),
            "Convert to Range",
        ),
    ],
)
def test_nothing_of_the_users_is_overwritten(book, change, words):
    write_report(book, "study", report(4, 4))
    change(book)
    before, saved = everything(book), []
    with pytest.raises(InputError, match=words):
        write_report(book, "study", report(2, 4, scale=2.0, saves=[lambda: saved.append(1)]))
    assert (everything(book), saved) == (before, [])


def test_a_filter_leaves_no_stale_rows(book):
    write_report(book, "study", report(6))
    table(book, "a").api.AutoFilter(1, "<3")
    write_report(book, "study", report(3, scale=2.0))
    assert not book.sheets["Result"].api.AutoFilterMode
    assert [row[2] for row in OpenBook(book).sheet("Result").rows[-3:]] == [2, 4, 6]


@pytest.mark.parametrize("failing", ["painting", "saving"])
def test_a_failure_while_writing_leaves_the_workbook_as_it_was(book, monkeypatch, failing):
    def fail(*_):
        raise MemoryError

    write_report(book, "study", report(4, charts=True))
    before, painter = everything(book), paint.paint_cells
    if failing == "painting":
        monkeypatch.setattr(
            paint, "paint_cells", lambda sheet, one: (fail if one.name == "Extra" else painter)(sheet, one)
        )
    with pytest.raises(MemoryError):
        write_report(book, "study", report(2, scale=2.0, more=[Sheet("Extra", "Extra")], saves=[fail]))
    assert everything(book) == before


class Refusing:
    """Stands between xlwings and Excel, and refuses the changes for which `when(what, number)` holds."""

    CHANGES = ("Add", "Clear", "Copy", "Delete", "Insert", "Merge", "UnMerge")

    def __init__(self, monkeypatch):
        self.seen, self.when = [], lambda what, number: False
        put, get = Com.put, Com._get

        def change(com, name):
            self.seen.append(f"{com.model.vba_type_name}.{name}")
            if self.when(self.seen[-1], len(self.seen)):
                raise ComError("refused")

        def watched_put(com, name, value):
            if name in ("Value", "RefersTo", "Name"):
                change(com, name)
            put(com, name, value)

        def watched_get(com, name, *arguments, **named):
            if name in self.CHANGES:
                change(com, name)
            return get(com, name, *arguments, **named)

        monkeypatch.setattr(Com, "put", watched_put)
        monkeypatch.setattr(Com, "_get", watched_get)

    def start(self, when):
        self.seen, self.when = [], when


def earlier_run(book):
    """With cells of the user's that point into a table that will shrink and one that will grow."""
    write_report(book, "study", report(5, 2, charts=True, more=[Sheet("Old", "Old", [Figure("X", 1)])]))
    book.sheets[0]["A1"].formula = f"=SUM(Result!{table(book, 'a')[1:, 1].address})"
    book.sheets[0]["A2"].formula = f"=Result!{table(book, 'b')[2, 1].address}"
    table(book, "b")[1, 1].offset(0, 3).value = "Mine"


def later_run(book):
    return write_report(book, "study", report(2, 4, 1, scale=2.0, more=[Sheet("New", "New")]))


def test_whichever_write_excel_refuses_the_earlier_results_stay_whole(excel, book, monkeypatch):
    monkeypatch.setattr(Com, "ignored", ("Font", "ColumnWidth", "HorizontalAlignment"))
    refusing, trial = Refusing(monkeypatch), excel.app.books.add()
    earlier_run(trial)
    refusing.start(lambda *_: False)
    later_run(trial)
    first, last = refusing.seen.index("Range.Copy"), refusing.seen.index("Range.Delete")
    assert {"Range.Insert", "Name.RefersTo", "Name.Delete", "Names.Add"} <= set(refusing.seen[first:last])

    earlier_run(book)
    before, looks = everything(book), look(book.sheets["Result"])
    for refused in (1, 3, *range(first + 1, last + 2)):
        refusing.start(lambda what, number, refused=refused: number == refused)
        with pytest.raises(InputError, match="the earlier results stand"):
            later_run(book)
        assert everything(book) == before, refusing.seen[refused - 1]
    assert look(book.sheets["Result"]) == looks


@pytest.mark.parametrize("kind", ["Range.Copy", "Range.Clear", "Range.Insert", "Names.Add"])
def test_a_kind_of_change_that_is_always_refused_leaves_them_whole_too(book, monkeypatch, kind):
    refusing = Refusing(monkeypatch)
    earlier_run(book)
    before = everything(book)
    refusing.start(lambda what, number: what == kind)
    with pytest.raises(InputError, match="the earlier results stand"):
        later_run(book)
    assert everything(book) == before


def test_if_excel_refuses_the_way_back_the_earlier_results_are_kept_on_a_copy(book, monkeypatch):
    refusing = Refusing(monkeypatch)
    write_report(book, "study", report(4))
    before = OpenBook(book).sheet("Result").rows
    refusing.start(lambda what, number: what == "Range.Copy" and "Range.Clear" in refusing.seen)
    with pytest.raises(InputError, match="Do not use the result sheets") as told:
        write_report(book, "study", report(2))
    copy = book.sheets[-1].name
    assert (f"Result on {copy}" in str(told.value), OpenBook(book).sheet(copy).rows) == (True, before)


@pytest.mark.parametrize("visibility", [0, 2])
def test_a_new_sheet_goes_before_hidden_last_ones(book, visibility):
    book.sheets.add("Hidden", after=book.sheets[0]).api.Visible = visibility
    write_report(book, "study", report(2))
    assert [(sheet.name, sheet.api.Visible) for sheet in book.sheets][1:] == [
        ("Result", -1),
        ("Hidden", visibility),
    ]


def test_a_refused_axis_format_leaves_the_chart(book, monkeypatch):
    monkeypatch.setattr(native, "set_axis_format", lambda *_: 1 / 0)
    assert write_report(book, "study", report(4, charts=True)) == []
    assert len(book.sheets["Result"].charts) == 1


def test_a_chart_is_native_and_the_users_own_is_kept(book):
    write_report(book, "study", report(4, charts=True))
    book.sheets["Result"].charts.add(name="Mine")
    assert write_report(book, "study", report(6, charts=True)) == []
    mine, ours = book.sheets["Result"].charts
    body = table(book, "a")[1:, :]
    drawn = [(one.name, one.api.XValues.Address, one.api.Values.Address) for one in ours.series]
    assert drawn == [
        ("Other", body[:, 0].address, body[:, 2].address),
        ("Rate", body[:, 0].address, body[:, 1].address),
    ]
    assert (mine.name, ours.chart_type, ours.series[1].chart_type) == (
        "Mine",
        "xy_scatter_lines_no_markers",
        "xy_scatter",
    )
    assert (ours.value_axis.title, ours.value_axis.api.TickLabels.NumberFormatLocal) == ("Per year", "#,##0%")
    assert ours.top + ours.height <= body.top - 2 * page.ROW_POINTS


def marked_report():
    steps = Table("A", (Column("Step"), Column("Loss")), [("From", 5.0), ("Up", 2.0), ("To", 7.0)])
    charts = [
        Chart("Steps", "waterfall", steps, "Step", ["Loss"], totals=["From", "To"]),
        Chart("Levels", "column", steps, "Step", ["Loss"], levels=[("Limit", 6.0)]),
    ]
    return Report([Sheet("Result", "A title", [], charts, [steps])])


def test_a_lifting_bar_is_unseen_and_a_limit_is_a_dashed_line_over_bars(book):
    assert write_report(book, "study", marked_report()) == []
    steps, levels = book.sheets["Result"].charts
    assert steps.series[0].api.Format.Fill.Visible is False
    assert steps.api[1].Legend.LegendEntries(1).Index == 2
    assert (levels.series[1].chart_type, levels.series[1].api.Format.Line.DashStyle) == ("line", 4)


def test_flat_bars_run_from_the_top_with_the_scale_below(book):
    losses = Table(
        "A", (Column("Scenario"), Column("Loss")), [("Short rates up, long down", 2.0), ("Up", 1.0)]
    )
    chart = Chart("Losses", "column", losses, "Scenario", ["Loss"])
    assert write_report(book, "study", Report([Sheet("Result", "A title", [], [chart], [losses])])) == []
    (drawn,) = book.sheets["Result"].charts
    assert (drawn.chart_type, drawn.category_axis.reverse_order) == ("bar_clustered", True)
    assert drawn.category_axis.api.TickLabelSpacing == 1
    assert drawn.value_axis.api.TickLabelPosition == -4127  # xlTickLabelPositionHigh


@pytest.mark.parametrize("kind", ["column", "stacked"])
def test_bars_on_numbers_have_labels_that_differ(kind):
    times = [month / 12 for month in range(1, 181)]
    flows = Table("A", (Column("Years", YEARS), Column("Flow")), [(time, 1.0) for time in times])
    chart = Chart("Flows", kind, flows, "Years", ["Flow"])
    (placed,) = lay_out(Report([Sheet("Result", "A title", [], [chart], [flows])]))[0].charts
    assert len({render(time, placed.x_format) for time in times}) == len(times)


def test_a_chart_that_excel_refuses_is_named_and_removed(book, monkeypatch):
    monkeypatch.setattr(Parts, "Count", 0)
    assert write_report(book, "study", report(4, charts=True)) == ["Rates"]
    assert list(book.sheets["Result"].charts) == []
    assert table(book, "a")[4, 1].value == 4
