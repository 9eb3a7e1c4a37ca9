import math
from pathlib import Path

import numpy as np
import pytest

from tests.jobs.capital.test_functions import CAP, SWAP
from tests.jobs.exposure.support import CREDIT, rows
from tests.jobs.exposure.test_workbook import GIVEN, changed, column, figures
from xlratesuite.excel import udfs
from xlratesuite.excel.template import templates
from xlratesuite.jobs.capital.sheets import CAPITAL, EAD
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook


@pytest.fixture(scope="module")
def sample():
    shares = [["name", "spot", "vol"], *([f"Share {k}", 80, 0.3] for k in "ABC")]
    book = read_book(SavedBook(templates()["counterparty_exposure"].path))
    return changed(book, params=GIVEN, vols=None, equities=shares, stock_prices=None)


def test_the_button_and_the_formulas_give_the_same_digits(sample):
    report, options = sample.run("capital"), "fx_vol=EURUSD: 8%; valuation_date=2025-12-31"
    trades, curve, credit, *rest = map(
        sample.tables.get, ("trades", "curve", "credit", "netting_sets", "params", "equities")
    )
    _, *found = udfs.SACCR_EAD(trades, curve, options, *rest)
    assert [row[5] for row in found] == column(report, "Capital", "EAD by netting set", "EAD")
    assert udfs.BACVA_CAPITAL(trades, curve, credit, options, *rest)[0][1] == figures(report)[CAPITAL]
    assert [figure.label for figure in report.highlights.figures] == [EAD, CAPITAL]


def test_each_step_follows_from_the_cells_of_the_one_before(sample):
    report = sample.run("capital")

    def cells(title, *labels):
        sheet = "Capital by trade" if title in ("Positions", "Hedging sets") else "Capital"
        found = [column(report, sheet, title, label) for label in labels]
        return [np.array(one, dtype=object if isinstance(one[0], str) else float) for one in found]

    sets, names, value, d, delta, factor, effective = cells(
        "Positions", "Netting set", "Underlying", "Value", "d", "Delta", "MF", "D"
    )
    assert effective == pytest.approx(d * delta * factor)
    hedging = cells(
        "Hedging sets", "Netting set", "Underlying", "Class", "Effective notional", "Factor", "Add-on"
    )
    buckets = np.transpose(cells("Hedging sets", "D, E under 1", "D, E 1 to 5", "D, E over 5"))
    for (own, name, kind, size, weight, addon), (a, b, c) in zip(
        zip(*hedging, strict=True), buckets, strict=True
    ):
        total = effective[(sets == own) & (names == name)].sum()
        if kind == "rates":
            assert a + b + c == pytest.approx(total)
            total = math.sqrt(a * a + b * b + c * c + 1.4 * a * b + 1.4 * b * c + 0.6 * a * c)
        assert (abs(size), addon) == pytest.approx((abs(total), size * weight))
    rc, addon, multiplier, ead = cells("EAD by netting set", "RC", "Add-on", "Multiplier", "EAD")
    own, worth, held = cells("Value and margin", "Netting set", "Value V", "Collateral C")
    assert worth == pytest.approx([np.nansum(value[sets == name]) for name in own])
    assert multiplier == pytest.approx(np.minimum(1, 0.05 + 0.95 * np.exp((worth - held) / (1.9 * addon))))
    assert ead == pytest.approx(1.4 * (rc + multiplier * addon))
    total, area, weight, scva = cells("Capital by counterparty", "EAD", "EAD x M x DF", "Risk weight", "SCVA")
    assert area.sum() == pytest.approx(
        np.prod(cells("Effective maturity", "EAD", "M (years)", "DF"), axis=0).sum()
    )
    assert scva == pytest.approx(weight / 1.4 * area)
    assert (total.sum(), ead.sum()) == pytest.approx([figures(report)[EAD]] * 2)


def test_a_book_that_lacks_what_capital_needs_skips_that_part_and_says_so(sample):
    def run(trade, *settings):
        report = changed(sample, *settings, trades=rows(trade), credit=CREDIT).run("capital")
        return figures(report)[EAD] is not None, figures(report)[CAPITAL], " ".join(report.warnings)

    floor = CAP | {"type": "floor", "rate": 0}
    for found, computed, words in (
        (run(SWAP), True, "BA-CVA is skipped"),
        (run(floor), False, "Set capital_shift above"),
        (run(floor, "capital_shift=0.01"), True, "Add a column headed sector"),
        (run({"type": "zero_coupon", "notional": 1, "maturity": 1}), False, "left out: T0"),
    ):
        assert found[:2] == (computed, None)
        assert words in found[2]


def test_only_a_workbook_that_asks_for_capital_has_it_in_a_plain_run(sample):
    released = read_book(SavedBook(Path(__file__).parents[2] / "stored" / "counterparty_exposure_1.xlsx"))
    assert sample.study("capital") in sample.planned()
    assert released.study("capital") not in released.planned()
    found = figures(changed(released, params=GIVEN).run("capital"))
    assert found[EAD] > 0 and found[CAPITAL] is None
