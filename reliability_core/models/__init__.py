"""The model families. A new one is a file in this folder and an entry in the list below."""

from reliability_core.models.exponential_urn import ExponentialUrn
from reliability_core.models.geometric import Geometric
from reliability_core.models.inverse_polya import InversePolya
from reliability_core.models.linear_urn import LinearUrn
from reliability_core.models.model import Model, Parameter
from reliability_core.models.power_urn import PowerUrn
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1

_IN_ORDER: tuple[type[Model], ...] = (
    Weibull1,
    Weibull,
    InversePolya,
    Geometric,
    PowerUrn,
    LinearUrn,
    ExponentialUrn,
)
FAMILIES = {family.key: family for family in _IN_ORDER}
"""By JSON key. The order sets each model's place in tables, and its colour."""

STANDARD = tuple(family for family in _IN_ORDER if len(family._parameters) <= 2)
"""The families that every analysis fits."""

EXTENDED = tuple(family for family in _IN_ORDER if family not in STANDARD)
"""The families that need many failures, and are fitted after the verdict."""


def parameters_of(family: type[Model] | Model) -> tuple[Parameter, ...]:
    return family._parameters


def is_discrete(family: type[Model] | Model) -> bool:
    return family._law_type.discrete
