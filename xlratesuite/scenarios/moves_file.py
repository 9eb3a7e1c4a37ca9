"""`CurveMoves` on disk. Format 1 has one currency, with inflation; format 2 adds currencies and names."""

from pathlib import Path
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.storage import load_arrays, save_arrays

_KIND, _VERSION = "shock set", 2
_ARRAYS = ("tenors", "nominal", "inflation")


def save_moves(moves: CurveMoves, path: Path) -> None:
    parts = {"": moves} | {f"{currency} ": one for currency, one in moves.others.items()}
    header = {
        "facts": dict(moves.facts),
        "names": moves.names,
        "currency": moves.currency,
        "has_inflation": {prefix: one.has_inflation for prefix, one in parts.items()},
    }
    arrays = {prefix + name: getattr(one, name) for prefix, one in parts.items() for name in _ARRAYS}
    save_arrays(path, _KIND, _VERSION, header, arrays)


def load_moves(path: Path) -> CurveMoves:
    version, header, arrays = load_arrays(path, _KIND, _VERSION)
    if version == 1:
        header = {"facts": header, "names": (), "currency": None, "has_inflation": {"": True}}

    def part(prefix: str, **rest: Any) -> CurveMoves:
        tenors, nominal, inflation = (arrays[prefix + name].astype(float, copy=False) for name in _ARRAYS)
        return CurveMoves(tenors, nominal, inflation, has_inflation=header["has_inflation"][prefix], **rest)

    try:
        currencies = [prefix.strip() for prefix in header["has_inflation"] if prefix]
        return part(
            "",
            facts=tuple((label, str(text)) for label, text in header["facts"].items()),
            names=tuple(map(str, header["names"])),
            currency=header["currency"],
            others={currency: part(f"{currency} ", currency=currency) for currency in currencies},
        )
    except (KeyError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path}: is a damaged shock set. Simulate and save it again.") from None
