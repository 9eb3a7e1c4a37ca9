"""A table of positions, or of cash flows from another system."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from xlratesuite.errors import InputError, Problems
from xlratesuite.instruments.products import Product, TermError
from xlratesuite.risk.irrbb.standards import DEPOSIT_CAPS
from xlratesuite.risk.npv.positions import Deposit, Flows, Position, Savings, Terms
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.parsers import choice, flag, shown, text, years
from xlratesuite.tables.cells.rows import Columns, Row, amount, read_rows
from xlratesuite.tables.trades.term_sheet import (
    PRODUCT_TYPES,
    TERM_COLUMNS,
    TYPE_ALIASES,
    Context,
    read_notional,
    read_product,
    read_time,
    refuse_unused_terms,
)
from xlratesuite.tables.trades.term_tables import with_fixings

_BEHAVIOUR: Columns = {
    "prepayment": ("cpr",),
    "redemption": ("tdrr",),
    "drop": ("first_drop",),
    "decay": (),
    "category": (),
    "core_share": (),
    "core_life": (),
}
_CURRENCY: Columns = {"currency": ("ccy", "devise")}
_FLOW_COLUMNS: Columns = {
    "id": TERM_COLUMNS["id"],
    **_CURRENCY,
    "date": ("tenor", "time"),
    "principal": ("amount", "cash_flow", "flow", "capital"),
    "interest": (),
    "indexed": (),
}
POSITION_TYPES = (*PRODUCT_TYPES, "deposit", "livret_a", "ldds", "lep")
_type = choice(*POSITION_TYPES, **TYPE_ALIASES, nmd="deposit", livret="livret_a", term_deposit="term_deposit")
_category, _life = choice(*DEPOSIT_CAPS), years()


def currency_code(cell: Cell) -> str:
    code = shown(cell).upper()
    if len(code) != 3 or not code.isalpha():
        raise InputError(f"holds {shown(cell)!r}. Give a currency's three letters, such as EUR.")
    return code


@dataclass(frozen=True)
class Line:
    """A position and the row that it came from; for given flows, the row of the last one."""

    position: Position
    row: Row
    kind: str


# Notes a fault on the row if its currency cannot be valued; returns the currency.
CurrencyOf = Callable[[Row], str]


def _savings(row: Row, kind: str, context: Context) -> Savings:
    for name in ("rate", "decay"):
        row.require(name)
    terms = read_notional(row, -1.0), row.rate("rate") or 0.0, row.rate("decay", 1.0) or 0.0
    rest = read_time(row, "maturity", context), row.rate("drop", 1.0) or 0.0, row.rate("spread", 0.1) or 0.0
    _check_whole(row, kind, context)
    return Savings(*terms, *rest, lep=kind == "lep")


def _deposit(row: Row, context: Context) -> Deposit:
    row.require("core_share")
    core = row.rate("core_share", 1.0) or 0.0, row.need("core_life", _life, 1.0)
    terms = read_notional(row, -1.0), row.need("category", _category, ""), *core, row.rate("rate") or 0.0
    row.refuse_unused(("maturity",), "deposit")
    _check_whole(row, "deposit", context)
    return Deposit(*terms)


def _check_whole(row: Row, kind: str, context: Context) -> None:
    if row.cell("start") is not None and read_time(row, "start", context) > 0:
        row.note("start", f"the type {kind} runs off from today's balance, and cannot start later. Clear it.")
    row.refuse_unused(_BEHAVIOUR, kind)
    refuse_unused_terms(row, kind)
    row.check()


def _line(row: Row, context: Context, currency_of: CurrencyOf) -> Line:
    name, currency, kind = row.need("id", text, ""), currency_of(row), row.need("type", _type, "")
    early = row.rate("prepayment", 1.0) or 0.0, row.rate("redemption", 1.0) or 0.0
    terms: Terms
    try:
        if not kind:
            row.check()
        if kind == "deposit":
            terms = _deposit(row, context)
        elif kind in ("livret_a", "ldds", "lep"):
            terms = _savings(row, kind, context)
        else:
            row.refuse_unused(_BEHAVIOUR, kind)
            owed = kind == "term_deposit"
            terms = read_product(row, "fixed" if owed else kind, context, -1.0 if owed else 1.0)
        return Line(Position(name, currency, terms, *early), row, kind)
    except TermError as error:
        raise row.error(error.term, str(error)) from None


def position_rows(cells: Cells) -> tuple[list[Row], tuple[str, ...], bool]:
    """The rows, the warnings, and whether the table is one of cash flows: it has dates and no types."""
    try:
        return (
            *read_rows(cells, {**TERM_COLUMNS, **_CURRENCY, **_BEHAVIOUR}, ("id", "type", "notional")),
            False,
        )
    except InputError as refusal:
        try:
            return *read_rows(cells, _FLOW_COLUMNS, ("date", "principal")), True
        except InputError as other:
            # A fault in a header cell shows that the table was recognised.
            for fault in (refusal, other):
                if "has no column headed" not in str(fault):
                    raise fault from None
            raise InputError(
                f"{refusal} A table of cash flows is headed: {', '.join(_FLOW_COLUMNS)}."
            ) from None


def read_lines(
    cells: Cells, context: Context, currency_of: CurrencyOf, problems: Problems
) -> Read[list[Line]]:
    """The sound rows. The faults of the others go to `problems`."""
    rows, warnings, are_flows = position_rows(cells)
    if are_flows:
        lines = _flow_lines(rows, context, currency_of, problems)
        return Read(lines, f"{len(rows):,} cash flows of {len(lines):,} positions", warnings)
    lines = []
    for row in rows:
        with problems.gather():
            lines.append(_line(row, context, currency_of))
    contracts = {
        index: terms for index, line in enumerate(lines) if isinstance(terms := line.position.terms, Product)
    }
    fixed = with_fixings(
        [lines[index].row for index in contracts], list(contracts.values()), context, problems
    )
    for index, product in zip(contracts, fixed, strict=True):
        if product is not contracts[index]:
            lines[index] = replace(lines[index], position=replace(lines[index].position, terms=product))
    return Read(lines, f"{len(lines):,} positions", (*warnings, *_unsigned(lines)))


def _unsigned(lines: list[Line]) -> list[str]:
    """Where directions tell assets from liabilities, a blank one may be an oversight."""
    sided = [line for line in lines if line.kind not in ("swap", "fra")]
    blank = [
        line.row
        for line in sided
        if line.kind in PRODUCT_TYPES
        and line.row.cell("direction") is None
        and line.row.need("notional", amount, 0.0) > 0
    ]
    if not blank or all(line.row.cell("direction") is None for line in sided):
        return []
    more = f", like {len(blank) - 1:,} more" * (len(blank) > 1)
    return [str(blank[0].error("direction", f"is blank, so this position is taken for an asset{more}."))]


def _flow_lines(rows: list[Row], context: Context, currency_of: CurrencyOf, problems: Problems) -> list[Line]:
    groups: dict[tuple[str, str], list[tuple[float, float, float, bool, Row]]] = {}
    for row in rows:
        with problems.gather():
            key, time = (row.get("id", text, "cash flows"), currency_of(row)), read_time(row, "date", context)
            row.require(row.first_given("principal", "interest"))
            flow = (
                row.get("principal", amount, 0.0),
                row.get("interest", amount, 0.0),
                row.get("indexed", flag, False),
            )
            row.check()
            if time <= 0:
                raise row.error("date", "this flow is not after today. Remove it, or date it 1D.")
            groups.setdefault(key, []).append((time, *flow, row))
    lines = []
    for (name, currency), flows in groups.items():
        times, principal, interest, indexed, places = zip(
            *sorted(flows, key=lambda flow: flow[0]), strict=True
        )
        lines.append(
            Line(Position(name, currency, Flows(times, principal, interest, indexed)), places[-1], "flows")
        )
    return lines
