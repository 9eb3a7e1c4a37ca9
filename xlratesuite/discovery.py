"""Declarations are found by loading every module of a package, so that no list of them is kept by hand."""

import importlib
import pkgutil
from typing import TypeVar

from xlratesuite.garbage import no_collection

T = TypeVar("T")


@no_collection()
def declared(package: str, kind: type[T], in_modules_named: str = "") -> list[T]:
    """Each module-level object of that kind in the package and below it, once.

    With `in_modules_named`, only the modules whose dotted names hold that word are loaded.
    """
    found: dict[int, T] = {}
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        if in_modules_named not in module.name:
            continue
        members = vars(importlib.import_module(module.name)).values()
        found.update({id(member): member for member in members if isinstance(member, kind)})
    return list(found.values())
