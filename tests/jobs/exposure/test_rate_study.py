"""The Real-world rates button's volatility by tenor."""

import numpy as np
import pytest

from tests.models.shocks.support import as_rows, history_of
from tests.support import filled, run, table


def test_a_random_walk_gives_back_its_volatility_at_each_tenor(tmp_path):
    volatilities = np.array([0.005, 0.009, 0.007])
    steps = np.random.default_rng(1).normal(size=(1000, 3)) * volatilities / np.sqrt(252)
    history = as_rows(history_of(0.03 + steps.cumsum(axis=0), (1, 5, 10)))
    book = filled("counterparty_exposure", tmp_path / "book.xlsx", rate_history=history)
    shown = table(run(book, "rate_model"), "Volatility by tenor")
    assert shown["History"] == pytest.approx(volatilities, rel=0.05)
    assert shown["Fitted model"] == pytest.approx(shown["History"], rel=0.01)
