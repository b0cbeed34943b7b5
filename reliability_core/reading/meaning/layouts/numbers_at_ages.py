"""The numbers that failed and that survived at each age, or in each band. No unit counts twice."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for failed in candidates.numbers_failed(sheet):
        for running in or_none(candidates.numbers_surviving(sheet)):
            if running and _are_rival_flags(failed, running) and not sheet.is_told("failures"):
                continue
            spans, sure = candidates.age_spans(sheet, failed, running)
            for span in spans:
                status = running is None and failed.codes and not sheet.is_told("failures")
                if status and "lifetime" in span:
                    continue
                roles = {**span, "failures": failed, "survivors": running, "count": None}
                why = "numbers of units, each counted once" if running else "every unit failed"
                claim = Claim.DISTINCT if running or "lifetime" not in span else Claim.LIKELY
                if status and "band" not in span:
                    yield Meaning("numbers", why, roles, Claim.POSSIBLE)
                else:
                    yield Meaning("numbers", why, roles, claim, not running, not (sure and running))


def _are_rival_flags(failures: Profile, survivors: Profile) -> bool:
    """Two columns of codes are two statuses, unless exactly one of them is 1 on each row."""
    if not {*failures.numbers, *survivors.numbers} <= {0, 1}:
        return False
    return any((a or 0) + (b or 0) != 1 for a, b in zip(failures.head, survivors.head, strict=True))
