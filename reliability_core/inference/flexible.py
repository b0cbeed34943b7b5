"""A flexible hazard, for the model average: a step function whose steps are uncertain.

It is a product partition model. The hazard may change at any of some fifty
ages, and each piece has a gamma prior, so a recursion sums over all the partitions and samples from
them. The prior's scale is flat in its log, as the level of each family is. Since
the steps fall at other ages in each draw, the average is smooth.

That posterior is exact for Poisson counts. Importance weights then bring in the real likelihood.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, gammaln

from reliability_core.data.recording import common_step
from reliability_core.lazy import lazy
from reliability_core.likelihood.law import DiscretisedLaw, Law
from reliability_core.likelihood.terms import Terms
from reliability_core.numerics.arrays import (
    Array,
    Index,
    capped_sums,
    from_each_row,
    log_sum_exp,
    sums_by,
    systematic_sample,
    tempered,
)
from reliability_core.numerics.quadrature import integral_over_log

FLEXIBLE = "flexible"
_FEWEST_FAILURES = 40
_PRIOR_WEIGHT, _LEAST_SHARE = 0.003, 0.1
"""It can imitate any family. So it starts far behind, and is left out until it has caught up."""
_CUTS_BY_FAILURES, _CUTS_BY_AGE = 30, 12
_CHANCE_OF_A_STEP, _SHAPE_OF_A_PIECE = 0.1, 0.7
_LOG_MEANS = np.arange(-2.0, 6.1, 0.5)
"""Of the pieces' prior, over the average hazard. A short burst can lie far above that."""
_DOUBT_BEYOND = 0.4
"""The standard deviation of the log of the Weibull shape with which it goes on beyond the data."""
_RUNGS = np.append(0.0, np.geomspace(1e-3, 60, 9))
_FIRST_LOOK, _DRAWS, _LEAST_EFFECTIVE = 40, 1000, 150


@dataclass
class PiecewiseLaw(Law):
    edges: Array
    """From 0, and the same for every law."""
    hazards: Array
    beta: Array
    """After the last edge, the hazard goes on as a Weibull's of this shape."""

    discrete = False

    def take(self, rows: Index) -> Self:
        return replace(self, hazards=self.hazards[rows], beta=self.beta[rows])

    @lazy
    def _at_edges(self) -> Array:
        return np.pad(np.cumsum(self.hazards * np.diff(self.edges), axis=1), ((0, 0), (1, 0)))

    def _piece_of(self, n: Array) -> Index:
        return (self.edges.searchsorted(n) - 1).clip(0, len(self.edges) - 2)

    def cumhaz(self, n: Array) -> Array:
        piece, last = self._piece_of(n), self.edges[-1]
        found = from_each_row(self.hazards, piece) * (np.minimum(n, last) - self.edges[piece])
        found += from_each_row(self._at_edges, piece)
        if (n > last).any():
            growth = np.expm1(self.beta * np.log(np.maximum(n / last, 1.0))) / self.beta
            found += self.hazards[:, -1:] * last * growth
        return found

    def loghazard(self, n: Array) -> Array:
        beyond = (self.beta - 1) * np.log(np.maximum(n / self.edges[-1], 1.0))
        return np.log(from_each_row(self.hazards, self._piece_of(n))) + beyond

    def age_at(self, cumhaz: Array) -> Array:
        piece = (self._at_edges[:, None, 1:-1] < cumhaz[..., None]).sum(axis=-1)
        within = self.edges[piece] + (
            cumhaz - from_each_row(self._at_edges, piece)
        ) / from_each_row(self.hazards, piece)
        last = self.edges[-1]
        beyond = last * (1 + self.beta * (within / last - 1).clip(0)) ** (1 / self.beta)
        return np.where(within > last, beyond, within)

    def remaining(self, age: Array) -> Array:
        """Each piece has a closed form, in whole demands too. What is beyond is integrated."""
        ends = np.maximum(self.edges[None, :], age)
        survival = np.exp(-self.cumhaz_between(age, ends))
        risks = -np.expm1(-self.hazards) if self.discrete else self.hazards
        lost = -np.expm1(-self.hazards * np.diff(ends)) * survival[:, :-1]
        knots = self.age_at(self.cumhaz(ends[:, -1:]) + _RUNGS).clip(ends[:, -1:], 1e299)
        beyond = integral_over_log(lambda t: np.exp(-self.cumhaz_between(age, t)), knots)
        beyond += self.discrete / 2 * survival[:, -1:]
        return (lost / risks).sum(axis=1, keepdims=True) + beyond


class _DiscretisedLaw(DiscretisedLaw, PiecewiseLaw):
    remaining = PiecewiseLaw.remaining


class Experience(NamedTuple):
    """Lives in Poisson form. The failures expected are the sum of `weights` times H at `ages`."""

    ages: Array
    weights: Array
    after: Array
    by: Array
    failures: Array
    """In each span from `after` to `by`."""
    whole: bool

    @classmethod
    def of(cls, terms: Terms, whole: bool) -> Experience:
        """A unit that failed within a span served half of it."""
        own = terms.only
        after = np.append(own.failed_at - whole, own.after)
        by = np.append(own.failed_at, own.by)
        failures = np.append(own.failed_weight, own.between_weight)
        weights = np.hstack([own.passed_weight, failures / 2, -failures / 2])
        return cls(np.hstack([own.passed, by, after]), weights, after, by, failures, whole)

    def in_cells(self, edges: Array) -> tuple[Array, Array]:
        """The failures and the service between each two edges. A span shares its failures out."""
        first, last = self.cells_of_failures(edges)
        failures = sums_by(
            last.clip(0, len(edges) - 2), self.failures * (first >= last), len(edges) - 1
        )
        after, by = self.after[wide := first < last], self.by[wide]
        density = self.failures[wide] / (by - after)
        failures += np.diff(capped_sums(by, density, edges) - capped_sums(after, density, edges))
        return failures.clip(0), np.diff(capped_sums(self.ages, self.weights, edges)).clip(0)

    def cells_of_failures(self, edges: Array) -> tuple[Index, Index]:
        """The first and the last cell of each span."""
        return edges.searchsorted(self.after, "right") - 1, edges.searchsorted(self.by) - 1


def flexible_draws(
    seen: Experience,
    condensed: Experience,
    loglik: Callable[[Law], Array],
    log_evidence_of_rivals: float,
    seed: int,
) -> tuple[PiecewiseLaw, float] | None:
    """Equally likely laws, and their posterior probability. None if that is slight.

    `loglik` is of the `condensed` lives, which stand for those `seen` only under a smooth hazard.
    So it is set against their own Poisson form, and the error cancels.
    Callers hold `extended_reals()`.
    """
    if seen.failures.sum() < _FEWEST_FAILURES - 0.5 or (model := _Partitions.of(seen)) is None:
        return None
    rng = np.random.default_rng([seed, 1])
    for size, least in ((_FIRST_LOOK, _LEAST_SHARE / 20), (_DRAWS, _LEAST_SHARE)):
        law = model.draw(size, seen.whole, rng)
        failures, service = condensed.in_cells(law.edges)
        as_poisson = np.log(law.hazards) @ failures - law.hazards @ service
        log_weights = np.nan_to_num(loglik(law) - as_poisson, nan=-np.inf, neginf=-np.inf)
        evidence = model.log_evidence + log_sum_exp(log_weights) - np.log(size)
        share = float(expit(np.log(_PRIOR_WEIGHT) + evidence - log_evidence_of_rivals))
        if not share >= least:
            return None
    return law.take(systematic_sample(tempered(log_weights, _LEAST_EFFECTIVE), _DRAWS)), share


class _Partitions:
    def __init__(self, edges: Array, failures: Array, service: Array) -> None:
        """Of each cell between two edges."""
        self._edges = edges
        shape, size = _SHAPE_OF_A_PIECE, len(edges)
        self._rates = shape * service.sum() / failures.sum() / np.exp(_LOG_MEANS)
        # By (first edge, last edge) of a piece, and then with the prior's rate before those.
        so_far = (np.append(0.0, np.cumsum(own)) for own in (failures, service))
        self._seen, self._served = ((own - own[:, None]).clip(0) for own in so_far)
        rates, shapes = self._rates[:, None, None], shape + self._seen
        pieces = gammaln(shapes) - gammaln(shape) + shape * np.log(rates)
        pieces -= shapes * np.log(rates + self._served)
        pieces[:, 1:] += np.log(_CHANCE_OF_A_STEP / (1 - _CHANCE_OF_A_STEP))
        self._pieces = np.where(np.tri(size, dtype=bool), -np.inf, pieces)
        self._up_to = np.zeros((len(self._rates), size))
        for last in range(1, size):
            self._up_to[:, last] = log_sum_exp((self._up_to + self._pieces[:, :, last]).T)
        self.log_evidence = log_sum_exp(self._up_to[:, -1]) + np.log(_LOG_MEANS[1] - _LOG_MEANS[0])
        self.log_evidence += (size - 2) * np.log1p(-_CHANCE_OF_A_STEP)

    @classmethod
    def of(cls, seen: Experience) -> _Partitions | None:
        """None where many failures are known too vaguely to be put in a cell.

        No cell is narrower than the step to which the failures were logged.
        """
        last, step = seen.ages.max(), max(common_step(seen.by), seen.whole)
        shares = np.arange(_CUTS_BY_FAILURES + 1) / _CUTS_BY_FAILURES
        cuts = np.quantile(seen.by, shares, weights=seen.failures.clip(0), method="inverted_cdf")
        before_the_first = min(cuts[0] - step, 0.999 * cuts[0])
        ladder = np.append(
            np.geomspace(cuts[0], last, _CUTS_BY_AGE), np.linspace(0, last, _CUTS_BY_AGE)
        )
        cuts = np.hstack([cuts, ladder, before_the_first])
        cuts = np.round(np.round(cuts / step) * step, 9) if step else cuts
        last = np.ceil(last) if seen.whole else last
        edges = np.unique(np.append(cuts[(cuts > 0) & (cuts < 0.999 * last)], [0.0, last]))
        first, final = seen.cells_of_failures(edges)
        if len(edges) < 4 or np.average(final - first > 1, weights=seen.failures) > 0.25:
            return None
        return cls(edges, *seen.in_cells(edges))

    def draw(self, size: int, whole: bool, rng: np.random.Generator) -> PiecewiseLaw:
        """The pieces are drawn from the last one back."""
        rate = (self._up_to[:, -1] + rng.gumbel(size=(size, len(self._rates)))).argmax(axis=1)
        cells = np.arange(len(self._edges) - 1)
        hazards, last = np.empty((size, len(cells))), np.full(size, len(cells))
        while len(rows := np.flatnonzero(last)):
            own, stop = rate[rows], last[rows]
            logs = self._up_to[own] + self._pieces[own, :, stop]
            first = (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)
            hazard = rng.gamma(_SHAPE_OF_A_PIECE + self._seen[first, stop]).clip(1e-12)
            hazard /= self._rates[own] + self._served[first, stop]
            hazards[rows] = np.where(cells < stop[:, None], hazard[:, None], hazards[rows])
            last[rows] = first
        law = (_DiscretisedLaw if whole else PiecewiseLaw)(self._edges, hazards, np.ones((size, 1)))
        late_growth = np.diff(np.log2(law.cumhaz(self._edges[-1] * np.array([[0.5, 1.0]]))))
        beta = late_growth.clip(1, 8) * rng.lognormal(0, _DOUBT_BEYOND, (size, 1))
        return replace(law, beta=beta)
