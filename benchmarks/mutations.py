"""Break each headline figure on purpose, in a copy of the source, and see that a test fails.

python -m benchmarks.mutations [PART OF A NAME]
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
LIVES, REPAIRS, PARTS, ON_DEMAND, PLANNING = (
    f"tests/default_paths/test_{subject}.py"
    for subject in ("lives", "repairs", "groups_and_modes", "risk_on_demand", "planning")
)
REGRESSION = "tests/core/regression/test_weibull_regression.py"
EFFECTS = "tests/core/analysis/test_effects.py"
LEVEL = "tests/core/prediction/test_calendar_level.py"
SCHEDULES = "tests/core/prediction/test_schedules.py"
PREDICTIONS = "tests/core/prediction/test_predictions.py"
PLAN = "tests/core/screening/test_plan.py"
STRESS = "tests/core/analysis/test_stress.py"
SIMULATION = "tests/core/simulation/test_simulation.py"
CALENDAR = "tests/core/analysis/test_calendar_and_standby.py"


class Mutation(NamedTuple):
    figure: str
    module: str
    right: str
    wrong: str
    tests: str


MUTATIONS = [
    Mutation(
        "The verdict",
        "ageing/verdict",
        "    if low <= 1:",
        "    if low <= 0.8:",
        "tests/core/analysis/test_analysis.py",
    ),
    Mutation(
        "The interval of β",
        "inference/confidence",
        '(2 if self.sides == "two" else 1)',
        "1",
        "tests/core/inference/test_intervals.py",
    ),
    Mutation(
        "The recommended model",
        "analysis/model_selection",
        "PRACTICAL_GAP = 0.05",
        "PRACTICAL_GAP = 0.5",
        LIVES,
    ),
    Mutation(
        "B10",
        "inference/quantities",
        "law.age_at(-np.log1p(-share))",
        "1.15 * law.age_at(-np.log1p(-share))",
        LIVES,
    ),
    Mutation(
        "The MTTF",
        "inference/quantities",
        "np.log(law.remaining(age) if",
        "np.log(1.15) + np.log(law.remaining(age) if",
        LIVES,
    ),
    Mutation(
        "The reliability",
        "prediction/figures",
        "reliability(asked.mission)",
        "reliability(asked.age)",
        LIVES,
    ),
    Mutation(
        "One unit's risk",
        "prediction/figures",
        "risk(age + ahead, after=age)",
        "risk(age + ahead)",
        LIVES,
    ),
    Mutation(
        "The intervals of the model average",
        "inference/average",
        "0.5, tail, 1 - tail)",
        "0.5, tail, 0.8)",
        LIVES,
    ),
    Mutation(
        "The weights of the shapes",
        "inference/average",
        "return self._log_priors + ",
        "return -3 * self._log_priors + ",
        LIVES,
    ),
    Mutation(
        "The failures expected",
        "decisions/forecast",
        "risks @ count, risks**2",
        "0.85 * risks @ count, risks**2",
        LIVES,
    ),
    Mutation(
        "The forecast's interval",
        "decisions/forecast",
        "counts.quantile(tail), counts.quantile(1 - tail)",
        "counts.quantile(4 * tail), counts.quantile(1 - 4 * tail)",
        LIVES,
    ),
    Mutation(
        "The spares", "decisions/forecast", ".quantile(service_level)", ".quantile(0.85)", LIVES
    ),
    Mutation(
        "The share extrapolated",
        "repairable/single_failure",
        "float(draws.weights @ beyond)",
        "0.8 * float(draws.weights @ beyond)",
        LIVES,
    ),
    Mutation(
        "The watch list's risks",
        "prediction/watch_list",
        "risk_ahead(distinct, spans)",
        "risk_ahead(0 * distinct, spans)",
        LIVES,
    ),
    Mutation(
        "The demands left",
        "prediction/watch_list",
        "allowance(ages, asked.risk_limit,",
        "allowance(ages, 1.2 * asked.risk_limit,",
        LIVES,
    ),
    Mutation(
        "The replacement age",
        "decisions/age_replacement",
        "int(expected.argmin())",
        "int((expected * ages**0.3).argmin())",
        LIVES,
    ),
    Mutation(
        "The expected saving",
        "decisions/age_replacement",
        "1 - expected[best] / (draws",
        "1 - 0.8 * expected[best] / (draws",
        LIVES,
    ),
    Mutation(
        "The chance of a saving",
        "decisions/age_replacement",
        "(costs[:, best] < run_to_failure)",
        "(costs[:, best] < 0.8 * run_to_failure)",
        LIVES,
    ),
    Mutation(
        "The ages near the best",
        "decisions/replacement",
        "(1 + NEAR_BEST) * costs",
        "(1 + 2 * NEAR_BEST) * costs",
        LIVES,
    ),
    Mutation(
        "Each unit at its own usage",
        "prediction/cohorts",
        "self.usual_rate, self.rates)",
        "self.usual_rate, self.usual_rate)",
        PLANNING,
    ),
    Mutation(
        "The failures of the spares",
        "decisions/forecast",
        "spares=max(first.spares, refilled.spares)",
        "spares=first.spares",
        PLANNING,
    ),
    Mutation(
        "The interval of the saving",
        "decisions/age_replacement",
        "1 - costs[:, best] / run_to_failure",
        "1 - 0.8 * costs[:, best] / run_to_failure",
        LIVES,
    ),
    Mutation(
        "The cost of running to failure",
        "decisions/age_replacement",
        "unplanned / law.mean_life",
        "1.15 * unplanned / law.mean_life",
        LIVES,
    ),
    Mutation(
        "Calendar times",
        "prediction/usage",
        "demands / self.per_year",
        "1.1 * demands / self.per_year",
        LIVES,
    ),
    Mutation(
        "A dated counter's present rate",
        "prediction/usage",
        "np.maximum(last - a_year, seen)",
        "seen",
        "tests/core/prediction/test_usage.py",
    ),
    Mutation(
        "Repairs: the moments doubled",
        "repairable/repair_model",
        "[moment @ few.count for",
        "[2 * moment @ few.count for",
        REPAIRS,
    ),
    Mutation(
        "Repairs: the count under renewal",
        "repairable/renewal",
        "failed_by, 1 + later)",
        "failed_by, 1 + 0.8 * later)",
        REPAIRS,
    ),
    Mutation(
        "Repairs: the count under minimal repair",
        "repairable/minimal_repair",
        "return np.vecdot(risks, widths),",
        "return 1.1 * np.vecdot(risks, widths),",
        REPAIRS,
    ),
    Mutation(
        "Repairs: the replacement age",
        "decisions/periodic_replacement",
        "return (planned + unplanned *",
        "return (1.5 * planned + unplanned *",
        REPAIRS,
    ),
    Mutation(
        "The forecast with a prior",
        "analysis/population_model",
        "informed.centre, lives)",
        "informed.centre, self.population.average())",
        REPAIRS,
    ),
    Mutation(
        "The sum of the groups",
        "decisions/forecast",
        "expected=float(expected)",
        "expected=0.9 * float(expected)",
        PARTS,
    ),
    Mutation(
        "A group with few failures",
        "regression/posterior",
        "rng.gamma(form.fitted / spread,",
        "rng.gamma(1 + form.fitted / spread,",
        PARTS,
    ),
    Mutation(
        "The regression: entry ages",
        "regression/joint_likelihood",
        "(survived, rows.entry, passed)",
        "(survived, 0 * rows.entry, passed)",
        REGRESSION,
    ),
    Mutation(
        "The regression: the frailty",
        "regression/joint_likelihood",
        "- shape * np.log(rate / shape)",
        "- 0.99 * shape * np.log(rate / shape)",
        REGRESSION,
    ),
    Mutation(
        "The regression: the log-rank test",
        "regression/log_rank",
        "np.maximum(exits - entries, 0.0)",
        "np.maximum(exits, 0.0)",
        REGRESSION,
    ),
    Mutation(
        "Life under chosen conditions",
        "regression/covariates",
        "= (columns - mean) / deviation",
        "= 0.7 * (columns - mean) / deviation",
        EFFECTS,
    ),
    Mutation(
        "The rate of idle failures",
        "analysis/standby",
        "* average * _DAYS_A_YEAR",
        "* average * 250",
        CALENDAR,
    ),
    Mutation(
        "Today's level",
        "regression/posterior",
        "factors = factors * self.levels.today[:, None]",
        "factors = factors * self.levels.today[:, None] ** 0.5",
        LEVEL,
    ),
    Mutation(
        "The season ahead",
        "inference/level",
        "self.now + _STEPS_AHEAD",
        "self.now + 0.25 + _STEPS_AHEAD",
        LEVEL,
    ),
    Mutation(
        "The count that followed an earlier forecast",
        "prediction/track_record",
        "np.array([origin, origin + span])",
        "np.array([origin, origin + 0.8 * span])",
        "tests/core/prediction/test_track_record.py",
    ),
    Mutation(
        "Leaving out the last periods",
        "data/calendar_periods",
        "ends[-1 - periods]",
        "ends[-periods]",
        CALENDAR,
    ),
    Mutation(
        "The forecast by mode",
        "inference/competing",
        "-np.expm1(-total) / total",
        "-np.expm1(-total) * steps / total**2",
        PARTS,
    ),
    Mutation(
        "B10d",
        "prediction/figures",
        "quantities.b_life(0.1, predictive.whole)",
        "quantities.b_life(0.2, predictive.whole)",
        PARTS,
    ),
    Mutation(
        "The probability of failure on demand",
        "inference/prior",
        "JEFFREYS = Beta(0.5, 0.5)",
        "JEFFREYS = Beta(1.0, 1.0)",
        ON_DEMAND,
    ),
    Mutation(
        "The forecast from totals",
        "totals/answers",
        "demands = horizon * self._shares\n",
        "demands = 0.85 * horizon * self._shares\n",
        ON_DEMAND,
    ),
    Mutation(
        "The forecast from a trend",
        "totals/hierarchy",
        "float(self.times.max())",
        "float(self.times.mean())",
        ON_DEMAND,
    ),
    Mutation(
        "The bound with no failures",
        "analysis/demand_risk",
        "-np.log1p(-level)",
        "-0.9 * np.log1p(-level)",
        ON_DEMAND,
    ),
    Mutation(
        "The planned replacements",
        "decisions/forecast",
        "planned=planned.expected if",
        "planned=0.85 * planned.expected if",
        SCHEDULES,
    ),
    Mutation(
        "The stock under a schedule",
        "decisions/forecast",
        "counts.with_the_planned().quantile(",
        "counts.quantile(",
        SCHEDULES,
    ),
    Mutation(
        "The cost of a part's plan",
        "screening/part_figures",
        "np.array(self.costs[::-1])",
        "np.array(self.costs)",
        PLAN,
    ),
    Mutation(
        "The range of a plant's total",
        "screening/plan",
        "(rng.poisson(means) - means) * spread",
        "(rng.poisson(means) - means) * spread * 0.3",
        PLAN,
    ),
    Mutation(
        "The life in use, by Arrhenius",
        "regression/forms",
        "(273.15, 1.0)",
        "(173.15, 1.0)",
        STRESS,
    ),
    Mutation(
        "The order of the units at a long horizon",
        "prediction/watch_list",
        '-telling["risk"]]',
        '-columns["risk"]]',
        PREDICTIONS,
    ),
    Mutation(
        "A demonstration test that allows failures",
        "decisions/demonstration",
        "failures + 1, units - failures, risk",
        "failures + 1, units, risk",
        PREDICTIONS,
    ),
    Mutation(
        "The units needed to show ageing",
        "simulation/planning",
        "(ndtri(self.target) - intercept) / slope if",
        "0.87 * (ndtri(self.target) - intercept) / slope if",
        SIMULATION,
    ),
]


def first_failure(mutation: Mutation, copy: Path) -> str | None:
    """The name of the first test that fails with the mutation in place."""
    path = copy / "reliability_core" / f"{mutation.module}.py"
    source = path.read_text(encoding="utf-8")
    if source.count(mutation.right) != 1:
        sys.exit(f"{mutation.figure}: {path.name} no longer has {mutation.right!r} exactly once.")
    path.write_text(source.replace(mutation.right, mutation.wrong), encoding="utf-8")
    try:
        command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=line", mutation.tests]
        output = subprocess.run(command, cwd=copy, capture_output=True, text=True).stdout
    finally:
        path.write_text(source, encoding="utf-8")
    failed = [line for line in output.splitlines() if line.startswith("FAILED")]
    return failed[0].partition("::")[2].split(" - ")[0] if failed else None


def main() -> int:
    chosen, missed = [m for m in MUTATIONS if "".join(sys.argv[1:]) in m.figure], 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        print("| Broken | First test to fail |")
        for mutation in chosen:
            caught_by = first_failure(mutation, copy)
            missed += caught_by is None
            print(f"| {mutation.figure} | {caught_by or 'NONE'} |", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
