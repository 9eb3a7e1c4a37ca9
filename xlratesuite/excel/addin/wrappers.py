"""The VBA of each worksheet function, and of its help, written from its declaration."""

import itertools
import re
from collections.abc import Iterable

from xlratesuite.excel.declare import WorksheetFunction

HELP_CHARACTERS = 255
_RESERVED = frozenset(
    """abs addressof and any answer array as attribute boolean byref byte byval call case cbool
    cbyte ccur cdate cdbl cdec cint circle clng close const csng cstr currency cvar cverr date debug
    decimal declare dim do doevents double each else elseif empty end endif enum eqv erase event
    exit false fix for friend function get global gosub goto if imp implements in input int integer
    is ismissing lbound len let like line lock long longlong longptr loop lset me mod new next not
    nothing null on open option optional or paramarray preserve print private pset public put
    raiseevent redim rem resume return rset scale seek select set sgn shared single spc static step
    stop string sub tab then to true type typeof ubound unlock until variant wend while with
    withevents write xor""".split()  # noqa: SIM905
)


def parameter_name(name: str) -> str:
    """An argument's name as VBA accepts it."""
    return f"{name}_value" if name.lower() in _RESERVED else name


def check_name(name: str) -> None:
    """Raise for a function name that VBA would refuse, or that Excel would take for a cell."""
    if (
        not re.fullmatch(r"[A-Z][A-Z0-9_]*", name)
        or re.fullmatch(r"[A-Z]{1,3}\d+|R\d*C\d*|[RC]", name)
        or name.lower() in _RESERVED
    ):
        raise ValueError(f"{name} cannot name a worksheet function: use capitals, such as CURVE_READ.")


def short_help(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= HELP_CHARACTERS else f"{text[: HELP_CHARACTERS - 3]}..."


def literal(text: str) -> str:
    """A VBA expression for the text. The source stays ASCII, which reads the same in every code page."""
    parts = []
    for plain, run in itertools.groupby(text, key=lambda character: " " <= character <= "~"):
        characters = "".join(run)
        if plain:
            parts.append('"' + characters.replace('"', '""') + '"')
        else:
            parts += [f"ChrW({min(ord(character), 0xFFFD)})" for character in characters]
    return " & ".join(parts) or '""'


def functions_module(functions: Iterable[WorksheetFunction]) -> str:
    return "\n".join(["Option Explicit\n", *map(_wrapper, functions)])


def _wrapper(function: WorksheetFunction) -> str:
    """Every parameter is optional, or Excel would answer a missing one with a bare #VALUE! and no reason."""
    check_name(function.name)
    names = [parameter_name(argument.name) for argument in function.arguments]
    description = literal(short_help(function.summary).encode("ascii", "replace").decode())
    listed = ", ".join(names)
    parameters = ", ".join(f"Optional {name} As Variant" for name in names)
    lines = [
        f"Public Function {function.name}({parameters}) As Variant",
        f"Attribute {function.name}.VB_Description = {description}",
        *(f"    If IsMissing({name}) Then {name} = Empty" for name in names),
        f'    {function.name} = Answer("{function.name}", {function.returns_table}, Array({listed}))',
        "End Function\n",
    ]
    return "\n".join(lines)


def help_module(functions: Iterable[WorksheetFunction]) -> str:
    """A procedure for each function, since VBA limits the size of one."""
    calls, subs = [], []
    for function in functions:
        helps = (short_help(("Optional. " if one.optional else "") + one.help) for one in function.arguments)
        lines = [
            f"Private Sub Describe_{function.name}()",
            f"    Dim helps(0 To {len(function.arguments) - 1}) As String",
            *(f"    helps({i}) = {literal(text)}" for i, text in enumerate(helps)),
            f'    Describe "{function.name}", {literal(short_help(function.summary))}, helps',
            "End Sub\n",
        ]
        calls.append(f"    Describe_{function.name}")
        subs.append("\n".join(lines))
    return "\n".join(
        ["Option Explicit\nOption Private Module\n", "Public Sub RegisterHelp()", *calls, "End Sub\n", *subs]
    )
