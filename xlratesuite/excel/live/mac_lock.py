"""On a Mac each press is a process. Two file locks, which die with it, keep them to one at a time.

`run.lock` is held from the press to its end, and holds the process's number. `steady.lock` is held
whenever ending that process could leave Excel half changed; Cancel must take it first.
"""

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO

from xlratesuite.errors import InputError
from xlratesuite.excel.live import log

_END_SECONDS = 1.5


@contextmanager
def _files() -> Iterator[tuple[IO[str], IO[str]]]:
    folder = log.user_folder()
    folder.mkdir(exist_ok=True)
    with (
        (folder / "run.lock").open("a+", encoding="ascii") as run,
        (folder / "steady.lock").open("a+", encoding="ascii") as steady,
    ):
        yield run, steady


def _take(file: IO[str], wait: bool = False) -> bool:
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    return True


@contextmanager
def alone() -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """Hold both locks. It gives a context in which Cancel may end this process."""
    import fcntl

    with _files() as (run, steady):
        if not (_take(steady) and _take(run)):
            raise InputError("Another button is still at work. Wait for it, or press Cancel.")
        run.truncate(0)
        print(os.getpid(), file=run, flush=True)

        @contextmanager
        def cancellable() -> Iterator[None]:
            fcntl.flock(steady, fcntl.LOCK_UN)
            try:
                yield
            finally:
                _take(steady, wait=True)

        yield cancellable


def cancel() -> str:
    """End the holder, unless it is changing the workbook; gives what to tell the user."""
    with _files() as (run, steady):
        if not _take(steady):
            return "The workbook is being written, which cannot be stopped. It will be done shortly."
        if _take(run):
            return "No run is under way."
        run.seek(0)
        with suppress(ProcessLookupError):
            os.kill(int(run.read()), signal.SIGKILL)
        deadline = time.monotonic() + _END_SECONDS
        while not _take(run) and time.monotonic() < deadline:
            time.sleep(0.02)
    return "The run was cancelled. Nothing was changed."
