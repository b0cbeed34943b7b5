"""A cached property that one visitor cannot hold up for another."""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy(functools.cached_property):
        """Python 3.11's has one lock for all instances, so a slow fit would stall every other."""

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.attrname, self.func(instance))


def without(instance: object, *names: str) -> dict[str, Any]:
    """The state to pickle, less these lazy values, which are worked out again when needed."""
    return {name: value for name, value in vars(instance).items() if name not in names}
