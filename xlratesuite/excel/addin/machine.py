"""The computer that the add-in is installed on. Tests give one of their own."""

import ctypes
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

from xlratesuite.excel.addin.sources import XLWINGS_VERSION


@dataclass
class Machine:
    """Registry keys are written in full, from HKEY_CURRENT_USER or HKEY_LOCAL_MACHINE on."""

    system: Literal["windows", "mac", "other"]
    home: Path
    python: Path
    environment: Mapping[str, str] = field(default_factory=dict)
    code_page: str = "mbcs"  # in which VBA hands text to a DLL

    @classmethod
    def this(cls) -> "Machine":
        system: Any = {"win32": "windows", "darwin": "mac"}.get(sys.platform, "other")
        # Not resolved: a virtual environment's interpreter is a link to one without our packages.
        return cls(system, Path.home(), Path(sys.executable), os.environ)

    @property
    def startup_folder(self) -> Path | None:
        """Excel loads what is here, and trusts it by default."""
        if self.system == "windows":
            return (
                Path(self.environment.get("APPDATA") or self.home / "AppData/Roaming")
                / "Microsoft/Excel/XLSTART"
            )
        if self.system == "mac":
            return (
                self.home
                / "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
            )
        return None

    def has_store_python(self) -> bool:
        """A virtual environment made from the Store's Python counts too."""
        return self.system == "windows" and "windowsapps" in f"{sys.base_prefix} {self.python}".lower()

    def dll_folder(self) -> Path | None:
        """Where pip put xlwings' DLLs: beside Python, one folder up, or in the user's own folder."""
        name = f"xlwings64-{XLWINGS_VERSION}.dll"
        listed = [
            Path(str(file.locate())).resolve().parent
            for file in metadata.files("xlwings") or ()
            if file.name == name
        ]
        folders = (*listed, self.python.parent, self.python.parent.parent)
        return next((folder for folder in folders if (folder / name).is_file()), None)

    def for_vba(self, path: Path) -> str | None:
        """The path as text that survives the code page: itself, else its 8.3 form, else None."""
        for text in (str(path), self.short_name(path)):
            with suppress(UnicodeError):
                if text.encode(self.code_page).decode(self.code_page) == text:
                    return text
        return None

    def short_name(self, path: Path) -> str:
        buffer = ctypes.create_unicode_buffer(32768)
        return (
            buffer.value
            if _windows().kernel32.GetShortPathNameW(str(path), buffer, len(buffer))
            else str(path)
        )

    def excel_is_running(self) -> bool:
        return bool(_windows().user32.FindWindowW("XLMAIN", None))

    def read(self, key: str) -> dict[str, Any]:
        """A key's values; none where it is missing or may not be read."""
        registry, root, path = _split(key)
        with (
            suppress(OSError),
            registry.OpenKey(root, path, 0, registry.KEY_READ | registry.KEY_WOW64_64KEY) as opened,
        ):
            return dict(registry.EnumValue(opened, i)[:2] for i in range(registry.QueryInfoKey(opened)[1]))
        return {}

    def write(self, key: str, name: str, text: str | None) -> None:
        """None deletes the value, and with the last one a key of our own."""
        registry, root, path = _split(key)
        with registry.CreateKey(root, path) as opened:
            if text is None:
                registry.DeleteValue(opened, name)
            else:
                registry.SetValueEx(opened, name, 0, registry.REG_SZ, text)
            empty = not any(registry.QueryInfoKey(opened)[:2])
        with suppress(OSError):  # Windows refuses for a key that has others under it
            while empty and "\\xlratesuite" in path:
                registry.DeleteKey(root, path)
                path = path.rpartition("\\")[0]


def _windows() -> Any:
    return getattr(ctypes, "windll")  # noqa: B009


def _split(key: str) -> tuple[Any, Any, str]:
    import winreg

    root, _, path = key.partition("\\")
    return winreg, getattr(winreg, root), path
