"""The servers on which this user lets a workbook name files."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path, PurePath
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch
from xlratesuite.excel.live import log
from xlratesuite.named_files import guarding
from xlratesuite.storage import replacing

FORMAT = 1


def path() -> Path:
    return log.user_folder() / "servers.json"


def allowed() -> list[str]:
    """None of them, if the list is damaged or of a later format: the user is then asked again."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path().read_text(encoding="utf-8"))
        if stored["format"] == FORMAT:
            return [str(server) for server in stored["servers"]]
    return []


def allow(server: str) -> None:
    listed = {"format": FORMAT, "servers": sorted({*allowed(), server.lower()})}
    path().parent.mkdir(exist_ok=True)
    with replacing(path()) as draft:
        draft.write_text(json.dumps(listed, indent=2) + "\n", encoding="utf-8")


def ask(app: Any, server: str) -> bool:
    """Only a Yes is remembered."""
    if server in allowed():
        return True
    question = (
        f"This workbook names a file on the server {server}. Opening it signs you in there with your own "
        "account.\n\nDo you know and trust that server? A Yes is remembered."
    )
    if app.alert(question, "xlratesuite", buttons="yes_no") != "yes":
        return False
    with suppress(OSError, InputError):
        allow(server)
    return True


def button_guard(folder: PurePath, allows: Callable[[str], bool]) -> AbstractContextManager[None]:
    return guarding(folder, allows, "Copy it beside the workbook, or press the button again and answer Yes.")


def formula_guard(folder: PurePath | None) -> AbstractContextManager[None]:
    """A formula runs as soon as its workbook opens, and cannot ask."""
    mend = f"If you trust that server, run: {launch.command('addin allow {server}')}"
    return guarding(folder, lambda server: server in allowed(), mend)
