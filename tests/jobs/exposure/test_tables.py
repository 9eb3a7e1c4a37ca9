import datetime
import math

import numpy as np
import pytest

from tests.models.g2pp import quantlib
from tests.risk.exposure.support import CURVE, PARAMS
from xlratesuite.errors import InputError, listing
from xlratesuite.excel import udfs
from xlratesuite.risk.exposure.collateral import DAY, Collateral
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.credit.netting_sets import read_netting_sets


def table(text):
    return [[cell.strip() or None for cell in line.split(",")] for line in text.strip().splitlines()]


HEADER = (
    "id,type,counterparty,netting_set,notional,direction,start,maturity,rate,fixed_frequency,float_frequency"
)
SWAP = table(f"{HEADER}\nS1,swap,A,N1,1000000,payer,0Y,10Y,0.03,1,2")
ZERO_RATES = [["tenor", "zero rate (%)"], *np.column_stack((CURVE.times, CURVE.rates * 100)).tolist()]
MODEL = [[name, getattr(PARAMS, name)] for name in ("a", "b", "sigma", "eta", "rho")]
CREDIT = table("counterparty,tenor,spread (bp),recovery (%)\nA,5Y,100,40\nA,10Y,150,\nUs,5Y,50,\nUs,7Y,55,")
QUICK = "paths=200; step=1Y"


def columns(rows):
    return {name: np.array(values, dtype=float) for name, *values in zip(*rows, strict=True)}


def profile(trades, options=QUICK, **tables):
    return columns(udfs.EXPOSURE_PROFILE(trades, ZERO_RATES, MODEL, options, **tables))


def problems(call, *arguments, **named):
    with pytest.raises(InputError) as caught:
        call(*arguments, **named)
    return caught.value.problems


def test_the_formula_gives_swaption_prices_on_reset_dates():
    found = profile(SWAP, "paths=40000; step=1Y; seed=7")
    assert list(found) == ["time", "ee", "discounted_ee", "pfe", "ene", "discounted_ene"]
    assert found["time"].tolist() == list(range(11))
    for year in (2, 7):
        assert found["discounted_ee"][year] == pytest.approx(
            1e6 * quantlib.g2_swaption(PARAMS, CURVE, year, 10 - year, 0.03), rel=0.015
        )
    assert found["ee"][-1] == found["pfe"][-1] == 0


def test_dated_trades_are_measured_on_their_anniversaries():
    dated = table(
        f"{HEADER},float_day_count\nS1,swap,A,N1,1000000,payer,2024-03-19,2034-03-19,0.03,1,2,ACT/365"
    )
    found = profile(dated, "paths=200; step=1Y; valuation_date=2024-03-19")
    assert found["time"][[4, 10]] * 365 == pytest.approx([1461, 3652])
    np.testing.assert_allclose(found["ee"], profile(SWAP)["ee"], rtol=0.02)


def test_a_part_of_the_book_is_on_the_same_paths_as_the_whole():
    book = [
        *SWAP,
        *table("S2,swap,a,n1,500000,receiver,0Y,10Y,0.03,1,2\nS3,swap,B,,700000,receiver,1Y,4Y,0.03,1,4"),
    ]
    whole, first, second, lone = (
        profile(book, f"{QUICK}; {only}")["ee"]
        for only in ("", "netting_set=N1", "counterparty=b", "trade=S1")
    )
    np.testing.assert_allclose(whole, first + np.pad(second, (0, 6)))
    np.testing.assert_allclose([lone, 2 * first], [profile(SWAP)["ee"]] * 2, atol=1e-6)
    assert "Give one such as: A, B" in problems(profile, book, "counterparty=C")[0]


def test_collateral_terms_and_their_defaults():
    rows = table("""
        netting_set,collateral,threshold,mta,remargin_period,close_out_period
        a,two way,5,1,weekly,10
        b,one_way,5,,,
        c,none,5,,,
    """)
    found = read_netting_sets(Cells.of("netting_sets", rows)).value
    assert found["a"].collateral == Collateral(5, 5, 1, 0, 7 * DAY, 10 * DAY)
    assert found["b"].collateral == Collateral(5, math.inf)
    assert found["c"].collateral is None


def test_all_faults_of_all_tables_are_reported_at_once_by_cell():
    trades = table(f"""{HEADER},currency
        S1,swap,A,N1,1,payer,0Y,5Y,0.03,1,2,EUR
        s1,swap,A,N1,1,payer,0Y,5Y,0.03,1,2,EUR
        S3,swap,A,N9,1,payer,0Y,5Y,0.03,1,2,eur
        S4,swap,Z,,1,payer,0Y,5Y,3,1,2,USD
        S5,swap,B,N1,1,payer,0Y,50Y,0.03,1,2,
        S6,swap,B,,1,payer,0Y,50Y,0.03,1,2,
        S7,swap,B,,1,payer,-1M,59M,0.03,1,2,
    """)
    credit = table("counterparty,tenor,spread (bp)\nA,1Y,500\nA,2Y,100\nB,1Y,900\nB,5Y,20\nB,1Y,30")
    sets = table("netting_set,threshold\nN1,5")
    found = problems(udfs.CVA_ESTIMATE, trades, ZERO_RATES, MODEL, credit, QUICK, sets)
    expected = [
        ("trades, cell A3", "duplicate of row 2"),
        ("trades, cell D4", "N9 is unknown"),
        ("trades, cell C5", "Z has no credit curve"),
        ("trades, cell I5", "too large"),
        ("trades, cell L5", "no curve for USD"),
        ("trades, cell D6", "belongs to A"),
        ("trades, cell H6", "There are 2 cells like this: H6, H7"),
        ("trades, cell G8", "missing_fixing=curve"),
        ("netting_sets, cell A2", "Add a column headed collateral"),
        ("credit, cell C3", "negative hazard rate"),
        ("credit, cell C5", "negative hazard rate"),
        ("credit, cell B6", "1Y twice"),
    ]
    assert [
        pair for pair in expected if not any(one.startswith(pair[0]) and pair[1] in one for one in found)
    ] == []
    assert len(found) == len(expected)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("swaption,1,payer,0Y,5Y,0.03,,,", "has expired"),
        ("swaption,1,long,1Y,5Y,0.03,,,", "payer, receiver"),
        ("swap,1,payer,0Y,5Y,0.03,0.04,,", "both rate and strike"),
        ("swap,1,payer,0Y,5Y,0.03,,ACME,", "underlying does not apply"),
        ("call,,long,,1Y,,100,NOPE,1", "no share called NOPE"),
        ("call,5,long,,1Y,,100,ACME,1", "notional does not apply"),
        ("call,,long,,1Y,,0,ACME,1", "strike must be above 0"),
        ("call,,long,,-1Y,,100,ACME,1", "maturity is past"),
        ("put,,short,,1Y,,100,ACME,-1", "quantity is negative"),
        ("inflation,1,long,0Y,5Y,0.03,,,", "one of: swap"),
    ],
)
def test_a_row_that_makes_no_sense_is_refused(row, words):
    rows = table(
        f"id,counterparty,type,notional,direction,start,maturity,rate,strike,underlying,quantity\n1,A,{row}"
    )
    (found,) = problems(profile, rows, equities=table("name,spot,vol\nACME,100,0.3"))
    assert found.startswith("trades, cell")
    assert words in found


def test_a_missing_fixing_may_be_taken_from_the_curve_with_a_warning():
    seasoned = table(f"{HEADER},fixing\nS1,swap,A,N1,1000000,payer,-2M,58M,0.03,1,2,")
    header, today, *_ = udfs.EXPOSURE_PROFILE(seasoned, ZERO_RATES, MODEL, f"{QUICK}; missing_fixing=curve")
    seasoned[1][-1] = float(CURVE.forward_rate(0, 0.5))
    assert header[-1].startswith("Note: ")
    assert "today's rate" in header[-1]
    assert today[4] == profile(seasoned)["ene"][0] > 0


def test_a_misspelt_collateral_column_is_not_passed_over_in_silence():
    sets = table("netting_set,collateral,treshold\nN1,two_way,5000")
    assert "treshold" in udfs.EXPOSURE_PROFILE(SWAP, ZERO_RATES, MODEL, QUICK, sets)[0][-1]


def test_a_message_counts_the_names_that_it_leaves_out():
    assert [listing("ABC", most) for most in (2, 3)] == ["A, B and 1 more", "A, B, C"]


def test_names_match_across_case_accents_and_spaces_and_a_misspelt_quote_is_pointed_out():
    trades = table(f"{HEADER}\nS1,swap,Société A,,1000000,payer,0Y,10Y,0.03,1,2")
    credit = table(
        "counterparty,tenor,spread (bp)\nSOCIETE\xa0A,5Y,100\nsociété  a,10Y,150\nSociété AA,7Y,120"
    )
    found = dict(udfs.CVA_ESTIMATE(trades, ZERO_RATES, MODEL, credit, QUICK))
    assert found["cva"] == udfs.CVA_ESTIMATE(SWAP, ZERO_RATES, MODEL, CREDIT, QUICK)[0][1]
    assert found["warnings"].endswith("for Société AA.")


def test_the_cva_formula_is_the_sum_over_the_profile_and_the_credit_curve():
    curve = udfs.CREDIT_CURVE(CREDIT, ZERO_RATES)
    found = dict(udfs.CVA_ESTIMATE(SWAP, ZERO_RATES, MODEL, CREDIT, f"{QUICK}; own_name=us"))
    middles = profile(SWAP, "paths=200; step=3M")["discounted_ee"][1::2]  # it pays every half-year
    survival = np.exp(-np.cumsum([0] + [curve[1][4]] * 10 + [curve[2][4]] * 10) / 2)
    assert found["cva"] == pytest.approx(0.6 * middles @ -np.diff(survival))
    assert found["dva"] > 0
    assert found["status"] == "ok"
    assert dict(udfs.CVA_ESTIMATE(SWAP, ZERO_RATES, MODEL, curve, QUICK))["cva"] == pytest.approx(
        found["cva"]
    )


@pytest.mark.parametrize("options", ["step=1D", "paths=2000000; step=1M"])
def test_a_run_too_large_is_refused_before_it_starts(options):
    assert "past the limit" in problems(profile, SWAP, options)[0]


def test_real_histories_go_through_to_a_real_world_profile(market_data):
    def read(name):
        header, *rows = table((market_data / "history" / f"{name}.csv").read_text(encoding="utf-8"))
        recent = (row for row in rows if "2017" < row[0] < "2023")
        return [
            header,
            *(
                [datetime.date.fromisoformat(day), *(one and float(one) for one in rest)]
                for day, *rest in recent
            ),
        ]

    rates = read("usd_treasury_par_fred")
    shares = udfs.EQUITY_FACTORS(
        read("equity_indices"), read("equity_stocks_us"), "history_unit=percent", rates
    )
    bank = dict(zip(shares[0], next(row for row in shares if row[0] == "JPM"), strict=True))
    assert 0.1 < bank["specific_vol"] < 0.2 < bank["vol"] < 0.4
    stocks = read("equity_stocks_us")
    long = {row[0]: row[rates[0].index("10Y")] for row in rates[1:]}
    pairs = [(math.log(row[stocks[0].index("JPM")]), long[row[0]]) for row in stocks[1:] if long.get(row[0])]
    assert bank["rate_correlation"] == pytest.approx(np.corrcoef(np.diff(pairs, axis=0).T)[0, 1], abs=0.06)
    call = table(
        f"id,type,counterparty,underlying,quantity,strike,maturity\n1,call,A,JPM,1,{bank['spot']},2Y"
    )
    found = profile(call, "paths=4000; step=1Y; history_unit=percent", equities=shares, history=rates)
    assert 0.9 < found["pfe"][1] / (bank["spot"] * math.expm1(2.326 * bank["vol"] + 0.05)) < 1.2


@pytest.mark.parametrize("word", ["None", "n/a", "-", 0])
def test_a_word_for_no_netting_set_nets_nothing(word):
    def both_ways(name):
        sides = ("payer", "receiver")
        return [SWAP[0], *([side, "swap", "A", name, 1e6, side, *SWAP[1][6:]] for side in sides)]

    alone = profile(both_ways(None))["ee"].tolist()
    assert profile(both_ways(word))["ee"].tolist() == alone
    assert profile(both_ways(word), netting_sets=[["netting_set"], ["N1"]])["ee"].tolist() == alone
    assert profile(both_ways(word), netting_sets=[["netting_set"], [word]])["ee"].max() < 1e-3 < max(alone)


def test_terms_and_units_that_are_not_applied_are_not_passed_over():
    def read(text):
        return read_netting_sets(Cells.of("sets", table(f"netting_set,collateral,{text}")))

    assert "left out" in read("independent_amount\nN1,none,5000").warnings[0]
    assert "not scaled" in read("threshold (EUR m)\nN1,two_way,2").warnings[0]
    assert not read("threshold (EUR)\nN1,two_way,2").warnings
    assert read("close_out_period (weeks)\nN1,two_way,3").value["N1"].collateral.lag > 20 * DAY
    assert read("close_out_period (weeks)\nN1,two_way,3W").value["N1"].collateral.lag > 20 * DAY


def test_the_formulas_take_fixings_and_schedules():
    header = "id,type,counterparty,notional,direction,start,maturity,rate,index"
    swap = table(f"{header},fixing\nS,swap,A,100,payer,2025-03-20,2027-03-20,0.02,EURIBOR 6M,0.024")
    bare, options = [row[:-1] for row in swap], f"{QUICK}; valuation_date=2025-06-16"
    fixings = table("index,date,rate\nE6M,2025-03-18,0.024")
    assert profile(bare, options, fixings=fixings)["ee"].tolist() == profile(swap, options)["ee"].tolist()
    bond, halved = (
        table("id,type,counterparty,notional,maturity,rate\nB,fixed,A,100,4Y,0"),
        table("id,date,outstanding\nB,2Y,50"),
    )
    parts = [bond[0], ["1", "fixed", "A", 50, "2Y", 0], ["2", "fixed", "A", 50, "4Y", 0]]
    stepped = udfs.CVA_ESTIMATE(bond, ZERO_RATES, MODEL, CREDIT, QUICK, schedules=halved)
    assert stepped[0][1] == pytest.approx(udfs.CVA_ESTIMATE(parts, ZERO_RATES, MODEL, CREDIT, QUICK)[0][1])


def test_few_paths_beyond_the_level_draw_a_warning():
    few, enough = (
        udfs.EXPOSURE_PROFILE(SWAP, ZERO_RATES, MODEL, f"step=5Y; {one}")[0]
        for one in ("paths=20; level=0.999", "paths=1000")
    )
    assert "few lie beyond" in few[-1]
    assert enough[-1] == "discounted_ene"
