from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import reliability_core as rc
from reliability_app.render import exports, forecasts
from reliability_core.prediction import statements
from reliability_core.prediction.questions import Questions
from tests.cases import answered, assert_same_figures, censored_sample, usual_questions

DATA = censored_sample(rc.Weibull1(80, 2.6), 150, 120)
DISCRETE = [rc.Weibull1, rc.InversePolya, rc.PowerUrn]


@pytest.mark.parametrize("family", [*DISCRETE, rc.Geometric])
def test_outlook_by_brute_force(family):
    result = rc.fit(family, DATA)
    ahead = result.model.sf(np.arange(30, 9000)) / result.model.sf(30)
    found = rc.outlook(result, 30, 10, risk_limit=0.2)
    expected = [1 - ahead[1], 1 - ahead[10], ahead.sum(), (ahead >= 0.8).sum() - 1]
    for estimate, value in zip(vars(found).values(), expected, strict=True):
        assert estimate.value == pytest.approx(value, rel=1e-9)
        assert estimate.low < value < estimate.high


@pytest.mark.parametrize("age", [0, 30, 400, 2000])
def test_continuous_remaining_life_by_integration(age):
    result = rc.fit(rc.Weibull, DATA)
    model = result.model
    reach = 400 if age < 100 else 60 / model.hazard(age)
    expected = integrate.quad(lambda t: np.exp(model.logsf(age + t) - model.logsf(age)), 0, reach)[
        0
    ]
    assert rc.outlook(result, age, 1).remaining_life.value == pytest.approx(expected, rel=1e-7)


def test_the_forecast_adds_up_conditional_risks():
    result, ages = rc.fit(rc.Weibull1, DATA), np.array([0, 10, 10, 55, 110])
    risks = 1 - result.model.sf(ages + 20) / result.model.sf(ages)
    found = rc.forecast(result, ages, 20)
    assert found.expected == pytest.approx(risks.sum())
    assert_same_figures(found, rc.forecast(result, [0, 10, 55, 110], 20, count=[1, 2, 1, 1]))
    assert 0 < found.share_extrapolated < 1
    assert rc.forecast(result, [], 20).expected == rc.forecast(result, ages, 0).high == 0
    with pytest.raises(ValueError, match="horizon must be whole"):
        rc.forecast(result, ages, 2.5)


def test_with_known_parameters_the_prediction_interval_is_binomial():
    data = rc.LifeData([1, 10], [1, 0], [10**8, 10**9])
    result = rc.fit(rc.Geometric, data)
    found, count = (
        rc.forecast(result, [5] * 200, 30, service_level=0.9),
        stats.binom(200, result.model.cdf(30)),
    )
    assert [found.low, found.high, found.spares] == count.ppf([0.025, 0.975, 0.9]).tolist()


def test_prediction_intervals_cover_what_then_happens():
    truth, rng, covered, plug_in = rc.Weibull1(300, 2.3), np.random.default_rng(0), [], []
    for _ in range(100):
        lives = truth.rvs(300, rng)
        result = rc.fit(rc.Weibull1, rc.LifeData(np.minimum(lives, 80), lives <= 80))
        running, future = (lives > 80).sum(), ((lives > 80) & (lives <= 160)).sum()
        found = rc.forecast(result, [80], 80, count=[running], method="profile")
        low, high = stats.binom(running, found.expected / running).interval(0.95)
        covered.append(found.low <= future <= found.high)
        plug_in.append(low <= future <= high)
    assert np.mean(covered) >= 0.9
    assert np.mean(plug_in) < 0.7


@pytest.mark.parametrize(
    ("family", "unplanned"),
    [(rc.Weibull1, 3), (rc.Weibull1, 1e7), (rc.InversePolya, 10), (rc.PowerUrn, 10)],
)
def test_replacement_by_brute_force(family, unplanned):
    result = rc.fit(family, DATA)
    survival = result.model.sf(np.arange(2000))
    costs = (survival[1:] + unplanned * (1 - survival[1:])) / np.cumsum(survival)[:-1]
    plan = rc.replacement(result, 1, unplanned)
    assert (plan.age.value, plan.cost.value) == (costs.argmin() + 1, pytest.approx(costs.min()))
    assert plan.saving.value == pytest.approx(1 - costs.min() / costs[-1])
    assert plan.age.low <= plan.age.value <= plan.age.high < np.inf
    assert plan.curve[1] == pytest.approx(costs[plan.curve[0].astype(int) - 1])


@pytest.mark.parametrize("family", [rc.Weibull1, rc.Weibull])
def test_replacement_by_renewal_simulation(family):
    result = rc.fit(family, DATA)
    plan, lives = rc.replacement(result, 1, 10), result.model.rvs(2_000_000, 1)

    def cost(age):
        return np.where(lives <= age, 10, 1).sum() / np.minimum(lives, age).sum()

    age = plan.age.value
    assert cost(age) == pytest.approx(plan.cost.value, rel=0.005)
    assert cost(np.inf) == pytest.approx(plan.run_to_failure.value, rel=0.005)
    assert cost(age) < min(cost(round(0.85 * age)), cost(round(1.15 * age)))


@pytest.mark.parametrize(
    ("family", "data", "costs", "reason"),
    [
        (rc.Weibull, rc.load_example("generator_fans"), (1, 100), "not established"),
        (rc.Weibull, rc.load_example("synthetic_short_lives"), (1, 100), "risk falls"),
        (rc.Geometric, DATA, (1, 100), "none saves"),
        (rc.Weibull1, DATA, (5, 5), "no less than a failure"),
    ],
)
def test_no_interval_is_recommended_without_grounds(family, data, costs, reason):
    plan = rc.replacement(rc.fit(family, data), *costs)
    assert plan.age is None
    assert reason in plan.reason


@pytest.mark.parametrize("given", [{}, {"units": 7}, {"test_demands": 2500}])
def test_a_demonstration_test_is_the_least_that_suffices(given):
    plan = rc.demonstration_test(0.9, 1000, 1.8, level=0.95, **given)
    borderline = rc.Weibull1(1000 / (-np.log(0.9)) ** (1 / 1.8), 1.8)
    less = (plan.demands - 1, plan.units) if "units" in given else (plan.demands, plan.units - 1)
    assert borderline.sf(plan.demands) ** plan.units <= 0.05 < borderline.sf(less[0]) ** less[1]
    assert given or (plan.units, plan.demands) == (29, 1000)


def test_extrapolation_and_disagreement_are_marked():
    analysis = rc.analyse(rc.load_example("synthetic_linings"))
    asked = replace(usual_questions(analysis.data), age=190, horizon=20, costs=(1, 10))
    content = answered(analysis, asked).to_dict()
    marked = {k for part in ("life", "unit") for k, v in content[part].items() if v["extrapolated"]}
    assert marked == {"b50", "mttf", "within_horizon", "remaining_life"}
    spread = content["life"]["mttf"]["spread"]
    means = {k: analysis.fits[k].model.mean() for k in ("weibull", "inverse_polya")}
    assert spread["values"] == pytest.approx(means, rel=1e-14)  # They pass through a logarithm.
    assert (
        spread["conservative"]
        == content["unit"]["next_demand"]["spread"]["conservative"]
        == "weibull"
    )
    assert content["life"]["b10"]["spread"] is None


def test_a_group_without_a_fit_is_forecast_from_the_pooled_one_and_says_so():
    data = rc.LifeData(
        [12, 25, 31, 44, 60, 50], [1, 1, 1, 1, 0, 0], [1, 1, 1, 1, 20, 5], group=[*"aaaaab"]
    )
    a, b, both = answered(rc.analyse(data), usual_questions(data)).fleet
    assert (a.pooled, b.pooled, b.forecast.units, both.forecast.units) == (False, True, 5, 25)


def test_one_group_can_be_asked_about_alone():
    worn, steady = rc.Weibull1(100, 4).rvs(25, 1), rc.Geometric(0.002).rvs(25, 1)
    data = rc.LifeData([*worn, *steady], True, group=["worn"] * 25 + ["steady"] * 25)
    asked = replace(usual_questions(data), costs=(1, 10), group="worn", model="weibull1")
    found = answered(rc.analyse(data), asked)
    alone = rc.replacement(rc.fit(rc.Weibull1, rc.LifeData(worn, True)), 1, 10)
    assert_same_figures(found.replacement, alone)
    assert [row.group for row in found.fleet] == ["worn"]
    with pytest.raises(ValueError, match="no group 'other'"):
        answered(rc.analyse(data), replace(asked, group="other"))


def test_late_wear_out_that_beta_misses_still_gets_a_replacement_age():
    lives = np.minimum(rc.Geometric(0.005).rvs(150, 2), rc.Weibull1(500, 15).rvs(150, 9))
    analysis = rc.analyse(rc.LifeData(lives, True))
    assert analysis.ageing.beta.low < 1 < analysis.ageing.beta.high
    assert (analysis.ageing.verdict, analysis.ageing.late_rise.status) == ("ageing", "found")
    assert 400 < rc.replacement(analysis.fits[analysis.recommendation.model], 1, 10).age.value < 460


def test_a_group_that_differs_does_not_borrow_the_pooled_forecast():
    demands, count = [100, 200, 300, 400, 500, 600, 700, 300], [5, 10, 15, 20, 20, 20, 20, 300]
    data = rc.LifeData(demands, [1] * 6 + [0, 0], count, group=[*"aaaaaaab"])
    found = answered(rc.analyse(data), usual_questions(data))
    a, b, total = (row.forecast for row in found.fleet)
    assert b.expected < 1 < a.expected == pytest.approx(total.expected - b.expected)
    assert total.spares >= a.spares
    assert f"Expect {total.expected:#.3g} failures in the" in statements.headline(found)
    assert forecasts.fleet(found).rows[1][:2] == ["b", "300"]
    assert b"b,weibull" in exports.table_csv(found.findings, found, "forecast")


def test_a_whole_group_among_decimal_lifetimes_is_continuous():
    data = rc.LifeData(
        [1, 2, 2, 1, 3, 3, 0.5, 1.5, 2.2], [1] * 5 + [0, 1, 1, 1], group=[*"aaaaaabbb"]
    )
    assert {row.model for row in answered(rc.analyse(data), usual_questions(data)).fleet} == {
        "weibull"
    }


def test_ages_before_any_record_began_are_extrapolated():
    data = rc.LifeData(1000 + rc.Weibull1(30, 2.5).rvs(15, 1), True, entry=1000)
    found = answered(rc.analyse(data), Questions(horizon=5, age=1005, mission=900))
    assert all(figure.extrapolated for figure in found.life)
    assert not found.unit[1].extrapolated
    assert (
        rc.forecast(rc.fit(type(found.predictive.fit.model), data), [900], 50).share_extrapolated
        == 1
    )
    assert "before 1,000 demands" in " ".join(found.findings.recommendation.caveats)


def test_unequal_risks_get_the_interval_of_their_exact_sum():
    ages = np.arange(1, 2001)
    counts = np.round(1e9 * rc.Weibull1(1000, 8).pmf(ages))
    result, fleet = (
        rc.fit(rc.Weibull1, rc.LifeData(ages, True, counts)),
        np.repeat([10, 700, 1100], 100),
    )
    exact = stats.poisson_binom(1 - result.model.sf(fleet + 200) / result.model.sf(fleet))
    found = rc.forecast(result, fleet, 200)
    assert [found.low, found.high] == pytest.approx(
        exact.cdf(np.arange(301)).searchsorted([0.025, 0.975]), abs=2
    )
    assert found.high - found.low < 25  # A binomial at the mean risk spans 34.


def test_the_interval_of_a_saving_holds_its_estimate_on_an_edge():
    result = rc.fit(rc.InversePolya, rc.LifeData([251, 280, 287, 299], [1, 1, 0, 1]))
    saving = rc.replacement(result, 1, 10).saving
    assert result.on_edge == ("alpha",)
    assert saving.low < saving.value <= saving.high + 1e-12


def test_the_forecast_keeps_both_ends_when_bounds_are_one_sided():
    data = rc.load_example("generator_fans")
    two, lower = (rc.predict(rc.analyse(data, sides=sides)) for sides in ("two", "lower"))
    assert_same_figures(lower.forecast, two.forecast)


@pytest.mark.parametrize("failures", [0, 1, 2, 7])
@pytest.mark.parametrize("given", [{}, {"units": 12}, {"test_demands": 1700}])
def test_a_demonstration_test_with_failures_against_the_binomial(failures, given):
    def passes(units, demands, life=1000):
        return stats.binom.cdf(failures, units, 1 - 0.9 ** ((demands / life) ** 1.8))

    plan = rc.demonstration_test(0.9, 1000, 1.8, level=0.9, failures=failures, **given)
    lesser = (plan.units, plan.demands - 1) if "units" in given else (plan.units - 1, plan.demands)
    assert passes(plan.units, plan.demands) <= 0.1 < passes(*lesser)
    truth = rc.Weibull(2500 / (-np.log(0.9)) ** (1 / 1.8), 1.8)
    assert plan.chance_of_passing(truth) == pytest.approx(passes(plan.units, plan.demands, 2500))


def test_the_classic_sizes_of_a_binomial_test():
    """For 90% reliability at 90% confidence, and for 99% at 95%."""
    for reliability, level, sizes in ((0.9, 0.9, [22, 38, 52]), (0.99, 0.95, [299, 473, 628])):
        plans = [
            rc.demonstration_test(reliability, 5, 1, level=level, failures=k) for k in range(3)
        ]
        assert [plan.units for plan in plans] == sizes


def test_at_a_long_horizon_the_units_are_ordered_by_an_earlier_risk():
    analysis = rc.analyse(rc.load_example("synthetic_linings"))
    listed = rc.predict(analysis, horizon=2000).watch_list()
    assert listed["risk"].min() > 0.9
    assert listed["age"].is_monotonic_decreasing
    sooner = rc.predict(analysis, horizon=20).watch_list()
    assert listed["risk_sooner"].tolist() == sooner["risk"].tolist()
    assert "risk_sooner" not in sooner


def test_the_earlier_risk_spans_at_least_one_demand():
    lives = rc.LifeData([1] * 30 + [2] * 8 + [3, 3, 1, 2], [True] * 40 + [False] * 2)
    analysis = rc.analyse(lives, method="profile")
    listed = rc.predict(analysis, years=1, per_year=365).watch_list()
    next_demand = rc.predict(analysis, horizon=1).watch_list()
    assert (next_demand["risk"] > 0.5).sum() > 1
    assert listed["risk_sooner"].tolist() == pytest.approx(next_demand["risk"].tolist())
