"""Predictions that allow for the recommended model being wrong."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.decisions import replacement
from reliability_core.decisions.averaged_replacement import cheapest_age
from reliability_core.decisions.failure_count import Counts
from reliability_core.decisions.forecast import Forecast, counts_of_average
from reliability_core.decisions.replacement import TAIL_SHARE, Replacement
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.lazy import lazy
from reliability_core.models import STANDARD
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.knots import between, knots_among
from reliability_core.prediction.basis import Basis, Spread
from reliability_core.prediction.questions import Questions

_KNOTS = 400
_NO_MEAN_FROM = 0.5
"""The mean life is said not to exist once shapes without one are this probable."""


@dataclass(frozen=True)
class Averaged(Basis):
    """While the recommended model is a standard one, no interval is narrower than its own."""

    @property
    def whole(self) -> bool:
        return self.findings.data.whole

    @property
    def shapes(self) -> dict[str, float]:
        return self._average.shares

    def estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        average = self._mortal if quantity.is_mean else self._average
        if average is None:
            return Estimate(np.inf, np.inf, np.inf, confidence.sides)
        found = average.estimate(quantity, confidence)
        return (
            _spanning(found, self.fit.estimate(quantity, confidence)) if self._standard else found
        )

    def estimate_alone(self, quantity: Quantity, confidence: Confidence) -> Estimate | None:
        if self._own is None:
            return self.fit.estimate(quantity, confidence)
        return self._own.estimate(quantity, confidence)

    def counts(self, fleet: LifeData | None, horizon: float) -> Counts:
        return self._counts_under(self._average, fleet, horizon)

    def _counts_under(
        self, average: ModelAverage, fleet: LifeData | None, horizon: float
    ) -> Counts:
        if repaired := self.repaired(fleet, horizon):
            return repaired.counts_of_average(average, self.findings.data)
        return counts_of_average(average, self.findings.data, fleet, horizon)

    def bounds(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        value, low, high = self._average.bounds(quantity, confidence)
        if not self._standard:
            return value, low, high
        _, own_low, own_high = self.fit.bounds(quantity, confidence)
        return value, np.fmin(low, own_low), np.fmax(high, own_high)

    def expectation(self, quantity: Quantity) -> Array:
        """The mean over the draws, so that the risks of a fleet add up to its forecast."""
        coarse = replace(quantity, at=knots_among(quantity.at, _KNOTS))
        means = self._average.weights @ self._average.each(lambda law: coarse.value(coarse.of(law)))
        return between(coarse.at, means, quantity.at)

    def forecast(self, fleet: LifeData | None, asked: Questions) -> Forecast:
        found = super().forecast(fleet, asked)
        if not self._standard or (own := self.forecast_alone(fleet, asked)) is None:
            return found
        low, high = min(found.low, own.low), max(found.high, own.high)
        return replace(found, low=low, high=high, spares=max(found.spares, own.spares))

    def forecast_alone(self, fleet: LifeData | None, asked: Questions) -> Forecast | None:
        if self._own is None:
            counts = super().counts(fleet, asked.horizon)
        else:
            counts = self._counts_under(self._own, fleet, asked.horizon)
        return self._summarised(counts, asked)

    def _age_replacement(self, planned: float, unplanned: float) -> Replacement:
        findings, confidence = self.findings, self.findings.confidence.two_sided
        if self._mortal is None:
            return replacement.without_a_mean()
        neglect = self.estimate(replacement.cost_of_neglect(unplanned), confidence)
        if why := self._obstacle(planned < unplanned):
            return replacement.withheld(why, neglect)
        best = cheapest_age(self._mortal, findings.data, planned, unplanned, confidence)
        if self._standard:
            at = np.array([best.age.value])
            cost = self.fit.estimate(replacement.cost_at(at, planned, unplanned), confidence)
            saving = self.fit.estimate(replacement.saving_at(at, planned, unplanned), confidence)
            best = replace(
                best, cost=_spanning(best.cost, cost), saving=_spanning(best.saving, saving)
            )
        return replacement.advise(best, neglect, findings.data, self.in_tail(0), confidence)

    @property
    def _standard(self) -> bool:
        return type(self.fit.model) in STANDARD

    @property
    def _average(self) -> ModelAverage:
        return self.findings.population.average(self.fit.model.key)

    @lazy
    def _own(self) -> ModelAverage | None:
        """The recommended model's draws, where its own intervals would be slow to work out."""
        return None if self._standard else self._average.only(self.fit.model.key)

    @property
    def _has_no_mean(self) -> bool:
        return self.fit.model.mean() == np.inf

    @lazy
    def _mortal(self) -> ModelAverage | None:
        """The draws under which life has a mean."""
        return None if self._has_no_mean else self._average.mortal(1 - _NO_MEAN_FROM)


@dataclass(frozen=True)
class FromDraws(Averaged):
    """From draws that no one model of the whole stands beside. `fit` only names a model."""

    draws: ModelAverage

    def spread_of(self, *_: object, **__: object) -> Spread | None:
        return None

    def estimate_alone(self, *_: object) -> None:
        return None

    def forecast_alone(self, *_: object) -> None:
        return None

    def in_tail(self, age: float) -> bool:
        beyond = self._average.outlives(self.findings.data.largest, age)
        return beyond > TAIL_SHARE or self.outside(age, age)

    @property
    def _standard(self) -> bool:
        return False

    @property
    def _average(self) -> ModelAverage:
        return self.draws

    @property
    def _has_no_mean(self) -> bool:
        return False


def _spanning(found: Estimate, other: Estimate) -> Estimate:
    return replace(found, low=min(found.low, other.low), high=max(found.high, other.high))
