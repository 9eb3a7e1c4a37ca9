"""Compiling the kernels at install, so that no formula or button waits for it."""

import functools
from collections.abc import Callable, Iterator
from importlib import metadata

from xlratesuite import __version__
from xlratesuite.excel.book import read_book
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.excel.live import log
from xlratesuite.excel.saved import SavedBook
from xlratesuite.excel.template import Template, templates
from xlratesuite.parallel import Progress, no_progress


def releases() -> str:
    """What the compiled code depends on."""
    return f"xlratesuite {__version__}, numba {metadata.version('numba')}"


def warm_up(progress: Progress = no_progress) -> list[str]:
    """Run every function's example and every template's studies; gives what failed. No result is saved."""
    steps, failures = list(_steps()), []
    for i, (name, step) in enumerate(steps):
        progress(f"Compiling {name}", i / len(steps))
        try:
            step()
        except Exception as error:
            failures.append(log.reason(name, error))
    return failures


def _steps() -> Iterator[tuple[str, Callable[[], None]]]:
    for function in functions().values():
        yield function.name, functools.partial(_run_example, function)
    for template in templates().values():
        yield template.name, functools.partial(_run_template, template)


def _run_example(function: WorksheetFunction) -> None:
    if not function.example.holds(function(*function.example.arguments)):
        raise ArithmeticError(f"{function.name} misses its known figure")


def _run_template(template: Template) -> None:
    book = read_book(SavedBook(template.path))
    for study in filter(book.wanted, book.studies):
        book.run(study.name)
