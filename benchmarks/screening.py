"""The screen of a synthetic plant: python -m benchmarks.screening {errors,speed}

`errors` gives the false discovery rate and the power. `speed` needs surpyval.
"""

import argparse
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

import reliability_core as rc
from reliability_core.analysis.setup import Setup
from reliability_core.screening.plant import PlantFindings

Generator = np.random.Generator
CensoringScheme = Callable[[Generator, float], dict[str, np.ndarray]]
"""The columns of one part's table, for a true β."""

UNITS, AGEING_BETA = 100, 2.5


def observed(lives: np.ndarray, ends: np.ndarray) -> dict[str, np.ndarray]:
    status = np.where(lives <= ends, "failed", "running")
    return {"Demands": np.minimum(lives, ends), "Status": status}


def lives_and_ends(
    rng: Generator, beta: float, risk: np.ndarray | float = 1.0, ends: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Unequal usage, on a scale of its own for each part. From 5 to 30 of the units fail."""
    shares = rng.uniform(0.05, 1, UNITS) if ends is None else ends
    ends = np.ceil(shares * 10 ** rng.uniform(2.7, 4))
    eta = (np.mean(risk * ends**beta) / rng.uniform(0.05, 0.35)) ** (1 / beta)
    return np.ceil(eta * (rng.exponential(size=UNITS) / risk) ** (1 / beta)), ends


def unequal_usage(rng: Generator, beta: float) -> dict[str, np.ndarray]:
    return observed(*lives_and_ends(rng, beta))


def ends_with_a_failure(rng: Generator, beta: float) -> dict[str, np.ndarray]:
    """All records end on the day of a failure, with each unit at its own usage."""
    lives, ends = lives_and_ends(rng, beta)
    days = np.sort(lives / ends)[rng.integers(3, 15)]
    return observed(lives, np.floor(days * ends + 1e-6))


def rounded_up(rng: Generator, beta: float) -> dict[str, np.ndarray]:
    lives, ends = lives_and_ends(rng, beta)
    step = np.ceil(ends.max() / 8)
    return observed(np.ceil(lives / step) * step, np.ceil(ends / step) * step)


def all_failed(rng: Generator, beta: float) -> dict[str, np.ndarray]:
    lives = np.ceil(1000 * rng.weibull(beta, rng.integers(4, 13)))
    return observed(lives, lives)


def busy_site_is_harsher(rng: Generator, beta: float) -> dict[str, np.ndarray]:
    """The old units are all where the risk is high, which looks like ageing if they are pooled."""
    busy = np.arange(UNITS) < 0.3 * UNITS
    ends = rng.uniform(0.5, 1, UNITS) * np.where(busy, 1, 0.3)
    columns = observed(*lives_and_ends(rng, beta, np.where(busy, 6.0, 1.0), ends))
    return columns | {"Site": np.where(busy, "North", "South")}


def site_has_no_effect(rng: Generator, beta: float) -> dict[str, np.ndarray]:
    return unequal_usage(rng, beta) | {"Site": rng.choice(["North", "South", "West"], UNITS)}


def installed_over_years(rng: Generator, beta: float) -> dict[str, np.ndarray]:
    lives, ends = lives_and_ends(rng, beta)
    days = (3650 * ends / ends.max()).astype("timedelta64[D]")
    return observed(lives, ends) | {"Installed": (np.datetime64("2024-12-31") - days).astype(str)}


DESIGNS: dict[str, CensoringScheme] = {
    "Unequal usage": unequal_usage,
    "Records end with a failure": ends_with_a_failure,
    "Ages rounded up to eighths": rounded_up,
    "4 to 12 units, all failed": all_failed,
    "The busy site is harsher": busy_site_is_harsher,
    "A site with no effect": site_has_no_effect,
}


def plant(design: CensoringScheme, parts: int, ageing: int, seed: int) -> pd.DataFrame:
    """The first so many parts are ageing. Their names begin with A."""
    rng, tables = np.random.default_rng([seed, parts, ageing]), []
    for k in range(parts):
        letter, beta = ("A", AGEING_BETA) if k < ageing else ("C", 1.0)
        tables.append(pd.DataFrame({"Part": f"{letter}{k:04}", **design(rng, beta)}))
    return pd.concat(tables, ignore_index=True)


def read(table: pd.DataFrame) -> rc.LifeData:
    return rc.read_life_data(table, columns={"part": "Part"})


def errors(args: argparse.Namespace) -> None:
    print("| Design | Ageing | False discovery rate | Power | Own verdicts: false | power |")
    for name in (name for row, name in enumerate(DESIGNS) if row in args.rows):
        for ageing in (0, args.parts // 5):
            counts = np.array([_counts(DESIGNS[name], args.parts, ageing, s) for s in args.seeds])
            false, true, false_alone, true_alone = counts.T
            shares = false / np.maximum(false + true, 1)
            rate = f"{shares.mean():.1%} ± {shares.std(ddof=1) / len(shares) ** 0.5:.1%}"
            powers = [f"{own.mean() / ageing:.0%}" if ageing else "–" for own in (true, true_alone)]
            cells = [name, ageing, rate, powers[0], f"{false_alone.mean():.1f}", powers[1]]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _counts(design: CensoringScheme, parts: int, ageing: int, seed: int) -> list[int]:
    """False and true flags, and then false and true verdicts of ageing."""
    findings = PlantFindings(read(plant(design, parts, ageing, seed)), Setup())
    alone = [name for name, own in findings.judgements.items() if own.is_ageing]
    return [
        sum(name[0] == letter for name in names)
        for names in (findings.flagged, alone)
        for letter in "CA"
    ]


def speed(args: argparse.Namespace) -> None:
    import surpyval

    def loop(table: pd.DataFrame) -> None:
        for _, own in table.groupby("Part"):
            with suppress(ValueError):
                surpyval.Weibull.fit(
                    own.Demands.to_numpy(), (own.Status == "running").to_numpy() * 1
                )

    def seconds(work: Callable[[pd.DataFrame], object], table: pd.DataFrame) -> float:
        start = time.process_time()
        work(table)
        return time.process_time() - start

    def flags(table: pd.DataFrame) -> None:
        rc.screen(read(table), figures=False)

    def plan(table: pd.DataFrame) -> None:
        rc.plan(read(table), costs=(1, 10), horizon=200).to_dict()

    for work in (loop, flags, plan):
        work(plant(unequal_usage, 10, 5, 0))
    print("| Table | surpyval (s) | Flags (s) | Ratio | Figures and plan (s) | Ratio |")
    designs = {
        "Ages and status": unequal_usage,
        "With a site that does not matter": site_has_no_effect,
        "With a site that matters": busy_site_is_harsher,
        "With dates of installation": installed_over_years,
    }
    for name in (name for row, name in enumerate(designs) if row in args.rows):
        table = plant(designs[name], args.parts, args.parts // 5, args.first_seed)
        theirs, *ours = (seconds(work, table) for work in (loop, flags, plan))
        cells = [f"{own:.1f} | {own / theirs:.2f}" for own in ours]
        print(f"| {name} | {theirs:.1f} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    studies = {"errors": errors, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=list(studies))
    parser.add_argument("--parts", type=int, default=250)
    parser.add_argument("--plants", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--rows", type=int, nargs="*", default=range(len(DESIGNS)))
    args = parser.parse_args()
    args.seeds = range(args.first_seed, args.first_seed + args.plants)
    studies[args.study](args)


if __name__ == "__main__":
    main()
