"""The opt-in check of xlwings' real DLL and COM server, under Wine: `python -m tests.excel.wine PYTHON.zip`.

PYTHON.zip is the 64-bit "embeddable package" of Python 3.11 for Windows. The first run unpacks it
into FOLDER and installs Windows wheels there with pip; later runs reuse that.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from xlratesuite.excel.addin.sources import XLWINGS_VERSION

CHECKOUT = Path(__file__).resolve().parents[3]
# Wine 8 lacks C runtime functions that later numpy, scipy and numba call.
WHEELS = (
    "numpy==1.26.*",
    "scipy==1.13.*",
    "numba==0.60.*",
    f"xlwings=={XLWINGS_VERSION}",
    "pywin32",
    "python-dateutil",
    "threadpoolctl",
    "pyOpenVBA==6.5.*",
    "XlsxWriter",
    "openpyxl",
    "python-calamine",
)


def prepare(archive: Path, home: Path) -> None:
    with zipfile.ZipFile(archive) as zipped:
        home.mkdir(parents=True, exist_ok=True)
        for member in zipped.infolist():
            if not member.is_dir():
                (home / Path(member.filename).name).write_bytes(zipped.read(member))
    packages = home / "Lib" / "site-packages"
    target = [
        "--target",
        packages,
        "--platform",
        "win_amd64",
        "--python-version",
        "3.11",
        "--only-binary",
        ":all:",
    ]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-warn-conflicts", *target, *WHEELS],
        check=True,
    )
    for library in (*packages.glob("xlwings64-*.dll"), *packages.glob("pywin32_system32/*.dll")):
        shutil.copy(library, home)
    (home / "python311._pth").write_text("python311.zip\n.\nimport site\n", encoding="ascii")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path, metavar="PYTHON.zip")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "xlratesuite-wine")
    arguments = parser.parse_args()
    if not shutil.which("wine"):
        parser.error("install the packages wine and wine64")
    folder = arguments.folder.resolve()
    home = folder / "Python de Zoé"
    if not any(home.glob("xlwings64-*.dll")):
        prepare(arguments.archive, home)
    package = home / "Lib" / "site-packages" / "xlratesuite"
    shutil.copytree(
        CHECKOUT / "xlratesuite", package, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True
    )
    shutil.copytree(Path(__file__).parent, package.parent / "tests/excel/wine", dirs_exist_ok=True)
    environment = os.environ | {
        "WINEPREFIX": str(folder / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=",
        "LC_ALL": "C.UTF-8",
    }
    # Python under Wine needs pipes for its standard streams.
    command = ["wine", home / "python.exe", "-u", "-X", "utf8", "-m", "tests.excel.wine.client"]
    try:
        run = subprocess.run(
            command,
            env=environment,
            input=b"",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=1200,
        )
    finally:
        subprocess.run(["wineserver", "-k"], env=environment)  # ends what runs in this prefix only
    print(run.stdout.decode(errors="replace"))
    return run.returncode


if __name__ == "__main__":
    sys.exit(main())
