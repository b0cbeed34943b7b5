"""Fitting speed beside surpyval, lifelines and SciPy, and the time of the map.

pip install ".[benchmark]"; python -m benchmarks.speed
"""

import time
import warnings
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np
import surpyval
from lifelines import WeibullFitter
from scipy import stats

import reliability_core as rc
from reliability_core.exploration import ageing_map
from reliability_core.simulation.experiment import end_for, observe

TRUTH = rc.Weibull1(300, 2.3)


def timed(work: Callable[[], Any], seconds: float = 2.0) -> tuple[float, Any]:
    """The median time over as many runs as fit in `seconds`, and the result."""
    times: list[float] = []
    while sum(times) < seconds:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return median(times), result


def ours(demands: np.ndarray, failed: np.ndarray) -> float:
    return rc.fit(rc.Weibull1, rc.LifeData(demands, failed)).loglik


def with_surpyval(model: Any, demands: np.ndarray, failed: np.ndarray) -> float:
    return -model.fit(x=demands, c=1 - failed).neg_ll()


def with_lifelines(demands: np.ndarray, failed: np.ndarray) -> float:
    lower, upper = np.maximum(demands - failed, 1e-9), np.where(failed, demands, np.inf)
    return WeibullFitter().fit_interval_censoring(lower, upper).log_likelihood_


def with_scipy(demands: np.ndarray, failed: np.ndarray) -> float:
    ends = demands[failed]
    data = stats.CensoredData(right=demands[~failed], interval=np.c_[ends - 1, ends])
    model = stats.weibull_min(*stats.weibull_min.fit(data, floc=0))
    return np.log(model.sf(ends - 1) - model.sf(ends)).sum() + model.logsf(demands[~failed]).sum()


PEERS = {
    "surpyval Discretize": partial(with_surpyval, surpyval.Discretize(surpyval.Weibull)),
    "surpyval DiscreteWeibull": partial(with_surpyval, surpyval.DiscreteWeibull),
    "lifelines": with_lifelines,
    "SciPy": with_scipy,
}


def draw(samples: int, units: int) -> tuple[np.ndarray, np.ndarray]:
    end = end_for(TRUTH, 0.75, "fixed")
    return observe(TRUTH, (samples, units), end, "fixed", np.random.default_rng(units))


def side_by_side(*works: Callable[[], Any]) -> list[tuple[float, Any]]:
    """In turns, since the machine's speed drifts. One that takes seconds is timed once."""
    rounds = [[timed(work, 0.25) for work in works]]
    for _ in range(6):
        last = zip(works, rounds[-1], strict=True)
        rounds.append([found if found[0] > 1 else timed(work, 0.25) for work, found in last])
    return [(median(t for t, _ in own), own[0][1]) for own in zip(*rounds, strict=True)]


def race(work: str, own: Callable[[], Any], size: int, samples: list[tuple]) -> None:
    """`own` fits `size` samples. The peers fit only the first few."""
    peers = [lambda peer=peer: [peer(*sample) for sample in samples] for peer in PEERS.values()]
    with warnings.catch_warnings(action="ignore"):
        (seconds, logliks), *others = side_by_side(own, *peers)
    ours_each, times = seconds / size, [seconds / len(samples) for seconds, _ in others]
    logliks = np.ravel(logliks)[: len(samples)]
    worst = max(np.abs(found / logliks - 1).max() for _, found in others)
    if worst > 1e-6:
        raise SystemExit(f"{work}: the log-likelihoods differ by {worst:.1e} of their size")
    cells = " | ".join(
        f"{1000 * seconds:,.{0 if seconds > 0.1 else 3}f}" for seconds in (ours_each, *times)
    )
    print(f"| {work} | {cells} | {min(times) / ours_each:,.0f}× | {worst:.0e} |", flush=True)


def main() -> None:
    print(f"| Work (ms) | Demandlife | {' | '.join(PEERS)} | Ratio | Log-likelihood gap |")
    for units in (100, 10_000, 1_000_000):
        (demands,), (failed,) = draw(1, units)
        race(f"One fit, {units:,} units", partial(ours, demands, failed), 1, [(demands, failed)])
    demands, failed = draw(5000, 100)
    first = list(zip(demands[:5], failed[:5], strict=True))
    race("`fit_many`", lambda: rc.fit_many(rc.Weibull1, demands, failed)["loglik"], 5000, first)
    seconds, _ = timed(partial(rc.fit_many, rc.InversePolya, demands, failed))
    print(f"IPD in fit_many: {1000 * seconds / 5000:.3f} ms a sample")
    print(f"200 × 200 map: {timed(partial(ageing_map.__wrapped__, 1000, (2.1, 20)))[0]:.3f} s")


if __name__ == "__main__":
    main()
