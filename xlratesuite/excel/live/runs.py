"""A button's studies, from the press to the painted sheets.

On Windows the button hands the inputs to the worker and returns; the VBA then polls each second. On a Mac
each press is already a process of its own, and computes there.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.excel.addin.launch import READY, RUNNING
from xlratesuite.excel.live import log, native, servers
from xlratesuite.excel.live.open_book import OpenBook
from xlratesuite.excel.live.publish import publish
from xlratesuite.excel.live.worker import DIED, Worker, label_of
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Study
from xlratesuite.parallel import Progress
from xlratesuite.workbook.book import BookInputs, read_book

CLOSED = "The workbook was closed during the run, so the run was dropped. Nothing was changed."
_REREAD_CELLS = 2_000_000  # past this, looking for edits made during the run would itself hold Excel up
_WAIT_SECONDS = 0.25


@dataclass(frozen=True)
class Request:
    """`polled`: whether the VBA will poll. Within `cancellable`, a Mac's Cancel may end this process."""

    app: Any
    book: Any
    subject: str
    progress: Progress
    polled: bool = False
    cancellable: Callable[[], AbstractContextManager[object]] = nullcontext


def status(step: str, share: float, seconds: float) -> str:
    return f"xlratesuite: {step[:150]} ({share:.0%}, {int(seconds) // 60}:{int(seconds) % 60:02})"


def run(request: Request, choose: Callable[[BookInputs], Sequence[Study]]) -> str:
    """Run the studies that `choose` picks from the workbook."""
    if request.polled and background.inputs is not None:
        return f"{background.label} is still running. Wait for it, or press Cancel."
    with request.cancellable():
        request.progress("Reading the workbook", 0.0)
        inputs = read_book(OpenBook(request.book))
        chosen = choose(inputs)
        if request.polled:
            return background.start(inputs, [study.name for study in chosen])
        reports = inputs.run_all(chosen, request.progress)
    try:
        request.book.name  # noqa: B018
    except Exception:  # a Mac finds a workbook by its name
        return CLOSED.replace("closed", "closed or renamed")
    return _publish(request, inputs, reports, [save for one in reports.values() for save in one.saves])


def _publish(
    request: Request, inputs: BookInputs, reports: Mapping[str, Report], saves: Sequence[Callable[[], object]]
) -> str:
    """Paint the workbook that was read, and leave the user in whichever they have gone to."""
    book, front, notes = request.book, None, []
    with suppress(Exception):  # no workbook is active in Protected View
        active = request.app.books.active
        front = None if active.name == book.name else active
    if edited := _edited(book, inputs):
        notes.append("The inputs changed during the run, and the results are of the earlier ones. Run again.")
    try:
        undrawn = publish(book, inputs, reports, saves, request.progress, edited)
    finally:
        if front is not None:
            with suppress(Exception):
                native.activate(front)
    if undrawn:
        notes.append(
            f"The results are written, but Excel would not draw {', '.join(undrawn)}. See {log.log_path()}"
        )
    if front is not None:
        notes.insert(0, f"{label_of(list(reports))} has finished. Its results are in {book.name}.")
    return "\n\n".join(notes)


def _edited(book: Any, inputs: BookInputs) -> bool:
    if sum(cells.height * cells.width for cells in inputs.tables.values()) > _REREAD_CELLS:
        return False
    try:
        now = read_book(OpenBook(book))
    except InputError:
        return True
    return (now.tables, now.settings) != (inputs.tables, inputs.settings)


class BackgroundRun:
    """The one run of this Excel. `inputs` is None between runs; the worker stays, with what it has cached."""

    def __init__(self) -> None:
        self.worker: Worker | None = None
        self.inputs: BookInputs | None = None
        self.reports: Mapping[str, Report] | None = None
        self.label, self.started = "", 0.0

    def start(self, inputs: BookInputs, names: Sequence[str]) -> str:
        if self.worker and self.worker.process.poll() is not None:
            self.end_worker()
        self.worker = self.worker or Worker()
        self.worker.run(inputs, names)
        self.inputs, self.reports, self.label, self.started = inputs, None, label_of(names), time.monotonic()
        return RUNNING + self._status(self.worker)

    def _status(self, worker: Worker) -> str:
        return f"{status(worker.step, worker.share, time.monotonic() - self.started)}. Cancel stops it."

    def _outcome(self, worker: Worker, app: Any, seconds: float) -> tuple[Any] | None:
        """The worker's result, or None while there is none yet. Its failure is raised, and ends the run."""
        message = worker.receive(seconds)
        if message is None:
            return None
        if message[0] == "ask":
            answer = False
            try:
                answer = servers.ask(app, message[1])
            finally:
                worker.send("answer", answer)
            return None
        if message[0] == "done":
            return (message[1],)
        self.inputs = None
        if message == DIED:
            log.write(f"The worker ended by itself. {self.end_worker()}")
            raise InputError(
                f"{self.label} stopped, since its Python process ended: it may have run out of memory. The "
                f"workbook was not changed. See {log.log_path()}"
            )
        if message[2]:
            log.write(f"{self.label} failed\n{message[2]}")
        raise InputError(*message[1])

    def poll(self, request: Request, seconds: float = 0.0) -> str:
        if self.inputs is None or self.worker is None:
            return "The run was lost, since Python ended. Nothing was changed: press its button again."
        if self.reports is None and (outcome := self._outcome(self.worker, request.app, seconds)):
            (self.reports,) = outcome
        return READY if self.reports is not None else RUNNING + self._status(self.worker)

    def finish(self, request: Request) -> str:
        """Paint the results. It waits for them first, where Excel would not schedule a poll."""
        while (state := self.poll(request, _WAIT_SECONDS)).startswith(RUNNING) and self.worker:
            request.progress(self.worker.step, self.worker.share)
        worker, inputs, reports = self.worker, self.inputs, self.reports
        if not (worker and inputs and reports):
            return state
        self.inputs = self.reports = None

        def save() -> None:
            worker.send("save")
            while not self._outcome(worker, request.app, _WAIT_SECONDS):
                pass

        return _publish(request, inputs, reports, [save])

    def cancel(self, request: Request) -> str:
        if self.inputs is None:
            return "No run is under way."
        if self.reports is None:
            self.end_worker()
        self.inputs = self.reports = None
        return f"{self.label} was cancelled. Nothing was changed."

    def drop(self, request: Request) -> str:
        self.cancel(request)
        return CLOSED

    def end_worker(self) -> str:
        worker, self.worker = self.worker, None
        return worker.end() if worker else ""


background = BackgroundRun()
