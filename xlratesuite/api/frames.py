"""pandas objects and paths to cells, and a formula's rows to pandas."""

import datetime
import os
import warnings
from typing import Any

import numpy as np
import pandas as pd

from xlratesuite.instruments.labels import Labels
from xlratesuite.tables.cells import Cells, Rows, as_cell
from xlratesuite.tables.cells.files import is_file_range, read_range
from xlratesuite.tables.cells.results import NOTE
from xlratesuite.tables.cells.values import parse_tenor


class ResultWarning(UserWarning):
    """What a formula says in its `warnings` row, or in the note beside its header."""


def as_cells(name: str, value: Any) -> Cells:
    """One argument. A saved shock set stays a file's name, as it is in a cell."""
    if isinstance(value, os.PathLike):
        path = os.fsdecode(value)
        return Cells.of(name, path) if path.lower().endswith(".npz") else read_range(path, name)
    if isinstance(value, str) and is_file_range(value):
        return read_range(value, name)
    if isinstance(value, pd.DataFrame):
        return _of_frame(name, value)
    if isinstance(value, pd.Series):
        columns = [*_labels(name, value.to_frame()), value]
        named = isinstance(value.name, str) and len(columns) > 1
        return Cells.of_columns(name, [_coded(one, [one.name] * named) for one in columns])
    return Cells.of(name, value)


def _labels(name: str, frame: pd.DataFrame) -> list[Any]:
    """The index's levels, unless they only number the rows, as they do after a filter or a sort.

    Bare whole numbers are tenors down the side of a curve, and of a grid whose header holds nothing else.
    """
    index = frame.index
    if index.nlevels == 1 and index.name is None and pd.api.types.is_integer_dtype(index):
        one_curve = "curve" in name and frame.shape[1] == 1
        grid = name in ("vols", "weights") and all(parse_tenor(as_cell(label)) for label in frame.columns)
        if 0 in index or not (one_curve or grid):
            return []
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _of_frame(name: str, frame: pd.DataFrame) -> Cells:
    levels = frame.columns.nlevels
    # Columns that are only numbered have no header: the frame was made from bare rows.
    headed = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    columns = [_coded(one, [*[None] * (levels - 1), one.name] * headed) for one in _labels(name, frame)]
    for place, label in enumerate(frame.columns):
        columns.append(_coded(frame.iloc[:, place], (list(label) if levels > 1 else [label]) * headed))
    return Cells.of_columns(name, columns)


def _coded(column: Any, header: list[Any]) -> Labels[Any]:
    codes, values = pd.factorize(column, use_na_sentinel=False)
    cells = [None if missing else one for one, missing in zip(values.tolist(), pd.isna(values), strict=True)]
    places = np.concatenate([np.arange(len(header)), codes + len(header)]).astype(np.int32)
    return Labels(places, [*header, *cells], merge=False)


def as_series(name: str, rows: Rows) -> "pd.Series[Any]":
    """A label/value result, with its status, readings and warnings among the labels."""
    result = pd.Series([row[1] for row in rows], [row[0] for row in rows], dtype=object)
    _warn(name, result.get("warnings"))
    return result


def as_frame(name: str, rows: Rows) -> pd.DataFrame:
    """A table. Its note and any closing rows of text go to `attrs`, so that its columns stay numbers."""
    header, *body = rows
    attrs: dict[Any, Any] = {}
    if str(header[-1]).startswith(NOTE):
        attrs["warnings"] = header.pop().removeprefix(NOTE)
    if body and body[-1][0] == "warnings":
        while body and (body[-1][0] in ("status", "warnings") or str(body[-1][0]).endswith("_read_as")):
            label, text, *_ = body.pop()
            attrs[label] = text
    frame = pd.DataFrame([row[: len(header)] for row in body], columns=header)
    for place, column in enumerate(frame.columns):
        values = frame.iloc[:, place]
        if values.dtype == object and set(map(type, values.dropna())) == {datetime.date}:
            frame[column] = pd.to_datetime(values)
    frame.attrs = attrs
    _warn(name, attrs.get("warnings"))
    return frame


def _warn(name: str, text: str | None) -> None:
    if text and text != "none":
        warnings.warn(f"{name}: {text}", ResultWarning, stacklevel=4)
