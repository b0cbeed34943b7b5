"""The parameters of Weibull-2 and Weibull-3, whose risks are built on c times a power of age."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from reliability_core.likelihood.summed import SummedLaw
from reliability_core.numerics.arrays import Array


@dataclass
class PowerOfAgeLaw(SummedLaw):
    log_c: Array
    beta: Array

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        return cls(np.log(parameters["c"]), parameters["beta"])

    def parameters(self) -> dict[str, Array]:
        return {"c": np.exp(self.log_c), "beta": self.beta}
