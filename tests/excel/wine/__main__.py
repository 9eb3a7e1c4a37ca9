"""The opt-in check of the bundle, xlwings' DLL and its COM server: `python -m tests.excel.wine PYTHON.zip`.

PYTHON.zip is the 64-bit "embeddable package" of Python 3.11 for Windows. The bundle is built from the lowest
declared versions, since Wine 8 lacks C runtime functions that later numpy, scipy and numba call. Wine then
runs with no network, as a user whose name has a space and accents.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tests.excel.bundles import change_own_wheel
from tests.excel.wine import missing_dll

CHECKOUT = Path(__file__).resolve().parents[3]
USER = "Zoé Müller"
# A PC with no network still has its loopback, which asyncio needs.
OFFLINE = ("unshare", "--net", "--map-root-user", "sh", "-c", 'ip link set lo up && exec wine "$@"', "sh")
WARM_UP = "xlratesuite/excel/addin/warm_up.py"
# Later installs compile one formula only; the first one runs the whole warm-up.
QUICK = "\n_one = {'BLACK_PRICE': functions()['BLACK_PRICE']}\nfunctions, templates = _one.copy, dict\n"
WRONG = "\nfrom xlratesuite.jobs.formula import Example\nExample.holds = lambda *_: False\n"
failed = []


def check(what, passed, detail=""):
    print("passed" if passed else f"FAILED\n{detail}\nFAILED", what, flush=True)
    if not passed:
        failed.append(what)


def build(folder, archive):
    builder = folder / "builder/bin/python"
    if not builder.exists():
        subprocess.run([sys.executable, "-m", "venv", folder / "builder"], check=True)
        pins = subprocess.check_output([sys.executable, CHECKOUT / ".ci/pins.py"], text=True).split()
        subprocess.run([builder, "-m", "pip", "install", "-q", "--only-binary", ":all:", *pins], check=True)
    command = ["-m", "xlratesuite", "addin", "bundle", "-o", folder / "bundle.zip", "--python", archive]
    subprocess.run([builder, *command], cwd=CHECKOUT, check=True)


class Wine:
    def __init__(self, prefix):
        ours = ("XLRATESUITE_", "PYTHON", "PIP_", "NUMBA_")
        self.environment = {name: text for name, text in os.environ.items() if not name.startswith(ours)} | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
            "LC_ALL": "C.UTF-8",
            "USER": USER,
        }
        self.prefix, self.home = prefix, prefix / "drive_c/users" / USER
        self.root = self.home / "AppData/Local/xlratesuite"

    def __call__(self, *command):
        """The exit status and the output. Python under Wine needs pipes for its standard streams."""
        done = subprocess.run(
            [*OFFLINE, *command],
            env=self.environment,
            cwd=self.prefix.parent,
            input=b"",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=3600,
        )
        return done.returncode, done.stdout.decode(errors="replace")

    def script(self, path):
        return self("cmd", "/c", "call", "Z:" + str(path).replace("/", "\\"))

    def state(self):
        """Our files and registry keys. The folder gen_py is pywin32's, and the client spoils it."""
        files = {path for path in self.home.rglob("*") if path.is_file() or "xlratesuite" in path.name}
        keys = self("reg", "query", r"HKCU\Software\VB and VBA Program Settings", "/s")[1]
        return {path for path in files if "gen_py" not in path.parts}, re.findall(r".*xlratesuite.*", keys)

    def pythons(self):
        return sorted(self.root.glob("*/python.exe"))


def check_manual(wine, bundle):
    """The manual's lines for cmd, with a Python that only says which module it was to run, and on what."""
    manual = (CHECKOUT / "docs/install.md").read_text(encoding="utf-8")
    lines = re.search(r"```bat\n(py -m venv.*?)```", manual, re.S)[1].splitlines()
    scripts = shutil.copytree(bundle / "python", wine.root / "env/Scripts")
    shutil.copy(scripts / "python.exe", scripts / "py.exe")
    for module in ("venv", "pip", "xlratesuite"):
        (scripts / f"{module}.py").write_text(
            f"import sys; print('{module}', len(sys.argv))", encoding="ascii"
        )
    script = ["@echo off", r'set "PATH=%LOCALAPPDATA%\xlratesuite\env\Scripts;%PATH%"', *lines, ""]
    (wine.root / "manual.cmd").write_bytes("\r\n".join(script).encode("ascii"))
    _, said = wine.script(wine.root / "manual.cmd")
    check("the manual's commands", said.split() == ["venv", "2", "pip", "3", "xlratesuite", "3"], said)
    shutil.rmtree(wine.root)


def check_bundle(wine, bundle, quick):
    before = wine.state()
    if quick:
        change_own_wheel(bundle, {WARM_UP: QUICK})
    status, said = wine.script(bundle / "install.cmd")
    check("install", status == 0 and len(wine.pythons()) == 1, said)
    if status:
        return
    (first,) = wine.pythons()
    client = (
        "import sys; sys.path.append(sys.argv[1]); import tests.excel.wine.client as c; sys.exit(c.main())"
    )
    status, said = wine(first, "-B", "-u", "-X", "utf8", "-c", client, CHECKOUT)
    print(said)
    check("the DLL, the server and the worker", status == 0)

    def working():
        status, said = wine(wine.pythons()[-1], "-m", "xlratesuite", "doctor")
        return status == 0 and "The add-in starts this one" in said

    wheel = next(bundle.glob("wheels/numpy-*"))
    whole, keys = wheel.read_bytes(), wine.state()[1]
    wheel.write_bytes(whole[:-1])
    status, said = wine.script(bundle / "install.cmd")
    check("a damaged bundle is refused", status != 0 and "damaged" in said, said)
    wheel.write_bytes(whole)
    change_own_wheel(bundle, {WARM_UP: QUICK + WRONG})
    status, said = wine.script(bundle / "install.cmd")
    unchanged = (wine.pythons(), wine.state()[1]) == ([first], keys)
    check("a wrong figure fails the install", status != 0 and "Problem: BLACK_PRICE" in said, said)
    check("the earlier installation still works", unchanged and working())

    change_own_wheel(bundle, {WARM_UP: "\nExample.holds = lambda *_: True\n"})
    status, said = wine.script(bundle / "install.cmd")
    check(
        "an upgrade takes the earlier one's place", not (status or first.parent.exists()) and working(), said
    )
    status, said = wine.script(wine.root / "remove.cmd")
    after = wine.state()
    check(
        "removal leaves nothing",
        (status, after) == (0, before),
        f"{said} {list(after[0] - before[0])[:9]} {after[1]}",
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path, metavar="PYTHON.zip")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "xlratesuite-wine")
    parser.add_argument("--quick", action="store_true", help="leave most of the warm-up out")
    arguments = parser.parse_args()
    if not (shutil.which("wine") and shutil.which("ip")):
        parser.error("install the packages wine, wine64 and iproute2")
    folder = arguments.folder.resolve()
    folder.mkdir(exist_ok=True)
    build(folder, arguments.archive.resolve())
    bundle, wine = folder / "Clé de Zoé & Cie (IT)", Wine(folder / "prefix")
    for earlier in (bundle, wine.prefix):
        shutil.rmtree(earlier, ignore_errors=True)
    with zipfile.ZipFile(folder / "bundle.zip") as archive:
        archive.extractall(bundle)
    try:
        wine("wineboot", "--init")
        if not (library := wine.prefix / "drive_c/windows/system32" / missing_dll.NAME).exists():
            library.write_bytes(missing_dll.content())
        check_manual(wine, bundle)
        check_bundle(wine, bundle, arguments.quick)
    finally:
        subprocess.run(["wineserver", "-k"], env=wine.environment)  # ends what runs in this prefix only
    return len(failed)


if __name__ == "__main__":
    sys.exit(main())
