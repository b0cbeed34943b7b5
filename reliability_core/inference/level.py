"""The level: a factor on every unit's hazard that changes by the calendar, and not with age.

Under each regime but the steady one, the log of the level wanders or jumps, and each period has a
gamma-distributed scatter of its own. Which units fail within a period does not depend on the level.
The periods' totals are Poisson with the mean level × expected, so a forward filter on a grid of
levels integrates it out, and backward sampling draws its path.

Times are in years. The failures expected under a law are scaled to add up to those seen, so a level
of 1 is the average of the record.

The regimes, each with its prior probability:

- Steady, 0.5: the level never moves.
- Good and bad spells, 0.12: each year, or each four periods of a short record, has a gamma factor
  of its own. Its coefficient of variation is 0.15, 0.3 or 0.6, in the proportions 2 : 3 : 1.
- Drift and scatter, 0.38: it wanders with a deviation of 0, 0.15, 0.05, 0.3 or 1 in a year, and
  with those jumps 0, 0, 0.2, 1 or 3 times a year (weights 0.30, 0.20, 0.25, 0.17, 0.08). A jump has
  a deviation of 0.8. Each period also has a gamma factor with a coefficient of variation of 0.05,
  0.2 or 0.6 (weights 0.5, 0.3, 0.2).

- Units of one age. Where over 80% of the variance in the ages at risk lies between the periods, any
  shape but the Weibull can mimic the calendar. With such a shape, the prior odds of change are 0.06
  and not 1: together they would fit every bump, and carry the last one on.
- The season needs two years of records, and uses up to ten. Its log is three harmonics. The first
  has a normal prior of deviation 0.2 or 0.6, with probabilities 0.15 and 0.1, and otherwise there
  is none. Each month is set against the twelve round it, and the evidence is discounted by how far
  the years disagree.
- Today's level is drawn by backward sampling. Lives, risks, replacement ages and forecasts are all
  at that level, and say so where it is a fifth away from the record's average. Units of one age
  show the level only at that age, so there the life of one unit is given as it was over the record.
  A recent fall may be late reports, so 15% of the draws take the greater of today's level and that
  of up to six months ago.
- The level ahead follows the season and goes on under its regime. One that is not steady also jumps
  0.2 times a year more. Once change is more probable than not, it scatters 1.8 times as widely, as
  real logs called for. The drift stops after three years, or at a deviation of 0.9. The mean level
  over the horizon multiplies each unit's hazard, and not the count. The interval and the spares
  allow for the drift. The failures expected, and each unit's risk, do not: a drift is as likely to
  halve the level as to double it, which would only inflate a mean.
- A model that is named keeps its own figures of life. Its forecast and watch list take today's
  level, with its shape held at the estimate, once change is more probable than not.
- A group or a failure mode that is fitted by itself has a level of its own from ten failures.
- A failure is spread evenly over the span in which it came. One that ends the record of a unit
  which runs on is not counted towards the level, since the record ends there only because of it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.special import gammaln

from reliability_core.inference.confidence import Confidence
from reliability_core.inference.season import Season
from reliability_core.lazy import lazy, without
from reliability_core.numerics.arrays import Array, Index, log_sum_exp


class Drift(NamedTuple):
    wander: float
    """The standard deviation of a year's change in the log of the level."""
    jumps: float
    """How many come in a year."""


class Regime(NamedTuple):
    drift: Drift
    scatter: float
    """The coefficient of variation of one period's own factor."""
    by_spells: bool = False
    """Whether that factor holds for a spell of several periods, as in good and bad years."""


STILL = Drift(0.0, 0.0)
STEADY = Regime(STILL, 0.0)
_JUMP = 0.8
"""The standard deviation of a jump in the log of the level."""

_DRIFTS = {
    STILL: 0.30,
    Drift(0.15, 0.0): 0.20,
    Drift(0.05, 0.2): 0.25,
    Drift(0.3, 1.0): 0.17,
    Drift(1.0, 3.0): 0.08,
}
_SCATTERS = {0.05: 0.5, 0.2: 0.3, 0.6: 0.2}
_IF_NOT_STEADY = {
    **{
        Regime(drift, scatter): 0.76 * _DRIFTS[drift] * _SCATTERS[scatter]
        for scatter, drift in product(_SCATTERS, _DRIFTS)
    },
    Regime(STILL, 0.15, by_spells=True): 0.08,
    Regime(STILL, 0.3, by_spells=True): 0.12,
    Regime(STILL, 0.6, by_spells=True): 0.04,
}
"""The prior probability of each other regime. `benchmarks/field.py` judges it."""
REGIMES = [STEADY, *_IF_NOT_STEADY]

_LOG_LEVELS = (-4.0, 2.8)
_PERIODS_IN_A_SPELL = 4
_WORTH_SAYING = np.log(1.2)
_CHANCE_OF_LATE_REPORTS, _LATE_BY_YEARS = 0.15, 0.5
"""A recent fall may be only reports that are still to come. So many draws take no account of it."""
_WIDER_AHEAD = 1.8
"""For the scatter, once a record has shown change. Real ones then hold worse than they had."""
_UNFORESEEN_JUMPS = 0.2
"""A year. A level that is not steady may jump, even if it has not yet."""
_DRIFTS_FOR_YEARS, _FURTHEST_DRIFT = 3.0, 0.9
"""A random walk would take a level anywhere in time, and real ones stay within bounds. So a drift
ahead stops after so many years, or once its log has this standard deviation."""
_STEPS_AHEAD = np.concatenate(
    [[0.0], np.geomspace(1, 21, 5) / 365.25, np.arange(1, 36) / 12, np.geomspace(3, 2000, 24)]
)


class LevelFilter:
    def __init__(self, failures: Array, period: float) -> None:
        """`failures` are those of each period, oldest first. A period lasts so many years."""
        self.failures, self.period, self.total = failures, period, float(failures.sum())
        step = float(np.clip(2.5 / np.sqrt(self.total), 0.1, 0.28))
        lowest, highest = np.round(np.array(_LOG_LEVELS) / step)
        self._log_levels, self._step = step * np.arange(lowest, highest + 1), step
        a_year = round(1 / period)
        has_years = 1 < a_year <= len(failures) / 3
        self.spell = a_year if has_years else _PERIODS_IN_A_SPELL if a_year > 1 else 1
        """In periods."""

    def log_gain(self, expected: Array, odds: Array) -> Array:
        """For each row of failures expected, the log of the likelihood over its steady value.

        `odds` are the prior odds of change, for each row. Steadiness has a weight of 1.
        """
        return log_sum_exp(self._log_joint(expected, odds))

    def draw(self, expected: Array, odds: Array, rng: np.random.Generator) -> tuple[Index, Array]:
        """For each row a regime, and a path of the level without its scatter."""
        joint = self._log_joint(expected, odds)
        regimes = _choose(np.exp(joint - joint.max(axis=0)).T, rng)
        paths = np.ones_like(expected)
        for number in np.unique(regimes[regimes > 0]):
            rows = regimes == number
            paths[rows] = self._paths(REGIMES[number], expected[rows], rng)
        return regimes, paths

    def _log_joint(self, expected: Array, odds: Array) -> Array:
        """A row for each regime. Those of one scatter share the chances of the counts."""
        if_steady = gammaln(self.total) - self.total * np.log(self.total)
        gains: dict[Regime, Array] = {}
        for kind in dict.fromkeys(regime[1:] for regime in REGIMES[1:]):
            regimes = [regime for regime in REGIMES if regime[1:] == kind]
            chances, log_scale = self._chances_of_counts(regimes[0], expected)
            transitions = np.array([self._transitions[regime.drift] for regime in regimes])
            totals = [total for _, total in _forward(chances, transitions)]
            logs = np.log(totals).sum(axis=0, dtype=float) + log_scale + np.log(self._step)
            gains |= dict(zip(regimes, logs - if_steady, strict=True))
        others = (np.log(p * odds) + gains[own] for own, p in _IF_NOT_STEADY.items())
        return np.array([np.zeros(len(odds)), *others])

    def _starts(self, regime: Regime) -> Index:
        """The first period of each spell, counted back from the end."""
        periods, spell = len(self.failures), self.spell if regime.by_spells else 1
        return np.unique(np.arange(periods - spell, -spell, -spell).clip(0))

    def _chances_of_counts(self, regime: Regime, expected: Array) -> tuple[Array, Array]:
        """By (period, level, row), negative binomial and scaled. Also each row's log scale.

        Single precision halves the time of the filter, and is ample for importance weights.
        """
        starts, shape = self._starts(regime), regime.scatter**-2
        counts = np.add.reduceat(self.failures, starts)
        means = np.add.reduceat(expected, starts, axis=1).T.astype(np.float32, order="C")
        logs = means[:, None, :] * (np.exp(self._log_levels) / shape).astype(np.float32)[:, None]
        np.log(np.add(logs, 1, out=logs), out=logs)
        logs *= -(shape + counts[:, None, None]).astype(np.float32)
        logs += np.outer(counts, self._log_levels).astype(np.float32)[:, :, None]
        tops = logs.max(axis=1, keepdims=True)
        logs -= tops
        constant = (gammaln(shape + counts) - gammaln(shape) - counts * np.log(shape)).sum()
        return np.exp(logs.clip(-35, out=logs), out=logs), tops.sum(
            axis=(0, 1), dtype=float
        ) + constant

    @lazy
    def _transitions(self) -> dict[Drift, Array]:
        """From level to level in one period. The wander is a walk between neighbours."""
        gaps = np.abs(self._log_levels[:, None] - self._log_levels)
        to_neighbours = np.isclose(gaps, self._step) / (2 * self._step**2)
        by_a_jump = np.exp(-((gaps / _JUMP) ** 2) / 2) * self._step / (_JUMP * np.sqrt(2 * np.pi))
        found = {}
        for drift in _DRIFTS:
            rates = drift.wander**2 * to_neighbours + drift.jumps * by_a_jump
            rates -= np.diag(rates.sum(axis=1))
            found[drift] = expm(rates * self.period).clip(1e-10).astype(np.float32)
        return found

    def _paths(self, regime: Regime, expected: Array, rng: np.random.Generator) -> Array:
        """Over the record's average, scatter and all: the law's own draw has the doubt on that."""
        chances, _ = self._chances_of_counts(regime, expected)
        transition = self._transitions[regime.drift]
        filtered = [belief[0].T for belief, _ in _forward(chances, transition[None])]
        nodes = [_choose(filtered.pop(), rng)]
        while filtered:
            nodes.insert(0, _choose(filtered.pop() * transition[nodes[0]], rng))
        levels, starts = np.exp(self._log_levels[np.array(nodes).T]), self._starts(regime)
        means, shape = levels * np.add.reduceat(expected, starts, axis=1), regime.scatter**-2
        counts = np.add.reduceat(self.failures, starts)
        scatter = rng.gamma(shape + counts, size=means.shape) / (shape + means)
        average = (means * scatter).sum(axis=1, keepdims=True) / self.total
        return np.repeat(levels / average, np.diff(starts, append=len(self.failures)), axis=1)


def _forward(chances: Array, transitions: Array) -> Iterator[tuple[Array, Array]]:
    """After each period: the belief by (drift, level, row), and the chance of its count."""
    belief: Any = np.ones((len(transitions), *chances.shape[1:]), dtype=np.float32)
    for of_the_count in chances:
        belief *= of_the_count
        total = belief.sum(axis=1)
        belief *= 1 / total[:, None, :]
        yield belief, total
        belief = transitions @ belief


def _choose(weights: Array, rng: np.random.Generator) -> Index:
    """One column of each row."""
    so_far = np.cumsum(weights, axis=1, dtype=float)
    return (so_far < rng.random((len(weights), 1)) * so_far[:, -1:]).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Levels:
    """Draws of the level: one for each draw of the law, in the same order."""

    filter: LevelFilter
    regimes: Index
    today: Array
    """Over the average of the record, without the season."""
    season: Season
    now: float
    seed: int

    @classmethod
    def draw(
        cls,
        filter: LevelFilter,
        expected: Array,
        odds: Array,
        season: Season,
        now: float,
        seed: int,
    ) -> Levels:
        rng = np.random.default_rng(seed)
        regimes, paths = filter.draw(expected, odds, rng)
        back = int(np.clip(round(_LATE_BY_YEARS / filter.period), 1, max(paths.shape[1] // 4, 1)))
        is_late = rng.random(len(paths)) < _CHANCE_OF_LATE_REPORTS
        today = np.where(is_late, np.maximum(paths[:, -1], paths[:, -1 - back]), paths[:, -1])
        return cls(filter, regimes, today, season, now, int(rng.integers(2**32)))

    def __getstate__(self) -> dict[str, object]:
        return without(self, "_so_far")

    @property
    def chance_of_steady(self) -> float:
        return float(np.mean(self.regimes == 0))

    @property
    def has_changed(self) -> bool:
        """Whether the record more probably than not shows more than chance and age."""
        return self.chance_of_steady < 0.5 or self.season.is_shown

    def to_dict(self, confidence: Confidence) -> dict[str, Any]:
        tail = confidence.two_sided.tail
        today, low, high = np.quantile(self.today, [0.5, tail, 1 - tail]).tolist()
        return {
            "today": today,
            "interval": [low, high],
            "chance_of_steady": self.chance_of_steady,
            "chance_of_season": float(1 - self.season.chances[0]),
        }

    @property
    def against_the_average(self) -> float | None:
        """Today's level, if that is far enough from the record's average to mention."""
        today = float(np.median(self.today))
        return today if abs(np.log(today)) > _WORTH_SAYING else None

    @property
    def doubt_about_the_average(self) -> Array:
        """Factors for a law that was fitted, and not drawn: a gamma posterior of its level."""
        total = self.filter.total
        return np.random.default_rng([self.seed, 1]).gamma(total, 1 / total, len(self.today))

    def ahead(self, years: float, drifting: bool) -> Array:
        """Each draw's mean level over so many years from now, as a multiple of today's.

        Unless it is `drifting`, only the season moves it.
        """
        years, so_far = max(years, 1e-9), self._so_far[int(drifting)]
        step = min(int(_STEPS_AHEAD.searchsorted(years)), len(_STEPS_AHEAD) - 1)
        share = (years - _STEPS_AHEAD[step - 1]) / np.diff(_STEPS_AHEAD)[step - 1]
        return (so_far[step - 1] + share * (so_far[step] - so_far[step - 1])) / years

    @lazy
    def _so_far(self) -> Array:
        """By (drifting, step, draw): the integral of the level. All horizons share these paths."""
        rng, widths = np.random.default_rng(self.seed), np.diff(_STEPS_AHEAD)
        seasonal = self.season.draws_between(self.now + _STEPS_AHEAD, len(self.regimes), rng).T
        drifting = seasonal.copy()
        for number in np.unique(self.regimes[self.regimes > 0]):
            rows = self.regimes == number
            drifting[:, rows] *= self._paths_ahead(REGIMES[number], rows.sum(), rng).T
        steps = np.array([seasonal, drifting]) * widths[:, None]
        return np.cumsum(np.pad(steps, ((0, 0), (1, 0), (0, 0))), axis=1)

    def _paths_ahead(self, regime: Regime, draws: int, rng: np.random.Generator) -> Array:
        widths = np.diff(_STEPS_AHEAD)
        middles, size = _STEPS_AHEAD[1:] - widths / 2, (draws, len(widths))
        wander, rate = regime.drift.wander, regime.drift.jumps + _UNFORESEEN_JUMPS
        lasts = min(_DRIFTS_FOR_YEARS, _FURTHEST_DRIFT**2 / (wander**2 + rate * _JUMP**2))
        passing = np.diff(middles.clip(max=lasts), prepend=0.0)
        changes = np.sqrt(wander**2 * passing + _JUMP**2 * rng.poisson(rate * passing, size))
        log_levels = np.cumsum(changes * rng.standard_normal(size), axis=1)

        # A period's scatter is spread as a gamma process. That of a spell holds throughout it.
        length, own = self.filter.period, np.arange(len(widths))
        wider = _WIDER_AHEAD if self.has_changed else 1.0
        if regime.by_spells:
            length *= self.filter.spell
            own = np.unique(middles // length, return_inverse=True)[1]
        shapes = np.bincount(own, widths) / length / (wider * regime.scatter) ** 2
        scatter = rng.gamma(shapes, 1 / shapes, (draws, len(shapes)))[:, own]
        return np.exp(log_levels.clip(*_LOG_LEVELS)) * scatter
