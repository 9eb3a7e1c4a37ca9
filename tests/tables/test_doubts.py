"""Cells that read without fault in two senses, and layouts that are joined before they are read."""

import math

import numpy as np
import pytest

from tests.support import refusal
from tests.tables.test_trades import TODAY, file, read
from xlratesuite.errors import InputError
from xlratesuite.excel import udfs
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.gaps.schedule import read_gaps
from xlratesuite.tables.grids.vols import VOL_OPTIONS, read_swaption_quotes
from xlratesuite.tables.trades.reader import LINES, POSITIONS
from xlratesuite.tables.trades.side_tables import read_fixings


def rows(text):
    return [[cell or None for cell in line.split(";")] for line in text.split("|")]


def loans(header, *lines):
    return "\n".join([f"id;type;{header}", *(f"L{n};{line}" for n, line in enumerate(lines))])


def test_frequencies_of_3_and_6_count_months():
    found = read(
        loans("balance;maturity;rate;frequency", *(f"fixed;9;5Y;3%;{n}" for n in (1, 3, 6, 12, "T")))
    )
    assert found.value.frequency.tolist() == [12, 4, 2, 1, 4]
    assert "counts the months" in found.warnings[0]
    with pytest.raises(InputError, match=r"add \(months\)"):
        read(loans("balance;maturity;rate;frequency", "fixed;9;5Y;3%;1", "fixed;9;5Y;3%;3"))


@pytest.mark.parametrize(
    ("header", "doubtful", "plain", "words"),
    [
        ("maturity;index;frequency", "floating;5Y;EURIBOR 1M;1", "floating;5Y;EURIBOR 1M;12", "1 is annual"),
        (
            "maturity;rate;amortisation;frequency",
            "fixed;5Y;3%;annuity;1|fixed;5Y;3%;bullet;12",
            "fixed;5Y;3%;annuity;12|fixed;5Y;3%;bullet;1",
            "1 is annual",
        ),
        ("maturity;rate", "fixed;5Y;0.2|fixed;5Y;0.05", "fixed;5Y;0.2|fixed;5Y;0.055", "read as 20%"),
        ("maturity;rate;amortisation", "loan;5Y;0;bullet", "loan;5Y;0%;bullet", "fixed at 0%"),
        ("maturity;spread", "floating;5Y;0.08", "floating;5Y;0.008", "read as 8%"),
        ("start;maturity;fixing", "floating;-1M;5Y;0", "floating;-1M;5Y;0%", "a rate of 0"),
        ("maturity;rate", "fixed;36;3%|fixed;60;3%", "fixed;36;3%|fixed;50;3%", "60 is read as years"),
        ("maturity;rate", "fixed;2030-03-15;3%", "fixed;2030-12-31;3%", "accrued"),
        ("maturity;rate;frequency", "fixed;2030-05-31;3%;4", "fixed;2030-06-30;3%;4", "accrued"),
        ("start;maturity;rate", "fixed;0;2030-03-15;3%", "fixed;2025-03-15;2030-03-15;3%", "accrued"),
    ],
)
def test_a_doubt_is_raised_only_where_the_table_gives_cause(header, doubtful, plain, words):
    def warnings(lines):
        return read(loans(f"{header};balance", *(f"{line};9" for line in lines.split("|")))).warnings

    assert words in " ".join(warnings(doubtful))
    assert not warnings(plain)


def test_a_unit_settles_small_rates():
    for unit, rate in ("percent", 0.002), ("decimal", 0.2):
        found = read(loans("balance;maturity;rate", "fixed;9;5Y;0.2"), f"rate_unit={unit}")
        assert (found.value.rate[0], found.warnings) == (pytest.approx(rate), ())


def test_a_filler_start_is_named_where_a_notional_runs_from_it():
    table = loans("notional;start;maturity;rate;amortisation", "fixed;9;1900-01-01;2030-01-01;3%;linear")
    assert "filler" in read(table).warnings[0]


def test_an_m_in_brackets_counts_months():
    assert read(loans("balance;maturity (M);rate", "fixed;9;18;3%")).value.maturity[0] == 1.5


def test_an_instalment_is_no_maturity():
    table = loans("encours;Echéance;Date de fin;taux", "fixe;9000;45,50;30/12/2026;3%")
    with pytest.raises(InputError, match="columns=maturity: Date de fin"):
        read(table)
    assert read(table, "columns=maturity: Date de fin").value.maturity[0] == pytest.approx(364 / 365)


@pytest.mark.parametrize("layout", [POSITIONS, LINES])
def test_a_value_that_the_job_does_not_use_is_listed_and_can_group(layout):
    table = loans("balance;maturity;rate;value", "fixed;9;5Y;3%;10")
    found = read(table, layout=layout)
    assert "'value' is not one that is read" in found.warnings[0]
    assert found.value.tags["value"][0] == "10"
    assert udfs.TRADES_READ(rows(table.replace("\n", "|")))[0][-1] == "value"


@pytest.mark.parametrize("pasted", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "From;To;Assets;Liabilities|0;3M;100;50|3M;1Y;200;100|1Y;;300;100|Total;;600;250",
        "Gap report;;|From (months);To (months);Gap|0;3;50|3;12;100|12;+;200",
        "Poste;Moins de 3 mois;De 3 mois à 1 an;Au-delà de 1 an|Impasse;50;100;200",
        "De;À (mois);Impasse|-;3;50|3;12;100|12;et plus;200",
    ],
)
def test_ranges_in_two_columns(text, pasted):
    gaps = read_gaps(Cells.of("gaps", rows(text)) if pasted else file(text.replace("|", "\n"))).value
    assert gaps.tenors == pytest.approx([0, 0.125, 0.625, 1.25])
    assert gaps.fixed == pytest.approx([350, 300, 200, 0])


def test_ranges_in_two_columns_need_a_unit():
    with pytest.raises(InputError, match="months or years"):
        read_gaps(Cells.of("gaps", rows("From;To;Gap|0;1;5|1;2;5")))


def test_flags_in_a_grid():
    grid = Cells.of("vols", rows("normal vol (bp);2Y;5Y|1Y;80.5 e;82|5Y;78*;79"))
    found = read_swaption_quotes(grid, read_options(VOL_OPTIONS))
    assert np.sort(found.value.values) == pytest.approx([0.0078, 0.0079, 0.00805, 0.0082])
    assert "without its flag" in found.warnings[0]


@pytest.mark.parametrize("header", ["EUR 1Y;EUR 5Y;USD 10Y", "1Y;5Y;Spread 10Y", "1Y;5Y;Real 10Y"])
def test_a_history_of_two_curves_is_not_one_curve(header):
    history = rows(f"Date;{header}|2025-12-30;2.0;2.5;1.4|2025-12-31;2.1;2.6;1.5")
    with pytest.raises(InputError, match="several curves"):
        udfs.CURVE_READ(history, f"valuation_date={TODAY}")


def test_numbered_instruments_are_asked_about():
    with pytest.raises(InputError, match="codes 1, 3"):
        udfs.CURVE_READ(rows("Code;Term;Mid|1;3M;2.0|1;6M;2.1|3;2Y;2.3|3;5Y;2.5"))


def test_each_table_of_prices_has_its_own_series():
    closes = 100 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.01, 200)))
    days = np.busday_offset("2024-01-02", np.arange(200)).astype(str).tolist()

    def prices(power):
        lines = zip(days, (closes**power).tolist(), strict=True)
        return [["date", "volume", "close"], *([day, "closed", close] for day, close in lines)]

    found = udfs.EQUITY_FACTORS(prices(1), prices(2), "index_series=close; stock_series=close; show=alphas")
    assert len(found) == 2 and found[1][:2] == ["close", pytest.approx(2)]


@pytest.mark.parametrize(("step", "words"), [((12.0, 500.0), "after its maturity"), ((1.0, 0.5), "one unit")])
def test_a_schedule_in_another_unit_is_named(step, words):
    table = loans("notional;maturity;rate", "fixed;1000;3Y;3%")
    assert words in read(table, schedules={"l0": [step]}).warnings[0]
    assert not read(table, schedules={"l0": [(1.0, 500.0)]}).warnings


def test_a_title_or_a_header_that_is_not_followed_is_named():
    table = loans("balance;maturity;rate", "fixed;9;5Y;0.3%")
    assert "a title names USD" in read(f"Loans in USD\n{table}").warnings[0]
    assert not read(f"Loans in USD\n{table}", "fill=currency: USD").warnings
    assert "a rate a year" in read(table.replace("rate", "rate (monthly)")).warnings[0]


def test_fixings_with_the_tenor_in_its_own_column():
    table = rows("index;index tenor;date;rate|Euribor;6M;2025-12-31;2.5%|Euribor;3;2025-12-31;2%")
    expected = {("EURIBOR 6M", TODAY): 0.025, ("EURIBOR 3M", TODAY): 0.02}
    assert read_fixings(Cells.of("fixings", table)).value == pytest.approx(expected)


def test_a_margin_in_the_index_beats_a_filler_spread():
    found = read(loans("balance;maturity;index;spread", "floating;9;5Y;EURIBOR 3M + 0.85%;0"))
    assert (found.value.spread[0], found.warnings) == (pytest.approx(0.0085), ())


def test_a_total_under_a_table_of_shocks_is_not_valued_as_a_scenario():
    bond, curve = [["id", "type", "notional", "maturity"], ["A", "zero_coupon", 100, "5Y"]], [["5Y", 0.0]]
    shocks = [["scenario", "nominal 5Y"], ["Up", 0.01], ["Total stress", 0.02]]
    assert dict(udfs.NPV_VAR(bond, curve, shocks))["var"] == pytest.approx(-100 * math.expm1(-0.1))
    assert "cell A4" in refusal(udfs.NPV_VAR, bond, curve, [*shocks, ["Total", 0.03]])
