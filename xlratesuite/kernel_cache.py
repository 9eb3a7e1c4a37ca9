"""Where the kernels' machine code is kept between runs.

numba checks only a kernel's own file, though it compiles in the kernels that this one calls, and pip leaves
numba's files in place. So each state of our sources gets a folder of its own, outside the package.
"""

import functools
import hashlib
import os
import re
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

# For developers, who would otherwise recompile everything at each edit: a folder that is used as it is.
OVERRIDE = "XLRATESUITE_KERNEL_CACHE"
# A user may keep an earlier release to verify its records, and should not recompile at each change-over.
_KEPT = 3
_STAMP, _DIGITS = "used", 16


def root(home: Path, environment: Mapping[str, str], windows: bool = sys.platform == "win32") -> Path:
    """The parent of the hashed folders. On Windows it stays out of the roaming profile."""
    if environment.get("NUMBA_CACHE_DIR"):
        return Path(environment["NUMBA_CACHE_DIR"]) / "xlratesuite"
    if windows:
        return Path(environment.get("LOCALAPPDATA") or home / "AppData/Local") / "xlratesuite/kernels"
    return home / ".xlratesuite/kernels"


@functools.cache
def source_hash() -> str:
    """Of every source file, and of the package's place, by which numba also files its code."""
    package = Path(__file__).absolute().parent
    digest = hashlib.sha256(os.fsencode(package))
    for path in sorted(package.rglob("*.py")):
        digest.update(os.fsencode(path.relative_to(package)) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:_DIGITS]


@functools.cache
def folder() -> Path | None:
    """The folder for this process, made if need be. None where it cannot be written: nothing is kept then."""
    given = os.environ.get(OVERRIDE)
    try:
        path = Path(given).absolute() if given else root(Path.home(), os.environ) / source_hash()
        fresh = not path.is_dir()
        path.mkdir(parents=True, exist_ok=True)
        # A plain write: numba's own test of a folder loops for hours on Windows if it is read-only.
        (path / _STAMP).write_bytes(b"\n")
    except (OSError, RuntimeError):
        return None
    if fresh and not given:
        prune(path.parent, _KEPT)
    return path


def prune(parent: Path, keep: int) -> None:
    """Delete all hashed folders but the `keep` that were used last."""
    with suppress(OSError):
        hashed = [path for path in parent.iterdir() if re.fullmatch(f"[0-9a-f]{{{_DIGITS}}}", path.name)]
        for path in sorted(hashed, key=_last_used, reverse=True)[keep:]:
            shutil.rmtree(path, ignore_errors=True)


def _last_used(path: Path) -> float:
    try:
        return (path / _STAMP).stat().st_mtime
    except OSError:
        return 0.0
