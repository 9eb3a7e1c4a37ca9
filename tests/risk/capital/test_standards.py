"""Each supervisory figure against the table that it comes from, and the steps that need no trade."""

import numpy as np
import pytest

from xlratesuite.risk.capital import standards
from xlratesuite.risk.capital.ba_cva import Standing, ba_cva, effective_maturities
from xlratesuite.risk.capital.saccr import Margin

MAR50_16 = """sovereign 0.5 2.0, local_government 1.0 4.0, financial 5.0 12.0, materials 3.0 7.0,
consumer 3.0 8.5, technology 2.0 5.5, health_and_utilities 1.5 5.0, other 5.0 12.0"""


def test_the_table_of_cre52_72():
    assert [(one.name, one.factor, one.correlation, one.volatility) for one in standards.ASSET_CLASSES] == [
        ("rates", 0.005, None, 0.50),
        ("FX", 0.04, None, 0.15),
        ("equity", 0.32, 0.50, 1.20),
        ("equity index", 0.20, 0.80, 0.75),
    ]


def test_the_table_of_mar50_16():
    printed = [row.split() for row in MAR50_16.split(",")]
    assert [row[0] for row in printed] == list(standards.RISK_WEIGHTS)
    for sector, *weights in printed:
        found = [100 * Standing(sector, grade).risk_weight for grade in ("investment", "other")]
        assert found == pytest.approx(list(map(float, weights)))


def test_ba_cva_of_two_counterparties_by_hand():
    found = ba_cva(np.array([1000.0, 500.0]), np.array([5.0, 2.0]), np.arange(2), np.array([0.05, 0.07]))
    assert (round(found.capital, 2), round(found.rwa / found.capital, 9)) == (114.42, 12.5)


def test_a_maturity_is_weighted_by_notional_with_a_floor_and_no_cap():
    sets, notionals = np.array([0, 0, 1, 2]), np.array([3.0, 1.0, 5.0, 0.0])
    assert effective_maturities(sets, notionals, np.array([10.0, 2.0, 0.25, 7.0])).tolist() == [8, 1, 1]


@pytest.mark.parametrize(
    ("close_out", "remargin", "trades", "days"),
    [
        (14, 1, 1, 10),
        (5, 0, 1, 10),
        (14, 7, 1, 14),
        (15, 1, 1, 11),
        (28, 365 / 12, 1, 41),
        (365 / 26, 365 / 52, 1, 14),
        (14, 1, 5000, 10),
        (14, 7, 5001, 24),
    ],
)
def test_the_margin_period_of_risk(close_out, remargin, trades, days):
    terms = Margin(remargin_period=remargin / 365, close_out_period=close_out / 365)
    assert terms.period_of_risk(trades) == days
