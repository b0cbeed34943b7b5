"""Notices: what a reader of the results should know, as data that each output shows in its way."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

Spelling = Callable[[str, Any], str]
"""Writes an option and its value as the user would give them: a keyword, a flag or a control."""


class Severity(IntEnum):
    NOTE = 1
    """It says how the records were taken, and is unlikely to change a decision."""
    CHECK = 2
    """The figures may be off, and the user can tell whether they are."""
    ALERT = 3
    """The figures are not to be relied on until this is settled."""
    OVERRIDING = 4
    """An alert that the figures have been seen to be wrong, where others say that they may be."""


@dataclass(frozen=True)
class Remedy:
    """An option that gets past an error, or settles a notice."""

    purpose: str
    """Completes "To ...", for example "skip this row"."""
    option: str
    value: Any
    further: tuple[tuple[str, Any], ...] = ()
    """Options that must be given with it, and their values."""

    @property
    def options(self) -> dict[str, Any]:
        return {self.option: self.value} | dict(self.further)

    def spelled(self, spell: Spelling) -> str:
        given = " and ".join(spell(option, value) for option, value in self.options.items())
        return f"To {self.purpose}, pass {given}."


@dataclass(frozen=True)
class Notice:
    code: str
    """Says which notice this is. Programs and tests use it, and never the words."""
    summary: str
    """One line of at most about ten words, for a list of checks."""
    text: str
    """The whole notice, in sentences that need no summary before them."""
    severity: Severity = Severity.CHECK
    values: Mapping[str, Any] = field(default_factory=dict)
    """The figures and names that the text gives."""
    remedies: tuple[Remedy, ...] = ()


def ranked(notices: Iterable[Notice]) -> list[Notice]:
    """The gravest first, with each notice once. Those of one severity keep their order."""
    distinct = {(notice.code, notice.text): notice for notice in notices}
    return sorted(distinct.values(), key=lambda notice: -notice.severity)
