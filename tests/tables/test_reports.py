"""Gap reports and credit tables, in the layouts that banks and data vendors print."""

import datetime

import numpy as np
import pytest

from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.files import read_range
from xlratesuite.tables.credit.quotes import read_credit
from xlratesuite.tables.gaps.buckets import parse_range
from xlratesuite.tables.gaps.schedule import read_gaps

TODAY = datetime.date(2025, 12, 31)


@pytest.fixture(params=["file", "range"])
def table(request, tmp_path):
    """Lines parted by | and fields by ;, as a text file or as that file pasted into a sheet."""

    def make(text):
        (tmp_path / "f.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        cells = read_range(str(tmp_path / "f.csv"), "table")
        return cells if request.param == "file" else Cells.of("table", [list(row) for row in cells.rows])

    return make


@pytest.mark.parametrize(
    ("labels", "maturity"),
    [
        (
            "0-3M|Up to 3 months|< 3M|≤3m|Moins de 3 mois|Jusqu'à 3 mois|3 months or less|Within 3M",
            0.125,
        ),
        (
            "3M-1Y|3-12 mois|3 months to 1 year|> 3M <= 1Y|De 3 mois à 1 an|]3M;12M]|Over 3 months to 1 year",
            0.625,
        ),
        ("1 à 5 ans|1-5Y|Between 1 and 5 years|More than 1 year but not more than 5 years|1Y < t ≤ 5Y", 3),
        ("> 20Y|20Y+|Over 20 years|Plus de 20 ans|20 years and over|Au-delà de 20 ans", 25),
    ],
)
def test_spellings_of_a_range(labels, maturity):
    found = {label: getattr(parse_range(label, None), "maturity", None) for label in labels.split("|")}
    assert found == dict.fromkeys(found, pytest.approx(maturity))


# A fixed gap of -30, 50 and 20 that matures at 0.5, 3 and 6.25 years.
REPORTS = [
    "Bucket;Gap|0-1Y;-30|1-5Y;50|>5Y;20",
    "Bucket;Cumulative gap|0-1Y;-30|1-5Y;20|>5Y;40",
    "Time band (months);RSA;RSL;RSA/RSL|>60;20;-;|0-12;70;100;0.7|12-60;90;40;2.25|Total;180;140;",
    "Repricing report|As of;2025-12-31||"
    "No;Band;Assets;Liabilities;Net|1;<1Y;70;(100);(30)|2;1-5Y;90;(40);50|3;5Y+;20;;20",
    "Tranche;Prêts;Titres;Total actif;Total passif;Impasse;Impasse cumulée|< 1 an;60;10;70;100;-30;-30|"
    "1 à 5 ans;80;10;90;40;50;20|> 5 ans;20;-;20;-;20;40",
    ";Up to 1 year;1 to 5 years;Over 5 years;Non-interest bearing;Total|Assets|Loans;60;80;20;5;165|"
    "Fixed assets;10;10;0;0;20|Total assets;70;90;20;5;185|Liabilities|Deposits;100;40;-;-;140|"
    "Total liabilities and equity;100;40;0;45;185|Interest sensitivity gap;-30;50;20;-40;0|"
    "Cumulative gap;-30;20;40;;|Gap as % of assets;-16%;27%;11%;;",
    "EUR m;0-1Y;1-5Y;>5Y|Assets|Loans;60;80;20|Bonds;10;10;|Liabilities|Deposits;100;40;",
    "Side;Item;0-1Y;1-5Y;>5Y|Assets;Loans;60;80;20|;Bonds;10;10;0|Liabilities;Deposits;100;40;0",
    ";0-1Y;1-5Y;>5Y|Total assets;70;90;20|Total liabilities;120;20;0|Swaps;20;-20;0|Net gap;-30;50;20",
    ";Fixed;;Floating;|Bucket;Assets;Liabilities;Assets;Liabilities|0-1Y;70;100;5;5|1-5Y;90;40;;|>5Y;20;0;;",
    "Bucket;Assets;Liabilities;Gap|0-1Y;70;100;-29|1-5Y;90;40;50|>5Y;20;0;20|Total;181;140;41",
    "tenor;fixed|0;40|6M;70|3Y;20|75M;0",
    "Months;Fixed|0;40|6;70|36;20|75;0",
    "Years;0;0.5;3;6.25|Fixed assets;180;110;20;0|Fixed liabilities;140;40;0;0",
    "Encours;0;6 mois;3 ans;75 mois|Taux fixe;40;70;20;-",
]


@pytest.mark.parametrize("text", REPORTS)
def test_every_layout_gives_the_same_gap(table, text):
    gaps = read_gaps(table(text)).value
    assert gaps.tenors == pytest.approx([0, 0.5, 3, 6.25])
    assert gaps.fixed == pytest.approx([40, 70, 20, 0])
    assert not (gaps.floating.any() or gaps.inflation.any())


@pytest.mark.parametrize(
    "text",
    [
        "Date;Fixed;Inflation|31/12/2025;1.200.000;5|31/12/2026;300.000;0",
        ";2025-12-31;2026-12-31|Fixed;1200000;300000|Inflation;5;0",
        "Date;Fixed;Inflation|46022;1200000;5|46387;300000;0",
    ],
)
def test_dates_hold_amounts_outstanding(table, text):
    gaps = read_gaps(table(text), TODAY).value
    assert (gaps.tenors.tolist(), gaps.fixed.tolist()) == ([0, 1], [1_200_000, 300_000])
    with pytest.raises(InputError, match="valuation_date"):
        read_gaps(table(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Bucket;Assets;Liabilities;Gap|0-1Y;70;100;-30|1-5Y;90;40;55", "D1.*55"),
        ("Bucket;Gap;Cumulative|0-1Y;-30;-30|1-5Y;50;30", "C1.*30"),
        (";0-1Y;1-5Y;Total|Assets;70;90;170|Liabilities;100;40;140", "D2.*add up to 160"),
        ("Amounts outstanding|Bucket;Gap|0-1Y;-30|1-5Y;50", "outstanding"),
        ("Bucket;Gap;Cumulative gap|1Y;-30;-30|5Y;50;20", "Write ranges"),
        ("Bucket;Gap|< 1Y;-30|< 5Y;50", "A3.*overlaps"),
        ("Bucket;Gap|0-1Y;-30|5Y;50", "A3.*among ranges"),
        ("Bucket;Gap|0-3;-30|3-6;50", "A2.*months or years"),
        ("Item;now?;1Y;5Y|Fixed;9;7;0|Inflation;3;2;0", "B1.*now"),
        ("Tenor;To;Gap|0;3M;5|3M;1Y;4", "B1.*one cell"),
        ("tenor;fixed|0;8|3;7|6;5|12;0", "months"),
        (";0-1Y;1-5Y|Loans;70;90|Other assets;1;1|Deposits;100;40", "A2.*asset or a liability"),
        ("Bucket;Assets (bn);Liabilities (m)|0-1Y;7;100|1-5Y;9;40", "C1.*another unit"),
    ],
)
def test_a_doubtful_gap_table_is_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        read_gaps(table(text))


@pytest.mark.parametrize("seed", range(12))
def test_a_gap_report_in_any_locale_order_and_direction(table, seed):
    rng = np.random.default_rng(seed)
    amounts = rng.integers(1_000_000, 9_000_000, (4, 2))
    labels = [("0-6M", "6M-1Y", "1-3Y", ">3Y"), ("< 6 mois", "6 à 12 mois", "1-3 ans", "Plus de 3 ans")][
        seed % 2
    ]
    mark = rng.choice([".", " ", ",", "'", ""])
    rows = [[labels[i], *(f"{x:,}".replace(",", mark) for x in amounts[i])] for i in rng.permutation(4)]
    rows = [[("Bucket", "Assets", "Liabilities"), ("Tranche", "Actif", "Passif")][seed % 2], *rows]
    gaps = read_gaps(table("|".join(map(";".join, zip(*rows, strict=True) if seed % 3 else rows)))).value
    assert gaps.tenors.tolist() == [0, 0.25, 0.75, 2, 3.75]
    assert gaps.run_off(gaps.fixed)[1:].tolist() == (amounts[:, 0] - amounts[:, 1]).tolist()


CLEAN = "name;tenor;spread;lgd|A;1Y;0.004;0.6|A;5Y;0.007;0.6|1.10;1Y;0.012;0.75|1.10;5Y;0.02;0.75"


@pytest.mark.parametrize(
    "text",
    [
        "Name;Tenor;Spread (bp);Recovery (%)|A;1Y;40;0.4|A;5Y;70;0.4|'1.10;1Y;120;0.25|'1.10;5Y;200;0.25",
        "Ticker;Term (months);Spread;Recovery|A;12;40;40|A;60;70;40|B;12;120;25|B;60;200;25",
        "CDS, in %|Entity;Maturity;Spread;LGD|A;1Y;0,4;60%|A;5Y;0,7;60%|B;1Y;1,2;75%|B;5Y;2,0;75%",
        "Ticker;Name;1Y;3Y;5Y;Recovery|X;A;40;n/a;70;0.4|Y;B;120;;200;0.25",
        ";5 ans;1 an;LGD (%)|A;70;40;60|B;200;120;75",
        "Issuer;1;5;Recovery|A;40;70;40%|B;120;200;25%|Source: a vendor",
        "Name;Rating;CDS 1Y (%);CDS 5Y (%);CDS 5Y change;Volume 5Y;Recovery|"
        "A;AA;0.4;0.7;0.01;9;0.4|B;BB;1.2;2;0;3;0.25",
        ";Spreads in percent;;|Name;1Y;5Y;Recovery|A;0.4;0.7;0.4|B;1.2;2.0;0.25",
        "Tenor;A;B|1Y;40;120|5Y;70;200|Recovery;40%;25%",
        "Spreads|As of;2025-12-31|Months;A (bp);B (bp)|Recovery;0.4;0.25|12;40;120|60;70;200",
    ],
)
def test_every_credit_layout_gives_the_same_curves(table, text):
    found, clean = (
        list(read_credit(table(one), Curve.flat(0.03), 0.5).value.items()) for one in (text, CLEAN)
    )
    assert found[0][0] == "A"
    for (_, one), (_, other) in zip(found, clean, strict=True):
        assert one.lgd == pytest.approx(other.lgd)
        assert one.survival([1, 3, 5]) == pytest.approx(other.survival([1, 3, 5]), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name;1Y;5Y|A;0.4;0.7|B;1.2;2", "B2.*unit"),
        ("Name;1Y;5Y|A;40;70|a;120;200", "A3.*two rows"),
        ("Tenor;A;A|1Y;40;120|5Y;70;200", "C1.*two columns"),
        ("Name;1Y;5Y|A;40;abc|B;120;200", "C2.*abc"),
        ("Tenor;A;B|1Y;40;120|5Y;x;200", "B3.*'x'"),
        ("Name;3;6;12|A;40;50;60", "months"),
        ("Name;Tenor;Spread (bp)|A;3;40|A;6;50|A;12;60", "months"),
    ],
)
def test_a_doubtful_credit_table_is_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        read_credit(table(text), Curve.flat(0.03), 0.6)


def test_wide_default_probabilities_are_not_spreads(table):
    found = read_credit(table("Cumulative PD (%)|Name;1Y;5Y|A;12;40"), Curve.flat(0.03), 0.6).value
    assert found["A"].survival([1, 5]) == pytest.approx([0.88, 0.6])
