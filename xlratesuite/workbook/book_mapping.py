"""What Check inputs proposes for a workbook's Mapping sheet."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from xlratesuite.errors import InputError, Problems
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import with_notation
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.trades.mapping import UNUSED
from xlratesuite.tables.trades.mapping_sheet import extract_key, read_entries, takes_trades
from xlratesuite.tables.trades.proposal import proposal_text, propose
from xlratesuite.tables.trades.reader import TRADE_OPTIONS, TRADES, extracts_of

PROPOSALS = "Proposed for the Mapping sheet"


@dataclass(frozen=True)
class Proposals:
    """`rows` are those that the sheet lacks: extract, kind, item and guess.

    `texts` give each extract's guesses as options, under the name that messages give to its table.
    """

    rows: list[tuple[str, str, str, str]]
    texts: dict[str, str]
    waiting: int  # guesses that would change how an extract is read, on the sheet already or not


def proposals(tables: Mapping[str, Cells], mapping: Cells | None, options: Options) -> Proposals:
    inputs = list(filter(takes_trades, tables))
    options = options.restricted(TRADE_OPTIONS)
    entries = read_entries(mapping, Problems()) if mapping else []
    listed = {(extract_key(entry.extract, inputs), entry.kind, tidy(entry.item)) for entry in entries}
    rows = []
    texts: dict[str, str] = {}
    waiting = 0
    filled = [with_notation(tables[name], options) for name in inputs if tables[name].has_body]
    with suppress(InputError):  # the studies tell of a file that cannot be read
        for extract in extracts_of(filled, options) if filled else ():
            needed = tuple(TRADES.needed) if inputs[0] == "trades" else ()
            guesses = propose(extract, needed, options[VALUATION_DATE], has_two_sides=inputs[0] != "lines")
            if text := proposal_text(extract, guesses):
                texts[extract.cells.where().table] = text
            waiting += sum(guess.meaning != UNUSED for guess in guesses)
            for kind, item, meaning in guesses:
                key = (extract_key(extract.name, inputs), kind, tidy(item))
                if key not in listed:
                    listed.add(key)
                    rows.append((extract.name, kind, item, meaning))
    return Proposals(rows, texts, waiting)
