"""Lifetimes in which a minus sign marks a survivor, as in SuperSMITH. That is always asked."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.profiles import Profile


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if candidates.statuses(sheet) and not sheet.is_told("signed"):
        return
    for age in sheet.either("signed", [p for p in candidates.ages(sheet)[0] if _is_signed(p)]):
        yield Meaning(
            "lives", "negative ages are survivors", {"signed": age}, Claim.DISTINCT, confirm=True
        )


def _is_signed(p: Profile) -> bool:
    return p.has_negatives and not p.has("upper", "end")
