"""Observed against expected failures in calendar time: a trend or step, a cluster, late reports.

These describe the record. It is `regression/calendar_level.py` that allows for change.

The tests of periods are log-rank tests, so they compare units of the same age and assume no shape
of life. Where all units share one age, the calendar cannot be told from it, and they find nothing.

- A trend or step: The greatest deviance over the cuts between up to 40 periods, against its
  simulated null.
- A shortfall in the latest periods: The same for the last 1, 2, 3, 4 or 6 months, or periods of the
  table. One that the season explains is passed over. Two more than fall short are offered for
  leaving out. The fits then use the records as they stood, and forecasts today's ages.
- Several units failing on one date: A Poisson tail, times the number of dates. Outside a log, it is
  skipped if the dates lie on a weekly or monthly grid.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtrc

from reliability_core.data.calendar_periods import Timing
from reliability_core.data.dates import PERIODS_A_YEAR, Period
from reliability_core.lazy import lazy, without
from reliability_core.notices import Notice, Remedy, Severity
from reliability_core.numerics.arrays import Array, Index, Mask, extended_reals, sums_by
from reliability_core.regression.calendar_level import CalendarLevel
from reliability_core.regression.joint_likelihood import IDLE
from reliability_core.regression.log_rank import (
    LogRankTable,
    RiskSets,
    Spells,
    Stretch,
    scan_test,
    shortfall_test,
    spells_of,
)
from reliability_core.regression.waits import days_between, demands_of, has_waits
from reliability_core.regression.weibull_regression import WeibullRegression
from reliability_core.wording import counted, number, p_value, percent

ALARM = 0.015
"""For each of the three checks, so that together they err under 5% of the time."""
FEWEST_FAILURES = 3

_MOST_PERIODS = 40
_STEPS: dict[Period, tuple[int, ...]] = {"month": (1, 3, 12, 24, 60), "quarter": (1, 4, 8, 20)}
_OTHER_STEPS = (1, 2, 5, 10, 20, 50)
_LATE_BY = (1, 2, 3, 4, 6)
_LOW_SEASON, _AS_LOW_AS_THE_SEASON = 0.85, 0.4
"""In a season below the first, a shortfall must be below this share of what the season gives."""
_WORKING_DAYS = 5 / 7


@dataclass(frozen=True)
class PeriodRow:
    """The fields of this class and the next three are JSON keys."""

    period: str
    observed: int
    expected: float


@dataclass(frozen=True)
class Change:
    kind: str
    """"step" or "trend"."""
    since: str
    ratio: float
    """Of the risk since then to that before, at equal ages."""
    p_value: float


@dataclass(frozen=True)
class Cluster:
    date: str
    units: int
    p_value: float


@dataclass(frozen=True)
class Shortfall:
    periods: int
    ratio: float
    p_value: float
    leave_out_last: int
    """More than `periods`, since a slight shortfall before them would not show."""


class CalendarChecks:
    def __init__(self, fit: WeibullRegression, timing: Timing, level: CalendarLevel | None) -> None:
        self.fit, self.timing, self.period, self._level = fit, timing, timing.period, level
        numbers, ends = timing.period_ends()
        first = max(ends.searchsorted(timing.start, "right") - 1, 0)
        last = ends.searchsorted(timing.dates.ended.max())
        self._numbers, self._ends = numbers[first : last + 1], ends[first : last + 1]

    def __getstate__(self) -> dict[str, object]:
        return without(self, "_risk_sets")

    @classmethod
    def of(cls, fit: WeibullRegression, level: CalendarLevel | None) -> CalendarChecks | None:
        timing = Timing.of(fit.rows)
        if timing is None or fit.failures < FEWEST_FAILURES:
            return None
        checks = cls(fit, timing, level)
        dated_failures = fit.rows.count @ checks._dated_failures
        return checks if dated_failures >= FEWEST_FAILURES and len(checks._ends) > 3 else None

    @lazy
    def periods(self) -> list[PeriodRow]:
        """What is expected follows the fitted model, with its effects."""
        edges, rows = self._edges, self.fit.rows
        period = (self._ends[edges].searchsorted(self.timing.dates.ended) - 1).clip(0)
        observed = sums_by(period, rows.count * self._dated_failures, len(edges) - 1)
        expected = np.diff([self._expected_by(time) for time in self._ends[edges]])
        expected *= observed.sum() / expected.sum()
        return [
            PeriodRow(self._label(k), int(observed[k]), float(expected[k]))
            for k in range(len(observed))
        ]

    @lazy
    def change(self) -> Change | None:
        step = self._step
        if step.p_value >= ALARM or self.shortfall:
            return None
        observed, expected = self._by_period.observed, self._by_period.expected.sum(axis=0)
        times = np.arange(len(observed))
        times = times - times @ expected / expected.sum()
        trend = (times @ observed) ** 2 / (times**2 @ expected)
        kind = "trend" if trend > step.deviance else "step"
        return Change(kind, self._label(step.first), _ratio(self._by_period, step), step.p_value)

    @lazy
    def shortfall(self) -> Shortfall | None:
        late = self._late
        if late.p_value >= ALARM or late.deviance < self._step.deviance - 2:
            return None
        periods, ratio = late.stop - late.first, _ratio(self._latest, late)
        years = (self._ends[-1] - self._ends[-1 - periods]) / self.timing.a_year
        season = self._level.season_of_the_last(years) if self._level else 1.0
        if season < _LOW_SEASON and ratio > _AS_LOW_AS_THE_SEASON * season:
            return None
        leave_out = max(min(periods + 2, (len(self._ends) - 1) // 3), periods)
        return Shortfall(periods, ratio, late.p_value, leave_out)

    @lazy
    def cluster(self) -> Cluster | None:
        """A Poisson tail for the units that failed on each day, times the number of days."""
        timing, rows = self.timing, self.fit.rows
        if timing.dates.period != "day":
            return None
        failed = np.flatnonzero(rows.failed)
        keys = np.floor(timing.dates.ended[failed]) + 1j * timing.unit[failed]
        keys, first = np.unique(keys, return_index=True)
        days, day = np.unique(keys.real, return_inverse=True)
        units = sums_by(day, rows.count[failed[first]])
        if units.max() < 2 or (found := self._means_on(days, units)) is None:
            return None
        means, chances = found
        tails = np.where(units > 1, pdtrc(units - 1, means), 1.0)
        worst = int(tails.argmin())
        if (p := float(chances * tails[worst])) >= ALARM:
            return None
        return Cluster(timing.dates.in_words(days[worst]), int(units[worst]), p)

    def _means_on(self, days: Array, units: Array) -> tuple[Array, float] | None:
        """The failures expected on each of these days, and the number of days that had a chance."""
        fit, timing = self.fit, self.timing
        if has_waits(fit.rows):
            demands = demands_of(fit.rows)
            risks = np.exp(fit.likelihood.log_risks_of(demands, fit.usable))
            risks = -np.expm1(-risks * fit.frailties[demands.row])
            tested, day = np.unique(
                np.floor(timing.times_at(demands.age, demands.row)), return_inverse=True
            )
            means = np.interp(days, tested, sums_by(day, risks))
            return means, max(float((np.bincount(day) > 1).sum()), 1.0)
        if _fall_on_a_grid(days):
            return None
        ends = self._ends[self._edges]
        period = (ends.searchsorted(days) - 1).clip(0)
        observed, expected = np.array([(row.observed, row.expected) for row in self.periods]).T
        # A busy period is no cluster, but a cluster must not make its own period look busy.
        usual = np.maximum(observed[period] - units + 1, expected[period])
        working_days = np.maximum(np.diff(ends) * _WORKING_DAYS, 1)
        return usual / working_days[period], working_days.sum()

    @property
    def change_in_words(self) -> str:
        if (change := self.change) is None:
            return ""
        way = "risen" if change.ratio > 1 else "fallen"
        how = "over the years" if change.kind == "trend" else "in a step"
        return (
            f"The risk has {way} {how} ({p_value(change.p_value)}): since {change.since}, "
            f"{_against_before(change.ratio)} at the same ages before. Look for a change in use, "
            "maintenance or reporting."
        )

    @property
    def notices(self) -> list[Notice]:
        """Of a cluster."""
        if (cluster := self.cluster) is None:
            return []
        summary = f"{cluster.units:,} units failed on {cluster.date}"
        text = (
            f"{summary}, too many for chance ({p_value(cluster.p_value)}). Unless they were only "
            "found or entered together, look for a common cause: within a period, every figure "
            "takes units to fail independently."
        )
        return [Notice("cluster", summary, text, values=vars(cluster))]

    def late_reports(self, left_out: int) -> list[Notice]:
        """`left_out` periods are not in these records, and count towards the remedy."""
        if (short := self.shortfall) is None:
            return []
        latest = self.period if short.periods == 1 else counted(short.periods, self.period)
        text = (
            f"The last {latest} brought only {short.ratio:.0%} of the failures usual at those ages "
            f"({p_value(short.p_value)}). The forecast follows that fall. If reports are still to "
            f"come, it is too low: leave out the last {counted(short.leave_out_last, self.period)}."
        )
        periods = left_out + short.leave_out_last
        purpose = f"leave out the last {counted(periods, self.period)}"
        remedy = Remedy(purpose, "leave_out_last", periods)
        summary = f"Few failures in the last {latest}: are reports still to come?"
        return [Notice("late_reports", summary, text, Severity.ALERT, vars(short), (remedy,))]

    @lazy
    def _step_size(self) -> int:
        steps = _STEPS.get(self.period, _OTHER_STEPS)
        return next((s for s in steps if len(self._ends) <= s * _MOST_PERIODS), steps[-1])

    @lazy
    def _edges(self) -> Index:
        """Positions among the ends of periods: of whole quarters or years, where those are used."""
        inner = np.flatnonzero((self._numbers + 1) % self._step_size == 0)
        return np.unique([0, *inner, len(self._ends) - 1])

    def _label(self, period: int) -> str:
        """Of one of the periods between the `_edges`."""
        first, dates, step = self._edges[period] + 1, self.timing.dates, self._step_size
        if self.period == "week" and dates.period == "day":
            return dates.in_words(self._ends[first] - 6)
        number, a_year = int(self._numbers[first]), PERIODS_A_YEAR.get(self.period, np.inf)
        if dates.has_years and step >= a_year:
            return str(1970 + int(number // a_year))
        if dates.has_years and self.period == "month":
            year, month = divmod(number, 12)
            return (
                f"{1970 + year} Q{month // 3 + 1}" if step > 1 else f"{1970 + year}-{month + 1:02}"
            )
        return dates.in_words(number)

    @lazy
    def _entries(self) -> Array:
        """Service before a counter's first dated reading has no place in the calendar."""
        return np.maximum(self.fit.rows.entry, self.timing.ages_at(-np.inf))

    @property
    def _dated_failures(self) -> Mask:
        return self.fit.rows.failed & (self._exits > self._entries)

    @lazy
    def _exits(self) -> Array:
        """On the clock, which does not round ages to whole demands."""
        rows, ages = self.fit.rows, self.timing.ages_at(self.timing.dates.ended)
        if self.timing.clock.lists_demands:
            return rows.exits
        return np.maximum(ages, rows.entry + 1e-6 * rows.failed)

    @extended_reals()
    def _expected_by(self, time: float) -> float:
        fit, x, rows = self.fit, self.fit.usable, self.fit.rows
        ages, ratios = self.timing.ages_at(time).clip(self._entries, self._exits), fit.log_ratios(x)
        stop, start = (fit.likelihood.log_cumhaz(x, own) + ratios for own in (ages, self._entries))
        hazards = np.exp(stop.clip(max=600)) - np.exp(start.clip(max=600))
        if fit.structure.idle:
            days = days_between(rows, np.arange(len(ages)), rows.entry, ages)
            hazards += np.exp(x[IDLE] + ratios) * days
        return float(rows.count * fit.frailties @ hazards)

    @lazy
    def _risk_sets(self) -> RiskSets:
        row, entries, exits, failures, weights = spells_of(self.fit)
        if not self.timing.clock.lists_demands:
            entries, exits = self._entries[row], self._exits[row]
            failures = failures * self._dated_failures[row]
        weights = weights * self.fit.frailties[row]
        return RiskSets(self.fit, Spells(row, entries, exits, failures, weights))

    def _tally(self, edges: Index) -> LogRankTable:
        row, inner = self._risk_sets.spells.row, self._ends[edges[1:-1]]
        ages = [self.timing.ages_at(time)[row] for time in inner]
        return self._risk_sets.tally_by_period(ages)

    @lazy
    def _by_period(self) -> LogRankTable:
        return self._tally(self._edges)

    @lazy
    def _step(self) -> Stretch:
        return scan_test(self._by_period, self.fit.seed, of_lots=False)

    @property
    def _lengths(self) -> list[int]:
        return [length for length in _LATE_BY if 3 * length < len(self._ends)]

    @lazy
    def _latest(self) -> LogRankTable:
        """The last few periods, after all the earlier ones together."""
        size = len(self._ends)
        return self._tally(np.array([0, *range(size - 1 - max(self._lengths), size)]))

    @lazy
    def _late(self) -> Stretch:
        return shortfall_test(self._latest, self._lengths, self.fit.seed)


@extended_reals()
def _ratio(tally: LogRankTable, stretch: Stretch) -> float:
    """Of the risk from the stretch's first bin on to that before, by the partial likelihood."""
    before, since = (part.sum(axis=1) for part in np.split(tally.expected, [stretch.first], axis=1))
    earlier, later = (part.sum() for part in np.split(tally.observed, [stretch.first]))
    failures, ratio = before + since, 1.0
    for _ in range(30):
        hazards = failures / (before + ratio * since).clip(1e-300)
        ratio = min(later / (since @ hazards) / (earlier / (before @ hazards)), 1e6)
    return float(ratio)


def _against_before(ratio: float) -> str:
    if ratio == 0:
        return "no unit has failed, where some did"
    if ratio >= 1e3:
        return "units fail where none did"
    return (
        f"units fail {f'{number(ratio, 2)} times' if ratio > 1 else percent(ratio, 2)} as often as"
    )


def _fall_on_a_grid(days: Array) -> bool:
    """Dates such as the first of each month stand for a longer period."""
    dates = days.astype("datetime64[D]")
    later = dates + np.timedelta64(3, "D")
    in_month = (later - later.astype("datetime64[M]")).astype(int)
    return len(days) >= 5 and (np.ptp(in_month) <= 3 or len(np.unique(days % 7)) == 1)
