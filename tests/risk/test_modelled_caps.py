"""Caps and floors in the book's model: the tables that the VaR reads, against each shock valued in full."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import CapFloor, FloatingLoan, Term
from xlratesuite.instruments.trade import Trade
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import Market
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.risk.npv.revaluation import revalue, shocked_case
from xlratesuite.scenarios.moves import CurveMoves

TODAY = datetime.date(2025, 6, 16)
PARAMS = G2Params(0.5, 0.05, 0.01, 0.008, -0.7)
MARKET = Market({"ESTR": Curve.flat(0.02), "EURIBOR 6M": Curve.flat(0.023)}, "EUR", TODAY)


def random_book(seed):
    rng = np.random.default_rng(seed)
    trades = []
    for n in range(12):
        term = Term(TODAY, TODAY.replace(year=2026 + int(rng.integers(8))))
        index = INDICES[rng.choice(["ESTR", "EURIBOR 6M"])]
        kind = rng.choice([CapFloor, FloatingLoan])
        strikes = {"cap": rng.uniform(0.02, 0.04), "floor": rng.uniform(-0.01, 0.02)}
        trades.append(Trade(f"t{n}", "EUR", kind(term, rng.normal(0, 100), index=index, **strikes)))
    return CurrencyBook("EUR", trades_of(trades, TODAY), MARKET, model=G2Options(PARAMS))


@pytest.mark.parametrize("paths", [5, 5000])
@pytest.mark.parametrize("seed", range(3))
def test_each_shock_has_the_value_of_a_full_revaluation(seed, paths):
    book = random_book(seed)
    moves = np.random.default_rng(seed).normal(0, 0.01, (paths, 3))
    shocks = CurveMoves(np.array([0.5, 3.0, 10.0]), moves, np.zeros_like(moves))
    in_full = book.values_in([shocked_case(book, shocks, path) for path in range(5)]).sum(axis=1)
    assert revalue(book, shocks)[:5] == pytest.approx(in_full, abs=1e-6)


def test_a_stress_multiplies_the_model_s_volatilities():
    book = random_book(0)
    larger = replace(book, model=G2Options(replace(PARAMS, sigma=0.0125, eta=0.01)))
    assert book.values_in([Case(book.curve, vol_stress=1.25)])[0] == pytest.approx(larger.values(), abs=1e-12)
