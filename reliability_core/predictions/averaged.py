"""Predictions that allow for the recommended model being wrong."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.decisions import replacement
from reliability_core.decisions.averaged_replacement import cheapest_age
from reliability_core.decisions.forecast import Forecast, forecast_average
from reliability_core.decisions.replacement import Replacement
from reliability_core.inference.average import Average
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.lazy import lazy
from reliability_core.models import STANDARD
from reliability_core.predictions.basis import Basis
from reliability_core.predictions.questions import Questions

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

    def estimate_alone(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        if self._own is None:
            return self.fit.estimate(quantity, confidence)
        return self._own.estimate(quantity, confidence)

    def forecast(self, fleet: LifeData | None, asked: Questions) -> Forecast:
        found = self._forecast(self._average, fleet, asked)
        if not self._standard:
            return found
        own = self.forecast_alone(fleet, asked)
        low, high = min(found.low, own.low), max(found.high, own.high)
        return replace(found, low=low, high=high, spares=max(found.spares, own.spares))

    def forecast_alone(self, fleet: LifeData | None, asked: Questions) -> Forecast:
        if self._own is None:
            return super().forecast(fleet, asked)
        return self._forecast(self._own, fleet, asked)

    def replacement(self, planned: float, unplanned: float) -> Replacement:
        findings, confidence = self.findings, self.findings.confidence.two_sided
        if self._mortal is None:
            return replacement.without_a_mean()
        neglect = self.estimate(replacement.cost_of_neglect(unplanned), confidence)
        if why := replacement.obstacle(
            self.fit, findings.shape_fit, findings.ageing, planned < unplanned
        ):
            return replacement.withheld(why, neglect)
        best = cheapest_age(self._mortal, findings.data, planned, unplanned, confidence)
        if self._standard:
            at = np.array([best.age.value])
            cost = self.fit.estimate(replacement.cost_at(at, planned, unplanned), confidence)
            saving = self.fit.estimate(replacement.saving_at(at, planned, unplanned), confidence)
            best = replace(
                best, cost=_spanning(best.cost, cost), saving=_spanning(best.saving, saving)
            )
        return replacement.advise(best, neglect, self.fit, confidence)

    @property
    def _standard(self) -> bool:
        return type(self.fit.model) in STANDARD

    @property
    def _average(self) -> Average:
        return self.findings.population.average(self.fit.model.key)

    @lazy
    def _own(self) -> Average | None:
        """The recommended model's draws, where its own intervals would be slow to work out."""
        key = self.fit.model.key
        return None if self._standard else self._average.only(lambda shape: shape.key == key)

    @lazy
    def _mortal(self) -> Average | None:
        """The shapes under which every unit fails in the end, so that life has a mean."""
        mortal = self._average.only(lambda shape: not shape.likelihood.fitting.has_immortals)
        share = sum(self.shapes[key] for key in mortal.shares) if mortal else 0.0
        lacking = self.fit.likelihood.fitting.has_immortals or 1 - share >= _NO_MEAN_FROM
        return None if lacking else mortal

    def _forecast(self, average: Average, fleet: LifeData | None, asked: Questions) -> Forecast:
        data, confidence = self.findings.data, self.findings.confidence
        return forecast_average(
            average, data, fleet, asked.horizon, confidence, asked.service_level
        )


def _spanning(found: Estimate, other: Estimate) -> Estimate:
    return replace(found, low=min(found.low, other.low), high=max(found.high, other.high))
