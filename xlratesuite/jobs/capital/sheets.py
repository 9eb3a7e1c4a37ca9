"""The sheets of capital: every step from a trade to the charge, so that each can be redone by hand."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Bools
from xlratesuite.jobs.capital.results import Results
from xlratesuite.jobs.exposure.results import MOST_ROWS, Columns
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table, ranked
from xlratesuite.risk.capital import standards
from xlratesuite.tables.cells.results import COUNT, MONEY, PERCENT, PRECISE, RATIO, TEXT, money

NAME, TITLE = "Capital", "Counterparty capital: SA-CCR and reduced BA-CVA"
EAD, CAPITAL = "Exposure at default (SA-CCR)", "CVA capital (reduced BA-CVA)"
_BARS = 12
_BUCKETS = ("under 1", "1 to 5", "over 5")


def _money(results: Results) -> str:
    return money(results.saccr.shown.ead, results.saccr.shown.addon)


def _picked(names: Sequence[str], places: ArrayLike) -> list[str]:
    return np.array(names, dtype=object)[np.asarray(places)].tolist()


def _only(rows: Bools, words: Iterable[str]) -> list[str | None]:
    return [word if shown else None for shown, word in zip(rows.tolist(), words, strict=True)]


def _table(title: str, columns: Columns, note: str) -> Table:
    count = len(columns[0][2])
    cut = f" Only the first {MOST_ROWS:,} of {count:,} rows are shown." * (count > MOST_ROWS)
    shown = [(label, form, values[:MOST_ROWS]) for label, form, values in columns]
    return Table.of_columns(title, shown, note + cut)


def not_computed(why: str) -> Sheet:
    return Sheet(NAME, TITLE, [Figure(label, None, MONEY, why) for label in (EAD, CAPITAL)])


def _figures(results: Results) -> list[Figure]:
    shown, cva, form = results.saccr.shown, results.cva, _money(results)
    small = money(np.nan_to_num(cva.capital))
    lacking = "Not computed: give each counterparty a sector and a grade." * (None in results.standings)
    return [
        Figure(EAD, shown.ead.sum(), form, "1.4 x (replacement cost + potential future exposure)."),
        Figure(CAPITAL, cva.capital, small, lacking or "0.65 x K. No hedge is recognised."),
        Figure("Replacement cost", shown.rc.sum(), form),
        Figure("Potential future exposure", shown.pfe.sum(), form, "The add-ons, after their multipliers."),
        Figure("Sum of SCVA", cva.scva.sum(), small),
        Figure("K", cva.k_reduced, small, "sqrt(0.25 x (sum of SCVA)^2 + 0.75 x sum of SCVA^2)."),
        Figure("CVA risk-weighted assets", cva.rwa, small, "12.5 x the capital."),
        Figure("Derivatives", len(results.case.trades), COUNT),
        Figure("Loans and bonds left out", results.case.left_out, COUNT),
    ]


def _counterparties(results: Results) -> Table:
    shown, form, standings = results.saccr.shown, _money(results), results.standings
    columns: Columns = [
        ("Counterparty", TEXT, results.counterparties),
        ("Sector", TEXT, [one and one.sector for one in standings]),
        ("Grade", TEXT, [one and one.grade for one in standings]),
        ("RC", form, np.bincount(results.owners, shown.rc)),
        ("PFE", form, np.bincount(results.owners, shown.pfe)),
        ("EAD", form, results.ead),
        ("EAD x M x DF", form, np.bincount(results.owners, shown.ead * results.cva.discounted_life)),
        ("Risk weight", PERCENT, [one and one.risk_weight for one in standings]),
        ("SCVA", money(np.nan_to_num(results.cva.scva)), results.cva.scva),
    ]
    order = ranked(results.ead)
    ordered = [(label, shown_as, [values[row] for row in order]) for label, shown_as, values in columns]
    note = "Largest first. SCVA = risk weight / 1.4 x the sum of EAD x M x DF over its netting sets."
    return _table("Capital by counterparty", ordered, note)


def _netting_sets(results: Results) -> list[Table]:
    found, form = results.saccr, _money(results)
    shown, life = found.shown, results.cva.discounted_life
    names: Columns = [
        ("Netting set", TEXT, results.set_names),
        ("Counterparty", TEXT, _picked(results.counterparties, results.owners)),
    ]
    basis = np.select([found.as_margined, np.isnan(found.uncalled)], ["margined", "unmargined"], "capped")
    exposure: Columns = [
        ("Basis", TEXT, basis),
        ("RC", form, shown.rc),
        *(
            (f"{kind} add-on", form, one)
            for kind, one in zip(("Rates", "FX", "Equity"), shown.addons, strict=True)
        ),
        ("Add-on", form, shown.addon),
        ("Multiplier", RATIO, shown.multiplier),
        ("PFE", form, shown.pfe),
        ("EAD", form, shown.ead),
    ]
    margin: Columns = [
        ("Trades", COUNT, np.bincount(results.sets)),
        ("Value V", form, found.value),
        ("Collateral C", form, found.collateral),
        ("TH + MTA - IA", form, found.uncalled),
        ("MPOR (business days)", COUNT, found.period_of_risk),
        ("Margined EAD", form, found.margined_ead),
        ("Unmargined EAD", form, found.unmargined_ead),
    ]
    maturity: Columns = [
        ("EAD", form, shown.ead),
        ("M (years)", RATIO, results.maturities),
        ("DF", RATIO, life / results.maturities),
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


def _supervisory() -> Table:
    columns = (
        Column("Class"),
        *(Column(one, PERCENT) for one in ("Factor", "Correlation", "Option volatility")),
    )
    rows = [(one.name, one.factor, one.correlation, one.volatility) for one in standards.ASSET_CLASSES]
    return Table(
        "Supervisory figures", columns, rows, f"{standards.SOURCE}, in force from {standards.IN_FORCE}."
    )


def capital(results: Results) -> Sheet:
    owners = _counterparties(results)
    top = Table(
        "Largest exposures at default",
        (Column("Counterparty"), *(Column(f"1.4 x {one}", _money(results)) for one in ("RC", "PFE"))),
        [
            (row[0], *(standards.ALPHA * row[owners.index(one)] for one in ("RC", "PFE")))
            for row in owners.rows[:_BARS]
        ],
    )
    chart = Chart(
        "Exposure at default by counterparty", "stacked", top, "Counterparty", ("1.4 x RC", "1.4 x PFE")
    )
    tables = (owners, *_netting_sets(results), _supervisory(), top)
    note = "The sheet Capital by trade has the steps behind each add-on. Breaks are ignored."
    return Sheet(NAME, TITLE, _figures(results), (chart,), tables, note)


def _hedging_sets(results: Results) -> Table:
    sets, form = results.saccr.shown.hedging_sets, _money(results)
    buckets = np.where(sets.asset_class.isin(*standards.RATE_CLASSES)[:, None], sets.buckets, np.nan)
    columns: Columns = [
        ("Netting set", TEXT, _picked(results.set_names, sets.netting_set)),
        ("Class", TEXT, [one.name for one in sets.asset_class]),
        ("Underlying", TEXT, [name or None for name in sets.underlying]),
        *((f"D, E {label}", form, column) for label, column in zip(_BUCKETS, buckets.T, strict=True)),
        ("Effective notional", form, sets.effective),
        ("Factor", PERCENT, sets.asset_class.map(lambda one: one.factor)),
        ("Add-on", form, sets.addon),
        ("Correlation", PERCENT, [one.correlation for one in sets.asset_class]),
    ]
    note = (
        "Rates: sqrt(D1^2 + D2^2 + D3^2 + 1.4 D1 D2 + 1.4 D2 D3 + 0.6 D1 D3). FX: abs(sum of D). A netting "
        "set's equity add-on is sqrt((sum of rho A)^2 + sum of (1 - rho^2) A^2), over its shares' add-ons A."
    )
    return _table("Hedging sets", columns, note)


def by_trade(results: Results) -> Sheet:
    held, trades, shown, form = results.positions, results.case.trades, results.saccr.shown, _money(results)
    first, rates = np.diff(held.owner, prepend=-1) > 0, held.asset_class.isin(*standards.RATE_CLASSES)
    kinds = zip(trades.type.take(held.owner), held.part, strict=True)
    columns: Columns = [
        ("Trade", TEXT, trades.id[held.owner]),
        ("Type", TEXT, [f"{kind}: {part}" if part else kind for kind, part in kinds]),
        ("Netting set", TEXT, _picked(results.set_names, results.sets[held.owner])),
        ("Underlying", TEXT, [name or None for name in held.underlying]),
        ("Value", form, np.where(first, results.values[held.owner], np.nan)),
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
        ("Delta", RATIO, results.deltas),
        ("M", RATIO, held.maturity),
        ("MF", RATIO, shown.maturity_factor),
        ("D", form, shown.effective),
    ]
    shift = f" F and K of rate options are shown before the shift of {results.shift:.2%}." * bool(
        results.shift
    )
    note = (
        "D = delta x d x MF, and d = notional x duration. MF = sqrt(min(M, 1)), or if margined "
        f"1.5 sqrt(MPOR / 250). Times are years. A trade's whole value stands on its first row.{shift}"
    )
    tables = (_hedging_sets(results), _table("Positions", columns, note))
    return Sheet("Capital by trade", "SA-CCR by hedging set and by trade", tables=tables)
