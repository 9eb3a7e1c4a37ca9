"""Options: each is declared once, with its default and help, and read from text or a two-column range."""

import difflib
import re
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from xlratesuite.errors import InputError, Problems, error_at, located
from xlratesuite.messages import Place
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.values import normalise

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

# Turns a cell into a value, or raises an InputError that says what was expected.
Parser = Callable[[Cell], T]
_Entry = tuple[str, Cell, Place]  # a key, its value, and where that was given

# What holds for a parser that does not say how Python writes its option. The stub defines `_Setting`.
ANY_SETTING = "_Setting"
COMMA = ", "

# A header row, by its first cell and the start of its second ("value", "valeur").
_HEADERS = {(key, "val") for key in ("option", "options", "setting", "settings", "key", "name", "parametre")}


@dataclass(frozen=True)
class Option(Generic[T_co]):
    """`Option("level", number(0.5, 1), 0.99, "Confidence level.")`. A blank value means the default.

    An option that may be left out is typed `Option[float | None]`, with None as its default.
    """

    name: str
    parse: Parser[T_co]
    default: T_co
    help: str

    @property
    def choices(self) -> tuple[str, ...]:
        """The words that a drop-down offers, where the parser has a list of them."""
        return getattr(self.parse, "choices", ())

    @property
    def python_type(self) -> str:
        """The annotation of its keyword in Python."""
        return getattr(self.parse, "python_type", ANY_SETTING)

    @property
    def separator(self) -> str:
        """What parts the entries, where Python gives a list or a dict."""
        return getattr(self.parse, "separator", COMMA)

    def with_default(self, default: Any) -> "Option[T_co]":
        return replace(self, default=default)


def prefixed(prefix: str, options: Iterable[Option[Any]]) -> tuple[Option[Any], ...]:
    """The same options for a second table: `discount_unit` for `unit`. Read them through `Options.scoped`."""
    subject = prefix.strip("_").replace("_", " ").capitalize()
    return tuple(
        replace(option, name=prefix + option.name, help=f"{subject}: {option.help}") for option in options
    )


def merged(*groups: Iterable[Option[Any]]) -> tuple[Option[Any], ...]:
    """The groups' options in order; of two with one name, the first stands."""
    by_name: dict[str, Option[Any]] = {}
    for group in groups:
        for option in group:
            by_name.setdefault(option.name, option)
    return tuple(by_name.values())


def _over(upper: Mapping[str, Any], lower: Mapping[str, Any]) -> Mapping[str, Any]:
    """A view, not a copy: studies share a reading by the names that its reader has looked up."""
    layers: Any = upper, lower
    return ChainMap(*layers)


@dataclass(frozen=True)
class Options:
    """The values in force. Reading one that the caller did not declare is a programming error."""

    values: Mapping[str, Any]
    places: Mapping[str, Place]  # where each option that the user gave was given
    prefix: str = ""

    def __getitem__(self, option: Option[T]) -> T:
        if not self.declares(option):
            raise LookupError(f"the option {self.key(option)} is read, and its caller does not declare it")
        return self.values[self.key(option)]

    def key(self, option: Option[Any]) -> str:
        """The name under which the user sets this option; use it in messages."""
        return self.prefix + option.name

    def declares(self, option: Option[Any]) -> bool:
        """For a reader that several jobs share, of which only some offer this option."""
        return self.key(option) in self.values

    def given(self, option: Option[Any]) -> bool:
        return self.key(option) in self.places

    def scoped(self, prefix: str) -> "Options":
        """A view in which each option is looked up under `prefix` + its name."""
        return replace(self, prefix=prefix)

    def inheriting(self, *shared: Option[Any]) -> "Options":
        """In a scoped view, each of these that was not given takes the value given with no prefix."""
        unset = {
            self.key(option): option.name
            for option in shared
            if not self.given(option) and option.name in self.values
        }
        values = {
            key: self.values[name]
            for key, name in unset.items()
            if name in self.places or key not in self.values
        }
        places = {key: self.places[name] for key, name in unset.items() if name in self.places}
        return replace(self, values=_over(values, self.values), places=_over(places, self.places))

    def defaulting(self, *others: Option[Any]) -> "Options":
        """With those of these that the caller does not offer at their defaults, for code that reads them."""
        return replace(
            self, values=_over(self.values, {self.key(option): option.default for option in others})
        )

    def where(self, option: Option[Any]) -> Place:
        return self.places.get(self.key(option)) or Place.of(f"option {self.key(option)}")

    def error(self, option: Option[Any], message: str) -> InputError:
        return error_at(self.where(option), message)

    def setting(self, option: Option[T], value: T) -> "Options":
        """A copy with one value changed."""
        key = self.key(option)
        places = _over(self.places, {key: Place.of(f"option {key}")})
        return replace(self, values=_over({key: value}, self.values), places=places)

    def restricted(self, declared: Iterable[Option[Any]]) -> "Options":
        """Only the declared options, each at its own default unless the user gave it."""
        values = {
            option.name: self.values[option.name] if option.name in self.places else option.default
            for option in declared
        }
        return Options(values, {name: place for name, place in self.places.items() if name in values})


def read_options(
    declared: Iterable[Option[Any]], *sources: Cells | str | None, gathered: Problems | None = None
) -> Options:
    """Read `key=value; key=value` text or a range of keys and values. A later source overrides an earlier.

    With `gathered`, faults go there and are not raised, and the faulty options keep their defaults.
    """
    by_name = {option.name: option for option in declared}
    values = {name: option.default for name, option in by_name.items()}
    places: dict[str, Place] = {}
    problems = gathered or Problems()
    for source in sources:
        seen: dict[str, Any] = {}
        cells = source if isinstance(source, Cells) else Cells.of("options", source)
        for key, cell, where in _entries(cells, problems):
            name = normalise(key)
            if name not in by_name:
                problems.add(error_at(where, _unknown(key, by_name)))
            elif cell is not None:
                with problems.gather(), located(where.extended(name)):
                    seen[name] = _value(by_name[name], cell, seen)
                    values[name] = seen[name]
                    places[name] = where.extended(name)
    if gathered is None:
        problems.raise_any()
    return Options(values, places)


def _value(option: Option[Any], cell: Cell, seen: Mapping[str, Any]) -> Any:
    """`seen` are the values that the same source has given so far."""
    parse: Any = option.parse
    value = parse(cell)
    if seen.get(option.name, value) == value:
        return value
    if getattr(parse, "adds_up", False):
        return parse(f"{seen[option.name]}{parse.separator}{value}")
    raise InputError("is given twice, with different values. Keep one.")


def _unknown(key: str, by_name: Mapping[str, object]) -> str:
    close = difflib.get_close_matches(normalise(key), list(by_name), n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    return f"'{key}' is not an option here.{hint} Valid options: {', '.join(sorted(by_name)) or 'none'}."


def _entries(cells: Cells, problems: Problems) -> Iterator[_Entry]:
    """The entries of a source, which may have blank columns on its left."""
    filled_columns = (c for row in cells.rows for c, cell in enumerate(row) if cell is not None)
    key_column = min(filled_columns, default=0)
    for r in range(cells.height):
        yield from _row_entries(cells, r, key_column, problems)


def _row_entries(cells: Cells, r: int, key_column: int, problems: Problems) -> Iterator[_Entry]:
    """A row holds text such as `level=0.99; paths=1000`, or a key with its value beside it."""
    line = cells.rows[r][key_column:]
    key, value, *_ = (*line, None)
    is_one_cell = cells.height == cells.width == 1
    where = cells.where() if is_one_cell and not cells.origin else cells.where(r, key_column)
    if isinstance(key, str) and "=" in key:
        for cell in line:
            if cell is not None:
                yield from _text_entries(str(cell), where, problems)
    elif isinstance(key, str) and not is_one_cell:
        if not _is_header(key, value):
            yield key, value, _place_of_value(cells, r, key_column, problems)
    else:
        _refuse_stray(value if key is None else key, where, problems)


def _is_header(key: str, value: Cell) -> bool:
    return (normalise(key), normalise(str(value))[:3]) in _HEADERS


def _place_of_value(cells: Cells, r: int, key_column: int, problems: Problems) -> Place:
    """The cell beside the key; or the key's cell, if that one is blank.

    A blank means the default. But a number further right was surely meant as the value, so it is a fault.
    """
    key, value, *rest = (*cells.rows[r][key_column:], None)
    if value is not None:
        return cells.where(r, key_column + 1)
    if any(isinstance(cell, float) for cell in rest):
        problems.add(cells.error(r, key_column + 1, f"is blank. Put the value of {key} right beside it."))
    return cells.where(r, key_column)


def _refuse_stray(cell: Cell, where: Place, problems: Problems) -> None:
    """For a row that has no key. It may be blank."""
    if cell is not None:
        text = (
            f"'{cell}' is not an option with its value. Write key=value; key=value, "
            "or give a range with the keys in one column and the values in the next."
        )
        problems.add(error_at(where, text))


def _text_entries(text: str, where: Place, problems: Problems) -> Iterator[_Entry]:
    # A comma parts two options only before another `key=`, so that `garch=1,1` stays whole.
    for part in re.split(r"[;\n]|,(?=\s*[A-Za-z_]\w*\s*=)", text):
        key, equals, value = part.partition("=")
        if equals:
            yield key.strip(), value.strip() or None, where
        elif part.strip():
            problems.add(error_at(where, f"'{part.strip()}' has no value. Write key=value."))
