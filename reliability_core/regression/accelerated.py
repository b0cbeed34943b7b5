"""The regression as an accelerated life model: log life is a sum of effects, plus σ times an error.

With a Weibull life that is `WeibullRegression` again, with σ = 1/β. With a lognormal life the
hazards are not proportional, and that matters far from the conditions on record.

The coordinates are log σ, the effect of each column of the covariates on log life, and the
intercept.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import softmax

from reliability_core.inference.average import DRAWS, Draws, ModelAverage, Posteriors
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.likelihood.law import Law
from reliability_core.models import FAMILIES, fitting_of
from reliability_core.models.lognormal import LognormalLaw, lognormal_regression
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, extended_reals, systematic_sample
from reliability_core.regression.covariates import Values
from reliability_core.regression.forms import Form, Stress
from reliability_core.regression.joint_likelihood import EFFECTS, LEVEL, SHAPE
from reliability_core.regression.weibull_regression import Structure, WeibullRegression

WEIBULL, LOGNORMAL = LIVES = "weibull", "lognormal"

_LOG_SIGMA = {WEIBULL: (-0.5, 1.0), LOGNORMAL: (0.0, 0.9)}
"""The mean and the standard deviation of its prior, as for units that are alike."""
_EFFECT = 4.0
"""The prior standard deviation of log life for a label, or for one standard deviation of a
measure."""
_BEND = 1.3
"""The same for each further column of a measure."""
_MOST_TO_SAMPLE = 8, 3000
"""Coordinates and spans. Beyond either, the posterior is taken as normal."""
_MOST_STRUCTURES = 16
_FINE_AGES = 100
"""From this age at the first failure, whole demands are fitted as continuous, as is customary."""


class AcceleratedFit:
    """One life and one form of each measure. It is a target for `ImportanceSampler`."""

    def __init__(self, regression: WeibullRegression, life: str) -> None:
        self.regression, self.life = regression, life
        self._likelihood, covariates = regression.likelihood, regression.covariates
        self._design = np.column_stack([covariates.matrix, np.ones(len(covariates.matrix))])
        self._free = np.concatenate([[True], covariates.is_estimated, [True]])
        with extended_reals():
            self.x, self.loglik, self.information = self._maximum()

    @property
    def prior_weight(self) -> float:
        return float(np.prod([term.form.odds for term in self.regression.structure.stresses]))

    @property
    def sigma(self) -> float:
        return float(np.exp(self.x[0]))

    def _maximum(self) -> tuple[Array, float, Array]:
        """Both lives are fitted as a score that is linear in (1, log age, covariates)."""
        fit, size = self.regression, len(self._free)
        if self.life == WEIBULL:
            at = np.r_[LEVEL, SHAPE, EFFECTS + np.flatnonzero(self._free[1:-1])]
            score, loglik = fit.best.x[at], fit.loglik
            information = np.linalg.pinv(fit.covariance[np.ix_(at, at)], hermitian=True)
        else:
            score, loglik, information = self._of_a_lognormal_life()
        x, sigma = np.zeros(size), np.exp(-score[1])
        x[self._free] = -score[1], *(-sigma * score[2:]), -sigma * score[0]
        # How the score's coefficients move with these coordinates.
        jacobian = -np.roll(np.eye(len(score)), 1, axis=0) / sigma
        jacobian[:, 0] = -score
        jacobian[1, 0] = -1.0
        x[-1] += np.log(self._likelihood.anchor)
        whole = np.zeros((size, size))
        whole[np.ix_(self._free, self._free)] = jacobian.T @ information @ jacobian
        return x, loglik, np.nan_to_num(whole)

    def _of_a_lognormal_life(self) -> tuple[Array, float, Array]:
        likelihood, covariates = self._likelihood, self.regression.covariates
        spans, design = likelihood.spans, covariates.matrix[likelihood.pattern]
        can_fail = ~design[:, covariates.never_failed].any(axis=1)
        failed = np.arange(len(design)) >= spans.survived
        start, stop, count = spans.start[can_fail], spans.stop[can_fail], spans.count[can_fail]
        design = design[can_fail][:, covariates.is_estimated]
        return lognormal_regression(start, stop, failed[can_fail], count, design, likelihood.anchor)

    @lazy
    def covariance(self) -> Array:
        return np.linalg.pinv(self.information, hermitian=True).astype(float)

    @property
    def is_sharp(self) -> bool:
        """Whether the data alone bound every coordinate."""
        least = np.linalg.eigvalsh(self.information)[0]
        return bool(least > 0.02 and self.regression.spare_failures > 2)

    def log_life(self, x: Array, values: Values) -> Array:
        """The location of log life, for each row of coordinates."""
        return x[..., 1:] @ np.append(self.regression.covariates.row(values), 1.0)

    def slope(self, name: str, confidence: Confidence) -> Estimate | None:
        """The fall in log life for each 1 on the scale of the relationship, with Wald's
        interval."""
        covariates = self.regression.covariates
        place, deviation = 1 + covariates.columns[name].start, covariates.scales[name][1][0]
        if not self.is_sharp:
            return None
        error = confidence.two_sided.z * np.sqrt(self.covariance[place, place])
        return Estimate(*((-self.x[place] + np.array([0, -error, error])) / deviation).tolist())

    def law(self, x: Array, values: Values, whole: bool) -> Law:
        location, sigma = self.log_life(x, values)[:, None].clip(-200, 200), np.exp(x[:, :1])
        if self.life == LOGNORMAL:
            return fitting_of(FAMILIES[LOGNORMAL], whole).law(location, sigma)
        family = FAMILIES["weibull1" if whole else WEIBULL]
        return fitting_of(family, whole).law(location, 1 / sigma)

    @lazy
    def _prior(self) -> tuple[Array, Array]:
        """Means and precisions. Measures are scaled by their spread among the failures, so that
        units that tell nothing change nothing."""
        likelihood, (mean, deviation) = self._likelihood, _LOG_SIGMA[self.life]
        spread = self._design[likelihood.pattern[likelihood.failing], :-1].std(axis=0)
        covariates = self.regression.covariates
        spread = np.where(covariates.is_mark | (spread < 1e-6), 1.0, spread)
        sizes = np.where(covariates.is_mark, _EFFECT, _BEND)
        sizes[[covariates.columns[name].start for name in covariates.scales]] = _EFFECT
        precisions = np.concatenate([[deviation**-2], (spread / sizes) ** 2, [0.0]])
        return np.append(mean, np.zeros(len(spread) + 1)), precisions

    def first_proposal(self) -> tuple[Array, Array]:
        mean, precisions = self._prior
        precision = self.information + np.diag(precisions + 1e-6)
        centre = self.x + np.linalg.solve(precision, precisions * (mean - self.x))
        return centre, np.linalg.cholesky(np.linalg.inv(precision)).astype(float)

    def evaluate(self, draws: Array) -> tuple[Array, Array]:
        mean, precisions = self._prior
        log_prior = np.log(precisions[:-1] / (2 * np.pi)).sum() - (draws - mean) ** 2 @ precisions
        return draws, np.nan_to_num(self._logliks(draws) + log_prior / 2, nan=-np.inf)

    def _logliks(self, x: Array) -> Array:
        likelihood, spans = self._likelihood, self._likelihood.spans
        is_large = np.greater((x.shape[1], len(spans.row)), _MOST_TO_SAMPLE).any()
        if is_large or self.regression.structure.frailty:
            return self.loglik - ((x - self.x) @ self.information * (x - self.x)).sum(axis=1) / 2
        location, sigma = (x[:, 1:] @ self._design.T)[:, likelihood.pattern], np.exp(x[:, :1])
        is_weibull = self.life == WEIBULL
        law = WeibullLaw(location, 1 / sigma) if is_weibull else LognormalLaw(location, sigma)
        terms = -law.cumhaz_between(spans.start[None], spans.stop[None])
        failing = likelihood.failing
        terms[:, failing] = np.where(
            likelihood.is_instant[failing],
            law.loghazard(spans.stop[None])[:, failing],
            np.log(-np.expm1(terms[:, failing])),
        )
        return terms @ spans.count

    def about_the_estimate(self, seed: int) -> Array:
        """Draws for Wald's intervals, by Student's t. They come in opposite pairs and are straight
        in σ, so that the median of any B-life is its estimate."""
        rng, degrees = np.random.default_rng(seed), self.regression.spare_failures
        half = rng.standard_normal((DRAWS, len(self.x)))
        half = half @ np.linalg.inv(np.linalg.cholesky(half.T @ half / DRAWS)).T
        half /= np.sqrt(rng.chisquare(degrees, (DRAWS, 1)) / degrees)
        offsets = np.vstack([half, 0 * half[:2], -half]) @ np.linalg.cholesky(self.covariance).T
        offsets[:, 0] = np.log1p(offsets[:, 0].clip(-0.9))
        return self.x + offsets


def accelerated_fits(fit: WeibullRegression, lives: Sequence[str]) -> list[AcceleratedFit]:
    """One for each life and each combination of the forms of the measures."""
    rows = fit.rows
    is_fine = rows.upper[rows.failed].min() >= _FINE_AGES
    regressions = [fit.of(structure, continuous=is_fine) for structure in rivals_of(fit.structure)]
    fits = [AcceleratedFit(regression, life) for regression in regressions for life in lives]
    return [found for found in fits if np.isfinite(found.loglik)]


def rivals_of(structure: Structure) -> list[Structure]:
    """With one form of each measure. The structure's own come first."""

    def in_forms(forms: tuple[Form, ...]) -> Structure:
        chosen = iter(forms)
        terms = (
            replace(term, forms=(next(chosen),)) if isinstance(term, Stress) else term
            for term in structure.terms
        )
        return replace(structure, terms=tuple(terms))

    choices = product(*(term.forms for term in structure.stresses))
    return [in_forms(forms) for forms, _ in zip(choices, range(_MOST_STRUCTURES), strict=False)]


def hazard_factors_of_rivals(fit: WeibullRegression, values: Values) -> Array:
    """Multiples of the fit's hazard at these conditions: what each rival form says there, as often
    as its likelihood calls for."""
    rivals = [*map(fit.of, rivals_of(fit.structure))]
    failures = fit.rows.failures
    logs = np.array(
        [
            own.covariates.row(values) @ own.usable[EFFECTS:]
            - np.average(own.log_ratios(own.usable), weights=failures)
            for own in rivals
        ]
    )
    logliks = np.where(np.isnan(logs), -np.inf, [own.loglik for own in rivals])
    chosen = systematic_sample(softmax(logliks), DRAWS)
    return np.exp((logs - logs[0])[np.random.default_rng(fit.seed).permutation(chosen)])


@dataclass(frozen=True)
class _Sample:
    fit: AcceleratedFit
    x: Array
    weights: Array
    """They sum to the probability of this fit."""


class AcceleratedPosterior:
    """Bayesian model averaging over the fits. A single one is trusted alone, and keeps its
    estimate."""

    @extended_reals()
    def __init__(self, fits: Sequence[AcceleratedFit], whole: bool, seed: int) -> None:
        self.fits, self._whole = fits, whole
        if len(fits) == 1 and fits[0].is_sharp:
            x = fits[0].about_the_estimate(seed)
            self._samples = [_Sample(fits[0], x, np.full(len(x), 1 / len(x)))]
            return
        posteriors = Posteriors(fits, np.random.default_rng(seed), 2 * DRAWS)
        self._samples = [
            _Sample(fit, sampler.x, share * softmax(sampler.log_weights))
            for fit, sampler, share in zip(
                fits, posteriors.samplers, posteriors.shares, strict=True
            )
        ]

    @property
    def shares(self) -> list[float]:
        return [float(sample.weights.sum()) for sample in self._samples]

    def _meaningful_at(self, values: Values) -> list[_Sample]:
        """A power has no meaning at a stress of 0, say."""
        found = [
            sample
            for sample in self._samples
            if np.isfinite(sample.fit.log_life(sample.x[0], values))
        ]
        most = max(sample.weights.sum() for sample in found)
        return [sample for sample in found if sample.weights.sum() > 1e-4 * most]

    @extended_reals()
    def of_a_new_unit(self, values: Values) -> ModelAverage:
        keys = {WEIBULL: "weibull1" if self._whole else WEIBULL, LOGNORMAL: LOGNORMAL}
        draws = (
            Draws(keys[own.fit.life], own.fit.law(own.x, values, self._whole), own.weights)
            for own in self._meaningful_at(values)
        )
        return ModelAverage(tuple(draws), shared=True)
