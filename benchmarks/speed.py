"""Fitting speed beside surpyval, lifelines and SciPy, and the time of an analysis and of the map.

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
from reliability_core.simulation.sampling import end_for, observe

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


def race(work: str, own: float, samples: list[tuple], logliks: np.ndarray) -> None:
    times, worst = [], 0.0
    for peer in PEERS.values():
        with warnings.catch_warnings(action="ignore"):
            seconds, found = timed(lambda peer=peer: [peer(*sample) for sample in samples])
        times.append(seconds / len(samples))
        worst = max(worst, np.abs(found / logliks - 1).max())
    if worst > 1e-6:
        raise SystemExit(f"{work}: the log-likelihoods differ by {worst:.1e} of their size")
    cells = " | ".join(
        f"{1000 * seconds:,.{0 if seconds > 0.1 else 3}f}" for seconds in (own, *times)
    )
    print(f"| {work} | {cells} | {min(times) / own:,.0f}× | {worst:.0e} |", flush=True)


def main() -> None:
    print(f"| Work (ms) | Demandlife | {' | '.join(PEERS)} | Ratio | Log-likelihood gap |")
    for units in (100, 10_000, 1_000_000):
        (demands,), (failed,) = draw(1, units)
        seconds, loglik = timed(partial(ours, demands, failed))
        race(f"One fit, {units:,} units", seconds, [(demands, failed)], np.array([loglik]))
    demands, failed = draw(5000, 100)
    seconds, table = timed(partial(rc.fit_many, rc.Weibull1, demands, failed))
    first = list(zip(demands[:20], failed[:20], strict=True))
    race("`fit_many`, a sample", seconds / 5000, first, table["loglik"][:20].to_numpy())
    seconds, _ = timed(partial(rc.fit_many, rc.InversePolya, demands, failed))
    print(f"IPD in fit_many: {1000 * seconds / 5000:.3f} ms a sample")

    for units, eta, censoring in (
        (500, 300, 0.96),
        (500, 300, 0.75),
        (10**6, 300, 0.75),
        (10**6, 1e8, 0.75),
    ):
        truth, rng = rc.Weibull1(eta, 2.3), np.random.default_rng(1)
        (demands,), (failed,) = observe(
            truth, (1, units), end_for(truth, censoring, "random"), "random", rng
        )
        seconds, _ = timed(lambda d=demands, f=failed: rc.analyse(rc.LifeData(d, f)).to_dict())
        print(f"analyse: {units:,} units, {failed.sum():,} failed, η = {eta:g}: {seconds:.2f} s")
    print(f"200 × 200 map: {timed(partial(ageing_map.__wrapped__, 1000, (2.1, 20)))[0]:.3f} s")


if __name__ == "__main__":
    main()
