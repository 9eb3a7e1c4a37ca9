"""A book of `Trades` from `Trade` objects, for code that makes its own contracts."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import Flows
from xlratesuite.instruments.checks import checked
from xlratesuite.instruments.columns import flattened
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import TermError
from xlratesuite.instruments.trade import Trade
from xlratesuite.instruments.trades import COLUMNS, Trades
from xlratesuite.market.dates import time_of


def trades_of(contracts: Iterable[Trade], valuation_date: datetime.date | None = None) -> Trades:
    """The checked book of these contracts."""
    members = list(contracts)
    rows = [_cells(trade, valuation_date) for trade in members]
    columns = {name: [row.get(name, COLUMNS[name].blank) for row in rows] for name in set().union(*rows)}
    headers = dict.fromkeys(header for trade in members for header in trade.tags)
    tags = {header: Labels.of(trade.tags.get(header, "") for trade in members) for header in headers}
    return checked(Trades.from_columns(len(rows), valuation_date, tags, **columns))


def _cells(trade: Trade, valuation_date: datetime.date | None) -> dict[str, Any]:
    product = trade.product
    cells = flattened(trade) | flattened(product)
    cells["product"] = type(product)
    cells["type"] = trade.type or _in_words(type(product))
    del cells["tags"]
    dates = [name for name in ("start", "maturity") if isinstance(cells.get(name), datetime.date)]
    if dates and valuation_date is None:
        raise InputError(f"{trade.id or 'A trade'} has dates. Give a valuation_date, or use tenors.")
    if len(dates) == 1:
        raise TermError("maturity", f"{trade.id}: start and maturity must be two dates or two tenors.")
    cells.update({name: time_of(cells[name], valuation_date) for name in dates}, dated=bool(dates))
    if isinstance(product, Flows) and product.flows:
        cells["maturity"] = product.flows[-1].time
    return cells


def _in_words(product: type) -> str:
    """`fixed_loan` for the class FixedLoan."""
    return re.sub(r"(?<=.)(?=[A-Z])", "_", product.__name__).lower()
