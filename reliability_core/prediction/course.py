"""A course of action over the horizon: what it uses, what it costs, and which units are due."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliability_core.data.life_data import rows_of
from reliability_core.decisions.forecast import FailureCount, Forecast, with_moments
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array
from reliability_core.prediction.fleet import Fleet

_MUCH_OF_THE_STOCK, _FEWEST_SPARES = 0.15, 2
_SOME_BEYOND_THE_DATA = 0.02
_DRAWS_FOR_A_STOCK = 500


@dataclass(frozen=True)
class Due:
    """A running unit, or several unnamed ones, that a set age replaces within the horizon."""

    unit: str | None
    count: int
    age: float
    replace_at: float
    in_days: float
    """0 if it is due now, and NaN if its usage is not known."""

    @property
    def urgency(self) -> tuple[float, float]:
        """The least is the soonest."""
        return np.nan_to_num(self.in_days), self.replace_at - self.age


def due_now(units: Iterable[Due]) -> int:
    return sum(due.count for due in units if due.age >= due.replace_at)


@dataclass(frozen=True, eq=False)
class Course:
    """The running units under one schedule. Each that fails or is replaced has a successor."""

    fleet: Fleet

    @property
    def forecast(self) -> Forecast:
        return self.fleet.forecast(self.fleet.asked.ahead)

    @property
    def failures(self) -> float:
        found = self.forecast
        return found.expected if found.expected_with_spares is None else found.expected_with_spares

    @property
    def cost(self) -> float | None:
        costs = self.fleet.asked.costs
        return costs and costs[0] * self.forecast.planned + costs[1] * self.failures

    @lazy
    def count(self) -> FailureCount:
        return self.fleet.count_with_spares()

    @lazy
    def due(self) -> list[Due]:
        """Each unit's next planned replacement, the soonest first."""
        found = []
        for running in (cohort.running for cohort in self.fleet.cohorts):
            if running.schedule is None or (age := running.schedule.set_age) is None:
                continue
            running = running.take(
                np.flatnonzero(age - running.ages <= running.spans(self.fleet.asked))
            )
            left, roster = (age - running.ages).clip(0), rows_of(running.data).roster
            days = np.where(left > 0, 365.25 * left / running.rates_or_usual.clip(1e-300), 0.0)
            names = roster.names_of(roster.unit[running.rows]) if roster else [None] * len(left)
            units = zip(
                names, running.count.tolist(), running.ages.tolist(), days.tolist(), strict=True
            )
            found += [Due(name, round(count), own, age, day) for name, count, own, day in units]
        return sorted(found, key=lambda due: due.urgency)

    @property
    def due_now(self) -> int:
        return due_now(self.due)

    def by_period(self, ends: list[float]) -> Array:
        """Two rows, which share out the failures and the planned replacements among the periods."""
        asked, totals = self.fleet.asked, np.array([[self.failures], [self.forecast.planned]])
        so_far = np.zeros((2, len(ends)))
        for cohort in self.fleet.cohorts:
            so_far += np.transpose([cohort.roughly_used(asked.looking(end)) for end in ends])
        steps = np.diff(so_far, prepend=0.0).clip(0) + 1e-12
        return totals * steps / steps.sum(axis=1, keepdims=True)

    def stock_without_wear_out(self) -> int | None:
        """If the risk stayed at its average so far. None unless that is much less."""
        cohorts, stock = self.fleet.cohorts, self.forecast.spares
        has_draws = all(cohort.predictive.draws for cohort in cohorts)
        if not has_draws or self.forecast.share_extrapolated < _SOME_BEYOND_THE_DATA:
            return None
        constant = [
            replace(c, predictive=c.predictive.thinned(_DRAWS_FOR_A_STOCK).at_a_constant_risk())
            for c in cohorts
        ]
        used = self.fleet.count_with_spares(constant).with_the_planned()
        without = used.quantile(self.fleet.asked.service_level)
        return (
            without if stock - without >= max(_MUCH_OF_THE_STOCK * stock, _FEWEST_SPARES) else None
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "failures": self.failures,
            "planned": self.forecast.planned,
            "due_now": self.due_now,
            "stock": self.forecast.spares,
            "cost": self.cost,
        }


def reorder_level(count: FailureCount, planned: float, share: float, service_level: float) -> int:
    """The stock that lasts for a share of the horizon, at the mean rate of use over all of it."""
    means = share * (count.means + planned)
    used = with_moments(count.units, means, 0 * means, count.weights)
    return replace(used, most=2**62).quantile(service_level)
