"""Installing and removing the add-in for one user, with no administrator and no Trust Center change."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from xlratesuite import __version__, kernel_cache
from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch, settings, sources
from xlratesuite.excel.addin.build import FILE_NAME, build, identify
from xlratesuite.excel.addin.finding import STORE_PYTHON, USE_BUNDLE
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.addin.settings import Record
from xlratesuite.storage import replacing


def plan(machine: Machine, folder: Path | None = None) -> tuple[Path, bool]:
    """Where the add-in will go, and whether that is a team's folder. It raises for what is seen to be amiss.

    Once a team's folder has been given, a later install keeps to it.
    """
    if machine.has_store_python():
        raise InputError(f"{STORE_PYTHON} {USE_BUNDLE}")
    earlier = settings.load_record(machine)
    if folder is None and earlier and earlier.shared:
        folder = Path(earlier.addin).parent
    place = folder.absolute() if folder else machine.startup_folder
    if place is None:
        raise InputError(
            "Excel does not run on this system. Run this on Windows or a Mac, or make the file alone with: "
            + launch.command("addin build")
        )
    settings.wanted(machine)
    return place / FILE_NAME, place != machine.startup_folder


def install(machine: Machine, folder: Path | None = None) -> list[str]:
    """Install in Excel's start-up folder, or in a team's `folder`; gives what to tell the user."""
    path, shared = plan(machine, folder)
    relist = machine.system == "windows" and settings.listed(machine) != ([path] if shared else [])
    if relist:
        _require_excel_closed(machine)
    with _all_or_nothing(machine, path):
        lines = [_place(path, shared)]
        if shared:
            lines += _remove_own_copy(machine)
        if relist:
            settings.set_listed(machine, path if shared else None)
        settings.store(machine, settings.wanted(machine))
        settings.save_record(machine, Record(str(machine.python), str(path), shared))
    return [*lines, f"Recorded {machine.python} as its Python.", *_next_steps(machine, path, shared)]


@contextmanager
def _all_or_nothing(machine: Machine, path: Path) -> Iterator[None]:
    """If the block fails, the earlier add-in and its settings are put back."""
    own = machine.startup_folder and machine.startup_folder / FILE_NAME
    copies = {one: one.read_bytes() for one in (path, own) if one and identify(one)}
    absent, in_force, listed = not path.exists(), settings.in_force(machine), settings.listed(machine)
    try:
        yield
    except BaseException:
        with suppress(OSError, InputError):
            for copy, content in copies.items():
                if not copy.exists() or copy.read_bytes() != content:
                    with replacing(copy) as draft:
                        draft.write_bytes(content)
            if absent:
                path.unlink(missing_ok=True)
        with suppress(OSError, InputError):
            if settings.listed(machine) != listed:
                settings.set_listed(machine, listed[0] if listed else None)
            if settings.in_force(machine) != in_force:
                settings.store(machine, in_force) if in_force else settings.erase(machine)
        raise


def note_warmed(machine: Machine, releases: str) -> None:
    record = settings.load_record(machine)
    if record:
        settings.save_record(machine, replace(record, warmed=releases))


def remove(machine: Machine) -> list[str]:
    record = settings.load_record(machine)
    listed = settings.listed(machine)
    if listed:
        _require_excel_closed(machine)
    lines = _remove_own_copy(machine)
    if listed:
        settings.set_listed(machine, None)
    if record and record.shared:
        lines.append(f"Left {record.addin} for the colleagues who use it.")
        if machine.system == "mac":
            lines.append("In Excel, untick it under Tools, Excel Add-ins.")
    present = lines or listed or record or settings.in_force(machine)
    settings.erase(machine)
    lines += [f"Could not delete {folder}; it may be in use." for folder in _remove_own_folders(machine)]
    if not present:
        return [*lines, "The add-in is not installed for this user."]
    return [*lines, "The add-in is removed for this user. No workbook was touched."]


def _remove_own_folders(machine: Machine) -> list[Path]:
    """The log, the help and the compiled code; gives the folders that are left."""
    kernels = kernel_cache.root(machine.home, machine.environment, machine.system == "windows")
    folders = [kernels, settings.record_path(machine).parent, machine.home / launch.MAC_FOLDER]
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
    if kernels.parent.name == "xlratesuite":
        with suppress(OSError):  # a bundle's Python is there too
            kernels.parent.rmdir()
    return [folder for folder in folders if folder.exists()]


def _require_excel_closed(machine: Machine) -> None:
    if machine.excel_is_running():
        raise InputError(
            "Excel is open, and would write back its own list of add-ins when it closes. Close every Excel "
            "window and run this again. Nothing was changed."
        )


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _place(path: Path, shared: bool) -> str:
    """A current copy is left alone: it may be signed, read-only, or open in a colleague's Excel."""
    present = identify(path)
    if present and present.stamp == sources.stamp():
        return f"{path} is up to date."
    if present and shared and _release(present.version) > _release(__version__):
        raise InputError(
            f"{path}: is the team's add-in of xlratesuite {present.version}, and this is {__version__}. "
            "Upgrade with pip, and run this again."
        )
    settings.make_folder(path.parent)
    try:
        build(path)
    except InputError as error:
        if present is None or not isinstance(error.__context__, PermissionError):
            raise
        who = (
            "Everyone who uses it must close Excel, and you need the right to write there"
            if shared
            else "Close every Excel window"
        )
        raise InputError(
            f"{path}: cannot be replaced while Excel holds it open. {who}; then run this again. "
            "Nothing was changed."
        ) from None
    return f"Wrote {path}"


def _remove_own_copy(machine: Machine) -> list[str]:
    path = machine.startup_folder and machine.startup_folder / FILE_NAME
    if not path or identify(path) is None:
        return []
    try:
        path.unlink()
    except OSError:
        raise InputError(
            f"{path}: cannot be deleted while Excel holds it open. Close every Excel window, "
            "and run this again."
        ) from None
    return [f"Deleted {path}"]


def _next_steps(machine: Machine, path: Path, shared: bool) -> list[str]:
    if machine.system == "other":
        return [
            "Excel does not run on this system. Each colleague runs the same command on their own computer."
        ]
    lines = []
    if shared and machine.system == "mac":
        lines.append(f"In Excel, choose Tools, Excel Add-ins, Browse, and pick {path}.")
    elif shared:
        lines.append("If Excel blocks it, ask IT to sign it or to make its folder a trusted location.")
    if machine.system == "mac":
        lines.append("On a Mac the buttons work, and the formulas do not.")
    return [*lines, "Start Excel afresh, open the xlratesuite tab and press Self-test."]
