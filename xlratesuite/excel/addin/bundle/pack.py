"""Putting a bundle together. `installer.py` is what then runs on the user's PC."""

import hashlib
import re
import struct
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from importlib import resources
from pathlib import Path, PurePosixPath

from xlratesuite import __version__
from xlratesuite.errors import InputError
from xlratesuite.excel.addin.bundle import installer, wheels
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.storage import check_writable, replacing

_OLDEST = (3, 11)
_AMD64 = 0x8664  # in a Windows program's header
_GET_IT = "Give python.org's Windows embeddable package (64-bit), as the zip that it comes in."
# Paths are quoted and there are no bracketed blocks, since a folder's name may hold &, ( or a space.
_START = """\
@echo off
setlocal DisableDelayedExpansion
if not exist "%~dp0installer.py" goto packed
{python} -I "%~dp0installer.py" {arguments}%*
set outcome=%errorlevel%
if "%outcome%"=="0" exit /b 0
if "%outcome%"=="{failed}" exit /b {failed}
echo {no_start}
pause
exit /b 1
:packed
echo Extract the whole zip first: right-click it and choose Extract All.
pause
exit /b 1
"""


def pack(path: Path, python_zip: Path | None = None, progress: Progress = no_progress) -> str:
    """Write the bundle; gives the version of Python that it is for. Only an earlier bundle is replaced."""
    check_writable(path)
    if path.exists() and not _is_bundle(path):
        raise InputError(f"{path}: exists and is not a bundle, so it was left alone. Choose another name.")
    version, python = _embedded(python_zip) if python_zip else ("{}.{}".format(*sys.version_info), {})
    files = {f"python/{name}": content for name, content in python.items()} | _scripts(version, bool(python))
    with tempfile.TemporaryDirectory() as folder:
        wheels.gather(Path(folder), version, progress)
        files |= {f"wheels/{wheel.name}": wheel.read_bytes() for wheel in Path(folder).glob("*.whl")}
    progress("Writing the zip", 0.9)
    sums = "".join(f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    with replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, content in sorted((files | {installer.SUMS: sums.encode()}).items()):
            packed = zipfile.ZIP_STORED if name.endswith(".whl") else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), content, packed)
    return version


def _is_bundle(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.startswith(f"wheels/{wheels.NAME}-") for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def _scripts(version: str, has_python: bool) -> dict[str, bytes]:
    python = '"%~dp0python\\python.exe"' if has_python else f"py -{version}"
    no_start = (
        "Python did not start. If a policy blocks programs in this folder, ask IT to install it."
        if has_python
        else f"This bundle needs 64-bit Python {version} from python.org, with its py launcher."
    )
    script = (resources.files(__package__) / "installer.py").read_text(encoding="ascii")
    script = script.replace('RELEASE = PYTHON = ""', f'RELEASE, PYTHON = "{__version__}", "{version}"')
    texts = {
        name: _START.format(python=python, arguments=arguments, no_start=no_start, failed=installer.FAILED)
        for name, arguments in (("install.cmd", ""), ("remove.cmd", "--remove "))
    }
    return {name: text.replace("\n", "\r\n").encode("ascii") for name, text in texts.items()} | {
        "installer.py": script.encode("ascii")
    }


def _embedded(path: Path) -> tuple[str, Mapping[str, bytes]]:
    """The version and the files of an embeddable package, which may have been zipped again in a folder."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {PurePosixPath(n): archive.read(n) for n in archive.namelist() if not n.endswith("/")}
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}). {_GET_IT}") from None
    except zipfile.BadZipFile:
        raise InputError(f"{path}: is no zip. {_GET_IT}") from None
    marks = [(name, m) for name in members if (m := re.fullmatch(r"python(3)(\d+)\._pth", name.name))]
    if len(marks) != 1 or marks[0][0].with_name("python.exe") not in members:
        raise InputError(f"{path}: is not an embeddable package of Python. {_GET_IT}")
    home, version = marks[0][0].parent, (int(marks[0][1][1]), int(marks[0][1][2]))
    files = {
        str(name.relative_to(home)): content for name, content in members.items() if home in name.parents
    }
    if any(re.search(r"\.\.|[\\:\n]|^/", name) for name in files):
        raise InputError(f"{path}: names files outside its own folder. {_GET_IT}")
    if version < _OLDEST or not _is_amd64(files["python.exe"]):
        raise InputError(f"{path}: is not a 64-bit Python of 3.11 or later for Intel or AMD. {_GET_IT}")
    return "{}.{}".format(*version), files


def _is_amd64(program: bytes) -> bool:
    try:
        (header,) = struct.unpack_from("<I", program, 0x3C)
        return struct.unpack_from("<4sH", program, header) == (b"PE\0\0", _AMD64)
    except struct.error:
        return False
