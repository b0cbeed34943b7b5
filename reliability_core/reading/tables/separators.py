"""Which character separates the fields of a text file."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable

from reliability_core.reading.numerals import is_entry, is_number, is_quantity, parse
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, quoted
from reliability_core.reading.vocabulary import clean, tags

SPACES = " "
ONE_COLUMN = ""
_SPACED_FIELD = re.compile(r'"[^"]*"|[<>≤≥]=? +\d[^ \t]*|[^ \t]+(?: \+$)?')
"""A mark, as in "> 300", stays with its number."""


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return _SPACED_FIELD.findall(line)
    if separator == ONE_COLUMN:
        return [line]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def find_separator(lines: list[str], decimal: str | None) -> str:
    """The separator under which most lines hold a number, the rarer characters first."""
    if declared := re.fullmatch(r'"?sep=([\t -/:-@|])"?[,;\t]*', lines[0].strip(" "), re.I):
        return declared[1]
    lines = [line[:20_000] for line in lines if line.strip()]
    scores = {
        separator: sum(_holds_data(split(line, separator), is_entry) for line in lines)
        for separator in ("\t", ";", "|", ",", SPACES)
    }
    # Sentences in the notes also hold numbers between spaces, but not line after line.
    scores[SPACES] = _longest_run(_holds_data(split(line, SPACES), is_quantity) for line in lines)
    numbers = [text for text in map(clean, lines) if is_number(text)]
    enough = max(*scores.values(), len(numbers)) / 2
    for separator, score in scores.items():
        header = _line_above(lines, numbers) if numbers else ""
        names = split(header, separator)
        has_header = len(names) > 1 and sum(bool(tags(name)) for name in names) > 1
        if score > enough or (score and has_header and separator != SPACES):
            inside = separator in (",", SPACES) and sum(separator in n for n in numbers) >= score
            if inside and not has_header and _is_one_column(numbers, separator, header, decimal):
                return ONE_COLUMN
            return separator
    if not numbers and lines:
        return max("\t;,", key=lines[-1].count)
    # A ragged table, whose second column is mostly blank, still has it in its header.
    header = _line_above(lines, numbers) if numbers else ""
    for separator in ("\t", ";", ",", SPACES):
        found = [tags(name) for name in split(header, separator)]
        pair = any(t & {"lower", "fail"} for t in found[:1]) and any(
            t & {"upper", "survive", "censor"} for t in found[1:]
        )
        if pair:
            return separator
    return ONE_COLUMN if not any(scores[s] for s in "\t;") else max("\t;", key=scores.__getitem__)


def _holds_data(fields: list[str], test: Callable[[str], bool]) -> bool:
    return len(fields) > 1 and any(test(clean(field)) for field in fields)


def _longest_run(flags: Iterable[bool]) -> int:
    longest = run = 0
    for flag in flags:
        run = run + 1 if flag else 0
        longest = max(longest, run)
    return longest


def _line_above(lines: list[str], numbers: list[str]) -> str:
    """The last line of words before the first line that is just a number."""
    first = [clean(line) for line in lines].index(numbers[0])
    words = [line for line in lines[:first] if re.search(r"[^\W\d]", line)]
    return next((line for line in reversed(words) if not re.match(r"\s*[\d#`]", line)), "")


def _is_one_column(numbers: list[str], separator: str, header: str, decimal: str | None) -> bool:
    """Whether lines such as "1,200", "12,5" and "1 200" are one number each."""
    if separator == SPACES:
        firsts = [text.split()[0] for text in numbers]
        return len(firsts) < 3 or firsts != [str(row + 1) for row in range(len(firsts))]
    if "," in header:
        return False
    if decimal == "," or all(parse(text, ".") is not None for text in numbers):
        return True
    tails = {text.partition(",")[2] for text in numbers}
    if decimal == "." or (not header and tails <= {"0", "1"}):
        return False
    if header and not tails <= {"0", "1", "2"}:
        return True
    example = next(text for text in numbers if "," in text)
    choices = (Choice("two columns", ".", True), Choice("one number with a decimal comma", ","))
    text = f"Is a line such as {quoted(example)} one number or two columns?"
    raise AmbiguousDataError(Question(text, "decimal", choices))
