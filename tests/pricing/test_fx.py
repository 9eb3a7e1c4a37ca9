import pytest

from xlratesuite.errors import InputError
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.fx import CrossCurrencySwap, FxForward, FxOption, FxSwap
from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, FloatingLoan, Term
from xlratesuite.instruments.trade import Trade
from xlratesuite.market.index import INDICES
from xlratesuite.pricing.fx import single_currency

SOFR, LATER = INDICES["SOFR"], Term(1.0, 3.0)


def book(*products, currency=""):
    return trades_of(Trade(f"t{k}", currency, one) for k, one in enumerate(products))


def test_each_linear_trade_becomes_its_loans_in_its_place():
    option = FxOption(Term(0.0, 2.0), "EURUSD", 5.0, 1.2)
    swap = CrossCurrencySwap(LATER, "EURUSD", 8.0, 1.25, 0.02, second_index=SOFR, second_spread=0.001)
    loans, owners = single_currency(book(FxSwap(LATER, "EURUSD", -4.0, 1.5, 1.25), option, swap))

    def bond(time, amount):
        return FixedLoan(Term(0.0, time), amount, 0.0, AT_MATURITY)

    assert owners.tolist() == [0, 0, 0, 0, 1, 2, 2]
    assert [(one.currency, one.product) for one in loans] == [
        ("EUR", bond(1.0, 4.0)),
        ("USD", bond(1.0, -5.0)),
        ("EUR", bond(3.0, -4.0)),
        ("USD", bond(3.0, 6.0)),
        ("", option),
        ("EUR", FixedLoan(LATER, 8.0, 0.02)),
        ("USD", FloatingLoan(LATER, -10.0, 0.001, 1, "30/360", index=SOFR)),
    ]


@pytest.mark.parametrize(
    ("product", "currency", "words"),
    [
        (FxForward(Term(0.0, 1.0), "EUREUR", 1.0, 1.1), "", "pair: the pair must name two"),
        (FxForward(Term(0.0, 1.0), "EURUSD", 1.0, 0.0), "", "strike: the strike must be above 0"),
        (FxForward(Term(0.0, 1.0), "EURUSD", 1.0, 1.1), "GBP", "not in the pair EURUSD"),
        (FxForward(LATER, "EURUSD", 1.0, 1.1), "", "make it an fx_swap"),
        (FxSwap(LATER, "EURUSD", 1.0, 1.1), "USD", "needs its near_strike"),
        (CrossCurrencySwap(LATER, "EURUSD", 1.0, 1.1, index=SOFR), "EUR", "not in the pair's first"),
    ],
)
def test_terms_that_make_no_sense_are_refused(product, currency, words):
    with pytest.raises(InputError, match=words) as caught:
        book(product, currency=currency)
    assert len(caught.value.problems) == 1
