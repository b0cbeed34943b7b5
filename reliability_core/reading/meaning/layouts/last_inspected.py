"""Weibull++'s interval sheets: each row's state, when that ended, and the inspection before."""

from collections.abc import Iterator

from reliability_core.reading import concepts
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none

_WHY = "a failure came after the last inspection, if one is given"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if sheet.free(lambda p: p.has("upper")) and not sheet.is_told("lifetime"):
        return
    for last in sheet.find(
        "last_ok", lambda p: p.has("lower") and not p.label and (p.numbers or not p.texts)
    ):
        for status in or_none(candidates.statuses(sheet, last)):
            if status and status.distinct & (concepts.LEFT | concepts.INTERVAL):
                continue
            for end in sheet.either("lifetime", candidates.named_ages(sheet, last, status)):
                claim = (
                    Claim.SIGNED if end.has("end") or sheet.is_told("last_ok") else Claim.DISTINCT
                )
                if status is None and not (end.has("end") and last.has("inspection")):
                    continue
                roles = {"last_ok": last, "lifetime": end, "status": status}
                yield Meaning("lives", _WHY, roles, claim, True, confirm=claim < Claim.SIGNED)
