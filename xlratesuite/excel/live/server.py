"""The Python that the add-in starts: on Windows one for each Excel, on a Mac one for each press."""

import os
import sys
import warnings
from typing import Any

from xlratesuite.excel.live import log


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


def serve(class_id: str) -> None:
    warnings.simplefilter("ignore")
    try:
        # Excel's current folder is often a workbook's: hold no lock on it, and load nothing from it.
        os.chdir(sys.prefix)
        _import_xlwings().serve(class_id)
    except Exception as error:
        log.write("The server failed", error)
        raise


def press_on_mac(digits: str) -> None:
    """`digits` spell `action/subject/workbook` in UTF-16."""
    import xlwings

    from xlratesuite.excel.live.actions import press

    # The VBA reads anything on standard error as a failed start.
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), 2)
    action, subject, name = bytes.fromhex(digits).decode("utf-16-be").split("/", 2)
    app: Any = xlwings.apps.active
    message = press(app, app.books[name] if name else None, action, subject)
    if message:
        app.alert(message, "xlratesuite")


if __name__ == "__main__":
    serve(sys.argv[1])
