"""Curves and histories as terminals and statistical offices write them, from a file and from a range."""

import datetime

import numpy as np
import pytest

from tests.support import refusal
from xlratesuite.excel.udfs import CURVE_READ, DEBT_CALIBRATE, HISTORY_READ, RATE_BANDS, RATE_FACTORS
from xlratesuite.tables.cells.files import read_range

TODAY = "valuation_date=2025-12-31"


@pytest.fixture(params=["file", "range"])
def table(request, tmp_path):
    """Lines parted by | and fields by commas, as a text file or as that file pasted into a sheet."""

    def make(text):
        (tmp_path / "f.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        cells = read_range(str(tmp_path / "f.csv"), "table")
        return cells if request.param == "file" else [list(row) for row in cells.rows]

    return make


def discounts(result):
    return [row[2] for row in result[1:]]


# A deposit to 6M at 2%, a forward rate of 3% from there to 1Y, and a 2Y swap at 4%.
_YEAR = 1 / 1.01 / 1.015
STRIP = [1 / 1.01, _YEAR, (1 - 0.04 * _YEAR) / 1.04]


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Code,Rate|6M,MM,2|6x12,FRA,3|2Y,IRS,4",
        "Term,Mid|6M,2|6X12,3|2Y,4",
        "Instrument,Rate|Deposit 6M,2|FRA 6x12,3|Swap 2Y,4",
        "What,From,To,Quote (%)|CashDeposit,0,0.5,2|TermFRA,0.5,1,3|VanillaSwap,0,2,4",
        "Type,Start,Tenor,Rate|depo,spot,6M,2|fra,6M,6M,3|swap,spot,2Y,4",
        "Produit,Début,Fin,Taux|Swap,,2 ans,4|Dépôt,,6 mois,2|Future,6 mois,1 an,97",
        "Kind,Start,End,Bid,Mid,Ask|D,,6M,1.9,2,2.1|FUT,6M,12M,96.9,97,97.1|SW,,2Y,3.9,4,4.1",
        "Type,Start,End,Quote|Deposit,,3M,|Deposit,,6M,2|Future,6M,12M,97|Swap,,2Y,4",
        "Type,Start (months),End (months),Rate|D,0,6,2|FRA,6,12,3|S,0,24,4",
        "Type,Tenor,Rate|D,6M,2|F,6x12,3|S,2Y,4",
        "Deposits|6M,2|FRAs|6Mx12M,3|Swaps|2Y,4",
        "Tenor,6M,6x12,2Y|Type,deposit,fra,swap|Rate,2,3,4",
        "curve,tenor,rate,kind|EUR,6M,2%,deposit|EUR,6x12,3%,fra|EUR,2Y,4%,swap",
    ],
)
def test_every_strip_gives_the_same_curve(table, text):
    assert discounts(CURVE_READ(table(text))) == pytest.approx(STRIP, abs=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "Years,Type,Rate|1,D,2|2,S,4",
        "Years,,Rate|1,M,2|2,S,4",
        "Tenor,OIS|1Y,2|2Y,4",
        "Tenor,EUR OIS mid (%),Volume|1Y,2.0,1500|2Y,4.0,900",
    ],
)
def test_letters_and_headers_that_mean_par_rates(table, text):
    assert discounts(CURVE_READ(table(text))) == pytest.approx([1 / 1.02, (1 - 0.04 / 1.02) / 1.04])


@pytest.mark.parametrize("start", ["2026-03-18", "Mar-26", "MAR 2026", "ERH6", "H26"])
def test_a_futures_start_in_any_spelling(table, start):
    result = CURVE_READ(table(f"type,tenor,quote|deposit,3M,2|future,{start},97.5|swap,2Y,3"), TODAY)
    assert result[2][0] == pytest.approx(77 / 365 + 0.25)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Tenor,Code,Rate|6M,CA,2|1Y,CA,2.2|2Y,XS,3|5Y,XS,3.1", "CA, XS"),
        ("Tenor,Type,Rate|6M,D,2|1Y,Q,2.2|2Y,S,3", "'Q'"),
        ("Tenor,Type,Rate|3M,1,2.1|6M,1,2.2|2Y,2,3.1", "codes 1, 2"),
        ("Tenor,Src,Rate|3M,L1,2.1|6M,L1,2.2|2Y,W2,3.1", "codes L1, W2"),
        ("Start,End,Rate|2025-12-31,2026-06-30,2|2026-06-30,2026-12-31,3", "does not start today"),
        ("Tenor,Quote|3M,1.2|2026-06-17,98.5|2026-09-16,98.2|3Y,2.4", "future's price"),
        ("Start,End,Quote|,3M,1.2|2026-03-18,2026-06-17,1.5|,15x21,2.7", "Name its instrument"),
        ("curve,kind,tenor,rate|ESTR,bond,1Y,2|ESTR,bond,2Y,2|E6M,swap,2Y,2.2", "'bond'"),
        ("term,rate|1,2.0|3,2.1|6,2.2|12,2.3", "months"),
        ("date,10Y|2026-01-02,2.8|2026-01-05,2.7|2026-01-06,2.9", "history"),
        ("date,rate|2024-01-02,2.8|2024-01-05,2.7|2024-01-06,2.9", "history"),
        ("date,2Y,10Y|2024-01-02,2.8,3|2024-01-05,2.7,3", "2024-01-05"),
        ("date,EURIBOR 3M,EURIBOR 6M|2025-12-31,2,2.1|2026-06-30,2.1,2.2|2030-12-31,2.5,2.6", "column"),
        ("2.1,1|2.3,2|2.5,5|2.7,10", "a tenor or a rate"),
        ("0.021,0.25|0.023,1|0.025,5", "a tenor or a rate"),
        ("2.5,1|2.75,2|3,5|3.25,10", "a tenor or a rate"),
        ("2.1,2.3,2.6|1,2,5", "a tenor or a rate"),
        ("1,2.02,2.13|5,2.5,2.6", "a tenor or a rate"),
    ],
)
def test_a_doubtful_curve_is_refused(table, text, words):
    assert words in refusal(CURVE_READ, table(text), TODAY)


# 2Y and 10Y over three days.
HISTORIES = [
    "Year,Month,Day,2Y,10Y|2025,3,3,2.1,3.1|2025,3,4,2.2,3.2|2025,3,5,2.3,3.3",
    "Jour,Mois,Année,2 ans,10 ans|5,mars,2025,2.3,3.3|4,mars,2025,2.2,3.2|3,mars,2025,2.1,3.1",
    "date,2Y,10Y|2025-03-03,2.1 e,3.1|2025-03-04,2.2 (p),3.2*|2025-03-05,2.3,3.30 ep",
    "date,trades,2Y,Turnover (bn),10Y,Status|2025-03-03,7,2.1,1.5,3.1,|2025-03-04,9,2.2,,3.2,|"
    "2025-03-05,8,2.3,n.p.,3.3,R",
    "date,zc_2y,zc_10y,Bond index|2025-03-03,0.021,0.031,181.2|2025-03-04,0.022,0.032,180.1|"
    "2025-03-05,0.023,0.033,182.9",
    "date,tenor,rate,volume|2025-03-03,2Y,2.1,50|2025-03-03,10Y,3.1,60|2025-03-04,2Y,2.2,55|"
    "2025-03-04,10Y,3.2,65|2025-03-05,2Y,2.3,51|2025-03-05,10Y,3.3,40",
    "key,period,value|SR_2Y,2025-03-03,2.1|SR_2Y,2025-03-04,2.2|SR_2Y,2025-03-05,2.3|"
    "SR_10Y,2025-03-03,3.1|SR_10Y,2025-03-04,3.2|SR_10Y,2025-03-05,3.3",
    ",2,10|2025-03-05,2.3,3.3|2025-03-04,2.2,3.2|2025-03-03,2.1,3.1",
    "series,2025-03-03,2025-03-04,2025-03-05|DGS2Y,2.1,2.2,2.3|DGS10Y,3.1,3.2,3.3",
    "date,EUSA2 Curncy,EUSA10 Curncy|2025-03-03,2.1,3.1|2025-03-04,2.2,3.2|2025-03-05,2.3,3.3",
]
DAYS = [datetime.date(2025, 3, day) for day in (3, 4, 5)]
RATES = [[0.021, 0.031], [0.022, 0.032], [0.023, 0.033]]


@pytest.mark.parametrize("text", HISTORIES)
def test_a_history_reads_picks_and_gives_each_days_curve(table, text):
    result = HISTORY_READ(table(text))
    assert [[cell for cell in row if cell is not None] for row in result[1:]] == [
        [day, *rates] for day, rates in zip(DAYS, RATES, strict=True)
    ]
    assert [row[:3] for row in HISTORY_READ(result)[1:]] == [row[:3] for row in result[1:]]
    picked = HISTORY_READ(table(text), "series=120 months | 2y")
    assert [row[1:3] for row in picked[1:]] == [rates[::-1] for rates in RATES]
    for day, rates in zip(DAYS, RATES, strict=True):
        curve = CURVE_READ(table(text), f"valuation_date={day}; curve_type=zero")
        assert [row[:2] for row in curve[1:]] == [[2, rates[0]], [10, rates[1]]]


@pytest.mark.parametrize(
    "header",
    [",Nominal,,Real,|Date,2Y,10Y,2Y,10Y", "Date,Nominal,Nominal,Real,Real|,2Y,10Y,2Y,10Y|date,,,,"],
)
def test_two_levels_of_headers(table, header):
    history = table(f"{header}|2025-03-03,2.1,3.1,1.1,1.2|2025-03-04,2.2,3.2,1.3,1.4")
    assert HISTORY_READ(history)[0] == ["date", "Nominal 2Y", "Nominal 10Y", "Real 2Y", "Real 10Y"]
    assert HISTORY_READ(history, "series=real 10y")[1][1] == 0.012
    assert "Nominal 10Y, Real 10Y" in refusal(HISTORY_READ, history, "series=10Y")
    curve = CURVE_READ(history, "valuation_date=2025-03-04; series=Real 2Y | Real 10Y")
    assert [row[1] for row in curve[1:]] == [0.013, 0.014]


def test_series_that_are_not_kept_have_no_faults(table):
    history = table("date,2Y,2Y,,fx,10Y|2025-03-03,x,1,5,150,3.1|2025-03-04,2,1,5,151,3.2")
    assert HISTORY_READ(history, "series=10Y")[1:] == [[DAYS[0], 0.031], [DAYS[1], 0.032]]
    assert "fx" in refusal(HISTORY_READ, history, "series=5Y")


def test_what_is_left_out_is_named_and_prices_are_not(table):
    text = "date,Volume-weighted mean rate,Total volume,Method|2025-03-03,2.4,51000,0|2025-03-04,2.5,48000,0"
    header = HISTORY_READ(table(text + "|2025-03-05,2.5,47000,0"))[0]
    assert header[1] == "Volume-weighted mean rate" and header[2].endswith("rates: Total volume.")
    prices = table("date,Close,Volume|2025-03-03,12.5,51000|2025-03-04,12.6,48000")
    assert HISTORY_READ(prices)[1] == [DAYS[0], 12.5, 51000]


def _column(days, level):
    return "|".join(f"2025-03-{day:02},{level + 0.01 * (day % 3):.2f}" for day in days)


@pytest.mark.parametrize(
    "text",
    [
        f"date,rate|{_column(range(1, 9), 2)}|10 years|{_column(range(9, 18), 2.02)}",
        f"date,rate|{_column(range(1, 9), 2)}|Germany|{_column(range(9, 18), 3)}",
        f"date,rate|{_column(range(1, 18, 2), 2)}|{_column(range(2, 18, 2), 3)}",
    ],
)
def test_stacked_series_are_refused(table, text):
    assert "another series" in refusal(HISTORY_READ, table(text))


def test_two_files_of_one_series_may_follow_each_other(table):
    text = f"date,rate|{_column(range(9, 18), 2)}|Earlier days|{_column(range(1, 9), 2)}"
    assert len(HISTORY_READ(table(text))) == 18


def _daily(values):
    days = np.busday_offset("2019-01-02", np.arange(len(values))).tolist()
    return [
        ["date", "1Y", "2Y", "5Y", "10Y"],
        *([day, *row] for day, row in zip(days, values.tolist(), strict=True)),
    ]


WALK = 3 + np.arange(4) / 4 + np.random.default_rng(1).normal(0, 0.02, (900, 4)).cumsum(axis=0)


@pytest.mark.parametrize("job", [DEBT_CALIBRATE, RATE_BANDS, RATE_FACTORS])
def test_filled_constant_and_frozen_histories(job):
    for rows, cell in ((slice(1), "B2"), (slice(400, 402), "B402"), (slice(-1, None), "B901")):
        values = WALK.copy()
        values[rows] = 0
        assert f"{cell} " in (message := refusal(job, _daily(values))) and "zeros" in message
    assert "never moves" in refusal(job, _daily(WALK[:1].repeat(900, axis=0)))
    assert "do not move" in str(job(_daily(WALK[np.arange(900).clip(max=500)])))


@pytest.mark.parametrize("seed", range(10))
def test_a_market_in_any_locale_order_and_spelling(table, seed):
    rng = np.random.default_rng(seed)
    names = {"ESTR": ["€STR", "ester", "EUR OIS"], "EURIBOR 6M": ["6M Euribor", "EUR006M", "Euribor 6 mois"]}
    kinds = {"ois": ["OIS", "Swap"], "deposit": ["Dépôt", "MM", "Cash"], "swap": ["IRS", "S"], "fra": ["FRA"]}
    tenors = {
        "6M": ["6 mois", "6m"],
        "1Y": ["12M", "1 an"],
        "5Y": ["5 ans", "60M"],
        "6x12": ["6X12", "6Mx12M"],
    }
    quotes = [
        "ESTR,ois,1Y",
        "ESTR,ois,5Y",
        *(f"EURIBOR 6M,{one}" for one in ("deposit,6M", "fra,6x12", "swap,5Y")),
    ]
    clean = [[*one.split(","), round(rng.uniform(2, 3), 4)] for one in quotes]
    comma, sign = seed % 2, "%" * (seed % 3 == 0)
    rows = [
        [*(rng.choice(spelt[word]) for spelt, word in zip((names, kinds, tenors), row, strict=False)), row[3]]
        for row in (clean[i] for i in rng.permutation(5))
    ]
    rows = [[*row[:3], f"{row[3]:.4f}{sign}".replace(".", ",."[1 - comma])] for row in rows]
    header = [["Curve", "Kind", "Tenor", "Rate"], ["Courbe", "Type", "Échéance", "Taux"]][comma]
    order = rng.permutation(4)
    text = "Market data||" + "|".join(",;"[comma].join(row[c] for c in order) for row in (header, *rows))
    options = f"{TODAY}; name=E6M"
    expected = CURVE_READ([["curve", "kind", "tenor", "rate"], *clean], options)
    assert discounts(CURVE_READ(table(text), options)) == pytest.approx(discounts(expected), abs=1e-14)
