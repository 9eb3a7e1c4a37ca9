"""The Close the month button."""

from functools import partial
from pathlib import Path

from xlratesuite.errors import InputError, located
from xlratesuite.jobs.committee import month as figures
from xlratesuite.jobs.committee.close_file import Close, holds, read_label, save_close
from xlratesuite.jobs.committee.closes import close_name, today_of
from xlratesuite.jobs.committee.options import CLOSE_NAME, REPLACE_CLOSE, TEMPLATE
from xlratesuite.jobs.report import Figure, Highlights, Report, Sheet
from xlratesuite.jobs.shocks.inputs import NOMINAL
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, amber
from xlratesuite.named_files import Save, admit
from xlratesuite.parallel import Progress
from xlratesuite.storage import check_writable
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import COUNT, DATE, TEXT, money


def _is_closed(close: Close, path: Path, again: bool) -> bool:
    """Whether the file holds this very close. Raises if it holds another that is not to be replaced."""
    if not admit(path).exists():
        return False
    try:
        date = read_label(path).date
        same = holds(path, close)
    except InputError as error:
        raise InputError(f"{error} It was left alone: move it away to close {close.date}.") from None
    if date != close.date:
        raise InputError(
            f"{path}: holds the close of {date}, and was left alone. Give it its own date again."
        )
    if not (same or again):
        raise InputError(
            f"{path}: {date} is closed already, on other inputs, and was left alone. If this is a new month,"
            f" change valuation_date. To close {date} again, set replace_close to that date."
        )
    return same


def _save(close: Close, folder: Path, name: str, again: bool) -> list[Path]:
    """It looks again, since a colleague may have closed the month during the run."""
    if _is_closed(close, folder / name, again):
        return []
    return Save(folder, name, partial(save_close, close), keep=True)()


def _run(inputs: Inputs, progress: Progress) -> Report:
    options = inputs.options
    today = today_of(options)
    name = close_name(options, today)
    again = options[REPLACE_CLOSE] == today
    path = admit(inputs.folder / name)
    if not path.exists():
        with located(options.where(CLOSE_NAME)):
            check_writable(path)
    month = figures.month_of(inputs, progress)
    close = figures.close_of(month, inputs)
    warnings = list(month.warnings)
    if not _is_closed(close, path, again) and path.exists():
        check_writable(path)
        warnings.append(
            amber(
                Code.FILE_REPLACED,
                f"This replaces an earlier close of {today}, which is kept under a dated name.",
            )
        )
    names = figures.measure_names(inputs)
    closed = Figure("Month closed", today, DATE, f"In {name}")
    shown = (
        closed,
        Figure("File", name, TEXT, "Keep it with the workbook: next month's pack finds it by itself"),
        Figure("Contracts", len(close.trades), COUNT),
        *(
            Figure(names[label], close.measures[label], money(close.measures[label]))
            for label in figures.MAIN_MEASURES
        ),
    )
    return Report(
        (Sheet("Close", "The month's close", shown),),
        warnings,
        [partial(_save, close, inputs.folder, name, again)],
        Highlights([closed], currency=month.sheet.currency),
    )


STUDY = Study(
    name="close_month",
    label="Close the month",
    help="Keeps this month's book, market and figures in a file, for next month's pack to compare with.",
    template=TEMPLATE,
    inputs=figures.INPUTS,
    optional=figures.OPTIONAL,
    options=merged((REPLACE_CLOSE,), figures.OPTIONS),
    run=_run,
    check=figures.check_month,
    only_with=NOMINAL,
    order=2,
    when_asked=True,
)
