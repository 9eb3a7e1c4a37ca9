"""The steps that read what a trade pays: its rate, its strikes, its barrier and its repayments."""

import re

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.accounts import Deposit
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.options import Swaption
from xlratesuite.instruments.products import AT_MATURITY, Barrier, FixedLoan, FloatingLoan, Swap
from xlratesuite.instruments.resets import is_fixed_at_first
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, Severity
from xlratesuite.tables.cells.parsers import refusal, shown
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.trades import loan_terms
from xlratesuite.tables.trades.amounts import indexed
from xlratesuite.tables.trades.sheet import TermSheet
from xlratesuite.tables.trades.words import repayment


def read_rates(sheet: TermSheet) -> None:
    """The fixed rate, or a cap's or a floor's strike, may stand under `rate` or under `strike`."""
    table, trades = sheet.table, sheet.trades
    types, rated = trades.type, trades.has("rate") & ~trades.has("pair")
    elsewhere = sheet.stated("rate") | sheet.stated("strike")
    # A cap's strike is in its own column, unless that holds a blank, or a 0 beside another strike.
    own = {name: table.given(name) & (sheet.stated(name) | ~elsewhere) for name in ("cap", "floor")}
    lent = (types == "cap") & ~own["cap"] | (types == "floor") & ~own["floor"]
    rows = rated | lent
    struck = rows & table.given("strike") & ~(table.own("rate") & ~sheet.stated("strike"))
    rate, strike = sheet.rates("rate", rows), sheet.rates("strike", struck)
    clash = struck & table.own("rate") & sheet.stated("rate") & (np.abs(rate - strike) > 1e-12)
    table.fault(clash, "strike", "this row has both rate and strike. Clear one of them.")
    text = "a zero-coupon has no strike, so this is read as its rate."
    table.warn(struck & (types == "zero_coupon") & (strike != 0), "strike", Code.ASSUMED, text)
    rate = np.where(struck, strike, rate)
    optional = (types == "zero_coupon") | trades.is_a(Deposit) | types.isin("loan", "lease", "credit_line")
    table.require(
        "strike" if "strike" in table and "rate" not in table else "rate", rated & ~optional & ~struck
    )
    sheet.put("rate", rated & ~np.isnan(rate), rate)

    if (deposits := trades.is_a(Deposit)).any():
        least = sheet.rates("floor", deposits)
        sheet.put("deposit_floor", ~np.isnan(least), least)

    loans, strikes = trades.is_a(FloatingLoan), {}
    for name in ("cap", "floor"):
        strikes[name] = sheet.rates(name, loans | (types == "collar") | (types == name) & ~lent)
        strikes[name] = np.where(lent & (types == name), rate, strikes[name])
        table.require(
            name, (types == "collar") | lent & (types == name) & ~table.any_given(("rate", "strike"))
        )
    # A cap of 0 on a loan is a filler, and so is the floor of 0 beside it.
    filler = loans & (strikes["cap"] == 0)
    sheet.put("cap", ~np.isnan(strikes["cap"]) & ~filler, strikes["cap"])
    sheet.put("floor", ~np.isnan(strikes["floor"]) & ~(filler & (strikes["floor"] == 0)), strikes["floor"])


def read_options(sheet: TermSheet) -> None:
    """The terms of swaptions and calls, and of trades in shares or currencies."""
    table, trades = sheet.table, sheet.trades
    swaptions, priced = trades.is_a(Swaption), trades.has("strike")
    sheet.put("bought", swaptions, sheet.words("position", swaptions) != "liability")
    sheet.put("physical", swaptions, sheet.words("settlement", swaptions) != "cash")
    calls = sheet.times("callable_from", trades.has("callable_from") & sheet.stated("callable_from"))
    if (called := ~np.isnan(calls.years)).any():
        sheet.put("callable_from", called, np.where(trades.dated, calls.on_dates, calls.years))
        swaps = called & trades.is_a(Swap)
        sheet.put("they_cancel", swaps, sheet.words("position", swaps) == "liability")
    sheet.put("call", trades.has("call"), trades.type.isin("call", "american_call", "fx_call"))
    sheet.put("american", trades.has("american"), trades.type.isin("american_call", "american_put"))
    sheet.put("lep", trades.type == "lep", True)
    if priced.any():
        table.require("strike", priced)
        price, cells = sheet.money("strike", priced), table.column("strike")
        expected = "a number of at least 0 (a price for one share)"
        wrong = (price < 0) & ~trades.has("pair")
        table.fault(wrong, "strike", lambda row: f"strike {refusal(cells[row], expected)}")
        sheet.put("strike", priced, price)


def read_barriers(sheet: TermSheet) -> None:
    table = sheet.table
    rows = sheet.trades.has("barrier") & (sheet.stated("barrier") | sheet.stated("barrier_type"))
    if rows.any():
        table.require("barrier", rows)
        table.require("barrier_type", rows)
        levels = sheet.rates("barrier", rows)
        kinds, watches = sheet.words("barrier_type", rows), sheet.words("barrier_watch", rows)
        barriers: list[Barrier | None] = [None] * len(table)
        for row in np.flatnonzero(rows & ~table.faulty).tolist():
            barriers[row] = Barrier(float(levels[row]), kinds[row], watches[row] or "fixing")
        sheet.set(barrier=barriers)


def _steps(sheet: TermSheet, rows: Bools) -> np.ndarray:
    """The number of steps that the schedules hold for each row, whose shares of its notional are set."""
    trades, counts = sheet.trades, np.zeros(len(rows), dtype=int)
    if sheet.schedules:
        plans = np.fromiter([()] * len(rows), object, len(rows))
        for row in np.flatnonzero(rows).tolist():
            if steps := sheet.schedules.get(trades.id[row].casefold()):
                size, counts[row] = abs(float(trades.notional[row])) or 1.0, len(steps)
                plans[row] = tuple((time, left / size) for time, left in steps)
        sheet.set(schedule=plans)
        listed = np.array([name.casefold() in sheet.schedules for name in trades.id.tolist()])
        sheet.table.warn(
            listed & ~rows & (trades.type != ""),
            "id",
            Code.NOT_USED,
            lambda row: (
                f"a {trades.type[row]} cannot follow a schedule, so its whole notional runs to its maturity."
                " Remove its rows from the schedules, or enter one trade for each repayment."
            ),
            Severity.RED,
        )
    return counts


def read_repayments(sheet: TermSheet) -> None:
    planned = loan_terms.read_plan(sheet)
    table, trades = sheet.table, sheet.trades
    rows, leases = trades.has("amortisation"), trades.type == "lease"
    steps = _steps(sheet, rows)
    stated = rows & sheet.stated("amortisation") & (table.own("amortisation") | (steps == 0))
    kinds = sheet.words("amortisation", stated)
    default = Labels.same("bullet", len(table)).where(leases & trades.is_a(FixedLoan) | planned, "annuity")
    defaulted = (kinds == None) & (steps == 0)  # noqa: E711
    kinds = kinds.where(kinds == None, default.where(steps > 0, "schedule"))  # noqa: E711
    table.require("amortisation", leases & trades.is_a(FloatingLoan) & ~planned)
    _note_default_repayments(sheet, defaulted, planned)

    def mismatch(row: int) -> str:
        mend = "Set it to schedule, or remove them" if steps[row] else "Add them, or choose another"
        return f"amortisation is {kinds[row]}, and the schedules have {steps[row]} rows for this id. {mend}."

    table.fault(((kinds == "schedule") != (steps > 0)) & ~table.faulty, "amortisation", mismatch)
    text = "a schedule cannot start from nothing. Give 1, or a later start."
    table.fault((steps > 0) & (trades.notional == 0), "notional", text)
    sheet.put("amortisation", rows & (kinds != "bullet"), kinds)
    # To say that a deposit or a share does not amortise is no fault.
    sheet.use(
        "amortisation",
        table.parsed("amortisation", repayment, np.zeros_like(rows)).matches(lambda kind: kind == "bullet"),
    )
    if re.fullmatch(r"(amount|montant)( ?\(.*)?", tidy(shown(table.label("notional")))):
        text = "is taken for the amount at the start. If it is what is outstanding today, head it balance."
        table.warn(
            (kinds != "bullet") & (trades.start < 0) & np.isnan(trades.balance),
            "notional",
            Code.ASSUMED,
            text,
        )
    annuities = kinds == "annuity"
    plan = sheet.rates("annuity_rate", annuities)
    sheet.put("annuity_rate", ~np.isnan(plan), plan)
    loan_terms.settle_plan(sheet)


def _note_default_repayments(sheet: TermSheet, defaulted: Bools, planned: Bools) -> None:
    """Where other rows give their amortisation, a blank is the user's own way to write a bullet."""
    table = sheet.table
    trades = sheet.trades
    text = "this row has no amortisation, so what is owed above its balloon is taken to be an annuity."
    table.warn(defaulted & planned & ~trades.given("instalment"), "balloon", Code.ASSUMED, text)
    if not table.given("amortisation").any():
        table.warn(
            defaulted & ~planned & (trades.type == "loan") & (trades.frequency != AT_MATURITY),
            "type",
            Code.ASSUMED,
            "the table has no amortisation, so this loan is taken as a bullet: all of it is repaid at its"
            " maturity. Add that column, or set fill=amortisation: annuity | frequency: monthly.",
        )


def read_current_rates(sheet: TermSheet) -> None:
    """Loan systems show a floating loan's all-in rate of the day, beside its index and its margin.

    It gives the running period's fixing, and an annuity's instalments, where the row has no word on those.
    """
    table = sheet.table
    trades = sheet.trades
    rows = trades.is_a(FloatingLoan) & table.own("rate") & sheet.stated("rate")
    # No curve gives the Livret A's rate, from which a missing spread could be worked out.
    rows &= ~trades.on_livret | table.given("spread") | trades.given("fixing")
    if rows.any():
        _read_all_in_rates(sheet, rows)
    trades = sheet.trades
    planned = (trades.given("instalment") | trades.given("balloon")) & (trades.amortisation == "annuity")
    unrated = planned & trades.given("fixing") & np.isnan(trades.annuity_rate)
    if unrated.any():
        running = np.fmin(np.fmax(trades.spread + trades.gearing * trades.fixing, trades.floor), trades.cap)
        sheet.put("annuity_rate", unrated, running)
    loan_terms.doubt_plan(sheet)


def _read_all_in_rates(sheet: TermSheet, rows: Bools) -> None:
    table = sheet.table
    coupon = sheet.rates("rate", rows)
    unspread = rows & ~table.given("spread")
    implied = _settle_missing_spreads(sheet, unspread, coupon)
    trades = sheet.trades
    held = trades.given("next_reset")
    fixed = rows & ~implied & np.isnan(trades.fixing) & ((trades.start <= 0) | held)
    planned = rows & np.isnan(trades.annuity_rate) & (trades.amortisation == "annuity")
    sheet.put("fixing", fixed, (coupon - trades.spread) / trades.gearing)
    sheet.put("annuity_rate", planned, coupon)
    text = "this loan floats, so its rate is taken for that of the running period alone."
    table.warn(fixed & ~held, "rate", Code.ASSUMED, text)
    text = "this loan floats, so its rate is not used."
    table.warn(rows & ~fixed & ~planned & ~implied, "rate", Code.NOT_USED, text)
    _settle_rates_outside_bounds(sheet, fixed & held, coupon)
    _doubt_bounded_rates(sheet, implied | fixed & ~held, coupon)


def _is_outside_bounds(sheet: TermSheet, coupon: Floats) -> Bools:
    return (coupon < sheet.trades.floor - 1e-12) | (coupon > sheet.trades.cap + 1e-12)


def _doubt_bounded_rates(sheet: TermSheet, rows: Bools, coupon: Floats) -> None:
    """These rates are read as the index plus the spread, so a floor or a cap changes them from today."""
    text = (
        "this rate lies outside the loan's floor and cap, so they are paid in its place from today."
        " If the rate is agreed until a date, give both spread and next_reset."
    )
    outside = rows & _is_outside_bounds(sheet, coupon)
    sheet.table.warn(outside, "rate", Code.DOUBTFUL, text, Severity.AMBER)


def _settle_rates_outside_bounds(sheet: TermSheet, rows: Bools, coupon: Floats) -> None:
    """A mortgage may pay 2% for five years, and then float with a floor of 2.5%."""
    trades = sheet.trades
    outside = rows & _is_outside_bounds(sheet, coupon)
    agreed = outside & (trades.next_reset > SAME_TIME)
    sheet.put("agreed_outside_bounds", agreed, True)
    text = "this rate lies outside the loan's floor and cap. It is paid until next_reset, and then they bind."
    sheet.table.warn(agreed, "rate", Code.ASSUMED, text)
    text = "this rate lies outside the loan's floor and cap. Its next_reset is past, so they bind already."
    sheet.table.warn(outside & ~agreed, "rate", Code.DOUBTFUL, text, Severity.AMBER)


def _settle_missing_spreads(sheet: TermSheet, rows: Bools, coupon: Floats) -> Bools:
    """Returns those of the rows whose spread follows from their rate.

    A rate that is fixed for years says nothing of the spread that comes after it.
    """
    if not rows.any():
        return rows
    table = sheet.table
    trades = sheet.trades
    at_par = rows & (is_fixed_at_first(trades) | trades.given("next_reset") & ~indexed(sheet))
    text = "this loan has no spread, so from this date it pays the market's rate with none. Give its spread."
    table.warn(at_par, "next_reset", Code.ASSUMED, text)
    from_fixing = rows & ~at_par & trades.given("fixing")
    sheet.put("spread", from_fixing, coupon - trades.gearing * trades.fixing)
    text = "this loan floats and has no spread, so its spread is taken as this rate less its fixing."
    table.warn(from_fixing, "rate", Code.ASSUMED, text)
    from_curve = rows & ~at_par & ~from_fixing
    sheet.put("current_rate", from_curve, coupon)
    table.warn(
        from_curve,
        "rate",
        Code.ASSUMED,
        "this loan floats and has no spread. Its rate is that of the running period, and its spread is taken"
        " as that rate less today's forward rate for one period. Give spread if it is known.",
    )
    return from_fixing | from_curve


def complete_behaviour(sheet: TermSheet) -> None:
    trades, table = sheet.trades, sheet.table
    financial = trades.is_a(Deposit) & (trades.category == "financial")
    sheet.put("core_share", financial & np.isnan(trades.core_share), 0.0)
    sheet.put("core_life", financial & ~(trades.core_share > 0) & ~(trades.core_life > 0), 1 / 12)
    sloped = trades.given("prepay_slope")
    text = "this row has no prepay_slope, so its threshold is not used."
    idle = trades.given("prepay_threshold") & ~sloped & table.own("prepay_threshold")
    table.warn(idle & (trades.prepay_threshold != 0), "prepay_threshold", Code.NOT_USED, text)
    if "behaviour" not in sheet.layout.groups:
        text = "only the balance sheet lets prepayment follow rates. Here it stays as on today's curve."
        table.warn(sloped, "prepay_slope", Code.ASSUMED, text)


def check_linked(sheet: TermSheet) -> None:
    trades = sheet.trades
    blank = (trades.type == "inflation") & ~sheet.table.given("index_ratio")
    text = "it has started, so it needs index_ratio: today's price index over its base."
    sheet.table.fault(blank & (trades.start < 0), "index_ratio", text)
    text = "this row has no start, so its index_ratio is taken as 1. Give today's price index over its base."
    sheet.table.warn(blank & trades.dated & ~trades.start_given, "type", Code.ASSUMED, text)
    sheet.put("index_ratio", (trades.type == "inflation") & np.isnan(trades.index_ratio), 1.0)
    sheet.table.fault(
        trades.break_time <= SAME_TIME, "break", "the break is past. Give the next one, or clear it."
    )
