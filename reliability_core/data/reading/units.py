"""What the lifetimes count, in words from a fixed vocabulary."""

from __future__ import annotations

import re
from fractions import Fraction

from reliability_core.data.reading import vocabulary

_SCALE_NAMES = {100: "hundreds", 1000: "thousands", 10**6: "millions", 10**9: "billions"}


def unit_of(header: str, multiplier: float) -> str:
    words = vocabulary.header_words(header)
    scale = vocabulary.scale(header)
    words = re.sub(r"\bmiles de\b|\b(?:kilo|mega)(?=cycles)", "", words)
    found = [unit for unit, says in vocabulary.UNITS.items() if says.search(words)]
    unit = found[0] if found else "demands"
    if multiplier != 1 and scale == 1:
        # The header's count is taken at its word; hours times a rate are no longer hours.
        return "demands" if unit in vocabulary.CLOCK_UNITS else unit
    size = scale / Fraction(repr(multiplier))
    if size == 1:
        return unit
    if size in _SCALE_NAMES:
        return f"{_SCALE_NAMES[int(size)]} of {unit}"
    return f"units of {float(size):,.10g} {unit}"
