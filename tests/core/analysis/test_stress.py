"""Accelerated tests, the form of the effects, conditions that change, and two designs."""

import numpy as np
import pandas as pd
import pytest
from lifelines import LogNormalAFTFitter, WeibullAFTFitter
from scipy.integrate import quad

import reliability_core as rc
from benchmarks.stress import DESIGNS
from reliability_core.analysis.standby_risk import StandbyRisk
from reliability_core.data.life_data import rows_of
from reliability_core.public.analysis import findings_of
from reliability_core.regression.covariates import numbers_in
from reliability_core.regression.forms import scale_in_header

POWER, ARRHENIUS, THRESHOLD, U_SHAPE, COAST, EXPONENTIAL, *_ = DESIGNS.values()


def table_of(data):
    rows = rows_of(data)
    stress = rows.conditions[0]
    return pd.DataFrame(
        {"hours": rows.lower, "failed": 1 * rows.failed, stress.column: numbers_in(stress)}
    )


def b10_at(analysis, at, **more):
    found = rc.predict(analysis, at=at, **more).to_dict()["life"]["b10"]
    return found["value"], *found["interval"]


@pytest.mark.parametrize(
    ("design", "column", "law", "slope", "straightened"),
    [
        (POWER, "Volts", "power", "exponent", np.log),
        (EXPONENTIAL, "Load", "exponential", "rate", lambda load: load / 100),
        (ARRHENIUS, "TempC", "arrhenius", "activation_energy", lambda c: -11605 / (c + 273.15)),
    ],
)
@pytest.mark.parametrize(
    ("model", "fitter"), [("weibull", WeibullAFTFitter), ("lognormal", LogNormalAFTFitter)]
)
def test_a_named_law_is_the_fit_of_lifelines(
    design, column, law, slope, straightened, model, fitter
):
    data = design.sample(1)
    table = table_of(data)
    centre = straightened(table[column]).mean()
    table[column] = straightened(table[column]) - centre
    theirs = fitter().fit(table, "hours", "failed")
    analysis = rc.analyse(data, stress={column: law})
    found = rc.predict(analysis, at=design.asked, model=model).to_dict()
    (ours,) = found["stress"][column]["laws"]
    place = pd.DataFrame({column: [straightened(design.asked[column]) - centre]})
    expected = -theirs.params_.xs(column, level=1).item() / (100 if law == "exponential" else 1)
    assert ours[slope]["value"] == pytest.approx(expected, rel=1e-3)
    assert ours["loglik"] == pytest.approx(theirs.log_likelihood_, abs=1e-3)
    b10 = theirs.predict_percentile(place, p=0.9).item()
    assert found["life"]["b10"]["value"] == pytest.approx(b10, rel=2e-3)
    harshest = found["stress"][column]["reference"]
    span = (straightened(harshest) - straightened(design.asked[column])) * (
        100 if law == "exponential" else 1
    )
    factor = found["stress"][column]["acceleration_factor"]["value"]
    assert factor == pytest.approx(np.exp(expected * span), rel=5e-3)


def test_the_published_fits(field_data):
    device = rc.analyse(
        rc.read_life_data(next(field_data.rglob("device_a.csv"))), stress={"DegreesC": "arrhenius"}
    )
    found = rc.predict(device, at={"DegreesC": 10}, model="lognormal").to_dict()
    (law,) = found["stress"]["DegreesC"]["laws"]
    fitted = law["activation_energy"]["value"], law["sigma"], law["loglik"]
    assert fitted == pytest.approx((0.6279, 0.9778, -321.7028), abs=1e-3)
    assert found["life"]["b10"]["value"] == pytest.approx(60_540, rel=1e-3)

    mylar = pd.read_csv(next(field_data.rglob("mylar.csv")))
    volts = mylar.columns[-1]
    four = rc.analyse(rc.read_life_data(mylar[mylar[volts] < 300]), stress={volts: "power"})
    found = rc.predict(four, at={volts: 50}, model="lognormal", b_life=0.5).to_dict()
    (law,) = found["stress"][volts]["laws"]
    fitted = law["exponent"]["value"], law["sigma"], law["loglik"]
    assert fitted == pytest.approx((4.289, 1.0498, -271.4247), abs=1e-3)
    assert found["life"]["b50"]["value"] == pytest.approx(44_920, rel=1e-3)

    for stress in (None, {volts: "power"}):
        form = rc.analyse(rc.read_life_data(mylar), stress=stress).to_dict()["form"]
        assert "361.4 does not follow" in form["finding"]
    open_law = rc.predict(rc.analyse(rc.read_life_data(mylar)), at={volts: 50}, b_life=0.5)
    assert open_law.to_dict()["life"]["b50"]["interval"][1] > 44_920


def test_the_interval_widens_with_distance_and_with_an_open_law():
    data = ARRHENIUS.sample(3)
    analysis, named = rc.analyse(data), rc.analyse(data, stress={"TempC": "arrhenius"})
    intervals = [b10_at(analysis, {"TempC": celsius})[1:] for celsius in (105, 70, 40, 10)]
    widths = [high / low for low, high in intervals]
    assert widths == sorted(widths)
    _, low, high = b10_at(named, {"TempC": 10})
    assert high / low < widths[-1] / 2


def test_survivors_at_a_mild_level_do_not_shorten_the_life_there():
    table = table_of(ARRHENIUS.sample(3))
    mild = pd.DataFrame({"hours": [5000.0] * 30, "failed": 0, "TempC": 40.0})
    without, beside = (
        b10_at(rc.analyse(rc.read_life_data(own)), {"TempC": 40})
        for own in (table, pd.concat([table, mild]))
    )
    assert np.all(np.array(beside) > 0.98 * np.array(without))


def test_a_stress_that_decides_who_fails_is_not_taken_for_a_result_of_failing():
    design = DESIGNS["Arrhenius, few failures at the mildest level"]
    assert all(rows_of(design.sample(seed)).conditions for seed in range(10))


@pytest.mark.parametrize(
    ("header", "scale"),
    [("TempC", "celsius"), ("Oven (°F)", "fahrenheit"), ("temperature_K", "kelvin"), ("Temp", ""),
     ("Temp class", ""), ("Current", "")],
)  # fmt: skip
def test_only_a_stated_scale_makes_a_temperature(header, scale):
    assert scale_in_header(header) == scale


def test_arrhenius_never_assumes_a_scale():
    table = table_of(ARRHENIUS.sample(1))
    data = rc.read_life_data(table.rename(columns={"TempC": "Oven"}))
    with pytest.raises(ValueError, match="needs the scale"):
        rc.analyse(data, stress={"Oven": "arrhenius"})
    laws = rc.analyse(data).to_dict()["stress"]["Oven"]["laws"]
    assert {law["relationship"] for law in laws} == {"exponential", "power"}
    celsius = b10_at(rc.analyse(data, stress={"Oven": "arrhenius celsius"}), {"Oven": 40})
    hot = rc.read_life_data(table.assign(Oven=table.pop("TempC") * 1.8 + 32))
    fahrenheit = b10_at(rc.analyse(hot, stress={"Oven": "Fahrenheit Arrhenius"}), {"Oven": 104})
    assert fahrenheit == pytest.approx(celsius, rel=0.01)


@pytest.mark.parametrize(
    ("stress", "words"),
    [({"Volt": "power"}, "Choose from 'Volts'"), ({"Volts": "eyring"}, "takes a relationship")],
)
def test_a_wrong_stress_is_explained(stress, words):
    with pytest.raises(ValueError, match=words):
        rc.analyse(POWER.sample(1), stress=stress)


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (THRESHOLD, r"steps up above about TempC = (79|80|81)"),
        (U_SHAPE, r"least near Offset = -?0"),
        (COAST, r"Supplier B is worse than supplier A only with site Coast"),
    ],
)
def test_a_wrong_form_is_found_and_said(design, words):
    analysis = rc.analyse(design.sample(1))
    form = analysis.to_dict()["form"]
    assert form["rejected"]
    assert pd.Series([form["finding"]]).str.contains(words.replace("(", "(?:")).item()
    _, low, high = b10_at(analysis, design.asked)
    assert low < design.b10 < high


def test_nothing_is_extrapolated_once_the_form_is_rejected():
    with pytest.raises(ValueError, match="none to extrapolate"):
        rc.predict(rc.analyse(THRESHOLD.sample(1)), at={"TempC": 25})


def test_groups_that_are_numbers_become_a_measure_when_asked_between_them():
    table = table_of(POWER.sample(2))
    as_groups = rc.analyse(rc.read_life_data(table, columns={"group": "Volts"}))
    expected = b10_at(rc.analyse(rc.read_life_data(table)), {"Volts": 50})
    assert b10_at(as_groups, {"Volts": 50}) == pytest.approx(expected, rel=0.01)


def periods(seed, units=150):
    """The load is drawn afresh for each 100 hours. A high one triples a Weibull hazard."""
    rng, rows = np.random.default_rng(seed), []
    for unit in range(units):
        left = rng.exponential()
        for start in range(0, 600, 100):
            load = rng.choice(["low", "high"])
            risk = (3 if load == "high" else 1) / 500**2
            stop = np.sqrt(start**2 + left / risk)
            rows.append(
                [unit, start, round(min(stop, start + 100), 2), int(stop < start + 100), load]
            )
            if rows[-1][3]:
                break
            left -= risk * ((start + 100) ** 2 - start**2)
    return pd.DataFrame(rows, columns=["id", "start", "stop", "event", "load"])


@pytest.mark.parametrize("named", [{}, {"conditions": "load"}])
def test_conditions_hold_row_by_row(named):
    table = periods(0)
    roles = {"unit": "id", "start": "start", "stop": "stop", "status": "event"}
    analysis = rc.analyse(
        rc.read_life_data(table.sample(frac=1, random_state=0), columns=roles | named)
    )
    table["high"] = 1.0 * (table.pop("load") == "high")
    theirs = WeibullAFTFitter().fit(table.drop(columns="id"), "stop", "event", entry_col="start")
    beta = np.exp(theirs.params_["rho_"].item())
    found = analysis.to_dict()
    ratio = np.exp(-beta * theirs.params_["lambda_"]["high"])
    assert found["effects"]["load"]["risk_ratio"] == pytest.approx(ratio, rel=1e-3)
    assert found["removals"] is None
    assert rc.predict(analysis).to_dict()["schedule"] is None


def test_a_change_of_load_does_not_restart_the_age_since_a_repair():
    rows = [[0, 50, 1, "low"], [50, 80, 0, "low"], [80, 120, 1, "high"], [120, 150, 0, "high"]]
    table = pd.DataFrame(rows, columns=["start", "stop", "event", "load"]).assign(id="A")
    roles = {
        "unit": "id",
        "start": "start",
        "stop": "stop",
        "status": "event",
        "conditions": "load",
    }
    lives = rows_of(rc.read_life_data(table, columns=roles, repair="renews"))
    assert lives.entry.tolist() == [0, 0, 30, 0]
    assert lives.lower.tolist() == [50, 30, 70, 30]


def two_designs(seed, ratio, columns=0):
    rng = np.random.default_rng(seed)
    lives = 1000 * np.repeat([ratio, 1], 40) * rng.weibull(2, 80)
    table = pd.DataFrame(
        {
            "hours": lives.clip(max=1200).round(1),
            "failed": 1 * (lives < 1200),
            "Design": np.repeat(["New", "Old"], 40),
        }
    )
    for column in range(columns):
        table[f"Feature {column}"] = rng.choice(["x", "y"], 80)
    return rc.analyse(rc.read_life_data(table, columns={"group": "Design"}))


def test_two_designs_are_compared_by_their_b10():
    analysis = two_designs(2, 1.6)
    found = analysis.to_dict()["group_comparison"]
    new, old = (b10_at(analysis, {"Design": name})[0] for name in ("New", "Old"))
    assert [own["value"] for own in found["b10"].values()] == [old, new]
    (ratio,) = found["ratios"]
    assert ratio["value"] == pytest.approx(new / old)
    assert 1 < ratio["interval"][0] < 1.6 < ratio["interval"][1]


def test_the_groups_need_no_allowance_for_other_columns():
    alone, among = (two_designs(1, 1.3, k).to_dict()["effects"]["Design"] for k in (0, 5))
    assert among["p_value"] == pytest.approx(alone["p_value"])


@pytest.mark.parametrize("seed", range(6))
def test_no_interval_excludes_1_where_no_effect_is_shown(seed):
    found = two_designs(seed, 1.25, 6).to_dict()
    unused = [effect for effect in found["effects"].values() if not effect["used"]]
    intervals = [own["interval"] for effect in unused for own in effect["contrasts"]]
    if not found["group_comparison"]["differ"]:
        intervals.append(found["group_comparison"]["ratios"][0]["interval"])
    assert intervals
    assert all(low <= 1 <= high for low, high in intervals)


def test_pfd_avg_is_the_mean_of_the_risk_over_the_interval():
    analysis = rc.analyse(rc.load_example("synthetic_standby_log"), pfd_target=0.02)
    risk = StandbyRisk.of(findings_of(analysis))
    mean = quad(lambda days: risk.at_the_test(days).value, 0, 91, epsrel=1e-3)[0] / 91
    assert risk.pfd_avg(91).value == pytest.approx(mean, rel=0.02)
    longest = analysis.to_dict()["standby"]["longest_interval"]
    assert risk.pfd_avg(longest["days"]).high <= 0.02 < risk.pfd_avg(longest["days"] + 1).high
    assert longest["days"] < longest["days_by_estimate"]


def totals(unit, times):
    table = pd.DataFrame({"pump": [*"ABC"], "failures": [5, 1, 22], f"operating {unit}": times})
    roles = {"failures": "failures", "exposure": f"operating {unit}"}
    return rc.analyse(rc.read_life_data(table, kind="totals", columns=roles))


def test_totals_in_hours_are_a_rate():
    analysis = totals("hours", [94_000, 15_700, 194_200])
    assert findings_of(analysis).headline.startswith("9.2 × 10⁻⁵ failures per hour")
    assert analysis.to_dict()["counts"]["is_a_rate"]


def test_totals_in_years_may_have_more_failures_than_years():
    findings = findings_of(totals("years", [4.5, 2, 13.5]))
    assert findings.demand_risk.demands == 20 * 8766
    assert any("converted to whole hours" in notice.text for notice in findings.notices)
