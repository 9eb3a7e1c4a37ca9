"""xlwings' own Windows engine, UDF machinery and COM server class, loaded where there is no pywin32."""

import contextlib
import ctypes
import datetime
import importlib
import sys
import types
from unittest import mock

_PYWIN32 = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com "
    "win32com.client win32com.server win32com.server.dispatcher win32com.server.exception "
    "win32com.server.policy win32com.server.util"
)


class ComError(Exception):
    hresult = -2147352567


class ServerError(Exception):
    """What a COM server raises to give its client a plain description."""

    def __init__(self, description, source):
        super().__init__(description)


def _stubs():
    stubs = {name: mock.MagicMock(name=name) for name in _PYWIN32.split()}
    for name, stub in stubs.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(stubs[parent], child, stub)
    for kind in ("CDispatch", "DispatchBaseClass"):
        setattr(stubs["win32com.client"], kind, type(kind, (), {}))
    stubs["pythoncom"].__file__ = "pythoncom"
    stubs["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime.datetime, IID=str)
    stubs["win32timezone"].TimeZoneInfo.utc.return_value = datetime.UTC
    stubs["win32process"].GetWindowThreadProcessId = lambda hwnd: (0, 1)
    stubs["win32com.server.exception"].COMException = ServerError
    stubs["win32com.server.util"].wrap = lambda held: types.SimpleNamespace(held=held)
    stubs["win32com.server.util"].unwrap = lambda wrapped: wrapped.held
    return stubs


def _forget(*names):
    for name in names:
        package, _, child = name.rpartition(".")
        sys.modules.pop(name, None)
        vars(importlib.import_module(package)).pop(child, None)


@contextlib.contextmanager
def windows_engine():
    """Gives the object that the add-in's VBA talks to. xlwings is left as it was found."""
    import xlwings

    stubs = _stubs()
    saved = {name: sys.modules.get(name) for name in stubs}
    decorated = ("xlratesuite.excel.live.bridge", "xlratesuite.excel.udfs")
    engine_modules = ("xlwings._xlwindows", "xlwings.udfs", "xlwings.com_server")
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.dict(vars(xlwings)))
        _forget(*decorated, *engine_modules)
        sys.modules.update(stubs)
        try:
            with (
                mock.patch.multiple(
                    ctypes, oledll=mock.Mock(), windll=mock.Mock(), PyDLL=mock.Mock(), create=True
                ),
                mock.patch("atexit.register"),
            ):
                engine, udfs, server = map(importlib.import_module, engine_modules)
            stack.callback(server.loop.close)
            stack.enter_context(
                mock.patch.dict(xlwings.engines.engines_by_name, excel=xlwings.Engine(impl=engine.engine))
            )
            xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
            yield server.XLPython()
        finally:
            _forget(*decorated, *engine_modules)
            for name, module in saved.items():
                sys.modules.pop(name)
                sys.modules.update({name: module} if module else {})
