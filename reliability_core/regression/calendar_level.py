"""The level by the calendar, for one regression: the failures of each period, and those that any
baseline expects there.

It shares out the very exposures that the Poisson form of the likelihood has. With any other measure
of them, the level could gain more on a far-fetched baseline than that baseline had lost.

The record is cut into weeks, fortnights, months, quarters or longer periods, counted back from its
end: the shortest that make at most 36, or as few as 12 where failures are few.
"""

from __future__ import annotations

import numpy as np

from reliability_core.data.calendar_periods import Timing
from reliability_core.inference.level import LevelFilter, Levels
from reliability_core.inference.season import FEWEST_YEARS, MOST_YEARS, Season
from reliability_core.lazy import lazy, without
from reliability_core.likelihood.law import Law
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import (
    Array,
    Index,
    Mask,
    column,
    extended_reals,
    sums_by,
    systematic_sample,
)
from reliability_core.numerics.binning import weights_on_knots
from reliability_core.regression.joint_likelihood import (
    IDLE,
    LEVEL,
    NO_RISK,
    SHAPE,
    JointLikelihood,
)
from reliability_core.regression.poisson_form import PoissonApproximation
from reliability_core.regression.weibull_regression import WeibullRegression

FEWEST_FAILURES, _FEWEST_PERIODS = 3, 3
_PERIODS = (7 / 365.25, 14 / 365.25, 1 / 12, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 25.0, 100.0, 1e3)
"""In years. A record is cut into the shortest that are not too many."""
_MOST_PERIODS, _MOST_PERIODS_OF_FEW_FAILURES = 36, 12
_ODDS_BESIDE_A_RIVAL = 0.06
_MOST_SPANS = 10_000
_MOST_AGE_BETWEEN_PERIODS = 0.8


class CalendarLevel:
    """Its times are in years, and `now` is where the forecast begins."""

    @extended_reals()
    def __init__(self, fit: WeibullRegression, timing: Timing, now: float) -> None:
        self.fit, self._timing, self._now = fit, timing, now
        x = fit.usable
        apart = JointLikelihood(fit.rows, fit.whole, fit.covariates, True, fit.likelihood.anchor)
        spans, failing = apart.spans, apart.failing
        counted, at_risk = apart.as_poisson(x, fit.frailties)

        # A failure came at some time in its span, and is spread evenly over that.
        row = spans.row[failing]
        self._counted = counted * _has_a_place(timing, row, spans.stop[failing])
        self._by = timing.dates.ended[row] / timing.a_year
        after = timing.times_at(spans.start[failing], row) / timing.a_year
        self._after = np.minimum(after, self._by - 1e-9)

        log_ratios = fit.log_ratios(np.where(x > NO_RISK / 2, x, 0.0))
        weights = at_risk * np.exp((log_ratios - log_ratios.max()).clip(-300))[spans.row]
        kept, share = _sample_of(apart.exposures(x))
        self._row, self._start, self._stop = spans.row[kept], spans.start[kept], spans.stop[kept]
        self._weights = weights[kept] * share
        self._last = float(timing.dates.ended.max()) / timing.a_year
        self.years = self._last - timing.start / timing.a_year
        """How long the record is."""

    @classmethod
    def of(cls, fit: WeibullRegression, today: Timing) -> CalendarLevel | None:
        """None where too few failures are dated, or the record is too short for periods."""
        timing = Timing.of(fit.rows)
        if timing is None or fit.failures < FEWEST_FAILURES:
            return None
        level = cls(fit, timing, today.end / today.a_year)
        if level._counted.sum() < FEWEST_FAILURES - 0.5 or len(level._ends) <= _FEWEST_PERIODS:
            return None
        return level

    def __getstate__(self) -> dict[str, object]:
        return without(self, "_service")

    @lazy
    @extended_reals()
    def form(self) -> PoissonApproximation:
        return PoissonApproximation(self.fit)

    def log_gain(self, law: Law, share_idle: Array, by_cell: Array, doubt: float = 1.0) -> Array:
        """For each baseline, what a level that may change adds to its log-likelihood.

        `by_cell` has the failures that each expects of the form's cells. `doubt` multiplies the
        prior odds of change.
        """
        odds = doubt * self._odds_of_change(law, share_idle)
        return self._filter.log_gain(self._in_season(law, share_idle, by_cell), odds)

    def log_gain_of_the_season(self, law: Law, share_idle: Array, by_cell: Array) -> Array:
        """Up to a constant. Without it, a season would pass for a risk that peaks at one year."""
        if not self.season.is_shown:
            return np.zeros(len(share_idle))
        expected = self._expected(self._service, law, share_idle, by_cell) + 1e-30
        return -self._filter.total * np.log(expected @ self._seasons / expected.sum(axis=1))

    @extended_reals()
    def draw(self, baselines: list[tuple[Law, Array]], seed: int) -> Levels:
        """A level for each baseline. They come in batches, each with its shares idle."""
        expected = [
            self._in_season(*own, self.form.with_best_effects(*own)[1]) for own in baselines
        ]
        odds = np.concatenate([self._odds_of_change(*own) for own in baselines])
        return Levels.draw(self._filter, np.vstack(expected), odds, self.season, self._now, seed)

    def _odds_of_change(self, law: Law, share_idle: Array) -> Array:
        """The prior odds against a steady level, for each baseline.

        Among units of one age, a further shape can mimic any change. It is then the level's rival,
        and not its partner: together they would fit every bump, and carry the last one on.
        """
        is_rival = self.units_are_of_one_age and not isinstance(law, WeibullLaw)
        return np.full(len(share_idle), _ODDS_BESIDE_A_RIVAL if is_rival else 1.0)

    @lazy
    def has_changed(self) -> bool:
        """More probably than not, under the regression's own baseline."""
        law, share_idle = self._fitted
        gain = self.log_gain(law, share_idle, self.form.counts[None]).item()
        return bool(gain > np.log(2)) or self.season.is_shown

    def season_of_the_last(self, years: float) -> float:
        return self.season.between(self._last - np.array([years, 0.0])).item()

    @lazy
    def season(self) -> Season:
        years = min(int(self.years + 0.05), MOST_YEARS)
        if years < FEWEST_YEARS or not self._timing.has_seasons:
            return Season.none()
        ends = self._last - np.arange(12 * years + 1)[::-1] / 12
        expected = self._expected(self._tabulated(ends), *self._fitted, self.form.counts[None])[0]
        return Season.of(ends[1:], self._failures_between(ends), expected)

    @lazy
    def units_are_of_one_age(self) -> bool:
        """Whether most of the variance in the ages at risk lies between the periods, and little
        among the units that serve at one time."""
        steps = np.diff(self.form.knots, prepend=0.0)
        service = self._service[:-1, :, 1:].sum(axis=1) * steps[:, None] + 1e-300
        ages = self.form.knots - steps / 2
        ages = ages - np.average(ages, weights=service.sum(axis=1))
        between = ((ages @ service) ** 2 / service.sum(axis=0)).sum()
        return bool(between > _MOST_AGE_BETWEEN_PERIODS * (ages**2 @ service).sum())

    @lazy
    def _period(self) -> float:
        most = np.clip(self._counted.sum() / 2, _MOST_PERIODS_OF_FEW_FAILURES, _MOST_PERIODS)
        shortest = max(self.years / most, 0.99 / self._timing.a_year)
        return next((period for period in _PERIODS if period >= shortest), _PERIODS[-1])

    @lazy
    def _ends(self) -> Array:
        """Of the periods, counted back from the end of the record."""
        periods = int(np.ceil(self.years / self._period - 1e-6))
        return self._last - self._period * np.arange(periods + 1)[::-1]

    @lazy
    def _filter(self) -> LevelFilter:
        return LevelFilter(self._failures_between(self._ends), self._period)

    def _failures_between(self, ends: Array) -> Array:
        spans = self._by - self._after
        return np.diff([((end - self._after) / spans).clip(0, 1) @ self._counted for end in ends])

    def _in_season(self, law: Law, share_idle: Array, by_cell: Array) -> Array:
        expected = self._expected(self._service, law, share_idle, by_cell) * self._seasons + 1e-30
        return expected / expected.sum(axis=1, keepdims=True) * self._filter.total

    @lazy
    def _seasons(self) -> Array:
        return self.season.between(self._ends)

    @extended_reals()
    def _expected(self, service: Array, law: Law, share_idle: Array, by_cell: Array) -> Array:
        """A row for each baseline, and a column for each period."""
        cumhaz = np.nan_to_num(law.cumhaz(self.form.knots[None, :]), nan=np.inf).clip(max=1e150)
        steps, totals = np.diff(cumhaz, prepend=0.0).clip(0), service.sum(axis=(1, 2))
        wear = steps * (1 - share_idle) / (steps @ totals[:-1])[:, None].clip(1e-300)
        exposures = np.tensordot(np.hstack([wear, share_idle / (totals[-1] or 1.0)]), service, 1)
        risks = by_cell / exposures.sum(axis=2).clip(1e-200)
        return (risks[:, None, :] @ exposures)[:, 0, 1:]

    @property
    @extended_reals()
    def _fitted(self) -> tuple[Law, Array]:
        """The regression's own baseline, and its share idle."""
        x, form = self.fit.usable, self.form
        law = WeibullLaw(column(np.log(self.fit.likelihood.anchor)), column(np.exp(x[SHAPE])))
        wear = np.exp(x[LEVEL]) * (law.cumhaz(form.knots[None, :]) @ form.table).sum()
        idle = np.exp(x[IDLE]) * form.days.sum()
        return law, column(idle and idle / (idle + wear))

    @lazy
    def _service(self) -> Array:
        return self._tabulated(self._ends)

    def _tabulated(self, ends: Array) -> Array:
        """By (knot, cell, period): how often units served the step up to each of the form's knots.

        After the knots comes a row of the days spent idle. Before the periods comes all the service
        that lies in none of them.
        """
        timing, form, beta = self._timing, self.form, np.exp(self.fit.usable[SHAPE])
        cells, size = form.cell[self._row], len(form.design)

        def up_to(ages: Array) -> Array:
            at_knots = weights_on_knots(form.knots, ages, self._weights, cells, size, beta)
            days = timing.times_at(ages, self._row) if self.fit.structure.idle else 0.0
            return _by_step(at_knots, sums_by(cells, self._weights * days, size))

        reached = (timing.ages_at(end, self._row) for end in ends * timing.a_year + 1e-6)
        so_far = [up_to(ages.clip(self._start, self._stop)) for ages in reached]
        dated, in_all = np.diff(np.stack(so_far, axis=-1)), up_to(self._stop) - up_to(self._start)
        is_rounding = dated < 1e-12 * np.abs(so_far[-1]).max(axis=0)[:, None]
        shares = np.where(is_rounding, 0.0, dated / in_all[..., None].clip(1e-300)).clip(max=1)
        shares = np.concatenate([(1 - shares.sum(axis=2, keepdims=True)).clip(0), shares], axis=2)
        return _by_step(form.table, form.days).clip(0)[..., None] * shares


def _by_step(at_knots: Array, days: Array) -> Array:
    """Weights on the cumulative hazard at knots, as weights on its steps, and then the days."""
    return np.vstack([np.cumsum(at_knots[::-1], axis=0)[::-1], days])


def _has_a_place(timing: Timing, row: Index, ages: Array) -> Mask:
    """Whether each of these failures tells of the level of its time.

    One before a counter's first dated reading does not. Nor does one that is the last word on a
    unit that runs on, since that record ends there only because of it.
    """
    roster, ended = timing.rows.roster, timing.dates.ended
    assert roster is not None
    runs_on = np.isin(timing.unit[row], timing.unit[roster.running & (timing.rows.count > 0)])
    is_last = ended[row] >= timing.clock.last_reading(timing.unit[row])
    closes = runs_on & is_last & (ended[row] < timing.end) & (not timing.clock.lists_demands)
    return (ages > timing.ages_at(-np.inf, row)) & ~closes


def _sample_of(expected: Array) -> tuple[Index, Array]:
    """Spans to stand for all, and how many each stands for. Larger ones are likelier to be kept."""
    if len(expected) <= _MOST_SPANS:
        return np.arange(len(expected)), np.ones(len(expected))
    chances = (expected / expected.sum() + 1 / len(expected)) / 2
    kept, times = np.unique(systematic_sample(chances, _MOST_SPANS), return_counts=True)
    return kept, times / (_MOST_SPANS * chances[kept])
