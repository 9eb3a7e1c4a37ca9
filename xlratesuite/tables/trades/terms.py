"""The columns of a trade table. A new term is one entry here, beside its column of `Trades`."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from xlratesuite.arrays import Bools
from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import DEPOSIT_CATEGORIES
from xlratesuite.instruments.products import FixedLoan, FloatingLoan
from xlratesuite.instruments.trades import Trades
from xlratesuite.pricing.products import is_loan
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.header_row import Columns
from xlratesuite.tables.cells.options import Parser
from xlratesuite.tables.cells.parsers import choice, flag, frequency, integer, number, refusal, text, years
from xlratesuite.tables.cells.values import parse_number, parse_tenor
from xlratesuite.tables.trades import shown, words

# The terms that only some jobs need. To another job, a column under such a header may mean something else.
Group = Literal["contract", "behaviour", "counterparty", "accounting", "capital"]


@dataclass(frozen=True)
class Rate:
    """A rate or a share, in its column's unit. With no unit, a number past `largest` is refused."""

    largest: float = 0.25

    @property
    def is_share(self) -> bool:
        return self.largest >= 1


@dataclass(frozen=True)
class Money:
    signed: bool = False


@dataclass(frozen=True)
class Time:
    """A date or a tenor. In an `end`, a two-digit year is one of this century."""

    end: bool = True


@dataclass(frozen=True)
class TermHeader:
    """A column, how its cells are read, and the rows on which it counts.

    `aliases` are its other headers, parted by spaces; `fallbacks` serve only where there is none of those.
    A `plain` term is read into its `column` of `Trades` (by default, that of its name) on the rows whose
    product has that column, or else on those that `on` picks; it must be there on those that `needed` picks.
    The other terms are read by a step of `reader.py`. On a row that has no use for it, a `strict` term is
    refused, and any other is passed over.

    `given_under` lists the headers under which its value may have stood, where there are several: a message
    names the first of them that the row fills. `show` is how TRADES_READ writes it, unless that is simply its
    column on the rows that give it.
    """

    read: Rate | Money | Time | Parser[Any]
    aliases: str = ""
    fallbacks: str = ""
    group: Group = "contract"
    plain: bool = True
    strict: bool = True
    column: str = ""
    on: Callable[[Trades], Bools] | None = None
    needed: Callable[[Trades], Bools] | None = None
    given_under: str = ""
    show: shown.Show | None = None


def _every(trades: Trades) -> Bools:
    return trades.has("id")


def _of(*types: str) -> Callable[[Trades], Bools]:
    return lambda trades: trades.type.isin(*types)


def _follows_prices(trades: Trades) -> Bools:
    return (trades.type == "inflation") | trades.on_livret


def _fixed(trades: Trades) -> Bools:
    return trades.is_a(FixedLoan)


def _with_core(trades: Trades) -> Bools:
    return (trades.type == "deposit") & (trades.category != "financial")


def _lag(cell: Cell) -> float:
    """A bare 3 could be months or years."""
    count = parse_number(cell)
    if count is not None and count >= 1:
        raise refusal(cell, "a tenor in whole months, such as 3M")
    return years(0, 10)(cell)


def _resets_a_year(cell: Cell) -> float:
    """A bare 12 could be twelve resets a year, or one in twelve months. A 0 is a blank."""
    count = parse_number(cell)
    if count == 0:
        return 0.0
    if count is None:
        with contextlib.suppress(InputError):
            return float(frequency(cell))
        months = 12 * (parse_tenor(cell) or 0.0)
        if 1 <= round(months) <= 600 and abs(months - round(months)) < 1e-6:
            return 12 / round(months)
    expected = "the time between resets, such as 3M, 12M or 5Y. If the numbers count months"
    raise refusal(cell, f"{expected}, add (months) to the header")


def _shown_rate_type(trades: Trades) -> shown.Shown:
    """Only where the type and a spread would not tell that the row floats."""
    untold = (trades.type == "term_deposit") | (trades.type != "floating") & trades.given("current_rate")
    return trades.type.relabel(lambda _: "floating"), trades.is_a(FloatingLoan) & untold


def _shares(trades: Trades) -> Bools:
    return trades.has("underlying")


def _stepped(read: Any, aliases: str = "", fallbacks: str = "", **more: Any) -> TermHeader:
    return TermHeader(read, aliases, fallbacks, plain=False, **more)


def _convention(read: Any, aliases: str = "", fallbacks: str = "", **more: Any) -> TermHeader:
    return _stepped(read, aliases, fallbacks, strict=False, **more)


COUNTERPARTY_HEADERS = "cpty contrepartie counterparty_id counterparty_name client"
NETTING_SET_HEADERS = "nettingset netting_set_id netting agreement"
BREAK_HEADERS = "break_date break_clause"
_SHARE = Rate(1.0)
_BETA = Rate(100.0)  # so that 1.4 is told that it is no share, and not that it lacks a unit

TERMS: dict[str, TermHeader] = {
    "id": _convention(
        text,
        "trade_id",
        "loan_id loan_number loan_no deal_id deal_number deal_no contract_id contract_number contract "
        "contrat n_contrat numero_de_contrat identifiant reference ref isin trade name",
    ),
    "type": _convention(
        words.trade_type,
        "instrument product",
        "product_type instrument_type trade_type produit",
        given_under="type indexed",
    ),
    "rate_type": _convention(
        words.rate_type,
        "interest_type type_de_taux",
        "interest_rate_type fixed_floating fixed_or_floating fixed_variable fixed_or_variable nature_du_taux",
        show=_shown_rate_type,
    ),
    "direction": _convention(
        words.direction,
        "side sens",
        "asset_liability actif_passif pay_receive",
        given_under="direction position",
        show=shown.direction,
    ),
    "currency": _convention(words.currency_code, "ccy devise", "currency_code monnaie"),
    "balance": _stepped(
        Money(signed=True),
        "encours",
        "current_balance outstanding outstanding_balance outstanding_amount amount_outstanding crd "
        "capital_restant_du balance_outstanding outstanding_principal principal_outstanding "
        "principal_balance remaining_balance current_notional outstanding_notional solde "
        "notional_outstanding notional_current nominal_outstanding balance_current nominal_restant "
        "outstanding_principal_balance current_principal_balance unpaid_principal_balance current_principal "
        "current_bal amt_outstanding outstanding_amt outstanding_capital capital_outstanding capital_restant "
        "closing_balance encours_comptable encours_fin_de_mois encours_actuel",
        given_under="balance notional principal",
        show=shown.balance,
    ),
    "notional": _stepped(
        Money(signed=True),
        "nominal amount",
        "original_amount initial_amount montant_initial original_notional initial_notional original_balance "
        "original_principal original_nominal initial_nominal notional_amount nominal_amount capital_initial "
        "nominal_initial notionnel face_value montant balance_original balance_initial encours_initial "
        "original_principal_amount original_loan_amount montant_d_origine capital_emprunte",
        given_under="notional balance principal",
        show=shown.notional,
    ),
    "start": _convention(
        Time(end=False),
        "start_date effective_date debut",
        "date_de_debut date_debut date_d_effet origination_date issue_date",
        given_under="start expiry",
        show=shown.start,
    ),
    "maturity": _stepped(
        Time(),
        "maturity_date end end_date echeance",
        "date_d_echeance date_echeance date_de_fin date_fin maturite date_de_maturite final_maturity "
        "termination_date remaining_term remaining_maturity residual_maturity residual_term "
        "duree_residuelle duree_restante",
        given_under="maturity expiry term core_life date",
        show=shown.always("maturity"),
    ),
    "term": _convention(years(1e-3), "", "original_term loan_term duree duree_initiale"),
    "rate": _stepped(
        Rate(),
        "fixed_rate coupon taux",
        "interest_rate coupon_rate current_rate taux_d_interet taux_fixe taux_nominal taux_client",
        given_under="rate strike",
        show=shown.rate,
    ),
    "index": _convention(
        text,
        "",
        "indice reference_rate reference_index floating_index taux_de_reference",
        show=shown.index("index"),
    ),
    "index_tenor": _convention(text, "", "tenor_de_l_indice tenor_indice reference_rate_tenor"),
    "spread": TermHeader(Rate(0.1), "margin marge commission", show=shown.spread),
    "cap": _stepped(Rate(), "cap_strike", "cap_rate rate_cap taux_plafond", given_under="cap rate strike"),
    "floor": _stepped(
        Rate(),
        "floor_strike",
        "floor_rate rate_floor plancher taux_plancher",
        given_under="floor rate strike",
        show=shown.floor,
    ),
    "gearing": TermHeader(number(1e-6, 10, "a multiple: 80% is 0.8")),
    "index_ratio": TermHeader(
        number(1e-6, 50, "today's index over its base, such as 1.045"), on=_of("inflation")
    ),
    "amortisation": _stepped(
        words.repayment,
        "amortization repayment amortissement",
        "amortisation_type amortization_type repayment_type type_d_amortissement mode_d_amortissement",
        show=shown.always("amortisation"),
    ),
    "annuity_rate": _stepped(Rate()),
    "instalment": _stepped(
        Money(signed=True),
        "installment mensualite monthly_payment",
        "instalment_amount installment_amount monthly_instalment monthly_installment regular_payment "
        "periodic_payment scheduled_payment montant_de_l_echeance",
    ),
    "balloon": _stepped(Money(signed=True), "balloon_amount balloon_payment", "balloon_balance"),
    "first_repayment": _stepped(
        Time(),
        "first_repayment_date",
        "first_principal_date first_principal_payment_date first_amortisation_date first_amortization_date "
        "date_de_premier_amortissement",
    ),
    "next_reset": _stepped(
        Time(),
        "next_reset_date next_repricing_date fixed_until fixed_rate_end_date",
        "next_repricing repricing_date next_rate_reset_date next_rate_change_date fixed_rate_end "
        "fixed_rate_until fixed_period_end_date prochaine_revision date_de_prochaine_revision",
    ),
    "reset_frequency": _stepped(
        _resets_a_year,
        "repricing_frequency",
        "rate_reset_frequency reset_period repricing_period frequence_de_revision periodicite_de_revision",
        show=shown.reset_frequency,
    ),
    "fixing": TermHeader(
        Rate(),
        "last_fixing current_fixing",
        "dernier_fixing",
        given_under="fixing index start",
        show=shown.fixing,
    ),
    "next_fixing": TermHeader(Rate()),
    "fixing_days": TermHeader(integer(0, 10), strict=False),
    "frequency": _convention(
        words.coupon_frequency,
        "frequence periodicite",
        "payment_frequency coupon_frequency",
        given_under="fixed_frequency float_frequency frequency",
        show=shown.frequency,
    ),
    "fixed_frequency": _convention(words.coupon_frequency),
    "float_frequency": _convention(
        words.coupon_frequency,
        "floating_frequency",
        given_under="float_frequency frequency",
        show=shown.always("float_frequency"),
    ),
    "day_count": _convention(
        words.day_count,
        "fixed_day_count daycount basis base",
        "day_count_convention base_de_calcul",
        show=shown.always("day_count"),
    ),
    "float_day_count": _convention(
        words.day_count, "floating_day_count", show=shown.always("float_day_count")
    ),
    "business_day": _convention(
        words.business_day, "business_day_convention roll", show=shown.date_rule("business_day")
    ),
    "calendar": _convention(words.calendar, show=shown.date_rule("calendar")),
    "end_of_month": TermHeader(flag, "eom", strict=False),
    "strike": _stepped(Rate()),
    "callable_from": _stepped(
        Time(),
        "first_call first_call_date call_date cancellable_from",
        "next_call_date",
        given_under="callable_from type",
    ),
    "exercise_frequency": TermHeader(frequency, "call_frequency"),
    "pair": TermHeader(words.currency_pair, "currency_pair ccy_pair", needed=_every),
    "near_strike": TermHeader(Money(), "near_rate"),
    "second_rate": _stepped(Rate(), show=shown.second_rate),
    "second_index": _stepped(text, show=shown.index("second_index")),
    "second_spread": TermHeader(Rate(0.1)),
    "second_fixing": TermHeader(Rate(), given_under="second_fixing second_index"),
    "second_next_fixing": TermHeader(Rate()),
    "second_frequency": _convention(words.coupon_frequency, show=shown.always("second_frequency")),
    "second_day_count": _convention(words.day_count, show=shown.always("second_day_count")),
    "prepayment": TermHeader(_SHARE, "cpr", group="behaviour"),
    "redemption": TermHeader(_SHARE, "tdrr", group="behaviour"),
    "prepay_slope": TermHeader(
        number(0, 1000, "a multiple: at 5, an incentive of 1% adds 5% a year"), group="behaviour", on=_fixed
    ),
    "prepay_threshold": TermHeader(Rate(0.1), group="behaviour", on=_fixed),
    "new_margin": TermHeader(Rate(0.2), group="behaviour", on=is_loan),
    "drop": TermHeader(_SHARE, "first_drop", group="behaviour"),
    "decay": TermHeader(_SHARE, group="behaviour", needed=lambda trades: trades.has("decay")),
    "category": TermHeader(choice(*DEPOSIT_CATEGORIES), group="behaviour", needed=_of("deposit")),
    "core_share": TermHeader(_SHARE, group="behaviour", needed=_with_core),
    "core_life": TermHeader(years(), group="behaviour", needed=lambda t: _with_core(t) | (t.core_share > 0)),
    "beta_up": TermHeader(_BETA, group="behaviour"),
    "beta_down": TermHeader(_BETA, group="behaviour"),
    "lag": TermHeader(_lag, group="behaviour", show=shown.lag),
    "counterparty": TermHeader(text, COUNTERPARTY_HEADERS, group="counterparty"),
    "netting_set": TermHeader(text, NETTING_SET_HEADERS, group="counterparty"),
    "break": TermHeader(Time(), BREAK_HEADERS, group="counterparty", column="break_time"),
    "new": TermHeader(flag, "is_new new_trade", group="counterparty"),
    "value": TermHeader(Money(signed=True), group="capital"),
    "expiry": _stepped(Time(), "expiry_date", group="counterparty"),
    "position": _stepped(words.side, "long_short buy_sell", group="counterparty", show=shown.position),
    "settlement": _stepped(
        choice("physical", "cash"),
        group="counterparty",
        on=lambda trades: trades.has("physical"),
        show=shown.settlement,
    ),
    "underlying": TermHeader(text, "equity share stock ticker", group="counterparty", needed=_shares),
    "quantity": _stepped(Money(signed=True), "shares", group="counterparty", show=shown.quantity),
    "treatment": TermHeader(words.treatment, "accounting traitement", group="accounting"),
    "hedges": TermHeader(text, "hedged_line hedged_item couvre", group="accounting"),
    "embedded": TermHeader(choice("host", "separate"), group="accounting"),
    "barrier": _stepped(Rate(), "barrier_level barriere", show=shown.barrier("level")),
    "barrier_type": _stepped(words.barrier_type, show=shown.barrier("kind")),
    "barrier_watch": _stepped(words.barrier_watch, show=shown.barrier("watch")),
    "volatility": TermHeader(
        Rate(10.0), "vol", group="accounting", on=lambda trades: ~_of("fixed", "inflation", "swap")(trades)
    ),
    "carrying_amount": TermHeader(Money(), "book_value valeur_comptable", group="accounting", on=is_loan),
    "credit_spread": TermHeader(Rate(0.1), group="accounting", on=is_loan),
    "limit": TermHeader(
        Money(), "commitment plafond", group="accounting", on=_of("credit_line"), needed=_every
    ),
    "commitment_fee": TermHeader(Rate(0.05), group="accounting", on=_of("credit_line")),
    "inflation": TermHeader(Rate(), "inflation_rate", group="accounting", on=_follows_prices),
}

# A table of cash flows from another system: a row a payment.
FLOW_TERMS: dict[str, TermHeader] = {
    **{name: TERMS[name] for name in ("id", "currency", "direction")},
    "date": TermHeader(Time(), "tenor time", "payment_date pay_date cash_flow_date date_de_paiement"),
    "principal": TermHeader(Money(signed=True), "amount cash_flow flow capital", "flux montant"),
    "interest": TermHeader(Money(signed=True), "", "interets interet"),
    "indexed": TermHeader(flag),
}

# For each column of `Trades`, the headers under which its value may have stood.
ORIGINS = {
    **{term.column or name: tuple((term.given_under or name).split()) for name, term in TERMS.items()},
    "product": ("type",),
    "schedule": ("amortisation",),
    "flows": ("principal",),
}


def headers(terms: Mapping[str, TermHeader]) -> tuple[Columns, Columns]:
    """The terms' aliases and their fallbacks, as `find_header` takes them."""
    return (
        {name: tuple(term.aliases.split()) for name, term in terms.items()},
        {name: tuple(term.fallbacks.split()) for name, term in terms.items()},
    )
