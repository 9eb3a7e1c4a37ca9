"""Banks' books, each held to its expected figures: through the shell, and pasted into a range."""

import json
import os
import re
from pathlib import Path

import pytest

from tests.tables.test_extracts import hold, in_a_range, through_the_shell
from xlratesuite import InputError

FOLDER = Path(os.environ.get("XLRATESUITE_MARKET_DATA", "absent")) / "books"
LISTING = FOLDER / "expected.json"
CASES = json.loads(LISTING.read_text(encoding="utf-8")) if LISTING.exists() else {"no data": None}
PROPOSAL = re.compile(r"Proposed mapping.*?before use: (.*)")


def outcome(evaluate, call, *where):
    """The result's rows and no error, or no rows and the error's text."""
    try:
        return evaluate(call, *where), ""
    except InputError as error:
        return None, str(error)


@pytest.mark.parametrize(
    "evaluate", [through_the_shell, in_a_range(False), in_a_range(True)], ids=["call", "pasted", "text"]
)
@pytest.mark.parametrize("name", CASES)
def test_a_book_reads_as_expected(market_data, tmp_path, name, evaluate):
    case = CASES[name]
    *arguments, options = case["call"]
    rows, error = outcome(evaluate, [*arguments, options], FOLDER / name, tmp_path)
    if case.get("accept") and (proposal := PROPOSAL.search(error)):
        options = f"{proposal[1]}; {options}"
        rows, error = outcome(evaluate, [*arguments, options], FOLDER / name, tmp_path)
    if error:
        assert case["message"] and case["message"] in PROPOSAL.sub("", error), error
        if "settle" not in case:
            return
        rows = evaluate([*arguments, f"{options}; {case['settle']}"], FOLDER / name, tmp_path)
    assert case["right"], "an ambiguous table was read"
    hold(rows, case["right"])
