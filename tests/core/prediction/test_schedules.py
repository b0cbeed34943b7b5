"""Planned replacements in forecasts and advice, and the flexible hazard, on synthetic data."""

import numpy as np
import pytest

import reliability_core as rc
from benchmarks.plans import ODD, SCHEDULES, Part, at, followed, read, weibull
from reliability_core.decisions.forecast import Service
from reliability_core.decisions.schedule import Schedule
from reliability_core.inference.flexible import PiecewiseLaw
from reliability_core.models import law_of
from reliability_core.numerics.arrays import extended_reals
from reliability_core.repairable import REPAIR_MODELS
from tests.cases import DATA

AGES = np.array([0, 30, 77, 200, 340, 500.0])
POLICIES = {
    "at 90": (Schedule.at(90), lambda rng, ages: 0 * ages + 90),
    "at 365": (Schedule.at(365), lambda rng, ages: 0 * ages + 365),
    "by opportunity": (
        Schedule(np.array([0, 1e15]), np.array([0, 1e15 / 400]), None),
        lambda rng, ages: ages + rng.exponential(400, ages.shape),
    ),
}


def simulated_moments(horizon, limit, repair):
    rng, ages = np.random.default_rng(1), np.tile(AGES, (40_000, 1))
    failures, planned, left = 0 * ages, 0 * ages, 0 * ages + horizon
    limits, serving = np.maximum(limit(rng, ages), ages), ages >= 0
    while serving.any():
        lives = 300 * ((ages / 300) ** 2.5 + rng.exponential(size=ages.shape)) ** (1 / 2.5)
        fails, left = lives <= limits, left - (np.minimum(lives, limits) - ages)
        serving &= left >= 0
        failures, planned = failures + (serving & fails), planned + (serving & ~fails)
        is_new = ~fails | (repair != "continues")
        ages, limits = np.where(is_new, 0, lives), np.where(is_new, limit(rng, 0 * ages), limits)
        serving &= repair != "first"
    counts = np.array([failures.sum(axis=1), planned.sum(axis=1)])
    means, covariance = counts.mean(axis=1), np.cov(counts)
    return [means[0], covariance[0, 0], means[1], covariance[1, 1], covariance[0, 1]]


@pytest.mark.parametrize("repair", list(REPAIR_MODELS))
@pytest.mark.parametrize("policy", list(POLICIES))
def test_the_renewal_equations_against_simulation(policy, repair):
    (schedule, limit), law = POLICIES[policy], law_of(rc.Weibull(300, 2.5))
    found = REPAIR_MODELS[repair].scheduled_totals(law, Service(AGES, np.ones(6), 380), schedule)[0]
    simulated = simulated_moments(380, limit, repair)
    assert found[[0, 2]] == pytest.approx([simulated[0], simulated[2]], rel=0.01, abs=0.01)
    assert found == pytest.approx(simulated, rel=0.07, abs=0.01)


@pytest.fixture(scope="module")
def every_90_days():
    roles = {"unit": "tag", "date": "date", "status": "type"}
    data = rc.read_life_data(
        DATA / "cases" / "replaced_every_90_days.csv",
        kind="events",
        columns=roles,
        events={"CM": "failure", "PM": "replacement"},
        repair="renews",
        as_of="2024-01-01",
    )
    return rc.analyse(data)


def test_the_forecast_goes_on_with_the_schedule(every_90_days):
    """The last year had 68 failures, and the simulation carried on gives 85."""
    kept = rc.predict(every_90_days, years=1)
    ahead = kept.forecast
    assert ahead.low < 68 < 85 < ahead.high < 110
    assert ahead.expected + ahead.planned < ahead.spares < 1.05 * (ahead.expected + ahead.planned)
    assert (kept.to_dict()["schedule"]["age"], ahead.share_extrapolated) == (90, 0)
    stopped = rc.predict(every_90_days, years=1, schedule="stopped").forecast
    assert (round(stopped.expected), stopped.planned) == (244, 0)
    sooner = rc.predict(every_90_days, years=1, schedule=60).forecast
    assert sooner.expected < ahead.expected
    assert sooner.planned == pytest.approx(100 * 365 / 60, rel=0.05)


@pytest.mark.parametrize("schedule", ["never", 0, -3, True, float("nan")])
def test_a_schedule_that_is_none_is_refused(every_90_days, schedule):
    with pytest.raises(ValueError, match="schedule"):
        rc.predict(every_90_days, schedule=schedule)


def predicted(part, seed=0, **questions):
    log = part.log(np.random.default_rng(seed))
    return log, rc.predict(rc.analyse(read(log)), years=1, costs=(1, 10), **questions)


def test_advice_gives_the_saving_on_the_schedule_and_on_running_to_failure():
    part = Part(weibull(600, 3), at(365), units=300)
    log, found = predicted(part)
    advice, costs = found.replacement, part.true_costs()
    cost = costs[round(advice.age.value) - 1]
    assert (advice.action, cost) == ("change", pytest.approx(costs.min(), rel=0.01))
    assert advice.saving_on_present.value == pytest.approx(1 - cost / costs[364], abs=0.04)
    assert advice.saving.low < 1 - cost / costs[-1] < advice.saving.high
    assert found.forecast.spares >= followed(log, "CM") + followed(log, "PM") - 3
    tried = rc.predict(rc.analyse(read(log)), years=1, schedule=advice.age.value).forecast
    assert found.to_dict()["replacement"]["as_advised"]["stock"] == tried.spares


@pytest.mark.parametrize("seed", range(4))
def test_early_failures_are_no_argument_against_a_schedule(seed):
    advice = predicted(SCHEDULES["Early failures, at 365 days"], seed)[1].replacement
    assert (advice.action, advice.age.value) == ("keep", 365)
    assert advice.saving is None or advice.saving.value > 0


def test_a_schedule_is_stopped_where_earlier_records_show_that_it_gains_nothing():
    part = Part(weibull(250, 1), lambda _, years: 200 if years > -3 else np.inf)
    advice = predicted(part)[1].replacement
    assert (advice.action, advice.age) == ("stop", None)


def test_the_present_schedule_is_the_latest():
    changed, ended = list(SCHEDULES.values())[4:6]
    assert predicted(changed)[1].to_dict()["schedule"]["age"] == 250
    assert predicted(ended)[1].to_dict()["schedule"] is None


def test_units_that_are_retired_are_not_replaced():
    rows = [
        f"U{k},{day},{what}" for k in range(9) for day, what in ((300, "end"), (9 + k, "failure"))
    ]
    text = "Unit,Cycles,Event\n" + "\n".join(rows).replace("end", "removal", 6)
    roles = {"unit": "Unit", "cumulative": "Cycles", "status": "Event"}
    events = {name: name for name in ("failure", "removal", "end")}
    data = rc.read_life_data(
        text.encode(), kind="events", columns=roles, events=events, repair="renews"
    )
    assert rc.predict(rc.analyse(data), horizon=400).forecast.planned == 0


def test_cannot_advise_is_not_advice_against():
    unknown = rc.predict(rc.analyse(rc.load_example("generator_fans")), costs=(1, 10)).replacement
    lives = rc.LifeData(rc.Weibull1(100, 0.6).rvs(300, 1), True)
    against = rc.predict(rc.analyse(lives), costs=(1, 10)).replacement
    assert (unknown.action, against.action) == ("unknown", "keep")


def test_no_age_far_beyond_the_data_is_advised():
    lives = rc.Weibull1(3000, 2.5).rvs(20_000, 1)
    data = rc.LifeData(np.minimum(lives, 300), lives <= 300)
    advice = rc.predict(rc.analyse(data), costs=(1, 3), model="weibull1").replacement
    assert (advice.action, advice.age) == ("unknown", None)


def test_the_stock_is_also_given_without_wear_out_that_has_not_been_seen():
    rng = np.random.default_rng(3)
    lives, ends = np.ceil(rng.exponential(9000, 300)), rng.integers(1, 1000, 300)
    found = rc.predict(
        rc.analyse(rc.LifeData(np.minimum(lives, ends), lives <= ends)), horizon=1000
    )
    failures, service = (lives <= ends).sum(), np.minimum(lives, ends).sum()
    needed = rng.poisson(rng.gamma(failures, 300 * 1000 / service, 100_000))
    without = found.to_dict()["spares_without_wear_out"]
    assert without == pytest.approx(np.quantile(needed, 0.95), rel=0.1)
    assert found.forecast.spares > 1.2 * without


@pytest.mark.parametrize("name", list(ODD)[:4])
def test_where_no_family_fits_the_advice_follows_the_data(name):
    found, costs = predicted(ODD[name])[1], ODD[name].true_costs()
    assert found.to_dict()["shapes"]["flexible"] > 0.9
    saved = costs[-1] - costs[round(found.replacement.age.value) - 1]
    assert saved > 0.9 * (costs[-1] - costs.min())


@pytest.mark.parametrize(("beta", "size"), [(1, 60), (1, 3000), (2.5, 400), (0.6, 50_000)])
def test_the_flexible_hazard_leaves_a_weibull_alone(beta, size):
    data = rc.LifeData(rc.Weibull(1000, beta).rvs(size, 2), True)
    assert "flexible" not in rc.predict(rc.analyse(data, method="profile")).to_dict()["shapes"]


@extended_reals()
def test_the_piecewise_law_against_sums():
    law = PiecewiseLaw(np.array([0, 5.0, 9, 20]), np.array([[0.01, 0.2, 0.03]]), np.array([[1.7]]))
    ages = (np.arange(400_000)[None, :] + 0.5) / 1000
    cumhaz = np.cumsum(np.exp(law.loghazard(ages))) / 1000
    assert law.cumhaz(ages + 0.0005)[0] == pytest.approx(cumhaz, rel=1e-6)
    assert law.age_at(law.cumhaz(ages[:, ::999])) == pytest.approx(ages[:, ::999])
    survival = np.exp(-law.cumhaz(ages))[0]
    for age in (0, 7, 30):
        mean = survival[1000 * age :].sum() / 1000 / np.exp(-law.cumhaz(np.array([[age]]))).item()
        assert law.remaining(np.array([[float(age)]])).item() == pytest.approx(mean, rel=1e-4)
