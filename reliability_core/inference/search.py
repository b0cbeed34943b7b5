"""Find the maximum of a likelihood, for one sample or for many."""

import numpy as np

from reliability_core.inference.likelihood import Likelihood
from reliability_core.inference.weibull_newton import maximise_weibull
from reliability_core.models.geometric import GeometricLaw
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, Index
from reliability_core.numerics.newton import Maximum, maximise

_TIE = 1e-9


def search(likelihood: Likelihood, near: Array | None = None, tolerance: float = 1e-12) -> Maximum:
    """The maximum for each sample. Given a point `near` it, there is one start and no scan."""
    terms = likelihood.terms
    if issubclass(likelihood.law_type, WeibullLaw) and not (terms.passed_weight < 0).any():
        found = maximise_weibull(likelihood, tolerance)
        if found.converged.all() or near is not None:
            return found
        rest = np.flatnonzero(~found.converged)
        again = _scan(Likelihood(likelihood.law_type, terms.take(rest)), tolerance)
        found.x[rest], found.value[rest], found.converged[rest] = (
            again.x,
            again.value,
            again.converged,
        )
        return found
    if likelihood.law_type is GeometricLaw and not terms.after.size:
        odds = terms.failures / (terms.passed * terms.passed_weight).sum(axis=1)
        x = np.log(np.log1p(odds))[:, None]
        return Maximum(x, likelihood(x, np.arange(len(x))), np.ones(len(x), dtype=bool))
    if near is None:
        return _scan(likelihood, tolerance)
    # A start on an edge may be impossible for another sample, so it moves inside a little.
    inside = np.clip(near[1:], likelihood.box[1:, 0] + 0.02, likelihood.box[1:, 1] - 0.02)
    start = likelihood.levelled(np.tile(inside, (terms.samples, 1)), np.arange(terms.samples))
    return maximise(likelihood, start, likelihood.box, tolerance=tolerance)


def _scan(likelihood: Likelihood, tolerance: float) -> Maximum:
    """Hold the last coordinate at each starting shape, then let go of the most promising."""
    box, samples = likelihood.box, likelihood.terms.samples
    shapes = np.array(likelihood.law_type.start_shapes)
    owner = np.repeat(np.arange(samples), len(shapes))
    x = likelihood.levelled(np.tile(shapes, (samples, 1)), owner)
    if len(box) == 1:
        return maximise(likelihood, x, box, tolerance=tolerance)

    def climb(starts: Index, points: Array, free: range, precision: float) -> Maximum:
        flat = starts.ravel()
        return maximise(
            lambda x, rows: likelihood(x, owner[flat[rows]]), points[flat], box, free, precision
        )

    inner, every = range(len(box) - 1), range(len(box))
    starts = np.arange(len(x)).reshape(samples, -1)
    held = climb(starts, x, inner, 1e-3)
    order = np.argsort(-held.value.reshape(samples, -1), axis=1, kind="stable")
    ranked = np.take_along_axis(starts, order, axis=1)
    if len(box) == 2:
        return climb(ranked[:, 0], held.x, every, tolerance)
    freed = climb(ranked[:, :4], held.x, every, tolerance)
    row = np.arange(samples) * 4 + freed.value.reshape(samples, 4).argmax(axis=1)
    # Held at its first shape, the family is the simpler one inside it, which wins a tie.
    simpler = climb(starts[:, 0], held.x, inner, tolerance)
    wins = freed.value[row] > simpler.value + _TIE
    return Maximum(
        np.where(wins[:, None], freed.x[row], simpler.x),
        np.where(wins, freed.value[row], simpler.value),
        np.where(wins, freed.converged[row], simpler.converged),
    )
