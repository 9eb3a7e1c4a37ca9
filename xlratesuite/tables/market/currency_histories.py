"""Histories whose headers name currencies, as in `USD 10Y` or `GBP inflation 5Y`: a curve for each."""

import re

from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.market.history import History
from xlratesuite.models.shocks.histories import curve_name
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.market.history import read_history
from xlratesuite.tables.market.rate_history import as_zero_rates

OTHER = "other_"
OTHER_HELP = (
    "Optional: daily rates of other currencies. Dates, and columns headed as in USD 10Y or GBP inflation 10Y."
)
_INFLATION = {"INFLATION", "BREAKEVEN", "CPI", "HICP", "HICPXT", "RPI"}


def _words(name: str) -> set[str]:
    return set(re.findall("[A-Z]+", name.upper()))


def read_by_currency(cells: Cells, options: Options, kind: str | None = None) -> Read[dict[str, History]]:
    """Zero rates by `curve_name`, in the order of the columns. Those that name no currency stand together.

    With no `kind`, the headers tell inflation from nominal rates, and each must name its currency.
    """
    read = read_history(cells, options)
    columns: dict[str, list[int]] = {}
    for column, name in enumerate(read.value.names):
        named = _words(name) & CURRENCIES
        currency = named.pop() if len(named) == 1 else None
        if kind is None and currency is None:
            raise cells.table_error(f"the series '{name}' names no currency. Head it as in USD 10Y.")
        series_kind = kind or ("inflation" if _words(name) & _INFLATION else "nominal")
        columns.setdefault(curve_name(series_kind, currency), []).append(column)
    if kind in columns and len(columns) == 2 and len(set(read.value.tenors)) == read.value.tenors.size:
        # One curve, only some of whose headers name its currency.
        columns = {str(kind): list(range(len(read.value.names)))}
    curves = {
        name: as_zero_rates(cells, Read(read.value.select(places), read.how), options)
        for name, places in columns.items()
    }
    how = next(iter(curves.values())).how
    if len(curves) > 1:
        how += f"; the curves {', '.join(curves)}"
    return Read({name: curve.value for name, curve in curves.items()}, how, read.warnings)
