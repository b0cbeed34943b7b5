"""False alarms of the tests on totals, and of the warnings that data contradict a prior.

python -m benchmarks.counts
"""

import numpy as np
from joblib import Parallel, delayed

import reliability_core as rc
from reliability_core.analysis.demand_risk import DemandRisk
from reliability_core.analysis.groups import DIFFER
from reliability_core.data.totals import Totals
from reliability_core.inference.beta import from_mean_and_error_factor
from reliability_core.inference.informed import informed_by
from reliability_core.inference.knowledge import Knowledge, normal_of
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
    p, trend = binomial.difference_test(totals, seed), binomial.trend_of(totals, seed)
    differ, has_trend = p is not None and p < DIFFER, trend is not None and trend.p_value < DIFFER
    return [failures.sum(), differ, has_trend]


def conflicts(units: int, seed: int) -> list[float]:
    """The truth is drawn from the prior, so each warning is a false one."""
    rng, known = np.random.default_rng([17, units, seed]), Knowledge((1.5, 3), (500, 5000))
    beta, b10 = (np.exp(rng.normal(*normal_of(ends))) for ends in (known.beta, known.b10))
    lives = rc.Weibull1(b10 / (-np.log(0.9)) ** (1 / beta), beta).rvs(units, rng)
    ends = rng.integers(300, 2000, units)
    data = rc.LifeData(np.minimum(lives, ends), lives <= ends)
    prior, demands = from_mean_and_error_factor(2e-3, 5), 100 * units
    failures = int(rng.binomial(demands, rng.beta(prior.a, prior.b)))
    risk = DemandRisk(failures, demands, prior)
    return [data.failures, informed_by(data, known).conflict < 0.05, risk.conflict < 0.05]


def main() -> None:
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
    main()
