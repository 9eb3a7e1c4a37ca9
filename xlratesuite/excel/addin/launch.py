"""How the add-in starts Python. The VBA, the installer and the doctor all take it from here."""

import re
import shlex
import sys
from pathlib import PurePath

SERVER = "xlratesuite.excel.live.server"
BRIDGE = "xlratesuite.excel.live.bridge"
# -P keeps the current folder, which in Excel is often a workbook's, off the import path; -E ignores
# PYTHONPATH, which could put it back. -I would also hide a `pip install --user`.
FLAGS = ("-E", "-P")
SERVER_ARGUMENTS = (*FLAGS, "-m", SERVER)
MAC_SETTINGS = "xlratesuite.conf"
MAC_FOLDER = "Library/Group Containers/UBF8T346G9.Office/xlratesuite"
# Replies to the VBA that are no message: a status bar's text follows the first.
RUNNING, READY = "#xlratesuite running: ", "#xlratesuite ready"
OPENED = "opened"  # the subject of a repair that a template's opening sets off


def python_command(
    arguments: str, python: PurePath | None = None, windows: bool = sys.platform == "win32"
) -> str:
    """A line for the user to paste. It has Python's full path, since its scripts are seldom on PATH."""
    path = str(python or sys.executable)
    if not windows:
        return f"{shlex.quote(path)} {arguments}"
    if re.fullmatch(r"[\w:\\.~-]+", path):
        return f"{path} {arguments}"
    return f'"{path}" {arguments} (in PowerShell, put & first)'


def command(arguments: str) -> str:
    return python_command(f"-m xlratesuite {arguments}")
