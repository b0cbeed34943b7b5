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


def ask_layout(
    first: Profile, second: Profile, other: dict[str, str], *, inspected: bool
) -> AmbiguousDataError:
    inspections = {"last_ok": first.name, "first_failed": second.name}
    meaning = listed(f"the {ROLES[role]} is {quoted(name)}" for role, name in other.items())
    choices = (
        Choice("they are the inspections before and after each failure", inspections, inspected),
        Choice(meaning, other, not inspected),
    )
    text = f"What are {quoted(first.name)} and {quoted(second.name)}?"
    if "entry" in other:
        text += " If they are readings of a counter, add a column with their difference instead."
    return AmbiguousDataError(Question(text, "columns", choices))


def ask_lifetime_and_count(likely: Profile, other: Profile) -> AmbiguousDataError:
    choices: list[Choice] = []
    for lifetime, rest in ((likely, other), (other, likely)):
        for count, meaning in ((rest.name, "the number of units"), (None, "not needed")):
            label = f"{lifetime.name} is the lifetime, and {rest.name.lower()} is {meaning}"
            choices.append(Choice(label, {"lifetime": lifetime.name, "count": count}, not choices))
    text = "There is no header. What do the columns of numbers hold?"
    return AmbiguousDataError(Question(text, "columns", tuple(choices)))
