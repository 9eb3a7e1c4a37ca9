"""The IRRBB tests button."""

import numpy as np

from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, REGIME, read_method
from xlratesuite.jobs.balance.results import cap_cautions, position_table
from xlratesuite.jobs.report import Chart, Column, Figure, Green, Highlights, Red, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.gap_var import SCENARIO_LABELS
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, IrrbbResult, OutlierTest, measure
from xlratesuite.risk.irrbb.standards import BUCKET_MIDPOINTS, BUCKET_NAMES
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import COUNT, PERCENT, RATE, RATIO, TEXT, money

_MARKS = {"outlier": Red, "within limit": Green}


def _worst(test: OutlierTest) -> str:
    return f"Worst scenario: {test.scenario.replace('_', ' ')}"


def _figures(name: str, test: OutlierTest, amount: str) -> list[Figure]:
    limit = "This regime sets no limit" if test.limit is None else f"The limit is {test.limit:.0%}"
    return [
        Figure(f"{name} test", _MARKS.get(test.verdict, str)(test.verdict)),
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
    return position_table("Losses by position", trades, columns, figures)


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


def _run(inputs: Inputs, progress: Progress) -> Report:
    sheet, tier1 = inputs[balance.POSITIONS], inputs[balance.CAPITAL]
    result = measure(sheet.books, read_method(inputs.options), tier1, within(progress, 0.0, 0.8))
    progress("Slotting the flows", 0.8)
    amount = money(result.eve.losses, result.nii.losses)
    figures = (
        *_figures("EVE", result.eve, amount),
        *_figures("NII", result.nii, amount),
        Figure("Tier 1", tier1, amount, f"In {sheet.currency}"),
        Figure("Regime", inputs.options[REGIME]),
        Figure(
            "Floored rates",
            sum(int(one.floored.sum()) for one in result.currencies),
            COUNT,
            "Buckets and scenarios in which the post-shock floor binds",
        ),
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
        Chart(
            "Loss of economic value",
            "column",
            eve,
            "Scenario",
            ["Of Tier 1"],
            "Share of Tier 1",
            levels=[(f"{result.eve.limit:.0%} of Tier 1", result.eve.limit or 0.0)],
        ),
        Chart(ladder.title, "column", ladder, "Bucket", ["Net flows"], sheet.currency),
    )
    sheets = (
        Sheet("IRRBB", "Supervisory outlier tests", figures, charts, (eve, nii, ladder)),
        Sheet("IRRBB buckets", "Flows and shocked rates by bucket", tables=(_buckets(result, amount),)),
        Sheet("IRRBB positions", "Each position's part", tables=(_positions(sheet.trades, result, amount),)),
    )
    shares = [
        Figure(f"{name} loss over Tier 1", test.ratio, PERCENT, _worst(test)).against(test.limit, "outlier")
        for name, test in (("EVE", result.eve), ("NII", result.nii))
    ]
    return Report(
        sheets, cap_cautions(result), highlights=Highlights(shares, charts, currency=sheet.currency)
    )


STUDY = Study(
    name="irrbb",
    label="IRRBB tests",
    help="Losses of economic value and of income under the supervisory scenarios, against Tier 1.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET, balance.CAPITAL),
    optional=balance.WITH_POSITIONS,
    options=merged(IRRBB_OPTIONS, balance.BALANCE_OPTIONS),
    run=_run,
    check=lambda inputs: inputs[balance.POSITIONS].require_shocks(inputs.options[REGIME]),
    only_with=(balance.POSITIONS, balance.CAPITAL),
    order=6,
)
