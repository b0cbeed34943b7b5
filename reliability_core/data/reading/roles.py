"""Which column holds what, from its header and its cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from reliability_core.data.reading.cells import Column
from reliability_core.data.reading.column_questions import (
    ask_layout,
    ask_lifetime_and_count,
    ask_survivors,
    ask_whether,
    ask_which,
)
from reliability_core.data.reading.options import ROLES, position_of
from reliability_core.data.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    Remedy,
    listed,
    quoted,
)
from reliability_core.data.reading.profiles import (
    STATUS_TAGS,
    Profile,
    are_rival_flags,
    could_be_count,
    could_be_status,
)
from reliability_core.data.reading.vocabulary import fold, is_status_word

_MOST_GROUPS = 30


def find_roles(
    columns: list[Column], given: Mapping[str, str | int | None], found: dict[str, str]
) -> dict[str, Column]:
    """The column of each role. `found` gets their names at once, in case a question follows."""
    search = _Search(columns, given, found)
    search.inspections()
    search.two_columns()
    search.status()
    search.count()
    search.entry()
    search.lifetime()
    search.doubts()
    search.group()
    search.check_layout()
    return {role: search.taken[role].column for role in ROLES if role in search.taken}


class _Search:
    def __init__(
        self, columns: list[Column], given: Mapping[str, str | int | None], found: dict[str, str]
    ) -> None:
        self.all = [Profile(column) for column in columns]
        self.given, self.found = given, found
        self.taken: dict[str, Profile] = {}
        for role, wanted in given.items():
            if wanted is not None:
                profile = self.all[position_of(wanted, [c.name for c in columns], "column")]
                if profile in self.taken.values():
                    raise ReadError(f"Column {quoted(profile.name)} has two roles. Give it one.")
                self.take(role, profile)

    def take(self, role: str, profile: Profile) -> None:
        self.taken[role] = profile
        self.found[role] = profile.name

    def free(self, test: Callable[[Profile], object]) -> list[Profile]:
        return [p for p in self.all if p not in self.taken.values() and test(p)]

    def open(self, role: str) -> bool:
        return role not in self.given and role not in self.taken

    def uses(self, *roles: str) -> bool:
        return any(role in self.taken for role in roles)

    def settle(self, role: str, candidates: list[Profile]) -> None:
        if len(candidates) > 1:
            names = listed(quoted(p.name) for p in candidates)
            raise ask_which(
                role, f"{names} could each be the {ROLES[role]}. Which is it?", candidates
            )
        if candidates:
            self.take(role, candidates[0])

    def lifetimes(self) -> list[Profile]:
        return self.free(
            lambda p: (
                p.measures
                and p.has("life")
                and not p.has("other", "entry")
                and not (p.has("date") and not p.has("unit"))
                and not (p.codes and p.has("status", "censor", "indicator"))
            )
        )

    def inspections(self) -> None:
        if self.uses("lifetime", "failures", "survivors"):
            return
        lower = self.free(lambda p: p.has("lower") and not p.label and (p.numeric or not p.texts))
        upper = self.free(
            lambda p: p.has("upper") and not p.label and (p.numbers or len(p.distinct) < 2)
        )
        if self.uses("last_ok", "first_failed"):
            for role, candidates in (("last_ok", lower), ("first_failed", upper)):
                if self.open(role):
                    self.settle(role, candidates)
            return
        if not (self.open("last_ok") and self.open("first_failed")):
            return
        if lower and upper and lower[0] is not upper[0]:
            if rivals := [p for p in self.lifetimes() if p not in lower + upper]:
                raise ask_layout(lower[0], upper[0], {"lifetime": rivals[0].name}, inspected=False)
            self.settle("last_ok", lower)
            self.settle("first_failed", upper)
            return
        starts = lower or self.free(lambda p: p.has("start") and p.measures and not p.has("other"))
        ends = upper or self.free(lambda p: p.has("end") and p.measures and not p.has("other"))
        rivals = [p for p in self.lifetimes() if p not in starts + ends]
        if starts and ends and starts[0] is not ends[0] and self.open("entry") and not rivals:
            other = {"entry": starts[0].name, "lifetime": ends[0].name}
            has_status = self.free(lambda p: p.status_words or p.has(*STATUS_TAGS))
            raise ask_layout(starts[0], ends[0], other, inspected=not has_status)

    def two_columns(self) -> None:
        """Failures and survivors side by side: their lifetimes, or their numbers at each age."""
        if self.uses("status", "last_ok", "first_failed"):
            return

        def usable(p: Profile) -> bool:
            return (p.measures or not p.texts) and not p.has("status", "indicator", "other", "mode")

        survivors = self.free(lambda p: usable(p) and p.has("survive", "censor"))
        failures = self.free(lambda p: usable(p) and p.has("fail") and p not in survivors)
        if not self.uses("failures", "survivors"):
            if not (self.open("failures") and self.open("survivors") and failures and survivors):
                return
            if self.free(lambda p: p.status_words):
                return
            pair = [failures[-1], survivors[-1]]
            aged = self.uses("lifetime") or [p for p in self.lifetimes() if p not in pair]
            if not aged and any(p.codes for p in pair) and any(p.has("life") for p in pair):
                return
            if aged and (any(p.has("life") for p in pair) or are_rival_flags(*pair)):
                return
            failures, survivors = (
                [p for p in ps if not (aged and p.has("life"))] for ps in (failures, survivors)
            )
        for role, candidates in (("failures", failures), ("survivors", survivors)):
            if self.open(role):
                self.settle(role, candidates)

    def status(self) -> None:
        if not self.open("status") or self.uses("failures", "survivors"):
            return

        def named(p: Profile) -> bool:
            if p.has("serial", "mode") or (p.label and (p.has("id") or not p.flags)):
                return False
            if p.numeric:
                plain = p.has("status") or not p.has("life", "count", "other")
                return p.codes and p.has(*STATUS_TAGS) and plain
            if not p.texts:
                return False
            return p.has("status", "censor") or (p.has("fail", "survive") and len(p.distinct) < 7)

        candidates = self.free(
            lambda p: named(p) or (p.status_words and not p.has("mode", "note", "serial"))
        )
        modes = self.free(lambda p: p.has("mode") and p.texts and not p.has("life"))
        for fallback in (
            [p for p in modes if p.status_words or any(map(is_status_word, p.distinct))],
            [p for p in modes if not self.uses("last_ok")],
            self.free(lambda p: p.has("status", "censor") and not p.label and not p.has("life")),
            self.free(lambda p: not p.texts and p.has("fail") and not (p.label or p.has("life"))),
        ):
            candidates = candidates or fallback
        if not candidates and not any(p.column.named for p in self.all) and len(self.all) > 1:
            flags = self.free(lambda p: p.flags)
            candidates = [p for p in flags if p.distinct != {"1"}] or flags
        self.settle("status", candidates)

    def count(self) -> None:
        if not self.open("count"):
            return
        aged = self.uses("lifetime", "last_ok", "failures", "survivors") or self.lifetimes()
        if not aged and len(self.free(lambda p: p.measures)) < 2:
            return  # A lone "Count" may well be the count of cycles.
        named = self.free(
            lambda p: p.has("count") and p.numbers and not (p.label or p.has("life", "other"))
        )
        plain = [
            p for p in named if p.has("plain_count") and not (p.has("fail") and self.uses("status"))
        ]
        if named and not plain:
            raise ask_whether("count", named[0], "the number of units on each row")
        self.settle("count", plain)
        if plain:
            return
        for p in self.free(lambda p: p.has("maybe_count") and p.numeric):
            if p.repeats and min(p.numbers) <= 1 and all(v.is_integer() for v in p.numbers):
                self.take("count", p)
                return
            if not (p.counts_rows and len(p.texts) > 5):
                raise ask_whether("count", p, "the number of units on each row")

    def entry(self) -> None:
        if self.open("entry"):
            candidates = self.free(lambda p: p.has("entry") and p.measures)
            if len(candidates) == 1 and candidates[0].counts_rows:
                raise ask_whether("entry", candidates[0], "the age at which records began")
            self.settle("entry", candidates)

    def lifetime(self) -> None:
        if not self.open("lifetime") or self.uses("last_ok", "first_failed"):
            return
        unknown = self.free(lambda p: p.measures and not p.has("group", "kind"))
        unknown = [p for p in unknown if p.column.named or not p.counts_rows] or unknown
        if named := self.lifetimes():
            self.settle("lifetime", [p for p in named if not p.has("start")] or named)
        elif self.uses("failures", "survivors"):
            if unknown and (unknown[0].column.named or not unknown[0].counts_rows):
                text = "Is one of these the age at which the failures and survivors were counted?"
                raise ask_which("lifetime", text, unknown, "no: those two columns hold lifetimes")
        elif (
            len(unknown) == 1
            and not unknown[0].has("other", "start", "lower", "upper", "count", "maybe_count")
            and not (unknown[0].counts_rows and len(self.all) > 1)
            and not self.free(lambda p: p.dates or p.has("life", "date"))
        ):
            self.take("lifetime", unknown[0])
        elif unreadable := self.free(lambda p: p.has("life") and not (p.label or p.numeric)):
            self.take("lifetime", unreadable[0])
        elif len(unknown) == 2 and self.open("count") and not any(p.column.named for p in unknown):
            raise ask_lifetime_and_count(*sorted(unknown, key=lambda p: -max(p.numbers)))
        elif unknown:
            text = "Which column holds the lifetimes: each unit's demands, cycles or hours?"
            raise ask_which("lifetime", text, sorted(unknown, key=lambda p: p.has("other")))

    def doubts(self) -> None:
        """Ask about any column left over whose omission could change the answer."""
        if self.uses("lifetime") and not self.uses("status", "failures", "survivors"):
            lifetime = self.taken["lifetime"]
            told = "lifetime" in self.given or "status" in self.given
            if lifetime.has("survive", "censor") and not told:
                raise ask_survivors(lifetime)
            if self.open("count"):
                for p in self.free(lambda p: p.has("fail") and p.measures and not p.has("life")):
                    raise ask_whether("count", p, "the number of units that failed at each age")
            if self.open("status") and (suspects := self.free(could_be_status)):
                text = "Does one of these columns tell failed units from those still running?"
                raise ask_which("status", text, suspects, "no: every unit failed")
        if self.open("count") and not self.uses("failures", "survivors"):
            for p in self.free(could_be_count):
                raise ask_whether("count", p, "the number of units on each row")
        if self.open("entry") and self.uses("lifetime"):
            longest = max(self.taken["lifetime"].numbers, default=0)
            for p in self.free(lambda p: p.has("start") and p.measures and not p.has("other")):
                if min(p.numbers) < longest:
                    raise ask_whether("entry", p, "the age at which records of each unit began")

    def group(self) -> None:
        def groups(p: Profile) -> bool:
            if (
                p.has("serial", "mode", "life", "date", "fail")
                or not 1 < len(p.distinct) <= _MOST_GROUPS
            ):
                return False
            return len(p.distinct) <= len(p.texts) / 2 or (fold(p.name) == "group" and p.repeats)

        if self.open("group"):
            candidates = self.free(lambda p: p.has("group", "kind") and groups(p))
            candidates.sort(key=lambda p: not re.search("gro?up", fold(p.name)))
            self.settle("group", candidates[:1])

    def check_layout(self) -> None:
        inspected, paired = self.uses("last_ok", "first_failed"), self.uses("failures", "survivors")
        if inspected and not (self.uses("last_ok") and self.uses("first_failed")):
            missing = "first_failed" if self.uses("last_ok") else "last_ok"
            if candidates := self.free(lambda p: p.numbers):
                raise ask_which(missing, f"Which column holds the {ROLES[missing]}?", candidates)
            raise ReadError(f"Inspection data also need a column for the {ROLES[missing]}.")
        if inspected and (paired or self.uses("lifetime")):
            raise ReadError("Give either inspection columns or lifetimes, not both.")
        if paired and self.uses("status"):
            raise ReadError("Give either a status or columns of failures and survivors, not both.")
        if paired and self.uses("lifetime") and self.uses("count"):
            name = self.taken["count"].name
            text = f"The failures and survivors are numbers of units, so what is {quoted(name)}?"
            choice = Choice("a column to leave out", {"count": None}, True)
            raise AmbiguousDataError(Question(text, "columns", (choice,)))
        if not (inspected or paired or self.uses("lifetime")):
            raise ReadError(
                f"No column of lifetimes was found among {listed(quoted(p.name) for p in self.all)}"
                ". Give each unit's number of demands in a column. Dates are not lifetimes.",
                [Remedy("use one of these columns anyway", "columns", {"lifetime": "NAME"})],
            )
