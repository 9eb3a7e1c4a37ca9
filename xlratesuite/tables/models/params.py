"""A model's parameters from cells: a fit's result, labelled values, or bare numbers in order."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from xlratesuite.errors import InputError, Problems
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.models.g2pp.model import (
    HIGHEST_SCALE,
    PARAMETER_NAMES,
    G2Params,
    check_parameter,
    scale_label,
)
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.parsers import number
from xlratesuite.tables.cells.units import CellIndex
from xlratesuite.tables.cells.values import normalise, parse_tenor

PARAMS_HELP = "G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels."
_GREEK = {
    "\N{GREEK SMALL LETTER SIGMA}": "sigma",
    "\N{GREEK SMALL LETTER ETA}": "eta",
    "\N{GREEK SMALL LETTER RHO}": "rho",
}
_HIGHEST_RATE_VOL = 0.15
_SCALE = re.compile(r"scale(?![a-z])[\s_:]*(.{0,20})", re.IGNORECASE)
_scale = number(0, HIGHEST_SCALE, "1 leaves sigma and eta as they are")


def read_params(cells: Cells) -> Read[G2Params]:
    values, how = read_labelled(cells, PARAMETER_NAMES, check_parameter)
    params = G2Params(values["a"], values["b"], values["sigma"], values["eta"], values["rho"])
    rate_vol = max(float(params.bond_deviation(1.0, tau)) / tau for tau in (1.0, 5.0))
    if rate_vol > _HIGHEST_RATE_VOL:
        raise cells.error(
            *_places(cells, PARAMETER_NAMES)[0]["sigma" if params.sigma >= params.eta else "eta"],
            f"sigma and eta make rates move by {rate_vol * 1e4:,.0f} bp a year. Give them as decimals: 1% is"
            " 0.01.",
        )
    if scales := _scales(settled(cells)):
        noun = "scales" if len(scales) > 1 else "scale"
        how += f", with {len(scales)} {noun} up to {tenor_label(scales[-1][0])}"
    return Read(replace(params, scales=scales), f"G2++ parameters, {how}")


def _scales(cells: Cells) -> tuple[tuple[float, float], ...]:
    """The values labelled `scale 1Y` and so on, which lie beside or below their labels as the others do."""
    places = _places(cells, PARAMETER_NAMES)[0]
    across = places["a"][0] == places["b"][0]
    scales: dict[float, float] = {}
    problems = Problems()
    for r, row in enumerate(cells.rows):
        for c, cell in enumerate(row):
            if not (isinstance(cell, str) and (label := _SCALE.fullmatch(cell.strip()))):
                continue
            down, right = (r + 1, c) if across else (r, c + 1)
            value = cells.rows[down][right] if down < cells.height and right < cells.width else None
            months = 12 * (parse_tenor(label[1]) or 0.0)
            if months < 0.5 or abs(months - round(months)) > 12 * SAME_TIME:
                fault = f"holds {cell!r}. Label a scale with its expiry in months or years, as in scale 5Y."
                problems.add(cells.error(r, c, fault))
            elif (expiry := round(months) / 12) in scales:
                problems.add(cells.error(r, c, f"names {scale_label(expiry)} a second time. Keep one."))
            else:
                try:
                    scales[expiry] = _scale(value)
                except InputError as error:
                    problems.add(cells.error(down, right, str(error)))
    problems.raise_any()
    return tuple(sorted(scales.items()))


def read_labelled(
    cells: Cells, names: Sequence[str], check: Callable[[str, float], None] | None = None
) -> tuple[dict[str, float], str]:
    """The number beside or below each label, and how they were found. Other rows are passed over."""
    cells = settled(cells)
    places, how = _places(cells, names)
    values = {}
    problems = Problems()
    for name, (r, c) in places.items():
        try:
            values[name] = number()(cells.rows[r][c] if r < cells.height and c < cells.width else None)
            if check:
                check(name, values[name])
        except InputError as error:
            problems.add(cells.error(r, c, str(error)))
    problems.raise_any()
    return values, how


def _places(cells: Cells, names: Sequence[str]) -> tuple[dict[str, CellIndex], str]:
    """Where each parameter's value is, and in words how that was found."""
    given = {
        (r, c): cell for r, row in enumerate(cells.rows) for c, cell in enumerate(row) if cell is not None
    }
    labels = {place: _name(cell) for place, cell in given.items() if _name(cell) in names}
    if not labels and len(given) == len(names):
        return dict(zip(names, given, strict=True)), f"in the order {', '.join(names)}"
    places = _places_by_label(cells, labels)
    if missing := [name for name in names if name not in places]:
        raise cells.table_error(
            f"has no {', '.join(missing)}. Give {', '.join(names)}, each beside its label."
        )
    return places, "by label"


def _name(cell: Cell) -> str:
    """The parameter that a cell would name, in Latin or in Greek letters."""
    if not isinstance(cell, str):
        return ""
    return _GREEK.get(cell.strip()) or normalise(cell)


def _places_by_label(cells: Cells, labels: dict[CellIndex, str]) -> dict[str, CellIndex]:
    """Values are below their labels if the first two labels share a row; else they are on their right."""
    label_rows = [r for r, _ in labels]
    label_columns = [c for _, c in labels]
    across = len(labels) > 1 and label_rows[0] == label_rows[1]
    places: dict[str, CellIndex] = {}
    for (r, c), name in labels.items():
        # A fit's result also names parameters among its values, as in `on_bound, rho`.
        is_a_value = c not in (0, label_columns[0]) and isinstance(cells.rows[r][c - 1], str)
        if is_a_value and not across:
            continue
        if name in places:
            raise cells.error(r, c, f"names {name} a second time. Give one set of parameters.")
        places[name] = (r + 1, c) if across else (r, c + 1)
    return places
