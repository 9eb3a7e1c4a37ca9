"""The IRRBB tests button."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlratesuite.instruments.products import Swap
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, REGIME
from xlratesuite.jobs.balance.results import position_table
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, check_tests, tests_of
from xlratesuite.jobs.report import Chart, Column, Figure, Green, Highlights, Red, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.gap_var import SCENARIO_LABELS
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, IrrbbResult, OutlierTest
from xlratesuite.risk.irrbb.standards import BUCKET_MIDPOINTS, BUCKET_NAMES
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import COUNT, PERCENT, RATE, RATIO, TEXT, money

_MARKS = {"outlier": Red, "within limit": Green}
_FAR = 0.005  # of a swap's notional: the distance of its value at midpoints from its exact one that is told
_LISTED_SWAPS = 50


def _worst(test: OutlierTest) -> str:
    return f"Worst scenario: {test.scenario.replace('_', ' ')}"


def _marked(test: OutlierTest) -> str:
    return _MARKS.get(test.verdict, str)(test.verdict)


def _figures(name: str, test: OutlierTest, amount: str) -> list[Figure]:
    limit = "This regime sets no limit" if test.limit is None else f"The limit is {100 * test.limit:g}%"
    return [
        Figure(f"{name} test", _marked(test)),
        Figure(f"{name} loss", test.worst, amount, _worst(test)),
        Figure(f"{name} loss over Tier 1", test.ratio, PERCENT, limit),
    ]


def _losses(name: str, result: IrrbbResult, amount: str) -> Table:
    test = getattr(result, name.lower())
    columns = [
        (one.book.currency, amount, getattr(one, name.lower()).sum(axis=1)) for one in result.currencies
    ]
    return Table.of_columns(
        f"{name} by scenario",
        [
            ("Scenario", TEXT, SCENARIO_LABELS[: test.losses.size]),
            ("Loss", amount, test.losses),
            ("Of Tier 1", PERCENT, test.losses / test.tier1),
            *columns,
            ("Test", TEXT, [_marked(replace(test, losses=loss)) for loss in test.losses[:, None]]),
        ],
        "A loss is positive. Across currencies, gains count as the regime says.",
    )


def _positions(trades: Trades, result: IrrbbResult, amount: str) -> Table:
    labels = [
        "Value",
        *(f"EVE, {label.lower()}" for label in SCENARIO_LABELS),
        *(f"NII, {label.lower()}" for label in SCENARIO_LABELS[: len(NII_SCENARIOS)]),
    ]
    columns = [Column("Position"), Column("Currency"), *(Column(label, amount) for label in labels)]
    figures = np.hstack([np.vstack((one.values, one.eve, one.nii)) for one in result.currencies])
    where = (
        "at the buckets' midpoints, not on each flow's date"
        if result.method.bucketed
        else "on each flow's date"
    )
    return position_table("Losses by position", trades, columns, figures, f"Values are discounted {where}.")


def _swaps(result: IrrbbResult, amount: str) -> tuple[list[Table], list[Message]]:
    """The swaps that the midpoints move far from their exact values, and a warning; else neither."""
    found: list[tuple[str, float, float, float]] = []
    for one in result.currencies if result.method.bucketed else ():
        if (rows := one.book.trades.is_a(Swap) & ~one.book.trades.given("callable_from")).any():
            swaps, slotted = replace(one.book, trades=one.book.trades.take(rows)), one.values[rows]
            exact = swaps.fx * swaps.values()
            far = np.abs(slotted - exact) > _FAR * swaps.fx * np.abs(swaps.trades.amount)
            found += zip(swaps.trades.id[far], slotted[far], exact[far], (slotted - exact)[far], strict=True)
    if not found:
        return [], []
    found.sort(key=lambda row: -abs(np.float32(row[3])))
    columns = [Column("Position"), *(Column(one, amount) for one in ("At midpoints", "Exact", "Difference"))]
    rule = f"Off by over {_FAR:.1%} of their notional; at most {_LISTED_SWAPS}, the largest first."
    name, at_midpoints, own, _ = found[0]
    warning = note(
        Code.APPROXIMATE,
        f"At the buckets' midpoints the swap {name} is worth {at_midpoints:,.1f}, against {own:,.1f} on its"
        f" own dates{f' ({len(found):,} swaps are far off)' * (len(found) > 1)}. slotting=exact uses those.",
    )
    return [Table("Swaps far from their exact values", columns, found[:_LISTED_SWAPS], rule)], [warning]


def _own(result: IrrbbResult, amount: str) -> Table:
    columns = [Column("Scenario")]
    for name in ("EVE", "NII"):
        columns += [Column(f"{name} loss", amount), Column(f"{name}, of Tier 1", PERCENT)]
    tier1 = result.eve.tier1
    return Table(
        "Your scenarios",
        columns,
        [[name, eve, eve / tier1, nii, nii / tier1] for name, (eve, nii) in result.own.items()],
        "Outside the tests: on each flow's own date, with no floor or multiplier, all currencies in full.",
    )


def _chart(title: str, table: Table, test: OutlierTest) -> Chart:
    levels = [] if test.limit is None else [(f"{100 * test.limit:g}% of Tier 1", test.limit)]
    return Chart(title, "column", table, "Scenario", ["Of Tier 1"], "Share of Tier 1", levels=levels)


def _buckets(result: IrrbbResult, amount: str) -> Table:
    rows = [
        [
            one.book.currency,
            name,
            BUCKET_MIDPOINTS[b],
            one.repricing[b],
            one.rates[b],
            *one.shocked_rates[:, b],
            ", ".join(np.array(SCENARIO_LABELS)[one.floored[:, b]]).lower() or None,
        ]
        for one in result.currencies
        for b, name in enumerate(BUCKET_NAMES)
    ]
    columns = [
        Column("Currency"),
        Column("Bucket"),
        Column("Midpoint", RATIO),
        Column("Repricing flows", amount),
        *(Column(label, RATE) for label in ("Rate today", *SCENARIO_LABELS)),
        Column("The floor binds in"),
    ]
    return Table(
        "Buckets",
        columns,
        rows,
        "Zero rates at each bucket's midpoint, after each shock and the post-shock floor.",
    )


def irrbb_report(
    sheet: BalanceSheet, result: IrrbbResult, warnings: Sequence[Message], regime: str
) -> Report:
    amount = money(result.eve.losses, result.nii.losses)
    figures = (
        *_figures("EVE", result.eve, amount),
        *_figures("NII", result.nii, amount),
        Figure("Tier 1", result.eve.tier1, amount, f"In {sheet.currency}"),
        Figure("Regime", regime),
        Figure(
            "Floored rates",
            sum(int(one.floored.sum()) for one in result.currencies),
            COUNT,
            "Buckets and scenarios in which the post-shock floor binds",
        ),
        Figure("Deposits", result.method.deposits.method, note="The method that sets their cores"),
    )
    eve, nii = _losses("EVE", result, amount), _losses("NII", result, amount)
    ladder = Table.of_columns(
        "Repricing gap",
        [
            ("Bucket", TEXT, BUCKET_NAMES),
            ("Net flows", amount, np.sum([one.repricing for one in result.currencies], axis=0)),
        ],
    )
    charts = (
        _chart("Loss of economic value", eve, result.eve),
        _chart("Loss of net interest income", nii, result.nii),
        Chart(ladder.title, "column", ladder, "Bucket", ["Net flows"], sheet.currency),
    )
    own, (swaps, far) = [_own(result, amount)] * bool(result.own), _swaps(result, amount)
    positions = _positions(sheet.trades, result, amount)
    sheets = (
        Sheet("IRRBB", "Supervisory outlier tests", figures, charts, (eve, nii, *own, ladder)),
        Sheet("IRRBB buckets", "Flows and shocked rates by bucket", tables=(_buckets(result, amount),)),
        Sheet("IRRBB positions", "Each position's part", tables=(positions, *swaps), note=" ".join(far)),
    )
    shares = [
        Figure(f"{name} loss over Tier 1", test.ratio, PERCENT, _worst(test)).against(test.limit, "outlier")
        for name, test in (("EVE", result.eve), ("NII", result.nii))
    ]
    return Report(
        sheets, [*warnings, *far], highlights=Highlights(shares, charts[:2], currency=sheet.currency)
    )


def _run(inputs: Inputs, progress: Progress) -> Report:
    result, warnings = tests_of(inputs, inputs[balance.CAPITAL], within(progress, 0.0, 0.8))
    progress("Slotting the flows", 0.8)
    return irrbb_report(inputs[balance.POSITIONS], result, warnings, inputs.options[REGIME])


STUDY = Study(
    name="irrbb",
    label="IRRBB tests",
    help="Losses of economic value and of income under the supervisory scenarios, against Tier 1.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET, balance.CAPITAL),
    optional=(*balance.WITH_POSITIONS, OWN_SCENARIOS),
    options=merged(IRRBB_OPTIONS, balance.WORKBOOK_OPTIONS),
    run=_run,
    check=check_tests,
    only_with=(balance.POSITIONS, balance.CAPITAL),
    order=6,
)
