"""What one study has read, kept for the others of the same run: a million loans are read once.

Each study declares its own settings, so a reading serves another only if every setting that the reader looked
at is the same there: declared or not, with the same value, given in the same cell.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from xlratesuite.tables.cells.options import Options

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class _Watched(Mapping[str, Any]):
    """Adds to `asked` each name that is looked up; or None, for a look at all of them."""

    held: Mapping[str, Any]
    asked: set[str | None]

    def __getitem__(self, name: str) -> Any:
        self.asked.add(name)
        return self.held[name]

    def __iter__(self) -> Iterator[str]:
        self.asked.add(None)
        return iter(self.held)

    def __len__(self) -> int:
        self.asked.add(None)
        return len(self.held)


def _setting(options: Options, name: str | None) -> object:
    if name is None:
        return dict(options.values), dict(options.places)
    return name in options.values, options.values.get(name), options.places.get(name)


@dataclass(frozen=True)
class Shared:
    """One for each reading of a workbook, so the tables are the same for all who use it."""

    _kept: dict[Hashable, list[tuple[Options, set[str | None], Any]]] = field(default_factory=dict)

    def once(self, key: Hashable, options: Options, compute: Callable[[Options], T]) -> T:
        """The result of `compute`, which must not hold on to the options that it is given."""
        kept = self._kept.setdefault(key, [])
        for before, asked, result in kept:
            if all(_setting(before, name) == _setting(options, name) for name in asked):
                return result
        asked = set()
        watched = replace(
            options, values=_Watched(options.values, asked), places=_Watched(options.places, asked)
        )
        result = compute(watched)
        kept.append((options, asked, result))
        return result
