"""This month's figures, which the pack shows and the close keeps, each under the label that a limit names."""

from dataclasses import dataclass

import numpy as np

from xlratesuite import __version__
from xlratesuite.errors import Problems
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.key_rates import KEY_TENORS, key_rates_of
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, NII_HORIZON, PROJECTION_OPTIONS
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.shocks import check_shocks, shocks_of
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, PLAN, check_projection, projection_of, tests_of
from xlratesuite.jobs.committee.close_file import Close
from xlratesuite.jobs.committee.closes import today_of
from xlratesuite.jobs.committee.options import ASSUMPTIONS, CLOSE_NAME
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Message
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, IrrbbResult
from xlratesuite.risk.irrbb.projection import Projection
from xlratesuite.risk.npv.key_rates import KeyRates
from xlratesuite.risk.npv.var import Losses, full_revaluation
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.stats.quantiles import quantile_interval, tail_mean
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


@dataclass(frozen=True, eq=False)
class Month:
    sheet: BalanceSheet
    shocks: CurveMoves
    full: Losses
    tests: IrrbbResult
    projection: Projection
    rates: KeyRates
    level: float
    warnings: tuple[Message, ...]

    @property
    def measures(self) -> dict[str, float]:
        """The formulas' labels where they have one. Keep it in step with `measure_names`."""
        tests, losses = self.tests, self.full.losses
        found: dict[str, float] = {}
        for name, test, scenarios in (("eve", tests.eve, SCENARIOS), ("nii", tests.nii, NII_SCENARIOS)):
            found |= {f"{name}_loss": test.worst, f"{name}_ratio": test.ratio}
            found |= {f"{name}_{one}": loss for one, loss in zip(scenarios, test.losses, strict=True)}
        for scenario, (eve, nii) in tests.own.items():
            found |= {f"eve_{scenario}": eve, f"nii_{scenario}": nii}
        low, high = quantile_interval(losses, self.level)
        found |= {
            "var": self.full.var(self.level),
            "var_ratio": self.full.var(self.level) / tests.eve.tier1,
            "expected_shortfall": float(tail_mean(losses, self.level)),
            "var_low": float(low),
            "var_high": float(high),
            "npv": self.full.value,
            "nii_base": sum(float(one.income.sum()) for one in tests.currencies),
        }
        yearly = self.projection.yearly
        for year, loss in enumerate(
            (yearly[0] - yearly[1 : 1 + len(NII_SCENARIOS)]).max(axis=0).clip(0.0), 1
        ):
            found[f"nii_loss_year_{year}"] = loss
        found["dv01"] = self.rates.parallel
        found |= {_key(tenor): dv01 for tenor, dv01 in zip(self.rates.tenors, self.rates.dv01, strict=True)}
        return {name: float(value) for name, value in found.items()}


def _key(tenor: float) -> str:
    return f"dv01_{tenor_label(tenor).lower()}"


def measure_names(inputs: Inputs) -> dict[str, str]:
    """The label of each of `Month.measures`, with its name in words. Nothing is valued."""
    options, found = inputs.options, dict[str, str]()
    for name, scenarios in (("EVE", SCENARIOS), ("NII", NII_SCENARIOS)):
        label = name.lower()
        found |= {f"{label}_loss": f"{name} loss", f"{label}_ratio": f"{name} loss over Tier 1"}
        found |= {f"{label}_{one}": f"{name} loss, {one.replace('_', ' ')}" for one in scenarios}
    for own in inputs.get(OWN_SCENARIOS) or ():
        found |= {f"{name.lower()}_{own.name}": f"{name} loss, {own.name}" for name in ("EVE", "NII")}
    found |= {
        "var": "VaR",
        "var_ratio": "VaR over Tier 1",
        "expected_shortfall": "Expected shortfall",
        "var_low": "VaR, lower bound",
        "var_high": "VaR, upper bound",
        "npv": "NPV",
        "nii_base": "NII, next 12 months",
    }
    found |= {f"nii_loss_year_{n}": f"NII loss, year {n}" for n in range(1, options[NII_HORIZON] + 1)}
    found["dv01"] = "DV01"
    return found | {
        _key(one): f"DV01 at {tenor_label(one)}" for one in np.unique(options[KEY_TENORS]).tolist()
    }


def check_month(inputs: Inputs) -> None:
    problems = Problems()
    with problems.gather():
        today_of(inputs.options)
    problems.raise_any()
    for check in (check_shocks, check_projection):
        with problems.gather():
            check(inputs)
    problems.raise_any()


def month_of(inputs: Inputs, progress: Progress) -> Month:
    sheet, level = inputs[balance.POSITIONS], inputs.options[LEVEL]
    shocks = shocks_of(inputs, within(progress, 0.0, 0.4))
    progress("Revaluing the balance sheet", 0.4)
    full = full_revaluation(sheet.books, shocks, within(progress, 0.4, 0.55))
    tests, of_tests = tests_of(inputs, inputs[balance.CAPITAL], within(progress, 0.6, 0.8))
    projection, of_projection = projection_of(inputs, within(progress, 0.8, 0.95))
    rates = key_rates_of(inputs, within(progress, 0.95, 1.0))
    warnings = (*of_tests, *of_projection, *sheet.shock_cautions(shocks, level), *shocks.warnings)
    return Month(sheet, shocks, full, tests, projection, rates, level, warnings)


def close_of(month: Month, inputs: Inputs) -> Close:
    sheet = month.sheet
    models = {book.currency: book.model for book in sheet.books}
    return Close(
        sheet.trades,
        sheet.market,
        sheet.books[0].formula.current,
        {name: one.params for name, one in models.items() if isinstance(one, G2Options) and one.params},
        month.shocks,
        {one.name: describe(inputs.options[one]) for one in ASSUMPTIONS},
        month.measures,
        __version__,
    )
