"""How often the fleet forecast's 95% prediction interval holds, and its 95% stock suffices.

python -m benchmarks.forecasts [--samples N]
"""

import argparse

import numpy as np
from joblib import Parallel, delayed

import reliability_core as rc

TRUTH = rc.Weibull1(300, 2.3)
# Units, the greatest of their evenly spread ages, and the horizon.
FLEETS = [(125, 125, 30), (125, 125, 125), (500, 125, 60), (100, 400, 50)]


def outcome(units: int, oldest: int, horizon: int, seed: int) -> list[float] | None:
    rng = np.random.default_rng([8, units, horizon, seed])
    lives, ages = TRUTH.rvs(units, rng), rng.integers(1, oldest + 1, units)
    failed = lives <= ages
    try:
        result = rc.fit(rc.Weibull1, rc.LifeData(np.minimum(lives, ages), failed), seed=seed)
    except rc.NoEstimateError:
        return None
    found = rc.forecast(result, ages[~failed], horizon)
    count = (~failed & (lives <= ages + horizon)).sum()
    return [failed.sum(), count < found.low, count > found.high, count <= found.spares]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=600)
    samples = parser.parse_args().samples
    print(
        "| Units | Ages up to | Horizon | Mean failures | No estimate | Below | Above | Stock "
        "sufficed |"
    )
    for fleet in FLEETS:
        results = Parallel(n_jobs=-1)(delayed(outcome)(*fleet, seed) for seed in range(samples))
        failures, *shares = np.mean([row for row in results if row], axis=0)
        cells = [*fleet, f"{failures:.1f}", results.count(None), *(f"{s:.1%}" for s in shares)]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
