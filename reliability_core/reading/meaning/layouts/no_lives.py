"""Layouts that hold no lives. They are recognised so as to say what is missing."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from reliability_core.reading.building.joining import NO_FAILURES_IN_A_REGISTER
from reliability_core.reading.headers import unit_of
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Roles, Sheet, no_lives

_UNITS_IN_SERVICE = "a register of the units in service"
_REGISTER = f"{_UNITS_IN_SERVICE}, with their ages now"
_AGE_IN_YEARS = 100
_REPAIRS = "a list of repairs, whose durations are not lifetimes"
_NEEDS_AGES = (
    "Add each unit's age at the failure, in demands or running hours, and a row for each unit that "
    "has not failed, with its age now."
)
_TIMED_TESTS = "a list of tests, with how long each one took"
_NEEDS_UNITS = "Add a column that names the unit tested, with a row for every one of its tests."
_MEASUREMENTS = "a series of measurements"
_NEEDS_A_LIMIT = (
    "Decide at what value a unit counts as failed. Then give a row for each unit, with the age at "
    "which it reached that value, or its last age if it has not."
)


def register(sheet: Sheet) -> Iterator[Proposal]:
    """A list of the units that exist, with their ages. With no status it passes for failures."""
    names = candidates.names_of_rows(sheet)
    if not names or candidates.statuses(sheet) or sheet.free(lambda p: p.has("fail") or p.flags):
        return
    installed = candidates.installation_dates(sheet)
    if installed and not sheet.free(lambda p: p.measures or p.calendar, *installed, *names):
        yield _a_register({"installed_on": installed[0]}, _UNITS_IN_SERVICE)
    of_equipment = names[0].has("equipment", "serial")
    described = bool(sheet.free(lambda p: p.has("group", "kind", "site") and not p.numeric))
    for age in sheet.either("current", candidates.ages_or_counters(sheet))[:1]:
        if age.numbers == sorted(age.numbers) and not age.has("current", "survive"):
            return  # Failures are listed by age, and a register by name.
        in_use = age.has("counter") or (described and not age.has("age"))
        an_asset = of_equipment or described or not names[0].names_units
        if (an_asset and _is_an_age_now(age)) or (of_equipment and in_use):
            yield _a_register({"current": age}, _REGISTER)


def _a_register(roles: Roles, why: str) -> Proposal:
    return replace(no_lives(why, NO_FAILURES_IN_A_REGISTER, roles, Claim.LIKELY), kind="register")


def _is_an_age_now(p: Profile) -> bool:
    in_years = not p.has("unit") or unit_of(p.name, 1) == "years"
    an_age = p.has("age") and in_years and max(p.numbers, default=0) < _AGE_IN_YEARS
    return an_age or p.has("current", "survive")


def work_orders(sheet: Sheet) -> Iterator[Proposal]:
    """A list of repairs with their durations. It says nothing of how long anything had lasted."""
    durations = sheet.find("duration", lambda p: p.has("downtime") and p.measures)
    ages = candidates.named_ages(sheet)
    if durations and not ages and not sheet.is_told("duration") and _is_a_dated_log(sheet):
        proposal = no_lives(_REPAIRS, _NEEDS_AGES, {"duration": durations[0]}, Claim.POSSIBLE)
        yield replace(proposal, suggested=False)
    elif durations and (not ages or sheet.is_told("duration")):
        yield no_lives(_REPAIRS, _NEEDS_AGES, {"duration": durations[0]}, Claim.DISTINCT)
    elif sheet.tagged("work_order") and not sheet.free(lambda p: p.has_survivors):
        for vague in sheet.either(
            "duration", [p for p in ages if not p.has("age", "fail", "usage")]
        ):
            proposal = no_lives(_REPAIRS, _NEEDS_AGES, {"duration": vague}, Claim.LIKELY)
            yield replace(proposal, suggested=not _is_a_dated_log(sheet))


def _is_a_dated_log(sheet: Sheet) -> bool:
    """Then lives lie between the repairs of each unit."""
    return bool(sheet.free(lambda p: p.dates) and candidates.unit_names(sheet))


def timed_tests(sheet: Sheet) -> Iterator[Proposal]:
    """Tests that passed or failed, with how long each took. That is no lifetime."""
    tests = sheet.free(lambda p: p.pass_or_fail)
    if tests and not candidates.named_ages(sheet):
        for took in sheet.find("duration", lambda p: p.has("brief") and p.measures)[:1]:
            yield no_lives(_TIMED_TESTS, _NEEDS_UNITS, {"duration": took}, Claim.LIKELY)


def degradation(sheet: Sheet) -> Iterator[Proposal]:
    """Measurements of wear as units age. No row is a failure or a survivor."""
    if candidates.statuses(sheet) and not sheet.is_told("measurement"):
        return
    if not (ages := candidates.named_ages(sheet)):
        for p in sheet.find("measurement", lambda p: p.measures and p.has("wear"))[:1]:
            yield no_lives(_MEASUREMENTS, _NEEDS_A_LIMIT, {"measurement": p}, Claim.POSSIBLE)
        return
    age, series = ages[0], _comes_in_series(sheet, ages[0])

    def is_measured(p: Profile) -> bool:
        if not p.measures or p.has("life", "count", "fail", "survive"):
            return False
        varied = len(p.distinct) > len(p.texts) / 2
        return p.has("wear") or (series and varied) or (_is_a_schedule(age) and not p.whole)

    for p in sheet.find("measurement", is_measured, age)[:1]:
        claim = Claim.DISTINCT if series else Claim.LIKELY
        yield no_lives(_MEASUREMENTS, _NEEDS_A_LIMIT, {"measurement": p}, claim)


def _comes_in_series(sheet: Sheet, age: Profile) -> bool:
    """Whether unit after unit goes through much the same ages."""
    recurs = len(age.distinct) <= 0.6 * len(age.texts)
    names = sheet.free(lambda p: p.repeats and not p.dates, age)
    return recurs and any(map(age.rises_within, names))


def _is_a_schedule(age: Profile) -> bool:
    """Readings are taken at even steps. Failures do not come so."""
    steps = {round(b - a, 9) for a, b in pairwise(age.numbers)}
    return len(age.numbers) > 2 and len(steps) == 1 and min(steps) > 0
