"""The built add-in's VBA in a headless LibreOffice with a private profile, calling the real bridge."""

import contextlib
import json
import os
import shutil
import subprocess
import threading
import uuid
from pathlib import Path

import psutil
import pytest

from tests.excel.built import standard_modules
from xlratesuite.excel.addin.launch import BRIDGE
from xlratesuite.excel.addin.ribbon import buttons

_SYSTEM_PYTHON = "/usr/bin/python3"
_HERE = Path(__file__).parent
_GIVE_UP_SECONDS = 900


class LibreOffice:
    """Each method of the driver's `Office` is a method here. `asked` lists the VBA's calls to Python."""

    def __init__(self, driver, server):
        self.driver, self.server, self.asked = driver, server, []

    def __getattr__(self, command):
        def call(*arguments):
            self._write([command, *arguments])
            while "ask" in (message := json.loads(self.driver.stdout.readline())):
                self.asked.append(message["ask"])
                self._write(self._answer(*message["ask"]))
            return message["done"]

        return call

    def _write(self, message):
        print(json.dumps(message), file=self.driver.stdin, flush=True)

    def _answer(self, kind, *arguments):
        if kind != "formula":
            return f"pressed {arguments[0]}" if kind == "button" else ""
        answer = self.server.CallUDF(BRIDGE, "formula", arguments)
        return [answer] if isinstance(answer, list) and not isinstance(answer[0], list) else answer


def _modules(addin):
    modules = standard_modules(addin)
    del modules["xlwings"], modules["XlrWizard"]
    modules["XlrLink"] = (_HERE / "XlrLink.bas").read_text(encoding="ascii")
    # LibreOffice cannot make a ribbon control, and only Basic can pass Nothing.
    modules["Presses"] = "".join(
        f"Sub press_{one.callback}()\n{one.callback} Nothing\nEnd Sub\n" for one in buttons()
    )
    return {name: f"Option VBASupport 1\n{source}" for name, source in modules.items()}


@contextlib.contextmanager
def libreoffice(addin, server, profile):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    soffice = shutil.which("soffice")
    if (
        not (soffice and Path(_SYSTEM_PYTHON).exists())
        or subprocess.run([_SYSTEM_PYTHON, "-c", "import uno"], env=environment).returncode
    ):
        pytest.skip("the VBA runs in LibreOffice: install libreoffice-calc and python3-uno")
    pipe = f"xlratesuite{uuid.uuid4().hex}"
    flags = [
        "--headless",
        "--norestore",
        f"--accept=pipe,name={pipe};urp;",
        f"-env:UserInstallation={profile.as_uri()}",
    ]
    office = psutil.Popen([soffice, *flags], env=environment, stdout=subprocess.DEVNULL)
    driver = subprocess.Popen(
        [_SYSTEM_PYTHON, _HERE / "office_driver.py", pipe],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    watchdog = threading.Timer(_GIVE_UP_SECONDS, driver.kill)
    watchdog.start()
    try:
        calc = LibreOffice(driver, server)
        assert calc.load(_modules(addin)) == "connected", "LibreOffice does not compile the VBA"
        yield calc
    finally:
        watchdog.cancel()
        for process in (driver, *office.children(recursive=True), office):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        driver.communicate()
        office.wait()
