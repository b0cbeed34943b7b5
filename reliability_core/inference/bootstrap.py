"""A parametric bootstrap that keeps the data's left truncation, censoring scheme and ties.

It serves the test of fit, and calibrates profile-likelihood intervals. For those, the signed root
of the likelihood ratio, r = ±√(2·(maximum - profile log-likelihood)), is standardised by its mean
and standard deviation over the samples.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Ended, closeness_to_the_last_failure, common_step
from reliability_core.inference.quantities import Quantity
from reliability_core.inference.region import LikelihoodRegion, grid_peak
from reliability_core.lazy import lazy
from reliability_core.likelihood.existence import SampleSummary, reasons
from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.search import search
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.numerics.arrays import (
    Array,
    Index,
    Mask,
    extended_reals,
    increments,
    likelihood_root,
    places_among,
    spread_positions,
    sums_by,
    sums_by_value,
    weighted_sum,
)
from reliability_core.numerics.roots import find_root_outward

_CURVE_POINTS = 61
_CALIBRATED_ARGUMENTS = 9
_NUMBERS_IN_CACHE = 15_000
_MOST_PLACED_SINGLY = 10_000
"""Failures in a sample. A vast fleet can have millions before its stopping rule is applied."""
MOST_FAILURES = 500
"""A larger fleet is scaled down to this many failures, which are enough for large-sample theory."""


@dataclass(frozen=True)
class CensoringScheme:
    """The censoring and truncation scheme of a data set, in a form that a bootstrap can repeat.

    Ages are cut into cells that are narrow against the fitted law, and every unit gets the cell
    boundaries (knots) at which its record began and ended, or would have ended had it not failed.
    """

    begins: Index
    ends: Index
    units: Index
    """How many units are watched from each `begins` knot to its `ends` knot."""
    stop_after: int | None
    """The number of failures at which the whole test ends, if it was run that way."""


def censoring_scheme_of(
    data: LifeData, law: Law, knots: Array, stopped: bool, rng: np.random.Generator
) -> CensoringScheme:
    size, failed = len(knots), data.failed
    h = law.cumhaz(knots[None, :])[0]
    midway = law.age_at((h[None, 1:] + h[None, :-1]) / 2)[0]
    begins = midway.searchsorted(data.entry)
    ends = np.where(failed, knots.searchsorted(data.upper), midway.searchsorted(data.lower))
    if stopped:
        ends[~failed & (closeness_to_the_last_failure(data) > 0)] = size - 1
    ends = np.clip(ends, np.minimum(begins + failed, size - 1), size - 1)

    def table(rows: np.ndarray) -> Array:
        flat = sums_by((begins * size + ends)[rows], data.count[rows], size * size)
        return flat.reshape(size, size)

    watched, failures = table(~failed), table(failed)
    # A failed unit's record would have ended as those of the survivors do, given that it lasted
    # until the failure: the reverse Kaplan-Meier estimate.
    np.fill_diagonal(watched, 0)
    entered = np.append(0, np.cumsum((watched + failures).sum(axis=1))[:-1])
    ending = watched.sum(axis=0)
    present = entered - np.cumsum(failures.sum(axis=0)) - np.cumsum(ending) + ending
    chance = np.append((ending / np.maximum(present, 1))[:-1], 1.0)
    waiting, entries = np.zeros(size), np.flatnonzero(failures.any(axis=1))
    for knot in range(size):
        waiting += failures[:, knot]
        for entry in entries if chance[knot] > 0 else ():
            leaving = rng.binomial(int(waiting[entry]), min(chance[knot], 1.0))
            watched[entry, knot] += leaving
            waiting[entry] -= leaving
    if data.failures > MOST_FAILURES:
        watched = np.floor(watched * MOST_FAILURES / data.failures + rng.random(watched.shape))
    begins, ends = np.nonzero(np.triu(watched, 1))
    units = watched[begins, ends].astype(np.intp)
    return CensoringScheme(begins, ends, units, data.failures if stopped else None)


def chance_of_a_stop(data: LifeData, ended: Ended) -> float:
    """The share of bootstrap samples to stop at their last failure (type II censoring).

    Taking such an end as fixed in advance (type I) would declare ageing three times too often. The
    share fades as the end of the records moves away from the last failure, so that no bound jumps.
    """
    last = data.upper[data.failed].max(initial=0)
    small = data.failures <= MOST_FAILURES and not data.entry.any()
    if ended == "planned" or not (
        small and data.survivors and (data.upper[data.exact] == last).any()
    ):
        return 0.0
    near = (closeness_to_the_last_failure(data) * ~data.failed) @ data.count / data.survivors
    return float(np.clip((near - 0.2) / 0.4, 0, 1))


def knots_of(data: LifeData, law: Law, stopped: bool) -> Array:
    """Cell boundaries, from 0."""
    running, step = ~data.failed, recording_step(data, law)

    def recordable(ages: Array) -> Array:
        ages = (np.floor(ages / step) + 0.5) * step if step else ages
        return np.ceil(ages - 0.5) if law.discrete else ages

    if data.exact.any() or not data.failures:
        ends = _spread(data.lower[running], (data.count * data.lower)[running], 24)
        knots = np.concatenate([_ladder(data, law), ends, _spread(data.entry, data.count, 16)])
        knots = recordable(knots)
    else:
        seen = np.concatenate([data.entry, data.lower, data.upper[data.failed]])
        knots = _spread(seen, np.ones(len(seen)), 80)
    end = data.largest
    if stopped or not running.any():
        # The records did not end at a set age, so in the bootstrap they may run on.
        h = law.cumhaz(np.full((1, 1), end))
        if stopped:
            h = h * np.exp(np.linspace(-3.5, 3, 60) / np.sqrt(data.failures))
        else:
            h = np.maximum(h, 0.5) + np.geomspace(0.25, 20, 10)
        tail = np.minimum(law.age_at(h)[0], 1e15)
        knots = np.append(knots, recordable(tail))
        end = max(end, knots.max())
    return np.unique(np.concatenate([[0.0, end], knots[knots < end]]))


def _ladder(data: LifeData, law: Law) -> Array:
    """Ages that split the expected failures evenly, and more finely in both tails."""
    last = np.where(data.failed, (data.lower + data.upper) / 2, data.lower)
    ages, entering = sums_by_value(np.append(data.entry, last), np.append(data.count, -data.count))
    at_risk = np.cumsum(entering)[:-1]
    h = law.cumhaz(ages[None, :])[0]
    expected = np.append(0, np.cumsum(at_risk * np.diff(h)))
    shares = 1 / (1 + np.exp(-np.linspace(-7, 4.5, 36)))
    return law.age_at(np.interp(shares * expected[-1], expected, h)[None, :])[0]


def _spread(ages: Array, weights: Array, most: int) -> Array:
    """The distinct ages, or weighted quantiles of them where they are too many."""
    distinct, weights = sums_by_value(ages, weights)
    if len(distinct) <= most:
        return distinct
    total = np.cumsum(weights)
    return distinct[total.searchsorted((np.arange(most) + 0.5) / most * total[-1])]


def recording_step(data: LifeData, law: Law) -> float:
    """The grid to which tied failures were evidently rounded, or 0.

    Boundaries halfway between its points keep the rounding from looking like a lack of fit.
    """
    ages = np.unique(data.upper[data.exact])
    if not 3 <= len(ages) <= 1000 or len(ages) == data.count[data.exact].sum():
        return 0.0
    step = common_step(ages)
    return 0.0 if law.discrete and step == 1 else step


class Samples(NamedTuple):
    knots: Array
    failures: Array
    """For each sample and cell between the knots, the units that fail in it."""
    passing: Array


def draw_samples(
    data: LifeData, law: Law, size: int, rng: np.random.Generator, ended: Ended
) -> Samples:
    stopping = round(size * chance_of_a_stop(data, ended))
    knots = knots_of(data, law, stopping > 0)
    h = law.cumhaz(knots[None, :])[0]
    batches = [
        _simulate(censoring_scheme_of(data, law, knots, stopped, rng), h, number, rng)
        for stopped, number in ((True, stopping), (False, size - stopping))
        if number
    ]
    return Samples(knots, *(batches[0] if len(batches) == 1 else np.hstack(batches)))


class _GroupedLikelihood(Likelihood):
    """Of samples in cells. A law is evaluated just once at each knot."""

    def __init__(self, fitting: Fitting, samples: Samples, anchor: Array) -> None:
        knots, failures, passing = samples.knots[None, :], samples.failures, samples.passing
        # Passing a cell adds log S at its end and takes away log S at its start.
        weights = passing.copy()
        weights[:, :-1] -= passing[:, 1:]
        terms = Terms(
            knots[:, 1:], weights, after=knots[:, :-1], by=knots[:, 1:], between_weight=failures
        )
        super().__init__(fitting, terms, anchor)
        self._samples = samples

    @extended_reals()
    def _loglik(self, law: Law, rows: Index) -> Array:
        knots, failures, passing = self._samples
        log_failing, log_passing = _log_chances(law, knots)
        return weighted_sum(failures[rows], log_failing) + weighted_sum(passing[rows], log_passing)


def _log_chances(law: Law, knots: Array) -> tuple[Array, Array]:
    """For each law and cell, those of failing in it and of passing it."""
    log_passing = -increments(law.cumhaz(knots[None, :]))
    return np.log(-np.expm1(log_passing)), log_passing


class ParametricBootstrap:
    """Samples simulated from a fitted law, each refitted.

    All are grouped into the same intervals of age, called cells, so each is a row of counts.
    Samples with no estimate are set aside, because the data at hand are known to have one.
    Callers hold `extended_reals()`.
    """

    def __init__(self, region: LikelihoodRegion, data: LifeData, seed: int, ended: Ended) -> None:
        self.region, self.law = region, region.law
        fitting, centre = region.likelihood.fitting, region.centre
        self.drawn = fitting.bootstrap_samples
        rng = np.random.default_rng(seed)
        self.knots, failures, passing = draw_samples(data, self.law, self.drawn, rng, ended)

        seen = _landmarks(self.knots[1:], failures > 0, passing > 0)
        if not (usable := reasons(seen, fitting.obstacles(seen)) == "").all():
            failures, passing = failures[usable], passing[usable]
        self.size = len(failures)
        # An analysis by group and mode holds hundreds of bootstraps, so the counts are kept small.
        whole_number = np.min_scalar_type(int(max(failures.max(initial=0), passing.max(initial=0))))
        self._counts = np.hstack([failures, passing], dtype=whole_number, casting="unsafe")
        if self.enough:
            samples = Samples(self.knots, failures, passing)
            likelihood = _GroupedLikelihood(fitting, samples, region.likelihood.anchor)
            self.refits = search(likelihood, near=centre, tolerance=1e-4)
            if np.isfinite(self.refits.value).mean() < 0.95:
                self.size = 0  # Failed refits must never pass for a calibration or a good fit.

    @property
    def samples(self) -> Samples:
        return Samples(self.knots, *np.hsplit(self._counts.astype(float), 2))

    @lazy
    def refitted_laws(self) -> Law:
        return self.region.likelihood.law(self.refits.x)

    @property
    def enough(self) -> bool:
        return self.size >= self.drawn / 5

    def root_moments(self, quantity: Quantity) -> tuple[Array, Array]:
        """The mean and deviation of the signed root of the likelihood ratio, for each argument.

        Large-sample theory says 0 and 1. Along a curve, a few ages stand for the rest.
        """
        at = np.unique(quantity.at)
        at = at[spread_positions(len(at), _CALIBRATED_ARGUMENTS)]
        truth = quantity.link(self.law, at[None, :])[0]
        estimates = quantity.link(self.refitted_laws, at[None, :])
        moments, counts = np.tile([0.0, 1.0], (len(at), 1)), self._counts.astype(np.float32)
        for k, curve in self._curves_of_the_truth(quantity, at, truth).items():
            gain = self._gains_by_refitting - self._best_on(curve, counts)
            root = np.sign(estimates[:, k] - truth[k]) * likelihood_root(gain)
            known = root[np.isfinite(root)]
            # A root that is far from standard normal means that the curve was not found.
            if len(known) > 0.95 * len(root) and 0.3 < (deviation := known.std()) < 2.5:
                moments[k] = known.mean(), deviation
        return np.interp(quantity.at, at, moments[:, 0]), np.interp(quantity.at, at, moments[:, 1])

    def _curves_of_the_truth(self, quantity: Quantity, at: Array, truth: Array) -> dict[int, Array]:
        """By argument, the coordinates of a row of laws that all give the quantity its true value.

        Arguments with no such laws are left out.
        """
        region, likelihood = self.region, self.region.likelihood
        raised = likelihood.law(region.centre + np.array([[0.1, 0.0]]))
        slope = quantity.link(raised, at[None, :])[0] - truth
        ignores_level = np.abs(slope) < 1e-12
        curves = {k: self._line_along(0) for k in np.flatnonzero(ignores_level).tolist()}
        if not len(solved := np.flatnonzero(np.isfinite(truth) & ~ignores_level)):
            return curves

        # For every argument at once, find the level that gives the truth at each shape.
        argument = np.repeat(solved, _CURVE_POINTS)
        start, shape = np.tile(self._levelled_shapes, (len(solved), 1)).T
        own_at = at[argument, None] if len(solved) > 1 else at[solved, None]

        def miss(level: Array) -> Array:
            law = likelihood.law(np.column_stack([level, shape]))
            return quantity.link(law, own_at)[:, 0] - truth[argument]

        limit = np.clip(start - 8 * np.sign(slope[argument] * miss(start)), *likelihood.box[0])
        level = find_root_outward(miss, start, np.ones(len(start)), limit, 1e-4)
        x, found = np.column_stack([level, shape]), np.abs(miss(level)) < 1e-2
        return curves | {k: x[found & (argument == k)] for k in np.unique(argument[found]).tolist()}

    def _line_along(self, axis: int) -> Array:
        """Points through the estimate, closest together near it."""
        centre, ends = self.region.centre, self.region.likelihood.box[axis]
        unit = self.region.scale[axis] / 2
        reach = np.arcsinh(np.clip((ends - centre[axis]) / unit, -16, 16))
        x = np.tile(centre, (_CURVE_POINTS, 1))
        x[:, axis] += unit * np.sinh(np.linspace(reach[0], reach[1], _CURVE_POINTS))
        x[:, axis] = x[:, axis].clip(*ends)
        return x

    @lazy
    def _levelled_shapes(self) -> Array:
        shapes = self._line_along(1)[:, 1:]
        return self.region.likelihood.levelled(shapes, np.zeros(len(shapes), dtype=np.intp))

    def _log_terms(self, law: Law) -> Array:
        """For each law, what each of the counts is multiplied by in a log-likelihood."""
        return np.fmax(np.hstack(_log_chances(law, self.knots)), -1e12)

    @lazy
    def _terms_of_the_truth(self) -> Array:
        return self._log_terms(self.law)[0]

    @lazy
    def _gains_by_refitting(self) -> Array:
        """Each sample's maximum, less its log-likelihood under the law that it was drawn from."""
        return self.refits.value - self._counts @ self._terms_of_the_truth

    def _best_on(self, curve: Array, counts: NDArray[np.float32]) -> Array:
        """The same gain, with the laws confined to a curve. It is a single matrix product.

        Taken as differences from the truth, the terms are small enough for single precision.
        """
        terms = self._log_terms(self.region.likelihood.law(curve)) - self._terms_of_the_truth
        return grid_peak(counts @ terms.T.astype(np.float32), impossible=-1e11)


def _landmarks(ends: Array, failed: Mask, passed: Mask) -> SampleSummary:
    def last(cells: Mask) -> Array:
        return ends[::-1][cells[:, ::-1].argmax(axis=1)] * cells.any(axis=1)

    return SampleSummary(
        first_failure=np.where(failed.any(axis=1), ends[failed.argmax(axis=1)], np.inf),
        last_failure=last(failed),
        oldest_passed=last(passed),
        found_young=~failed[:, 1:].any(axis=1),
    )


def binomial_counts(units: Index, risks: Array, size: int, rng: np.random.Generator) -> Index:
    """Draw `size` rows of binomial counts, with a column for each number of units and its risk.

    NumPy inverts the distribution function when the mean is small, but tabulates it afresh for
    every count. Inverting whole columns gives the same counts several times as fast.
    """
    rarer = np.minimum(risks, 1 - risks)
    if not ((units * rarer <= 30) & (risks > 0)).all():
        return rng.binomial(units, risks, (size, len(risks)))
    shares = np.ascontiguousarray(rng.random((size, len(risks))).T)
    counts, k = np.zeros(shares.shape, dtype=np.uint8), 0
    while (beyond := shares > bdtr(k, units, rarer)[:, None]).any():
        counts += beyond
        k += 1
    return np.where(risks > 0.5, units - counts.T, counts.T)


def _simulate(
    design: CensoringScheme, h: Array, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """For each sample and cell, count the units that fail in it and the units that pass it.

    `h` is the cumulative hazard at each knot.
    """
    risks = -np.expm1(h[design.begins] - h[design.ends])
    failing = binomial_counts(design.units, risks, size, rng)
    expected = float(design.units @ risks)
    if expected > _MOST_PLACED_SINGLY:
        placed = _place_in_bulk(design, h, failing, rng)
    else:
        block = max(1, int(_NUMBERS_IN_CACHE / max(expected, len(h))))
        blocks = np.split(failing, range(block, size, block))
        placed = np.vstack([_place_singly(design, h, risks, rows, rng) for rows in blocks])
    failures = placed.astype(float)
    # A cell is passed by the units on record in it, less those that have failed by its end.
    cells = np.arange(len(h) - 1)
    has_begun, has_ended = (1.0 * (knot[:, None] <= cells) for knot in (design.begins, design.ends))
    failed_so_far = failures @ np.tri(len(cells)).T
    passing = design.units @ (has_begun - has_ended) - failed_so_far + failing @ has_ended
    if design.stop_after:
        running = failed_so_far - failures < design.stop_after
        return failures * running, passing * running
    return failures, passing


def _place_singly(
    design: CensoringScheme, h: Array, risks: Array, failing: Index, rng: np.random.Generator
) -> Index:
    """Count the failures by sample and cell, by drawing a life for each.

    `failing` has the failures by sample and kind of record, and `risks` the chance of each kind.
    """
    size, cells = len(failing), len(h) - 1
    kind = np.repeat(np.tile(np.arange(len(risks)), size), failing.ravel())
    begins, ends = design.begins[kind], design.ends[kind]
    lives = h[begins] - np.log1p(-rng.random(len(kind)) * risks[kind])
    cell = np.minimum(np.maximum(places_among(h, lives) - 1, begins), ends - 1)
    first_slot = np.repeat(np.arange(size) * cells, failing.sum(axis=1))
    return np.bincount(first_slot + cell, minlength=size * cells).reshape(size, -1)


def _place_in_bulk(
    design: CensoringScheme, h: Array, failing: Index, rng: np.random.Generator
) -> Index:
    """Count the same by a binomial for each cell, at a cost that does not grow with failures."""
    failures, left = np.zeros((len(failing), len(h) - 1), dtype=np.intp), failing
    for cell in range(len(h) - 1):
        share = np.expm1(h[cell] - h[cell + 1]) / np.expm1(h[cell] - h[design.ends])
        share = np.where(design.ends == cell + 1, 1.0, np.nan_to_num(share).clip(0, 1))
        here = rng.binomial(left, share * (design.begins <= cell))
        failures[:, cell], left = here.sum(axis=1), left - here
    return failures
