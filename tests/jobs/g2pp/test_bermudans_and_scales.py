"""Volatility by expiry and Bermudans, through the formulas and the button."""

import numpy as np
import pytest

from tests.jobs.g2pp.test_functions import CURVE, OIS, TRUE
from tests.models.g2pp import markets
from tests.support import filled, headline, refusal, run, table
from xlratesuite.excel import udfs

SCALES = [["scale 1Y", 1.3], ["scale 2Y", 0.8], ["scale 3Y", 1.1], ["scale 4Y", 0.9]]
YEARS = [1, 2, 3, 4]
MARKET = [
    ["curve", "tenor", "rate"],
    *(["EURIBOR 6M", *row] for row in CURVE[1:]),
    *(["ESTR", *row] for row in OIS[1:]),
    ["SOFR", "30Y", 4.0],
]


def prices(params):
    return [
        ["expiry", *(f"{tenor}Y" for tenor in YEARS)],
        *([f"{e}Y", *(udfs.G2PP_SWAPTION(params, CURVE, e, tenor) for tenor in YEARS)] for e in YEARS),
    ]


def scales(result):
    return {label: value for label, value in result if label.startswith("scale ")}


def test_quotes_of_constant_parameters_give_scales_of_one():
    result = udfs.G2PP_CALIBRATE(CURVE, prices(TRUE), "vol_type=price; coterminal=5Y")
    assert scales(result) == pytest.approx(dict.fromkeys(dict(SCALES), 1.0), abs=1e-7)
    assert dict(result)["status"] == "ok"


def test_known_scales_come_back():
    fixed = "; ".join(f"fix_{name}={value}" for name, value in TRUE)
    result = udfs.G2PP_CALIBRATE(CURVE, prices(TRUE + SCALES), f"vol_type=price; coterminal=5Y; {fixed}")
    assert scales(result) == pytest.approx(dict(SCALES), rel=1e-9)
    assert dict(result)["mean_abs_rel_error_scaled"] < 1e-9 < dict(result)["mean_abs_rel_error"]


def test_real_coterminals_reprice_and_the_fit_is_kept(market_data):
    for row in markets.best_known(market_data)[1::2]:
        curve, vols = (markets.table(market_data, row["set"], name) for name in ("curve", "vols"))
        options = f"vol_type={row['vol_type']}; max_maturity=30"
        result = udfs.G2PP_CALIBRATE(curve, vols, f"{options}; coterminal=10Y")
        assert result[:8] == udfs.G2PP_CALIBRATE(curve, vols, options)[:8]
        errors = udfs.G2PP_ERRORS(
            result, curve, vols, f"vol_type={row['vol_type']}; basket=coterminal; max_maturity=10"
        )
        gaps = [cell for line in errors[1:] for cell in line[1:] if cell is not None]
        assert len(gaps) == len(scales(result)) >= 3
        assert np.abs(gaps).max() < 1e-9


def test_a_quote_that_needs_negative_variance_gets_a_scale_of_zero_and_a_warning():
    quotes = prices(TRUE)
    quotes[3][2] *= 0.6
    result = udfs.G2PP_CALIBRATE(CURVE, quotes, "vol_type=price; coterminal=5Y")
    assert scales(result)["scale 3Y"] == 0
    assert "3Y x 2Y would need a negative variance" in dict(result)["warnings"]
    assert udfs.G2PP_SWAPTION(result, CURVE, 4, 1) == pytest.approx(quotes[4][1], rel=1e-9)


@pytest.mark.parametrize(
    "price",
    [
        lambda params: udfs.G2PP_SWAPTION(params, CURVE, 6, 3, 0.03),
        lambda params: udfs.G2PP_SWAPTION(params, CURVE, 6, 3, 0.03, "pricer=schrager_pelsser"),
        lambda params: udfs.G2PP_CAP(params, CURVE, 6),
        lambda params: udfs.G2PP_BOND(params, CURVE, 10, 3, 0.01, -0.002),
        lambda params: udfs.G2PP_BERMUDAN(params, CURVE, 1, 6, 0.03),
        lambda params: udfs.G2PP_SIMULATE(params, CURVE, "paths=10; step=9M")[3][-1],
    ],
)
def test_equal_scales_are_larger_volatilities_in_either_layout(price):
    down = [*TRUE, ["scale 1Y", 1.5], ["Scale 30M", 1.5]]
    expected = price([0.8, 0.05, 0.018, 0.0135, -0.7])
    assert [price(down), price(list(map(list, zip(*down, strict=True))))] == pytest.approx(
        [expected] * 2, rel=1e-8
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["scale 2W", 1], "cell A10"),
        (["scale 12M", 1], "second time"),
        (["scale 9Y", -1], "cell B10"),
        (["scale 9Y", None], "is blank"),
    ],
)
def test_a_faulty_scale_is_named(row, words):
    assert words in refusal(udfs.G2PP_SWAPTION, [*TRUE, *SCALES, row], CURVE, 1, 1)


def test_what_cannot_be_done_is_refused():
    quotes = prices(TRUE)
    assert "such as 5Y" in refusal(udfs.G2PP_CALIBRATE, CURVE, quotes, "vol_type=price; coterminal=20Y")
    assert "Count both from today" in refusal(udfs.G2PP_BERMUDAN, TRUE, CURVE, "5Y", "5Y", 0.03)
    assert "past the curve" in refusal(udfs.G2PP_BERMUDAN, TRUE, CURVE, "5Y", "35Y", 0.03)
    assert "Set name" in refusal(udfs.G2PP_BERMUDAN, TRUE, MARKET, "5Y", "10Y", 0.03)
    assert "16,384 columns" in refusal(
        udfs.G2PP_SIMULATE, TRUE, [["60Y", 0.03]], "horizon=50; step=1D; paths=10"
    )
    assert "1,048,576 rows" in refusal(udfs.G2PP_SIMULATE, TRUE, CURVE, "paths=1048576; horizon=1")


@pytest.mark.parametrize("choice", ["currency=EUR", "name=EURIBOR 6M"])
def test_a_market_table_gives_the_two_curves(choice):
    on_two = udfs.G2PP_BERMUDAN(TRUE, CURVE, 2, 10, 0.03, None, OIS)
    assert udfs.G2PP_BERMUDAN(TRUE, MARKET, 2, 10, 0.03, choice) == on_two
    assert on_two > udfs.G2PP_BERMUDAN(TRUE, CURVE, 2, 10, 0.03)
    assert udfs.G2PP_BERMUDAN(TRUE, MARKET, 9, 10, 0.03, choice) == udfs.G2PP_SWAPTION(
        TRUE, CURVE, 9, 1, 0.03, None, OIS
    )


def test_the_button_shows_the_formula_s_scales(tmp_path):
    quotes, settings = (
        prices(TRUE + SCALES),
        {"vol_type": "price", "coterminal": "5Y", "sensitivity": "no", "currency": "EUR"},
    )
    report = run(
        filled("g2pp_calibration", tmp_path / "book.xlsx", settings, curve=MARKET, vols=quotes),
        "g2pp_calibration",
    )
    formula = udfs.G2PP_CALIBRATE(MARKET, quotes, "vol_type=price; coterminal=5Y; currency=EUR")
    assert scales(headline(report).items()) == pytest.approx(scales(formula), rel=1e-9)
    shown = table(report, "Co-terminal swaptions")
    assert shown["With scales"] == pytest.approx(shown["Market price"], rel=1e-9)
    assert report.highlights.currency == "EUR"
