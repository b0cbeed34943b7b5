"""The units tested at each age, and how many were found failed. Each unit is seen once."""

from collections.abc import Iterator

from reliability_core.reading import concepts
from reliability_core.reading.building.forms.numbers import TESTED_ONCE
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.profiles import Profile


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for failed in candidates.numbers_failed(sheet):
        for tested in sheet.find("tested", _could_be_tested, failed):
            pairs = zip(tested.head, failed.head, strict=True)
            if sum((lost or 0) > (seen or 0) for seen, lost in pairs) > len(tested.head) / 5:
                continue
            named = (tested.has("tested") and not tested.has("life")) or sheet.is_told("tested")
            if not named and failed.codes and max(tested.numbers) > 0 and not failed.has("count"):
                continue  # A status beside a count.
            ages, sure = candidates.ages(sheet, failed, tested)
            for age in ages:
                roles = {"lifetime": age, "tested": tested, "failures": failed, "count": None}
                yield Meaning(
                    "numbers",
                    TESTED_ONCE,
                    roles,
                    Claim.SIGNED if named else Claim.DISTINCT,
                    named,
                    confirm=not (named and sure),
                )


def _could_be_tested(p: Profile) -> bool:
    telling = p.has("tested", "count", "maybe_count") or not p.tags
    named = (telling and not p.label) or p.name.strip().casefold() in concepts.SAMPLE
    other = p.has("survive", "censor", "at_risk", "withdrawn", "passed") or p.counts_rows
    an_age = p.has("life") and not p.has("tested")
    return p.numeric and p.whole and named and not (other or an_age)
