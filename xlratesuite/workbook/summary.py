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

SUMMARY = "Summary"
RECORD = "Record"
_SHOWN_WARNINGS = 4
_WARNING_CHARACTERS = 330
_CHARTS = 2
_NARROWEST = 15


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
        """The outcome of a report whose last sheet is its record."""
        shown = report.highlights
        charts = [narrowed(chart) for chart in shown.charts if chart.table.rows and chart.series]
        names = [sheet.name for sheet in report.sheets[:-1]]
        return cls(label, replace(shown, charts=charts[:_CHARTS]), report.warnings, names, report.sheets[-1])


def context(shown: Sequence[Highlights], thousands: int) -> str:
    """The valuation date, the currency and the unit, as a sentence."""
    dates = " and ".join(dict.fromkeys(str(highlights.date) for highlights in shown if highlights.date))
    currencies = " and ".join(
        dict.fromkeys(highlights.currency for highlights in shown if highlights.currency)
    )
    when = f"Valuation date {dates}." if dates else "No valuation date is set: tenors count from today."
    unit = f"{currencies}, in the inputs' own unit" if currencies else "the inputs' own currency and unit"
    multiple = f", shown in {UNITS[thousands]} ({'km'[thousands - 1]})" if thousands else ""
    return f"{when} Amounts in {unit}{multiple}."


def study_pages(report: Report, thousands: int) -> list[Page]:
    """A study's own sheets: all but its record."""
    without_record = replace(report, sheets=report.sheets[:-1])
    return lay_out(without_record, context([report.highlights], thousands), thousands)


def figure_table(outcomes: Sequence[Outcome]) -> Table:
    listed = [(outcome.label, figure) for outcome in outcomes for figure in outcome.highlights.figures]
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
    outcomes = list(by_study.values())
    thousands = book.thousands
    figures = figure_table(outcomes)
    tables = [table for outcome in outcomes for table in outcome.highlights.tables]
    summary = Draft(summary_tab, [figures, *tables], thousands, _NARROWEST)
    summary.title(TEMPLATE_TITLES[book.studies[0].template])
    summary.line(
        context([outcome.highlights for outcome in outcomes], thousands), Style(bold=True, wrap=True)
    )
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
    links = _links(summary, [*(name for outcome in outcomes for name in outcome.sheets), record_tab])

    record = Draft(
        record_tab, [table for outcome in outcomes for table in shown_tables(outcome.record)], thousands
    )
    for outcome in outcomes:
        record.title(outcome.record.title)
        record.line(outcome.record.note, page.NOTE)
        record.figures(outcome.record)
        for table in outcome.record.tables:
            record.titled(outcome.record.name, table)
    record.points(SUMMARY, charts)
    summary_page, record_page = finished([summary, record])
    return replace(summary_page, links=links, one_page=True), record_page


def outcomes_of(
    book: BookInputs, reports: Mapping[str, Report], earlier: Mapping[str, Outcome] | None = None
) -> dict[str, Outcome]:
    """The outcomes of the studies just run and of earlier runs, by study name, in the ribbon's order."""
    known = dict(earlier or {}) | {
        name: Outcome.of(book.study(name).label, report) for name, report in reports.items()
    }
    return {study.name: known[study.name] for study in book.studies if study.name in known}


def result_pages(book: BookInputs, reports: Mapping[str, Report]) -> list[Page]:
    """The Summary, the studies' own sheets, and the Record."""
    summary, record = shared_pages(book, outcomes_of(book, reports))
    pages = [summary]
    for report in reports.values():
        pages += study_pages(report, book.thousands)
    return [*pages, record]


def _warnings(outcomes: Sequence[Outcome]) -> list[str]:
    stale = [red(Code.OUT_OF_DATE, outcome.stale) for outcome in outcomes if outcome.stale]
    told = in_order([*stale, *(warning for outcome in outcomes for warning in outcome.warnings)])
    return [text if len(text) <= _WARNING_CHARACTERS else f"{text[:_WARNING_CHARACTERS]}..." for text in told]


def _charts(outcomes: Sequence[Outcome]) -> list[Chart]:
    in_turn = itertools.zip_longest(*(outcome.highlights.charts for outcome in outcomes))
    return [chart for turn in in_turn for chart in turn if chart][:_CHARTS]


def _links(draft: Draft, sheets: Sequence[str]) -> list[tuple[Area, str]]:
    """Write the names of the sheets across the page, after a heading. Return each cell and its sheet."""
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
