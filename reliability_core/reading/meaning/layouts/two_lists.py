"""The lifetimes of the failures in one column, and of the survivors in another."""

from collections.abc import Iterator

import numpy as np

from reliability_core.reading.building.values import Units, Values, joined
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
                    yield Meaning(build, "every unit is still running", roles, suggested=True)
            elif told or not (any(p.codes for p in pair) and any(p.has("life") for p in pair)):
                plain = any(p.has("life") for p in pair) or _take_turns(pair)
                could_be_counts = not plain and candidates.age_spans(sheet, *pair)[0]
                yield Meaning(
                    build, _WHY, roles, Claim.POSSIBLE if could_be_counts else Claim.DISTINCT
                )


def _take_turns(pair: list[Profile]) -> bool:
    """Whether each row has a number in just one of the columns."""
    rows = zip(*(p.head for p in pair), strict=True)
    return len(pair) == 2 and all(row.count(None) == 1 for row in rows)


def build(values: Values) -> Units:
    roles = [role for role in ("failures", "survivors") if role in values.roles]
    filled = {role: ~values.is_any(role, {"", "-", "–", "—", "*"}) for role in roles}
    counts, faults = values.optional_counts(), values.faults
    if len(roles) == 2:
        gaps = any((flags[1:] & ~flags[:-1]).any() for flags in filled.values())
        if gaps or counts is not None or values.entry is not None:
            both = filled["failures"] & filled["survivors"]
            faults.add(both, values.roles["survivors"], "is on the same row as a failure")
    if len(roles) == 1 or any(c.tags & {"serial", "id"} for c in values.table.columns):
        neither = ~np.logical_or.reduce(list(filled.values()))
        faults.add(neither, values.roles[roles[0]], "is not a number")
    parts = []
    for role in roles:
        ages = values.ages(role, optional=~filled[role])
        end = len(ages) - int(filled[role][::-1].argmax())
        values.refuse_bare_total(role, np.where(filled[role], ages, 0)[:end])
        if role == "failures":
            ages = values.failure_ages(ages, filled[role], role)
        upper = ages if role == "failures" else np.full(len(ages), np.inf)
        weights = np.where(filled[role], 1.0 if counts is None else counts, 0.0)
        parts.append(values.some(ages, upper, weights, filled[role]))
    if "survivors" not in roles:
        values.reading.warnings.append(
            "There is no column of survivors, so every unit is taken as failed."
        )
    values.reading.status_statement = "the failures' and survivors' columns hold lifetimes"
    return joined(parts)
