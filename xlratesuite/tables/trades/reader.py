"""The one reader of trades: tables of any job's layout to one book, column by column."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Bools, Ints
from xlratesuite.cache import remember
from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.garbage import no_collection
from xlratesuite.instruments.checks import faults
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import COLUMNS, Trades
from xlratesuite.messages import Code, Message, Severity, note
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.columns import ColumnGrid
from xlratesuite.tables.cells.header_row import header_multiple
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY, NOTATION_OPTIONS, shown
from xlratesuite.tables.cells.progress import LONG_READ, report
from xlratesuite.tables.cells.spelt import Spelt
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.trades import amounts, conventions, coupons, doubts, exchanges, leftovers, loan_terms
from xlratesuite.tables.trades.extract_table import ExtractTable
from xlratesuite.tables.trades.flows import read_flows
from xlratesuite.tables.trades.mapping import MAPPING_OPTIONS, Extract, Extracts
from xlratesuite.tables.trades.proposal import proposal_text, propose, unread_legs
from xlratesuite.tables.trades.reconciliation import Reconciliation
from xlratesuite.tables.trades.sheet import Layout, Schedules, TermSheet
from xlratesuite.tables.trades.source import Omission, TableSource
from xlratesuite.tables.trades.terms import ORIGINS, TERMS
from xlratesuite.tables.trades.unread import doubt_unread_columns

TRADE_OPTIONS: tuple[Option[Any], ...] = (
    VALUATION_DATE,
    FIXED_FREQUENCY,
    FLOAT_FREQUENCY,
    *MAPPING_OPTIONS,
    *NOTATION_OPTIONS,
)
POSITIONS = Layout(("contract", "behaviour"))
TRADES = Layout(("contract", "counterparty"), needed=("counterparty",), keeps_values=True)
LINES = Layout(("contract", "accounting"), side=-1.0)


_MOST_TAGS = 10_000  # an unused column with more values than this is no way to group results
_NAMED_COLUMNS = 5  # unused columns that get a warning each


@dataclass(frozen=True, eq=False)
class TradeReading:
    """A book as it was read, faults and all, so that a job can add its own faults before any is raised.

    A `faulty` row holds stand-ins for its faulty cells. If its type is at fault, it has no `product`.
    """

    read: Read[Trades]
    faulty: Bools
    faults: tuple[Message, ...]

    @property
    def sound(self) -> Trades:
        """The rows that have no fault."""
        trades = self.read.value
        return trades.take(~self.faulty) if self.faulty.any() else trades


def _read_plain_terms(sheet: TermSheet) -> None:
    table = sheet.table
    for name, term in TERMS.items():
        if not term.plain:
            continue
        if term.group == "capital" and not sheet.layout.keeps_values:
            table.forget(name)
        column = term.column or name
        rows = (term.on(sheet.trades) if term.on else sheet.trades.has(column)) & (sheet.trades.type != "")
        needed = rows & (term.needed(sheet.trades) if term.needed else False)
        table.require(name, needed)
        if name in table and (term.group in sheet.layout.groups or needed.any()):
            sheet.plain(name, column, rows)
        elif name in table:
            before = sheet.trades
            with table.attempt(name):
                sheet.plain(name, column, rows)
            sheet.trades = sheet.trades if name in table else before


def _refuse_unused(sheet: TermSheet) -> None:
    """A term that its row's type has no use for. A 0 there is a blank."""
    table, types = sheet.table, sheet.trades.type
    for name in [name for name in table.header.places if TERMS[name].strict]:
        used = sheet.used.get(name, np.False_)
        if not (idle := table.own(name) & ~used & (types != "")).any():
            continue
        idle &= sheet.stated(name)
        text = f"{name} does not apply to the type {{}}"
        if TERMS[name].group in sheet.layout.groups:
            table.fault(idle, name, lambda r, t=text: f"{t.format(types[r])}. Clear it, or change the type.")  # type: ignore[misc]
        elif (used & table.given(name)).any():
            table.warn(idle, name, Code.NOT_USED, lambda r, t=text: f"{t.format(types[r])}, and is not used.")  # type: ignore[misc]
        elif idle.any():
            table.forget(name)


# In order: each may rely on the columns of `Trades` that those before it have set.
STEPS: tuple[Callable[[TermSheet], None], ...] = (
    amounts.read_types,
    amounts.read_currencies,
    loan_terms.float_after_reset,
    amounts.pass_over_floating_terms,
    conventions.read_dates,
    amounts.read_amounts,
    conventions.read_index,
    doubts.settle_frequencies,
    conventions.read_conventions,
    exchanges.read_exchanges,
    coupons.read_rates,
    coupons.read_options,
    coupons.read_barriers,
    coupons.read_repayments,
    _read_plain_terms,
    amounts.read_value_currency,
    loan_terms.read_resets,
    coupons.read_current_rates,
    leftovers.complete_accounts,
    coupons.complete_behaviour,
    coupons.check_linked,
    leftovers.fall_due_overnight,
    doubts.raise_doubts,
    doubt_unread_columns,
    _refuse_unused,
)


def _read_terms(sheet: TermSheet) -> Trades:
    table = sheet.table
    for done, step in enumerate(STEPS):
        report(len(table), f"Reading {len(table):,} rows of {table.cells.name}", done / len(STEPS))
        step(sheet)
    sheet.set(source=_source(sheet), source_row=np.arange(len(table)))
    trades, unread = sheet.trades, table.faulty.copy()
    for fault in faults(trades):
        term = TERMS.get(fault.term)
        if term and term.group not in sheet.layout.groups and not term.needed and term.plain:
            table.warnings += trades.warning(fault.rows & ~unread, fault.term, Code.TERM_DROPPED, fault.text)
            dropped = term.column or fault.term
            sheet.put(dropped, fault.rows, COLUMNS[dropped].blank)
        else:
            table.add_faults(
                fault.rows & ~unread, trades.faults(fault.rows & ~unread, fault.term, fault.text)
            )
    tags = {
        shown(table.header.labels[place]): Labels(column.codes, list(map(shown, column.values)))
        for place in table.unread
        if len((column := table.written[place]).values) <= _MOST_TAGS and table.header.labels[place]
    }
    return replace(sheet.trades, tags=tags)


def _size_column(table: ExtractTable) -> str | None:
    return next((name for name in ("balance", "notional", "principal") if name in table.header.places), None)


def _amount_of(table: ExtractTable, rows: Ints) -> float | None:
    """What the rows that were left out add up to."""
    if (name := _size_column(table)) is None:
        return None
    column = table.source_columns[table.header.places[name]].take(rows).pruned()
    amounts = Spelt(column.values).numbers(table.notation.amount_mark)[column.codes]
    return None if np.isnan(amounts).all() else float(np.nansum(amounts)) * table.extract.multiply_by


def _source(sheet: TermSheet) -> TableSource:
    table = sheet.table
    cells, places = table.cells, table.header.places
    return TableSource(
        Cells(cells.name, (), cells.origin, cells.top, cells.left, cells.flipped),
        ORIGINS,
        places,
        table.rows,
        {name: table.given(name) for name in table.terms if name in table},
        sheet.dated,
        tuple(Omission(why, rows + cells.top + 1, _amount_of(table, rows)) for why, rows in table.left_out),
        tuple(shown(table.header.labels[place]) or "(no header)" for place in _unread(sheet)),
        header_multiple(table.label(_size_column(table) or "")) / table.extract.multiply_by,
        {name: (table.extract.fill[name], rows) for name, rows in table.filled.items()},
        sheet.overdue,
        sheet.offsets,
    )


def _unread(sheet: TermSheet) -> list[int]:
    labels = sheet.table.header.labels
    return [place for place in sheet.table.unread if normalise(shown(labels[place])) not in sheet.layout.tags]


def _unused(sheet: TermSheet) -> list[Message]:
    header, cells = sheet.table.header, sheet.table.cells
    places = [place for place in _unread(sheet) if place not in header.ignored]
    labels = [f"'{shown(header.labels[place])}'" for place in places]
    if len(places) > _NAMED_COLUMNS:
        return [note(Code.NOT_READ, f"these columns are not read: {listing(labels, 100)}.", cells.where())]
    return [
        note(Code.NOT_READ, f"the column {label} is not one that is read.", cells.where(header.row, place))
        for place, label in zip(places, labels, strict=True)
    ]


def _unread_legs(table: ExtractTable) -> Message | None:
    """One leg alone would pass for a loan, so no mapping is proposed for a column of each leg."""
    places = unread_legs(table)
    if not places:
        return None
    labels = listing([shown(table.header.labels[place]) for place in places])
    return Message(
        Code.NOT_SUPPORTED,
        Severity.ERROR,
        f"these rows are swaps, with a column for each leg ({labels}), and that layout is not read. Give each"
        " swap the type swap, the direction payer or receiver of the fixed rate, that rate, and the floating"
        " leg's index. Then remove the legs' columns, or map them to unused.",
        table.cells.where(table.header.row, places[0]),
    )


def _kept(extract: Extract, options: Options, layout: Layout, schedules: Schedules) -> TradeReading:
    """A large file is read once, for all the studies of a run."""
    if not isinstance(extract.cells.rows, ColumnGrid) or extract.cells.height < LONG_READ:
        return _read_extract(extract, options, layout, schedules)
    key = "trades", extract, [options[option] for option in TRADE_OPTIONS], layout, schedules
    return remember(key, lambda: _read_extract(extract, options, layout, schedules))


def _read_extract(extract: Extract, options: Options, layout: Layout, schedules: Schedules) -> TradeReading:

    def with_proposal(refusal: InputError) -> InputError:
        """It ends the first problem, which is never cut off."""
        # A mapping that was made for other headers must be mended before anything is added to it.
        if not refusal.problems or extract.columns.keys() - table.header.places.keys():
            return refusal
        if legs := _unread_legs(table):
            return InputError(legs, *refusal.problems)
        guesses = propose(extract, tuple(layout.needed), options[VALUATION_DATE], layout.side > 0)
        proposal = proposal_text(extract, guesses)
        if not proposal:
            return refusal
        return InputError(
            refusal.problems[0].with_postscript(proposal, Code.NEEDS_MAPPING), *refusal.problems[1:]
        )

    def new_sheet() -> TermSheet:
        blank = Trades.from_columns(len(table), options[VALUATION_DATE])
        return TermSheet(table, layout, blank, options[FIXED_FREQUENCY], options[FLOAT_FREQUENCY], schedules)

    table = ExtractTable(extract)
    if (refusal := table.header_faults(layout.needed)).problems:
        raise with_proposal(refusal)
    leftovers.leave_out_finished(new_sheet())
    table.fill()
    sheet = new_sheet()
    if table.of_flows:
        trades = read_flows(sheet).with_columns(source=_source(sheet))
        how, faulty = f"{len(table):,} cash flows of {len(trades):,} positions", np.zeros(len(trades), bool)
    else:
        trades = _read_terms(sheet)
        how, faulty = f"{len(trades):,} positions", table.faulty
    ledger, warnings = Reconciliation(_source(sheet), trades), [*_unused(sheet), *table.warnings]
    if table.left_out and not table.faults.problems and len(trades):
        warnings.append(note(Code.NOT_READ, ledger.summary))
    read = Read(trades, how, tuple(warnings), (ledger,))
    return TradeReading(read, faulty, with_proposal(table.faults).problems)


def _mixed_multiples(ledger: Sequence[Reconciliation]) -> list[Message]:
    """Amounts are never scaled by their header, since results are in the unit of the notionals."""
    # Below 1, multiply_by has scaled an extract whose header names no unit.
    larger = max(ledger, key=lambda one: one.source.multiple).source
    if larger.multiple <= 1:
        return []
    if all(one.source.multiple == larger.multiple for one in ledger):
        text = (
            f"its amounts are headed in units of {larger.multiple:,.0f}, and are not scaled, so the results"
            " are in those units too. Give the capital and the limits in the same units, or set multiply_by"
            " on the Mapping sheet."
        )
        return [note(Code.ASSUMED, text, larger.address.where())]
    return [
        note(
            Code.DOUBTFUL,
            "its amounts are headed in a larger unit than others, and are not "
            "scaled. If the units do differ, set multiply_by for it on the Mapping sheet.",
            larger.address.where(),
        )
    ]


def _duplicates(trades: Trades) -> list[Message]:
    """Cash flows of one id may come in several currencies."""
    keys = list(map(str.casefold, trades.id.tolist()))
    for row in np.flatnonzero(trades.type == "flows").tolist():
        keys[row] += f"\0{trades.currency[row]}"
    if len(set(keys)) == len(keys):
        return []
    firsts: dict[str, int] = {}
    first = np.array([firsts.setdefault(key, row) for row, key in enumerate(keys)])

    def text(row: int) -> str:
        source: Any = trades.source[first[row]]
        other = "" if source is trades.source[row] else f" of {source.address.where()}"
        place = f"row {source.row_number(trades.source_row[first[row]])}{other}"
        return (
            f"the id '{trades.id[row]}' is used twice: it is a duplicate of {place}. Give each row its own."
        )

    again: Bools = (first != np.arange(first.size)) & (trades.id != "")
    return trades.faults(again, "id", text)


def extracts_of(tables: Sequence[Cells], options: Options) -> list[Extract]:
    """Each table's extracts, with their files read. The options' mapping is that of the first."""
    found, problems = [], Problems()
    for cells in tables:
        problems.add(InputError(*(cells.faults if isinstance(cells, Extracts) else ())))
        for extract in cells.extracts if isinstance(cells, Extracts) else [Extract(cells, cells.name)]:
            with problems.gather():
                found.append(extract.loaded(cells))
    problems.raise_any()
    return [found[0].under(options), *found[1:]]


@no_collection()
def read_with_faults(
    tables: Cells | Sequence[Cells], options: Options, layout: Layout, schedules: Schedules | None = None
) -> TradeReading:
    """One book of the tables, each of trades or of cash flows. `options` must declare TRADE_OPTIONS.

    It raises only where a whole table cannot be read.
    """
    extracts = extracts_of([tables] if isinstance(tables, Cells) else tables, options)
    problems = Problems()
    parts = []
    for extract in extracts:
        with problems.gather():
            parts.append(_kept(extract, options, layout, schedules or {}))
            problems.extend(parts[-1].faults)
    if len(parts) < len(extracts):
        problems.raise_any()
    reads = [part.read for part in parts]
    trades = reads[0].value if len(reads) == 1 else Trades.join([read.value for read in reads])
    if not len(trades):
        problems.raise_any()
        raise extracts[0].cells.table_error("has a header and no trade. Add rows under its header.")
    problems.extend(_duplicates(trades))
    ledger = tuple(source for read in reads for source in read.ledger)
    warnings = [warning for read in reads for warning in read.warnings]
    warnings += _stray_schedules(trades, schedules or {})
    warnings += _mixed_multiples(ledger)
    how = " and ".join(read.how for read in reads)
    faulty = np.concatenate([part.faulty for part in parts])
    return TradeReading(Read(trades, how, tuple(dict.fromkeys(warnings)), ledger), faulty, problems.found)


def read_trades(
    tables: Cells | Sequence[Cells],
    options: Options,
    layout: Layout = POSITIONS,
    schedules: Schedules | None = None,
) -> Read[Trades]:
    """As `read_with_faults`, and raises every fault of every row at once."""
    reading = read_with_faults(tables, options, layout, schedules)
    if reading.faults:
        raise InputError(*reading.faults)
    return reading.read


def _stray_schedules(trades: Trades, schedules: Schedules) -> list[Message]:
    if not schedules:
        return []
    strays = schedules.keys() - set(map(str.casefold, trades.id.tolist()))
    text = f"The schedules of {listing(sorted(strays))} belong to no trade. Check their ids."
    return [note(Code.NOT_USED, text)] if strays else []
