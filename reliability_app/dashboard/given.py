"""Files with the options that they were read by, and those options after an answer or an edit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from reliability_app.dashboard.tasks import in_a_worker
from reliability_app.dashboard.workers import JobLostError
from reliability_core import LifeData
from reliability_core.reading import (
    AmbiguousDataError,
    ReadError,
    Reading,
    Records,
    attempt_reading,
)
from reliability_core.reading.options import OF_ONE_TABLE
from reliability_core.reading.survey import Survey

Keywords = dict[str, Any]
"""Keywords of `read_life_data`. The descriptions of several tables are passed as `like`."""

_OF_DETAIL = {
    "repair": "{0.label}.",
    "as_of": "The records end on {0.value}.",
    "ages_from": "Ages count from {0.value}.",
}


@dataclass(frozen=True, eq=False)
class File:
    name: str
    content: Any
    """Bytes, or a DataFrame."""


@dataclass(frozen=True)
class Input:
    files: tuple[File, ...]
    options: Keywords
    held: bool = False
    """Whether its description waits to be confirmed, even if it gives data."""
    keeps_choices: bool = False
    """Whether it is to be analysed as the data in use are."""
    undecided: dict[str, list[str]] = field(default_factory=dict)
    """The roles that its suggestion left open, with the columns that could have each."""
    earlier: LifeData | None = None
    """The data that it brings up to date."""
    is_ours: bool = False
    """Whether it is an example, which the server may read itself."""
    reading: Reading = field(default_factory=Reading)

    def read(self) -> Input:
        """A suggestion is tried out, and held."""
        reading = self._attempt()
        if reading.needs_describing and _has_kinds(reading.description):
            options = _as_options(reading.description or {})
            return replace(self, options=options, held=True, undecided=reading.undecided).read()
        if reading.doubt is not None and (reading.data is not None or self.held):
            reading.data, reading.error = None, AmbiguousDataError(reading.doubt)
        return replace(self, reading=reading)

    def so_far(self) -> tuple[Reading, list[str]]:
        """The reading, with some answer to each open question of detail. Also those answers."""
        given, assumed = self, []
        while isinstance(error := given.reading.error, AmbiguousDataError):
            option, choice = error.question.option, error.question.choices[0]
            if option not in _OF_DETAIL or given.options.get(option):
                break
            assumed.append(_OF_DETAIL[option].format(choice))
            given = replace(given, options=given.options | {option: choice.value}).read()
        return given.reading, assumed

    def _attempt(self) -> Reading:
        source, name = self.files[0].content, self.files[0].name
        if len(self.files) > 1:
            source, name = [Records(file.content, name=file.name) for file in self.files], ""
        try:
            return in_a_worker(attempt_reading, source, name, self.options, harmless=self.is_ours)
        except JobLostError as error:
            return Reading(self.files[0].name, error=ReadError(str(error)))

    @property
    def description(self) -> Keywords:
        """As far as it is known: given, guessed or suggested."""
        given = {**self.options.get("like", {}), **self.options}
        given.pop("like", None)
        return self.reading.description or given

    @property
    def tables(self) -> list[Keywords]:
        """The description of each."""
        return self.description.get("tables") or [self.description]

    @property
    def open_roles(self) -> dict[str, list[str]]:
        """Of the undecided roles, those that the user has not yet spoken of."""
        given = self.options.get("columns", {}) if self.held else self.undecided
        return {role: names for role, names in self.undecided.items() if role not in given}

    def file_of(self, table: Keywords) -> File:
        return next((file for file in self.files if file.name == table.get("name")), self.files[0])

    @property
    def is_a_study(self) -> bool:
        return self.reading.choices is not None

    @property
    def is_guessed(self) -> bool:
        return not self.options.keys() & {"kind", "like"}

    def answered(self, option: str, value: Any) -> Keywords:
        """The options with one more answer. One about a table goes to the table in question."""
        options, error = dict(self.options), self.reading.error
        if error is not None and error.table is not None and option in OF_ONE_TABLE:
            tables = [dict(table) for table in self.tables]
            tables[error.table][option] = value
            return options | {"like": {**options.get("like", {}), "tables": tables}}
        if option == "columns":
            taken = [name for name in value.values() if name]
            kept = {r: name for r, name in options.get("columns", {}).items() if name not in taken}
            if "status" in value or self.reading.roles.get("status") in taken:
                options.pop("failed", None)
            value = kept | value
        elif option in ("sheet", "encoding"):
            # Every other answer was about the old sheet, or the old spelling of the names.
            options = {"like": options["like"]} if "like" in options and not self.held else {}
        elif option in ("as_of", "cut_at") and options.get("as_of") == options.get("cut_at"):
            # An early end and the cut that it led to are one answer, and change together.
            options = {k: v for k, v in options.items() if k not in ("as_of", "cut_at")}
        return options | {option: value}

    def edited(self, position: int, changes: Keywords) -> Keywords:
        """The options that say all of the present description, with changes to one table's."""
        tables = [dict(table) for table in self.tables]
        tables[position] |= changes
        for table in tables:
            table.pop("failed", None)
            table["columns"] = {r: c for r, c in table.get("columns", {}).items() if r != "unused"}
        several = "tables" in self.description
        description = self.description | {"tables": tables} if several else tables[0]
        # The part that was chosen may be gone.
        return _as_options({k: v for k, v in description.items() if k != "part"})

    def joined_by(self, more: tuple[File, ...]) -> Input:
        """Its tables keep their descriptions, and the others wait for theirs."""
        own = [
            {"name": self.file_of(table).name} | {k: table[k] for k in OF_ONE_TABLE if k in table}
            for table in self.tables
        ]
        if own[0].get("kind") == "events" and "events" not in own[0] and len(own) == 1:
            own[0]["events"] = "failure"  # As it was read alone.
        files = named_apart([*self.files, *more])
        tables = [*own, *({"name": file.name} for file in files[len(self.files) :])]
        shared = {k: v for k, v in self.description.items() if k not in (*OF_ONE_TABLE, "tables")}
        return Input(files, shared | {"like": {"tables": tables}}, True, keeps_choices=True)

    def with_sheets(self, sheets: list[str]) -> Keywords:
        """The options for these sheets of the one workbook. Any in use keep their descriptions."""
        known = {table.get("sheet"): table for table in self.tables if "tables" in self.description}
        tables = [known.get(name, {"name": self.files[0].name, "sheet": name}) for name in sheets]
        return {"like": {"tables": tables}} if len(tables) > 1 else {"sheet": sheets[0]}


def survey_of(file: File, table: Keywords, decimal: str | None) -> Survey | None:
    """None if there is no such table to look at."""
    try:
        return in_a_worker(Survey, file.content, table.get("sheet"), table.get("encoding"), decimal)
    except (ReadError, JobLostError):
        return None


def _has_kinds(description: Keywords | None) -> bool:
    tables = description.get("tables", [description]) if description else [{}]
    return all(table.get("kind") for table in tables)


def _as_options(description: Keywords) -> Keywords:
    options = dict(description)
    if tables := options.pop("tables", None):
        options["like"] = {"tables": tables}
    else:  # So that no column is guessed behind the user's back.
        options["columns"] = {"unused": None} | options.get("columns", {})
    return options


def named_apart(files: Sequence[File]) -> tuple[File, ...]:
    names = [file.name for file in files]
    return tuple(
        replace(file, name=f"{file.name} ({k + 1})") if file.name in names[:k] else file
        for k, file in enumerate(files)
    )
