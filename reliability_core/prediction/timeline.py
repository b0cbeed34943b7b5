"""The failures of the latest periods, running into the forecast for the periods ahead."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability_core.data.calendar_periods import Timing
from reliability_core.lazy import lazy
from reliability_core.prediction.fleet import PeriodAhead

_WEEK, _MONTH = 7 / 365.25, 1 / 12
_PERIODS = (_WEEK, _MONTH, 0.25, 1.0, 2.0, 5.0, 10.0, 25.0, 125.0)
"""In years."""
_MOST_AHEAD, _MOST_AHEAD_OF_A_SHORT_RECORD, _MOST_PAST = 8, 12, 24


def period_for(years: float, most: int = _MOST_AHEAD, shortest: float = _MONTH) -> float:
    """The shortest usual period that cuts so many years into at most so many pieces."""
    return next((p for p in _PERIODS if p >= shortest and years / p <= most), _PERIODS[-1])


@dataclass(frozen=True)
class Timeline:
    """Its periods are all of one length."""

    years: float
    """Of one period."""
    edges: list[str] | list[float]
    """Of the past periods, and then of those ahead."""
    past: list[int]
    forecast: Callable[[list[float]], list[PeriodAhead]]
    """For the periods that end after so many years."""

    @classmethod
    def of(
        cls, timing: Timing, horizon: float, forecast: Callable[[list[float]], list[PeriodAhead]]
    ) -> Timeline | None:
        """The horizon is in years. None if the record is shorter than one period."""
        on_record, finest = (timing.end - timing.start) / timing.a_year, 1 / timing.a_year
        most = _MOST_AHEAD if on_record > 2 * horizon else _MOST_AHEAD_OF_A_SHORT_RECORD
        ahead = max(round(horizon / period_for(0.99 * horizon, most, 0.99 * finest)), 1)
        years = max(horizon / ahead, finest)
        if timing.dates.period != "day":
            years = round(years / finest) * finest
        if not (past := min(int(on_record / years + 0.05), _MOST_PAST)):
            return None
        edges = timing.end + np.rint(np.arange(-past, ahead + 1.0) * years / finest, dtype=float)
        return cls(
            years, timing.on_an_axis(edges), timing.failures_between(edges[: past + 1]), forecast
        )

    @lazy
    def ahead(self) -> list[PeriodAhead]:
        return self.forecast([self.years * k for k in range(1, len(self.edges) - len(self.past))])
