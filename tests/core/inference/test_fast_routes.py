"""Each shortcut gives what the general route does."""

import numpy as np
import pytest

import reliability_core as rc
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of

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
