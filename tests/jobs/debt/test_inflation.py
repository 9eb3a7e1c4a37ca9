"""The risk of inflation on linked lines and on the Livret A, and the warnings of a risk that is too low."""

import numpy as np
import pytest

from tests.jobs.debt.support import BOND, NOTE, PARAMS, by_label, cost, real_history, table
from tests.jobs.debt.test_markets import AT_VALUE, FLAT, LIVRET, loaded
from tests.support import filled, headline, run
from tests.support import table as table_of
from xlratesuite.excel import udfs

LINKED = BOND | {"id": "linked", "type": "inflation", "rate": 0.001, "inflation": 0.028, "frequency": 1}
UNROUNDED = "livret_rounding=0; livret_floor=-5%"


@pytest.mark.parametrize("terms", [{}, AT_VALUE, {"frequency": 4, "start": "-1M", "maturity": "95M"}])
@pytest.mark.parametrize("options", ["closings=4", "valuation_date=2026-05-31; year_end=12"])
def test_each_years_surprise_adds_to_the_rate_of_every_linked_line_and_of_no_other(terms, options):
    lines = [LINKED | {"index_ratio": 1.2} | terms, LINKED | terms | {"id": "other", "index_ratio": 1}, NOTE]
    without, found = (
        loaded(lines, f"{options}; inflation_vol={vol}", FLAT, PARAMS).assess() for vol in (0, 0.015)
    )
    added = found.sample("rate") - without.sample("rate")
    assert added == pytest.approx(found.projector.curves.surprises.rates * 220 / 320, abs=2e-4)
    assert found.sample("equity") == pytest.approx(without.sample("equity"))
    assert found.on_forwards == pytest.approx(without.on_forwards)


def test_the_surprises_are_independent_normals_and_the_lines_add_up_to_the_tvar():
    arguments = table(LINKED), FLAT, PARAMS, "paths=4096; inflation_vol=1.5%; measure=amount"
    still = np.array(udfs.DEBT_COST_PATHS(*arguments[:3], "paths=4096; measure=amount")[1:])[:, :5]
    moving = np.array(udfs.DEBT_COST_PATHS(*arguments)[1:])[:, :5]
    assert np.cov((moving - still).astype(float).T) == pytest.approx(1.5**2 * np.eye(5), abs=0.15)
    parts = udfs.DEBT_CONTRIBUTIONS(*arguments[:3], "paths=4096; inflation_vol=1.5%")
    assert parts[1][2:7] == pytest.approx(by_label(udfs.DEBT_COST_VAR(*arguments))["tvar"])


def test_a_linked_bond_on_the_ecb_curves_to_2021(market_data):
    header, *days = real_history(market_data)
    days = [day for day in days if day[0] <= "2021-12-31"]
    model = udfs.DEBT_CALIBRATE([header, *days], "long_run=yes")
    curve = [[tenor, rate / 100] for tenor, rate in zip(header[1:], days[-1][1:], strict=True)]
    for vol, deviations in (0, [0, 0.82, 1.16, 1.42, 1.65]), (0.015, [1.50, 1.71, 1.90, 2.07, 2.23]):
        options = f"unit=decimal; centre=forwards; long_run=yes; inflation_vol={vol}"
        result = by_label(udfs.DEBT_COST_VAR(table(LINKED), curve, model, options))
        assert 100 * np.array(result["deviation"]) == pytest.approx(deviations, rel=0.02)


def test_both_halves_of_the_livret_a_move_with_the_short_rate():
    walk = [
        [f"{factor}_{term}", 0] for factor in ("short", "long", "curvature") for term in ("speed", "mean")
    ]
    walk += [["short_volatility", 0.008], ["long_volatility", 0], ["curvature_volatility", 0]]
    livret, floater = (
        by_label(udfs.DEBT_COST_VAR(table(line), FLAT, walk, f"paths=512; {UNROUNDED}"))["deviation"][4]
        for line in (LIVRET | {"inflation": 0.02, "frequency": 4}, NOTE | {"frequency": 4})
    )
    assert livret / floater == pytest.approx(0.9, abs=0.05)


def test_the_livret_a_takes_half_of_the_surprises_that_its_window_has_seen():
    line = LIVRET | {"inflation": 0.02}
    without, found = (
        loaded([line], f"{UNROUNDED}; inflation_vol={vol}", FLAT).assess() for vol in (0, 0.015)
    )
    first, second = found.projector.curves.surprises.rates[:2]
    added = found.sample("rate") - without.sample("rate")
    # A reset reads the years that end 1 to 6 months before it: on average, 8.5 months of the last year.
    assert added[0] == pytest.approx(0, abs=1e-15)
    assert added[1] == pytest.approx(first * 8.5 / 12 / 2)
    assert added[2] == pytest.approx((second * 8.5 + first * 3.5) / 12 / 2)


def test_a_risk_that_is_too_low_names_its_option():
    def warnings(line, options=""):
        return cost(line, options=options)["warnings"][0]

    for line in LINKED, LIVRET | {"inflation": 0.02}:
        assert "inflation_vol" in warnings(line)
        assert "inflation_vol" not in warnings(line, "inflation_vol=0.01")
    assert "inflation_vol" not in warnings(BOND)
    pair = "portfolio=assets; centre=forwards"
    assert "centre=forwards alone" in warnings(NOTE, pair)
    for options in f"{pair}; long_run=yes", "centre=forwards", "portfolio=assets":
        assert "centre=forwards alone" not in warnings(NOTE, options)


def test_a_saved_table_keeps_its_surprises_and_the_published_model_has_none(tmp_path):
    book = filled("debt_cost_var", tmp_path / "debt.xlsx", lines=table(LINKED), plan=[])
    settings = "paths=128; long_run=no; centre=model; inflation_vol=0.015"
    report = run(book, "debt_cost", settings, "seed=7; save_shocks=table.npz")
    report.saves[0]()
    assert headline(run(book, "debt_cost", settings, "shock_file=table.npz")) == headline(report)
    amounts = table_of(report, "Against the published model")
    assert amounts["Published model"][0] == pytest.approx(2.9)
    assert amounts["At risk"][0] > 4.5
