"""Reference answers by brute force. Nothing here imports the product.

A posterior is a sample of equally likely laws of life, each given by its cumulative hazard H. It
comes from the likelihood at quasi-random points of the prior, with no adaptation or fitting. What
lies ahead is then summed, or simulated, one demand at a time.
"""

from dataclasses import astuple, dataclass
from functools import partial

import numpy as np
from scipy import special, stats

DRAWS = 4000
FUTURES_PER_DRAW = 3


@dataclass(frozen=True)
class Lives:
    """A row for each life: watched from `entry`, until it failed or was last seen at `age`."""

    age: np.ndarray
    failed: np.ndarray
    entry: np.ndarray

    @property
    def whole(self):
        return bool((self.age % 1 == 0).all())

    @property
    def running(self):
        return self.age[~self.failed]

    @property
    def passed(self):
        """The age that each life is known to have survived. A density is a narrow interval."""
        return self.age - self.failed * (1.0 if self.whole else 1e-5)

    def loglik(self, cumhaz):
        ages, position = np.unique([self.entry, self.passed, self.age], return_inverse=True)
        entry, passed, age = position.reshape(3, -1)
        weights = np.bincount(entry, minlength=len(ages)) - np.bincount(passed, minlength=len(ages))
        with np.errstate(all="ignore"):
            table = cumhaz(ages)
            last_step = table[:, age[self.failed]] - table[:, passed[self.failed]]
            total = table @ weights + np.log(-np.expm1(-last_step)).sum(axis=1)
        return np.where(np.isfinite(total), total, -np.inf)


def lives_of(histories, repair):
    """From each unit's ages at failure, and the age at which it was last seen."""
    rows = []
    for failures, end in histories:
        stretches = [
            (stop, k < len(failures), start)
            for k, (start, stop) in enumerate(zip([0, *failures], [*failures, end], strict=True))
        ]
        if repair == "renews":
            stretches = [(round(stop - start, 6), failed, 0) for stop, failed, start in stretches]
        rows += stretches[:1] if repair == "first" else stretches
    age, failed, entry = np.array(rows, dtype=float).T
    return Lives(age, failed == 1, entry)


# The four shapes. Each takes the age as a share `t` of the greatest age passed, H at that age, and
# standard normal scores that the priors of docs/methods.md turn into its other parameters.


def weibull(t, level, z):
    return level * t ** np.exp(0.5 + z[0])


def lognormal(t, level, z):
    score = special.ndtri(-np.expm1(-level)) + np.log(t) / np.exp(0.9 * z[0])
    return -special.log_ndtr(-score)


def weak_share(t, level, z):
    """The prior is on how far the weak units' H exceeds the level, so their share is below 1."""
    beta = np.exp(0.3 + 0.7 * z[0])
    weak = level + np.exp(np.minimum(beta * (1 + 1.1 * z[1]), 600))
    return -np.log1p(np.expm1(-level) / np.expm1(-weak) * np.expm1(-weak * t**beta))


def two_modes(t, level, z):
    late = special.expit(1.5 + 1.3 * z[1])
    beta1, beta2 = np.exp(0.6 * z[0]), np.exp(1.95 + 0.42 * z[2])
    return level * ((1 - late) * t**beta1 + late * t**beta2)


SHAPES = {weibull: 0.5, lognormal: 0.15, weak_share: 0.15, two_modes: 0.2}


def shapes_under(repair):
    """A weak share describes units that fail once, so it has no part where age continues."""
    left_out = weak_share if repair == "continues" else None
    return {shape: prior for shape, prior in SHAPES.items() if shape is not left_out}


def model_average(lives, seed=0, points=2**14, repair=None):
    """The posterior over the shapes, with a prior that is flat in the log of the level."""
    oldest, candidates, logs = lives.passed.max(), [], []

    def weigh(shape, low, high, size):
        cube = stats.qmc.Sobol(4, rng=seed).random(size).T[..., None]
        level, z = np.exp(low + (high - low) * cube[0]), special.ndtri(cube[1:].clip(1e-12))
        return level, z, lives.loglik(lambda ages: shape(ages / oldest, level, z))

    for shape, prior in shapes_under(repair).items():
        # A first pass finds the range of levels outside which the likelihood is negligible.
        level, _, loglik = weigh(shape, -9, 3.5, 2**11)
        likely = np.log(level[loglik > loglik.max() - 9])
        low, high = likely.min() - 0.2, likely.max() + 0.2
        level, z, loglik = weigh(shape, low, high, points)
        candidates.append((shape, level, z))
        logs.append(loglik + np.log(prior * (high - low)))

    which, rows = np.divmod(_resample(np.concatenate(logs), seed), len(logs[0]))

    def cumhaz(ages):
        table = np.empty((DRAWS, len(ages)))
        for k, (shape, level, z) in enumerate(candidates):
            own = rows[which == k]
            table[which == k] = shape(ages / oldest, level[own], z[:, own])
        return table

    return Laws(cumhaz, lives.whole)


def informed_weibull(lives, beta_range, b10_range=None):
    """One Weibull life on a grid. A range is the central 90% of a lognormal."""

    def log_prior(values, ends):
        low, high = np.log(ends)
        return stats.norm((low + high) / 2, (high - low) / 3.2897).logpdf(np.log(values))

    grid = np.meshgrid(np.geomspace(0.5, 12, 150), lives.age.max() * np.geomspace(0.03, 50, 900))
    beta, b10 = (values.reshape(-1, 1) for values in grid)
    logs = lives.loglik(lambda ages: -np.log(0.9) * (ages / b10) ** beta)
    logs += log_prior(beta[:, 0], beta_range)
    if b10_range:
        logs += log_prior(b10[:, 0], b10_range)
    rows = _resample(logs, 0, least=300)
    return Laws(lambda ages: -np.log(0.9) * (ages / b10[rows]) ** beta[rows], lives.whole)


def proportional_hazards(groups, shapes=SHAPES, points=2**14):
    """Each group's laws, where their hazards are multiples of one baseline, flat in their logs.

    The baseline's level is that of the average unit: the multiples, weighted by the groups'
    exposures, have a mean of 1. Given the baseline, each multiple is proposed from the gamma
    distribution that small risks would give it, and the exact likelihood then weighs the whole.
    """
    parts = list(groups.values())
    pooled = Lives(*map(np.concatenate, zip(*map(astuple, parts), strict=True)))
    oldest, failures = pooled.passed.max(), np.array([lives.failed.sum() for lives in parts])
    ages = [np.unique(own.age - own.failed / 2, return_counts=True) for own in parts]

    def weigh(shape, low, high, size):
        """In a box of the log level and the shares of the other parameters' priors."""
        cube = (low + (high - low) * stats.qmc.Sobol(4, rng=0).random(size)).T[..., None]
        level, z = np.exp(cube[0]), special.ndtri(cube[1:].clip(1e-12))
        shares = np.random.default_rng(0).dirichlet(failures, size)
        with np.errstate(all="ignore"):
            exposures = np.column_stack([shape(at / oldest, level, z) @ n for at, n in ages])
            ratios = shares / exposures * exposures.sum(axis=1, keepdims=True)
            logs = -np.log(shares) @ failures
        for own, ratio in zip(parts, ratios.T[..., None], strict=True):
            logs += own.loglik(lambda ages, ratio=ratio: ratio * shape(ages / oldest, level, z))
        return cube[..., 0].T, level, z, ratios, logs

    candidates, logs = [], []
    for shape, prior in shapes.items():
        low, high = np.array([[-9, 0, 0, 0], [3.5, 1, 1, 1]])
        cube, *_, loglik = weigh(shape, low, high, 2**12)
        likely, margin = cube[loglik > loglik.max() - 9], 0.02 * (high - low)
        low, high = np.clip([likely.min(axis=0) - margin, likely.max(axis=0) + margin], low, high)
        _, *drawn, loglik = weigh(shape, low, high, points)
        candidates.append((shape, *drawn))
        logs.append(loglik + np.log(prior * np.prod(high - low)))
    which, rows = np.divmod(_resample(np.concatenate(logs), 0), points)

    def cumhaz(group, ages):
        table = np.empty((DRAWS, len(ages)))
        for k, (shape, level, z, ratios) in enumerate(candidates):
            own = rows[which == k]
            table[which == k] = ratios[own, group, None] * shape(
                ages / oldest, level[own], z[:, own]
            )
        return table

    return {name: Laws(partial(cumhaz, k), pooled.whole) for k, name in enumerate(groups)}


def _resample(log_weights, seed, least=1000):
    """DRAWS rows in random order, each in proportion to its weight. Grids need fewer points."""
    weights = special.softmax(log_weights)
    assert 1 / (weights @ weights) > least, "too few effective draws for a reference"
    rows = np.cumsum(weights).searchsorted((np.arange(DRAWS) + 0.5) / DRAWS)
    return np.random.default_rng(seed).permutation(rows)


class Laws:
    """Equally likely laws of life. Each method gives a value, or a row of them, for each law."""

    def __init__(self, cumhaz, whole):
        self._cumhaz, self.whole = cumhaz, whole

    def __add__(self, other):
        """Independent competing risks."""
        return Laws(lambda ages: self.cumhaz(ages) + other.cumhaz(ages), self.whole)

    def cumhaz(self, ages):
        with np.errstate(all="ignore"):
            return np.minimum(self._cumhaz(np.atleast_1d(ages).astype(float)), 1e200)

    def risk(self, ages, horizon):
        return -np.expm1(self.cumhaz(ages) - self.cumhaz(np.add(ages, horizon)))

    def time_to_risk(self, risk, age=0):
        """How long after this age the chance of having failed reaches `risk`, unrounded."""
        spans = np.geomspace(1e-3, 1e5, 400)
        gains = self.cumhaz(age + spans) - self.cumhaz(age)
        wanted = -np.log1p(-risk)
        return np.array([np.interp(wanted, row, spans, right=np.inf) for row in gains])

    def b_life(self, share):
        found = self.time_to_risk(share)
        return np.ceil(found) if self.whole else found

    def demands_left(self, age, limit):
        found = self.time_to_risk(limit, age)
        return np.floor(found) if self.whole else found

    def mean_life(self, age=0):
        """Infinite where some units never fail. Whole demands add a half to the integral."""
        spans = np.append(0, np.geomspace(1e-2, 1e9, 600))
        survival = np.exp(self.cumhaz(age) - self.cumhaz(age + spans))
        means = np.trapezoid(survival, spans) + self.whole / 2
        return np.where(self.cumhaz(1e60)[:, 0] > 100, means, np.inf)

    def age_replacement_costs(self, ages, planned, unplanned):
        """Per unit of age, by renewal and reward. `ages` rise in equal steps from one step."""
        survival = np.exp(-self.cumhaz(np.append(0, ages)))
        alive = survival[:, :-1] if self.whole else (survival[:, :-1] + survival[:, 1:]) / 2
        service = np.cumsum(alive, axis=1) * ages[0]
        return (planned * survival[:, 1:] + unplanned * (1 - survival[:, 1:])) / service

    def minimal_repairs(self, last):
        """The failures expected by each demand from 0 to `last`, if age runs on through them."""
        table = self.cumhaz(np.arange(last + 1))
        return np.cumsum(-np.expm1(-np.diff(table, prepend=0.0)), axis=1)

    def minimal_repairs_ahead(self, ages, horizon):
        """The same for a fleet over a horizon. The forecast gives its median as the expected."""
        if not self.whole:
            return (self.cumhaz(ages + horizon) - self.cumhaz(ages)).sum(axis=1)
        by_age, ages = self.minimal_repairs(ages.max() + horizon), ages.astype(int)
        return (by_age[:, ages + horizon] - by_age[:, ages]).sum(axis=1)


@dataclass(frozen=True)
class Futures:
    """Simulated failures of a fleet, as (mode, future)."""

    by_mode: np.ndarray
    beyond_the_data: float
    """The mean number at ages above the greatest on record."""

    def __add__(self, other):
        """Of two fleets together."""
        return Futures(self.by_mode + other.by_mode, self.beyond_the_data + other.beyond_the_data)

    @property
    def counts(self):
        return self.by_mode.sum(axis=0)

    @property
    def share_extrapolated(self):
        return self.beyond_the_data / self.counts.mean()


def simulate(modes, lives, horizon, repair=None, step=1, seed=0):
    """Run the surviving units through the horizon, a step at a time, under each law in turn.

    `modes` holds the laws of each way to fail. Decimal ages must be multiples of `step`.
    """
    rng, steps = np.random.default_rng(seed), round(horizon / step)
    start, oldest = np.round(lives.running / step).astype(int), round(lives.age.max() / step)
    grid = step * np.arange(start.max() + steps + 2)
    hazards = np.array([np.diff(laws.cumhaz(grid)) for laws in modes]).clip(1e-300)
    risks = -np.expm1(-hazards.sum(axis=0))
    thresholds = np.cumsum(hazards, axis=0) / hazards.sum(axis=0)

    law = np.tile(np.arange(len(risks)), DRAWS * FUTURES_PER_DRAW // len(risks))
    age = np.tile(start, (len(law), 1))
    in_service = np.ones(age.shape, dtype=bool)
    by_mode, beyond = np.zeros((len(modes), len(law)), dtype=int), 0
    for _ in range(steps):
        future, unit = np.nonzero(in_service & (rng.random(age.shape) < risks[law[:, None], age]))
        at = age[future, unit]
        mode = (rng.random(len(at)) > thresholds[:-1, law[future], at]).sum(axis=0)
        np.add.at(by_mode, (mode, future), 1)
        beyond += (at >= oldest).sum()
        age += 1
        if repair == "renews":
            age[future, unit] = 0
        elif repair != "continues":
            in_service[future, unit] = False
    return Futures(by_mode, beyond / len(law))
