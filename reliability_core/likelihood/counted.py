"""A continuous law, discretised to whole demands: a failure at n is one in (n - 1, n]."""

import numpy as np

from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array


class CountedLaw(Law):
    """A mixin. List it before the continuous law among a class's bases."""

    discrete = True

    def loghazard(self, n: Array) -> Array:
        return np.log(-np.expm1(-self.cumhaz_between(n - 1, n)))

    def service(self, stop: Array) -> Array:
        return Law.service(self, stop)

    def remaining(self, age: Array) -> Array:
        # Most of the mean can lie in a far tail, where the sum equals the continuous integral.
        head, end = self._survival_sum(age, reach=2.0**52)
        left = np.exp(-self.cumhaz_between(age, age + end))
        if (end * left <= 1e-15 * head.total).all():
            return head.total
        return head.total + np.where(left > 0, left * (super().remaining(age + end) + 0.5), 0.0)
