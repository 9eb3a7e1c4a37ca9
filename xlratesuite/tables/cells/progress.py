"""Progress of long reads. Readers take no report as an argument: whoever starts a run names one here."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from xlratesuite.parallel import Progress, no_progress

LONG_READ = 50_000  # rows: a shorter read is over before a message could be seen

_watcher: ContextVar[Progress] = ContextVar("watcher", default=no_progress)


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    """The long reads inside the block report to `progress`."""
    token = _watcher.set(progress)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(rows: int, message: str, done: float) -> None:
    if rows >= LONG_READ:
        _watcher.get()(message, done)
