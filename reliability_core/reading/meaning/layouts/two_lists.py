"""The lifetimes of the failures in one column, and of the survivors in another."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_WHY = "the columns hold lifetimes"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    failures, survivors = candidates.failures_and_survivors(sheet)
    told = sheet.is_told("failures", "survivors")
    for failed in or_none(failures):
        for running in or_none(survivors):
            pair = [p for p in (failed, running) if p]
            roles = {"failures": failed, "survivors": running}
            if not pair or (candidates.named_ages(sheet, *pair) and "lifetime" not in sheet.told):
                continue
            if len(pair) == 1 and not told:
                if running and not candidates.statuses(sheet, running):
                    yield Meaning("lives", "every unit is still running", roles, suggested=True)
            elif told or not (any(p.codes for p in pair) and any(p.has("life") for p in pair)):
                plain = any(p.has("life") for p in pair) or _take_turns(pair)
                could_be_counts = not plain and candidates.age_spans(sheet, *pair)[0]
                yield Meaning(
                    "lives", _WHY, roles, Claim.POSSIBLE if could_be_counts else Claim.DISTINCT
                )


def _take_turns(pair: list[Profile]) -> bool:
    """Whether each row has a number in just one of the columns."""
    rows = zip(*(p.head for p in pair), strict=True)
    return len(pair) == 2 and all(row.count(None) == 1 for row in rows)
