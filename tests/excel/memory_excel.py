"""The built add-in's VBA, run by pyOpenVBA's interpreter in its in-memory Excel, with xlwings behind it.

Only xlwings' DLL, the registry and COM itself are stand-ins.
"""

import contextlib
import re
import time
from unittest import mock

import xlwings
from pyopenvba.apps.excel import Application, ExcelApplication, Workbook
from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS, scalar
from pyopenvba.formula._calc import nodes, values
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.interpreter import MISSING, NOTHING, VBAArray, VBAErrorValue, VBAObject, method
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import error

from tests.excel.built import standard_modules
from tests.excel.com_objects import Com, to_python, to_vba
from xlratesuite.excel.addin.ribbon import buttons
from xlratesuite.excel.declare import functions

_DLL = """
Private Function LoadLibrary(ByVal path As String) As Long
    LoadLibrary = Application.Outside.LoadLibrary(path)
End Function
Private Function XLPyDLLActivateAuto(found As Variant, ByVal command As String, ByVal mode As Long) As Long
    found = Application.Outside.Start(command)
    If found = "" Then Set found = Application.Outside Else XLPyDLLActivateAuto = 1
End Function
Private Function GetSetting(app, section, key, otherwise) As String
    GetSetting = Application.Outside.Setting(app & "\\" & section, key)
End Function
"""
_USER32 = """
Private Function FindWindowExA(parent, after, kind, title)
    FindWindowExA = Application.Outside.FindWindow(parent, after, kind)
End Function
Private Function IsWindowVisible(handle)
    IsWindowVisible = Application.Outside.WindowFact(handle, "visible")
End Function
Private Function GetWindowThreadProcessId(handle, owner As Long)
    owner = Application.Outside.WindowFact(handle, "process")
End Function
Private Function GetCurrentProcessId()
    GetCurrentProcessId = 1
End Function
"""
_DECLARED = {"xlwings": _DLL, "XlrWizard": _USER32}
_PATIENCE_SECONDS = 600


class Outside(VBAObject):
    """The registry, the DLL and the COM server, as the VBA meets them."""

    def __init__(self, server):
        self.server, self.commands, self.libraries, self.calls = server, [], [], []
        self.settings = {
            "Interpreter": r"C:\Users\Zoé B\env\Scripts\python.exe",
            "DllFolder": r"C:\Users\Zoé B\env",
        }
        self.start_failure = ""
        self.windows = []  # top-level ones: kind, children, visible, process

    @method
    def FindWindow(self, parent, after, kind):
        if parent:
            return int(kind in self.windows[parent - 1]["children"])
        return next((n for n, one in enumerate(self.windows, 1) if n > after and one["kind"] == kind), 0)

    @method
    def WindowFact(self, handle, fact):
        return int(self.windows[handle - 1][fact])

    @method
    def Setting(self, section, key):
        assert section == r"xlratesuite\Settings"
        return self.settings.get(key, "")

    @method
    def LoadLibrary(self, path):
        self.libraries.append(path)
        return 1

    @method
    def Start(self, command):
        self.commands.append(command)
        return self.start_failure

    @method
    def CallUDF(self, module, function, arguments):
        self.calls.append(to_python(arguments))
        try:
            return to_vba(self.server.CallUDF(module, function, self.calls[-1]))
        except ConnectionError as failure:
            raise error(462, str(failure)) from None


def _add_member(kind, name, getter, *parameters):
    kind.vba_add_member(
        MemberSpec(name, "method" if parameters else "property", getter, parameters=parameters)
    )


def _macro_options(app, macro, description, category, helps):
    if app.active_book is None:
        raise error(1004, "Cannot edit a macro on a hidden workbook.")
    app.registered[macro.rpartition("!")[2]] = (description, category, to_python(helps))


def _on_time(app, when, procedure, latest, schedule):
    """As documented: clearing takes the very time and procedure that were set, or fails."""
    timer = (to_python(when), procedure)
    if app.timers is None or (schedule is False and timer not in app.timers):
        raise error(1004, "Method 'OnTime' of object '_Application' failed")
    (app.timers.remove if schedule is False else app.timers.append)(timer)


_add_member(Application, "OnTime", _on_time, "EarliestTime", "Procedure", "LatestTime", "Schedule")
_add_member(Workbook, "LinkSources", lambda book, kind: to_vba(getattr(book, "links", None)), "Type")
_add_member(Application, "Outside", lambda app: app.outside)
_add_member(Application, "Caller", lambda app: app.caller)
_add_member(
    Application, "MacroOptions", _macro_options, "Macro", "Description", "Category", "ArgumentDescriptions"
)
_add_member(Workbook, "Date1904", lambda book: getattr(book, "date_1904", False))


class MemoryExcel:
    def __init__(self, addin, server):
        self.host = ExcelApplication()
        self.model, self.outside = self.host.application, Outside(server)
        vars(self.model).update(outside=self.outside, caller=VBAErrorValue(2023), registered={}, timers=[])
        self.model._this_workbook = Workbook(self.model, addin.name)
        self.model._this_workbook.add_sheet("unused")  # the built add-in has one too
        for name, source in standard_modules(addin).items():
            runnable = re.sub(r".* Declare .*\n", "", source).replace("LongPtr", "Long")  # as in 32 bits
            self.host.add_module(runnable + _DECLARED.get(name, ""), name=name)
        self.fixed_arrays = []  # the addresses for which Application.Caller is the whole array
        self.app = xlwings.App(impl=xlwings._xlwindows.App(xl=Com(self.model)))

    def press(self, action, subject="", wait=True):
        """Run a ribbon callback, and the polls that follow it; gives the messages that were shown."""
        (button,) = (one for one in buttons() if (one.action, one.subject) == (action, subject))
        shown = self.run(button.callback, NOTHING)
        return shown + self.until(lambda: not self.model.timers) if wait else shown

    def run(self, procedure, *arguments):
        self.host.dialogs.clear()
        self.host.run(procedure, *arguments)
        return [dialog[1] for dialog in self.host.dialogs]

    def tick(self):
        """Run the procedure that OnTime holds, without waiting for its second."""
        ((_, procedure),) = self.model.timers
        self.model.timers.clear()
        assert procedure.startswith("'xlratesuite.xlam'!")
        return self.run(procedure.partition("!")[2])

    def until(self, condition):
        shown, deadline = [], time.monotonic() + _PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)
            shown += self.tick()
        return shown

    @contextlib.contextmanager
    def calculating(self):
        """pyOpenVBA's formulas call no VBA function by themselves."""
        built_in = Context._call

        def call(context, node):
            return self._call(context, node) if node.function in functions() else built_in(context, node)

        with mock.patch.object(Context, "_call", call):
            yield self

    def _call(self, context, node):
        book = Com(context.book.book)

        def argument(part):
            value = MISSING if isinstance(part, nodes.Missing) else context.evaluate(part)
            if isinstance(value, values.Reference):
                sheet = book.Worksheets(value.areas[0].sheet)
                blocks = [
                    sheet.Range(sheet.Cells(a.top, a.left), sheet.Cells(a.bottom, a.right))
                    for a in value.areas
                ]
                return sheet.Range(",".join(block.Address for block in blocks)).model
            if isinstance(value, values.Array):
                table = to_vba([[0.0] * value.width] * value.height)
                table.items = [_variant(cell) for column in zip(*value.rows, strict=True) for cell in column]
                return table
            return _variant(value)

        arguments, outer = list(map(argument, node.args)), self.model.caller
        cell = book.Worksheets(context.sheet).Cells(context.row, context.column)
        arrays = (cell.Worksheet.Range(address) for address in self.fixed_arrays)
        self.model.caller = next(
            (one for one in arrays if one.Cells(1, 1).Address == cell.Address), cell
        ).model
        try:
            result = self.host.interpreter.run(node.function, arguments)
        finally:
            self.model.caller = outer
        if not isinstance(result, VBAArray):
            return scalar(result)
        spans = [range(low, high + 1) for low, high in result.bounds]
        if len(spans) == 1:
            return values.Array([list(map(scalar, result.items))])
        return values.Array([[scalar(result.get([r, c])) for c in spans[1]] for r in spans[0]])


def _variant(value):
    return VBAErrorValue(ERROR_NUMBERS[value.code]) if isinstance(value, values.CellError) else value
