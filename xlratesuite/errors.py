"""The one error that users are meant to see, and a way to gather many before raising it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

SHOWN_PROBLEMS = 200


class InputError(ValueError):
    """Bad input. Each problem says where it is, what is wrong and how to mend it."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        count = len(self.problems)
        if count == 1:
            return self.problems[0]
        lines = [f"{count} problems:", *(f"- {problem}" for problem in self.problems[:SHOWN_PROBLEMS])]
        if count > SHOWN_PROBLEMS:
            lines.append(f"- and {count - SHOWN_PROBLEMS} more.")
        return "\n".join(lines)


class Problems:
    """Gathers input errors, so that a user sees every faulty row at once."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def add(self, error: InputError) -> None:
        self._found.update(dict.fromkeys(error.problems))

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Note an InputError raised in the block, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.add(error)

    @property
    def found(self) -> tuple[str, ...]:
        return tuple(self._found)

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
        raise InputError(*(f"{where}: {problem}" for problem in error.problems)) from None
