"""Basis: what a prediction rests on, and how far other models would disagree with it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reliability_core.analysis.findings import Findings
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.likelihood.law import Law
from reliability_core.models import FAMILIES
from reliability_core.wording import bounds, number, percent

DISAGREEMENT = 0.1
"""Models disagree on a figure when their values differ by more than this share."""

_TAIL_SHARE = 0.05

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

    @property
    def in_words(self) -> tuple[str, str]:
        """The value and its interval."""
        found, show = self.estimate, percent if self.is_share else number
        value = show(found.value) + "\nextrapolated" * self.extrapolated
        return value, bounds(found.low, found.high, found.sides, self.is_share)


@dataclass(frozen=True)
class Basis:
    findings: Findings
    fit: Fit

    def outside(self, start: float, stop: float) -> bool:
        """Whether a figure rests on ages at which no unit was on record."""
        return bool(start < self.fit.data.earliest or stop > self.fit.data.largest)

    def in_tail(self, age: float) -> bool:
        """Whether a mean from this age rests on much life beyond the data."""
        beyond = self.fit.model.logsf(self.fit.data.largest) - self.fit.model.logsf(age)
        return bool(beyond > np.log(_TAIL_SHARE)) or self.outside(age, age)

    def estimate(self, asked: Asked, is_risk: bool = False) -> Estimate:
        confidence = self.findings.confidence
        quantity = asked(self.fit.law.discrete)
        return self.fit.estimate(quantity, confidence.for_risks if is_risk else confidence)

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
