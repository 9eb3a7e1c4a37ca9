"""One line of the doctor's report."""

from dataclasses import dataclass
from typing import Literal

from xlratesuite.excel.addin import launch

INSTALL = f"Close Excel and run: {launch.command('addin install')}"


@dataclass(frozen=True)
class Finding:
    """A problem stops the add-in; a warning may."""

    topic: str
    level: Literal["ok", "note", "warning", "problem"]
    found: str
    mend: str = ""
