"""The add-in's log, and the one plain message that stands for any exception."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlratesuite.errors import InputError

_MAX_BYTES = 2 * 2**20


def user_folder() -> Path:
    """Where the log, the help and the record of the installation are kept."""
    return Path.home() / ".xlratesuite"


def log_path() -> Path:
    return user_folder() / "xlratesuite.log"


def write(message: str, error: BaseException | None = None) -> None:
    """Append an entry. The file is never held open, since each Excel has a Python of its own."""
    record = logging.makeLogRecord(
        {"msg": message, "exc_info": error and (type(error), error, error.__traceback__)}
    )
    entry = logging.Formatter("%(asctime)s %(message)s").format(record)
    path = log_path()
    with suppress(OSError):
        if path.stat().st_size > _MAX_BYTES:
            path.replace(path.with_suffix(".old.log"))
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        with path.open("a", encoding="utf-8", errors="replace") as file:
            print(entry, file=file)


@contextmanager
def ignoring(what: str) -> Iterator[None]:
    """For looks that the figures can do without: a failure is only logged."""
    try:
        yield
    except Exception as error:
        write(f"{what} failed", error)


def reason(what: str, error: Exception) -> str:
    """Log the error and give it in words. Only the log gets a traceback."""
    if isinstance(error, InputError):
        write(f"{what}: {error}")
        return str(error)
    write(f"{what} failed", error)
    return in_words(what, error)


def in_words(what: str, error: Exception) -> str:
    """For a fault that is not the user's."""
    if isinstance(error, MemoryError):
        return "Out of memory. Take fewer paths or rows, or close other programs."
    return f"{what} met an unexpected fault ({type(error).__name__}). Please report it, with {log_path()}"
