"""Predictions for units that are repaired, against sums and simulations demand by demand."""

import numpy as np
import pytest
from scipy import stats

import reliability_core as rc
from reliability_core.data.life_data import history_of
from reliability_core.decisions.forecast import with_moments
from reliability_core.models import law_of
from reliability_core.numerics.arrays import extended_reals
from reliability_core.public.analysis import findings_of
from reliability_core.reading.examples import content_of
from reliability_core.repairable.diagnostics import fitted_cumulative, mean_cumulative_function
from reliability_core.repairable.minimal_repair import MinimalRepair
from reliability_core.repairable.renewal import Renewal
from tests.cases import assert_same_figures
from tests.core.reading.helpers import read
from tests.core.reading.test_records import RECORDS


def renewal_moments(model, age, horizon):
    """Exactly, by carrying the chance of each age, and the first two moments of the count."""
    risk = model.hazard(np.arange(1, age + horizon + 2))
    chance, mean, second = np.zeros((3, len(risk)))
    chance[age] = 1
    for _ in range(horizon):
        renewed = chance @ risk, (mean + chance) @ risk, (second + 2 * mean + chance) @ risk
        chance, mean, second = (
            np.append(new, (old * (1 - risk))[:-1])
            for new, old in zip(renewed, (chance, mean, second), strict=True)
        )
    return mean.sum(), second.sum() - mean.sum() ** 2


@pytest.mark.parametrize(
    ("eta", "beta", "age", "horizon", "tolerance"),
    [
        (12, 2.5, 7, 60, 1e-9),
        (5, 0.7, 0, 90, 1e-9),
        (340, 1.5, 165, 500, 2e-3),
        (30, 3, 20, 2000, 5e-3),
        (100, 0.6, 10, 1500, 2e-2),
    ],
)
def test_renewal_counts(eta, beta, age, horizon, tolerance):
    model = rc.Weibull1(eta, beta)
    with extended_reals():
        mean, shortfall = Renewal().moments(law_of(model), np.array([[age * 1.0]]), horizon, 400)
    expected, variance = renewal_moments(model, age, horizon)
    assert mean.item() == pytest.approx(expected, rel=tolerance)
    assert (mean - shortfall).item() == pytest.approx(variance, rel=10 * tolerance)


@pytest.mark.parametrize("law", [stats.binom(24, 0.25), stats.nbinom(6, 0.5)])
def test_a_count_takes_the_variance_it_is_given(law):
    counts = with_moments(
        1000, np.array([law.mean()]), np.array([law.mean() - law.var()]), np.ones(1)
    )
    assert [counts.quantile(q) for q in (0.025, 0.5, 0.975)] == law.ppf(
        [0.025, 0.5, 0.975]
    ).tolist()


@pytest.fixture(scope="module")
def diesels():
    return {
        repair: rc.analyse(rc.read_life_data(RECORDS / "repairs.csv", repair=repair))
        for repair in ("renews", "continues", "first")
    }


def test_the_history_in_the_json(diesels):
    for repair, analysis in diesels.items():
        history = analysis.to_dict()["history"]
        assert (history["units"], history["repair"], history["favours"]) == (4, repair, "continues")
        assert history["loglik"] == pytest.approx({"renews": -163.31925, "continues": -161.20368})


def test_repaired_units_fail_again(diesels):
    model = diesels["continues"].fits["weibull1"].model
    found = rc.predict(diesels["continues"], horizon=700, model="weibull1").forecast
    assert found.expected == pytest.approx(4 * model.hazard(np.arange(2001, 2701)).sum(), rel=1e-6)
    model = diesels["renews"].fits["weibull1"].model
    found = rc.predict(diesels["renews"], horizon=700, model="weibull1").forecast
    exact = sum(renewal_moments(model, age, 700)[0] for age in (45, 60, 85, 165))
    assert found.expected == pytest.approx(exact, rel=2e-3)
    assert found.low < found.expected < found.high
    assert found.high > found.units == 4


@pytest.fixture(scope="module")
def example():
    return rc.analyse(rc.load_example("synthetic_diesel_log"))


def test_periodic_replacement_against_brute_force(example):
    plan = rc.predict(example, costs=(300, 200), model="weibull1").replacement
    ages = np.arange(1, 1000)
    costs = (300 + 200 * np.cumsum(example.fits["weibull1"].model.hazard(ages))) / ages
    assert plan.age.value == pytest.approx(ages[costs.argmin()], abs=1)
    assert plan.cost.value == pytest.approx(costs.min(), rel=1e-3)
    assert "Repair each failure" in plan.reason
    with pytest.raises(ValueError, match="keep their age"):
        rc.replacement(example.fits["weibull1"], 300, 2000)


def test_the_verdict_is_said_to_depend_on_the_answer(example, diesels):
    assert "depends on what a repair does" in example.to_dict()["warnings"][0]
    assert not diesels["continues"].to_dict()["history"]["verdict_depends"]
    renewed = rc.analyse(rc.read_life_data(content_of("synthetic_diesel_log"), repair="renews"))
    assert "clearly favour an age that continues" in " ".join(renewed.to_dict()["warnings"])


def test_a_unit_that_fails_far_more_often_is_named():
    rows = [f"Lemon,{n},Failure" for n in range(37, 1000, 71)] + ["Lemon,1000,End"]
    for k in range(12):
        rows += [f"U{k},{83 * k + 11},Failure", f"U{k},1000,End"]
    data = read("|".join(["Unit,Starts,Event", *rows]), repair="continues")
    assert "Lemon has 14 failures where 2 would be usual" in findings_of(
        rc.analyse(data)
    ).population.heterogeneity.warning().replace("2.0 ", "2 ")


def test_the_mean_cumulative_failures_on_paper():
    text = "Unit,Starts,Event|A,2,Failure|A,6,Failure|A,9,End|B,4,Failure|B,5,End|C,8,End"
    found = mean_cumulative_function(history_of(read(text, repair="continues")), 0.95)
    assert found.mean == pytest.approx([0, 1 / 3, 2 / 3, 7 / 6, 7 / 6])
    poisson = 1 / 9 + 1 / 9 + 1 / 4
    assert found.high[-1] == pytest.approx(7 / 6 * np.exp(1.959964 * np.sqrt(poisson) / (7 / 6)))


def test_the_band_widens_where_units_differ():
    rows = [f"A,{n},Failure" for n in range(1, 9)] + ["A,9,End", "B,9,End"]
    found = mean_cumulative_function(
        history_of(
            read(
                "|".join(["Unit,Counter,Event", *rows]),
                repair="continues",
                columns={"cumulative": "Counter"},
            )
        ),
        0.95,
    )
    assert np.log(found.high[-1] / 4) * 4 / 1.959964 == pytest.approx(np.sqrt(2**2 + 2**2))


def test_the_fitted_cumulative_starts_afresh_at_a_replacement():
    text = "Unit,Starts,Event|A,20,Failure|A,50,Replacement|A,100,End"
    model = rc.Weibull1(40, 2)
    ages, means = fitted_cumulative(
        history_of(read(text, repair="continues")), MinimalRepair(), law_of(model)
    )
    assert (ages[-1], means[-1]) == pytest.approx((100, 2 * model.hazard(np.arange(1, 51)).sum()))


def test_the_watch_list(example):
    predictions = rc.predict(example, horizon=12, risk_limit=0.2, model="weibull1")
    model, units = example.fits["weibull1"].model, predictions.watch_list()
    assert len(units) == 14
    assert units["risk"].is_monotonic_decreasing
    assert units["unit"][0] == "DG-13"
    for age, risk, left in units[["age", "risk", "demands_left"]].to_numpy():
        assert risk == pytest.approx(1 - model.sf(age + 12) / model.sf(age))
        assert model.sf(age + left + 1) < 0.8 * model.sf(age) <= model.sf(age + left)
    assert units["horizon_years"].to_numpy() == pytest.approx(1, abs=0.03)


def test_the_risks_of_a_fleet_add_up_to_its_forecast():
    predictions = rc.predict(
        rc.analyse(rc.load_example("synthetic_linings")), horizon=40, per_year=20
    )
    units, content = predictions.watch_list(), predictions.to_dict()
    assert units["risk"] @ units["count"] == pytest.approx(predictions.forecast.expected)
    assert (units["risk_low"] <= units["risk"]).all()
    assert (units["demands_left_at_least"] <= units["demands_left"]).all()
    assert content["calendar"]["horizon_years"] == 2
    b10 = content["life"]["b10"]
    assert_same_figures(b10["years"]["value"], b10["value"] / 20)
