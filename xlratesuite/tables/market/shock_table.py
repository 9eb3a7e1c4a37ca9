"""A shock set as cells, a row a path under headers such as `nominal 10Y`; and those cells read back."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems, located
from xlratesuite.market.curve_shapes import linear_weights
from xlratesuite.market.tenor import tenor_label
from xlratesuite.scenarios.moves import KINDS, CurveMoves, Kind
from xlratesuite.scenarios.moves_file import load_moves
from xlratesuite.tables.cells import Cell, Cells, Read, Rows
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, shown
from xlratesuite.tables.cells.values import has_own_unit, parse_number, parse_tenor

SHOCKS_HELP = "The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz."
SHOCK_UNIT: Option[str | None] = Option(
    "shock_unit",
    choice("decimal", "percent", "bp"),
    None,
    "Unit of a table of shocks whose headers give none.",
)

_SCALES = {"decimal": 1.0, "percent": 1e-2, "%": 1e-2, "bp": 1e-4, "bps": 1e-4}
_HEADER = re.compile(
    r"(nominal|inflation|real)[\s_]*(.+?)[\s_]*[(\[]?(decimal|percent|%|bps?)?[)\]]?", re.IGNORECASE
)
_LABEL_COLUMNS = ("path", "scenario", "name", "id")
_WARNED, _HEADER_LENGTH = "path. Note: ", 240
_LARGEST_TYPICAL = 0.1  # a typical shock past 1,000 bp is a slip of unit
_RARE = 0.01
_FISHER_SLACK = 1e-5


def shock_rows(shocks: CurveMoves, tenors: Sequence[float] = (), paths: int | None = None) -> Rows:
    """The header, then the first `paths` paths, at the set's own tenors or at others."""
    times = np.unique(tenors) if tenors else shocks.tenors
    header = [f"{kind} {tenor_label(time)}" for kind in KINDS for time in times]
    return [header, *np.hstack([shocks.at(kind, times, slice(paths)) for kind in KINDS]).tolist()]


def with_warnings(rows: Rows, warnings: Sequence[str]) -> Rows:
    """A table of paths has no status row, so warnings head a last column, of path numbers."""
    if not warnings:
        return rows
    told = textwrap.shorten(" ".join(warnings), _HEADER_LENGTH, placeholder=" ... See output=report.")
    return [[*rows[0], _WARNED + told], *([*row, path] for path, row in enumerate(rows[1:], start=1))]


def read_shocks(cells: Cells, options: Options, needs: Sequence[Kind] = KINDS) -> Read[CurveMoves]:
    """A table, or one cell with the name of a saved set. Any two kinds of shock give the third.

    `needs` names the kinds that will be used: the table may do without the others.
    """
    if cells.height == cells.width == 1 and str(cells.rows[0][0]).lower().endswith(".npz"):
        with located(cells.name):
            return read_saved(Path(str(cells.rows[0][0])))
    cells = settled(cells)
    top, columns = _columns(cells, options)
    values = _values(cells, top, columns)
    tenors = np.unique([tenor for _, tenor, _ in columns.values()])
    given: dict[Kind, Floats] = {}
    for kind in KINDS:
        own = sorted((tenor, place) for place, (of, tenor, _) in enumerate(columns.values()) if of == kind)
        if own:
            known, places = zip(*own, strict=True)
            given[kind] = values[:, places] @ linear_weights(np.array(known), tenors)
    if len(given) == 1 and (lacking := [kind for kind in needs if kind not in given]):
        raise cells.table_error(
            f"has only {next(iter(given))} shocks, and {lacking[0]} ones are needed. "
            f"Add a column such as '{lacking[0]} 10Y', of zeros if that curve does not move."
        )
    zero = np.zeros((len(values), tenors.size))
    nominal = (
        given["nominal"] if "nominal" in given else given.get("real", zero) + given.get("inflation", zero)
    )
    inflation = nominal - given["real"] if "real" in given else given.get("inflation", zero)
    warnings = tuple(
        text.removeprefix(_WARNED) for text in map(shown, cells.rows[top]) if text.startswith(_WARNED)
    )
    if np.abs(inflation - given.get("inflation", inflation)).max() > _FISHER_SLACK:
        warnings += ("The real shocks are not the nominal less the inflation ones: the real ones are used.",)
    unstated = [place for place, (_, _, unit) in enumerate(columns.values()) if unit is None]
    if (share := (np.abs(values[:, unstated]) > _LARGEST_TYPICAL).any(axis=1).mean()) > _RARE:
        warnings += (
            f"Read as decimals, {share:.0%} of the paths move a rate by over 1,000 bp. If the shocks are in "
            "percent, set shock_unit=percent.",
        )
    how = f"{len(values):,} paths of {' and '.join(given)} shocks to continuous zero rates"
    return Read(CurveMoves(tenors, nominal, inflation), how, warnings)


def read_saved(path: Path) -> Read[CurveMoves]:
    """A saved set, which brings back the warnings of its calibration."""
    shocks = load_moves(path)
    shocks = replace(shocks, facts=(("Read from", path.name), *shocks.facts))
    return Read(shocks, f"{shocks.paths:,} paths saved in {path.name}", shocks.warnings)


def _columns(cells: Cells, options: Options) -> tuple[int, dict[int, tuple[Kind, float, str | None]]]:
    """The header's row, and each column's kind, tenor and unit."""
    top = next((r for r, row in enumerate(cells.rows[:20]) if any(map(_header, row))), None)
    if top is None:
        raise cells.table_error(
            "has no header such as 'nominal 10Y' or 'real 10Y'. Give the result of SHOCKS_SIMULATE with its "
            "first row, a table with such headers, or the name of a saved .npz file."
        )
    columns: dict[int, tuple[Kind, float, str | None]] = {}
    problems = Problems()
    for place, cell in enumerate(cells.rows[top]):
        if found := _header(cell):
            if any(found[:2] == other[:2] for other in columns.values()):
                problems.add(cells.error(top, place, f"is a second column for {shown(cell)}. Keep one."))
            columns[place] = (found[0], found[1], found[2] or options[SHOCK_UNIT])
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


def _header(cell: Cell) -> tuple[Kind, float, str | None] | None:
    match = _HEADER.fullmatch(cell.strip()) if isinstance(cell, str) else None
    tenor = parse_tenor(match[2]) if match else None
    if not match or not tenor:
        return None
    return next(kind for kind in KINDS if kind == match[1].lower()), tenor, match[3] and match[3].lower()


def _values(cells: Cells, top: int, columns: dict[int, tuple[Kind, float, str | None]]) -> Floats:
    """Paths x columns, in decimals."""
    body = [(r, row) for r, row in enumerate(cells.rows) if r > top and row.count(None) < cells.width]
    if not body:
        raise cells.table_error("has a header and no path. Add a row of shocks.")
    values, problems = np.zeros((len(body), len(columns))), Problems()
    for index, (place, (_, _, unit)) in enumerate(columns.items()):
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
