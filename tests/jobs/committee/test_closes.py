import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.jobs.committee.support import (
    DECEMBER,
    NOVEMBER,
    bond,
    changes,
    closed,
    every_kind,
    packed,
    rows,
    run,
)
from tests.support import refusal, table
from xlratesuite.jobs.committee import close
from xlratesuite.jobs.committee.close_file import load_close, read_label
from xlratesuite.named_files import run_saves

STORED = Path(__file__).parents[2] / "stored" / "monthly_close_1.npz"
BOOK, OTHER = rows(bond("Z", "2030-06-14")), rows(bond("Z", "2030-06-14", 1000.01))


def since(report):
    return str(report.sheets[6].figures[0].value)


def test_the_stored_close_of_format_1_serves_as_last_month(tmp_path):
    shutil.copy(STORED, tmp_path / f"alm_close_{NOVEMBER}.npz")
    tables = every_kind(linked={"index_ratio": 1.04 * math.exp(0.015 * 31 / 365)})
    found = np.array(list(changes(packed(tmp_path, DECEMBER, **tables)).values()))
    np.testing.assert_allclose(found[:, 2:5], 0, atol=1e-8)
    kept = load_close(STORED)
    assert found[0, 0] == kept.measures["npv"] and kept.params["EUR"].rho == -0.7
    assert kept.trades[2].product.index.name == "EURIBOR 6M" and kept.market.fx("USD") == 1 / 1.08


def test_with_no_close_the_pack_says_so(tmp_path):
    report = packed(tmp_path, DECEMBER, BOOK)
    (note,) = (figure.note for figure in report.highlights.figures if figure.label == "Last month")
    assert note.startswith("There is no last month") and not report.saves


def test_last_month_is_the_latest_earlier_close_unless_one_is_named(tmp_path):
    (october,), _, _ = (closed(tmp_path, date, BOOK) for date in ("2025-10-31", NOVEMBER, DECEMBER))
    report = packed(tmp_path, DECEMBER, BOOK)
    assert since(report) == NOVEMBER and "is not earlier than the valuation date" in report.warnings[0]
    for named in ("2025-10-31", october.name):
        report = packed(tmp_path, DECEMBER, BOOK, None, f"last_month={named}")
        assert since(report) == "2025-10-31" and any("61 days earlier" in one for one in report.warnings)
        assert table(report, "Inputs")["Fingerprint"][-1] == read_label(october).fingerprint
    for settings in ("last_month=none", "close_name=other"):
        assert since(packed(tmp_path, DECEMBER, BOOK, None, settings)) == "none"
    for settings, words in (
        (f"last_month={DECEMBER}", "not earlier than the valuation date"),
        ("last_month=2025-09-30", "cannot be read"),
        ("last_month=shocks.npz", "is a shock set, not a monthly close"),
        ("last_month=November", "Give latest, none, the date of a close"),
        ("close_name=closes/bank", "there is no folder"),
    ):
        message = refusal(packed, tmp_path, DECEMBER, BOOK, None, settings)
        assert words in message and settings.partition("=")[0] in message


def test_a_close_is_replaced_only_when_asked_and_is_then_kept(tmp_path):
    (path,) = closed(tmp_path, NOVEMBER, BOOK)
    first = path.read_bytes()
    assert closed(tmp_path, NOVEMBER, BOOK) == []
    for book, settings in ((OTHER, ""), (BOOK, "slotting=exact"), (OTHER, "replace_close=2025-10-31")):
        assert "is closed already" in refusal(closed, tmp_path, NOVEMBER, book, None, settings)
    assert path.read_bytes() == first
    _, kept = closed(tmp_path, NOVEMBER, OTHER, None, f"replace_close={NOVEMBER}")
    assert kept.read_bytes() == first and load_close(path).trades.notional[0] == 1000.01
    assert changes(packed(tmp_path, DECEMBER, OTHER))["NPV"][4] == 0


def test_a_close_made_during_the_run_is_left_alone(tmp_path):
    report = run(close.STUDY, tmp_path, NOVEMBER, BOOK)
    closed(tmp_path, NOVEMBER, OTHER)
    assert "is closed already" in refusal(list, run_saves(report.saves))


def test_a_renamed_close_is_neither_used_nor_replaced(tmp_path):
    (path,) = closed(tmp_path, "2025-10-31", BOOK)
    path.rename(tmp_path / f"alm_close_{NOVEMBER}.npz")
    assert "holds the close of 2025-10-31" in refusal(packed, tmp_path, DECEMBER, BOOK)
    again = f"replace_close={NOVEMBER}"
    assert "holds the close of 2025-10-31" in refusal(closed, tmp_path, NOVEMBER, BOOK, None, again)


@pytest.mark.parametrize(
    ("fault", "words"), [("edited", "damaged"), ("cut", "damaged"), ("newer", "Upgrade")]
)
def test_a_close_that_cannot_be_trusted_is_refused(tmp_path, fault, words):
    (path,) = closed(tmp_path, NOVEMBER, BOOK)
    with np.load(path) as stored:
        arrays = dict(stored)
    if fault == "edited":
        arrays["trades notional"] *= 2
    elif fault == "newer":
        arrays["xlratesuite"] = np.array(json.dumps(json.loads(str(arrays["xlratesuite"])) | {"version": 2}))
    np.savez(path, **arrays)
    if fault == "cut":
        path.write_bytes(path.read_bytes()[:500])
    assert words in refusal(packed, tmp_path, DECEMBER, BOOK)
