"""Standby units by test interval: the risk at the test, PFDavg, and the longest interval."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import exprel

from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.standby import Waits
from reliability_core.data.life_data import running_mask
from reliability_core.inference.average import summary_of
from reliability_core.inference.quantities import Estimate
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.wording import counted, number, percent

_USUAL_INTERVALS = (0.0, 7.0, 30.0, 91.0, 365.0)
"""In days. At 0, only the demand's own risk is left."""
_DAYS_TRIED = range(1, 3651)


@dataclass(frozen=True)
class RiskAtInterval:
    """Its fields are JSON keys."""

    days: float
    risk: float
    """At the test, when the unit has waited longest."""
    low: float
    high: float
    extrapolated: bool
    pfd_avg: float
    """For a demand that may come at any moment between two tests."""
    pfd_avg_low: float
    pfd_avg_high: float


@dataclass(frozen=True)
class LongestInterval:
    """The days between tests at which PFDavg meets the target. Its fields are JSON keys."""

    target: float
    days: float | None
    """By its upper bound. None if even a daily test is not enough."""
    days_by_estimate: float | None
    extrapolated: bool

    @property
    def in_words(self) -> str:
        aim = f"a PFDavg of {percent(self.target)}"
        if self.days_by_estimate is None:
            return f"No test interval meets {aim}: not even a daily test."
        best = f"{number(self.days_by_estimate)} by the best estimate"
        if self.days is None:
            return f"No test interval is sure to meet {aim}. In days, it is {best}."
        beyond = " That lies beyond the intervals on record." if self.extrapolated else ""
        return f"To meet {aim}, test at least every {counted(self.days, 'day')} ({best}).{beyond}"


class StandbyRisk:
    """The probability of failure on demand, averaged over the units at their present ages."""

    @extended_reals()
    def __init__(self, findings: LifeFindings, waits: Waits) -> None:
        population = findings.population
        self._findings, self._waits, rows = findings, waits, population.regression.rows
        running = running_mask(rows)
        units = np.flatnonzero(running if running.any() else rows.failed)
        ages = np.quantile(rows.lower[units], [0.1, 0.3, 0.5, 0.7, 0.9], method="nearest")
        ages, laws = np.unique(ages)[None], population.unit_laws(False, findings.settings.prior)
        shares = rows.count[units] / rows.count[units].sum()
        at_once, after_a_day = (
            laws.of_all(units, shares, days).each(lambda law: law.cumhaz_between(ages, ages + 1))
            for days in (0.0, 1.0)
        )
        self._own, self._a_day = at_once, np.nan_to_num(after_a_day - at_once).clip(0)

    @classmethod
    def of(cls, findings: LifeFindings) -> StandbyRisk | None:
        effects = findings.population.effects
        return cls(findings, effects.waits) if effects.structure.idle and effects.waits else None

    def _summary(self, risks: Array) -> Estimate:
        found = summary_of(
            risks.mean(axis=1), np.ones(len(risks)), self._findings.confidence.for_risks
        )
        return replace(found, low=max(found.low, 0), high=min(found.high, 1))

    def at_the_test(self, days: float) -> Estimate:
        return self._summary(-np.expm1(-self._own - days * self._a_day))

    def pfd_avg(self, days: float) -> Estimate:
        return self._summary(1 - np.exp(-self._own) * exprel(-days * self._a_day))

    def by_interval(self) -> list[RiskAtInterval]:
        found = []
        for days in _USUAL_INTERVALS:
            test, mean = self.at_the_test(days), self.pfd_avg(days)
            row = RiskAtInterval(
                days,
                test.value,
                test.low,
                test.high,
                extrapolated=not self._waits.cover(days),
                pfd_avg=mean.value,
                pfd_avg_low=mean.low,
                pfd_avg_high=mean.high,
            )
            found.append(row)
        return found

    def longest_interval(self) -> LongestInterval:
        target = self._findings.settings.pfd_target

        def longest(end: str) -> float | None:
            met = bisect_right(_DAYS_TRIED, target, key=lambda d: getattr(self.pfd_avg(d), end))
            return float(_DAYS_TRIED[met - 1]) if met else None

        days = longest("high")
        beyond = days is not None and not self._waits.cover(days)
        return LongestInterval(target, days, longest("value"), beyond)
