"""Totals: false alarms of their tests and of the warnings on priors, and misses of their forecasts.

python -m benchmarks.counts
python -m benchmarks.counts forecasts
"""

import sys
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import binom

import reliability_core as rc
from reliability_core.analysis.demand_risk import DemandRisk
from reliability_core.analysis.groups import DIFFER
from reliability_core.data.totals import Totals
from reliability_core.inference.prior import (
    Prior,
    from_mean_and_error_factor,
    normal_of,
    weibull_posterior,
)
from reliability_core.numerics.arrays import Array
from reliability_core.totals import binomial

SAMPLES = 2000
# The rows, the least and most demands of one, the probability, and the rows' gamma shape if uneven.
TOTALS = [
    (3, 20, 200, 0.01, None),
    (8, 50, 2000, 0.002, None),
    (12, 10, 30, 0.3, None),
    (60, 20, 400, 0.003, None),
    (10, 5000, 50_000, 0.005, None),
    (6, 100, 5000, 0.01, 1.0),
    (10, 500, 2000, 0.01, 2.0),
    (20, 500, 2000, 0.004, 4.0),
]


def alarms_of_totals(row: int, seed: int) -> list[float]:
    size, least, most, risk, gamma_shape = TOTALS[row]
    rng = np.random.default_rng([17, row, seed])
    demands = np.round(np.exp(rng.uniform(np.log(least), np.log(most), size)))
    risks = risk * (rng.gamma(gamma_shape, 1 / gamma_shape, size) if gamma_shape else 1)
    failures = rng.binomial(demands.astype(int), risks).astype(float)
    years = 2000.0 + np.arange(size)
    totals = Totals(failures, demands, tuple(map(str, years)), years)
    p, trend = binomial.homogeneity_test(totals, seed), binomial.cochran_armitage_test(totals, seed)
    differ, has_trend = p is not None and p < DIFFER, trend is not None and trend.p_value < DIFFER
    return [failures.sum(), differ, has_trend]


def conflicts(units: int, seed: int) -> list[float]:
    """The truth is drawn from the prior, so each warning is a false one."""
    rng, known = np.random.default_rng([17, units, seed]), Prior((1.5, 3), (500, 5000))
    beta, b10 = (np.exp(rng.normal(*normal_of(ends))) for ends in (known.beta, known.b10))
    lives = rc.Weibull1(b10 / (-np.log(0.9)) ** (1 / beta), beta).rvs(units, rng)
    ends = rng.integers(300, 2000, units)
    data = rc.LifeData(np.minimum(lives, ends), lives <= ends)
    prior, demands = from_mean_and_error_factor(2e-3, 5), 100 * units
    failures = int(rng.binomial(demands, rng.beta(prior.a, prior.b)))
    risk = DemandRisk(failures, demands, prior)
    return [data.failures, weibull_posterior(data, known).conflict < 0.05, risk.conflict < 0.05]


@dataclass(frozen=True)
class CensoringScheme:
    """Plants by years. Levels and scatter are gamma factors of mean 1, unlike the model's."""

    plants: int = 10
    years: int = 8
    demands: int = 500
    risk: float = 0.005
    """In the middle of the record."""
    growth: float = 1.0
    """The factor from one year to the next."""
    levels: float = 0.5**0.5
    """This and the next two are coefficients of variation."""
    scatter: float = 0.0
    swings: float = 0.0
    """Scatter that all plants share."""
    unequal: bool = False
    """Whether plants have a fifth to five times the demands, and all but one enter in any year."""


FORECAST_SAMPLES = 200
DESIGNS = {
    "Plants differ, and the risk rises 30% a year": CensoringScheme(growth=1.3),
    "Plants differ, with no trend": CensoringScheme(),
    "One fleet of 2,000 demands a year, rising 15%, whose years scatter by 50%": CensoringScheme(
        plants=1, years=10, demands=2000, risk=0.01, growth=1.15, levels=0, scatter=0.5
    ),
    "Few failures: 5 plants, 5 years, rising 20%": CensoringScheme(5, 5, 100, 0.002, 1.2),
    "Falling 20% a year, with scatter of 30%": CensoringScheme(risk=0.02, growth=0.8, scatter=0.3),
    "Unequal plants that enter late, rising 15%": CensoringScheme(
        risk=0.01, growth=1.15, unequal=True
    ),
    "No differences at all": CensoringScheme(levels=0),
    "A trend near significance: 6% a year": CensoringScheme(growth=1.06),
    "Good and bad years that all plants share, of 30%": CensoringScheme(risk=0.02, swings=0.3),
    "Three plants in one year": CensoringScheme(plants=3, years=1, demands=2000, risk=0.01),
}


def misses_of_forecasts(row: int, seed: int) -> Array:
    """For the total, the worst plant and a new plant: chance below, chance above, and width.

    The chances are exact, given the probabilities drawn for the year after the data. The worst
    plant is the one with the most failures per demand on record.
    """
    design, rng = list(DESIGNS.values())[row], np.random.default_rng([26, row, seed])

    def factors(variation: float, *size: int) -> Array:
        return rng.gamma(variation**-2, variation**2, size) if variation else np.ones(size)

    # The last row of `risks` is the new plant, and the last column the year ahead.
    plants, years = design.plants, np.arange(design.years + 1)
    risks = design.risk * design.growth ** (years - (design.years - 1) / 2)
    risks = risks * factors(design.levels, plants + 1, 1) * factors(design.swings, len(years))
    risks = np.minimum(risks * factors(design.scatter, *risks.shape), 1)
    demands, first = np.full(plants, design.demands), np.zeros(plants)
    if design.unequal:
        demands = np.round(demands * 5 ** rng.uniform(-1, 1, plants)).astype(int)
        first[1:] = rng.integers(0, design.years, plants - 1)
    plant, year = np.nonzero(years[:-1] >= first[:, None])
    failures = rng.binomial(demands[plant], risks[plant, year])
    names = [f"Plant {k}" for k in plant]
    data = rc.LifeData.from_counts(failures, demands[plant], names=names, years=2010 + year)
    analysis = rc.analyse(data)

    def misses(forecast: dict[str, int], masses: Array) -> list[float]:
        low, high = forecast["low"], forecast["high"]
        return [masses[:low].sum(), masses[high + 1 :].sum(), high - low]

    def masses_of(trials: int, k: int) -> Array:
        return binom.pmf(np.arange(trials + 1), trials, risks[k, -1])

    total = np.ones(1)
    for k in range(plants):
        total = np.convolve(total, np.trim_zeros(masses_of(demands[k], k), "b"))
    cells = [misses(vars(rc.predict(analysis, years=1).forecast), total), *[[np.nan] * 3] * 2]
    if plants > 1:
        worst = int(np.argmax(np.bincount(plant, failures) / np.bincount(plant, demands[plant])))
        found = rc.predict(analysis, years=1, for_group=f"Plant {worst}").to_dict()
        cells[1] = misses(found["fleet"][-1]["forecast"], masses_of(demands[worst], worst))
        cells[2] = misses(found["new_plant"], masses_of(found["new_plant"]["units"], plants))
    return np.array(cells)


def forecasts() -> None:
    print("| Design | Total | Worst plant | New plant | Width of the total |")
    for row, name in enumerate(DESIGNS):
        found = np.mean([misses_of_forecasts(row, seed) for seed in range(FORECAST_SAMPLES)], 0)
        cells = ["–" if np.isnan(low) else f"{low:.1%}, {high:.1%}" for low, high, _ in found]
        print(f"| {name} | {' | '.join(cells)} | {found[0, 2]:.0f} |", flush=True)


def false_alarms() -> None:
    with Parallel(n_jobs=-1) as parallel:
        print("| Rows | Demands | Probability | Mean failures | Rows differ | Trend |")
        for row, (size, least, most, risk, gamma_shape) in enumerate(TOTALS):
            found = parallel(delayed(alarms_of_totals)(row, seed) for seed in range(SAMPLES))
            failures, differ, trend = np.mean(found, axis=0)
            cells = f"{size} | {least:,} to {most:,} | {risk:g}{', uneven' if gamma_shape else ''}"
            print(f"| {cells} | {failures:.0f} | {differ:.1%} | {trend:.1%} |", flush=True)
        print("| Units | Mean failures | Conflict with life | Conflict with risk |")
        for units in (10, 40, 300):
            found = parallel(delayed(conflicts)(units, seed) for seed in range(SAMPLES // 2))
            failures, life, risk = np.mean(found, axis=0)
            print(f"| {units} | {failures:.0f} | {life:.1%} | {risk:.1%} |", flush=True)


if __name__ == "__main__":
    forecasts() if sys.argv[1:] == ["forecasts"] else false_alarms()
