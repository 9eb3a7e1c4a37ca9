"""G2++ parameters from cells: a calibration's result, labelled values, or five numbers in order."""

from xlratesuite.errors import InputError, Problems
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, G2Params, check_parameter
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.parsers import number
from xlratesuite.tables.values import normalise

PARAMS_HELP = "G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels."
_GREEK = {
    "\N{GREEK SMALL LETTER SIGMA}": "sigma",
    "\N{GREEK SMALL LETTER ETA}": "eta",
    "\N{GREEK SMALL LETTER RHO}": "rho",
}
_HIGHEST_RATE_VOL = 0.15


def read_params(cells: Cells) -> Read[G2Params]:
    places, how = _places(cells)
    values, problems = {}, Problems()
    for name, (r, c) in places.items():
        try:
            values[name] = number()(cells.rows[r][c] if r < cells.height and c < cells.width else None)
            check_parameter(name, values[name])
        except InputError as error:
            problems.add(cells.error(r, c, str(error)))
    problems.raise_any()
    params = G2Params(**values)
    rate_vol = max(float(params.bond_deviation(1.0, tau)) / tau for tau in (1.0, 5.0))
    if rate_vol > _HIGHEST_RATE_VOL:
        raise cells.error(
            *places["sigma" if params.sigma >= params.eta else "eta"],
            f"sigma and eta make rates move by {rate_vol * 1e4:,.0f} bp a year. Give them as decimals: 1% is 0.01.",
        )
    return Read(params, f"G2++ parameters, {how}")


def _places(cells: Cells) -> tuple[dict[str, tuple[int, int]], str]:
    """Where each parameter's value is."""
    filled = [
        (r, c, cell) for r, row in enumerate(cells.rows) for c, cell in enumerate(row) if cell is not None
    ]
    labels: dict[str, tuple[int, int]] = {}
    for r, c, cell in filled:
        name = _GREEK.get(cell.strip()) or normalise(cell) if isinstance(cell, str) else ""
        if name in labels:
            raise cells.error(r, c, f"names {name} a second time. Give one set of parameters.")
        if name in PARAMETER_NAMES:
            labels[name] = (r, c)
    if not labels and len(filled) == len(PARAMETER_NAMES):
        return {
            name: (r, c) for name, (r, c, _) in zip(PARAMETER_NAMES, filled, strict=True)
        }, "in the order a, b, sigma, eta, rho"
    missing = [name for name in PARAMETER_NAMES if name not in labels]
    if missing:
        raise cells.table_error(
            f"has no {', '.join(missing)}. Give a, b, sigma, eta and rho, each beside its label."
        )
    across = len({r for r, _ in labels.values()}) == 1
    return {name: (r + across, c + (not across)) for name, (r, c) in labels.items()}, "by label"
