"""Each unit was inspected once, so one found failed had failed at some earlier age."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.profiles import Profile

_WHY = "each unit was inspected once, and those found failed had failed by that age"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for status in candidates.statuses(sheet):
        for age in sheet.either("inspected_at", candidates.ages(sheet, status)[0]):
            roles = {"inspected_at": age, "status": status}
            said, found = age.has("inspection"), _is_a_finding(status)
            shared = _share_their_ages(age, status)
            if sheet.is_told("inspected_at") or (said and shared and not age.has("fail")):
                yield Meaning("lives", _WHY, roles, Claim.DISTINCT)
            elif (said and not age.has("fail")) or (found and shared) or status.has("inspection"):
                yield Meaning("lives", _WHY, roles, suggested=True)


def _is_a_finding(status: Profile) -> bool:
    return status.pass_or_fail or status.has("inspection")


def _share_their_ages(age: Profile, status: Profile) -> bool:
    """Whether the outcomes are mixed at a few common ages, as at rounds of inspection."""
    outcomes: dict[float | None, set[str]] = {}
    for value, word in zip(age.head, status.head_words, strict=True):
        outcomes.setdefault(value, set()).add(word)
    mixed = sum(len(words) > 1 for words in outcomes.values())
    return mixed >= max(2, len(outcomes) / 2)
