"""Basis: what a prediction rests on, and how far other models would disagree with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData, repair_of
from reliability_core.decisions.failure_count import Counts
from reliability_core.decisions.forecast import Forecast, counts_of_fit, summarised
from reliability_core.decisions.periodic import plan_periodic
from reliability_core.decisions.repaired_forecast import RepairedFleet
from reliability_core.decisions.replacement import (
    TAIL_SHARE,
    Replacement,
    obstacle,
    plan_replacement,
)
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.likelihood.law import Law
from reliability_core.models import FAMILIES
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.knots import between, knots_among
from reliability_core.prediction.questions import Questions
from reliability_core.wording import bounds, demands, number, percent

DISAGREEMENT = 0.1
"""Models disagree on a figure when their values differ by more than this share."""

WIDER = 1.25
"""Doubt about the shape is said to widen an interval if it moves an end by this factor."""

_KNOTS = 32

Asked = Callable[[bool], Quantity]
"""A quantity, given whether the model counts whole demands."""


@dataclass(frozen=True)
class Spread:
    """One figure under each plausible model, where they disagree."""

    values: Mapping[str, float]
    conservative: str


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    estimate: Estimate
    is_share: bool
    extrapolated: bool
    spread: Spread | None
    widened: bool = False
    """Whether doubt about the shape is what makes the interval this wide."""
    is_age: bool = False
    """Whether it counts demands, and so has a length in calendar time."""
    whole: bool = False
    """Whether it is shown as a whole number, as demands are."""

    def marked(self, extrapolated: bool) -> Figure:
        return replace(self, extrapolated=extrapolated and self.estimate.value < np.inf)

    @property
    def in_words(self) -> tuple[str, str]:
        """The value and its interval."""
        found, show = self.estimate, percent if self.is_share else number
        if found.value == np.inf:
            return "does not exist", "–"
        if self.whole:
            # An allowance is a most, so it is never rounded up.
            offset = 0.5 * (self.key == "allowance")
            value, low, high = (
                demands(v - offset, True) for v in (found.value, found.low, found.high)
            )
            found = Estimate(value, low, high, found.sides)
        words = show(found.value) + "\nextrapolated" * self.extrapolated
        return words, bounds(found.low, found.high, found.sides, self.is_share)


@dataclass(frozen=True)
class Basis:
    """One model's answers. `Averaged` has the same members."""

    findings: Findings
    fit: Fit

    @property
    def whole(self) -> bool:
        return self.fit.law.discrete

    @property
    def shapes(self) -> dict[str, float] | None:
        """The probability of each shape, where several are averaged."""
        return None

    def estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        return self.fit.estimate(quantity, confidence)

    def counts(self, fleet: LifeData | None, horizon: float) -> Counts:
        method = self.findings.confidence.method
        if repaired := self.repaired(fleet, horizon):
            return repaired.counts_of_fit(self.fit, method)
        return counts_of_fit(self.fit, fleet, horizon, method)

    def repaired(self, fleet: LifeData | None, horizon: float) -> RepairedFleet | None:
        """None where each unit can fail once."""
        repair = repair_of(self.findings.data)
        if fleet is None or not horizon or repair is None or repair == "first":
            return None
        return RepairedFleet(fleet, horizon, repair)

    def bounds(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        return self.fit.bounds(quantity, confidence)

    def along(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        """`bounds` at any number of rising ages. Between a few of them they are interpolated."""
        knots = knots_among(quantity.at, _KNOTS)
        # On the linked scale the curves are smooth, even where the values are whole numbers.
        linked = self.bounds(replace(quantity, at=knots, value=lambda y: y), confidence)
        with extended_reals():
            value, low, high = (quantity.value(between(knots, y, quantity.at)) for y in linked)
        if self.shapes is None:
            value = self.expectation(quantity)
        return value, np.minimum(low, value), np.maximum(high, value)

    @extended_reals()
    def expectation(self, quantity: Quantity) -> Array:
        """At each of its arguments."""
        return quantity.value(quantity.of(self.fit.law)[0])

    def forecast(self, fleet: LifeData | None, asked: Questions) -> Forecast:
        return self._summarised(self.counts(fleet, asked.horizon), asked)

    def _summarised(self, counts: Counts, asked: Questions) -> Forecast:
        return summarised(counts, self.findings.confidence, asked.service_level)

    def estimate_alone(self, quantity: Quantity, confidence: Confidence) -> Estimate | None:
        """The recommended model's own, where that is another answer."""
        return None

    def forecast_alone(self, fleet: LifeData | None, asked: Questions) -> Forecast | None:
        return None

    def replacement(self, planned: float, unplanned: float) -> Replacement:
        if repair_of(self.findings.data) != "continues":
            return self._age_replacement(planned, unplanned)
        estimate = partial(self.estimate, confidence=self.findings.confidence.two_sided)
        return plan_periodic(estimate, self.findings.data, self._obstacle(True), planned, unplanned)

    def _age_replacement(self, planned: float, unplanned: float) -> Replacement:
        why = self._obstacle(planned < unplanned)
        return plan_replacement(self.fit, why, planned, unplanned, self.findings.confidence)

    def _obstacle(self, cheaper: bool) -> str | None:
        findings = self.findings
        if findings.groups_differ:
            return "The groups differ, so no one age suits them all. Predict for each group."
        return obstacle(self.fit, findings.shape_fit, findings.ageing, cheaper)

    def figure(
        self, key: str, label: str, asked: Asked, kind: Literal["life", "risk", "chance"]
    ) -> Figure:
        """A "chance" is one of surviving."""
        confidence = (
            self.findings.confidence.for_risks if kind == "risk" else self.findings.confidence
        )
        quantity = asked(self.whole)
        found, alone = (
            self.estimate(quantity, confidence),
            self.estimate_alone(quantity, confidence),
        )
        spread = self.spread(asked, kind == "risk", of_rest=kind == "chance")
        widened = alone is not None and _is_wider(found, alone, of_rest=kind == "chance")
        is_age, whole = kind == "life", kind == "life" and self.findings.data.whole
        return Figure(key, label, found, not is_age, False, spread, widened, is_age, whole)

    def outside(self, start: float, stop: float) -> bool:
        """Whether a figure rests on ages at which no unit was on record."""
        return bool(start < self.findings.data.earliest or stop > self.findings.data.largest)

    def in_tail(self, age: float) -> bool:
        """Whether a mean from this age rests on much life beyond the data."""
        beyond = self.fit.model.logsf(self.findings.data.largest) - self.fit.model.logsf(age)
        return bool(beyond > np.log(TAIL_SHARE)) or self.outside(age, age)

    def spread(self, asked: Asked, high_is_cautious: bool, of_rest: bool = False) -> Spread | None:
        return self.spread_of(lambda law: asked(law.discrete).under(law), high_is_cautious, of_rest)

    def spread_of(
        self, value: Callable[[Law], float], high_is_cautious: bool, of_rest: bool = False
    ) -> Spread | None:
        """With `of_rest`, complements are compared: reliabilities of 99% and 99.9% disagree."""
        evidence, own = self.findings.evidence, self.fit.model.key
        keys = {*evidence.plausible(), own}
        if own == "weibull" and not evidence.gaps_matter:
            keys.discard("weibull1")  # The same opinion twice, which whole demands would only blur.
        values = {key: value(self.findings.fits[key].law) for key in FAMILIES if key in keys}
        compared = [1 - item if of_rest else item for item in values.values()]
        if max(compared) <= min(compared) + DISAGREEMENT * abs(min(compared)):
            return None
        return Spread(values, (max if high_is_cautious else min)(values, key=values.__getitem__))


def _is_wider(found: Estimate, alone: Estimate, of_rest: bool) -> bool:
    (low, high), (own_low, own_high) = (
        (1 - e.high, 1 - e.low) if of_rest else (e.low, e.high) for e in (found, alone)
    )
    return found.value < np.inf and (low * WIDER < own_low or high > own_high * WIDER)
