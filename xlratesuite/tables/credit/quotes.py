"""The tables that go by counterparty and tenor: credit quotes, and limits."""

from collections.abc import Iterable
from dataclasses import replace

from xlratesuite.errors import Problems, listing
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.credit import CreditCurve, QuoteError, from_probabilities, from_spreads
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.header_row import Columns
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import number, shown, text, years
from xlratesuite.tables.cells.rows import Row, amount, read_rows, unread_multiples
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.credit.rows import credit_rows
from xlratesuite.tables.trades.terms import COUNTERPARTY_HEADERS

CREDIT_HELP = (
    "A row a quote: counterparty, tenor, then a CDS spread or a cumulative default_probability, and lgd."
    " Or names down and tenors across, or the reverse."
)
LIMITS_HELP = "A row a band: counterparty, horizon, and the limit on PFE up to that horizon."
LGD = Option(
    "lgd", number(0.01, 1, "a decimal: 60% is 0.6"), 0.6, "Loss given default of a name that states none."
)

_NAME: Columns = {"counterparty": (*COUNTERPARTY_HEADERS.split(), "name")}
CREDIT_COLUMNS: Columns = {
    **_NAME,
    "tenor": ("maturity", "horizon", "term", "maturite", "echeance"),
    "spread": ("cds", "cds_spread", "par_spread", "mid_spread", "spread_cds"),
    "default_probability": ("pd", "cumulative_pd", "probability"),
    "lgd": ("loss_given_default",),
    "recovery": ("recovery_rate", "recouvrement", "taux_de_recouvrement"),
    "hazard_doubles_at": (),
    "hazard_rate": (),  # follows from the others
    "sector": (),  # this and the next are for CVA capital: see `standings`
    "grade": ("credit_quality",),
}
_LIMITS: Columns = {**_NAME, "horizon": ("tenor", "maturity"), "limit": ("pfe_limit", "amount", "limite")}
_tenor = years(1 / 365, MAX_YEARS)
_size = number(0)


def credit_names(cells: Cells) -> list[str]:
    """The names in a credit table, those of faulty rows too, as each is first spelt."""
    names = [shown(row.cell("counterparty")) for row in credit_rows(cells, CREDIT_COLUMNS)[0]]
    return list({tidy(name): name for name in reversed(names)}.values())


def _by_name(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(tidy(row.need("counterparty", text, "")), []).append(row)
    return {shown(group[0].cell("counterparty")): group for group in groups.values()}


def _by_tenor(rows: Iterable[Row], column: str) -> dict[float, Row]:
    by_tenor: dict[float, Row] = {}
    for row in rows:
        tenor = row.need(column, _tenor, 0.0)
        if tenor and by_tenor.setdefault(round(tenor, 12), row) is not row:
            row.note(column, f"this counterparty has {tenor_label(tenor)} twice. Keep one row.")
    return dict(sorted(by_tenor.items()))


def _lgd(rows: Iterable[Row], default: float) -> float:
    first_lgd = None
    for row in rows:
        lgd = row.rate("lgd", 1.0)
        recovery = row.rate("recovery", 1.0)
        for column, value in (("lgd", lgd), ("recovery", None if recovery is None else 1 - recovery)):
            if value is None:
                continue
            if not 0.01 <= value <= 1:
                row.note(column, f"{column} must leave a loss of 1% to 100%. Write 60% or 0.6 for an LGD.")
            elif first_lgd is None:
                first_lgd = value
            elif abs(value - first_lgd) > 1e-9:
                row.note(
                    column,
                    f"{column} differs from this name's LGD of {first_lgd:.1%}. Give one for each name.",
                )
    return first_lgd or default


def _doubling(rows: Iterable[Row]) -> float | None:
    first_size = None
    for row in rows:
        size = row.get("hazard_doubles_at", amount, None)
        if size == 0:
            mend = "Give the value at which the hazard doubles, or clear it for no wrong-way risk."
            row.note("hazard_doubles_at", f"hazard_doubles_at is 0. {mend}")
        elif size and first_size is None:
            first_size = size
        elif size and size != first_size:
            row.note(
                "hazard_doubles_at", f"differs from this name's {first_size:,.0f}. Give one for each name."
            )
    return first_size


def _credit_curve(
    rows: list[Row], curve: Curve, default_lgd: float, problems: Problems
) -> CreditCurve | None:
    column = rows[0].first_given("spread", "default_probability")
    lgd = _lgd(rows, default_lgd)
    other = "default_probability" if column == "spread" else "spread"
    quotes = {}
    by_tenor = _by_tenor(rows, "tenor")
    doubling = _doubling(rows)
    for row in rows:
        if row.cell(other) is not None:
            row.note(other, "a name has either spreads or default probabilities. Keep one kind.")
        else:
            row.require(column)
        value = row.rate(column, 0.25 if column == "spread" else 1.0)
        with problems.gather():
            row.check()
            quotes[row.index] = value or 0.0
    sound = {tenor: row for tenor, row in by_tenor.items() if row.index in quotes}
    tenors = list(sound)
    values = [quotes[row.index] for row in sound.values()]
    try:
        if sound:
            credit = (
                from_spreads(tenors, values, lgd, curve)
                if column == "spread"
                else from_probabilities(tenors, values, lgd)
            )
            return replace(credit, hazard_doubles_at=doubling)
    except QuoteError as error:
        for place, problem in zip(error.places, error.problems, strict=True):
            problems.add(sound[tenors[place]].error(column, problem))
    return None


def read_credit(cells: Cells, curve: Curve, default_lgd: float) -> Read[dict[str, CreditCurve]]:
    rows, warnings = credit_rows(cells, CREDIT_COLUMNS)
    if not rows:
        raise cells.table_error(f"has a header and no quote. {CREDIT_HELP}")
    problems = Problems()
    groups = _by_name(rows)
    curves = {
        name: credit
        for name, group in groups.items()
        if (credit := _credit_curve(group, curve, default_lgd, problems))
    }
    problems.raise_any()
    # One misspelt row makes a name of its own, and takes a quote from the right one.
    lone = [name for name, group in groups.items() if len(group) == 1]
    if lone and len(lone) < len(groups):
        warnings += (
            note(
                Code.ASSUMED,
                f"one quote alone, hence a flat hazard rate, for {listing(lone)}.",
                cells.where(),
            ),
        )
    warnings += unread_multiples(rows, ("hazard_doubles_at",))
    quoted = sum(group[0].cell("spread") is not None for group in groups.values())
    return Read(
        curves,
        f"{quoted:,} names from CDS spreads, {len(curves) - quoted:,} from default probabilities",
        warnings,
    )


def read_limits(cells: Cells, counterparties: Iterable[str]) -> Read[dict[str, dict[float, float]]]:
    """Limits by counterparty, spelt as in the trades, then by horizon."""
    rows, warnings = read_rows(cells, _LIMITS, _LIMITS, amounts=("limit",))
    spelling = {tidy(name): name for name in counterparties}
    limits = {}
    problems = Problems()
    for name, group in _by_name(rows).items():
        sizes = {row.index: row.need("limit", _size, 0.0) for row in group}
        bands = {horizon: sizes[row.index] for horizon, row in _by_tenor(group, "horizon").items()}
        if tidy(name) in spelling:
            limits[spelling[tidy(name)]] = bands
        else:
            warnings += (
                note(Code.NOT_USED, f"{name} has limits and no trade.", cells.where(group[0].index)),
            )
    for row in rows:
        with problems.gather():
            row.check()
    problems.raise_any()
    warnings += unread_multiples(rows, ("limit",))
    if free := [name for name in spelling.values() if name not in limits]:
        warnings += (note(Code.MISSING, f"No limit is set for {listing(free)}."),)
    return Read(limits, f"{len(rows):,} limits", warnings)
