"""What a reading has found so far."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.reading.problems import ReadError
from reliability_core.repairable.diagnostics import compare_repair_models


@dataclass
class Reading:
    """Filled in step by step, so that a failed reading can still be shown and corrected."""

    name: str = ""
    is_text: bool = False
    is_trial: bool = False
    """Whether this only tries out one of several readings."""
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    column_names: tuple[str, ...] = ()
    preview: dict[int, list[str]] = field(default_factory=dict)
    """The cells of the first rows, by their row in the file."""
    roles: dict[str, str] = field(default_factory=dict)
    status_values: tuple[str, ...] = ()
    failed_values: tuple[str, ...] = ()
    status_statement: str = ""
    """How the failures were told from the survivors."""
    understood: list[str] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)
    """Why each column without a role does no harm."""
    offers: set[str] = field(default_factory=set)
    """The options that bear on this table, of those that most tables have no use for."""
    history: History | None = None
    """Known before the question about repairs is answered, so that an answer can be advised."""
    warnings: list[str] = field(default_factory=list)
    choices: dict[str, Any] | None = None
    """For a saved study: its settings and questions, not yet checked."""
    data: LifeData | None = None
    error: ReadError | None = None

    @property
    def advice(self) -> str:
        """To go with the question about repairs, if that is what has been asked."""
        if self.error is None or self.history is None:
            return ""
        return compare_repair_models(self.history).text
