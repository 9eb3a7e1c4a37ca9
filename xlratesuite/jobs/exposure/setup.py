"""The options of an exposure run, and the book and simulation that they make of its tables."""

from collections.abc import Iterable
from typing import Any

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing, located
from xlratesuite.instruments.options import EquityForward, EquityOption
from xlratesuite.market.credit import CreditCurve
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.models.currencies import CurrencyModel
from xlratesuite.models.equities import Equity
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.pca_rates import PcaRates, RateFit, Transform, fit_rates
from xlratesuite.risk.exposure.book import Agreement, Book, Trade
from xlratesuite.risk.exposure.dates import default_periods
from xlratesuite.scenarios.simulation import Simulation
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options, merged, prefixed
from xlratesuite.tables.cells.parsers import (
    DATE_ORDER,
    FIXED_FREQUENCY,
    FLOAT_FREQUENCY,
    LEVEL,
    LONG_RUN,
    PATHS,
    SEED,
    choice,
    flag,
    number,
    text,
    years,
)
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.market.curve_options import CURVE_OPTIONS, VALUATION_DATE
from xlratesuite.tables.market.equities import equity_names
from xlratesuite.tables.market.history import FROM, HISTORY_OPTIONS, HISTORY_UNIT, TO, read_history
from xlratesuite.tables.trades.credit import credit_names
from xlratesuite.tables.trades.exposure_trades import Known, read_trades
from xlratesuite.tables.trades.netting_sets import netting_set_owners
from xlratesuite.tables.trades.term_sheet import Context

HISTORY = "history_"
_QUARTER = 0.25

STEP: Option[float | None] = Option(
    "step",
    years(1 / 365, 50),
    None,
    "Time between dates, such as 3M. If blank: 1M for a year, 3M to ten years, then 6M.",
)
CURRENCY: Option[str | None] = Option(
    "currency", text, None, "The reporting currency. If blank, that of most trades."
)
BREAKS = Option("breaks", flag, True, "Whether break clauses are exercised.")
MARGIN_FLOWS = Option(
    "margin_flows",
    choice("excluded", "paid"),
    "excluded",
    "Payments due inside the margin period of risk: "
    "left out of the last call, or paid with no collateral back.",
)
MISSING_FIXING = Option(
    "missing_fixing",
    choice("refuse", "curve"),
    "refuse",
    "A running coupon with no fixing: an error, or today's rate from the curve.",
)
OWN_NAME: Option[str | None] = Option(
    "own_name", text, None, "Our own name in the credit table, for the DVA."
)
RATE_TRANSFORM: Option[Any] = Option(
    "rate_transform",
    choice("normal", "log", "shifted_log"),
    "normal",
    "What the real-world model moves: rates, their logs, or shifted logs.",
)
RATE_SHIFT = Option(
    "rate_shift", number(0, 0.5, "a decimal: 3% is 0.03"), Transform.shift, "The shift of shifted_log rates."
)
RATE_REVERSION = Option(
    "rate_reversion", flag, True, "Whether the real-world factors revert to their means, or are random walks."
)
BAND_LEVEL = Option("band_level", LEVEL.parse, 0.99, "The upper band's quantile; the lower one mirrors it.")
BAND_HORIZON = Option("band_horizon", years(1 / 365, 30), 1.0, "How far ahead the bands are backtested.")

TRADE_OPTIONS = (CURRENCY, FIXED_FREQUENCY, FLOAT_FREQUENCY, MISSING_FIXING, BREAKS)
RUN_OPTIONS: tuple[Option[Any], ...] = merged((PATHS, STEP, SEED), TRADE_OPTIONS, CURVE_OPTIONS)
RATE_MODEL_OPTIONS = (RATE_TRANSFORM, RATE_SHIFT, RATE_REVERSION, LONG_RUN)
RATE_HISTORY_OPTIONS = prefixed(HISTORY, HISTORY_OPTIONS)
PRICE_OPTIONS = (DATE_ORDER, FROM, TO)


def read_book_trades(
    cells: Cells,
    context: Context,
    options: Options,
    curve: Curve | None,
    netting_sets: Cells | None = None,
    credit: Cells | None = None,
    equities: Cells | None = None,
) -> Read[tuple[Trade, ...]]:
    """Trades, checked against the names in the other tables even where those have faults of their own."""
    known = Known(
        netting_set_owners(netting_sets) if netting_sets else None,
        credit_names(credit) if credit else None,
        equity_names(equities) if equities else (),
        curve,
        options[CURRENCY],
    )
    return read_trades(cells, context, known, options[MISSING_FIXING] == "curve")


def make_book(trades: tuple[Trade, ...], agreements: dict[str, Agreement] | None, options: Options) -> Book:
    book = Book(trades, agreements or {}, options[VALUATION_DATE])
    return book if options[BREAKS] else book.without_breaks()


def make_simulation(
    book: Book,
    curve: Curve,
    params: G2Params,
    equities: Iterable[Equity],
    options: Options,
    real_world: PcaRates | None = None,
) -> Simulation:
    """Only the shares that are traded are simulated."""
    traded = {
        one.contract.underlying
        for one in book.trades
        if isinstance(one.contract, EquityForward | EquityOption)
    }
    shares = tuple(one for one in equities if one.name in traded)
    with located("curve"):
        return Simulation(
            CurrencyModel({"": params}),
            {"": curve},
            options[PATHS],
            options[SEED],
            equities=shares,
            real_world=real_world,
        )


def grid_warnings(book: Book, times: Floats) -> list[str]:
    """Trades that end before the first date after today, of which the run sees next to nothing."""
    short = [one.id for one, end in zip(book.trades, book.ends, strict=True) if end <= times[1] + SAME_TIME]
    if not short:
        return []
    named = listing(short, 3)
    return [
        f"The first date after today is past the end of {named}. Give a shorter step to see their exposure."
    ]


def cva_periods(book: Book, options: Options) -> tuple[Floats, list[str]]:
    """The edges of the periods over which the CVA is added up, and what is doubtful in them."""
    times, at_ends, at_payments = default_periods(book, book.grid(options[STEP]))
    warnings = [] if at_ends else grid_warnings(book, times)
    if not at_payments and (options[STEP] or 0.0) > _QUARTER + SAME_TIME:
        warnings.append(
            "The trades pay on too many dates for the CVA to follow each, so at this step that of a short "
            "trade or a small counterparty may be far off. Clear step, or give 3M or less."
        )
    return times, warnings


def own_curve(credit: dict[str, CreditCurve], options: Options) -> CreditCurve | None:
    name = options[OWN_NAME]
    found = next((curve for key, curve in credit.items() if name and tidy(key) == tidy(name)), None)
    if name and found is None:
        raise options.error(
            OWN_NAME, f"{name} has no credit curve. Add it to the credit table, or clear this."
        )
    return found


def fit_history(cells: Cells, history: Read[History], options: Options) -> Read[RateFit]:
    with located(cells.where()):
        transform = Transform(options[RATE_TRANSFORM], options[RATE_SHIFT])
        fit = fit_rates(history.value, transform, options[RATE_REVERSION], options[LONG_RUN])
    notes = [f"{', '.join(fit.left_out)} had too few quotes, and was left out"] if fit.left_out else []
    notes += [
        f"factor {k} does not revert to a mean, and is taken as a random walk"
        for k, factor in enumerate(fit.fitted.factors, 1)
        if fit.reverting and not (factor.speed or fit.long_run)
    ]
    if (share := fit.components.shares[: len(fit.fitted.factors)].sum()) < 0.95:
        notes.append(f"three factors explain only {share:.0%} of the rates' variance")
    return Read(fit, history.how, (*history.warnings, *(f"{cells.where()}: {note}." for note in notes)))


def reversion_warnings(fit: RateFit | None) -> list[str]:
    """Why the published model's real-world PFEs may be too low."""
    if fit is None or fit.long_run:
        return []
    found = [
        "The rate history does not prove that its first factor reverts to a mean, so distant real-world PFEs "
        "may be too low. Compare with rate_reversion=no, or with long_run=yes."
    ] * (1 in fit.unproven)
    if narrow := [tenor_label(tenor) for tenor in fit.below_floor]:
        found.append(
            f"The real-world model moves the {listing(narrow, 5)} rates far less in a year than rates have "
            "moved over a policy cycle, so its bands and PFEs may be too narrow. Set long_run=yes."
        )
    return found


def read_rates(cells: Cells, options: Options) -> Read[History]:
    """A history of rates beside other tables, whose options have the prefix `history_`."""
    return read_history(cells, options.scoped(HISTORY).inheriting(*PRICE_OPTIONS))


def read_prices(cells: Cells, options: Options) -> Read[History]:
    return read_history(cells, options.setting(HISTORY_UNIT, "price"))
