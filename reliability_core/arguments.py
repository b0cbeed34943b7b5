"""Checks on what a caller passes, so that a wrong argument gets an error that names it."""

import reprlib
from numbers import Real
from typing import Any

import numpy as np

from reliability_core.errors import Option, OptionError
from reliability_core.numerics.arrays import Array


def wrong(name: str, value: Any, wanted: str) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {reprlib.repr(value)}.")


def require_type(name: str, value: Any, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise wrong(name, value, wanted)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) or (hasattr(value, "__float__") and np.ndim(value) == 0)


def require_numbers(**named: Any) -> None:
    for name, value in named.items():
        if not _is_number(value):
            raise wrong(name, value, "a number")


def built_in(value: Any) -> Any:
    """A NumPy scalar, a Decimal or a Fraction as Python's own type, which JSON can hold.

    Anything else is returned as it is.
    """
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, int) or not _is_number(value):
        return value
    return float(value)


def require_seed(seed: Any) -> None:
    if not (isinstance(seed, int | np.integer) and int(seed) >= 0):
        raise OptionError(Option("seed"), f" must be a whole number from 0 up, not {seed!r}.")


def as_numbers(name: str, values: Any) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers, not {reprlib.repr(values)}.") from None
