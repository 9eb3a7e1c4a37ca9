"""The result of a debt study. The formulas' answers and the study's sheets are both views of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.debt.inputs import DebtInputs
from xlratesuite.messages import Message
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.risk.debt.assessment import Assessment, Measure
from xlratesuite.risk.debt.indicators import ESTIMATES, Indicators
from xlratesuite.tables.cells.options import Options

INDICATORS = (
    "median",
    "mean",
    "deviation",
    "skewness",
    "excess_kurtosis",
    *(label for name in ESTIMATES for label in (name, f"{name}_percentile")),
    "tvar",
)
NEW_DEBT = "New loans"


@dataclass(frozen=True, eq=False)
class DebtResult:
    """An amount is the expense of a debt, or the income of a portfolio. Figures are computed on demand."""

    inputs: DebtInputs
    assessment: Assessment

    @classmethod
    def of(cls, inputs: DebtInputs, progress: Progress = no_progress) -> "DebtResult":
        return cls(inputs, inputs.assess(progress))

    def as_published(self, options: Options, progress: Progress) -> "DebtResult | None":
        """With no `long_run`, `centre=forwards` or `inflation_vol`. A saved long-run table gives None."""
        rates = self.inputs.rates
        if not (rates.long_run or rates.centre == "forwards" or self.inputs.inflation_vol):
            return self
        published = rates.as_published(options)
        if published is None:
            return None
        return DebtResult.of(replace(self.inputs, rates=published, inflation_vol=0.0), progress)

    def at_constant_debt(self) -> "DebtResult":
        return DebtResult(self.inputs, self.assessment.at_constant_debt())

    @property
    def warnings(self) -> list[Message]:
        return self.inputs.warnings_with(self.assessment)

    @property
    def years(self) -> int:
        return self.assessment.outlook.years

    @cached_property
    def totals(self) -> Floats:
        """Each path's amount over the whole horizon."""
        return self.assessment.sample("amount").sum(axis=0)

    @cached_property
    def total_risk(self) -> Indicators:
        return self.assessment.risk(self.totals)

    @property
    def at_risk(self) -> float:
        """The quantile of the amount over the whole horizon."""
        return self.total_risk.quantiles[0]

    @property
    def at_risk_by_year(self) -> Floats:
        return np.array(
            [self.assessment.risk(year).quantiles[0] for year in self.assessment.sample("amount")]
        )

    @cached_property
    def worst_rate(self) -> tuple[float, int]:
        """The most adverse of the years' quantiles, and its year; NaN and 0 where there is no rate."""
        return self.assessment.worst_rate()

    @property
    def negative_forward_shares(self) -> Floats:
        """The share of each year's curves that have a negative forward rate."""
        return self.assessment.negative_forwards_by_year

    @property
    def line_labels(self) -> list[tuple[str, str]]:
        """Each line's id and treatment, with the new debt last, in the order of the contributions."""
        book = self.assessment.book
        treatments = [account.treatment for account in book.accounts]
        return [*zip(book.trades.id, treatments, strict=True), (NEW_DEBT, "amortised_cost")]

    def indicators(self, measure: Measure) -> dict[str, Sequence[float]]:
        """A value a year under each name: the outstanding with today's at 100, and then INDICATORS."""
        assessment = self.assessment
        held = assessment.year_end_outstanding
        outstanding = 100 * held[1:] / held[0] if held[0] > assessment.noise else np.full(self.years, np.nan)
        by_year = [_indicator_values(year) for year in assessment.yearly(measure)]
        by_name = dict(zip(INDICATORS, zip(*by_year, strict=True), strict=True))
        return {"outstanding": outstanding.tolist(), **by_name}


def _indicator_values(risk: Indicators | None) -> list[float]:
    """In the order of INDICATORS. A year with no debt has no rate, and so none of them."""
    if risk is None:
        return [np.nan] * len(INDICATORS)
    moments = risk.moments
    estimates = [value for pair in zip(risk.quantiles, risk.reached, strict=True) for value in pair]
    shape = [moments.mean, moments.deviation, moments.skewness, moments.excess_kurtosis]
    return [risk.median, *shape, *estimates, risk.tvar]
