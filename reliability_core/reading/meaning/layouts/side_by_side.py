"""Samples side by side, as Minitab keeps them. They are stacked, and each becomes a group."""

import re
from collections.abc import Iterator
from statistics import median

from reliability_core.reading import concepts
from reliability_core.reading.description import SAMPLES, numbered
from reliability_core.reading.meaning.profiles import STATUS_TAGS, Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Sheet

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
