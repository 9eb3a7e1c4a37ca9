"""Users' extracts, each held to its expected figures: through the shell, and pasted into a range."""

import csv
import datetime
import io
import json
import os
from pathlib import Path

import pytest

from tests.support import shell
from xlratesuite import InputError
from xlratesuite.excel import udfs
from xlratesuite.tables.cells.files import read_range

FOLDER = Path(os.environ.get("XLRATESUITE_MARKET_DATA", "absent")) / "extracts"
LISTING = FOLDER / "expected.json"
CASES = json.loads(LISTING.read_text(encoding="utf-8")) if LISTING.exists() else {"no data": None}


def through_the_shell(call, table, scratch):
    if not isinstance(table, Path):
        with (scratch / "first.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)
        table = scratch / "first.csv"
    texts = [table if one == "FILE" else FOLDER / one if one.startswith("with/") else one for one in call]
    status, out, err = shell("call", *texts)
    if status:
        raise InputError(err)
    return list(csv.reader(io.StringIO(out)))


def pasted(path, as_text):
    """Every field as text; or with the plain numbers and ISO dates that Excel would make of them."""
    cells = read_range(str(path), "table")
    rows = [list(cells.written(r)) for r in range(cells.height)]
    return (
        rows
        if as_text
        else [list(map(_typed, texts, row)) for texts, row in zip(rows, cells.rows, strict=True)]
    )


def _typed(text, cell):
    if isinstance(cell, float):
        return text if cells_differ(text, cell) else cell
    try:
        return datetime.datetime.strptime(text or "", "%Y-%m-%d")
    except ValueError:
        return text


def cells_differ(text, number):
    """Excel alone would decide what 250.000 is, and we would never see the question."""
    return "," in text or (number >= 1 and len(text.partition(".")[2]) == 3 and text.endswith("00"))


def in_a_range(as_text):
    def evaluate(call, table, scratch):
        def argument(one):
            source = table if one == "FILE" else FOLDER / one if one.startswith("with/") else one
            return pasted(source, as_text) if isinstance(source, Path) else source

        return getattr(udfs, call[0])(*map(argument, call[1:]))

    return evaluate


def as_number(cell):
    try:
        return float(cell)
    except (TypeError, ValueError):
        return None


def same(found, expected, within=None):
    if isinstance(expected, str):
        return str(found).removesuffix(" 00:00:00").lower() == expected.lower()
    value = as_number(found)
    return value is not None and abs(value - expected) <= (within or 1e-6 * abs(expected))


def hold(rows, checks):
    header, body = [str(label) for label in rows[0]], rows[1:]
    for check in checks:
        within = check.get("within")
        if "rows" in check:
            assert len(body) == check["rows"]
        elif "sum" in check:
            for label, total in check["sum"].items():
                assert same(sum(as_number(row[header.index(label)]) or 0 for row in body), total, within)
        elif "label" in check:
            assert same(next(row[1] for row in rows if row[0] == check["label"]), check["is"], within)
        elif "note" in check:
            assert check["note"].lower() in " ".join(header).lower()
        else:
            keys = [
                (header.index(key), value, 0.02 * (key == "tenor")) for key, value in check["where"].items()
            ]
            (row,) = [row for row in body if all(same(row[c], value, near) for c, value, near in keys)]
            for label, value in check.get("is", {}).items():
                assert same(row[header.index(label)], value, within), (label, row)
            if "numbers" in check:
                found = [number for number in map(as_number, row) if number is not None]
                assert found == pytest.approx(check["numbers"], rel=1e-6, abs=within or 0)


@pytest.mark.parametrize(
    "evaluate", [through_the_shell, in_a_range(False), in_a_range(True)], ids=["call", "pasted", "text"]
)
@pytest.mark.parametrize("name", CASES)
def test_an_extract_reads_as_expected(market_data, tmp_path, name, evaluate):
    case = CASES[name]
    call = case["call"]
    try:
        rows = evaluate(call, FOLDER / name, tmp_path)
        assert case["right"], "an ambiguous table was read"
    except InputError as error:
        if case["message"] is None or case["message"].lower() not in str(error).lower():
            raise
        if "settle" not in case:
            return
        call = [*call[:-1], f"{call[-1]}; {case['settle']}"] if "=" in call[-1] else [*call, case["settle"]]
        rows = evaluate(call, FOLDER / name, tmp_path)
    hold(rows, case["right"])
    if "then" in case:
        hold(evaluate(case["then"]["call"], rows, tmp_path), case["then"]["right"])
