"""Options written as the flags that give them, ready to be pasted into a shell."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reliability_app.cli.table_flags import Keywords, NamedFile, takes_a_list
from reliability_core.reading.options import as_list


def flag_of(option: str) -> str:
    return "--effect or --no-effect" if option == "effects" else "--" + option.replace("_", "-")


def as_flag(option: str, value: Any, earlier: Keywords | None = None) -> str:
    """`earlier` are the options of flags that will stand before this one, and that it overrides."""
    flag = flag_of(option)
    if value is None:
        return flag
    if option == "columns":
        return " ".join(_columns(value, (earlier or {}).get("columns", {})))
    if option == "events" and isinstance(value, str):
        return f"--event {value}"
    if option == "events":
        return " ".join(_pair("--event", text, meaning) for text, meaning in value.items())
    if option == "where":
        kept = [(column, text) for column, texts in value.items() for text in as_list(texts)]
        return " ".join(_pair(flag, column, text) for column, text in kept)
    if isinstance(value, Mapping):  # A description, as the answer to `like`.
        return as_flags(value, earlier)
    if isinstance(value, bool):
        return flag if value else f"no {flag}"
    values = as_list(value)
    if values and all(isinstance(number, float) for number in values):
        return " ".join([flag, *(str(number).removesuffix(".0") for number in values)])
    return " ".join(_joined(flag, str(one), _word(str(one))) for one in values)


def as_flags(options: Mapping[str, Any], earlier: Keywords | None = None) -> str:
    spelled = (as_flag(option, value, earlier) for option, value in options.items())
    return " ".join(filter(None, spelled))


def as_command(files: Sequence[NamedFile], others: Keywords) -> str:
    """A file with no flags goes last, where it cannot fall into the next one's run."""
    where = {option: value for option, value in others.items() if option == "where"}
    words = ["demandlife fit", as_flags(where)]
    for file in sorted(files, key=lambda file: not file.options):
        path = os.path.join(os.curdir, file.path) if file.path.startswith("-") else file.path
        words += [_word(path), as_flags(file.options)]
    words.append(as_flags({option: value for option, value in others.items() if option != "where"}))
    return " ".join(filter(None, words))


def _columns(columns: Mapping[str, Any], earlier: Mapping[str, Any]) -> Iterator[str]:
    for role, wanted in columns.items():
        names, before = [*map(str, as_list(wanted))], as_list(earlier.get(role))
        names = [",".join(names)] if role == "date" and names else names
        # An answer about unused columns adds to them. Any other is the role's whole list.
        would_add = takes_a_list(role) and role != "unused" and names[: len(before)] != before
        if would_add or not names:
            yield f"--column {role}="
        for name in names:
            yield f"--column {role}={_word(name)}"


def _pair(flag: str, left: Any, right: Any) -> str:
    left, right = str(left), str(right)
    is_plain = _word(left) == left and _word(right) == right
    return _joined(flag, left, f"{left}={right}" if is_plain else _word(f"{left}={right}"))


def _joined(flag: str, text: str, word: str) -> str:
    """A value that begins with a dash would be taken for a flag."""
    return f"{flag}{'=' if text.startswith('-') else ' '}{word}"


def _word(text: str) -> str:
    """In double quotes if need be. Every shell takes those, but cmd.exe would keep single ones."""
    if re.fullmatch(r"[\w+/.-][\w.:/+-]*", text) and text != ".":
        return text
    if os.name != "nt" and re.search(r'["$`!\\]', text):
        return shlex.quote(text)
    return '"' + re.sub(r'(\\*)("|$)', lambda m: 2 * m[1] + ('\\"' if m[2] else ""), text) + '"'
