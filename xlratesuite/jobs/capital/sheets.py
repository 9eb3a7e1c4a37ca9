"""The sheets of capital: every step from a trade to the charge, so that each can be redone by hand."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Bools
from xlratesuite.jobs.capital.result import CapitalResult
from xlratesuite.jobs.exposure.columns import MOST_ROWS, Columns, in_row_order
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table, ranked
from xlratesuite.risk.capital import standards
from xlratesuite.tables.cells.results import COUNT, MONEY, PERCENT, PRECISE, RATIO, TEXT, money

NAME = "Capital"
TITLE = "Counterparty capital: SA-CCR and reduced BA-CVA"
EAD = "Exposure at default (SA-CCR)"
CAPITAL = "CVA capital (reduced BA-CVA)"
_BARS = 12
_BUCKETS = ("under 1", "1 to 5", "over 5")


def _money(result: CapitalResult) -> str:
    return money(result.saccr.shown.ead, result.saccr.shown.addon)


def _picked(names: Sequence[str], places: ArrayLike) -> list[str]:
    return np.array(names, dtype=object)[np.asarray(places)].tolist()


def _only(rows: Bools, words: Iterable[str]) -> list[str | None]:
    return [word if shown else None for shown, word in zip(rows.tolist(), words, strict=True)]


def _table(title: str, columns: Columns, note: str) -> Table:
    count = len(columns[0][2])
    if count > MOST_ROWS:
        note += f" Only the first {MOST_ROWS:,} of {count:,} rows are shown."
    shown = [(label, form, values[:MOST_ROWS]) for label, form, values in columns]
    return Table.of_columns(title, shown, note)


def _cva_money(result: CapitalResult) -> str:
    return money(np.nan_to_num(result.cva.capital))


def blank_figures(why: str) -> list[Figure]:
    return [Figure(label, None, MONEY, why) for label in (EAD, CAPITAL)]


def not_computed(why: str) -> Sheet:
    return Sheet(NAME, TITLE, blank_figures(why))


def main_figures(result: CapitalResult) -> list[Figure]:
    """The two that also go on the Summary."""
    if None in result.standings:
        note = "Not computed: give each counterparty a sector and a grade."
    else:
        note = "0.65 x K. No hedge is recognised."
    return [
        Figure(
            EAD, result.total_ead, _money(result), "1.4 x (replacement cost + potential future exposure)."
        ),
        Figure(CAPITAL, result.cva.capital, _cva_money(result), note),
    ]


def _further_figures(result: CapitalResult) -> list[Figure]:
    shown = result.saccr.shown
    cva = result.cva
    form = _money(result)
    small = _cva_money(result)
    return [
        Figure("Replacement cost", shown.rc.sum(), form),
        Figure("Potential future exposure", shown.pfe.sum(), form, "The add-ons, after their multipliers."),
        Figure("Sum of SCVA", cva.scva.sum(), small),
        Figure("K", cva.k_reduced, small, "sqrt(0.25 x (sum of SCVA)^2 + 0.75 x sum of SCVA^2)."),
        Figure("CVA risk-weighted assets", cva.rwa, small, "12.5 x the capital."),
        Figure("Derivatives", len(result.case.trades), COUNT),
        Figure("Loans and bonds left out", result.case.left_out, COUNT),
    ]


def _largest_first(result: CapitalResult) -> list[int]:
    """The counterparties, by exposure at default."""
    return ranked(result.by_counterparty(result.saccr.shown.ead))


def _counterparties(result: CapitalResult) -> Table:
    shown = result.saccr.shown
    standings = result.standings
    form = _money(result)
    columns: Columns = [
        ("Counterparty", TEXT, result.counterparties),
        ("Sector", TEXT, [standing and standing.sector for standing in standings]),
        ("Grade", TEXT, [standing and standing.grade for standing in standings]),
        ("RC", form, result.by_counterparty(shown.rc)),
        ("PFE", form, result.by_counterparty(shown.pfe)),
        ("EAD", form, result.by_counterparty(shown.ead)),
        ("EAD x M x DF", form, result.by_counterparty(shown.ead * result.cva.discounted_life)),
        ("Risk weight", PERCENT, [standing and standing.risk_weight for standing in standings]),
        ("SCVA", money(np.nan_to_num(result.cva.scva)), result.cva.scva),
    ]
    note = "Largest first. SCVA = risk weight / 1.4 x the sum of EAD x M x DF over its netting sets."
    return _table("Capital by counterparty", in_row_order(columns, _largest_first(result)), note)


def _netting_sets(result: CapitalResult) -> list[Table]:
    saccr = result.saccr
    shown = saccr.shown
    life = result.cva.discounted_life
    form = _money(result)
    names: Columns = [
        ("Netting set", TEXT, result.set_names),
        ("Counterparty", TEXT, _picked(result.counterparties, result.owners)),
    ]
    basis = np.select([saccr.as_margined, np.isnan(saccr.uncalled)], ["margined", "unmargined"], "capped")
    exposure: Columns = [
        ("Basis", TEXT, basis),
        ("RC", form, shown.rc),
        *(
            (f"{kind} add-on", form, addon)
            for kind, addon in zip(("Rates", "FX", "Equity"), shown.addons, strict=True)
        ),
        ("Add-on", form, shown.addon),
        ("Multiplier", RATIO, shown.multiplier),
        ("PFE", form, shown.pfe),
        ("EAD", form, shown.ead),
    ]
    margin: Columns = [
        ("Trades", COUNT, np.bincount(result.sets)),
        ("Value V", form, saccr.value),
        ("Collateral C", form, saccr.collateral),
        ("TH + MTA - IA", form, saccr.uncalled),
        ("MPOR (business days)", COUNT, saccr.period_of_risk),
        ("Margined EAD", form, saccr.margined_ead),
        ("Unmargined EAD", form, saccr.unmargined_ead),
    ]
    maturity: Columns = [
        ("EAD", form, shown.ead),
        ("M (years)", RATIO, result.maturities),
        ("DF", RATIO, life / result.maturities),
        ("EAD x M x DF", form, shown.ead * life),
    ]
    return [
        _table(
            "EAD by netting set",
            names + exposure,
            "Multiplier = min(1, 0.05 + 0.95 exp((V - C) / (1.9 add-on))). A capped set is margined, and "
            "is shown unmargined since that is lower.",
        ),
        _table(
            "Value and margin",
            names + margin,
            "RC = max(V - C, 0), and if margined at least TH + MTA - IA: threshold, minimum transfer and "
            "independent amount. With no balance, C holds what V calls for.",
        ),
        _table(
            "Effective maturity",
            names + maturity,
            "M is the trades' maturity weighted by notional, at least 1. DF = (1 - exp(-0.05 M)) / (0.05 M).",
        ),
    ]


def _supervisory(result: CapitalResult) -> Table:
    """The factor of basis swaps is listed only for a book that has one."""
    classes = list(standards.ASSET_CLASSES)
    if (result.positions.asset_class == standards.BASIS).any():
        classes.insert(classes.index(standards.RATES) + 1, standards.BASIS)
    columns = (
        Column("Class"),
        *(Column(label, PERCENT) for label in ("Factor", "Correlation", "Option volatility")),
    )
    rows = [(kind.name, kind.factor, kind.correlation, kind.volatility) for kind in classes]
    return Table(
        "Supervisory figures", columns, rows, f"{standards.SOURCE}, in force from {standards.IN_FORCE}."
    )


def ead_chart(result: CapitalResult) -> Chart:
    shown = result.saccr.shown
    form = _money(result)
    columns: Columns = [
        ("Counterparty", TEXT, result.counterparties),
        ("1.4 x RC", form, standards.ALPHA * result.by_counterparty(shown.rc)),
        ("1.4 x PFE", form, standards.ALPHA * result.by_counterparty(shown.pfe)),
    ]
    table = Table.of_columns(
        "Largest exposures at default", in_row_order(columns, _largest_first(result)[:_BARS])
    )
    return Chart(
        "Exposure at default by counterparty", "stacked", table, "Counterparty", ("1.4 x RC", "1.4 x PFE")
    )


def capital(result: CapitalResult) -> Sheet:
    chart = ead_chart(result)
    figures = [*main_figures(result), *_further_figures(result)]
    tables = (_counterparties(result), *_netting_sets(result), _supervisory(result), chart.table)
    note = "The sheet Capital by trade has the steps behind each add-on. Breaks are ignored."
    return Sheet(NAME, TITLE, figures, (chart,), tables, note)


def _hedging_sets(result: CapitalResult) -> Table:
    form = _money(result)
    sets = result.saccr.shown.hedging_sets
    buckets = np.where(sets.asset_class.isin(*standards.RATE_CLASSES)[:, None], sets.buckets, np.nan)
    columns: Columns = [
        ("Netting set", TEXT, _picked(result.set_names, sets.netting_set)),
        ("Class", TEXT, [kind.name for kind in sets.asset_class]),
        ("Underlying", TEXT, [name or None for name in sets.underlying]),
        *((f"D, E {label}", form, column) for label, column in zip(_BUCKETS, buckets.T, strict=True)),
        ("Effective notional", form, sets.effective),
        ("Factor", PERCENT, sets.asset_class.map(lambda kind: kind.factor)),
        ("Add-on", form, sets.addon),
        ("Correlation", PERCENT, [kind.correlation for kind in sets.asset_class]),
    ]
    note = (
        "Rates: sqrt(D1^2 + D2^2 + D3^2 + 1.4 D1 D2 + 1.4 D2 D3 + 0.6 D1 D3). FX: abs(sum of D). A netting "
        "set's equity add-on is sqrt((sum of rho A)^2 + sum of (1 - rho^2) A^2), over its shares' add-ons A."
    )
    return _table("Hedging sets", columns, note)


def by_trade(result: CapitalResult) -> Sheet:
    held = result.positions
    trades = result.case.trades
    shown = result.saccr.shown
    form = _money(result)
    first = np.diff(held.owner, prepend=-1) > 0
    rates = held.asset_class.isin(*standards.RATE_CLASSES)
    kinds = zip(trades.type.take(held.owner), held.part, strict=True)
    columns: Columns = [
        ("Trade", TEXT, trades.id[held.owner]),
        ("Type", TEXT, [f"{kind}: {part}" if part else kind for kind, part in kinds]),
        ("Netting set", TEXT, _picked(result.set_names, result.sets[held.owner])),
        ("Underlying", TEXT, [name or None for name in held.underlying]),
        ("Value", form, np.where(first, result.values[held.owner], np.nan)),
        (
            "Value from",
            TEXT,
            _only(first, np.where(trades.given("value"), "table", "model")[held.owner]),
        ),
        ("Notional", form, held.notional),
        ("S", RATIO, held.start),
        ("E", RATIO, held.end),
        ("Bucket", TEXT, _only(rates, _picked(_BUCKETS, held.bucket))),
        ("Duration", RATIO, held.duration),
        ("d", form, held.adjusted),
        ("F", PRECISE, held.forward),
        ("K", PRECISE, held.strike),
        ("T", RATIO, held.expiry),
        ("Delta", RATIO, result.deltas),
        ("M", RATIO, held.maturity),
        ("MF", RATIO, shown.maturity_factor),
        ("D", form, shown.effective),
    ]
    note = (
        "D = delta x d x MF, and d = notional x duration. MF = sqrt(min(M, 1)), or if margined "
        "1.5 sqrt(MPOR / 250). Times are years. A trade's whole value stands on its first row."
    )
    if result.shift:
        note += f" F and K of rate options are shown before the shift of {result.shift:.2%}."
    tables = (_hedging_sets(result), _table("Positions", columns, note))
    return Sheet("Capital by trade", "SA-CCR by hedging set and by trade", tables=tables)
