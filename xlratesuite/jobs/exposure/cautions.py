"""What makes an exposure or a CVA less sure than its digits suggest, in the words of a warning."""

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.jobs.exposure.options import reversion_warnings
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.models.pca_rates import RateFit
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.cva import Adjustments
from xlratesuite.risk.exposure.dates import DefaultPeriods

_QUARTER = 0.25
_FEW_IN_TAIL = 9.5
_LARGE_TRANSFER = 2.0  # times the netting set's average EE
_SIGNIFICANT_ERROR = 0.05


def of_paths(paths: int, level: float) -> list[Message]:
    if round(paths * (1 - level), 6) >= _FEW_IN_TAIL:
        return []
    return [
        amber(Code.APPROXIMATE, f"With {paths:,} paths, few lie beyond the PFE: use more for a sound figure.")
    ]


def of_grid(book: ExposureBook, times: Floats) -> list[Message]:
    """Trades that end before the first date after today, of which the run sees next to nothing."""
    short = book.trades.id[book.ends <= times[1] + SAME_TIME].tolist()
    if not short:
        return []
    mend = "Give a shorter step to see their exposure."
    return [
        note(Code.APPROXIMATE, f"The first date after today is past the end of {listing(short, 3)}. {mend}")
    ]


def of_real_world(book: ExposureBook, fit: RateFit) -> list[Message]:
    home, *foreign = book.currencies
    if not foreign:
        return reversion_warnings(fit)
    partly = note(
        Code.ASSUMED,
        f"The rate history is taken for {home}'s, the reporting currency: set currency if it is another's. "
        f"{listing(foreign)} and the exchange rates keep their risk-neutral model, "
        f"independent of {home} rates.",
    )
    return [*reversion_warnings(fit), partly]


def of_periods(book: ExposureBook, periods: DefaultPeriods, step: float | None) -> list[Message]:
    warnings = [] if periods.at_ends else of_grid(book, periods.times)
    if not periods.at_payments and (step or 0.0) > _QUARTER + SAME_TIME:
        warnings.append(
            amber(
                Code.APPROXIMATE,
                "The trades pay on too many dates for the CVA to follow each, so at this step that of a"
                " short trade or a small counterparty may be far off. Clear step, or give 3M or less.",
            )
        )
    shortest = min((terms.lag for terms in book.collateral.values() if terms.lag), default=0.0)
    if not periods.after_payments and (step or 1.0) > shortest / 2 + SAME_TIME:
        warnings.append(
            amber(
                Code.APPROXIMATE,
                "With margin_flows=paid, the trades under collateral pay on too many dates for the CVA to"
                " follow the margin period after each, so it may be far off. Give a step of at most half"
                " that period.",
            )
        )
    return warnings


def of_cva(book: ExposureBook, cva: Adjustments, step: float | None) -> list[Message]:
    """One call is simulated a period, which is too few where many calls would have been too small to make."""
    large = []
    for netting_set in cva.netting_sets:
        terms = book.collateral.get(netting_set.name)
        if not terms or (step or 1.0) <= terms.remargin_period + SAME_TIME:
            continue
        transfer = terms.minimum_transfer * book.market.fx(terms.currency)
        if transfer > _LARGE_TRANSFER * netting_set.average_ee > 0:
            large.append(netting_set.name)
    warning = amber(
        Code.APPROXIMATE,
        f"The minimum_transfer of {listing(large, 5)} is large beside the exposure, so the CVA depends on "
        "the step, and may be 20% off. Compare with step=1D, or the remargining period.",
    )
    return [warning] if large else []


def of_noise(cva: Adjustments) -> list[Message]:
    if cva.error <= _SIGNIFICANT_ERROR * cva.cva:
        return []
    return [
        amber(Code.APPROXIMATE, f"The CVA's standard error is {cva.error / cva.cva:.0%} of it. Raise paths.")
    ]
