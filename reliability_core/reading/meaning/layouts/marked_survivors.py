"""Lifetimes in which a survivor is marked: 300+, >300, 300* or 300 S. <300 had failed by then."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet


def propose(sheet: Sheet) -> Iterator[Meaning]:
    marked = sheet.find(
        "lifetime", lambda p: p.marked and not (p.label or p.bands or p.has("other"))
    )
    for age in (p for p in marked if p.marked):
        others = candidates.named_ages(sheet, *marked)
        claim = Claim.LIKELY if others and not sheet.is_told("lifetime") else Claim.DISTINCT
        status = next((p for p in candidates.statuses(sheet, age) if not p.has("mode")), None)
        yield Meaning(
            "lives", "marked ages are survivors", {"lifetime": age, "status": status}, claim, True
        )
