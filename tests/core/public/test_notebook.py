"""The library as it is used in a notebook."""

import pickle

import numpy as np
import pytest
from joblib import Parallel, delayed

import reliability_core as rc
from tests.cases import HOSTILE_NAMES, assert_same_figures, awkward, hostile_csv, mixed_sample

LININGS = rc.load_example("synthetic_linings")
FIT = rc.fit(rc.Weibull1, LININGS)
ANALYSIS = rc.analyse(LININGS)


def everything(data):
    analysis = rc.analyse(data)
    return data, analysis.fits["weibull1"], analysis, rc.predict(analysis, costs=(1, 10))


@pytest.mark.parametrize("data", [LININGS, rc.read_life_data(hostile_csv())])
def test_results_print_briefly_and_keep_names_as_text(data):
    for result in everything(data):
        assert 20 < len(repr(result)) < 140
        assert "<img" not in result._repr_html_()
        assert "<table>" in result._repr_html_()
    assert "&lt;/script&gt;" in rc.LifeData([1], [1], group=HOSTILE_NAMES[1:2])._repr_html_()


def test_an_analysis_with_no_fit_still_prints():
    analysis = rc.analyse(awkward("no_failures"))
    assert "undetermined" in repr(analysis)
    assert "No failure in 3,000 demands" in analysis._repr_html_()
    assert analysis.summary()["why_not"].str.contains("No unit has failed").all()


@pytest.mark.parametrize("used_first", [False, True])
def test_results_survive_a_pickle(used_first):
    def contents(data, result, analysis, predictions):
        return data, result.interval("mttf"), analysis.to_dict(), predictions.to_dict()

    results = everything(rc.read_life_data(hostile_csv()))
    if used_first:
        contents(*results)
    stored = pickle.dumps(results)
    assert contents(*pickle.loads(stored)) == contents(*results)
    assert len(stored) < 300_000
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(stored)[0].count[0] = 5


def test_a_used_model_survives_a_pickle():
    model = rc.PowerUrn(1e-6, 1e-14, 2)
    mean = model.mean()
    assert pickle.loads(pickle.dumps(model)).mean() == mean


def test_analyses_come_back_from_worker_processes():
    (found,) = Parallel(n_jobs=2)([delayed(rc.analyse)(LININGS)])
    assert found.to_dict() == ANALYSIS.to_dict()


def test_summaries_hold_the_numbers_of_the_results():
    fit, table = FIT.summary(0.9), ANALYSIS.summary()
    assert list(fit.index) == ["eta", "beta", "b10", "b50", "mttf"]
    assert tuple(fit.loc["beta", ["low", "high"]]) == FIT.interval("beta", 0.9)
    assert table.index[table["recommended"]].tolist() == [ANALYSIS.recommendation.model]
    assert_same_figures(table.loc["weibull1", ["beta", "aic"]].tolist(), [FIT.model.beta, FIT.aic])
    assert_same_figures(tuple(table.loc["weibull1", ["b10_low", "b10_high"]]), FIT.interval("b10"))
    assert np.isnan(table.loc["weibull", "aic"])
    predictions = rc.predict(ANALYSIS, horizon=50, model="weibull1")
    running = ~LININGS.failed
    alone = rc.forecast(FIT, LININGS.lower[running], 50, count=LININGS.count[running])
    found = predictions.forecast
    for name in ("units", "expected", "low", "high", "share_extrapolated"):
        assert_same_figures(getattr(found, name), getattr(alone, name))
    assert found.spares > found.spares_for_first_failures == alone.spares
    assert predictions.summary().loc["failures", "high"] == alone.high


@pytest.mark.parametrize(
    "data",
    [
        LININGS,
        mixed_sample(rc.Weibull1(40, 2)),
        rc.load_example("circuit_breakers"),
        rc.LifeData([3.5, 8, 9], [1, 0, 1], group=["a", "b", "c"]),
        awkward("no_failures"),
    ],
)
def test_a_frame_of_the_data_reads_back(data):
    columns = {"group": "group"} if data.group_names else None
    assert rc.read_life_data(data.to_frame(), columns=columns) == data


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("data", lambda: rc.analyse([1, 2, 3])),
        ("data", lambda: rc.fit(rc.Weibull1, LININGS.to_frame())),
        ("family", lambda: rc.fit("weibull1", LININGS)),
        ("family", lambda: rc.fit_many(rc.Weibull1(3, 2), [[1]], [[1]])),
        ("seed", lambda: rc.fit(rc.Weibull1, LININGS, seed=-1)),
        ("level", lambda: rc.analyse(LININGS, level="95%")),
        ("maintained", lambda: rc.analyse(LININGS, maintained="no")),
        ("assumed_beta", lambda: rc.analyse(LININGS, assumed_beta=None)),
        ("also", lambda: rc.analyse(LININGS, also=["gompertz"])),
        ("analysis", lambda: rc.predict(FIT)),
        ("horizon", lambda: rc.predict(ANALYSIS, horizon="300")),
        ("horizon", lambda: rc.predict(ANALYSIS, horizon=-1)),
        ("costs", lambda: rc.predict(ANALYSIS, costs=100)),
        ("costs", lambda: rc.predict(ANALYSIS, costs=(0, 5))),
        ("b_life", lambda: rc.predict(ANALYSIS, b_life=10)),
        ("model", lambda: rc.predict(ANALYSIS, model=rc.Weibull1)),
        ("model", lambda: rc.predict(ANALYSIS, model="w1")),
        ("result", lambda: rc.forecast(ANALYSIS, [1], 5)),
        ("ages", lambda: rc.forecast(FIT, ["old"], 5)),
        ("age", lambda: rc.outlook(FIT, None, 5)),
        ("planned_cost", lambda: rc.replacement(FIT, "1", 5)),
        ("reliability", lambda: rc.demonstration_test("90%", 100, 2)),
        ("name", lambda: FIT.interval(10)),
        ("beta", lambda: rc.Weibull1(10, "steep")),
        ("n", lambda: FIT.model.sf("ten")),
        ("key", lambda: rc.load_example(["fans"])),
    ],
)
def test_a_wrong_argument_is_named(name, call):
    with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
        call()
