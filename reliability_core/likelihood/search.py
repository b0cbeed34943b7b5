"""Find the maximum of a likelihood, for one sample or for many."""

import numpy as np

from reliability_core.likelihood.surface import Likelihood
from reliability_core.numerics.arrays import Array, Index
from reliability_core.numerics.newton import Maximum, maximise

_TIE = 1e-9
_FREED_STARTS = 4


def search(likelihood: Likelihood, near: Array | None = None, tolerance: float = 1e-12) -> Maximum:
    """The maximum for each sample. Given a point `near` it, there is one start and no scan."""
    fitting, terms = likelihood.fitting, likelihood.terms
    found = fitting.solve(terms, likelihood.anchor, tolerance)
    if near is not None:
        return found or _from_near(likelihood, near, tolerance)
    if found is None:
        found = _scan(likelihood, tolerance)
    elif not found.converged.all():
        rest = np.flatnonzero(~found.converged)
        again = _scan(Likelihood(fitting, terms.take(rest)), tolerance)
        found.x[rest], found.value[rest] = again.x, again.value
        found.converged[rest] = again.converged
    return found if fitting.smooth else _finish_without_derivatives(likelihood, found)


def _from_near(likelihood: Likelihood, near: Array, tolerance: float) -> Maximum:
    # A start on an edge may be impossible for another sample, so it moves inside a little.
    box, samples = likelihood.box, likelihood.terms.samples
    inside = np.clip(near[1:], box[1:, 0] + 0.02, box[1:, 1] - 0.02)
    start = likelihood.levelled(np.tile(inside, (samples, 1)), np.arange(samples))
    return maximise(likelihood, start, box, tolerance=tolerance)


def _scan(likelihood: Likelihood, tolerance: float) -> Maximum:
    """A multi-start search.

    The likelihood is maximised with the last coordinate held at each starting value. The most
    promising of those points are then refined with every coordinate free.
    """
    box, samples = likelihood.box, likelihood.terms.samples
    shapes = np.array(likelihood.fitting.start_shapes)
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
    # With one shape coordinate the starts have scanned all of it, and the best will do.
    ranked = np.take_along_axis(starts, order, axis=1)[:, : 1 if len(box) == 2 else _FREED_STARTS]
    freed = climb(ranked, held.x, every, tolerance)
    row = np.arange(samples) * ranked.shape[1] + freed.value.reshape(samples, -1).argmax(axis=1)
    best = Maximum(freed.x[row], freed.value[row], freed.converged[row])
    if not likelihood.fitting.starts_simpler:
        return best
    simpler = climb(starts[:, 0], held.x, inner, tolerance)
    wins = best.value > simpler.value + _TIE
    return Maximum(
        np.where(wins[:, None], best.x, simpler.x),
        np.where(wins, best.value, simpler.value),
        np.where(wins, best.converged, simpler.converged),
    )


def _finish_without_derivatives(likelihood: Likelihood, found: Maximum) -> Maximum:
    """Finish with the Nelder-Mead method, since Newton's stalls where there is no derivative."""
    from scipy.optimize import minimize

    size = len(likelihood.box)
    for sample in np.flatnonzero(np.isfinite(found.value)):
        for spread in (1e-2, 1e-4):
            simplex = found.x[sample] - spread * np.eye(size + 1, size, -1)
            noise = 1e-11 + 1e-14 * abs(found.value[sample])
            result = minimize(
                lambda x, row=sample: -likelihood(x[None, :], np.array([row]))[0],
                found.x[sample],
                method="Nelder-Mead",
                bounds=likelihood.box,
                options={"initial_simplex": simplex, "xatol": 1e-6, "fatol": noise},
            )
            improvement = -result.fun - found.value[sample]
            if improvement > noise:
                found.x[sample], found.value[sample] = result.x, -result.fun
            found.converged[sample] = improvement < 1e-6 or result.success
            if improvement <= noise:
                break
    return found
