"""What each ribbon button does. An action gives the message to show, or nothing."""

import functools
import itertools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch
from xlratesuite.excel.live import log, native, repair, runs, servers
from xlratesuite.excel.live.mapping import write_proposals
from xlratesuite.excel.live.open_book import OpenBook, documents, own_folder
from xlratesuite.excel.live.results import write_report
from xlratesuite.excel.live.runs import Request, background
from xlratesuite.excel.live.selftest import self_test
from xlratesuite.excel.reference import help_report
from xlratesuite.excel.template import templates
from xlratesuite.jobs.study import studies
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.tables.cells.progress import watching
from xlratesuite.workbook.book import BookInputs, read_book
from xlratesuite.workbook.book_check import check_book
from xlratesuite.workbook.layout import lay_out
from xlratesuite.workbook.recorded import stale_warnings
from xlratesuite.workbook.xlsx import write_results

_STATUS_SECONDS = 0.25
_MESSAGE_CHARACTERS = 900
_HELP_BOOK = "xlratesuite help.xlsx"
OUT_OF_DATE = (
    "The add-in does not match the xlratesuite in Python. Upgrade that, then run: "
    + launch.command("addin install")
)


def press(
    app: Any,
    book: Any,
    action: str,
    subject: str,
    polled: bool = False,
    cancellable: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> str:
    """Run a button on a workbook. It never raises: a failure is the message. `Request` explains the rest."""
    try:
        if action in _POLLS:
            return _POLLS[action](Request(app, book, subject, no_progress))
        act = background.finish if action == "finish" else ACTIONS.get(action)
        if act is None:
            raise InputError(OUT_OF_DATE)
        guard = servers.button_guard(OpenBook(book).folder, functools.partial(servers.ask, app))
        with guard, _status_bar(app) as progress:
            return act(Request(app, book, subject, progress, polled, cancellable))
    except Exception as error:
        what = studies()[subject].label if action == "study" and subject in studies() else "The button"
        message = log.reason(what, error)
        if len(message) > _MESSAGE_CHARACTERS:
            message = f"{message[:_MESSAGE_CHARACTERS]}...\n\nCheck inputs lists every problem in full."
        return message


@contextmanager
def _status_bar(app: Any) -> Iterator[Progress]:
    thread, started, shown_at = threading.get_ident(), time.monotonic(), 0.0

    def show(message: str, done: float) -> None:
        nonlocal shown_at
        # A COM object belongs to the thread that received it.
        if threading.get_ident() == thread and time.monotonic() - shown_at >= _STATUS_SECONDS:
            with suppress(Exception):  # on a Mac the user may be typing in a cell
                app.status_bar = runs.status(message, done, time.monotonic() - started)
            shown_at = time.monotonic()

    try:
        yield show
    finally:
        with suppress(Exception):
            app.status_bar = False


def _study(request: Request) -> str:
    if request.subject not in studies():
        raise InputError(OUT_OF_DATE)
    return runs.run(request, lambda inputs: [inputs.study(request.subject)])


def _run_all(request: Request) -> str:
    return runs.run(request, BookInputs.planned)


def _check(request: Request) -> str:
    with request.cancellable(), watching(request.progress):
        request.progress("Checking the inputs", 0.0)
        inputs = read_book(OpenBook(request.book))
        report, _ = check_book(inputs, stale_warnings(inputs, OpenBook(request.book)))
    write_report(request.book, "check", report, request.progress)
    return write_proposals(request.book, inputs.mapping, report)


def _new(request: Request) -> str:
    if request.subject not in templates():
        raise InputError(OUT_OF_DATE)
    template, books = templates()[request.subject], request.app.books
    if native.on_mac():
        taken = {book.name.lower() for book in books}
        paths = (documents() / f"{template.name} {number}.xlsx" for number in itertools.count(1))
        path = next(path for path in paths if not path.exists() and path.name not in taken)
        template.copy_to(path)
        books.open(path)
    else:
        books.api.Add(str(template.path))  # an unsaved copy
        request.progress("Entering the formulas", 0.5)
        repair.repair(books.active)
    return ""


def _repair(request: Request) -> str:
    if native.on_mac():
        return "Formulas need Excel for Windows, so they were left as they are. On a Mac, use the buttons."
    request.progress("Entering the formulas again", 0.0)
    if request.subject == launch.OPENED:  # unasked, so in silence
        repair.repair(request.book, repair.FORMULAS_SHEET)
        return ""
    return repair.outcome(*repair.repair(request.book))


def _self_test(request: Request) -> str:
    failed = sum(not outcome.passed for outcome in self_test(request.app, request.progress))
    return f"Failed cases: {failed}. The sheet says what to do." if failed else ""


def _help(request: Request) -> str:
    books = request.app.books
    if _HELP_BOOK in [book.name for book in books]:
        native.activate(books[_HELP_BOOK])
    else:
        path = own_folder() / _HELP_BOOK
        write_results(path, lay_out(help_report()))
        books.open(path, read_only=True)
    return ""


ACTIONS: dict[str, Callable[[Request], str]] = {
    "new": _new,
    "study": _study,
    "all": _run_all,
    "check": _check,
    "cancel": background.cancel,
    "repair": _repair,
    "selftest": _self_test,
    "help": _help,
}
# What the VBA asks each second during a run. These leave the status bar to it.
_POLLS: dict[str, Callable[[Request], str]] = {"poll": background.poll, "closed": background.drop}
