"""A parametric bootstrap that keeps the data's left truncation, censoring scheme and ties.

It serves the test of fit, and calibrates profile-likelihood intervals. For those, the signed root
of the likelihood ratio, r = ±√(2·(maximum - profile log-likelihood)), is standardised by its mean
and standard deviation over the samples.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Ended
from reliability_core.inference.design import Design, chance_of_a_stop, design_of, knots_of
from reliability_core.inference.quantities import Quantity
from reliability_core.inference.region import Region, parabolic_peak
from reliability_core.likelihood.existence import Landmarks, reasons
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.search import search
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.numerics.arrays import Array, Mask
from reliability_core.numerics.roots import find_root_outward

_CURVE_POINTS = 61
_CALIBRATED_ARGUMENTS = 9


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
    parts = [
        _simulate(design_of(data, law, knots, stopped, rng), h, number, rng)
        for stopped, number in ((True, stopping), (False, size - stopping))
        if number
    ]
    return Samples(knots, *map(np.vstack, zip(*parts, strict=True)))


class Bootstrap:
    """Samples simulated from a fitted law, each refitted.

    All are grouped into the same intervals of age, called cells, so each is a row of counts.
    Samples with no estimate are set aside, because the data at hand are known to have one.
    Callers hold `extended_reals()`.
    """

    def __init__(self, region: Region, data: LifeData, seed: int, ended: Ended) -> None:
        self.region, self.law = region, region.law
        fitting, centre = region.likelihood.fitting, region.centre
        self.drawn = fitting.bootstrap_samples
        samples = draw_samples(data, self.law, self.drawn, np.random.default_rng(seed), ended)
        self.knots, failures, passing = samples
        knots = self.knots[None, :]

        seen = _landmarks(self.knots[1:], failures > 0, passing > 0)
        usable = reasons(seen, fitting.obstacles(seen)) == ""
        self.failures, self.passing = failures[usable], passing[usable]
        # Passing a cell adds log S at its end and takes away log S at its start.
        weights = self.passing - np.pad(self.passing[:, 1:], ((0, 0), (0, 1)))
        terms = Terms(
            knots[:, 1:],
            weights,
            after=knots[:, :-1],
            by=knots[:, 1:],
            between_weight=self.failures,
        )
        self.likelihood = Likelihood(fitting, terms, region.likelihood.anchor)
        self.size = int(usable.sum())
        if self.enough:
            self.refits = search(self.likelihood, near=centre, tolerance=1e-4)
            if np.isfinite(self.refits.value).mean() < 0.95:
                self.size = 0  # Failed refits must never pass for a calibration or a good fit.

    @property
    def enough(self) -> bool:
        return self.size >= self.drawn / 5

    def root_moments(self, quantity: Quantity) -> tuple[Array, Array]:
        """The mean and deviation of the signed root of the likelihood ratio, for each argument.

        Large-sample theory says 0 and 1. Along a curve, a few ages stand for the rest.
        """
        at = np.unique(quantity.at)
        at = at[np.unique(np.linspace(0, len(at) - 1, _CALIBRATED_ARGUMENTS).round().astype(int))]
        truth = quantity.link(self.law, at[None, :])[0]
        estimates = quantity.link(self.likelihood.law(self.refits.x), at[None, :])
        moments = np.tile([0.0, 1.0], (len(at), 1))
        for k in np.flatnonzero(np.isfinite(truth)):
            deviance = 2 * (self.refits.value - self._constrained(quantity, at[k], truth[k]))
            root = np.sign(estimates[:, k] - truth[k]) * np.sqrt(np.maximum(deviance, 0.0))
            # A root that is far from standard normal means that the curve was not found.
            if (known := np.isfinite(root)).mean() > 0.95 and 0.3 < root[known].std() < 2.5:
                moments[k] = root[known].mean(), root[known].std()
        return np.interp(quantity.at, at, moments[:, 0]), np.interp(quantity.at, at, moments[:, 1])

    def _constrained(self, quantity: Quantity, at: float, truth: float) -> Array:
        """Each sample's best log-likelihood among the laws that give the true value.

        Those laws lie on one curve for all samples, so this is a single matrix product.
        """
        region, terms = self.region, self.likelihood.terms
        box, argument = self.likelihood.box, np.full((1, 1), at)

        def miss(x: Array) -> Array:
            return quantity.link(region.likelihood.law(x), argument)[:, 0] - truth

        slope = miss(region.centre + np.array([[0.1, 0.0]]))[0]
        axis = 0 if abs(slope) < 1e-12 else 1
        unit = region.scale[axis] / 2
        reach = np.arcsinh(np.clip((box[axis] - region.centre[axis]) / unit, -16, 16))
        x = np.tile(region.centre, (_CURVE_POINTS, 1))
        x[:, axis] = np.clip(
            x[:, axis] + unit * np.sinh(np.linspace(reach[0], reach[1], len(x))), *box[axis]
        )
        if axis == 1:
            level = region.likelihood.levelled(x[:, 1:], np.zeros(len(x), dtype=np.intp))[:, 0]

            def miss_at(level: Array) -> Array:
                return miss(np.column_stack([level, x[:, 1]]))

            limit = np.clip(level - 8 * np.sign(slope * miss_at(level)), *box[0])
            x[:, 0] = find_root_outward(miss_at, level, np.ones(len(x)), limit, 1e-4)
            x = x[np.abs(miss(x)) < 1e-2]
        if not len(x):
            return np.full(self.size, np.nan)
        parts = terms.log_terms(region.likelihood.law(x))
        curve = sum(weights @ np.fmax(values, -1e12).T for weights, values in parts)
        curve = np.where(np.abs(curve) < 1e11, curve, -np.inf)
        peak = parabolic_peak(np.pad(curve, ((0, 0), (1, 1)), constant_values=np.nan))
        return np.minimum(peak, curve.max(axis=1) + 0.5)


def _landmarks(ends: Array, failed: Mask, passed: Mask) -> Landmarks:
    return Landmarks(
        first_failure=np.where(failed, ends, np.inf).min(axis=1),
        last_failure=(failed * ends).max(axis=1),
        oldest_passed=(passed * ends).max(axis=1),
        found_young=~failed[:, 1:].any(axis=1),
    )


def _simulate(design: Design, h: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """For each sample and cell, the units that fail in it and the units that pass it."""
    cells = len(h) - 1
    risk = -np.expm1(h[design.begins] - h[design.ends])
    failing = rng.binomial(design.units, risk, (size, len(risk)))
    sample, kind = np.divmod(np.repeat(np.arange(failing.size), failing.ravel()), len(risk))
    lives = h[design.begins[kind]] - np.log1p(-rng.random(len(kind)) * risk[kind])
    cell = np.clip(h.searchsorted(lives) - 1, design.begins[kind], design.ends[kind] - 1)

    def tally(position: np.ndarray) -> Array:
        flat = np.bincount(sample * (cells + 1) + position, minlength=size * (cells + 1))
        return flat.reshape(size, -1).astype(float)

    planned = np.bincount(design.begins, design.units, cells + 1)
    planned -= np.bincount(design.ends, design.units, cells + 1)
    failures = tally(cell)
    passing = np.cumsum(planned - failures + tally(design.ends[kind]), axis=1)
    if design.stop_after:
        running = np.cumsum(failures, axis=1) - failures < design.stop_after
        failures, passing = failures * running, passing * running
    return failures[:, :-1], passing[:, :-1]
