"""The steps that read when a trade pays: its dates, its index, and the conventions that follow from it."""

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments.fx import FxOption
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.options import Swaption
from xlratesuite.instruments.products import AT_MATURITY, Fra
from xlratesuite.market.dates import DAYS_A_YEAR, add_months, as_days, days_between
from xlratesuite.market.index import LIVRET_A, Index, find_index, fixing_name, lacks_tenor
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code
from xlratesuite.pricing.products import is_account
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.trades.amounts import indexed
from xlratesuite.tables.trades.sheet import TermSheet, Times

_REGULATED = "(?:livret|lep|ldds?)a?"
_PRICES = "inflation|cpi|cpix|cpurnsa|hicp|hicpx|hicpxt|ipc|ipch|rpi|ukrpi"


def _or_expiry(sheet: TermSheet, name: str, rows: Bools, options: Bools) -> Times:
    """An option may give this time under `expiry`."""
    table = sheet.table
    borrowed = options & table.given("expiry")
    own, other = sheet.times(name, rows), sheet.times("expiry", borrowed)
    clash = borrowed & table.own(name) & (own.years != other.years)
    table.fault(clash, "expiry", f"this row has both {name} and expiry. Clear one of them.")
    return Times(*(np.where(borrowed, b, a) for a, b in zip(own, other, strict=True)))


def _read_terms(sheet: TermSheet, rows: Bools) -> None:
    """With no maturity, a loan ends its `term` after its start."""
    if not rows.any():
        sheet.table.forget("term")
        return
    sheet.doubt_months("term", rows)
    text = "this row has no start, so its term counts from today."
    sheet.table.warn(rows & ~sheet.trades.start_given, "term", Code.ASSUMED, text)
    trades, spans = sheet.trades, sheet.words("term", rows).map(lambda span: span or 0.0)
    ends, months = trades.start + spans, np.rint(12 * spans).astype(np.int64)
    if sheet.today:
        by_months = days_between(as_days(sheet.today), add_months(trades.days(trades.start), months))
        days = np.where(np.abs(12 * spans - months) < 1e-6, by_months, np.rint(ends * DAYS_A_YEAR))
        ends = np.where(trades.dated, days / DAYS_A_YEAR, ends)
    sheet.put("maturity", rows, ends)


def read_dates(sheet: TermSheet) -> None:
    """A blank start is today. Beside a date, a tenor is turned into a date."""
    table, trades = sheet.table, sheet.trades
    typed, scheduled, ending = trades.type != "", trades.has("start"), trades.has("maturity")
    swaptions, shares = trades.is_a(Swaption), trades.has("quantity")
    expiring = shares | trades.is_a(FxOption)
    termed = scheduled & ~table.given("maturity") & table.given("term")
    table.require("maturity", ending & ~termed & ~(expiring & table.given("expiry")))
    table.require("start", swaptions & ~table.given("expiry"))
    start, end = _or_expiry(sheet, "start", typed, swaptions), _or_expiry(sheet, "maturity", ending, expiring)
    dated = scheduled & (start.dated | end.dated)
    given = ~np.isnan(start.years)
    sheet.put("start", scheduled & given, np.where(dated, start.on_dates, start.years))
    sheet.put("maturity", ending, np.where(dated, end.on_dates, end.years))
    sheet.set(dated=dated, start_given=scheduled & given)
    _read_terms(sheet, termed)
    table.fault(
        ~scheduled & (start.years > SAME_TIME),
        "start",
        lambda row: (
            "an equity trade cannot start later than today. Clear its start."
            if shares[row]
            else f"the type {trades.type[row]} runs off from today's balance, "
            "and cannot start later. Clear it."
        ),
    )


def is_regulated_or_prices(index_name: str) -> bool:
    """Whether the name is that of a regulated rate, such as LEP, or of a price index, such as HICP."""
    return bool(says(index_name, _REGULATED) or says(index_name, _PRICES))


def read_index(sheet: TermSheet) -> None:
    """The type alone says what a position follows, so an index that says otherwise is refused."""
    table, trades = sheet.table, sheet.trades
    if "index" not in table:
        return
    types, floats, named = trades.type, trades.has("index"), indexed(sheet)
    spellings, tenors = table.column("index").converted(shown), table.settled("index_tenor").converted(shown)
    sheet.use("index", types != "")
    sheet.use("index_tenor", types != "")
    contracts = named & trades.has("notional") & (floats | table.own("index"))
    livret = floats & spellings.matches(lambda name: find_index(name) is LIVRET_A)
    regulated = contracts & ~livret & spellings.matches(lambda name: says(name, _REGULATED))
    prices = contracts & spellings.matches(lambda name: says(name, _PRICES))
    for rows, text in (
        (regulated, "does not follow this regulated rate. Give a floating row on LIVRET A, and a spread."),
        (prices & (types != "inflation"), "does not follow prices. Use the type inflation, or clear this."),
        (floats & ~named & sheet.stated("index") & (types == "floating"), "has no fixed rate. Correct one."),
    ):
        table.fault(rows, "index", lambda row, text=text: f"the type {types[row]} {text}")  # type: ignore[misc]
    text = "this row pays a fixed rate to its maturity, so its index is not used."
    table.warn(contracts & ~floats & (types != "inflation"), "index", Code.NOT_USED, text)
    on_market_rate = spellings.matches(lambda name: find_index(name) not in (None, LIVRET_A))
    table.warn(
        on_market_rate & table.own("index") & (is_account(trades) | (types == "inflation")),
        "index",
        Code.NOT_USED,
        lambda row: f"the type {types[row]} does not follow a market index, so this one is not used.",
    )

    count = len(tenors.values)
    pairs, codes = np.unique(spellings.codes.astype(np.int64) * count + tenors.codes, return_inverse=True)
    names = [(spellings.values[pair // count], tenors.values[pair % count]) for pair in pairs.tolist()]
    found = Labels(codes, [find_index(name, "" if tenor == "0" else tenor) for name, tenor in names])
    unknown = floats & named & (found == None) & ~regulated & ~prices  # noqa: E711
    sheet.put("index", floats & named, found)
    sheet.put("index_name", unknown, Labels(codes, [fixing_name(" ".join(pair)) for pair in names]))
    for name in list(dict.fromkeys(spellings.take(unknown).pruned().values))[:20]:
        rows = unknown & spellings.matches(name.__eq__)
        mend = "Add its tenor" if lacks_tenor(name) else "If it is one of ours, translate it with words"
        text = (
            f"the index {name} is not known: it takes its currency's curve and default conventions. {mend}."
        )
        table.warn(rows, "index", Code.ASSUMED, text)
    own = sheet.trades.index.relabel(lambda index: index.currency if index else "")
    sheet.put("currency", (sheet.trades.currency == "") & (own != ""), own)


def first_given(
    sheet: TermSheet, rows: Bools, names: tuple[str, ...], default: Labels[object]
) -> Labels[object]:
    """A filled cell wins, then the default, which is the index's or else the option's."""
    found, left = default, rows
    for name in names:
        cells = sheet.words(name, left)
        found, left = found.where(cells != None, cells), left & ~sheet.table.given(name)  # noqa: E711
    return found


def read_conventions(sheet: TermSheet) -> None:
    trades = sheet.trades

    def index_or(term: str, default: object) -> Labels[object]:
        def value(index: Index | None) -> object:
            return default if index is None else getattr(index, term) if term else 1

        return trades.index.relabel(value)

    swaps, floats = trades.has("float_frequency"), trades.has("index")
    single = trades.is_a(Fra) | (trades.type == "zero_coupon")
    fixed = (trades.has("day_count") & ~floats) | swaps
    often = first_given(
        sheet, fixed & ~single, ("fixed_frequency", "frequency"), index_or("", sheet.fixed_frequency)
    )
    floating = first_given(
        sheet,
        floats & ~single,
        ("float_frequency", "frequency"),
        index_or("frequency", sheet.float_frequency),
    )
    frequency = often.where(floats & ~swaps, floating).where(single, AT_MATURITY)
    sheet.put("frequency", fixed | floats, frequency.map(lambda count: count or 0, np.int64))
    sheet.put("float_frequency", swaps, floating.map(lambda count: count or 0, np.int64))

    basis = index_or("day_count", "ACT/360")
    sheet.put(
        "day_count", fixed, first_given(sheet, fixed, ("day_count",), index_or("fixed_day_count", "30/360"))
    )
    only = floats & ~swaps
    sheet.put("day_count", only, first_given(sheet, only, ("float_day_count", "day_count"), basis))
    sheet.put("float_day_count", swaps, first_given(sheet, swaps, ("float_day_count",), basis))
    for name, default in ("business_day", "unadjusted"), ("calendar", "weekends"):
        rows = trades.has(name)
        sheet.put(name, rows, first_given(sheet, rows, (name,), index_or(name, default)))
