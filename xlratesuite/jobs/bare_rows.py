"""TEMPORARY: formulas whose bodies take `Cells` and return bare rows.

Delete this file, the package `excel.functions` and its line in `excel.declare` once nothing imports it.
"""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlratesuite.jobs import formula
from xlratesuite.jobs.answers import Answer, LabelledAnswer, NumberAnswer, ShockPaths, TableAnswer
from xlratesuite.jobs.formula import OPTIONS, Argument, Example, WorksheetFunction
from xlratesuite.jobs.study import Inputs
from xlratesuite.messages import Code, Message, in_order, note
from xlratesuite.tables.cells import Cells, Read, Rows
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.results import NOTE


def reading_rows(warnings: Iterable[Message], **reads: Read[Any]) -> Rows:
    return [
        *([f"{name}_read_as", read.how] for name, read in reads.items()),
        ["warnings", " ".join(in_order(warnings)) or "none"],
    ]


def status_of(findings: Iterable[str], warnings: Sequence[Message] = ()) -> str:
    return Answer(findings=list(findings), warnings=warnings).status


def closing_rows(cautions: Iterable[Message], **reads: Read[Any]) -> Rows:
    warnings = [*cautions, *(warning for read in reads.values() for warning in read.warnings)]
    return [["status", status_of((), warnings)], *reading_rows(warnings, **reads)]


def noted(rows: Rows, warnings: Iterable[Message]) -> Rows:
    told = " ".join(in_order(warnings))
    return [[*rows[0], NOTE + told], *rows[1:]] if told else rows


@dataclass(frozen=True)
class _LabelledRows(LabelledAnswer):
    def entries(self) -> list[Any]:
        return list(self.values)


def _as_answer(result: Any, is_labelled: bool) -> Answer:
    if not isinstance(result, list):
        return NumberAnswer(result)
    if len(result[0]) == 2 and is_labelled:
        told = dict(result).get("warnings", "none")
        return _LabelledRows(result, warnings=[] if told == "none" else [note(Code.CARRIED_OVER, told)])
    *header, last = result[0]
    if str(last).startswith(f"path. {NOTE}"):
        warning = note(Code.CARRIED_OVER, last.partition(NOTE)[2])
        return ShockPaths(header, [row[:-1] for row in result[1:]], warnings=[warning])
    if str(last).startswith(NOTE):
        return TableAnswer(header, result[1:], warnings=[note(Code.CARRIED_OVER, last.removeprefix(NOTE))])
    return TableAnswer.of_rows(result)


def worksheet_function(
    *, arguments: Mapping[str, str], example: Example, options: Iterable[Option[Any]] = ()
) -> Callable[[Callable[..., Any]], WorksheetFunction]:
    options = tuple(options)
    is_labelled = isinstance(example.at, str)
    has_output = any(option.name == "output" for option in options)

    def declare(rows_body: Callable[..., Any]) -> WorksheetFunction:
        signature = inspect.signature(rows_body, eval_str=True)
        names = list(signature.parameters)

        @functools.wraps(rows_body)
        def body(inputs: Inputs) -> Answer:
            given = {
                name: inputs.options if name == OPTIONS.name else inputs.tables.get(name) for name in names
            }
            return _as_answer(rows_body(**given), is_labelled)

        returns: Any = TableAnswer
        if signature.return_annotation is float:
            returns = NumberAnswer
        elif is_labelled:
            returns = LabelledAnswer | TableAnswer if has_output else LabelledAnswer
        body.__signature__ = inspect.Signature(return_annotation=returns)  # type: ignore[attr-defined]
        listed = [
            Argument(name, arguments.get(name, ""), optional=parameter.annotation is not Cells)
            for name, parameter in signature.parameters.items()
        ]
        split = names.index(OPTIONS.name) if options else len(names)
        return formula.worksheet_function(
            inputs=listed[:split], options=options, after_options=listed[split + 1 :], example=example
        )(body)

    return declare
