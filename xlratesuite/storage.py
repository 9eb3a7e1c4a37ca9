"""Files that we write: whole or not at all, with a format version, and never pickled."""

import json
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

MAX_STORED_BYTES = 4 * 2**30
_HEADER = "xlratesuite"
_UNREADABLE = (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error, MemoryError)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write beside `path`; it takes `path`'s place only if the block ends well."""
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        draft.touch()
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). Close it if it is open in Excel, "
            "and check that its folder exists and that you may write there."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def save_arrays(
    path: Path, kind: str, version: int, facts: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
) -> None:
    """Store arrays and JSON-ready facts as an .npz. Only an earlier file of this kind is replaced."""
    if path.exists() and not _is_kind(path, kind):
        raise InputError(f"{path}: exists and is not a {kind}, so it was left alone. Choose another name.")
    header = json.dumps({"kind": kind, "version": version, "facts": facts})
    with replacing(path) as draft, draft.open("wb") as file:
        members: dict[str, Any] = {_HEADER: np.array(header), **arrays}
        np.savez(file, **members)


def load_arrays(path: Path, kind: str, newest: int) -> tuple[int, dict[str, Any], dict[str, NDArray[Any]]]:
    """The format version, facts and arrays of a file that `save_arrays` wrote."""
    with _opened(path, kind) as (header, stored):
        if header["version"] > newest:
            raise InputError(
                f"{path}: is a {kind} of format {header['version']}, and this release reads up to format "
                f"{newest}. Upgrade xlratesuite."
            )
        return header["version"], header["facts"], {name: stored[name] for name in stored if name != _HEADER}


def _is_kind(path: Path, kind: str) -> bool:
    try:
        with _opened(path, kind):
            return True
    except InputError:
        return False


@contextmanager
def _opened(path: Path, kind: str) -> Iterator[tuple[dict[str, Any], Any]]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_STORED_BYTES:
                raise InputError(f"{path}: unpacks to over {MAX_STORED_BYTES >> 30} GB. Save fewer paths.")
        with np.load(path, allow_pickle=False) as stored:
            header = json.loads(str(stored[_HEADER]))
            if header["kind"] != kind:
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
