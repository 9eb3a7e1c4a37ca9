"""The common reasons why the add-in does not work, each with its mend. It changes nothing."""

from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from xlratesuite import __version__, kernel_cache
from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch, policies, settings, sources, warm_up
from xlratesuite.excel.addin.book_checks import check_workbook
from xlratesuite.excel.addin.build import FILE_NAME, identify
from xlratesuite.excel.addin.finding import INSTALL, STORE_PYTHON, USE_BUNDLE, Finding
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.addin.probe import start_failure
from xlratesuite.excel.addin.settings import Record


def examine(machine: Machine, book: Path | None = None) -> list[Finding]:
    in_book = check_workbook(book)
    record = settings.load_record(machine)
    findings = [_excel(machine), _xlwings(machine)]
    if machine.system != "other":
        findings += [*_addin(machine, record), _interpreter(machine, record), _compiled(record)]
    findings += [_server(machine), _letters(machine), _onedrive(machine, record, book)]
    if machine.system == "windows":
        findings += [policies.defender(machine), policies.trust_center(machine, record)]
    else:
        findings.append(
            Finding("Defender", "note", "Its rule against Office's child processes exists only on Windows.")
        )
    if machine.environment.get("XLRATESUITE_CACHE") == "0":
        findings.append(
            Finding(
                "Recalculation",
                "warning",
                "XLRATESUITE_CACHE=0 makes every recalculation compute afresh.",
                "Delete that environment variable.",
            )
        )
    return [*findings, *in_book]


def _excel(machine: Machine) -> Finding:
    if machine.system == "other":
        return Finding(
            "Excel",
            "note",
            "It does not run on this system, so the add-in is not installed here.",
            f"Use the command run here. To make the add-in's file: {launch.command('addin build')}",
        )
    if machine.system == "mac":
        return Finding("Excel", "note", "On a Mac the buttons work, and the formulas do not.")
    if machine.read(r"HKEY_LOCAL_MACHINE\Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"):
        return Finding("Excel", "ok", "The desktop edition is installed.")
    if (machine.home / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").is_dir():
        return Finding(
            "Excel",
            "problem",
            "This is the Microsoft Store edition, which xlwings does not support.",
            "Install the desktop edition.",
        )
    return Finding(
        "Excel",
        "warning",
        "No desktop Excel was found.",
        "Install Excel 2016 or later; Excel on the web runs no VBA.",
    )


def _xlwings(machine: Machine) -> Finding:
    version = "missing"
    with suppress(metadata.PackageNotFoundError):
        version = metadata.version("xlwings")
    if version != sources.XLWINGS_VERSION:
        return Finding(
            "xlwings and its DLL",
            "problem",
            f"xlwings is {version}, and the add-in needs {sources.XLWINGS_VERSION}.",
            sources.REINSTALL_XLWINGS,
        )
    if machine.system == "windows" and machine.dll_folder() is None:
        return Finding(
            "xlwings and its DLL",
            "problem",
            f"The DLL of xlwings {version} is missing; a virus scanner may have taken it.",
            sources.REINSTALL_XLWINGS,
        )
    if machine.system == "mac" and not settings.mac_script(machine).is_file():
        return Finding(
            "xlwings and its DLL",
            "problem",
            "The script through which Excel starts Python is missing.",
            INSTALL,
        )
    return Finding("xlwings and its DLL", "ok", f"Version {version}, as the add-in needs.")


def _addin(machine: Machine, record: Record | None) -> Iterator[Finding]:
    own = machine.startup_folder and machine.startup_folder / FILE_NAME
    copies = [*([own] if own and own.exists() else []), *settings.listed(machine)]
    if not copies and record and record.shared and machine.system == "mac":
        copies = [Path(record.addin)]
    if len(copies) != 1:
        found = (
            f"Excel loads several copies: {', '.join(map(str, copies))}."
            if copies
            else "Excel is not set to load it."
        )
        yield Finding("Add-in", "problem", found, INSTALL)
        return
    path, built = copies[0], identify(copies[0])
    if built is None:
        yield Finding(
            "Add-in",
            "problem",
            f"{path} is missing, out of reach or damaged.",
            f"Connect to its drive, or else delete it. {INSTALL}",
        )
    elif built.stamp != sources.stamp():
        yield Finding(
            "Add-in",
            "problem",
            f"{path} was built by xlratesuite {built.version}, and does not match this one ({__version__}).",
            INSTALL,
        )
    else:
        yield Finding(
            "Add-in", "ok", f"{path} matches this release{', and is signed' if built.signed else ''}."
        )
    if machine.system == "windows" and Path(f"{path}:Zone.Identifier").exists():
        yield Finding(
            "Add-in",
            "warning",
            "It is marked as downloaded, and Excel blocks such macros.",
            "In the file's Properties, tick Unblock.",
        )


def _interpreter(machine: Machine, record: Record | None) -> Finding:
    if machine.has_store_python():
        return Finding("Python", "problem", STORE_PYTHON, USE_BUNDLE)
    in_force = settings.in_force(machine)
    if not in_force:
        return Finding("Python", "problem", "None is recorded for the add-in.", INSTALL)
    with suppress(InputError):  # a missing DLL and an unusable path have findings of their own
        if in_force == settings.wanted(machine):
            return Finding("Python", "ok", f"The add-in starts this one, {machine.python}.")
    recorded = record.python if record else in_force.get(settings.INTERPRETER)
    found = f"The add-in's settings, for {recorded}, are not those of this Python, {machine.python}."
    return Finding("Python", "problem", found, f"To use this one: {INSTALL}")


def _compiled(record: Record | None) -> Finding:
    if kernel_cache.folder() is None:
        return Finding(
            "Compiled code",
            "warning",
            "It cannot be kept, so each start of Excel compiles it again.",
            "Set the environment variable NUMBA_CACHE_DIR to a folder of your own that you may write in.",
        )
    if record and record.warmed == warm_up.releases():
        return Finding("Compiled code", "ok", f"Ready for {record.warmed}.")
    return Finding(
        "Compiled code",
        "warning",
        "Not prepared for this release, so the first formula may take a minute.",
        INSTALL,
    )


def _server(machine: Machine) -> Finding:
    topic = "COM server" if machine.system == "windows" else "Python's start"
    failure = start_failure(machine)
    if failure is None:
        return Finding(topic, "ok", "Started as Excel starts it, and evaluated a formula.")
    repair = "xlratesuite pywin32" if machine.system == "windows" else "xlratesuite"
    return Finding(
        topic,
        "problem",
        f"It does not start: {failure}",
        f"Install {repair} again with this Python's pip, best in a new virtual environment: PYTHONPATH and "
        "conda's activation are not used. If a policy blocks the program, ask IT to allow it.",
    )


def _letters(machine: Machine) -> Finding:
    if machine.system == "windows" and machine.for_vba(machine.python) is None:
        return Finding(
            "Accents in the path",
            "problem",
            f"Excel cannot pass on the letters of {machine.python} in this Windows language.",
            r"Install Python and xlratesuite under a plain path, such as C:\Tools\xlratesuite.",
        )
    return Finding("Accents in the path", "ok", "Python's path can be passed on.")


def _onedrive(machine: Machine, record: Record | None, book: Path | None) -> Finding:
    def synced(path: Path | str | None) -> bool:
        return bool(path) and any(
            part.lower().startswith("onedrive") for part in Path(path or "").absolute().parts
        )

    if synced(machine.python) or (record and synced(record.addin)):
        return Finding(
            "OneDrive",
            "warning",
            "Python or the add-in is in a OneDrive folder, which may lock or unload its files.",
            f"Keep both outside OneDrive. {INSTALL}",
        )
    if synced(book):
        return Finding(
            "OneDrive",
            "note",
            "The workbook is on OneDrive. Formulas and buttons do not use its path.",
            "Where a setting names a file, give the full path.",
        )
    return Finding("OneDrive", "ok", "Neither Python nor the add-in is in a OneDrive folder.")
