"""A row for each event, with the unit's cumulative age: failures, replacements, and the end."""

import math
from collections.abc import Iterator

import numpy as np

from reliability_core.reading import concepts
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import EventKind, kind_of

_WHY = {
    "cumulative": "each unit's history, with ages that add up from row to row",
    "inspected_at": "each unit's history of inspections, where a failure came since the last one",
}
_SURE, _WORTH_ASKING = math.log(30), math.log(2.5)


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if sheet.free(lambda p: p.has("plain_count") or p.entry_ages or p.plainly_counts):
        return
    status = or_none(candidates.events(sheet))[0]
    tests = status is not None and (status.pass_or_fail or bool(status.distinct & concepts.OK))
    names = candidates.possible_names(sheet, status)[:2]
    for name in names:
        if (
            names[0].names_units
            and not name.names_units
            and candidates.is_shared_by(name, names[0])
        ):
            continue
        series = Series(name, len(name.column))
        for role in _WHY:
            if role == "inspected_at" and not (tests or sheet.is_told(role)):
                continue
            for age in sheet.either(role, _ages(sheet, name, status)):
                if not sheet.is_told(role) and series.rows_a_unit > 2 and series.is_constant(age):
                    continue  # It describes the unit, as an age at entry does.
                told = sheet.is_told(role) and (role == "cumulative" or sheet.is_told("unit"))
                if claim := Claim.SIGNED if told else _claim(sheet, series, name, age, status):
                    roles = {
                        "unit": name,
                        role: age,
                        "status": status,
                        "count": None,
                        "entry": None,
                    }
                    failed = candidates.failure_words(status)
                    yield Meaning("events", _WHY[role], roles, claim, True, failed=failed)


def _ages(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    ages = [p for p in candidates.ages_or_counters(sheet, *taken) if not p.has("gap")]
    # Beside a second reading on the row, an age is one end of a life.
    paired = any(p.has("fitting", "lower", "current") for p in ages) and len(ages) > 1
    return [] if paired else ages


def _claim(
    sheet: Sheet, series: Series, name: Profile, age: Profile, status: Profile | None
) -> Claim | None:
    if series.is_numbered_by(age) and series.rows_a_unit > 2:
        return None  # A row for every demand.
    order, ends = series.odds_from_order(age), series.odds_from_ends(age, status)
    if status and status.pass_or_fail:
        return Claim.DISTINCT if order > _SURE and name.names_units else _if_named(sheet, name)
    words = status.distinct if status else set()
    worded = bool(words & concepts.END_OF_RECORD) or EventKind.INSTALLATION in map(kind_of, words)
    said = worded or age.has("cumulative", "counter") or sheet.has_repairs or sheet.is_told("unit")
    if said and (name.names_units or max(order, ends or 0) > 0):
        return Claim.DISTINCT
    if ends is None:
        return _if_named(sheet, name) if order > 2 * _WORTH_ASKING else None
    # Any table may have been sorted within its names, so order alone never proves a history.
    odds = ends + np.clip(order, 0, _SURE) * name.names_units
    if odds > _SURE and candidates.is_tested_again(sheet, name):
        return Claim.DISTINCT
    return Claim.LIKELY if odds > _WORTH_ASKING else None


def _if_named(sheet: Sheet, name: Profile) -> Claim | None:
    return Claim.LIKELY if candidates.is_tested_again(sheet, name) else None
