"""What a header or a cell says, in any language. `concepts` has the words."""

from __future__ import annotations

import re
import unicodedata
from enum import IntEnum
from fractions import Fraction

from reliability_core.reading import concepts
from reliability_core.reading.concepts import FAILED, INTERVAL, LEFT, RUNNING, UNITS

PLACEHOLDERS = concepts.NO_VALUE | {"", "-", "--", "–", "—", "*", "."}
CLOCK_UNITS = frozenset(
    {"seconds", "minutes", "hours", "days", "weeks", "months", "years", "kilometres", "miles"}
)
DAYS_A_YEAR = 365.25

PERIODS_A_YEAR = {"day": DAYS_A_YEAR, "week": DAYS_A_YEAR / 7, "month": 12.0, "year": 1.0}
_COUNTED_BY_A_RATE = [
    concepts.USAGE,
    *(says for unit, says in UNITS.items() if unit not in ("months", "years")),
]
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_NUMBER_WITH_A_STOP = re.compile(rf"^{concepts.NUMBER_WITH_A_STOP}\.(?= ?\w)", re.I)
_POWER_OF_TEN = re.compile(
    r"(?:10 ?(?:\^|\*\*) ?|(?<![\w.])1e\+?|[x×] ?10e)(\d{1,2})\b|10([²³⁴⁵⁶⁷⁸⁹])"
    rf"|(?:(?<![a-z\d])x|×|\*|\b{concepts.BEFORE_A_FACTOR}|/|\(|^) ?1((?:[ ,.']?0)+)(?![\d])"
    r"(?:'?s)?(?= ?(?:$|[)\]]|[a-z]{4}))",
    re.I,
)


def clean(text: str) -> str:
    """A cell without stray spaces, invisible characters or the quotes of a sloppy export."""
    if not (text.isascii() and text.isprintable()):
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    text = " ".join(text.split())
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def fold(text: str) -> str:
    """Words in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text[:300]).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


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


def is_planned(word: str) -> bool:
    """Whether a folded reason for removal has nothing to do with a failure."""
    if not concepts.PLANNED.found_in(word) or concepts.UNPLANNED.found_in(word):
        return False
    return not concepts.FAULT.found_in(re.sub(concepts.NO_FAULT_FOUND, "", word))


def says_running(word: str) -> bool | None:
    """None for a folded word that says neither."""
    if word in RUNNING or is_planned(word):
        return True
    return False if word in FAILED else None


def is_a_fault(word: str) -> bool:
    if word in FAILED:
        return True
    return concepts.FAULT.found_in(word) and not concepts.NOT_A_FAULT.found_in(word)


def is_status_word(text: str) -> bool:
    word = fold(text)
    return word in FAILED or word in RUNNING or word in LEFT or word in INTERVAL


class EventKind(IntEnum):
    """In the order in which events at one age are taken to come."""

    FAILURE = 0
    SEEN = 1
    """Working, as at a test."""
    RETIREMENT = 2
    REPLACEMENT = 3
    INSTALLATION = 4
    END = 5
    START = 6
    """Of a window of observation."""


_WORDS = {
    EventKind.SEEN: concepts.CHECK,
    EventKind.INSTALLATION: concepts.INSTALLATION,
    EventKind.RETIREMENT: concepts.RETIREMENT,
}


def kind_of(word: str) -> EventKind | None:
    """For a folded word. A plain "repair" only shows that the unit was there to be repaired."""
    if word in concepts.END_OF_RECORD:
        return EventKind.END
    if concepts.CORRECTIVE.found_in(word) or is_a_fault(word):
        return EventKind.FAILURE
    if word in concepts.PASSED or word in concepts.OK or concepts.REPAIR.found_in(word):
        return EventKind.SEEN
    if word in concepts.RUNNING:
        return EventKind.END
    if concepts.RENEWAL.found_in(word):
        return EventKind.REPLACEMENT
    found = next((kind for kind, says in _WORDS.items() if says.found_in(word)), None)
    return EventKind.REPLACEMENT if found is None and is_planned(word) else found


def is_plainly_a_renewal(word: str) -> bool:
    """Words such as "PM" may also stand for work that renews nothing."""
    return concepts.RENEWAL.found_in(word)


def renews_the_unit(word: str) -> bool:
    """Not so plainly where it says what was replaced, as "replaced oil filter" does."""
    parts = [part for part in word.split() if part not in concepts.THE_UNIT]
    rest = [part for part in parts if not is_plainly_a_renewal(part)]
    return is_plainly_a_renewal(word) and all(map(is_planned, rest))


def words_for_failure(words: set[str]) -> set[str] | None:
    """Which of a column's folded words mean failed, or None if that needs asking.

    Where no word says so outright, repairs or replacements are all that is recorded of failures.
    """
    kinds = {word: kind_of(word) for word in words}
    if None in kinds.values() or any(len(word) == 1 for word in words):
        return None
    if failures := {word for word, kind in kinds.items() if kind == EventKind.FAILURE}:
        return failures
    work = {w for w in words if concepts.REPAIR.found_in(w) or concepts.RENEWAL.found_in(w)}
    work = {word for word in work if not is_planned(word)}
    return work if len(work) == 1 else None


def has_left_service(word: str) -> bool:
    """Whether a survivor's folded status says that it was taken out."""
    return kind_of(word) in (EventKind.RETIREMENT, EventKind.REPLACEMENT)


NO_UNIT = "units of age"

_SCALE_NAMES = {100: "hundreds", 1000: "thousands", 10**6: "millions", 10**9: "billions"}
_SYMBOL = re.compile(
    rf"\b(?:ksi|psi|[kMG]Pa|bar|kN|Nm|kV|[kMG]Wh|mm|kg|lbf?|{concepts.OTHER_UNITS})\b", re.I
)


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
