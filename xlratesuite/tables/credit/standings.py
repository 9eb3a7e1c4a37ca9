"""Each counterparty's sector and grade, from the credit table. It needs no quotes for that."""

import re
from dataclasses import dataclass

from xlratesuite.errors import Problems
from xlratesuite.messages import Message
from xlratesuite.risk.capital.ba_cva import Standing
from xlratesuite.risk.capital.standards import GRADES, RISK_WEIGHTS
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.parsers import choice, refusal, shown
from xlratesuite.tables.cells.rows import Row
from xlratesuite.tables.cells.values import normalise, tidy
from xlratesuite.tables.credit.quotes import CREDIT_COLUMNS
from xlratesuite.tables.credit.rows import credit_rows

STANDINGS_HELP = (
    "A row a counterparty, or the credit table: counterparty, sector, grade (investment or other)."
)
# The other words of each of Basel's rows. A bare "government" or "corporate" could be in several.
_SECTORS = {
    "sovereign": "sovereigns central_government central_bank multilateral_development_bank",
    "local_government": "local_authority regional_government public_sector public_administration education",
    "financial": "financials bank banks insurer insurance fund",
    "materials": "basic_materials energy industrial industrials agriculture manufacturing mining",
    "consumer": "consumer_goods consumer_services consumer_goods_and_services transport transportation",
    "technology": "telecommunications telecommunications_services telecom telecoms",
    "health_and_utilities": "health health_care healthcare utilities utility health_utilities professional",
    "other": "other_sector",
}
_sector = choice(
    *RISK_WEIGHTS, **{alias: sector for sector, aliases in _SECTORS.items() for alias in aliases.split()}
)
_GRADES = {
    "investment": r"investment(_grade)?|ig|(a{1,3}|bbb|baa)[123]?",
    "other": r"other|hy|high_yield|nr|not_rated|unrated|speculative(_grade)?|(non|sub)_investment(_grade)?"
    r"|(bb?|ba|c{1,3}|caa?)[123]?",
}


@dataclass(frozen=True)
class Standings:
    """By each name's `tidy` form: its standing, or else what is wrong with its cells.

    A fault is kept and not raised, since it matters only for a name that has derivatives.
    """

    known: dict[str, Standing]
    faults: dict[str, tuple[Message, ...]]


def _grade(cell: Cell) -> str:
    for grade, words in _GRADES.items():
        if re.fullmatch(words, normalise(shown(cell))):
            return grade
    raise refusal(cell, f"{' or '.join(GRADES)}, or an agency's rating such as BBB-")


def _standing(rows: list[Row]) -> Standing:
    """One of a name's rows is enough to state each."""
    stated: dict[str, str] = {}
    problems = Problems()
    for column, parse in (("sector", _sector), ("grade", _grade)):
        stating = [row for row in rows if row.cell(column) is not None]
        if not stating:
            rows[0].require(column)
        for row in stating:
            if (word := row.get(column, parse, "")) and word != stated.setdefault(column, word):
                row.note(
                    column, f"differs from this name's {column}, {stated[column]}. Give one for each name."
                )
    for row in rows:
        with problems.gather():
            row.check()
    problems.raise_any()
    return Standing(**stated)


def read_standings(cells: Cells) -> Read[Standings]:
    rows, warnings = credit_rows(cells, CREDIT_COLUMNS, ("counterparty",))
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(tidy(shown(row.cell("counterparty"))), []).append(row)
    standings = Standings({}, {})
    for name, group in groups.items():
        problems = Problems()
        with problems.gather():
            standings.known[name] = _standing(group)
        if problems.found:
            standings.faults[name] = problems.found
    return Read(
        standings, f"{len(standings.known):,} of {len(groups):,} names with a sector and a grade", warnings
    )
