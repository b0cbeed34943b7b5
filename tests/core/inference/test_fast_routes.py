"""Each shortcut gives what the general route does."""

import numpy as np
import pytest
from scipy import stats

import reliability_core as rc
from reliability_core.decisions.forecast import FailureCount
from reliability_core.inference import bootstrap, quantities
from reliability_core.inference.average import summary_of
from reliability_core.inference.competing import summed_law
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.fit import maximum_likelihood_fit
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of, law_of
from reliability_core.models.weibull1 import Weibull1Law
from reliability_core.numerics.arrays import column, extended_reals, places_among

TRUTHS = [
    rc.Weibull(300, 2.3),
    rc.Weibull(300, 0.6),
    rc.Lognormal(5, 1),
    rc.WeakShare(0.2, 100, 1.5),
    rc.TwoModes(3000, 0.6, 400, 6),
]


def sample(truth, kind):
    rng = np.random.default_rng(3)
    lives, ends = truth.rvs(200, rng), rng.uniform(50, 600, 200)
    lives, ends = (lives, ends) if kind == "decimal" else (np.ceil(lives), np.ceil(ends))
    if kind != "inspected":
        return rc.LifeData(np.minimum(lives, ends), lives <= ends)
    found = 40 * np.ceil(lives / 40)
    return rc.LifeData.from_intervals(
        *np.where(lives <= ends, [found - 40, found], [ends, ends + np.inf])
    )


@pytest.mark.parametrize("kind", ["decimal", "whole", "inspected"])
@pytest.mark.parametrize("truth", TRUTHS, ids=repr)
@pytest.mark.parametrize("family", [rc.Lognormal, rc.WeakShare, rc.Weibull])
def test_a_solver_finds_the_maximum_of_the_general_search(monkeypatch, family, truth, kind):
    data = sample(truth, kind)
    fitting = fitting_of(family, data.whole)
    terms = Terms.of(data, fitting.discrete)
    with np.errstate(all="ignore"):
        assert fitting.solve(terms, fitting.anchor(terms.passed, terms.passed_weight), 1e-12)
    fast = rc.fit(family, data)
    monkeypatch.setattr(type(fitting), "solve", lambda *_: None)
    general = rc.fit(family, data)
    assert (fast.loglik, fast.on_edge) == (pytest.approx(general.loglik, abs=1e-8), general.on_edge)
    assert fast.model.params == pytest.approx(general.model.params, rel=1e-4)


@pytest.mark.parametrize("family", [rc.Weibull1, rc.InversePolya, rc.TwoModes])
def test_condensed_intervals_give_the_fit_of_all_of_them(monkeypatch, family):
    rng = np.random.default_rng(0)
    lives, gap = rc.TwoModes(4e5, 0.8, 1e5, 4).rvs(4000, rng), rng.uniform(2e3, 3e4, 4000)
    before = lives - rng.random(4000) * gap
    ends = np.floor(np.maximum(before, 0)), np.ceil(before + gap)
    assert Terms.of(rc.LifeData.from_intervals(*ends), True, condensed=True).after.size < 1000
    fast = rc.fit(family, rc.LifeData.from_intervals(*ends))
    monkeypatch.setattr("reliability_core.data.life_data._MANY_INTERVALS", 10**9)
    exact = rc.fit(family, rc.LifeData.from_intervals(*ends))
    direct = np.log(fast.model.sf(ends[0]) - fast.model.sf(ends[1])).sum()
    assert fast.loglik == pytest.approx(direct, abs=1e-6)
    assert fast.loglik == pytest.approx(exact.loglik, abs=1e-3)


@pytest.mark.parametrize("kind", ["decimal", "whole", "inspected", "entered late"])
def test_profiles_along_the_level_give_the_intervals_of_the_general_search(monkeypatch, kind):
    data = sample(TRUTHS[0], kind)
    if kind == "entered late":
        data = rc.LifeData(data.lower, data.failed, entry=data.lower // 3)
    family = rc.Weibull1 if data.whole else rc.Weibull
    fast = rc.fit(family, data).summary(method="profile")[["low", "high"]].to_numpy()
    monkeypatch.setattr(type(fitting_of(family)), "scales_hazard", False)
    general = rc.fit(family, data).summary(method="profile")[["low", "high"]].to_numpy()
    assert fast == pytest.approx(general, rel=1e-6)


@pytest.mark.parametrize("age", [0, 7, 400])
def test_the_mean_life_left_of_gradual_and_abrupt_weibulls_is_the_sum_of_survival(age):
    pairs = [(300, 2.3), (40, 0.5), (25, 1.2), (3, 1), (500, 24), (500, 400), (900, 0.9)]
    eta, beta = np.array(pairs).T[..., None]
    with extended_reals():
        cumhaz = ((age + np.arange(100_000.0)) / eta) ** beta
        found = Weibull1Law(np.log(eta), beta).remaining(column(age))[:, 0]
    assert found == pytest.approx(np.exp(cumhaz[:, :1] - cumhaz).sum(axis=1), rel=1e-10)


@pytest.mark.parametrize(
    "model",
    [
        rc.InversePolya(0, 1e-5),
        rc.InversePolya(0.01, 0),
        rc.InversePolya(1e-4, 0.02),
        rc.InversePolya(0.3, 4),
        rc.PowerUrn(0.002, 1e-12, 5),
        rc.LinearUrn(1e-6, 1e-12, 0.1),
    ],
    ids=repr,
)
def test_an_urn_reaches_each_hazard_at_the_age_that_bisection_finds(model):
    law, cumhaz = law_of(model), np.array([[1e-6, 0.01, 0.7, 5, 40]])
    with extended_reals():
        general = Law.age_at(law, cumhaz)
        assert law.age_at(cumhaz) == pytest.approx(general, rel=1e-10)
        assert (law.demand_at(cumhaz) == np.ceil(general)).all()


@pytest.mark.parametrize(
    "modes",
    [
        [rc.Weibull(3000, 0.6), rc.Weibull(400, 6), rc.Lognormal(7, 1)],
        [rc.WeakShare(0.1, 100, 2), rc.WeakShare(0.05, 300, 3)],
    ],
    ids=["all fail", "most never fail"],
)
def test_competing_risks_add_the_hazard_asked_for_within_their_span(modes):
    law = summed_law({repr(mode): law_of(mode) for mode in modes}, whole=False)
    ages = np.array([[0.0, 1, 50, 900]])
    with extended_reals():
        spans = law.span_until(ages, 0.01)
        added = law.cumhaz_between(ages, ages + np.minimum(spans, 1e9))
    assert added[np.isfinite(spans)] == pytest.approx(0.01, rel=1e-6)
    assert (added[np.isinf(spans)] < 0.01).all()


@pytest.mark.parametrize("risks", [[1e-9], [0.3], [1.0], [0.001, 0.001, 0.9]])
def test_the_quantiles_of_a_count_are_those_of_its_binomials(risks):
    count = FailureCount.of_risks(np.array(risks)[:, None], np.array([400.0]), np.ones(len(risks)))
    cdf = stats.binom.cdf(np.arange(401)[:, None], 400, risks).mean(axis=1)
    chances = [0.001, 0.025, 0.5, 0.7, 0.999]
    assert [count.quantile(chance) for chance in chances] == cdf.searchsorted(chances).tolist()


def test_a_draw_that_cannot_be_computed_widens_both_ends():
    values, weights = np.append(np.arange(98.0), [np.nan] * 2), np.ones(100)
    found = summary_of(values, weights, Confidence(0.95))
    assert (found.low, found.value, found.high) == (0, 49, 97)


def test_values_are_placed_among_knots_as_by_a_search():
    knots = np.array([0, 1e-9, 2e-9, 0.3, 0.3, 2, 7])
    values = np.concatenate([np.random.default_rng(0).uniform(-1, 8, 9000), knots, [np.inf]])
    assert (places_among(knots, values) == knots.searchsorted(values)).all()


@pytest.mark.parametrize("family", [rc.Weibull1, rc.InversePolya])
def test_bounds_along_a_curve_are_those_of_each_age_alone(family):
    fit, ages = maximum_likelihood_fit(family, sample(TRUTHS[0], "whole")), [20.0, 150.0, 400.0]
    together = np.array(fit.bounds(quantities.risk(ages), Confidence()))
    alone = np.hstack([fit.bounds(quantities.risk(age), Confidence()) for age in ages])
    assert together == pytest.approx(alone, rel=1e-5)


def test_failures_placed_in_bulk_fall_as_those_placed_singly(monkeypatch):
    data = sample(TRUTHS[0], "whole")
    data = rc.LifeData(data.lower, data.failed, entry=data.lower // 3)

    def drawn():
        law, rng = law_of(rc.Weibull1(300, 2.3)), np.random.default_rng(0)
        with extended_reals():
            return np.hstack(bootstrap.draw_samples(data, law, 2000, rng, "planned")[1:])

    singly = drawn()
    monkeypatch.setattr(bootstrap, "_MOST_PLACED_SINGLY", 0)
    in_bulk = drawn()
    error = np.sqrt((singly.var(axis=0) + in_bulk.var(axis=0)) / 2000)
    assert (np.abs(in_bulk.mean(axis=0) - singly.mean(axis=0)) <= 4 * error).all()


def test_binomial_counts_are_the_quantiles_of_their_uniform_draws():
    units, risks = np.array([1, 3, 40, 500, 7, 2]), np.array([0.3, 1e-4, 0.5, 0.05, 0.9, 1.0])
    counts = bootstrap.binomial_counts(units, risks, 3000, np.random.default_rng(0))
    shares = np.random.default_rng(0).random(counts.shape)
    assert (
        counts == stats.binom.ppf(np.where(risks > 0.5, 1 - shares, shares), units, risks)
    ).all()


@pytest.mark.parametrize("ended", ["planned", "failure"])
def test_every_simulated_unit_passes_each_cell_until_it_fails(ended):
    lives = np.sort(rc.Weibull(300, 2.3).rvs(40, 1))
    data = rc.LifeData(np.minimum(lives, lives[24]), lives <= lives[24])
    law, rng = law_of(rc.Weibull(300, 2.3)), np.random.default_rng(0)
    with extended_reals():
        _, failures, passing = bootstrap.draw_samples(data, law, 200, rng, ended)
    failed_so_far = np.cumsum(failures, axis=1)
    running = failed_so_far - failures < (25 if ended == "failure" else 41)
    assert (passing == (40 - failed_so_far) * running).all()
