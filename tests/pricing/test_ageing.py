import datetime

import numpy as np
import pytest

from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.pricing.ageing import aged, tenor_between
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.trades.reader import TRADE_OPTIONS, read_trades

TODAY, LATER = datetime.date(2025, 11, 30), datetime.date(2026, 2, 28)


def book_of(table):
    trades = read_trades(
        Cells.of("book", table), read_options(TRADE_OPTIONS, f"valuation_date={TODAY}")
    ).value
    return CurrencyBook(
        "EUR", trades.with_columns(currency="EUR"), Market({"EUR": Curve.flat(0.03)}, "EUR", TODAY)
    )


@pytest.mark.parametrize(
    ("earlier", "later", "years"),
    [
        ("2025-11-30", "2025-12-31", 1 / 12),
        ("2025-11-28", "2025-12-31", 1 / 12),
        ("2026-01-31", "2026-02-28", 1 / 12),
        ("2025-09-30", "2025-12-31", 0.25),
        ("2025-12-17", "2025-12-31", 14 / 365),
    ],
)
def test_month_ends_are_whole_months_apart(earlier, later, years):
    assert tenor_between(*map(datetime.date.fromisoformat, (earlier, later))) == years


@pytest.mark.parametrize("dated", [True, False])
def test_an_aged_book_has_the_flows_that_were_still_to_come(dated):
    random = np.random.default_rng(3)
    table = [
        [
            "id",
            "type",
            "direction",
            "notional",
            "balance",
            "start",
            "maturity",
            "rate",
            "frequency",
            "amortisation",
            "business_day",
        ]
    ]
    for row in range(300):
        days = int(random.integers(-900, 60))
        ends = days, max(days, 0) + int(random.integers(5, 1500))
        start, end = ((TODAY + datetime.timedelta(one)) if dated else one / 360 for one in ends)
        terms = 0.04, int(random.choice([1, 4, 12])), str(random.choice(["bullet", "linear", "annuity"]))
        table.append(
            [f"L{row}", "fixed", "asset", 1000, [None, 700][row % 2], start, end, *terms, "unadjusted"]
        )
    book, elapsed = book_of(table), 90 / 365 if dated else 0.25
    later = aged(book, LATER)
    before, after = book.cashflows(), later.cashflows()
    before = before.take(before.pay > elapsed + 1e-9)
    assert book.trades.id[before.owner].tolist() == later.trades.id[after.owner].tolist()
    np.testing.assert_allclose(after.pay, before.pay - elapsed, atol=1e-12)
    np.testing.assert_allclose(
        *(one.amounts(book.curve, book.inflation) for one in (after, before)), rtol=1e-11
    )


def test_what_expires_is_gone_and_a_bermudan_moves_to_its_next_date():
    table = [["id", "type", "direction", "notional", "start", "maturity", "rate"]]
    table += [
        [kind, kind, "payer", 100, "2026-01-15", "2031-01-15", 0.03]
        for kind in ("swaption", "bermudan", "swap")
    ]
    later = aged(
        book_of([*table, ["fra", "fra", "payer", 100, "2026-01-15", "2026-07-15", 0.03]]), LATER
    ).trades
    assert [(one.id, str(later.days(later.start)[row])) for row, one in enumerate(later)] == [
        ("bermudan", "2027-01-15"),
        ("swap", "2026-01-15"),
    ]
    assert later.fixing[1] == pytest.approx(2 * np.expm1(0.015) * 360 / 365)
