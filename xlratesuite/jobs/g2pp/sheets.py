"""The result sheets of a G2++ calibration."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.g2pp.results import grid_rows, variant_rows
from xlratesuite.jobs.report import Amber, Chart, Column, Figure, Green, Highlights, Red, Sheet, Table
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.messages import Severity
from xlratesuite.models.g2pp.calibration import Calibration
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, G2Model, scale_label
from xlratesuite.models.g2pp.sensitivity import Variant
from xlratesuite.models.g2pp.simulation import martingale_test, simulate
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
_CHECK_YEARS, _CHECK_DATES = 30.0, 30


def parameters(calibration: Calibration, challenger: Calibration | None) -> Sheet:
    fit, settings = calibration.fit, calibration.settings
    figures = [
        *(
            Figure(name, value, PRECISE, note)
            for name, value, note in zip(
                PARAMETER_NAMES, calibration.params.constants, _MEANINGS, strict=True
            )
        ),
        *(
            Figure(scale_label(expiry), scale, PRECISE, "Multiplies sigma and eta, up to that expiry")
            for expiry, scale in calibration.params.scales
        ),
        Figure("Status", _marked_status(calibration)),
        Figure(
            "Mean price error", fit.mean_abs_rel_error, PERCENT, "Absolute, as a share of the market price"
        ),
        Figure(
            "Mean volatility error (bp)",
            np.abs(fit.vol_errors).mean() * 1e4,
            BASIS_POINTS,
            "Absolute, in normal volatility",
        ),
        Figure(
            "Objective",
            calibration.objective,
            PRECISE if settings.error == "relative" else "0.000E+00",
            f"Sum of {settings.distance} {settings.error} errors",
        ),
        Figure("Quotes fitted", len(fit.basket), COUNT),
        Figure(
            "Starts that agreed",
            calibration.starts_agreed,
            COUNT,
            f"Of {settings.starts}; the restart check {'passed' if calibration.restart_holds else 'failed'}",
        ),
        Figure(
            "Hull-White mean price error",
            challenger and challenger.fit.mean_abs_rel_error,
            PERCENT,
            "The one-factor challenger, on the same quotes",
        ),
    ]
    slices = _slices(calibration)
    names = [column.label for column in slices.columns[1:]]
    market = [name for name in names if name.startswith("Market")]
    scatter = Table.of_columns(
        "Error by maturity",
        [
            ("Maturity (years)", YEARS, fit.basket.quotes.maturities[list(fit.basket.members)]),
            ("Price error", PERCENT, fit.relative_errors),
        ],
    )
    return Sheet(
        "G2++ parameters",
        "G2++ calibration" if settings.model == "g2pp" else "Hull-White calibration",
        figures,
        (
            Chart(
                "Market (dots) against model (lines)",
                "line",
                slices,
                slices.columns[0].label,
                names,
                "Normal volatility (bp)",
                market,
                paired=True,
            ),
            Chart(
                "Price error by maturity",
                "line",
                scatter,
                "Maturity (years)",
                ["Price error"],
                "Model less market",
                ["Price error"],
            ),
        ),
        (
            _grid(
                "Price errors",
                calibration,
                fit.relative_errors,
                "0.0%",
                "Model less market, as a share of the market price.",
            ),
            slices,
            scatter,
        ),
    )


def _marked_status(calibration: Calibration) -> str:
    if any(finding.severity == Severity.RED for finding in calibration.findings.values()):
        return Red(calibration.status)
    return Amber(calibration.status) if calibration.findings else Green(calibration.status)


def highlights(first: Sheet, calibration: Calibration, deflator_passed: bool, limit: float) -> Highlights:
    """`first` is the sheet of the parameters."""
    shown = {figure.label: figure for figure in first.figures}
    figures = [
        shown["Mean price error"].against(limit),
        shown["Mean volatility error (bp)"],
        shown["Hull-White mean price error"],
        Figure("Deflator check", Green("passed") if deflator_passed else Red("failed")),
        replace(shown["Status"], note=f"{len(calibration.fit.basket)} quotes fitted"),
    ]
    params = calibration.params
    if params.scales:
        figures.insert(1, _scaled_error(calibration).against(limit))
    note = f"With {len(params.scales)} scales by expiry: see {first.name}." if params.scales else ""
    row = [first.title.removesuffix(" calibration"), *params.constants]
    table = Table("Parameters", [Column("Model"), *PARAMETER_COLUMNS], [row], note)
    return Highlights(figures, first.charts, [table])


def _scaled_error(calibration: Calibration) -> Figure:
    return Figure(
        "Mean price error with scales", calibration.error_with_scales, PERCENT, "On the same quotes"
    )


def _grid(title: str, calibration: Calibration, values: Floats, number_format: str, note: str) -> Table:
    header, *rows = grid_rows(calibration.fit.basket, values)
    return Table(
        title,
        [Column(header[0].capitalize()), *(Column(label, number_format) for label in header[1:])],
        rows,
        note,
        heat=True,
    )


def _slices(calibration: Calibration) -> Table:
    """Volatilities along a few columns of the grid."""
    fit = calibration.fit
    quotes, members = fit.basket.quotes, list(fit.basket.members)
    swaptions = isinstance(quotes, SwaptionQuotes)
    times = np.unique((quotes.expiries if isinstance(quotes, SwaptionQuotes) else quotes.maturities)[members])
    (header, *market), (_, *model) = (
        grid_rows(fit.basket, vols * 1e4) for vols in (fit.basket.normal_vols, fit.model_vols)
    )
    count = len(header) - 1
    chosen = range(1, count + 1) if count <= _SLICES else (1, 1 + count // 3, 1 + 2 * count // 3)
    columns = [
        (f"{side} {header[c]}", BASIS_POINTS, [row[c] for row in rows])
        for c in chosen
        for side, rows in (("Market", market), ("Model", model))
    ]
    return Table.of_columns(
        "Volatilities",
        [(f"{'Expiry' if swaptions else 'Maturity'} (years)", YEARS, times), *columns],
        "Normal volatilities, in bp.",
    )


def fit(calibration: Calibration) -> Sheet:
    found, basket = calibration.fit, calibration.fit.basket
    quotes = Table.of_columns(
        "Quotes",
        [
            ("Quote", TEXT, map(basket.quotes.label, basket.members)),
            ("Strike", "0.000%", basket.strikes),
            ("Weight", NUMBER, basket.weights),
            ("Market price", PRECISE, basket.prices),
            ("Model price", PRECISE, found.model_prices),
            ("Price error", PERCENT, found.relative_errors),
            ("Market volatility (bp)", BASIS_POINTS, basket.normal_vols * 1e4),
            ("Model volatility (bp)", BASIS_POINTS, found.model_vols * 1e4),
        ],
        "Prices are for a notional of 1; volatilities are normal.",
    )
    errors = _grid(
        "Volatility errors",
        calibration,
        found.vol_errors * 1e4,
        BASIS_POINTS,
        "Model less market, in bp of normal volatility.",
    )
    if not (scaling := calibration.scaling):
        return Sheet("G2++ fit", "Market against model", tables=(errors, quotes))
    coterminals = Table.of_columns(
        "Co-terminal swaptions",
        [
            ("Swaption", TEXT, scaling.labels),
            ("Scale", RATIO, [scale for _, scale in calibration.params.scales]),
            ("Market price", PRECISE, scaling.market),
            ("Without scales", PRECISE, scaling.before),
            ("With scales", PRECISE, scaling.after),
        ],
        "A scale multiplies sigma and eta from the expiry before; the last goes on for ever.",
    )
    return Sheet(
        "G2++ fit",
        "Market against model",
        [_scaled_error(calibration)],
        [
            Chart(
                "Volatility by expiry", "column", coterminals, "Swaption", ["Scale"], levels=[("Constant", 1)]
            )
        ],
        (coterminals, errors, quotes),
        "The errors and quotes below are those of the fit with constant volatility.",
    )


def deflator(model: G2Model, paths: int, seed: int) -> tuple[Sheet, bool]:
    end = min(model.curve.end, _CHECK_YEARS)
    times = np.linspace(0, end, min(_CHECK_DATES, max(4, math.ceil(end))) + 1)[1:]
    test = martingale_test(model, simulate(model, times, paths, seed))
    table = Table.of_columns(
        "Deflator",
        [
            ("Years", YEARS, times),
            ("Market", PRECISE, test.market),
            ("Simulated", PRECISE, test.simulated),
            ("Standard error", PRECISE, test.standard_error),
            ("Gap in standard errors", NUMBER, test.z_scores),
        ],
    )
    figures = (
        Figure(
            "Martingale test",
            Green("passed") if test.passed else Red("failed"),
            note="No date may be off by more than four standard errors",
        ),
        Figure("Largest gap in standard errors", np.abs(test.z_scores).max(), NUMBER),
        Figure("Paths", paths, COUNT),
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
    return Sheet("G2++ deflator", "Deflator check", figures, charts, (table,), note), test.passed


def sensitivity(variants: Sequence[Variant]) -> Sheet:
    errors = [Column(label, PERCENT) for label in ("Error in basket", "Error outside", "Error on the grid")]
    table = Table(
        "Variants",
        [Column("Variant"), *PARAMETER_COLUMNS, Column("Quotes", COUNT), *errors, Column("Status")],
        [[f"{choice}: {name}", *rest] for choice, name, *rest in variant_rows(variants)],
        "Errors are mean absolute relative ones, at exact prices."
        + " Each variant has its own scales by expiry."
        * any(one.calibration and one.calibration.scaling for one in variants),
    )
    charts = (
        Chart("Mean price error", "column", table, "Variant", ["Error in basket", "Error on the grid"]),
        Chart("Correlation", "column", table, "Variant", ["rho"]),
    )
    return Sheet("G2++ sensitivity", "One choice changed at a time", charts=charts, tables=(table,))
