"""How far chance alone moves the regression's likelihood ratios, by a parametric bootstrap."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from reliability_core.data.life_data import from_rows
from reliability_core.data.recording import Ended
from reliability_core.data.rows import Labels
from reliability_core.inference.bootstrap import Samples, draw_samples
from reliability_core.inference.region import grid_peak
from reliability_core.models.weibull import WeibullLaw
from reliability_core.models.weibull1 import Weibull1Law
from reliability_core.numerics.arrays import (
    Array,
    Index,
    column,
    extended_reals,
    likelihood_root,
    sums_by,
)
from reliability_core.numerics.binning import cells_of, means_by
from reliability_core.numerics.count_regression import poisson_regression
from reliability_core.regression.joint_likelihood import EFFECTS, LEVEL, SHAPE, JointLikelihood

_SAMPLES = 1000
_GRID_SIDE = 14
_FAILURES_EACH_TO_TRUST_THEORY = 100
_CELLS_FOR_A_MEASURE, _MOST_CELLS = 4, 64
_SHARES_IDLE = np.array([0.0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.82, 0.9, 0.95, 0.98, 1.0])


@dataclass(frozen=True)
class BootstrapProfiles:
    """Profile log-likelihoods of samples from the fit, on a grid of log β round the estimate."""

    joint: Array
    """(sample, log β), under the regression."""
    by_cell: Array
    """(cell, sample, log β), with a level of risk for each cell."""
    rows: Index
    """A row of the data in each cell."""

    @extended_reals()
    def root_moments(self) -> tuple[float, float]:
        """The mean and deviation of the signed root of the likelihood ratio for β."""
        below, truth, above = self.joint[:, _GRID_SIDE - 1 : _GRID_SIDE + 2].T
        root = np.sign(above - below) * likelihood_root(grid_peak(self.joint) - truth)
        return float(root.mean()), float(root.std())

    def gains_from_own_shapes(self, labels: Labels) -> Array:
        """For each sample, the likelihood-ratio statistic of a β for each level."""
        levels = labels.codes[self.rows]
        by_level = (self.by_cell[levels == level].sum(axis=0) for level in np.unique(levels))
        apart = sum(map(grid_peak, by_level))
        return 2 * np.maximum(apart - grid_peak(self.by_cell.sum(axis=0)), 0.0)


@extended_reals()
def bootstrap_profiles(
    likelihood: JointLikelihood, x: Array, spread: float, seed: int, ended: Ended
) -> BootstrapProfiles | None:
    """Units are put in cells of like risk. Each keeps its censoring scheme and stopping rule."""
    covariates, rows = likelihood.covariates, likelihood.rows
    if likelihood.failures > _FAILURES_EACH_TO_TRUST_THEORY * (1 + covariates.size):
        return None
    matrix, strata = covariates.matrix, covariates.strata
    expected = sums_by(likelihood.pattern, likelihood.exposures(x), len(matrix))
    measures = matrix[:, ~covariates.is_mark]
    most = strata.max() + 1 + _CELLS_FOR_A_MEASURE * measures.shape[1]
    cells = cells_of(strata, measures, expected, most)
    used = np.flatnonzero(sums_by(cells, expected) > 0.01)
    if len(used) > _MOST_CELLS:
        return None
    points = means_by(cells, matrix, expected)[used]

    reach, beta = np.arcsinh(3 / spread), np.exp(x[SHAPE])
    betas = beta * np.exp(spread * np.sinh(np.linspace(-reach, reach, 2 * _GRID_SIDE + 1)))
    log_etas = np.log(likelihood.anchor) - (x[LEVEL] + points @ x[EFFECTS:]) / beta
    members = [np.flatnonzero(cells[covariates.pattern] == cell) for cell in used]
    law_type, rng = Weibull1Law if likelihood.whole else WeibullLaw, np.random.default_rng(seed)
    found = []
    for of_cell, log_eta in zip(members, log_etas, strict=True):
        law = law_type(column(log_eta), column(beta))
        samples = draw_samples(from_rows(rows.take(of_cell)), law, _SAMPLES, rng, ended)
        found.append(_profiles(samples, betas, likelihood.anchor))
    by_cell, failures, log_exposures = map(np.array, zip(*found, strict=True))

    joint = by_cell.sum(axis=0)
    design = np.column_stack([np.ones(len(used)), points[:, covariates.is_estimated]])
    if len(used) > design.shape[1]:
        joint -= _lack_of_fit(failures, log_exposures, design)
    usable = joint.max(axis=1) > joint[:, [0, -1]].max(axis=1) + 1e-6
    if usable.mean() <= 0.2:
        return None
    return BootstrapProfiles(
        joint[usable], by_cell[:, usable], np.array([of_cell[0] for of_cell in members])
    )


def _profiles(samples: Samples, betas: Array, anchor: float) -> tuple[Array, Array, Array]:
    """For each sample and β: the log-likelihood at the best scale, which a few EM steps find, the
    failures, and the log of the exposure that they came from."""
    increments = np.diff((samples.knots[:, None] / samples.knots[-1]) ** betas, axis=0).clip(1e-250)
    passed, failures = samples.passing @ increments, samples.failures.sum(axis=1, keepdims=True)
    exposure = passed + samples.failures @ increments / 2 + 1e-300
    value = np.zeros(passed.shape)

    # Samples with failures in equally many cells form a dense block.
    has_failures = samples.failures > 0
    sizes = has_failures.sum(axis=1)
    for size in np.unique(sizes[sizes > 0]):
        rows = np.flatnonzero(sizes == size)
        cells = np.nonzero(has_failures[rows])[1].reshape(len(rows), size)
        counts = samples.failures[rows[:, None], cells]
        value[rows], exposure[rows] = _best_scale(
            counts, increments[cells], passed[rows], exposure[rows]
        )
    log_exposure = np.log(exposure) + betas * np.log(samples.knots[-1] / anchor)
    return value, np.broadcast_to(failures, value.shape), log_exposure


def _best_scale(
    counts: Array, increments: Array, passed: Array, exposure: Array
) -> tuple[Array, Array]:
    """The log-likelihood and the exposure, from a first guess at that. Failures are counted by
    (sample, cell), and those cells' increments are by (sample, cell, β)."""
    counts = counts[:, None, :]
    failures = counts.sum(axis=2)
    for _ in range(2):
        # A unit that fails in a cell of hazard h has lived through 1 - h / (exp(h) - 1) of hazard.
        scale = failures / exposure
        hazards = increments * scale[:, None, :]
        hazards /= np.expm1(hazards)
        exposure = passed + np.maximum(failures - (counts @ hazards)[:, 0], 0) / scale + 1e-300
    scale = failures / exposure
    log_risks = np.log(-np.expm1(increments * -scale[:, None, :]))
    return (counts @ log_risks)[:, 0] - scale * passed, exposure


def _lack_of_fit(failures: Array, log_exposures: Array, design: Array) -> Array:
    """What the cells lose in log-likelihood when their levels must follow the regression."""
    counts, logs = (values.reshape(len(design), -1).T for values in (failures, log_exposures))
    # Whatever part of the exposures the design can absorb makes no difference, and could overflow.
    logs = (logs - logs @ np.linalg.pinv(design.T) @ design.T).clip(-100, 100)
    own_levels = (xlogy(counts, counts) - counts * (logs + 1)).sum(axis=1)
    lost = own_levels - poisson_regression(counts, np.exp(logs), design)[1]
    return np.maximum(lost, 0.0).reshape(failures.shape[1:])


@extended_reals()
def null_root_quantiles(
    likelihood: JointLikelihood, x: Array, log_betas: Array, seed: int
) -> Array:
    """With idle failures and no ageing, the roots of the likelihood ratio that a rising risk, and a
    falling one, reach in 2.5% of samples. `x` is the fit with β = 1.

    They exceed the normal quantile, since β is free to fit chance wherever c is near 0. The
    failures are dealt afresh among the demands on record.
    """
    spans, rng = likelihood.spans, np.random.default_rng(seed)
    lengths, chances = spans.stop - spans.start, np.exp(likelihood.log_hazards(x))
    ratios = np.exp(likelihood.covariates.matrix @ x[EFFECTS:])[likelihood.pattern]
    size = (_SAMPLES, int(min(likelihood.failures, 60)))
    span = rng.choice(len(lengths), size, p=chances / chances.sum())
    ages = spans.start[span] + np.ceil(rng.random(size) * lengths[span])
    idle = (likelihood.days / lengths)[span] / (ratios @ likelihood.days)

    def best_share(beta: float) -> Array:
        start, stop, before, after = (
            (n / likelihood.anchor) ** beta for n in (spans.start, spans.stop, ages - 1, ages)
        )
        wear = (after - before) / (ratios @ (stop - start))
        return np.max([np.log(s * idle + (1 - s) * wear).sum(axis=1) for s in _SHARES_IDLE], axis=0)

    level = best_share(1.0)
    roots = []
    for end in log_betas[::-1]:
        best = np.max([best_share(beta) for beta in np.exp(np.linspace(0, end, 13)[1:])], axis=0)
        roots.append(np.quantile(likelihood_root(best - level), 0.975))
    return np.array(roots)
