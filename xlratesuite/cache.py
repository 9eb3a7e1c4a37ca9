"""Fingerprints of content, and a bounded cache that is keyed by them."""

import dataclasses
import datetime
import enum
import hashlib
import os
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

Result = TypeVar("Result")

MAX_ENTRIES = 512
MAX_BYTES = 400 * 2**20
_PLAIN = (type(None), bool, int, float, str, bytes, datetime.date, enum.Enum, np.generic)
_CELL_TYPES = {type(None), bool, int, float, str, datetime.date}


def fingerprint(content: object) -> str:
    """A SHA-256 of plain values, arrays, and dataclasses, sequences and mappings of those."""
    digest = hashlib.sha256()
    for part in _parts(content):
        digest.update(part.encode("utf-8", "surrogatepass") if isinstance(part, str) else part)
    return digest.hexdigest()


def _parts(content: Any) -> Iterator[str | bytes]:
    if isinstance(content, _PLAIN):
        yield f"{content!r},"
    elif isinstance(content, np.ndarray):
        yield f"{content.dtype}{content.shape}"
        yield from _parts(content.tolist()) if content.dtype == object else (content.tobytes(),)
    elif isinstance(content, tuple | list):
        if _CELL_TYPES.issuperset(map(type, content)):
            yield f"{list(content)!r},"
        else:
            yield f"[{len(content)}"
            for item in content:
                yield from _parts(item)
    elif hasattr(content, "fingerprint"):  # a large table knows its own
        yield content.fingerprint
    elif isinstance(content, Mapping):
        yield from _parts(sorted(content.items(), key=lambda item: repr(item[0])))
    elif dataclasses.is_dataclass(content):
        yield type(content).__name__
        yield from _parts([getattr(content, field.name) for field in dataclasses.fields(content)])
    else:
        raise TypeError(f"no fingerprint for a {type(content).__name__}")


def _size(content: Any) -> int:
    """Roughly the bytes that a result holds; long sequences are judged by their last item."""
    if isinstance(content, np.ndarray):
        return content.nbytes
    if isinstance(content, tuple | list):
        if len(content) > 100:
            return len(content) * (8 + _size(content[-1]))
        return sum(8 + _size(item) for item in content)
    if isinstance(content, Mapping):
        return _size(list(content.values()))
    if dataclasses.is_dataclass(content):
        return _size([getattr(content, field.name) for field in dataclasses.fields(content)])
    return sys.getsizeof(content)


_entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def remember(key: object, compute: Callable[[], Result]) -> Result:
    """The result of `compute`, kept under the content of `key`. XLRATESUITE_CACHE=0 turns keeping off.

    The key must hold all that the result depends on, and nobody may change the result afterwards.
    """
    if os.environ.get("XLRATESUITE_CACHE") == "0":
        return compute()
    name = fingerprint(key)
    with _lock:
        if name in _entries:
            _entries.move_to_end(name)
            return _entries[name][0]
    result = compute()
    size = _size(result)
    if size <= MAX_BYTES:
        with _lock:
            _entries[name] = (result, size)
            while len(_entries) > MAX_ENTRIES or sum(held for _, held in _entries.values()) > MAX_BYTES:
                _entries.popitem(last=False)
    return result


def forget() -> None:
    """Empty the cache."""
    with _lock:
        _entries.clear()
