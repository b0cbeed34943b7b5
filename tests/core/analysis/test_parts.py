"""Failure modes, groups and conditions."""

import pickle

import numpy as np
import pandas as pd
import pytest
from lifelines import AalenJohansenFitter
from scipy import optimize

import reliability_core as rc
from reliability_core.analysis import checks
from reliability_core.analysis.groups import Clarity
from reliability_core.analysis.population_model import PopulationModel
from reliability_core.inference.confidence import Confidence
from tests.cases import DATA, assert_same_figures, loglik_from_survival, mixed_sample
from tests.core.analysis.test_effects import analysed, findings, in_use


def published(folder, name):
    return rc.analyse(rc.read_life_data(folder / "as-published" / f"{name}.csv"))


def two_modes(units, seed=0):
    rng = np.random.default_rng(seed)
    lives = np.array([rc.Weibull1(3000, 0.7).rvs(units, rng), rc.Weibull1(900, 5).rvs(units, rng)])
    ages = rng.integers(1, 1000, units)
    names = np.array(["Surge", "Wear"])[lives.argmin(axis=0)]
    return rc.LifeData(np.minimum(lives.min(axis=0), ages), lives.min(axis=0) <= ages, mode=names)


def fleet(units=240, seed=0, **columns):
    """A synthetic table in which only `Zone` matters, with whatever columns are added."""
    rng = np.random.default_rng(seed)
    zone = rng.choice(["north", "south"], units)
    lives = np.ceil(rng.weibull(3, units) * np.where(zone == "north", 300, 1500))
    ages = rng.integers(100, 900, units)
    table = pd.DataFrame(
        {"demands": np.minimum(lives, ages), "failed": (lives <= ages) * 1, "Zone": zone}
    )
    return table.assign(**{name: make(table, rng) for name, make in columns.items()})


def common_shape(parts):
    names = ("lower", "upper", "count", "entry")
    columns = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
    group = [str(k) for k, part in enumerate(parts) for _ in part.count]
    return findings(rc.LifeData.from_intervals(*columns, group=group)).population.common_to_groups


def test_a_mode_that_pooling_hides(field_data):
    content = published(field_data, "device_g").to_dict()
    fits = {name: mode["fits"]["weibull1"]["params"] for name, mode in content["modes"].items()}
    assert fits["Surge"] == pytest.approx({"eta": 455.49, "beta": 0.65764}, rel=1e-4)
    assert fits["Wearout"] == pytest.approx({"eta": 340.65, "beta": 4.3078}, rel=1e-4)
    assert content["fits"]["weibull1"]["params"]["beta"] == pytest.approx(0.910, abs=1e-3)
    ageing = content["ageing"]
    assert_same_figures((ageing["about"], ageing["beta"]), ("Wearout", fits["Wearout"]["beta"]))
    assert ageing["headline"] == "The Wearout mode is ageing"


def test_conditions_with_a_common_shape(field_data):
    """With a risk for each temperature, as labels have."""
    table = pd.read_csv(next(field_data.rglob("device_c.csv")), dtype=str)
    column = next(name for name in table if table[name].nunique() == 5 and "80" in set(table[name]))
    content = rc.analyse(rc.read_life_data(table, columns={"group": column})).to_dict()
    assert set(content["groups"]) == {"80", "125", "150", "175", "200"}
    assert content["ageing"]["beta"] == pytest.approx(4.3094, abs=1e-4)
    assert (content["ageing"]["about"], content["common_shape"]["holds"]) == (None, True)
    temperatures = rc.analyse(rc.read_life_data(DATA / "records" / "temperatures.csv"))
    assert temperatures.ageing.beta.value == pytest.approx(4.1425, abs=5e-4)  # By a law.
    assert temperatures.ageing.established


def test_the_clearest_group_leads_and_the_total_covers_it(field_data):
    analysis = published(field_data, "bleed_system")
    assert analysis.ageing.headline == "Base D is ageing"
    assert analysis.ageing.beta.low < analysis.groups["D"].ageing.beta.low
    for model in (None, "weibull"):
        *parts, total = (
            row["forecast"] for row in rc.predict(analysis, model=model).to_dict()["fleet"]
        )
        assert total["expected"] == pytest.approx(sum(part["expected"] for part in parts))
        assert max(p["spares"] for p in parts) < total["spares"] < sum(p["spares"] for p in parts)


def test_the_common_shape_by_a_plain_search():
    parts = [mixed_sample(rc.Weibull1(eta, 2.2), 60, eta) for eta in (20, 70, 300)]

    def loss(x, beta=None):
        pairs = zip(parts, np.exp(x[1:]), strict=True)
        return -sum(loglik_from_survival(rc.Weibull1(eta, beta or x[0]).sf, d) for d, eta in pairs)

    common, start = common_shape(parts), [2, *np.log([20, 70, 300])]
    best = optimize.minimize(loss, start, tol=1e-9)
    beta = common.fit.beta(Confidence(method="profile"))
    scales = common.fit.scales(common.labels).values()
    assert [beta.value, *scales] == pytest.approx([best.x[0], *np.exp(best.x[1:])], rel=1e-4)
    for end in (beta.low, beta.high):
        assert optimize.minimize(loss, start, (end,)).fun - best.fun == pytest.approx(
            1.92073, abs=1e-3
        )


def test_the_common_shape_is_calibrated_for_many_small_groups():
    """With complete samples, the estimate of β over β is a pivot."""
    rng = np.random.default_rng(3)
    logs, beta = np.log(rng.exponential(size=(20_000, 6, 3))), np.ones((20_000, 1, 1))
    for _ in range(60):
        weights = np.exp(beta * logs)
        gap = ((weights * logs).sum(2) / weights.sum(2) - logs.mean(2)).mean(1)
        beta = np.sqrt(beta / gap[:, None, None])
    common = common_shape([rc.LifeData(100 * rng.weibull(2, 3), True) for _ in range(6)])
    found = common.fit.beta(Confidence())
    misses = [(beta > found.value / found.low).mean(), (beta < found.value / found.high).mean()]
    assert misses == pytest.approx([0.025, 0.025], abs=0.015)


def test_cumulative_incidence_is_lifelines():
    data = two_modes(150)
    table = data.to_frame()
    table = table.loc[table.index.repeat(table["count"])]
    events = table["mode"].map({"": 0, "Surge": 1, "Wear": 2})
    ages = table["demands"] + 1e-4 * (events == 0) + 1e-7 * np.arange(len(table))
    theirs = AalenJohansenFitter(calculate_variance=False).fit(ages, events, 2)
    ours = rc.analyse(data).to_dict()["modes"]["Wear"]["incidence"]
    assert ours == pytest.approx(theirs.cumulative_density_.iloc[-1, 0])
    assert rc.read_life_data(data.to_frame()).modes == data.modes


def test_combined_modes_against_the_truth():
    data, n = two_modes(30_000), np.arange(1400)
    surge, wear = rc.Weibull1(3000, 0.7), rc.Weibull1(900, 5)
    analysis, ages, count = analysed(data), data.lower[~data.failed], data.count[~data.failed]
    both = surge.sf(n) * wear.sf(n)
    by_wear = np.cumsum(both[:-1] * wear.hazard(n[1:]))
    now, later = ages.astype(int), ages.astype(int) + 200

    found = rc.predict(analysis, horizon=200, dangerous="Wear").to_dict()
    assert found["fleet"][-1]["forecast"]["expected"] == pytest.approx(
        count @ (1 - both[later] / both[now]), rel=0.03
    )
    expected = count @ ((by_wear[later - 1] - by_wear[now - 1]) / both[now])
    assert found["modes"]["Wear"]["expected"] == pytest.approx(expected, rel=0.04)
    assert found["life"]["mttf"]["value"] == pytest.approx(both.sum(), rel=0.02)
    assert found["life"]["b10"]["value"] == pytest.approx((both > 0.9).sum(), rel=0.08)
    assert found["life"]["b10d"]["value"] == pytest.approx(wear.ppf(0.1), rel=0.02)
    assert found["life"]["b10d"]["interval"][0] < found["life"]["b10d"]["value"]

    cured = rc.predict(analysis, horizon=200, eliminate="Wear").forecast
    assert cured.units == data.survivors
    assert cured.expected == pytest.approx(count @ (1 - surge.sf(later) / surge.sf(now)), rel=0.1)


def test_a_mode_with_one_failure_still_counts():
    table = two_modes(200).to_frame()
    table.loc[len(table)] = [999, True, 1, "Rare"]
    analysis = analysed(table)
    predictions = pickle.loads(pickle.dumps(rc.predict(analysis, horizon=100)))
    modes = predictions.to_dict()["modes"]
    assert "weibull1" in analysis.modes["Rare"].no_estimate
    assert modes["Rare"]["expected"] > 0
    assert sum(row["expected"] for row in modes.values()) == pytest.approx(
        predictions.forecast.expected
    )
    assert rc.predict(analysis, eliminate=["Surge", "Wear"]).forecast.expected > 0
    for asked, message in (
        ({"eliminate": "Rust"}, "Rust"),
        ({"eliminate": list(modes)}, "no failure mode"),
    ):
        with pytest.raises(ValueError, match=message):
            rc.predict(analysis, **asked)


def test_modes_within_groups():
    table = pd.concat(
        [
            two_modes(300, 1).to_frame().assign(group="a"),
            two_modes(300, 2).to_frame().assign(group="b"),
        ]
    )
    table.loc[table["group"] == "b", "demands"] *= 5
    table = pd.concat([table, pd.DataFrame([[701, False, 9, "", "c"]], columns=table.columns)])
    analysis = analysed(table.reset_index(drop=True))
    assert analysis.ageing.about == "Wear"
    assert 4 < analysis.ageing.beta.value < 6
    found = rc.predict(analysis, horizon=200, dangerous="Wear").to_dict()
    *parts, total = (row["forecast"]["expected"] for row in found["fleet"])
    assert (
        sum(parts)
        == pytest.approx(total)
        == sum(row["expected"] for row in found["modes"].values())
    )
    assert rc.predict(analysis, horizon=200, eliminate="Wear").forecast.expected < total / 2


def noise(table, rng):
    return rng.choice(["p", "q", "r"], len(table))


@pytest.mark.parametrize(
    "column",
    [
        {"Repair cost": lambda t, rng: rng.choice([200, 900], len(t)) * t["failed"]},
        {"Q": lambda t, rng: rng.uniform(100, 900, len(t)).round() * t["failed"]},
        {"Q": lambda t, rng: np.where(t["failed"] | (rng.random(len(t)) < 0.1), "done", "")},
        {"Q": lambda t, rng: np.where(t["failed"], "workshop", "field")},
        {"Location": lambda t, rng: np.where(t["failed"], "workshop", "field")},
        {"Q": lambda t, rng: np.where(t["demands"] < 400, "young", "old")},
        {"Q": lambda t, rng: t["demands"] * 0.37},
        {"Y": noise, "Supplier": noise},
    ],
)
def test_only_what_sets_units_apart_becomes_the_groups(column):
    found = findings(fleet(**column))
    assert set(found.groups) == {"north", "south"}
    assert in_use(found) == {"Zone"}
    assert not any("depends on" in warning for warning in checks.warnings(found))
    assert 2.4 < found.ageing.beta.value < 3.8


def test_two_columns_that_matter_add_and_are_not_crossed():
    table = pd.concat([fleet().assign(Y="p"), fleet(seed=1).assign(Y="q")], ignore_index=True)
    table.loc[table["Y"] == "q", "demands"] *= 3
    found = findings(table)
    assert in_use(found) == {"Zone", "Y"}
    assert set(found.groups) in ({"north", "south"}, {"p", "q"})
    for name, stretch in (("Zone", 5), ("Y", 3)):
        ratio = found.effect_sizes[name].leading.ratio
        assert ratio.low < stretch**3 < ratio.high


def test_a_continuous_condition_becomes_an_effect():
    table = fleet(
        Volts=lambda t, rng: (rng.normal(200, 9, len(t)) + 30 * (t["Zone"] == "north")).round(1)
    )
    found = findings(table.drop(columns="Zone"))
    assert (found.groups, in_use(found)) == ({}, {"Volts"})
    assert "allow for 'Volts'" in checks.warnings(found)[0]


def test_the_users_choice_of_groups_stands():
    table = fleet(Y=noise)
    assert not findings(rc.read_life_data(table, columns={"group": None})).groups
    chosen = findings(rc.read_life_data(table, columns={"group": "Y"}))
    assert set(chosen.groups) == set("pqr")
    assert "Zone" in in_use(chosen)


def test_many_idle_columns_raise_few_false_alarms():
    def alarm(seed):
        table = fleet(120, seed, **dict.fromkeys("UVWXY", noise)).query("Zone == 'north'")
        return bool(in_use(findings(table.drop(columns="Zone"))))

    assert sum(map(alarm, range(16))) <= 3


@pytest.mark.parametrize("betas", [(0.5, 1, 2, 3, 3.2, 3.5), (0.3, 0.4, 0.5, 1, 1.1, 1.2)])
def test_the_clearest_verdict_is_found_without_judging_every_mode(monkeypatch, betas):
    rng = np.random.default_rng(2)
    lives = np.ceil(300 * 6 ** (1 / np.array(betas)) * rng.weibull(betas, (150, 6)))
    ages, first = rng.integers(1, 900, 150), lives.min(axis=1)
    data = rc.LifeData(
        np.minimum(first, ages), first <= ages, mode=lives.argmin(axis=1).astype(str)
    )

    def verdict_and_modes_judged():
        found = findings(data)
        return found.ageing, sum(
            "verdict_kept" in vars(own) for own in found.population.modes.values()
        )

    verdict, judged = verdict_and_modes_judged()
    monkeypatch.setattr(PopulationModel, "clarity_at_most", Clarity(True, True, np.inf))
    assert verdict_and_modes_judged() == (verdict, 6)
    assert judged < 6
