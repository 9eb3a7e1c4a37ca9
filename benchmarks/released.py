"""Release 0.1.0, unpacked from git, as the peer of the benchmarks that must not lose ground to it."""

import functools
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

COMMIT = "5e0b4af"
CHECKOUT = Path(__file__).resolve().parents[1]


@functools.cache
def released() -> Path:
    """Its folder, which is kept between runs so that its kernels compile once."""
    folder = Path(tempfile.gettempdir()) / f"xlratesuite-{COMMIT}"
    if not (folder / "xlratesuite").is_dir():
        archive = subprocess.run(["git", "archive", COMMIT], cwd=CHECKOUT, check=True, capture_output=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    return folder


def run_in(tree: Path, *arguments: str) -> str:
    """What Python prints for these arguments, with the package of `tree`: `released()` or CHECKOUT."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=tree, env=environment, check=True, stdout=subprocess.PIPE, text=True
    )
    return done.stdout
