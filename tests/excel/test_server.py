"""What the server does before it serves. `tests.excel.wine` runs it on the real pywin32."""

import os
import subprocess
import sys
from pathlib import Path

# xlwings' own exit handler is registered, and whatever it would start is printed instead.
SERVING = """
import atexit, subprocess, sys
from tests.excel.windows_engine import windows_engine
from xlratesuite.excel.live import server
with windows_engine():
    import win32com, xlwings
    engine = xlwings._xlwindows
    engine.Apps.cleanup = lambda: print("taskkill")
    atexit.register(engine.cleanup)
    xlwings.serve = lambda class_id: print(win32com.__gen_path__, win32com.gen_py.__path__, sep="\\n")
    server.serve("id")
"""


def test_it_has_a_com_cache_of_its_own_and_ends_no_excel_at_exit(home):
    left = home / ".xlratesuite/com/999999999-left"
    left.mkdir(parents=True)
    said = subprocess.check_output(
        [sys.executable, "-u", "-c", SERVING], env=os.environ | {"HOME": str(home)}, text=True
    )
    folder, package = said.splitlines()
    assert (Path(folder).parent, package) == (left.parent, str([folder]))
    assert not (left.exists() or Path(folder).exists())
