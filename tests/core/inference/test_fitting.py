import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import reliability_core as rc
from reliability_core.models import FAMILIES, STANDARD, is_discrete
from tests.cases import (
    CLEAN_SETS,
    awkward,
    censored_sample,
    load,
    loglik_from_survival,
    mixed_sample,
    urn_survival,
)

DISCRETE = [family for family in FAMILIES.values() if is_discrete(family)]


def test_every_published_fit_is_matched(field_data):
    expected = pd.read_csv(field_data / "expected.csv")
    assert len(expected) > 40
    for row in expected.itertuples():
        result = rc.fit(
            FAMILIES[row.model], load(field_data / "clean" / f"{row.name}.csv", row.group)
        )
        assert result.loglik == pytest.approx(row.loglik, abs=1e-6), row
        found = list(result.model.params.values())
        assert found == pytest.approx([row.first, row.second], rel=1e-4, abs=0), row
        assert result.on_edge == ("alpha",) * (row.first == 0) + ("zeta",) * (row.second == 0)
        if row.se_log_eta > 0:
            for name, error in (("eta", row.se_log_eta), ("beta", row.se_log_beta)):
                low, high = result.interval(name, method="wald")
                assert np.log(high / low) / 2 == pytest.approx(1.959964 * error, rel=1e-4), row


@pytest.mark.parametrize(
    ("name", "eta", "beta", "loglik"),
    [
        ("three_early_failures", 22514, 0.47708, -19.672847),
        ("one_failure", 1569.4, 1.298, -9.072892),
        ("ties_at_test_end", 48.197, 1.7794, -116.120169),
        ("wide_range", 17783, 0.21166, -51.584116),
        ("huge_scale", 2.2151e26, 0.11663, -161.104656),
        ("large_counts", 1.1506e5, 4.2722, -71.882051),
        ("new_units", 17.11, 1.889, -11.453230),
    ],
)
def test_awkward_data_with_a_maximum(name, eta, beta, loglik):
    result = rc.fit(rc.Weibull1, awkward(name))
    assert result.model.params == pytest.approx({"eta": eta, "beta": beta}, rel=1e-4)
    assert result.loglik == pytest.approx(loglik, abs=1e-6)


@pytest.mark.parametrize(
    ("family", "data", "reason"),
    [
        (rc.Weibull1, awkward("last_unit_failed"), "without bound"),
        (rc.Weibull, awkward("all_equal"), "without bound"),
        (rc.Weibull1, awkward("all_on_first_demand"), "defects present from new"),
        (rc.Geometric, awkward("no_failures"), "No unit has failed"),
        (rc.Weibull1, rc.LifeData([7, 8, 7], [1, 1, 0]), "without bound"),
        (rc.Weibull1, rc.LifeData.from_intervals([2, 4], [6, 9]), "without bound"),
        (rc.Weibull, rc.LifeData.from_intervals([0, 0, 9], [2, 5, None]), "falls to 0"),
        (rc.Weibull, rc.LifeData([11, 12, 900], [1, 1, 0], [5, 5, 9], [10] * 3), "falls to 0"),
        (rc.InversePolya, rc.LifeData([1, 2, 2], [1, 1, 1]), "too few|without bound"),
        (rc.InversePolya, rc.LifeData.from_intervals([0, 9], [9, None]), "too few different ages"),
        (rc.Geometric, rc.LifeData([1, 1], [1, 1]), "no life to measure"),
        (rc.Weibull1, rc.LifeData([1.5, 2.7, 9], [1, 1, 0]), "not whole numbers"),
    ],
)
def test_where_there_is_no_maximum_the_reason_is_given(family, data, reason):
    with pytest.raises(rc.NoEstimateError, match=reason):
        rc.fit(family, data)


@pytest.mark.parametrize("name", ["last_unit_failed", "all_equal", "all_on_first_demand"])
def test_the_geometric_fit_is_failures_over_demands(name):
    data = awkward(name)
    assert rc.fit(rc.Geometric, data).model.p == pytest.approx(
        data.failures / data.total_demands, 1e-12
    )


@pytest.mark.parametrize("family", [rc.Weibull1, rc.Weibull])
def test_scipy_finds_the_same_weibull(family):
    data = censored_sample(rc.Weibull1(30, 1.7), 120, 50)
    failures = np.repeat(data.lower[data.failed], data.count[data.failed].astype(int))
    right = np.repeat(data.lower[~data.failed], data.count[~data.failed].astype(int))
    kind = (
        {"interval": np.c_[failures - 1, failures]}
        if family is rc.Weibull1
        else {"uncensored": failures}
    )
    beta, _, eta = stats.weibull_min.fit(stats.CensoredData(right=right, **kind), floc=0)
    assert rc.fit(family, data).model.params == pytest.approx({"eta": eta, "beta": beta}, rel=1e-4)


@pytest.mark.parametrize("family", DISCRETE)
def test_every_kind_of_record_at_once(family):
    data = mixed_sample(rc.Weibull1(40, 2.6))
    result = rc.fit(family, data)
    assert result.loglik == pytest.approx(loglik_from_survival(result.model.sf, data), abs=1e-8)
    for name, value in result.model.params.items():
        for factor in (0.999, 1.001):
            if name not in result.on_edge:
                nearby = family(**result.model.params | {name: value * factor})
                assert loglik_from_survival(nearby.sf, data) < result.loglik


def multi_start(key, data):
    """The best that Nelder-Mead finds from many starts, on the plain product formula."""
    top = data.largest
    growth, paces = {
        "inverse_polya": (lambda m, t: m, [0]),
        "power_urn": (lambda m, t: (m / top) ** min(1 + t * t, 30), [0, 1, 2, 5]),
        "linear_urn": (lambda m, t: m + t * t / top * m * (m - 1) / 2, [0, 1, 30]),
        "exponential_urn": (lambda m, t: np.expm1((1e-9 + min(t * t, 30)) * m / top), [0.1, 2, 5]),
    }[key]
    rate = data.failures / max(data.total_demands, data.units)

    def loss(x):
        def added(m):
            return rate * x[1] ** 2 * growth(m, x[2]) / growth(top, x[2])

        return -loglik_from_survival(urn_survival(rate * x[0] ** 2, added, top), data)

    starts = [(a, z, t) for a, z in ((0.9, 0.3), (0.1, 2)) for t in paces]
    options = {"xatol": 1e-6, "fatol": 1e-9}
    return -min(
        optimize.minimize(loss, x, method="Nelder-Mead", options=options).fun for x in starts
    )


def check_urns(data):
    ipd = rc.fit(rc.InversePolya, data).loglik
    for family in (rc.InversePolya, rc.PowerUrn, rc.LinearUrn, rc.ExponentialUrn):
        result = rc.fit(family, data)
        assert result.loglik >= ipd - 1e-9
        assert result.loglik >= multi_start(family.key, data) - 1e-6, family
        assert result.loglik == pytest.approx(loglik_from_survival(result.model.sf, data), abs=1e-6)


@pytest.mark.parametrize("name", [name for name in CLEAN_SETS if name != "diesel_fans"])
def test_urn_fits_to_published_data_beat_a_multi_start_search(field_data, name):
    check_urns(load(field_data / "clean" / f"{name}.csv"))


@pytest.mark.parametrize(
    "truth", [rc.Weibull1(8, 0.7), rc.Weibull1(5, 3), rc.InversePolya(0.02, 0.002)]
)
def test_urn_fits_to_synthetic_data_beat_a_multi_start_search(truth):
    check_urns(censored_sample(truth, 60, 40))
    check_urns(mixed_sample(truth))


rows = st.tuples(st.integers(1, 10**4) | st.integers(1, 12), st.booleans(), st.integers(1, 40))


@pytest.mark.parametrize("family", FAMILIES.values())
@settings(max_examples=25)
@given(st.lists(rows, min_size=1, max_size=8))
def test_any_small_table_is_fitted_or_refused_with_a_cause(family, table):
    demands, failed, count = np.array(table).T
    data = rc.LifeData(demands, failed, count)
    try:
        result = rc.fit(family, data)
    except rc.NoEstimateError as error:
        reason = str(error)
    else:
        model, ages = result.model, data.lower
        failing = model.logpmf(ages) if is_discrete(model) else model.logpdf(ages)
        expected = data.count @ np.where(data.failed, failing, model.logsf(ages))
        assert result.loglik == pytest.approx(expected, abs=1e-6)
        return
    assert "too flat" not in reason


@pytest.mark.parametrize("family", STANDARD)
def test_a_fit_to_many_distinct_ages_is_the_exact_maximum(family):
    data = censored_sample(rc.Weibull1(1e6, 1.6), 20_000, 2 * 10**6)
    result = rc.fit(family, data)

    def exact(model):
        failing = model.logpmf(data.lower) if is_discrete(model) else model.logpdf(data.lower)
        return data.count @ np.where(data.failed, failing, model.logsf(data.lower))

    assert result.loglik == pytest.approx(exact(result.model), abs=1e-6)
    for name, value in result.model.params.items():
        for factor in (1 - 2e-5, 1 + 2e-5):
            assert exact(family(**result.model.params | {name: value * factor})) < exact(
                result.model
            )


@pytest.mark.parametrize("family", [*STANDARD, rc.PowerUrn])
@pytest.mark.parametrize("one_end", [True, False])
def test_fit_many_equals_fit_and_counts_what_it_cannot_fit(family, one_end):
    rng = np.random.default_rng(1)
    lives = rc.Weibull1(9, 1.8).rvs((12, 15), rng)
    ends = 10 if one_end else rng.integers(0, 20, lives.shape)
    demands, failed = np.minimum(lives, ends), lives <= ends
    demands[3], failed[3] = 10, False
    table = rc.fit_many(family, demands, failed)
    assert list(table.attrs["no_estimate"].values()) == [1]
    assert table.loc[3].isna().all()
    for row in table.drop(3).index:
        single = rc.fit(family, rc.LifeData(demands[row], failed[row]))
        expected = single.model.params | {"loglik": single.loglik}
        assert table.loc[row].to_dict() == pytest.approx(expected, rel=1e-3, abs=1e-12)
        assert table.loc[row, "loglik"] == pytest.approx(single.loglik, abs=1e-8)


def test_fit_many_names_a_bad_sample():
    with pytest.raises(rc.DataError, match=r"Sample 2\. Row 1, demands: -4"):
        rc.fit_many(rc.Weibull1, [[3, 5], [-4, 6]], [[1, 1], [1, 1]])
    with pytest.raises(rc.DataError, match="2-D"):
        rc.fit_many(rc.Weibull1, [3, 5], [1, 1])


def test_an_age_of_minus_zero_is_zero():
    fits = [
        rc.fit(rc.Weibull1, rc.LifeData.from_intervals([zero, 4, 9, 12], [4, 9, 12, None]))
        for zero in (0.0, -0.0)
    ]
    assert fits[0].model == fits[1].model
    assert fits[0].interval("b10") == fits[1].interval("b10")
