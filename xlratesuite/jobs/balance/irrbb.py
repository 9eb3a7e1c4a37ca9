"""The supervisory outlier tests: losses of economic value (EVE) and of income (NII) against Tier 1."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.products import BasisSwap, Swap
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.grouping import position_table
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, read_method
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.supervised import (
    OWN_SCENARIOS,
    SCENARIO_LABELS,
    assumption_warnings,
    check_tests,
)
from xlratesuite.jobs.balance.supervised_warnings import setting_warnings
from xlratesuite.jobs.report import (
    Chart,
    Column,
    Figure,
    Green,
    Highlights,
    Red,
    Report,
    Sheet,
    Table,
    ranked,
)
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, CurrencyResult, IrrbbResult, OutlierTest, measure
from xlratesuite.risk.irrbb.standards import BUCKET_MIDPOINTS, BUCKET_NAMES
from xlratesuite.scenarios.supervisory import SCENARIOS, Regime
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import COUNT, PERCENT, RATE, RATIO, TEXT, money

_COLOURS = {"outlier": Red, "within limit": Green}
_FAR = 0.005  # a swap is listed if the midpoints move its value by more than this share of its notional
_LISTED_SWAPS = 50


@dataclass(frozen=True, eq=False)
class SupervisoryTest:
    """One of the two tests. A loss is positive, and in the reporting currency."""

    name: str  # EVE or NII
    outcome: OutlierTest  # across the currencies
    by_currency: dict[str, Floats]  # each currency's loss in each scenario

    @property
    def by_scenario(self) -> dict[str, float]:
        """The NII is tested in the first two scenarios alone."""
        return dict(zip(SCENARIOS, self.outcome.losses.tolist(), strict=False))


@dataclass(frozen=True)
class SlottedSwap:
    """A swap's value with its flows moved to the buckets' midpoints, and its value on their own dates."""

    name: str
    at_midpoints: float
    exact: float

    @property
    def difference(self) -> float:
        return self.at_midpoints - self.exact


@dataclass(frozen=True)
class FarSwaps:
    """The swaps that the buckets' midpoints move far from their exact values. Only the farthest are kept."""

    count: int
    farthest: list[SlottedSwap]


def _far_swaps(currencies: Sequence[CurrencyResult]) -> FarSwaps:
    names: list[str] = []
    slotted: list[float] = []
    exact: list[float] = []
    for currency in currencies:
        trades = currency.book.trades
        is_plain_swap = trades.is_a(Swap, BasisSwap) & ~trades.given("callable_from")
        if not is_plain_swap.any():
            continue
        swaps = replace(currency.book, trades=trades.take(is_plain_swap))
        at_midpoints = currency.values[is_plain_swap]
        on_own_dates = swaps.fx * swaps.values()
        is_far = np.abs(at_midpoints - on_own_dates) > _FAR * swaps.fx * np.abs(swaps.trades.amount)
        names += swaps.trades.id[is_far].tolist()
        slotted += at_midpoints[is_far].tolist()
        exact += on_own_dates[is_far].tolist()
    rows = ranked(np.abs(np.subtract(slotted, exact)))[:_LISTED_SWAPS]
    return FarSwaps(len(names), [SlottedSwap(names[row], slotted[row], exact[row]) for row in rows])


@dataclass(frozen=True, eq=False)
class SupervisoryTests:
    """`measured` has the detail: each position's losses, each bucket's rates, and the user's scenarios."""

    sheet: BalanceSheet
    measured: IrrbbResult
    assumptions: tuple[Message, ...]  # the warnings about the settings, the deposits and the options

    @property
    def regime(self) -> Regime:
        return self.measured.method.rules.regime

    @property
    def tier1(self) -> float:
        return self.measured.eve.tier1

    @property
    def eve(self) -> SupervisoryTest:
        by_currency = {part.book.currency: part.eve.sum(axis=1) for part in self.measured.currencies}
        return SupervisoryTest("EVE", self.measured.eve, by_currency)

    @property
    def nii(self) -> SupervisoryTest:
        by_currency = {part.book.currency: part.nii.sum(axis=1) for part in self.measured.currencies}
        return SupervisoryTest("NII", self.measured.nii, by_currency)

    @property
    def base_income(self) -> float:
        """The coming year's, on today's forward rates."""
        return sum(float(part.income.sum()) for part in self.measured.currencies)

    @property
    def own_scenario_losses(self) -> dict[str, float]:
        """The losses in the user's scenarios, under labels such as eve_twist and nii_twist."""
        losses = {}
        for scenario, (eve, nii) in self.measured.own.items():
            losses[f"eve_{scenario}"] = eve
            losses[f"nii_{scenario}"] = nii
        return losses

    @functools.cached_property
    def far_swaps(self) -> FarSwaps:
        """This values the swaps again, so it is computed only when a view first asks for it."""
        if not self.measured.method.bucketed:
            return FarSwaps(0, [])
        return _far_swaps(self.measured.currencies)

    @property
    def slotting_warnings(self) -> tuple[Message, ...]:
        far = self.far_swaps
        if not far.count:
            return ()
        swap = far.farthest[0]
        count = f" ({far.count:,} swaps are far off)" if far.count > 1 else ""
        text = (
            f"At the buckets' midpoints the swap {swap.name} is worth {swap.at_midpoints:,.1f}, against"
            f" {swap.exact:,.1f} on its own dates{count}. slotting=exact uses those."
        )
        return (note(Code.APPROXIMATE, text),)

    @property
    def warnings(self) -> tuple[Message, ...]:
        return (*self.assumptions, *self.slotting_warnings)


def supervisory_tests_of(inputs: Inputs, tier1: float, progress: Progress) -> SupervisoryTests:
    check_tests(inputs)
    sheet = inputs[balance.POSITIONS]
    scenarios = inputs.get(OWN_SCENARIOS) or ()
    measured = measure(sheet.books, read_method(inputs.options), tier1, progress, scenarios)
    assumptions = (*setting_warnings(sheet, inputs.options), *assumption_warnings(inputs, years=1))
    return SupervisoryTests(sheet, measured, assumptions)


# The sheets


def _amount_format(tests: SupervisoryTests) -> str:
    return money(tests.measured.eve.losses, tests.measured.nii.losses)


def _worst_scenario(outcome: OutlierTest) -> str:
    return f"Worst scenario: {outcome.scenario.replace('_', ' ')}"


def _verdict(outcome: OutlierTest) -> str:
    return _COLOURS.get(outcome.verdict, str)(outcome.verdict)


def _test_figures(test: SupervisoryTest, amount: str) -> list[Figure]:
    outcome = test.outcome
    limit = "This regime sets no limit" if outcome.limit is None else f"The limit is {100 * outcome.limit:g}%"
    return [
        Figure(f"{test.name} test", _verdict(outcome)),
        Figure(f"{test.name} loss", outcome.worst, amount, _worst_scenario(outcome)),
        Figure(f"{test.name} loss over Tier 1", outcome.ratio, PERCENT, limit),
    ]


def ratio_figure(test: SupervisoryTest, label: str) -> Figure:
    """For the Summary: the worst loss as a share of Tier 1, against its limit."""
    outcome = test.outcome
    return Figure(label, outcome.ratio, PERCENT, _worst_scenario(outcome)).against(outcome.limit, "outlier")


def _scenario_chart(test: SupervisoryTest, title: str, amount: str) -> Chart:
    outcome = test.outcome
    verdicts = [_verdict(replace(outcome, losses=np.array([loss]))) for loss in outcome.losses]
    table = Table.of_columns(
        f"{test.name} by scenario",
        [
            ("Scenario", TEXT, SCENARIO_LABELS[: outcome.losses.size]),
            ("Loss", amount, outcome.losses),
            ("Of Tier 1", PERCENT, outcome.losses / outcome.tier1),
            *((currency, amount, losses) for currency, losses in test.by_currency.items()),
            ("Test", TEXT, verdicts),
        ],
        "A loss is positive. Across currencies, gains count as the regime says.",
    )
    levels = [] if outcome.limit is None else [(f"{100 * outcome.limit:g}% of Tier 1", outcome.limit)]
    return Chart(title, "column", table, "Scenario", ["Of Tier 1"], "Share of Tier 1", levels=levels)


def eve_chart(tests: SupervisoryTests) -> Chart:
    return _scenario_chart(tests.eve, "Loss of economic value", _amount_format(tests))


def nii_chart(tests: SupervisoryTests) -> Chart:
    return _scenario_chart(tests.nii, "Loss of net interest income", _amount_format(tests))


def _own_scenario_table(tests: SupervisoryTests, amount: str) -> Table:
    columns = [Column("Scenario")]
    for name in ("EVE", "NII"):
        columns += [Column(f"{name} loss", amount), Column(f"{name}, of Tier 1", PERCENT)]
    rows = [
        [scenario, eve, eve / tests.tier1, nii, nii / tests.tier1]
        for scenario, (eve, nii) in tests.measured.own.items()
    ]
    caption = (
        "Outside the tests: on each flow's own date, with no floor or multiplier, all currencies in full."
    )
    return Table("Your scenarios", columns, rows, caption)


def outlier_sheet(tests: SupervisoryTests, eve: Chart, nii: Chart) -> Sheet:
    """The two tests. The caller makes `eve_chart` and `nii_chart`, since its Summary may show them too."""
    amount = _amount_format(tests)
    floored = sum(int(currency.floored.sum()) for currency in tests.measured.currencies)
    figures = [
        *_test_figures(tests.eve, amount),
        *_test_figures(tests.nii, amount),
        Figure("Tier 1", tests.tier1, amount, f"In {tests.sheet.currency}"),
        Figure("Regime", tests.regime),
        Figure("Floored rates", floored, COUNT, "Buckets and scenarios in which the post-shock floor binds"),
        Figure("Deposits", tests.measured.method.deposits.method, note="The method that sets their cores"),
    ]
    tables = [eve.table, nii.table]
    if tests.measured.own:
        tables.append(_own_scenario_table(tests, amount))
    return Sheet("IRRBB", "Supervisory outlier tests", figures, [eve, nii], tables)


def _with_repricing_gap(sheet: Sheet, tests: SupervisoryTests) -> Sheet:
    flows = np.sum([currency.repricing for currency in tests.measured.currencies], axis=0)
    table = Table.of_columns(
        "Repricing gap", [("Bucket", TEXT, BUCKET_NAMES), ("Net flows", _amount_format(tests), flows)]
    )
    chart = Chart(table.title, "column", table, "Bucket", ["Net flows"], tests.sheet.currency)
    return replace(sheet, charts=[*sheet.charts, chart], tables=[*sheet.tables, table])


def _bucket_sheet(tests: SupervisoryTests) -> Sheet:
    rows = [
        [
            currency.book.currency,
            name,
            BUCKET_MIDPOINTS[bucket],
            currency.repricing[bucket],
            currency.rates[bucket],
            *currency.shocked_rates[:, bucket],
            ", ".join(np.array(SCENARIO_LABELS)[currency.floored[:, bucket]]).lower() or None,
        ]
        for currency in tests.measured.currencies
        for bucket, name in enumerate(BUCKET_NAMES)
    ]
    columns = [
        Column("Currency"),
        Column("Bucket"),
        Column("Midpoint", RATIO),
        Column("Repricing flows", _amount_format(tests)),
        *(Column(label, RATE) for label in ("Rate today", *SCENARIO_LABELS)),
        Column("The floor binds in"),
    ]
    caption = "Zero rates at each bucket's midpoint, after each shock and the post-shock floor."
    table = Table("Buckets", columns, rows, caption)
    return Sheet("IRRBB buckets", "Flows and shocked rates by bucket", tables=[table])


def _position_losses_table(tests: SupervisoryTests, amount: str) -> Table:
    headers = [
        "Value",
        *(f"EVE, {label.lower()}" for label in SCENARIO_LABELS),
        *(f"NII, {label.lower()}" for label in SCENARIO_LABELS[: len(NII_SCENARIOS)]),
    ]
    figures = np.hstack([np.vstack((part.values, part.eve, part.nii)) for part in tests.measured.currencies])
    if tests.measured.method.bucketed:
        caption = "Values are discounted at the buckets' midpoints, not on each flow's date."
    else:
        caption = "Values are discounted on each flow's date."
    columns = [Column(header, amount) for header in headers]
    named_by = ("Position", "Currency")
    return position_table("Losses by position", tests.sheet.trades, named_by, columns, figures, caption)


def _far_swap_table(swaps: list[SlottedSwap], amount: str) -> Table:
    return Table(
        "Swaps far from their exact values",
        [Column("Position"), *(Column(header, amount) for header in ("At midpoints", "Exact", "Difference"))],
        [[swap.name, swap.at_midpoints, swap.exact, swap.difference] for swap in swaps],
        f"Off by over {_FAR:.1%} of their notional; at most {_LISTED_SWAPS}, the largest first.",
    )


def _position_sheet(tests: SupervisoryTests) -> Sheet:
    amount = _amount_format(tests)
    tables = [_position_losses_table(tests, amount)]
    if tests.far_swaps.count:
        tables.append(_far_swap_table(tests.far_swaps.farthest, amount))
    caption = " ".join(tests.slotting_warnings)
    return Sheet("IRRBB positions", "Each position's part", tables=tables, note=caption)


def _report(tests: SupervisoryTests) -> Report:
    eve = eve_chart(tests)
    nii = nii_chart(tests)
    sheets = [
        _with_repricing_gap(outlier_sheet(tests, eve, nii), tests),
        _bucket_sheet(tests),
        _position_sheet(tests),
    ]
    ratios = [ratio_figure(test, f"{test.name} loss over Tier 1") for test in (tests.eve, tests.nii)]
    highlights = Highlights(ratios, [eve, nii], currency=tests.sheet.currency)
    return Report(sheets, tests.warnings, highlights=highlights)


# The button


def _run(inputs: Inputs, progress: Progress) -> Report:
    tests = supervisory_tests_of(inputs, inputs[balance.CAPITAL], within(progress, 0.0, 0.8))
    progress("Slotting the flows", 0.8)
    return _report(tests)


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
