"""What a header suggests about its column, in any language. Only guessing may ask."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction

from reliability_core.reading import concepts
from reliability_core.reading.concepts import UNITS
from reliability_core.reading.vocabulary import CLOCK_UNITS, NO_UNIT, fold

_COUNTED_BY_A_RATE = [
    concepts.USAGE,
    *(says for unit, says in UNITS.items() if unit not in ("months", "years")),
]
_NUMBER_WITH_A_STOP = re.compile(rf"^{concepts.NUMBER_WITH_A_STOP}\.(?= ?\w)", re.I)
_POWER_OF_TEN = re.compile(
    r"(?:10 ?(?:\^|\*\*) ?|(?<![\w.])1e\+?|[x×] ?10e)(\d{1,2})\b|10([²³⁴⁵⁶⁷⁸⁹])"
    rf"|(?:(?<![a-z\d])x|×|\*|\b{concepts.BEFORE_A_FACTOR}|/|\(|^) ?1((?:[ ,.']?0)+)(?![\d])"
    r"(?:'?s)?(?= ?(?:$|[)\]]|[a-z]{4}))",
    re.I,
)
_SCALE_NAMES = {100: "hundreds", 1000: "thousands", 10**6: "millions", 10**9: "billions"}
_SYMBOL = re.compile(
    rf"\b(?:ksi|psi|[kMG]Pa|bar|kN|Nm|kV|[kMG]Wh|mm|kg|lbf?|{concepts.OTHER_UNITS})\b", re.I
)


def header_words(name: str) -> str:
    spelt_out = _NUMBER_WITH_A_STOP.sub("number ", name[:300])
    return fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", spelt_out))


def tags(name: str) -> frozenset[str]:
    """What a header suggests about its column. The cells have the last word."""
    words = header_words(name)
    found = {tag for tag, says in concepts.TAGS.items() if says.found_in(words)}
    if unit_in(words):
        found |= {"life", "unit"}
    if concepts.WAY_OF_RUNNING.found_in(words) and "fail" not in found:
        found = found - {"mode"} | {"condition"}
    if "condition" in found and "life" not in found:
        found.add("other")
    if "count" in found and set(words.split()) <= concepts.COUNT_WORDS:
        found.add("plain_count")
    if period_of_a_rate(name):
        found |= {"usage_rate", "other"}
    if name.strip() == "#":
        found.add("numbered")
    return frozenset(found)


def unit_in(words: str) -> str | None:
    """The unit of life that a header's words name, as a key of `UNITS`."""
    return next((unit for unit, says in UNITS.items() if says.found_in(words)), None)


def period_of_a_rate(name: str) -> str | None:
    """For example "month", for the header "Starts per month"."""
    words = header_words(name.replace("/", " per "))
    period = next((key for key, says in concepts.RATES.items() if says.found_in(words)), None)
    if period is None or concepts.TAGS["fail"].found_in(words):
        return None
    counts_use = any(says.found_in(words) for says in _COUNTED_BY_A_RATE)
    return period if counts_use else None


def scale(name: str) -> int:
    """The factor in a header such as "Thousands of cycles" or "Cycles (x10^4)", or else 1."""
    if found := _POWER_OF_TEN.search(name[:300]):
        power = found[1] or found[2]
        return 10 ** (int(unicodedata.normalize("NFKC", power)) if power else found[3].count("0"))
    words = header_words(name)
    return max((size for size, says in concepts.SCALES.items() if says.found_in(words)), default=1)


def unit_of(header: str, multiplier: float) -> str:
    factor = scale(header)
    words = re.sub(rf"\b{concepts.SCALE_OVER_A_UNIT}", "", header_words(header))
    unit = unit_in(words)
    if multiplier != 1 and factor == 1:
        # The header's count is taken at its word; hours times a rate are no longer hours.
        return "demands" if unit is None or unit in CLOCK_UNITS else unit
    unit = unit or _named_by(header, words)
    size = factor / Fraction(repr(multiplier))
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
    if len(words) < 2 or tags(header) - {"negation", "other", "condition"} or len(words) > 20:
        return NO_UNIT
    return f"units of {words}"
