"""Errors whose remedies each interface words in its own terms: keyword, flag or control."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from reliability_core.errors import DataError
from reliability_core.notices import Remedy, Spelling
from reliability_core.wording import together

NONE_OF_THESE = "None of these"


@dataclass(frozen=True)
class Choice:
    label: str
    value: Any
    suggested: bool = False
    label_is_value: bool = False
    """The label quotes the value, so a message that spells out the value needs no label."""
    rejects_all: bool = False
    """It says that no other choice is right, and so is no answer to spell out."""
    added: Any = None
    """What the value adds to an option that was given already. A message spells only that."""


@dataclass(frozen=True)
class Question:
    """The answer is the value of `option`: one choice's or, if `multiple`, a list of them."""

    text: str
    option: str
    choices: tuple[Choice, ...]
    multiple: bool = False
    of_readings: bool = False
    """Whether its choices are guesses at the whole table, which its owner could describe."""


def as_keyword(option: str, value: Any) -> str:
    return f"{option}={value!r}"


class ReadError(DataError):
    """The source cannot be read as it is. `problem` gives the place and the cause."""

    table: int | None = None
    """The position of the table that it is about, where several are read."""

    def __init__(self, problem: str, remedies: Iterable[Remedy] = ()) -> None:
        self.problem = problem
        self.remedies = tuple(remedies)
        super().__init__(self.message(as_keyword))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.remedies), {"table": self.table}

    def message(self, spell: Spelling) -> str:
        """The problem and its remedies, in the terms of one interface.

        Args:
            spell: Writes an option and its value as the user would give them.

        Returns:
            The message.
        """
        return " ".join([self.problem, *(remedy.spelled(spell) for remedy in self.remedies)])


class NoRowsError(ReadError):
    """A description leaves none of its table's rows. Other tables may do without them."""


class AmbiguousDataError(ReadError):
    """The source can be read in more than one way, and only its owner knows which is right.

    Attributes:
        question: What to ask. Its `option` names a keyword of `read_life_data`, and each of its
            `choices` has a `label` and the `value` to pass.
        table: Where several tables are read, the position of the one that it is about.

    Example:
        >>> try:
        ...     rc.read_life_data(b"cycles,cens\\n120,1\\n300,0\\n")
        ... except rc.AmbiguousDataError as error:
        ...     error.question.option, [choice.value for choice in error.question.choices]
        ('failed', [['0'], ['1']])
    """

    def __init__(self, question: Question) -> None:
        self.question = question
        super().__init__(question.text)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question,), {"table": self.table}

    def message(self, spell: Spelling) -> str:
        option, choices = self.question.option, self.question.choices
        if option == "like" and not self.question.of_readings:
            labels = listed((choice.label for choice in choices), most=8, word="or")
            return f"{self.problem} Pass as like the value of one of the choices: {labels}."
        if not self.question.multiple:
            answers = [
                spell(option, c.value if c.added is None else c.added)
                + ("" if c.label_is_value else f" ({c.label})")
                for c in choices[:8]
                if not c.rejects_all
            ]
            text = f"{self.problem} Pass {' or '.join(answers)}."
            if self.question.of_readings or option == "failed":
                text += f" If none of these is right, {describing(spell)}."
            return text
        example = [c.value for c in choices if c.suggested][:8] or [choices[0].value]
        return f"{self.problem} Name them all, for example with {spell(option, example)}."


def describing(spell: Spelling) -> str:
    kind, columns = spell("kind", "KIND"), spell("columns", {"ROLE": "NAME"})
    return f"say what one row is with {kind}, and name the columns yourself with {columns}"


def about_table(error: ReadError, position: int, name: str) -> ReadError:
    """The same error, for one of several tables."""
    named: ReadError
    if isinstance(error, AmbiguousDataError):
        text = f"In {quoted(name)}: {error.question.text}"
        named = AmbiguousDataError(replace(error.question, text=text))
    else:
        named = ReadError(f"In {quoted(name)}: {error.problem}", error.remedies)
    named.table = position
    return named


def quoted(text: str) -> str:
    """A cell or a name, short and printable enough for a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f"'{shown[:57]}...'" if len(shown) > 60 else f"'{shown}'" if shown else "a blank"


def listed(items: Iterable[str], total: int | None = None, most: int = 6, word: str = "and") -> str:
    """For example "a, b and c", or "a, b and 5 more"."""
    words = list(items)
    total = len(words) if total is None else total
    words = words[:most]
    if total > len(words):
        words.append(f"{total - len(words):,} more")
    return together(words, word)
