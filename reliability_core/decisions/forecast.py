"""The forecast: a prediction interval for the number of failures among the units still running.

A `Service` is the running units, with the demands that they will see. A `FailureCount` is the
predictive distribution of their failures, and of any planned replacements. `repairable/` works it
out, by what a repair does.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, ndtri

from reliability_core.arguments import as_numbers
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData
from reliability_core.decisions.schedule import Schedule
from reliability_core.errors import NoPredictionError, Option, OptionError
from reliability_core.inference.average import DRAWS
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Quantity
from reliability_core.lazy import lazy
from reliability_core.likelihood.law import Law
from reliability_core.models import is_discrete
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import (
    Array,
    Index,
    Mask,
    extended_reals,
    sums_by,
    sums_by_value,
    systematic_sample,
)
from reliability_core.numerics.binning import cells_of, means_by, spread_over_knots
from reliability_core.numerics.quadrature import condense

Spans = Array | float
"""Demands ahead: the same for all units, or so many for each. They need not then be whole."""
_UNITS_UNDER_A_SCHEDULE = 48


@dataclass(frozen=True, eq=False)
class Service:
    ages: Array
    count: Array
    spans: Spans

    @classmethod
    def of(cls, ages: Array, count: Array, spans: Spans) -> Service:
        """With like units merged."""
        if np.ndim(spans) == 0:
            return cls(*sums_by_value(ages, count), spans)
        pairs, count = sums_by_value(ages + 1j * spans, count)
        return cls(pairs.real.astype(float), count, pairs.imag.clip(1e-12))

    @property
    def units(self) -> int:
        return round(self.count.sum())

    @property
    def is_empty(self) -> bool:
        return not (self.units and np.max(self.spans) > 0)

    @property
    def ends(self) -> Array:
        return self.ages + self.spans

    def hazards(self, law: Law) -> Array:
        """Return the cumulative hazard that each unit faces over its span, a row for each law."""
        return law.cumhaz_between(self.ages[None, :], self.ends[None, :])

    def risks(self, law: Law) -> Array:
        """Return each unit's chance of failing within its span, a row for each law."""
        return -np.expm1(-self.hazards(law))

    def only(self, chosen: Mask) -> Service:
        spans = self.spans[chosen] if isinstance(self.spans, np.ndarray) else self.spans
        return Service(self.ages[chosen], self.count[chosen], spans)

    def condensed(self, fewest: int = 600) -> Service:
        """A few hundred units with the same sum of any smooth function."""
        if np.ndim(self.spans):
            return self._in_cells(min(fewest, 300))
        return Service(*condense(self.ages, self.count, fewest), self.spans)

    def on_knots(self, most: int) -> Service:
        """Still fewer, for functions that are costly."""
        if np.ndim(self.spans):
            return self._in_cells(2 * most)
        return Service(*spread_over_knots(self.ages, self.count, most), self.spans)

    def by_replacements_due(self, schedule: Schedule) -> Service:
        """A few units, none of which stands for some that a set age replaces more often."""
        due = np.floor(self.ends / schedule.age).clip(max=1e6) if schedule.age else 0 * self.ages
        _, kinds = np.unique(due, return_inverse=True)
        few = self._in_cells(_UNITS_UNDER_A_SCHEDULE, kinds % _UNITS_UNDER_A_SCHEDULE)
        is_one_span = np.ptp(few.spans) <= 1e-9 * np.max(few.spans)
        return replace(few, spans=float(np.max(few.spans))) if is_one_span else few

    def between_replacements(self, schedule: Schedule | None) -> Service:
        """As spells that end at any set age: the rest of each present life, and then new lives."""
        if schedule is None or (age := schedule.set_age) is None:
            return self
        present = np.clip(age - self.ages, 0, self.spans)
        new = np.minimum(rest := self.spans - present, age)
        spells = Service(
            np.append(self.ages, 0 * self.ages),
            np.append(self.count, self.count * rest / new.clip(1e-300)),
            np.append(present, new),
        )
        return spells.only(spells.spans > 0)  # type: ignore[arg-type]

    def _in_cells(self, most: int, strata: Index | None = None) -> Service:
        if len(self.ages) <= most:
            return self
        points = np.column_stack(np.broadcast_arrays(self.ages, self.spans))
        # Cells are finest among the busy units, which will give most of the failures.
        strata = np.zeros(len(points), dtype=np.intp) if strata is None else strata
        cells = cells_of(strata, np.sqrt(points), self.count * self.spans, most)
        ages, spans = means_by(cells, points, self.count).T
        return Service(ages, sums_by(cells, self.count), spans)


def near_neighbours(ages: Array, spans: Spans, most: int) -> tuple[Index, Array, Array]:
    """Each unit's cell among at most so many, and the mean age and the mean span in each cell."""
    points, equal = np.column_stack(np.broadcast_arrays(ages, spans)), np.ones(len(ages))
    cells = cells_of(np.zeros(len(ages), np.intp), np.sqrt(points), equal, most)
    mean_ages, mean_spans = means_by(cells, points, equal).T
    return cells, mean_ages, mean_spans


class PlannedCount(NamedTuple):
    expected: float
    moments: Array
    """For each draw of a `FailureCount`: the mean, the variance, and the covariance with it."""


@dataclass(frozen=True)
class FailureCount:
    """A mixture of binomials. Each has the mean and variance of one possible count.

    Negative `trials` stand for a negative binomial, whose variance exceeds its mean.
    """

    units: int
    means: Array
    trials: Array
    weights: Array
    expected: float
    extrapolated: float = 0.0
    """The part of `expected` that falls at ages beyond the data."""
    shared: bool = False
    """Whether its draws go with those of other counts, one for one."""
    most: int | None = None
    """The greatest count possible, if a unit can fail more than once."""
    planned: PlannedCount | None = None
    """The replacements that a schedule makes besides."""
    certain: Array | float = 0.0
    """For each draw, a whole number that is added to its binomial."""

    @classmethod
    def of_risks(cls, risks: Array, count: Array, weights: Array) -> FailureCount:
        """From a row of the units' risks for each draw."""
        return with_moments(round(count.sum()), risks @ count, risks**2 @ count, weights)

    def scaled(self, factor: float) -> FailureCount:
        means = np.minimum(self.means * factor, np.where(self.trials > 0, self.trials, np.inf))
        expected = self.expected * factor
        return replace(
            self, means=means, expected=expected, extrapolated=self.extrapolated * factor
        )

    @property
    def variances(self) -> Array:
        return self.means - self.means**2 / self.trials

    def with_the_planned(self) -> FailureCount:
        """The count of all the spares that are used.

        What is sure to be used is set apart, so that the rest is skewed as failures are.
        """
        if self.planned is None:
            return self
        planned, variances, covariances = self.planned.moments.T
        means = self.means + planned
        variances = (self.variances + variances + 2 * covariances).clip(0)
        certain = np.floor(means - variances + 1e-6).clip(0)
        rest = (means - certain).clip(0)
        used = with_moments(self.units, rest, rest - variances, self.weights)
        expected = self.expected + self.planned.expected
        return replace(used, expected=expected, most=2**62, certain=certain)

    def quantile(self, chance: float) -> int:
        """The least count that is not exceeded with this chance.

        Steps that double lead from a guess to a bracket, which is then halved.
        """
        low, high = -1, self.units if self.most is None else self.most
        k, step = self._guess_at(chance), 1
        while high - low > 1:
            if not low < k < high:
                k = (low + high) // 2
            if self._chance_of_at_most(k) >= chance:
                high, k = k, k - step
            else:
                low, k = k, k + step
            step *= 2
        return high

    @extended_reals()
    def _guess_at(self, chance: float) -> int:
        """As if the square root of the count were normal."""
        mean = np.average(means := self.means + self.certain, weights=self.weights)
        variance = np.average(self.variances + (means - mean) ** 2, weights=self.weights)
        root = np.sqrt(mean) + ndtri(chance) * np.sqrt(max(variance, 0.0) / (4 * mean + 1e-300))
        return int(np.nan_to_num(max(root, 0.0) ** 2).clip(0, 2.0**62))

    def _chance_of_at_most(self, k: int) -> float:
        if k not in self._cdf:
            size, left = np.abs(self.trials), k - self.certain
            others = np.where(self.trials > 0, size - left, size)
            risk = self.means / np.where(self.trials > 0, size, size + self.means)
            more = np.select([left < 0, others > 0], [1.0, betainc(left + 1, others, risk)], 0.0)
            self._cdf[k] = 1 - float(np.average(more, weights=self.weights))
        return self._cdf[k]

    @lazy
    def _cdf(self) -> dict[int, float]:
        """At the counts that have been tried."""
        return {}


def no_failures_among(units: int) -> FailureCount:
    return FailureCount(units, np.zeros(1), np.ones(1), np.ones(1), 0.0)


def total_of(parts: list[FailureCount], seed: int) -> FailureCount:
    """The sum of counts that are independent, but for any draws that they share."""
    rng, means, squares = np.random.default_rng(seed), np.zeros(DRAWS), np.zeros(DRAWS)
    planned = None
    for part in parts:
        rows = systematic_sample(part.weights, DRAWS)
        rows = rows if part.shared else rng.permutation(rows)
        if own := part.planned:
            so_far = planned or PlannedCount(0.0, np.zeros(3))
            planned = PlannedCount(
                so_far.expected + own.expected, so_far.moments + own.moments[rows]
            )
        means, squares = means + part.means[rows], squares + (part.means**2 / part.trials)[rows]
    total = with_moments(sum(part.units for part in parts), means, squares, np.ones(DRAWS))
    expected, extrapolated = np.sum([(part.expected, part.extrapolated) for part in parts], axis=0)
    most = sum(part.units if part.most is None else part.most for part in parts)
    return replace(
        total,
        expected=float(expected),
        extrapolated=float(extrapolated),
        most=most,
        planned=planned,
    )


def with_moments(units: int, means: Array, squares: Array, weights: Array) -> FailureCount:
    """Binomials with these means, and variances of `means - squares`.

    For independent trials, `squares` is the sum of their squared risks.
    """
    nearly_poisson = np.abs(squares) <= 1e-8 * means
    trials = np.where(nearly_poisson, 1e8 * means, means**2 / np.where(nearly_poisson, 1, squares))
    trials = np.where(trials < 0, trials, np.maximum(np.round(trials, 6), np.maximum(means, 1.0)))
    return FailureCount(units, means, trials, weights, float(np.average(means, weights=weights)))


_SCORES = np.array([-4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0])
_FINE_SCORES = np.linspace(-4.5, 4.5, 1801)


@dataclass(frozen=True)
class Forecast:
    """The failures to come. Each unit can fail once, unless the data say that it is repaired.

    Attributes:
        units: The units still running or, for totals, the demands ahead.
        expected: The number of failures to expect.
        low: With `high`, the prediction interval, from both chance and the parameters.
        high: See `low`.
        spares: The stock that covers the failures and the planned replacements, with the chance
            given as the service level.
        share_extrapolated: The share of the expected failures at ages beyond the data.
        expected_with_spares: Where each unit fails only once, the failures to expect if every
            failed one is replaced by a spare that can fail too. `predict` stocks for these.
        low_with_spares: With `high_with_spares`, their prediction interval.
        high_with_spares: See `low_with_spares`.
        spares_for_first_failures: The stock that would do if spares never failed.
        planned: The planned replacements to expect, under the schedule that the forecast assumes.
    """

    units: int
    expected: float
    low: int
    high: int
    spares: int
    share_extrapolated: float
    expected_with_spares: float | None = None
    low_with_spares: int | None = None
    high_with_spares: int | None = None
    spares_for_first_failures: int | None = None
    planned: float = 0.0


def summarised(counts: FailureCount, confidence: Confidence, service_level: float) -> Forecast:
    tail, expected = confidence.two_sided.tail, counts.expected
    low, high = counts.quantile(tail), counts.quantile(1 - tail)
    spares = counts.with_the_planned().quantile(service_level)
    beyond, planned = expected and counts.extrapolated / expected, counts.planned
    return Forecast(
        counts.units,
        expected,
        low,
        high,
        spares,
        beyond,
        planned=planned.expected if planned else 0.0,
    )


def with_spares(first: Forecast, refilled: Forecast) -> Forecast:
    """`refilled` is of the same units, where spares take the place of those that fail."""
    return replace(
        first,
        spares=max(first.spares, refilled.spares),
        expected_with_spares=max(first.expected, refilled.expected),
        low_with_spares=max(first.low, refilled.low),
        high_with_spares=max(first.high, refilled.high),
        spares_for_first_failures=first.spares,
        planned=refilled.planned,
    )


def confidence_distribution(
    fit: Fit, quantity: Quantity, method: Method, highest: float
) -> tuple[Array, Array]:
    """Values and weights: a quantity's bounds at every level form a distribution for it."""
    linked = fit.linked_bounds(quantity, _SCORES, method)
    linked = np.maximum.accumulate(linked[:, 0].clip(-700, highest))
    return quantity.value(np.interp(_FINE_SCORES, _SCORES, linked)), np.exp(-(_FINE_SCORES**2) / 2)


def expected_beyond(law: Law, data: LifeData, service: Service) -> Array:
    """For each law, count the first failures expected at ages that the data do not cover."""
    outside = service.only((service.ages < data.earliest) | (service.ends > data.largest))
    if not len(outside.ages):
        return np.zeros(len(law.cumhaz(np.ones((1, 1)))))
    now, ends, seen = outside.ages[None, :], outside.ends[None, :], (data.earliest, data.largest)
    start, stop = (np.clip(np.clip(end, *seen), now, ends) for end in (now, ends))
    within = -np.expm1(-law.cumhaz_between(start, stop))
    if (start > now).any():
        within *= np.exp(-law.cumhaz_between(now, start))
    return np.maximum((outside.risks(law) - within) @ outside.count, 0.0)


def require_service_level(level: float) -> None:
    if not 0.5 <= level <= 0.999:
        raise OptionError(Option("service_level"), f" must be from 0.5 to 0.999, not {level}.")


def require_demands(model: Model, **named: ArrayLike) -> None:
    for name, given in named.items():
        values = as_numbers(name, given)
        if not ((values >= 0) & (values <= MAX_LIFETIME)).all():
            raise NoPredictionError(Option(name), " must be from 0 to 1e12.")
        if is_discrete(model) and (values != np.floor(values)).any():
            raise NoPredictionError(
                Option(name), f" must be whole for the {model.label} model, which counts demands."
            )
