"""What the tests of every job share: the shell, and a template filled with other tables."""

import contextlib
import io
import sys
from unittest import mock

import numpy as np
import openpyxl
import pytest

from xlratesuite import InputError
from xlratesuite.cli.main import main
from xlratesuite.excel.template import templates
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.livret import LivretRule
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook


def shell(*arguments):
    """The exit status, standard output and standard error of the command, run in this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["xlratesuite", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return ended.value.code, out.getvalue(), err.getvalue()


def present_values(trades, market):
    """Each trade's value today in its own currency, accrued interest included."""
    values = np.zeros(len(trades))
    for currency, rows in trades.currency.groups().items():
        values[rows] = CurrencyBook(currency, trades.take(rows), market, LivretRule()).values()
    return values


def refusal(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    return str(caught.value)


def filled(template, path, settings=None, **tables):
    """Save a template with these tables pasted over its samples, by input name, and these settings."""
    book = openpyxl.load_workbook(templates()[template].path)
    for name, rows in tables.items():
        ((title, _),) = book.defined_names[name].destinations
        book[title].delete_rows(4, book[title].max_row)
        for r, row in enumerate(rows, 4):
            for c, value in enumerate(row, 1):
                cell = book[title].cell(r, c, value)
                if isinstance(value, str):
                    cell.data_type = "s"
    places = {row[1].value: row[2] for row in book["Settings"].iter_rows(min_row=5)}
    for key, value in (settings or {}).items():
        places[key].value = value
    book.save(path)
    return path


def run(path, study, *overrides):
    return read_book(SavedBook(path), overrides).run(study)


def headline(report):
    return {figure.label: figure.value for figure in report.headline}


def table(report, title):
    """A table of the report, as its columns by label."""
    found = next(one for sheet in report.sheets for one in sheet.tables if one.title == title)
    return {column.label: [row[c] for row in found.rows] for c, column in enumerate(found.columns)}
