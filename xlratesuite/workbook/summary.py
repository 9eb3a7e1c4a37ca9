"""The two sheets that a workbook's studies share: the Summary, which opens the results, and the Record."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlratesuite.jobs.report import Chart, Column, Highlights, Report, Sheet, Table
from xlratesuite.messages import Code, Message, in_order, red
from xlratesuite.workbook import page
from xlratesuite.workbook.book import TEMPLATE_TITLES, BookInputs
from xlratesuite.workbook.book_settings import UNITS
from xlratesuite.workbook.chart_points import narrowed
from xlratesuite.workbook.layout import FIGURES, LEFT, Draft, finished, lay_out, shown_tables
from xlratesuite.workbook.page import Area, Page, Span, Style, ValueBlock

SUMMARY, RECORD = "Summary", "Record"
_SHOWN_WARNINGS, _WARNING_CHARACTERS, _CHARTS, _NARROWEST = 4, 330, 2, 15


@dataclass(frozen=True)
class Outcome:
    """What the shared sheets need of a study's run. `stale` warns that its inputs have changed since."""

    label: str
    highlights: Highlights
    warnings: Sequence[Message]
    sheets: Sequence[str]
    record: Sheet
    stale: str = ""

    @classmethod
    def of(cls, label: str, report: Report) -> "Outcome":
        """From a report that ends with its record."""
        shown = report.highlights
        charts = [narrowed(chart) for chart in shown.charts if chart.table.rows and chart.series]
        names = [sheet.name for sheet in report.sheets[:-1]]
        return cls(label, replace(shown, charts=charts[:_CHARTS]), report.warnings, names, report.sheets[-1])


def context(shown: Sequence[Highlights], thousands: int) -> str:
    """The valuation date, the currency and the unit, as a sentence."""
    dates = " and ".join(dict.fromkeys(str(one.date) for one in shown if one.date))
    currencies = " and ".join(dict.fromkeys(one.currency for one in shown if one.currency))
    when = f"Valuation date {dates}." if dates else "No valuation date is set: tenors count from today."
    unit = f"{currencies}, in the inputs' own unit" if currencies else "the inputs' own currency and unit"
    multiple = f", shown in {UNITS[thousands]} ({'km'[thousands - 1]})" if thousands else ""
    return f"{when} Amounts in {unit}{multiple}."


def study_pages(report: Report, thousands: int) -> list[Page]:
    """A study's own sheets: all but its record."""
    own = replace(report, sheets=report.sheets[:-1])
    return lay_out(own, context([report.highlights], thousands), thousands)


def figure_table(outcomes: Sequence[Outcome]) -> Table:
    listed = [(one.label, figure) for one in outcomes for figure in one.highlights.figures]
    return Table(
        FIGURES,
        [Column(label) for label in ("Figure", "Value", "Limit", "Status", "Study", "Note")],
        [(f.label, f.value, f.limit, f.status or None, study, f.note or None) for study, f in listed],
        row_formats=[figure.format for _, figure in listed],
    )


def shared_pages(
    book: BookInputs, by_study: Mapping[str, Outcome], summary_tab: str = SUMMARY, record_tab: str = RECORD
) -> tuple[Page, Page]:
    """The Summary and the Record. The points of the Summary's charts are at the foot of the Record."""
    outcomes, thousands = list(by_study.values()), book.thousands
    figures = figure_table(outcomes)
    tables = [table for one in outcomes for table in one.highlights.tables]
    summary = Draft(summary_tab, [figures, *tables], thousands, _NARROWEST)
    summary.title(TEMPLATE_TITLES[book.studies[0].template])
    summary.line(context([one.highlights for one in outcomes], thousands), Style(bold=True, wrap=True))
    summary.alert_line()
    if figures.rows:
        summary.table(SUMMARY, figures, Style())
    for table in tables:
        summary.line(
            f"{table.title}. {table.note}" if table.note else table.title, Style(bold=True, wrap=True)
        )
        summary.table(SUMMARY, table, Style())
    summary.warnings(_warnings(outcomes), _SHOWN_WARNINGS)
    charts = summary.charts(_charts(outcomes))
    links = _links(summary, [*(name for one in outcomes for name in one.sheets), record_tab])

    record = Draft(record_tab, [table for one in outcomes for table in shown_tables(one.record)], thousands)
    for one in outcomes:
        record.title(one.record.title)
        record.line(one.record.note, page.NOTE)
        record.figures(one.record)
        for table in one.record.tables:
            record.titled(one.record.name, table)
    record.points(SUMMARY, charts)
    first, last = finished([summary, record])
    return replace(first, links=links, one_page=True), last


def outcomes_of(
    book: BookInputs, reports: Mapping[str, Report], earlier: Mapping[str, Outcome] | None = None
) -> dict[str, Outcome]:
    """Of the studies just run and of earlier ones, in the ribbon's order. All go by study name."""
    known = dict(earlier or {}) | {
        name: Outcome.of(book.study(name).label, one) for name, one in reports.items()
    }
    return {study.name: known[study.name] for study in book.studies if study.name in known}


def result_pages(book: BookInputs, reports: Mapping[str, Report]) -> list[Page]:
    """The Summary, the studies' own sheets, and the Record."""
    first, last = shared_pages(book, outcomes_of(book, reports))
    return [first, *(one for report in reports.values() for one in study_pages(report, book.thousands)), last]


def _warnings(outcomes: Sequence[Outcome]) -> list[str]:
    stale = [red(Code.OUT_OF_DATE, one.stale) for one in outcomes if one.stale]
    told = in_order([*stale, *(warning for one in outcomes for warning in one.warnings)])
    return [text if len(text) <= _WARNING_CHARACTERS else f"{text[:_WARNING_CHARACTERS]}..." for text in told]


def _charts(outcomes: Sequence[Outcome]) -> list[Chart]:
    in_turn = itertools.zip_longest(*(one.highlights.charts for one in outcomes))
    return [chart for turn in in_turn for chart in turn if chart][:_CHARTS]


def _links(draft: Draft, sheets: Sequence[str]) -> list[tuple[Area, str]]:
    """The sheets' names across the page, as the body of a table whose first column is their heading."""
    across = len(draft.widths) - LEFT - 1
    rows = [[None, *sheets[start : start + across]] for start in range(0, len(sheets), across)]
    rows[0][0] = "The detail"
    width = len(rows[0])
    area = Area(draft.name, draft.row, LEFT, len(rows), width)
    draft.blocks.append(
        ValueBlock(area, [row + [None] * (width - len(row)) for row in rows], "out_summary_links")
    )
    draft.spans.append(Span(Area(draft.name, area.top, LEFT), Style(bold=True)))
    links = [
        (Area(draft.name, area.top + place // across, LEFT + 1 + place % across), name)
        for place, name in enumerate(sheets)
    ]
    for cell, name in links:
        draft.spans.append(Span(cell, replace(page.LINK, indent=1)))
        draft.fit(cell.top, name, draft.widths[cell.left] - 3)
    return links
