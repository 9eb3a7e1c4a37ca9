"""Compiling the kernels at install, so that no formula or button waits for it.

A kernel is compiled for the types of its arguments, never for their size, so small runs do.
"""

import fnmatch
import functools
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import metadata

from xlratesuite import __version__
from xlratesuite.errors import InputError
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.excel.live import log
from xlratesuite.excel.template import Template, templates
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.workbook.book import BookInputs, read_book
from xlratesuite.workbook.saved import SavedBook

# Settings that shorten a run and spare it no kernel. Each pattern is matched with the settings' names.
SMALL = {
    "*paths": "100",
    "pool_rows": "4096",
    "window_years": "3",
    "max_maturity": "7",
    "backtest_months": "12",
    "starts": "2",
    "arma": "1,1",
    "garch": "1,1",
    "backtest_step": "520",
    "compare_windows": "2",
    "compare_tenors": "10",
    "sub_periods": "2",
}
# Slow studies that only repeat another's kernels.
_REPEATS = ("cva_sensitivity", "close_month", "g2pp_stability", "backtest_book")


def releases() -> str:
    """What the compiled code depends on."""
    return f"xlratesuite {__version__}, numba {metadata.version('numba')}"


def warm_up(progress: Progress = no_progress) -> list[str]:
    """Run every function's example and every template's studies; gives what failed. No result is saved."""
    steps, failures = list(_steps()), []
    with _seldom_collecting():
        for i, (name, step) in enumerate(steps):
            progress(f"Compiling {name}", i / len(steps))
            try:
                step()
            except Exception as error:
                failures.append(log.reason(name, error))
    return failures


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The compiler keeps millions of small objects, and searching them for cycles is a tenth of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _steps() -> Iterator[tuple[str, Callable[[], None]]]:
    for function in functions().values():
        yield function.name, functools.partial(_run_example, function)
    for template in templates().values():
        yield template.name, functools.partial(_run_template, template)


def _run_example(function: WorksheetFunction) -> None:
    if not function.example.holds(function(*function.example.arguments)):
        raise ArithmeticError(f"{function.name} misses its known figure")


def small_book(template: Template) -> BookInputs:
    book = read_book(SavedBook(template.path))
    names = dict.fromkeys(option.name for study in book.studies for option in study.options)
    settings = [
        f"{name}={text}" for pattern, text in SMALL.items() for name in fnmatch.filter(names, pattern)
    ]
    return replace(book, overrides=settings)


def _run_template(template: Template) -> None:
    small = small_book(template)
    whole = replace(small, overrides=())
    for study in filter(small.wanted, small.studies):
        if study.name in _REPEATS:
            continue
        try:
            small.run(study.name)
        except InputError:  # this study needs more
            whole.run(study.name)
