"""Every product, declared once: its words in a table, its flows, and how each job treats it.

The readers, the templates' lists and the jobs all ask this table. docs/architecture.md adds a product to it.
"""

import enum
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from xlratesuite.arrays import Bools
from xlratesuite.instruments.accounts import Deposit, Flows, Savings
from xlratesuite.instruments.fx import CrossCurrencySwap, FxForward, FxOption, FxSwap
from xlratesuite.instruments.options import BermudanSwaption, EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import BasisSwap, CapFloor, FixedLoan, FloatingLoan, Fra, Product, Swap
from xlratesuite.instruments.trades import Trades
from xlratesuite.pricing.flows import exchanges, legs
from xlratesuite.pricing.flows.legs import Leg


class Role(enum.Enum):
    LOAN = enum.auto()  # a loan, a bond or a term deposit: it pays its principal
    ACCOUNT = enum.auto()  # a customer's balance with no maturity, which only the balance sheet takes
    FLOWS = enum.auto()  # cash flows from another system
    DERIVATIVE = enum.auto()


class Renewal(enum.Enum):
    """What replaces the product when it is repaid, in a projection of income."""

    NOTHING = enum.auto()
    WITH_MARGIN = enum.auto()  # the same contract, at the rates of that day plus its margin
    AT_PAR = enum.auto()  # the same, but a fixed leg pays the par rate of that day, with no margin


class CapitalRule(enum.Enum):
    """How SA-CCR lays out a derivative as positions. `risk.capital.products` has a function for each."""

    SWAP = enum.auto()  # one position in rates, and an option if it can be cancelled
    FORWARD_RATE = enum.auto()  # one position in rates, at its notional
    BASIS = enum.auto()  # one position in the spread between two indices
    SWAPTION = enum.auto()
    CAPLETS = enum.auto()  # an option for each period
    EXCHANGE = enum.auto()  # a position in a pair of currencies for each exchange
    SHARE = enum.auto()


@dataclass(frozen=True)
class TypeWord:
    """A value of the column `type`.

    `aliases` are its other spellings, parted by spaces. If it is `paying`, its direction is payer or receiver
    of the fixed rate. If it is `owed`, it is a liability unless its direction says otherwise. If it is
    `either`, it is a fixed-rate loan where it has a rate, and floats where it has a spread or an index.
    """

    aliases: str = ""
    paying: bool = False
    owed: bool = False
    either: bool = False


@dataclass(frozen=True)
class ProductEntry:
    """`terms` is the class that holds the product's terms.

    Its flows are its `legs`; or, for a trade in two currencies, those of its `loans`. A product with neither
    is valued in a model.
    """

    terms: type[Product]
    words: Mapping[str, TypeWord]
    role: Role
    legs: Callable[[Trades], Iterator[Leg]] | None = None
    loans: Callable[[Trades], Iterator[exchanges.Loans]] | None = None
    renewal: Renewal = Renewal.NOTHING
    capital: CapitalRule | None = None  # every derivative has one
    in_debt_cost: bool = False


_ENTRIES = (
    ProductEntry(
        FixedLoan,
        {
            "fixed": TypeWord("fixed_loan fixed_bond fixed_rate bond fixe taux_fixe obligation"),
            "inflation": TypeWord("inflation_linked inflation_loan inflation_bond linker"),
            "zero_coupon": TypeWord("zero zero_coupon_bond zc"),
            "loan": TypeWord("bank_loan term_loan mortgage pret emprunt", either=True),
            "credit_line": TypeWord("rcf revolver ligne_de_credit", either=True),
            "lease": TypeWord("leasing credit_bail", either=True),
            "term_deposit": TypeWord("time_deposit depot_a_terme compte_a_terme", owed=True),
        },
        Role.LOAN,
        legs=legs.fixed_loan,
        renewal=Renewal.WITH_MARGIN,
        in_debt_cost=True,
    ),
    ProductEntry(
        FloatingLoan,
        {
            "floating": TypeWord(
                "floating_loan floating_bond floating_rate float floater frn variable variable_rate"
                " adjustable taux_variable revisable taux_revisable"
            )
        },
        Role.LOAN,
        legs=legs.floating_loan,
        renewal=Renewal.WITH_MARGIN,
        in_debt_cost=True,
    ),
    ProductEntry(
        Swap,
        {"swap": TypeWord("irs interest_rate_swap swap_de_taux", paying=True)},
        Role.DERIVATIVE,
        legs=legs.swap,
        renewal=Renewal.AT_PAR,
        capital=CapitalRule.SWAP,
        in_debt_cost=True,
    ),
    ProductEntry(
        BasisSwap,
        {"basis_swap": TypeWord("tenor_basis_swap swap_de_base")},
        Role.DERIVATIVE,
        legs=legs.basis_swap,
        renewal=Renewal.WITH_MARGIN,
        capital=CapitalRule.BASIS,
    ),
    ProductEntry(
        Fra,
        {"fra": TypeWord(paying=True)},
        Role.DERIVATIVE,
        legs=legs.fra,
        capital=CapitalRule.FORWARD_RATE,
        in_debt_cost=True,
    ),
    ProductEntry(
        CapFloor,
        {"cap": TypeWord(), "floor": TypeWord(), "collar": TypeWord("tunnel")},
        Role.DERIVATIVE,
        legs=legs.cap_floor,
        capital=CapitalRule.CAPLETS,
        in_debt_cost=True,
    ),
    ProductEntry(
        Deposit,
        {
            "deposit": TypeWord("nmd sight_deposit current_account depot_a_vue", owed=True),
            "cash": TypeWord("reserve reserves central_bank_reserves nostro caisse"),
            "overdraft": TypeWord("overdrafts decouvert"),
        },
        Role.ACCOUNT,
        legs=legs.deposit,
    ),
    ProductEntry(
        Savings,
        {"livret_a": TypeWord("livret", owed=True), "ldds": TypeWord(owed=True), "lep": TypeWord(owed=True)},
        Role.ACCOUNT,
        legs=legs.savings,
    ),
    ProductEntry(Flows, {}, Role.FLOWS, legs=legs.given_flows),
    ProductEntry(
        Swaption, {"swaption": TypeWord(paying=True)}, Role.DERIVATIVE, capital=CapitalRule.SWAPTION
    ),
    ProductEntry(
        BermudanSwaption,
        {"bermudan": TypeWord("bermudan_swaption bermuda swaption_bermudeenne", paying=True)},
        Role.DERIVATIVE,
        capital=CapitalRule.SWAPTION,
    ),
    ProductEntry(EquityForward, {"equity_forward": TypeWord()}, Role.DERIVATIVE, capital=CapitalRule.SHARE),
    ProductEntry(
        EquityOption,
        {
            "call": TypeWord("european_call equity_call"),
            "put": TypeWord("european_put equity_put"),
            "american_call": TypeWord(),
            "american_put": TypeWord(),
        },
        Role.DERIVATIVE,
        capital=CapitalRule.SHARE,
    ),
    ProductEntry(
        FxForward,
        {"fx_forward": TypeWord("fx_fwd fx_outright currency_forward change_a_terme")},
        Role.DERIVATIVE,
        loans=exchanges.fx_forward,
        capital=CapitalRule.EXCHANGE,
    ),
    ProductEntry(
        FxSwap,
        {"fx_swap": TypeWord("swap_de_change")},
        Role.DERIVATIVE,
        loans=exchanges.fx_swap,
        capital=CapitalRule.EXCHANGE,
    ),
    ProductEntry(
        FxOption, {"fx_call": TypeWord(), "fx_put": TypeWord()}, Role.DERIVATIVE, capital=CapitalRule.EXCHANGE
    ),
    ProductEntry(
        CrossCurrencySwap,
        {"cross_currency_swap": TypeWord("cross_currency xccy xccy_swap ccs ccirs swap_de_devises")},
        Role.DERIVATIVE,
        loans=exchanges.cross_currency_swap,
        renewal=Renewal.AT_PAR,
        capital=CapitalRule.EXCHANGE,
    ),
)

PRODUCTS: dict[type, ProductEntry] = {entry.terms: entry for entry in _ENTRIES}
TYPE_WORDS = {word: meaning for entry in _ENTRIES for word, meaning in entry.words.items()}
ENTRY_OF_WORD = {word: entry for entry in _ENTRIES for word in entry.words}


def words_where(holds: Callable[[ProductEntry], object]) -> tuple[str, ...]:
    """The values of `type` whose product's entry meets a condition."""
    return tuple(word for word, entry in ENTRY_OF_WORD.items() if holds(entry))


def rows_where(trades: Trades, holds: Callable[[ProductEntry], object]) -> Bools:
    """The rows whose product's entry meets a condition."""
    return trades.product.map(lambda product: product is not None and bool(holds(PRODUCTS[product])), bool)


def is_loan(trades: Trades) -> Bools:
    return rows_where(trades, lambda entry: entry.role is Role.LOAN)


def is_account(trades: Trades) -> Bools:
    return rows_where(trades, lambda entry: entry.role is Role.ACCOUNT)


def is_derivative(trades: Trades) -> Bools:
    return rows_where(trades, lambda entry: entry.role is Role.DERIVATIVE)


def is_set_of_flows(trades: Trades) -> Bools:
    """The rows that have legs or loans. The others are valued in a model."""
    return rows_where(trades, lambda entry: entry.legs or entry.loans)


def splits_into_loans(trades: Trades) -> Bools:
    return rows_where(trades, lambda entry: entry.loans)


def renews_at_par(trades: Trades) -> Bools:
    """The loans that stand for a trade in two currencies renew as that trade does. They keep its `type`."""
    by_type = trades.type.isin(*words_where(lambda entry: entry.renewal is Renewal.AT_PAR))
    return by_type | rows_where(trades, lambda entry: entry.renewal is Renewal.AT_PAR)
