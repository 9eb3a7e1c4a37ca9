"""What an open workbook keeps of each study's last run, so that a button can rebuild the shared sheets.

The memory is JSON text, cut into pieces down a column of a hidden sheet. Each record, and each marked text
such as `Red`, is a JSON object whose key "" names its class. Reading makes only the classes listed here.
"""

import dataclasses
import datetime
import json
from collections.abc import Mapping
from typing import Any

from xlratesuite.jobs.report import Amber, Chart, Column, Figure, Green, Highlights, Red, Sheet, Table
from xlratesuite.messages import Code, Message, Severity
from xlratesuite.tables.cells.results import Amount
from xlratesuite.workbook.layout import LEFT
from xlratesuite.workbook.page import Area, Page, ValueBlock
from xlratesuite.workbook.recorded import RecordedResults
from xlratesuite.workbook.summary import Outcome

FORMAT = 1
NAME = "xlratesuite_memory"
SHEET = "xlratesuite memory"
_PIECE = 8000  # Excel refuses an array that holds longer text
_RECORDS = {kind.__name__: kind for kind in (Outcome, Highlights, Figure, Chart, Table, Column, Sheet)}
_WORDS = {kind.__name__: kind for kind in (Red, Amber, Green, Amount)}

# Of a warning, the memory keeps the words and the colour.
_COLOURS = {Severity.RED: Red, Severity.AMBER: Amber}
_SEVERITIES: dict[type, Severity] = {colour: severity for severity, colour in _COLOURS.items()}


def _to_json(value: Any) -> Any:
    if isinstance(value, Message):
        value = _COLOURS.get(value.severity, str)(value)
    kind = type(value).__name__
    if kind in _RECORDS:
        return {"": kind} | {
            field.name: _to_json(getattr(value, field.name)) for field in dataclasses.fields(value)
        }
    if kind in _WORDS or isinstance(value, datetime.date):
        return {"": kind if kind in _WORDS else "date", "text": str(value)}
    if isinstance(value, list | tuple):
        return list(map(_to_json, value))
    return value.item() if hasattr(value, "item") else value


def _from_json(fields: dict[str, Any]) -> Any:
    kind = fields.pop("", None)
    if kind is None:
        return fields
    if kind == "date":
        return datetime.date.fromisoformat(fields["text"])
    if kind == Outcome.__name__:
        fields["warnings"] = [
            Message(Code.CARRIED_OVER, _SEVERITIES.get(type(text), Severity.NOTE), text)
            for text in fields["warnings"]
        ]
    return _WORDS[kind](fields["text"]) if kind in _WORDS else _RECORDS[kind](**fields)


def dumps(outcomes: Mapping[str, Outcome]) -> str:
    studies = {name: _to_json(outcome) for name, outcome in outcomes.items()}
    return json.dumps({"format": FORMAT, "studies": studies}, separators=(",", ":"))


def loads(text: str) -> dict[str, Outcome] | None:
    """The outcomes by study name. None if the text is damaged, or has a later format."""
    try:
        stored = json.loads(text, object_hook=_from_json)
        whole = stored["format"] == FORMAT and all(
            type(outcome) is Outcome for outcome in stored["studies"].values()
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    return stored["studies"] if whole else None


def as_page(outcomes: Mapping[str, Outcome], sheet: str = SHEET) -> Page:
    text = dumps(outcomes)
    rows = [[text[start : start + _PIECE]] for start in range(0, len(text), _PIECE)]
    return Page(
        sheet, [ValueBlock(Area(sheet, 0, LEFT, len(rows)), rows, NAME)], (), (), (), (), {}, hidden=True
    )


def recall(results: RecordedResults) -> dict[str, Outcome] | None:
    """The remembered outcomes: empty if the workbook has no memory, and None if it cannot be read."""
    if NAME not in results.names:
        return {}
    area = results.names[NAME]
    if area is None:
        return None
    cells = results.book.sheet(area.sheet).part(
        slice(area.top, area.bottom + 1), slice(area.left, area.left + 1)
    )
    return loads("".join(str(row[0]) for row in cells.rows))
