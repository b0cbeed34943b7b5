"""Failures and demands added up for each plant, unit or year, with no ages."""

from collections.abc import Iterator

from reliability_core.data.reading.meaning import candidates
from reliability_core.data.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives

_WHY = "the failures in a total of demands, which says nothing of the ages at which they came"
_NEEDED = "To judge ageing, give each unit's age at each failure, and its age now."


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if candidates.numbers_surviving(sheet) or sheet.free(
        lambda p: p.has("at_risk", "tested") and not p.has("life")
    ):
        return
    for failed in candidates.numbers_failed(sheet):
        if not failed.numbers or (max(failed.numbers) <= 1 and not sheet.is_told("exposure")):
            continue
        for total in sheet.either(
            "exposure", [p for p in candidates.named_ages(sheet, failed) if p.has("unit")]
        ):
            named = sheet.free(lambda p: (p.label or not p.numeric) and p.texts, failed, total)
            # A table of failures by age has no row without one, and its ages are in order.
            unlike = 0 in failed.numbers or total.numbers != sorted(total.numbers)
            if named or unlike or sheet.is_told("exposure"):
                claim = Claim.DISTINCT if named and unlike and not failed.codes else Claim.LIKELY
                yield no_lives(_WHY, _NEEDED, {"exposure": total, "failures": failed}, claim)
