"""The track record: forecasts from earlier dates, with the records as they then stood, against the
failures that followed. This is a rolling-origin backtest."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy.special import bdtrc

from reliability_core import progress
from reliability_core.analysis.findings import LifeFindings
from reliability_core.data.calendar_periods import Timing, timing_of
from reliability_core.data.cutting import as_it_stood
from reliability_core.data.life_data import from_record, record_of
from reliability_core.errors import DataError, NoPredictionError, OptionError
from reliability_core.notices import Notice, Severity
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.wording import counted, number, percent, sentences

MOST_ORIGINS = 8
_TOO_MANY_MISSES = 0.05
"""The chance of so many, were the range as good as it claims."""
_HORIZONS_IN_A_SHORT_RECORD = 4
_ALIKE = 1.1
"""Errors within this factor are called equal."""


@dataclass(frozen=True)
class PastForecast:
    """Its fields are JSON keys."""

    origin: str
    until: str
    expected: float
    low: int
    high: int
    actual: int
    """Among the units that were on record at the origin."""
    naive: int
    """The count in as long a time before the origin."""

    @property
    def held(self) -> bool:
        return self.low <= self.actual <= self.high


@dataclass(frozen=True)
class TrackRecord:
    forecasts: list[PastForecast]
    """The earliest first."""
    horizon: str
    """In words, such as "365 days"."""
    level: float
    note: str = ""

    @property
    def held(self) -> int:
        return sum(forecast.held for forecast in self.forecasts)

    @property
    def errors(self) -> tuple[float, float]:
        """Of the forecasts, and of the naive count: the mean distance in log(1 + count)."""
        counts = np.log1p([(f.expected, f.naive, f.actual) for f in self.forecasts])
        own, naive = np.abs(counts[:, :2] - counts[:, 2:]).mean(axis=0).tolist()
        return own, naive

    @property
    def is_poor(self) -> bool:
        misses = (tried := len(self.forecasts)) - self.held
        return misses > 1 and bool(bdtrc(misses - 1, tried, 1 - self.level) < _TOO_MANY_MISSES)

    @property
    def headline(self) -> str:
        if not self.forecasts:
            return "No earlier forecast can be tested"
        tried = counted(len(self.forecasts), "time")
        return f"From earlier dates, the {percent(self.level)} range held {self.held} of {tried}"

    @property
    def text(self) -> str:
        if not self.forecasts:
            return self.note
        own, naive = self.errors
        how = "about as close as"
        if max(own, naive) > _ALIKE * min(own, naive):
            how = "closer than" if own < naive else "further out than"
        counts = np.array([(f.expected, f.naive, f.actual) for f in self.forecasts])
        by = [number(gap, 2) for gap in np.abs(counts[:, :2] - counts[:, 2:]).mean(axis=0)]
        return sentences(
            f"Each looks {self.horizon} ahead, with the records as they then stood. In proportion "
            f"to the count, they were {how} “the same as last period”. They were out by {by[0]} "
            f"failures on average, and that guess by {by[1]}.",
            self.note,
        )

    @property
    def notices(self) -> list[Notice]:
        if not self.is_poor:
            return []
        tried = len(self.forecasts)
        above = sum(forecast.actual > forecast.high for forecast in self.forecasts)
        text = (
            f"{self.headline}. The count was above it {counted(above, 'time')}, and below it "
            f"{counted(tried - self.held - above, 'time')}. These records change in ways that the "
            "forecast does not follow, so leave more room than its range does."
        )
        summary = f"Earlier forecasts of these records missed {tried - self.held} times in {tried}"
        values = {"held": self.held, "tried": tried}
        return [Notice("poor_track_record", summary, text, Severity.OVERRIDING, values)]

    def to_dict(self) -> dict[str, Any]:
        own, naive = self.errors if self.forecasts else (None, None)
        return {
            "forecasts": [asdict(past) | {"held": past.held} for past in self.forecasts],
            "horizon": self.horizon,
            "tried": len(self.forecasts),
            "held": self.held,
            "error": own,
            "naive_error": naive,
            "poor": self.is_poor,
            "note": self.note,
        }


def has_track_record(answers: Answers) -> bool:
    return isinstance(answers, LifeAnswers) and answers.timing is not None


def what_is_tested(asked: Questions) -> Questions:
    """Without all that has no bearing on the forecast, or supposes what was not so."""
    return Questions(
        asked.horizon,
        0,
        0,
        model=asked.model,
        group=asked.group,
        per_year=asked.per_year,
        years=asked.years,
    )


def track_record(answers: Answers) -> TrackRecord:
    """Origins are a horizon apart, and each has a horizon of records before it."""
    if not isinstance(answers, LifeAnswers) or answers.timing is None:
        raise NoPredictionError(
            "A backtest needs the records of one kind of part, with the date of each failure and "
            "of each unit's service. Totals have none, and a plant's parts are tested one by one."
        )
    findings, asked = answers.findings, what_is_tested(answers.questions)
    units = findings if asked.group is None else findings.groups[asked.group]
    timing = timing_of(units.population.data) or answers.timing
    length, span, notes = timing.end - timing.start, round(answers.years_ahead * timing.a_year), []
    if 2 * max(span, 1) > length:
        span = int(length // _HORIZONS_IN_A_SHORT_RECORD)
        notes.append("The record is too short to test a forecast as long as yours.")
    span = max(span, 1)
    origins = timing.end - span * np.arange(min(MOST_ORIGINS, length // span - 1), 0, -1)

    forecasts = []
    for origin in progress.stepping(origins.tolist()):
        try:
            then, doubt = _findings_at(findings, origin)
            ahead = LifeAnswers(then, _looking(asked, span, timing)).forecast
        except (NoPredictionError, DataError, OptionError):
            continue
        if not ahead.units:  # A forecast for no unit cannot miss, and so tests nothing.
            continue
        (naive,) = timing.failures_between(np.array([origin - span, origin]))
        (actual,) = timing.failures_between(np.array([origin, origin + span]), on_record_by=origin)
        first, last = map(timing.dates.in_words, (origin, origin + span))
        forecasts.append(
            PastForecast(first, last, ahead.expected, ahead.low, ahead.high, actual, naive)
        )
        notes.append(doubt)
    if left_out := len(origins) - len(forecasts):
        notes.append(f"At {counted(left_out, 'earlier date')}, the records gave no forecast.")
    note = sentences(*dict.fromkeys(notes))
    return TrackRecord(
        forecasts, counted(span, timing.dates.period), findings.confidence.level, note
    )


def _looking(asked: Questions, span: int, timing: Timing) -> Questions:
    """Periods that are mere numbers make no years, and are the unit of the ages."""
    if timing.dates.period == "period":
        return replace(asked, horizon=span, years=None)
    return replace(asked, years=span / timing.a_year)


def _findings_at(findings: LifeFindings, time: float) -> tuple[LifeFindings, str]:
    """Under the same settings. Also anything that the records of that time had to borrow."""
    record, borrowed = as_it_stood(record_of(findings.given), time)
    now = findings.population
    then = now.but(data=from_record(record))
    return LifeFindings(then, findings.settings), borrowed
