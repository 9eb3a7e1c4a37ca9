"""The result sheets of a G2++ calibration."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.g2pp.result import (
    BasketGrid,
    CalibrationResult,
    DeflatorCheck,
    variant_figures,
    variant_status,
)
from xlratesuite.jobs.report import Amber, Chart, Column, Figure, Green, Highlights, Red, Sheet, Table
from xlratesuite.messages import Severity
from xlratesuite.models.g2pp.calibration import Calibration
from xlratesuite.models.g2pp.model import PARAMETER_NAMES
from xlratesuite.models.g2pp.sensitivity import Variant
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, NUMBER, PERCENT, PRECISE, RATIO, TEXT, YEARS

_MEANINGS = (
    "Mean reversion of the fast factor",
    "Mean reversion of the slow factor",
    "Volatility of the fast factor",
    "Volatility of the slow factor",
    "Correlation of the two factors",
)
PARAMETER_COLUMNS = tuple(
    Column(name, RATIO if name in ("a", "b", "rho") else PRECISE) for name in PARAMETER_NAMES
)
_SLICES = 3  # tenors, or strikes, in the chart of market against model
_PARAMETERS_SHEET = "G2++ parameters"


def _status(calibration: Calibration, note: str = "") -> Figure:
    if any(finding.severity == Severity.RED for finding in calibration.findings.values()):
        status: str = Red(calibration.status)
    elif calibration.findings:
        status = Amber(calibration.status)
    else:
        status = Green(calibration.status)
    return Figure("Status", status, note=note)


def _price_error(result: CalibrationResult) -> Figure:
    error = result.calibration.fit.mean_abs_rel_error
    return Figure("Mean price error", error, PERCENT, "Absolute, as a share of the market price")


def _scaled_error(result: CalibrationResult) -> Figure:
    error = result.calibration.error_with_scales
    return Figure("Mean price error with scales", error, PERCENT, "On the same quotes")


def _vol_error(result: CalibrationResult) -> Figure:
    note = "Absolute, in normal volatility"
    return Figure("Mean volatility error (bp)", result.mean_vol_error_bp, BASIS_POINTS, note)


def _challenger_error(result: CalibrationResult) -> Figure:
    note = "The one-factor challenger, on the same quotes"
    return Figure("Hull-White mean price error", result.hull_white_error, PERCENT, note)


def _verdict(check: DeflatorCheck) -> str:
    return Green("passed") if check.test.passed else Red("failed")


def _parameter_figures(result: CalibrationResult) -> list[Figure]:
    calibration = result.calibration
    settings = calibration.settings
    return [
        *(
            Figure(name, value, PRECISE, meaning)
            for (name, value), meaning in zip(result.constants.items(), _MEANINGS, strict=True)
        ),
        *(
            Figure(label, scale, PRECISE, "Multiplies sigma and eta, up to that expiry")
            for label, scale in result.scales.items()
        ),
        _status(calibration),
        _price_error(result),
        _vol_error(result),
        Figure(
            "Objective",
            calibration.objective,
            PRECISE if settings.error == "relative" else "0.000E+00",
            f"Sum of {settings.distance} {settings.error} errors",
        ),
        Figure("Quotes fitted", result.quote_count, COUNT),
        Figure(
            "Starts that agreed",
            calibration.starts_agreed,
            COUNT,
            f"Of {settings.starts}; the restart check {result.restart_check}",
        ),
        _challenger_error(result),
    ]


def _volatility_chart(calibration: Calibration) -> Chart:
    """Market and model volatilities along a few columns of the grid."""
    basket = calibration.fit.basket
    market = BasketGrid.of(basket, basket.normal_vols * 1e4)
    model = BasketGrid.of(basket, calibration.fit.model_vols * 1e4)
    count = len(market.column_labels)
    chosen = range(count) if count <= _SLICES else (0, count // 3, 2 * count // 3)
    lines = {}
    dots = []
    for column in chosen:
        label = market.column_labels[column]
        lines[f"Market {label}"] = market.values[:, column]
        lines[f"Model {label}"] = model.values[:, column]
        dots.append(f"Market {label}")
    axis = f"{market.side.capitalize()} (years)"
    table = Table.of_columns(
        "Volatilities",
        [(axis, YEARS, market.times), *((label, BASIS_POINTS, vols) for label, vols in lines.items())],
        "Normal volatilities, in bp.",
    )
    title = "Market (dots) against model (lines)"
    return Chart(title, "line", table, axis, list(lines), "Normal volatility (bp)", dots, paired=True)


def _error_chart(calibration: Calibration) -> Chart:
    basket = calibration.fit.basket
    table = Table.of_columns(
        "Error by maturity",
        [
            ("Maturity (years)", YEARS, basket.quotes.maturities[list(basket.members)]),
            ("Price error", PERCENT, calibration.fit.relative_errors),
        ],
    )
    series = ["Price error"]
    return Chart(
        "Price error by maturity", "line", table, "Maturity (years)", series, "Model less market", series
    )


def _grid(title: str, calibration: Calibration, values: Floats, number_format: str, note: str) -> Table:
    grid = BasketGrid.of(calibration.fit.basket, values)
    columns = [
        Column(grid.side.capitalize()),
        *(Column(label, number_format) for label in grid.column_labels),
    ]
    return Table(title, columns, grid.rows, note, heat=True)


def parameters(result: CalibrationResult) -> Sheet:
    calibration = result.calibration
    charts = _volatility_chart(calibration), _error_chart(calibration)
    note = "Model less market, as a share of the market price."
    errors = _grid("Price errors", calibration, calibration.fit.relative_errors, "0.0%", note)
    tables = errors, *(chart.table for chart in charts)
    return Sheet(
        _PARAMETERS_SHEET, f"{result.model_name} calibration", _parameter_figures(result), charts, tables
    )


def highlights(result: CalibrationResult, deflator: DeflatorCheck, limit: float) -> Highlights:
    calibration = result.calibration
    figures = [_price_error(result).against(limit)]
    note = ""
    if result.scales:
        figures.append(_scaled_error(result).against(limit))
        note = f"With {len(result.scales)} scales by expiry: see {_PARAMETERS_SHEET}."
    figures += [
        _vol_error(result),
        _challenger_error(result),
        Figure("Deflator check", _verdict(deflator)),
        _status(calibration, f"{result.quote_count} quotes fitted"),
    ]
    row = [result.model_name, *result.constants.values()]
    table = Table("Parameters", [Column("Model"), *PARAMETER_COLUMNS], [row], note)
    charts = _volatility_chart(calibration), _error_chart(calibration)
    return Highlights(figures, charts, [table], currency=result.setup.market.currency)


def fit(result: CalibrationResult) -> Sheet:
    calibration = result.calibration
    comparison = calibration.fit
    basket = comparison.basket
    quotes = Table.of_columns(
        "Quotes",
        [
            ("Quote", TEXT, map(basket.quotes.label, basket.members)),
            ("Strike", "0.000%", basket.strikes),
            ("Weight", NUMBER, basket.weights),
            ("Market price", PRECISE, basket.prices),
            ("Model price", PRECISE, comparison.model_prices),
            ("Price error", PERCENT, comparison.relative_errors),
            ("Market volatility (bp)", BASIS_POINTS, basket.normal_vols * 1e4),
            ("Model volatility (bp)", BASIS_POINTS, comparison.model_vols * 1e4),
        ],
        "Prices are for a notional of 1; volatilities are normal.",
    )
    errors = _grid(
        "Volatility errors",
        calibration,
        comparison.vol_errors * 1e4,
        BASIS_POINTS,
        "Model less market, in bp of normal volatility.",
    )
    scaling = calibration.scaling
    if not scaling:
        return Sheet("G2++ fit", "Market against model", tables=(errors, quotes))
    coterminals = Table.of_columns(
        "Co-terminal swaptions",
        [
            ("Swaption", TEXT, scaling.labels),
            ("Scale", RATIO, result.scales.values()),
            ("Market price", PRECISE, scaling.market),
            ("Without scales", PRECISE, scaling.before),
            ("With scales", PRECISE, scaling.after),
        ],
        "A scale multiplies sigma and eta from the expiry before; the last goes on for ever.",
    )
    return Sheet(
        "G2++ fit",
        "Market against model",
        [_scaled_error(result)],
        [
            Chart(
                "Volatility by expiry", "column", coterminals, "Swaption", ["Scale"], levels=[("Constant", 1)]
            )
        ],
        (coterminals, errors, quotes),
        "The errors and quotes below are those of the fit with constant volatility.",
    )


def deflator(check: DeflatorCheck) -> Sheet:
    test = check.test
    table = Table.of_columns(
        "Deflator",
        [
            ("Years", YEARS, check.times),
            ("Market", PRECISE, test.market),
            ("Simulated", PRECISE, test.simulated),
            ("Standard error", PRECISE, test.standard_error),
            ("Gap in standard errors", NUMBER, test.z_scores),
        ],
    )
    figures = (
        Figure(
            "Martingale test",
            _verdict(check),
            note="No date may be off by more than four standard errors",
        ),
        Figure("Largest gap in standard errors", np.abs(test.z_scores).max(), NUMBER),
        Figure("Paths", check.paths, COUNT),
    )
    charts = (
        Chart("Discount factors", "line", table, "Years", ["Market", "Simulated"], points=["Simulated"]),
        Chart(
            "Simulated less market",
            "line",
            table,
            "Years",
            ["Gap in standard errors"],
            "Standard errors",
            levels=[("Upper limit", 4), ("Lower limit", -4)],
        ),
    )
    note = "The mean simulated deflator must return today's discount factors."
    return Sheet("G2++ deflator", "Deflator check", figures, charts, (table,), note)


def sensitivity(variants: Sequence[Variant]) -> Sheet:
    errors = [Column(label, PERCENT) for label in ("Error in basket", "Error outside", "Error on the grid")]
    note = "Errors are mean absolute relative ones, at exact prices."
    if any(variant.calibration and variant.calibration.scaling for variant in variants):
        note += " Each variant has its own scales by expiry."
    table = Table(
        "Variants",
        [Column("Variant"), *PARAMETER_COLUMNS, Column("Quotes", COUNT), *errors, Column("Status")],
        [
            [f"{variant.choice}: {variant.name}", *variant_figures(variant), variant_status(variant)]
            for variant in variants
        ],
        note,
    )
    charts = (
        Chart("Mean price error", "column", table, "Variant", ["Error in basket", "Error on the grid"]),
        Chart("Correlation", "column", table, "Variant", ["rho"]),
    )
    return Sheet("G2++ sensitivity", "One choice changed at a time", charts=charts, tables=(table,))
