"""The regression beside lifelines: python -m benchmarks.regression_speed insulator_strings.csv

The file is example data of RTE's ReLife library: 12,000 units, entry ages and three conditions.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter

import reliability_core as rc
from reliability_core.data.life_data import conditions_of
from reliability_core.regression.weibull_regression import Structure, WeibullRegression

CONDITIONS = ["pHCl", "pH2SO4", "HNO3"]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The median of five runs."""
    times = []
    for _ in range(5):
        start, result = time.perf_counter(), work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def main(path: str) -> None:
    table, data = pd.read_csv(path), rc.read_life_data(path)
    theirs, fitted = timed(
        lambda: WeibullAFTFitter().fit(table, "time", "event", entry_col="entry")
    )
    ours, _ = timed(lambda: WeibullRegression(data, Structure(conditions_of(data))).covariance)
    whole, _ = timed(lambda: rc.analyse(data).ageing)

    beta, found = np.exp(fitted.params_["rho_"].item()), rc.analyse(data).to_dict()
    expected = [beta, *(-beta * fitted.params_["lambda_"][CONDITIONS])]
    ratios = [found["effects"][name]["risk_ratio"] for name in CONDITIONS]
    gap = np.abs(np.subtract([found["ageing"]["beta"], *np.log(ratios)], expected)).max()
    print(
        f"lifelines {1000 * theirs:.0f} ms; Demandlife {1000 * ours:.1f} ms: {theirs / ours:.0f}×"
    )
    print(f"With every pooled model, the tests of effects and the verdict: {1000 * whole:.0f} ms")
    print(f"Greatest difference in β or a log risk ratio: {gap:.1e}")


if __name__ == "__main__":
    main(sys.argv[1])
