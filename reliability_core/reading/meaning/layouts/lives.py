"""Layouts with a row for each life, given by its age, by a counter or by dates.

Samples may also stand side by side, as Minitab keeps them. Each then becomes a group.
"""

import re
from collections.abc import Iterator
from functools import partial
from statistics import median

import numpy as np

from reliability_core.reading import concepts
from reliability_core.reading.description import SAMPLES, numbered
from reliability_core.reading.headers import header_words
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.candidates import is_a_failure_date
from reliability_core.reading.meaning.profiles import STATUS_TAGS, Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Sheet, first, or_none
from reliability_core.reading.problems import ReadError
from reliability_core.reading.vocabulary import fold

_TWO_LISTS = "the columns hold lifetimes"
_MARKED = concepts.TRUE | {"1", "x"}
_ENDS = ("removal", "counter", "fail", "current")
_BETWEEN_READINGS = "life is the difference between two readings of a counter"
_AT_FAILURE_AND_NOW = "a counter's readings at failure, and now"
_BETWEEN_DATES = "life runs from one date to another"
_WHY = "samples side by side, as groups"
_NO_SAMPLE = ("serial", "date", "survive", "censor", "withdrawn", "entry", "downtime")
_PATTERNS = (
    ("age", "status", "count"),
    ("start", "end", "count"),
    ("age", "status"),
    ("start", "end"),
    ("age", "count"),
    ("age",),
)
_ROLES = {"age": "lifetime", "start": "last_ok", "end": "first_failed"}


def lifetimes(sheet: Sheet) -> Iterator[Proposal]:
    """A row for each unit, or for several alike: its age, and whether it failed."""
    for known in or_none(candidates.statuses(sheet)):
        ages, sure = candidates.ages(sheet, known)
        for age in ages:
            for status in [known] if known else _possible_statuses(sheet, age):
                why = "each row a life" if status else "every unit failed"
                claim = Claim.LIKELY if sure else Claim.POSSIBLE
                yield Proposal("lives", why, {"lifetime": age, "status": status}, claim)
        if known and "lifetime" not in sheet.told and ages and all(map(_has_gaps, ages)):
            for age in sheet.free(_could_be_an_age, known, *ages):
                roles = {"lifetime": age, "status": known}
                yield Proposal("lives", "each row a life", roles, suggested=True, confirm=True)


def _has_gaps(age: Profile) -> bool:
    """As a mileage has, if it is known only for the units that came in with a claim."""
    return age.head.count(None) + age.head.count(0) > len(age.head) / 5


def _could_be_an_age(p: Profile) -> bool:
    return p.measures and not (p.codes or p.counts_rows or _has_gaps(p) or p.has("count", "other"))


def _possible_statuses(sheet: Sheet, age: Profile) -> list[Profile | None]:
    """Without a plain status, any column that might be one is asked about."""
    return [
        *sheet.find("status", lambda p: candidates.could_be_status(p) and not p.has("count"), age),
        None,
    ]


def marked_survivors(sheet: Sheet) -> Iterator[Proposal]:
    """Lifetimes with marks: 300+, >300, 300* and 300 S survived, and <300 had failed by then."""
    marked = sheet.find(
        "lifetime", lambda p: p.marked and not (p.label or p.bands or p.has("other"))
    )
    for age in (p for p in marked if p.marked):
        others = candidates.named_ages(sheet, *marked)
        claim = Claim.LIKELY if others and not sheet.is_told("lifetime") else Claim.DISTINCT
        status = next((p for p in candidates.statuses(sheet, age) if not p.has("mode")), None)
        yield Proposal(
            "lives", "marked ages are survivors", {"lifetime": age, "status": status}, claim, True
        )


def negative_survivors(sheet: Sheet) -> Iterator[Proposal]:
    """Lifetimes in which a minus sign marks a survivor, as in SuperSMITH. That is always asked."""
    if candidates.statuses(sheet) and not sheet.is_told("signed"):
        return
    for age in sheet.either("signed", [p for p in candidates.ages(sheet)[0] if _is_signed(p)]):
        yield Proposal(
            "lives", "negative ages are survivors", {"signed": age}, Claim.DISTINCT, confirm=True
        )


def _is_signed(p: Profile) -> bool:
    return p.has_negatives and not p.has("upper", "end")


def two_lists(sheet: Sheet) -> Iterator[Proposal]:
    """The lifetimes of the failures in one column, and of the survivors in another."""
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
                    yield Proposal("lives", "every unit is still running", roles, suggested=True)
            elif told or not (any(p.codes for p in pair) and any(p.has("life") for p in pair)):
                plain = any(p.has("life") for p in pair) or _take_turns(pair)
                could_be_counts = not plain and candidates.age_spans(sheet, *pair)[0]
                yield Proposal(
                    "lives",
                    _TWO_LISTS,
                    roles,
                    Claim.POSSIBLE if could_be_counts else Claim.DISTINCT,
                )


def _take_turns(pair: list[Profile]) -> bool:
    """Whether each row has a number in just one of the columns."""
    rows = zip(*(p.head for p in pair), strict=True)
    return len(pair) == 2 and all(row.count(None) == 1 for row in rows)


def lifelines(sheet: Sheet) -> Iterator[Proposal]:
    """lifelines' T and E, or duration and observed: 1 says that the failure was observed."""
    age = sheet.headed("t", "duration", "durations")
    event = sheet.headed("e", "observed", "event_observed")
    if age and event and event.distinct <= {"0", "1", "0 0", "1 0", "true", "false"}:
        failed = ("true",) if event.distinct & {"true", "false"} else ("1",)
        yield Proposal(
            "lives",
            "as in lifelines",
            {"lifetime": age, "status": event},
            Claim.SIGNED,
            failed=failed,
        )


def surpyval(sheet: Sheet) -> Iterator[Proposal]:
    """surpyval's x, c and n, where c is 0 if failed, 1 if running and -1 if failed by then."""
    x, codes = sheet.headed("x"), sheet.headed("c")
    if x and codes and codes.codes and sheet.failed is None:
        if (limit := sheet.headed("tr")) and limit.distinct - {"inf"}:
            raise ReadError(
                "Column 'tr' gives right truncation, which Demandlife cannot allow for."
            )
        roles = {
            "lifetime": x,
            "codes": codes,
            "count": sheet.headed("n"),
            "entry": sheet.headed("tl"),
        }
        yield Proposal("lives", "surpyval's codes", roles, Claim.SIGNED)


def column_for_each_cause(sheet: Sheet) -> Iterator[Proposal]:
    """A column of marks for each cause of failure. That is always asked."""
    flags = sheet.free(lambda p: _holds_marks(p) and not p.has("survive", "censor", "count"))
    if not (roles := candidates.repeated_role(sheet, "causes", flags)):
        return
    columns = list(filter(None, roles.values()))
    if sheet.is_told("causes") or _exclude_each_other(sheet, columns):
        marks = {text for p in columns for text in p.texts if fold(text) in _MARKED}
        failed = None if all(p.numeric for p in columns) else tuple(sorted(marks))
        for age in candidates.ages(sheet, *flags)[0]:
            why = "each row a life, with a column for each cause"
            with_age = {"lifetime": age, **roles}
            yield Proposal("lives", why, with_age, suggested=True, confirm=True, failed=failed)


def _holds_marks(p: Profile) -> bool:
    if p.numeric:
        return set(p.numbers) <= {0, 1}
    return bool(p.distinct & _MARKED) and p.distinct <= _MARKED | concepts.FALSE


def _exclude_each_other(sheet: Sheet, flags: list[Profile]) -> bool:
    """If only one is headed as a status, the rows must show that it is one cause of several."""
    marked = np.array(
        [
            [x == 1 for x in p.head] if p.numeric else [word in _MARKED for word in p.head_words]
            for p in flags
        ]
    )
    if sheet.free(lambda p: p.status_words, *flags) or np.mean(marked.sum(axis=0) > 1) > 0.1:
        return False
    named = np.array([p.has("status", "fail") and not p.has("mode") for p in flags])
    if named.sum() != 1:
        return True
    status, others = marked[named][0], marked[~named].any(axis=0)
    by_chance = status.mean() * others.sum()
    return bool(len(flags) > 2 and by_chance >= 2 and not (status & others).any())


def counter_readings(sheet: Sheet) -> Iterator[Proposal]:
    """A counter's readings when each unit was fitted and removed. Life is the difference.

    A unit that is still in place has the present reading, there or in a column of its own.
    """
    for fitted in sheet.find(
        "fitted_at", lambda p: p.measures and p.has("start", "fitting") and not p.has("other")
    ):
        ends = sheet.find("removed_at", partial(_could_end, fitted), fitted)
        present = sheet.find("current", lambda p: p.measures and p.has("current"), fitted)
        removals = [p for p in ends if p not in present]
        current = first(present) if removals else None
        for removed in removals or ends:
            plain = fitted.has("fitting", "counter") and removed.has(*_ENDS)
            plain = (plain and not fitted.has("age")) or sheet.is_told("fitted_at")
            if candidates.named_ages(sheet, fitted, removed, current) and not sheet.is_told(
                "fitted_at"
            ):
                continue
            for status in or_none(candidates.statuses(sheet, fitted, removed, current)):
                roles = {"fitted_at": fitted, "removed_at": removed, "current": current}
                roles |= {"status": status, "entry": None}
                yield Proposal(
                    "lives", _BETWEEN_READINGS, roles, Claim.DISTINCT if plain else Claim.POSSIBLE
                )


def _could_end(fitted: Profile, p: Profile) -> bool:
    pairs = [
        (a, b) for a, b in zip(fitted.head, p.head, strict=True) if a is not None and b is not None
    ]
    later = sum(b >= a for a, b in pairs) > 0.6 * len(pairs)
    return p.measures and later and p.has("end", "life", *_ENDS) and not p.has("other")


def failed_or_current(sheet: Sheet) -> Iterator[Proposal]:
    """A counter's readings at failure, in one or more columns, beside its present reading."""
    failures = sheet.find("failed_at", _is_a_reading_at_failure)
    if not failures or sheet.free(lambda p: p.has("plain_count"), *failures):
        return
    earliest = failures[0]
    later = sheet.free(
        lambda p: _is_a_reading_at_failure(p) and _stem(p) == _stem(earliest), earliest
    )
    for current in sheet.find("current", lambda p: p.measures and p.has("current"), *failures):
        fitted = sheet.find("fitted_at", _is_a_reading_at_fitting, *failures, current)
        names = sheet.find("unit", lambda p: p.names_units)
        roles = {"failed_at": earliest, "current": current, "fitted_at": first(fitted)}
        roles |= {f"failed_at {k}": p for k, p in enumerate(later, start=2)}
        roles |= {"unit": first(names), "count": None, "entry": None}
        yield Proposal(
            "lives",
            _AT_FAILURE_AND_NOW,
            roles,
            Claim.SIGNED,
            confirm=len(failures) > 1 + len(later),
        )


def _is_a_reading_at_failure(p: Profile) -> bool:
    readings = (p.measures and not p.codes) or not p.texts
    of_failures = p.has("fail") and not p.has("mode", "date", "count", "other", "status", "upper")
    may_count = 0 in p.numbers and not concepts.AT.found_in(header_words(p.name))
    return readings and of_failures and not (p.label or may_count or _is_a_tally(p))


def _is_a_tally(p: Profile) -> bool:
    """Small numbers under a plain "Failures", with no gap, count them."""
    return None not in p.head and not p.has("life", "counter") and max(p.numbers, default=0) < 20


def _is_a_reading_at_fitting(p: Profile) -> bool:
    return p.measures and p.has("fitting", "start") and not p.has("fail", "other")


def _stem(p: Profile) -> str:
    ordinal = rf"\d+{concepts.ORDINAL_ENDINGS}?|{concepts.ORDINALS}"
    return re.sub(rf"{ordinal}|\W", "", p.name.casefold())


def dated_lives(sheet: Sheet) -> Iterator[Proposal]:
    """A row for each life: the date of installation, and of failure or removal if there was one."""
    for installed in candidates.installation_dates(sheet):
        failures = sheet.find("failed_on", is_a_failure_date, installed)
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
                claim = _claim_of_dated_lives(sheet, installed, failed or removed)
                roles |= {"status": status, "entry": None}
                yield Proposal(
                    "lives", _BETWEEN_DATES, roles, claim, confirm=claim < Claim.DISTINCT
                )


def _is_a_removal_date(p: Profile) -> bool:
    return p.calendar and p.has("removal", "end", "current", "censor", "survive", "withdrawn")


def _is_a_test_interval(p: Profile) -> bool:
    return p.has("rate") and concepts.TEST.found_in(header_words(p.name))


def _claim_of_dated_lives(sheet: Sheet, installed: Profile, end: Profile | None) -> Claim:
    if sheet.is_told("installed_on"):
        return Claim.SIGNED
    if not all(map(_is_a_test_interval, candidates.named_ages(sheet, installed, end))):
        return Claim.POSSIBLE
    plain = end is not None and end.has("fail", "removal", "end", "current")
    told_by_headers = installed.has("installed") or (end is not None and end.has("fail", "removal"))
    return Claim.DISTINCT if plain and told_by_headers else Claim.LIKELY


def side_by_side(sheet: Sheet) -> Iterator[Proposal]:
    columns = [p for p in sheet.columns if not (p.counts_rows and p is sheet.columns[0])]
    pattern = _repeated([_kind(p) for p in columns])
    if pattern is None or sheet.told.get("samples", columns[0]) is None or not sheet.has_header:
        return
    blocks = [columns[k : k + len(pattern)] for k in range(0, len(columns), len(pattern))]
    if not (claim := Claim.SIGNED if sheet.is_told("samples") else _claim(blocks)):
        return
    roles = {
        numbered(_ROLES.get(kind, kind), sample): p
        for sample, block in enumerate(blocks)
        for kind, p in zip(pattern, block, strict=True)
    }
    if not sheet.is_told(*SAMPLES) or sheet.is_told("lifetime 2", "last_ok 2"):
        roles["samples"] = sheet.told.get("samples") or columns[0]
        yield Proposal("lives", _WHY, roles, claim)


def _repeated(kinds: list[str]) -> tuple[str, ...] | None:
    for pattern in _PATTERNS:
        times = len(kinds) // len(pattern)
        if times > 1 and kinds == [*pattern] * times:
            return pattern
    return None


def _claim(blocks: list[list[Profile]]) -> Claim | None:
    samples = [block[0] for block in blocks]
    if len(blocks[0]) > 1:
        of_one_kind = len(_stems(samples)) == 1 or not any(p.has("life", "other") for p in samples)
        return Claim.SIGNED if of_one_kind else Claim.LIKELY
    if _are_alike(samples):
        return Claim.LIKELY if _could_be_bounds(samples) else Claim.SIGNED
    other = any(p.label or p.has("other", "fail", "returns", "passed", "tested") for p in samples)
    return None if other else Claim.POSSIBLE


def _could_be_bounds(samples: list[Profile]) -> bool:
    """Under bare symbols such as L and U, the shorter column may be empty for the survivors."""
    first, second, *others = samples
    bare = not others and _stems(samples) <= {""} and len(first.beside(second)) > 3
    return bare and len(first.texts) > len(second.texts) and first.is_below(second)


def _stems(samples: list[Profile]) -> set[str]:
    """The headers without their short labels: Supplier A and Supplier B have one stem."""
    return {re.sub(r"\b[a-z]\b|\d+|[\W_]", "", p.column.header.casefold()) for p in samples}


def _kind(p: Profile) -> str:
    words = re.sub(r"\d", " ", p.name).casefold().rstrip(" ")
    if p.status_words or (
        p.flags and (p.has(*STATUS_TAGS) or concepts.SAMPLE_STATUS.found_in(words))
    ):
        return "status"
    if not p.numeric or p.has(*_NO_SAMPLE):
        return ""
    for kind, says in concepts.SAMPLE_COLUMNS.items():
        if says.found_in(words) and not p.has("fail"):
            return kind
    return "age"


def _are_alike(samples: list[Profile]) -> bool:
    stems = _stems(samples)
    ragged = len({len(p.texts) for p in samples}) > 1
    middles = [median(p.numbers) for p in samples]
    comparable = max(middles) <= 10 * min(middles) and not any(p.codes for p in samples)
    stem = stems.pop()
    is_a_name = len(stem) > 3 and stem not in concepts.NO_SAMPLE_NAME
    named = is_a_name and (len(samples) > 2 or not samples[0].has("life"))
    return not stems and comparable and (ragged or named)
