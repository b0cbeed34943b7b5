"""The time of whole analyses, in turns with another checkout such as a release.

python -m benchmarks.analyses [--against CHECKOUT] [--only WORDS]
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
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


def with_predictions(oldest: float, costs: tuple[float, float] | None) -> Callable[[], Any]:
    columns = fleet(500, 300, oldest)

    def work() -> Any:
        analysis = rc.analyse(rc.LifeData(*columns))
        return analysis.to_dict(), rc.predict(analysis, costs=costs).to_dict()

    return work


def intervals() -> Callable[[], Any]:
    rng = np.random.default_rng(0)
    lives, gaps = rc.Weibull(1e5, 2.3).rvs(50_000, rng), rng.uniform(2e3, 3e4, 50_000)
    before = lives - gaps * rng.random(50_000)
    ends = np.floor(np.maximum(before, 0)), np.ceil(before + gaps)
    return lambda: rc.analyse(rc.LifeData.from_intervals(*ends)).to_dict()


def urn(model: str | None) -> Callable[[], Any]:
    data = rc.LifeData(rc.PowerUrn(0.002, 1e-12, 5).rvs(300, 1), True)
    return lambda: rc.predict(rc.analyse(data), model=model, costs=(1, 10)).to_dict()


# How to set each up, and how many turns each checkout has.
WORKS: dict[str, tuple[Callable[[], Callable[[], Any]], int]] = {
    "500 units, about 20 failed": (lambda: analysis_of(500, 300, 125), 15),
    "500 units, about 120 failed": (lambda: analysis_of(500, 300, 310), 15),
    "About 20 failed, with predictions": (lambda: with_predictions(125, None), 15),
    "About 120 failed, with predictions": (lambda: with_predictions(310, None), 15),
    "About 120 failed, with predictions and costs": (lambda: with_predictions(310, (1, 10)), 15),
    "A million units, η = 300": (lambda: analysis_of(10**6, 300, 310), 3),
    "A million units, nearly all distinct": (lambda: analysis_of(10**6, 1e8, 1e8), 3),
    "50,000 distinct intervals": (intervals, 3),
    "A growing urn, fitted and predicted": (lambda: urn(None), 3),
    "The same, trusting the urn alone": (lambda: urn("power_urn"), 3),
}


def serve(name: str) -> None:
    """Do the work once for each line of input, and print its processor time."""
    with_predictions(900, (1, 10))()  # So that every import is done.
    work = WORKS[name][0]()
    for _ in sys.stdin:
        start = time.process_time()
        work()
        print(time.process_time() - start, flush=True)


@contextmanager
def timer_in(checkout: Path, name: str) -> Iterator[Callable[[], float]]:
    """Its process stays up, so that turns follow closely and meet the same load on the machine."""
    own = {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    command, pipe = [sys.executable, __file__, "--serve", name], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | own) as process:

        def seconds() -> float:
            assert process.stdin
            assert process.stdout
            process.stdin.write(b"\n")
            process.stdin.flush()
            return float(process.stdout.readline())

        yield seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--only", default="", metavar="WORDS", help="the rows with these words")
    parser.add_argument("--serve", choices=list(WORKS), help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.serve:
        serve(args.serve)
        return
    checkouts = [ROOT, args.against] if args.against else [ROOT]
    for name in (name for name in WORKS if args.only in name):
        with ExitStack() as stack:
            timers = [stack.enter_context(timer_in(checkout, name)) for checkout in checkouts]
            turns = [[seconds() for seconds in timers] for _ in range(WORKS[name][1])]
        cells = [f"{median(times):.2f} s" for times in zip(*turns, strict=True)]
        if args.against:
            cells.append(f"{median(ours / theirs for ours, theirs in turns):.2f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
