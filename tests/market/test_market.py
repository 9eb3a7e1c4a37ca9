import datetime

import numpy as np
import pytest

from xlratesuite.cache import fingerprint
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve, LinearMove, Shifted
from xlratesuite.market.index import INDICES, LIVRET_A
from xlratesuite.market.market import Market

ESTR, SIX, SOFR = Curve.flat(0.01), Curve.flat(0.015), Curve.flat(0.04)
MARKET = Market(
    {"EURIBOR 6M": SIX, "ESTR": ESTR, "SOFR": SOFR},
    "EUR",
    spots={("EUR", "USD"): 1.25, ("GBP", "USD"): 1.5},
    fixings={("ESTR", datetime.date(2025, 6, 2)): 0.02},
)
TIMES = np.array([0.0, 0.3, 1.0, 4.0, 12.0])


def test_moves_compose():
    curve, tilt = Curve([2.0, 10.0], [0.02, 0.03]), LinearMove(np.array([0.0, 10.0]), np.array([0.0, 0.01]))
    twice = Shifted(Shifted(curve, tilt), LinearMove.parallel(0.005))
    expected = curve.zero_rate(TIMES) + np.minimum(TIMES, 10) / 1000 + 0.005
    assert twice.zero_rate(TIMES) == pytest.approx(expected)
    assert twice.discount(TIMES) == pytest.approx(np.exp(-expected * TIMES))
    assert twice.rates == pytest.approx([0.027, 0.045])
    assert fingerprint(twice) != fingerprint(Shifted(curve, tilt))


def test_which_curve_discounts_and_projects():
    assert MARKET.discounting() is MARKET.projection(INDICES["EURIBOR 3M"]) is ESTR
    assert MARKET.projection(INDICES["EURIBOR 6M"]) is SIX
    assert MARKET.projection(None, "USD") is MARKET.projection(INDICES["TERM SOFR 3M"]) is SOFR
    own = Market({**MARKET.curves, "EUR": SOFR}, "EUR")
    assert own.discounting() is SOFR and own.projection(INDICES["EONIA"]) is ESTR
    for ask in (lambda: MARKET.discounting("GBP"), lambda: MARKET.projection(LIVRET_A)):
        with pytest.raises(InputError, match="no curve"):
            ask()
    with pytest.raises(InputError, match="none that discounts"):
        Market({"EURIBOR 6M": SIX, "EURIBOR 3M": ESTR}, "EUR").discounting()


def test_a_bare_curve_serves_all_until_it_has_a_currency():
    market = Market.of(SIX)
    assert market.discounting("USD") is market.projection(INDICES["ESTR"]) is SIX
    with pytest.raises(InputError, match="no curve for USD"):
        market.reporting_in("EUR").discounting("USD")


def test_exchange_rates_are_inverted_and_crossed():
    assert [MARKET.fx(one) for one in ("EUR", "USD", "GBP")] == pytest.approx([1.0, 0.8, 1.2])
    with pytest.raises(InputError, match="EURCHF, spot"):
        MARKET.fx("CHF")


def test_eonia_stands_above_estr():
    assert MARKET.index_spread(INDICES["EONIA"]) == 0.00085
    assert MARKET.fixing("EONIA", datetime.date(2025, 6, 2)) == pytest.approx(0.02085)


def test_the_basis_is_the_growth_of_an_index_over_the_discounting_curve():
    assert MARKET.basis(INDICES["EURIBOR 6M"], 1.0, 3.0) == pytest.approx(np.exp(0.01))
