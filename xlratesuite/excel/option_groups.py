"""The options that several functions share, sorted into groups, so that the reference states each once."""

import ast
import functools
import inspect
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xlratesuite.excel.declare import functions
from xlratesuite.jobs.formula import FORMULA_MODULES
from xlratesuite.tables.cells.options import Option, prefixed

_SUBJECTS = {"g2pp": "G2++", "cells": "General", "balance": "Balance sheet"}


@dataclass(frozen=True)
class Home:
    """Where an option is stated: as `option`, in the group `title`. A function may prefix its name."""

    title: str
    option: Option[Any]
    prefix: str = ""


def identity(option: Option[Any]) -> tuple[str, str, str]:
    return option.name, repr(option.default), option.help


def _declarations() -> Iterator[tuple[str, tuple[Option[Any], ...]]]:
    """Each tuple `*_OPTIONS` of a job or a reader under its title, smallest first; then lone options."""
    groups, lone = [], []
    for name, module in sorted(sys.modules.items()):
        parts = name.split(".")
        if len(parts) < 4 or parts[0] != "xlratesuite" or parts[1] not in ("jobs", "tables"):
            continue
        if FORMULA_MODULES in name:  # an option that is declared beside its formulas is stated with them
            continue
        subject = _SUBJECTS.get(parts[2], parts[2].capitalize())
        for statement in ast.parse(inspect.getsource(module)).body:
            target = getattr(statement, "target", None) or getattr(statement, "targets", [None])[0]
            constant = getattr(target, "id", "")
            value = getattr(module, constant, None)
            if isinstance(value, Option):
                lone.append((f"{subject}: other options", (value,)))
            elif constant.endswith("_OPTIONS") and isinstance(value, tuple) and len(value) > 1:
                groups.append((f"{subject}: {constant.lower().replace('_', ' ').strip()}", value))
    yield from sorted(groups, key=lambda group: len(group[1]))
    yield from lone


@functools.cache
def homes() -> dict[tuple[str, str, str], Home]:
    """By identity, each option that more than one function takes, with or without a prefix."""
    taken = [option for function in functions().values() for option in function.options]
    declared = list(_declarations())
    plain = {identity(one): one for _, members in declared for one in members}
    bases = [(one, *_unprefixed(one, plain)) for one in taken]
    uses = Counter(identity(base) for _, base, _ in bases)
    titles: dict[tuple[str, str, str], str] = {}
    # An option stays with the subject that declares it, whichever other groups borrow it.
    subjects = {
        identity(members[0]): title.partition(":")[0] for title, members in declared if len(members) == 1
    }
    for title, members in declared:
        for member in members:
            if title.startswith(subjects.get(identity(member), "")):
                titles.setdefault(identity(member), title)
    return {
        identity(one): Home(titles[identity(base)], base, prefix)
        for one, base, prefix in bases
        if uses[identity(base)] > 1 and identity(base) in titles
    }


def _unprefixed(
    option: Option[Any], plain: dict[tuple[str, str, str], Option[Any]]
) -> tuple[Option[Any], str]:
    subject, _, rest = option.help.partition(": ")
    prefix = f"{subject.lower().replace(' ', '_')}_"
    base = plain.get((option.name.removeprefix(prefix), repr(option.default), rest))
    return (base, prefix) if base and prefixed(prefix, [base])[0].name == option.name else (option, "")
