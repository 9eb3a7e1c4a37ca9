"""One line of the doctor's report."""

from dataclasses import dataclass
from typing import Literal

from xlratesuite.excel.addin import launch

INSTALL = f"Close Excel and run: {launch.command('addin install')}"
STORE_PYTHON = (
    "This Python is the Microsoft Store's. Windows keeps what it writes in a private copy, where Excel would "
    "never find the add-in."
)
USE_BUNDLE = "Install from the bundle, which has its own Python, or with a Python from python.org."


@dataclass(frozen=True)
class Finding:
    """A problem stops the add-in; a warning may."""

    topic: str
    level: Literal["ok", "note", "warning", "problem"]
    found: str
    mend: str = ""
