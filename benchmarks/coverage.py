"""How often the default 95% intervals miss the truth, and how often a true model is rejected.

python -m benchmarks.coverage [--samples N] [--only TEXT]
"""

import argparse

import numpy as np
from joblib import Parallel, delayed

import reliability_core as rc
from reliability_core.simulation.experiment import end_for, observe

# Name, units, share censored, how the records end, η, β.
SCENARIOS = [
    ("5 units, all failed", 5, 0.0, "fixed", 1000, 2.3),
    ("10 units, all failed", 10, 0.0, "fixed", 1000, 2.3),
    ("20 units, all failed, short lives", 20, 0.0, "fixed", 30, 1.0),
    ("125 units, stopped at the 5th failure", 125, 0.96, "fifth", 1000, 2.3),
    ("125 units, one end, about 5 failed", 125, 0.96, "fixed", 1000, 2.3),
    ("125 units, mixed ages, about 5 failed", 125, 0.96, "random", 1000, 2.3),
    ("125 units, mixed ages, about 5 failed, β = 1", 125, 0.96, "random", 1000, 1.0),
    ("250 units, one end, about 10 failed", 250, 0.96, "fixed", 1000, 2.3),
    ("497 units, mixed ages, about 20 failed", 497, 0.96, "random", 1000, 2.3),
]
BATCH = 100


def batch(index: int, first: int) -> list[list[bool]]:
    _, units, censoring, scheme, eta, beta = SCENARIOS[index]
    truth, rng = rc.Weibull1(eta, beta), np.random.default_rng([2014, index, first])
    if scheme == "fifth":
        lives = truth.rvs((BATCH, units), rng)
        end = np.sort(lives, axis=1)[:, 4:5]
        demands, failed = np.minimum(lives, end), lives <= end
    else:
        demands, failed = observe(
            truth, (BATCH, units), end_for(truth, censoring, scheme), scheme, rng
        )
    rows = []
    for k, sample in enumerate(zip(demands, failed, strict=True)):
        try:
            result = rc.fit(rc.Weibull1, rc.LifeData(*sample), seed=first + k)
        except rc.NoEstimateError:
            continue
        row = []
        for name, value in (("beta", beta), ("b10", truth.ppf(0.1))):
            low, high = result.interval(name)
            row += [low > value, high < value]
        p_value = result.goodness.p_value or 1.0
        rows.append([*row, p_value < 0.01, p_value < 0.05])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=3000)
    parser.add_argument("--only", default="")
    args = parser.parse_args()
    print("| Sample | No estimate | β too high | β too low | B10 too high | B10 too low ", end="")
    print("| Fit p < 0.01 | Fit p < 0.05 |\n" + "|---" * 8 + "|")
    starts = range(0, args.samples, BATCH)
    for index, (name, *_) in enumerate(SCENARIOS):
        if args.only in name:
            parts = Parallel(n_jobs=-1)(delayed(batch)(index, first) for first in starts)
            rows = np.array([row for part in parts for row in part])
            shares = " | ".join(f"{share:.1%}" for share in rows.mean(axis=0))
            print(f"| {name} | {len(starts) * BATCH - len(rows)} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
