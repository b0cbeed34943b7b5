import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliability_core as rc
from reliability_app.dashboard.scenario import Scenario
from reliability_app.render.charts import explore
from reliability_core import exploration
from reliability_core.models import FAMILIES, parameters_of
from reliability_core.models.urn import Urn
from reliability_core.simulation.comparison import continuous_fit_to
from reliability_core.wording import number, percent


def typed(parameter):
    """Anything that the field accepts, with weight on the ends of the slider and of the range."""
    low, high = parameter.reach[0], min(parameter.reach[1], parameter.highest * (1 - 1e-12))
    low = max(low, parameter.lowest)
    ends = [low, high, *parameter.typical, *[parameter.lowest] * parameter.lowest_allowed]
    if low < 0:
        return st.sampled_from(ends) | st.floats(low, high)
    spread = st.floats(np.log(low), np.log(high)).map(
        lambda x: float(np.clip(np.exp(x), low, high))
    )
    return st.sampled_from(ends) | spread


@pytest.mark.parametrize("key", FAMILIES)
@settings(max_examples=40)
@given(data=st.data())
def test_no_typed_value_gives_an_error_or_an_empty_chart(key, data):
    scenario = Scenario()
    values = {
        f"{key}.{p.name}": repr(float(data.draw(typed(p)))) for p in parameters_of(FAMILIES[key])
    }
    assert all("cannot both be 0" in problem for problem in scenario.update(values))
    model = scenario.models[key]
    figure = explore.live_chart(
        [model], {}, explore.Display(None, False, data.draw(st.booleans())), None
    )
    for trace in figure.data[:2]:
        assert 2 <= len(trace.x) <= 160
        assert np.isfinite(trace.y).any()
    assert 0 < figure.layout.yaxis.range[1] < np.inf
    portrait = exploration.portrait(model)
    assert portrait.mttf > 0
    assert portrait.b10 <= portrait.median
    assert "nan" not in exploration.describe_inflection(model).replace("maintenance", "")
    if isinstance(model, rc.Weibull1):
        assert np.isfinite(exploration.largest_gap(model.eta, model.beta)[1])
        assert np.isfinite(explore.bend_chart(model).data[0].y).all()
        assert len(explore.closeness_chart(model).data) == 10
    if isinstance(model, Urn):
        contents = exploration.urn_contents(model, data.draw(st.sampled_from([1, 50, 10**12])))
        assert (
            100
            <= sum(
                len(trace.x) for trace in explore.urn_chart(contents, exploration.UrnUnit()).data
            )
            <= 400
        )


@pytest.mark.parametrize("text", ["-1", "0", "abc", "1,5", "nan", "inf", "1e400", ""])
def test_a_value_that_cannot_be_used_is_refused_and_the_old_one_kept(text):
    scenario = Scenario()
    (problem,) = scenario.update({"weibull1.eta": text, "weibull1.beta": "4", "geometric.p": "0.5"})
    assert scenario.models["weibull1"].beta == 4
    assert "previous value is kept" in problem
    assert (scenario.models["weibull1"].eta, scenario.models["geometric"].p) == (10, 0.5)


@pytest.mark.parametrize("name", exploration.preset_names())
def test_every_preset_survives_its_url(name):
    shared, opened = Scenario(), Scenario()
    shared.load(exploration.preset(name))
    assert opened.update(shared.query([])) == []
    assert opened == shared


def test_axes_hold_still_under_a_small_change_and_follow_a_large_one():
    axes, seen = {}, []
    for eta in (300, 330, 270, 30_000):
        explore.live_chart([rc.Weibull1(eta, 2.3)], axes, explore.Display(None, False, False), None)
        seen.append(dict(axes))
    assert seen[0] == seen[1] == seen[2] != seen[3]


def test_short_lives_are_drawn_as_points():
    figure = explore.live_chart(
        [rc.Weibull1(10, 2.5)], {}, explore.Display(None, False, True), None
    )
    hazard, *_, mark = figure.data
    assert (hazard.mode, mark.x) == ("lines+markers", (14,))
    assert hazard.y == pytest.approx((hazard.x / 10) ** 2.5 - ((hazard.x - 1) / 10) ** 2.5)


@pytest.mark.parametrize(("eta", "beta"), [(10, 0.5), (10, 3), (4000, 2.5), (4000, 12)])
def test_the_largest_gap_by_brute_force(eta, beta):
    n = np.arange(1, 30_000)
    gaps = np.abs(rc.Weibull1(eta, beta).pmf(n) - rc.Weibull(eta, beta).pdf(n))
    assert exploration.largest_gap(eta, beta) == (n[gaps.argmax()], pytest.approx(gaps.max()))


def test_the_urn_holds_the_balls_that_give_its_risk():
    urn = exploration.urn_contents(rc.InversePolya(0.05, 0.03), 11)
    assert [urn.black, urn.red, urn.added, urn.next_addition] == pytest.approx([5, 95, 30, 3])
    assert urn.risk == pytest.approx(35 / 130)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (number(11831.52), "11,832"),
        (number(2.0326), "2.03"),
        (number(9.9996), "10.0"),
        (number(1.774e-19), "1.77 × 10⁻¹⁹"),
        (number(float("nan")), "–"),
        (percent(0.07), "7%"),
        (percent(0.99996), "99.9960%"),
    ],
)
def test_numbers_as_shown(shown, expected):
    assert shown == expected


def test_the_draws_from_an_urn_give_its_lives():
    def life(seed):
        unit = exploration.UrnUnit()
        while not unit.has_failed:
            unit = unit.after(model, 3, (seed,))
        return unit.demand

    model = rc.InversePolya(0.05, 0.03)
    assert np.mean([life(seed) for seed in range(3000)]) == pytest.approx(model.mean(), rel=0.04)


@pytest.mark.parametrize(
    ("eta", "beta", "running"), [(10, 1, 0), (10, 2.5, 0.75), (3000, 2, 0.9), (30_000, 300, 0.9)]
)
def test_the_continuous_fit_to_endless_data_is_that_of_every_demand_counted(eta, beta, running):
    truth = rc.Weibull1(eta, beta)
    n = np.arange(1, truth.ppf(1 - max(running, 1e-4)) + 1)
    counts = np.round(1e10 * np.append(truth.pmf(n), truth.sf(n[-1])))
    exact = rc.fit(rc.Weibull, rc.LifeData(np.append(n, n[-1]), np.append(n > 0, False), counts))
    found, _ = continuous_fit_to(truth, running)
    assert found.params == pytest.approx(exact.model.params, rel=1e-3)


def test_the_continuous_fit_ends_at_the_greatest_age_that_data_can_have():
    truth = rc.Weibull1(1000, 0.1)
    assert continuous_fit_to(truth, 0)[1] == truth.sf(1e12)
