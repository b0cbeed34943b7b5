"""Weibull-2, Weibull-3 and Eggenberger-Pólya, against mpmath, SciPy and brute force."""

import re

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, special, stats

import reliability_core as rc
from reliability_core.models import ON_REQUEST
from tests.cases import censored_sample, loglik_from_survival, mixed_sample
from tests.core.models.test_models import close
from tests.live import ROOT


def exact_hazard(model, n):
    c, beta = map(mp.mpf, model.params.values())
    if model.key == "weibull2":
        return min(1, c * mp.mpf(n) ** (beta - 1))
    return -mp.expm1(-c * mp.mpf(n) ** beta)


SHORT = [
    rc.Weibull2(0.014, 2.3),
    rc.Weibull2(0.9, 0.6),
    rc.Weibull2(1e-4, 1.9),
    rc.Weibull2(1e-70, 20),
    rc.Weibull2(0.011, 1),
    rc.Weibull3(0.013, 1.3),
    rc.Weibull3(0.9, -0.5),
    rc.Weibull3(1e-6, 1),
    rc.Weibull3(1e-150, 40),
]


@pytest.mark.parametrize("model", SHORT, ids=repr)
def test_against_the_product_over_every_demand(model):
    with mp.workdps(40):
        hazards = [exact_hazard(model, n) for n in range(1, 12_001)]
        survival = np.cumprod([mp.mpf(1), *(1 - risk for risk in hazards)])
        assert survival[-1] < 1e-14
        assert model.mean() == close(float(survival.sum()))
        for q in (1e-9, 0.013, 0.47, 0.991, 1 - 1e-9):
            n = int(np.argmax(1 - survival >= q))
            assert model.ppf(q) == n
            expected = [survival[n], hazards[n - 1], survival[n - 1] * hazards[n - 1]]
            assert [model.sf(n), model.hazard(n), model.pmf(n)] == close([*map(float, expected)])


@pytest.mark.parametrize(("c", "beta"), [(1e-18, 0.5), (1e-30, 1.7), (1e-6, -0.5), (0.1, -1)])
def test_weibull3_at_a_trillion_demands(c, beta):
    with mp.workdps(40):
        n, power = mp.mpf(10**12), mp.mpf(beta)  # The next term of this expansion is below 1e-24.
        total = mp.harmonic(n)
        if beta > -1:
            total = mp.zeta(-power) + n**power * (n / (power + 1) + 0.5)
        assert rc.Weibull3(c, beta).logsf(10**12) == close(float(-c * total))


def test_weibull2_at_a_trillion_demands():
    # With β = 2 the product is a ratio of gamma functions.
    with mp.workdps(60):
        for c, n in ((1e-24, 10**12), (1.3e-12, 769_230_769_000)):
            size = 1 / mp.mpf(c)
            expected = mp.loggamma(size) - mp.loggamma(size - n) - n * mp.log(size)
            assert rc.Weibull2(c, 2).logsf(n) == close(float(expected))
        assert rc.Weibull2(1e-24, 2).mean() == close(float(mp.sqrt(mp.pi / 2) * 10**12))


def test_weibull2_has_a_last_demand():
    model = rc.Weibull2(0.01, 2)
    assert (model.ppf(1), model.sf(100), model.hazard(100), model.pmf(101)) == (100, 0, 1, 0)
    assert (rc.Weibull2(1, 0.5).mean(), rc.Weibull2(1, 3).ppf(0.5)) == (1, 1)


def test_a_mean_that_lies_in_the_far_tail():
    assert rc.Weibull3(1, -1).mean() == rc.Weibull3(0.4, -1).mean() == np.inf
    with mp.workdps(30):
        head = sum(mp.exp(-1.2 * mp.harmonic(n)) for n in range(2000))
        tail = mp.quad(
            lambda t: mp.exp(t - 1.2 * mp.harmonic(mp.exp(t))), [mp.log(1999.5), 30, 100, 300]
        )
        assert rc.Weibull3(1.2, -1).mean() == close(float(head + tail), 1e-7)


@pytest.mark.parametrize(("h", "d"), [(9, 2), (0.3, 40), (50, 0.01), (3.1e8, 1e8), (1e11, 1e6)])
def test_eggenberger_polya_is_scipys_negative_binomial(h, d):
    model, theirs = rc.EggenbergerPolya(h, d), stats.nbinom(h / d, 1 / (1 + d), loc=1)
    q = [1e-9, 0.013, 0.47, 0.991, 1 - 1e-6]
    n = theirs.ppf(q)
    assert model.ppf(q).tolist() == n.tolist()
    for name in ("sf", "cdf", "pmf"):
        assert getattr(model, name)(n) == close(getattr(theirs, name)(n))
    assert model.mean() == close(h + 1)


@pytest.mark.parametrize(("h", "d", "n"), [(9, 2, 3000), (0.3, 4, 4000), (50, 0.01, 900)])
def test_eggenberger_polya_where_survival_underflows(h, d, n):
    with mp.workdps(60):
        before, after = (mp.betainc(k, h / d, 0, mp.mpf(d) / (1 + d), True) for k in (n - 1, n))
        expected = [float(mp.log(after)), float(1 - after / before)]
    model = rc.EggenbergerPolya(h, d)
    assert [model.logsf(n), model.hazard(n)] == close(expected)


def test_eggenberger_polya_with_a_whole_r_and_a_long_life():
    with mp.workdps(40):
        n, p = 6 * 10**11, 1 / mp.mpf(1 + 10**11)
        expected = (1 - p) ** n * (1 + n * p + n * (n + 1) * p**2 / 2)
    assert rc.EggenbergerPolya(3e11, 1e11).sf(n) == close(float(expected))


def test_special_cases_are_geometric():
    n, geometric = np.array([1, 7, 300]), rc.Geometric(0.02)
    for model in (rc.Weibull2(0.02, 1), rc.Weibull3(-np.log(0.98), 0), rc.EggenbergerPolya(49, 49)):
        assert [*model.logpmf(n), model.mean()] == close([*geometric.logpmf(n), 50])
        assert model.inflection() is None


@pytest.mark.parametrize(
    "model",
    [rc.Weibull2(1e-4, 3.3), rc.Weibull3(1e-7, 3), rc.EggenbergerPolya(300, 20)],
    ids=repr,
)
def test_the_inflection_by_differences(model):
    assert model.inflection() == 3 + np.argmax(np.diff(model.hazard(np.arange(1, 900)), 2) < 0)


def plain_survival(key, first, second, top):
    n = np.arange(1.0, top + 1)
    with np.errstate(all="ignore"):
        if key == "eggenberger_polya":
            table = special.betaincc(first / second, n, 1 / (1 + second))
        elif key == "weibull2":
            table = np.cumprod(1 - np.minimum(1, first * n ** (second - 1)))
        else:
            table = np.exp(-first * np.cumsum(n ** (second - 1)))
    return lambda ages: np.append(1, table)[ages.astype(int)]


@pytest.mark.parametrize("family", ON_REQUEST)
@pytest.mark.parametrize(
    "data",
    [
        censored_sample(rc.Weibull1(60, 0.8), 80, 100),
        mixed_sample(rc.Weibull1(40, 2)),
        rc.LifeData([1, 2, 3, 4, 5, 6, 9], True, [5, 6, 4, 3, 3, 2, 2]),
    ],
)
def test_fits_and_profile_intervals_against_a_plain_search(family, data):
    result = rc.fit(family, data)

    def loss(x):
        return -loglik_from_survival(plain_survival(family.key, *np.exp(x), data.largest), data)

    starts = ([3, 2], [4, 4]) if family is rc.EggenbergerPolya else ([-3, 0], [-6, 0.5])
    options = {"xatol": 1e-8, "fatol": 1e-10}
    best = min(
        (optimize.minimize(loss, x, method="Nelder-Mead", options=options) for x in starts),
        key=lambda found: found.fun,
    )
    assert result.loglik == pytest.approx(-best.fun, abs=1e-6)
    name = list(result.model.params)[1]
    for end in result.interval(name, method="profile"):
        held = np.log(end + (family is rc.Weibull3))
        grid = best.x[0] + np.linspace(-4, 4, 401)
        near = min(grid, key=lambda first, held=held: loss([first, held]))
        found = optimize.minimize_scalar(
            lambda first, held=held: loss([first, held]), bounds=(near - 0.02, near + 0.02)
        )
        assert found.fun - best.fun == pytest.approx(1.92073, abs=0.01)
    low, high = result.interval("b50")
    assert low <= result.model.ppf(0.5) <= high


def test_weibull2_finds_a_maximum_at_which_the_risk_has_reached_1():
    data = rc.LifeData([2, 3, 4, 5], True, [1, 3, 6, 9])
    grid = np.stack(np.meshgrid(np.linspace(-7, -3, 150), np.linspace(3, 5.5, 150)), -1)
    best = max(
        loglik_from_survival(plain_survival("weibull2", np.exp(log_c), beta, 5), data)
        for log_c, beta in grid.reshape(-1, 2)
    )
    result = rc.fit(rc.Weibull2, data)
    assert best <= result.loglik < best + 0.05
    assert result.model.hazard(5) == pytest.approx(1, abs=1e-5)


def test_analyse_fits_them_only_on_request():
    data = rc.load_example("synthetic_linings")
    plain, asked = rc.analyse(data), rc.analyse(data, also=["weibull3"])
    assert asked.fits.keys() - plain.fits.keys() == {"weibull3"}
    assert asked.recommendation.model == plain.recommendation.model
    low, high = asked.to_dict()["fits"]["weibull3"]["intervals"]["beta"]
    assert low < 1.35 < high
    named = rc.predict(plain, model="eggenberger_polya", costs=(1, 10)).to_dict()
    assert named["model"] == "eggenberger_polya"


def test_the_model_in_the_architecture_page_works():
    page, names = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    truth = names["Gompertz"](0.002, 0.03)
    table = rc.fit(names["Gompertz"], censored_sample(truth, 400, 200)).summary(0.99)
    for name, value in (*truth.params.items(), ("mttf", truth.sf(np.arange(900)).sum())):
        assert table.loc[name, "low"] < value < table.loc[name, "high"]
