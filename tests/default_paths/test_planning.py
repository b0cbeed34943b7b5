"""Plans in calendar time, with each unit at its own usage, and spares that can fail too."""

import functools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliability_core as rc
from reliability_core.prediction import statements
from reliability_core.public.predictions import answers_of
from tests.default_paths import oracles, synthetic
from tests.default_paths.agreement import CENTRE, assert_forecast, assert_interval

pytestmark = pytest.mark.xdist_group("default_planning")

RATES = np.array([4, 12, 40])
"""Demands a year. Each gives a whole number of demands in a quarter."""
ALIKE = {"Demands per year": False}
"""The rates follow the ages here, and are not to be taken for a cause of failure."""


def table_of(lives, rates, **columns):
    status = np.where(lives.failed, "Failed", "Running")
    names = [f"U{k}" for k in range(len(rates))]
    table = {"Serial": names, "Demands": lives.age, "Status": status, "Demands per year": rates}
    return pd.DataFrame(table | columns)


class Fleet:
    """Its running units are the busier the older they are, so that an average rate misleads."""

    def __init__(self, repair):
        self.repair = repair
        if repair is None:
            self.lives, _ = synthetic.fleet(160, [(130, 3)], 150, seed=1)
            rates = RATES[np.digitize(self.lives.age, [45, 80])]
            data = rc.read_life_data(table_of(self.lives, rates))
            self.rates = rates[~self.lives.failed]
            self.names = [f"U{k}" for k in np.flatnonzero(~self.lives.failed)]
        else:
            found, _ = synthetic.histories(18, [(70, 2.2)], 160, repair, seed=1)
            self.lives = oracles.lives_of(found, repair)
            self.rates = RATES[np.digitize([end for _, end in found], [105, 135])]
            self.names = [f"U{k}" for k in range(len(found))]
            rows = [
                (name, age, "End" if age == end else "Failure", rate)
                for name, rate, (failures, end) in zip(self.names, self.rates, found, strict=True)
                for age in (*failures, end)
            ]
            table = pd.DataFrame(rows, columns=["Unit", "Age", "Event", "Demands per year"])
            data = rc.read_life_data(table, repair=repair)
        self.analysis = rc.analyse(data, effects=ALIKE | ({"frailty": False} if repair else {}))
        self.laws = oracles.model_average(self.lives, repair=repair)
        self.next_year = rc.predict(self.analysis, years=1)

    def counts(self, years, repair):
        """Simulated failures. The same law governs every unit of one future."""
        running = self.lives.running
        return sum(
            oracles.simulate(
                [self.laws], only_running(running[self.rates == rate]), rate * years, repair, seed=k
            ).counts
            for k, rate in enumerate(RATES)
        )

    def expected(self, years):
        """Where age continues, the product gives the median over the laws."""
        if self.repair != "continues":
            return self.counts(years, self.repair).mean()
        spans = (years * self.rates).astype(int)
        by_age, ages = self.laws.minimal_repairs(300), self.lives.running.astype(int)
        return np.median((by_age[:, ages + spans] - by_age[:, ages]).sum(axis=1))


def only_running(ages):
    return oracles.Lives(ages, np.zeros(len(ages), bool), np.zeros(len(ages)))


fleet_with = functools.cache(Fleet)


@pytest.fixture(params=[None, "renews", "continues"])
def fleet(request):
    return fleet_with(request.param)


@pytest.fixture
def valves():
    return fleet_with(None)


def test_next_year_with_each_unit_at_its_own_rate(fleet):
    forecast = vars(fleet.next_year.forecast).copy()
    if fleet.repair is None:
        forecast["spares"] = forecast["spares_for_first_failures"]
    expected = fleet.expected(1) if fleet.repair == "continues" else None
    assert_forecast(forecast, fleet.counts(1, fleet.repair), expected=expected)


def test_the_quarters_add_up_to_the_year(fleet):
    periods = answers_of(fleet.next_year).periods
    assert [(own.from_years, own.to_years) for own in periods] == [
        (k / 4, (k + 1) / 4) for k in range(4)
    ]
    so_far = np.cumsum([own.expected for own in periods])
    assert so_far[-1] == pytest.approx(fleet.next_year.forecast.expected)
    assert so_far[1] == pytest.approx(fleet.expected(0.5), rel=CENTRE)
    first_quarter = fleet.counts(0.25, fleet.repair)
    assert_interval((periods[0].low, periods[0].high), first_quarter, whole=True, stretch=0)


def test_each_listed_unit_has_the_risk_of_its_own_year(fleet):
    listed = fleet.next_year.watch_list().set_index("unit").loc[fleet.names]
    ages = fleet.lives.running
    risks = fleet.laws.risk(ages, fleet.rates)
    assert listed["per_year"].tolist() == fleet.rates.tolist()
    # At the ends of the fleet, a few draws decide the figures.
    low, high = np.quantile(ages, [0.6, 0.9])
    for k in np.flatnonzero((ages >= low) & (ages <= high)):
        unit = listed.iloc[k]
        assert unit["risk"] == pytest.approx(risks[:, k].mean(), rel=CENTRE)
        assert_interval((unit["risk_low"], unit["risk_high"]), risks[:, k])


def test_units_that_fail_once_are_listed_by_risk_and_add_up(valves):
    listed = valves.next_year.watch_list()
    assert listed["risk"].is_monotonic_decreasing
    assert "expected_failures" not in listed
    assert listed["risk"].sum() == pytest.approx(valves.next_year.forecast.expected, rel=1e-3)


def test_units_that_are_all_but_sure_to_fail_are_listed_by_their_expected_failures():
    """Where age continues and the risk rises, the oldest will fail most often."""
    fleet = fleet_with("continues")
    listed = rc.predict(fleet.analysis, horizon=60).watch_list()
    assert listed["risk"].iloc[0] - listed["risk"].iloc[5] < 0.02
    assert listed["age"].is_monotonic_decreasing
    by_age, ages = fleet.laws.minimal_repairs(220), listed["age"].to_numpy(int)
    ahead = np.median(by_age[:, ages + 60] - by_age[:, ages], axis=0)
    assert listed["expected_failures"].tolist() == pytest.approx(list(ahead), rel=CENTRE)


def test_the_expected_failures_of_renewed_units_add_up():
    predictions = fleet_with("renews").next_year
    listed = predictions.watch_list()
    assert (listed["expected_failures"] >= listed["risk"] - 1e-9).all()
    assert listed["expected_failures"].sum() == pytest.approx(predictions.forecast.expected, 1e-2)


def test_a_named_model_takes_each_unit_at_its_own_rate(valves):
    lives = valves.lives
    censored = stats.CensoredData.right_censored(lives.age, ~lives.failed)
    fitted = stats.weibull_min(*stats.weibull_min.fit(censored, floc=0))
    risks = 1 - fitted.sf(lives.running + valves.rates) / fitted.sf(lives.running)
    predictions = rc.predict(valves.analysis, years=1, model="weibull")
    assert predictions.forecast.expected == pytest.approx(risks.sum(), rel=1e-3)
    listed = predictions.watch_list().set_index("unit").loc[valves.names]
    assert listed["risk"].tolist() == pytest.approx(list(risks), rel=1e-3)


def test_effects_and_rates_together_give_the_true_forecast():
    """This route needs no prior. Some 900 failures fix the rate within about 4%."""
    rng = np.random.default_rng(2)
    load, rates = rng.uniform(0, 2, 3000).round(1), rng.choice(RATES, 3000)
    ratio, ends = np.exp(load - 1), np.ceil(rng.uniform(0, 150, 3000))
    ages = np.ceil(130 * (rng.exponential(size=3000) / ratio) ** (1 / 3))
    lives = oracles.Lives(np.minimum(ages, ends), ages <= ends, np.zeros(3000))
    data = rc.read_life_data(table_of(lives, rates, Load=load), columns={"conditions": ["Load"]})
    predictions = rc.predict(rc.analyse(data, effects={"Load": True}, method="wald"), years=0.5)

    gain = ((lives.age + rates / 2) / 130) ** 3 - (lives.age / 130) ** 3
    risks = pd.Series(-np.expm1(-ratio * gain), [f"U{k}" for k in range(3000)])[~lives.failed]
    assert predictions.forecast.expected == pytest.approx(risks.sum(), rel=0.1)
    first = predictions.watch_list().head(100).set_index("unit")["risk"]
    assert first.tolist() == pytest.approx(risks[first.index].tolist(), rel=0.2)


def test_spares_cover_their_own_failures(valves):
    forecast = rc.predict(valves.analysis, years=2).forecast
    refilled = {
        "expected": forecast.expected_with_spares,
        "low": forecast.low_with_spares,
        "high": forecast.high_with_spares,
        "spares": forecast.spares,
    }
    assert_forecast(refilled, valves.counts(2, "renews"))
    assert forecast.spares > forecast.spares_for_first_failures


def test_over_several_lives_the_stock_exceeds_the_fleet(valves):
    """Whole lives are drawn, one after another, for a thousand of the laws."""
    forecast, rng = rc.predict(valves.analysis, horizon=250).forecast, np.random.default_rng(0)
    ages, counts = valves.lives.running.astype(int), []
    for cumhaz in valves.laws.cumhaz(np.arange(420))[:1000]:
        first = cumhaz.searchsorted(cumhaz[ages] + rng.exponential(size=len(ages))) - ages
        later = cumhaz.searchsorted(rng.exponential(size=(9, len(ages))))
        counts.append((np.cumsum([first, *later], axis=0) <= 250).sum())
    assert forecast.high <= forecast.units < forecast.spares
    assert forecast.expected_with_spares == pytest.approx(np.mean(counts), rel=CENTRE)
    assert 0.93 < np.mean(np.array(counts) <= forecast.spares) < 0.98


def test_a_headline_in_demands_has_a_calendar_time_only_if_all_have_one_rate(valves):
    def headline(**asked):
        return statements.headline(answers_of(rc.predict(valves.analysis, **asked)))

    assert "in the next 24 demands, likely" in headline(horizon=24)
    assert "in the next 24 demands (about 2 years), likely" in headline(horizon=24, per_year=12)
    assert "in the next 6 months, likely" in headline(years=0.5)


def test_one_rate_for_all_makes_years_a_horizon_in_demands(fleet):
    by_years = rc.predict(fleet.analysis, years=2, per_year=12).forecast
    by_demands = rc.predict(fleet.analysis, horizon=24).forecast
    assert by_years.expected == pytest.approx(by_demands.expected, rel=5e-3)
    assert (by_years.low, by_years.high) == pytest.approx((by_demands.low, by_demands.high), abs=1)


def test_years_need_a_usage_and_no_other_horizon(valves):
    with pytest.raises(ValueError, match="Give per_year too"):
        rc.predict(rc.analyse(synthetic.life_data(valves.lives)), years=1)
    with pytest.raises(ValueError, match="not both"):
        rc.predict(valves.analysis, years=1, horizon=12)


@pytest.mark.parametrize("years", [0, -1, 1001, np.nan, np.inf])
def test_years_out_of_range(valves, years):
    with pytest.raises(ValueError, match="years must be"):
        rc.predict(valves.analysis, years=years)


@pytest.mark.parametrize("fleet", [None, "continues"], indirect=True)
def test_a_moment_and_a_thousand_years(fleet):
    moment, ever = (rc.predict(fleet.analysis, years=years) for years in (1e-9, 1000))
    assert 0 <= moment.forecast.expected < 1e-6
    assert (moment.forecast.high, moment.forecast.spares) == (0, 0)
    assert ever.forecast.low <= ever.forecast.expected <= ever.forecast.high
    assert ever.forecast.spares > ever.forecast.units
    periods = [own.expected for own in answers_of(ever).periods]
    assert min(periods) >= 0
    assert sum(periods) == pytest.approx(ever.forecast.expected)


def test_an_idle_unit_has_no_risk_and_an_unknown_rate_is_the_average(valves):
    lives, rates = valves.lives, np.full(160, 20.0)
    idle, unknown, other = np.flatnonzero(~lives.failed & (lives.age > 60))[:3]
    rates[[idle, unknown, other]] = 0, np.nan, 40
    analysis = rc.analyse(rc.read_life_data(table_of(lives, rates)), effects=ALIKE, method="wald")
    predictions = rc.predict(analysis, years=1)
    risks = predictions.watch_list().set_index("unit")["risk"]
    assert risks[f"U{idle}"] == 0
    assert risks[f"U{unknown}"] == pytest.approx(
        valves.laws.risk(lives.age[unknown], 20).mean(), rel=CENTRE
    )
    found = json.loads(json.dumps(predictions.to_dict(), allow_nan=False))
    assert found["fleet"][-1]["forecast"]["expected"] == pytest.approx(risks.sum(), rel=1e-3)


def test_nothing_is_running():
    ages = np.ceil(130 * np.random.default_rng(0).weibull(3, 20))
    analysis = rc.analyse(rc.LifeData(ages, True), method="wald")
    found = rc.predict(analysis, years=2, per_year=12).to_dict()
    forecast = found["fleet"][-1]["forecast"]
    assert (forecast["units"], forecast["expected"], forecast["spares"]) == (0, 0, 0)
    assert found["periods"] == found["watch_list"] == []
