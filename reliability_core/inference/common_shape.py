"""One Weibull β for several populations, each with a scale of its own.

This is Weibull regression on one factor, in which the populations have proportional hazards. The
scales are profiled out of the likelihood.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtri

from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Ended
from reliability_core.inference.bootstrap import Samples, draw_samples
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.region import parabolic_peak
from reliability_core.inference.rivals import Rivals
from reliability_core.lazy import lazy, without
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms, last_passed
from reliability_core.models import fitting_of
from reliability_core.models.weibull import Weibull, WeibullLaw
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, column, extended_reals, sums_by
from reliability_core.numerics.newton import Maximum, maximise
from reliability_core.numerics.roots import find_root_outward

_ENDS = np.log([1e-3, 1e3])
_SAMPLES = 1000
_GRID_SIDE = 14
_FAILURES_EACH_TO_TRUST_THEORY = 100


class CommonShape:
    """The fit of the common β. A population with no failure says nothing of β, and is left out."""

    def __init__(self, parts: list[LifeData], seed: int = 0, ended: Ended = "unknown") -> None:
        self.parts, self.seed, self.ended = [part for part in parts if part.failures], seed, ended
        self.failures = sum(part.failures for part in self.parts)
        family = Weibull1 if all(part.whole for part in parts) else Weibull
        self.key, fitting = family.key, fitting_of(family)
        self._likelihoods = []
        for part in self.parts:
            terms = Terms.of(part, fitting.discrete, condensed=True)
            self._likelihoods.append(Likelihood(fitting, terms, column(part.largest)))
        self.log_beta, self._unit = self._summit()
        self._best = self._levels(np.array([self.log_beta]))
        self.loglik = float(sum(found.value[0] for found in self._best))

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "rivals", "_curves")

    @property
    def exists(self) -> bool:
        """Whether the data bound β from above. Its estimate may still be 0."""
        return self.loglik - self._profile(_ENDS[1:]).item() > 1e-6

    @property
    def is_inside(self) -> bool:
        return bool(self.log_beta > _ENDS[0] + 1) and self.exists

    @property
    @extended_reals()
    def scales(self) -> list[float]:
        """η of each of `parts`."""
        return [law.parameters()["eta"].item() for law in self._laws]

    def method(self, asked: Method) -> str:
        return "calibrated" if asked == "calibrated" and self._curves is not None else "profile"

    @extended_reals()
    def beta(self, confidence: Confidence) -> Estimate:
        z = -ndtri(confidence.two_sided.tail)
        radii = np.array([z, z])
        if self.method(confidence.method) == "calibrated":
            mean, deviation = self._root_moments
            radii = z * deviation + np.array([mean, -mean])
            radii = radii.clip(z if self.failures < FEWEST_FAILURES else 0.1)

        def excess(log_beta: Array) -> Array:
            return np.sqrt(2 * np.maximum(self.loglik - self._profile(log_beta), 0.0)) - radii

        start = np.full(2, self.log_beta)
        ends = find_root_outward(excess, start, 1.2 * self._unit * radii, _ENDS, 1e-6 * self._unit)
        low, high = np.where(ends == _ENDS, [0.0, np.inf], np.exp(ends)).tolist()
        return Estimate(float(np.exp(self.log_beta)) if self.is_inside else 0.0, low, high)

    @lazy
    @extended_reals()
    def p_value(self) -> float | None:
        """The likelihood-ratio test of one β against a β for each population.

        None if fewer than two populations have failures.
        """
        if (degrees := len(self.parts) - 1) < 1:
            return None
        curves = np.array([found.value for found in self._levels(self._grid)])
        statistic = float(_gain_from_own_shapes(curves[:, None, :])[0])
        if self._curves is None:
            return float(chdtrc(degrees, statistic))
        null = _gain_from_own_shapes(self._curves)
        # Bartlett's correction reaches p-values too small for the samples to show.
        corrected = chdtrc(degrees, statistic / max(1.0, null.mean() / degrees))
        return float(max(corrected, np.mean(null >= statistic)))

    @lazy
    @extended_reals()
    def rivals(self) -> Rivals | None:
        """Shape-constrained fits to all units, with each population's ages divided by its scale."""
        if not self.is_inside:
            return None
        logs = np.array([law.log_eta.item() for law in self._laws])
        factors = np.exp(logs.min() - logs).clip(1e-100) / 2
        columns = [
            [last_passed(part, part.whole) * f, part.upper * f, part.count, part.entry * f]
            for part, f in zip(self.parts, factors, strict=True)
        ]
        pooled = LifeData.from_intervals(*map(np.concatenate, zip(*columns, strict=True)))
        law = WeibullLaw(column(logs.min() - np.log(2)), column(np.exp(self.log_beta)))
        return Rivals(pooled, Terms.of(pooled, False, condensed=True), law)

    @property
    def _laws(self) -> list[Any]:
        return [own.law(found.x) for own, found in zip(self._likelihoods, self._best, strict=True)]

    def _levels(self, log_betas: Array) -> list[Maximum]:
        rows = np.zeros(len(log_betas), dtype=np.intp)
        return [
            maximise(own, own.levelled(log_betas[:, None], rows), own.box, [0], 1e-9)
            for own in self._likelihoods
        ]

    def _profile(self, log_betas: Array) -> Array:
        return np.sum([found.value for found in self._levels(log_betas)], axis=0)

    @extended_reals()
    def _summit(self) -> tuple[float, float]:
        """The best log β, by ever finer grids, and roughly its standard error."""
        grid = np.linspace(_ENDS[0], _ENDS[1], 25)
        while True:
            values, step = self._profile(grid), grid[1] - grid[0]
            best = int(np.clip(values.argmax(), 1, len(grid) - 2))
            left, top, right = values[best - 1 : best + 2]
            if top < max(left, right):
                return float(grid[values.argmax()]), 1.0
            if ((bend := 2 * top - left - right) < 0.02 and step < 0.02) or step < 1e-7:
                shift = step * (right - left) / (2 * bend) if bend > 1e-10 else 0.0
                return float(grid[best] + shift), float(min(step / np.sqrt(bend + 1e-300), 1.0))
            grid = np.linspace(grid[best - 1], grid[best + 1], 25)

    @property
    def _grid(self) -> Array:
        """Values of log β that crowd round the estimate, which is the middle one."""
        reach = np.arcsinh(3 / self._unit)
        return self.log_beta + self._unit * np.sinh(np.linspace(-reach, reach, 2 * _GRID_SIDE + 1))

    @lazy
    @extended_reals()
    def _curves(self) -> Array | None:
        """(population, bootstrap sample, log β): the profile log-likelihood."""
        if not self.is_inside or self.failures > _FAILURES_EACH_TO_TRUST_THEORY * len(self.parts):
            return None
        rng, betas = np.random.default_rng(self.seed), np.exp(self._grid)
        pairs = zip(self.parts, self._laws, strict=True)
        samples = [draw_samples(part, law, _SAMPLES, rng, self.ended) for part, law in pairs]
        curves = np.array([_profiles(drawn, betas) for drawn in samples])
        total = curves.sum(axis=0)
        usable = total.max(axis=1) > total[:, [0, -1]].max(axis=1) + 1e-6
        return curves[:, usable] if usable.mean() > 0.2 else None

    @lazy
    def _root_moments(self) -> tuple[float, float]:
        assert self._curves is not None
        total = self._curves.sum(axis=0)
        slope = total[:, _GRID_SIDE + 1] - total[:, _GRID_SIDE - 1]
        root = np.sign(slope) * np.sqrt(2 * np.maximum(_peak(total) - total[:, _GRID_SIDE], 0.0))
        return float(root.mean()), float(root.std())


def _profiles(samples: Samples, betas: Array) -> Array:
    """For each sample and β, the log-likelihood at the best scale, which a few EM steps find."""
    increments = np.diff((samples.knots[:, None] / samples.knots[-1]) ** betas, axis=0).clip(1e-250)
    passed, failures = samples.passing @ increments, samples.failures.sum(axis=1, keepdims=True)
    sample, cell = np.nonzero(samples.failures)
    counts, own = samples.failures[sample, cell][:, None], increments[cell]
    slots = (sample[:, None] * len(betas) + np.arange(len(betas))).ravel()

    def summed(values: Array) -> Array:
        return sums_by(slots, (counts * values).ravel(), passed.size).reshape(passed.shape)

    lived = own / 2
    for _ in range(3):
        scale = failures / (passed + summed(lived) + 1e-300)
        increment = scale[sample] * own
        lived = own * np.where(increment < 1e-6, 0.5, 1 / increment - 1 / np.expm1(increment))
    return summed(np.log(-np.expm1(-increment))) - scale * passed


def _peak(curves: Array) -> Array:
    padding = [(0, 0)] * (curves.ndim - 1) + [(1, 1)]
    smooth = parabolic_peak(np.pad(curves, padding, constant_values=np.nan))
    return np.minimum(smooth, curves.max(axis=-1) + 0.5)


def _gain_from_own_shapes(curves: Array) -> Array:
    return 2 * np.maximum(_peak(curves).sum(axis=0) - _peak(curves.sum(axis=0)), 0.0)
