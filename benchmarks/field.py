"""Forecasts against what followed: on real logs, and on synthetic fleets with a calendar.

python -m benchmarks.field logs FOLDER
python -m benchmarks.field fleets [--samples N] [--rows K...]

The folder has a log of `unit,date,event` for each name in its origins.csv, whose columns are
log, repair, records_from, origin, days, actual and naive. Scores are on x = log(1 + count).
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import reliability_core as rc
from benchmarks.calendar_fleets import COLUMNS, EVENTS, Fleet, season, spells, step, wander
from benchmarks.truths import weibull
from benchmarks.unlike_fleets import constant

TUNED_ON = ("water_mains", "gpu_servers", "excavator_buckets", "cluster_2", "cluster_9")
"""The regimes were settled on these logs and on the fleets below. The other logs check them, but
had a say in the scatter's largest size and in its width ahead."""
_PENALTY = 40
"""For each unit of x by which the count lies outside a 95% range."""


def late_wear(days: np.ndarray) -> np.ndarray:
    return days / 20_000 + (days / 3600) ** 6


FLEETS = {
    "Step: 2.5 times the risk for the last 2 years": Fleet(constant(700), step(2.5, 2)),
    "Season of ±70%, the peak quarter ahead": Fleet(constant(350), season(0.7, 0.125), ahead=91),
    "Imperfect repair (q = 0.5), read as renewal": Fleet(weibull(1200, 2.5), age_kept=0.5),
    "Good and bad years, varying by 30%": Fleet(constant(350), spells(0.3)),
    "Steady: a constant risk": Fleet(constant(700)),
    "Steady: wear-out, repairs renew": Fleet(weibull(800, 2.5)),
    "Wear-out, 300 lives of mixed ages": Fleet(
        weibull(4500, 2.5), units=300, repair=None, installed_over=1
    ),
    "Wear-out, 100 lives of one age": Fleet(weibull(4500, 2.5), units=100, repair=None),
    "Late wear-out, 300 lives of mixed ages": Fleet(
        late_wear, units=300, repair=None, installed_over=1
    ),
    "Late wear-out, 100 lives of one age": Fleet(late_wear, units=100, repair=None),
    "Mild wear, 200 lives of mixed ages": Fleet(
        weibull(5000, 1.5), units=200, repair=None, installed_over=1
    ),
    "Step among 20 units of one age, whose age continues": Fleet(
        constant(700), step(2.5, 2), units=20, repair="continues"
    ),
    "Wear among 20 units of one age, whose age continues": Fleet(
        weibull(1400, 2), units=20, repair="continues"
    ),
    "Steady: a constant risk, 400 units": Fleet(constant(700), units=400),
    "Steady: a constant risk, 8 units": Fleet(constant(700), units=8),
    "Step of 3 times, 1.5 lives after all were new": Fleet(constant(700), step(3, 1), years=3),
    "The same in a record of 4 months": Fleet(constant(70), step(3, 0.1), years=0.3, ahead=30),
    "Late wear-out of mixed ages, in good and bad years": Fleet(
        late_wear, spells(0.4), units=600, repair=None, installed_over=1
    ),
    "A fall to 0.4 of the risk a year ago": Fleet(constant(350), step(0.4, 1)),
    "A level that wanders by 30% a year": Fleet(constant(350), wander(0.3), installed_over=0.5),
}


def forecast_from(folder: Path, row: pd.Series) -> dict[str, float]:
    """With the log as it stood at the row's origin."""
    table = pd.read_csv(folder / f"{row.log}.csv")
    started = time.process_time()
    data = rc.read_life_data(
        table[table["date"] <= row.origin],
        kind="events",
        columns=COLUMNS,
        events=EVENTS,
        repair=row.repair,
        records_from=row.records_from if isinstance(row.records_from, str) else None,
        as_of=row.origin,
        silent_units="stayed",
    )
    found = rc.predict(rc.analyse(data), horizon=row.days).forecast
    seconds = time.process_time() - started
    return {"expected": found.expected, "low": found.low, "high": found.high, "seconds": seconds}


def scores(forecasts: pd.DataFrame) -> dict[str, str]:
    x = np.log1p(forecasts[["expected", "low", "high", "actual", "naive"]])
    outside = (x.low - x.actual).clip(0) + (x.actual - x.high).clip(0)
    return {
        "The range held": f"{(outside == 0).sum()} of {len(x)}",
        "Error": f"{(x.expected - x.actual).abs().mean():.3f}",
        "Error of the last period's count": f"{(x.naive - x.actual).abs().mean():.3f}",
        "Interval score": f"{(x.high - x.low + _PENALTY * outside).mean():.2f}",
        "Greatest ratio to the count": f"{(forecasts.expected / forecasts.actual).max():.1f}",
    }


def on_logs(folder: Path, parallel: Parallel) -> None:
    origins = pd.read_csv(folder / "origins.csv")
    found = parallel(delayed(forecast_from)(folder, row) for _, row in origins.iterrows())
    forecasts = origins.drop(columns=["repair", "records_from"]).join(pd.DataFrame(found))
    print(forecasts.round(1).to_string(index=False), end="\n\n")
    tuned = forecasts.log.isin(TUNED_ON)
    parts = {"All": forecasts, "Tuned on": forecasts[tuned], "Held out": forecasts[~tuned]}
    print(pd.DataFrame({name: scores(part) for name, part in parts.items() if len(part)}))


def outcome(name: str, seed: int) -> list[float]:
    sample = FLEETS[name](np.random.default_rng([33, *name.encode(), seed]))
    analysis = rc.analyse(sample.data, seed=seed)
    found, count = rc.predict(analysis, horizon=sample.horizon).forecast, sample.following
    ends = count < found.low, count > found.high, found.high - found.low
    return [count, found.expected, *ends, analysis.ageing.established]


def on_fleets(rows: list[int], seeds: range, parallel: Parallel) -> None:
    print("| Design | Failures | Expected | Below | Above | Width | Ageing |")
    for name in (name for row, name in enumerate(FLEETS) if row in rows):
        results = parallel(delayed(outcome)(name, seed) for seed in seeds)
        count, _, below, above, width, ageing = np.mean(results, axis=0)
        expected = np.median(results, axis=0)[1]
        cells = f"{count:.1f} | {expected:.1f} | {below:.1%} | {above:.1%} | {width:.1f}"
        print(f"| {name} | {cells} | {ageing:.0%} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["logs", "fleets"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--rows", type=int, nargs="*", default=range(len(FLEETS)))
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    if args.study == "fleets":
        seeds = range(args.first_seed, args.first_seed + args.samples)
        on_fleets(args.rows, seeds, Parallel(args.jobs))
    elif args.folder:
        on_logs(args.folder, Parallel(args.jobs))
    else:
        parser.error("Name the folder of the logs.")


if __name__ == "__main__":
    main()
