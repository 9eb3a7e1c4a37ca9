"""What an installation leaves for this user: the settings that the VBA reads, and our own record."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch
from xlratesuite.excel.addin.build import FILE_NAME, xlwings_folder
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.addin.sources import REINSTALL_XLWINGS, XLWINGS_VERSION
from xlratesuite.storage import replacing

RECORD_FORMAT = 1
VBA_KEY = (
    r"HKEY_CURRENT_USER\Software\VB and VBA Program Settings\xlratesuite\Settings"  # where GetSetting reads
)
EXCEL_KEY = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0\Excel"
OPTIONS_KEY = rf"{EXCEL_KEY}\Options"
INTERPRETER, DLL_FOLDER = "Interpreter", "DllFolder"


@dataclass(frozen=True)
class Record:
    """`warmed` names the releases for which the kernels were compiled."""

    python: str
    addin: str
    shared: bool
    warmed: str = ""


def record_path(machine: Machine) -> Path:
    return machine.home / ".xlratesuite" / "install.json"


def load_record(machine: Machine) -> Record | None:
    """None where there is none, or it is damaged: installing again mends both."""
    path = record_path(machine)
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        newer = stored["format"] > RECORD_FORMAT
        record = (
            None
            if newer
            else Record(
                str(stored["python"]), str(stored["addin"]), bool(stored["shared"]), str(stored["warmed"])
            )
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if newer:
        raise InputError(
            f"{path}: was written by a newer xlratesuite. Upgrade this one, or use that one's command."
        )
    return record


def save_record(machine: Machine, record: Record) -> None:
    _write(
        record_path(machine),
        (json.dumps({"format": RECORD_FORMAT, **vars(record)}, indent=2) + "\n").encode(),
    )


def _write(path: Path, content: bytes) -> None:
    make_folder(path.parent)
    with replacing(path) as draft:
        draft.write_bytes(content)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made ({error.strerror}). Check the path, and that you may write there."
        ) from None


def shell_word(path: Path) -> str:
    """A path as one word of a Mac's shell, in ASCII, since xlwings' script pastes it in as it is."""
    return "$'" + re.sub(rb"[^\w/.-]", lambda match: b"\\x%02x" % match[0][0], bytes(path)).decode() + "'"


def wanted(machine: Machine) -> dict[str, str]:
    """The VBA's settings for this interpreter."""
    if machine.system != "windows":
        return {INTERPRETER: shell_word(machine.python)} if machine.system == "mac" else {}
    folder = machine.dll_folder()
    if folder is None:
        raise InputError(f"The DLL of xlwings {XLWINGS_VERSION} is missing. {REINSTALL_XLWINGS}")
    settings = {}
    for name, path in ((INTERPRETER, machine.python), (DLL_FOLDER, folder)):
        text = machine.for_vba(path)
        if text is None:
            raise InputError(
                f"{path}: has letters that Excel cannot pass on in this Windows language, and no short name. "
                r"Install Python and xlratesuite under a plain path, such as C:\Tools\xlratesuite."
            )
        settings[name] = text
    return settings


def _mac_file(machine: Machine) -> Path:
    """In Excel's sandbox, which is its HOME."""
    return machine.home / "Library/Containers/com.microsoft.Excel/Data" / launch.MAC_SETTINGS


def mac_script(machine: Machine) -> Path:
    return (
        machine.home
        / "Library/Application Scripts/com.microsoft.Excel"
        / f"xlwings-{XLWINGS_VERSION}.applescript"
    )


def in_force(machine: Machine) -> dict[str, str]:
    if machine.system == "windows":
        return machine.read(VBA_KEY)
    try:
        return dict(re.findall(r"^(\w+)=(.*)$", _mac_file(machine).read_text("ascii", "replace"), re.M))
    except OSError:
        return {}


def store(machine: Machine, settings: dict[str, str]) -> None:
    if machine.system == "windows":
        for name, text in settings.items():
            machine.write(VBA_KEY, name, text)
    elif machine.system == "mac":
        _write(
            _mac_file(machine), "".join(f"{name}={text}\n" for name, text in settings.items()).encode("ascii")
        )
        _write(mac_script(machine), (xlwings_folder() / mac_script(machine).name).read_bytes())


def erase(machine: Machine) -> None:
    """The Mac's script stays, since the stock xlwings add-in uses the same file."""
    if machine.system == "windows":
        for name in machine.read(VBA_KEY):
            machine.write(VBA_KEY, name, None)
    _mac_file(machine).unlink(missing_ok=True)
    _mac_file(machine).with_name("xlratesuite-start.log").unlink(missing_ok=True)
    record_path(machine).unlink(missing_ok=True)


def _open_list(machine: Machine) -> list[str]:
    """Excel's ticked add-ins, which are the values OPEN, OPEN1, OPEN2 and so on."""
    values = machine.read(OPTIONS_KEY) if machine.system == "windows" else {}
    names = sorted(
        (name for name in values if re.fullmatch(r"OPEN\d*", name, re.I)), key=lambda name: int(name[4:] or 0)
    )
    return [values[name] for name in names]


def _is_ours(entry: str) -> bool:
    return re.split(r'[\\/"]', entry.rstrip('"'))[-1].lower() == FILE_NAME


def listed(machine: Machine) -> list[Path]:
    """The copies of the add-in that Excel is told to load from outside its start-up folder."""
    return [Path(entry.removeprefix("/R ").strip('"')) for entry in _open_list(machine) if _is_ours(entry)]


def set_listed(machine: Machine, path: Path | None) -> None:
    """Make this the only listed copy. Excel stops at a gap in the numbers, so the list is closed up."""
    entries = [entry for entry in _open_list(machine) if not _is_ours(entry)] + (
        [f'"{path}"'] if path else []
    )
    values = {f"OPEN{i or ''}": entry for i, entry in enumerate(entries)}
    for name, entry in values.items():
        machine.write(OPTIONS_KEY, name, entry)
    for name in machine.read(OPTIONS_KEY):
        if re.fullmatch(r"OPEN\d*", name, re.I) and name.upper() not in values:
            machine.write(OPTIONS_KEY, name, None)
