"""The one reader of trades, on tables as banks' systems write them."""

import csv
import datetime
import math
import random

import numpy as np
import pytest

from tests.support import refusal
from xlratesuite import InputError
from xlratesuite.excel import udfs
from xlratesuite.excel.template import templates
from xlratesuite.instruments.trades import COLUMNS
from xlratesuite.limits import MAX_BOOK_ROWS
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.cells.parsers import with_notation
from xlratesuite.tables.cells.progress import LONG_READ, watching
from xlratesuite.tables.cells.spelt import Spelt
from xlratesuite.tables.cells.text_file import read_text
from xlratesuite.tables.cells.values import parse_number
from xlratesuite.tables.trades.reader import LINES, POSITIONS, TRADE_OPTIONS, TRADES, read_trades
from xlratesuite.tables.trades.reconciliation import outstanding
from xlratesuite.tables.trades.side_tables import read_schedules
from xlratesuite.tables.trades.written import trade_rows
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

TODAY = datetime.date(2025, 12, 31)
FLAT = [["1Y", 0.03], ["60Y", 0.03]]


def file(text, encoding="utf-8"):
    return read_text(text.encode(encoding), "book", "book.csv")


def read(table, options="", layout=POSITIONS, schedules=None):
    given = read_options(TRADE_OPTIONS, f"valuation_date={TODAY}", options)
    cells = file(table) if isinstance(table, str) else Cells.of("book", table)
    return read_trades(with_notation(cells, given), given, layout, schedules)


def column(table, name, options="", layout=POSITIONS):
    return list(getattr(read(table, options, layout).value, name))


def assert_same_book(found, expected, but=()):
    assert len(found) == len(expected)
    for name in COLUMNS.keys() - {"source", "source_row", *but}:
        ours, theirs = getattr(found, name), getattr(expected, name)
        if COLUMNS[name].dtype is np.float64:
            np.testing.assert_allclose(ours, theirs, rtol=1e-13, err_msg=name)
        else:
            assert list(ours) == list(theirs), name


LOAN = "id,type,maturity,rate,"


@pytest.mark.parametrize(
    ("table", "options", "name", "expected"),
    [
        (LOAN + "Outstanding amount (EUR)\nA,fixed,5Y,3%,70", "", "balance", [70]),
        (LOAN + "CAPITAL RESTANT DÛ,Montant initial\nA,fixe,5Y,3%,70,100", "", "notional", [100]),
        (LOAN + "CurrentBalance\nA,fixed,5Y,3%,70", "", "balance", [70]),
        ("id,type,direction,maturity,rate,notional,balance\nA,swap,payer,5Y,3%,100,-", "", "amount", [-100]),
        ("id;type;maturity;rate;amount\nA;fixed;5Y;3,5%;250.000", "", "notional", [250_000]),
        ("id;type;maturity;rate;amount;fee\nA;fixed;5Y;3%;250.000;12,50", "", "notional", [250_000]),
        ("id;type;maturity;rate;amount\n1.1;fixed;5Y;3,5%;250.000", "", "notional", [250_000]),
        ("id;type;maturity;rate;amount\nA;fixed;5Y;3%;250.000", "decimal_mark=point", "notional", [250]),
        ("id;type;maturity;rate (%);amount\nA;fixed;5Y;3.125;1.250.000", "", "rate", [0.03125]),
        ("id\ttype\tmaturity\trate\tamount\nA\tfixed\t5Y\t3%\t1'250'000.50", "", "notional", [1_250_000.5]),
        (LOAN + 'amount\nA,fixed,5Y,3%,"1,400"\nB,fixed,5Y,3%,"(2,500)"', "", "notional", [1400, -2500]),
        (
            LOAN + "amount\n1.1,fixed,5Y,3%,1\n1.10,fixed,5Y,3%,1\n007,fixed,5Y,3%,1",
            "",
            "id",
            ["1.1", "1.10", "007"],
        ),
        (
            "id,type,amount,maturity,Indice\nA,variable,1,5Y,3M Euribor\nB,variable,1,5Y,eur_euribor_12m",
            "",
            "frequency",
            [4, 1],
        ),
        ("id,type,amount,maturity,index,Index tenor (months)\nA,frn,1,5Y,Euribor,1", "", "frequency", [12]),
        (
            "id,type,amount,maturity,index,frequency\nA,frn,1,5Y,E3M,2\nB,frn,1,5Y,SONIA,",
            "float_frequency=12",
            "frequency",
            [2, 1],
        ),
        ("id,type,amount,maturity,index\nA,frn,1,5Y,SOFR\nB,frn,1,5Y,", "", "currency", ["USD", ""]),
        ("id,type,amount,rate,Durée résiduelle en mois\nA,fixed,1,3%,18", "", "maturity", [1.5]),
        ("id,type,amount,rate,maturity [weeks]\nA,fixed,1,3%,26", "", "maturity", [182 / 365]),
        (LOAN + "amount,Frequency (months)\nA,fixed,5Y,3%,1,12\nB,fixed,5Y,3%,1,1", "", "frequency", [1, 12]),
        (LOAN + "amount,frequency (per year)\nA,fixed,5Y,3%,1,4", "", "frequency", [4]),
        (
            "id,type,amount,maturity,cap,floor\nA,frn,1,5Y,0,0\nB,frn,1,5Y,,0\nC,frn,1,5Y,0,1%",
            "",
            "floor",
            [math.nan, 0, 0.01],
        ),
        (LOAN + "amount,cap,floor,spread,gearing\nA,fixed,5Y,3%,1,0.00%,0,0,0", "", "rate", [0.03]),
        (LOAN + "amount,cap,floor\nA,cap,5Y,3%,1,0,0\nB,cap,5Y,0,1,4%,0", "", "cap", [0.03, 0.04]),
        (
            LOAN + 'amount\nA,fixed,5Y,3%,CHF 5\nB,fixed,5Y,3%,"-1 250,5 €"\nC,fixed,5Y,3%,7gbp',
            "",
            "currency",
            ["CHF", "EUR", "GBP"],
        ),
        (LOAN + "amount,ccy\nA,fixed,5Y,3%,$5,CAD", "", "currency", ["CAD"]),
        (LOAN + "amount,Real\nA,fixed,5Y,3%,1,2", "columns=notional: real", "notional", [2]),
        (LOAN + "amount,spread\nA,fixed,5Y,3%,1,2%", "columns=unused: Spread", "spread", [0]),
        (
            "type,side,amount,maturity,rate\n1,1,5,5Y,3%\n01,2,5,5Y,3%",
            "fill=id: L; words=1: fixed | 1: asset | 2: liability",
            "notional",
            [5, -5],
        ),
        (
            LOAN + "amount,Status\nA,fixed,5Y,3%,1,live\nB,junk,?,?,?,Closed",
            "words=closed: skip",
            "id",
            ["A"],
        ),
        (
            LOAN + "amount\nA,fixed,5Y,3%,1\nB,frn,5Y,,1",
            "fill=rate: 2% | amortisation: linear",
            "rate",
            [0.03, 0],
        ),
        (
            "id,type,amount,maturity,rate,margin (bp)\nA,frn,1,5Y,,12\nB,fixed,1,5Y,3,",
            "rate_unit=percent",
            "spread",
            [0.0012, 0],
        ),
        ("id,type,amount,maturity,rate (%)\nA,fixed,1,5Y,0.035", "rate_unit=decimal", "rate", [0.035]),
        (
            LOAN + "amount,cpr\nA,fixed,5Y,3,1,6\nB,fixed,5Y,3,1,0.5",
            "rate_unit=percent",
            "prepayment",
            [0.06, 0.005],
        ),
        (
            LOAN + "amount\nA,fixed,2026-12-31T23:59:59Z,3%,1\nB,fixed,31DEC2026:00:00:00,3%,1",
            "",
            "maturity",
            [1, 1],
        ),
        (LOAN + "amount\nA,fixed,01/02/2026,3%,1", "date_order=mdy", "maturity", [2 / 365]),
        (LOAN + "amount,As of\nA,fixed,01/02/2026,3%,1,12/31/2025", "", "maturity", [2 / 365]),
        (LOAN + "amount\nA,fixed,31-Dec-75,3%,1", "", "maturity", [18262 / 365]),
        (LOAN + "amount\nTotal SA,fixed,5Y,3%,1\nSous-total,,,,1\n,GRAND TOTAL,,,1", "", "id", ["Total SA"]),
        (LOAN + "amount\nA,fixed,5Y,3%,1\n" + LOAN + "amount\nB,fixed,5Y,3%,1", "", "id", ["A", "B"]),
        (LOAN + "balance\nA,fixed,5Y,3%,1\nB,fixed,2024-01-15,3%,0", "", "id", ["A"]),
        (LOAN + "amount,cap\nA,fixed,5Y,3%,—,NULL", "", "notional", [0]),
        (LOAN + "amount,index,margin,start\nA,loan,5Y,3.5%,1,E6M,1%,-1M", "", "fixing", [0.025]),
        (LOAN + "amount,strike\nA,fixed,5Y,3%,1,\nB,cap,5Y,,1,4%", "", "cap", [math.nan, 0.04]),
        (LOAN + "amount,Ticker,Settlement,Accounting\nA,fixed,5Y,3%,1,DBR,T+2,GL 4410", "", "id", ["A"]),
        (LOAN + "Amount (outstanding)\nA,fixed,5Y,3%,70", "", "balance", [70]),
        ("id,type,amount,rate,Left\nA,fixed,1,3%,18", "columns=maturity: Left (months)", "maturity", [1.5]),
        ("id,type,amount,rate,start,Term (months)\nA,fixed,1,3%,2024-12-31,24", "", "maturity", [1]),
        ("id,type,amount,rate,start,Durée\nA,fixed,1,3%,-6M,5 ans", "", "maturity", [4.5]),
        (LOAN + "amount\n,,months,% p.a.,(USD)\nA,fixed,18,3,1", "", "rate", [0.03]),
        (LOAN + "amount\n-,-,months,%,EUR '000\nA,fixed,18,3,1", "", "maturity", [1.5]),
        (LOAN + "Nominal,CRD au 31/12/2025\nA,fixed,5Y,3%,100,70", "", "balance", [70]),
        (LOAN + "Owed at 31 Jan\nA,fixed,5Y,3%,70", "columns=balance: Owed at 31 Dec", "balance", [70]),
        (
            "id,type,amount,maturity,index\nA,frn,1,5Y,Euribor 3M + 0.85"
            "\nB,loan,1,5Y,SOFR - 10bp\nC,frn,1,5Y,E6M",
            "",
            "spread",
            [0.0085, -0.001, 0],
        ),
        ("position,type,amount,maturity,rate\nBund,fixed,1,5Y,3%", "", "id", ["Bund"]),
    ],
)
def test_a_habit_of_extracts_is_read(table, options, name, expected):
    assert column(table, name, options) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (
            "id;type;maturity;rate;amount\nA;fixed;5Y;3%;250.000",
            "",
            "E2: notional holds '250.000', whose point",
        ),
        (
            "id;type;maturity;rate;amount\nA;fixed;5Y;3.5%;250.000\nB;fixed;5Y;3%;1,5",
            "",
            "both decimal points",
        ),
        (LOAN + "amount,ccy\nA,fixed,5Y,3%,£5,EUR", "", "E2: is in GBP"),
        (LOAN + "Balance (EUR),ccy\nA,fixed,5Y,3%,5,USD", "", "E2: is in EUR"),
        ("id,type,amount,maturity,index,ccy\nA,frn,1,5Y,SOFR,EUR", "", "the index is in USD"),
        (LOAN + "amount\nA,fixed,2024-01-15,3%,1", "", "C2: the maturity is past"),
        (
            LOAN + "amount\nA,fixed,01/02/2030,3%,1\nB,fixed,12/31/2030,3%,1",
            "date_order=dmy",
            "C3: 12/31/2030 is not",
        ),
        (LOAN + "amount\nA,fixed,01/02/2030,3%,1", "", "date_order"),
        (LOAN + "amount\nA,fixed,5Y,3.5,1", "", "rate_unit=percent"),
        (LOAN + "amount\nA,collar,5Y,3%,1", "", "D2: rate does not apply"),
        (LOAN + "amount\nA,Festzins,5Y,3%,1", "", "words=[type] Festzins: fixed"),
        (LOAN + "amount\nA,fixed,5Y,3%,1\na,fixed,5Y,3%,1", "", "duplicate of row 2"),
        (LOAN + "amount\nA,fixed,5Y,3%,1", "columns=balance: Saldo", "no column headed 'Saldo'"),
        (LOAN + "amount\nA,fixed,5Y,3%,1", "columns=Saldo: balance", "ours comes first"),
        (LOAN + "amount\nA,fixed,3,3%,1\nB,fixed,12,3%,1\nC,fixed,6,3%,1", "", "C3: 12 may count months"),
        ("id,type,amount,rate,Remaining term\nA,fixed,1,3%,18", "", "18 may count months"),
        (
            [
                ["id", "type", "amount", "maturity", "rate"],
                ["A", "fixed", 1, datetime.date(2030, 5, 3), 0.03],
                ["B", "fixed", 1, "25/03/2030", 0.03],
            ],
            "",
            "D2 (row 2, column 4): Excel made a date",
        ),
        (LOAN + "CRD,Outstanding\nA,fixed,5Y,3%,1,2", "", "F1: is a second column for balance"),
    ],
)
def test_what_is_in_doubt_is_refused_by_its_cell(table, options, words):
    assert words in refusal(read, table, options)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (
            LOAN + "amount,side\nA,fixed,5Y,3%,100,liability\nB,fixed,5Y,3%,-40,liability",
            "mix positive and negative",
        ),
        ("id,type,amount,maturity,strike\nA,zero_coupon,1,5Y,3%", "read as its rate"),
        ("id,type,amount,maturity,index\nA,frn,1,5Y,WIBOR 3M", "WIBOR 3M is not known"),
        (LOAN + "amount,index\nA,fixed,5Y,3%,1,EURIBOR 3M", "its index is not used"),
        (LOAN + "Amount,start,repayment\nA,fixed,5Y,3%,1,-1Y,linear", "head it balance"),
        ("id,type,amount,maturity,spread\nA,frn,1,5Y,n/a", "E2: spread is marked as not available"),
        (LOAN + "amount,Branch\nA,fixed,5Y,3%,1,5", "'Branch' is not one that is read"),
        (
            LOAN + "amount\nA,fixed,5Y,3%,12.5\nTotal,,,,12.5",
            "rows read: 1; left out: 1. Balances: fixed asset 12.50",
        ),
    ],
)
def test_what_is_assumed_is_said(table, words):
    assert words in " ".join(read(table).warnings)


def test_verify_can_tell_a_book_whose_cap_was_a_filler():
    tables = (f"id,type,amount,maturity,cap\nA,frn,1,5Y,{cap}" for cap in ("0", "5%", ""))
    assert [read(table).ledger[0].has_zero_cap for table in tables] == [True, False, False]


def test_the_jobs_differ_only_in_the_side_of_a_loan_with_no_direction():
    table = (
        LOAN + "amount,counterparty\nA,fixed,5Y,3%,5,X\nB,fixed,5Y,3%,-5,X"
        "\nC,cap,5Y,3%,5,X\nD,term_deposit,5Y,3%,5,X"
    )
    for layout, signs in (POSITIONS, [5, -5, 5, -5]), (TRADES, [5, -5, 5, -5]), (LINES, [-5, -5, 5, -5]):
        assert column(table, "notional", layout=layout) == signs


def test_a_liabilitys_flows_are_turned_unless_they_are_signed():
    table = "id,direction,date,principal\nA,liability,1Y,5\nB,liability,1Y,-5\nC,asset,2Y,5\nC,asset,1Y,-5"
    assert [[flow.principal for flow in flows] for flows in column(table, "flows")] == [[-5], [-5], [-5, 5]]
    assert_same_book(read(trade_rows(read(table).value)).value, read(table).value)


@pytest.mark.parametrize(
    ("template", "name", "layout"),
    [
        ("rate_shocks_var", "positions", POSITIONS),
        ("counterparty_exposure", "trades", TRADES),
        ("debt_cost_var", "lines", LINES),
    ],
)
def test_a_book_written_out_reads_back_with_every_term(template, name, layout):
    inputs = read_book(SavedBook(templates()[template].path))
    today = inputs.options().values["valuation_date"]
    steps = inputs.tables.get("schedules")
    schedules = read_schedules(steps, today).value if steps and steps.has_body else None
    book = read(inputs.tables[name], f"valuation_date={today or TODAY}", layout, schedules).value
    again = read(
        trade_rows(book), f"valuation_date={today or TODAY}; float_frequency=12", POSITIONS, schedules
    )
    assert_same_book(again.value, book, but=["balance"])
    np.testing.assert_allclose(outstanding(again.value), outstanding(book))


def test_the_balance_shown_is_what_the_repayments_have_left():
    table = [
        ["id", "type", "direction", "notional", "start", "maturity", "rate", "amortisation", "fixing"],
        ["L", "fixed", "asset", 1000, "2021-06-15", "2031-06-15", 0.03, "linear"],
        ["A", "fixed", "liability", 1000, "-2Y", "3Y", 0.05, "annuity"],
        ["S", "swap", "payer", 1000, "2021-09-15", "2031-09-15", 0.03, "linear", 0.02],
    ]
    options = f"valuation_date={TODAY}"
    shown = udfs.TRADES_READ(table, options)
    assert [row[4] for row in shown[1:]] == pytest.approx([600, 1000 * (1 - 1.05**-3) / (1 - 1.05**-5), 600])
    values = ([row[3] for row in udfs.NPV_POSITIONS(one, FLAT, options)[1:]] for one in (table, shown))
    assert next(values) == pytest.approx(next(values), rel=1e-12)
    assert udfs.TRADES_READ(table, f"{options}; view=totals")[1][1:] == [
        "asset",
        "fixed",
        1,
        1000,
        pytest.approx(600),
    ]


# A separator, the marks of thousands and of decimals, a date's form, and an encoding.
LOCALES = [
    (",", ",", ".", "%m/%d/%Y", "utf-8"),
    (",", "", ".", "%d-%b-%Y", "utf-8-sig"),
    (";", "\N{NO-BREAK SPACE}", ",", "%d/%m/%Y", "cp1252"),
    (";", ".", ",", "%d.%m.%Y", "cp1252"),
    (";", "'", ".", "%d.%m.%y", "utf-8"),
    ("\t", "\N{NARROW NO-BREAK SPACE}", ",", "%Y-%m-%d %H:%M:%S", "utf-16"),
    ("|", "", ".", "%Y%m%d", "utf-8"),
]
SPELLINGS = {
    "id": ["ID", "Loan number", "Contrat"],
    "type": ["Type", "PRODUCT"],
    "direction": ["Side", "Sens"],
    "balance": ["Encours", "Current balance", "CRD"],
    "start": ["Start date", "Début"],
    "maturity": ["Échéance", "MATURITY_DATE"],
    "rate": ["Taux", "Coupon", "Interest rate"],
    "spread": ["Marge", "Margin"],
    "index": ["Indice", "Reference rate"],
    "amortisation": ["Amortissement", "Repayment"],
    "fixed": ["FIXED", "Fixe", "taux fixe"],
    "floating": ["Variable", "FRN"],
    "asset": ["Actif", "ASSET"],
    "liability": ["Passif", "Liability"],
    "linear": ["Linéaire", "linear"],
    "bullet": ["In fine", "Bullet"],
    "EURIBOR 3M": ["Euribor 3 mois", "EUR003M", "3M-EURIBOR"],
}


def clean_book(draw):
    for number in range(30):
        floats = draw.random() < 0.4
        yield {
            "id": f"{number:04}",
            "type": "floating" if floats else "fixed",
            "direction": draw.choice(["asset", "liability"]),
            "balance": draw.choice([round(draw.uniform(1e3, 5e6), 2), 1000.0 * draw.randint(1, 900)]),
            "start": TODAY - datetime.timedelta(draw.randint(1, 3000)),
            "maturity": TODAY + datetime.timedelta(draw.randint(30, 18_000)),
            "rate": None if floats else draw.randint(200, 7000) / 1e5,
            "spread": draw.randint(-50, 250) / 1e4 if floats else None,
            "index": "EURIBOR 3M" if floats else None,
            "amortisation": draw.choice(["linear", "bullet"]),
        }


@pytest.mark.parametrize("seed", range(4 * len(LOCALES)))
def test_a_book_in_any_locale_order_and_spelling_is_the_clean_book(seed):
    draw, (separator, thousands, point, form, encoding) = random.Random(seed), LOCALES[seed % len(LOCALES)]
    book = list(clean_book(draw))
    names = draw.sample(list(book[0]), len(book[0]))
    unit, scale, places = draw.choice([(" (%)", 100, 3), (" (bp)", 1e4, 1), ("", 100, 3)])
    blank = draw.choice(["", "-", "\N{EN DASH}", "NULL"])

    def spelt(name, value):
        if isinstance(value, float):
            size = f"{value:,.2f}".removesuffix(".00") if name == "balance" else f"{value * scale:.{places}f}"
            return size.translate({ord(","): thousands, ord("."): point}) + " %" * (
                name != "balance" and not unit
            )
        if isinstance(value, datetime.date):
            return value.strftime(form)
        return blank if value is None else draw.choice(SPELLINGS.get(value, [value]))

    lines = [[draw.choice(SPELLINGS[name]) + unit * (name in ("rate", "spread")) for name in names]]
    lines += [[spelt(name, row[name]) for name in names] for row in book]
    lines.insert(draw.randint(2, 30), ["Total" if name == "id" else "" for name in names])
    texts = (separator.join(f'"{cell}"' if separator in cell else cell for cell in line) for line in lines)
    clean = read([list(book[0]), *(list(row.values()) for row in book)]).value
    assert_same_book(read(file("Loan book\r\n\r\n" + "\r\n".join(texts), encoding)).value, clean)
    assert_same_book(read(lines).value, clean)


def test_numbers_read_by_shape_are_those_of_the_parser_of_one_cell():
    draw = random.Random(1)
    pieces = [
        "0",
        "00",
        "1",
        "27",
        "305",
        "999",
        "123456789012",
        ".",
        ",",
        " ",
        "'",
        "-",
        "%",
        "bp",
        "(",
        ")",
        "e",
        "²",
    ]
    texts = ["".join(draw.choices(pieces, k=draw.randint(1, 5))) for _ in range(4000)]
    for mark in (None, ".", ","):
        expected = [parse_number(text, None if "%" in text or "bp" in text else mark) for text in texts]
        for text, found, value in zip(texts, Spelt(texts).numbers(mark).tolist(), expected, strict=True):
            assert found == value or (value is None and (math.isnan(found) or "%" in text or "bp" in text)), (
                text
            )


def test_a_long_book_reports_progress_and_names_its_faulty_cells():
    rows = [f"L{row},fixed,5Y,3%,{row}.25" for row in range(LONG_READ + 1)]
    rows[49_000] = "L49000,fixed,5Y,3%,lost"
    rows[:300] = [row.replace("5Y", "soon") for row in rows[:300]]
    told = []
    with watching(lambda message, done: told.append(message)), pytest.raises(InputError) as caught:
        read(LOAN + "balance\n" + "\n".join(rows))
    first, *_, last = caught.value.problems
    assert "C2" in first and "300 cells like this" in first and "E49002" in last
    assert {"Reading book.csv", "Reading 50,001 rows of book"} <= set(told)


@pytest.mark.parametrize("end", ["", "\n", "\nCut short"])
def test_a_long_file_is_cut_as_the_csv_module_cuts_it(end):
    lines = [f"L{row};{row % 7};{' x' * (row > 9000)};{row * 7919 % 100_003}" for row in range(14_000)]
    lines[5000:5003] = ["", "short;1", "long;1;2;3;4;5"]
    text = "\n".join(lines) + end
    expected = [
        [field or None for field in row]
        for row in csv.reader(text.splitlines(), delimiter=";", skipinitialspace=True)
    ]
    assert list(file(text).rows.lines()) == [(*row, *[None] * (6 - len(row))) for row in expected]


def test_a_file_past_the_limit_is_refused_before_it_is_split():
    assert "2,000,000 rows" in refusal(file, "a,1\n" * (MAX_BOOK_ROWS + 2))
