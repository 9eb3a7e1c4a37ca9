"""pandas objects and paths to cells, and a formula's answer to pandas."""

import datetime
import os
import warnings
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from xlratesuite.instruments.labels import Labels
from xlratesuite.jobs.answers import Answer, LabelledAnswer, TableAnswer
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cells, as_cell
from xlratesuite.tables.cells.files import is_file_range, read_range
from xlratesuite.tables.cells.results import INFINITIES, NOTE, plain
from xlratesuite.tables.cells.values import parse_tenor

Result = TypeVar("Result", "pd.Series[Any]", pd.DataFrame, float)


class ResultWarning(UserWarning):
    """One warning about a result. Decide on its `code`, `severity` and `cell`, since its words may change.

    `message` is the typed message itself. `cell` is blank where the warning is about no cell.
    """

    def __init__(self, text: str = "", message: Message | None = None) -> None:
        super().__init__(text)
        self.message = note(Code.CARRIED_OVER, text) if message is None else message
        self.code = self.message.code
        self.severity = self.message.severity
        self.cell = self.message.cell


def as_cells(name: str, value: Any) -> Cells:
    """One argument. A saved shock set stays a file's name, as it is in a cell."""
    if isinstance(value, os.PathLike):
        path = os.fsdecode(value)
        return Cells.of(name, path) if path.lower().endswith(".npz") else read_range(path, name)
    if isinstance(value, str) and is_file_range(value):
        return read_range(value, name)
    if isinstance(value, pd.DataFrame):
        return _of_frame(name, _with_its_note(value) if name == "shocks" else value)
    if isinstance(value, pd.Series):
        columns = [*_labels(name, value.to_frame()), value]
        named = isinstance(value.name, str) and len(columns) > 1
        return Cells.of_columns(name, [_coded(column, [column.name] if named else []) for column in columns])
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


def _with_its_note(shocks: pd.DataFrame) -> pd.DataFrame:
    """A VaR repeats the warnings of its shocks, which it reads in their header."""
    told = shocks.attrs.get("warnings")
    if told and not any(NOTE in str(label) for label in shocks.columns):
        return shocks.assign(**{NOTE + told: None})
    return shocks


def _of_frame(name: str, frame: pd.DataFrame) -> Cells:
    levels = frame.columns.nlevels
    labels = _labels(name, frame)
    headers = [[*[None] * (levels - 1), level.name] for level in labels]
    headers += [list(label) if levels > 1 else [label] for label in frame.columns]
    if frame.columns.equals(pd.RangeIndex(frame.shape[1])):
        # Columns that are only numbered have no header: the frame was made from bare rows.
        headers = [[] for _ in headers]
    columns = [*labels, *(frame.iloc[:, place] for place in range(frame.shape[1]))]
    return Cells.of_columns(name, list(map(_coded, columns, headers)))


def _coded(column: Any, header: list[Any]) -> Labels[Any]:
    codes, values = pd.factorize(column, use_na_sentinel=False)
    missing = pd.isna(values)
    cells = [
        None if is_missing else value for value, is_missing in zip(values.tolist(), missing, strict=True)
    ]
    places = np.concatenate([np.arange(len(header)), codes + len(header)]).astype(np.int32)
    return Labels(places, [*header, *cells], merge=False)


def as_python(answer: Answer) -> Any:
    """A float, a Series or a DataFrame."""
    if isinstance(answer, LabelledAnswer):
        return _as_series(answer)
    if isinstance(answer, TableAnswer):
        return _as_frame(answer)
    return answer.cells()


def _as_series(answer: LabelledAnswer) -> "pd.Series[Any]":
    """The status, the readings and the warnings are among the labels."""
    entries = answer.entries()
    return pd.Series([plain(value) for _, value in entries], [label for label, _ in entries], dtype=object)


def _as_frame(answer: TableAnswer) -> pd.DataFrame:
    """The remarks go to `attrs`, so that the columns hold figures alone."""
    header, *body = answer.frame_rows()
    frame = pd.DataFrame(body, columns=list(header))
    for place, dtype in enumerate(frame.dtypes.iloc[: len(answer.header)]):
        if pd.api.types.is_object_dtype(dtype):
            _retype_column(frame, place, [row[place] for row in answer.body])
    frame.attrs.update(answer.remarks)
    return frame


def _retype_column(frame: pd.DataFrame, place: int, values: Sequence[Any]) -> None:
    """pandas takes dates for objects, and also numbers that are all missing or of which one is infinite."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds and bool not in kinds and all(issubclass(kind, Real) for kind in kinds):
        frame.isetitem(place, np.array(values, dtype=float))
    elif kinds and kinds <= {datetime.date, np.datetime64} and frame.iloc[:, place].notna().any():
        frame.isetitem(place, pd.to_datetime(frame.iloc[:, place]).to_numpy())


def numbers(result: Result) -> Result:
    """A result's figures as floats, without its text: `numbers(api.npv_var(...)).round(2)`.

    A Series loses the labels that hold words or dates, such as `status`, and a blank becomes NaN.
    A DataFrame keeps its index and its columns of numbers. A single number is returned as it is.
    """
    if isinstance(result, pd.DataFrame):
        return result.select_dtypes("number").astype(float)
    if isinstance(result, pd.Series):
        is_figure = [value is None or isinstance(value, Real) or value in INFINITIES for value in result]
        figures = result[is_figure]
        return pd.Series([INFINITIES.get(value, value) for value in figures], figures.index, dtype=float)
    return result


def raise_warnings(function_name: str, answer: Answer) -> None:
    """One for each message, at the line that called the function."""
    for message in answer.messages:
        warnings.warn(ResultWarning(f"{function_name}: {message}", message), stacklevel=3)
