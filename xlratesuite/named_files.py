r"""The files that a workbook names, which whoever sent the workbook may have chosen.

Merely looking for `\\server\share\x.npz` makes Windows offer the user's credentials to that server. So every
such file passes `admit` first, which judges by the path's text alone.
"""

import datetime
import itertools
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath

from xlratesuite.errors import InputError, error_at
from xlratesuite.messages import Code

_NAME_CHARACTERS = 255  # of one file or folder, on Windows, macOS and Linux alike


class FileToSave(str):
    """What the parser of a setting such as `save_shocks` gives, so that the place is checked before a run."""


@dataclass(frozen=True)
class _Guard:
    own: str | None
    allows: Callable[[str], bool]
    mend: str
    answers: dict[str, bool]


# Not a context variable: a reader's threads must be under the same guard.
_guards: list[_Guard] = []


@contextmanager
def guarding(folder: PurePath | None, allows: Callable[[str], bool], mend: str) -> Iterator[None]:
    """In the block, `allows` is asked once for each server but that of the workbook's `folder`."""
    _guards.append(_Guard(server_of(folder) if folder else None, allows, mend, {}))
    try:
        yield
    finally:
        _guards.pop()


def server_of(path: PurePath | str) -> str | None:
    """The other computer that a path leads to, in lower case. A mapped drive is the user's own choice."""
    # Outside Windows, a network name that was joined to a folder is that folder's last part.
    text = re.sub(r"^.*/(?=\\[\\?])", "", str(path)).replace("/", "\\").lower()
    device = re.match(r"\\[\\?][?.]\\(.*)", text, re.DOTALL)
    if device:
        plain = ".." not in text and re.match(r"[a-z]:\\|unc\\([^\\]+)", device[1])
        return plain[1] if plain else text  # any other device path could lead anywhere
    shared = re.match(r"\\\\+([^\\]+)", text)
    mounted = re.match(r"/net/([^/]+)", os.path.normpath(path).lower())  # an automounter's folder
    return next((match[1] for match in (shared, mounted) if match), None)


def admit(path: Path) -> Path:
    """The path, once it may be touched. Call it before `exists`, `stat`, `resolve` or `open`."""
    if re.search(r"[\x00-\x1f]", str(path)):
        raise InputError(f"{str(path)!r}: a file's name cannot hold a control character. Type it again.")
    if any(len(part) > _NAME_CHARACTERS for part in path.parts):
        raise InputError(
            f"{str(path)[:60]}...: the name is too long, at over {_NAME_CHARACTERS} characters. Shorten it."
        )
    server = server_of(path)
    if server and _guards and server != (guard := _guards[-1]).own:
        if server not in guard.answers:
            guard.answers[server] = guard.allows(server)
        if not guard.answers[server]:
            mend = guard.mend.replace("{server}", server)
            text = f"is on the server {server}, and was not opened. {mend}"
            raise error_at(str(path), text, Code.FILE_NOT_OPENED)
    return path


@dataclass(frozen=True)
class Save:
    """One of a report's `saves`: `write` makes the file that a setting names, from the workbook's folder."""

    folder: Path
    name: str
    write: Callable[[Path], object]
    keep: bool = False  # a copy of the file that it replaces, even in the workbook's own folder

    @property
    def path(self) -> Path:
        return self.folder / self.name

    def __call__(self) -> list[Path]:
        """The files that were made: this one, then any copy of the one that it replaced."""
        path = admit(self.path)
        if not ((self.keep or is_outside(self.folder, self.name)) and path.is_file()):
            self.write(path)
            return [path]
        kept = _dated(path)
        try:
            shutil.copy2(path, kept)
            self.write(path)
        except BaseException as error:
            kept.unlink(missing_ok=True)
            if isinstance(error, OSError):
                raise InputError(
                    f"{path}: was left alone, since no copy of it could be kept ({error.strerror})."
                    " Choose another name."
                ) from None
            raise
        return [path, kept]


def run_saves(saves: Iterable[Callable[[], object]]) -> Iterator[Path]:
    """Call a report's saves, and give each file as it is made."""
    for save in saves:
        made = save()
        yield from made if isinstance(made, list) else ()


def is_outside(folder: Path, name: str) -> bool:
    """Whether the file lies neither in the workbook's folder nor below it."""
    return not Path(os.path.realpath(admit(folder / name))).is_relative_to(os.path.realpath(folder))


def _dated(path: Path) -> Path:
    stem = f"{path.stem[:100]} replaced {datetime.datetime.now():%Y-%m-%d %H%M%S}"
    names = (f"{stem}{f' ({n})' if n > 1 else ''}{path.suffix}" for n in itertools.count(1))
    return next(path.with_name(name) for name in names if not path.with_name(name).exists())
