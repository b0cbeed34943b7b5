"""Results kept on an instance, with no lock by which one visitor could hold up another."""

import functools
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy(functools.cached_property):
        """Python 3.11's has one lock for all instances, so a slow fit would stall every other."""

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.attrname, self.func(instance))


M = TypeVar("M", bound=Callable[..., Any])


def memoised(
    key: Callable[..., Hashable] = lambda *arguments: arguments, most: int | None = None
) -> Callable[[M], M]:
    """Keep a method's results on its instance, in the attribute "<method>_kept".

    Calls whose positional arguments have the same `key` share a result. Once `most` results are
    kept, they are dropped to make room.
    """

    def decorate(method: Any) -> Any:
        @functools.wraps(method)
        def recall(self: object, *arguments: Any) -> Any:
            kept = vars(self).setdefault(f"{method.__name__}_kept", {})
            with suppress(KeyError):
                return kept[key(*arguments)]
            if most and len(kept) >= most:
                kept.clear()
            return kept.setdefault(key(*arguments), method(self, *arguments))

        return recall

    return decorate


def without(instance: object, *names: str) -> dict[str, Any]:
    """The state to pickle, less these lazy values, which are worked out again when needed."""
    return {name: value for name, value in vars(instance).items() if name not in names}
