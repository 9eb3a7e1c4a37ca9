"""Other currencies' curves and exchange rates, in a table apart from the reporting currency's curve."""

from xlratesuite.errors import InputError, Problems
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import number, shown, years
from xlratesuite.tables.cells.rows import Row, amount, read_rows
from xlratesuite.tables.curves.curve import read_curve
from xlratesuite.tables.curves.market import read_market
from xlratesuite.tables.curves.market_layout import find_market
from xlratesuite.tables.curves.options import COLUMN, second_curve_options

FOREIGN = "foreign_"
FOREIGN_OPTIONS = second_curve_options(FOREIGN)[:-1]  # each has one column
_COLUMNS = {
    "currency": ("ccy",),
    "fx_rate": ("fx",),
    "tenor": ("maturity",),
    "rate": ("zero_rate", "par_rate"),
}


def _currency(cell: Cell) -> str:
    code = shown(cell).upper()
    if len(code) != 3 or not code.isalpha():
        raise InputError(f"holds {shown(cell)!r}. Give a currency's three letters, such as EUR.")
    return code


def read_other_currencies(cells: Cells, options: Options) -> Read[Market]:
    """A row a point, `currency, fx_rate, tenor, rate`, or a market table. For `Market.joined`.

    `fx_rate` is one unit's worth in the reporting currency, given once or repeated.
    """
    options = options.scoped(FOREIGN).setting(COLUMN, None)
    plain = settled(cells)
    if not any(says(cell, "^fx(_rate)?$") for row in plain.rows[:20] for cell in row) and find_market(plain):
        return read_market(cells, options)
    rows, warnings = read_rows(cells, _COLUMNS, _COLUMNS)
    groups: dict[str, list[Row]] = {}
    curves = {}
    spots = {}
    hows = []
    problems = Problems()
    positive = number(1e-12)
    tenor = years(1e-3)
    for row in rows:
        with problems.gather():
            currency = row.need("currency", _currency, "")
            row.get("fx_rate", positive, None)
            row.need("tenor", tenor, 1.0)
            row.need("rate", amount, 0.0)
            row.check()
            groups.setdefault(currency, []).append(row)
    for currency, members in groups.items():
        with problems.gather():
            rates = {row.get("fx_rate", positive, 0.0) for row in members} - {0.0}
            if len(rates) != 1:
                raise members[0].error("fx_rate", f"{currency} has {len(rates)} exchange rates. Give one.")
            points = [
                ["tenor", members[0].header("rate")],
                *([row.cell("tenor"), row.cell("rate")] for row in members),
            ]
            curve = read_curve(Cells.of(f"{cells.where()}, the rows of {currency}", points), options)
            curves[currency] = curve.value
            spots[currency, UNNAMED] = rates.pop()
            hows.append(f"{currency}: {curve.how}")
            warnings += curve.warnings
    problems.raise_any()
    return Read(Market(curves, spots=spots), "; ".join(hows), warnings)
