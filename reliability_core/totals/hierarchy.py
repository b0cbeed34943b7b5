"""The posterior of a hierarchical logistic model (a binomial generalised linear mixed model).

For plant i in period t, the failures are binomial, with

    logit p(i, t) = intercept + slope × t + level(i) + swing(t) + scatter(i, t).

The last three are normal, each with a standard deviation of its own, here called its spread. A
swing is the scatter that all plants share in one period. No term is switched on by a test: the
spreads are integrated over on a grid, with Laplace's approximation for all else at each node, in
the manner of INLA (integrated nested Laplace approximation).

The normal approximation is poorest for the intercept, and so is not used for it. Each draw is
shifted until its mean probability over the recorded demands is a draw from the beta posterior of
the pooled probability. That brings in the user's prior, and is exact for a single row.

"Plant" stands for whatever the rows' names name.

Each spread is 0 with chance 1/3, and otherwise half-normal on the log odds. Its scale is 1 for the
levels, which need two plants; 0.45 for the scatter, which needs a plant with two periods; and 0.3
for the swings, which need both. Over 30 periods, neighbours share a swing. The slope needs two
times. It is normal, with a deviation of 2 for the change over the record, or over five periods if
that is longer.

There are 4,000 seeded draws, and fewer above 500 rows. Rows with the same name and time are added
together. Names that go one for one with the times and all hold a figure, such as "2021 Q3", are the
periods of one fleet.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import betaincinv, expit, log_expit, logit, ndtr, ndtri, softmax

from reliability_core.data.totals import Totals
from reliability_core.inference.prior import JEFFREYS, Beta
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Index, sums_by
from reliability_core.numerics.newton import clipped_newton

# Priors, as standard deviations of the log odds. Those of the three spreads are half-normal.
_INTERCEPT_PRIOR = 3.0
_SLOPE_PRIOR = 2.0
"""Of the change from the first period to the last, or over `_FEWEST_PERIODS` if that is longer."""
_FEWEST_PERIODS = 5
_LEVEL_PRIOR, _SWING_PRIOR, _SCATTER_PRIOR = 1.0, 0.3, 0.45
_CHANCE_OF_NONE = 1 / 3
"""That a spread is 0. The slope has no such chance, which would hide a trend that is in doubt."""

_SPREADS = np.array([0, 0.03, 0.07, 0.13, 0.22, 0.33, 0.47, 0.65, 0.9, 1.25, 1.75, 2.5, 3.5])
_NEGLIGIBLE = 5.0
"""The grid is explored no further from a node whose log posterior is this far below the best."""
_MOST_SWINGS = 30
_MOST_SLICES = 12
_MOST_VALUES = 2_000_000
"""In one array. Larger tables get fewer draws, and fewer nodes at a time."""
_FEWEST_DRAWS, _MOST_DRAWS = 200, 4000
ROUNDING = 1e-6
"""Of a period. Months and weeks are not exact as fractions of a year."""


@dataclass(frozen=True, eq=False)
class Layout:
    """One cell for each plant and period that has a row, in order of plant and then of time."""

    plants: tuple[str, ...]
    """Empty where the names are only those of the periods, so that all rows are of one fleet."""
    plant: Index
    times: Array
    """All 0 if the table has none."""
    failures: Array
    demands: Array
    cell_of_row: Index

    @classmethod
    def of(cls, totals: Totals) -> Layout:
        plants, codes = tuple(dict.fromkeys(totals.names)), totals.name_codes
        times = np.zeros(len(codes)) if totals.times is None else totals.times
        if _names_are_periods(totals):
            plants, codes = (), np.zeros_like(codes)
        keys, cells = np.unique(np.column_stack([codes, times]), axis=0, return_inverse=True)
        cells = cells.ravel()
        failures, demands = sums_by(cells, totals.failures), sums_by(cells, totals.demands)
        return cls(plants, keys[:, 0].astype(np.intp), keys[:, 1], failures, demands, cells)

    @property
    def several_plants(self) -> bool:
        return len(self.plants) > 1

    @property
    def plants_repeat(self) -> bool:
        """Whether any plant has two periods. If none has, scatter cannot be told from level."""
        return len(self.plant) > len(self._starts)

    @lazy
    def _starts(self) -> Index:
        return np.flatnonzero(np.diff(self.plant, prepend=-1))

    def by_plant(self, values: Array) -> Array:
        """Sums over each plant's cells, which run along the second axis."""
        return np.add.reduceat(values, self._starts, axis=1)

    @property
    def last(self) -> float:
        return float(self.times.max())

    @property
    def reach(self) -> float:
        """From the first period to the last."""
        return float(np.ptp(self.times))

    @lazy
    def period(self) -> float:
        """The usual time from one period to the next."""
        return float(np.median(np.diff(np.unique(self.times)))) if self.reach else 1.0

    @lazy
    def ends(self) -> Array:
        """The time of each plant's last row."""
        return np.maximum.reduceat(self.times, self._starts)

    @lazy
    def latest_demands(self) -> Array:
        """Each plant's demands a year, in the last year (or longer period) of its own record."""
        window = max(self.period, 1.0)
        recent = self.ends[self.plant] - self.times < window * (1 - ROUNDING)
        covered = np.minimum(self.ends - self.times[self._starts] + self.period, window)
        return sums_by(self.plant, self.demands * recent) / covered


def _names_are_periods(totals: Totals) -> bool:
    """Whether names and times go one for one, and each name has a figure, as "2021 Q3" has."""
    if totals.times is None:
        return False
    names, times = set(totals.names), totals.times.tolist()
    pairs = set(zip(totals.names, times, strict=True))
    one_for_one = len(pairs) == len(names) == len(set(times))
    return one_for_one and all(any(map(str.isdigit, name)) for name in names)


@dataclass(frozen=True, eq=False)
class HierarchicalPosterior:
    """Equally likely draws, along the first axis of each array."""

    layout: Layout
    mean_level: Array
    """The log odds of a middling plant in the last period, without swing or scatter."""
    slope: Array
    levels: Array
    """Of each plant, from `mean_level`."""
    spreads: Array
    """Of the levels, the swings and the scatter."""
    recorded: Array
    """The probability that each cell had."""
    seed: int

    def known_plants(self, span: float) -> Array:
        """Each plant's mean probability over so long a time after the data."""
        return self._ahead(self.levels, span)

    def new_plant(self, span: float) -> Array:
        """The same for one more plant, whose level is drawn like theirs."""
        scores = ndtri(_even_shares(len(self.slope), np.random.default_rng([self.seed, 1])))
        return self._ahead((self.spreads[:, 0] * scores)[:, None], span)[:, 0]

    def _ahead(self, levels: Array, span: float) -> Array:
        layout, rng = self.layout, np.random.default_rng([self.seed, 2])
        slices = min(math.ceil(span / layout.period - ROUNDING), _MOST_SLICES)
        middles = (np.arange(slices) + 0.5) * span / slices
        _, swing_of = np.unique(middles // _length_of_a_swing(layout), return_inverse=True)
        swings = self.spreads[:, 1] * rng.standard_normal((swing_of.max() + 1, len(levels)))
        since_last = np.minimum(layout.period / 2 + middles, furthest_carried(layout))
        risks = np.zeros_like(levels)
        for time, swing in zip(since_last, swings[swing_of], strict=True):
            shared = self.mean_level + self.slope * time + swing
            scatter = self.spreads[:, 2:] * rng.standard_normal(levels.shape)
            risks += expit(shared[:, None] + levels + scatter) / slices
        return risks


def furthest_carried(layout: Layout) -> float:
    """The trend is carried as far ahead as the record is long, and is held level from there."""
    return layout.reach + layout.period


def hierarchical_posterior(layout: Layout, pooled: Beta, seed: int) -> HierarchicalPosterior:
    """`pooled` is the posterior of the mean probability over all the recorded demands."""
    rng, model = np.random.default_rng([seed, 0]), _Model(layout)
    draws = int(np.clip(_MOST_VALUES / len(layout.plant), _FEWEST_DRAWS, _MOST_DRAWS))
    spreads, weights = model.posterior_of_spreads()
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(draws) + 0.5) / draws)
    nodes, node = np.unique(chosen, return_inverse=True)
    normal = model.at_the_mode(spreads[nodes]).moved_to_the_mean()

    # Each kind of term is drawn given those before it.
    roots = np.linalg.cholesky(normal.covariance)[node]
    noise = (roots @ rng.standard_normal((*roots.shape[:2], 1)))[..., 0]
    common = (normal.scores[node] + noise) * normal.scales[node]
    log_odds, seen = model.centre + common @ model.design.T, normal.seen[node]
    variances = normal.level_variances[node]
    levels = variances * layout.by_plant(normal.weights[node] * (seen - log_odds))
    levels += np.sqrt(variances) * rng.standard_normal(levels.shape)
    log_odds += levels[:, layout.plant]
    variances = normal.scatter_variances[node]
    log_odds += variances * normal.information[node] * (seen - log_odds)
    log_odds += np.sqrt(variances) * rng.standard_normal(log_odds.shape)

    wanted = betaincinv(pooled.a, pooled.b, _even_shares(draws, rng))
    wanted *= pooled.mean / wanted.mean()  # Even shares miss a little of the far tail.
    shift = _shift_to(wanted, log_odds, layout.demands / layout.demands.sum())
    slope = common[:, 1] / model.time_scale if layout.reach else np.zeros(draws)
    mean_level = model.centre + common[:, 0] + shift + slope * (layout.last - model.middle)
    recorded = expit(log_odds + shift[:, None])
    return HierarchicalPosterior(layout, mean_level, slope, levels, spreads[chosen], recorded, seed)


def _even_shares(size: int, rng: np.random.Generator) -> Array:
    """A stratified sample of the uniform distribution."""
    return (rng.permutation(size) + 0.5) / size


def _shift_to(wanted: Array, log_odds: Array, shares: Array) -> Array:
    """What to add to each draw's log odds to give it the mean probability wanted."""

    def bounded_logit(risk: Array) -> Array:
        return logit(risk.clip(1e-100, 1 - 1e-15))

    shift = np.zeros(len(wanted))
    for _ in range(50):
        step = bounded_logit(wanted) - bounded_logit(expit(log_odds + shift[:, None]) @ shares)
        shift += step
        if np.abs(step).max() < 1e-4:
            break
    return shift


def _length_of_a_swing(layout: Layout) -> float:
    """One period, or several together in a record of very many."""
    return layout.period * math.ceil((layout.reach / layout.period + 1) / _MOST_SWINGS - ROUNDING)


@dataclass(frozen=True, eq=False)
class _Model:
    layout: Layout

    @lazy
    def centre(self) -> float:
        """Of the intercept's prior."""
        layout = self.layout
        return float(logit(JEFFREYS.updated(layout.failures.sum(), layout.demands.sum()).mean))

    @lazy
    def middle(self) -> float:
        """The time at which the intercept applies."""
        return float(np.average(self.layout.times, weights=self.layout.demands))

    @property
    def time_scale(self) -> float:
        return max(self.layout.reach, _FEWEST_PERIODS * self.layout.period)

    @property
    def has_swings(self) -> bool:
        return self.layout.several_plants and self.layout.plants_repeat

    @lazy
    def design(self) -> Array:
        """A column for each term that the plants have in common: intercept, slope and swings."""
        layout = self.layout
        columns = [np.ones(len(layout.times)), (layout.times - self.middle) / self.time_scale]
        if self.has_swings:
            swing = np.floor((layout.last - layout.times) / _length_of_a_swing(layout) + ROUNDING)
            columns += [swing == number for number in np.unique(swing)]
        return np.column_stack(columns)

    def posterior_of_spreads(self) -> tuple[Array, Array]:
        """Nodes of the grid and their weights, found by working outwards from likely nodes."""
        present = np.array([self.layout.several_plants, self.has_swings, self.layout.plants_repeat])
        edges = np.r_[0, (_SPREADS[1:] + _SPREADS[:-1]) / 2, np.inf]
        priors = np.array([[_LEVEL_PRIOR], [_SWING_PRIOR], [_SCATTER_PRIOR]])
        masses = -2 * np.diff(ndtr(-edges / priors))
        log_priors = np.log((1 - _CHANCE_OF_NONE) * masses + _CHANCE_OF_NONE * (_SPREADS == 0))
        steps = np.diag(present).astype(int)
        found: dict[tuple[int, ...], float] = {}
        # The prior's peaks at 0 could be cut off from the rest, so the search starts in each.
        waiting = np.unique(np.array([*product((0, 6), (0, 2), (0, 3))]) * present, axis=0)
        while len(waiting):
            batches = math.ceil(len(waiting) * self.design.size / _MOST_VALUES)
            for nodes in np.array_split(waiting, min(batches, len(waiting))):
                logs = self.at_the_mode(_SPREADS[nodes]).log_evidence
                logs += log_priors[np.arange(3), nodes].sum(axis=1)
                found.update(zip(map(tuple, nodes.tolist()), logs.tolist(), strict=True))
            least = max(found.values()) - _NEGLIGIBLE
            likely = np.array([node for node, log in found.items() if log > least])
            beside = (likely[:, None] + np.r_[steps, -steps]).clip(0, len(_SPREADS) - 1)
            waiting = np.array(sorted({*map(tuple, beside.reshape(-1, 3).tolist())} - found.keys()))
        return _SPREADS[np.array(list(found))], softmax(list(found.values()))

    def at_the_mode(self, spreads: Array) -> LaplaceApproximation:
        """By iteratively reweighted least squares, for all these nodes at once."""
        failures, demands = self.layout.failures, self.layout.demands
        start = logit((failures + 1) / (demands + 1 / expit(self.centre)))
        latest: LaplaceApproximation

        def step_at(log_odds: Array) -> tuple[Array, bool]:
            nonlocal latest
            risks = expit(log_odds)
            information = np.maximum(demands * risks * expit(-log_odds), 1e-12)
            seen = log_odds + (failures - demands * risks) / information
            latest = LaplaceApproximation(self, spreads, log_odds, seen, information)
            step = latest.fitted - log_odds
            return step, np.abs(step).max() < 0.01

        clipped_newton(step_at, np.tile(start, (len(spreads), 1)), 50)
        return latest


@dataclass(frozen=True, eq=False)
class LaplaceApproximation:
    """The linear mixed model that stands for the binomial one near `around`.

    Each array has a row for each node. The scatter and then the levels are integrated out, which
    leaves a small system of equations for the common terms.
    """

    model: _Model
    spreads: Array
    around: Array
    seen: Array
    """Each cell's working response, on the scale of the log odds."""
    information: Array
    """The precision of `seen`."""

    @lazy
    def scales(self) -> Array:
        """The prior standard deviations of the common terms."""
        scales = np.repeat(self.spreads[:, 1:2], self.model.design.shape[1], axis=1)
        scales[:, :2] = _INTERCEPT_PRIOR, _SLOPE_PRIOR
        return scales

    @lazy
    def weights(self) -> Array:
        """The precision of `seen` once the scatter is added."""
        return self.information / (1 + self.spreads[:, 2:] ** 2 * self.information)

    @lazy
    def scatter_variances(self) -> Array:
        """Given all the other terms."""
        return self.spreads[:, 2:] ** 2 * self.weights / self.information

    @lazy
    def _plant_weights(self) -> Array:
        return self.model.layout.by_plant(self.weights)

    @lazy
    def level_variances(self) -> Array:
        """Given the common terms."""
        prior = self.spreads[:, :1] ** 2
        return prior / (1 + prior * self._plant_weights)

    @lazy
    def _net_design(self) -> Array:
        """How each cell moves with each common term's score, once its plant's level responds."""
        layout, design = self.model.layout, self.model.design
        taken = self.level_variances[..., None] * layout.by_plant(self.weights[..., None] * design)
        return (design - taken[:, layout.plant]) * self.scales[:, None]

    @lazy
    def _precision(self) -> Array:
        weighted = self.model.design.T @ (self.weights[..., None] * self._net_design)
        from_data = self.scales[..., None] * weighted
        return np.eye(from_data.shape[1]) + (from_data + from_data.swapaxes(1, 2)) / 2

    @lazy
    def covariance(self) -> Array:
        """Of `scores`."""
        return np.asarray(np.linalg.inv(self._precision), dtype=float)

    @lazy
    def scores(self) -> Array:
        """The common terms' posterior means, in units of `scales`."""
        pull = (self.weights * (self.seen - self.model.centre))[:, None] @ self._net_design
        return np.asarray(
            np.linalg.solve(self._precision, pull.swapaxes(1, 2))[..., 0], dtype=float
        )

    @lazy
    def _terms(self) -> tuple[Array, Array, Array]:
        """The posterior means of the common part of each cell, the levels and the scatter."""
        model, layout = self.model, self.model.layout
        common = model.centre + (self.scores * self.scales) @ model.design.T
        levels = self.level_variances * layout.by_plant(self.weights * (self.seen - common))
        left = self.seen - common - levels[:, layout.plant]
        return common, levels, self.scatter_variances * self.information * left

    @lazy
    def fitted(self) -> Array:
        common, levels, scatter = self._terms
        return common + levels[:, self.model.layout.plant] + scatter

    @property
    def log_evidence(self) -> Array:
        """Laplace's approximation to the log likelihood of each node's spreads."""
        layout, (_, levels, scatter) = self.model.layout, self._terms
        passed = layout.demands - layout.failures
        loglik = log_expit(self.fitted) @ layout.failures + log_expit(-self.fitted) @ passed
        cost = (self.scores**2).sum(axis=1) + np.linalg.slogdet(self._precision)[1]
        for terms, spread, weights in (
            (levels, self.spreads[:, :1], self._plant_weights),
            (scatter, self.spreads[:, 2:], self.information),
        ):
            scores = terms / np.where(spread > 0, spread, 1)
            cost += (scores**2 + np.log1p(spread**2 * weights)).sum(axis=1)
        return loglik - cost / 2

    def moved_to_the_mean(self) -> LaplaceApproximation:
        """With the first correction for skewness.

        At the mode, plants with few failures would get too many, at the cost of the worst plants.
        """
        variances = ((self._net_design @ self.covariance) * self._net_design).sum(axis=2)
        variances += self.level_variances[:, self.model.layout.plant]
        variances = self.scatter_variances + variances * (self.weights / self.information) ** 2
        seen = self.seen - (0.5 - expit(self.around)) * variances
        return LaplaceApproximation(self.model, self.spreads, self.around, seen, self.information)
