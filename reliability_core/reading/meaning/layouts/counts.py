"""Layouts whose cells count units or demands: life tables, warranty tables and totals."""

import re
from collections.abc import Iterator
from itertools import pairwise

from reliability_core.reading import concepts, headers, vocabulary
from reliability_core.reading.building.forms.numbers import TESTED_ONCE
from reliability_core.reading.date_cells import Period, numbers_of, period_of
from reliability_core.reading.description import numbered
from reliability_core.reading.headers import unit_of
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Sheet, first, no_lives, or_none

_FALLS_BEYOND_CHANCE = 5
_COUNTED_AGAIN = {
    "at_risk": "the same units are counted on each row, before its failures",
    "still_running": "the same units are counted on each row, after its failures",
}
_SURVIVOR_CURVE = "the same units are counted on each row, and every fall is a failure"
_FAILED_SO_FAR = "the failures are added up from row to row, and came since the age above"
_WARRANTY = "units shipped in each period, and their returns in later ones"
_IN_DEMANDS = (
    "the failures in a total of demands, which says nothing of the ages at which they came"
)
_IN_TIME = "the failures in a total of time, which says nothing of the ages at which they came"
_NEEDS_AGES = "Give each unit's age at each failure and its age now, or else totals of demands."
_TESTS = re.compile(rf"\b{concepts.TESTS}\b", re.I)


def numbers_at_ages(sheet: Sheet) -> Iterator[Proposal]:
    """The numbers that failed and that survived at each age or band. No unit counts twice."""
    for failed in candidates.numbers_failed(sheet):
        for running in or_none(candidates.numbers_surviving(sheet)):
            if running and _are_rival_flags(failed, running) and not sheet.is_told("failures"):
                continue
            spans, sure = candidates.age_spans(sheet, failed, running)
            for span in spans:
                status = running is None and failed.codes and not sheet.is_told("failures")
                if status and "lifetime" in span:
                    continue
                roles = {**span, "failures": failed, "survivors": running}
                why = "numbers of units, each counted once" if running else "every unit failed"
                claim = Claim.DISTINCT if running or "lifetime" not in span else Claim.LIKELY
                if status and "band" not in span:
                    yield Proposal("numbers", why, roles, Claim.POSSIBLE)
                else:
                    yield Proposal(
                        "numbers", why, roles, claim, not running, not (sure and running)
                    )


def _are_rival_flags(failures: Profile, survivors: Profile) -> bool:
    """Two columns of codes are two statuses, unless exactly one of them is 1 on each row."""
    if not {*failures.numbers, *survivors.numbers} <= {0, 1}:
        return False
    return any((a or 0) + (b or 0) != 1 for a, b in zip(failures.head, survivors.head, strict=True))


def life_table(sheet: Sheet) -> Iterator[Proposal]:
    """The failures at each age, and the number at risk before them or left after them."""
    for failed in candidates.numbers_failed(sheet) or _unnamed_failures(sheet):
        for role in _COUNTED_AGAIN:
            for left in sheet.find(role, _could_be_left, failed):
                if claim := _claim_of_life_table(sheet, role, failed, left):
                    yield from _life_table_proposals(sheet, role, failed, left, claim)


def _life_table_proposals(
    sheet: Sheet, role: str, failed: Profile, left: Profile, claim: Claim
) -> Iterator[Proposal]:
    withdrawn = [p for p in candidates.numbers_surviving(sheet) if p is not left]
    spans, sure = candidates.age_spans(sheet, failed, left, *withdrawn)
    as_headed = left.has("at_risk") == (role == "at_risk")
    proven = sure and bool(failed.tags) and claim == Claim.SIGNED
    roles = {"failures": failed, role: left, "survivors": first(withdrawn)}
    for span in spans:
        yield Proposal(
            "numbers", _COUNTED_AGAIN[role], {**span, **roles}, claim, as_headed, not proven
        )


def _unnamed_failures(sheet: Sheet) -> list[Profile]:
    if not sheet.tagged("at_risk") or candidates.statuses(sheet):
        return []
    return sheet.free(lambda p: p.measures and p.whole and not p.tags)


def _could_be_left(p: Profile) -> bool:
    return p.whole and p.measures and not p.has("life", "withdrawn", "censor", "consequence")


def _claim_of_life_table(sheet: Sheet, role: str, failed: Profile, left: Profile) -> Claim | None:
    """A number of units that falls by at least the failures on every row is a number at risk."""
    if sheet.is_told(role) or (role == "at_risk" and left.has("at_risk")):
        return Claim.SIGNED
    rows = [(n, lost or 0) for n, lost in zip(left.head, failed.head, strict=True) if n is not None]
    at_risk = [(n + lost * (role == "still_running"), lost) for n, lost in rows]
    withdrawn = [n - lost - after for (n, lost), (after, _) in pairwise(at_risk)]
    falls = len({n for n, _ in rows}) - 1
    if len(rows) < 3 or not falls or min(withdrawn) < 0 or left.has("at_risk"):
        return None
    if set(failed.numbers) <= {0, 1} and not left.has("survive"):
        # A status beside a count, unless that falls too often for chance.
        return Claim.DISTINCT if falls >= _FALLS_BEYOND_CHANCE else Claim.POSSIBLE
    if falls > 1 and not any(withdrawn):
        return Claim.SIGNED
    against_its_header = left.has("survive") and role == "at_risk"
    unlikely = against_its_header or left.has("tested", "other", "group", "passed")
    return Claim.POSSIBLE if unlikely else Claim.DISTINCT


def survivor_curve(sheet: Sheet) -> Iterator[Proposal]:
    """The units still running at each age, and no column of failures. That is always asked."""
    if candidates.numbers_failed(sheet) or candidates.statuses(sheet):
        return
    for left in sheet.find("still_running", _only_falls):
        for age in candidates.ages(sheet, left)[0]:
            roles = {"lifetime": age, "still_running": left, "group": None}
            yield Proposal(
                "numbers", _SURVIVOR_CURVE, roles, Claim.DISTINCT, suggested=True, confirm=True
            )


def _only_falls(p: Profile) -> bool:
    falls = len(p.distinct) > 2 and p.numbers == sorted(p.numbers, reverse=True)
    return p.measures and p.whole and falls and p.has("survive", "at_risk") and not p.has("life")


def cumulative_failures(sheet: Sheet) -> Iterator[Proposal]:
    """The failures so far at each age, out of one number of units. That is always asked."""
    for failed in sheet.find("failed_so_far", _could_be_failed_so_far):
        for total in sheet.find("tested", _is_one_number, failed):
            for age in candidates.ages(sheet, failed, total)[0]:
                roles = {"lifetime": age, "failed_so_far": failed, "tested": total}
                claim = Claim.SIGNED if failed.has("cumulative") else Claim.POSSIBLE
                yield Proposal(
                    "numbers", _FAILED_SO_FAR, roles, claim, suggested=True, confirm=True
                )


def _could_be_failed_so_far(p: Profile) -> bool:
    rises = len(p.distinct) > 2 and p.numbers == sorted(p.numbers)
    return p.measures and p.whole and rises and p.has("fail") and not p.has("life")


def _is_one_number(p: Profile) -> bool:
    return p.measures and p.whole and len(p.distinct) == 1 and not p.has("life")


def tested_at_ages(sheet: Sheet) -> Iterator[Proposal]:
    """The units tested at each age, and how many were found failed. Each unit is seen once."""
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
                roles = {"lifetime": age, "tested": tested, "failures": failed}
                yield Proposal(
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


def passed_at_ages(sheet: Sheet) -> Iterator[Proposal]:
    """The units that passed and that failed a test at each age. Each unit is seen once."""
    for failed in candidates.numbers_failed(sheet):
        for passed in sheet.find("passed", lambda p: p.has("passed") and p.numeric and not p.codes):
            for age in candidates.ages(sheet, failed, passed)[0]:
                roles = {"lifetime": age, "passed": passed, "failures": failed}
                yield Proposal(
                    "numbers", TESTED_ONCE, roles, Claim.DISTINCT, suggested=True, confirm=True
                )


def nevada(sheet: Sheet) -> Iterator[Proposal]:
    """A warranty table: a row for each period's shipments, and a column for each period's returns.

    The columns are calendar periods, as in a Nevada chart, or periods in service.
    """
    returns = [p for p in sheet.columns[1:] if _holds_returns(p)]
    if len(returns) < 2 or not sheet.has_header or not _run_on([p.name for p in returns]):
        return
    before = sheet.columns[: sheet.columns.index(returns[0])]
    sizes = [p for p in before if p.numeric and p.whole and not (p.calendar or p.counts_rows)]
    for shipped in sheet.either(
        "shipped", [p for p in sizes if p.has("shipped", "count")][-1:] or sizes[-1:]
    ):
        labels = [
            p for p in before if p is not shipped and p.texts and all(map(period_of, p.texts[:2]))
        ]
        for label in sheet.either("shipped_in", labels[:1]):
            dated = period_of(returns[0].name) or Period(0, "")
            if shipped.has("shipped") or label.has("shipped") or dated.noun == "months":
                roles = {"shipped_in": label, "shipped": shipped}
                roles |= {numbered("returns", k): p for k, p in enumerate(returns)}
                yield Proposal("warranty", _WARRANTY, roles, Claim.SIGNED)


def _holds_returns(p: Profile) -> bool:
    return (p.numeric or not p.texts) and p.column.named and period_of(p.name) is not None


def _run_on(labels: list[str]) -> bool:
    steps = {b - a for a, b in pairwise(numbers_of([period_of(label) for label in labels]))}
    return len(steps) == 1 and steps <= {1, 3, 12}


def demand_counts(sheet: Sheet) -> Iterator[Proposal]:
    """Failures and demands added up for each plant, unit, year or band of age, with no lives."""
    if candidates.numbers_surviving(sheet) or sheet.tagged("at_risk"):
        return
    for failed in sheet.either("failures", sheet.free(_counts_failures)):
        for total in _totals(sheet, failed):
            role = "passed" if total.has("passed") and not sheet.is_told("exposure") else "exposure"
            order = _order_of_totals(sheet, failed, total)
            names = sheet.find("name", _names_rows, failed, total, *order.values())
            if not (claim := _claim_of_totals(sheet, failed, total, names, order)):
                continue
            roles: dict[str, Profile | None] = {role: total, "failures": failed}
            if unit_of(total.name, 1) in vocabulary.CLOCK_UNITS:
                yield no_lives(_IN_TIME, _NEEDS_AGES, roles, claim)
            else:
                roles |= {**order, "name": first(names), "group": None}
                yield Proposal("totals", _IN_DEMANDS, roles, claim, suggested=True)


def _counts_failures(p: Profile) -> bool:
    tally = concepts.TALLY.found_in(headers.header_words(p.name))
    other = p.has("status", "other", "mode", "cumulative", "lower", "upper") or (
        p.has("life") and not tally
    )
    other = other or candidates.numbers_the_failures(p)
    return p.measures and p.whole and (p.has("fail") or tally) and not other


def _totals(sheet: Sheet, failed: Profile) -> list[Profile]:
    def is_a_total(p: Profile) -> bool:
        # Beside an age, a number tested or passed is more likely one of units.
        trials = p.has("tested", "passed") and not candidates.named_ages(sheet, p)
        counted = (p.has("unit") and not p.has("age")) or trials or _TESTS.search(p.name)
        return bool(p.measures and counted and not p.has("other", "fail", "current"))

    totals = sheet.free(is_a_total, failed)
    of_demands = [p for p in totals if unit_of(p.name, 1) not in vocabulary.CLOCK_UNITS]
    return sheet.either("exposure", of_demands or totals)


def _order_of_totals(sheet: Sheet, *taken: Profile) -> dict[str, Profile]:
    """The role and the column that put the rows in order of time or of age, if any does."""
    kinds = {
        "band": lambda p: p.bands,
        "period": lambda p: (
            p.texts and (p.calendar or (p.has("date", "age") and period_of(p.texts[0])))
        ),
    }
    for role, test in kinds.items():
        if columns := sheet.find(role, test, *taken):
            return {role: columns[0]}
    return {}


def _names_rows(p: Profile) -> bool:
    named = p.names_units or p.has("group", "kind") or not p.numeric
    return bool(p.texts) and named and not (p.calendar or p.status_words or p.has("mode"))


def _claim_of_totals(
    sheet: Sheet, failed: Profile, total: Profile, names: list[Profile], order: dict[str, Profile]
) -> Claim | None:
    if sheet.is_told("exposure"):
        return Claim.SIGNED
    if sheet.free(lambda p: p.status_words) or not failed.numbers:
        return None
    plural = concepts.TALLY.found_in(headers.header_words(failed.name))
    if max(failed.numbers) <= 1:
        # Such a column is usually a status. Not so beside years, or beside plants that all differ.
        places = [p for p in names if p.has("group") and not p.repeats]
        if order and plural and not next(iter(order.values())).repeats:
            return Claim.SIGNED if "band" in order else Claim.LIKELY
        return Claim.LIKELY if plural and (places or len(failed.numbers) == 1) else None
    if order and plural:
        by_age = any(p.has("age") for p in order.values())
        return Claim.DISTINCT if by_age and _TESTS.search(total.name) else Claim.SIGNED
    # A table of failures by age has no row without one, and its ages are in order.
    unlike = 0 in failed.numbers or total.numbers != sorted(total.numbers)
    named = names and (plural or (unlike and not failed.codes))
    return (
        Claim.DISTINCT if named or len(failed.numbers) == 1 or total.has("passed") else Claim.LIKELY
    )
