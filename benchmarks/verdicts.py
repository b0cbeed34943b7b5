"""How often each ageing verdict is wrong, and how often a further shape is chosen in vain.

python -m benchmarks.verdicts [--samples N]
"""

import argparse
from collections import Counter

import numpy as np
from joblib import Parallel, delayed

import reliability_core as rc
from reliability_core.ageing.verdict import VERDICTS
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.models import EXTENDED
from reliability_core.models.model import Model
from reliability_core.simulation.experiment import end_for, observe

TRUE_WHEN = {
    "rejuvenation": lambda beta: beta < 1,
    "ageing": lambda beta: beta > 1,
    "decelerated": lambda beta: 1 < beta <= 2,
    "accelerated": lambda beta: beta > 2,
}
FLEETS = {"500 units, 96% running": (500, 0.96), "50 units, all failed": (50, 0.0)}
SIMPLE_TRUTHS = [
    rc.Weibull1(300, 1),
    rc.Weibull1(300, 2.3),
    rc.Weibull1(20, 4),
    rc.InversePolya(0.004, 1e-4),
    rc.InversePolya(0, 1e-5),
]


def draw(truth: Model, units: int, censoring: float, seed: int) -> rc.LifeData:
    rng, end = np.random.default_rng([4, units, seed]), end_for(truth, censoring, "random")
    (demands,), (failed,) = observe(truth, (1, units), end, "random", rng)
    return rc.LifeData(demands, failed)


def verdict(beta: float, fleet: str, seed: int) -> str:
    return LifeFindings(
        Population(draw(rc.Weibull1(1000, beta), *FLEETS[fleet], seed), seed)
    ).ageing.verdict


def further_shape_recommended(truth: Model, units: int, censoring: float, seed: int) -> bool:
    chosen = rc.analyse(draw(truth, units, censoring, seed), seed=seed).recommendation.model
    return chosen in [family.key for family in EXTENDED]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=600)
    samples, parallel = parser.parse_args().samples, Parallel(n_jobs=-1)
    print(f"| Fleet | True β | {' | '.join(VERDICTS)} | Wrong |")
    for fleet in FLEETS:
        for beta in (0.7, 1, 1.5, 2, 3):
            seen = Counter(parallel(delayed(verdict)(beta, fleet, seed) for seed in range(samples)))
            wrong = sum(seen[name] for name, true in TRUE_WHEN.items() if not true(beta))
            shares = " | ".join(
                f"{n / samples:.1%}" for n in [*map(seen.__getitem__, VERDICTS), wrong]
            )
            print(f"| {fleet} | {beta} | {shares} |", flush=True)

    samples //= 4
    print("\n| Truth | Further shape recommended: 40 units, all failed | 300 units, 75% running |")
    for truth in SIMPLE_TRUTHS:
        counts = [
            sum(
                parallel(
                    delayed(further_shape_recommended)(truth, *fleet, seed)
                    for seed in range(samples)
                )
            )
            for fleet in ((40, 0.0), (300, 0.75))
        ]
        print(f"| {truth} | {' | '.join(f'{n} of {samples}' for n in counts)} |", flush=True)


if __name__ == "__main__":
    main()
