"""A shock set as cells, a row a path under headers such as `nominal 10Y` or `USD real 5Y`; and read back."""

import itertools
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems, located
from xlratesuite.market.curve_shapes import linear_weights
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, in_order, note
from xlratesuite.models.shocks.histories import curve_name
from xlratesuite.scenarios.moves import KINDS, CurveMoves, Kind
from xlratesuite.scenarios.moves_file import load_moves
from xlratesuite.tables.cells import Cell, Cells, Read, Rows
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, shown
from xlratesuite.tables.cells.results import NOTE
from xlratesuite.tables.cells.values import has_own_unit, parse_number, parse_tenor
from xlratesuite.tables.finder import first_row

SHOCKS_HELP = "The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz."
SHOCK_UNIT: Option[str | None] = Option(
    "shock_unit",
    choice("decimal", "percent", "bp"),
    None,
    "Unit of a table of shocks whose headers give none.",
)

_SCALES = {"decimal": 1.0, "percent": 1e-2, "%": 1e-2, "bp": 1e-4, "bps": 1e-4}
_HEADER = re.compile(
    r"(?:([a-z]{3})[\s_]+)?(nominal|inflation|real)[\s_]*(.+?)[\s_]*[(\[]?(decimal|percent|%|bps?)?[)\]]?",
    re.IGNORECASE,
)
_TOTALS = ("total", "totals", "grand total", "totaux", "total général")
_LABEL_COLUMNS = ("path", "scenario", "name", "id")
_WARNED = f"path. {NOTE}"
_HEADER_LENGTH = 240
_LARGEST_TYPICAL = 0.1  # a typical shock past 1,000 bp is a slip of unit
_RARE = 0.01
_FISHER_SLACK = 1e-5

_ShocksByCurrency = dict[str | None, dict[Kind, Floats]]


class _ShockColumn(NamedTuple):
    currency: str | None
    kind: Kind
    tenor: float
    unit: str | None


def shock_rows(shocks: CurveMoves, tenors: Sequence[float] = (), paths: int | None = None) -> Rows:
    """The header, then the first `paths` paths, at the set's own tenors or at others."""
    times = np.unique(tenors) if tenors else shocks.tenors
    curves = [(moves, kind) for moves in (shocks, *shocks.others.values()) for kind in moves.kinds]
    header = [
        f"{curve_name(kind, moves.currency)} {tenor_label(time)}" for moves, kind in curves for time in times
    ]
    return [header, *np.hstack([moves.at(kind, times, slice(paths)) for moves, kind in curves]).tolist()]


def with_warnings(rows: Rows, warnings: Sequence[Message]) -> Rows:
    """A table of paths has no status row, so warnings head a last column, of path numbers."""
    if not warnings:
        return rows
    told = textwrap.shorten(
        " ".join(in_order(warnings)), _HEADER_LENGTH, placeholder=" ... See output=report."
    )
    return [[*rows[0], _WARNED + told], *([*row, path] for path, row in enumerate(rows[1:], start=1))]


def read_shocks(
    cells: Cells, options: Options, needs: Sequence[Kind] = KINDS, currency: str | None = None
) -> Read[CurveMoves]:
    """A table, or one cell with the name of a saved set. Any two kinds of shock give the third.

    `needs` names the kinds of `currency` that will be used: the table may do without the others.
    """
    if cells.height == cells.width == 1 and str(cells.rows[0][0]).lower().endswith(".npz"):
        return _read_named_file(cells, needs, currency)
    return _read_table(settled(cells), options, needs, currency)


def _read_named_file(cells: Cells, needs: Sequence[Kind], currency: str | None) -> Read[CurveMoves]:
    with located(cells.name):
        saved = read_saved(Path(str(cells.rows[0][0])))
        moves = saved.value.led_by(currency)
        if set(needs) - {"nominal"}:
            moves.require_inflation(currency, "some amounts")
    return replace(saved, value=moves)


def _read_table(
    cells: Cells, options: Options, needs: Sequence[Kind], currency: str | None
) -> Read[CurveMoves]:
    top, columns = _columns(cells, options)
    if shown(cells.rows[-1][0]).lower().strip(" :") in _TOTALS:
        raise cells.error(cells.height - 1, 0, "a total is no scenario. Leave this row out, or rename it.")
    values = _values(cells, top, columns)
    tenors = np.unique([column.tenor for column in columns.values()])
    given = _by_currency(list(columns.values()), values, tenors)
    leader = _leader(given, currency)
    _refuse_missing_kinds(cells, given, needs, currency)
    warnings = _carried_warnings(cells, top)
    curves = {}
    for code, by_kind in given.items():
        for kind, shocks in _nominal_and_inflation(by_kind, warnings).items():
            curves[curve_name(kind, None if code == leader else code)] = shocks
    warnings += _doubt_about_unit(list(columns.values()), values)
    kinds = " and ".join(curve_name(kind, code) for code, by_kind in given.items() for kind in by_kind)
    how = f"{len(values):,} paths of {kinds} shocks to continuous zero rates"
    moves = CurveMoves.of_curves(tenors, curves, leader, names=_names(cells, top))
    return Read(moves, how, tuple(dict.fromkeys(warnings)))


def _leader(given: _ShocksByCurrency, currency: str | None) -> str | None:
    """The shocks that lead the set: those that name no currency, else those asked for, else the first."""
    if None in given:
        return None
    return currency if currency in given else next(iter(given))


def _refuse_missing_kinds(
    cells: Cells, given: _ShocksByCurrency, needs: Sequence[Kind], currency: str | None
) -> None:
    """A currency with one kind of shock must have the kind that is needed.

    Any currency but the leader needs nominal shocks. It may borrow the leader's inflation, if there is any.
    """
    leader = _leader(given, currency)
    used = currency if currency in given else leader
    for code, by_kind in given.items():
        borrows = code != leader and len(given[leader]) > 1 and "nominal" in by_kind
        wanted: Sequence[Kind] = () if code == leader else ("nominal",)
        if code == used and not borrows:
            wanted = needs
        lacking = [kind for kind in wanted if kind not in by_kind]
        if len(by_kind) == 1 and lacking:
            missing = curve_name(lacking[0], code)
            raise cells.table_error(
                f"has only {curve_name(next(iter(by_kind)), code)} shocks, and {missing} ones are needed. "
                f"Add a column such as '{missing} 10Y', of zeros if that curve does not move."
            )


def _carried_warnings(cells: Cells, top: int) -> list[Message]:
    """Those that `with_warnings` put in the header."""
    return [
        note(Code.CARRIED_OVER, text.removeprefix("path. ").removeprefix(NOTE))
        for text in map(shown, cells.rows[top])
        if text.startswith((_WARNED, NOTE))
    ]


def _doubt_about_unit(columns: list[_ShockColumn], values: Floats) -> list[Message]:
    unstated = [place for place, column in enumerate(columns) if column.unit is None]
    share = (np.abs(values[:, unstated]) > _LARGEST_TYPICAL).any(axis=1).mean()
    if share <= _RARE:
        return []
    text = (
        f"Read as decimals, {share:.0%} of the paths move a rate by over 1,000 bp. If the shocks are in"
        " percent, set shock_unit=percent."
    )
    return [note(Code.DOUBTFUL, text)]


def _by_currency(columns: list[_ShockColumn], values: Floats, tenors: Floats) -> _ShocksByCurrency:
    """Paths x `tenors` for each currency and kind that has columns."""
    given: _ShocksByCurrency = {column.currency: {} for column in columns}
    for currency, kind in itertools.product(given, KINDS):
        points = sorted(
            (column.tenor, place) for place, column in enumerate(columns) if column[:2] == (currency, kind)
        )
        if points:
            known, places = zip(*points, strict=True)
            given[currency][kind] = values[:, places] @ linear_weights(np.array(known), tenors)
    return given


def _nominal_and_inflation(given: dict[Kind, Floats], warnings: list[Message]) -> dict[Kind, Floats]:
    if list(given) == ["nominal"]:
        return given
    zero = np.zeros_like(next(iter(given.values())))
    nominal = (
        given["nominal"] if "nominal" in given else given.get("real", zero) + given.get("inflation", zero)
    )
    inflation = nominal - given["real"] if "real" in given else given["inflation"]
    if np.abs(inflation - given.get("inflation", inflation)).max() > _FISHER_SLACK:
        warnings.append(
            note(
                Code.DOUBTFUL,
                "The real shocks are not the nominal less the inflation ones: the real ones are used.",
            )
        )
    return {"nominal": nominal, "inflation": inflation}


def _names(cells: Cells, top: int) -> tuple[str, ...]:
    """The paths' names, where a column is headed scenario or name."""
    header = [shown(cell).lower() for cell in cells.rows[top]]
    place = next((header.index(word) for word in ("scenario", "name") if word in header), None)
    body = (row for row in cells.rows[top + 1 :] if row.count(None) < cells.width)
    return () if place is None else tuple(shown(row[place]) for row in body)


def read_saved(path: Path) -> Read[CurveMoves]:
    """A saved set, which brings back the warnings of its calibration."""
    shocks = load_moves(path)
    shocks = replace(shocks, facts=(("Read from", path.name), *shocks.facts))
    return Read(shocks, f"{shocks.paths:,} paths saved in {path.name}", shocks.warnings)


def _columns(cells: Cells, options: Options) -> tuple[int, dict[int, _ShockColumn]]:
    """The header's row, and what each column holds."""
    top = first_row(cells.rows[:20], lambda row: any(map(_header, row)))
    if top is None:
        raise cells.table_error(
            "has no header such as 'nominal 10Y' or 'real 10Y'. Give the result of SHOCKS_SIMULATE with its "
            "first row, a table with such headers, or the name of a saved .npz file."
        )
    columns: dict[int, _ShockColumn] = {}
    problems = Problems()
    for place, cell in enumerate(cells.rows[top]):
        if column := _header(cell):
            if any(column[:3] == other[:3] for other in columns.values()):
                problems.add(cells.error(top, place, f"is a second column for {shown(cell)}. Keep one."))
            columns[place] = column._replace(unit=column.unit or options[SHOCK_UNIT])
        elif shown(cell).partition(".")[0].lower() not in _LABEL_COLUMNS and any(
            isinstance(row[place], float) for row in cells.rows[top + 1 :]
        ):
            problems.add(
                cells.error(
                    top, place, f"'{shown(cell)}' is no header of shocks. Write one such as 'nominal 10Y'."
                )
            )
    problems.raise_any()
    return top, columns


def _header(cell: Cell) -> _ShockColumn | None:
    match = _HEADER.fullmatch(cell.strip()) if isinstance(cell, str) else None
    tenor = parse_tenor(match[3]) if match else None
    if not match or not tenor:
        return None
    kind = next(kind for kind in KINDS if kind == match[2].lower())
    return _ShockColumn(match[1] and match[1].upper(), kind, tenor, match[4] and match[4].lower())


def _values(cells: Cells, top: int, columns: dict[int, _ShockColumn]) -> Floats:
    """Paths x columns, in decimals."""
    body = [(r, row) for r, row in enumerate(cells.rows) if r > top and row.count(None) < cells.width]
    if not body:
        raise cells.table_error("has a header and no path. Add a row of shocks.")
    values = np.zeros((len(body), len(columns)))
    problems = Problems()
    for index, (place, (*_, unit)) in enumerate(columns.items()):
        scale = _SCALES[unit or "decimal"]
        for path, (r, row) in enumerate(body):
            cell = row[place]
            number = cell if type(cell) is float else parse_number(cell)
            if number is None:
                problems.add(cells.error(r, place, f"holds '{shown(cell)}'. Give a shock, or 0."))
            elif has_own_unit(cell):
                values[path, index] = number
            else:
                values[path, index] = number * scale
        sizes = np.abs(values[:, index])
        if unit is None and sizes.any() and np.median(sizes[sizes > 0]) > _LARGEST_TYPICAL:
            mend = "Write 100 bp as 0.01, or set shock_unit to percent or bp."
            problems.add(cells.error(top, place, f"heads shocks too large to be decimals. {mend}"))
    problems.raise_any()
    return values
