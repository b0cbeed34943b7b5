"""Samples side by side, as Minitab keeps them. They are stacked, and each becomes a group."""

import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from reliability_core.reading import concepts
from reliability_core.reading.building.reshaping import stacked
from reliability_core.reading.cells import Column
from reliability_core.reading.meaning.accounting import completed
from reliability_core.reading.meaning.layouts.intervals import inspections
from reliability_core.reading.meaning.layouts.lives import lifetimes
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.profiles import STATUS_TAGS, Profile
from reliability_core.reading.tables.table import Table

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
_TELLING = {"age": ("unit",), "status": STATUS_TAGS}
"""A header with one of these says more than ours would."""
_HEADERS = {
    "age": "Life",
    "status": "Censoring",
    "count": "Count",
    "start": "Lower",
    "end": "Upper",
}


def side_by_side(sheet: Sheet) -> Iterator[Meaning]:
    columns = [p for p in sheet.columns if not (p.counts_rows and p is sheet.columns[0])]
    pattern = _repeated([_kind(p) for p in columns])
    if pattern is None or sheet.told.get("samples", columns[0]) is None or not sheet.has_header:
        return
    blocks = [columns[k : k + len(pattern)] for k in range(0, len(columns), len(pattern))]
    if not (claim := Claim.SIGNED if sheet.is_told("samples") else _claim(blocks)):
        return
    long = Sheet.of(_stacked(sheet.table, blocks, pattern), {})
    names, first = long.columns[-1], sheet.told.get("samples") or columns[0]
    for inner in (inspections if "start" in pattern else lifetimes)(long):
        if inner.roles.get("status") is not names:
            for whole in completed(long, inner.with_role("group", names)):
                whole = replace(whole, as_given=_as_given(whole, long, blocks))
                whole = whole.with_role("samples", first)
                yield replace(whole, why=_WHY, claim=claim, table=long.table)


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


def _stacked(table: Table, blocks: list[list[Profile]], pattern: tuple[str, ...]) -> Table:
    """Under headers from which the other layouts can tell each column's role."""
    long = stacked(table, [[p.column for p in block] for block in blocks], [])
    names = [
        p.name if p.has(*_TELLING.get(kind, ())) else _HEADERS[kind]
        for kind, p in zip(pattern, blocks[0], strict=True)
    ]
    named = zip(long.columns, [*names, "Sample group"], strict=True)
    return replace(long, columns=[Column(c.cells, c.typed, name) for c, name in named])


def _as_given(meaning: Meaning, long: Sheet, blocks: list[list[Profile]]) -> dict[str, list[str]]:
    places = {role: long.columns.index(p) for role, p in meaning.roles.items() if p}
    return {
        role: [block[place].name for block in blocks]
        for role, place in places.items()
        if place < len(blocks[0])
    }
