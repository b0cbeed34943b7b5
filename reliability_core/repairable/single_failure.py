"""Units that are followed up to one failure."""

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.data.rows import Rows
from reliability_core.decisions import forecast
from reliability_core.decisions.age_replacement import AgeReplacement
from reliability_core.decisions.failure_count import FailureCount
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.confidence import Method
from reliability_core.inference.fit import Fit
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import extended_reals
from reliability_core.numerics.quadrature import condense
from reliability_core.repairable.repair_model import RepairModel


class _SingleFailure(RepairModel):
    policy = AgeReplacement

    def expected_failures(self, law: Law, fleet: LifeData, horizon: float) -> float:
        return forecast.expected_first_failures(law, fleet, horizon)

    @extended_reals()
    def failure_count_by_mode(
        self, law: CompetingLaw, fleet: LifeData, horizon: float
    ) -> dict[str, FailureCount]:
        """A unit that is lost to one mode cannot fail in another."""
        ages, count = condense(fleet.lower, fleet.count, fewest=100)
        return {
            name: FailureCount.of_risks(risks, count, np.ones(len(risks)))
            for name, risks in zip(law.modes, law.by_mode(ages, horizon), strict=True)
        }

    def _count_under_fit(
        self, fit: Fit, fleet: LifeData, horizon: float, method: Method
    ) -> FailureCount:
        return forecast.first_failures_under_fit(fit, fleet, horizon, method)

    def _count_over_draws(
        self, draws: ModelAverage, data: LifeData, fleet: LifeData, horizon: float
    ) -> FailureCount:
        return forecast.first_failures_over_draws(draws, data, fleet, horizon)


class NoRepair(_SingleFailure):
    """For data in which no unit serves after a failure. It is not offered as an answer."""

    key = label = statement = assumption = ""
    what_is_counted = "Failed units are not replaced in this count."

    def _lives(self, history: History) -> Rows:
        return history.with_ages_from_the_last_repair()


class FirstFailuresOnly(_SingleFailure):
    """Assumes nothing about repairs, at the price of every record after one."""

    key = "first"
    label = "First failures only"
    statement = "Only each unit's first failure counts"
    assumption = "only first failures count"
    what_is_counted = "Only first failures are counted: repaired units are left out."
    forecast_warning = (
        "Only first failures are predicted. Units that have been repaired can fail too, so this "
        "understates the spares needed."
    )
    ignores_later_failures = True

    def _lives(self, history: History) -> Rows:
        return history.up_to_the_first_failure()
