"""The results that release 0.1.0 wrote for each of its templates, replayed by today's code."""

from pathlib import Path

import pytest

from tests.support import shell

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize(
    "name", ["g2pp_calibration", "rate_shocks_var", "counterparty_exposure", "debt_cost_var"]
)
def test_the_released_results_are_reproduced(name):
    status, out, err = shell("verify", STORED / f"{name}_1.xlsx", STORED / f"{name}_results_1.xlsx")
    assert status == 0, out + err
