"""Units that are followed up to one failure."""

from dataclasses import replace

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.data.rows import Rows
from reliability_core.decisions.age_replacement import AgeReplacement
from reliability_core.decisions.forecast import (
    FailureCount,
    Service,
    confidence_distribution,
    expected_beyond,
)
from reliability_core.inference import quantities
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.confidence import Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Quantity
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.repairable.renewal import Renewal
from reliability_core.repairable.repair_model import RepairModel

_NEGLIGIBLE = 0.005
"""As a spare's risk over the whole horizon. It serves for only part of that."""


class _SingleFailure(RepairModel):
    policy = AgeReplacement

    @extended_reals()
    def expected_failures(self, law: Law, service: Service) -> float:
        return float(service.risks(law)[0] @ service.count)

    @extended_reals()
    def failure_count_by_mode(self, law: CompetingLaw, service: Service) -> dict[str, FailureCount]:
        """A unit that is lost to one mode cannot fail in another."""
        few = service.condensed(100)
        return {
            name: FailureCount.of_risks(risks, few.count, np.ones(len(risks)))
            for name, risks in zip(law.modes, law.by_mode(few.ages, few.spans), strict=True)
        }

    def _count_under_fit(self, fit: Fit, service: Service, method: Method) -> FailureCount:
        """Mix binomials over the confidence distribution of the units' mean risk."""
        few = service.condensed()

        def link(law: Law, _: Array) -> Array:
            risk = few.risks(law) @ (few.count / few.count.sum())
            return np.log(-np.log1p(-np.minimum(risk, 1.0)))[:, None]

        mean_risk = Quantity(link, quantities.risk_from_link)
        risks, weights = confidence_distribution(fit, mean_risk, method, highest=6)
        means = service.units * risks
        trials = _binomial_trials(few.hazards(fit.law), few.count, means)
        expected = self.expected_failures(fit.law, service)
        beyond = expected_beyond(fit.law, fit.data, service).item()
        return FailureCount(service.units, means, trials, weights, expected, beyond)

    def _count_over_draws(
        self, draws: ModelAverage, data: LifeData, service: Service
    ) -> FailureCount:
        few = service.condensed()
        count = FailureCount.of_risks(draws.each(few.risks), few.count, draws.weights)
        beyond = draws.each(lambda law: expected_beyond(law, data, few)[:, None])[:, 0]
        return replace(count, extrapolated=float(draws.weights @ beyond), shared=draws.shared)


def _binomial_trials(increments: Array, count: Array, means: Array) -> Array:
    """Find the trials of the binomial that has the mean and variance of a sum of unequal risks.

    Each mean is reached by scaling all the hazards alike. Equal risks give the fleet's size.
    """
    risks = -np.expm1(-np.geomspace(1e-4, 1e4, 161)[:, None] * increments.clip(1e-100, 1e100))
    totals = risks @ count
    trials = np.interp(means, totals, totals**2 / (risks**2 @ count))
    return np.maximum(np.round(trials, 6), np.maximum(means, 1.0))


class NoRepair(_SingleFailure):
    """For data in which no unit serves after a failure. It is not offered as an answer."""

    key = label = statement = assumption = ""
    what_is_counted = "Failed units are not replaced in this count."
    counts_spares_apart = True

    @property
    def refilled(self) -> RepairModel:
        """A position that is refilled with a new unit fails as a renewal process."""
        return Renewal()

    def spares_matter(self, predictive: Predictive, service: Service) -> bool:
        if service.is_empty:
            return False
        return predictive.expectation(quantities.risk(np.max(service.spans))).item() >= _NEGLIGIBLE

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
