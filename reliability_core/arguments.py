"""Checks on what a caller passes, so that a wrong argument gets an error that names it."""

import reprlib
from numbers import Real
from typing import Any

import numpy as np

from reliability_core.numerics.arrays import Array


def wrong(name: str, value: Any, wanted: str) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {reprlib.repr(value)}.")


def require_type(name: str, value: Any, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise wrong(name, value, wanted)


def require_numbers(**named: Any) -> None:
    for name, value in named.items():
        is_number = isinstance(value, Real) or (np.ndim(value) == 0 and hasattr(value, "__float__"))
        if not is_number:
            raise wrong(name, value, "a number")


def require_seed(seed: Any) -> None:
    if not (isinstance(seed, int | np.integer) and int(seed) >= 0):
        raise ValueError(f"seed must be a whole number from 0 up, not {seed!r}.")


def as_numbers(name: str, values: Any) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers, not {reprlib.repr(values)}.") from None
