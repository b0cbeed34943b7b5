"""Error rates on synthetic histories, where a repair renews the unit or its age continues.

python -m benchmarks.repairs [--samples N] [--rows K ...]

To save time, no further shape is a candidate for the recommendation. The forecast still averages
over them.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

import reliability_core as rc
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.inference.result import result_of
from reliability_core.prediction.questions import Questions
from reliability_core.public.predictions import answers_to


@dataclass(frozen=True)
class CensoringScheme:
    repair: str
    units: int
    eta: float
    beta: float
    ages: tuple[int, int]
    """Records end evenly between these."""
    horizon: int
    replaced_every: int = 0


DESIGNS = [
    CensoringScheme("renews", 4, 340, 1.5, (2000, 2000), 500),
    CensoringScheme("renews", 12, 600, 2.5, (300, 900), 300),
    CensoringScheme("renews", 30, 40, 0.8, (20, 100), 30),
    CensoringScheme("renews", 10, 400, 2.0, (800, 1600), 200, replaced_every=500),
    CensoringScheme("continues", 4, 640, 1.6, (2000, 2000), 500),
    CensoringScheme("continues", 12, 700, 2.5, (300, 900), 300),
    CensoringScheme("continues", 30, 40, 0.8, (20, 100), 30),
    CensoringScheme("continues", 2, 100, 1.0, (500, 500), 200),
]
COLUMNS = (
    "Repair | Units | β | Mean failures | β too high | β too low | B10 too high | B10 too low | "
    "Forecast: above | below | One model: above | below | Fit p < 0.01 | Uneven"
)


def failures(
    design: CensoringScheme, start: int, stop: int, age: int, rng: np.random.Generator
) -> tuple[list[int], int]:
    """Demand by demand, from a unit of this age. Returns when it failed, and its age at the end."""
    found, chances = [], rng.random(stop - start)
    risks = rc.Weibull1(design.eta, design.beta).hazard(np.arange(1, age + stop - start + 1))
    for demand, chance in enumerate(chances, start=start + 1):
        age += 1
        if chance < risks[age - 1]:
            found.append(demand)
            age *= design.repair == "continues"
    return found, age


def history(design: CensoringScheme, rng: np.random.Generator) -> tuple[bytes, int]:
    """A file of events, and the failures that followed within the horizon."""
    lines, later = ["Unit,Cumulative demands,Event"], 0
    for unit in range(design.units):
        end = int(rng.integers(design.ages[0], design.ages[1] + 1))
        starts = list(range(0, end, design.replaced_every or end))
        for start, stop in zip(starts, [*starts[1:], end], strict=True):
            seen, age = failures(design, start, stop, 0, rng)
            lines += [f"U{unit},{demand},Failure" for demand in seen]
            lines.append(f"U{unit},{stop},{'End' if stop == end else 'Preventive replacement'}")
        later += len(failures(design, end, end + design.horizon, age, rng)[0])
    return "\n".join(lines).encode(), later


def outcome(row: int, seed: int) -> list[float] | None:
    design = DESIGNS[row]
    file, later = history(design, np.random.default_rng([16, row, seed]))
    if b"Failure" not in file:
        return None
    data = rc.read_life_data(file, repair=design.repair)
    findings = LifeFindings(Population(data, seed))
    if "weibull1" not in findings.fits:
        return None
    result, b10 = (
        result_of(findings.fits["weibull1"]),
        rc.Weibull1(design.eta, design.beta).ppf(0.1),
    )
    misses = []
    for name, truth in (("beta", design.beta), ("b10", b10)):
        low, high = result.interval(name)
        misses += [low > truth, high < truth]
    for model in (None, "weibull1"):
        asked = Questions.usual(findings).changed({"horizon": design.horizon, "model": model})
        found = answers_to(findings, asked).forecast
        misses += [later > found.high, later < found.low]
    heterogeneity = findings.population.heterogeneity
    return [
        data.failures,
        *misses,
        result.goodness.adequate is False,
        bool(heterogeneity and heterogeneity.warning()),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--rows", type=int, nargs="*", default=range(len(DESIGNS)))
    args = parser.parse_args()
    print(f"| {COLUMNS} |")
    for row in args.rows:
        results = Parallel(n_jobs=-1)(delayed(outcome)(row, seed) for seed in range(args.samples))
        mean, *shares = np.mean([found for found in results if found], axis=0)
        design = DESIGNS[row]
        name = f"{design.repair}, with replacements" if design.replaced_every else design.repair
        cells = [name, design.units, design.beta, f"{mean:.0f}", *(f"{s:.1%}" for s in shares)]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
