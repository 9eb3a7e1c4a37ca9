import numpy as np

from xlratesuite.instruments.labels import Labels


def test_equal_values_share_a_code_but_true_is_not_the_number_one():
    column = Labels.of([1.0, True, None, 1.0])
    assert column.codes.tolist() == [0, 1, 2, 0]
    assert column[1] is True
    assert column.given.tolist() == [True, True, False, True]
    assert Labels([0, 1, 2], ["a", "b", "a"]).codes.tolist() == [0, 1, 0]


def test_converted_values_keep_their_codes_and_still_group_as_equals():
    written = Labels.of(["eur", "USD", "EUR", "eur"])
    currencies = written.converted(str.upper)
    assert currencies.values == ("EUR", "USD", "EUR")
    assert currencies.distinct() == ["EUR", "USD"]
    assert {name: rows.tolist() for name, rows in currencies.groups().items()} == {
        "EUR": [0, 2, 3],
        "USD": [1],
    }
    assert written.relabel(str.upper).values == ("EUR", "USD")


def test_rows_that_are_taken_keep_every_value_until_they_are_pruned():
    rows = Labels.of("abcb").take(np.array([False, True, True, True]))
    assert rows.values == ("a", "b", "c")
    assert rows.pruned().values == ("b", "c")
    assert list(rows.pruned()) == list(rows) == ["b", "c", "b"]
