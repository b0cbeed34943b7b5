"""Prior knowledge of life, and the probability of failure on demand."""

import numpy as np
import pytest
from scipy import stats

import reliability_app as ra
import reliability_core as rc
from tests.core.reading.helpers import read

SURVIVORS = rc.LifeData([1000], [0], [30])


def ends(estimate):
    return estimate.low, estimate.value, estimate.high


@pytest.mark.parametrize(
    ("name", "b10", "expected"),
    [
        ("bearing_cage", None, (1.420, 2.022, 2.839, 2457, 4059, 9260)),
        ("bearing_cage", (2000, 10_000), (1.480, 2.016, 2.764, 2598, 4109, 7552)),
        (None, (500, 5000), (1.455, 2.190, 3.295, 1197, 2705, 8204)),
    ],
)
def test_the_posterior_against_a_grid_of_801_by_4001(request, name, b10, expected):
    data = SURVIVORS
    if name:
        data = rc.read_life_data(request.getfixturevalue("field_data") / "clean" / f"{name}.csv")
    analysis = rc.analyse(data, prior_beta=(1.5, 3), prior_b10=b10)
    found = analysis.posterior
    assert (*ends(found["beta"]), *ends(found["b10"])) == pytest.approx(expected, rel=0.01)
    life = rc.predict(analysis).to_dict()["life"]["b10"]
    assert (life["interval"][0], life["value"], life["interval"][1]) == pytest.approx(
        expected[3:], rel=0.01
    )
    assert rc.analyse(data, prior_beta=(1.5, 3), prior_b10=b10, seed=9).posterior == found


def test_a_fixed_beta_is_weibayes():
    """With decimal ages and a flat prior, the scale's posterior is a gamma distribution."""
    ages, failed = np.array([3.5, 8.2, 9.0, 12.5]), np.array([1, 1, 0, 0])
    found = rc.analyse(rc.LifeData(ages, failed), prior_beta=(2.5, 2.5)).posterior
    rates = stats.gamma(2, scale=1 / (ages**2.5).sum()).ppf([0.975, 0.5, 0.025])
    assert ends(found["b10"]) == pytest.approx((-np.log(0.9) / rates) ** (1 / 2.5), rel=0.003)
    assert ends(found["beta"]) == pytest.approx((2.5, 2.5, 2.5))


def test_one_failure_with_late_entries_against_brute_force():
    data = rc.LifeData([40, 55, 30], [1, 0, 0], [1, 6, 9], [10, 20, 0])
    beta, b10 = np.geomspace(0.3, 12, 400)[:, None], np.geomspace(1, 1e9, 3000)

    def cumhaz(n):
        return -np.log(0.9) * (n / b10) ** beta

    logs = cumhaz(10) - cumhaz(39) + np.log(-np.expm1(cumhaz(39) - cumhaz(40)))
    logs += 6 * (cumhaz(20) - cumhaz(55)) - 9 * cumhaz(30)
    logs += stats.norm(np.log(2), np.log(4) / 3.2897).logpdf(np.log(beta))
    mass = np.exp(logs - logs.max()).sum(axis=0)
    expected = np.interp([0.025, 0.5, 0.975], (np.cumsum(mass) - mass / 2) / mass.sum(), b10)
    found = rc.analyse(data, prior_beta=(1, 4)).posterior["b10"]
    assert ends(found) == pytest.approx(expected, rel=0.015)


def test_the_verdict_and_the_fits_come_from_the_data_alone():
    data = rc.load_example("generator_fans")
    plain, informed = (rc.analyse(data, prior_beta=known).to_dict() for known in (None, (3, 4)))
    assert (plain["prior"], plain["posterior"]) == (None, None)
    assert [informed[key] for key in ("ageing", "fits")] == [
        plain[key] for key in ("ageing", "fits")
    ]
    assert informed["posterior"]["conflict"]
    assert "contradict" in informed["warnings"][0]
    assert not rc.analyse(data, prior_beta=(0.8, 2)).to_dict()["warnings"]


def test_the_priors_share_falls_as_failures_come():
    shares = [
        rc.analyse(rc.LifeData(rc.Weibull1(500, 2).rvs(size), True), prior_beta=(1.5, 3)).to_dict()[
            "posterior"
        ]["beta"]["from_prior"]
        for size in (2, 9)
    ]
    assert shares[0] > 0.75 > shares[1]


def test_a_range_for_beta_alone_needs_a_failure():
    analysis = rc.analyse(SURVIVORS, prior_beta=(3, 3))
    assert analysis.posterior is None
    assert "Add a range for B10" in analysis.to_dict()["warnings"][0]
    assert analysis.to_dict()["no_failures"]["assumed_beta"] == 3


def test_knowledge_can_establish_a_replacement_age_and_is_recorded(tmp_path):
    analysis = rc.analyse(
        SURVIVORS, prior_beta=(3, 4), prior_b10=(1500, 2200), prior_source="<i>Handbook"
    )
    predictions = rc.predict(analysis, horizon=500, costs=(1, 20))
    assert 800 < predictions.replacement.age.value < 2000
    assert predictions.to_dict()["uses_prior"]
    report = ra.write_report(analysis, tmp_path / "r.html", predictions).read_text(encoding="utf-8")
    assert (
        "β lies between 3 and 4, and B10 between 1,500 and 2,200 demands (&lt;i&gt;Handbook)"
        in report
    )


def test_with_no_failures_the_chart_shows_the_bound():
    (bound,) = [
        t for t in ra.cdf_chart(rc.analyse(SURVIVORS)).data if t.name == "At most (95% bound)"
    ]
    assert bound.y[-1] == pytest.approx(stats.beta(1, 30).ppf(0.95))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"prior_beta": (3, 1.5)}, "low end first"),
        ({"prior_beta": (0, 2)}, "above 0"),
        ({"prior_b10": (10, 20)}, "needs a range for β"),
        ({"prior_beta": (1, 2), "prior_b10": (10, 10)}, "then a higher one"),
        ({"prior_mean_risk": (0.002, 1)}, "error factor above 1"),
        ({"prior_risk": (1, 2), "prior_mean_risk": (0.002, 3)}, "as a and b, or"),
    ],
)
def test_knowledge_that_cannot_be_used(keywords, message):
    with pytest.raises(ValueError, match=message):
        rc.analyse(SURVIVORS, **keywords)


def test_the_figures_of_inl_ext_21_65055():
    found = rc.analyse(read("Demands,Failures|165942,50")).demand_risk
    assert [f"{found[k]:.2e}" for k in ("p05", "mean", "p95")] == [
        "2.37e-04",
        "3.04e-04",
        "3.78e-04",
    ]


def test_a_prior_risk_as_a_mean_and_an_error_factor():
    found = rc.analyse(SURVIVORS, prior_mean_risk=(2e-3, 3)).to_dict()
    risk = found["demand_risk"]
    prior = stats.beta(**risk["prior"])
    assert (prior.mean(), prior.ppf(0.95) / prior.median()) == pytest.approx((2e-3, 3))
    assert (risk["a"], risk["b"]) == (risk["prior"]["a"], risk["prior"]["b"] + 30_000)
    assert risk["error_factor"] == pytest.approx(
        stats.beta(risk["a"], risk["b"]).ppf(0.95) / risk["median"]
    )
    assert "contradict your prior risk" in found["warnings"][0]


def test_where_ageing_is_shown_the_risk_is_given_by_age():
    analysis = rc.analyse(rc.load_example("synthetic_linings"))
    risk, model = analysis.demand_risk, analysis.fits["weibull"].model
    assert (risk["a"], risk["b"]) == (18.5, 31_715 - 18 + 0.5)
    assert "understates the risk of old units" in risk["caution"]
    assert risk["by_age"][-1]["risk"] == pytest.approx(1 - model.sf(199) / model.sf(198))
    assert rc.analyse(rc.load_example("generator_fans")).demand_risk is None
