"""No decision hangs on rounding: each template gives the same results when its inputs' last digits move."""

from dataclasses import replace

import numpy as np
import pytest

from tests.product.surface import QUICK
from xlratesuite.excel.template import templates
from xlratesuite.tables.cells import Cells
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.comparison import Comparison
from xlratesuite.workbook.layout import shown_tables
from xlratesuite.workbook.saved import SavedBook


def nudged(cells, rng):
    """Whole numbers under 100,000 may be counts, codes or dates, and stay."""

    def nudge(cell):
        exact = not isinstance(cell, float) or (cell.is_integer() and abs(cell) < 100_000)
        return cell if exact else float(np.nextafter(cell, rng.choice([-np.inf, np.inf])))

    if type(cells) is not Cells:  # extracts behind a Mapping sheet
        return replace(
            cells, extracts=tuple(replace(one, cells=nudged(one.cells, rng)) for one in cells.extracts)
        )
    return replace(cells, rows=tuple(tuple(map(nudge, row)) for row in cells.rows))


@pytest.mark.parametrize("name", templates())
def test_a_plain_run_moves_by_no_more_than_verify_allows(name):
    book, rng = read_book(SavedBook(templates()[name].path), QUICK[name]), np.random.default_rng(1)
    other = replace(book, tables={key: nudged(cells, rng) for key, cells in book.tables.items()})
    assert other.tables != book.tables
    compared = Comparison(same_release=True)
    for study in book.planned():
        first, second = (one.run(study.name).sheets[:-1] for one in (book, other))
        for sheet, twin in zip(first, second, strict=True):
            for table, saved in zip(shown_tables(sheet), shown_tables(twin), strict=True):
                header = [column.label for column in saved.columns]
                compared.add(sheet.name, table, Cells.of("saved", [header, *saved.rows], sheet.name))
    assert compared.numbers > 100 and not compared.differences, compared.differences[:5]
