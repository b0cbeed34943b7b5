"""The error of a reading, with the flags that get past it and where they go.

The flags are written ready to be pasted into a shell.
"""

from __future__ import annotations

import os
import re
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from reliability_app.cli.table_flags import RIVALS, Keywords, NamedFile, overridden, takes_a_list
from reliability_core.reading import AmbiguousDataError, ReadError, Reading
from reliability_core.reading.options import OF_ONE_TABLE, as_list
from reliability_core.reading.problems import describing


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


def message_of(reading: Reading, files: Sequence[NamedFile], others: Keywords) -> str:
    """`others` are the values of all the flags that are not a file's own."""
    error, entries = reading.error, (reading.description or {}).get("tables", [])
    assert error is not None
    option, answer = _first_answer(error)
    if option == "like" and "tables" in answer:
        return _offering_a_description(error, answer["tables"], files, others)
    if (position := error.table) is None or not entries:
        message = _with_flags(error, files[0].options if len(files) == 1 else {})
        if len(files) > 1 and option in OF_ONE_TABLE:
            message += " Such a flag goes after each file that it is about."
        return f"{message} {reading.advice}".strip()
    tables = _as_read(entries, files)
    table = tables[position]
    if option == "sheet":
        siblings = [other for other in tables if other.path == table.path]
        error = _without_choices(error, [other.options.get("sheet") for other in siblings])
    message = _with_flags(error, table.options)
    if option not in OF_ONE_TABLE:
        return message
    tables[position] = replace(table, options=_answered(table.options, error))
    return (
        f"{message} Such a flag goes after {table.path}, with that table's own. "
        f"With the first answer, the command is:\n"
        f"  {as_command(tables, others)}"
    )


def _first_answer(error: ReadError) -> tuple[str | None, Any]:
    """An option and its value: those of the first choice or remedy."""
    if not isinstance(error, AmbiguousDataError):
        return (
            (error.remedies[0].option, error.remedies[0].value) if error.remedies else (None, None)
        )
    question = error.question
    choice = question.choices[0]
    value = choice.value if choice.added is None else choice.added
    return question.option, [value] if question.multiple else value


def _without_choices(error: ReadError, taken: list[Any]) -> ReadError:
    """A sheet that is read already cannot be another of the tables."""
    if not isinstance(error, AmbiguousDataError):
        return error
    free = tuple(choice for choice in error.question.choices if choice.value not in taken)
    return AmbiguousDataError(replace(error.question, choices=free)) if free else error


def _with_flags(error: ReadError, earlier: Keywords) -> str:
    option, _ = _first_answer(error)
    rival = RIVALS.get(option or "")
    message = _in_full(error, earlier).message(lambda name, value: as_flag(name, value, earlier))
    if rival in earlier:
        message += f" Leave out {'--failed' if rival == 'failed' else '--event'}."
    if option == "where" and option in earlier:
        message += " Leave out the earlier --where."
    return message


def _in_full(error: ReadError, earlier: Keywords) -> ReadError:
    """An answer that takes the place of --failed must give every value's meaning."""
    if not isinstance(error, AmbiguousDataError):
        return error
    if error.question.option != "events" or "failed" not in earlier:
        return error
    choices = tuple(replace(choice, added=None) for choice in error.question.choices)
    return AmbiguousDataError(replace(error.question, choices=choices))


def _answered(options: Keywords, error: ReadError) -> Keywords:
    option, answer = _first_answer(_in_full(error, options))
    assert option is not None
    if option == "columns" and "unused" in answer:
        before = as_list(options.get("columns", {}).get("unused"))
        answer = answer | {"unused": before + as_list(answer["unused"])}
    return overridden(options, {option: answer})


def _as_read(entries: Sequence[Keywords], files: Sequence[NamedFile]) -> list[NamedFile]:
    """A file for each table. With --like, their order is the study's and files may recur."""
    tables, seen = [], Counter[str]()
    for entry in entries:
        namesakes = [file for file in files if name_of(file) == entry["name"]]
        file = namesakes[min(seen[entry["name"]], len(namesakes) - 1)]
        seen[entry["name"]] += 1
        known = {option: entry[option] for option in ("sheet", "kind") if option in entry}
        tables.append(replace(file, options=known | file.options))
    return tables


def name_of(file: NamedFile) -> str:
    return Path(file.path).name or file.path


def _offering_a_description(
    error: ReadError, entries: Sequence[Keywords], files: Sequence[NamedFile], others: Keywords
) -> str:
    tables = []
    for file, entry in zip(_as_read(entries, files), entries, strict=True):
        described = {option: entry[option] for option in OF_ONE_TABLE if entry.get(option)}
        tables.append(replace(file, options=described))
    return (
        f"{error.problem} If not, {describing(as_flag)}, after each file. If so, run:\n"
        f"  {as_command(tables, others)}"
    )
