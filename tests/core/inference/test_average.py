import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import logsumexp

import reliability_core as rc
from reliability_core.inference import quantities
from reliability_core.inference.average import bayesian_model_average
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.result import fit_of
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from tests.cases import awkward, censored_sample

SHAPES = [rc.Weibull1, rc.Lognormal, rc.WeakShare, rc.TwoModes]


def test_weights_and_quantiles_against_plain_draws_from_the_prior():
    data, rng = (
        censored_sample(rc.TwoModes(900, 0.8, 130, 4, whole=True), 50, 110),
        np.random.default_rng(1),
    )
    logs, lives = [], []
    for family in SHAPES:
        likelihood = Likelihood(fitting := fitting_of(family, True), Terms.of(data, True))
        scores = rng.standard_normal((120_000, len(fitting.box) - 1))
        x = np.column_stack([rng.uniform(-4, 2.5, len(scores)), fitting.prior_shapes(scores)])
        x = x.clip(*fitting.box.T)
        logs.append(np.log(fitting.prior_weight) + likelihood(x))
        with np.errstate(all="ignore"):
            lives.append(likelihood.law(x).cumhaz(np.array([[150.0]]))[:, 0])
    weights = np.exp(logs - logsumexp(logs))
    average = bayesian_model_average(SHAPES, data, 0)
    assert list(average.shares.values()) == pytest.approx(weights.sum(axis=1), abs=0.04)
    found = average.estimate(quantities.risk(150), Confidence(0.9))
    risks = -np.expm1(-np.array(lives))
    below = [weights[risks < end].sum() for end in (found.low, found.value, found.high)]
    assert below == pytest.approx([0.05, 0.5, 0.95], abs=0.025)


@pytest.mark.parametrize(
    "truth",
    [
        rc.Weibull1(500, 25),
        rc.Lognormal(6, 0.4, whole=True),
        rc.WeakShare(0.2, 60, 3, whole=True),
        rc.TwoModes(4000, 0.7, 700, 9, whole=True),
    ],
    ids=repr,
)
def test_a_million_units_pin_the_average_to_the_true_shape(truth):
    data = censored_sample(truth, 10**6, 800)
    average, b10 = bayesian_model_average(SHAPES, data, 0), quantities.b_life(0.1, False)
    assert average.shares[truth.key] > 0.9
    found = average.estimate(b10, Confidence())
    own = fit_of(rc.fit(type(truth), data)).estimate(b10, Confidence(method="wald"))
    assert [found.low, found.high] == pytest.approx(
        [own.low, own.high], abs=(own.high - own.low) / 8
    )


def test_rivals_against_scipys_optimiser():
    fit = fit_of(rc.fit(rc.Weibull1, data := awkward("convex_hazard")))
    failures = np.sort(np.repeat(data.lower[data.failed], data.count[data.failed].astype(int)))
    starts = [0, *np.quantile(failures, np.arange(1, 8) / 8, method="inverted_cdf")]

    def loss(w):
        def h(n):
            return w[0] * n / 1e3 + sum(
                c * (np.maximum(n - s, 0) / 1e3) ** 2 for c, s in zip(w[1:], starts, strict=True)
            )

        gains = h(data.lower) - h(data.lower - data.failed) + 1e-300
        return data.count @ (h(data.lower - data.failed) - data.failed * np.log(-np.expm1(-gains)))

    best = minimize(loss, np.full(9, 0.1), bounds=[(0, None)] * 9, tol=1e-12)
    assert fit.shape_constrained.convex == pytest.approx(-best.fun - fit.loglik, abs=1e-3)


def test_the_test_of_fit_keeps_its_size_with_four_parameters():
    truth = rc.TwoModes(61.7, 0.61, 84.4, 40, whole=True)
    samples = (rc.LifeData(truth.rvs(50, seed), True) for seed in range(60))
    p = np.array([rc.fit(rc.TwoModes, data).goodness.p_value for data in samples])
    assert (p < 0.05).sum() <= stats.binom.ppf(0.99, 60, 0.05)
