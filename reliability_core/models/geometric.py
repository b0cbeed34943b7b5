"""The geometric model, S(n) = (1 - p)^n: the same risk on every demand."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from reliability_core.lazy import lazy
from reliability_core.models.law import Law
from reliability_core.models.model import DiscreteModel, Parameter, column
from reliability_core.numerics.arrays import Array


@dataclass
class GeometricLaw(Law):
    rate: Array
    """-log(1 - p)."""

    box = np.array([[-100.0, 3.5]])
    start_shapes = ((),)

    @classmethod
    def at(cls, x: Array, anchor: Array) -> Self:
        return cls(np.exp(x))

    def parameters(self) -> dict[str, Array]:
        return {"p": -np.expm1(-self.rate)}

    def cumhaz(self, n: Array) -> Array:
        return self.rate * n

    def loghazard(self, n: Array) -> Array:
        return np.log(-np.expm1(-self.rate)) + 0 * n

    def gain(self, start: Array, stop: Array) -> Array:
        return self.rate * (stop - start)

    def age_at(self, cumhaz: Array) -> Array:
        return cumhaz / self.rate

    def remaining(self, age: Array) -> Array:
        return -1 / np.expm1(-self.rate) + 0 * age


@dataclass(frozen=True)
class Geometric(DiscreteModel):
    p: float

    key = "geometric"
    label = "Geometric"
    summary = "The risk never changes."
    _parameters = (Parameter("p", "p", "risk on every demand", (1e-8, 0.1, 0.9), below=1),)
    _law_type = GeometricLaw

    @lazy
    def _law(self) -> Law:
        return GeometricLaw(column(-math.log1p(-self.p)))
