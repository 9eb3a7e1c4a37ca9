"""Every study and formula gives what release 0.2.0 gave: the same headers, labels and figures."""

import numpy as np
import pytest

from tests.product import pinned, surface
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.study import studies
from xlratesuite.risk.irrbb import income
from xlratesuite.risk.irrbb.standards import Rules

# Shares of the largest number in a column. Another processor or library moves a fit a little, and two
# floored paths that are equal but for rounding may swap their ranks.
ROUNDING = 5e-6
SWAPPED_RANKS = 1e-3
SINGLE_PATHS = ("Shock sample",)
NOISE = 1e-9
# A sentence may be reworded. A label, a header or a verdict may not, and none is longer than this.
MOST_WORDS = 5


@pytest.fixture(autouse=True)
def released_income(monkeypatch):
    """Two corrections are switched off: a bill earns no discount, and IRRBB1 shows a lone gain whole."""
    weighted = Rules.weighted

    def whole_if_alone(rules, losses, currencies):
        return losses[0] if len(losses) == 1 else weighted(rules, losses, currencies)

    monkeypatch.setattr(Rules, "weighted", whole_if_alone)
    monkeypatch.setattr(income, "at_a_discount", lambda trades: np.zeros(len(trades), dtype=bool))


def is_number(value):
    return isinstance(value, float | int) and not isinstance(value, bool)


def is_prose(value):
    return isinstance(value, str) and len(value.split()) > MOST_WORDS


def is_about_the_run(label):
    """The row of the warnings, of the release that ran, or of how a table was read."""
    return label in ("warnings", "made_by", "Made by") or str(label).endswith("_read_as")


def by_label(old_rows, new_rows):
    """A later release may add a labelled row, so today's rows are put in the order of the released ones."""
    today = {row[0]: row for row in new_rows}
    released_labels = [row[0] for row in old_rows]
    assert [label for label in today if label in released_labels] == released_labels
    return [today[label] for label in released_labels]


def differences(title, old_rows, new_rows, labelled):
    """Each cell that is not as released, named `sheet: table: row: column`. New columns may go last."""
    if labelled:
        new_rows = by_label(old_rows, new_rows)
    assert len(new_rows) == len(old_rows), title
    share = SWAPPED_RANKS if title.endswith(SINGLE_PATHS) else ROUNDING
    for column, header in enumerate(old_rows[0]):
        if isinstance(header, str) and header.startswith("Note: "):
            continue
        largest = max((abs(row[column]) for row in old_rows if is_number(row[column])), default=0.0)
        for place, (old_row, new_row) in enumerate(zip(old_rows, new_rows, strict=True)):
            old, new = old_row[column], new_row[column]
            if is_number(old) and is_number(new):
                scale = abs(old) if labelled else largest
                same = abs(new - old) <= share * scale + NOISE
            elif column > 0 and (place > 0 or labelled):
                same = old == new or is_prose(old) or header == "Note" or is_about_the_run(old_row[0])
            else:
                same = old == new
            if not same:
                yield f"{title}: {old_row[0]}: {header}", old, new


def formula_differences(name, old, new):
    function = functions()[name]
    if not function.returns_table:
        old, new = [[name, old]], [[name, new]]
    labelled = not function.returns_table or isinstance(function.example.at, str)
    return list(differences(name, old, new, labelled))


def names_that_have_gone(study, report=None):
    """The promised names that the study lacks. Those of a later release are sought on today's template."""
    promised = set(
        surface.names(line for line in surface.promised() if line.startswith(f"study {study.name} "))
    )
    gone = promised - set(surface.names(surface.of_study(study, report)))
    return gone and gone - set(surface.names(surface.on_template(study)))


def test_the_promised_studies_that_are_not_pinned_keep_their_names():
    promised = {line.split()[1] for line in surface.promised() if line.startswith("study ")}
    pinned_studies = {study for template in pinned.released()["studies"].values() for study in template}
    assert [name for name in promised - pinned_studies if names_that_have_gone(studies()[name])] == []


def test_all_that_was_released_is_pinned():
    released = pinned.released()
    pinned_studies = {study for template in released["studies"].values() for study in template}
    assert len(pinned_studies) == 23 and pinned_studies <= studies().keys()
    assert len(released["examples"]) == 57 and released["examples"].keys() <= functions().keys()


@pytest.mark.parametrize("template", pinned.QUICK_SETTINGS)
def test_each_study_gives_its_released_tables(template, caps_on_forwards):
    """The one correction that concerns a sample is switched off, so that every figure stays pinned."""
    moved = []
    for study, released in pinned.released()["studies"][template].items():
        report = pinned.stored_book(template).run(study)
        assert names_that_have_gone(studies()[study], report) == set()
        today = pinned.of_report(report)
        for title, rows in released.items():
            labelled = rows[0][:2] == ["Figure", "Value"]
            moved += differences(f"{study}: {title}", rows, today[title], labelled)
    assert moved == []


def test_each_formula_gives_its_released_result_on_its_example():
    moved = []
    for name, released in pinned.released()["examples"].items():
        moved += formula_differences(name, released, pinned.of_example(name))
    assert moved == []


def test_the_formulas_give_their_released_results_on_the_samples():
    moved = []
    for name, released in pinned.released()["samples"].items():
        moved += formula_differences(name, released, pinned.of_sample(name))
    assert moved == []


def test_a_moved_figure_a_renamed_header_and_a_changed_verdict_are_each_seen():
    released = [["Scenario", "EVE", "Verdict"], ["up", 100.0, "outlier"]]
    assert not list(differences("table", released, [[*row, "new"] for row in released], labelled=False))
    for changed in (
        [["Scenario", "EVE", "Verdict"], ["up", 100.01, "outlier"]],
        [["Scenario", "Loss", "Verdict"], ["up", 100.0, "outlier"]],
        [["Scenario", "EVE", "Verdict"], ["up", 100.0, "within"]],
    ):
        assert len(list(differences("table", released, changed, labelled=False))) == 1
