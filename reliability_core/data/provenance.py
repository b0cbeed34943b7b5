"""Where data came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Source:
    """Where data came from and how they were read: what an auditor needs to repeat the reading.

    Attributes:
        name: Of the file or the example.
        sha256: The digest of the file's bytes, or None where there was no file.
        unit: What the lifetimes count, as a plural noun that fits after a number.
        understood: How columns and values were read, a short statement each.
        warnings: What a reader of the results must not miss.
        options: The keywords that were given to `read_life_data`.
        credit: Whom an example comes from.
        description: What the table was taken to be, whether that was given or guessed, as
            keywords of `read_life_data`. With several tables, "tables" lists those of each.
        set_aside: The columns that might have set units apart and cannot, each with the reason.
        unread_parts: The kinds of part that have rows which cannot be used, each with the first
            such row. Nothing of them is in the data.
    """

    name: str
    sha256: str | None = None
    unit: str = "demands"
    understood: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    credit: str = ""
    description: Mapping[str, Any] | None = None
    set_aside: Mapping[str, str] = field(default_factory=dict)
    unread_parts: Mapping[str, str] = field(default_factory=dict)


def source_of_part(source: Source, part: str) -> Source:
    description = source.description and {**source.description, "part": part}
    understood = (f"Only the part '{part}' of all that follows", *source.understood)
    return replace(
        source,
        name=f"{source.name}, {part}",
        understood=understood,
        description=description,
        unread_parts={},
    )
