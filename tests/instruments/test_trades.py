"""A book as columns holds every term of every product, and its faults name their rows."""

import datetime
import pickle
from dataclasses import replace

import numpy as np
import pytest

from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import Deposit, Flow, Flows, Savings
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.checks import checked
from xlratesuite.instruments.columns import columns_of
from xlratesuite.instruments.fx import CrossCurrencySwap, FxForward, FxOption, FxSwap
from xlratesuite.instruments.options import BermudanSwaption, EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import (
    Amortisation,
    Barrier,
    BasisSwap,
    CapFloor,
    FixedLoan,
    FloatingLoan,
    Fra,
    Swap,
    Term,
)
from xlratesuite.instruments.trade import Accounting, Behaviour, Counterparty, Trade
from xlratesuite.instruments.trades import COLUMNS, Trades
from xlratesuite.messages import Place
from xlratesuite.pricing.products import PRODUCTS as DECLARED

TODAY = datetime.date(2025, 6, 16)
DATED = Term(datetime.date(2023, 1, 31), datetime.date(2033, 1, 31), "following", "TARGET", True)
STEPS = Amortisation("schedule", schedule=((1.0, 0.5), (2.0, 0.25)))
PRODUCTS = {
    "fixed": FixedLoan(DATED, 100.0, 0.03, 12, "ACT/365", Amortisation("annuity", 0.04), balance=70.0),
    "inflation": FixedLoan(Term(0.0, 5.0), -100.0, 0.01, amortisation=STEPS, index_ratio=1.1),
    "floating": FloatingLoan(DATED, 100.0, 0.01, cap=0.05, fixing=0.02, barrier=Barrier(0.06, "up_out")),
    "swap": Swap(DATED, -100.0, 0.02, 2, 4, "ACT/ACT", "ACT/365", fixing=0.02, fixing_days=1),
    "fra": Fra(Term(0.25, 0.75), 100.0, 0.02),
    "collar": CapFloor(Term(0.0, 5.0), 100.0, 0.04, 0.01),
    "swaption": Swaption(Swap(Term(1.0, 6.0), 100.0, 0.02), bought=False, physical=False),
    "equity_forward": EquityForward("ACME", -5.0, 90.0, 2.0),
    "american_put": EquityOption("ACME", 5.0, 90.0, 2.0, call=False, american=True),
    "lep": Savings(-100.0, 0.03, 0.1, 20.0, 0.2, 0.003, lep=True),
    "deposit": Deposit(-100.0, "wholesale", 0.5, 3.0, 0.01),
    "flows": Flows((Flow(1.0, 10.0, 1.0), Flow(2.0, 10.0, indexed=True))),
    "fx_forward": FxForward(Term(0.0, 1.0), "EURUSD", 100.0, 1.1),
    "fx_swap": FxSwap(Term(0.5, 1.0), "EURUSD", -100.0, 1.1, 1.08),
    "fx_put": FxOption(Term(0.0, 1.0), "EURJPY", 100.0, 150.0, call=False),
    "cross_currency_swap": CrossCurrencySwap(Term(0.0, 5.0), "EURUSD", 100.0, 1.1, 0.02, second_rate=0.04),
    "basis_swap": BasisSwap(DATED, 100.0, index_name="A", second_index_name="B", second_spread=0.001),
}
TRADES = [Trade(word, "EUR", product, type=word) for word, product in PRODUCTS.items()]
TRADES[0] = replace(
    TRADES[0],
    behaviour=Behaviour(0.05),
    counterparty=Counterparty("Bank", "1.10", 3.0, True),
    accounting=Accounting("amortised_cost", carrying_amount=69.0, limit=200.0, commitment_fee=0.002),
    tags={"desk": "retail"},
)
BOOK = trades_of(TRADES, TODAY)


def test_every_product_comes_back_as_it_went_in():
    assert {type(product) for product in PRODUCTS.values()} == DECLARED.keys() - {BermudanSwaption}
    assert list(BOOK) == TRADES == list(pickle.loads(pickle.dumps(BOOK)))
    assert all(columns_of(kind) <= COLUMNS.keys() for kind in DECLARED)


def test_rows_are_taken_and_joined():
    parts = [trades_of([trade], TODAY) for trade in TRADES]
    assert list(Trades.join(parts)) == TRADES
    assert list(BOOK.take([3, 0])) == [TRADES[3], TRADES[0]]
    assert list(BOOK.take(slice(2, 4))) == TRADES[2:4]
    assert list(BOOK.take(BOOK.is_a(Swaption))) == [TRADES[6]]
    assert list(BOOK.with_columns(currency="USD", rate=0.01).take([])) == []
    assert {name: rows.tolist() for name, rows in BOOK.take([1, 0, 2]).tags["desk"].groups().items()} == {
        "": [0, 2],
        "retail": [1],
    }


@pytest.mark.parametrize(
    ("word", "term", "value", "words"),
    [
        ("fixed", "maturity", -1.0, "is past"),
        ("inflation", "maturity", np.nan, "not after the start"),
        ("fixed", "frequency", 3, "Give one of"),
        ("fixed", "limit", 50.0, "more is drawn"),
        ("floating", "prepay_slope", 0.1, "fixed-rate loans"),
        ("floating", "floor", 0.06, "above the cap"),
        ("swap", "notional", np.nan, "not a number"),
        ("fra", "start", -0.1, "settled"),
        ("swaption", "start", 0.0, "expired"),
        ("american_put", "strike", 0.0, "above 0"),
        ("lep", "drop", 1.5, "drop is 1.5"),
        ("deposit", "core_life", 60.0, "1M to 50Y"),
    ],
)
def test_a_fault_names_its_row_and_term(word, term, value, words):
    faulty = BOOK.with_columns(**{term: np.where(BOOK.id == word, value, getattr(BOOK, term))})
    with pytest.raises(InputError, match=f"^{word}, {term}: .*{words}"):
        checked(faulty)


def test_a_row_keeps_its_source_and_many_faults_are_counted():
    class Sheet:
        def where(self, row, term):
            return Place(f"row {row}, {term}", "book", f"F{row}")

    many = BOOK.take([4] * 1000).with_columns(source=Sheet(), source_row=np.arange(1000) + 2, start=-1.0)
    with pytest.raises(InputError, match=r"row 502, start: .* 500 cells like this: F502, F503"):
        checked(many.take(slice(500, None)))
