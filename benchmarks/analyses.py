"""The time of whole analyses, in turns with another checkout such as a release.

python -m benchmarks.analyses [--against CHECKOUT]
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import reliability_core as rc

ROOT = Path(__file__).parent.parent


def fleet(units: int, eta: float, oldest: float) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(1)
    lives, ends = rc.Weibull1(eta, 2.3).rvs(units, rng), np.ceil(rng.uniform(0, oldest, units))
    return np.minimum(lives, ends), lives <= ends


def analysis_of(units: int, eta: float, oldest: float) -> Callable[[], Any]:
    columns = fleet(units, eta, oldest)
    return lambda: rc.analyse(rc.LifeData(*columns)).to_dict()


def intervals() -> Callable[[], Any]:
    rng = np.random.default_rng(0)
    lives, gaps = rc.Weibull(1e5, 2.3).rvs(50_000, rng), rng.uniform(2e3, 3e4, 50_000)
    before = lives - gaps * rng.random(50_000)
    ends = np.floor(np.maximum(before, 0)), np.ceil(before + gaps)
    return lambda: rc.analyse(rc.LifeData.from_intervals(*ends)).to_dict()


def urn(model: str | None) -> Callable[[], Any]:
    data = rc.LifeData(rc.PowerUrn(0.002, 1e-12, 5).rvs(300, 1), True)
    return lambda: rc.predict(rc.analyse(data), model=model, costs=(1, 10)).to_dict()


# How to set each up, and how many times the other checkout runs it.
WORKS: dict[str, tuple[Callable[[], Callable[[], Any]], int]] = {
    "500 units, about 20 failed": (lambda: analysis_of(500, 300, 125), 5),
    "500 units, about 120 failed": (lambda: analysis_of(500, 300, 310), 5),
    "A million units, η = 300": (lambda: analysis_of(10**6, 300, 310), 1),
    "A million units, nearly all distinct": (lambda: analysis_of(10**6, 1e8, 1e8), 1),
    "50,000 distinct intervals": (intervals, 1),
    "A growing urn, with its predictions": (lambda: urn(None), 0),
    "The same, trusting the urn alone": (lambda: urn("power_urn"), 0),
}


def seconds(name: str) -> float:
    analysis_of(50, 300, 900)()  # So that every import is done.
    work, times = WORKS[name][0](), [0.0]
    while sum(times) < 1.2:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return median(times[1:])


def timed_in(checkout: Path, name: str) -> float:
    own = {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, __file__, "--time", name]
    return float(subprocess.check_output(command, env=os.environ | own))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--time", choices=list(WORKS), help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.time:
        print(seconds(args.time))
        return
    for name, (_, compared) in WORKS.items():
        ours, theirs = [], []
        for turn in range(max(compared, 3)):
            ours.append(timed_in(ROOT, name))
            theirs += [timed_in(args.against, name)] if args.against and turn < compared else []
        other = (
            f"{median(theirs):.2f} s | {median(ours) / median(theirs):.2f}" if theirs else "– | –"
        )
        print(f"| {name} | {median(ours):.2f} s | {other} |", flush=True)


if __name__ == "__main__":
    main()
