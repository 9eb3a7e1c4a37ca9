"""In Windows Python, does as the add-in's VBA: loads the DLL, starts the server, calls formulas."""

import ctypes
import datetime
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pythoncom
from win32com.client import dynamic

from tests.excel.wine.variants import DISPATCH, ExcelError, Variant, invoke
from xlratesuite.excel.addin import doctor, launch, settings
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.addin.sources import XLWINGS_VERSION
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live.formulas import FAILURE
from xlratesuite.excel.live.worker import Worker
from xlratesuite.excel.template import templates
from xlratesuite.storage import is_running
from xlratesuite.tables.cells.results import serial
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

NOT_AVAILABLE, DIVISION_BY_ZERO, SPILL = ExcelError(2042), ExcelError(2007), ExcelError(2045)
failed = []


def check(what, passed, detail=""):
    print("passed" if passed else "FAILED", what, detail)
    if not passed:
        failed.append(what)


def activate(recorded):
    """XLPy of the VBA, which hands over its text in the ANSI code page: the server's address and object."""
    library = ctypes.WinDLL(str(Path(recorded[settings.DLL_FOLDER]) / f"xlwings64-{XLWINGS_VERSION}.dll"))
    command = f'"{recorded[settings.INTERPRETER]}" {" ".join(launch.SERVER_ARGUMENTS)} $(CLSID)'
    result = Variant()
    if (
        library.XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), 1)
        or result.kind != DISPATCH
    ):
        raise RuntimeError(ctypes.wstring_at(result.value.pointer))
    return result.value.pointer, dynamic.Dispatch(
        pythoncom.ObjectFromAddress(result.value.pointer, pythoncom.IID_IDispatch)
    )


def call(server, name, *values):
    address, dispatch = server
    sent = (name, "Inputs:1:1/" * len(values), *values)
    return invoke(address, dispatch._oleobj_.GetIDsOfNames("CallUDF"), launch.BRIDGE, "formula", sent)


def process_of(server):
    _, dispatch = server
    return dispatch.Var(dispatch.Eval("__import__('os').getpid()"))


def check_formulas(server):
    today = datetime.date(2025, 1, 2)
    dates = [serial(today.replace(year=2025 + years)) for years in (1, 2, 5, 10, 30)]
    curve = [
        ["Date", "Rate", None],
        *([day, 0.02 + 0.002 * i, None] for i, day in enumerate(dates)),
        [None] * 3,
    ]
    vols = [
        [None, "1Y", "2Y", "5Y", "10Y"],
        ["1Y", 0.0090, 0.0088, 0.0084, 0.0080],
        ["2Y", 0.0088, None, 0.0082, 0.0078],
        ["5Y", 0.0082, 0.0080, None, 0.0073],
    ]
    options = f"valuation_date={today}"
    expected = functions()["G2PP_CALIBRATE"](curve, vols, options)

    def calibrated(curve, vols, options):
        result = call(server, "G2PP_CALIBRATE", curve, vols, options, None, None)
        return result if isinstance(result, str) else dict(result)

    start = time.perf_counter()
    fit = calibrated(curve, vols, options)
    took = time.perf_counter() - start
    same = (
        not isinstance(fit, str)
        and all(fit[label] == value for label, value in expected[:5])
        and fit["swaptions"] == 10
    )
    check(
        "G2PP_CALIBRATE with blanks, serial dates and a single cell",
        same,
        f"{took:.1f} s" if same else fit,
    )
    start = time.perf_counter()
    check(
        "the same again",
        calibrated(curve, vols, options) == fit,
        f"{1000 * (time.perf_counter() - start):.0f} ms",
    )
    days = (today.replace(year=2025 + years) for years in (1, 2, 5, 10, 30))
    dated = [curve[0], *([day, *row[1:]] for day, row in zip(days, curve[1:], strict=False))]
    check("the same with COM dates", calibrated(dated, vols, options)["sigma"] == fit["sigma"])
    for error, text in ((NOT_AVAILABLE, "#N/A"), (DIVISION_BY_ZERO, "#DIV/0!"), (SPILL, "#SPILL!")):
        reason = str(calibrated(curve, [*vols[:3], [*vols[3][:4], error]], options))
        refused = reason.startswith(FAILURE) and f"Inputs!E4: holds '{text}'" in reason
        check(f"{text} is refused, with its cell", refused, reason)
    black = functions()["BLACK_PRICE"].example
    check("single cells in, a number out", black.holds(call(server, "BLACK_PRICE", *black.arguments)))


def spoil_com_cache():
    """As a cleaner of %TEMP% does: the files of pywin32's wrappers go, and their folder stays."""
    making = "import win32com.client as c; c.gencache.EnsureDispatch('Scripting.Dictionary')"
    using = "import win32com.client as c; c.Dispatch('Scripting.Dictionary')"
    subprocess.run([sys.executable, "-B", "-c", making], check=True)
    for path in Path(tempfile.gettempdir()).glob("gen_py/*/*/*.py"):
        path.unlink()
    spoilt = subprocess.run([sys.executable, "-c", using], capture_output=True)
    check("a spoilt cache breaks plain pywin32", b"AttributeError" in spoilt.stderr)
    return pythoncom.CoCreateInstance(
        "Scripting.Dictionary", None, pythoncom.CLSCTX_INPROC_SERVER, pythoncom.IID_IDispatch
    )


def check_server(server, scripting):
    _, dispatch = server
    dispatch.SetAttr(dispatch.Module("builtins"), "handed", scripting)
    check("the server takes a COM object all the same", dispatch.Var(dispatch.Eval("handed.Count")) == 0)
    dispatch.Exec("import builtins; del builtins.handed")


def check_worker():
    book = read_book(SavedBook(templates()["g2pp_calibration"].path))
    expected = book.run("g2pp_calibration").headline
    worker = Worker()
    worker.run(book, ["g2pp_calibration"])
    kind, *rest = worker.receive(900)
    same = kind == "done" and rest[0]["g2pp_calibration"].headline == expected
    check("the worker gives the same figures", same, "" if same else rest)
    book = read_book(SavedBook(templates()["rate_shocks_var"].path))
    worker.run(book, [study.name for study in book.planned()])
    while worker.step in ("Starting", "Reading the inputs"):
        time.sleep(0.1)
    start = time.perf_counter()
    worker.end()
    took = time.perf_counter() - start
    check("Cancel ends the worker", worker.process.poll() is not None and took < 2, f"{took:.2f} s")
    check(
        "an ended process is told from a live one", is_running(os.getpid()) > is_running(worker.process.pid)
    )


def main():
    pythoncom.CoInitialize()
    machine = Machine.this()
    recorded = settings.in_force(machine)
    check(
        "install records this Python in the registry",
        recorded[settings.INTERPRETER] == sys.executable,
        sys.executable,
    )
    scripting = spoil_com_cache()
    start = time.perf_counter()
    server = activate(recorded)
    check(
        "the DLL starts the server", process_of(server) != os.getpid(), f"{time.perf_counter() - start:.1f} s"
    )
    check("a second call finds the same process", process_of(activate(recorded)) == process_of(server))
    check_server(server, scripting)
    check_formulas(server)
    check_worker()
    address, dispatch = server
    method = dispatch._oleobj_.GetIDsOfNames("CallUDF")
    stock = invoke(
        address, method, "xlratesuite.excel.udfs", "CURVE_READ", ([["1Y", 0.03], ["2Y", 0.03]], None)
    )
    check("the stock add-in's call", stock[0] == ["tenor", "zero_rate", "discount"])
    try:
        dispatch.CallUDF("xlratesuite.excel.udfs", "CURVE_READ", ["three", None])
    except pythoncom.com_error as failure:
        check(
            "the stock add-in's failure is in words",
            failure.excepinfo[2].startswith("curve"),
            failure.excepinfo[2],
        )
    else:
        check("the stock add-in's failure is in words", False)
    findings = {finding.topic: finding for finding in doctor.examine(machine)}
    for topic in ("Add-in", "xlwings and its DLL", "Python", "COM server", "Defender", "Trust Center"):
        check(f"doctor: {topic}", findings[topic].level == "ok", findings[topic].found)
    team = Path(r"C:\équipe ALM\xlratesuite.xlam")
    settings.set_listed(machine, team)
    check("a team's copy is listed for Excel", settings.listed(machine) == [team])
    settings.set_listed(machine, None)
    check("no compiled code is in the package", not list(Path(sys.prefix).rglob("*.nbi")))
    return len(failed)


if __name__ == "__main__":
    sys.exit(main())
