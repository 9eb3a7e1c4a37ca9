"""The wheels of a bundle: our own, repacked from the installed files, and all that it needs on Windows."""

import base64
import hashlib
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from email.parser import BytesHeaderParser
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import xlratesuite
from xlratesuite.errors import InputError
from xlratesuite.excel.template import templates
from xlratesuite.parallel import Progress

NAME = "xlratesuite"
_PACKAGE = Path(xlratesuite.__file__).parent
_SOURCES = (".py", ".pyi", ".typed", ".bas", ".cls")


def _declared() -> tuple[list[str], bytes]:
    """Our requirements and licence. In a checkout, pip's record of them may be out of date."""
    with suppress(OSError, KeyError, tomllib.TOMLDecodeError):
        project = tomllib.loads((_PACKAGE.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        if project["name"] == NAME:
            return project["dependencies"], (_PACKAGE.parent / "LICENSE").read_bytes()
    installed = metadata.distribution(NAME)
    licence = installed.read_text("licenses/LICENSE") or ""
    return [line for line in installed.requires or () if "extra ==" not in line], licence.encode()


def _own_files() -> Iterator[tuple[str, bytes]]:
    for path in sorted(_PACKAGE.rglob("*")):
        if path.suffix in _SOURCES:
            yield path.relative_to(_PACKAGE.parent).as_posix(), path.read_bytes()
    for template in templates().values():
        yield f"{NAME}/workbooks/{template.path.name}", template.path.read_bytes()


def repack(folder: Path) -> Path:
    """Write our own wheel."""
    release, (needs, licence) = f"{NAME}-{xlratesuite.__version__}", _declared()
    about = ["Metadata-Version: 2.1", f"Name: {NAME}", f"Version: {xlratesuite.__version__}", "License: MIT"]
    texts = {
        "METADATA": [*about, *(f"Requires-Dist: {line}" for line in needs)],
        "WHEEL": ["Wheel-Version: 1.0", f"Generator: {NAME}", "Root-Is-Purelib: true", "Tag: py3-none-any"],
        "entry_points.txt": ["[console_scripts]", f"{NAME} = {NAME}.cli.main:main"],
    }
    files = dict(_own_files()) | {f"{release}.dist-info/licenses/LICENSE": licence}
    files |= {
        f"{release}.dist-info/{name}": "\n".join([*lines, ""]).encode() for name, lines in texts.items()
    }
    record = f"{release}.dist-info/RECORD"
    listed = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[record] = "\n".join([*listed, f"{record},,", ""]).encode()
    path = folder / f"{release}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            wheel.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return path


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def _needs(wheel: Path, python: str, extra: str) -> list[Requirement]:
    """What a wheel needs on Windows. pip would judge by this system, and so leave out pywin32."""
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "implementation_name": "cpython",
        "platform_python_implementation": "CPython",
        "python_version": python,
        "python_full_version": f"{python}.99",
    }
    with zipfile.ZipFile(wheel) as archive:
        about = next(n for n in archive.namelist() if n.endswith(".dist-info/METADATA") and n.count("/") == 1)
        lines = BytesHeaderParser().parsebytes(archive.read(about)).get_all("Requires-Dist") or ()
    return [
        need
        for need in map(Requirement, lines)
        if not need.marker or need.marker.evaluate(windows | {"extra": extra})
    ]


def _pinned(need: Requirement) -> str:
    """The builder's version where it has one, since that is the one that they have tried."""
    with suppress(metadata.PackageNotFoundError):
        if need.specifier.contains(version := metadata.version(need.name), prereleases=True):
            return f"{need.name}=={version}"
    return f"{need.name}{need.specifier}"


def _download(pins: Sequence[str], python: str, folder: Path) -> None:
    target = ["--platform", "win_amd64", "--python-version", python, "--only-binary", ":all:"]
    command = [
        sys.executable,
        "-m",
        "pip",
        "download",
        "--quiet",
        "--no-deps",
        *target,
        "--dest",
        str(folder),
    ]
    run = subprocess.run([*command, *pins], capture_output=True, text=True, errors="replace")
    if run.returncode:
        said = [line for line in run.stderr.splitlines() if line.startswith("ERROR")] or [run.stderr[-300:]]
        raise InputError(
            f"pip could not fetch the wheels for Python {python} on Windows: {said[-1].strip()} Check that "
            f"this Python has pip and reaches a package index, or build the bundle with Python {python}."
        )


def gather(folder: Path, python: str, progress: Progress) -> None:
    """Fill the folder, for a Python such as 3.11."""
    repack(folder)
    wanted, seen = [Requirement(NAME), Requirement("pip")], set[tuple[str, str]]()
    while wanted:
        present = _by_name(folder)
        missing: dict[str, Requirement] = {}
        for need in wanted:
            if (name := canonicalize_name(need.name)) not in present:
                missing.setdefault(name, need).specifier &= need.specifier
        if missing:
            progress(f"Fetching {', '.join(missing)}", len(present) / (len(present) + len(missing) + 10))
            _download(list(map(_pinned, missing.values())), python, folder)
        uses = {(str(canonicalize_name(need.name)), extra) for need in wanted for extra in ("", *need.extras)}
        present, fresh = _by_name(folder), sorted(uses - seen)
        wanted = [need for name, extra in fresh for need in _needs(present[name], python, extra)]
        seen |= uses


def _by_name(folder: Path) -> dict[str, Path]:
    return {canonicalize_name(path.name.partition("-")[0]): path for path in folder.glob("*.whl")}
