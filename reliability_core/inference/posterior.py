"""Weighted draws from the posterior of one family, by adaptive importance sampling.

The weights also estimate the marginal likelihood, which Bayesian model averaging needs.

The prior is flat in the level, which means the same in every family. For the shape it is
`Fitting.prior_shapes` of standard normal scores. The draws are of those scores, and of the level's
offset from the one at which expected failures match observed. Each round's proposal is a Student's
t fitted to the rounds before, so the draws close in on a posterior however narrow it is.
"""

import numpy as np
from scipy.special import gammaln

from reliability_core.likelihood.surface import Likelihood
from reliability_core.numerics.arrays import Array, log_sum_exp

_ROUND = 400
_MOST_ROUNDS = 30
_DEGREES = 5.0
_ENOUGH_TO_FIT = 50


class Posterior:
    """The draws so far, which `refine` adds to. Callers hold `extended_reals()`."""

    def __init__(self, likelihood: Likelihood, rng: np.random.Generator) -> None:
        self._likelihood, self._rng = likelihood, rng
        size = len(likelihood.box)
        usual = likelihood.fitting.prior_shapes(np.zeros((1, size - 1)))
        self._usual_level = likelihood.levelled(usual, np.zeros(1, dtype=np.intp))[0, 0]
        self._proposals: list[tuple[Array, Array]] = []
        self._draws, self.x = np.zeros((0, size)), np.zeros((0, size))
        self._log_target, self._log_proposed = np.zeros(0), np.zeros(0)
        spread = np.append(1.5 / np.sqrt(min(likelihood.terms.failures[0], 100)), np.ones(size - 1))
        self._draw(np.zeros(size), np.diag(spread))

    @property
    def log_weights(self) -> Array:
        """The logs of the importance weights. The weights sum to the marginal likelihood."""
        return self._log_target - self._log_proposed - np.log(_ROUND)

    def refine(self, wanted: float) -> None:
        """Draw until the effective sample size is as wanted."""
        while len(self._proposals) < _MOST_ROUNDS and 0 < effective(self.log_weights) < wanted:
            # While a few draws hold all the weight, the weights are tempered to move only part way.
            logs = self.log_weights
            for _ in range(60):
                if effective(logs) >= _ENOUGH_TO_FIT:
                    break
                logs = logs * 0.7
            weights = np.exp(logs - log_sum_exp(logs))
            centre = weights @ self._draws
            covariance = (self._draws - centre).T * weights @ (self._draws - centre)
            covariance += np.diag(1e-6 * np.diag(covariance) + 1e-24)
            self._draw(centre, np.linalg.cholesky(covariance).astype(float, copy=False))

    def _draw(self, centre: Array, factor: Array) -> None:
        half = self._rng.standard_normal((_ROUND // 2, len(centre)))
        half /= np.sqrt(self._rng.chisquare(_DEGREES, (len(half), 1)) / _DEGREES)
        draws = centre + np.vstack([half, -half]) @ factor.T
        self._proposals.append((centre, factor))
        earlier = np.logaddexp(self._log_proposed, _log_student(self._draws, centre, factor))
        fresh = log_sum_exp(np.array([_log_student(draws, *own) for own in self._proposals]))
        x, log_target = self._evaluate(draws)
        self._draws, self.x = np.vstack([self._draws, draws]), np.vstack([self.x, x])
        self._log_proposed = np.append(earlier, fresh)
        self._log_target = np.append(self._log_target, log_target)

    def _evaluate(self, draws: Array) -> tuple[Array, Array]:
        likelihood, scores = self._likelihood, draws[:, 1:]
        low, high = likelihood.box.T
        shapes = likelihood.fitting.prior_shapes(scores)
        x = np.column_stack([np.full(len(draws), self._usual_level), shapes])
        expected = likelihood.terms.expected(likelihood.law(np.clip(x, low, high)))
        shortfall = np.nan_to_num(np.log(likelihood.terms.failures / expected)).clip(-30, 30)
        x[:, 0] += draws[:, 0] + shortfall * (1.0 if likelihood.fitting.proportional else 0.6)
        log_prior = -(scores**2 + np.log(2 * np.pi)).sum(axis=1) / 2
        inside, x = ((x >= low) & (x <= high)).all(axis=1), np.clip(x, low, high)
        return x, np.where(inside, likelihood(x) + log_prior, -np.inf)


def effective(log_weights: Array) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(np.fmax(weights.sum() ** 2 / (weights @ weights), 0.0))


def _log_student(draws: Array, centre: Array, factor: Array) -> Array:
    size = len(centre)
    distance = (((draws - centre) @ np.linalg.inv(factor).T) ** 2).sum(axis=1)
    constant = gammaln((_DEGREES + size) / 2) - gammaln(_DEGREES / 2)
    constant -= size / 2 * np.log(_DEGREES * np.pi) + np.log(np.diag(factor)).sum()
    return constant - (_DEGREES + size) / 2 * np.log1p(distance / _DEGREES)
