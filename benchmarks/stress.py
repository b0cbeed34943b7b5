"""Life under other conditions: python -m benchmarks.stress STUDY [--samples N]

Every sample is synthetic. `coverage` names nothing but, by its header, that a temperature is one.
`speed` needs surpyval.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special

import reliability_core as rc
from benchmarks.command import run_the_study_named
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import rows_of
from reliability_core.prediction.key_life import usual_answers
from reliability_core.public.analysis import findings_for
from reliability_core.regression.accelerated import AcceleratedFit
from reliability_core.regression.covariates import numbers_in
from reliability_core.regression.forms import as_a_power
from reliability_core.regression.weibull_regression import Structure, WeibullRegression

Conditions = Callable[[np.random.Generator], pd.DataFrame]


def levels(each: int, **columns: tuple) -> Conditions:
    rows = [*product(*columns.values())] * each
    return lambda _: pd.DataFrame(rows, columns=list(columns))


def spread(units: int, name: str, low: float, high: float) -> Conditions:
    return lambda rng: pd.DataFrame({name: rng.uniform(low, high, units).round(2)})


def arrhenius(energy: float, celsius: pd.Series, at: float) -> np.ndarray:
    return np.exp(energy * 11605 * (1 / (celsius + 273.15) - 1 / (at + 273.15)))


@dataclass(frozen=True)
class Design:
    conditions: Conditions
    scale: Callable[[pd.DataFrame], np.ndarray]
    """η, or the median of a lognormal life."""
    asked: dict
    end: float
    beta: float = 2.0
    sigma: float = 0.0
    """Above 0, the life is lognormal."""
    is_straight: bool = True

    def quantile(self, conditions: pd.DataFrame, share: np.ndarray) -> np.ndarray:
        if self.sigma:
            return self.scale(conditions) * np.exp(self.sigma * special.ndtri(share))
        return self.scale(conditions) * (-np.log1p(-share)) ** (1 / self.beta)

    @property
    def b10(self) -> float:
        return float(np.squeeze(self.quantile(pd.DataFrame([self.asked]), np.array(0.1))))

    def sample(self, seed: int) -> rc.LifeData:
        rng = np.random.default_rng(seed)
        table = self.conditions(rng)
        lives = np.asarray(self.quantile(table, rng.random(len(table))))
        names = list(table)
        table = table.assign(
            hours=lives.clip(1e-3, self.end).round(3), failed=1 * (lives < self.end)
        )
        roles = {"lifetime": "hours", "status": "failed", "conditions": names}
        return rc.read_life_data(table, columns=roles)


def by_risk(risk: Callable[[pd.DataFrame], np.ndarray]) -> Callable[[pd.DataFrame], np.ndarray]:
    """With β = 2."""
    return lambda table: 1000 / np.sqrt(risk(table))


_PLACES = levels(100, Supplier=("A", "B"), Site=("Coast", "Inland"))
DESIGNS = {
    "Inverse power 4, asked at half the least stress": Design(
        levels(20, Volts=(100, 150, 200)),
        lambda t: 2000 * (100 / t.Volts) ** 4,
        {"Volts": 50},
        3000,
    ),
    "Arrhenius, lognormal, asked 45 °C below": Design(
        levels(30, TempC=(85, 105, 125)),
        lambda t: 500 * arrhenius(0.7, t.TempC, 125),
        {"TempC": 40},
        5000,
        sigma=0.6,
    ),
    "A threshold": Design(
        spread(400, "TempC", 40, 90),
        by_risk(lambda t: 1 + 9 * (t.TempC > 80)),
        {"TempC": 75},
        600,
        is_straight=False,
    ),
    "A U shape": Design(
        spread(400, "Offset", -2, 2),
        by_risk(lambda t: np.exp(0.6 * t.Offset**2)),
        {"Offset": 1.8},
        500,
        is_straight=False,
    ),
    "B is worse only at the coast": Design(
        _PLACES,
        by_risk(lambda t: 1 + 7 * ((t.Supplier == "B") & (t.Site == "Coast"))),
        {"Supplier": "A", "Site": "Inland"},
        500,
        is_straight=False,
    ),
    "Exponential, lognormal, four levels": Design(
        levels(12, Load=(40, 50, 60, 70)),
        lambda t: 3000 * np.exp(-0.09 * (t.Load - 40)),
        {"Load": 20},
        3000,
        sigma=0.8,
    ),
    "Arrhenius, few failures at the mildest level": Design(
        levels(25, TempC=(50, 80, 110, 140)),
        lambda t: 300 * arrhenius(0.6, t.TempC, 140),
        {"TempC": 30},
        2000,
        beta=1.5,
    ),
    "Temperature and voltage together": Design(
        levels(6, TempC=(80, 100, 120), Volts=(20, 30, 45)),
        lambda t: 900 * arrhenius(0.5, t.TempC, 120) * (20 / t.Volts) ** 2,
        {"TempC": 50, "Volts": 12},
        2500,
        beta=3.0,
    ),
    "A power, at two levels of 10 units": Design(
        levels(10, Amps=(8, 16)), lambda t: 900 * (8 / t.Amps) ** 2.5, {"Amps": 4}, 1500
    ),
    "A risk that levels off": Design(
        spread(400, "Load", 0, 10),
        by_risk(lambda t: np.exp(0.6 * t.Load.clip(upper=4) - 1.5)),
        {"Load": 4},
        600,
        is_straight=False,
    ),
    "Each supplier is better at one site": Design(
        _PLACES,
        by_risk(lambda t: 1 + 3 * ((t.Supplier == "B") == (t.Site == "Coast"))),
        {"Supplier": "B", "Site": "Coast"},
        500,
        is_straight=False,
    ),
    "A straight effect of a measure": Design(
        spread(300, "Load", 0, 10), by_risk(lambda t: np.exp(0.3 * t.Load - 1.5)), {"Load": 8}, 700
    ),
    "Two labels that add, lognormal": Design(
        _PLACES,
        lambda t: 1000 * 0.5 ** (1.0 * (t.Supplier == "B") + (t.Site == "Coast")),
        {"Supplier": "B", "Site": "Inland"},
        600,
        sigma=0.7,
    ),
}


def trial(design: Design, seed: int) -> tuple[float, float, float, bool]:
    """B10 and its bounds as multiples of the truth, which are NaN if it is refused."""
    findings = findings_for(design.sample(seed), Setup(seed=seed))
    form, ends = findings.population.effects.form, np.full(3, np.nan)
    if unit := usual_answers(findings, design.asked):
        found = unit.b_life(0.1).estimate
        ends = np.array([found.value, found.low, found.high]) / design.b10
    return *ends, bool(form and form.rejected)


def coverage(args: argparse.Namespace) -> None:
    print("| Design | B10, of the truth | Misses | Form rejected | Refused |")
    for row, (name, design) in enumerate(DESIGNS.items()):
        if args.rows and row not in args.rows:
            continue
        seeds = range(args.seed, args.seed + args.samples)
        found = Parallel(args.workers)(delayed(trial)(design, seed) for seed in seeds)
        value, low, high, rejected = np.transpose(found)
        shares = np.mean([(low > 1) | (high < 1), rejected, np.isnan(value)], axis=1)
        cells = [name, f"{np.nanmedian(value):.2f}", *(f"{share:.0%}" for share in shares)]
        print(f"| {' | '.join(cells)} |", flush=True)


def speed(args: argparse.Namespace) -> None:
    """One power law, with the covariance of its estimates."""
    import surpyval

    rows = [DESIGNS[next(iter(DESIGNS))].sample(seed) for seed in range(args.samples)]
    print("| Life | Demandlife (ms) | surpyval (ms) | Ratio |")
    for life, family in (("weibull", surpyval.Weibull), ("lognormal", surpyval.LogNormal)):
        ours = theirs = 0.0
        for data in rows:
            table = rows_of(data)
            volts, start = numbers_in(table.conditions[0]), time.process_time()
            regression = WeibullRegression(data, Structure((as_a_power("Volts", volts),)))
            _ = AcceleratedFit(regression, life).covariance
            ours, start = ours + time.process_time() - start, time.process_time()
            surpyval.AcceleratedLife(family, surpyval.life_models.Power).fit(
                x=table.lower, Z=volts, c=1 * ~table.failed
            )
            theirs += time.process_time() - start
        each = 1000 / len(rows)
        print(f"| {life} | {ours * each:.1f} | {theirs * each:.0f} | {theirs / ours:.0f} |")


if __name__ == "__main__":
    run_the_study_named({"coverage": coverage, "speed": speed}, __doc__, samples=100)
