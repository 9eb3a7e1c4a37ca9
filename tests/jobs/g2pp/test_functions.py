"""The G2++ formulas and buttons, as an analyst uses them."""

import math

import numpy as np
import pytest

from tests.models.g2pp import markets
from tests.support import filled, headline, refusal, run, table
from xlratesuite import InputError
from xlratesuite.excel import udfs
from xlratesuite.excel.template import templates

TRUE = [["a", 0.8], ["b", 0.05], ["sigma", 0.012], ["eta", 0.009], ["rho", -0.7]]
CURVE = [["tenor", "rate"], ["1Y", 2.0], ["5Y", 2.5], ["30Y", 3.0]]
OIS = [["tenor", "rate"], ["1Y", 1.7], ["30Y", 2.6]]
EXPIRIES, TENORS = ["6M", "1Y", "2Y", "5Y", "10Y"], ["1Y", "2Y", "5Y", "10Y"]


def grid(value):
    return [
        ["expiry", *TENORS],
        *([expiry, *(value(expiry, tenor) for tenor in TENORS)] for expiry in EXPIRIES),
    ]


def prices(*more):
    return grid(lambda expiry, tenor: udfs.G2PP_SWAPTION(TRUE, CURVE, expiry, tenor, None, None, *more))


@pytest.mark.parametrize("discount_curve", [None, OIS])
def test_known_parameters_come_back_and_feed_the_next_formula(discount_curve):
    result = udfs.G2PP_CALIBRATE(CURVE, prices(discount_curve), "vol_type=price", discount_curve)
    assert [row[0] for row in result[:9]] == [
        "a",
        "b",
        "sigma",
        "eta",
        "rho",
        "objective",
        "mean_abs_rel_error",
        "swaptions",
        "status",
    ]
    assert dict(result[:5]) == pytest.approx(dict(TRUE), rel=1e-5)
    assert udfs.G2PP_SWAPTION(result, CURVE, "3Y", "4Y", 0.03) == pytest.approx(
        udfs.G2PP_SWAPTION(TRUE, CURVE, 3, 4, "3%"), rel=1e-6
    )


def test_a_result_on_a_bound_is_still_a_valid_argument():
    result = udfs.G2PP_CALIBRATE(CURVE, prices(), "vol_type=price; rho_max=-0.8")
    assert (dict(result)["on_bound"], dict(result)["rho"]) == ("rho", -0.8)
    assert udfs.G2PP_BOND(result, CURVE, "5Y") == pytest.approx(math.exp(-0.125))


def test_quote_conventions_give_one_fit():
    def quote(function, options):
        def vol(expiry, tenor):
            start, years = (float(one[:-1]) / (12 if one[-1] == "M" else 1) for one in (expiry, tenor))
            bonds = [udfs.G2PP_BOND(TRUE, CURVE, start + i) for i in range(int(years) + 1)]
            annuity = sum(bonds[1:])
            forward = (bonds[0] - bonds[-1]) / annuity
            return function(
                udfs.G2PP_SWAPTION(TRUE, CURVE, expiry, tenor),
                forward,
                forward,
                expiry,
                f"annuity={annuity!r}; {options}",
            )

        return grid(vol)

    for vols, options in (
        (quote(udfs.BACHELIER_VOL, ""), ""),
        (quote(udfs.BLACK_VOL, ""), "vol_type=black"),
        (quote(udfs.BLACK_VOL, "shift=0.02"), "vol_type=shifted; shift=2%"),
    ):
        assert dict(udfs.G2PP_CALIBRATE(CURVE, vols, options)[:5]) == pytest.approx(dict(TRUE), rel=1e-5)


def test_parities():
    payer, receiver = (
        udfs.G2PP_SWAPTION(TRUE, CURVE, 2, 1, 0.02, f"direction={side}") for side in ("payer", "receiver")
    )
    start, end = (udfs.G2PP_BOND(TRUE, CURVE, time) for time in (2, 3))
    assert payer - receiver == pytest.approx(start - 1.02 * end, rel=1e-9)
    assert udfs.G2PP_CAP(TRUE, CURVE, 5) == pytest.approx(
        udfs.G2PP_CAP(TRUE, CURVE, 5, None, "type=floor"), rel=1e-9
    )


def test_simulated_deflators_average_to_the_curve():
    header, *paths = udfs.G2PP_SIMULATE(TRUE, CURVE, "output=deflator; horizon=5Y; paths=4000")
    assert header[-1] == "5Y"
    assert np.mean([row[-1] for row in paths]) == pytest.approx(math.exp(-0.125), rel=2e-4)


def test_the_error_grid_adds_up_to_the_objective():
    vols = grid(lambda expiry, tenor: 70.0 + len(expiry) - len(tenor))
    result = udfs.G2PP_CALIBRATE(CURVE, vols)
    errors = np.array([row[1:] for row in udfs.G2PP_ERRORS(result, CURVE, vols)[1:]])
    assert (errors**2).sum() == pytest.approx(dict(result)["objective"], rel=1e-9)


FLAT_VOLS = grid(lambda expiry, tenor: 70.0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([["1Y", -0.6], ["30Y", -0.4]], FLAT_VOLS, "vol_type=black"), ["cell B2", "shift"]),
        ((CURVE, [row[:3] for row in FLAT_VOLS[:3]]), ["4 quotes", "5 parameters"]),
        ((CURVE[:3], FLAT_VOLS, "max_maturity=20"), ["cell E6", "past the curve"]),
        ((CURVE, FLAT_VOLS, "basket=coterminal"), ["max_maturity"]),
        ((CURVE, FLAT_VOLS, "pricer=fast"), ["exact, schrager_pelsser"]),
        ((CURVE, None), ["vols: is empty"]),
    ],
)
def test_bad_input_gets_a_message_and_no_number(arguments, words):
    message = refusal(udfs.G2PP_CALIBRATE, *arguments)
    assert all(word in message for word in words), message


def test_prices_refuse_what_they_cannot_stand_behind():
    assert "past the curve" in refusal(udfs.G2PP_SWAPTION, TRUE, CURVE, "25Y", "10Y")
    assert "3% is 0.03" in refusal(udfs.G2PP_SWAPTION, TRUE, CURVE, "5Y", "5Y", 3)
    assert "has no rho" in refusal(udfs.G2PP_SWAPTION, TRUE[:4], CURVE, "5Y", "5Y")
    assert "shift" in refusal(udfs.BLACK_PRICE, -0.002, 0.01, 1, 0.2)
    assert "no volatility" in refusal(udfs.BACHELIER_VOL, 0.001, 0.03, 0.02, 1)


@pytest.mark.parametrize("seed", [1, 7, 2024])
def test_every_real_market_reaches_its_best_known_fit(market_data, seed):
    for row in markets.best_known(market_data):
        tables = (markets.table(market_data, row["set"], name) for name in ("curve", "vols"))
        result = dict(
            udfs.G2PP_CALIBRATE(
                *tables, f"vol_type={row['vol_type']}; max_maturity={row['max_maturity']}; seed={seed}"
            )
        )
        assert result["swaptions"] == int(row["swaptions"])
        assert result["objective"] <= 1.001 * float(row["objective"]), row


def test_the_wrong_volatility_type_does_not_pass_unsaid(market_data):
    for row in markets.best_known(market_data):
        curve, vols = (markets.table(market_data, row["set"], name) for name in ("curve", "vols"))
        right = f"vol_type={row['vol_type']}; max_maturity={row['max_maturity']}; starts=4"
        assert "look like" not in dict(udfs.G2PP_CALIBRATE(curve, vols, right))["status"]
        try:
            wrong = f"vol_type={'black' if row['vol_type'] == 'normal' else 'normal'}; starts=4"
            assert "look like" in dict(udfs.G2PP_CALIBRATE(curve, vols, wrong))["status"], row
        except InputError as error:
            assert "normal" in str(error)


def test_real_par_rates_bootstrap_near_the_published_zero_rates(market_data):
    """The published curve has a spot lag and day counts, which are worth a few tenths of a basis point."""
    par, zero = (
        udfs.CURVE_READ(markets.table(market_data, "EUR_2016-02-05", name))[1:] for name in ("par", "curve")
    )
    np.testing.assert_allclose(np.array(par)[:, 1], np.array(zero)[:, 1], atol=0.5e-4)


def test_a_real_market_in_the_workbook_gives_the_formula_s_digits(market_data, tmp_path):
    names = {"curve": "curve", "vols": "vols", "discount_curve": "curve_ois", "cap_vols": "cap_vols"}
    tables = {
        name: markets.table(market_data, "EUR_2016-02-05", file).rows[:] for name, file in names.items()
    }
    report = run(
        filled("g2pp_calibration", tmp_path / "eur.xlsx", {"max_maturity": 30}, **tables), "g2pp_calibration"
    )
    formula = udfs.G2PP_CALIBRATE(
        tables["curve"], tables["vols"], "max_maturity=30", tables["discount_curve"]
    )
    assert list(headline(report).items())[:5] == [tuple(row) for row in formula[:5]]
    assert table(report, "Variants")["a"][table(report, "Variants")["Variant"].index("basket: caps")] > 0
    assert not any("synthetic" in warning for warning in report.warnings)


def test_the_sample_s_sensitivity_and_stability():
    path = templates()["g2pp_calibration"].path
    variants = table(run(path, "g2pp_calibration"), "Variants")
    errors = dict(zip(variants["Variant"], variants["Error on the grid"], strict=True))
    assert {name.partition(":")[0] for name in errors} == {
        "base",
        "basket",
        "distance",
        "error",
        "optimiser",
        "pricer",
        "model",
        "weights",
        "quotes",
    }
    assert errors["optimiser: lbfgsb"] == pytest.approx(errors["base: as set"], rel=1e-2)
    assert errors["model: hull_white"] > errors["base: as set"] < errors["basket: up to 5Y"]
    dates = table(run(path, "g2pp_stability"), "Dates")
    assert dates["rho"][-1] == variants["rho"][0]
    assert all(
        map(float.__gt__, dates["Error with the previous date's"][1:], dates["Error with own parameters"][1:])
    )
