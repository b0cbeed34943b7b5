"""The way that records were kept must not decide the verdict."""

import numpy as np
import pytest
from scipy import optimize

import reliability_core as rc
from benchmarks import recording
from tests.cases import assert_same_figures, awkward, censored_sample, load, loglik_from_survival


def ends(ageing):
    return [ageing.beta.low, ageing.beta.high]


def test_a_grid_is_found_and_the_verdict_holds_under_each_reading():
    data = awkward("coarse_ages")
    unknown, stepped, exact = (rc.analyse(data, step=step) for step in (None, 1000, 0))
    assert [a.ageing.established for a in (unknown, stepped, exact)] == [False, False, True]
    assert stepped.ageing.beta.value == pytest.approx(1.163, abs=5e-4)
    assert stepped.fits["weibull1"].model.beta == pytest.approx(1.163, abs=5e-4)
    assert_same_figures(ends(unknown.ageing), [stepped.ageing.beta.low, exact.ageing.beta.high])
    assert "multiple of 1,000" in unknown.to_dict()["warnings"][0]
    assert stepped.to_dict()["warnings"] == exact.to_dict()["warnings"] == []
    assert rc.replacement(unknown.fits["weibull1"], 1, 100).age is None


@pytest.mark.parametrize(
    ("rounding", "bounds"), [("up", (10, 20)), ("nearest", (15, 25)), ("down", (20, 30))]
)
def test_each_rounding(rounding, bounds):
    data = rc.analyse(rc.LifeData([20, 45], [1, 0]), step=10, rounding=rounding).data
    assert data == rc.LifeData.from_intervals([bounds[0], 45], [bounds[1], None])


@pytest.mark.parametrize("beta", [0.6, 1, 1.6, 3])
def test_multiplying_the_ages_reverses_nothing(beta):
    data = censored_sample(rc.Weibull1(5, beta), 120, 12)
    larger = rc.LifeData(data.lower * 1000, data.failed, data.count)
    plain, blind = rc.analyse(data).ageing, rc.analyse(larger).ageing
    assert_same_figures(rc.analyse(larger, step=1000).ageing, plain)
    assert blind.verdict in (plain.verdict, "no_evidence", "ageing" * plain.established)


def test_pregnancy_cycles_in_thousands(field_data):
    data = load(field_data / "clean" / "pregnancy_cycles.csv")
    larger = rc.LifeData(data.lower * 1000, data.failed, data.count)
    assert not rc.analyse(larger).ageing.established
    assert rc.analyse(larger, step=1000).ageing.verdict == "rejuvenation"


def test_ordinary_data_show_no_grid():
    for name in ("generator_fans", "synthetic_linings", "synthetic_short_lives"):
        assert rc.analyse(rc.load_example(name)).to_dict()["grid"] is None


@pytest.mark.parametrize("failures", [[820, 1000], [700, 930, 1000], [500, 810, 870, 955, 1000]])
def test_no_bound_jumps_as_the_end_moves_from_the_last_failure(failures):
    def bounds(end):
        count = [1] * len(failures) + [28]
        analysis = rc.analyse(rc.LifeData([*failures, end], np.array(count) == 1, count))
        fit = analysis.fits["weibull1"]
        return [*ends(analysis.ageing), *fit.interval("beta"), fit.interval("b10")[0]]

    logs = np.log([bounds(end) for end in (999, 1000, 1001, 1002)])
    assert np.abs(np.diff(logs[1:], axis=0)).max() < 0.1
    assert np.abs(logs[0] - logs[1]).max() < 0.15


def test_the_user_can_say_why_the_records_ended():
    data = rc.LifeData([720, 830, 1000, 1001], [1, 1, 1, 0], [1, 1, 1, 27])
    verdicts = [
        rc.analyse(data, ended=why).ageing.verdict for why in ("unknown", "failure", "planned")
    ]
    assert verdicts == ["no_evidence", "no_evidence", "ageing"]


def test_with_unequal_usage_the_oldest_failure_alone_is_not_believed():
    ages = np.linspace(700, 1300, 27).round()
    data = rc.LifeData([720, 950, 1210, *ages], [1] * 3 + [0] * 27)
    ageing = rc.analyse(data).ageing
    assert (ageing.verdict, rc.analyse(data, ended="planned").ageing.verdict) == (
        "no_evidence",
        "ageing",
    )
    assert "may be why the records ended" in ageing.detail


@pytest.mark.parametrize("ended", ["unknown", "planned"])
def test_one_failure_never_establishes_ageing(ended):
    assert rc.analyse(awkward("one_late_failure"), ended=ended).ageing.verdict == "no_evidence"


def test_late_entries_get_the_bound_that_they_give():
    data = awkward("late_entries")
    content = rc.analyse(data).to_dict()
    low, high = content["ageing"]["interval"]

    def profile(beta):
        def loss(log_rate):
            return -loglik_from_survival(
                lambda n: np.exp(-np.exp(log_rate) * ((n.clip(300) / 600) ** beta - 1) / beta), data
            )

        return -optimize.minimize_scalar(loss, bounds=(-5, 3)).fun

    assert (content["ageing"]["verdict"], low) == ("no_evidence", 0)
    assert profile(1e-3) - profile(high) == pytest.approx(1.92073, abs=1e-3)
    assert "bound it only from above" in content["no_estimate"]["weibull1"]


@pytest.mark.parametrize(
    "name",
    ["Stopped a demand after failure 2, equal usage", "Stopped at failure 3, usage ±20%"],
)
def test_false_ageing_is_rare(name):
    assert sum(recording.verdicts(name, 1.0, seed, False)[0] for seed in range(60)) <= 6
