"""The options of series models, calibration and simulation; and choices fixed series by series."""

import re
from dataclasses import dataclass, replace
from typing import Any

from xlratesuite.errors import InputError, Problems
from xlratesuite.limits import MAX_HORIZON_DAYS, MAX_PATHS
from xlratesuite.models.shocks.calibration import Setup, ShockRun
from xlratesuite.models.shocks.dependence import Dependence
from xlratesuite.models.shocks.factors import METHODS, Method, Reduction
from xlratesuite.stats.copulas.pair import FAMILIES
from xlratesuite.stats.garch.fit import NU_RANGE
from xlratesuite.stats.garch.model import DISTS, Order
from xlratesuite.stats.garch.selection import Choices
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import (
    LONG_RUN,
    PATHS,
    SEED,
    choice,
    integer,
    listed,
    number,
    shown,
    text,
    years,
)
from xlratesuite.tables.cells.rows import read_rows

AUTO = "auto"


@dataclass(frozen=True)
class _Orders:
    """Two counts of lags, as in `1,1`. Where the comma is the decimal mark, Excel makes a number of that."""

    of_variance: bool

    def __call__(self, cell: Cell) -> str:
        typed = f"{cell:.1f}" if isinstance(cell, float) and round(cell, 1) == cell else shown(cell).lower()
        if typed == AUTO:
            return AUTO
        match = re.fullmatch(r"\(?\s*([0-5])\s*[,. ]\s*([0-5])\s*\)?", typed)
        if not match:
            raise InputError(
                f"holds {shown(cell)!r}. Give auto, or two numbers of lags from 0 to 5, as in 1,1."
            )
        if self.of_variance and match[1] == "0" != match[2]:
            raise InputError(
                "has lagged variances but no lagged squared residual to move them. Give 1,1 or 0,0."
            )
        return f"{match[1]},{match[2]}"


def _order(value: str) -> Order | None:
    return None if value == AUTO else (int(value[0]), int(value[2]))


ARMA = Option(
    "arma",
    _Orders(False),
    AUTO,
    "AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Shocks take 0,0 where that fit would"
    " carry a trend.",
)
GARCH = Option(
    "garch",
    _Orders(True),
    AUTO,
    "Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2.",
)
DIST = Option(
    "dist",
    choice(AUTO, *DISTS, gaussian="normal", student="t", skew_t="skewt"),
    AUTO,
    "Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC.",
)
MEAN = Option(
    "mean", choice("zero", "constant"), "zero", "A constant mean carries the window's trend into the future."
)
NU: Option[float | None] = Option("nu", number(*NU_RANGE), None, "Fixes Student's degrees of freedom.")
DIFFERENCES = Option(
    "differences",
    choice(AUTO, "0", "1", "2"),
    AUTO,
    "auto models the changes; 0 models the levels. Outside shocks, auto differences again if ADF finds a unit"
    " root in the changes.",
)
PRESAMPLE = Option(
    "presample",
    choice("backcast", "mean"),
    "backcast",
    "Variance before the first date: from the first weeks, or the mean squared residual.",
)
SERIES_OPTIONS: tuple[Option[Any], ...] = (ARMA, GARCH, DIST, MEAN, NU, DIFFERENCES, PRESAMPLE)

METHOD: Option[Method] = Option(
    "method",
    choice(*METHODS, seminaive="semi_naive"),
    Reduction.method,
    "What is modelled, and how it becomes a curve of shocks.",
)
TENOR = Option(
    "tenor", years(1 / 365), Reduction.tenor, "The series that the parallel and legacy methods model."
)
INTERPOLATION = Option(
    "interpolation",
    choice("nss", "polynomial", "linear"),
    Reduction.interpolation,
    "How tenors with no quote are filled; also the shapes of the parameters method.",
)
DEGREE = Option("degree", integer(0, 6), Reduction.degree, "Degree of the polynomial.")
COMPONENTS = Option(
    "components", integer(1, 30), Reduction.components, "Principal components kept for each curve."
)
WINDOW_YEARS: Option[float | None] = Option(
    "window_years", years(0.25), None, "Use only this many years, back from the last date; blank for all."
)
MIN_COVERAGE = Option(
    "min_coverage",
    number(0, 1, "a decimal: 90% is 0.9"),
    Setup.coverage,
    "A series quoted on a smaller share of the window's dates is left out.",
)
BLANKS = Option(
    "blanks",
    choice("leave_out", "fill"),
    Setup.blanks,
    "Leave out series and dates with blanks, or fill them with the neighbouring tenors' changes.",
)
COPULA = Option(
    "copula",
    choice(AUTO, *FAMILIES, t="student", normal="gaussian"),
    AUTO,
    "Family of every pair; auto takes the lowest AIC for each.",
)
VINE = Option(
    "vine", choice("r", "c", "d"), Setup.shape, "Shape of the vine: free (r), stars (c) or a chain (d)."
)
WINDOW_OPTIONS = (WINDOW_YEARS, MIN_COVERAGE, BLANKS)
METHOD_OPTIONS = (METHOD, TENOR, INTERPOLATION, DEGREE, COMPONENTS, COPULA, VINE)

HORIZON_DAYS = Option(
    "horizon_days", integer(1, MAX_HORIZON_DAYS), ShockRun.days, "Horizon in business days."
)
START_VARIANCE = Option(
    "start_variance",
    choice("latest", "average", "stressed"),
    ShockRun.start,
    "Each series starts from its latest variance, or from the window's average or highest.",
)
VOLATILITY_CAP = Option(
    "volatility_cap",
    number(1, 1000),
    ShockRun.cap,
    "No simulated day is more volatile than this many times the window's most volatile day.",
)
POOL_ROWS: Option[int | None] = Option(
    "pool_rows",
    integer(2**12, 2**20),
    None,
    "Rows drawn from the copula; blank for 32,768 to 131,072, by paths.",
)
DEPENDENCE: Option[Dependence] = Option(
    "dependence",
    choice("daily", "monthly"),
    ShockRun.dependence,
    "The series move together as their daily changes do, by the vine; or as their monthly changes do, which"
    " suits a horizon of a year better.",
)
RUN_OPTIONS = (LONG_RUN, HORIZON_DAYS, SEED, START_VARIANCE, VOLATILITY_CAP, POOL_ROWS, DEPENDENCE)

SAMPLE_PATHS = Option(
    "sample_paths", integer(0, MAX_PATHS), 200, "How many paths are written to a sheet, as far as they fit."
)
SAMPLE_TENORS: Option[tuple[float, ...]] = Option(
    "sample_tenors",
    listed(years(1 / 365)),
    (1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0),
    "The tenors that are written.",
)
SAMPLE_OPTIONS = (SAMPLE_PATHS, SAMPLE_TENORS)

GAP_LIMIT: Option[float | None] = Option(
    "gap_var_limit", number(0), None, "The Summary holds the gap VaR against it. In the unit of the gaps."
)


def read_choices(options: Options) -> Choices:
    if options[NU] is not None and options[DIST] == "normal":
        raise options.error(NU, "the normal law has no degrees of freedom. Clear nu, or set dist to t.")
    dist: Any = None if options[DIST] == AUTO else options[DIST]
    return Choices(
        differences=None if options[DIFFERENCES] == AUTO else int(options[DIFFERENCES]),
        arma=_order(options[ARMA]),
        garch=_order(options[GARCH]),
        dist=dist,
        constant=options[MEAN] == "constant",
        presample="mean" if options[PRESAMPLE] == "mean" else "backcast",
        nu=options[NU],
    )


def read_setup(options: Options) -> Setup:
    return Setup(
        Reduction(
            options[METHOD], options[TENOR], options[INTERPOLATION], options[DEGREE], options[COMPONENTS]
        ),
        read_choices(options),
        years=options[WINDOW_YEARS],
        coverage=options[MIN_COVERAGE],
        blanks=options[BLANKS],
        family=None if options[COPULA] == AUTO else options[COPULA],
        shape=options[VINE],
        days=options[HORIZON_DAYS],
    )


def read_run(options: Options, paths: Option[int] = PATHS) -> ShockRun:
    return ShockRun(
        options[paths],
        options[HORIZON_DAYS],
        options[SEED],
        options[START_VARIANCE],
        options[VOLATILITY_CAP],
        options[POOL_ROWS],
        options[LONG_RUN],
        options[DEPENDENCE],
    )


def read_series_choices(cells: Cells, options: Options) -> Read[dict[str, Choices]]:
    """A row a series, a column an option; a blank cell keeps the general setting."""
    columns = {"series": ("name",)} | {option.name: () for option in SERIES_OPTIONS}
    rows, warnings = read_rows(cells, columns, ["series"])
    by_series: dict[str, Choices] = {}
    problems = Problems()
    for row in rows:
        name = " ".join(row.need("series", text, "").lower().split())
        if name in by_series:
            row.note("series", "this series has a row already. Keep one.")
        values = {
            option.name: row.get(option.name, option.parse, options[option]) for option in SERIES_OPTIONS
        }
        with problems.gather():
            row.check()
            by_series[name] = read_choices(replace(options, values=values))
    problems.raise_any()
    return Read(by_series, f"choices for {len(by_series)} series", warnings)
