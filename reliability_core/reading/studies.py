"""The file of a saved study: JSON, with its version and a checksum round the content."""

from __future__ import annotations

import hashlib
import json
import re
from dataclasses import replace
from typing import Any

from reliability_core.data.life_data import (
    LifeData,
    conditions_of,
    has_modes,
    history_of,
    roster_of,
    row_count,
)
from reliability_core.reading import limits
from reliability_core.reading.building.repairs import lives_under
from reliability_core.reading.options import Options
from reliability_core.reading.problems import ReadError, listed
from reliability_core.reading.record import Reading
from reliability_core.reading.stored import (
    from_plain,
    from_version_1,
    from_version_2,
    from_version_3,
    to_plain,
)
from reliability_core.repairable import REPAIR_MODELS, repair_of

FORMAT, VERSION = "demandlife study", 4
SUFFIX = ".demandlife"

_SIGNATURE = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{.{0,400}?"format"\s*:\s*"demandlife study"', re.S)
_MOST_VALUES = 25_000_000
_MIGRATIONS = (from_version_1, from_version_2, from_version_3)
"""Each gives the data of the next version."""


def is_study(content: bytes, name: str) -> bool:
    return name.lower().endswith(SUFFIX) or bool(_SIGNATURE.match(content))


def fits_in_a_study(data: LifeData) -> bool:
    """Roughly, and without writing it."""
    history = history_of(data)
    rows = len(history.born) if history else row_count(data)
    columns = 4 + len(conditions_of(data)) + bool(data.group_names) + has_modes(data)
    if roster_of(data):
        columns += 7
    return columns * rows <= 0.8 * _MOST_VALUES


def packed(data: LifeData, choices: dict[str, Any]) -> bytes:
    body = _canonical({"choices": choices, "data": to_plain(data)})
    head = json.dumps(
        {"format": FORMAT, "version": VERSION, "sha256": hashlib.sha256(body).hexdigest()}
    )
    content = head[:-1].encode() + b',\n"study": ' + body + b"}\n"
    if len(content) > limits.MAX_BYTES or content.count(b",") > _MOST_VALUES:
        raise ValueError(
            "These data are too large for a study that could be opened again. Keep the original "
            "file, with the report, which lists every setting."
        )
    return content


def damaged(why: str) -> ReadError:
    return ReadError(
        f"The study is damaged. {why} Use another copy of it, or upload the original data again."
    )


def unpacked(content: bytes, options: Options, reading: Reading) -> LifeData:
    """The data. The rest of the study is left, unchecked, in `reading.choices`."""
    study, version = _opened(content)
    try:
        plain = study["data"]
        for migration in _MIGRATIONS[version - 1 :]:
            plain = migration(plain)
        data, reading.choices = from_plain(plain), dict(study["choices"])
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise damaged("Its data do not hold together.") from None
    if others := options.given().keys() - {"repair", "part"}:
        raise ReadError(
            f"A study holds its data as they were read, so {listed(sorted(others))} cannot be "
            "changed. Read the original file for that."
        )
    history = history_of(data)
    if history and history.has_repairs and not history.begins_at_a_repair:
        reading.offers.add("repair")
    if options.repair in (None, repair_of(data).key):
        return data
    if history is None or data.source is None or options.repair is None:
        raise ReadError("This study holds no histories, so it takes no answer about repairs.")
    if history.begins_at_a_repair:
        raise ReadError(
            "This study counts ages from units' first failures, which holds only if a repair "
            "renews. Read the original file for another answer."
        )
    repair, before = REPAIR_MODELS[options.repair], repair_of(data)
    # The first statement gives the size of the data, which the answer changes.
    kept = [text for text in data.source.understood[1:] if text != before.statement]
    lives, warnings = lives_under(repair, history)
    outdated = lives_under(before, history)[1]
    source = replace(
        data.source,
        warnings=(*(text for text in data.source.warnings if text not in outdated), *warnings),
        understood=(*kept, repair.statement),
        options={**data.source.options, "repair": repair.key},
        description=data.source.description and {**data.source.description, "repair": repair.key},
    )
    return lives.with_source(source)


def _opened(content: bytes) -> tuple[Any, int]:
    """The study, and its version."""
    if content.count(b",") + content.count(b"[") + content.count(b"{") > _MOST_VALUES + 1000:
        raise ReadError(f"The study holds more than the limit of {_MOST_VALUES:,} values.")
    try:
        outer = json.loads(content)
        form, version = outer["format"], outer["version"]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise damaged("It is cut short, or is no study at all.") from None
    if form != FORMAT or type(version) is not int or version < 1:
        raise damaged("It does not say which version it is.")
    if version > VERSION:
        raise ReadError(
            f"This study is of version {version}, from a newer Demandlife. This one opens "
            f"versions up to {VERSION}: upgrade it, or upload the original data."
        )
    try:
        intact = hashlib.sha256(_canonical(outer["study"])).hexdigest() == outer["sha256"]
    except (ValueError, KeyError, RecursionError):
        intact = False
    if not intact:
        raise damaged("It has been changed since it was saved.")
    return outer["study"], version


def _canonical(study: Any) -> bytes:
    return json.dumps(study, sort_keys=True, separators=(",", ":"), allow_nan=False).encode()
