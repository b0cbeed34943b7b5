"""A test of goodness of fit: observed against expected failures, accumulated over age.

With M(t) the observed minus the expected failures up to age t (the summed martingale residuals), E
the expected total and v(t) the share of it expected by t, the statistic is the integral of
M² / (E·v·(1 - v)) over v. Those are Anderson and Darling's weights, which stress the early tail
where B-lives lie. The p-value comes from a parametric bootstrap.
"""

from dataclasses import dataclass

import numpy as np

from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData
from reliability_core.inference.bootstrap import ParametricBootstrap, recording_step
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.search import search
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms, last_passed
from reliability_core.numerics.arrays import (
    Array,
    capped_sums,
    increments,
    monte_carlo_p_value,
    sums_by,
)

SIGNIFICANCE = 0.01
"""A model is rejected below this. It is strict because several models and groups are tested."""
DOUBT = 0.05
FEWEST_FAILURES = 5


@dataclass(frozen=True)
class Goodness:
    """The outcome of a test of goodness of fit, as in `FitResult.goodness`.

    Attributes:
        p_value: The chance, if the model is right, of a fit as bad as this one. It is None where
            the data cannot test the model.
        samples: The number of parametric bootstrap samples behind the p-value.
        note: Why there is no p-value, and otherwise empty.

    Example:
        >>> goodness = rc.fit(rc.Weibull1, rc.load_example("generator_fans")).goodness
        >>> print(goodness.adequate, goodness.p_value > 0.05)
        True True
    """

    p_value: float | None
    samples: int = 0
    note: str = ""

    @property
    def adequate(self) -> bool | None:
        """Whether the model escapes rejection at p < 0.01, or None if it could not be tested."""
        return None if self.p_value is None else self.p_value >= SIGNIFICANCE


def anderson_darling_test(bootstrap: ParametricBootstrap, data: LifeData) -> Goodness:
    """The data need FEWEST_FAILURES."""
    knots = bootstrap.knots
    cells = int((knots[:-1] < data.largest).sum()) - (data.survivors == 0)
    if cells <= len(bootstrap.region.centre) or not bootstrap.enough:
        return Goodness(None, note="The units were seen at too few different ages to test the fit.")

    recorded, law = _as_recorded(data, bootstrap)
    if len(bootstrap.region.centre) > 2:
        law = _refitted_on_cells(recorded, bootstrap)
    observed, expected, blurred = _accumulate(recorded, law, knots[1:])
    _, failures, passing = bootstrap.samples
    in_cells = increments(bootstrap.refitted_laws.cumhaz(knots[None, :])).clip(1e-300, 700)
    simulated = passing * in_cells + failures * (1 - in_cells / np.expm1(in_cells))
    null = _statistic(np.cumsum(failures, axis=1), np.cumsum(simulated, axis=1))
    statistic = _statistic(observed[None, :], expected[None, :])[0]
    p_value = monte_carlo_p_value(null >= statistic * (1 - 1e-6))
    if blurred > data.failures / 4 and p_value >= SIGNIFICANCE:
        return Goodness(None, note="The inspection intervals overlap too much to confirm the fit.")
    return Goodness(p_value, len(null))


def _as_recorded(data: LifeData, bootstrap: ParametricBootstrap) -> tuple[LifeData, Law]:
    """Failures that were rounded to a grid become intervals, refitted as the bootstrap's are."""
    law = bootstrap.law
    half = recording_step(data, law) / 2 * data.exact
    if not half.any():
        return data, law
    lower = np.maximum(data.lower - half, data.entry)
    upper = np.where(data.exact, np.minimum(data.upper + half, MAX_LIFETIME), data.upper)
    if (data.lower[~data.failed] == data.largest).any():
        # Nothing says where in the last step the records ended, so that step is left out.
        end = np.maximum(data.largest - half.max(), data.entry)
        lower, upper = np.minimum(lower, end), np.where(lower >= end - 1e-9 * half, np.inf, upper)
    lower, upper = (np.floor(lower), np.floor(upper)) if law.discrete else (lower, upper)
    rounded = LifeData.from_intervals(lower, upper, data.count, data.entry)
    terms = Terms.of(rounded, law.discrete, condensed=True)
    likelihood = Likelihood(bootstrap.region.likelihood.fitting, terms)
    return rounded, likelihood.law(search(likelihood).x)


def _refitted_on_cells(data: LifeData, bootstrap: ParametricBootstrap) -> Law:
    """The law refitted to the data grouped into the bootstrap's cells, as its samples are.

    A flexible family follows grouped data more closely than exact ages. Without the same advantage,
    the data would seem to fit worse than the samples do.
    """
    knots, discrete = bootstrap.knots, bootstrap.law.discrete
    cell = knots.searchsorted(data.upper).clip(1, len(knots) - 1)
    lower = np.where(data.exact, np.maximum(knots[cell - 1], data.entry), data.lower)
    upper = np.where(data.exact, knots[cell], data.upper)
    coarse = LifeData.from_intervals(
        lower, np.where(data.failed, upper.clip(0, MAX_LIFETIME), upper), data.count, data.entry
    )
    terms = Terms.of(coarse, discrete, condensed=True)
    exact = bootstrap.region.likelihood
    likelihood = Likelihood(exact.fitting, terms, exact.anchor)
    return likelihood.law(search(likelihood, bootstrap.region.centre, 1e-4).x)


def expected_failures(data: LifeData, law: Law) -> float:
    """The failures that a law expects over the ages for which these units were at risk."""
    return float(_accumulate(data, law, np.array([data.largest]))[1][0])


def _statistic(observed: Array, expected: Array) -> Array:
    total = expected[:, -1:]
    share = np.pad(expected / total, ((0, 0), (1, 0)))
    inner = share[:, 1:-1]
    # The floors keep a single first or last failure from deciding the test by its exact age.
    spread = total * np.maximum(inner, 1e-3) * np.maximum(1 - inner, 0.3)
    return ((observed - expected)[:, :-1] ** 2 / spread * (share[:, 2:] - share[:, :-2]) / 2).sum(1)


def _accumulate(data: LifeData, law: Law, cuts: Array) -> tuple[Array, Array, float]:
    """Observed and expected failures up to each cut, and the failures that lie across a cut.

    Those are shared out as the law would, which can only flatter it.
    """
    failed, count = data.failed, data.count
    passed = last_passed(data, law.discrete)
    h_cuts, h_passed, h_entry = (
        law.cumhaz(ages[None, :])[0] for ages in (cuts, passed, data.entry)
    )
    expected = capped_sums(h_passed, count, h_cuts) - capped_sums(h_entry, count, h_cuts)

    after, by, count, h_after = passed[failed], data.upper[failed], count[failed], h_passed[failed]
    increment = law.cumhaz_between(after[None, :], by[None, :])[0].clip(1e-300, 700)
    cell = np.minimum(cuts.searchsorted(by * (1 - 1e-14)), len(cuts) - 1)
    observed = np.cumsum(sums_by(cell, count, len(cuts)))
    expected += np.cumsum(
        np.bincount(cell, count * (1 - increment / np.expm1(increment)), len(cuts))
    )
    across = cuts.searchsorted(after * (1 + 1e-14), "right") < cell
    count, h_after, increment, cell = (a[across] for a in (count, h_after, increment, cell))
    for k, h in enumerate(h_cuts if across.any() else ()):
        reached = np.where(cell > k, np.clip(h - h_after, 0, increment), 0.0)
        share = np.expm1(-reached) / np.expm1(-increment)
        observed[k] += count @ share
        expected[k] += count @ (share - reached / np.expm1(increment))
    return observed, expected, float(count.sum())
