"""Tests that passed or failed, with how long each took. That is no lifetime."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives

_WHY = "a list of tests, with how long each one took"
_NEEDED = "Add a column that names the unit tested, with a row for every one of its tests."


def propose(sheet: Sheet) -> Iterator[Meaning]:
    tests = sheet.free(lambda p: p.pass_or_fail)
    if tests and not candidates.named_ages(sheet):
        for took in sheet.find("duration", lambda p: p.has("brief") and p.measures)[:1]:
            yield no_lives(_WHY, _NEEDED, {"duration": took}, Claim.LIKELY)
