"""The IRRBB tests button."""

import numpy as np

from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, REGIME, read_method
from xlratesuite.jobs.balance.results import cap_cautions
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.gap_var import SCENARIO_LABELS
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.parallel import Progress
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, IrrbbResult, OutlierTest, measure
from xlratesuite.risk.irrbb.standards import BUCKET_MIDPOINTS, BUCKET_NAMES
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import COUNT, PERCENT, RATE, RATIO, TEXT, money


def _figures(name: str, test: OutlierTest, amount: str) -> list[Figure]:
    limit = "This regime sets no limit" if test.limit is None else f"The limit is {test.limit:.0%}"
    return [
        Figure(f"{name} test", test.verdict),
        Figure(f"{name} loss", test.worst, amount, f"Worst scenario: {test.scenario.replace('_', ' ')}"),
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


def _positions(result: IrrbbResult, amount: str) -> Table:
    labels = [
        "Value",
        *(f"EVE, {label.lower()}" for label in SCENARIO_LABELS),
        *(f"NII, {label.lower()}" for label in SCENARIO_LABELS[: len(NII_SCENARIOS)]),
    ]
    rows = [
        [position.name, one.book.currency, *values]
        for one in result.currencies
        for position, values in zip(
            one.book.positions, np.vstack((one.values, one.eve, one.nii)).T.tolist(), strict=True
        )
    ]
    return Table(
        "Losses by position",
        [Column("Position"), Column("Currency"), *(Column(label, amount) for label in labels)],
        rows,
    )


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
    result = measure(sheet.books, read_method(inputs.options), tier1)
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
        Chart("Loss of economic value", "column", eve, "Scenario", ["Of Tier 1"], "Share of Tier 1"),
        Chart(ladder.title, "column", ladder, "Bucket", ["Net flows"], sheet.currency),
    )
    sheets = (
        Sheet("IRRBB", "Supervisory outlier tests", figures, charts, (eve, nii, ladder)),
        Sheet("IRRBB buckets", "Flows and shocked rates by bucket", tables=(_buckets(result, amount),)),
        Sheet("IRRBB positions", "Each position's part", tables=(_positions(result, amount),)),
    )
    return Report(sheets, cap_cautions(result))


STUDY = Study(
    name="irrbb",
    label="IRRBB tests",
    help="Losses of economic value and of income under the supervisory scenarios, against Tier 1.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, shared.CURVE, balance.CAPITAL),
    optional=balance.WITH_POSITIONS,
    options=merged(IRRBB_OPTIONS, balance.BALANCE_OPTIONS),
    run=_run,
    check=lambda inputs: inputs[balance.POSITIONS].require_shocks(inputs.options[REGIME]),
    only_with=(balance.POSITIONS, balance.CAPITAL),
    order=6,
)
