"""The fit of the regression: one Weibull shape, and a risk ratio for each effect.

Unit i has the cumulative hazard zᵢ·exp(xᵢ·γ)·H(n). `joint_likelihood.py` has the whole model.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtri

from reliability_core.data.life_data import LifeData, derived, rows_of
from reliability_core.data.recording import Ended
from reliability_core.data.rows import Labels
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.shape_constrained import ShapeConstrainedFits
from reliability_core.lazy import lazy, memoised, without
from reliability_core.likelihood.terms import Terms, last_passed
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import (
    Array,
    Mask,
    column,
    extended_reals,
    likelihood_root,
    sums_by,
)
from reliability_core.numerics.roots import find_root_outward
from reliability_core.regression.calibration import (
    BootstrapProfiles,
    bootstrap_profiles,
    null_root_quantiles,
)
from reliability_core.regression.covariates import Covariates, Term
from reliability_core.regression.forms import Crossed, Stress
from reliability_core.regression.joint_likelihood import (
    CONSTANT,
    EFFECTS,
    FRAILTY,
    IDLE,
    LEVEL,
    NO_RISK,
    SHAPE,
    JointLikelihood,
    RegressionMaximum,
)

_LOG_BETAS = np.log([1e-3, 1e3])
_LOG_BETAS_BESIDE_IDLE = np.log([0.1, 30.0])
"""Beside another source of failures, a more extreme β would only fit one demand's luck."""
_STARTS_BESIDE_IDLE = np.log([0.4, 1.5, 4.0, 12.0])
_STEEP = 3.0
"""A log β beyond which the likelihood may have no maximum."""
_CLEAR_FALL = 10.0
_FAILURES_FOR_WALD = 20_000


@dataclass(frozen=True)
class Structure:
    """What a regression allows for."""

    terms: tuple[Term, ...] = ()
    frailty: bool = False
    idle: bool = False
    """Whether failures can also arise between demands."""
    constant: bool = False
    """Whether each demand also has a risk that does not depend on age."""

    def __bool__(self) -> bool:
        return bool(self.terms or self.frailty or self.idle)

    def has(self, name: str) -> bool:
        return self.term(name) is not None

    def term(self, name: str) -> Term | None:
        return next((term for term in self.terms if term.column == name), None)

    @property
    def stresses(self) -> list[Stress]:
        return [term for term in self.terms if isinstance(term, Stress)]

    def crossing(self, name: str) -> Crossed | None:
        """The term in which these labels are crossed with others, if they are."""
        crossed = (term for term in self.terms if isinstance(term, Crossed))
        return next((term for term in crossed if name in term.parts), None)

    def changing(self, term: Term) -> Structure:
        terms = (term if own.column == term.column else own for own in self.terms)
        return replace(self, terms=tuple(terms))

    def adding(self, term: Term) -> Structure:
        return replace(self, terms=(*self.terms, term))

    def leaving_out(self, name: str) -> Structure:
        gone = self.term(name), self.crossing(name)
        kept = (term for term in self.terms if not any(term is own for own in gone))
        return replace(self, terms=tuple(kept))


def can_regress(data: LifeData) -> bool:
    """It takes a failure, and some age that a unit is known to have passed."""
    return bool(data.failures and (last_passed(data, data.whole) > data.entry).any())


class WeibullRegression:
    """For data that `can_regress`."""

    def __init__(
        self,
        data: LifeData,
        structure: Structure,
        seed: int = 0,
        ended: Ended = "unknown",
        continuous: bool = False,
    ) -> None:
        """If it is `continuous`, whole ages are taken as exact times."""
        self.rows = replace(rows_of(data), conditions=structure.terms, group=None, mode=None)
        self._given, self.structure, self.seed, self.ended = data, structure, seed, ended
        self.failures, self.whole = data.failures, data.whole and not continuous
        self.key = "weibull1" if self.whole else "weibull"
        self.covariates = Covariates(self.rows)
        by_unit = structure.frailty or structure.idle
        self.likelihood = JointLikelihood(self.rows, self.whole, self.covariates, by_unit)
        self._log_betas = _LOG_BETAS_BESIDE_IDLE if structure.idle else _LOG_BETAS

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "shape_constrained", "profiles", "rescaled")

    @lazy
    def data(self) -> LifeData:
        """With the terms as their conditions, so that these follow any change of the rows."""
        return derived(self._given, self.rows)

    def of(self, structure: Structure, continuous: bool = False) -> WeibullRegression:
        """Another model, for the same data."""
        return WeibullRegression(self._given, structure, self.seed, self.ended, continuous)

    def on(self, data: LifeData, ended: Ended) -> WeibullRegression:
        """The same model, for another version of `self.data`."""
        structure = replace(self.structure, terms=rows_of(data).conditions)
        return WeibullRegression(data, structure, self.seed, ended)

    @lazy
    def best(self) -> RegressionMaximum:
        return self.maximum()

    def maximum(self, held: dict[int, float] | None = None) -> RegressionMaximum:
        """With any of the coordinates held at a value."""
        held, free = held or {}, self._free.copy()
        free[list(held)] = False
        # With failures from two sources, the likelihood can have a peak on each side of β = 1.
        log_betas = _STARTS_BESIDE_IDLE if self.structure.idle else [0.0]
        maxima = []
        for log_beta in [held[SHAPE]] if SHAPE in held else log_betas:
            start = self._start(log_beta)
            start[list(held)] = list(held.values())
            maxima.append(self.likelihood.maximum(start, free, self._log_betas))
        return max(maxima, key=lambda found: found.value)

    @property
    def loglik(self) -> float:
        return self.best.value

    @property
    def log_beta(self) -> float:
        return float(self.best.x[SHAPE])

    @lazy
    def covariance(self) -> Array:
        """From the observed information. It is 0 for a coordinate that is not estimated."""
        x, free = self.best.x, self._free.copy()
        free[SHAPE] &= self._log_betas[0] < x[SHAPE] < self._log_betas[1]
        information = self.best.information[np.ix_(free, free)]
        scale = 1 / np.sqrt(np.abs(information.diagonal()) + 1e-300)
        values, vectors = np.linalg.eigh(information * scale * scale[:, None])
        vectors = vectors * scale[:, None]
        covariance = np.zeros((len(x), len(x)))
        covariance[np.ix_(free, free)] = vectors / np.maximum(np.abs(values), 1e-12) @ vectors.T
        return covariance

    @lazy
    def exists(self) -> bool:
        """Whether the data bound β from above. Its estimate may still be 0."""
        if self.structure.idle or (0 < self.spread < 0.5 and self.log_beta < _STEEP):
            return True
        # The steepest β takes many steps to profile, and a clear fall before it says as much.
        if self.log_beta < 1 and self.loglik - self.profile(_STEEP - 0.5).value > _CLEAR_FALL:
            return True
        return self.loglik - self.profile(self._log_betas[1]).value > 1e-6

    @property
    def bounds_beta(self) -> bool:
        """From above or, with failures that no choice of parameters could all match, from below."""
        return self.exists or self.spare_failures > 2

    @property
    def is_inside(self) -> bool:
        return bool(self.log_beta > _LOG_BETAS[0] + 1) and self.exists

    @property
    def spread(self) -> float:
        """Roughly the standard error of log β."""
        return float(min(np.sqrt(self.covariance[SHAPE, SHAPE]) or 1.0, 1.0))

    @property
    def spare_failures(self) -> int:
        """Beyond those that the parameters could fit exactly."""
        return self.failures - int(self._free.sum())

    @lazy
    def usable(self) -> Array:
        """The estimate or, where β has none, the nearest point to a constant risk that fits."""
        if self.is_inside:
            return self.best.x
        beta = self.beta(Confidence(method="profile"))
        log_beta = np.log(np.clip(1.0, beta.low, beta.high)) if self.spare_failures > 2 else 0.0
        return self.profile(float(log_beta)).x

    @memoised()
    @extended_reals()
    def profile(self, log_beta: float) -> RegressionMaximum:
        """For a moderate β one start will do. For a steep one, the best of three."""
        if self.structure.idle:
            return self.maximum({SHAPE: log_beta})
        free, maxima = self._free.copy(), []
        free[SHAPE] = False
        for start in self._starts_along_the_ridge(log_beta):
            maxima.append(self.likelihood.maximum(start, free, self._log_betas, 1e-7))
            if log_beta < _STEEP and np.isfinite(maxima[-1].value):
                return maxima[-1]
        return max(*maxima, self.maximum({SHAPE: log_beta}), key=lambda found: found.value)

    def method(self, asked: Method) -> str:
        calibrated = asked == "calibrated" and (
            self.structure.idle or self._root_moments is not None
        )
        return "calibrated" if calibrated else "profile"

    @extended_reals()
    def beta(self, confidence: Confidence) -> Estimate:
        """Its value is 0 where it has no estimate."""
        radii, value = self._radii(confidence), np.exp(self.log_beta) if self.is_inside else 0.0
        if self.failures > _FAILURES_FOR_WALD and self.is_inside:
            low, high = (value * np.exp(radii * [-1, 1] * self.spread)).tolist()
            return Estimate(float(value), low, high)

        def excess(log_betas: Array) -> Array:
            values = np.array([self.profile(float(log_beta)).value for log_beta in log_betas])
            return likelihood_root(self.loglik - values) - radii

        start, unit = np.full(2, self.log_beta), self.spread
        ends = find_root_outward(excess, start, 1.1 * unit * radii, self._log_betas, 1e-4 * unit)
        if self.structure.idle:  # The profile need not fall steadily: it levels off where c is 0.
            ends = np.where(excess(self._log_betas) < 0, self._log_betas, ends)
            if (excess(np.zeros(2)) < 0)[int(self.log_beta < 0)]:
                ends = np.array([min(ends[0], 0.0), max(ends[1], 0.0)])
        low, high = np.where(ends == self._log_betas, [0.0, np.inf], np.exp(ends)).tolist()
        if self.structure.idle and (self.log_beta in self._log_betas or low <= 1 < high == np.inf):
            value = 0.0
        return Estimate(float(value), low, high)

    @extended_reals()
    def score(self, method: Method) -> float:
        """The normal score of the test of β = 1: the z at which the interval of β reaches 1."""
        root = np.sign(self.log_beta) * likelihood_root(self.loglik - self.profile(0.0).value)
        if self.method(method) == "profile":
            return float(root)
        if self._root_moments is None:
            return float(min(root, root - self._null_root_quantiles[0] + ndtri(0.975)))
        mean, deviation = self._root_moments
        score = (root - mean) / deviation
        return float(score if self.failures >= FEWEST_FAILURES else min(score, root))

    def _radii(self, confidence: Confidence) -> Array:
        """The roots of the likelihood ratio at which the interval of β ends, below and above."""
        z = confidence.z
        if self.method(confidence.method) == "profile":
            return np.array([z, z])
        if self._root_moments is None:
            return np.maximum(z, self._null_root_quantiles + (z - ndtri(0.975)))
        mean, deviation = self._root_moments
        radii = z * deviation + np.array([mean, -mean])
        return radii.clip(z if self.failures < FEWEST_FAILURES else 0.1)

    @lazy
    def _root_moments(self) -> tuple[float, float] | None:
        return self.profiles.root_moments() if self.profiles else None

    @lazy
    def _null_root_quantiles(self) -> Array:
        x = self.profile(0.0).x
        return null_root_quantiles(self.likelihood, x, self._log_betas, self.seed)

    @lazy
    def profiles(self) -> BootstrapProfiles | None:
        """Of bootstrap samples. None where theory will do, or the bootstrap cannot follow."""
        if self.structure.frailty or self.structure.idle or not self.is_inside:
            return None
        return bootstrap_profiles(self.likelihood, self.best.x, self.spread, self.seed, self.ended)

    @extended_reals()
    def common_shape_test(self, labels: Labels, calibrated_below: float = 1.0) -> float | None:
        """The likelihood-ratio test of one β against a β for each level of one of the terms.

        The other effects are held at their estimates. None unless two levels have failures.
        """
        failing = np.unique(labels.codes[self.rows.failed])
        if (degrees := len(failing) - 1) < 1 or not self.exists or self.structure.idle:
            return None
        statistic = self._gain_from_own_shapes(labels)
        if (theory := float(chdtrc(degrees, statistic))) > calibrated_below:
            return theory  # The bootstrap would only raise it.
        if self.profiles is None:
            return theory if self.failures >= FEWEST_FAILURES * len(failing) else None
        null = self.profiles.gains_from_own_shapes(labels)
        # Bartlett's correction reaches p-values too small for the samples to show.
        corrected = chdtrc(degrees, statistic / max(1.0, null.mean() / degrees))
        return float(max(corrected, np.mean(null >= statistic)))

    @memoised(key=lambda labels: labels.codes.tobytes())
    def _gain_from_own_shapes(self, labels: Labels) -> float:
        """The likelihood-ratio statistic of a β for each level that has failures."""
        x, gain = self.best.x, 0.0
        free = np.isin(np.arange(len(x)), [SHAPE, LEVEL])
        for level in np.unique(labels.codes[self.rows.failed]):
            of_level = self.likelihood.of_rows(labels.codes == level)
            # Less than any β can give is left to a level that has no estimate of its own.
            found = of_level.maximum(x, free, self.log_beta + np.array([-3.0, 3.0]), 1e-6)
            gain += max(found.value - of_level.slopes(x)[0], 0.0)
        return 2 * gain

    @extended_reals()
    def log_ratios(self, x: Array) -> Array:
        """x·γ for each row."""
        return (self.covariates.matrix @ x[EFFECTS:])[self.covariates.pattern]

    def effect_of(self, labels: Labels, weights: Array) -> float:
        """The log risk ratio of one level, or of a weighted mean of levels, against another."""
        coefficients = self.usable[EFFECTS:][self.covariates.columns[labels.column]]
        return float(weights[self.covariates.levels[labels.column]] @ coefficients)

    @extended_reals()
    def scales(self, labels: Labels) -> dict[str, float]:
        """η for each level that has failures, at the mean log risk of its failed units."""
        x, failures = self.best.x, self.rows.failures
        totals = sums_by(labels.codes, failures, len(labels.names))
        logs = sums_by(labels.codes, failures * self.log_ratios(x), len(totals)) / totals
        etas = self.likelihood.anchor * np.exp(-(x[LEVEL] + logs) / np.exp(x[SHAPE]))
        return {labels.names[k]: float(etas[k]) for k in np.flatnonzero(totals)}

    @lazy
    def expected(self) -> Array:
        """The failures that the fit expects of each row over its record, without the frailty."""
        exposures = self.likelihood.exposures(self.usable)
        return sums_by(self.likelihood.spans.row, exposures, len(self.rows.count))

    @lazy
    def frailties(self) -> Array:
        """For each row, the posterior mean of its unit's z."""
        if not self.structure.frailty or self.rows.roster is None:
            return np.ones(len(self.rows.count))
        unit, shape = self.rows.roster.unit, np.exp(-self.usable[FRAILTY])
        return ((shape + sums_by(unit, self.rows.failed)) / (shape + sums_by(unit, self.expected)))[
            unit
        ]

    @lazy
    @extended_reals()
    def rescaled(self) -> tuple[LifeData, WeibullLaw] | None:
        """All lives as if they were those of the weakest unit, and the law that they then follow.

        Under a Weibull shape, a risk ratio only stretches the ages. That does not hold for idle
        failures, and an estimated frailty would flatter the fit.
        """
        if not self.is_inside or self.structure.idle or self.structure.frailty:
            return None
        x, beta = self.best.x, np.exp(self.log_beta)
        logs = self.log_ratios(x)
        rows = self.rows.take(kept := logs > NO_RISK / 2)
        highest = logs.max() + beta * np.log(2)
        factors = np.exp((logs[kept] - highest) / beta).clip(1e-100)
        passed = rows.passed(self.whole)
        lower, upper, entry = (ages * factors for ages in (passed, rows.upper, rows.entry))
        log_eta = np.log(self.likelihood.anchor) - (x[LEVEL] + highest) / beta
        data = LifeData.from_intervals(lower, upper, rows.count, entry)
        return data, WeibullLaw(column(log_eta), column(beta))

    @lazy
    @extended_reals()
    def shape_constrained(self) -> ShapeConstrainedFits | None:
        """Shape-constrained fits to the rescaled lives."""
        if self.rescaled is None:
            return None
        data, law = self.rescaled
        return ShapeConstrainedFits(data, Terms.of(data, False, condensed=True), law)

    @lazy
    def _free(self) -> Mask:
        of_baseline = [
            True,
            True,
            self.structure.idle,
            self.structure.constant,
            self.structure.frailty,
        ]
        return np.append(of_baseline, self.covariates.is_estimated)

    @extended_reals()
    def _start(self, log_beta: float) -> Array:
        """No effects, and equal shares of the failures from each source."""
        x = np.where(self._free, 0.0, -np.inf)
        x[EFFECTS:] = np.where(self.covariates.never_failed, NO_RISK, 0.0)
        x[SHAPE] = log_beta
        x = self.likelihood.levelled(np.where(np.isin(range(len(x)), [IDLE, CONSTANT]), -np.inf, x))
        spans = self.likelihood.spans
        if self.structure.idle:
            x[IDLE] = np.log(self.failures / max(self.likelihood.days.sum(), 1e-9))
        if self.structure.constant:
            x[CONSTANT] = np.log(self.failures / (spans.stop - spans.start).sum())
        if self.structure.frailty:
            x[FRAILTY] = -1.0
        return self.likelihood.levelled(x)

    def _starts_along_the_ridge(self, log_beta: float) -> list[Array]:
        """The other coordinates move with β as the information says or, far out, in proportion."""
        x, ratio = self.best.x, np.exp(log_beta - self.log_beta)
        linear, scaled = x.copy(), x.copy()
        if variance := self.covariance[SHAPE, SHAPE]:
            linear += self.covariance[SHAPE] / variance * (ratio - 1)
        linear[FRAILTY] = x[FRAILTY]
        moving = self._free & (np.arange(len(x)) != FRAILTY)
        scaled[moving] *= ratio
        linear[SHAPE] = scaled[SHAPE] = log_beta
        return [self.likelihood.levelled(linear), scaled]
