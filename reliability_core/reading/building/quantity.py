"""What the lifetimes count, as a plural noun from their header. It is safe to show anywhere."""

from __future__ import annotations

import re
from fractions import Fraction

from reliability_core.reading import concepts, vocabulary

NO_UNIT = "units of age"

_SCALE_NAMES = {100: "hundreds", 1000: "thousands", 10**6: "millions", 10**9: "billions"}
_SYMBOL = re.compile(
    rf"\b(?:ksi|psi|[kMG]Pa|bar|kN|Nm|kV|[kMG]Wh|mm|kg|lbf?|{concepts.OTHER_UNITS})\b", re.I
)


def unit_of(header: str, multiplier: float) -> str:
    scale = vocabulary.scale(header)
    words = re.sub(rf"\b{concepts.SCALE_OVER_A_UNIT}", "", vocabulary.header_words(header))
    unit = vocabulary.unit_in(words)
    if multiplier != 1 and scale == 1:
        # The header's count is taken at its word; hours times a rate are no longer hours.
        return "demands" if unit is None or unit in vocabulary.CLOCK_UNITS else unit
    unit = unit or _named_by(header, words)
    size = scale / Fraction(repr(multiplier))
    if size == 1:
        return unit
    if size in _SCALE_NAMES:
        return f"{_SCALE_NAMES[int(size)]} of {unit}"
    return f"units of {float(size):,.10g} {unit}"


def _named_by(header: str, words: str) -> str:
    """For a header with no unit of life in it. Only letters and digits of it are used."""
    if symbol := _SYMBOL.search(header.replace("_", " ")):
        return symbol[0]
    if concepts.TIME.found_in(words):
        return "time units"
    if bracketed := re.search(r"[(\[]([^\W\d_]{2,15})[)\]]", header):
        return bracketed[1]
    words = re.sub(f"^{concepts.UNITS_OF} ", "", words)
    if (
        len(words) < 2
        or vocabulary.tags(header) - {"negation", "other", "condition"}
        or len(words) > 20
    ):
        return NO_UNIT
    return f"units of {words}"
