"""Run every formula's example, and the shell on every template. CI does so at the lowest versions."""

import subprocess
import sys
import tempfile
from pathlib import Path

from xlratesuite.excel.addin.warm_up import warm_up
from xlratesuite.excel.template import templates


def shell(*arguments: str, folder: str, status: int = 0) -> None:
    command = [sys.executable, "-m", "xlratesuite", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode != status or "Traceback" in done.stderr:
        sys.exit(
            f"xlratesuite {' '.join(arguments)}: exit status {done.returncode}\n{done.stdout}{done.stderr}"
        )


if failures := warm_up():
    sys.exit("\n".join(failures))
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "curve.csv").write_text("tenor,rate\n1Y,0.03\n10Y,0.03\n", encoding="ascii")
    for arguments in (
        "--version",
        "--help",
        "run --help",
        "functions",
        "call CURVE_READ curve.csv",
        "addin build",
        "doctor",
    ):
        shell(*arguments.split(), folder=folder)
    for arguments in ("run", "run absent.xlsx", "nonsense"):
        shell(*arguments.split(), folder=folder, status=2)
    for name in templates():
        book = f"{name}.xlsx"
        for arguments in (
            f"new {name}",
            f"check {book}",
            f"run {book}",
        ):
            shell(*arguments.split(), folder=folder)
    shell("verify", "g2pp_calibration.xlsx", "g2pp_calibration_results.xlsx", folder=folder)
print("The examples and the shell work at the lowest declared versions.")
