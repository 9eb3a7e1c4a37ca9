import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.risk.exposure.support import CURVE, RISKY, SAFE, book_of, future_values, payer, simulation, trade
from tests.risk.exposure.support import book as make_book
from xlratesuite.instruments.options import EquityForward
from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, Term
from xlratesuite.market.curve import Curve
from xlratesuite.models.equities import Equity
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.risk.exposure import cube, netting, workers
from xlratesuite.risk.exposure.book import Agreement
from xlratesuite.risk.exposure.collateral import DAY, Accounts, Collateral
from xlratesuite.risk.exposure.credit_limits import limit_use, with_horizons
from xlratesuite.risk.exposure.cva import credit_adjustments
from xlratesuite.risk.exposure.profiles import exposure_profiles

STILL = G2Params(0.1, 0.1, 0.0, 0.0, 0.0)
NO_RATES = simulation(4, STILL, Curve.flat(0.0))
YEARS = np.arange(6.0)


def zero(maturity, amount):
    return FixedLoan(Term(0.0, maturity), amount, 0.0, AT_MATURITY)


def margined(**terms):
    return Agreement(Collateral(**terms))


def profile(book, market=NO_RATES, times=YEARS, measure="ee", **settings):
    return exposure_profiles(book, market, times, **settings).total[measure][0]


@pytest.mark.parametrize(
    ("terms", "held"),
    [
        ({}, [0, 12, 14, 30, -20, -3]),
        ({"threshold": 10, "own_threshold": 5}, [0, 2, 4, 20, -15, 0]),
        ({"own_threshold": math.inf}, [0, 12, 14, 30, 0, 0]),
        ({"minimum_transfer": 5}, [0, 12, 12, 30, -20, -3]),
        ({"threshold": 10, "own_threshold": 10, "minimum_transfer": 4}, [0, 0, 4, 20, -10, 0]),
        ({"independent_amount": 7, "balance": 9, "minimum_transfer": 4}, [16, 16, 21, 37, -13, 4]),
    ],
)
def test_margin_calls_worked_step_by_step(terms, held):
    account, values = Accounts([Collateral(**terms)]), [0.0, 12, 14, 30, -20, -3]
    assert [account.call(np.array([[value]]), today=k == 0).item() for k, value in enumerate(values)] == held


def test_netting_sets_and_lone_trades_add_up_by_counterparty():
    rows = [
        ("A", "A1", 100),
        ("A", "A1", -30),
        ("A", "A2", -50),
        ("A", "", 20),
        ("A", "", -5),
        ("B", "B1", -8),
        ("B", "B1", 9),
    ]
    book = make_book(
        tuple(trade(str(k), name, zero(2.0, amount), home) for k, (name, home, amount) in enumerate(rows))
    )
    found = exposure_profiles(book, NO_RATES, YEARS[:3], by_trade=True)
    assert found.netting_sets["ee"][:, 1] == pytest.approx([70, 0, 1])
    for measure, expected in {
        "ee": [90, 1],
        "pfe": [90, 1],
        "ene": [55, 0],
        "gross_ee": [120, 9],
        "value": [35, 1],
    }.items():
        assert found.counterparties[measure][:, 1] == pytest.approx(expected)
        assert found.total[measure][0] == pytest.approx([sum(expected), sum(expected), 0])
    assert found.counterparties.average("ee") == pytest.approx([90, 1])


def test_collateral_lags_by_the_close_out_and_remargining_periods():
    terms = margined(threshold=50, independent_amount=4, close_out_period=0.25, remargin_period=0.25 + DAY)
    found = profile(book_of(zero(4.0, 100), agreement=terms), simulation(4, STILL, Curve.flat(0.1)))
    worth = [100 * math.exp(-0.1 * (4 - time)) for time in (1, 0.5, 3, 2.5)]
    assert found[[0, 1, 3, 4]] == pytest.approx([46, 46 + worth[0] - worth[1], 46 + worth[2] - worth[3], 0])


def test_a_payment_inside_the_margin_period_leaves_a_spike_only_if_asked():
    book = book_of(zero(2.0, -40), zero(4.0, 100), agreement=margined())
    assert profile(book) == pytest.approx(np.zeros(6), abs=1e-9)
    assert profile(book, flows_paid=True) == pytest.approx([0, 0, 40, 0, 0, 0], abs=1e-9)
    assert profile(book, flows_paid=True, measure="ene") == pytest.approx([0, 0, 0, 0, 100, 0], abs=1e-9)


@pytest.mark.parametrize("time", [1.0, 1.04])
def test_full_collateral_leaves_a_call_on_the_move_over_the_margin_period(time):
    market = simulation(100_000, STILL, Curve.flat(0.0), equities=(Equity("ACME", 100.0, 0.3),))
    book = book_of(EquityForward("ACME", 1.0, 100.0, 2.0), agreement=margined())
    expected = 100 * math.erf(0.3 * math.sqrt(14 / 365) / 2 / math.sqrt(2))
    assert profile(book, market, np.array([0.0, time]))[1] == pytest.approx(expected, rel=0.015)


def test_breaks_end_a_trade_or_its_whole_set():
    trades = (
        trade("a", "bank", zero(5.0, 10), "set", break_time=2.0),
        trade("b", "bank", zero(5.0, 1), "set"),
    )
    book = make_book(trades, {"set": Agreement(break_time=3.5)})
    assert profile(book) == pytest.approx([11, 11, 1, 1, 0, 0])
    assert profile(book.without_breaks()) == pytest.approx([11] * 5 + [0])
    assert book.grid(1.0).tolist() == [0, 1, 2, 3, 4]


def test_pfe_is_the_order_statistic_and_names_its_scenario():
    market, swap = simulation(1000), payer(0.0, 10.0)
    found = exposure_profiles(book_of(swap), market, np.array([3.0]), level=0.95, by_trade=True)
    scenarios = market.start()
    values = future_values([swap], scenarios, 3.0)[0]
    path = np.argsort(values)[949]
    for level in (found.total, found.counterparties, found.netting_sets, found.trades):
        assert level["pfe"].item() == pytest.approx(values[path])
        assert level["rate_10y"].item() == pytest.approx(
            -scenarios.home.log_bonds(3.0, np.array([13.0]))[0, path] / 10
        )


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.floats(-5, 5), st.floats(0.3, 12), st.floats(0, 0.06), st.sampled_from(["", "x", "y"])),
        min_size=1,
        max_size=6,
    )
)
def test_netted_exposure_is_never_above_gross(rows):
    trades = (
        trade(str(k), "bank", payer(0.0, end, rate, size), home)
        for k, (size, end, rate, home) in enumerate(rows)
    )
    found = exposure_profiles(make_book(tuple(trades)), simulation(100), YEARS[::2], by_trade=True).total
    for measure in ("ee", "pfe"):
        assert (found[measure] <= found[f"gross_{measure}"] + 1e-12).all()
    np.testing.assert_allclose(found["ee"] - found["ene"], found["value"], atol=1e-12)


def mixed_book(sign=1.0, new=()):
    terms = {
        "loose": Agreement(),
        "tight": margined(
            threshold=0.02 + 0.01 * sign,
            own_threshold=0.02 - 0.01 * sign,
            minimum_transfer=0.004,
            independent_amount=0.002 * sign,
        ),
    }
    rows = [
        ("A", "loose", 1, 5),
        ("A", "loose", -0.6, 5),
        ("B", "tight", 2, 5),
        ("B", "tight", -1, 3),
        ("B", "tight", 1, 4),
        ("B", "", 1, 2),
    ]
    trades = (
        trade(str(k), name, payer(0.0, end, notional=sign * size), home, new=k in new)
        for k, (name, home, size, end) in enumerate(rows)
    )
    return make_book(tuple(trades), terms)


def cva(book, credit=RISKY, own=SAFE, market=None, **settings):
    return credit_adjustments(
        book, market or simulation(400), YEARS, dict.fromkeys(("A", "B", "bank"), credit), own, **settings
    )


def test_our_cva_is_the_other_sides_dva():
    ours, theirs = cva(mixed_book()), cva(mixed_book(-1.0), SAFE, RISKY)
    assert ours.cva > ours.dva > 0
    assert (ours.cva, ours.dva, ours.error) == pytest.approx(
        (theirs.dva, theirs.cva, theirs.dva_error), rel=1e-12
    )
    assert (ours.losses.mean(), ours.gains.mean()) == pytest.approx((ours.cva, ours.dva))


def test_the_cva_of_a_zero_coupon_bond_is_its_expected_loss():
    found = cva(book_of(zero(5.0, 100)), market=simulation(4000))
    expected = 100 * CURVE.discount(5.0) * 0.6 * (1 - math.exp(-0.02 * 3 - 0.035 * 2))
    assert abs(found.cva - expected) < 4 * found.error < 1e-3 * expected


def test_the_standard_error_is_the_spread_between_seeds():
    runs = [cva(book_of(payer(0.0, 5.0)), market=simulation(200, seed=seed)) for seed in range(40)]
    assert np.std([run.cva for run in runs], ddof=1) == pytest.approx(
        np.mean([run.error for run in runs]), rel=0.3
    )


def test_contributions_add_up_and_are_the_slopes_of_the_cva():
    book = mixed_book()
    found = cva(book, by_trade=True)
    shares = [one.contribution for one in found.trades]
    assert [sum(shares[:2]), sum(shares[2:5])] == pytest.approx([one.cva for one in found.netting_sets])
    assert shares[5] == pytest.approx(found.trades[5].alone)
    grown = book.trades.with_columns(notional=book.trades.notional * (1 + 1e-7 * (book.trades.id == "1")))
    slope = (cva(replace(book, trades=grown)).cva - found.cva) / 1e-7
    assert shares[1] == pytest.approx(slope, rel=1e-5)
    assert slope < 0


def test_contributions_under_full_collateral_are_slopes_too():
    def run(size):
        return cva(
            book_of(payer(0.0, 5.0), payer(0.0, 3.0, notional=size), agreement=margined()), by_trade=True
        )

    assert run(-1.0).trades[1].contribution == pytest.approx(
        (run(-1 - 1e-7).cva - run(-1.0).cva) / 1e-7, rel=1e-5
    )


def test_incremental_cva_is_the_difference_of_two_runs():
    book = mixed_book(new=(1, 3, 4, 5))

    def with_only(*added):
        kept = book.trades.take(~book.trades.new | np.isin(book.trades.id, added))
        return cva(replace(book, trades=kept.with_columns(new=False))).cva

    found = cva(book)
    assert found.cva == pytest.approx(cva(mixed_book()).cva)
    assert {one.id: one.cva for one in found.increments} == pytest.approx(
        {name: with_only(name) - with_only() for name in "1345"}
    )
    assert sum(one.incremental for one in found.counterparties) == pytest.approx(found.cva - with_only())


def test_small_slices_and_parts_change_no_figure(monkeypatch):
    def run():
        book = mixed_book(new=(3,))
        found = exposure_profiles(book, simulation(400), YEARS, by_trade=True)
        return [
            found.total.data,
            found.netting_sets.data,
            found.trades.data,
            [one.contribution for one in cva(book, by_trade=True).trades],
        ]

    whole = run()
    for module, name in (
        (cube, "SLICE_VALUES"),
        (netting, "SLICE_VALUES"),
        (workers, "PART_WORK"),
    ):
        monkeypatch.setattr(module, name, 1)
    for cut, expected in zip(run(), whole, strict=True):
        np.testing.assert_allclose(cut, expected, atol=1e-14)


@pytest.mark.parametrize(
    ("old", "new", "breach"),
    [(90, 5, "none"), (90, 20, "active"), (110, 0, "passive"), (120, -5, "passive"), (110, 5, "active")],
)
def test_a_breach_is_active_when_a_new_trade_causes_or_worsens_it(old, new, breach):
    book = make_book(
        (trade("old", "bank", zero(5.0, old), "set"), trade("new", "bank", zero(2.0, new), "set", new=True))
    )
    limits = {"bank": {1.5: 100.0, 1.75: 500.0, 3.0: 200.0}}
    found = exposure_profiles(book, NO_RATES, with_horizons(YEARS, limits))
    short, narrow, long, beyond = limit_use(found.counterparties, limits)
    assert (short.breach, long.breach, beyond.breach) == (breach, "none", "passive")
    assert (short.use, narrow.use, long.use, beyond.limit) == pytest.approx(
        ((old + new) / 100, (old + new) / 500, old / 200, 0)
    )
