"""The process in which studies run. A kernel cannot be interrupted, but a process can be ended.

It never imports xlwings. Both ways, a message is a pickled tuple that starts with its kind:

    to it     ("run", inputs, study names), ("answer", yes or no), ("save",)
    from it   ("progress", step, share), ("ask", server), ("done", result), ("failed", problems, traceback)
"""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch
from xlratesuite.excel.live import log, servers
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import studies
from xlratesuite.workbook.book import BookInputs

Message = tuple[Any, ...]
DIED = ("died",)
_PROGRESS_SECONDS = 0.2
_END_SECONDS = 1.5
# The import path is ours, so that both processes run the same code.
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as worker; worker.main()"


def _spawn(errors: IO[bytes]) -> "subprocess.Popen[bytes]":
    quiet_and_polite = ("CREATE_NO_WINDOW", "BELOW_NORMAL_PRIORITY_CLASS")  # on Windows
    return subprocess.Popen(
        [sys.executable, *launch.FLAGS, "-c", _START, *(str(Path(entry).absolute()) for entry in sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        creationflags=sum(getattr(subprocess, flag, 0) for flag in quiet_and_polite),
    )


class Worker:
    """Excel's end of the pipes. Threads do the reading and writing, so that no call here has to wait."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = _spawn(self._errors)
        self.step, self.share = "Starting", 0.0
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()
        threading.Thread(target=self._speak, args=(self.process.stdin,), daemon=True).start()

    def _listen(self, pipe: IO[bytes]) -> None:
        with suppress(Exception), pipe:
            while True:
                message = pickle.load(pipe)
                if message[0] == "progress":
                    self.step, self.share = message[1:]
                else:
                    self._inbox.put(message)
        self._inbox.put(DIED)

    def _speak(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()

    def send(self, *message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def run(self, inputs: BookInputs, names: Sequence[str]) -> None:
        self.step, self.share = "Starting", 0.0
        # A study holds functions, so it crosses by name.
        self.send("run", replace(inputs, studies=[one.name for one in inputs.studies]), list(names))  # type: ignore[misc]

    def receive(self, seconds: float) -> Message | None:
        with suppress(queue.Empty):
            return self._inbox.get(timeout=seconds)
        return None

    def end(self) -> str:
        """Stop it at once; gives what it wrote to standard error."""
        self.process.kill()
        self._outbox.put(b"")
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_END_SECONDS)
        with self._errors as errors:
            errors.seek(0)
            return errors.read().decode(errors="replace")


class _Service:
    """The worker's end. A run's `saves` stay here until its results are painted."""

    def __init__(self, inbox: "queue.SimpleQueue[Message]", pipe: IO[bytes]) -> None:
        self.inbox, self.pipe, self.lock = inbox, pipe, threading.Lock()
        self.folder, self.label, self.step, self.told_at = Path(), "", "", 0.0
        self.saves: list[Callable[[], object]] = []

    def send(self, *message: object) -> None:
        packed = pickle.dumps(message)
        with self.lock:
            self.pipe.write(packed)
            self.pipe.flush()

    def progress(self, step: str, share: float) -> None:
        if step != self.step or time.monotonic() - self.told_at >= _PROGRESS_SECONDS:
            self.step, self.told_at = step, time.monotonic()
            self.send("progress", step, float(share))

    def allows(self, server: str) -> bool:
        self.send("ask", server)
        return self.inbox.get() == ("answer", True)

    def run(self, inputs: BookInputs, names: Sequence[str]) -> dict[str, Report]:
        self.folder, self.saves, self.step = inputs.folder, [], ""
        inputs = replace(inputs, studies=[studies()[str(name)] for name in inputs.studies])
        chosen = list(map(inputs.study, names))
        self.label = label_of(names)
        with servers.button_guard(self.folder, self.allows):
            reports = inputs.run_all(chosen, self.progress)
        self.saves = [save for report in reports.values() for save in report.saves]
        return {name: replace(report, saves=()) for name, report in reports.items()}

    def save(self) -> None:
        saves, self.saves = self.saves, []
        with servers.button_guard(self.folder, self.allows):
            for save in saves:
                save()

    def serve(self) -> None:
        while (message := self.inbox.get()) != DIED:
            try:
                self.send("done", self.run(*message[1:]) if message[0] == "run" else self.save())  # type: ignore[func-returns-value]
            except InputError as error:
                self.send("failed", error.problems, "")
            except Exception as error:
                self.send("failed", (log.in_words(self.label, error),), traceback.format_exc())


def label_of(names: Sequence[str]) -> str:
    return studies()[names[0]].label if len(names) == 1 else "The run"


def serve(source: IO[bytes], sink: IO[bytes], orphaned: Callable[[], object]) -> None:
    """Answer messages. `orphaned` is called as soon as Excel's end closes, even in the middle of a run."""
    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def listen() -> None:
        try:
            with suppress(EOFError, OSError):
                while True:
                    inbox.put(pickle.load(source))
        except Exception:
            traceback.print_exc()
        inbox.put(DIED)
        orphaned()

    threading.Thread(target=listen, daemon=True).start()
    _Service(inbox, sink).serve()


def main() -> None:
    warnings.simplefilter("ignore")
    # The pipes move off the standard streams: a library may print, and on Windows loading a DLL waits for
    # any read of standard input.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    studies()  # before the listening thread, which imports what it unpickles
    serve(source, sink, lambda: os._exit(0))
