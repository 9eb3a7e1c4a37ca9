"""The doctor's look at what Windows and Office are set to block. Settings are read, never changed."""

import re
from pathlib import Path
from typing import Any

from xlratesuite.excel.addin.build import FILE_NAME, identify
from xlratesuite.excel.addin.finding import Finding
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.addin.settings import EXCEL_KEY, Record

DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_BLOCKING = ("1", "6")  # block, and warn; 2 only audits
_DEFENDER = r"Microsoft\Windows Defender"
_RULES = rf"{_DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"
_OFFICE_POLICY = r"Software\Policies\Microsoft\Office\16.0"


def defender(machine: Machine) -> Finding:
    """The rules may be set locally, by group policy, or by Intune, which writes them as one text."""
    software = r"HKEY_LOCAL_MACHINE\Software"
    managed = machine.read(rf"{software}\Policies\{_DEFENDER}\Policy Manager").get("ASRRules", "")
    modes = [
        *machine.read(rf"{software}\{_RULES}").items(),
        *re.findall(r"([\w-]+)=(\d+)", str(managed)),
        *machine.read(rf"{software}\Policies\{_RULES}").items(),
    ]
    in_force = {rule.lower().strip("{}"): str(mode) for rule, mode in modes}
    blocking = [
        f"'{name}' ({rule})" for rule, name in DEFENDER_RULES.items() if in_force.get(rule) in _BLOCKING
    ]
    if not blocking:
        return Finding("Defender", "ok", "No rule that this user can read stops Excel from starting Python.")
    return Finding(
        "Defender",
        "warning",
        f"In force: {' and '.join(blocking)}. Without an exclusion, Excel cannot start Python.",
        f"Ask IT to exclude {machine.python} and the add-in. "
        "Meanwhile 'xlratesuite run BOOK.xlsx' gives the same results.",
    )


def _excel_settings(machine: Machine, key: str) -> dict[str, Any]:
    """A policy overrides the user's own choice."""
    both = (
        machine.read(rf"{EXCEL_KEY}\{key}"),
        machine.read(rf"HKEY_CURRENT_USER\{_OFFICE_POLICY}\Excel\{key}"),
    )
    return {name.lower(): value for values in both for name, value in values.items()}


def trust_center(machine: Machine, record: Record | None) -> Finding:
    security, locations = (
        _excel_settings(machine, key) for key in ("Security", r"Security\Trusted Locations")
    )
    common = [
        machine.read(rf"{root}\{_OFFICE_POLICY}\Common")
        for root in ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE")
    ]
    built = identify(Path(record.addin)) if record else None
    signed = bool(built and built.signed)
    outside_trust = locations.get("alllocationsdisabled") == 1 or bool(record and record.shared)
    disabled = machine.read(rf"{EXCEL_KEY}\Resiliency\DisabledItems").values()

    if any(name.lower() == "vbaoff" and value == 1 for values in common for name, value in values.items()):
        return Finding(
            "Trust Center",
            "problem",
            "A policy turns VBA off.",
            "Ask IT to allow it, or use 'xlratesuite run BOOK.xlsx'.",
        )
    if security.get("disablealladdins") == 1:
        return Finding(
            "Trust Center",
            "problem",
            "All add-ins are turned off.",
            "Ask IT to allow this one, or use 'xlratesuite run BOOK.xlsx'.",
        )
    if any(isinstance(item, bytes) and FILE_NAME.encode("utf-16-le") in item.lower() for item in disabled):
        return Finding(
            "Trust Center",
            "problem",
            "Excel disabled the add-in after a crash.",
            "Enable it under File, Options, Add-ins, Manage: Disabled Items.",
        )
    if security.get("requireaddinsig") == 1 and not signed:
        return Finding(
            "Trust Center", "problem", "Add-ins must be signed, and this one is not.", "Ask IT to sign it."
        )
    if outside_trust and security.get("vbawarnings") in ((4,) if signed else (3, 4)):
        return Finding(
            "Trust Center",
            "warning",
            "Macros outside trusted locations are blocked, and the add-in may be outside them.",
            "Ask IT to make its folder a trusted location.",
        )
    return Finding("Trust Center", "ok", "No setting blocks the add-in.")
