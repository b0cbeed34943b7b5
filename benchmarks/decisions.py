"""What the advice is worth: python -m benchmarks.decisions [STUDY...] [--samples N]"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import reliability_core as rc
from benchmarks import unlike_fleets as fleets
from benchmarks.truths import DEMANDS, Truth, lognormal, weibull
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.key_life import both_ways, usual_answers
from reliability_core.prediction.questions import Questions

COSTS = (1.0, 10.0)
Outcome = Callable[[int], list[float]]


def weak_share(n: np.ndarray) -> np.ndarray:
    return -np.log(0.85 + 0.15 * np.exp(-((n / 300) ** 2.5)))


def _answers(data: rc.LifeData, seed: int, **asked: object) -> LifeAnswers | None:
    findings = LifeFindings(Population(data, seed))
    if findings.recommendation.model is None:
        return None
    return LifeAnswers(findings, Questions.usual(findings).changed(asked))


def replacement(truth: Truth, seed: int) -> list[float]:
    """The best possible saving, that of the advice, and whether an age was advised."""
    if truth.table()[-1] < 10:  # Some units never fail, so any replacement is pure loss.
        best = 0.0
    else:
        best = max(0.0, *(truth.saving(age, *COSTS) for age in np.geomspace(20, 5000, 60)))
    answers = _answers(truth.fleet(26, seed)[0], seed, costs=COSTS)
    age = answers.replacement.age if answers and answers.replacement else None
    if age is None:
        return [best, 0.0, False]
    saving = truth.saving(min(age.value, DEMANDS[-1]), *COSTS)
    return [best, saving if truth.table()[-1] >= 10 else np.nan, True]


def _misses(answers: LifeAnswers | None, following: int) -> list[float]:
    if answers is None:
        return [np.nan] * 4
    found = answers.forecast
    return [following, found.expected, following > found.high, following < found.low]


def usage(cumhaz: fleets.Cumhaz, units: int, spread: float, seed: int) -> list[float]:
    """Up to 5 years old, at a median of 60 demands a year, and followed for a year."""
    rng = np.random.default_rng([26, units, seed])
    rates, years = (
        np.round(60 * np.exp(spread * rng.normal(size=units)), 1),
        rng.uniform(0, 5, units),
    )
    lives, ages = cumhaz(DEMANDS).searchsorted(rng.exponential(size=units)), np.ceil(rates * years)
    table = {"Demands": np.minimum(lives, ages), "Failed": (lives <= ages) * 1}
    data = rc.read_life_data(pd.DataFrame(table | {"Demands per year": rates}))
    following = ((lives > ages) & (lives <= ages + rates + rng.random(units))).sum()
    return _misses(_answers(data, seed, years=1), following)


def changed_testing(seed: int) -> list[float]:
    """Quarterly for 6 years and then every 45 days, so that 8 demands take a year."""
    schedules = [fleets.every((91, 6), (fleets.YEAR / 8, 1.5))] * 40
    sample = fleets.standby_log(np.random.default_rng([26, seed]), schedules, 0, weibull(40, 1.5))
    return _misses(_answers(sample.data, seed, years=1), sample.following)


def spares(cumhaz: fleets.Cumhaz, positions: int, horizon: int, seed: int) -> list[float]:
    """Positions are refilled on failure. The table has a row for each life over 700 demands."""
    rng = np.random.default_rng([26, positions, seed])
    lives = cumhaz(DEMANDS).searchsorted(rng.exponential(size=(positions, 40)))
    ends = np.cumsum(lives, axis=1)
    now = rng.integers(350, 701, (positions, 1))
    begun, failed = ends - lives < now, ends <= now
    ages = np.where(failed, lives, now - (ends - lives))
    answers = _answers(rc.LifeData(ages[begun], failed[begun]), seed, horizon=horizon)
    needed = ((ends > now) & (ends <= now + horizon)).sum()
    if answers is None or (first := answers.forecast.spares_for_first_failures) is None:
        return [np.nan] * 4
    return [needed, answers.forecast.spares, needed > answers.forecast.spares, needed > first]


def removals(beta: float, share: float, seed: int) -> list[float]:
    """200 units, of which this share is taken out at 90% to 99% of its life."""
    rng, truth = np.random.default_rng([26, seed]), rc.Weibull1(1000, beta)
    lives, ages = truth.rvs(200, rng), rng.integers(1, 1501, 200)
    early = np.ceil(lives * rng.uniform(0.9, 0.99, 200))
    out = np.where(rng.random(200) < share, early, lives)
    status = np.select([ages < out, out == lives], ["Running", "Failed"], "Planned removal")
    data = rc.read_life_data(pd.DataFrame({"Cycles": np.minimum(out, ages), "Status": status}))
    findings = LifeFindings(Population(data, seed))
    is_asked = bool(findings.population.removals_in_doubt)
    units = both_ways(findings) if is_asked else {"planned": usual_answers(findings), "worn": None}
    lows = [unit.b_life(0.1).estimate.low if unit else np.nan for unit in units.values()]
    return [is_asked, *(low > truth.ppf(0.1) for low in lows)]


TRUTHS = [
    Truth("η = 300, β = 2.3; 500 units aged up to 125", weibull(300, 2.3), 500, 125),
    Truth("η = 1000, β = 1.6; 150 units up to 1,000", weibull(1000, 1.6), 150, 1000),
    Truth("η = 1000, β = 3; 150 units up to 1,000", weibull(1000, 3), 150, 1000),
    Truth(
        "H = n/8000 + (n/1300)⁶; 300 units up to 1,300",
        lambda n: n / 8000 + (n / 1300) ** 6,
        300,
        1300,
    ),
    Truth(
        "Lognormal, median 1,000, σ = 0.5; 100 units up to 1,200", lognormal(1000, 0.5), 100, 1200
    ),
    Truth("η = 50, β = 2.5; 20 units, all failed", weibull(50, 2.5), 20, None),
    Truth("Constant risk, 1/3000; 200 units up to 1,000", weibull(3000, 1), 200, 1000),
    Truth("Weak share 0.15, η = 300, β = 2.5; 300 units up to 700", weak_share, 300, 700),
]
STUDIES: dict[str, tuple[dict[str, str], dict[str, Outcome]]] = {
    "replacement": (
        {"Best saving": ".1%", "Mean saving": ".1%", "Advised": ".0%"},
        {truth.name: partial(replacement, truth) for truth in TRUTHS},
    ),
    "calendar": (
        {"Failures": ".1f", "Expected": ".1f", "Above": ".1%", "Below": ".1%"},
        {
            "400 units, usage σ = 1; η = 700, β = 3": partial(usage, weibull(700, 3), 400, 1.0),
            "150 units, usage σ = 0.7; lognormal life": partial(
                usage, lognormal(400, 0.8), 150, 0.7
            ),
            "40 repaired units whose testing has doubled": changed_testing,
        },
    ),
    "spares": (
        {
            "Needed": ".0f",
            "Stocked": ".0f",
            "Short": ".1%",
            "Short for first failures alone": ".1%",
        },
        {
            "100 positions, η = 500, β = 2; 500 ahead": partial(spares, weibull(500, 2), 100, 500),
            "20 positions, η = 250, β = 0.9; 600 ahead": partial(
                spares, weibull(250, 0.9), 20, 600
            ),
        },
    ),
    "removals": (
        {"Asked": ".0%", "B10 too high, if planned": ".0%", "If worn": ".0%"},
        {
            "β = 3; 70% removed": partial(removals, 3.0, 0.7),
            "β = 1.8; 40% removed": partial(removals, 1.8, 0.4),
        },
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES))
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--rows", type=int, nargs="*", default=range(99))
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    for study in args.studies:
        columns, designs = STUDIES[study]
        print(f"\n| Design | {' | '.join(columns)} |")
        for name, outcome in (own for row, own in enumerate(designs.items()) if row in args.rows):
            results = Parallel(args.jobs)(delayed(outcome)(seed) for seed in range(args.samples))
            means = np.nanmean(np.array(results, dtype=float), axis=0)
            cells = map(format, means, columns.values())
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
