import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.models.g2pp import quantlib
from tests.models.g2pp.test_pricing import OIS, SLOPED
from xlratesuite import InputError
from xlratesuite.market.bootstrap import bootstrap
from xlratesuite.market.curve import Curve
from xlratesuite.market.curve_instruments import Quote, in_tenors
from xlratesuite.market.tenor import period_times, tenor_label


@given(st.floats(0, 80))
def test_discount_factors_match_quantlib(time):
    assert SLOPED.discount(time) == pytest.approx(quantlib.handle(SLOPED).discount(time), rel=1e-12)


@pytest.mark.parametrize(
    ("compounding", "theirs"),
    [
        ("continuous", (ql.Continuous, ql.Annual)),
        ("annual", (ql.Compounded, ql.Annual)),
        ("semiannual", (ql.Compounded, ql.Semiannual)),
        ("simple", (ql.Simple, ql.Annual)),
    ],
)
@pytest.mark.parametrize("rate", [-0.007, 0.045])
def test_compounding_matches_quantlib(compounding, theirs, rate):
    expected = ql.InterestRate(rate, quantlib.BASIS, *theirs).discountFactor(7.5)
    assert Curve.from_zero_rates([7.5], [rate], compounding).discount(7.5) == pytest.approx(
        expected, rel=1e-14
    )


@pytest.mark.parametrize("frequency", [1, 2])
@pytest.mark.parametrize("discount", [None, OIS])
def test_a_bootstrapped_curve_reprices_its_quotes_in_quantlib(frequency, discount):
    times, rates = [0.25, 1, 2, 5, 10, 30], [-0.004, -0.002, 0.001, 0.008, 0.015, 0.014]
    quotes = [Quote("swap" if t > 1 else "deposit", r, t) for t, r in zip(times, rates, strict=True)]
    curve = bootstrap([in_tenors(one, fixed_frequency=frequency) for one in quotes], discount)
    assert curve.discount([0.25, 1]) == pytest.approx([1 / (1 - 0.001), 1 / (1 - 0.002)], rel=1e-14)
    for time, rate in zip(times[2:], rates[2:], strict=True):
        swap = quantlib.swap(curve, 0, time, rate, frequency=frequency, discount=discount)
        assert swap.fairRate() == pytest.approx(rate, abs=1e-13)


def test_a_quote_that_no_curve_reprices_is_named():
    with pytest.raises(InputError, match="B3: no discount factor reprices the 30Y"):
        bootstrap(
            [in_tenors(Quote("swap", 0.01, 29.0)), in_tenors(Quote("swap", 0.3, 30.0))], sources=["B2", "B3"]
        )


def test_tenor_labels_and_stubs():
    assert [tenor_label(t) for t in (0, 1 / 365, 14 / 365, 1 / 12, 1.5, 10, 2.3)] == [
        "0Y",
        "1D",
        "2W",
        "1M",
        "18M",
        "10Y",
        "2.3Y",
    ]
    np.testing.assert_allclose(period_times(1, 3.5, 1), [1, 1.5, 2.5, 3.5])
