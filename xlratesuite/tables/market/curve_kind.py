"""Whether a curve's quotes are zero rates, par rates or discount factors."""

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells.headers import says, stated_in
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.units import stated_unit
from xlratesuite.tables.cells.values import parse_date, parse_tenor
from xlratesuite.tables.market.curve_options import (
    CURVE_TYPE,
    UNIT,
)
from xlratesuite.tables.market.curve_quotes import KINDS, Quotes
from xlratesuite.tables.market.strip_kinds import FORWARD_WORDS, KNOWN_KINDS

_OIS = "(eur|usd|gbp|chf|jpy|estr|sofr|sonia|saron|tona)?ois(rates?|mid|quotes?)?"


def curve_kind(quotes: Quotes, options: Options, in_market: bool = False) -> str:
    """`par` stands for quoted instruments of any kind. In a market table, only a column names them."""
    strip, kinds = quotes.layout.strip, {mark.kind for mark in quotes.marks} - {None}
    has_column, doubts = (strip.has_column, strip.doubts) if strip else (False, ())
    if in_market and not has_column:
        kinds &= {"fra"}
    if in_market and kinds and len(quotes.layout.columns) == 1:
        return "zero" if kinds == {"zero"} else "par"
    if given := options[CURVE_TYPE]:
        return given
    cells, key, values = quotes.layout.cells, options.key(CURVE_TYPE), quotes.numbers.values
    stated = None
    for label in quotes.labels:
        if stated := stated_in([label], KINDS):
            break
        if says(label, FORWARD_WORDS) and not says(label, "forward_?(ing|curve)"):
            raise cells.table_error(
                f"is headed '{label}', and forward rates are not read. Give the spot curve, or set {key}=zero"
                " if it is one."
            )
    if doubts and (stated is None or (stated == "par" and has_column)):
        raise InputError(
            *(doubt.followed_by(f"{KNOWN_KINDS} Or set {key} to par or zero for all.") for doubt in doubts)
        )
    if stated in ("par", "discount"):
        return stated
    swaps = any(says(label, "^([a-z]{3}_)?(swaps?|irs)(_[0-9]+m)?$") for label in quotes.labels)
    if not stated and (swaps or kinds - {"zero"}):
        return "par"
    # Zero-coupon names a bond's price as well as its rate.
    called_rates = any(says(label, "rates?|taux|yields?|spot") for label in quotes.labels[:1])
    settled_so = ((stated or in_market) and called_rates) or options.given(UNIT) or stated_unit(quotes.labels)
    if not settled_so and _may_be_discounts(quotes, called_rates):
        raise quotes.numbers.error(
            0,
            f"{values[0]:g} and the values after it may be discount factors or rates. Set"
            f" {key}=discount or {key}=zero.",
        )
    own = [label for label in quotes.labels if label not in quotes.layout.titles]
    return "par" if not (stated or kinds) and any(says(label, _OIS) for label in own) else "zero"


def _may_be_discounts(quotes: Quotes, called_rates: bool) -> bool:
    """Whether the values start at 1, or at 100, as prices of zero-coupon bonds do."""
    values = quotes.numbers.values
    if not called_rates and values[0] > 50:
        values = values / 100
    if values.size < 2 or values.min() <= 0 or not quotes.numbers.bare.all():
        return False
    if not called_rates and 1 < values[0] < 1 + 0.01 * quotes.times[0] and values.max() < 1.3:
        return True
    falls = values[-1] < values[0] and (np.diff(values) < 0.01).all()
    return bool(falls and abs(values[0] - 1) < 0.005 + 0.12 * quotes.times[0] and 0.5 < values.max() < 1.1)


def may_be_par(quotes: Quotes, options: Options) -> tuple[Message, ...]:
    """A swap curve, or quotes by ticker, are more often par rates than zero rates."""
    if options[CURVE_TYPE] or stated_in(quotes.labels, KINDS) or quotes.marks[0].kind == "zero":
        return ()
    layout, key = quotes.layout, options.key(CURVE_TYPE)
    pillar = layout.cells.rows[max(layout.pillars)][layout.pillar_column]
    by_ticker = parse_tenor(pillar) is None and parse_date(pillar) is None
    if not (by_ticker or any(says(label, "swaps?|irs|ois") for label in quotes.labels)):
        return ()
    text = f"was read as zero rates, and may hold par rates. Set {key}=par or {key}=zero."
    return (note(Code.GUESSED, text, layout.cells.where()),)
