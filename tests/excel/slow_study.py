"""A study that waits on a file, for the processes that tests start. Its settings say what it does."""

import dataclasses
import sys
import time

from xlratesuite.jobs.report import Figure, Report, Sheet
from xlratesuite.jobs.study import studies
from xlratesuite.named_files import Save

STUDY = "g2pp_calibration"


def run(inputs, progress):
    progress("Waiting", 0.5)
    (inputs.folder / "started").touch()
    while not (inputs.folder / "go on").exists():
        time.sleep(0.02)
    figures = [Figure("xlwings", "xlwings" in sys.modules)]
    save = Save(inputs.folder, "saved", lambda path: path.touch())
    return Report([Sheet("Result", "Result", figures)], saves=[save])


def declare():
    studies()[STUDY] = dataclasses.replace(studies()[STUDY], run=run, check=None)
