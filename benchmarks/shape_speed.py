"""The further shapes on 500 units, beside the fastest of surpyval and reliability.

pip install ".[benchmark]"; python -m benchmarks.shape_speed
"""

import warnings
from functools import partial
from typing import Any

import numpy as np
import surpyval
from reliability import Fitters

import reliability_core as rc
from benchmarks.speed import side_by_side


def with_surpyval(model: Any, ages: np.ndarray, failed: np.ndarray, **more: bool) -> float:
    return -model.fit(ages, 1 - failed, **more).neg_ll()


def with_reliability(fitter: Any, ages: np.ndarray, failed: np.ndarray) -> float:
    quiet = {"show_probability_plot": False, "print_results": False}
    return fitter(ages[failed], ages[~failed], **quiet).loglik


PEERS = {
    rc.Lognormal(6, 0.8): [
        partial(with_surpyval, surpyval.LogNormal),
        partial(with_reliability, Fitters.Fit_Lognormal_2P),
    ],
    rc.WeakShare(0.3, 200, 1.5): [
        partial(with_surpyval, surpyval.Weibull, lfp=True),
        partial(with_reliability, Fitters.Fit_Weibull_DS),
    ],
    rc.TwoModes(3000, 0.8, 600, 5): [partial(with_reliability, Fitters.Fit_Weibull_CR)],
}


def ours(family: Any, ages: np.ndarray, failed: np.ndarray) -> float:
    return rc.fit(family, rc.LifeData(ages, failed)).loglik


def main() -> None:
    print(
        "| Shape (ms) | Demandlife | Whole ages | Fastest peer | Ratios | Log-likelihood, less "
        "best |"
    )
    for truth, peers in PEERS.items():
        lives, ends = truth.rvs(500, 1), np.random.default_rng(0).uniform(100, 900, 500)
        ages, failed, own = np.minimum(lives, ends), lives <= ends, partial(ours, type(truth))
        works = [
            partial(own, np.ceil(ages), failed),
            *(partial(f, ages, failed) for f in (own, *peers)),
        ]
        with warnings.catch_warnings(action="ignore"):
            (whole, _), (decimal, loglik), *others = side_by_side(*works)
        fastest, best = min(t for t, _ in others), max(value for _, value in others)
        times = " | ".join(f"{1000 * seconds:.3g}" for seconds in (decimal, whole, fastest))
        ratios = f"{fastest / decimal:.0f}×, {fastest / whole:.0f}×"
        print(f"| {truth.label} | {times} | {ratios} | {loglik - best:+.0e} |", flush=True)


if __name__ == "__main__":
    main()
