import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import special, stats

import reliability_core as rc
from reliability_core.models import FAMILIES, is_discrete, parameters_of
from tests.cases import DATA

every_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=list(FAMILIES))


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def reference(name):
    return pd.read_csv(DATA / "reference" / name, float_precision="round_trip").to_numpy().tolist()


@st.composite
def models(draw, family):
    """Any model that the sliders can reach."""
    values = {}
    for parameter in parameters_of(family):
        low, _, high = np.log(np.subtract(parameter.typical, floor := min(parameter.origin, 0)))
        values[parameter.name] = floor + np.exp(draw(st.floats(low, high)))
    return family(**values)


@pytest.mark.parametrize("row", reference("values.csv"))
def test_values_match_80_digit_references(row):
    key, first, second, n, *expected = row
    model = FAMILIES[key](first, second)
    assert [model.logsf(n), model.logpmf(n), model.hazard(n)] == close(expected)


@pytest.mark.parametrize("row", reference("summaries.csv"))
def test_summaries_match_80_digit_references(row):
    key, first, second, mttf, *quantiles = row
    model = FAMILIES[key](first, second)
    assert model.mean() == close(mttf)
    assert model.ppf([0.013, 0.47, 0.991]).tolist() == quantiles


@pytest.mark.parametrize(
    ("ours", "theirs", "density"),
    [
        (rc.Weibull(300, 2.3), stats.weibull_min(2.3, scale=300), "pdf"),
        (rc.Weibull(10, 0.4), stats.weibull_min(0.4, scale=10), "pdf"),
        (rc.Geometric(0.013), stats.geom(0.013), "pmf"),
    ],
)
def test_scipys_models_agree(ours, theirs, density):
    n, q = np.array([-1, 1, 2, 2.5, 40, 700]), [0.013, 0.47, 0.991]
    for name in ("sf", "cdf", density):
        assert getattr(ours, name)(n) == close(getattr(theirs, name)(n))
    assert [*ours.ppf(q), ours.mean()] == close([*theirs.ppf(q), theirs.mean()])


@pytest.mark.parametrize(("alpha", "zeta"), [(0, 0.07), (0.3, 0.06), (1e-3, 1e-5), (0, 40)])
def test_the_ipd_mean_is_the_hypergeometric_function(alpha, zeta):
    expected = special.hyp1f1(1, 1 / zeta, (1 - alpha) / zeta)
    assert rc.InversePolya(alpha, zeta).mean() == close(expected)


@every_family
@given(data=st.data())
def test_the_functions_of_a_model_agree(family, data):
    model = data.draw(models(family))
    q = np.array([1e-6, 0.01, 0.3, 0.7, 0.999])
    q *= model.params.get("share", 1)
    n = model.ppf(q)
    assume(n.max() < 1e11)
    assert model.sf(n) + model.cdf(n) == close(np.ones(5), 1e-14)
    last = model.ppf(1) if family is rc.Weibull2 else np.inf  # It alone can have a last demand.
    assert (model.sf(0), model.cdf(np.inf), model.ppf(1)) == (1, 1, last)
    if is_discrete(model):
        assert (model.cdf(n) >= q).all()
        assert (model.cdf(n - 1) < q).all()
        assert model.pmf(n) == close(model.sf(n - 1) * model.hazard(n))
        assert model.sf(n) == pytest.approx(model.sf(n - 1) * (1 - model.hazard(n)), 1e-9, 1e-15)
        assert model.pmf(n[0] + 0.5) == 0
    else:
        assert model.cdf(n) == close(q)
        assert model.pdf(n) == close(model.sf(n) * model.hazard(n))


@pytest.mark.parametrize("family", [*filter(is_discrete, FAMILIES.values())])
@given(data=st.data())
def test_the_mean_is_the_sum_of_survival(family, data):
    model = data.draw(models(family))
    end = model.ppf(1 - 1e-15)
    assume(end < 1e5)
    assert model.mean() == close(model.sf(np.arange(end + 1)).sum())


@every_family
def test_samples_follow_the_model_and_the_seed(family):
    model = family(**{p.name: p.typical[1] for p in parameters_of(family)})
    sample = model.rvs(20_000, random_state=1)
    ages = model.ppf(np.linspace(0.05, 0.95, 19))
    assert (sample[:, None] <= ages).mean(axis=0) == pytest.approx(model.cdf(ages), abs=0.012)
    assert np.array_equal(model.rvs((2, 3), 5), model.rvs((2, 3), 5))
    assert not np.array_equal(model.rvs(6, 5), model.rvs(6, 6))
    assert np.isnan(model.sf(np.nan))
    assert isinstance(model.hazard(3), float)


@given(models(rc.Weibull1))
def test_the_w1_mean_lies_within_one_of_the_continuous_mean(model):
    continuous = rc.Weibull(model.eta, model.beta).mean()
    assert continuous * (1 - 1e-10) <= model.mean() <= (continuous + 1) * (1 + 1e-10)


def test_theta():
    model = rc.Weibull1.from_theta(0.999, 1.7)
    assert [model.theta, model.sf(12)] == close([0.999, 0.999 ** (12**1.7)])
    with pytest.raises(ValueError, match="give eta"):
        rc.Weibull1.from_theta(rc.Weibull1(1e8, 3).theta, 3)


@pytest.mark.parametrize(
    ("family", "values"),
    [
        (rc.Weibull1, (0, 1)),
        (rc.Weibull, (1, np.nan)),
        (rc.Weibull, (np.inf, 1)),
        (rc.Geometric, (1.5,)),
        (rc.InversePolya, (0, 0)),
        (rc.InversePolya, (1, 0.1)),
        (rc.PowerUrn, (0.1, 0.1, 0.9)),
        (rc.LinearUrn, (0.1, 0.1, -1)),
        (rc.ExponentialUrn, (0.1, 0.1, 0.5)),
    ],
)
def test_impossible_parameters_are_refused(family, values):
    with pytest.raises(ValueError, match=r"must be|cannot both"):
        family(*values)


def added(model):
    """c(m) of a growing urn, in mpmath."""
    zeta, pace = mp.mpf(model.zeta), mp.mpf(list(model.params.values())[2])
    return {
        "power_urn": lambda m: zeta * mp.mpf(m) ** pace,
        "linear_urn": lambda m: zeta * (m + pace * m * (m - 1) / 2),
        "exponential_urn": lambda m: zeta * (pace**m - 1) / (pace - 1),
    }[model.key]


URNS = [
    rc.PowerUrn(0.0166, 2e-203, 105.5),
    rc.PowerUrn(0, 1e-250, 65),
    rc.PowerUrn(1e-5, 1e-9, 1.3),
    rc.PowerUrn(0.2, 3, 2),
    rc.LinearUrn(0, 1e-16, 1e4),
    rc.LinearUrn(1e-4, 1e-7, 0.01),
    rc.ExponentialUrn(0, 1e-300, 1.1),
    rc.ExponentialUrn(1e-5, 1e-9, 1.001),
    rc.ExponentialUrn(0.01, 1e-46, 3.6),
]


@pytest.mark.parametrize("model", URNS, ids=repr)
def test_urn_survival_matches_the_mpmath_product(model):
    with mp.workdps(30):
        c = added(model)
        terms = [mp.log1p(-model.alpha) - mp.log1p(c(m)) for m in range(9000)]
        logs = np.cumsum(np.array(terms, dtype=object)).astype(float)
    n = np.unique(np.append(np.minimum(model.ppf([1e-9, 0.1, 0.9, 1 - 1e-9]), 9000), [2, 9000]))
    assert model.logsf(n) == pytest.approx(logs[n.astype(int) - 1], rel=1e-10, abs=1e-40)


@pytest.mark.parametrize(
    "model",
    [
        rc.PowerUrn(1e-9, 1e-28, 2.5),
        rc.LinearUrn(1e-9, 1e-16, 1e-7),
        rc.ExponentialUrn(0, 1e-17, 1 + 5e-8),
    ],
    ids=repr,
)
def test_urn_survival_at_a_hundred_million_demands(model):
    # The midpoint integral equals the sum here to about 1e-16.
    with mp.workdps(30):
        c, n = added(model), 10**8
        total = mp.quad(lambda m: mp.log1p(c(m)), mp.linspace(0.5, n - 0.5, 9))
        assert model.sf(n) == close(float(mp.exp(n * mp.log1p(-model.alpha) - total)))


@pytest.mark.parametrize(
    ("family", "neutral"), [(rc.PowerUrn, 1), (rc.LinearUrn, 0), (rc.ExponentialUrn, 1)]
)
@pytest.mark.parametrize("values", [(0.1, 0.05), (0, 1e-5), (1e-9, 1e-16), (0.01, 0)])
def test_a_neutral_urn_is_the_ipd(family, neutral, values):
    urn, ipd = family(*values, neutral), rc.InversePolya(*values)
    n = ipd.ppf([0.01, 0.5, 0.99])
    assert [*urn.logpmf(n), urn.mean()] == close([*ipd.logpmf(n), ipd.mean()])
    assert urn.inflection() is ipd.inflection() is None


@pytest.mark.parametrize("model", URNS, ids=repr)
def test_urn_inflection_and_doubling_age(model):
    with mp.workdps(400):
        c, turn = added(model), model.inflection()

        def bend(n):
            a, b, d = ((model.alpha + c(k - 1)) / (1 + c(k - 1)) for k in (n, n - 1, n - 2))
            return a - 2 * b + d

        assert bend(3) < 0 if turn is None else bend(turn) < 0 <= min(bend(turn - 1), bend(3))
        if model.zeta < 1:
            assert float(c(mp.mpf(model.doubling_age()))) == close(1, 1e-8)
