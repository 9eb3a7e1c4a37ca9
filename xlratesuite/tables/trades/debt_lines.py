"""A table of debt lines and their hedges."""

from dataclasses import replace

from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.instruments.products import Amortisation, Barrier, BarrierKind, Fra, Product, TermError
from xlratesuite.limits import MAX_DEBT_LINES
from xlratesuite.market.market import Market
from xlratesuite.market.quotes import VolType
from xlratesuite.pricing.periods import missing_fixings
from xlratesuite.risk.debt.book import Book, Policy, build_book
from xlratesuite.risk.debt.lines import TREATMENTS, Line
from xlratesuite.risk.debt.volatilities import Implied
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.parsers import choice, number, shown, text
from xlratesuite.tables.cells.rows import Columns, Row, amount, read_rows
from xlratesuite.tables.market.debt_market import read_volatility
from xlratesuite.tables.trades.term_sheet import TERM_COLUMNS, TYPE_ALIASES, Context, read_product
from xlratesuite.tables.trades.term_tables import with_fixings

LINES_HELP = "A row for each loan, bond, lease, credit line, swap, cap, floor or collar, under its headers."
LINE_TYPES = (
    "fixed",
    "floating",
    "inflation",
    "loan",
    "credit_line",
    "lease",
    "swap",
    "cap",
    "floor",
    "collar",
)
_FAR_FROM_PAR = 0.15
BARRIER_TYPES = ("up_out", "up_in", "down_out", "down_in")

_OWN_TERMS: Columns = {
    "embedded": (),
    "barrier": ("barrier_level", "barriere"),
    "barrier_type": (),
    "barrier_watch": (),
    "volatility": ("vol",),
    "carrying_amount": ("book_value", "valeur_comptable"),
    "credit_spread": (),
    "limit": ("commitment", "plafond"),
    "commitment_fee": (),
    "inflation": ("inflation_rate",),
}
_COLUMNS: Columns = {
    **TERM_COLUMNS,
    "treatment": ("accounting", "traitement"),
    "hedges": ("hedged_line", "hedged_item", "couvre"),
    "currency": ("ccy", "devise"),
    **_OWN_TERMS,
}
_type = choice(
    *LINE_TYPES,
    **{alias: kind for alias, kind in TYPE_ALIASES.items() if kind in LINE_TYPES},
    **dict.fromkeys(("bank_loan", "pret", "emprunt"), "loan"),
    **dict.fromkeys(("rcf", "revolver", "ligne_de_credit"), "credit_line"),
    **dict.fromkeys(("leasing", "credit_bail"), "lease"),
)
_treatment = choice(
    *TREATMENTS,
    **dict.fromkeys(("amortized_cost", "ac", "htm", "cout_amorti"), "amortised_cost"),
    **dict.fromkeys(("fvtpl", "fvpl", "trading"), "fair_value_profit"),
    **dict.fromkeys(("fvoci", "fvtoci", "afs"), "fair_value_equity"),
    cfh="cash_flow_hedge",
    fvh="fair_value_hedge",
)
barrier_type = choice(*BARRIER_TYPES, **{kind.replace("_", "_and_"): kind for kind in BARRIER_TYPES})
barrier_watch = choice("fixing", "monthly")
_embedded, _money = choice("host", "separate"), number(0)


def _barrier(row: Row) -> Barrier | None:
    if row.cell("barrier") is None and row.cell("barrier_type") is None:
        return None
    row.require("barrier")
    kind: BarrierKind = row.need("barrier_type", barrier_type, "up_out")
    return Barrier(row.rate("barrier") or 0.0, kind, row.get("barrier_watch", barrier_watch, "fixing"))


def _product_kind(row: Row, kind: str) -> str:
    """A loan or a lease is fixed if it has a rate, and floating if it has a spread."""
    if kind not in ("loan", "lease", "credit_line"):
        return kind
    if row.cell("rate") is None and row.cell("spread") is None:
        row.note(
            row.first_given("rate", "spread"), f"a {kind} needs a fixed rate, or a spread over the index."
        )
    return "fixed" if row.cell("rate") or row.cell("spread") is None else "floating"


def _line(row: Row, context: Context, vol_type: VolType, side: float) -> Line:
    name, kind = row.need("id", text, ""), row.need("type", _type, "")
    if not kind:
        row.check()
    derivative = kind in ("swap", "cap", "floor", "collar")
    terms = {
        "treatment": row.get("treatment", _treatment, None),
        "hedges": row.get("hedges", text, None),
        "embedded": row.get("embedded", _embedded, None),
        "barrier": _barrier(row),
    }
    if kind not in ("fixed", "inflation", "swap"):
        terms["volatility"] = read_volatility(row, vol_type)
    if not derivative:
        terms["carrying_amount"] = row.get("carrying_amount", _money, None)
        terms["credit_spread"] = row.rate("credit_spread", 0.1)
    if kind == "credit_line":
        terms["limit"] = row.need("limit", _money, 0.0)
        terms["commitment_fee"] = row.rate("commitment_fee", 0.05) or 0.0
    if kind == "inflation":
        terms["inflation"] = row.rate("inflation")
    row.refuse_unused(_OWN_TERMS, kind)
    base = _product_kind(row, kind)
    level_rents = kind == "lease" and base == "fixed" and row.cell("amortisation") is None
    if kind == "lease" and base == "floating":
        row.require("amortisation")
    product = read_product(row, base, context, 1.0 if derivative else side)
    assert not isinstance(product, Fra)
    if not product.notional and product.amortisation.schedule:
        raise row.error("notional", "a schedule cannot start from nothing. Give 1, or a later start.")
    try:
        if level_rents and product.amortisation.kind == "bullet":
            product = replace(product, amortisation=Amortisation("annuity"))
        return Line(name, product, **terms)
    except TermError as error:
        raise row.error(error.term, str(error)) from None


def _one_currency(rows: list[Row], problems: Problems) -> None:
    named = [(row, shown(row.cell("currency")).upper()) for row in rows if row.cell("currency") is not None]
    for row, code in named:
        if code != named[0][1]:
            message = f"is {code}, and the first line is in {named[0][1]}. Study one currency at a time."
            problems.add(row.error("currency", message))


def _cautions(rows: list[Row], book: Book, policy: Policy) -> list[str]:
    found: list[InputError] = []
    for row, line, periods, account in zip(rows, book.lines, book.periods, book.accounts, strict=True):
        if not line.funded or account.treatment == "amortised_cost":
            continue
        if _type(row.cell("type")) == "lease":
            text = "IAS 17 and IFRS 16 hold a lease at amortised cost. It was taken at fair value, as asked."
            found.append(row.error("treatment", text))
        if line.credit_spread is None and policy.credit_spread is None and not periods.floating.any():
            text = f"{line.name} is valued on the curve with no credit_spread. Give one, even 0."
            found.append(row.error("credit_spread", text))
    return [str(error) for error in found]


def _doubtful_amounts(rows: list[Row], book: Book, side: float) -> list[str]:
    found: list[InputError] = []
    for row, line, periods in zip(rows, book.lines, book.periods, strict=True):
        principal = abs(periods.notional[periods.accrual > 0][:1].sum())
        if line.carrying_amount is None or not (periods.rate.any() or periods.floating.any()):
            continue
        if abs(line.carrying_amount - principal) > _FAR_FROM_PAR * principal:
            text = (
                f"{line.name} is carried at {line.carrying_amount:,.1f} for a principal of {principal:,.1f}, "
                "and the gap goes to interest. Check that it is an amount, not a price."
            )
            found.append(row.error("carrying_amount", text))
    loans = (row for row, line in zip(rows, book.lines, strict=True) if line.funded)
    signed = {
        size > 0: row
        for row in loans
        if row.cell("direction") is None and (size := row.get("notional", amount, 0.0))
    }
    if side < 0 and len(signed) > 1:
        text = "notionals of both signs have no direction, and are all taken as debt. Mark any asset as such."
        found.append(signed[False].error("notional", text))
    return [str(error) for error in found]


def read_book(
    cells: Cells, market: Market, implied: Implied, policy: Policy, context: Context, side: float
) -> Read[Book]:
    """`side` is that of a loan or bond with no direction: -1 for a debt, 1 for a bond portfolio."""
    rows, warnings = read_rows(cells, _COLUMNS, ("id", "type", "notional", "maturity"))
    if not 0 < len(rows) <= MAX_DEBT_LINES:
        raise cells.table_error(f"has {len(rows):,} lines. Give from 1 to {MAX_DEBT_LINES:,}.")
    problems, read = Problems(), list[tuple[Row, Line]]()
    _one_currency(rows, problems)
    for row in rows:
        with problems.gather():
            read.append((row, _line(row, context, implied.kind, side)))
    products: list[Product] = [line.product for _, line in read]
    fixed = with_fixings([row for row, _ in read], products, context, problems)
    unfixed = missing_fixings(fixed, context.valuation_date)
    read = [(row, replace(line, product=fixed[i])) for i, (row, line) in enumerate(read) if i not in unfixed]  # type: ignore[arg-type]
    # A hedge of a faulty line is looked at once that line is mended.
    faulty = {shown(row.cell("id")).casefold() for row in rows} - {line.name.casefold() for _, line in read}
    read = [(row, line) for row, line in read if line.hedges is None or line.hedges.casefold() not in faulty]
    with problems.gather():
        book = build_book(
            [line for _, line in read],
            market,
            implied,
            policy,
            lambda i, term, text: read[i][0].error(term, text),
        )
    problems.raise_any()
    ids = {line.name.casefold() for line in book.lines}
    if strays := [name for name in context.schedules if name not in ids]:
        warnings += (f"The schedules of {listing(strays, 5)} belong to no line. Check their ids.",)
    funded = sum(line.funded for line in book.lines)
    how = f"{funded:,} loans and bonds, and {len(rows) - funded:,} derivatives"
    return Read(book, how, (*warnings, *_cautions(rows, book, policy), *_doubtful_amounts(rows, book, side)))
