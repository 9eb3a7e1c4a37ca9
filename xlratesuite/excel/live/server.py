"""The Python that the add-in starts: on Windows one for each Excel, on a Mac one for each press."""

import os
import shutil
import subprocess
import sys
import tempfile
import traceback
import warnings
from contextlib import ExitStack, suppress
from typing import Any, NoReturn

from xlratesuite.errors import InputError
from xlratesuite.excel.live import log, mac_lock

_NOT_PERMITTED = -1743  # the error of an Apple event that the user has not allowed
_PERMISSION = (
    "macOS does not let Python control Excel. In System Settings, open Privacy & Security, Automation, and "
    "switch on Microsoft Excel under each entry that lists it. Then press the button again."
)


def _import_xlwings() -> Any:
    """Without matplotlib and pandas, which it loads for features that we do not use."""
    unloaded = [name for name in ("matplotlib", "pandas") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(unloaded))  # type: ignore[arg-type]
    try:
        import xlwings
    finally:
        for name in unloaded:
            del sys.modules[name]
    return xlwings


def _use_own_com_cache() -> str:
    """pywin32 keeps its wrappers of Excel in %TEMP%, and fails for good once a cleaner has taken some."""
    import win32com

    from xlratesuite.storage import is_running

    parent = log.user_folder() / "com"
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for earlier in parent.iterdir():  # a server is often ended with no time to clear up
            process = earlier.name.partition("-")[0]
            if process.isdecimal() and not is_running(int(process)):
                shutil.rmtree(earlier, ignore_errors=True)
        (parent / "written").write_bytes(b"")  # mkdtemp would loop in a read-only folder
        folder = tempfile.mkdtemp(prefix=f"{os.getpid()}-", dir=parent)
    except OSError:
        folder = tempfile.mkdtemp(prefix="xlratesuite-")
    win32com.__gen_path__ = folder
    win32com.gen_py.__path__ = [folder]
    return folder


def serve(class_id: str) -> NoReturn:
    """Serve until Excel lets go, then end the process at once.

    In an ordinary exit, xlwings would force every Excel with no window to end, another program's too.
    So no exit handler runs, and the server clears up for itself.
    """
    warnings.simplefilter("ignore")
    status = 1
    try:
        with ExitStack() as clearing:
            # Excel's current folder is often a workbook's: hold no lock on it, and load nothing from it.
            os.chdir(sys.prefix)
            clearing.callback(shutil.rmtree, _use_own_com_cache(), ignore_errors=True)
            _import_xlwings().serve(class_id)
        status = 0
    except Exception as error:
        log.write("The server failed", error)
        traceback.print_exc()
    finally:
        os._exit(status)


def press_on_mac(digits: str) -> None:
    """`digits` spell `action/subject/workbook` in UTF-16."""
    import xlwings

    # The VBA reads anything on standard error as a failed start.
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), 2)
    action, subject, name = bytes.fromhex(digits).decode("utf-16-be").split("/", 2)
    app: Any = None
    try:
        cancelled = mac_lock.cancel() if action == "cancel" else ""  # first, as it needs no Excel
        app = xlwings.apps.active
        len(app.books)  # fails here if macOS refuses, where that can be told from other faults
        if cancelled:
            app.status_bar = False
        message = cancelled or _press_alone(app, action, subject, name)
    except Exception as error:
        if _NOT_PERMITTED in (getattr(error, "errornumber", None), getattr(error, "number", None)):
            log.write("macOS refused control of Excel", error)
            app, message = None, _PERMISSION
        else:
            message = log.reason("The button", error)
    if message:
        _show(app, message)


def _press_alone(app: Any, action: str, subject: str, name: str) -> str:
    with mac_lock.alone() as cancellable:
        with cancellable():
            from xlratesuite.excel.live.actions import press
        try:
            book = app.books[name] if name else None
        except KeyError:
            raise InputError(f"Excel has no open workbook named {name}. Press the button again.") from None
        return press(app, book, action, subject, cancellable=cancellable)


def _show(app: Any, message: str) -> None:
    """Excel's alert is an Apple event too. Failing that, osascript shows one of its own."""
    if app is not None:
        with suppress(Exception):
            app.alert(message, "xlratesuite")
            return
    script = ("on run given", 'display alert "xlratesuite" message (item 1 of given)', "end run")
    try:
        subprocess.run(["/usr/bin/osascript", *(w for line in script for w in ("-e", line)), "--", message])
    except OSError as error:
        log.write(f"This could not be shown: {message}", error)


if __name__ == "__main__":
    serve(sys.argv[1])
