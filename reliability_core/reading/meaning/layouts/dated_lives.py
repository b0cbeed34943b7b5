"""A row for each life: the date of installation, and of failure or removal if there was one."""

from collections.abc import Iterator
from dataclasses import replace

from reliability_core.reading import concepts
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import header_words

_WHY = "life runs from one date to another"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for installed in candidates.installation_dates(sheet):
        failures = sheet.find("failed_on", _is_a_failure_date, installed)
        removals = sheet.find("removed_on", _is_a_removal_date, installed, *failures)
        if not (failures or removals):
            removals = sheet.find(
                "removed_on", lambda p: p.calendar and not p.has("installed"), installed
            )
        for failed in or_none(failures):
            for removed in or_none(removals) if failures else removals:
                roles = {"installed_on": installed, "failed_on": failed, "removed_on": removed}
                statuses = candidates.statuses(sheet, *roles.values())
                status = next((p for p in statuses if not (failed and p.has("mode"))), None)
                claim = _claim(sheet, installed, failed or removed)
                roles |= {"status": status, "entry": None}
                meaning = Meaning("lives", _WHY, roles, claim, confirm=claim < Claim.DISTINCT)
                others = sheet.free(lambda p: _is_a_failure_date(p) and p.texts, *meaning.columns)
                yield replace(meaning, warnings=candidates.failures_left_out(others))


def _is_a_failure_date(p: Profile) -> bool:
    empty = not p.texts and not p.has("mode", "life", "count", "status")
    return (p.calendar or empty) and p.has("fail") and not p.has("removal", "end", "censor")


def _is_a_removal_date(p: Profile) -> bool:
    return p.calendar and p.has("removal", "end", "current", "censor", "survive", "withdrawn")


def _is_a_test_interval(p: Profile) -> bool:
    return p.has("rate") and concepts.TEST.found_in(header_words(p.name))


def _claim(sheet: Sheet, installed: Profile, end: Profile | None) -> Claim:
    if sheet.is_told("installed_on"):
        return Claim.SIGNED
    if not all(map(_is_a_test_interval, candidates.named_ages(sheet, installed, end))):
        return Claim.POSSIBLE
    plain = end is not None and end.has("fail", "removal", "end", "current")
    told_by_headers = installed.has("installed") or (end is not None and end.has("fail", "removal"))
    return Claim.DISTINCT if plain and told_by_headers else Claim.LIKELY
