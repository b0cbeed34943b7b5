"""Predictions and verdicts when life is not one Weibull.

python -m benchmarks.shapes predictions|verdicts [--samples N] [--from-row K]
"""

import argparse

import numpy as np
from joblib import Parallel, delayed

import reliability_core as rc
from benchmarks import truths as t
from benchmarks.truths import Truth
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.inference import quantities
from reliability_core.models import EXTENDED, FAMILIES
from reliability_core.public.analysis import findings_of
from reliability_core.public.predictions import answers_of

FLEETS = [
    Truth("H = n/8000 + (n/1300)⁶", t.late, 300, 1000),
    Truth("The same, 100 ahead", t.late, 300, 1000, 100),
    Truth("The same, 120 units", t.late, 120, 1000),
    Truth("H = n/3000 + (n/1400)⁴", t.convex, 120, 1500),
    Truth("5% with mean 100; the rest η = 1500, β = 4", t.mixed, 200, 1200),
    Truth("Weak share 0.15, η = 300, β = 1.5", t.weak, 300, 1200),
    Truth("Lognormal, median 2,000, σ = 0.8", t.lognormal(2000, 0.8), 300, 1200),
    Truth("W1, η = 2000, β = 2", t.weibull(2000, 2), 300, 1000),
    Truth("W1, η = 1500, β = 1.4", t.weibull(1500, 1.4), 120, 1500),
    Truth("Constant risk, 1/6000", t.weibull(6000, 1), 300, 1000),
    Truth("Gompertz: H = 0.02(exp(n/350) − 1)", t.gompertz, 300, 1000),
    Truth("No failure before 400, then η = 1500, β = 1.3", t.delayed, 300, 1200),
    Truth("Units vary: H = log(1 + (n/1200)³)", t.varied, 200, 1200),
]
VERDICTS = [
    Truth("Convex: H = n/3000 + (n/1400)⁴", t.convex, 120, 1500),
    Truth("The same", t.convex, 400, None),
    Truth("Convex: Gompertz", t.gompertz, 300, 1000),
    Truth("Straight: H = n/4000 + (n/1200)²", lambda n: n / 4000 + (n / 1200) ** 2, 400, None),
    Truth("Concave: W1, β = 1.5", t.weibull(1000, 1.5), 400, None),
    Truth("Concave after 400 free of failures", t.delayed, 300, 1200),
    Truth("Lognormal, σ = 0.3", t.lognormal(1000, 0.3), 60, None),
    Truth("Convex: W1, β = 3", t.weibull(1000, 3), 400, None),
    Truth("Late wear-out: H = n/8000 + (n/1300)⁶", t.late, 300, 1000),
    Truth("Constant risk", t.weibull(6000, 1), 300, 1000),
]


def predicted(row: int, seed: int) -> list[float]:
    truth = FLEETS[row]
    data, following = truth.fleet(row, seed)
    analysis = rc.analyse(data, seed=seed)
    if analysis.recommendation.model is None:
        return []
    alone = rc.predict(analysis, horizon=truth.horizon, model="weibull1").forecast
    predictions = rc.predict(analysis, horizon=truth.horizon)
    found, predictive = predictions.forecast, answers_of(predictions).predictive
    cells = [following > alone.high, following < alone.low, following > found.high]
    cells += [following < found.low, found.high / max(alone.high, 1)]
    for share in (0.01, 0.1):
        life = predictive.estimate(quantities.b_life(share, True), findings_of(analysis).confidence)
        cells += [life.low > truth.b_life(share), life.high < truth.b_life(share)]
    return [*cells, FAMILIES[analysis.recommendation.model] in EXTENDED]


def judged(row: int, seed: int) -> list[bool]:
    findings = LifeFindings(Population(VERDICTS[row].fleet(100 + row, seed)[0], seed))
    ageing = findings.ageing
    late = ageing.late_rise.status if ageing.late_rise else None
    verdicts = [ageing.verdict == name for name in ("ageing", "decelerated", "accelerated")]
    return [*verdicts, late == "found", late == "excluded"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["predictions", "verdicts"])
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--from-row", type=int, default=0)
    args, parallel = parser.parse_args(), Parallel(n_jobs=-1)
    if args.study == "verdicts":
        print("| Truth | Units | Ageing | More slowly | Faster | Late rise found | Excluded |")
        for row, truth in list(enumerate(VERDICTS))[args.from_row :]:
            found = parallel(delayed(judged)(row, seed) for seed in range(args.samples))
            units = f"{truth.units}, {'censored' if truth.oldest else 'all failed'}"
            shares = " | ".join(f"{share:.1%}" for share in np.mean(found, axis=0))
            print(f"| {truth.name} | {units} | {shares} |", flush=True)
        return
    print("| Truth | W1 alone | Default | Upper end | B1 | B10 | Further shape |")
    for row, truth in list(enumerate(FLEETS))[args.from_row :]:
        found = parallel(delayed(predicted)(row, seed) for seed in range(args.samples))
        table = np.array([cells for cells in found if cells], dtype=float)
        s = [f"{share:.1%}" for share in table.mean(axis=0)]
        print(
            f"| {truth.name} | {s[0]}, {s[1]} | {s[2]}, {s[3]} | {np.median(table[:, 4]):.2f} | "
            f"{s[5]}, {s[6]} | {s[7]}, {s[8]} | {s[9]} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
