"""Which column of a curve's table is read: the one that the user names, else the most useful one."""

from typing import NamedTuple

from xlratesuite.errors import InputError, listing
from xlratesuite.tables.cells import column_letters
from xlratesuite.tables.cells.headers import says, stated_in
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.values import normalise, parse_date
from xlratesuite.tables.curves.layout import CurveLayout
from xlratesuite.tables.curves.options import COLUMN, CURVE_HEADER, CURVE_TYPE, VALUATION_DATE
from xlratesuite.tables.finder import first_answer
from xlratesuite.tables.foreign_columns import NumberColumn, foreign_columns

KINDS = {
    "zero": "(zero|zeros|zc|spot)(?!.*(factor|facteur))",
    # In French, par is also the word for by and per.
    "par": r"par(?=$|_(rate|yield|swap|curve|coupon|bond|mid|bid|ask|in_|bp|pct|percent|\d))|au_pair|"
    "market_rate|swaps?_rates?|taux_(de_)?swaps?",
    "discount": "df|dfs|discount(?!_(rate|curve))s?|facteurs?|actualisation(?<!taux_d_actualisation)",
}


class ColumnChoice(NamedTuple):
    """The column of quotes. `how` names it in words, unless the table offers no real choice."""

    column: int
    how: str = ""
    was_picked: bool = False  # by our own rules, among several
    was_named: bool = False  # by the user, with the option column or the valuation date


def choose_column(layout: CurveLayout, options: Options) -> ColumnChoice:
    if asked := options[COLUMN]:
        column = _named_column(layout, options, asked)
    elif _is_headed_by_dates(layout):
        column = _column_of_today(layout, options)
    else:
        column = _preferred_column(layout, options)
    names = [_name(layout, c) for c in layout.columns]
    if len(names) == 1 or names == list(CURVE_HEADER[1:]):
        return ColumnChoice(column)
    how = f"; column {_name(layout, column)}"
    if asked or _is_headed_by_dates(layout):
        return ColumnChoice(column, how, was_named=True)
    return ColumnChoice(column, f"{how}, chosen from {len(names)} ({listing(names, 6)})", was_picked=True)


def _headers(layout: CurveLayout, column: int) -> list[str]:
    """A column's labels, less the titles of the whole table."""
    return [label for label in layout.columns[column] if label not in layout.titles]


def _name(layout: CurveLayout, column: int) -> str:
    labels = _headers(layout, column) or layout.columns[column]
    return min(labels, key=len) if labels else _letter(layout, column)


def _letter(layout: CurveLayout, column: int) -> str:
    """The column's letter in the sheet; or the row's number, if the curve runs across."""
    cells = layout.cells
    return str(cells.top + column + 1) if cells.flipped else column_letters(cells.left + column)


def _offered(layout: CurveLayout) -> str:
    names = [_name(layout, c) for c in layout.columns]
    return ", ".join(names if len(names) <= 12 else [*names[:10], "...", names[-1]])


def _several(layout: CurveLayout, what: str, option_key: str) -> InputError:
    text = f"holds {len(layout.columns)} {what}. Set {option_key} to one of: {_offered(layout)}."
    return layout.cells.table_error(text)


# The column that the user names


def _by_its_header(layout: CurveLayout, wanted: str) -> list[int] | None:
    """column=zero rate names the column headed `Zero rate`."""
    return [c for c, labels in layout.columns.items() if wanted in map(normalise, labels)] or None


def _by_its_letter(layout: CurveLayout, wanted: str) -> list[int] | None:
    """column=C names the third column of the sheet."""
    return [c for c in layout.columns if wanted == _letter(layout, c).lower()] or None


def _by_a_word_of_its_header(layout: CurveLayout, wanted: str) -> list[int] | None:
    """column=mid names the column headed `EUR mid (%)`."""
    if not wanted:
        return None
    return [c for c, labels in layout.columns.items() if any(says(label, wanted) for label in labels)] or None


_NAMING_RULES = (_by_its_header, _by_its_letter, _by_a_word_of_its_header)


def _named_column(layout: CurveLayout, options: Options, asked: str) -> int:
    columns = first_answer(_NAMING_RULES, layout, normalise(asked)) or []
    if len(columns) != 1:
        raise options.error(
            COLUMN,
            f"'{asked}' names {len(columns) or 'none'} of the columns of {layout.cells.where()}. Give one"
            f" of: {_offered(layout)}.",
        )
    return columns[0]


# A column for each date


def _is_headed_by_dates(layout: CurveLayout) -> bool:
    return len(layout.columns) > 1 and all(
        labels and parse_date(labels[0]) for labels in layout.columns.values()
    )


def _column_of_today(layout: CurveLayout, options: Options) -> int:
    columns = [c for c, labels in layout.columns.items() if parse_date(labels[0]) == options[VALUATION_DATE]]
    if len(columns) != 1:
        raise _several(layout, "dates", options.key(VALUATION_DATE))
    return columns[0]


# The column that we prefer


def _of_the_best_kind(layout: CurveLayout, options: Options) -> list[int] | None:
    """Of `zero rate` and `DF`, the second: it needs no unit and no compounding. curve_type overrides that."""
    kinds = [options[CURVE_TYPE]] if options[CURVE_TYPE] else ["discount", "zero", "par"]
    for kind in kinds:
        columns = [c for c, labels in layout.columns.items() if stated_in(labels[:1], KINDS) == kind]
        if columns:
            return columns
    return None


def _headed_mid(layout: CurveLayout, options: Options) -> list[int] | None:
    """Of `bid, mid, ask`, the second."""
    return [c for c in layout.columns if says(_name(layout, c), "mid")] or None


_PREFERENCE_RULES = (_of_the_best_kind, _headed_mid)


def _preferred_column(layout: CurveLayout, options: Options) -> int:
    columns = first_answer(_PREFERENCE_RULES, layout, options) or list(layout.columns)
    columns = _without_foreign(layout, columns)
    if len(columns) != 1:
        raise _several(layout, "columns of numbers", options.key(COLUMN))
    return columns[0]


def _without_foreign(layout: CurveLayout, columns: list[int]) -> list[int]:
    """Of `rate, volume`, only the first holds quotes. Columns with no header cannot be judged."""
    if len(columns) < 2 or not all(layout.columns[c] for c in columns):
        return columns
    rows = [layout.cells.rows[r] for r in layout.pillars]
    foreign = foreign_columns(
        [NumberColumn.of(_headers(layout, c), [row[c] for row in rows]) for c in columns]
    )
    return [c for i, c in enumerate(columns) if i not in foreign]
