"""The one error that users are meant to see, and a way to gather many before raising it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from xlratesuite.messages import Code, Message, Severity, fault, in_order

SHOWN_PROBLEMS = 200


class InputError(ValueError):
    """Bad input. Each of its `problems` is a `Message`: where it is, what is wrong and how to mend it.

    Plain words, as library code raises them, take the code INVALID.
    """

    def __init__(self, *problems: str) -> None:
        self.problems = in_order(map(_as_fault, problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        count = len(self.problems)
        if count == 1:
            return str(self.problems[0])
        lines = [f"{count} problems:", *(f"- {problem}" for problem in self.problems[:SHOWN_PROBLEMS])]
        if count > SHOWN_PROBLEMS:
            lines.append(f"- and {count - SHOWN_PROBLEMS} more.")
        return "\n".join(lines)

    def as_warnings(self) -> tuple[Message, ...]:
        """For a study that leaves out the part which failed, and shows the rest."""
        return tuple(problem.with_severity(Severity.NOTE) for problem in self.problems)


def _as_fault(problem: str) -> Message:
    return problem if isinstance(problem, Message) else fault(Code.INVALID, problem)


def error_at(place: str, text: str, code: Code = Code.INVALID) -> InputError:
    """An error with one problem, about a cell, a table, an option or a file."""
    return InputError(fault(code, text, place))


class Problems:
    """Gathers input errors, so that a user sees every faulty row at once."""

    def __init__(self) -> None:
        self._found: dict[Message, None] = {}

    def add(self, error: InputError) -> None:
        self.extend(error.problems)

    def extend(self, faults: Iterable[Message]) -> None:
        self._found.update(dict.fromkeys(faults))

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Note an InputError raised in the block, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.add(error)

    @property
    def found(self) -> tuple[Message, ...]:
        return in_order(self._found)

    def raise_any(self) -> None:
        if self._found:
            raise InputError(*self._found)


def listing(names: Sequence[object], most: int = 10) -> str:
    """The first few names, for a message, and how many are left out."""
    rest = len(names) - most
    return ", ".join(map(str, names[:most])) + (f" and {rest:,} more" if rest > 0 else "")


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a cell or an argument's name before the errors of library code, which knows neither."""
    try:
        yield
    except InputError as error:
        raise InputError(*(problem.within(where) for problem in error.problems)) from None
