"""Drives a headless LibreOffice. It runs in the system's Python, which has `uno`, and speaks JSON lines.

Each line read is a command, answered by {"done": result}. While one runs, the VBA may call for Python: that
is written as {"ask": [...]}, and the next line read is the answer.
"""

import json
import sys
import time

import uno
import unohelper
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.task import XJob


def send(**message):
    print(json.dumps(message), flush=True)


class Python(unohelper.Base, XJob):
    def execute(self, arguments):
        send(ask=arguments[0].Value)
        answer = json.loads(sys.stdin.readline())
        return tuple(map(tuple, answer)) if isinstance(answer, list) else answer


class Office:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(1200):
            try:
                self.context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except NoConnectException:
                time.sleep(0.1)
        self.desktop, self.python, self.book = self._service("frame.Desktop"), Python(), None

    def _service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", self.context)

    def load(self, modules):
        libraries = self._service("script.ApplicationScriptLibraryContainer")
        libraries.loadLibrary("Standard")
        for name, source in modules.items():
            libraries.getByName("Standard").insertByName(name, source)
        return self.run("XlrLink.Connect", self.python)

    def run(self, macro, *arguments):
        provider = self._service("script.provider.MasterScriptProviderFactory").createScriptProvider("")
        script = provider.getScript(
            f"vnd.sun.star.script:Standard.{macro}?language=Basic&location=application"
        )
        return script.invoke(arguments, (), ())[0]

    def open(self, path):
        if self.book:
            self.book.close(True)
        choices = (
            PropertyValue(Name="Hidden", Value=True),
            PropertyValue(
                Name="MacroExecutionMode",
                Value=uno.getConstantByName("com.sun.star.document.MacroExecMode.ALWAYS_EXECUTE_NO_WARN"),
            ),
        )
        self.book = self.desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, choices)

    def _cells(self, sheet, address):
        return self.book.Sheets.getByName(sheet).getCellRangeByName(address)

    def recalculate(self):
        self.book.calculateAll()

    def read(self, sheet, address):
        return self._cells(sheet, address).getDataArray()

    def shown(self, sheet, address):
        return self._cells(sheet, address).getString()

    def type(self, sheet, address, entry):
        self._cells(sheet, address).setFormula(entry)

    def enter_array(self, sheet, address, formula):
        self._cells(sheet, address).setArrayFormula(formula)

    def select(self, sheet, address):
        return self.run("XlrLink.Choose", self.book, self._cells(sheet, address))


if __name__ == "__main__":
    office = Office(sys.argv[1])
    while line := sys.stdin.readline():
        command, *arguments = json.loads(line)
        send(done=getattr(office, command)(*arguments))
    office.desktop.terminate()
