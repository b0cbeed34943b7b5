"""Demands, or time? Failures that arise while idle, and lives that run by the calendar.

A standby unit can fail between demands, and the next demand reveals it. Risk studies write the
probability of failure on demand as q + λt, for a test interval t. The two parts can be told apart
only where the interval varies.

With μ the rate of failures while idle, and d the time since the last demand:

- μ is measured beside both wear and a constant risk on each demand, so that only the differences
  between the waits can show it. It is shown when its 95% profile interval lies above 0.
- The verdict allows for μ if it is shown, or if the waits go with age in a way that would imitate
  the trend. β is then sought from 0.1 to 30, and its interval is widened by a simulation with no
  ageing.
- The risk at the test has d at the whole interval. PFDavg is its mean over d from 0 to the
  interval. The longest interval is the last whole day at which PFDavg's upper bound meets the
  target.
- A unit's test interval in a forecast is its mean wait since its testing last changed. A change is
  a cut in its last 120 waits, with at least three on each side, that moves them by 25% and by 4.5
  standard errors.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtr

from reliability_core.data.calendar_periods import Timing
from reliability_core.data.dates import PERIODS_A_YEAR
from reliability_core.data.life_data import derived, rows_of
from reliability_core.data.rows import Rows
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, extended_reals, likelihood_root
from reliability_core.numerics.roots import find_root_outward
from reliability_core.regression.covariates import numbers_in
from reliability_core.regression.forms import Stress, as_a_power
from reliability_core.regression.joint_likelihood import IDLE
from reliability_core.regression.waits import demands_of
from reliability_core.regression.weibull_regression import WeibullRegression
from reliability_core.wording import duration

STANDBY, TEST_INTERVAL, USAGE = "standby", "test_interval", "usage"
"""Names in `effects` and `at`."""
SHOWN = 0.025
"""One-sided, so that idle failures are shown when their 95% interval lies above 0."""
CLEARLY = np.log(20)

_VARIES = 0.2
"""The least coefficient of variation of the waits, or of the usage rates."""
_SHIFT_THAT_MATTERS = 0.25
"""Of log β, in standard errors."""
_DAYS_A_YEAR = PERIODS_A_YEAR["day"]


@dataclass(frozen=True)
class Waits:
    """The days between the demands of a log."""

    usual: float
    shortest: float
    longest: float
    vary: bool
    shift: float
    """How far idle failures alone would move log β from 0, in standard errors for one failure."""

    @classmethod
    def of(cls, rows: Rows) -> Waits | None:
        _, ages, waits = demands_of(rows)
        if not waits.sum() > 0:
            return None
        logs = np.log(ages)
        shift = (np.average(logs, weights=waits) - logs.mean()) / (logs.std() or 1.0)
        shortest, usual, longest = np.quantile(waits, [0.005, 0.5, 0.995]).tolist()
        return cls(usual, shortest, longest, bool(waits.std() > _VARIES * waits.mean()), shift)

    def cover(self, days: float) -> bool:
        return 0.9 * self.shortest <= days <= 1.1 * self.longest

    @property
    def cannot_tell(self) -> str:
        return (
            f"Demands came at one interval, of about {duration(self.usual / _DAYS_A_YEAR)}, so "
            "failures caused by a demand cannot be told from those that arose while idle."
        )


class IdleFailures:
    """Their rate, beside wear and a constant risk on each demand.

    With that constant in the model, only the differences between the waits can show them. Without
    it, they would stand in for any risk that the Weibull shape leaves out.
    """

    def __init__(self, without_idle: WeibullRegression, waits: Waits) -> None:
        structure = replace(without_idle.structure, idle=True, constant=True)
        self._plain, self.waits = without_idle, waits
        self._fit = WeibullRegression(without_idle.data, structure, without_idle.seed)

    @lazy
    def _root(self) -> float:
        """Of the likelihood ratio against a rate of 0."""
        gain = self._fit.loglik - self._fit.maximum({IDLE: -np.inf}).value
        return float(likelihood_root(gain))

    @property
    def p_value(self) -> float:
        return float(ndtr(-self._root)) if self._root > 1e-2 else 1.0

    @property
    def shown(self) -> bool:
        return self.p_value < SHOWN

    @property
    def could_imitate_the_trend(self) -> bool:
        """Whether the waits go with age in a way that would give the β found without them."""
        shift = self.waits.shift * np.sqrt(self._plain.failures)
        return bool(abs(shift) > _SHIFT_THAT_MATTERS and shift * self._plain.log_beta > 0)

    @extended_reals()
    def a_year(self, confidence: Confidence) -> Estimate:
        """Of the average unit, with its profile-likelihood interval."""
        fit, z = self._fit, confidence.z
        days = fit.likelihood.days
        ratios = np.exp(fit.log_ratios(fit.best.x) + np.log(fit.frailties))
        average = ratios[fit.likelihood.spans.row] @ days / days.sum()
        most = fit.failures / days.sum() / average  # The rate if every failure arose while idle.
        share = np.exp(fit.best.x[IDLE]) / most if self.p_value < 1 else 0.0

        def excess(shares: Array) -> Array:
            values = np.array([fit.maximum({IDLE: np.log(tried * most)}).value for tried in shares])
            return likelihood_root(fit.loglik - values) - z

        step = np.full(2, z / np.sqrt(fit.failures))
        ends = find_root_outward(excess, np.full(2, share), step, np.array([0.0, 50.0]), 1e-3)
        value, low, high = (np.append(share, ends) * most * average * _DAYS_A_YEAR).tolist()
        return Estimate(value, low, high)


def usage_term(rows: Rows) -> Stress | None:
    """The usage rates, if they differ. Where a condition gives them, it is that column."""
    if (rates := _usage_rates(rows)) is None:
        return None
    for condition in rows.conditions:
        values = numbers_in(condition)
        if values is None or (known := ~np.isnan(rates) & (values > 0)).mean() < 0.5:
            continue
        if np.log(values[known] / rates[known]).std() < 0.01:
            return as_a_power(condition.column, np.where(values > 0, values, np.nan))
    return as_a_power(USAGE, rates)


def rate_at(rows: Rows, at: Mapping[str, float | str]) -> float | None:
    """The demands a year that these conditions imply. A column may give them in other units."""
    term, rates = usage_term(rows), _usage_rates(rows)
    if term is None or rates is None or term.column not in at:
        return None
    return float(at[term.column]) * float(np.nanmedian(rates / term.values))


def _usage_rates(rows: Rows) -> Array | None:
    """NaN where a row has none. A log of demands has none here, since its waits are known."""
    timing = Timing.of(rows)
    if rows.roster is None or (timing and timing.clock.lists_demands):
        return None
    rates = rows.roster.per_year
    if rates is None and timing and timing.dates.period in PERIODS_A_YEAR:
        first, last = (timing.ages_at(time) for time in (-np.inf, np.inf))
        periods = timing.times_at(np.inf) - timing.times_at(-np.inf)
        with extended_reals():
            rates = (last - first) / periods * PERIODS_A_YEAR[timing.dates.period]
    if rates is None or not (known := (rates > 0) & np.isfinite(rates)).any():
        return None
    return np.where(known, rates, np.nan) if np.log(rates[known]).std() > _VARIES / 2 else None


@dataclass(frozen=True)
class TimeScales:
    """The same failures under a Weibull life in demands, and under one in calendar time."""

    loglik_demands: float
    loglik_calendar: float

    @property
    def favours(self) -> Literal["demands", "calendar"] | None:
        lead = self.loglik_calendar - self.loglik_demands
        if abs(lead) < CLEARLY:
            return None
        return "calendar" if lead > 0 else "demands"

    def in_words(self, unit: str) -> str:
        if self.favours is None:
            return f"The data cannot tell whether {unit} or calendar time explain failures better."
        if self.favours == "demands":
            return f"{unit.capitalize()} explain the failures clearly better than calendar time."
        return (
            f"Calendar time explains the failures clearly better than {unit}, so a unit that is "
            f"little used lasts fewer {unit}."
        )


def compare_time_scales(fit: WeibullRegression, usage: Stress) -> TimeScales | None:
    """With the other effects of the fit, on the rows whose rate is known."""
    structure, known = fit.structure.leaving_out(usage.column), ~np.isnan(usage.values)
    rows = replace(rows_of(fit.data), conditions=structure.terms).only(known)
    if rows.failures.sum() < 3:
        return None
    structure, rates = replace(structure, terms=rows.conditions), usage.values[known]
    passed = rows.passed(fit.whole)
    densities = rows.count * (passed == rows.upper)

    def loglik(scales: Array) -> float:
        lower, upper, entry = (ages * scales for ages in (passed, rows.upper, rows.entry))
        scaled = replace(rows, lower=lower, upper=upper, entry=entry)
        data = derived(fit.data, scaled, same_scale=False)
        return WeibullRegression(data, structure).loglik + float(densities @ np.log(scales))

    return TimeScales(loglik(np.ones(len(rates))), loglik(rates.min() / rates))
