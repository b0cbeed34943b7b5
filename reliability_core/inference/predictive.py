"""The predictive distribution of life, which every prediction is read from.

It has one of two forms. A model that is trusted alone gives its estimate, with confidence bounds
from its likelihood. Anything else is a set of posterior draws, and gives their quantiles.
`analysis/population_model.py` decides which it is.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.special import ndtr

from reliability_core.data.life_data import LifeData
from reliability_core.inference.average import Draws, ModelAverage
from reliability_core.inference.competing import summed_law, with_hazards_times
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.fit import Fit
from reliability_core.inference.flexible import FLEXIBLE
from reliability_core.inference.level import Levels
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.lazy import lazy, memoised
from reliability_core.likelihood.terms import Terms
from reliability_core.models import STANDARD
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, column, extended_reals
from reliability_core.numerics.binning import between, knots_among

TAIL_SHARE = 0.05
"""A mean life is called extrapolated if more than this share outlives the data."""
_NO_MEAN_FROM = 0.5
"""The mean life is said not to exist once the draws without one are this probable."""
_KNOTS_FOR_BOUNDS, _KNOTS_FOR_MEANS = 32, 400
_SCORES = np.linspace(-4, 4, 17)


class Origin(Enum):
    ONE_MODEL = auto()
    """The model that the user named."""
    MODEL_AVERAGE = auto()
    """Bayesian model averaging over the families, with the recommended one among them."""
    COMPETING_RISKS = auto()
    """A model average for each failure mode, with their hazards added."""
    EFFECTS = auto()
    """A model average for the baseline of a regression, times the risk ratio of some units."""
    FEW_FAILURES = auto()
    """Too few for a model of their own, so the shape comes from a weak prior."""
    FLEXIBLE = auto()
    """A model average in which the flexible hazard outweighs all the families."""
    BORROWED = auto()
    """A Weibull life of a part with few failures, under the prior of its plant."""
    PRIOR = auto()
    """The posterior of a Weibull life under the user's ranges."""


@dataclass(frozen=True, eq=False)
class Predictive:
    origin: Origin
    data: LifeData
    confidence: Confidence
    fit: Fit
    """The model that is reported. It describes these data only if `has_own_model`."""
    draws: ModelAverage | None = None
    """None where `fit` is trusted alone."""
    level_of_the_fit: Levels | None = None
    """Where it is, and the records are dated: the level by the calendar under that one law."""

    @property
    def levels(self) -> Levels | None:
        return self.draws.levels if self.draws else self.level_of_the_fit

    @property
    def level_has_changed(self) -> bool:
        return self.levels is not None and self.levels.has_changed

    @memoised()
    def over(self, years: float, drifting: bool) -> Predictive:
        """For the service of the next so many years: from today's level, in the season ahead.

        If it is `drifting`, the level goes on to change as it may have in the past.
        """
        if (levels := self.levels) is None or not (self.draws or levels.has_changed):
            return self
        factors, draws = levels.ahead(years, drifting), self.draws
        if draws is None:
            size = len(factors)
            law = self.fit.law.take(np.zeros(size, dtype=np.intp))
            draws = ModelAverage((Draws(self.fit.model.key, law, np.ones(size)),), True, levels)
            factors = factors * levels.today * levels.doubt_about_the_average
        return replace(self, draws=with_hazards_times(draws, factors, self.whole))

    def thinned(self, size: int) -> Predictive:
        """With at most so many draws, for what is costly."""
        if self.draws is None or len(self.draws.weights) <= size:
            return self
        return replace(self, draws=self.draws.thinned(size))

    @extended_reals()
    def at_a_constant_risk(self) -> Predictive:
        """With the hazard of each draw held at its average over the service on record."""
        assert self.draws is not None
        terms = Terms.of(self.data, self.data.whole, condensed=True)
        service = terms.expected(WeibullLaw(column(0.0), column(1.0)))
        hazards = self.draws.each(lambda law: terms.expected(law)[:, None]) / service
        constant = WeibullLaw(-np.log(hazards.clip(1e-300, 1e300)), np.ones_like(hazards))
        law = summed_law({"": constant}, self.whole)
        return replace(self, draws=replace(self.draws, draws=(Draws("", law, self.draws.weights),)))

    @property
    def has_own_model(self) -> bool:
        return self.origin in (Origin.ONE_MODEL, Origin.MODEL_AVERAGE)

    @property
    def follows_the_data(self) -> bool:
        """Whether the flexible hazard has most of the weight."""
        return (self.shapes or {}).get(FLEXIBLE, 0.0) > 0.5

    @property
    def source(self) -> Fit | ModelAverage:
        return self.draws or self.fit

    @property
    def whole(self) -> bool:
        """Whether life is counted in whole demands."""
        return self.data.whole if self.draws else self.fit.law.discrete

    @property
    def shapes(self) -> dict[str, float] | None:
        """The posterior probability of each family, where there are draws."""
        return self.draws.shares if self.draws else None

    @property
    def floor(self) -> Fit | None:
        """A recommended standard model. No interval of the average is narrower than its own,
        unless the level has changed, of which it knows nothing."""
        applies = self.origin is Origin.MODEL_AVERAGE and not self.level_has_changed
        return self.fit if applies and type(self.fit.model) in STANDARD else None

    @lazy
    def alone(self) -> Predictive | None:
        """What the recommended model says by itself, to set beside a model average."""
        if self.origin is not Origin.MODEL_AVERAGE or self.draws is None:
            return None
        # The likelihood bounds of a further shape are slow, so its own draws stand in for them.
        own_draws = (
            None if type(self.fit.model) in STANDARD else self.draws.only(self.fit.model.key)
        )
        return replace(self, origin=Origin.ONE_MODEL, draws=own_draws)

    @lazy
    def source_of_means(self) -> Fit | ModelAverage | None:
        """The part of `source` under which life has a mean. None if it probably has none."""
        if self.has_own_model and self.fit.model.mean() == np.inf:
            return None
        return self.draws.with_finite_mean(1 - _NO_MEAN_FROM) if self.draws else self.fit

    def estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        source = self.source_of_means if self.draws and quantity.is_mean else self.source
        if source is None:
            return Estimate(np.inf, np.inf, np.inf, confidence.sides)
        return self.widened(source.estimate(quantity, confidence), quantity, confidence)

    def widened(self, found: Estimate, quantity: Quantity, confidence: Confidence) -> Estimate:
        """So that it spans the interval of the `floor`."""
        if self.floor is None:
            return found
        least = self.floor.estimate(quantity, confidence)
        return replace(found, low=min(found.low, least.low), high=max(found.high, least.high))

    def bounds(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        """The value and its bounds at any number of rising ages, interpolated between a few."""
        knots = knots_among(quantity.at, _KNOTS_FOR_BOUNDS)
        # On the linked scale the curves are smooth, even where the values are whole numbers.
        linked = replace(quantity, at=knots, value=lambda y: y)
        value, low, high = self._widened_bounds(linked, confidence)
        with extended_reals():
            value, low, high = (
                quantity.value(between(knots, y, quantity.at)) for y in (value, low, high)
            )
        if self.draws is None:
            value = self.expectation(quantity)
        return value, np.minimum(low, value), np.maximum(high, value)

    @extended_reals()
    def mean_and_bounds(self, quantity: Quantity, confidence: Confidence) -> Array:
        """The same at every argument, for a quantity that is not smooth in them."""
        value, low, high = self._widened_bounds(quantity, confidence)
        if self.draws:
            value = self.draws.mean(quantity)
        return np.array([value, low, high])

    def _widened_bounds(
        self, quantity: Quantity, confidence: Confidence
    ) -> tuple[Array, Array, Array]:
        """Return the value and bounds of `source`, widened to span the bounds of the `floor`."""
        value, low, high = self.source.bounds(quantity, confidence)
        if self.floor is None:
            return value, low, high
        _, floor_low, floor_high = self.floor.bounds(quantity, confidence)
        return value, np.fmin(low, floor_low), np.fmax(high, floor_high)

    @extended_reals()
    def expectation(self, quantity: Quantity) -> Array:
        """At each of its arguments. The risks of a fleet's units then add up to its forecast."""
        if self.draws is None:
            return quantity.values(self.fit.law)[0]
        coarse = replace(quantity, at=knots_among(quantity.at, _KNOTS_FOR_MEANS))
        return between(coarse.at, self.draws.mean(coarse), quantity.at)

    @extended_reals()
    def chance_above_zero(self, quantity: Quantity) -> float:
        """On its link scale. One model's bounds at every level form a distribution for it."""
        if self.draws:
            return float(self.draws.weights @ (self.draws.each(quantity.of)[:, 0] > 0))
        ends = self.fit.linked_bounds(quantity, _SCORES, self.confidence.method)[:, 0]
        return float(ndtr(-np.interp(0.0, np.maximum.accumulate(ends.clip(-50, 50)), _SCORES)))

    def is_extrapolated(self, start: float, stop: float) -> bool:
        """Whether a figure for this span of ages rests on ages at which no unit was on record."""
        return bool(start < self.data.earliest or stop > self.data.largest)

    def mean_is_extrapolated(self, age: float) -> bool:
        """Whether the mean life from this age rests on much life beyond the data."""
        if self.draws is None or self.has_own_model:
            model = self.fit.model
            outlives = model.logsf(self.data.largest) - model.logsf(age) > np.log(TAIL_SHARE)
        else:
            outlives = self.draws.outlives(self.data.largest, age) > TAIL_SHARE
        return bool(outlives) or self.is_extrapolated(age, age)
