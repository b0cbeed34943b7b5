"""Units that are followed up to one failure."""

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.data.rows import Rows
from reliability_core.decisions import forecast
from reliability_core.decisions.age_replacement import AgeReplacement
from reliability_core.decisions.forecast import FailureCount, Service
from reliability_core.inference import quantities
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.confidence import Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Predictive
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import extended_reals
from reliability_core.repairable.renewal import Renewal
from reliability_core.repairable.repair_model import RepairModel

_NEGLIGIBLE = 0.005
"""As a spare's risk over the whole horizon. It serves for only part of that."""


class _SingleFailure(RepairModel):
    policy = AgeReplacement

    def expected_failures(self, law: Law, service: Service) -> float:
        return forecast.expected_first_failures(law, service)

    @extended_reals()
    def failure_count_by_mode(self, law: CompetingLaw, service: Service) -> dict[str, FailureCount]:
        """A unit that is lost to one mode cannot fail in another."""
        few = service.condensed(100)
        return {
            name: FailureCount.of_risks(risks, few.count, np.ones(len(risks)))
            for name, risks in zip(law.modes, law.by_mode(few.ages, few.spans), strict=True)
        }

    def _count_under_fit(self, fit: Fit, service: Service, method: Method) -> FailureCount:
        return forecast.first_failures_under_fit(fit, service, method)

    def _count_over_draws(
        self, draws: ModelAverage, data: LifeData, service: Service
    ) -> FailureCount:
        return forecast.first_failures_over_draws(draws, data, service)


class NoRepair(_SingleFailure):
    """For data in which no unit serves after a failure. It is not offered as an answer."""

    key = label = statement = assumption = ""
    what_is_counted = "Failed units are not replaced in this count."
    counts_spares_apart = True

    def count_with_spares(self, predictive: Predictive, service: Service) -> FailureCount | None:
        """A position that is refilled with a new unit fails as a renewal process."""
        if service.is_empty:
            return None
        new_unit = quantities.risk(np.max(service.spans))
        if predictive.expectation(new_unit).item() < _NEGLIGIBLE:
            return None
        return Renewal().failure_count(predictive, service)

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
