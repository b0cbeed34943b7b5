"""The paper's claims beside what Demandlife computes, with the time and memory of its main study.

python -m benchmarks.paper
"""

import threading
import time

import numpy as np
import pandas as pd
import psutil

import reliability_core as rc
from reliability_core.exploration import ageing_map, largest_gap, mean_between
from reliability_core.models.inflection import second_difference
from reliability_core.simulation import comparison
from reliability_core.simulation.comparison import Ratios


def measured(study: comparison.Comparison) -> pd.DataFrame:
    peak, done, me = [0], threading.Event(), psutil.Process()

    def watch() -> None:
        while not done.wait(0.2):
            peak[0] = max(peak[0], sum(p.memory_info().rss for p in (me, *me.children(True))))

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    table = study.run(workers=2)
    done.set()
    print(
        f"\n{study.scheme} censoring: {time.perf_counter() - start:.0f} s, {peak[0] / 1e6:.0f} MB"
    )
    return table


def propositions() -> None:
    etas, n = np.geomspace(1, 1e4, 30), np.arange(3.0, 2000)
    bends = [
        second_difference(n, eta, beta).max() for eta in etas for beta in np.linspace(1.01, 2, 12)
    ]
    print(f"Proposition 1: the greatest second difference is {max(bends):.1e}")
    means = [
        mean_between(rc.Weibull1(eta, beta)) for eta in etas for beta in np.geomspace(0.5, 20, 12)
    ]
    excess = [mean - low for mean, low, _ in means]
    print(
        f"Proposition 2: the MTTF exceeds the continuous by {min(excess):.2f} to {max(excess):.2f}"
    )
    for beta in (0.5, 1, 2.5):
        gaps = ", ".join(f"{largest_gap(eta, beta)[1]:.1e}" for eta in (10, 100, 1000))
        print(f"Proposition 3: at β = {beta} and η = 10, 100, 1000 the largest gaps are {gaps}")
    grid = ageing_map(1000, (2.1, 20))
    print(f"Map: η₀ from {grid.threshold.min():.2f} to {grid.threshold.max():.2f}; ", end="")
    print(
        "1% survive the inflection only up to η = "
        f"{grid.eta[(grid.survival > 0.01).any(0)].max():.0f}"
    )


def main() -> None:
    propositions()
    for key in ("synthetic_linings", "synthetic_sample_2"):
        analysis = rc.analyse(rc.load_example(key))
        print(
            key, analysis.ageing.verdict, *(fit.model for fit in analysis.fits.values()), sep="\n  "
        )
    for scheme in ("fixed", "random"):
        table = measured(comparison.Comparison(scheme=scheme))
        print("Fits with no estimate:", comparison.unfitted(table))
        print(
            "Censoring asked, least and most achieved:",
            np.round(comparison.censoring_achieved(table), 3),
        )
        for name, part in (
            ("β ≥ 1", table[table["beta"] >= 1]),
            ("β = 0.5", table[table["beta"] < 1]),
        ):
            gaps = {q: comparison.largest_gaps(part, q) for q in ("eta", "beta", "mttf")}
            print(f"Largest gap in median error, {name}:\n{pd.DataFrame(gaps).T.round(3)}")
    ratios = Ratios().run(workers=2)
    for column in ("ratio_median", "share_on_edge"):
        print(
            ratios.pivot(index="beta", columns="eta", values=column).to_string(float_format="%.2g")
        )
    print("Fits with no estimate:", ratios["no_estimate"].sum())


if __name__ == "__main__":
    main()
