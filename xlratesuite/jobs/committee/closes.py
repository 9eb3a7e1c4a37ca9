"""The closes beside a workbook: which of them is last month's, and where this month's goes."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

from xlratesuite.errors import InputError, located
from xlratesuite.jobs.committee.close_file import CloseLabel, read_label
from xlratesuite.jobs.committee.options import CLOSE_NAME, LAST_MONTH, LATEST, NONE
from xlratesuite.jobs.record import NOT_READ
from xlratesuite.jobs.study import Inputs
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.named_files import admit
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.values import parse_date
from xlratesuite.tables.curves.options import VALUATION_DATE

_LONG_MONTH = 35  # days


@dataclass(frozen=True)
class LastClose:
    """Last month's close, by its name from the workbook's folder. With none, `absent` says why."""

    name: str = ""
    label: CloseLabel | None = None
    absent: str = ""
    warnings: tuple[Message, ...] = ()


def today_of(options: Options) -> datetime.date:
    today = options[VALUATION_DATE]
    if today is None:
        raise options.error(VALUATION_DATE, "is blank. Give the month's last day, as in 2025-12-31.")
    return today


def close_name(options: Options, date: datetime.date) -> str:
    return f"{options[CLOSE_NAME]}_{date}.npz"


def _closed_dates(inputs: Inputs) -> list[datetime.date]:
    stem: Path = admit(inputs.folder / inputs.options[CLOSE_NAME])
    pattern = re.compile(rf"{re.escape(stem.name)}_(\d{{4}}-\d\d-\d\d)\.npz", re.IGNORECASE)
    try:
        names = [path.name for path in stem.parent.iterdir()]
    except FileNotFoundError:
        raise InputError(f"there is no folder {stem.parent}. Make it, or correct the name.") from None
    except OSError as error:
        raise InputError(f"{stem.parent} cannot be read ({error.strerror}). Check the path.") from None
    return sorted(filter(None, (parse_date(match[1]) for match in map(pattern.fullmatch, names) if match)))


def _latest_before(today: datetime.date, inputs: Inputs) -> tuple[datetime.date | None, list[Message]]:
    """The date of the last close before today, and a warning if today or a later date is closed too."""
    with located(inputs.options.where(CLOSE_NAME)):
        dates = _closed_dates(inputs)
    warnings = []
    if dates and dates[-1] >= today:
        text = (
            f"{close_name(inputs.options, dates[-1])} is not earlier than the valuation date, {today}, so it"
            " is not taken as last month. If this is a new month, change valuation_date."
        )
        warnings.append(amber(Code.OUT_OF_DATE, text))
    return max((date for date in dates if date < today), default=None), warnings


def last_close(inputs: Inputs) -> LastClose:
    options = inputs.options
    today = today_of(options)
    asked = options[LAST_MONTH]
    warnings: list[Message] = []
    if asked == NONE:
        return LastClose(absent="There is no last month to compare with, since last_month is none.")
    if asked == LATEST:
        latest, warnings = _latest_before(today, inputs)
        if latest is None:
            absent = (
                f"There is no last month to compare with: no close before {today} was found. Press Close the"
                " month once this pack is agreed, and next month's will show what changed."
            )
            return LastClose(absent=absent, warnings=tuple(warnings))
        asked = latest
    name = asked if isinstance(asked, str) else close_name(options, asked)
    with located(options.where(LAST_MONTH)):
        label = read_label(inputs.folder / name)
        if label.date >= today:
            raise InputError(
                f"{name} is the close of {label.date}, which is not earlier than the valuation date, {today}."
                " Name an earlier close, or correct valuation_date."
            )
        if not isinstance(asked, str) and label.date != asked:
            raise InputError(f"{name} holds the close of {label.date}. Give the file its own date again.")
    days = (today - label.date).days
    if days > _LONG_MONTH:
        text = f"Last month stands for the close of {label.date}, which is {days} days earlier."
        warnings.append(note(Code.ASSUMED, text))
    return LastClose(name, label, warnings=tuple(warnings))


def recorded(inputs: Inputs) -> list[tuple[str, str, str]]:
    """Last month's row among the record's inputs."""
    try:
        last = last_close(inputs)
    except InputError:
        return [(LAST_MONTH.name, NOT_READ, "not read")]
    if last.label is None:
        return [(LAST_MONTH.name, NONE, "no close")]
    return [
        (LAST_MONTH.name, last.label.fingerprint, f"the file {last.name}: the close of {last.label.date}")
    ]
