"""Loan tapes as ledgers write them: rate types, leftovers, dates in digits, units, and what is proposed."""

import datetime
import math
import random

import pytest

from tests.support import refusal
from tests.tables.test_trades import FLAT, TODAY, assert_same_book, file, read
from xlratesuite.excel import udfs
from xlratesuite.instruments.products import FixedLoan, FloatingLoan
from xlratesuite.messages import Severity
from xlratesuite.tables.trades.mapping import UNUSED, Extract
from xlratesuite.tables.trades.proposal import propose
from xlratesuite.tables.trades.reader import LINES
from xlratesuite.tables.trades.signs import meaning_of
from xlratesuite.tables.trades.written import trade_rows

RUNNING = "id,type,balance,rate,start,maturity\nA,fixed,1000,3%,2020-06-15,2040-06-15\n"


def warned(reading, words):
    return any(words in warning for warning in reading.warnings)


def values(table, options=""):
    rows = [[cell or None for cell in line.split(",")] for line in table.splitlines()]
    result = udfs.NPV_POSITIONS(rows, FLAT, f"valuation_date={TODAY}; {options}")
    return {row[0]: row[result[0].index("value")] for row in result[1:]}


# Fixed or variable


@pytest.mark.parametrize("header", ["rate type", "Interest type", "Type de taux", "InterestRateType"])
@pytest.mark.parametrize("product", ["product", "Product type"])
def test_the_rate_type_decides_whether_a_loan_floats(header, product):
    lines = [f"id,{product},{header},balance,rate,margin,maturity"]
    for word in ("mortgage", "bond", "term_deposit", "floating"):
        lines += [f"{word} 1,{word},Variable,100,4%,1%,5Y", f"{word} 2,{word},Fixe,100,4%,1%,5Y"]
    reading = read("\n".join(lines))
    assert list(reading.value.product) == [FloatingLoan, FixedLoan] * 4
    assert warned(reading, "spread is not used")
    assert_same_book(read(trade_rows(reading.value)).value, reading.value)


def test_a_rate_type_is_the_type_only_if_nothing_else_is():
    table = "id,rate type,balance,rate,maturity\nA,fixed,100,4%,5Y"
    assert list(read(table).value.type) == ["fixed"]
    assert read(table, "fill=type: term_deposit").value.balance[0] == -100


def test_a_fixed_rate_with_an_end_and_a_margin_floats_after_it():
    table = "id,type,rate type,balance,rate,margin,maturity,fixed until\nA,loan,fixed,100,4%,1%,25Y,5Y"
    assert list(read(table).value.product) == [FloatingLoan]


def test_a_blank_rate_type_is_warned_of():
    assert warned(read("id,type,rate type,balance,rate,maturity\nA,loan,,100,4%,5Y"), "taken as fixed")


# Leftovers


@pytest.mark.parametrize("end", ["2025-12-31", "2024-03-15"])
@pytest.mark.parametrize("word", ["fixed", "floating"])
def test_a_balance_that_is_due_is_worth_one_day(end, word):
    header = "id,type,balance,rate,start,maturity,amortisation,frequency,instalment,next_reset\n"
    table = f"{header}A,fixed,1000,3%,,5Y,,,,\nB,{word},50,6%,2020-06-15,{end},annuity,12,7,2023-06-15"
    assert values(table)["B"] == pytest.approx(50 * (1 + 0.06 / 360) * math.exp(-0.03 / 365), abs=0.005)
    assert warned(read(table), "add up to 50.00")


def test_arrears_past_a_tenth_point_to_a_wrong_date():
    assert len(read(RUNNING + "B,fixed,111,3%,2020-06-15,2025-06-15").value) == 2
    assert "valuation_date" in refusal(read, RUNNING + "B,fixed,112,3%,2020-06-15,2025-06-15")
    assert len(read(RUNNING + "B,fixed,5000,3%,2025-12-30,2025-12-31").value) == 2


def test_repaid_loans_and_settled_swaps_are_left_out_and_empty_accounts_stay():
    table = (
        "id,type,direction,balance,rate,maturity,category\nA,fixed,asset,9,3%,5Y,\nB,loan,asset,0,,,\n"
        "C,swap,payer,9,3%,2025-12-31,\nD,deposit,liability,0,0%,,financial"
    )
    reading = read(table)
    assert list(reading.value.id) == ["A", "D"]
    assert [omission.amount for omission in reading.ledger[0].source.left_out] == [0, 9]


@pytest.mark.parametrize(
    ("side", "amounts", "signed"),
    [
        ("asset", (1000, -35), [1000, -35]),
        ("liability", (1000, -35), [-1000, 35]),
        ("liability", (-1000, -35), [-1000, -35]),
    ],
)
def test_a_negative_balance_under_a_filled_direction(side, amounts, signed):
    table = "id,type,balance,rate,maturity\nA,fixed,{},3%,5Y\nB,fixed,{},3%,5Y".format(*amounts)
    reading = read(table, f"fill=direction: {side}")
    assert reading.value.balance.tolist() == signed
    assert warned(reading, "other side") == (amounts[0] > 0)


def test_cash_and_overdrafts_reprice_overnight_unless_they_have_a_maturity():
    table = (
        "id,type,balance,rate,maturity\nA,Reserves,100,2%,\nB,overdraft,100,9%,9999-12-31\nC,cash,100,0%,2Y"
    )
    assert values(table) == pytest.approx({"A": 100, "B": 100, "C": 100 * math.exp(-0.06)}, abs=0.02)


# Dates in digits


def maturities(cells, options=""):
    rows = [["id", "type", "balance", "rate", "maturity"]]
    trades = read(rows + [[n, "fixed", 1, "3%", cell] for n, cell in enumerate(cells)], options).value
    return trades.days(trades.maturity).tolist()


@pytest.mark.parametrize("as_cell", [str, float])
@pytest.mark.parametrize(
    ("form", "order"), [("%Y%m", ""), ("%m%Y", "my"), ("%y%m%d", "ymd"), ("%d%m%y", "dmy"), ("%m%d%y", "mdy")]
)
def test_a_column_of_digits_gives_back_its_dates(form, order, as_cell):
    draw = random.Random(1)
    firsts = [datetime.date(draw.randint(2027, 2085), draw.randint(1, 12), 1) for _ in range(30)]
    days = [first - datetime.timedelta(1) for first in firsts]
    cells = [as_cell(day.strftime(form)) for day in days]
    assert maturities(cells, f"date_order={order}") == days
    assert not order or "date_order" in refusal(maturities, cells)


def test_serial_numbers_and_dates_with_a_day_still_read():
    assert maturities([47649.0, 52041.0], "date_order=my")[0] == datetime.date(2030, 6, 15)
    assert maturities(["25/03/2030", "01/02/2031"], "date_order=my")[1] == datetime.date(2031, 2, 1)


# Units and cells


def test_decimals_under_a_header_in_percent_are_asked_about():
    table = "id,type,balance,Rate (%),spread,maturity\nA,fixed,1,0.0465,,5Y\nB,floating,1,,0.01,5Y"
    assert "rate_unit=decimal" in refusal(read, table)
    assert read(table, "rate_unit=decimal").value.rate[0] == 0.0465
    assert read(table, "rate_unit=percent").value.rate[0] == pytest.approx(0.000465)


@pytest.mark.parametrize("cell", [datetime.time(0, 50, 24), datetime.datetime(1900, 1, 3, 12)])
def test_a_number_in_a_date_format_names_the_format(cell):
    assert "format" in refusal(
        read, [["id", "type", "balance", "rate", "maturity"], ["A", "fixed", 1, cell, 5]]
    )


def test_a_point_that_only_the_rates_prove_is_warned_of_between_semicolons():
    table = "id;type;balance;rate;maturity\nA;fixed;200.000;4.10%;5Y"
    assert warned(read(table), "200.000 is read as 200,")
    assert read(table, "decimal_mark=comma").value.balance[0] == 200_000


def test_a_word_of_0_skips_any_spelling_of_0():
    table = "id,type,balance,rate,maturity,Live\nA,fixed,1,3%,5Y,0.0\nB,fixed,1,3%,5Y,0.5\nC,fixed,1,3%,5Y,0"
    assert list(read(table, "words=[Live] 0: skip").value.id) == ["B"]


# The proposal


def proposed(table):
    guesses = propose(Extract(file(table)), today=TODAY)
    return {(kind, item): meaning for kind, item, meaning in guesses if meaning != UNUSED}


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("CurrentUPB", "balance"),
        ("out_prncp", "balance"),
        ("Original UPB", "notional"),
        ("Zero Balance Code", None),
        ("Interest paid", None),
        ("Paid principal", None),
        ("revol_bal", None),
        ("Undisbursed Amount", None),
        ("Market Value", None),
    ],
)
def test_an_amount_is_known_by_the_whole_words_of_its_header(header, name):
    guesses = proposed(f"id,type,rate,maturity,{header}\nA,fixed,3%,5Y,12000.5\nB,fixed,3%,5Y,800")
    assert guesses.get(("column", header)) == name


@pytest.mark.parametrize(
    ("word", "meaning"),
    [
        ("TIPS note", "inflation"),
        ("Floating Rate Note", "floating"),
        ("Fixed deposit", "term_deposit"),
        *(
            (word, "")
            for word in ("CA", "PU", "V", "Current", "Fixed to float", "Currency swap leg", "Credit card")
        ),
    ],
)
def test_a_type_is_guessed_from_whole_words(word, meaning):
    assert meaning_of("type", word) == meaning


def test_a_doubt_about_the_balance_or_the_type_makes_the_run_wait():
    table = "Deal,Original amount,Book balance,Net balance,Loan type,rate,maturity\nA,900,700,800,X1,3%,5Y"
    guesses = proposed(table)
    assert [guesses["fill", name] for name in ("type", "balance", "direction")] == [""] * 3
    options = refusal(read, table).partition("before use: ")[2]
    assert "leaves open which" in refusal(read, table, f"{options}; fill=type: loan | direction: asset")
    options += "; fill=type: loan; columns=balance: Net balance"
    assert "asset or a liability" in refusal(read, table, options)
    assert read(table, f"{options}; fill=direction: liability").value.balance[0] == -800


def test_the_side_is_not_asked_where_the_type_or_the_job_tells_it():
    table = "id,type,Saldo,rate,maturity\nA,{},900,3%,5Y"
    assert "direction: ?" in refusal(read, table.format("loan"))
    assert "direction: ?" not in refusal(read, table.format("loan"), "", LINES)
    assert "direction: ?" not in refusal(read, table.format("term_deposit"))


def test_a_product_and_a_rate_type_under_unknown_headers_are_both_proposed():
    guesses = proposed(
        "id,Loan kind,Int type,balance,rate,maturity\nA,Home loan,FRM,9,3%,5Y\nB,Car loan,ARM,9,3%,5Y"
    )
    assert (guesses["column", "Loan kind"], guesses["column", "Int type"]) == ("type", "rate_type")
    assert guesses["rate_type", "ARM"] == "floating"


def test_a_repaid_loan_with_no_balance_is_proposed_to_be_skipped():
    guesses = proposed("id,loan_amount,rate,maturity,Status\nA,900,3%,5Y,Current\nB,800,3%,5Y,Fully Paid")
    assert guesses["word", "[Status] Fully Paid"] == "skip"


def test_a_column_for_each_leg_gets_no_proposal():
    told = refusal(read, "Ref,Notional,End,PayRate,ReceiveRate\nA,900,5Y,3%,2%")
    assert "swaps" in told and "Proposed" not in told


@pytest.mark.parametrize(
    ("words", "name"),
    [(("Active", "Active"), None), (("Actif", "Actif"), None), (("Aktiv", "Passiv"), "direction")],
)
def test_a_status_of_active_is_no_side(words, name):
    table = "id,type,Saldo,rate,maturity,Flag\nA,term_deposit,900,3%,5Y,{}\nB,term_deposit,800,3%,5Y,{}"
    assert proposed(table.format(*words)).get(("column", "Flag")) == name


@pytest.mark.parametrize(
    ("word", "meaning"),
    [
        ("Closed-end mortgage", "loan"),
        ("Closed", "skip"),
        ("Cash loans", "loan"),
        ("Cash ISA", ""),
        ("Cash at bank", "cash"),
    ],
)
def test_closed_and_cash_are_judged_with_the_words_beside_them(word, meaning):
    assert meaning_of("type", word) == meaning


def accepted(table, answers=""):
    return read(table, refusal(read, table).partition("before use: ")[2] + f"; {answers}")


def test_a_german_rate_is_the_instalment():
    table = (
        "id;type;Restschuld;Sollzins;Rate;maturity;frequency\nA;mortgage;250.000,50;1,85;1.100,00;25Y;monthly"
    )
    trades = accepted(table).value
    assert (trades.rate[0], trades.instalment[0]) == pytest.approx((0.0185, 1100))


def test_the_unit_of_a_rate_past_40_is_not_guessed():
    assert (
        proposed("id,type,Saldo,rate,maturity\nA,loan,900,45.5,1Y\nB,loan,800,29.9,1Y")[
            "setting", "rate_unit"
        ]
        == ""
    )


def test_an_amortization_type_of_arm_floats():
    table = "id,Amortization Type,Current UPB,rate,maturity\nA,FRM,9000,3%,25Y\nB,ARM,8000,4%,25Y"
    trades = accepted(table, "fill=direction: asset").value
    assert list(trades.product) == [FixedLoan, FloatingLoan]
    assert list(trades.amortisation) == ["annuity"] * 2
    assert list(trades.frequency) == [12] * 2


def test_an_open_word_is_not_proposed_as_a_word():
    assert "] ?:" not in refusal(accepted, "id,type,balance,rate,maturity\nA,X1,9,3%,5Y")


def test_an_interest_type_of_simple_or_compound_is_not_read():
    reading = read(
        "id,type,Interest type,balance,rate,maturity\nA,fixed,Simple,9,3%,5Y\nB,fixed,Compound,9,3%,5Y"
    )
    assert warned(reading, "'Interest type' is not one that is read")


def test_a_maturity_of_0_counts_among_the_arrears():
    assert len(read(RUNNING + "B,fixed,100,3%,,0").value) == 2
    assert "too much to be arrears" in refusal(read, RUNNING + "B,fixed,900,3%,,0")


def test_digits_that_fit_a_month_and_a_day_are_warned_of():
    table = "id,type,balance,rate,start,maturity\nA,fixed,9,3%,{},5Y"
    assert warned(read(table.format(200310)), "a year and a month")
    assert not warned(read(table.format(202003)), "a year and a month")


# What is not read


def with_column(header, cells, options=""):
    rows = [f"L{n},loan,{100 * n},3%,5Y,annuity,{cell}" for n, cell in enumerate(cells, 1)]
    return read("\n".join([f"id,type,balance,rate,maturity,amortisation,{header}", *rows]), options)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("loan_status", ("Current", "Charged Off")),
        ("Account Status", ("PERF", "DFLT")),
        ("Statut", ("Sain", "Douteux")),
        ("IFRS 9 stage", (2, 3)),
        ("Default flag", ("N", "Y")),
        ("Current Loan Delinquency Status", ("01", "04")),
    ],
)
def test_loans_in_default_are_warned_of_with_their_sum(header, cells):
    assert warned(with_column(header, cells, f"columns=unused: {header}"), "add up to 200.00")
    assert not warned(with_column(header, cells[:1]), "in default")
    assert min(warning.severity for warning in with_column(header, cells).warnings) == Severity.AMBER


@pytest.mark.parametrize(
    ("header", "term"),
    [
        ("Interest Only Period (months)", "first_repayment"),
        ("Original Amortization Term", "balloon"),
        ("Fixed rate period", "next_reset"),
        ("Interest Rate Floor", "floor"),
    ],
)
def test_an_unread_term_that_bears_on_risk_names_our_column(header, term):
    assert warned(with_column(header, (0, 24)), f" {term}")
    assert not warned(with_column(header, (0, "ND5")), "is not read, so")


def test_several_reporting_dates_are_warned_of():
    assert warned(with_column("Monthly Reporting Period", (202511, 202512)), "holds 2 dates")
    assert not warned(with_column("Monthly Reporting Period", (202512, 202512)), "dates")


def test_a_mortgage_of_the_type_fixed_is_noted_as_a_bullet():
    table = "{},type,balance,rate,maturity\nA,{},9,3%,5Y"
    assert warned(read(table.format("Loan number", "fixed")), "bullet")
    assert warned(read(table.format("id", "Fixed mortgage"), "words=Fixed mortgage: fixed"), "bullet")
    assert not warned(read(table.format("ISIN", "fixed")), "bullet")


@pytest.mark.parametrize(
    ("life", "instalment", "is_doubted"), [(17, 60, True), (17, 6.3, False), (17, "", True), (25, "", False)]
)
def test_a_short_bare_maturity_that_may_count_months_is_warned_of(life, instalment, is_doubted):
    header = "id,type,balance,rate,amortisation,frequency,maturity,instalment"
    reading = read(f"{header}\nA,loan,1000,3%,annuity,monthly,{life},{instalment}")
    assert warned(reading, "is read as years") == is_doubted


def test_amounts_headed_in_millions_are_noted():
    assert warned(read("id,type,Balance (millions),rate,maturity\nA,fixed,9,3%,5Y"), "units of 1,000,000")


def test_an_original_amount_with_no_start_and_no_balance_is_told():
    reading = read("id,type,Original amount,rate,maturity,amortisation\nA,loan,900,3%,2050-02-28,annuity")
    assert warned(reading, "all of its original amount")
    assert ("balance", "the whole notional", "default", "", 1, 900) in reading.ledger[0].defaults


def test_the_codes_for_no_data_are_blanks():
    table = (
        "id,type,Current Principal Balance,Current Interest Rate,Current Interest Rate Margin,maturity,"
        "Interest Revision Date 1,Balloon Amount\nA,mortgage,900,2.45,0.9,25Y,2027-03-15,ND5\n"
        "B,mortgage,800,1.45,ND5,25Y,ND5,ND5"
    )
    guesses = proposed(table)
    assert guesses["column", "Current Interest Rate Margin"] == "spread"
    assert guesses["column", "Interest Revision Date 1"] == "next_reset"
    assert list(accepted(table).value.product) == [FloatingLoan, FixedLoan]


# The reconciliation


def test_each_default_is_listed_with_the_balance_that_took_it():
    table = (
        "id,type,direction,balance,rate,maturity,amortisation,frequency\nA,loan,asset,100,3%,5Y,,\n"
        "B,loan,,20,3%,5Y,,monthly\nC,loan,,3,3%,5Y,linear,monthly\nD,loan,,1,3%,-1Y,linear,monthly"
    )
    taken = {one[:3]: one[4:] for one in read(table, "fill=currency: EUR").ledger[0].defaults}
    assert taken["direction", "asset", "default"] == (3, 24)
    assert taken["amortisation", "bullet", "default"] == (2, 120)
    assert taken["frequency", "annual", "default"] == (1, 100)
    assert taken["currency", "EUR", "mapping"] == (4, 124)
    assert taken["maturity", "overnight, as it is today or past", "default"] == (1, 1)


# Market data

QUOTES = [("1Y", 2.0), ("2Y", 2.5), ("5Y", 3.2), ("10Y", 3.9), ("30Y", 4.4)]


def curve_read(swap, fra, in_market):
    rows = [[fra, "6x12", 2.1], *([swap, *quote] for quote in QUOTES[1:])]
    rows = [["Instrument", "Tenor", "Quote (%)"], ["deposit", "6M", 1.9], *rows]
    if in_market:
        rows = [[name, *row] for name, row in zip(["Curve", *["EURIBOR 6M"] * 6], rows, strict=True)]
    return udfs.CURVE_READ(rows, f"valuation_date={TODAY}")[1:]


@pytest.mark.parametrize("in_market", [False, True])
@pytest.mark.parametrize(
    ("swap", "fra"),
    [
        ("IRS 6M", "IborFRA"),
        ("EUR_IRS_6M", "FRA 6M"),
        ("FixedIborSwap", "iborfra"),
        ("IRS vs 6M", "EUR6M FRA"),
    ],
)
def test_an_instrument_is_read_inside_a_longer_word(swap, fra, in_market):
    assert curve_read(swap, fra, in_market) == curve_read("swap", "fra", in_market)


@pytest.mark.parametrize("header", ["EURIRS", "EurIrs6M", "IborSwapRate"])
def test_a_header_names_swaps_inside_a_longer_word(header):
    def curve(label):
        return udfs.CURVE_READ([["Tenor", f"{label} (%)"], *map(list, QUOTES)])[1:]

    assert curve(header) == curve("par rate") != curve("zero rate")


def test_a_column_of_names_tells_swaps_inside_a_longer_word():
    def curve(name):
        return udfs.CURVE_READ([["Name", "Tenor", "Quote (%)"], *([name, *quote] for quote in QUOTES)])[1:]

    assert curve("EURIRS6M") == curve("swap") != curve("zero")


def test_an_unknown_instrument_among_longer_words_is_refused_in_a_market():
    assert "'XY 6M' is no instrument" in refusal(curve_read, "IRS 6M", "XY 6M", True)


@pytest.mark.parametrize(
    "header",
    [
        "Rate at which volume is trimmed (%)",
        "Rate at 5th percentile of trimmed volume",
        "Volume percentile 75",
    ],
)
def test_a_statistic_of_rates_is_a_rate_beside_volumes(header):
    rows = [["Date", "Overnight (%)", header, "Trimmed volume"]]
    rows += [[f"2025-03-1{day}", 2.5 + day / 100, 2.4 + day / 100, 12.5 + day] for day in range(5)]
    assert udfs.HISTORY_READ(rows)[1][1:3] == pytest.approx([0.025, 0.024])
    assert not any(udfs.HISTORY_READ(rows)[1][3:])


# Weekends and month ends


def value_on(date, **terms):
    loan = {"id": "A", "notional": 1000} | terms
    return udfs.NPV_POSITIONS([list(loan), list(loan.values())], FLAT, f"valuation_date={date}")[1][3]


@pytest.mark.parametrize("date", ["2026-02-07", "2026-02-08"])
def test_a_loan_on_the_books_keeps_its_principal_on_a_weekend(date):
    fixed = {"type": "fixed", "rate": 0.04, "maturity": "2030-02-07"}
    assert value_on(date, business_day="following", **fixed) == pytest.approx(
        value_on(date, **fixed), abs=0.1
    )
    floating = value_on(date, type="floating", index="EURIBOR 3M", maturity="2030-02-07")
    assert floating == pytest.approx(1000, abs=0.2)  # par on Monday, when its first period starts


@pytest.mark.parametrize("date", ["2026-05-29", "2026-05-30"])
def test_a_maturity_that_a_weekend_brings_forward_falls_due_overnight(date):
    loan = {"type": "floating", "index": "EURIBOR 3M", "start": "2025-05-31", "maturity": "2026-05-31"}
    assert value_on(date, **loan) == pytest.approx(1000, abs=0.01)


def test_the_361_days_of_a_month_end_loan_are_told():
    table = "id,type,balance,rate,frequency,maturity\nA,fixed,1000,3%,{},{}"
    assert warned(read(table.format("monthly", "2050-07-31")), "361 days")
    assert warned(read(table.format("semiannual", "2050-08-31")), "361 days")
    assert not warned(read(table.format("semiannual", "2050-07-31")), "361 days")
    assert not warned(read(table.format("monthly", "2050-07-30")), "361 days")
    assert not warned(read(table.format("monthly", "2050-07-31"), "fill=day_count: 30E/360"), "361 days")
