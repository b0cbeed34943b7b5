"""Ages in bands such as 0-200, with a status or a count on each row."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for band in sheet.find("band", lambda p: p.bands and not p.has("other")):
        failures = candidates.numbers_failed(sheet)
        tallies = any(not p.codes or candidates.numbers_surviving(sheet) for p in failures)
        if (tallies or candidates.named_ages(sheet, band)) and not sheet.is_told("band"):
            continue
        for status in or_none(candidates.statuses(sheet, band)):
            why = "failures lie in their band" + (
                "" if status else ", and only an open band survives"
            )
            yield Meaning(
                "lives",
                why,
                {"band": band, "status": status},
                Claim.DISTINCT,
                confirm=status is None,
            )
