"""The table of shares, and an equity factor model as rows of cells."""

from collections.abc import Collection
from dataclasses import replace

from xlratesuite.errors import Problems, located
from xlratesuite.messages import Code, note
from xlratesuite.models.equities import Equity, EquityFit, correlation_given_rates
from xlratesuite.tables.cells import Cells, Read, Rows
from xlratesuite.tables.cells.header_row import Columns
from xlratesuite.tables.cells.parsers import choice, number, shown, text
from xlratesuite.tables.cells.rows import Row, read_rows
from xlratesuite.tables.cells.values import tidy

EQUITIES_HELP = "A row a share: name, spot, vol, dividend_yield; or the result of EQUITY_FACTORS."
_MOST_FACTORS = 100
_LOADINGS = [f"loading_{k}" for k in range(1, _MOST_FACTORS + 1)]
_COLUMNS: Columns = {
    "name": ("underlying", "equity", "share", "stock", "ticker"),
    "spot": ("price",),
    "vol": ("volatility", "total_vol"),
    "specific_vol": (),  # follows from the others
    "dividend_yield": ("dividend", "yield"),
    "implied_vol": ("implied_volatility",),
    "drift": (),
    "kind": (),
    "rate_correlation": (),
    **dict.fromkeys(_LOADINGS, ()),
}
_price = number(0)
_kind = choice(
    "share", "index", **dict.fromkeys(("single_name", "single", "name", "stock", "equity"), "share")
)


def equity_names(cells: Cells) -> list[str]:
    """The shares that the table names, those of faulty rows too."""
    return [shown(row.cell("name")) for row in read_rows(cells, _COLUMNS, ("name",))[0]]


def _vol(row: Row, column: str) -> float | None:
    vol = row.rate(column, 3.0)
    if vol is not None and vol <= 0:
        row.note(column, f"{column} must be above 0. Write 25% or 0.25.")
    return vol


def _loadings(row: Row) -> tuple[float, ...] | None:
    """Up to the last that is not zero; None if the row states none."""
    if all(row.cell(column) is None for column in _LOADINGS):
        return None
    loadings = [row.rate(column, 1.0) or 0.0 for column in _LOADINGS]
    while loadings and not loadings[-1]:
        loadings.pop()
    return tuple(loadings)


def _require_terms(row: Row, name: str, priced: Collection[str] | None) -> None:
    """What a share needs if it has no price history."""
    row.require("spot")
    if priced is None or name in priced:
        row.require(row.first_given("vol", "implied_vol"))


def _equity(row: Row, name: str, fitted: Equity | None, priced: Collection[str] | None) -> Equity:
    """What the row leaves blank comes from the fit to history."""
    if fitted is None:
        _require_terms(row, name, priced)
    is_index = priced is not None and row.get("kind", _kind, "share") == "index"
    spot = row.get("spot", _price, None)
    vol = _vol(row, "vol")
    implied_vol = _vol(row, "implied_vol")
    if spot == 0:
        row.note("spot", "the spot is 0. Give the price of one share.")
    loadings = _loadings(row)
    rate_correlation = row.rate("rate_correlation", 1.0)
    dividend_yield = row.rate("dividend_yield")
    drift = row.rate("drift", 0.5)
    row.check()
    base = fitted or Equity(name, 1.0, implied_vol or 1.0)
    if loadings and sum(loading**2 for loading in loadings) > 1 + 1e-6:
        raise row.error(
            row.first_given(*_LOADINGS), "the squares of the loadings add up to more than 1. Lower them."
        )
    return replace(
        base,
        name=name,
        spot=spot or base.spot,
        vol=vol or base.vol,
        dividend_yield=dividend_yield or 0.0,
        implied_vol=implied_vol,
        drift=drift,
        rate_correlation=base.rate_correlation if rate_correlation is None else rate_correlation,
        loadings=base.loadings if loadings is None else loadings,
        is_index=is_index,
    )


def read_equities(
    cells: Cells, fit: EquityFit | None = None, priced: Collection[str] | None = None
) -> Read[tuple[Equity, ...]]:
    """`priced` is for capital, which simulates nothing: only those shares need a volatility."""
    rows, warnings = read_rows(cells, _COLUMNS, ("name",))
    fitted = {tidy(stock.name): fit.equity(stock) for stock in fit.stocks} if fit else {}
    equities = []
    seen = set()
    problems = Problems()
    for row in rows:
        name = row.need("name", text, "")
        if name and tidy(name) in seen:
            row.note("name", f"the share {name} is a duplicate. Keep one row for it.")
        seen.add(tidy(name))
        with problems.gather():
            equities.append(_equity(row, name, fitted.get(tidy(name)), priced))
    problems.raise_any()
    with located(cells.where()):
        correlation_given_rates(equities)
    if (
        priced is None
        and len(equities) > 1
        and (apart := [equity.name for equity in equities if not equity.loadings])
    ):
        warnings += (
            note(
                Code.ASSUMED,
                f"{', '.join(apart)}: "
                "with no price history and no loading_1, taken as uncorrelated with other shares.",
            ),
        )
    return Read(
        tuple(equities),
        f"{len(equities):,} shares, {len(seen & set(fitted)):,} with a price history",
        warnings,
    )


def model_rows(fit: EquityFit) -> Rows:
    """A valid table of shares."""
    header = [
        "name",
        "spot",
        "vol",
        "specific_vol",
        "rate_correlation",
        *(f"loading_{k + 1}" for k in range(len(fit.indices) + 1)),
    ]
    shares = ((stock, fit.equity(stock)) for stock in fit.stocks)
    return [
        header,
        *(
            [
                equity.name,
                equity.spot,
                equity.vol,
                stock.specific_vol,
                equity.rate_correlation,
                *equity.loadings,
            ]
            for stock, equity in shares
        ),
    ]


def alpha_rows(fit: EquityFit) -> Rows:
    return [["name", *fit.indices], *([stock.name, *stock.alphas] for stock in fit.stocks)]


def beta_rows(fit: EquityFit) -> Rows:
    header = ["name", *(f"factor_{k + 1}" for k in range(len(fit.indices)))]
    return [header, *([stock.name, *stock.betas] for stock in fit.stocks)]


def factor_rows(fit: EquityFit) -> Rows:
    """Each factor's volatility, share of the indices' variance, and weight on each index."""
    columns = zip(
        fit.factor_vols, fit.components.shares, fit.rate_correlations, fit.components.axes.T, strict=True
    )
    return [
        ["factor", "vol", "variance_share", "rate_correlation", *fit.indices],
        *([f"factor_{k}", vol, share, link, *axis] for k, (vol, share, link, axis) in enumerate(columns, 1)),
    ]
