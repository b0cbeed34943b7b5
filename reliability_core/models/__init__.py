"""The model families. A new one is a file in this folder and a line in `listed.py`."""

from reliability_core.likelihood.fitting import When
from reliability_core.models import listed
from reliability_core.models.model import Model, fitting_of, is_discrete, law_of, parameters_of

__all__ = [
    "EXTENDED",
    "FAMILIES",
    "STANDARD",
    "fitting_of",
    "is_discrete",
    "law_of",
    "parameters_of",
]

FAMILIES: dict[str, type[Model]] = {
    item.key: item
    for item in vars(listed).values()
    if isinstance(item, type) and issubclass(item, Model)
}
"""By JSON key."""


def _fitted(when: When) -> tuple[type[Model], ...]:
    return tuple(family for family in FAMILIES.values() if fitting_of(family).when is when)


STANDARD = _fitted(When.ALWAYS)
EXTENDED = _fitted(When.WITH_ENOUGH_FAILURES)
ON_REQUEST = _fitted(When.ON_REQUEST)
