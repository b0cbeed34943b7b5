"""Schedules, odd hazards and whole plants: python -m benchmarks.plans STUDY [--samples N]

Every fleet is synthetic. Its log is read as a user's would be, and what is forecast or advised is
set against the same simulation carried on, or against the true cost.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import reliability_core as rc
from benchmarks.calendar_fleets import Level, spells, steady, step
from benchmarks.command import run_the_study_named
from benchmarks.unlike_fleets import END, YEAR, Cumhaz

Generator = np.random.Generator
Limit = Callable[[Generator, float], float]
"""The age at which a life is to be replaced, given the years since the records end."""
COSTS = (1.0, 10.0)
EVENTS = {"CM": "failure", "PM": "replacement", "NEW": "installation"}
_LONGEST = 40_000


def weibull(eta: float, beta: float) -> Cumhaz:
    return lambda age: (age / eta) ** beta


def at(age: float, scatter: float = 0.0) -> Limit:
    return lambda rng, _: round(age * rng.lognormal(0, scatter))


def never(*_: object) -> float:
    return np.inf


def early_failures(age: np.ndarray) -> np.ndarray:
    return (age / 800) ** 4 + 0.08 * -np.expm1(-age / 30)


@dataclass(frozen=True)
class Part:
    cumhaz: Cumhaz
    limit: Limit = never
    units: int = 40
    years: float = 8.0
    ahead: int = 365
    keeps_age: bool = False
    installed_over: float = 0.1
    """The share of the record."""

    def log(self, rng: Generator, level: np.ndarray | None = None) -> pd.DataFrame:
        """With the days since the end of the records, and so with what followed them."""
        days = round(self.years * YEAR)
        level = np.ones(days + self.ahead + 1) if level is None else level
        hazard, rows = np.diff(self.cumhaz(np.arange(len(level) + 1.0))), []
        for unit in range(self.units):
            day, age = int(rng.uniform(0, self.installed_over * days)), 0
            rows.append((f"U{unit}", day - days, "NEW"))
            limit = max(self.limit(rng, (day - days) / YEAR), 1)
            while True:
                left = len(level) - day - 1
                risk = np.cumsum(level[day + 1 :] * hazard[age : age + left])
                life = int(risk.searchsorted(rng.exponential())) + 1
                fails = age + life <= limit
                if (life := life if fails else max(int(limit - age), 1)) > left:
                    break
                day, age = day + life, age + life
                rows.append((f"U{unit}", day - days, "CM" if fails else "PM"))
                if not (fails and self.keeps_age):
                    age, limit = 0, max(self.limit(rng, (day - days) / YEAR), 1)
        return pd.DataFrame(rows, columns=["unit", "day", "type"])

    def true_costs(self) -> np.ndarray:
        """A day, of replacing at each age from 1. The last is that of running to failure."""
        survival = np.exp(-self.cumhaz(np.arange(_LONGEST + 1.0)))
        return (COSTS[1] - (COSTS[1] - COSTS[0]) * survival[1:]) / np.cumsum(survival[:-1])


def read(log: pd.DataFrame, repair: str = "renews", **options: object) -> rc.LifeData:
    table = log[log.day <= 0].assign(date=lambda own: (END + own.day.to_numpy()).astype(str))
    roles = {"unit": "unit", "date": "date", "status": "type"}
    return rc.read_life_data(
        table.drop(columns="day"),
        kind="events",
        columns=roles | ({"part": "part"} if "part" in log else {}),
        events=EVENTS,
        repair=repair,
        as_of=str(END),
        silent_units="stayed",
        **options,
    )


def followed(log: pd.DataFrame, kind: str) -> int:
    return int(((log.day > 0) & (log.type == kind)).sum())


SCHEDULES = {
    "η = 600, β = 3, at 365 days": Part(weibull(600, 3), at(365)),
    "Early failures, at 365 days": Part(early_failures, at(365)),
    "η = 300, β = 2, at about 180 days": Part(weibull(300, 2), at(180, 0.1), units=25),
    "By opportunity, every 2 years on average": Part(
        weibull(900, 2.5), lambda rng, _: np.ceil(rng.exponential(730))
    ),
    "At 500 days, and at 250 for the last 3 years": Part(
        weibull(600, 3), lambda _, years: 500 if years < -3 else 250
    ),
    "At 365 days until 3 years ago": Part(
        weibull(600, 3), lambda _, years: 365 if years < -3 else np.inf
    ),
    "Age continues, at 730 days": Part(
        weibull(600, 2), at(730), keeps_age=True, installed_over=0.5
    ),
}


def _under_a_schedule(part: Part, seed: list[int]) -> list[float]:
    log = part.log(np.random.default_rng(seed))
    analysis = rc.analyse(read(log, "continues" if part.keeps_age else "renews"))
    found = rc.predict(analysis, years=part.ahead / YEAR, costs=COSTS)
    ahead, advice = found.forecast, found.replacement
    failures, planned = followed(log, "CM"), followed(log, "PM")
    is_dropped = advice.action == "stop" or (advice.age is None and advice.action != "keep")
    is_dropped |= bool(advice.age and advice.age.value > 1.25 * analysis.data.largest)
    missed, short = not ahead.low <= failures <= ahead.high, ahead.spares < failures + planned
    return [ahead.expected, failures, ahead.planned, planned, missed, short, is_dropped]


def schedules(args: argparse.Namespace) -> None:
    print("| Design | Failures, true | Planned, true | Outside | Short | Dropped |")
    for name, found in _runs(args, SCHEDULES, _under_a_schedule):
        means = found.mean(axis=0)
        counts = [f"{means[k]:.1f}, {means[k + 1]:.1f}" for k in (0, 2)]
        _show(name, *counts, *(f"{share:.0%}" for share in means[4:]))


def _steps(edges: list[float], hazards: list[float]) -> Cumhaz:
    knots = np.array([0, *edges, 1e6])
    return lambda age: np.interp(age, knots, np.append(0, np.cumsum(np.diff(knots) * hazards)))


def _bump(age: np.ndarray) -> np.ndarray:
    return age / 3000 + 0.9 / (1 + np.exp(-(age - 200) / 12)) + (age / 1200) ** 6


ODD = {
    "None for 40 days, a burst, then low": Part(_steps([40, 60], [1e-6, 0.06, 1 / 400]), units=20),
    "Low, a burst at 100 days, low again": Part(_steps([100, 130], [2e-4, 0.05, 2e-3]), units=26),
    "A bump at 200 days, and late wear-out": Part(_bump, units=56),
    "Early failures, then a cliff at 300 days": Part(
        _steps([10, 300], [0.01, 1e-4, 0.01]), units=40
    ),
    "Weibull, β = 2.5": Part(weibull(400, 2.5)),
    "A constant risk": Part(weibull(370, 1)),
}


def _where_no_family_fits(part: Part, seed: list[int]) -> list[float]:
    log = part.log(np.random.default_rng(seed))
    analysis = rc.analyse(read(log))
    found = rc.predict(analysis, years=1, costs=COSTS)
    costs, age, ahead = part.true_costs(), found.replacement.age, found.forecast
    cost = costs[round(age.value) - 1] if age else costs[-1]
    share = found.to_dict()["shapes"].get("flexible", 0.0)
    missed = not ahead.low <= followed(log, "CM") <= ahead.high
    return [analysis.data.failures, share > 0, missed, costs[-1] - cost, costs[-1] - costs.min()]


def odd(args: argparse.Namespace) -> None:
    print("| Design | Failures | Flexible hazard in use | Outside | Of the possible saving |")
    for name, found in _runs(args, ODD, _where_no_family_fits):
        failures, used, missed, saved, possible = found.mean(axis=0)
        share = f"{saved / possible:.0%}" if possible > 1e-9 else "–"
        _show(name, f"{failures:.0f}", f"{used:.0%}", f"{missed:.0%}", share)


@dataclass(frozen=True)
class Plant:
    parts: int
    mean_rate: float
    """Failures a year, of a part's 12 positions together."""
    shape: float = 0.7
    betas: tuple[float, ...] = (1.0,)
    level: Level = steady
    years: float = 5.0

    def log(self, rng: Generator) -> pd.DataFrame:
        """Each part has a row for each position, so those that never fail are on record."""
        base = Part(weibull(1, 1), units=12, years=self.years, installed_over=0.0)
        days = round(self.years * YEAR)
        level = self.level((np.arange(days + base.ahead + 1) - days) / YEAR, rng)
        logs = []
        for k, rate in enumerate(rng.gamma(self.shape, self.mean_rate / self.shape, self.parts)):
            beta = self.betas[k % len(self.betas)]
            eta = days / (max(rate, 1e-9) / base.units * self.years) ** (1 / beta)
            logs.append(
                replace(base, cumhaz=weibull(eta, beta)).log(rng, level).assign(part=f"P{k}")
            )
        return pd.concat(logs, ignore_index=True)


PLANTS = {
    "120 parts at 0.3 a year": Plant(120, 0.3),
    "120 parts at 0.6 a year": Plant(120, 0.6),
    "60 parts, a third wearing out": Plant(60, 0.4, 1.0, (1.0, 1.0, 2.5)),
    "60 parts, in good and bad years": Plant(60, 0.6, level=spells(0.35)),
    "60 parts, at twice the risk for 2 years": Plant(60, 0.4, level=step(2.0, 2.0)),
}


def _of_a_plant(plant: Plant, seed: list[int]) -> list[float]:
    log = plant.log(np.random.default_rng(seed))
    plan = rc.plan(read(log), years=1)
    total, failures = plan.failures, followed(log, "CM")
    each = log[(log.day > 0)].groupby("part").size().reindex(plan.parts.index, fill_value=0)
    missed, short = not total.low <= failures <= total.high, (plan.parts.stock < each).mean()
    return [total.value, failures, total.high - total.low, missed, short]


def plants(args: argparse.Namespace) -> None:
    print("| Design | Total: forecast, true | Width of its range | Outside | Parts short |")
    for name, found in _runs(args, PLANTS, _of_a_plant):
        forecast, true, width, missed, short = found.mean(axis=0)
        _show(name, f"{forecast:.1f}, {true:.1f}", f"{width:.0f}", f"{missed:.0%}", f"{short:.1%}")


def _runs(args: argparse.Namespace, designs: dict, run: Callable) -> object:
    for row, (name, design) in enumerate(designs.items()):
        if args.rows is None or row in args.rows:
            jobs = (delayed(run)(design, [args.seed, row, k]) for k in range(args.samples))
            yield name, np.array(Parallel(args.workers)(jobs), dtype=float)


def _show(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    run_the_study_named({"schedules": schedules, "odd": odd, "plants": plants}, __doc__, samples=60)
