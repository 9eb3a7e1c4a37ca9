"""Whether a curve's quotes are zero rates, par rates or discount factors."""

import functools
from dataclasses import dataclass

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells.headers import parted_by_case, says, stated_in
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.units import stated_unit
from xlratesuite.tables.cells.values import parse_date, parse_tenor
from xlratesuite.tables.curves.column import KINDS
from xlratesuite.tables.curves.options import (
    CURVE_TYPE,
    UNIT,
)
from xlratesuite.tables.curves.quotes import Quotes
from xlratesuite.tables.curves.strip_kinds import FORWARD_WORDS, KNOWN_KINDS
from xlratesuite.tables.finder import first_answer

_SWAPS = "^([a-z]{3}_|eur|usd|gbp|chf|jpy)?([a-z]*ibor_?)?(swaps?|irs)(_?(vs_?)?[0-9]+_?m)?(_rates?)?$"
_OIS = "(eur|usd|gbp|chf|jpy|estr|sofr|sonia|saron|tona)?ois(rates?|mid|quotes?)?"


@dataclass(frozen=True, eq=False)
class _KindClues:
    """`in_market` says that the quotes are one curve's rows of a market table."""

    quotes: Quotes
    options: Options
    in_market: bool

    @property
    def has_kind_column(self) -> bool:
        strip = self.quotes.layout.strip
        return bool(strip and strip.has_column)

    @functools.cached_property
    def row_kinds(self) -> set[str]:
        """The instruments that the rows name. In a market table, only a column or `6x12` names one."""
        kinds = {mark.kind for mark in self.quotes.marks if mark.kind}
        return kinds & {"fra"} if self.in_market and not self.has_kind_column else kinds

    @functools.cached_property
    def stated(self) -> str | None:
        """The kind in the nearest header or title that has one. A nearer one must not say `forward`."""
        for label in self.quotes.labels:
            if kind := stated_in([label], KINDS):
                return kind
            words = parted_by_case(label)
            if says(words, FORWARD_WORDS) and not says(words, "forward_?(ing|curve)"):
                raise self.quotes.layout.cells.table_error(
                    f"is headed '{label}', and forward rates are not read. Give the spot curve, or set"
                    f" {self.options.key(CURVE_TYPE)}=zero if it is one."
                )
        return None


def _rows_of_a_market_name_it(clues: _KindClues) -> str | None:
    """The curves of a market may differ in kind, so `ESTR, 5Y, 2.2, ois` outweighs the option."""
    if clues.in_market and clues.row_kinds and len(clues.quotes.layout.columns) == 1:
        return "zero" if clues.row_kinds == {"zero"} else "par"
    return None


def _as_the_option_says(clues: _KindClues) -> str | None:
    """The user has set curve_type=par, for example."""
    return clues.options[CURVE_TYPE]


def _ask_about_unknown_codes(clues: _KindClues) -> str | None:
    """A column of codes such as `X, X, Y` may name instruments. Only a header can make that harmless."""
    strip = clues.quotes.layout.strip
    codes_matter = clues.stated is None or (clues.stated == "par" and clues.has_kind_column)
    if codes_matter and strip and strip.doubts:
        mend = f"{KNOWN_KINDS} Or set {clues.options.key(CURVE_TYPE)} to par or zero for all."
        raise InputError(*(doubt.followed_by(mend) for doubt in strip.doubts))
    return None


def _headed_par_or_discount(clues: _KindClues) -> str | None:
    """The header says `par rate` or `DF`. `Zero-coupon` is not enough: it may head prices too."""
    return clues.stated if clues.stated in ("par", "discount") else None


def _names_instruments(clues: _KindClues) -> str | None:
    """The header is `EUR swap`, or the rows say `deposit` and `swap`."""
    is_headed_swap = any(says(parted_by_case(label), _SWAPS) for label in clues.quotes.labels)
    return "par" if not clues.stated and (is_headed_swap or clues.row_kinds - {"zero"}) else None


def _ask_if_they_may_be_discounts(clues: _KindClues) -> str | None:
    """`0.98, 0.9` may be discount factors or rates in percent, unless a unit or `zero rate` is stated."""
    quotes = clues.quotes
    called_rates = any(says(label, "rates?|taux|yields?|spot") for label in quotes.labels[:1])
    has_unit = clues.options.given(UNIT) or stated_unit(quotes.labels)
    are_surely_rates = has_unit or (called_rates and (clues.stated or clues.in_market))
    if not are_surely_rates and _may_be_discounts(quotes, called_rates):
        key = clues.options.key(CURVE_TYPE)
        raise quotes.numbers.error(
            0,
            f"{quotes.numbers.values[0]:g} and the values after it may be discount factors or rates. Set"
            f" {key}=discount or {key}=zero.",
        )
    return None


def _headed_ois(clues: _KindClues) -> str | None:
    """A column headed `OIS` holds swap rates. A title `OIS` may stand above zero rates too."""
    if clues.stated or clues.row_kinds:
        return None
    headers = [label for label in clues.quotes.labels if label not in clues.quotes.layout.titles]
    return "par" if any(says(header, _OIS) for header in headers) else None


_KIND_RULES = (
    _rows_of_a_market_name_it,
    _as_the_option_says,
    _ask_about_unknown_codes,
    _headed_par_or_discount,
    _names_instruments,
    _ask_if_they_may_be_discounts,
    _headed_ois,
)


def curve_kind(quotes: Quotes, options: Options, in_market: bool = False) -> str:
    """Zero, par or discount; zero if no rule applies. `par` stands for quoted instruments of any kind."""
    return first_answer(_KIND_RULES, _KindClues(quotes, options, in_market)) or "zero"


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
    layout = quotes.layout
    key = options.key(CURVE_TYPE)
    pillar = layout.cells.rows[max(layout.pillars)][layout.pillar_column]
    by_ticker = parse_tenor(pillar) is None and parse_date(pillar) is None
    if not (by_ticker or any(says(label, "swaps?|irs|ois") for label in quotes.labels)):
        return ()
    text = f"was read as zero rates, and may hold par rates. Set {key}=par or {key}=zero."
    return (note(Code.GUESSED, text, layout.cells.where()),)
