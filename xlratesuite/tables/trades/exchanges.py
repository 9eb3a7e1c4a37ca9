"""The step that reads an FX swap's near leg, and both legs of a cross-currency swap or a basis swap."""

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments.fx import FxSwap
from xlratesuite.instruments.labels import Labels
from xlratesuite.market.index import Index, find_index, fixing_name
from xlratesuite.messages import Code
from xlratesuite.pricing.flows.two_legs import has_second_leg
from xlratesuite.tables.trades.amounts import indexed
from xlratesuite.tables.trades.conventions import first_given, is_regulated_or_prices
from xlratesuite.tables.trades.sheet import TermSheet


def _read_second_index(sheet: TermSheet, swaps: Bools) -> None:
    named = swaps & indexed(sheet, "second_index")
    spellings = sheet.words("second_index", swaps).relabel(lambda name: name or "")
    found = spellings.relabel(find_index)
    unknown = named & found.map(lambda index: index is None, bool)
    sheet.put("second_index", named, found)
    sheet.put("second_index_name", unknown, spellings.relabel(fixing_name))
    sheet.table.fault(
        unknown & ~sheet.trades.has("pair") & spellings.map(is_regulated_or_prices, bool),
        "second_index",
        "a basis swap cannot follow a regulated rate or prices. Give a market index, or remove the row.",
        Code.NOT_SUPPORTED,
    )
    text = "the index {} is not known: it takes its currency's curve and default conventions."
    sheet.table.warn(unknown, "second_index", Code.ASSUMED, lambda row: text.format(spellings[row]))
    # Both legs pay on the same days: by the first leg's index, else by the second's.
    alone = named & ~unknown & ~sheet.trades.given("index")
    for name in ("business_day", "calendar"):
        own = found.relabel(lambda index, name=name: index and getattr(index, name))  # type: ignore[misc]
        sheet.put(name, alone & ~sheet.table.given(name), own)
    no_currency = named & ~sheet.trades.has("pair") & (sheet.trades.currency == "")
    sheet.put("currency", no_currency, found.relabel(lambda index: index.currency if index else ""))


def _read_leg(sheet: TermSheet, swaps: Bools, leg: str) -> None:
    """`leg` is the prefix of its columns. The second shares any convention that it lacks with the first."""
    table, floats = sheet.table, swaps & indexed(sheet, f"{leg}index")
    fixed = swaps & ~floats & sheet.trades.has(f"{leg}rate")
    rate = sheet.rates(f"{leg}rate", swaps)
    sheet.put(f"{leg}rate", fixed & ~np.isnan(rate), rate)
    which = "second" if leg else "first"
    text = f"the {which} leg needs a fixed {leg}rate, or its {leg}index."
    table.fault(fixed & ~table.given(f"{leg}rate"), f"{leg}rate", text)
    for rows, name in (floats, "rate"), (fixed, "spread"), (fixed, "fixing"), (fixed, "next_fixing"):
        kind = "floats" if name == "rate" else "has no index"
        text = f"the {which} leg {kind}, so {leg}{name} does not apply. Clear it, or correct {leg}index."
        table.fault(rows & sheet.stated(leg + name), leg + name, text)

    index: Labels[Index | None] = getattr(sheet.trades, f"{leg}index")
    own = ("second_",) if leg else ()
    # Beside a fixed leg, `day_count` is that leg's, as on any swap.
    other_fixed = ~indexed(sheet, "index" if leg else "second_index") & ~table.given("second_day_count")
    for rows, term, names, default in (
        (fixed, "frequency", ("fixed_frequency", "frequency"), sheet.fixed_frequency),
        (floats, "frequency", ("float_frequency", "frequency"), sheet.float_frequency),
        (fixed, "day_count", ("day_count",), "30/360"),
        (floats & other_fixed, "day_count", ("float_day_count",), "ACT/360"),
        (floats & ~other_fixed, "day_count", ("float_day_count", "day_count"), "ACT/360"),
    ):
        usual = index.relabel(lambda one, term=term, default=default: getattr(one, term, default))  # type: ignore[misc]
        found = first_given(sheet, rows, (*(prefix + term for prefix in own), *names), usual)
        sheet.put(
            leg + term, rows, found.map(lambda count: count or 0, np.int64) if term == "frequency" else found
        )


def _doubt_second_frequency(sheet: TermSheet, swaps: Bools) -> None:
    """With one `frequency` for both legs, a 3M index beside a 6M one would be paid every six months."""
    trades = sheet.trades
    usual = trades.second_index.map(
        lambda index: index.frequency if index and not index.overnight else 0, int
    )
    shared = swaps & ~sheet.table.given("second_frequency") & (usual > 0) & (trades.second_frequency != usual)
    text = "the second leg takes the first leg's frequency, which is not its index's. Give second_frequency."
    sheet.table.warn(shared, "second_index", Code.ASSUMED, text)


def read_exchanges(sheet: TermSheet) -> None:
    table, swaps = sheet.table, has_second_leg(sheet.trades)
    text = "this row has a near_strike, so it needs the start on which that is exchanged."
    table.fault(
        sheet.trades.is_a(FxSwap) & sheet.stated("near_strike") & ~table.given("start"), "start", text
    )
    if swaps.any():
        _read_second_index(sheet, swaps)
        for leg in ("", "second_"):
            _read_leg(sheet, swaps, leg)
        _doubt_second_frequency(sheet, swaps)
