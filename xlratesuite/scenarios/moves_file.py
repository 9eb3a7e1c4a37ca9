"""`CurveMoves` on disk. Format 1 has one currency, with inflation; format 2 has any curves, and names."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from xlratesuite.errors import InputError
from xlratesuite.messages import Code, note
from xlratesuite.scenarios.moves import WARNINGS_FACT, CurveMoves
from xlratesuite.storage import load_arrays, save_arrays

_KIND, _VERSION = "shock set", 2
_PUBLISHED = "published "


def save_moves(moves: CurveMoves, path: Path) -> None:
    facts = dict(moves.description) | {WARNINGS_FACT: "\n".join(moves.warnings)}
    header = {"facts": facts, "names": moves.names, "currency": moves.currency}
    published = moves.published.curves if moves.published else {}
    arrays = {_PUBLISHED + name: values for name, values in published.items()}
    save_arrays(path, _KIND, _VERSION, header, {"tenors": moves.tenors, **moves.curves, **arrays})


def _facts(stored: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """A file keeps all the warnings in one fact, a line each."""
    for label, text in stored.items():
        if label == WARNINGS_FACT:
            yield from ((label, note(Code.CARRIED_OVER, line)) for line in str(text).splitlines())
        else:
            yield label, str(text)


def load_moves(path: Path) -> CurveMoves:
    version, header, stored = load_arrays(path, _KIND, _VERSION)
    if version == 1:
        header = {"facts": header, "names": (), "currency": None}
    try:
        arrays = {name: values.astype(float, copy=False) for name, values in stored.items()}
        tenors, currency = arrays.pop("tenors"), header["currency"]
        published = {
            name.removeprefix(_PUBLISHED): arrays.pop(name) for name in stored if name.startswith(_PUBLISHED)
        }
        facts = tuple(_facts(header["facts"]))
        moves = CurveMoves.of_curves(tenors, arrays, currency, facts, tuple(map(str, header["names"])))
        if published:
            moves = replace(moves, published=CurveMoves.of_curves(tenors, published, currency))
    except (KeyError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path}: is a damaged shock set. Simulate and save it again.") from None
    return moves
