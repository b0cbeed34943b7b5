"""False ageing from the way that records were kept or pooled, and what guarding against it costs.

python -m benchmarks.recording [--samples N] [--only TEXT]

Each design is drawn with a constant risk, and then with ageing. "Unguarded" is the verdict of all
units pooled, with the ages taken as exact and the end of the records as planned.
"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import reliability_core as rc
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.data.recording import Recording

CensoringScheme = Callable[[np.random.Generator, float], rc.LifeData]
AGEING_BETA = 3.0


def lives(
    rng: np.random.Generator, beta: float, units: int, end: float, share: float
) -> np.ndarray:
    """Of which about `share` fail by `end`."""
    return np.ceil(end * (rng.exponential(size=units) / -np.log1p(-share)) ** (1 / beta))


def coarse(rng: np.random.Generator, beta: float, units: int, mixed: bool) -> rc.LifeData:
    life = lives(rng, beta, units, 5000, 0.1 + 0.1 * mixed)
    ages = rng.integers(1, 5001, units) if mixed else np.full(units, 5000)
    return rc.LifeData(np.where(life <= ages, np.ceil(life / 1000) * 1000, ages), life <= ages)


def stopped(
    rng: np.random.Generator, beta: float, failures: int, spread: float, later: float
) -> rc.LifeData:
    """Usage varies within ±spread. The records end `later`, as a share, and one demand on."""
    usage, life = rng.uniform(1 - spread, 1 + spread, 30), lives(rng, beta, 30, 10_000, 0.6)
    end = np.sort(life / usage)[failures - 1]
    ages = np.ceil(usage * end * (1 + later) - 1e-6) + (later > 0)
    return rc.LifeData(np.minimum(life, ages), life <= ages)


def late_entries(rng: np.random.Generator, beta: float) -> rc.LifeData:
    entry = rng.integers(300, 900, 60)
    ages, eta = entry + 100, 650 * (beta * 100 / 650 / 0.14) ** (1 / beta)
    life = np.ceil(eta * ((entry / eta) ** beta + rng.exponential(size=60)) ** (1 / beta))
    return rc.LifeData(np.minimum(life, ages), life <= ages, entry=entry)


def groups(
    rng: np.random.Generator, beta: float, shares: tuple[float, ...], units: int
) -> rc.LifeData:
    """The group is in a column with no telling name, beside two that mean nothing."""
    life = np.concatenate([lives(rng, beta, units, 1000, share) for share in shares])
    ages = rng.integers(300, 1001, len(life))
    table = {"demands": np.minimum(life, ages), "failed": (life <= ages).astype(int)}
    table["X"] = np.repeat([f"x{k}" for k in range(len(shares))], units)
    table |= {name: rng.choice(["p", "q", "r"], len(life)) for name in "YZ"}
    return rc.read_life_data(pd.DataFrame(table))


def modes(rng: np.random.Generator, beta: float) -> rc.LifeData:
    """Only the first of four can age."""
    life = np.array([lives(rng, shape, 150, 1000, 0.06) for shape in (beta, 1, 1, 1)])
    ages = rng.integers(300, 1001, 150)
    return rc.LifeData(np.minimum(life.min(0), ages), life.min(0) <= ages, mode=life.argmin(0))


DESIGNS: dict[str, CensoringScheme] = {
    "Logged at the next 1,000: 300 units, one end": partial(coarse, units=300, mixed=False),
    "The same: 80 units, mixed ages": partial(coarse, units=80, mixed=True),
    **{
        f"Stopped {when} failure {failures}, {usage}": partial(
            stopped, failures=failures, spread=spread, later=later
        )
        for failures in (2, 3, 5)
        for when, usage, spread, later in (
            ("at", "equal usage", 0.0, 0.0),
            ("a demand after", "equal usage", 0.0, 1e-9),
            ("3% after", "equal usage", 0.0, 0.03),
            ("at", "usage ±20%", 0.2, 0.0),
            ("a demand after", "usage ±90%", 0.9, 1e-9),
        )
    },
    "Late entries, about 8 failures": late_entries,
    "Two groups that differ": partial(groups, shares=(0.05, 0.5), units=40),
    "Five small groups that differ": partial(groups, shares=(0.05, 0.2, 0.5, 0.9, 0.999), units=6),
    "Four modes": modes,
}


def verdicts(name: str, beta: float, seed: int, unguarded: bool) -> list[bool]:
    data = DESIGNS[name](np.random.default_rng([14, list(DESIGNS).index(name), seed]), beta)
    ageing = LifeFindings(Population(data, seed)).ageing
    found = [ageing.established, ageing.verdict == "rejuvenation"]
    if unguarded:
        plain = Population(data, seed, Recording(step=0, ended="planned"))
        found.append(LifeFindings(plain).pooled_ageing.established)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--only", default="")
    args, parallel = parser.parse_args(), Parallel(n_jobs=-1)
    print("| Design | False ageing | False falling risk | Power | Unguarded |")
    for name in filter(lambda name: args.only in name, DESIGNS):
        null = parallel(delayed(verdicts)(name, 1.0, seed, False) for seed in range(args.samples))
        seeds = range(args.samples // 5)
        aged = parallel(delayed(verdicts)(name, AGEING_BETA, seed, True) for seed in seeds)
        (false, falling), (power, _, unguarded) = np.mean(null, axis=0), np.mean(aged, axis=0)
        print(
            f"| {name} | {false:.1%} | {falling:.1%} | {power:.0%} | {unguarded:.0%} |", flush=True
        )


if __name__ == "__main__":
    main()
