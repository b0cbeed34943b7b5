"""The size of each effect, as risk ratios with Wald intervals on the log scale."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from reliability_core.analysis.candidate_effects import CUTS_IN_A_SCAN, FRAILTY
from reliability_core.analysis.groups import bonferroni
from reliability_core.data.rows import Labels, Measure
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate
from reliability_core.numerics.arrays import Array, extended_reals, likelihood_root, sums_by
from reliability_core.numerics.roots import find_root_outward
from reliability_core.regression import joint_likelihood
from reliability_core.regression.covariates import DateBands, LogMeasure, on_its_scale, rounded
from reliability_core.regression.joint_likelihood import EFFECTS, LOG_VARIANCES
from reliability_core.regression.weibull_regression import WeibullRegression
from reliability_core.wording import as_given

_NO_ESTIMATE = Estimate(np.nan, 0.0, np.inf)
_WIDEST = 4.0
"""A standard error of a log ratio beyond which the estimate means nothing."""
_FRAIL = 0.95
"""The rank among units of the one whose frailty is given as a ratio."""


@dataclass(frozen=True)
class Contrast:
    """The risk of some units as a multiple of that of others, at the same age."""

    these: str
    against: str
    ratio: Estimate

    def riskier_first(self) -> Contrast:
        if not 0 < (ratio := self.ratio).value < 1:
            return self
        inverse = Estimate(1 / ratio.value, 1 / ratio.high, 1 / ratio.low)
        return Contrast(self.against, self.these, inverse)


@dataclass(frozen=True)
class EffectSize:
    contrasts: tuple[Contrast, ...]
    """For people: each level against the commonest, or a measure's upper quartile against its
    lower."""
    leading: Contrast
    """The clearest of them, the riskier units first. For a measure, the ratio for each 1 of it."""
    variance: Estimate | None = None
    """Of a frailty."""


@extended_reals()
def size_of_effect(fit: WeibullRegression, name: str, confidence: Confidence) -> EffectSize:
    """`fit` has this effect."""
    term = fit.covariates.terms.get(name)
    if name == FRAILTY and term is None:
        return _of_frailty(fit, confidence)
    if isinstance(term, DateBands):  # The cuts were chosen on the data.
        return _of_levels(fit, term, bonferroni(confidence, CUTS_IN_A_SCAN))
    if isinstance(term, Labels):
        return _of_levels(fit, term, confidence)
    assert term is not None
    return _of_a_slope(fit, term, confidence)


def _ratio(fit: WeibullRegression, difference: Array, confidence: Confidence) -> Estimate:
    """Between two rows of the design, given as their difference."""
    effects = slice(EFFECTS, None)
    log_ratio = difference @ fit.best.x[effects]
    error = np.sqrt(difference @ fit.covariance[effects, effects] @ difference)
    if not fit.exists or not error < _WIDEST:
        return _NO_ESTIMATE
    return Estimate(*np.exp(log_ratio + np.array([0, -1, 1]) * confidence.z * error).tolist())


def _of_levels(fit: WeibullRegression, labels: Labels, confidence: Confidence) -> EffectSize:
    rows, covariates, size = fit.rows, fit.covariates, len(labels.names)
    units = sums_by(labels.codes, rows.count, size)
    failures = sums_by(labels.codes, rows.count * rows.failed, size)
    usual = int((units * (failures > 0)).argmax())
    columns = np.zeros((size, covariates.size))
    columns[:, covariates.columns[labels.column]] = np.eye(size)[
        :, covariates.levels[labels.column]
    ]
    contrasts = []
    for level in np.flatnonzero((units > 0) & (np.arange(size) != usual)):
        if failures[level]:
            ratio = _ratio(fit, columns[level] - columns[usual], confidence)
        else:
            ratio = _without_failures(fit, columns[level], columns[usual], confidence)
        contrasts.append(Contrast(labels.names[level], labels.names[usual], ratio))
    return EffectSize(tuple(contrasts), max(contrasts, key=_clarity).riskier_first())


def _without_failures(
    fit: WeibullRegression, marks: Array, usual: Array, level: Confidence
) -> Estimate:
    """0, up to the ratio at which seeing no failure would be as rare as the interval's tail."""
    x = fit.usable.copy()
    x[EFFECTS + marks.argmax()] = usual @ x[EFFECTS:]
    marked = (fit.covariates.matrix @ marks > 0)[fit.likelihood.pattern]
    expected = fit.likelihood.exposures(x)[marked].sum()
    return Estimate(0.0, 0.0, float(-np.log(level.two_sided.tail) / expected))


def _clarity(contrast: Contrast) -> float:
    """How far from 1 its whole interval lies."""
    return float(max(np.log(contrast.ratio.low), -np.log(contrast.ratio.high)))


def _of_a_slope(fit: WeibullRegression, measure: Measure, confidence: Confidence) -> EffectSize:
    covariates = fit.covariates
    slope = np.eye(covariates.size)[covariates.columns[measure.column].start]
    slope /= covariates.scales[measure.column][1]
    known = measure.values[~np.isnan(measure.values)]
    ends = rounded(measure, np.quantile(known, [0.25, 0.75]))
    low, high = ends if ends[0] < ends[1] else (known.min(), known.max())
    span = on_its_scale(measure, high) - on_its_scale(measure, low)
    between = Contrast(as_given(high), as_given(low), _ratio(fit, slope * span, confidence))
    words, step = ("twice as much", np.log(2)) if isinstance(measure, LogMeasure) else ("1 more", 1)
    if np.isnan(between.ratio.value):
        return EffectSize((between,), Contrast(words, "any value", _NO_ESTIMATE))
    ratio = between.ratio
    each = np.power([ratio.value, ratio.low, ratio.high], step / span).tolist()
    return EffectSize((between,), Contrast(words, "any value", Estimate(*each)))


def _of_frailty(fit: WeibullRegression, confidence: Confidence) -> EffectSize:
    """With the profile-likelihood interval of the variance."""
    at, z = joint_likelihood.FRAILTY, confidence.z

    def excess(log_variances: Array) -> Array:
        values = np.array([fit.maximum({at: float(log)}).value for log in log_variances])
        return likelihood_root(fit.loglik - values) - z

    best = np.full(2, fit.best.x[at])
    logs = np.append(best[0], find_root_outward(excess, best, np.ones(2), LOG_VARIANCES, 0.01))
    at_the_ends = [logs <= LOG_VARIANCES[0], logs >= LOG_VARIANCES[1]]
    variances = np.select(at_the_ends, [0, np.inf], np.exp(logs))
    # Beyond this variance, ever fewer units hold all the risk, and the percentile falls again.
    held = variances.clip(1e-30, 8)
    ratios = gammaincinv(1 / held, _FRAIL) * held
    contrast = Contrast("the worst unit in 20", "the average", Estimate(*ratios.tolist()))
    return EffectSize((contrast,), contrast, Estimate(*variances.tolist()))
