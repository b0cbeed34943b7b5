import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliability_core as rc
from reliability_core import exploration
from reliability_core.models.inflection import second_difference
from tests.core.models.test_models import reference


def bend(n, eta, beta):
    """The second difference of W1's hazard, by brute precision."""
    with mp.workdps(500):
        f = [(mp.mpf(n - k) / eta) ** beta for k in range(4)]
        a, b, c = (-mp.exp(f[k + 1] - f[k]) for k in range(3))
        return a - 2 * b + c


@pytest.mark.parametrize(("eta", "beta", "turn", "threshold"), reference("inflection.csv"))
def test_references(eta, beta, turn, threshold):
    assert rc.Weibull1(eta, beta).inflection() == (None if np.isnan(turn) else turn)
    expected = np.inf if np.isnan(threshold) else threshold
    assert rc.Weibull1.inflection_threshold(beta) == pytest.approx(expected, rel=1e-8)


@settings(max_examples=120)
@given(st.floats(0, 18.5), st.floats(-7, 3.5))
def test_the_inflection_is_where_mpmath_changes_sign(log_eta, log_excess):
    eta, beta = float(np.exp(log_eta)), 2 + float(np.exp(log_excess))
    turn = rc.Weibull1(eta, beta).inflection()
    if turn is None:
        assert bend(3, eta, beta) < 0
    else:
        assert bend(turn, eta, beta) < 0 < min(bend(turn - 1, eta, beta), bend(3, eta, beta))


@pytest.mark.parametrize("beta", [2 + 1e-9, 2.001, 2.5, 2.999, 3, 7, 20, 100])
def test_the_threshold_is_the_root(beta):
    eta = rc.Weibull1.inflection_threshold(beta)
    assert bend(3, eta * (1 - 1e-9), beta) < 0 < bend(3, eta * (1 + 1e-9), beta)


def test_the_map_agrees_with_the_exact_search():
    grid = exploration.ageing_map(1000, (2.1, 20))
    for row, column in np.random.default_rng(0).integers(0, 200, (300, 2)):
        model = rc.Weibull1(grid.eta[column], grid.beta[row])
        turn = model.inflection()
        assert grid.inflection[row, column] == pytest.approx(turn or np.nan, abs=0, nan_ok=True)
        assert not turn or grid.survival[row, column] == pytest.approx(model.sf(turn))


@pytest.mark.parametrize(("eta", "beta"), [(1000, 20), (10, 2.5), (1e5, 2.5), (50, 0.7), (2, 9)])
def test_second_differences_keep_their_digits(eta, beta):
    n = np.unique(np.round(np.geomspace(3, 1.3 * eta + 3, 12)))
    expected = [float(bend(int(k), eta, beta)) for k in n]
    assert second_difference(n, eta, beta) == pytest.approx(expected, rel=1e-7, abs=1e-300)
