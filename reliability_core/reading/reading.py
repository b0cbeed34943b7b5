"""What a reading has found so far."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.notices import Notice, Remedy, Severity
from reliability_core.reading.problems import AmbiguousDataError, Question, ReadError
from reliability_core.regression.weibull_regression import Structure
from reliability_core.repairable.diagnostics import compare_repair_models

Mark = tuple[int, int, int]


@dataclass(frozen=True)
class RowNames:
    count: int
    first: tuple[str, ...]
    """The numbers of the first few, each with its table if there are several."""


@dataclass
class Reading:
    """Filled in step by step, so that a failed reading can still be shown and corrected."""

    name: str = ""
    is_text: bool = False
    is_trial: bool = False
    """Whether this only tries out one of several readings."""
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    roles: dict[str, str] = field(default_factory=dict)
    status_values: tuple[str, ...] = ()
    failed_values: tuple[str, ...] = ()
    status_statement: str = ""
    """How the failures were told from the survivors."""
    understood: list[str] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)
    """Why each column without a role does no harm."""
    not_conditions: dict[str, str] = field(default_factory=dict)
    """Those of them that might have set units apart, as in `Source.set_aside`."""
    offers: set[str] = field(default_factory=set)
    """The options that bear on this table, of those that most tables have no use for."""
    history: History | None = None
    """Known before the question about repairs is answered, so that an answer can be advised."""
    left_out: list[tuple[RowNames, str]] = field(default_factory=list)
    """With what is said of each such row, such as "is ignored"."""
    description: dict[str, Any] | None = None
    """As in `Source`. It is known before the questions of detail are answered."""
    needs_describing: bool = False
    """Whether that is only a suggestion, because no guess could be taken unasked."""
    undecided: dict[str, list[str]] = field(default_factory=dict)
    """Then, the columns among which a role has yet to be chosen."""
    doubt: Question | None = None
    """A question that is only a warning in the data, and that a page can put to their owner."""
    all_parts: LifeData | None = None
    """The data of them all, where only one part was asked for."""
    unread_parts: dict[str, str] = field(default_factory=dict)
    """As in `Source`."""
    notices: list[Notice] = field(default_factory=list)
    choices: dict[str, Any] | None = None
    """For a saved study: its settings and questions, not yet checked."""
    data: LifeData | None = None
    error: ReadError | None = None

    def warn(
        self,
        code: str,
        summary: str,
        text: str,
        severity: Severity = Severity.CHECK,
        remedies: Iterable[Remedy] = (),
        **values: Any,
    ) -> None:
        """Add a `Notice`. Its values are plain, since a study stores them."""
        self.notices.append(Notice(code, summary, text, severity, values, tuple(remedies)))

    def set_aside(self, column: str, reason: str) -> None:
        self.unused[column] = self.not_conditions[column] = reason

    def leave_out(self, rows: RowNames, reason: str) -> None:
        if rows.count:
            self.left_out.append((rows, reason))

    def mark(self) -> Mark:
        return len(self.understood), len(self.notices), len(self.left_out)

    def go_back_to(self, mark: Mark) -> None:
        """Forget what has been said since, so that fewer rows can be built afresh."""
        understood, notices, left_out = mark
        del self.understood[understood:], self.notices[notices:], self.left_out[left_out:]

    @property
    def advice(self) -> str:
        """To go with the question about repairs, if that is what has been asked."""
        asked = isinstance(self.error, AmbiguousDataError) and self.error.question.option
        if asked != "repair" or self.history is None or self.history.begins_at_a_repair:
            return ""
        return compare_repair_models(self.history, Structure()).text
