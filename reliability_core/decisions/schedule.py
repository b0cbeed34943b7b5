"""A schedule: the hazard of planned replacement by age.

It is a spike where units are replaced at a set age, and is spread out where they are replaced as
the opportunity arises. The present one is estimated from the records as a risk that competes with
failure, by Kaplan-Meier with the failures as censored.

- There is a set age where a third of the replacements come within 15% of one age, and at most 30%
  of units are left in service beyond it.
- With dates, the record is scanned for a change of practice, which must gain 14 in log-likelihood
  and have lasted over a year. Only what follows it is used.
- The schedule enters the renewal equations beside the hazard of failure. They give the mean and
  variance of the failures and of the planned replacements, and their covariance, for 400 draws. The
  stock is a quantile of the sum. Replacements by opportunity add the doubt of their own rate.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from reliability_core.data.calendar_periods import Timing
from reliability_core.data.rows import Rows
from reliability_core.numerics.arrays import Array, Mask, extended_reals, sums_by
from reliability_core.wording import number

_FEWEST = 3
"""Fewer replacements are no policy."""
_AT_ONE_AGE, _SHARE_AT_ONE_AGE = 1.15, 1 / 3
"""Replacements are at one age if such a share of them come within this factor of it."""
_LEFT_IN = 0.3
_INSTANT = 1e-6
"""The width of a spike, as a share of its age."""
_CERTAIN, _FARTHEST = 40.0, 1e15
_DATES_TRIED, _BANDS_OF_AGE, _FEWEST_YEARS = 24, 6, 1.1
_SETTLING_IN = 0.2
_A_CLEAR_CHANGE = 14.0
"""In log-likelihood. It pays for the scan, and for replacements that come together at outages."""


@dataclass(frozen=True, eq=False)
class Schedule:
    knots: Array
    cumhazes: Array
    """Of planned replacement, at the knots. It is linear between them."""
    age: float | None
    """One at which many are replaced. None where that is done by opportunity."""
    seen: int = 0
    """The replacements that it is estimated from. 0 for one that is only supposed."""
    doubt: float = 0.0
    """The squared coefficient of variation of the replacements that it leads one to expect."""
    since: str = ""
    """The date from which the records were used, if the practice was another before."""

    @classmethod
    def at(cls, age: float) -> Schedule:
        """Every unit is replaced at this age, and any that is older at once."""
        knots = np.array([0.0, (1 - _INSTANT) * age, _FARTHEST])
        return cls(knots, np.append([0.0, 0.0], _FARTHEST * _CERTAIN / (_INSTANT * age)), age)

    @property
    def set_age(self) -> float | None:
        """That age, if few units are left in service beyond it."""
        is_kept = self.age and self.cumhaz(np.array(_AT_ONE_AGE * self.age)) > -np.log(_LEFT_IN)
        return self.age if is_kept else None

    def in_words(self, unit: str) -> str:
        """Completes "replacing"."""
        if self.age is None:
            return "as the opportunity arises"
        return f"{'at' if self.set_age else 'some at'} {number(self.age)} {unit}"

    def cumhaz(self, ages: Array) -> Array:
        return np.interp(ages, self.knots, self.cumhazes)

    @property
    def usual_age(self) -> float:
        """One that few units outlast."""
        return self.set_age or float(np.interp(2.0, self.cumhazes, self.knots))

    def between(self, marks: Array) -> tuple[Array, Array]:
        """For a unit that never fails, and is now of the first age in a row of `marks`.

        Returns its chance of still serving at each mark, and its median age at a replacement that
        falls between each two.
        """
        cumhaz = self.cumhaz(marks)
        kept = np.exp(cumhaz[..., :1] - cumhaz)
        halfway = cumhaz[..., :1] - np.log((kept[..., :-1] + kept[..., 1:]) / 2 + 1e-300)
        ages = np.interp(halfway, self.cumhazes, self.knots)
        return kept, ages.clip(marks[..., :-1], marks[..., 1:])


NEVER = Schedule(np.array([0.0, _FARTHEST]), np.zeros(2), None)


@extended_reals()
def present_schedule(rows: Rows, removals_are_planned: bool) -> Schedule | None:
    """None where the records show no planned replacements, or none of late.

    A table of lives does not say whether a removed unit had a successor. Its removals count if they
    come at a set age, or if the user has said that they were planned.
    """
    if (roster := rows.roster) is None:
        return None
    replaced = np.isinf(rows.upper) & ~roster.running & (rows.lower > rows.entry)
    if roster.replaced is not None:
        replaced &= roster.replaced
    if rows.count @ replaced < _FEWEST:
        return None
    ages = np.unique(rows.lower[replaced])
    entry, since = _since_the_last_change(rows, replaced, ages)
    events, at_risk = _risk_sets(rows, replaced, entry, ages)
    if (seen := events.sum()) < _FEWEST:
        return None
    # With one more unit at risk, a single replacement at a great age is not taken for a rule.
    ages, steps = ages[events > 0], -np.log1p(-events / (at_risk + 1))[events > 0]
    cumhazes = np.cumsum(steps)
    age, on_time = _commonest_age(
        ages, events[events > 0], -np.diff(np.exp(-cumhazes), prepend=1.0)
    )
    if age is None and roster.replaced is None and not removals_are_planned:
        return None

    before = ages - np.minimum(_INSTANT * ages, np.diff(ages, prepend=0.0) / 2)
    oldest = rows.lower[(rows.lower > entry) & (rows.count > 0)].max()
    rate = steps[ages > oldest / 2].sum() / (oldest / 2)  # It holds beyond the records.
    knots = np.hstack([0.0, np.ravel([before, ages], "F"), oldest * (1 + _INSTANT), _FARTHEST])
    heights = np.append(np.repeat(np.append(0.0, cumhazes), 2), cumhazes[-1] + rate * _FARTHEST)
    return Schedule(knots, heights, age, int(seen), (seen - on_time) / seen**2, since)


def _risk_sets(rows: Rows, replaced: Mask, entry: Array, ages: Array) -> tuple[Array, Array]:
    """At each of these ages: the replacements, and the lives that could have had one."""
    served = rows.count * (rows.lower > entry)
    last, size = ages.searchsorted(rows.lower), len(ages) + 1
    events = sums_by(last, served * replaced, size)[:-1]
    changes = sums_by(ages.searchsorted(entry, "right"), served, size) - sums_by(last, served, size)
    return events, np.cumsum(changes)[:-1] + events


def _commonest_age(ages: Array, events: Array, chances: Array) -> tuple[float | None, float]:
    """Also the replacements that came at about that age."""
    first, stop = ages.searchsorted(ages / _AT_ONE_AGE), ages.searchsorted(ages * _AT_ONE_AGE)
    so_far = np.append(0.0, np.cumsum(chances))
    best = int((so_far[stop] - so_far[first]).argmax())
    near = slice(first[best], stop[best])
    is_most = events[near].sum() >= max(_FEWEST, _SHARE_AT_ONE_AGE * events.sum())
    if not is_most or chances[near].sum() < _SHARE_AT_ONE_AGE:
        return None, 0.0
    median = np.quantile(ages[near], 0.5, weights=chances[near], method="inverted_cdf")
    return float(median), float(events[near].sum())


def _since_the_last_change(rows: Rows, replaced: Mask, ages: Array) -> tuple[Array, str]:
    """The age from which each row shows the present practice, and the date on which that began.

    Each date is tested by the replacements before and after it, in a few bands of age, against
    those that one practice would give. A practice must have lasted over a year, so that the time
    between two outages does not pass for its end.
    """
    if (timing := Timing.of(rows)) is None:
        return rows.entry, ""
    latest = timing.end - min(_FEWEST_YEARS * timing.a_year, (timing.end - timing.start) / 4)
    entry, since = rows.entry, ""
    dates = np.floor(np.linspace(timing.start, latest, _DATES_TRIED + 1)[1:])
    while len(dates):
        events, at_risk = _risk_sets(rows, replaced, entry, ages)
        bands = (_BANDS_OF_AGE * (np.cumsum(events) - events) / max(events.sum(), 1)).astype(int)
        hazard, in_all, gains = events / at_risk.clip(1), sums_by(bands, events), []
        for date in dates:
            later = _risk_sets(rows, replaced, np.maximum(entry, timing.ages_at(date)), ages)
            seen, expected = sums_by(bands, later[0]), sums_by(bands, later[1] * hazard)
            both = np.append(seen, in_all - seen), np.append(expected, in_all - expected)
            gains.append(xlogy(both[0], both[0] / both[1].clip(1e-9)).sum())
        if max(gains) < _A_CLEAR_CHANGE:
            break
        # A change takes a while to reach every unit.
        date = dates[np.argmax(gains)]
        date = min(np.floor(date + _SETTLING_IN * (timing.end - date)), dates[-1])
        entry, since = np.maximum(entry, timing.ages_at(date)), timing.dates.in_words(date)
        dates = dates[dates > date]
    return entry, since
