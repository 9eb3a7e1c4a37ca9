"""Warnings about what an extract says and we do not read, where that changes the risk.

They are given even if the mapping marks the column as unused, since a proposal marks every unknown one so.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import AT_MATURITY
from xlratesuite.messages import Code, Severity, about_rows
from xlratesuite.pricing.products import is_loan
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.headers import whole_words
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.trades.leftovers import sum_in_words
from xlratesuite.tables.trades.sheet import TermSheet
from xlratesuite.tables.trades.signs import MOST_WORDS, holds

_REPORTING_DATES = (
    r"(report(ing)?|snapshot|observation|extract|cut_?off)_(date|period|month)|as_?of(_date)?$|stichtag"
    r"|date_(d_)?arrete"
)
_STATUSES = r"[a-z]*status|statut|stage|performing|classification"
_NOT_PERFORMING = (
    r"default(ed)?|dflt|npl|npe|non_?(performing|accrual)|(charged|written)_?off|impaired|doubtful"
    r"|foreclos\w+|reo|douteux|contentieux|notleidend|ausgefallen|stage_3"
)
_FLAGS_OF_DEFAULT = r"^(is_|in_)?(default(ed)?|npl|npe|non_?performing|impaired)(_(flag|indicator))?$"
_NOTHING = r"|no?|non|nein|false|none|null|n_a|nd_\d|0+(_0+)?"
_OF_MORTGAGES = r"mortgages?|upb|ltv|loan_(id|no|number|identifier|amount|type|term)|crd|restschuld"


class _UnreadTerm(NamedTuple):
    """A header that holds one of the `words` tells what we take from the column `term`."""

    words: str
    term: str
    mend: str


_UNREAD_TERMS = (
    _UnreadTerm(
        r"interest_only|io_(period|term|months|flag|indicator)|differe|tilgungsfrei\w*|grace_period",
        "first_repayment",
        "an interest-only period is not counted. Give the date of the first repayment as first_repayment.",
    ),
    _UnreadTerm(
        r"amorti[sz]ation_(term|period|months|years)|amort_term",
        "balloon",
        "a plan that runs past the maturity is not counted. Give balloon or instalment.",
    ),
    _UnreadTerm(
        r"(revision|reset|reversion|repricing|adjustment)_date|(fixed|fixation)_(rate_)?(period|term)"
        r"|months_to_(next_)?(reset|adjustment)|zinsbindung\w*",
        "next_reset",
        "the end of the present rate is not counted. Give that date as next_reset.",
    ),
    _UnreadTerm(r"rate_floor|floor_rate", "floor", "no floor is counted. Map it to floor."),
    _UnreadTerm(r"rate_(cap|ceiling)", "cap", "no cap is counted. Map it to cap."),
)


class _UnreadColumn(NamedTuple):
    place: int
    label: Cell
    cells: Labels[Any]


def _columns(sheet: TermSheet, words: str) -> Iterator[_UnreadColumn]:
    """Those that are not read, and whose header holds one of these words."""
    table = sheet.table
    for place, label in enumerate(table.header.labels):
        if place not in table.header.places.values() and holds(label, words):
            yield _UnreadColumn(place, label, table.written[place].pruned())


def _says_something(cell: Cell) -> bool:
    return not re.fullmatch(_NOTHING, "_".join(whole_words(cell)))


def _warn(
    sheet: TermSheet, column: _UnreadColumn, rows: Bools, text: str, severity: Severity = Severity.NOTE
) -> None:
    table = sheet.table
    if rows.any():
        table.warnings.append(
            about_rows(
                Code.DOUBTFUL,
                severity,
                np.flatnonzero(rows).tolist(),
                lambda row: table.cells.where(int(table.rows[row]), column.place),
                text,
            )
        )


def _doubt_reporting_dates(sheet: TermSheet) -> None:
    """A performance file has a row for each loan and each month."""
    for column in _columns(sheet, _REPORTING_DATES):
        dates = [cell for cell in column.cells.values if cell is not None]
        if len(dates) > 1:
            text = (
                f"'{shown(column.label)}' holds {len(dates)} dates, and the rows of all are added up. If a"
                " contract has a row for each date, keep only those of the latest."
            )
            _warn(sheet, column, column.cells.given & (column.cells != dates[0]), text, Severity.AMBER)


def _rows_in_default(column: _UnreadColumn) -> Bools:
    if holds(column.label, _FLAGS_OF_DEFAULT):
        return column.cells.matches(_says_something)
    if holds(column.label, "stage"):
        return column.cells.matches(lambda cell: holds(cell, "3"))
    if holds(column.label, "delinquency"):
        # The status counts the months that are unpaid, and three make a default.
        return column.cells.matches(lambda cell: holds(cell, rf"^0?[3-9]$|^[1-9]\d$|ra|{_NOT_PERFORMING}"))
    return column.cells.matches(lambda cell: holds(cell, _NOT_PERFORMING) and not holds(cell, "no|not"))


def _doubt_performance(sheet: TermSheet) -> None:
    owing = is_loan(sheet.trades) & (np.abs(sheet.trades.amount) > 0)
    for column in _columns(sheet, f"{_STATUSES}|{_FLAGS_OF_DEFAULT}"):
        if len(column.cells.values) > 3 * MOST_WORDS:
            continue
        rows = owing & _rows_in_default(column)
        if rows.any():
            text = (
                "this loan seems to be in default, and is valued as if it paid in full. Such loans add up to"
                f" {sum_in_words(sheet.trades, rows)}. To leave them out, map their word under"
                f" '{shown(column.label)}' to skip."
            )
            _warn(sheet, column, rows, text, Severity.AMBER)


def _doubt_terms(sheet: TermSheet) -> None:
    table = sheet.table
    for words, term, mend in _UNREAD_TERMS:
        for column in _columns(sheet, words):
            if holds(column.label, "last|previous"):
                continue
            lacking = ~table.any_given((term, "instalment") if term == "balloon" else (term,))
            rows = is_loan(sheet.trades) & lacking & column.cells.matches(_says_something)
            _warn(sheet, column, rows, f"'{shown(column.label)}' is not read, so {mend}")


def _doubt_bullets(sheet: TermSheet) -> None:
    """Bonds are fixed or floating too, so only the tape's other words show a mortgage."""
    table = sheet.table
    trades = sheet.trades
    if table.given("amortisation").any() or "type" not in table:
        return
    rows = trades.type.isin("fixed", "floating") & (trades.amortisation == "bullet")
    rows &= trades.frequency != AT_MATURITY
    if not any(holds(label, _OF_MORTGAGES) for label in table.header.labels):
        if "type" not in table.header.places:
            return
        rows &= table.written[table.header.places["type"]].matches(lambda cell: holds(cell, _OF_MORTGAGES))
    text = (
        "this row looks like a loan, and the table has no amortisation, so it is taken as a bullet. Add that"
        " column, or set fill=amortisation: annuity | frequency: monthly."
    )
    table.warn(rows, "type", Code.ASSUMED, text)


def doubt_unread_columns(sheet: TermSheet) -> None:
    for doubt in (_doubt_reporting_dates, _doubt_performance, _doubt_terms, _doubt_bullets):
        doubt(sheet)
