"""Totals of failures and demands, against SciPy and against every possible table."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import optimize, special, stats

import reliability_app
import reliability_app as ra
import reliability_core as rc
from reliability_core.data.life_data import totals_of
from tests.app.pages import expanded, opened, visit, words
from tests.core.reading.helpers import question, read, refusal
from tests.core.reading.test_records import RECORDS


def counts(failures, demands, **more):
    return rc.analyse(rc.LifeData.from_counts(failures, demands, **more)).to_dict()["counts"]


def test_counts_say_nothing_of_ageing(tmp_path):
    analysis = rc.analyse(rc.read_life_data(RECORDS / "demand_counts.csv"))
    content = analysis.to_dict()
    assert (content["ageing"]["verdict"], content["fits"]) == ("undetermined", {})
    risk = [content["demand_risk"][key] for key in ("mean", "p05", "p95")]
    assert risk == pytest.approx([0.0070503, 0.0045940, 0.0099327], abs=1e-7)
    assert not content["counts"]["differ"]
    assert content["counts"]["rows"][0]["interval"] == pytest.approx(
        stats.binomtest(1, 212).proportion_ci()
    )
    report = ra.write_report(analysis, tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(figure in report for figure in ("0.007050", "0.004594", "0.009933"))
    with pytest.raises(rc.NoEstimateError, match="totals"):
        rc.fit(rc.Weibull, analysis.data)
    with pytest.raises(ValueError, match="no replacement age"):
        rc.predict(analysis, costs=(1, 10))


def test_expected_failures_are_beta_binomial():
    found = rc.predict(rc.analyse(rc.LifeData.from_counts([18], [2623])), horizon=5000).forecast
    law = stats.betabinom(5000, 18.5, 2605.5)
    assert found.expected == pytest.approx(law.mean(), rel=1e-4)
    assert [found.low, found.high, found.spares] == law.ppf([0.025, 0.975, 0.95]).tolist()


def test_the_test_of_a_difference_is_exact():
    failures, demands = np.array([4, 0, 1]), np.array([10, 25, 15])

    def deviance(x):
        return stats.chi2_contingency([x, demands - x], lambda_="log-likelihood").statistic

    tables = [np.array(x) for x in itertools.product(range(6), repeat=3) if sum(x) == 5]
    law = stats.multivariate_hypergeom(demands, 5)
    exact = sum(law.pmf(x) for x in tables if deviance(x) >= deviance(failures) - 1e-9)
    assert counts(failures, demands)["p_value"] == pytest.approx(exact, abs=0.002)


def test_the_spread_between_rows_against_scipy():
    analysis = rc.analyse(rc.load_example("synthetic_plant_counts"))
    found, table = analysis.to_dict()["counts"], analysis.data.to_frame()

    def loss(logs):
        return -stats.betabinom.logpmf(table["failures"], table["demands"], *np.exp(logs)).sum()

    best = optimize.minimize(loss, [0, 5], method="Powell", tol=1e-12)
    a, b = found["spread"]["a"], found["spread"]["b"]
    assert (a, b, found["spread"]["loglik"]) == pytest.approx(
        [*np.exp(best.x), -best.fun], rel=1e-4
    )
    row = found["rows"][2]
    plain = stats.beta(a + row["failures"], b + row["demands"] - row["failures"])
    assert row["updated"]["mean"] == pytest.approx(plain.mean())
    assert row["updated"]["p95"] > plain.ppf(0.95)
    own = rc.predict(analysis, horizon=1000, for_group="Plant A").to_dict()
    assert own["fleet"][0]["forecast"]["high"] < own["new_plant"]["high"]


def test_the_trend_against_scipy():
    failures, demands, years = (
        np.array([1, 0, 3, 2, 6, 9]),
        np.array([300, 280, 310, 250, 330, 300]),
        np.arange(6),
    )

    def loss(x):
        return -stats.binom.logpmf(failures, demands, special.expit(x[0] + x[1] * years)).sum()

    best = optimize.minimize(loss, [-5, 0], method="Nelder-Mead", tol=1e-11).x
    trend = counts(failures, demands, years=2015 + years)["trend"]
    assert (trend["shown"], trend["rising"]) == (True, True)
    assert trend["slope"] == pytest.approx(best[1], rel=1e-5)
    assert trend["curve"][-1]["probability"] == pytest.approx(
        special.expit(best[0] + 5 * best[1]), rel=1e-5
    )


def test_a_change_in_the_mix_of_plants_is_no_trend():
    found = counts(
        [40, 20, 4, 1, 4, 8],
        [1000, 500, 100, 250, 1000, 2000],
        names=[*"AAABBB"],
        years=[1, 2, 3] * 2,
    )
    assert (found["differ"], found["trend"]["shown"], len(found["rows"])) == (True, False, 2)


def test_failures_in_the_last_year_alone_have_a_test_but_no_curve():
    trend = counts([0, 0, 0, 6], [100] * 4, years=[1, 2, 3, 4])["trend"]
    assert (trend["shown"], trend["curve"]) == (True, [])


@pytest.mark.parametrize(
    ("text", "over"),
    [
        ("Unit,Successes,Failures|a,199,1|b,210,0|c,186,4", None),
        ("Site,Number of tests,Number of failures|a,200,1|b,210,0|c,190,4|Total,600,5", None),
        ("Year,Starts,Failed starts|2018,200,1|2019,210,0|2020,190,4", "year"),
        ("Quarter,Demands,Failures|2020 Q4,200,1|2021 Q1,210,0|2021 Q2,190,4", "year"),
        ("Age band,Demands,Failures|0-5,200,1|5-10,210,0|10+,190,4", "age"),
    ],
)
def test_layouts_of_totals(text, over):
    content = rc.analyse(read(text)).to_dict()
    assert (content["data"]["failures"], content["data"]["total_demands"]) == (5, 600)
    assert (content["counts"]["trend"] or {}).get("over") == over


def test_totals_of_0_and_1_are_asked_about_and_too_many_failures_refused():
    assert (
        "2 failures in 600"
        in question("Plant,Demands,Failures|a,200,1|b,210,0|c,190,1").choices[0].label
    )
    assert "Row 2" in refusal("Plant,Demands,Failures|a,2,3|b,210,0|c,190,4")


def test_users_still_get_each_demand_as_one_trial():
    data = rc.LifeData.from_counts([2, 0, 7], [410, 220, 980])
    assert isinstance(data, rc.LifeData)
    assert (data.units, data.failures, data.survivors, data.largest) == (1610, 9, 1601, 1)
    assert (data.count.tolist(), data.failed.tolist()) == ([9, 1601], [True, False])
    assert (data.groups, data.modes, data.group_names) == ({}, {}, ())
    assert pickle.loads(pickle.dumps(data)) == data == rc.analyse(data).data
    assert len({data, rc.LifeData.from_counts([2, 0, 7], [410, 220, 980])}) == 1
    with pytest.raises(AttributeError, match="cannot be changed"):
        data.count = None
    with pytest.raises(rc.NoEstimateError, match="totals of failures and demands"):
        rc.fit(rc.Weibull1, data)


def test_nothing_in_the_product_takes_totals_for_lives(monkeypatch, tmp_path):
    def only_of_lives(column):
        def guarded(data):
            if totals_of(data):
                pytest.fail("The totals were read as lives.")
            return column.__get__(data)

        return property(guarded)

    for name in ("units", "survivors", "largest", "earliest"):
        monkeypatch.setattr(rc.LifeData, name, only_of_lives(getattr(rc.LifeData, name)))
    data = rc.load_example("synthetic_plant_counts")
    with pytest.raises(pytest.fail.Exception):
        _ = data.units
    predictions = rc.predict(analysis := rc.analyse(data, prior_beta=(1, 2)))
    assert analysis.to_dict()["data"]["units"] is None
    assert predictions.to_dict()["fleet"][0]["forecast"]["expected"] > 0
    reliability_app.write_report(analysis, tmp_path / "report.html", predictions)
    assert rc.open_study(rc.save_study(analysis, tmp_path / "a.demandlife"))[0].data == data
    app = expanded(opened(data=data))
    assert "of demands fail" in words(app)
    assert "Expect" in words(visit(app, "predict"))
    assert "What do the parameters do?" in words(visit(app, "explore"))
