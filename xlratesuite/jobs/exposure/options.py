"""The options of an exposure run, and the reading of its histories."""

from typing import Any

from xlratesuite.errors import listing, located
from xlratesuite.market.history import History
from xlratesuite.market.history_checks import frozen_warning
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.pca_rates import RateFit, Transform, fit_rates
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options, merged, prefixed
from xlratesuite.tables.cells.parsers import (
    LEVEL,
    LONG_RUN,
    NOTATION_OPTIONS,
    PATHS,
    SEED,
    choice,
    flag,
    number,
    text,
    years,
)
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.histories.choice import SERIES
from xlratesuite.tables.histories.history import FROM, HISTORY_OPTIONS, HISTORY_UNIT, TO, read_history
from xlratesuite.tables.models.currency_model import CORRELATIONS, FX_VOL
from xlratesuite.tables.trades.reader import TRADE_OPTIONS
from xlratesuite.tables.trades.words import currency_code

HISTORY = "history_"

STEP: Option[float | None] = Option(
    "step",
    years(1 / 365, 50),
    None,
    "Time between dates, such as 3M. If blank: 1M for a year, 3M to ten years, then 6M.",
)
CURRENCY: Option[str | None] = Option(
    "currency", currency_code, None, "The reporting currency. If blank, that of most trades."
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
FUNDING_SPREAD: Option[float | None] = Option(
    "funding_spread",
    number(0, 0.2, "a decimal: 50 bp is 0.005"),
    None,
    "Our cost of funds over the discounting curve. It adds the funding cost and benefit, fca and fba.",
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

CURRENCY_OPTIONS = (CURRENCY, FX_VOL, CORRELATIONS)
RUN_OPTIONS: tuple[Option[Any], ...] = merged(
    (PATHS, STEP, SEED, MISSING_FIXING, BREAKS, MARGIN_FLOWS), CURRENCY_OPTIONS, TRADE_OPTIONS, CURVE_OPTIONS
)
RATE_MODEL_OPTIONS = (RATE_TRANSFORM, RATE_SHIFT, RATE_REVERSION, LONG_RUN)
RATE_HISTORY_OPTIONS = prefixed(HISTORY, HISTORY_OPTIONS)
PRICE_OPTIONS = (*NOTATION_OPTIONS, FROM, TO)
INDEX = "index_"
STOCK = "stock_"
PRICE_SERIES = (*prefixed(INDEX, [SERIES]), *prefixed(STOCK, [SERIES]))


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
    share = fit.components.shares[: len(fit.fitted.factors)].sum()
    if share < 0.95:
        notes.append(f"three factors explain only {share:.0%} of the rates' variance")
    warnings = (
        *history.warnings,
        *frozen_warning(history.value),
        *(note(Code.POOR_FIT, f"{text}.", cells.where()) for text in notes),
    )
    return Read(fit, history.how, warnings)


def reversion_warnings(fit: RateFit | None) -> list[Message]:
    """Why the published model's real-world PFEs may be too low."""
    if fit is None or fit.long_run:
        return []
    warnings = []
    if 1 in fit.unproven:
        warnings.append(
            note(
                Code.RISK_UNDERSTATED,
                "The rate history does not prove that its first factor reverts to a mean, so distant"
                " real-world PFEs may be too low. Compare with rate_reversion=no, or with long_run=yes.",
            )
        )
    if narrow := [tenor_label(tenor) for tenor in fit.below_floor]:
        warnings.append(
            note(
                Code.RISK_UNDERSTATED,
                f"The real-world model moves the {listing(narrow, 5)} rates far less in a year than rates"
                " have moved over a policy cycle, so its bands and PFEs may be too narrow. Set"
                " long_run=yes.",
            )
        )
    return warnings


def read_rates(cells: Cells, options: Options) -> Read[History]:
    """A history of rates beside other tables, whose options have the prefix `history_`."""
    return read_history(cells, options.scoped(HISTORY).inheriting(*PRICE_OPTIONS))


def read_prices(cells: Cells, options: Options, prefix: str) -> Read[History]:
    """Each table of prices has its own `series`, behind the prefix."""
    scoped = options.scoped(prefix).inheriting(*PRICE_OPTIONS)
    return read_history(cells, scoped.setting(HISTORY_UNIT, "price"))
