"""The words of a trade table, in English and French: types, directions and conventions."""

import re
from typing import Any, get_args

from xlratesuite.errors import InputError
from xlratesuite.instruments.products import (
    AT_MATURITY,
    REPAYMENTS,
    BarrierKind,
    BarrierWatch,
)
from xlratesuite.instruments.trade import TREATMENTS
from xlratesuite.market.calendars import CALENDARS
from xlratesuite.market.dates import BUSINESS_DAYS, DAY_COUNTS
from xlratesuite.pricing.products import TYPE_WORDS
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.options import Parser
from xlratesuite.tables.cells.parsers import choice, frequency, shown
from xlratesuite.tables.cells.values import normalise


def _words(words: Any, **aliases: str) -> Parser[Any]:
    """One of the words, or of the aliases, parted by spaces, that are listed under a word's plain form."""
    meanings = {normalise(word): word for word in words}
    return choice(*words, **{one: meanings[word] for word, more in aliases.items() for one in more.split()})


_SIDES = {
    "asset": "assets long buy bought lend actif achat",
    "liability": "liabilities short sell sold borrow passif vente",
}
NO_INDEX = ("fixed", "fixe", "fix", "fixed_rate", "taux_fixe", "none", "aucun", "0")
_LEGS = {"payer": "pay pay_fixed payeur", "receiver": "receive receive_fixed rec receveur"}

_COMMODITIES = "oil|crude|brent|wti|gas|power|electricity|energy|coal|gold|silver|copper|metals?|wheat|carbon"
_DERIVATIVES = "swap|forward|future|option|call|put|cap|floor|collar|derivative"
_UNCOVERED = {
    "a total return swap": r"trs|total_return",
    "a credit derivative": rf"cds|cdx|itraxx|cdo|cln|credit_(default|linked|index|spread|{_DERIVATIVES})s?"
    r"|default_swap|to_default|derives?_de_credit",
    "a commodity trade": rf"commodity|commodities|comdty|matieres?_premieres?"
    rf"|({_COMMODITIES})_({_DERIVATIVES})s?",
}


def uncovered(cell: Cell) -> str:
    """What a type is, if it is a credit or a commodity trade, which no job takes; else blank."""
    word = normalise(re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", shown(cell)[:80]))
    return next((kind for kind, signs in _UNCOVERED.items() if re.search(f"(^|_)({signs})(_|$)", word)), "")


_known_type = _words(TYPE_WORDS, **{word: meaning.aliases for word, meaning in TYPE_WORDS.items()})


class _TradeType:
    choices = tuple(TYPE_WORDS)

    def __call__(self, cell: Cell) -> Any:
        if kind := uncovered(cell):
            raise InputError(
                f"holds {shown(cell)[:60]!r}, {kind}. Credit and commodity trades are not covered, in value, "
                "exposure or capital. Leave the row out, or map its type to skip, and measure it elsewhere."
            )
        return _known_type(cell)


trade_type = _TradeType()
rate_type = _words(
    ("fixed", "floating"),
    fixed="fix fixe fixed_rate taux_fixe",
    floating="float floating_rate variable variable_rate adjustable taux_variable revisable taux_revisable",
)
side = _words(_SIDES, **_SIDES)
swap_side = _words(_LEGS, **_LEGS)
direction = _words([*_SIDES, *_LEGS], **_SIDES, **_LEGS)
day_count = _words(
    DAY_COUNTS,
    act_360="actual_360 a360 a_360 act360 exact_360",
    act_365="actual_365 act_365f act_365_fixed actual_365_fixed a365 a_365 act365 exact_365",
    act_act="actual_actual act_act_isda actual_actual_isda exact_exact",
    act_act_icma="act_act_isma actual_actual_icma",
    **{"30_360": "bond_basis 30_360_bond_basis", "30e_360": "eurobond_basis"},
)
business_day = _words(BUSINESS_DAYS, unadjusted="none", modified_following="mf modfollowing")
calendar = _words(CALENDARS, target="target2")
repayment = _words(
    REPAYMENTS,
    bullet="in_fine interest_only",
    linear="lineaire constant straight_line equal_principal amortissement_constant",
    annuity="annuite annuites annuite_constante annuites_constantes echeances_constantes level_payment",
)
treatment = _words(
    TREATMENTS,
    amortised_cost="amortized_cost ac htm cout_amorti",
    fair_value_profit="fvtpl fvpl trading",
    fair_value_equity="fvoci fvtoci afs",
    cash_flow_hedge="cfh",
    fair_value_hedge="fvh",
)
barrier_type = _words(
    get_args(BarrierKind), **{kind: kind.replace("_", "_and_") for kind in get_args(BarrierKind)}
)
barrier_watch = _words(get_args(BarrierWatch))


class _Frequency:
    """Payments a year, or AT_MATURITY."""

    choices = ("monthly", "quarterly", "semiannual", "annual", "at_maturity")

    def __call__(self, cell: Cell) -> int:
        once = normalise(shown(cell)) in ("0", "0m", "at_maturity", "maturity", "once", "in_fine")
        return AT_MATURITY if once else frequency(cell)


coupon_frequency = _Frequency()


def currency_code(cell: Cell) -> str:
    code = shown(cell).upper()
    code = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP"}.get(code, code)
    if len(code) != 3 or not (code.isascii() and code.isalpha()):
        raise InputError(f"holds {shown(cell)!r}. Give a currency's three letters, such as EUR.")
    return code


def currency_pair(cell: Cell) -> str:
    pair = "".join(shown(cell).upper().replace("/", " ").replace("-", " ").split())
    if len(pair) != 6 or not (pair.isascii() and pair.isalpha()) or pair[:3] == pair[3:]:
        raise InputError(f"holds {shown(cell)!r}. Give two currencies, as in EURUSD.")
    return pair
