"""One position's cash flows, as people read them."""

import datetime
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.labels import Rows
from xlratesuite.market.dates import DAYS_A_YEAR, date_of
from xlratesuite.pricing.book import CurrencyBook


@dataclass(frozen=True, eq=False)
class Statement:
    """By payment date, in the position's own currency, on today's forward rates."""

    name: str
    currency: str
    times: Floats
    dates: list[datetime.date | None]  # None without a valuation date
    interest: Floats
    principal: Floats
    discounts: Floats

    @property
    def values(self) -> Floats:
        return (self.interest + self.principal) * self.discounts


def statement(book: CurrencyBook, rows: Rows) -> Statement:
    """Of the rows of a book that make one position."""
    flows, trades = book.cashflows(rows), book.trades.take(rows)
    times, place = np.unique(flows.pay.round(12), return_inverse=True)
    interest, principal = (
        np.bincount(place, part).astype(float) for part in flows.amounts(book.curve, book.inflation)
    )
    today, by_tenor = trades.valuation_date, (trades.has("start") & ~trades.dated).all()
    dates = [
        today
        and (date_of(time, today) if by_tenor else today + datetime.timedelta(round(time * DAYS_A_YEAR)))
        for time in times.tolist()
    ]
    return Statement(
        trades.id[0], book.currency, times, dates, interest, principal, book.curve.discount(times)
    )
