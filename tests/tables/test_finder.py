"""The shared way to find a table, and that a title, a margin or a transposition changes no reading."""

import random

import numpy as np
import pytest

from xlratesuite import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.cells.values import parse_tenor
from xlratesuite.tables.credit.quotes import read_credit
from xlratesuite.tables.curves.axis import curve_orientation, find_pillar_column
from xlratesuite.tables.curves.curve import read_curve
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.finder import (
    ACROSS,
    DOWN,
    Frame,
    Survey,
    find_orientation,
    first_answer,
    start_of_run,
    turn_within_remarks,
    without_facts,
)
from xlratesuite.tables.gaps.schedule import read_gaps
from xlratesuite.tables.grids.vols import VOL_OPTIONS, read_swaption_quotes
from xlratesuite.tables.histories.history import HISTORY_OPTIONS, read_history


def table(text):
    """Rows parted by | and cells by commas."""
    return Cells.of("table", [line.split(",") for line in text.split("|")])


def test_the_first_rule_that_applies_answers_and_the_later_ones_are_not_tried():
    rules = (lambda row: None, lambda row: row, lambda row: pytest.fail("tried after an answer"))
    assert first_answer(rules, 0) == 0
    assert first_answer(rules[:1], 0) is None


def test_a_table_runs_down_unless_a_rule_says_otherwise():
    assert find_orientation([lambda: None]) == DOWN
    assert find_orientation([lambda: None, lambda: ACROSS, lambda: DOWN]) == ACROSS


def test_a_survey_counts_labels_within_its_window():
    rows = table("x,1Y,2Y,5Y|6M,a,b,c|1Y,a,b,c").rows
    whole = Survey.of(rows, parse_tenor)
    assert (whole.per_row, whole.per_column, whole.across, whole.down) == ([3, 1, 1], [2, 1, 1, 1], 3, 2)
    assert Survey.of(rows, parse_tenor, height=2, width=3).per_row == [2, 1]


def test_a_run_stops_at_a_break_or_at_its_limit():
    assert start_of_run(5, {1, 3, 4}.__contains__) == 3
    assert start_of_run(5, {1, 3, 4}.__contains__, earliest=4) == 4


def test_facts_are_blanked_and_a_title_keeps_its_words():
    cells = without_facts(table("EUR curve,2024-03-19|As of,2024-03-19|Spot lag,2||tenor,rate|1Y,3.1"))
    assert cells.rows[:3] == (("EUR curve", None), (None, None), (None, None))
    assert cells.rows[4:] == (("tenor", "rate"), ("1Y", "3.1"))


def test_a_turned_table_keeps_its_addresses_and_sets_its_remarks_apart():
    cells, remarks = turn_within_remarks(table("EUR|tenor,1Y,5Y|rate,3.1,2.9|Rates in percent"))
    assert remarks == ["EUR", "Rates in percent"]
    assert cells.rows[0] == (None, "tenor", "rate", None)
    assert (cells.rows[2][2], cells.address(2, 2), cells.address(1, 2)) == ("2.9", "C3", "B3")


def test_a_frame_parts_titles_header_and_body():
    cells = table("Rates||,EUR,USD|date,2Y,2Y|2024-01-02,2,4|2024-01-03,3,5|In percent")
    frame = Frame.above(cells, first_row=4)
    assert (frame.header_rows, frame.header) == ([0, 2, 3], ("date", "2Y", "2Y"))
    assert list(frame.column(2)) == ["4", "5", None]
    assert frame.text_around(last_row=5) == ["Rates", "In percent"]
    assert list(frame.with_unbroken_header(lambda r: any(cells.rows[r])).header_rows) == [2, 3]
    assert list(frame.with_unbroken_header(lambda r: True, depth=1).header_rows) == [3]
    assert Frame.under(cells, header_row=3).body == frame.body


@pytest.mark.parametrize(
    ("text", "orientation"),
    [
        ("tenor,1Y,2Y|1Y,2.1,2.2|5Y,2.3,2.4", DOWN),
        ("1Y,5Y|2.1,2.4", ACROSS),
        ("EUSA1,EUSA2,EUSA5|2.1,2.2,2.4", ACROSS),
        ("tenor,1,2,5|rate,2.1,2.2,2.4", ACROSS),
        ("tenor,2,5,1|rate,2.1,2.2,2.4", DOWN),
        ("1,2,5|2.1,2.2,2.4", ACROSS),
        ("years,bid,ask|1,2.1,2.2|2,2.3,2.4", DOWN),
    ],
)
def test_the_rules_of_a_curves_orientation(text, orientation):
    assert curve_orientation(table(text)) == orientation


@pytest.mark.parametrize(
    "text",
    [
        "#,years,rate|1,2,2.1|2,5,2.4",
        "as of,point,rate|2024-03-19,2,2.1|2024-03-19,5,2.4",
        "days,label,rate|730,2Y,2.1|1826,5Y,2.4",
        "rate,tenor|2.1,2|2.4,5",
    ],
)
def test_the_signs_of_the_column_of_pillars(text):
    assert find_pillar_column(table(text)).column == 1


def test_the_refusal_of_a_repeated_series_knows_its_cell():
    with pytest.raises(InputError, match="2Y is a duplicate") as raised:
        history_values(table("date,2Y,2Y|2024-01-02,2.1,2.2|2024-01-03,2.2,2.3"))
    assert raised.value.problems[0].cell == "C1"


def curve_values(cells):
    curve = read_curve(cells, read_options(CURVE_OPTIONS)).value
    return [curve.times, curve.rates]


def history_values(cells):
    history = read_history(cells, read_options(HISTORY_OPTIONS)).value
    return [history.dates, history.names, history.tenors, history.values]


def grid_values(cells):
    quotes = read_swaption_quotes(cells, read_options(VOL_OPTIONS)).value
    return sorted(zip(quotes.expiries, quotes.tenors, quotes.values, strict=True))


def gap_values(cells):
    return vars(read_gaps(cells).value)


def credit_values(cells):
    return {name: vars(curve) for name, curve in read_credit(cells, Curve.flat(0.03), 0.6).value.items()}


# For each reader: its header, the labels of its rows, and the range of its numbers.
KINDS = {
    curve_values: (["tenor", "rate"], ["6M", "1Y", "2Y", "5Y", "10Y"], (2, 3)),
    history_values: (["date", "2Y", "10Y"], [f"2024-01-1{day}" for day in range(5)], (2, 3)),
    grid_values: ([None, "1Y", "5Y", "10Y"], ["3M", "1Y", "2Y", "5Y"], (60, 90)),
    gap_values: (["tenor", "fixed", "floating"], ["1Y", "2Y", "5Y", "10Y"], (-500, 500)),
    credit_values: (["name", "1Y", "3Y", "5Y"], ["Alpha", "Beta", "Gamma"], (100, 110)),
}


def disguised(rows, chance):
    """The same table, perhaps transposed, within blank margins, and under a title."""
    if chance.random() < 0.5:
        rows = [list(column) for column in zip(*rows, strict=True)]
    margin = [None] * chance.randrange(3)
    above = chance.choice([[], [["Head office"]], [["Head office"], []], [[], ["Head office"], [], []]])
    below = chance.choice([[], [[], ["Prepared by the treasury"]]])
    return [margin + row for row in above + rows + below]


@pytest.mark.parametrize("read", KINDS, ids=lambda read: read.__name__)
def test_a_title_a_margin_or_a_transposition_changes_nothing(read):
    header, labels, (low, high) = KINDS[read]
    chance = random.Random(8)
    for _ in range(12):
        rows = [[label, *(round(chance.uniform(low, high), 2) for _ in header[1:])] for label in labels]
        plain = [header, *rows]
        if read is grid_values:
            # A grid must say which way its expiries run. That name turns with it.
            plain = [[None, *header], *(["expiry", *row] for row in rows)]
        changed = disguised(plain, chance)
        np.testing.assert_equal(
            read(Cells.of("table", changed)), read(Cells.of("table", plain)), str(changed)
        )
