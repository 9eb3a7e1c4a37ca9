from dataclasses import replace

import numpy as np
import pytest

from xlratesuite import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.scenarios.moves import CurveMoves, RateFloor
from xlratesuite.scenarios.moves_file import load_moves, save_moves
from xlratesuite.scenarios.supervisory import supervisory_moves

CURVES = {
    "nominal": np.eye(2) / 100,
    "inflation": -np.eye(2) / 50,
    "USD nominal": np.array([[0.03] * 2, [0.04] * 2]),
}
MOVES = CurveMoves.of_curves(np.array([1.0, 5.0]), CURVES, "EUR", names=("2008", "2022"))


def test_a_currency_takes_its_own_moves_or_else_the_leading_ones():
    second = MOVES.take(np.array([1]))
    assert second.names == ("2022",)
    assert second.of("USD").at("nominal", [3.0]).tolist() == [[0.04]]
    assert second.of("GBP").at("real", [3.0]) == pytest.approx(0.015)
    assert MOVES.led_by("USD").of("GBP").nominal[0, 0] == 0.03
    assert MOVES.led_by("USD").of("EUR").inflation[0, 0] == -0.02
    with pytest.raises(InputError, match="same paths"):
        replace(second, others=MOVES.others)


def test_moves_compose_on_a_curve_and_stop_at_the_floor():
    once = MOVES.shifted(Curve.flat(0.01), 0)
    assert MOVES.shifted(once, 1, "real").zero_rate([1, 3, 9]) == pytest.approx([0.02, 0.03, 0.04])
    down = supervisory_moves("EUR", "eu", RateFloor(-0.015, 0.0003))
    assert down.shifted(Curve.flat(0.0), 1).zero_rate([10, 60]) == pytest.approx([-0.012, 0.0])
    assert down.shifted(Curve.flat(0.05), 5).zero_rate(4) == pytest.approx(0.05 - 0.025 / np.e)


def test_a_file_keeps_currencies_and_names(tmp_path):
    save_moves(MOVES, tmp_path / "set.npz")
    loaded = load_moves(tmp_path / "set.npz")
    assert (loaded.names, loaded.kinds, loaded.of("USD").kinds) == (MOVES.names, MOVES.kinds, ("nominal",))
    assert loaded.of("USD").nominal.tolist() == CURVES["USD nominal"].tolist()
