"""Installs or removes xlratesuite for this user, from the bundle around this file. It downloads nothing.

Each install goes to a new folder. The add-in is pointed at it only once it has given the known figures, and
the earlier folder is deleted last, so a failure leaves the earlier installation working.

This file runs before anything is installed: it may use the standard library alone.
"""

import argparse
import hashlib
import itertools
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

RELEASE = PYTHON = ""  # the versions, which the bundle's copy is given
SUMS = "SHA256SUMS"
FAILED = 3  # an exit status that Python's own failures do not give
# Run as a script named pip, it would refuse to install itself.
_PIP = "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); runpy.run_module('pip', run_name='__main__')"
_MARK = "xlratesuite-bundle"  # in each folder that an install made, and so may delete
# It stays when the zip is gone. An open script would keep its folder, so it moves out before it goes.
_REMOVE = """\
@echo off
setlocal DisableDelayedExpansion
cd /d "%SystemRoot%"
"%~dp0{python}" -I -m xlratesuite addin remove
if errorlevel 1 goto failed
rmdir /s /q "%~dp0{folder}"
if exist "%~dp0{folder}" goto failed
set "moved=%TEMP%\\xlratesuite-remove.cmd"
move /y "%~f0" "%moved%" >nul & rmdir "%~dp0" 2>nul & del "%moved%" & exit 0
:failed
echo Not all was removed. Close Excel and run this again.
pause
exit /b 1
"""


class Failure(Exception):
    """What went wrong, and the mend."""


def checked_files(bundle: Path) -> list[str]:
    """The listed files, each with its hash checked. No other file is used."""
    names = []
    for line in (bundle / SUMS).read_text(encoding="utf-8").splitlines():
        digest, _, name = line.partition("  ")
        path = bundle / name
        if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != digest:
            raise Failure(f"{path} is missing or damaged. Copy the zip again, and extract all of it.")
        names.append(name)
    return names


def run(*command: object, cwd: Path) -> int:
    sys.stdout.flush()
    # pip reads no configuration file either, in which a PC might name an index or another target.
    environment = os.environ | {"PIP_CONFIG_FILE": os.devnull}
    return subprocess.run(list(map(str, command)), cwd=cwd, env=environment).returncode


def python_in(folder: Path) -> Path:
    return folder / "python.exe" if (folder / "python.exe").exists() else folder / "Scripts" / "python.exe"


def make_python(bundle: Path, names: list[str], folder: Path) -> None:
    """A copy of the bundle's Python, or else a virtual environment of the PC's."""
    own = [name for name in names if name.startswith("python/")]
    for name in own:
        target = folder / name.removeprefix("python/")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(bundle / name, target)
    for paths in folder.glob("python*._pth"):
        # Named here, our packages come before any that the user has installed for another Python.
        lines = [f"{paths.stem}.zip", ".", "Lib\\site-packages", "import site"]
        paths.write_text("\n".join([*lines, ""]), encoding="ascii")
    if own:
        return
    if "{}.{}".format(*sys.version_info) != PYTHON or sys.maxsize < 2**32 or "WindowsApps" in sys.base_prefix:
        raise Failure(f"This bundle needs 64-bit Python {PYTHON}, and not the Microsoft Store's.")
    if run(sys.executable, "-I", "-m", "venv", "--without-pip", folder, cwd=folder):
        raise Failure("Python could not make a virtual environment.")


def add_packages(bundle: Path, names: list[str], folder: Path) -> None:
    wheels = [name.removeprefix("wheels/") for name in names if name.startswith("wheels/")]
    pip = bundle / "wheels" / next(name for name in wheels if name.startswith("pip-"))
    choices = "--no-index --no-deps --ignore-installed --no-compile --no-cache-dir --no-warn-script-location"
    quietly = ["--isolated", "--quiet", "--disable-pip-version-check"]
    if run(
        python_in(folder),
        "-I",
        "-c",
        _PIP,
        pip,
        *quietly,
        "install",
        *choices.split(),
        *wheels,
        cwd=bundle / "wheels",
    ):
        raise Failure("The packages could not be installed. About 1 GB of disk must be free.")
    # numba needs the C++ runtime, which neither the embeddable package nor a bare Windows has.
    if not (Path(os.environ.get("SYSTEMROOT", "")) / "System32" / "msvcp140.dll").exists():
        for runtime in folder.glob("Lib/site-packages/llvmlite.libs/msvcp140*.dll"):
            shutil.copyfile(runtime, python_in(folder).with_name("msvcp140.dll"))


def installed(root: Path) -> list[Path]:
    """Newest first."""
    marks = sorted(root.glob(f"*/{_MARK}"), key=lambda mark: mark.stat().st_mtime, reverse=True)
    return [mark.parent for mark in marks]


def delete(folder: Path) -> bool:
    """The mark goes last, so that a folder with a file in use is tried again another time."""
    for path in folder.iterdir():
        with suppress(OSError):
            if path.name != _MARK:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    if [path.name for path in folder.iterdir()] in ([_MARK], []):
        shutil.rmtree(folder, ignore_errors=True)
    return not folder.exists()


def install(bundle: Path, root: Path, keep: bool) -> None:
    print(f"Installing xlratesuite {RELEASE}. This takes a few minutes.\nChecking the files")
    names, earlier = checked_files(bundle), installed(root)
    numbered = (root / f"{RELEASE}-{number}" for number in itertools.count(1))
    folder = next(path for path in numbered if not path.exists())
    folder.mkdir(parents=True)
    try:
        (folder / _MARK).touch()
        print(f"Copying to {folder}")
        make_python(bundle, names, folder)
        add_packages(bundle, names, folder)
        if run(python_in(folder), "-I", "-m", "xlratesuite", "addin", "install", "--checked", cwd=folder):
            raise Failure("The add-in could not be installed, for the reason above.")
    except BaseException:
        delete(folder)
        with suppress(OSError):
            root.rmdir()
        raise
    remover = _REMOVE.format(python=python_in(folder).relative_to(root), folder=folder.name)
    with suppress(OSError):
        (root / "remove.cmd").write_bytes(remover.replace("\n", "\r\n").encode("ascii"))
    for old in () if keep else earlier:
        if not delete(old):
            print(f"{old} is in use, and will be deleted by the next install.")
    print(f"Installed. To remove it, run {root / 'remove.cmd'}")


def remove(root: Path) -> None:
    folders = installed(root)
    if not folders:
        raise Failure(
            f"Nothing is installed in {root}. If you gave a folder to install.cmd, give it here too."
        )
    # An install that was killed may have left a folder whose Python does not work.
    pythons = [python for python in map(python_in, folders) if python.exists()]
    if pythons and all(run(one, "-I", "-m", "xlratesuite", "addin", "remove", cwd=root) for one in pythons):
        raise Failure("The add-in could not be removed, for the reason above.")
    if left := [str(folder) for folder in folders if not delete(folder)]:
        raise Failure(f"{', '.join(left)} is in use. Close Excel, and run this again.")
    (root / "remove.cmd").unlink(missing_ok=True)
    with suppress(OSError):
        root.rmdir()


def main() -> int:
    parser = argparse.ArgumentParser(prog="install.cmd", description=(__doc__ or "").partition("\n")[0])
    parser.add_argument(
        "folder", nargs="?", help=r"where to install; by default %%LOCALAPPDATA%%\xlratesuite"
    )
    parser.add_argument("--remove", action="store_true", help="remove it instead")
    parser.add_argument(
        "--keep", action="store_true", help="keep earlier releases, which others may be using"
    )
    parser.add_argument("--unattended", action="store_true", help="do not wait for a key at the end")
    given, outcome = parser.parse_args(), 0
    with suppress(AttributeError):
        sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    local = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    # cmd hands on a quoted folder that ends in a backslash with the quote in its place.
    root = Path(given.folder.rstrip('"')).absolute() if given.folder else local / "xlratesuite"
    try:
        remove(root) if given.remove else install(Path(__file__).absolute().parent, root, given.keep)
    except (Failure, OSError) as error:
        print(
            f"Failed: {error}",
            *([] if given.remove else ["Any earlier installation is as it was."]),
            sep="\n",
        )
        outcome = FAILED
    if not given.unattended and sys.stdin and sys.stdin.isatty():
        with suppress(EOFError):
            input("Press Enter to close.")
    return outcome


if __name__ == "__main__":
    sys.exit(main())
