"""Synthetic logs of fleets whose risk may change by the calendar, with what followed them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

import reliability_core as rc
from benchmarks.unlike_fleets import END, YEAR, Cumhaz, Sample

Level = Callable[[np.ndarray, np.random.Generator], np.ndarray]
"""By the years since the end of the records, which are negative until then."""
COLUMNS = {"unit": "unit", "date": "date", "status": "event"}
EVENTS = {"failure": "failure", "installation": "installation"}


def steady(years: np.ndarray, _: np.random.Generator) -> np.ndarray:
    return np.ones(len(years))


def step(factor: float, years_ago: float) -> Level:
    return lambda years, _: np.where(years > -years_ago, factor, 1.0)


def season(swing: float, peak_in: float) -> Level:
    return lambda years, _: 1 + swing * np.cos(2 * np.pi * (years - peak_in))


def spells(variation: float, years_long: float = 1.0) -> Level:
    def level(years: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        spell = np.unique(np.ceil(years / years_long), return_inverse=True)[1]
        return rng.gamma(variation**-2, variation**2, spell.max() + 1)[spell]

    return level


def wander(deviation: float) -> Level:
    def level(years: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        logs = np.cumsum(rng.normal(0, deviation / YEAR**0.5, len(years)))
        return np.exp(logs - logs[years <= 0].mean())

    return level


@dataclass(frozen=True)
class Fleet:
    cumhaz: Cumhaz
    """By the age in days."""
    level: Level = steady
    units: int = 40
    years: float = 8.0
    ahead: int = 365
    """In days."""
    repair: str | None = "renews"
    """As the log is read. With None, a unit fails only once."""
    age_kept: float = 0.0
    """The share of a life's wear that a repair leaves, as in Kijima's first model."""
    installed_over: float = 0.0
    """The share of the record over which the units were installed. At 0 all are of one age."""
    follow_ups: float = 0.0
    """The chance that a failure gets a second order within 14 days."""

    def __call__(self, rng: np.random.Generator) -> Sample:
        table, following = self.log(rng)
        return Sample(self.read(table), self.ahead, following)

    def log(self, rng: np.random.Generator) -> tuple[pd.DataFrame, int]:
        """With the failures that came in the days `ahead`."""
        days = round(self.years * YEAR)
        level = self.level((np.arange(days + self.ahead + 1) - days) / YEAR, rng)
        hazard = np.diff(self.cumhaz(np.arange(len(level) + 1.0)))
        rows, following = [], 0
        for unit in range(self.units):
            born = int(rng.uniform(0, self.installed_over * days))
            failures = self._failures(born, level, hazard, rng)
            following += sum(day > days for day in failures)
            failures += [
                day + rng.integers(1, 15) for day in failures if rng.random() < self.follow_ups
            ]
            rows.append((unit, born, "installation"))
            rows += [(unit, day, "failure") for day in sorted(set(failures)) if day <= days]
        table = pd.DataFrame(rows, columns=["unit", "date", "event"])
        dates = (END - days + table["date"].to_numpy()).astype(str)
        return table.assign(unit="U" + table["unit"].astype(str), date=dates), following

    def _failures(
        self, born: int, level: np.ndarray, hazard: np.ndarray, rng: np.random.Generator
    ) -> list[int]:
        kept = 1.0 if self.repair == "continues" else self.age_kept
        day, age, failures = born, 0, list[int]()
        while self.repair or not failures:
            left = len(level) - day - 1
            risk = np.cumsum(level[day + 1 :] * hazard[age : age + left])
            if (life := int(risk.searchsorted(rng.exponential())) + 1) > left:
                break
            day, age = day + life, age + round(kept * life)
            failures.append(day)
        return failures

    def read(self, table: pd.DataFrame, **options: object) -> rc.LifeData:
        if self.repair is None:
            lives = table.pivot(index="unit", columns="event", values="date").fillna("")
            lives = lives.reindex(columns=["installation", "failure"], fill_value="")
            roles = {"installed_on": "installation", "failed_on": "failure"}
            return rc.read_life_data(lives, kind="lives", columns=roles, as_of=str(END))
        return rc.read_life_data(
            table,
            kind="events",
            columns=COLUMNS,
            events=EVENTS,
            repair=self.repair,
            as_of=str(END),
            silent_units="stayed",
            **options,
        )
