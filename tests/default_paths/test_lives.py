"""Units that fail once, on whole and on decimal ages, with and without prior knowledge."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import reliability_app as ra
import reliability_core as rc
from tests.default_paths import oracles, reports, synthetic
from tests.default_paths.agreement import (
    CENTRE,
    END,
    STRETCH,
    assert_figure,
    assert_forecast,
    assert_interval,
    assert_upper_end,
)

pytestmark = pytest.mark.xdist_group("default_lives")

# The horizon is short beside a life, so it does not matter whether the spares can fail too.
HORIZON, AGE, MISSION, LIMIT, PER_YEAR, COSTS = 30, 60, 80, 0.1, 25, (100, 1000)
ASKED = {"horizon": HORIZON, "age": AGE, "mission": MISSION, "risk_limit": LIMIT, "b_life": 0.2}


@dataclass
class Case:
    lives: oracles.Lives
    laws: oracles.Laws
    step: float
    stretch: float
    analysis: rc.Analysis

    def __post_init__(self):
        self.predictions = rc.predict(self.analysis, costs=COSTS, per_year=PER_YEAR, **ASKED)
        self.found = self.predictions.to_dict()
        self.tolerances = {"whole": self.lives.whole, "stretch": self.stretch}


@pytest.fixture(scope="module", params=["whole", "decimal", "prior_beta", "priors_no_failures"])
def case(request):
    if request.param in ("whole", "decimal"):
        step = 1 if request.param == "whole" else 0.5
        lives, _ = synthetic.fleet(160, [(130, 3)], 150, seed=1, step=step)
        analysis = rc.analyse(synthetic.life_data(lives))
        return Case(lives, oracles.model_average(lives), step, STRETCH, analysis)
    if request.param == "prior_beta":
        (lives, _), b10 = synthetic.fleet(80, [(160, 3)], 120, seed=2), None
    else:
        (lives, _), b10 = synthetic.fleet(80, [(1e6, 3)], 50, seed=3), (50, 110)
    analysis = rc.analyse(synthetic.life_data(lives), prior_beta=(2.5, 4), prior_b10=b10)
    return Case(lives, oracles.informed_weibull(lives, (2.5, 4), b10), 1, 0, analysis)


def test_the_forecast(case):
    futures = oracles.simulate([case.laws], case.lives, HORIZON, step=case.step)
    forecast = case.found["fleet"][-1]["forecast"]
    assert forecast == vars(case.predictions.forecast)
    assert forecast["units"] == len(case.lives.running)
    assert_forecast(forecast, futures.counts, stretch=case.stretch)
    assert forecast["share_extrapolated"] == pytest.approx(futures.share_extrapolated, rel=0.08)

    modest = rc.predict(case.analysis, horizon=HORIZON, service_level=0.7).forecast
    assert_forecast(vars(modest), futures.counts, service_level=0.7, stretch=case.stretch)


@pytest.mark.parametrize("percent", [10, 20, 50])
def test_b_lives(case, percent):
    figure = case.found["life"][f"b{percent}"]
    assert_figure(figure, case.laws.b_life(percent / 100), **case.tolerances)


def test_mean_lives_leave_out_the_laws_that_have_none(case):
    for figure, age in (
        (case.found["life"]["mttf"], 0),
        (case.found["unit"]["remaining_life"], AGE),
    ):
        means = case.laws.mean_life(age)
        assert_figure(figure, means[means < np.inf], stretch=case.stretch)


def test_reliability(case):
    """Compared as the share failed, in which an error shows more."""
    figure = case.found["life"]["reliability"]
    failed = {"value": 1 - figure["value"], "interval": 1 - np.flip(figure["interval"])}
    assert_figure(failed, case.laws.risk(0, MISSION), stretch=case.stretch)


def test_the_outlook_of_one_unit(case):
    unit, laws = case.found["unit"], case.laws
    assert_figure(unit["next_demand"], laws.risk(AGE, 1), stretch=case.stretch)
    assert_figure(unit["within_horizon"], laws.risk(AGE, HORIZON), stretch=case.stretch)
    assert_figure(unit["allowance"], laws.demands_left(AGE, LIMIT), **case.tolerances)


def test_the_watch_list(case):
    units = case.predictions.watch_list().set_index("age").sort_index()
    assert np.repeat(units.index, units["count"]).tolist() == sorted(case.lives.running)
    # The middle of the fleet: at its ends, a few draws decide the bounds.
    for age in np.quantile(case.lives.running, [0.6, 0.75, 0.9], method="lower"):
        unit, risks = units.loc[age], case.laws.risk(age, HORIZON)
        assert unit["risk"] == pytest.approx(risks.mean(), rel=CENTRE)
        assert_interval((unit["risk_low"], unit["risk_high"]), risks, stretch=case.stretch)
        left = case.laws.demands_left(age, LIMIT)
        assert [unit["demands_left"], unit["demands_left_at_least"]] == pytest.approx(
            np.quantile(left, [0.5, 0.05]), rel=0.06, abs=int(case.lives.whole)
        )


def assert_replacement(plan, laws, ages, prices, stretch):
    """Values are means over all the laws. Intervals leave out those that have no mean life."""
    costs, neglect = laws.age_replacement_costs(ages, *prices), prices[1] / laws.mean_life()
    expected, finite = costs.mean(axis=0), neglect > 0
    cost = costs[:, np.abs(ages - plan["age"]["value"]).argmin()]
    near = ages[expected <= 1.05 * expected.min()]
    assert plan["age"]["value"] == pytest.approx(ages[expected.argmin()], rel=CENTRE)
    assert plan["near_best"] == pytest.approx([near[0], near[-1]], rel=CENTRE)
    assert plan["chance_of_saving"] == pytest.approx(np.mean(cost < neglect), abs=0.02)
    for key, value, sample in (
        ("cost", cost.mean(), cost[finite]),
        ("run_to_failure", neglect.mean(), neglect[finite]),
        ("saving", 1 - cost.mean() / neglect.mean(), 1 - cost[finite] / neglect[finite]),
    ):
        assert plan[key]["value"] == pytest.approx(value, rel=CENTRE)
        assert_interval(plan[key]["interval"], sample, stretch=stretch)
    return ages[costs[finite].argmin(axis=1)]


def test_age_replacement(case):
    ages, plan = case.step * np.arange(1, 200 / case.step), case.found["replacement"]
    best_of_each = assert_replacement(plan, case.laws, ages, COSTS, case.stretch)
    assert_interval(plan["age"]["interval"], best_of_each, whole=True, stretch=0)


def test_an_age_is_advised_though_its_saving_is_not_beyond_doubt():
    """Few of these units have failed, so it is not sure that the rest ever will."""
    lives, _ = synthetic.fleet(500, [(300, 2.3)], 125, seed=1)
    plan = rc.predict(rc.analyse(synthetic.life_data(lives)), costs=COSTS).replacement
    laws, ages = oracles.model_average(lives), np.arange(1, 400)
    costs, neglect = laws.age_replacement_costs(ages, *COSTS), COSTS[1] / laws.mean_life()
    expected, at = costs.mean(axis=0), round(plan.age.value) - 1
    assert expected[at] == pytest.approx(expected.min(), rel=0.005)
    assert plan.chance_of_saving == pytest.approx(np.mean(costs[:, at] < neglect), abs=0.04)
    assert 0.5 < plan.chance_of_saving < 0.95
    assert plan.saving.value == pytest.approx(1 - expected[at] / neglect.mean(), abs=0.04)


def test_the_chance_that_a_slight_saving_pays():
    lives, _ = synthetic.fleet(60, [(300, 2.0)], 500, seed=2)
    plan = rc.predict(rc.analyse(synthetic.life_data(lives)), costs=(350, 1000)).replacement
    laws = oracles.model_average(lives)
    costs = laws.age_replacement_costs(np.arange(1, round(plan.age.value) + 1), 350, 1000)[:, -1]
    assert plan.saving.value < 0.2
    assert plan.chance_of_saving == pytest.approx(
        np.mean(costs < 1000 / laws.mean_life()), abs=0.04
    )


def test_calendar_times_are_demands_over_the_usage(case):
    found = case.found
    assert [found["calendar"][f"{key}_years"] for key in ("horizon", "age", "mission")] == [
        HORIZON / PER_YEAR,
        AGE / PER_YEAR,
        MISSION / PER_YEAR,
    ]
    for figure in (found["life"]["b10"], found["unit"]["allowance"], found["replacement"]["age"]):
        years = [figure["years"]["value"], *figure["years"]["interval"]]
        assert years == pytest.approx(np.array([figure["value"], *figure["interval"]]) / PER_YEAR)
    units = case.predictions.watch_list()
    assert units["years_left"].tolist() == pytest.approx(list(units["demands_left"] / PER_YEAR))


def test_the_summary_has_the_same_figures(case):
    table, found = case.predictions.summary()[["estimate", "low", "high"]], case.found
    forecast = found["fleet"][-1]["forecast"]
    assert table.loc["failures"].tolist() == [forecast[k] for k in ("expected", "low", "high")]
    for part, key in (("life", "b10"), ("unit", "within_horizon"), ("replacement", "cost")):
        assert table.loc[key].tolist() == [found[part][key]["value"], *found[part][key]["interval"]]


@pytest.mark.parametrize("case", ["whole"], indirect=True)
def test_the_first_page_of_the_report(case, tmp_path):
    """A key figure is that of the model average, and has two digits."""
    lives, laws, oldest = case.lives, case.laws, case.lives.age.max()
    text = reports.text_of(ra.write_report(case.analysis, tmp_path / "r.html", case.predictions))
    assert_forecast(reports.forecast_in(text), oracles.simulate([laws], lives, HORIZON).counts)

    for phrase, scale, sample in (
        ("B10 # demands # to #", 1, laws.b_life(0.1)),
        (f"Share failed by {oldest:.0f} demands #% #% to #%", 100, laws.risk(0, oldest)),
        (f"Risk per demand at age {oldest:.0f} #% #% to #%", 100, laws.risk(oldest - 1, 1)),
    ):
        value, low, high = np.array(reports.numbers(text, phrase)) / scale
        assert value == pytest.approx(np.median(sample), rel=0.03)
        assert_upper_end(high, np.quantile(sample, 0.975), whole=False)
        # Other shapes let the risk fall at the oldest age, so only there do the lower ends differ.
        if not phrase.startswith("Risk"):
            assert low == pytest.approx(np.quantile(sample, 0.025), rel=END)

    failures, demands = lives.failed.sum(), lives.age.sum()
    risk = stats.beta(0.5 + failures, 0.5 + demands - failures, scale=100)
    assert reports.numbers(text, "Average risk #% #% to #%") == pytest.approx(
        [risk.mean(), *risk.interval(0.95)], rel=0.03
    )
    ages = np.arange(1, 200)
    best = ages[laws.age_replacement_costs(ages, *COSTS).mean(axis=0).argmin()]
    assert reports.numbers(text, "Replace at # demands") == pytest.approx([best], rel=CENTRE)


@pytest.mark.parametrize(("eta", "expected"), [(6, "weibull1"), (600, "weibull")])
def test_whole_demands_are_recommended_where_they_change_the_answer(eta, expected):
    """SciPy fits the density, and then W1 as a Weibull that is censored on (n - 1, n]."""
    lives = np.ceil(eta * np.random.default_rng(4).weibull(2.5, 60))
    by_demand = stats.CensoredData.interval_censored(lives - 1, lives)
    with np.errstate(divide="ignore"):
        fits = [stats.weibull_min.fit(data, 2, floc=0, scale=eta) for data in (lives, by_demand)]
    continuous, discrete = (shape for shape, _, _ in fits)
    recommendation = rc.analyse(rc.LifeData(lives, True)).recommendation
    assert recommendation.gaps["beta"] == pytest.approx(continuous / discrete - 1, abs=1e-3)
    assert (abs(continuous / discrete - 1) > 0.05) == (expected == "weibull1")
    assert recommendation.model == expected
