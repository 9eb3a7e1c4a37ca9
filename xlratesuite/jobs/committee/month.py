"""This month's figures, which the pack shows and the close keeps, each under the label that a limit names."""

import functools
from dataclasses import dataclass

from xlratesuite import __version__
from xlratesuite.errors import Problems
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.irrbb import SupervisoryTests, supervisory_tests_of
from xlratesuite.jobs.balance.key_rates import key_rates_of
from xlratesuite.jobs.balance.nii import NiiResult, nii_of
from xlratesuite.jobs.balance.npv_var import NpvVarResult, npv_var_of
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, KEY_TENORS, NII_HORIZON, PROJECTION_OPTIONS
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.shocks import check_shocks, shocks_of
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, PLAN, check_projection
from xlratesuite.jobs.committee.close_file import Close
from xlratesuite.jobs.committee.closes import today_of
from xlratesuite.jobs.committee.options import ASSUMPTIONS, CLOSE_NAME
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Message
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS
from xlratesuite.risk.npv.key_rates import KeyRates
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.replays import Replays
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.cells.results import describe

INPUTS = (balance.POSITIONS, balance.MARKET, balance.CAPITAL)
OPTIONAL = (*shared.SHOCK_INPUTS, *balance.WITH_POSITIONS, OWN_SCENARIOS, PLAN)
OPTIONS = merged(
    (CLOSE_NAME, LEVEL, KEY_TENORS),
    IRRBB_OPTIONS,
    PROJECTION_OPTIONS,
    balance.BALANCE_OPTIONS,
    shared.SHOCK_OPTIONS,
)


# The measures that a close shows, and whose changes the attribution explains.
MAIN_MEASURES = ("npv", "var", "eve_loss", "nii_loss", "nii_base")


@dataclass(frozen=True, eq=False)
class Month:
    """The results of the balance sheet's own measures, on one book, one market and one set of shocks."""

    sheet: BalanceSheet
    npv: NpvVarResult
    tests: SupervisoryTests
    income: NiiResult
    key_rates: KeyRates

    @property
    def shocks(self) -> CurveMoves:
        return self.npv.risk.shocks

    @property
    def warnings(self) -> tuple[Message, ...]:
        return (*self.tests.assumptions, *self.income.warnings, *self.npv.warnings, *self.shocks.warnings)

    @functools.cached_property
    def measures(self) -> dict[str, float]:
        """By label: that of a formula's row, where there is one. `measure_names` has the same keys."""
        measures: dict[str, float] = {}
        for test in (self.tests.eve, self.tests.nii):
            prefix = test.name.lower()
            measures[f"{prefix}_loss"] = test.outcome.worst
            measures[f"{prefix}_ratio"] = test.outcome.ratio
            for scenario, loss in test.by_scenario.items():
                measures[f"{prefix}_{scenario}"] = loss
        measures |= self.tests.own_scenario_losses
        tail = self.npv.risk.tail
        measures |= {
            "var": tail.var,
            "var_ratio": tail.var / self.tests.tier1,
            "expected_shortfall": tail.expected_shortfall,
            "var_low": tail.var_low,
            "var_high": tail.var_high,
            "npv": self.npv.value,
            "nii_base": self.tests.base_income,
        }
        for year, loss in enumerate(self.income.worst_loss_by_year, 1):
            measures[f"nii_loss_year_{year}"] = loss
        measures["dv01"] = self.key_rates.parallel
        for tenor, dv01 in zip(self.key_rates.tenors, self.key_rates.dv01, strict=True):
            measures[_key_rate_label(tenor)] = dv01
        return {label: float(value) for label, value in measures.items()}


def _key_rate_label(tenor: float) -> str:
    return f"dv01_{tenor_label(tenor).lower()}"


def measure_names(inputs: Inputs) -> dict[str, str]:
    """The name in words of each of `Month.measures`. Nothing is valued, so the limits are checked quickly."""
    names: dict[str, str] = {}
    for test, scenarios in (("EVE", SCENARIOS), ("NII", NII_SCENARIOS)):
        prefix = test.lower()
        names[f"{prefix}_loss"] = f"{test} loss"
        names[f"{prefix}_ratio"] = f"{test} loss over Tier 1"
        for scenario in scenarios:
            names[f"{prefix}_{scenario}"] = f"{test} loss, {scenario.replace('_', ' ')}"
    for user_scenario in inputs.get(OWN_SCENARIOS) or ():
        names[f"eve_{user_scenario.name}"] = f"EVE loss, {user_scenario.name}"
        names[f"nii_{user_scenario.name}"] = f"NII loss, {user_scenario.name}"
    names |= {
        "var": "VaR",
        "var_ratio": "VaR over Tier 1",
        "expected_shortfall": "Expected shortfall",
        "var_low": "VaR, lower bound",
        "var_high": "VaR, upper bound",
        "npv": "NPV",
        "nii_base": "NII, next 12 months",
    }
    for year in range(1, inputs.options[NII_HORIZON] + 1):
        names[f"nii_loss_year_{year}"] = f"NII loss, year {year}"
    names["dv01"] = "DV01"
    for tenor in sorted(inputs.options[KEY_TENORS]):
        names[_key_rate_label(tenor)] = f"DV01 at {tenor_label(tenor)}"
    return names


def check_month(inputs: Inputs) -> None:
    today_of(inputs.options)  # without the date, the other checks would only report its consequences
    problems = Problems()
    for check in (check_shocks, check_projection):
        with problems.gather():
            check(inputs)
    problems.raise_any()


def month_of(inputs: Inputs, progress: Progress, past: Replays | None = None) -> Month:
    """`past` are the years that are replayed beside the VaR. A close keeps no replay."""
    sheet = inputs[balance.POSITIONS]
    shocks = shocks_of(inputs, within(progress, 0.0, 0.4))
    progress("Revaluing the balance sheet", 0.4)
    return Month(
        sheet,
        npv=npv_var_of(sheet, shocks, inputs.options[LEVEL], within(progress, 0.4, 0.55), past),
        tests=supervisory_tests_of(inputs, inputs[balance.CAPITAL], within(progress, 0.6, 0.8)),
        income=nii_of(inputs, within(progress, 0.8, 0.95)),
        key_rates=key_rates_of(inputs, within(progress, 0.95, 1.0)),
    )


def close_of(month: Month, inputs: Inputs) -> Close:
    sheet = month.sheet
    params = {
        book.currency: book.model.params
        for book in sheet.books
        if isinstance(book.model, G2Options) and book.model.params
    }
    return Close(
        sheet.trades,
        sheet.market,
        livret=sheet.books[0].formula.current,
        params=params,
        shocks=month.shocks,
        settings={option.name: describe(inputs.options[option]) for option in ASSUMPTIONS},
        measures=month.measures,
        release=__version__,
    )
