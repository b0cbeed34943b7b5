"""The size of each effect, as risk ratios with Wald intervals on the log scale.

The interval of β is a profile, calibrated on cells of units of like risk, up to 100
failures for each parameter. With a frailty it is the plain profile. Risk ratios have Wald intervals
on the log scale, with the same allowance as their p-values, and for dates one for 8 choices of cut.
Where no effect is shown, they are widened to reach 1. Where the effects leave β with no finite
estimate, the verdict is that of the pooled units if they show ageing, and otherwise rests on the
lower bound of β.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaincinv

from reliability_core.analysis.candidate_effects import CUTS_IN_A_SCAN, FRAILTY
from reliability_core.analysis.groups import bonferroni
from reliability_core.analysis.new_unit import phrase
from reliability_core.data.rows import Labels
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate
from reliability_core.numerics.arrays import Array, extended_reals, likelihood_root, sums_by
from reliability_core.numerics.roots import find_root_outward
from reliability_core.regression import joint_likelihood
from reliability_core.regression.covariates import DateBands, rounded
from reliability_core.regression.forms import EXPONENTIAL, POWER, Crossed, Stress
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
    among: str = ""
    """The units that it holds for, such as "site Coast", if not for all."""

    def riskier_first(self) -> Contrast:
        if not 0 < (ratio := self.ratio).value < 1:
            return self
        inverse = Estimate(1 / ratio.value, 1 / ratio.high, 1 / ratio.low)
        return Contrast(self.against, self.these, inverse, self.among)

    def reaching_one(self) -> Contrast:
        low, high = min(self.ratio.low, 1.0), max(self.ratio.high, 1.0)
        return replace(self, ratio=replace(self.ratio, low=low, high=high))


@dataclass(frozen=True)
class EffectSize:
    contrasts: tuple[Contrast, ...]
    """For people: each level against the commonest, or a measure's upper quartile against its
    lower."""
    leading: Contrast
    """The clearest of them, the riskier units first. For a measure, the ratio for each 1 of it."""
    variance: Estimate | None = None
    """Of a frailty."""

    def not_shown(self) -> EffectSize:
        """Its test assumes less than these intervals do. They reach as far as the test leaves
        open."""
        contrasts = tuple(contrast.reaching_one() for contrast in self.contrasts)
        return replace(self, contrasts=contrasts, leading=self.leading.reaching_one())


@extended_reals()
def size_of_effect(fit: WeibullRegression, name: str, confidence: Confidence) -> EffectSize:
    """`fit` has this effect."""
    term = fit.covariates.terms.get(name)
    if name == FRAILTY and term is None:
        return _of_frailty(fit, confidence)
    if isinstance(term, DateBands):  # The cuts were chosen on the data.
        return _of_levels(fit, term, bonferroni(confidence, CUTS_IN_A_SCAN))
    if isinstance(term, Stress):
        return (_of_a_slope if term.form.is_straight else _of_a_curve)(fit, term, confidence)
    assert isinstance(term, Labels)
    if crossed := fit.structure.crossing(name):
        return _within_the_other(fit, crossed, name, confidence)
    return _of_levels(fit, term, confidence)


def _ratio(fit: WeibullRegression, difference: Array, confidence: Confidence) -> Estimate:
    """Between two rows of the design, given as their difference."""
    effects = slice(EFFECTS, None)
    log_ratio = difference @ fit.best.x[effects]
    error = np.sqrt(difference @ fit.covariance[effects, effects] @ difference)
    if not fit.exists or not error < _WIDEST:
        return _NO_ESTIMATE
    return Estimate(*np.exp(log_ratio + np.array([0, -1, 1]) * confidence.z * error).tolist())


def _of_levels(fit: WeibullRegression, labels: Labels, confidence: Confidence) -> EffectSize:
    return _clearest_of(_contrasts(fit, labels, dict(enumerate(labels.names)), confidence))


def _within_the_other(
    fit: WeibullRegression, crossed: Crossed, name: str, confidence: Confidence
) -> EffectSize:
    place, contrasts = crossed.parts.index(name), []
    other = fit.covariates.terms[crossed.parts[1 - place]]
    for level in dict.fromkeys(cell[1 - place] for cell in crossed.cells):
        cells = {k: cell[place] for k, cell in enumerate(crossed.cells) if cell[1 - place] == level}
        found = _contrasts(fit, crossed, cells, confidence)
        contrasts += [replace(own, among=phrase(other, level)) for own in found]
    return _clearest_of(contrasts or [Contrast("one", "another", _NO_ESTIMATE)])


def _contrasts(
    fit: WeibullRegression, labels: Labels, names: dict[int, str], confidence: Confidence
) -> list[Contrast]:
    """Each of these levels against the commonest of them."""
    rows, covariates, size = fit.rows, fit.covariates, len(labels.names)
    units = sums_by(labels.codes, rows.count, size) * np.isin(range(size), list(names))
    failures = sums_by(labels.codes, rows.failures, size)
    usual = int((units * (failures > 0)).argmax())
    if not units[usual] * failures[usual]:
        return []
    columns = np.zeros((size, covariates.size))
    columns[:, covariates.columns[labels.column]] = np.eye(size)[
        :, covariates.levels[labels.column]
    ]
    contrasts = []
    for level in np.flatnonzero((units > 0) & (np.arange(size) != usual)).tolist():
        if failures[level]:
            ratio = _ratio(fit, columns[level] - columns[usual], confidence)
        else:
            ratio = _without_failures(fit, columns[level], columns[usual], confidence)
        contrasts.append(Contrast(names[level], names[usual], ratio))
    return contrasts


def _clearest_of(contrasts: list[Contrast]) -> EffectSize:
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


def _between(
    fit: WeibullRegression, name: str, these: float, against: float, confidence: Confidence
) -> Contrast:
    difference = fit.covariates.of_measure(name, these) - fit.covariates.of_measure(name, against)
    return Contrast(as_given(these), as_given(against), _ratio(fit, difference, confidence))


def _of_a_curve(fit: WeibullRegression, stress: Stress, confidence: Confidence) -> EffectSize:
    """Each level, or the middle of each fifth, against the middle one."""
    fifths = rounded(stress, np.nanquantile(stress.values, [0.1, 0.3, 0.5, 0.7, 0.9]))
    values = np.unique(fifths if stress.levels is None else stress.levels).tolist()
    middle = values.pop(len(values) // 2)
    return _clearest_of([_between(fit, stress.column, at, middle, confidence) for at in values])


def _of_a_slope(fit: WeibullRegression, stress: Stress, confidence: Confidence) -> EffectSize:
    known, form = stress.values[~np.isnan(stress.values)], stress.form
    ends = rounded(stress, np.quantile(known, [0.25, 0.75]))
    is_usable = ends[0] < ends[1] and stress.levels is None
    low, high = ends if is_usable else (known.min(), known.max())
    between = _between(fit, stress.column, high, low, confidence)
    if form.relationship not in (EXPONENTIAL, POWER):
        return EffectSize((between,), between.riskier_first())
    words, step = ("twice as much", np.log(2)) if form.relationship == POWER else ("1 more", 1)
    if np.isnan(between.ratio.value):
        return EffectSize((between,), Contrast(words, "any value", _NO_ESTIMATE))
    ratio, span = between.ratio, form.straightened(high) - form.straightened(low)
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
