"""A Windows computer and a Mac, each in a folder of its own."""

from dataclasses import dataclass, field

from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.addin.sources import XLWINGS_VERSION


@dataclass
class FakeMachine(Machine):
    registry: dict = field(default_factory=dict)
    excel_open: bool = False
    short_names: dict = field(default_factory=dict)

    def read(self, key):
        return dict(self.registry.get(key, {}))

    def write(self, key, name, text):
        assert key.startswith("HKEY_CURRENT_USER") and "Security" not in key
        if text is None:
            del self.registry[key][name]
        else:
            self.registry.setdefault(key, {})[name] = text

    def excel_is_running(self):
        return self.excel_open

    def short_name(self, path):
        text = str(path)
        for long, short in self.short_names.items():
            text = text.replace(long, short)
        return text


def windows(home, environment="my env"):
    (home / environment / "Scripts").mkdir(parents=True)
    (home / environment / f"xlwings64-{XLWINGS_VERSION}.dll").touch()
    machine = FakeMachine("windows", home, home / environment / "Scripts" / "python.exe", code_page="cp1252")
    machine.registry[r"HKEY_LOCAL_MACHINE\Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"] = {
        "": "x"
    }
    return machine


def mac(home):
    return FakeMachine("mac", home, home / "Zoé's env" / "bin" / "python")
