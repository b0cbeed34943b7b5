"""The questions that are asked about columns."""

from __future__ import annotations

from reliability_core.data.reading.options import ROLES
from reliability_core.data.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    listed,
    quoted,
)
from reliability_core.data.reading.profiles import Profile


def ask_which(
    role: str, text: str, candidates: list[Profile], none: str | None = None
) -> AmbiguousDataError:
    choices = [Choice(quoted(p.name), {role: p.name}, p is candidates[0]) for p in candidates]
    choices += [Choice(none, {role: None})] if none else []
    return AmbiguousDataError(Question(text, "columns", tuple(choices)))


def ask_whether(role: str, profile: Profile, meaning: str) -> AmbiguousDataError:
    choices = (Choice("yes", {role: profile.name}, True), Choice("no: leave it out", {role: None}))
    return AmbiguousDataError(Question(f"Is {quoted(profile.name)} {meaning}?", "columns", choices))


def ask_survivors(profile: Profile) -> AmbiguousDataError:
    choices = (
        Choice("all are still running", {"survivors": profile.name}, True),
        Choice("all failed", {"status": None}),
    )
    text = f"There is no status column. What became of the units in {quoted(profile.name)}?"
    return AmbiguousDataError(Question(text, "columns", choices))


def ask_layout(first: Profile, second: Profile, other: dict[str, str]) -> AmbiguousDataError:
    inspections = {"last_ok": first.name, "first_failed": second.name}
    meaning = listed(f"{quoted(name)} is the {ROLES[role]}" for role, name in other.items())
    choices = (
        Choice("the inspections before and after each failure", inspections, True),
        Choice(meaning, other),
    )
    text = f"What are {quoted(first.name)} and {quoted(second.name)}?"
    return AmbiguousDataError(Question(text, "columns", choices))
