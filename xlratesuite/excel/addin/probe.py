"""The doctor's trial start of Python, with the add-in's own flags, and on Windows through COM."""

import subprocess
import tempfile
import time
import uuid
from typing import Any

from xlratesuite.excel.addin import launch
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.live import log
from xlratesuite.excel.live.formulas import FAILURE

_SECONDS = 90.0
# A formula with no arguments loads every declaration, compiles nothing, and must be refused in words.
_FORMULA, _ANSWER = "CURVE_READ", "is empty"
_STATEMENT = f"import {launch.BRIDGE} as b; print(ascii(b.formula('{_FORMULA}', '')))"


def start_failure(machine: Machine) -> str | None:
    """Why Python does not start or answer; None if it does."""
    try:
        answer = _through_com(machine) if machine.system == "windows" else _directly(machine)
    except Exception as error:
        return f"{error}".rstrip(".") + "."
    return None if FAILURE in answer and _ANSWER in answer else answer


def _last_line(output: bytes) -> str:
    return (output.decode(errors="replace").strip().splitlines() or [f"see {log.log_path()}"])[-1]


def _directly(machine: Machine) -> str:
    run = subprocess.run(
        [machine.python, *launch.FLAGS, "-c", _STATEMENT], capture_output=True, timeout=_SECONDS
    )
    return _last_line(run.stderr if run.returncode else run.stdout)


def _through_com(machine: Machine) -> str:
    class_id = f"{{{uuid.uuid4()}}}"
    command = [str(machine.python), *launch.SERVER_ARGUMENTS, class_id]
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors
        )
        try:
            server = _connect(class_id, process)
            if server is not None:
                return str(server.CallUDF(launch.BRIDGE, "formula", [_FORMULA, ""]))
        finally:
            process.kill()
            process.wait()
        errors.seek(0)
        return _last_line(errors.read())


def _connect(class_id: str, process: "subprocess.Popen[bytes]") -> Any:
    """None if the process ends first."""
    import pythoncom
    from win32com.client import dynamic

    deadline = time.monotonic() + _SECONDS
    while process.poll() is None:
        try:
            return dynamic.Dispatch(
                pythoncom.CoCreateInstance(
                    class_id, None, pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.IID_IDispatch
                )
            )
        except pythoncom.com_error:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)
    return None
