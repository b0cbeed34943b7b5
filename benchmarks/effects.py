"""Error rates where units may differ: python -m benchmarks.effects [STUDY...] [--samples N]"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import spearmanr

from benchmarks import unlike_fleets as fleets
from benchmarks.truths import lognormal, weibull
from benchmarks.unlike_fleets import Sample, constant, every, irregular
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.data.recording import Recording
from reliability_core.prediction.questions import Questions
from reliability_core.public.predictions import answers_to

CensoringScheme = Callable[[np.random.Generator], Sample]
LATE = (0.4, 0.3, 0.2, 0.1)
MIXED = [every((7, 8))] * 10 + [every((91, 8))] * 10
MONTHLY = [every((30, 10))] * 12
dated, loaded, log = fleets.dated_lives, fleets.loaded, fleets.standby_log


def late_wear(n: np.ndarray) -> np.ndarray:
    return n / 8000 + (n / 1300) ** 6


def bathtub(n: np.ndarray) -> np.ndarray:
    return (n / 200_000) ** 0.5 + (n / 1400) ** 5


def _bad_lot(years: float) -> CensoringScheme:
    return partial(dated, cumhaz=weibull(3000, 2), units=1000, lot=(0, years, 25))


NO_AGEING: dict[str, CensoringScheme] = {
    "Old lot: 600 units, 5 times the risk for the first 3 years": partial(
        dated, cumhaz=constant(3000), units=600, lot=(7, 10, 5)
    ),
    "Standby: 10 units weekly, 10 quarterly": partial(log, schedules=MIXED, idle=0.2),
    "Standby: 20 units monthly, then quarterly": partial(
        log, schedules=[every((30, 6), (91, 2))] * 20, idle=0.2
    ),
    "New lot: 400 units, 8 times the risk for the last 3 years": partial(
        dated, cumhaz=constant(4000), units=400, lot=(0, 3, 8)
    ),
    "Standby: quarterly, then weekly; repairs renew": partial(
        log,
        schedules=[every((91, 5), (7, 2))] * 15,
        idle=0.25,
        cumhaz=constant(1000),
        repair="renews",
    ),
    "Load: 100 units, 4.5 times the risk for each deviation": partial(
        loaded, cumhaz=constant(3000), units=100, slope=1.5
    ),
    "Frailty: 25 units, v = 1; repairs renew": partial(
        fleets.repaired, cumhaz=constant(500), units=25, variance=1, repair="renews"
    ),
}
FORECASTS: dict[str, CensoringScheme] = {
    "Bad lot: 1,000 units, 25 times the risk for the last 2 years": _bad_lot(2),
    "The same, for the last 1.5 years": _bad_lot(1.5),
    "Late reports: 18 monthly lots of 2,000": partial(
        fleets.warranty, cumhaz=weibull(120, 1.5), delays=LATE
    ),
    "Load: 300 units, β = 3": partial(loaded, cumhaz=weibull(1500, 3), units=300, slope=1.8),
    "Frailty: 20 units, v = 1; age continues": partial(
        fleets.repaired, cumhaz=weibull(500, 1.3), units=20, variance=1, repair="continues"
    ),
    "Bad lot of years 4 to 6, lognormal lives": partial(
        dated, cumhaz=lognormal(2500, 0.7), units=700, lot=(4, 6, 6)
    ),
    "Late reports: 4,000 dated lives over 2 years": partial(
        dated, cumhaz=weibull(500, 1.5), units=4000, delays=LATE, years=2
    ),
    "Load and site, with late wear-out": partial(
        loaded, cumhaz=late_wear, units=400, slope=0.8, site=3
    ),
    "Load and site, inspected every 200": partial(
        loaded, cumhaz=weibull(1600, 2), units=300, slope=1, site=4, inspected_every=200
    ),
    "Frailty: 30 units, v = 0.7; repairs renew": partial(
        fleets.repaired, cumhaz=weibull(400, 1.6), units=30, variance=0.7, repair="renews"
    ),
    "Standby with wear": partial(log, schedules=MIXED, idle=0.1, cumhaz=weibull(300, 3)),
}
ALIKE: dict[str, CensoringScheme] = {
    "1,000 dated lives, β = 2": partial(dated, cumhaz=weibull(3000, 2), units=1000),
    "300 dated lives, β = 1.6, and 3 idle columns": partial(
        dated, cumhaz=weibull(2200, 1.6), units=300, columns=True
    ),
    "500 dated lives, bathtub hazard": partial(dated, cumhaz=bathtub, units=500),
    "300 dated lives, β = 1.4, usage varies": partial(
        dated, cumhaz=weibull(2500, 1.4), units=300, usage_spread=0.6
    ),
    "12 units tested monthly, p = 0.004": partial(log, schedules=MONTHLY, cumhaz=constant(250)),
    "10 units weekly, 10 quarterly, β = 1.6": partial(
        log, schedules=MIXED, cumhaz=weibull(250, 1.6)
    ),
    "20 units monthly, then quarterly, β = 1.8": partial(
        log, schedules=[every((30, 6), (91, 2))] * 20, cumhaz=weibull(70, 1.8)
    ),
    "14 units at irregular intervals; constant risk plus wear": partial(
        log, schedules=[irregular(30, 0.5)] * 14, cumhaz=lambda n: n / 100 + (n / 110) ** 5
    ),
    "18 monthly lots, reported at once": partial(fleets.warranty, cumhaz=weibull(120, 1.5)),
    "15 repaired units, β = 1.4, and 3 idle columns": partial(
        fleets.repaired,
        cumhaz=weibull(800, 1.4),
        units=15,
        variance=0,
        repair="continues",
        columns=True,
    ),
}
FOUND: dict[str, CensoringScheme] = {
    "Common cause: 4 of 12 units fail on one date": partial(
        log, schedules=MONTHLY, cumhaz=constant(250), together=4
    ),
    "A step in the calendar: 600 units, 3 times the risk": partial(
        fleets.calendar_step, units=600, factor=3
    ),
    "Life runs by the calendar, and usage varies": partial(
        dated, cumhaz=weibull(1500, 2), units=300, usage_spread=0.6, by_the_calendar=True
    ),
}
STUDIES = {"verdicts": NO_AGEING, "forecasts": FORECASTS, "alike": ALIKE, "found": FOUND}
COLUMNS = {
    "verdicts": ("Ageing", "Falling risk", "Pooled: ageing", "Pooled: falling", "Effect", "Idle"),
    "forecasts": ("Above", "Below", "Rank correlation", "Effect", "Idle", "Calendar"),
    "alike": ("Effect", "Idle", "Calendar", "Ageing", "Pooled: ageing"),
    "found": ("Effect", "Calendar", "Calendar time fits better"),
}


def outcome(study: str, name: str, seed: int) -> dict[str, float]:
    """A shortfall in the latest periods is answered as the page offers, by leaving them out."""
    sample = STUDIES[study][name](np.random.default_rng([25, *name.encode(), seed]))
    findings = LifeFindings(Population(sample.data, seed))
    checks, alarmed = findings.population.calendar, False
    if checks:
        alarmed = bool(checks.change or checks.cluster or checks.shortfall)
        if checks.shortfall and study == "forecasts":
            recording = Recording(leave_out_last=checks.shortfall.leave_out_last)
            findings = LifeFindings(Population(sample.data, seed, recording))
    effects, scales = findings.population.effects, findings.population.time_scales
    found = {
        "Effect": any(effect.used for effect in effects.by_name.values()),
        "Idle": effects.idle.shown if effects.idle else np.nan,
        "Calendar": alarmed if checks else np.nan,
        "Calendar time fits better": scales.favours == "calendar" if scales else np.nan,
    }
    if study == "forecasts":
        return found | _of_the_forecast(findings, sample)
    pooled = findings.pooled_ageing
    return found | {
        "Ageing": findings.ageing.established,
        "Falling risk": findings.ageing.verdict == "rejuvenation",
        "Pooled: ageing": pooled.established,
        "Pooled: falling": pooled.verdict == "rejuvenation",
    }


def _of_the_forecast(findings: LifeFindings, sample: Sample) -> dict[str, float]:
    answers = answers_to(findings, Questions.usual(findings).changed({"horizon": sample.horizon}))
    forecast = answers.forecast
    found = {"Above": sample.following > forecast.high, "Below": sample.following < forecast.low}
    if not sample.risks:
        return dict(found)
    listed = answers.watch_list.first()
    truths = [sample.risks[unit] for unit in listed["unit"]]
    return found | {"Rank correlation": spearmanr(listed["risk"], truths).statistic}


def _cell(column: str, results: list[dict[str, float]]) -> str:
    values = np.array([found.get(column, np.nan) for found in results], dtype=float)
    if np.isnan(values).all():
        return "–"
    return format(np.nanmean(values), ".2f" if column == "Rank correlation" else ".1%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES))
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--rows", type=int, nargs="*", default=range(99))
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    seeds, parallel = range(args.first_seed, args.first_seed + args.samples), Parallel(args.jobs)
    for study in args.studies:
        print(f"\n| Design | {' | '.join(COLUMNS[study])} |")
        for name in (name for row, name in enumerate(STUDIES[study]) if row in args.rows):
            results = parallel(delayed(outcome)(study, name, seed) for seed in seeds)
            cells = [_cell(column, results) for column in COLUMNS[study]]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
