"""Files that we write: whole or not at all, with a format version, and never pickled."""

import errno
import json
import os
import re
import socket
import stat
import sys
import time
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlratesuite.errors import InputError
from xlratesuite.named_files import admit

MAX_STORED_BYTES = 4 * 2**30
_HEADER = "xlratesuite"
_DRAFT = re.compile(r"\.(?:(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{12}\.part")
_DRAFT_SECONDS = 3600  # since its last byte was written
_UNREADABLE = (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error, MemoryError)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write beside `path`; it takes `path`'s place, and mode, only if the block ends well."""
    admit(path)
    with _writing(path):
        target = Path(os.path.realpath(path)) if path.is_symlink() else path
        mode = _mode_to_keep(target)
        _clear_drafts(target.parent)
        draft = target.with_name(f".{_host()}-{os.getpid()}-{uuid.uuid4().hex[:12]}.part")
        try:
            draft.touch(0o666 if mode is None else mode)
            yield draft
            if mode is not None:
                with suppress(OSError):  # some shares have no modes
                    draft.chmod(mode)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def check_writable(path: Path) -> None:
    """Raise now for what would stop `replacing` after a long run. Nothing is changed."""
    admit(path)
    with _writing(path):
        if not path.parent.is_dir():
            raise InputError(f"{path}: its folder does not exist. Make the folder, or choose another.")
        if not os.access(path.parent, os.W_OK):
            raise PermissionError(errno.EACCES, "its folder is read-only")
        if _mode_to_keep(path) is not None:
            path.open("r+b").close()  # Windows refuses while Excel has the file open
            if path.suffix.lower() == ".npz" and not _is_kind(path, None):
                raise InputError(
                    f"{path}: exists and was not saved by xlratesuite, so it was left alone. Choose another"
                    " name."
                )


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). Close it if it is open in Excel, "
            "and check that its folder exists and that you may write there."
        ) from None


def _mode_to_keep(path: Path) -> int | None:
    """None for a new file. Renaming over a read-only file would succeed outside Windows, so it is refused."""
    try:
        mode = stat.S_IMODE(path.stat().st_mode)
    except FileNotFoundError:
        return None
    if not (mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is read-only, and was left alone")
    return mode


def _host() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"


def _clear_drafts(folder: Path) -> None:
    """Delete what killed runs left. Another computer's draft may still be in hand, until it is old."""
    for draft in folder.glob(".*.part"):
        if named := _DRAFT.fullmatch(draft.name):
            with suppress(OSError):
                orphaned = named["host"] == _host() and not is_running(int(named["process"]))
                if orphaned or time.time() - draft.stat().st_mtime > _DRAFT_SECONDS:
                    draft.unlink()


def is_running(process: int) -> bool:
    """Whether this computer has a process of that number."""
    if sys.platform == "win32":  # where os.kill would end it
        import pywintypes
        import win32api
        import win32con
        import win32event
        import winerror

        try:
            handle = win32api.OpenProcess(win32con.SYNCHRONIZE, False, process)
        except pywintypes.error as error:
            return error.winerror == winerror.ERROR_ACCESS_DENIED
        waited = win32event.WaitForSingleObject(handle, 0)
        handle.Close()
        return waited == win32event.WAIT_TIMEOUT
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True


def save_arrays(
    path: Path, kind: str, version: int, facts: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
) -> None:
    """Store arrays and JSON-ready facts as an .npz. Only an earlier file of this kind is replaced."""
    if os.path.lexists(admit(path)) and not _is_kind(path, kind):
        raise InputError(f"{path}: exists and is not a {kind}, so it was left alone. Choose another name.")
    header = json.dumps({"kind": kind, "version": version, "facts": facts})
    with replacing(path) as draft, draft.open("wb") as file:
        members: dict[str, Any] = {_HEADER: np.array(header), **arrays}
        np.savez(file, **members)


def load_arrays(path: Path, kind: str, newest: int) -> tuple[int, dict[str, Any], dict[str, NDArray[Any]]]:
    """The format version, facts and arrays of a file that `save_arrays` wrote."""
    with _opened(path, kind) as (header, stored):
        _check_version(path, header, newest)
        return header["version"], header["facts"], {name: stored[name] for name in stored if name != _HEADER}


def load_facts(path: Path, kind: str, newest: int) -> dict[str, Any]:
    """The facts alone: quick, however large the arrays."""
    with _opened(path, kind) as (header, _):
        _check_version(path, header, newest)
        return dict(header["facts"])


def _check_version(path: Path, header: Mapping[str, Any], newest: int) -> None:
    if header["version"] > newest:
        raise InputError(
            f"{path}: is a {header['kind']} of format {header['version']}, and this release reads up to"
            f" format {newest}. Upgrade xlratesuite."
        )


def _is_kind(path: Path, kind: str | None) -> bool:
    """None stands for any kind of ours."""
    try:
        with _opened(path, kind):
            return True
    except InputError:
        return False


@contextmanager
def _opened(path: Path, kind: str | None) -> Iterator[tuple[dict[str, Any], Any]]:
    admit(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_STORED_BYTES:
                raise InputError(f"{path}: unpacks to over {MAX_STORED_BYTES >> 30} GB. Save fewer paths.")
        with np.load(path, allow_pickle=False) as stored:
            header = json.loads(str(stored[_HEADER]))
            if kind not in (None, header["kind"]):
                raise InputError(f"{path}: is a {header['kind']}, not a {kind}. Name the right file.")
            yield header, stored
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}). Check the path.") from None
    except _UNREADABLE:
        raise InputError(
            f"{path}: is damaged, or is not a {kind} saved by xlratesuite. Save it again."
        ) from None
