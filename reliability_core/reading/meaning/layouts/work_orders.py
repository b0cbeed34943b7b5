"""A list of repairs with their durations. It says nothing of how long anything had lasted."""

from collections.abc import Iterator
from dataclasses import replace

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives

_WHY = "a list of repairs, whose durations are not lifetimes"
_NEEDED = (
    "Add each unit's age at the failure, in demands or running hours, and a row for each unit that "
    "has not failed, with its age now."
)


def propose(sheet: Sheet) -> Iterator[Meaning]:
    durations = sheet.find("duration", lambda p: p.has("downtime") and p.measures)
    ages = candidates.named_ages(sheet)
    if durations and not ages and not sheet.is_told("duration") and _is_a_dated_log(sheet):
        yield replace(
            no_lives(_WHY, _NEEDED, {"duration": durations[0]}, Claim.POSSIBLE), suggested=False
        )
    elif durations and (not ages or sheet.is_told("duration")):
        yield no_lives(_WHY, _NEEDED, {"duration": durations[0]}, Claim.DISTINCT)
    elif sheet.free(lambda p: p.has("work_order")) and not sheet.free(lambda p: p.has_survivors):
        for vague in sheet.either(
            "duration", [p for p in ages if not p.has("age", "fail", "usage")]
        ):
            meaning = no_lives(_WHY, _NEEDED, {"duration": vague}, Claim.LIKELY)
            yield replace(meaning, suggested=not _is_a_dated_log(sheet))


def _is_a_dated_log(sheet: Sheet) -> bool:
    """Then lives lie between the repairs of each unit."""
    return bool(sheet.free(lambda p: p.dates) and candidates.unit_names(sheet))
