"""The units that passed and that failed a test at each age. Each unit is seen once."""

from collections.abc import Iterator

from reliability_core.reading.building.forms.numbers import TESTED_ONCE
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for failed in candidates.numbers_failed(sheet):
        for passed in sheet.find("passed", lambda p: p.has("passed") and p.numeric and not p.codes):
            for age in candidates.ages(sheet, failed, passed)[0]:
                roles = {"lifetime": age, "passed": passed, "failures": failed, "count": None}
                yield Meaning(
                    "numbers", TESTED_ONCE, roles, Claim.DISTINCT, suggested=True, confirm=True
                )
